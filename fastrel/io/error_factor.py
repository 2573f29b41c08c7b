"""The error factor of risk assessment: a high percentile of a lognormal number, over its median."""

import math
from statistics import NormalDist

from fastrel._errors import ModelError
from fastrel.lifetimes.uncertain.families import lognormal_by_factor
from fastrel.lifetimes.uncertain.variates import Deviate, Number

USUAL_LEVEL = 0.95
_LARGEST_SIGMA = 37  # beyond it, the mean over the median is no double


def check_factor(factor: Number, level: Number) -> None:
    if isinstance(factor, float | int) and not 1 <= factor < math.inf:
        raise ModelError(f"error_factor must be a finite number of 1 or more, not {factor:g}")
    if isinstance(level, float | int) and not 0.5 < level < 1:
        raise ModelError(f"level must be above 0.5 and below 1, not {level:g}")
    if (
        isinstance(factor, float | int)
        and isinstance(level, float)
        and _sigma(factor, level) > _LARGEST_SIGMA
    ):
        raise ModelError(f"error_factor is too large to draw from: {factor:g}")


def _sigma(factor: float, level: float) -> float:
    return math.log(factor) / NormalDist().inv_cdf(level)


def deviate_about(value: float, factor: float, level: float, is_median: bool, label: str = "") -> Deviate:
    """A new draw whose mean is `value`, or whose median is."""
    check_factor(factor, level)
    mean = value * math.exp(_sigma(factor, level) ** 2 / 2) if is_median else value
    return Deviate(lognormal_by_factor, mean, factor, level, label=label)
