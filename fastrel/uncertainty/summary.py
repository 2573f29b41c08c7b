"""What the draws of a table come to: means, quantiles, and the chance of being best. No draw is left out."""

import math

import numpy as np
from numpy.typing import NDArray

from fastrel._checks import number
from fastrel._errors import ModelError
from fastrel.equivalence.tables import Array, Columns
from fastrel.uncertainty.solving import UNREACHABLE

_TIE = 1e-9  # relative: results closer than their own accuracy are equal
_NUMBERS_AT_ONCE = 1 << 18


def check_interval(interval: object) -> float:
    share = number("interval", interval)
    if not 0 < share <= 1:
        hint = f"; write {share / 100:g}" if 1 < share < 100 else ""
        raise ModelError(f"interval must be a share of the draws, above 0 and at most 1, not {share:g}{hint}")
    return share


def summary(draws: Array, interval: float, lean: Array | None = None) -> Columns:
    """The columns for rows of draws. They are factors if they have a `lean`, as `Drawn` describes it."""
    step = max(_NUMBERS_AT_ONCE // draws.shape[1], 1)
    rising = np.zeros(len(draws), dtype=bool) if lean is None else lean > 0
    parts = [
        _summary(draws[i : i + step], interval, rising[i : i + step]) for i in range(0, len(draws) or 1, step)
    ]
    names = ["mean", "low", "median", "high", "standard_error", *["reachable"] * (lean is not None)]
    return {name: np.concatenate([part[i] for part in parts]) for i, name in enumerate(names)}


def _summary(draws: Array, interval: float, rising: NDArray[np.bool_]) -> Array:
    unreachable = draws == UNREACHABLE
    ranked = np.sort(np.where(unreachable & rising[:, np.newaxis], math.nan, draws))  # NaN sorts last
    with np.errstate(invalid="ignore"):
        quantiles = [_quantile(ranked, p) for p in ((1 - interval) / 2, 0.5, (1 + interval) / 2)]
        mean, error = _mean(draws)
    columns = np.array([mean, *quantiles, error, 1 - unreachable.mean(axis=1)])
    columns[columns == UNREACHABLE] = math.nan
    columns[:, np.isnan(draws).any(axis=1)] = math.nan  # what cannot be computed has no rank
    return columns


def _quantile(ranked: Array, p: float) -> Array:
    """NumPy's, but for infinite draws, which that would turn into NaN."""
    whole, part = divmod(round(p * (ranked.shape[1] - 1), 9), 1)
    below, above = ranked[:, int(whole)], ranked[:, int(whole) + (part > 0)]
    return np.where(below == above, below, below + part * (above - below))


def unit_of(draws: Array) -> Array:
    """A power of two for each row, in which its squares neither overflow nor underflow."""
    largest = np.abs(draws).max(axis=1, keepdims=True, initial=0)
    unit: Array = np.ldexp(1.0, np.frexp(np.where(np.isfinite(largest), largest, 1))[1] - 1)
    return unit


def _mean(draws: Array) -> tuple[Array, Array]:
    """With its standard error, as if the draws were independent. Those of Sobol' do better, as a rule."""
    unit = unit_of(draws)
    scaled = draws / unit
    mean, error = (
        np.array([scaled.mean(axis=1), scaled.std(axis=1, ddof=1) / math.sqrt(draws.shape[1])]) * unit.T
    )
    return mean, np.where(mean == math.inf, math.inf, error)


def chances(goods: Array, bads: Array | None = None) -> Columns:
    """How often each row is the greatest. If `goods` are probabilities, `bads` are their complements."""
    # The smaller of two complements has the digits.
    merits = goods if bads is None else np.where(np.fmax.reduce(goods) > 0.5, -bads, goods)
    best = np.fmax.reduce(merits)
    wins = merits >= best * (1 - _TIE * np.sign(best))
    shares = np.where(np.isnan(goods).any(axis=1, keepdims=True), math.nan, wins / wins.sum(axis=0))
    return dict(zip(("chance", "standard_error"), _mean(shares), strict=True))
