"""The fitted models of surpyval."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import surpyval

from fastrel._errors import ModelError
from fastrel.lifetimes import laws
from fastrel.lifetimes.adapters.copying import own_copy
from fastrel.lifetimes.adapters.estimates import (
    POSITIVE,
    REAL,
    Estimate,
    drawn,
    estimates,
    fitted,
    made_anew,
    native,
)
from fastrel.lifetimes.adapters.external import called_back
from fastrel.lifetimes.adapters.foreign import Array, Foreign
from fastrel.lifetimes.adapters.native import located, mixed, subpopulation
from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.derived import Reduced
from fastrel.lifetimes.uncertain.marks import Remade

# The native law of a family, from its parameters in surpyval's order.
_NATIVE: dict[str, Callable[..., Lifetime]] = {
    "Exponential": lambda rate: native(laws.Exponential, rate=rate),
    "ExpoWeibull": lambda alpha, beta, mu: native(
        laws.ExponentiatedWeibull, shape=beta, scale=alpha, power=mu
    ),
    "FixedEventProbability": lambda p: native(laws.Fixed, unreliability=p),
    "Galton": lambda mu, sigma: native(laws.Lognormal, mu=mu, sigma=sigma),
    "Gamma": lambda alpha, beta: native(laws.Gamma, shape=alpha, scale=1 / beta),
    "Gompertz": lambda shape, rate: native(laws.Gompertz, a=rate, b=shape),
    "LogLogistic": lambda alpha, beta: native(laws.LogLogistic, shape=beta, scale=alpha),
    "LogNormal": lambda mu, sigma: native(laws.Lognormal, mu=mu, sigma=sigma),
    "Rayleigh": lambda sigma: native(laws.Rayleigh, scale=sigma),
    "Uniform": lambda a, b: located(native(laws.Uniform, low=0, high=b - a), a),
    "Weibull": lambda alpha, beta: native(laws.Weibull, shape=beta, scale=alpha),
}
_CERTAIN = {"NeverOccurs": 1, "InstantlyOccurs": 0}


def convert(x: Any) -> Lifetime:
    name = x.__name__ if isinstance(x, type) else type(x).__name__
    if name in _CERTAIN:
        return laws.Fixed(reliability=_CERTAIN[name])
    if isinstance(x, surpyval.Parametric):
        shares = {"lfp_p": x.lfp_p} if x.lfp else {}
        shares |= {"f0": x.f0} if x.zi else {}
        bounds = [*x.dist.bounds, *[(0, 1)] * len(shares)]
        return _fitted(x, partial(_parametric, x, list(shares)), [*x.params, *shares.values()], bounds)
    if isinstance(x, surpyval.MixtureModel) and x.params is not None:
        # The weights are drawn in their logarithms and scaled to sum to 1, which for two is the logit.
        bounds = [*x.dist.bounds] * x.m + [POSITIVE] * x.m
        return _fitted(x, partial(_mixture, x.dist, x.m), [*np.ravel(x.params), *x.w], bounds, constraints=1)
    if name == "RoystonParmarModel":
        knots = np.exp(x.knots)
        return _by_coefficients(x, _Model(x, (), name, (0.0, math.inf), list(knots)))
    if name in ("LifeAtCovariates", "LifeAtUsage"):
        low = -math.inf if x.Hf(0.0) > 0 else 0.0
        return _by_coefficients(x, _Model(x, (), " ".join(repr(x).split()), (low, math.inf), []))
    if isinstance(x, surpyval.NonParametric):
        raise ModelError(f"surpyval's {x.model} estimate is a step function: fit a parametric model instead")
    if hasattr(x, "at"):
        raise ModelError(f"surpyval's {name} depends on covariates: fix them with model.at(...)")
    if hasattr(x, "fit"):
        raise ModelError(f"surpyval's {name.rstrip('_')} has not been fitted: pass what its fit(...) returns")
    raise ModelError(f"surpyval's {name} is not a parametric model of one lifetime")


def _is_given(model: Any) -> bool:
    """Whether it was made from its parameters, and not fitted."""
    if isinstance(model, surpyval.Parametric):
        return bool(model.method == "given parameters")
    return getattr(model, "maximum", "") == "not applicable" and getattr(model, "data", None) is None


def _check_maximum(model: Any) -> None:
    if model.maximum in ("unverified", "no finite maximum"):
        raise ValueError("it did not converge")


def _fitted(
    model: Any, make: Callable[..., Lifetime], parameters: list[Any], bounds: list[Any], constraints: int = 0
) -> Lifetime:
    values = list(map(float, parameters))

    def read() -> list[float]:
        _check_maximum(model)
        return estimates(model, values, model.covariance(), bounds, constraints)

    return make(*values) if _is_given(model) else fitted("surpyval", make, values, read)


def _parametric(x: Any, names: list[str], *values: float) -> Lifetime:
    """`values` are the family's parameters, and then the shares that have these `names`."""
    count = len(values) - len(names)
    shares = {"f0": float(x.f0), "lfp_p": float(x.lfp_p)} | dict(zip(names, values[count:], strict=True))
    law = located(_from_family(x.dist, values[:count]), float(x.gamma))
    law = subpopulation(law, at_zero=shares["f0"], never=1 - shares["lfp_p"])
    return law if x.hr == 1 else Reduced(law, x.hr)


