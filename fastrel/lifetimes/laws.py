"""The parametric laws. Their formulas, and the ranges and defaults of the parameters, are in src_c/laws/."""

import math
from typing import Any, ClassVar

from fastrel._checks import number
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.lifetimes.base import Lifetime

_LOCATION = core.law_default("weibull", "location")
_ALPHA, _BETA = core.law_default("lindley", "alpha"), core.law_default("lindley", "beta")


class Law(Lifetime):
    """A lifetime given by a formula. A subclass annotates its parameters in the order that C takes them."""

    _kind: ClassVar[str]
    _names: ClassVar[tuple[str, ...]]
    _given: dict[str, float]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "_kind" in cls.__dict__ and "_names" not in cls.__dict__:
            cls._names = tuple(cls.__annotations__)

    def _define(self, *values: float | None) -> None:
        try:
            given = {n: number(n, v) for n, v in zip(self._names, values, strict=True) if v is not None}
            handle, parameters = core.law(self._kind, [given.get(name, math.nan) for name in self._names])
        except ModelError as error:
            raise ModelError(f"{type(self).__name__}: {error}") from None
        self._set(_handle=handle, _given=given)
        for name, value in zip(self._names, parameters, strict=True):
            if name != "mean":  # that is a method
                self.__dict__[name] = value

    def _arguments(self) -> dict[str, Any]:
        return dict(self._given)

    def __repr__(self) -> str:
        defaults = getattr(type(self).__init__, "__kwdefaults__", None) or {}
        shown = (f"{name}={as_typed(v)}" for name, v in self._given.items() if v != defaults.get(name))
        return f"{type(self).__name__}({', '.join(shown)})"


def as_typed(value: float) -> str:
    """A number as a person would type it: 2 and not 2.0."""
    return repr(value).removesuffix(".0")


class Exponential(Law):
    """A constant failure rate: survival exp(-rate*t).

    Parameters
    ----------
    rate : float, optional
        Failures per unit of time, 0 or more. A rate of 0 never fails.
    mean : float, optional
        1 / rate, in the model's unit of time, above 0. Give one of the two.

    Attributes
    ----------
    rate : float
        As given, or from the mean.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Exponential(rate=0.001).sf(1000), 4)
    0.3679
    """

    _kind = "exponential"
    _names = ("rate", "mean")
    _takes_one = True
    rate: float

    def __init__(self, *, rate: float | None = None, mean: float | None = None) -> None:
        self._define(rate, mean)


class Weibull(Law):
    """Weibull's law: survival exp(-((t - location) / scale)**shape).

    Parameters
    ----------
    shape : float
        Above 0. The hazard falls with age if it is below 1, and rises if it is above 1.
    scale : float
        The characteristic life, in the model's unit of time, above 0.
    location : float, default 0
        The time before which no unit fails, 0 or more.

    Attributes
    ----------
    shape, scale, location : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Weibull(shape=2, scale=1000).sf(500), 4)
    0.7788
    """

    _kind = "weibull"
    shape: float
    scale: float
    location: float

    def __init__(
        self, *, shape: float | None = None, scale: float | None = None, location: float = _LOCATION
    ) -> None:
        self._define(shape, scale, location)


class Rayleigh(Law):
    """A hazard in proportion to age: survival exp(-t**2 / (2 * scale**2)).

    Parameters
    ----------
    scale : float
        The most likely life, in the model's unit of time, above 0.

    Attributes
    ----------
    scale : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Rayleigh(scale=100).sf(100), 4)
    0.6065
    """

    _kind = "rayleigh"
    scale: float

    def __init__(self, *, scale: float | None = None) -> None:
        self._define(scale)


class LinearExponential(Law):
    """A hazard that rises in a straight line: survival exp(-(a*t + b*t**2)).

    Parameters
    ----------
    a : float
        The hazard at time 0, per unit of time, 0 or more.
    b : float
        Half the hazard's slope, per unit of time squared, 0 or more. `a` and `b` cannot both be 0.

    Attributes
    ----------
    a, b : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.LinearExponential(a=0.01, b=0.0001).hazard(100), 6)
    0.03
    """

    _kind = "linear_exponential"
    a: float
    b: float

    def __init__(self, *, a: float | None = None, b: float | None = None) -> None:
        self._define(a, b)


class ModifiedWeibull(Law):
    """A constant hazard plus a Weibull one: survival exp(-(alpha*t + beta*t**mu)).

    Parameters
    ----------
    alpha : float
        The constant hazard, per unit of time, 0 or more.
    beta : float
        Per unit of time to the power `mu`, 0 or more. `alpha` and `beta` cannot both be 0.
    mu : float
        The Weibull shape, above 0.

    Attributes
    ----------
    alpha, beta, mu : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.ModifiedWeibull(alpha=0.1, beta=0.01, mu=3).cumulative_hazard(10), 6)
    11.0
    """

    _kind = "modified_weibull"
    alpha: float
    beta: float
    mu: float

    def __init__(
        self, *, alpha: float | None = None, beta: float | None = None, mu: float | None = None
    ) -> None:
        self._define(alpha, beta, mu)


