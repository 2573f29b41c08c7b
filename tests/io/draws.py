"""The draws of a model's own uncertainty, and their comparison with SciPy's distributions."""

import math

import numpy as np
from scipy import stats

import fastrel as fr

N = 1024


def draws(model):
    return fr.propagate(model, n=N, rng=1).draws()


def by_factor(factor, *, mean=None, median=None, level=0.95):
    sigma = math.log(factor) / stats.norm.ppf(level)
    return stats.lognorm(sigma, scale=median or mean * math.exp(-(sigma**2) / 2))


def follows(values, distribution):
    """Sobol points put one draw in each of N equal slices of probability."""
    return np.abs(np.sort(distribution.cdf(values)) * N - np.arange(N) - 0.5).max() <= 0.5 + 1e-6


def independent(first, second):
    return abs(stats.spearmanr(first, second).statistic) < 0.05