def _mixture(family: Any, count: int, *values: float) -> Lifetime:
    size = len(values) // count - 1
    parts = [_from_family(family, values[i * size : (i + 1) * size]) for i in range(count)]
    return mixed(parts, list(values[-count:]))


def _by_coefficients(x: Any, usual: "_Model") -> Lifetime:
    """A spline, or a regression at fixed covariates."""
    law = called_back(usual)
    # The lifetime has a copy of its own.
    fit, model = (getattr(each, "regression", None) or getattr(each, "model", each) for each in (x, usual._x))

    def read() -> list[Any]:
        _check_maximum(model)
        if model is usual._x:
            return [None, *estimates(fit, model.params, model.covariance(), [REAL] * len(model.params))]
        if not hasattr(model, "_inference_state"):
            raise ValueError(f"fastrel does not read that of a {type(model).__name__}")
        # A baseline at the centre of the covariates is nearly normal. One at zero may be far from that.
        values, centre, covariance = model._inference_state()
        # The factor of a life-stress law can span many decades, and yet the life be well known.
        return [centre, *estimates(fit, values, covariance, model._parameter_bounds(), widest=math.inf)]

    def marked(centre: Any = None, *values: float) -> Lifetime:
        if not any(isinstance(value, Estimate) for value in values):
            return law
        named = dict(zip(model.covariance_names, map(drawn, values), strict=True))
        return law._marked(Remade(partial(_with_coefficients, usual, centre), named))

    return law if _is_given(model) else fitted("surpyval", marked, (), read)


# Pickles hold these two by name.
def _with_coefficients(usual: "_Model", centre: Any, *values: float) -> Lifetime:
    model = copy.copy(usual)
    try:
        if hasattr(usual._x, "regression"):
            model._x = copy.copy(usual._x)
            model._x.regression = usual._x.regression.with_params(values)
            model._x.regression.center = centre
        else:
            model._x = usual._x.with_params(values)
    except ValueError as error:
        raise ModelError(f"surpyval: {str(error).partition('. ')[0]}") from None
    return called_back(model)


def _called_back(family: Any, *values: float) -> Lifetime:
    low, high = family.support
    if math.isnan(low):  # The ends are parameters.
        low, high = family.from_params(values).support
    label = f"{family.name}.from_params({list(values)})"
    return called_back(_Model(family, values, label, (float(low), float(high)), []))


def _from_family(family: Any, values: tuple[float, ...]) -> Lifetime:
    # A user's own family may have borrowed a name.
    if family.name in _NATIVE and isinstance(family, type(getattr(surpyval, family.name))):
        return _NATIVE[family.name](*values)
    if family.discrete or family.name == "ExactEventTime":
        raise ModelError(f"surpyval's {family.name} is discrete, and a lifetime must be continuous")
    names = list(family.parameter_names)
    names = names if len(names) == len(values) else [f"p{i}" for i in range(len(values))]
    return made_anew(partial(_called_back, own_copy(family)), dict(zip(names, values, strict=True)))


class _Model(Foreign):
    """A family with its parameters, or a model that needs none."""

    def __init__(
        self,
        x: Any,
        parameters: tuple[float, ...],
        label: str,
        support: tuple[float, float],
        kinks: list[float],
    ) -> None:
        self._x, self._parameters = own_copy(x), parameters
        self.label, self.support, self.kinks = label, support, kinks
        if hasattr(x, "qf"):
            self.typical = float(np.ravel(x.qf(np.array([0.5]), *parameters))[0])

    def cumulative_hazard(self, t: Array) -> Array:
        return np.array(self._x.Hf(t, *self._parameters), dtype=float)

    def hazard(self, t: Array, cum_hazard: Array) -> Array:
        return np.array(self._x.hf(t, *self._parameters), dtype=float)
