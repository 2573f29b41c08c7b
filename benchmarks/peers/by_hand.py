"""The same work in NumPy and SciPy, as a skilled user would write it.

Callbacks use `math` on floats, and nothing is computed twice. Tolerances are those that give fastrel's
stated accuracy.
"""

import functools
import math

import numpy as np

from ..models import BRIDGE_SCALES, BRIDGE_SHAPES, LEVELS, LINDLEY_SETS

(K1, K2, K3, K4, K5), (S1, S2, S3, S4, S5) = BRIDGE_SHAPES, BRIDGE_SCALES


def _bridge(exp):
    def survival(t):
        a, b, c = exp(-((t / S1) ** K1)), exp(-((t / S2) ** K2)), exp(-((t / S3) ** K3))
        d, e = exp(-((t / S4) ** K4)), exp(-((t / S5) ** K5))
        upper, lower = a * c, b * d
        return e * (a + b - a * b) * (c + d - c * d) + (1 - e) * (upper + lower - upper * lower)

    return survival


bridge_survival_numpy, bridge_survival = _bridge(np.exp), _bridge(math.exp)


@functools.cache
def _weibull_family():
    from scipy.stats import rv_continuous

    class Typed(rv_continuous):
        def _cdf(self, t, c):
            return -np.expm1(-(t**c))

        def _logsf(self, t, c):
            return -(t**c)

        def _sf(self, t, c):
            return np.exp(-(t**c))

        def _pdf(self, t, c):
            return c * t ** (c - 1) * np.exp(-(t**c))

    return Typed(a=0)


def scipy_weibull(shape, scale):
    """Weibull's law as a user would give a new one to SciPy."""
    return _weibull_family()(shape, scale=scale)


def mean_of(survival):
    from scipy.integrate import quad

    return quad(survival, 0, math.inf, epsabs=0, epsrel=1e-10)[0]


def fractiles_of(survival, latest):
    from scipy.optimize import brentq

    return [brentq(lambda t, p=p: survival(t) - p, 0, latest, xtol=1e-12) for p in LEVELS.tolist()]


def factor_of(excess, least=1e-9):
    """The root of a function that falls as the factor rises to 1, or NaN."""
    from scipy.optimize import brentq

    return brentq(excess, least, 1, xtol=1e-9) if excess(least) > 0 else math.nan


def _lindley(theta, alpha=0.1, beta=0.2):
    slope, exp = beta * theta / (alpha * theta + beta), math.exp
    return lambda t: (1 + slope * t) * exp(-theta * t)


def _with_a_spare(survival, theta, switch=None):
    from scipy.integrate import quad

    scale, exp = theta**2 / (0.1 * theta + 0.2), math.exp

    @functools.cache
    def spared(t):
        def integrand(x):
            taken_over = scale * (0.1 + 0.2 * x) * exp(-theta * x) * survival(t - x)
            return taken_over * switch(x) if switch else taken_over

        return survival(t) + quad(integrand, 0, t, epsabs=0, epsrel=1e-10)[0]

    return spared


def lindley_tables():
    """Means, fractiles, survival factors and mean factors, in the order of fastrel's tables."""
    plain = _lindley(0.7)

    def system(names, changed):
        first, second, third = (changed if name in names else plain for name in (1, 2, 3))
        if second is third:
            return lambda t: first(t) * (r := second(t)) * (2 - r)
        return lambda t: first(t) * (1 - (1 - second(t)) * (1 - third(t)))

    methods = [
        lambda t: (r := plain(t)) * (2 - r),
        _with_a_spare(plain, 0.7, _lindley(0.3)),
        _with_a_spare(plain, 0.7),
    ]
    designs = [system((), plain)] + [system(names, law) for names in LINDLEY_SETS for law in methods]
    means = [mean_of(design) for design in designs]
    fractiles = [fractiles_of(design, 20) for design in designs]

    @functools.cache
    def reduced_mean(names, factor):
        return mean_of(system(names, _lindley(0.7 * factor)))

    sets = [tuple(names) for names in LINDLEY_SETS]
    survival_factors = [
        factor_of(lambda rho, names=names, t=t, p=p: system(names, _lindley(0.7 * rho))(t) - p)
        for row in fractiles[1:]
        for names in sets
        for t, p in zip(row, LEVELS.tolist(), strict=True)
    ]
    mean_factors = [
        factor_of(lambda rho, names=names, mean=mean: reduced_mean(names, rho) - mean, 1e-3)
        for mean in means[1:]
        for names in sets
    ]
    return np.concatenate([means, 2.1 * np.ravel(fractiles), survival_factors, mean_factors])
