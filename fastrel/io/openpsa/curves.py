"""Expressions of the mission time t, kept in the two closed forms that become compiled laws.

    Power   start + factor * t**exponent
    Curve   start + the sum of weight * law.cdf(t)

Arithmetic that would leave these forms raises Unsupported, so that no such model is approximated.
"""

import math
from dataclasses import dataclass

from fastrel._errors import ModelError
from fastrel.lifetimes import Exponential, Fixed, Lifetime, Mixture, Uniform, Weibull

_ROUNDING = 1e-14  # how far a sum of weights may stray from 0 or 1 and still be taken for it


class Unsupported(Exception):
    pass


@dataclass(frozen=True)
class Power:
    start: float
    factor: float
    exponent: float


@dataclass(frozen=True)
class Curve:
    start: float
    weights: dict[Lifetime, float]


Value = float | Power | Curve
MISSION_TIME = Power(0.0, 1.0, 1.0)


def _power(start: float, factor: float, exponent: float) -> Value:
    return Power(start, factor, exponent) if factor else start


def _curve(start: float, weights: dict[Lifetime, float]) -> Value:
    weights = {law: weight for law, weight in weights.items() if weight}
    return Curve(start, weights) if weights else start


def is_finite(value: Value) -> bool:
    match value:
        case Power():
            return all(map(math.isfinite, (value.start, value.factor, value.exponent)))
        case Curve():
            return all(map(math.isfinite, (value.start, *value.weights.values())))
    return math.isfinite(value)


def add(a: Value, b: Value) -> Value:
    match a, b:
        case float(x), float(y):
            return x + y
        case (Power() as p, float(x)) | (float(x), Power() as p):
            return Power(p.start + x, p.factor, p.exponent)
        case (Curve() as c, float(x)) | (float(x), Curve() as c):
            return Curve(c.start + x, c.weights)
        case Power() as p, Power() as q if p.exponent == q.exponent:
            return _power(p.start + q.start, p.factor + q.factor, p.exponent)
        case Curve() as c, Curve() as d:
            both = {law: c.weights.get(law, 0.0) + d.weights.get(law, 0.0) for law in c.weights | d.weights}
            return _curve(c.start + d.start, both)
    raise Unsupported


def multiply(a: Value, b: Value) -> Value:
    match a, b:
        case float(x), float(y):
            return x * y
        case (Power() as p, float(x)) | (float(x), Power() as p):
            return _power(p.start * x, p.factor * x, p.exponent)
        case (Curve() as c, float(x)) | (float(x), Curve() as c):
            return _curve(c.start * x, {law: weight * x for law, weight in c.weights.items()})
        case Power(start=0) as p, Power(start=0) as q:
            return _power(0.0, p.factor * q.factor, p.exponent + q.exponent)
    raise Unsupported


def divide(a: Value, b: Value) -> Value:
    if not isinstance(b, float):
        raise Unsupported
    return a / b if isinstance(a, float) else multiply(a, 1 / b)


def negate(a: Value) -> Value:
    return multiply(a, -1.0)


def power(a: Value, b: Value) -> Value:
    match a, b:
        case float(x), float(y):
            return math.pow(x, y)
        case Power(start=0) as p, float(y) if y > 0:
            return _power(0.0, math.pow(p.factor, y), p.exponent * y)
    raise Unsupported


def exp(a: Value) -> Value:
    match a:
        case float():
            return math.exp(a)
        case Power() if a.factor < 0:
            law = (
                Exponential(rate=-a.factor)
                if a.exponent == 1
                else Weibull(shape=a.exponent, scale=math.pow(-a.factor, -1 / a.exponent))
            )
            return _curve(math.exp(a.start), {law: -math.exp(a.start)})
    raise Unsupported


def as_law(value: Value) -> Lifetime:
    """The law whose cdf is `value`. A probability that grows in line with t stops at 1."""
    start = value if isinstance(value, float) else value.start
    if not 0 <= start <= 1:
        raise ModelError(f"a probability must be between 0 and 1, not {start:.12g}")
    if isinstance(value, float):
        return Fixed(unreliability=value)
    if isinstance(value, Curve):
        weights = dict(value.weights)
    elif value.exponent == 1 and value.factor > 0 and start < 1:
        weights = {Uniform(low=0, high=(1 - start) / value.factor): 1 - start}
    else:
        raise ModelError(
            "a probability that falls with the mission time, or is a power of it, is not supported"
        )
    if min(weights.values()) < 0:
        raise ModelError("a probability from which a law is subtracted is not supported")
    never = math.fsum([1, -start, *(-weight for weight in weights.values())])
    if never < -_ROUNDING:
        raise ModelError(f"a probability must stay between 0 and 1, but this one can reach {1 - never:.12g}")
    if start:
        weights[Fixed(unreliability=1)] = start
    if never > _ROUNDING:
        weights[Fixed(reliability=1)] = never
    return (
        next(iter(weights)) if len(weights) == 1 else Mixture(list(weights), weights=list(weights.values()))
    )
