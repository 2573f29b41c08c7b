"""Arithmetic on values that hold deviates. Those that do not change with time become variates."""

import math
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from fastrel.io.openpsa.operations import ARITHMETIC, LAWS, operate
from fastrel.io.openpsa.terms import Operation as Node
from fastrel.io.openpsa.terms import Term, literal, steps
from fastrel.lifetimes.expression import values_for
from fastrel.lifetimes.unavailability import PERIODIC_FORMS
from fastrel.lifetimes.uncertain.variates import Number, Operation, Variate

ZERO, ONE = literal(0.0), literal(1.0)

_UFUNCS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("add", "exp", "log", "log10", "sqrt", "abs", "ceil", "floor")},
    **{name: getattr(np, name) for name in ("cos", "cosh", "sin", "sinh", "tan", "tanh")},
    **{"neg": np.negative, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "pow": np.power},
    **{"min": np.minimum, "max": np.maximum, "acos": np.arccos, "asin": np.arcsin, "atan": np.arctan},
}
_MOST_FOLDED = 16  # terms of a sum or a product, each of which deepens the variate
_ROUNDING = ("add", "sub", "mean", "exp", "pow", *LAWS)  # these can round a small number into a 1
_KEEP_SIGN = ("add", "mul", "div", "mean", "min", "pow")
_PROBABILITIES, _FAILURE_RATES = ("gamma", "coverage", "omega"), ("rate", "failure_rate", "test_rate")


class Drawn(NamedTuple):
    """A value that holds a deviate. Its `source` has a word such as $1 for each variate in it."""

    source: Node | str
    variate: Variate | None = None  # None if it must be worked out from its source
    is_timed: bool = False
    has_lost_digits: bool = False  # in some draws, it may have
    is_signed: bool = True  # it may be negative
    pattern: Any = None  # one of `patterns`, if it changes with time in such a way
    form: None = None  # no closed form holds for all draws


Value = Term | Drawn


def is_signed(x: Value) -> bool:
    return x.is_signed if isinstance(x, Drawn) else not (isinstance(x.form, float) and x.form >= 0)


def argument_names(tag: str, count: int) -> tuple[str, ...]:
    """Those of a built-in law that has `count` before the time, as its lifetime calls them."""
    named = {"exponential": ("rate",), "Weibull": ("scale", "shape", "location")}
    named["GLM"] = ("gamma", "failure_rate", "repair_rate")
    return named.get(tag) or PERIODIC_FORMS[count][1]


def positive(x: Any) -> Any:
    """NaN for what is not, so that an even power cannot hide it. Pickles hold this by name."""
    return np.where(x > 0, x, np.nan)


def _negative(x: Number) -> Number:
    if isinstance(x, Operation) and x.function is np.negative:
        inner: Number = x.arguments[0]
        return inner
    return Operation(np.negative, x) if isinstance(x, Variate) else -x


class Arithmetic:
    """That of one model, whose variates it gives their words."""

    def __init__(self) -> None:
        self._words: dict[Variate, str] = {}
        self._variates: dict[str, Variate] = {}

    def leaf(self, variate: Variate, is_signed: bool = True) -> Drawn:
        word = self._words.setdefault(variate, f"${len(self._words) + 1}")
        # Equal variates become one object, or comparing two long chains would recurse to their ends.
        return Drawn(word, self._variates.setdefault(word, variate), is_signed=is_signed)

    def written(self, x: Value) -> tuple[tuple[str, ...], dict[str, Variate]]:
        """The steps of `x`, and the variates in them by their words."""
        lines = tuple(steps(x.source))
        return lines, {word: self._variates[word] for word in " ".join(lines).split() if word[0] == "$"}

    def number(self, x: Value) -> Number:
        """A value that does not change with time."""
        if isinstance(x, Term):
            return x.form if isinstance(x.form, float) else float(getattr(x.form, "factor", math.nan))
        if x.variate is not None:
            return x.variate
        lines, variates = self.written(x)
        return Operation(values_for, lines, tuple(variates), *variates.values())

    def probability(self, x: Value) -> Value:
        """`x`, with its draws cut to [0, 1]."""
        if isinstance(x, Term) or x.is_timed:
            return x
        return self.leaf(Operation(np.clip, self.number(x), 0.0, 1.0), is_signed=False)

    def not_negative(self, x: Value) -> Value:
        return self.apply("max", x, ZERO) if isinstance(x, Drawn) and x.is_signed else x

    def in_range(self, name: str, x: Value) -> Value:
        """The argument `name` of a built-in law, with its draws cut if it is of a kind that is."""
        if name in _PROBABILITIES:
            return self.probability(x)
        return self.not_negative(x) if name in _FAILURE_RATES else x

    def apply(self, tag: str, *terms: Value) -> Value:
        """The result of any operation but a deviate."""
        if len(certain := [x for x in terms if isinstance(x, Term)]) == len(terms):
            return operate(tag, certain)
        if tag in ("mul", "div"):
            terms = tuple(x for i, x in enumerate(terms) if x != ONE or (tag == "div" and not i))
            if len(terms) == 1:
                return terms[0]
        if any(x.is_timed for x in terms):
            return Drawn(Node(tag, [x.source for x in terms]), is_timed=True)
        if tag == "Weibull":
            terms = (*map(self._positive, terms[:2]), *terms[2:])
        signs = [is_signed(x) for x in terms]
        signed = all(signs) if tag == "max" else any(signs[:1] if tag == "pow" else signs)
        if tag not in (*_KEEP_SIGN, "max"):
            signed = tag not in ("exp", "abs", "sqrt", *LAWS)
        has_lost_digits = any(x.has_lost_digits for x in terms)
        source = Node(tag, [x.source for x in terms])
        variate = self._by_numpy(tag, terms, has_lost_digits and signed)
        has_lost_digits = tag in _ROUNDING or (has_lost_digits and tag in ARITHMETIC)
        if variate is None:
            return Drawn(source, None, False, has_lost_digits, signed)
        leaf = self.leaf(variate, signed)
        return leaf._replace(source=source, has_lost_digits=True) if has_lost_digits else leaf

    def _positive(self, x: Value) -> Value:
        if isinstance(x, Term) or not x.is_signed:
            return x
        return self.leaf(Operation(positive, self.number(x)), is_signed=False)

    def _by_numpy(self, tag: str, terms: tuple[Value, ...], may_cancel: bool) -> Variate | None:
        """None where NumPy has no such function, or would lose the digits of a small probability."""
        if len(terms) > _MOST_FOLDED or any(isinstance(x, Drawn) and x.variate is None for x in terms):
            return None
        numbers: list[Any] = [self.number(x) for x in terms]
        result: Any = None
        match tag, terms, numbers:
            case "sub", [first, _], [_, Operation(function=np.exp, arguments=[x])] if first == ONE:
                result = _negative(Operation(np.expm1, x))
            case "exponential", [_, time], [rate, t] if not is_signed(time):
                result = _negative(Operation(np.expm1, _negative(rate * t)))
            case "neg", _, [x]:
                result = _negative(x)
            case "add" | "sub" | "log" | "log10", _, _ if may_cancel:
                pass
            case _ if tag in _UFUNCS and _UFUNCS[tag].nin == 1:
                result = Operation(_UFUNCS[tag], *numbers)
            case _ if tag in _UFUNCS:
                result = reduce(lambda a, b: Operation(_UFUNCS[tag], a, b), numbers)
        return result if isinstance(result, Variate) else None
