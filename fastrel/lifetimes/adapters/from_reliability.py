"""The distributions and fitters of the package reliability."""

import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from fastrel._errors import ModelError
from fastrel.lifetimes import laws
from fastrel.lifetimes.adapters import from_scipy
from fastrel.lifetimes.adapters.estimates import (
    POSITIVE,
    REAL,
    estimates,
    fitted,
    made_anew,
    native,
    without_covariance,
)
from fastrel.lifetimes.adapters.external import called_back
from fastrel.lifetimes.adapters.foreign import Array, Foreign
from fastrel.lifetimes.adapters.native import located, mixed, subpopulation
from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.uncertain.marks import Remade, Survey

_SHAPED, _CENTRED = ("alpha", "beta"), ("mu", "sigma")
# The parameters of each family, and its law from them.
_FAMILIES: dict[str, tuple[tuple[str, ...], Callable[..., Lifetime]]] = {
    "Beta": (_SHAPED, lambda a, b: made_anew(partial(_by_scipy, "beta"), {"alpha": a, "beta": b})),
    "Exponential": (("Lambda",), lambda rate: native(laws.Exponential, rate=rate)),
    "Gamma": (_SHAPED, lambda a, b: native(laws.Gamma, shape=b, scale=a)),
    "Gumbel": (_CENTRED, lambda m, s: made_anew(partial(_by_scipy, "gumbel_l"), {"mu": m, "sigma": s})),
    "Loglogistic": (_SHAPED, lambda a, b: native(laws.LogLogistic, shape=b, scale=a)),
    "Lognormal": (_CENTRED, lambda m, s: native(laws.Lognormal, mu=m, sigma=s)),
    "Normal": (_CENTRED, lambda m, s: made_anew(partial(_by_scipy, "norm"), {"mu": m, "sigma": s})),
    "Weibull": (_SHAPED, lambda a, b: native(laws.Weibull, shape=b, scale=a)),
}
_MODELS: dict[str, Callable[[Any], Lifetime]] = {
    "Competing_Risks_Model": lambda d: _competing(d.distributions),
    "DSZI_Model": lambda d: subpopulation(
        convert(d._DSZI_Model__base_distribution), at_zero=d.ZI, never=1 - d.DS
    ),
    "Mixture_Model": lambda d: mixed([convert(part) for part in d.distributions], list(d.proportions)),
}


def convert(x: Any) -> Lifetime:
    if isinstance(x, type):
        raise ModelError(f"reliability's {x.__name__} needs its parameters or data: write {x.__name__}(...)")
    name, module = type(x).__name__, type(x).__module__
    if name in _MODELS:
        return _MODELS[name](x)
    if _family(x) in _FAMILIES:
        return _from_family(x, x)
    if best := getattr(x, f"_Fit_Everything__{getattr(x, 'best_distribution_name', '')}_params", None):
        return convert(best)
    if _family(getattr(x, "distribution", None)) in _FAMILIES:
        return _from_family(x.distribution, x)
    # Where the other fitters keep their results; the last two are those of accelerated life tests.
    for result in (
        "distribution",
        "best_distribution",
        "distribution_at_use_stress",
        "best_model_at_use_stress",
    ):
        if hasattr(x, result):
            cause = f"{name} keeps neither the covariances nor the data; surpyval's fits do"
            return without_covariance(convert(getattr(x, result)), "reliability", cause)
    if module.endswith("Nonparametric"):
        raise ModelError(f"reliability's {name} estimate is a step function: fit a parametric model instead")
    if module.endswith("ALT_fitters"):
        raise ModelError(f"reliability's {name} depends on the stress: fit it with use_level_stress=...")
    raise ModelError(f"reliability's {name} is not a parametric model of one lifetime")


def _family(x: object) -> str:
    return type(x).__name__.removesuffix("_Distribution")


def _from_family(distribution: Any, fit: Any) -> Lifetime:
    """`fit` has the standard errors, if there are any. It is the fitter, or the distribution itself."""
    names, law = _FAMILIES[_family(distribution)]
    values = [getattr(distribution, name) for name in names]

    def make(*parameters: float) -> Lifetime:
        return located(law(*parameters), getattr(distribution, "gamma", 0))

    if fit is distribution and all(getattr(fit, f"{name}_SE", None) is None for name in names):
        return make(*values)
    return fitted("reliability", make, values, partial(_estimates, fit, names, values))


def _estimates(fit: Any, names: tuple[str, ...], values: list[float]) -> list[float]:
    if tuple(map(int, sys.modules["reliability"].__version__.split(".")[:2])) < (0, 9):
        raise ValueError("versions before 0.9 may have dropped its sign")
    if getattr(fit, "optimizer", "") is None:
        raise ValueError("it is by least squares, or did not converge")
    covariance = np.diag([getattr(fit, f"{name}_SE") ** 2.0 for name in names])
    if not covariance[0, 0]:  # only the second parameter can be forced
        raise ValueError("it is singular")
    if names[1:]:
        covariance[0, 1] = covariance[1, 0] = float(getattr(fit, f"Cov_{'_'.join(names)}"))
    return estimates(
        getattr(fit, "distribution", fit),
        values,
        covariance,
        [REAL if name == "mu" else POSITIVE for name in names],
    )


def _competing(distributions: list[Any]) -> Lifetime:
    modes = tuple(map(convert, distributions))
    # The families without a location are the beta, on (0, 1), and two that reach below zero.
    starts = [getattr(part, "gamma", 0.0 if part.name == "Beta" else -math.inf) for part in distributions]
    make = partial(_first_of, starts, 1.0 if any(part.name == "Beta" for part in distributions) else math.inf)
    law = make(modes)
    return law._marked(Remade(make, {"modes": modes})) if any(map(Survey().holds, modes)) else law


# Pickles hold these two by name.
def _by_scipy(family: str, *parameters: float) -> Lifetime:
    return from_scipy.convert(getattr(stats, family)(*parameters))


def _first_of(starts: list[float], end: float, modes: tuple[Lifetime, ...]) -> Lifetime:
    return called_back(_CompetingRisks(list(modes), starts, end))


class _CompetingRisks(Foreign):
    """The first of several failure modes: their hazards add."""

    def __init__(self, modes: list[Lifetime], starts: list[float], end: float) -> None:
        self._modes = modes
        self.label = f"Competing_Risks_Model({modes})"
        self.support = min(starts), end
        self.kinks = [t for t in starts if max(self.support[0], 0) < t < end]
        self.typical = min(mode.isf(mode.sf(0) / 2) for mode in self._modes)

    def cumulative_hazard(self, t: Array) -> Array:
        return np.asarray(sum(mode.cumulative_hazard(t) for mode in self._modes))

    def hazard(self, t: Array, cum_hazard: Array) -> Array:
        return np.asarray(sum(mode.hazard(t) for mode in self._modes))