class Lindley(Law):
    """Lindley's law: survival (1 + beta*theta*t / (alpha*theta + beta)) * exp(-theta*t).

    Its density is proportional to (alpha + beta*t) * exp(-theta*t).

    Parameters
    ----------
    theta : float
        The hazard that it tends to with age, per unit of time, above 0.
    alpha : float, default 1
        0 or more. With 0 it is a gamma law of shape 2.
    beta : float, default 1
        Per unit of time, 0 or more. With 0 it is exponential. `alpha` and `beta` cannot both be 0.

    Attributes
    ----------
    theta, alpha, beta : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Lindley(theta=1).mttf(), 6)
    1.5
    """

    _kind = "lindley"
    theta: float
    alpha: float
    beta: float

    def __init__(self, *, theta: float | None = None, alpha: float = _ALPHA, beta: float = _BETA) -> None:
        self._define(theta, alpha, beta)


class Gamma(Law):
    """The gamma law: density proportional to t**(shape - 1) * exp(-t / scale).

    Parameters
    ----------
    shape : float
        Above 0, and at most 1e7. A whole shape gives the sum of so many exponential lives.
    scale : float
        In the model's unit of time, above 0.

    Attributes
    ----------
    shape, scale : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Gamma(shape=3, scale=100).mttf(), 6)
    300.0
    """

    _kind = "gamma"
    shape: float
    scale: float

    def __init__(self, *, shape: float | None = None, scale: float | None = None) -> None:
        self._define(shape, scale)


class Lognormal(Law):
    """A life whose natural logarithm is normal.

    Parameters
    ----------
    mu : float
        The mean of the logarithm, from -700 to 700. The median life is exp(mu) in the model's unit of time.
    sigma : float
        The standard deviation of the logarithm, above 0.

    Attributes
    ----------
    mu, sigma : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Lognormal(mu=5, sigma=0.5).isf(0.5), 2)
    148.41
    """

    _kind = "lognormal"
    mu: float
    sigma: float

    def __init__(self, *, mu: float | None = None, sigma: float | None = None) -> None:
        self._define(mu, sigma)


class Uniform(Law):
    """A life equally likely to end at any time from `low` to `high`.

    Parameters
    ----------
    low : float
        In the model's unit of time, 0 or more.
    high : float
        In the same unit, above `low`.

    Attributes
    ----------
    low, high : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Uniform(low=100, high=300).sf(150), 6)
    0.75
    """

    _kind = "uniform"
    low: float
    high: float

    def __init__(self, *, low: float | None = None, high: float | None = None) -> None:
        self._define(low, high)


class LogLogistic(Law):
    """The log-logistic law: survival 1 / (1 + (t / scale)**shape).

    Parameters
    ----------
    shape : float
        Above 0. The mean is finite only if it is above 1.
    scale : float
        The median life, in the model's unit of time, above 0.

    Attributes
    ----------
    shape, scale : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.LogLogistic(shape=2, scale=100).sf(300), 6)
    0.1
    """

    _kind = "log_logistic"
    shape: float
    scale: float

    def __init__(self, *, shape: float | None = None, scale: float | None = None) -> None:
        self._define(shape, scale)


class BurrXII(Law):
    """Burr's type XII law: survival (1 + (t / scale)**c)**-k.

    Parameters
    ----------
    c : float
        The shape of early failures, as in Weibull's law, above 0.
    k : float
        Above 0. The mean is finite only if c*k is above 1.
    scale : float
        In the model's unit of time, above 0.

    Attributes
    ----------
    c, k, scale : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.BurrXII(c=2, k=3, scale=100).sf(100), 6)
    0.125
    """

    _kind = "burr_xii"
    c: float
    k: float
    scale: float

    def __init__(self, *, c: float | None = None, k: float | None = None, scale: float | None = None) -> None:
        self._define(c, k, scale)


class ExponentiatedWeibull(Law):
    """A power of Weibull's probability of failure: survival 1 - (1 - exp(-(t / scale)**shape))**power.

    Parameters
    ----------
    shape : float
        The Weibull shape, above 0.
    scale : float
        The Weibull scale, in the model's unit of time, above 0.
    power : float
        Above 0. A whole power gives so many Weibull units in parallel.

    Attributes
    ----------
    shape, scale, power : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.ExponentiatedWeibull(shape=1, scale=100, power=2).mttf(), 6)
    150.0
    """

    _kind = "exponentiated_weibull"
    shape: float
    scale: float
    power: float

    def __init__(
        self, *, shape: float | None = None, scale: float | None = None, power: float | None = None
    ) -> None:
        self._define(shape, scale, power)


class Gompertz(Law):
    """Gompertz's law: hazard a * exp(b*t).

    Parameters
    ----------
    a : float
        The hazard at time 0, per unit of time, above 0.
    b : float
        Its rate of growth, per unit of time. If it is negative, some units never fail.

    Attributes
    ----------
    a, b : float
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Gompertz(a=0.01, b=0.1).hazard(10), 5)
    0.02718
    """

    _kind = "gompertz"
    a: float
    b: float

    def __init__(self, *, a: float | None = None, b: float | None = None) -> None:
        self._define(a, b)


class Fixed(Law):
    """A reliability that does not change with time: a unit fails at time zero, or works for ever.

    Parameters
    ----------
    reliability : float, optional
        The probability of working, from 0 to 1.
    unreliability : float, optional
        1 - reliability, which keeps its digits however small. Give one of the two.

    Attributes
    ----------
    reliability, unreliability : float
        As given, or from the other.

    Examples
    --------
    >>> import fastrel as fr
    >>> fr.Fixed(reliability=0.99).sf([0, 1000]).round(6).tolist()
    [0.99, 0.99]
    """

    _kind = "fixed"
    _takes_one = True
    reliability: float
    unreliability: float

    def __init__(self, *, reliability: float | None = None, unreliability: float | None = None) -> None:
        self._define(reliability, unreliability)
