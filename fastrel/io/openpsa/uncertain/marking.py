"""Gives laws and groups at the means of their deviates, with marks that say how to draw them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

from fastrel._errors import ModelError
from fastrel.io.openpsa.definitions import Definition, Definitions
from fastrel.io.openpsa.elements import Element
from fastrel.io.openpsa.expressions import Expressions
from fastrel.io.openpsa.operations import LAWS
from fastrel.io.openpsa.uncertain.deviates import deviate
from fastrel.io.openpsa.uncertain.patterns import as_curve, pattern
from fastrel.io.openpsa.uncertain.redrawing import law_of_draw
from fastrel.io.openpsa.uncertain.values import Arithmetic, Drawn, Value, argument_names
from fastrel.lifetimes import Fixed, Lifetime, Mixture
from fastrel.lifetimes.expression.program import COUNTS
from fastrel.lifetimes.uncertain.marks import Remade, Unknown, remade
from fastrel.lifetimes.uncertain.variates import Number, Operation, Variate, ordered, sources_of
from fastrel.structure import CommonCause

_DEEPEST = 64  # variates, of which each takes a few levels of pickle's recursion


def last(*values: Any) -> Any:
    """Pickles hold this by name."""
    return values[-1]


def _shallow(x: Number) -> Number:
    """`x`, in a form in which pickle meets each link of a long chain before the one that uses it."""
    return Operation(last, *order) if isinstance(x, Variate) and len(order := ordered([x])) > _DEEPEST else x


class _Draws(Expressions):
    """A deviate stands for its draws, and a branch is left out only if no draw can take it."""

    def __init__(self, definitions: Definitions, conversions: Mapping[Element, Fraction]) -> None:
        super().__init__(definitions, conversions)
        self.arithmetic = Arithmetic()

    def of(self, holder: Element, owner: Definition) -> Value:
        return self._traversal.evaluate(holder.children[0], owner)

    def _operate(self, tag: str, terms: list[Any], owner: Definition) -> Any:
        arithmetic = self.arithmetic
        if tag not in COUNTS:
            return deviate(arithmetic, tag, terms, owner.name)
        if tag in LAWS:
            terms = [*map(arithmetic.in_range, argument_names(tag, len(terms) - 1), terms), terms[-1]]
        result = arithmetic.apply(tag, *terms)
        if isinstance(result, Drawn) and result.is_timed:
            with suppress(ModelError):
                return result._replace(pattern=pattern(arithmetic, tag, terms))
        return result


class Marking(Expressions):
    def __init__(self, definitions: Definitions, conversions: Mapping[Element, Fraction]) -> None:
        super().__init__(definitions, conversions)
        self._draws = _Draws(definitions, conversions)
        self._arithmetic = self._draws.arithmetic

    def law(self, holder: Element, owner: Definition) -> Lifetime:
        usual = super().law(holder, owner)
        if not self.has_met_deviates:
            return usual
        try:
            value = self._draws.of(holder, owner)
        except ModelError as error:
            return usual._marked(Unknown(str(error)))
        if not isinstance(value, Drawn):
            return usual
        return self._directly(usual, value) or usual._marked(self._by_steps(value, owner.name))

    def group(
        self, usual: CommonCause, keyword: str, holders: Iterable[Element], owner: Definition
    ) -> CommonCause:
        """`usual`, whose argument `keyword` has the factors in `holders`."""
        if not self.has_met_deviates:
            return usual
        arithmetic = self._arithmetic
        try:
            values = [self._draws.of(holder, owner) for holder in holders]
            if not any(isinstance(x, Drawn) for x in values):
                return usual
            if any(x.is_timed for x in values):
                raise owner.element.error(f"{owner}: a factor that changes with time is not supported")
        except ModelError as error:
            return usual._marked(Unknown(str(error)))
        values = [arithmetic.probability(x) for x in values]
        if keyword == "alpha":
            total = arithmetic.apply("add", *values)
            values = [arithmetic.apply("div", x, total) for x in values]
        factors = tuple(map(self._number, values))
        return remade(usual, {keyword: factors[0] if keyword == "beta" else factors})

    def _number(self, x: Value) -> Number:
        return _shallow(self._arithmetic.number(x))

    def _directly(self, usual: Lifetime, x: Drawn) -> Lifetime | None:
        """`usual` with marks on its own arguments, if every draw is a law of its kind."""
        if not x.is_timed:
            if not isinstance(usual, Fixed):
                return None
            return usual._marked({"unreliability": self._number(self._arithmetic.probability(x))})
        if not (curve := as_curve(self._arithmetic, x)):
            return None
        # The reader puts the law first in a mixture, and then the share that has failed at the start.
        law, *others = usual.laws if isinstance(usual, Mixture) else [usual]
        has_shares = isinstance(curve.start, Drawn)
        if type(law) is not curve.kind or (has_shares and others != [Fixed(unreliability=1)]):
            return None
        law = remade(
            law, {name: self._number(x) for name, x in curve.arguments.items() if isinstance(x, Drawn)}
        )
        if not others:
            return law
        shares = {"weights": (self._number(curve.weight), self._number(curve.start))} if has_shares else {}
        return remade(usual, {"laws": (law, *others), **shares})

    def _by_steps(self, x: Drawn, event: str) -> Remade:
        lines, variates = self._arithmetic.written(x)
        arguments, seen = {}, Counter[str]()
        for variate in variates.values():
            seen[label := sources_of([variate])[-1].label] += 1
            arguments[label if seen[label] == 1 else f"{label} #{seen[label]}"] = _shallow(variate)
        return Remade(partial(law_of_draw, lines, tuple(variates), event), arguments)
