"""The fitted models of lifelines."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import lifelines
import numpy as np
from lifelines import fitters
from scipy import special

from fastrel._errors import ModelError
from fastrel.lifetimes import laws
from fastrel.lifetimes.adapters.copying import own_copy
from fastrel.lifetimes.adapters.estimates import estimates, fitted, made_anew, native
from fastrel.lifetimes.adapters.external import called_back
from fastrel.lifetimes.adapters.foreign import Array, ByProbability, Foreign
from fastrel.lifetimes.adapters.native import subpopulation
from fastrel.lifetimes.base import Lifetime

# The law of a fitter, from its parameters in lifelines' order.
_FAMILIES: dict[type, Callable[..., Lifetime]] = {
    lifelines.ExponentialFitter: lambda scale: native(laws.Exponential, mean=scale),
    lifelines.GeneralizedGammaFitter: lambda mu, log_sigma, shape: made_anew(
        _generalized_gamma, {"mu_": mu, "ln_sigma_": log_sigma, "lambda_": shape}
    ),
    lifelines.LogLogisticFitter: lambda alpha, beta: native(laws.LogLogistic, shape=beta, scale=alpha),
    lifelines.LogNormalFitter: lambda mu, sigma: native(laws.Lognormal, mu=mu, sigma=sigma),
    lifelines.WeibullFitter: lambda scale, rho: native(laws.Weibull, shape=rho, scale=scale),
}

# lifelines gets a hazard from autograd, whose record of the derivatives under way is not kept per thread.
_DIFFERENTIATING = threading.RLock()


def convert(x: Any) -> Lifetime:
    name = x.__name__ if isinstance(x, type) else type(x).__name__
    if isinstance(x, fitters.RegressionFitter):
        raise ModelError(f"lifelines' {name} depends on covariates: fit a univariate model instead")
    if isinstance(x, fitters.UnivariateFitter) and not isinstance(x, fitters.ParametricUnivariateFitter):
        raise ModelError(f"lifelines' {name} estimate is a step function: fit a parametric model instead")
    if not hasattr(x, "_fitted_parameters_"):
        raise ModelError(f"lifelines' {name} is not a fitted model: pass what a fitter's fit(...) returns")
    values = [float(value) for value in x._fitted_parameters_]
    make = partial(_from_fitter, x, float(np.median(x.timeline)))
    return fitted("lifelines", make, values, partial(_estimates, x, values))


def _estimates(fitter: Any, values: list[float]) -> list[float]:
    if not np.diagonal(fitter.variance_matrix_).all():  # lifelines holds no parameter fixed
        raise ValueError("it is singular")
    # It narrows a fitter's bounds by 1e-9 at a time.
    bounds: Any = [[None if end is None else round(end, 8) for end in pair] for pair in fitter._bounds]
    return estimates(fitter, values, fitter.variance_matrix_, bounds)


def _from_fitter(fitter: Any, typical: float, *parameters: float) -> Lifetime:
    if type(fitter) in _FAMILIES:
        return _FAMILIES[type(fitter)](*parameters)
    if type(fitter) is lifelines.MixtureCureFitter:
        cured, *rest = parameters
        return subpopulation(_from_fitter(fitter._base_fitter, typical, *rest), never=cured)
    named = dict(zip(fitter._fitted_parameter_names, parameters, strict=True))
    return made_anew(partial(_called_back, own_copy(fitter), typical), named)


# Pickles hold these two by name.
def _called_back(fitter: Any, typical: float, *parameters: float) -> Lifetime:
    return called_back(_Fitter(fitter, list(parameters), typical))


def _generalized_gamma(mu: float, log_sigma: float, shape: float) -> Lifetime:
    sigma = math.exp(log_sigma)
    return called_back(_GeneralizedGamma(mu, sigma, shape)) if shape else laws.Lognormal(mu=mu, sigma=sigma)


class _Fitter(Foreign):
    """Any other fitter, through the two methods by which lifelines lets users define their own."""

    def __init__(self, fitter: Any, parameters: list[float], typical: float) -> None:
        self._fitter, self._parameters, self.typical = fitter, np.array(parameters), typical
        self.label = f"{type(fitter).__name__}({', '.join(map(repr, parameters))})"
        self.kinks = [*getattr(fitter, "breakpoints", ()), *getattr(fitter, "knot_locations", ())]
        if self.cumulative_hazard(np.zeros(1))[0] > 0:
            self.support = (-math.inf, math.inf)

    def cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.array(self._fitter._cumulative_hazard(self._parameters, t), dtype=float)

    def hazard(self, t: Array, cum_hazard: Array) -> Array:
        t = np.where(np.isin(t, self.kinks), np.nextafter(t, math.inf), t)  # autograd averages across a jump
        with _DIFFERENTIATING:
            return np.array(self._fitter._hazard(self._parameters, t), dtype=float)


class _GeneralizedGamma(ByProbability):
    """Prentice's form, computed here because lifelines clips the tails of its own."""

    def __init__(self, mu: float, sigma: float, shape: float) -> None:
        self._mu, self._sigma, self._shape = mu, sigma, shape
        self.label = f"GeneralizedGammaFitter(mu={mu}, sigma={sigma}, lambda={shape})"
        self.typical = math.exp(mu)

    def _log_gamma_variate(self, t: Array) -> Array:
        return self._shape * (np.log(t) - self._mu) / self._sigma - 2 * math.log(abs(self._shape))

    def _tail(self, t: Array, upper: bool) -> Array:
        tail = special.gammaincc if upper == (self._shape > 0) else special.gammainc
        return np.asarray(tail(self._shape**-2, np.exp(self._log_gamma_variate(t))))

    def cdf(self, t: Array) -> Array:
        return self._tail(t, upper=False)

    def sf(self, t: Array) -> Array:
        return self._tail(t, upper=True)

    def log_density(self, t: Array) -> Array:
        k, y = self._shape**-2, self._log_gamma_variate(t)
        return k * y - np.exp(y) - math.lgamma(k) + math.log(abs(self._shape) / self._sigma) - np.log(t)
