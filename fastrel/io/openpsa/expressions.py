"""The stochastic layer: evaluates the expressions of parameters, basic events and common-cause groups."""

import math
from collections.abc import Mapping
from fractions import Fraction

from fastrel._errors import ModelError
from fastrel.io.openpsa import closed_forms
from fastrel.io.openpsa.closed_forms import Curve, Unsupported
from fastrel.io.openpsa.definitions import Definition, Definitions
from fastrel.io.openpsa.elements import Element
from fastrel.io.openpsa.operations import operate
from fastrel.io.openpsa.terms import TIME, Term, literal, steps
from fastrel.io.openpsa.traversal import Step, Traversal
from fastrel.lifetimes import Expression, Lifetime
from fastrel.lifetimes.expression import value_at_zero
from fastrel.lifetimes.expression.program import COUNTS

_COUNTS = {
    **COUNTS,
    **{f"{name}-deviate": (2,) for name in ("uniform", "normal", "gamma", "beta")},
    "lognormal-deviate": (2, 3),
    "histogram": (),
    "switch": (),
    **dict.fromkeys(("float", "int", "bool", "constant", "pi", "system-mission-time", "parameter"), (0,)),
}


def _pairs(parent: Element, elements: list[Element], tag: str) -> list[Element]:
    """The arguments of a row of <case> or <bin> elements, end to end."""
    for element in elements:
        if element.tag != tag:
            raise element.error(f"<{parent.tag}> takes <{tag}> here, not <{element.tag}>")
    return [argument for element in elements for argument in element.arguments(2)]


def operands(element: Element, owner: Definition) -> list[Element]:
    """The expressions that `element` operates on."""
    if element.tag not in _COUNTS:
        raise element.error(f"<{element.tag}> is not supported as an expression, in {owner}")
    arguments = element.arguments(*_COUNTS[element.tag])
    if element.tag == "switch":
        return [*_pairs(element, arguments[:-1], "case"), arguments[-1]]
    if element.tag == "histogram":
        if len(arguments) < 2:
            raise element.error("<histogram> takes a lower bound and at least one <bin>")
        return [arguments[0], *_pairs(element, arguments[1:], "bin")]
    return arguments


def closed_law(term: Term) -> Lifetime | None:
    """The compiled law whose cdf is `term`, if there is one."""
    form = term.form
    try:
        if isinstance(form, Curve) and form.start < 0:
            form = closed_forms.survivors(form, value_at_zero(steps(term.source)))
        return None if form is None else closed_forms.as_law(form)
    except Unsupported:
        return None


class Expressions:
    """A deviate stands for its mean."""

    def __init__(self, definitions: Definitions, conversions: Mapping[Element, Fraction]) -> None:
        """`conversions` multiply the values of some elements, to change their units."""
        self._parameters = definitions.parameters
        self._conversions = conversions
        self._traversal = Traversal(self._converted if conversions else self._step)
        self._laws: dict[float, Lifetime] = {}  # large trees repeat a few probabilities many times
        self.has_met_deviates = False

    def value(self, element: Element, owner: Definition) -> float | None:
        """The value of `element`, or None if it changes with time."""
        form = self._traversal.evaluate(element, owner).form
        return value if form is not None and isinstance(value := closed_forms.plain(form), float) else None

    def constant(self, holder: Element, owner: Definition) -> float:
        """The value of the one expression in `holder`."""
        if (value := self.value(holder.arguments(1)[0], owner)) is None:
            raise holder.error(f"<{holder.tag}> in {owner}: a value that changes with time is not supported")
        return value

    def law(self, holder: Element, owner: Definition) -> Lifetime:
        """The law whose cdf is the one expression in `holder`."""
        term = self._traversal.evaluate(holder.arguments(1)[0], owner)
        try:
            if isinstance(form := term.form, float):
                return self._laws.get(form) or self._laws.setdefault(form, closed_forms.as_law(form))
            law = closed_law(term)
        except ModelError as error:
            raise holder.error(f"{owner}: {error}") from None
        return law or Expression(steps(term.source), owner.name)._defined_at(holder.place)

    def _apply(self, element: Element, owner: Definition, tag: str, terms: list[Term]) -> Term:
        try:
            return self._operate(tag, terms, owner)
        except ModelError as error:
            raise element.error(f"<{element.tag}> in {owner}: {error}") from None

    def _operate(self, tag: str, terms: list[Term], owner: Definition) -> Term:
        self.has_met_deviates |= tag not in COUNTS
        return operate(tag, terms)

    def _converted(self, element: Element, owner: Definition) -> Step[Term]:
        term = yield from self._step(element, owner)
        ratio = self._conversions.get(element, 1)
        for tag, number in (("mul", ratio.numerator), ("div", ratio.denominator)):
            if number != 1:
                term = self._apply(element, owner, tag, [term, literal(float(number))])
        return term

    def _step(self, element: Element, owner: Definition) -> Step[Term]:
        arguments = operands(element, owner)
        match element.tag:
            case "float":
                return literal(element.number("value"))
            case "int":
                return literal(float(element.integer("value")))
            case "bool" | "constant":
                return literal(float(element.boolean()))
            case "pi":
                return literal(math.pi)
            case "system-mission-time":
                if "value" in element.attributes:
                    raise element.error("the mission time takes no value here; it is the t of cdf(t)")
                return TIME
            case "parameter":
                return (yield self._parameters.find(element, "parameter", owner.scope))
            case "ite" | "switch":
                return (yield from self._choose(element, owner, arguments))
        terms = []
        for argument in arguments:
            terms.append((yield argument))
        return self._apply(element, owner, element.tag, terms)

    def _choose(self, element: Element, owner: Definition, arguments: list[Element]) -> Step[Term]:
        """A branch that is never taken is not evaluated, so that a condition can guard a division."""
        *cases, otherwise = arguments
        undecided = []
        for test, branch in zip(cases[::2], cases[1::2], strict=True):
            condition = yield test
            if not isinstance(condition.form, float):
                undecided.append((condition, (yield branch)))
            elif condition.form:
                otherwise = branch
                break
        term = yield otherwise
        for condition, taken in reversed(undecided):
            term = self._apply(element, owner, "ite", [condition, taken, term])
        return term
