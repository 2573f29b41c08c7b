"""The distributions that files can state, each as its quantile function of the uniform numbers `u`.

They call scipy.special, since a call of scipy.stats costs 0.1 ms, and a fault tree has thousands of deviates.
Arguments may be arrays. Where one is out of range, the result is NaN. Pickles hold these functions by name.
"""

from typing import Any

import numpy as np

from fastrel.lifetimes.uncertain.variates import Array


def uniform(u: Array, low: Any, high: Any) -> Any:
    return np.where(low <= high, low + u * (high - low), np.nan)


def normal(u: Array, mean: Any, deviation: Any) -> Any:
    from scipy.special import ndtri

    return mean + np.where(deviation >= 0, deviation, np.nan) * ndtri(u)


def lognormal(u: Array, mu: Any, sigma: Any) -> Any:
    return np.exp(normal(u, mu, sigma))


def lognormal_by_factor(u: Array, mean: Any, error_factor: Any, level: Any) -> Any:
    """The error factor is the quantile at `level` over the median."""
    from scipy.special import ndtri

    sigma = np.log(error_factor) / ndtri(level)
    return np.where(mean >= 0, mean, np.nan) * lognormal(u, -sigma * sigma / 2, sigma)


def gamma(u: Array, shape: Any, scale: Any) -> Any:
    from scipy.special import gammaincinv

    return np.where(scale > 0, scale, np.nan) * gammaincinv(shape, u)


def beta(u: Array, alpha: Any, beta: Any) -> Any:
    from scipy.special import betaincinv

    return betaincinv(alpha, beta, u)


def histogram(u: Array, start: Any, *bins: Any) -> Any:
    """`bins` alternates upper bounds and values. Each value is as likely as its bin is wide."""
    u, *numbers = np.broadcast_arrays(u, start, *bins[::2], *bins[1::2])
    bounds, values = np.split(np.array(numbers), [len(bins) // 2 + 1])
    passed = (bounds[1:-1] - bounds[0] < u * (bounds[-1] - bounds[0])).sum(axis=0)
    chosen = np.take_along_axis(values, passed[np.newaxis], axis=0)[0]
    return np.where((np.diff(bounds, axis=0) > 0).all(axis=0), chosen, np.nan)
