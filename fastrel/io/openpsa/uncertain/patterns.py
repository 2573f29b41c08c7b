"""The ways of changing with time in which every draw is one kind of law, so that the core can make it."""

from collections.abc import Sequence
from typing import NamedTuple

from fastrel.io.openpsa import closed_forms
from fastrel.io.openpsa.operations import LAWS
from fastrel.io.openpsa.terms import Term, literal
from fastrel.io.openpsa.uncertain.values import ONE, ZERO, Arithmetic, Drawn, Value, argument_names, is_signed
from fastrel.lifetimes import Exponential, Lifetime, Uniform, Weibull
from fastrel.lifetimes.unavailability import PERIODIC_FORMS, Repairable

_SPANS = ("scale", "location", "interval", "first_test", "duration")


class Power(NamedTuple):
    """weight * (pace * t)**exponent"""

    weight: Value
    pace: Value = ONE
    exponent: Value = ONE


class Curve(NamedTuple):
    """start + weight * kind(**arguments).cdf(t)"""

    kind: type[Lifetime]
    arguments: dict[str, Value]
    start: Value = ZERO
    weight: Value = ONE


def _of(x: Value) -> Power | Curve | None:
    match x:
        case Drawn(pattern=Power() | Curve() as known):
            return known
        case Term(form=closed_forms.Power(0, float(factor), exponent)) if exponent:
            return Power(literal(factor), ONE, literal(exponent))
    return None


def pattern(arithmetic: Arithmetic, tag: str, terms: Sequence[Value]) -> Power | Curve | None:
    """That of the result of an operation, if it has one."""
    apply = arithmetic.apply
    [place, *more] = [i for i, x in enumerate(terms) if x.is_timed]
    old = None if more else _of(terms[place])

    def with_(x: Value, others: Sequence[Value] = terms) -> Value:
        return apply(tag, *others[:place], x, *others[place + 1 :])

    scales = tag in ("mul", "neg") or (tag == "div" and not place)
    match old:
        case Power(weight) if scales:
            return old._replace(weight=with_(weight))
        case Power(weight, _, exponent) if tag == "pow" and exponent == ONE and not place:
            return None if is_signed(weight) else Power(ONE, weight, terms[1])
        case Power(weight, pace, exponent) if tag == "exp":
            rate = arithmetic.not_negative(apply("neg", weight))
            if exponent == ONE:
                return Curve(Exponential, {"rate": apply("mul", rate, pace)}, ONE, literal(-1.0))
            scale = apply("div", apply("pow", rate, apply("div", literal(-1.0), exponent)), pace)
            return Curve(Weibull, {"shape": exponent, "scale": scale}, ONE, literal(-1.0))
        case Power(weight, pace, exponent) if tag in LAWS and place == len(terms) - 1 and exponent == ONE:
            return (
                None if is_signed(weight) else _law(arithmetic, tag, terms[:-1], apply("mul", weight, pace))
            )
        # Uncertain shares could take the sum past 1, where it is cut.
        case Curve(_, _, Term() as start, Term() as weight) if all(
            isinstance(x, Term) or x.is_timed for x in terms
        ):
            if scales:
                return old._replace(start=with_(start), weight=with_(weight))
            if tag in ("add", "sub"):
                return old._replace(start=with_(start), weight=with_(weight, [ZERO] * len(terms)))
    return None


def _law(arithmetic: Arithmetic, tag: str, terms: Sequence[Value], pace: Value) -> Curve | None:
    given = dict(zip(argument_names(tag, len(terms)), terms, strict=True))
    if tag == "Weibull" and is_signed(given["location"]):  # an aged part is another kind of lifetime
        return None
    is_never_repaired = tag == "GLM" and given["repair_rate"].form == 0
    for name, x in given.items():
        if x.form != 0 and (name.endswith("rate") or name in _SPANS):
            given[name] = arithmetic.apply("div" if name in _SPANS else "mul", x, pace)
    if is_never_repaired:
        started = arithmetic.apply("sub", ONE, given["gamma"])
        return Curve(Exponential, {"rate": given["failure_rate"]}, given["gamma"], started)
    kinds: dict[str, type[Lifetime]] = {"exponential": Exponential, "Weibull": Weibull, "GLM": Repairable}
    return Curve(kinds.get(tag) or PERIODIC_FORMS[len(terms)][0], given)  # type: ignore[arg-type]


def as_curve(arithmetic: Arithmetic, x: Drawn) -> Curve | None:
    """The pattern of a probability. A straight line stops at 1."""
    match _of(x):
        case Power(weight, pace, exponent) if exponent == ONE and not is_signed(weight):
            return Curve(Uniform, {"high": arithmetic.apply("div", ONE, weight, pace)})
        case Curve() as curve:
            return curve
    return None
