"""The standard's laws and random deviates. Each takes its arguments in the standard's order."""

import math
from collections.abc import Callable
from itertools import pairwise

from fastrel._errors import ModelError
from fastrel.io.openpsa.closed_forms import Curve, Delay, Power, Unsupported, Value, add, multiply
from fastrel.lifetimes import Exponential, Lifetime, Shifted, Weibull
from fastrel.lifetimes.unavailability import PERIODIC_FORMS, Repairable, periodically_tested


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise ModelError(rule)


def _at(time: Value, law: Callable[[float], Lifetime]) -> Value:
    """A law's cdf at a constant time or on a clock that is a straight line in the mission time.

    `law(pace)` is the law of a unit whose clock runs `pace` times as fast as the mission's. A clock that
    starts below zero stands at zero until it gets there.
    """
    match time.line if isinstance(time, Delay) else time:
        case float(t):
            _require(t >= 0, f"the time must not be negative, but is {t:g}")
            return float(law(1.0).cdf(t))
        case Power(age, float(pace), 1) if pace > 0:
            paced = law(pace)
            # A shift has nothing down before it, and its rounding would hide the instants of tests.
            if age >= 0 or paced._handle.is_lifetime:
                return Curve(0.0, {Shifted(paced, -age / pace) if age else paced: 1.0})
    raise Unsupported


def exponential(time: Value, rate: float) -> Value:
    _require(rate >= 0, f"the failure rate must not be negative, but is {rate:g}")
    return _at(time, lambda pace: Exponential(rate=rate * pace)) if rate else 0.0


def glm(time: Value, gamma: float, rate: float, repair_rate: float) -> Value:
    _require(0 <= gamma <= 1, f"the probability of failure on demand must be between 0 and 1, not {gamma:g}")
    if repair_rate == 0:  # never repaired, so it is a lifetime
        return add(gamma, multiply(1 - gamma, exponential(time, rate)))
    return _at(
        time, lambda pace: Repairable(gamma=gamma, failure_rate=rate * pace, repair_rate=repair_rate * pace)
    )


def weibull(time: Value, scale: float, shape: float, shift: float) -> Value:
    if shift < 0:  # a part that is as old as that at the start
        time, shift = add(time, -shift), 0.0
    return _at(time, lambda pace: Weibull(shape=shape, scale=scale / pace, location=shift / pace))


def periodic_test(time: Value, *arguments: float) -> Value:
    given = dict(zip(PERIODIC_FORMS[len(arguments)][1], arguments, strict=True))

    def law(pace: float) -> Lifetime:
        rates = {name: given[name] * pace for name in given if name.endswith("rate")}
        spans = {name: given[name] / pace for name in given if name in ("interval", "first_test", "duration")}
        return periodically_tested(*(given | rates | spans).values())

    return _at(time, law)


def uniform_mean(low: float, high: float) -> float:
    _require(low <= high, "the lower bound must not be above the upper")
    return (low + high) / 2


def normal_mean(mean: float, deviation: float) -> float:
    _require(deviation >= 0, "the standard deviation must not be negative")
    return mean


def lognormal_mean(first: float, second: float, level: float | None = None) -> float:
    """Given by its mean, an error factor and that factor's level; or by the mu and sigma of its logarithm."""
    if level is None:
        return math.exp(normal_mean(first, second) + second * second / 2)
    _require(first > 0, "the mean must be positive")
    _require(second >= 1, "the error factor must be at least 1")
    _require(0 < level < 1, "the confidence level must be between 0 and 1")
    return first


def gamma_mean(shape: float, scale: float) -> float:
    _require(shape > 0 and scale > 0, "the shape and the scale must be positive")
    return shape * scale


def beta_mean(alpha: float, beta: float) -> float:
    _require(alpha > 0 and beta > 0, "both shapes must be positive")
    return alpha / (alpha + beta)


def histogram_mean(start: float, *bins: float) -> float:
    """`bins` alternates upper bounds and values. Each value weighs as much as its bin is wide."""
    bounds = (start, *bins[::2])
    widths = [high - low for low, high in pairwise(bounds)]
    _require(min(widths) > 0, "the bounds of the bins must increase")
    return math.fsum(width * value for width, value in zip(widths, bins[1::2], strict=True)) / (
        bounds[-1] - start
    )
