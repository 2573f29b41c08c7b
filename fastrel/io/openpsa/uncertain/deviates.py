"""The standard's deviates, as sources of chance."""

from collections.abc import Callable, Sequence
from typing import Any

from fastrel._errors import ModelError
from fastrel.io.openpsa.terms import literal
from fastrel.io.openpsa.uncertain.values import ONE, ZERO, Arithmetic, Value, is_signed
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.variates import Deviate

_FAMILIES: dict[str, Callable[..., Any]] = {
    "uniform-deviate": families.uniform,
    "normal-deviate": families.normal,
    "lognormal-deviate": families.lognormal,
    "gamma-deviate": families.gamma,
    "beta-deviate": families.beta,
    "histogram": families.histogram,
}


def deviate(arithmetic: Arithmetic, tag: str, terms: Sequence[Value], label: str) -> Value:
    """A new draw."""
    if any(x.is_timed for x in terms):
        return _moving(arithmetic, tag, terms, label)
    is_by_factor = tag == "lognormal-deviate" and len(terms) == 3
    family = families.lognormal_by_factor if is_by_factor else _FAMILIES[tag]
    lowest = {"uniform-deviate": terms[:1], "histogram": terms[2::2]}.get(tag, ())
    signed = tag == "normal-deviate" or any(map(is_signed, lowest))
    return arithmetic.leaf(Deviate(family, *map(arithmetic.number, terms), label=label), signed)


def _moving(arithmetic: Arithmetic, tag: str, terms: Sequence[Value], label: str) -> Value:
    """A deviate whose arguments change with time. A draw is the same quantile at all times."""
    apply = arithmetic.apply

    def standard(tag: str, *arguments: Value) -> Value:
        if any(x.is_timed for x in arguments):
            raise ModelError("a distribution whose shape changes with time cannot be drawn")
        return deviate(arithmetic, tag, arguments, label)

    first, second, *others = terms
    match tag:
        case "uniform-deviate":
            return apply("add", first, apply("mul", standard(tag, ZERO, ONE), apply("sub", second, first)))
        case "normal-deviate":
            return apply("add", first, apply("mul", standard(tag, ZERO, ONE), second))
        case "lognormal-deviate" if others:
            return apply("mul", standard(tag, ONE, second, *others), first)
        case "lognormal-deviate":
            return apply("exp", _moving(arithmetic, "normal-deviate", terms, label))
        case "gamma-deviate":
            return apply("mul", standard(tag, first, ONE), second)
        case "histogram":
            places = [literal(float(i)) for i in range(len(terms) // 2)]
            chosen = standard(
                tag, first, *(x for pair in zip(terms[1::2], places, strict=True) for x in pair)
            )
            result = terms[-1]
            for place, value in zip(places[:-1], terms[2::2], strict=False):
                result = apply("ite", apply("eq", chosen, place), value, result)
            return result
    return standard(tag, *terms)
