"""The best age at which to replace a part before it fails."""

import math

import numpy as np

from fastrel._checks import number
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._watch import probing, warn_inaccurate
from fastrel.lifetimes import Lifetime, as_lifetime
from fastrel.lifetimes.base import buffers

_LAST_CUM_HAZARD = 700  # no unit gets to a later age
_AGES_PER_FOLD = 128  # of the cumulative hazard
_ROUNDING = 1e-13


def replacement_age(life: object, planned: float, failed: float) -> float:
    """The age of preventive replacement that gives the least cost in the long run.

    A part is replaced by a new one when it fails, or when it reaches this age, whichever comes first.

    Parameters
    ----------
    life : Lifetime
        The part's time to failure.
    planned, failed : float
        The whole cost of one replacement before failure, and of one after. Only their ratio matters.

    Returns
    -------
    float
        In the model's unit of time; inf if no age is cheaper than waiting for the failure, as when the part
        does not wear out.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.replacement_age(fr.Weibull(shape=2.5, scale=1000), planned=1, failed=5), 1)
    493.0
    >>> fr.replacement_age(fr.Exponential(mean=1000), planned=1, failed=5)
    inf
    """
    law, planned, failed = as_lifetime(life), number("planned", planned), number("failed", failed)
    for name, cost in ("planned", planned), ("failed", failed):
        if not 0 < cost < math.inf:
            raise ModelError(f"{name} must be a positive and finite cost, not {cost!r}")
    if law._handle.repaired:
        raise ModelError("life must be a lifetime that is not repaired itself")
    mean = law.mttf()
    if planned >= failed or not 0 < mean < math.inf:
        return math.inf
    ratio, noise = planned / (failed - planned), _ROUNDING + 10 * law._handle.error

    def in_service(ages: object) -> np.ndarray:
        times, shares = buffers(ages)
        core.answer(law._handle, core.MEAN_AVAILABILITY, times, shares.ravel())
        return times * shares.ravel()

    def slope(ages: np.ndarray) -> np.ndarray:
        """It has the sign of the slope of the cost."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(law.hazard(ages) * in_service(ages) - law.cdf(ages) - ratio)

    with probing():
        ages = _ages_to_try(law, ratio)
        rising = slope(ages) > noise * (ratio + law.cdf(ages))
        turns = np.flatnonzero(~rising[:-1] & rising[1:])
        lows, highs = ages[turns], ages[turns + 1]
        while ((middles := lows + (highs - lows) / 2) < highs)[middles > lows].any():
            up = slope(middles) > 0
            lows, highs = np.where(up, lows, middles), np.where(up, middles, highs)
    if not len(highs):
        return math.inf
    costs = (ratio + law.cdf(lows)) / in_service(lows)
    best = int(np.argmin(costs))
    # A cost that rises for ever from its last turn is least there, however little is gained.
    is_last = best == len(costs) - 1 and rising[turns[-1] + 1 :].all()
    if not (is_last or costs[best] * mean < (ratio + 1) * (1 - noise)):
        return math.inf
    age = float(highs[best] if law.hazard(highs[best]) < math.inf else lows[best])
    if np.abs(slope(age * np.array([1 - 1e-8, 1 + 1e-8]))).max() < 1e-2 * noise * (ratio + law.cdf(age)):
        warn_inaccurate("a replacement age may be inaccurate: the cost hardly depends on it")
    return age


def _ages_to_try(law: Lifetime, ratio: float) -> np.ndarray:
    """Zero, and ages at which the cumulative hazard is ever 0.8% more."""
    folds = np.arange(math.log(min(ratio, 1)) - 14, math.log(_LAST_CUM_HAZARD), 1 / _AGES_PER_FOLD)
    ages = law._map(core.SAMPLE, law.cumulative_hazard(0) + np.exp(folds), 1)
    return np.unique([0, *ages[law.cumulative_hazard(ages) < math.inf]])
