"""Applies the standard's operations to terms, in closed form where there is one."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import pairwise

from fastrel._errors import ModelError
from fastrel.io.openpsa import built_ins, closed_forms
from fastrel.io.openpsa.closed_forms import Aged, Curve, Power, Unsupported, Value
from fastrel.io.openpsa.terms import Operation, Term, literal, steps
from fastrel.lifetimes.expression import value_at_zero
from fastrel.lifetimes.expression.program import COUNTS

_SMALL = 1e-3  # a number below this loses more than 1e-13 of itself when it is added to 1
LAWS = ("exponential", "GLM", "Weibull", "periodic-test")
# These take a constant with the arithmetic that made it, which may hold a complement; others, its value.
ARITHMETIC = ("neg", "add", "sub", "mul", "div", "mean", "exp", "log", "log10", "pow", "sqrt", "ite")


def _doubles(values: tuple[Value, ...]) -> list[float]:
    doubles = [value for value in map(closed_forms.plain, values) if isinstance(value, float)]
    if len(doubles) < len(values):
        raise Unsupported
    return doubles


def _constants(function: Callable[..., float]) -> Callable[..., Value]:
    return lambda *values: float(function(*_doubles(values)))


def _timed(function: Callable[..., Value]) -> Callable[..., Value]:
    """A built-in law, which has a closed form only if its last argument alone depends on the time."""
    return lambda *values: function(closed_forms.plain(values[-1]), *_doubles(values[:-1]))


def _fold(function: Callable[[Value, Value], Value], *values: Value) -> Value:
    return reduce(function, values)


# The closed form of each operation.
_OPERATIONS: dict[str, Callable[..., Value]] = {
    "neg": closed_forms.negate,
    "add": closed_forms.add,
    "sub": lambda first, *others: closed_forms.add(first, *map(closed_forms.negate, others)),
    "mul": partial(_fold, closed_forms.multiply),
    "div": partial(_fold, closed_forms.divide),
    "mean": lambda *values: closed_forms.divide(closed_forms.add(*values), float(len(values))),
    "exp": closed_forms.exp,
    "pow": closed_forms.power,
    "max": closed_forms.maximum,
    "min": _constants(lambda *values: min(values)),
    "abs": _constants(abs),
    "mod": _constants(math.fmod),
    **{
        name: _constants(getattr(math, name))
        for name in ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh")
        + ("log", "log10", "sqrt", "ceil", "floor")
    },
    "not": _constants(operator.not_),
    "and": _constants(lambda *values: all(values)),
    "or": _constants(lambda *values: any(values)),
    "eq": _constants(operator.eq),
    "df": _constants(operator.ne),
    "lt": _constants(operator.lt),
    "gt": _constants(operator.gt),
    "leq": _constants(operator.le),
    "geq": _constants(operator.ge),
    "exponential": _timed(built_ins.exponential),
    "GLM": _timed(built_ins.glm),
    "Weibull": _timed(built_ins.weibull),
    "periodic-test": _timed(built_ins.periodic_test),
    "uniform-deviate": _constants(built_ins.uniform_mean),
    "normal-deviate": _constants(built_ins.normal_mean),
    "lognormal-deviate": _constants(built_ins.lognormal_mean),
    "gamma-deviate": _constants(built_ins.gamma_mean),
    "beta-deviate": _constants(built_ins.beta_mean),
    "histogram": _constants(built_ins.histogram_mean),
}


def _closed_form(tag: str, terms: list[Term]) -> Value | None:
    """None where only evaluation as written will do."""
    forms = [term.form for term in terms]
    try:
        if None not in forms and closed_forms.is_finite(form := _OPERATIONS[tag](*forms)):
            return form
    except (Unsupported, OverflowError):
        pass
    except ModelError:
        raise
    except (ArithmeticError, ValueError):
        if all(isinstance(form, float) for form in forms):
            raise ModelError(
                f"there is no finite result for {', '.join(f'{x:g}' for x in forms[:5])}"
            ) from None
    if tag in LAWS and not any(term.is_timed for term in terms[:-1]):
        _OPERATIONS[tag](*forms[:-1], 0.0)  # which checks its parameters
    return None


def _mean_of_deviate(tag: str, terms: list[Term]) -> Term:
    """That of a deviate whose arguments change with time."""
    first, second, *_ = terms
    match tag:
        case "uniform-deviate":
            return operate("mean", terms)
        case "gamma-deviate":
            return operate("mul", terms)
        case "beta-deviate":
            return operate("div", [first, operate("add", terms)])
        case "lognormal-deviate" if len(terms) == 2:
            return operate("exp", [operate("add", [first, operate("mul", [second, second, literal(0.5)])])])
        case "histogram":
            bounds = [first, *terms[1::2]]
            widths = [operate("sub", [high, low]) for low, high in pairwise(bounds)]
            areas = [operate("mul", list(pair)) for pair in zip(widths, terms[2::2], strict=True)]
            return operate("div", [operate("add", areas), operate("add", widths)])
    return first


def _start(form: Value | None) -> float:
    form = form.power if isinstance(form, Aged) else form
    return abs(form if isinstance(form, float) else form.start if isinstance(form, Power | Curve) else 0.0)


def _with_digits_restored(term: Term) -> Term:
    """`term`, whose constant part has cancelled as in 1 - (1 - p), with that part worked out in full."""
    if isinstance(form := term.form, Aged):
        return term._replace(form=None, has_lost_digits=False)
    start = value_at_zero(steps(term.source))
    past = 0.0  # what its laws have reached at time 0
    if isinstance(form, Curve):
        past = math.fsum(weight * law.cdf(0.0) for law, weight in form.weights.items())
        start -= past
    rough = form.start if isinstance(form, Power | Curve) else form
    # Only rounding in the model's own numbers makes a sum that is 0 in doubles fall below it.
    if (
        not isinstance(rough, float)
        or not abs(start - rough) > 1e-13 * abs(start)
        or start < 0 == rough == past
    ):
        return term._replace(has_lost_digits=False)
    if isinstance(form, Power | Curve):
        return term._replace(form=replace(form, start=start), has_lost_digits=False)
    return term._replace(form=start, has_lost_digits=False) if term.is_timed else literal(start)


def operate(tag: str, terms: list[Term]) -> Term:
    """The result of the operation `tag` on `terms`."""
    is_timed = any(term.is_timed for term in terms)
    if is_timed and tag not in COUNTS:
        return _mean_of_deviate(tag, terms)
    form = None if tag == "ite" else _closed_form(tag, terms)
    if tag in ("exponential", "Weibull") and isinstance(form, float) and form > 1 - _SMALL:
        return Term(form, Operation(tag, [term.source for term in terms]), has_lost_digits=True)
    keeps = tag in ARITHMETIC
    if isinstance(form, float) and not keeps:
        return literal(form)
    sources = [
        repr(term.form) if isinstance(term.form, float) and not keeps else term.source for term in terms
    ]
    source = Operation(tag, sources)
    if form is None and not is_timed:  # a constant beyond the range of doubles had a part in it
        if tag not in COUNTS or not math.isfinite(value := value_at_zero(steps(source))):
            raise ModelError("there is no finite result")
        return Term(value, source)
    has_lost_digits = any(term.has_lost_digits for term in terms)
    if has_lost_digits and form is not None and _start(form) < _SMALL:
        return _with_digits_restored(Term(form, source, is_timed))
    if abs(_start(form) - 1) < _SMALL and any(0 < _start(term.form) < _SMALL for term in terms):
        has_lost_digits = True
    return Term(form, source, is_timed, has_lost_digits)
