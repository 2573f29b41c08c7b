"""The tables of a `Spread`, with no more digits than its draws support: the last one shown may be off."""

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# The standard error of a normal's 5% point is this many times its distance from the median, over √n.
_QUANTILE_ERROR = 1.3
_NOISE = 1e-8  # relative: a smaller spread is the solver's own error


def supported_digits(frame: "pd.DataFrame", n: int, most: int = 6) -> dict[str, list[int]]:
    """The significant digits of each mean, quantile and share. What does not vary has the `most`."""
    errors = {name: frame["standard_error"].to_numpy() for name in ("mean", "chance") if name in frame}
    if "reachable" in frame:
        errors["reachable"] = np.sqrt(frame["reachable"] * (1 - frame["reachable"]) / n).to_numpy()
    if "median" in frame:
        with np.errstate(invalid="ignore"):
            below, above = np.diff(frame[["low", "median", "high"]].to_numpy()).T
        gaps = {"low": below, "median": (below + above) / 2, "high": above}
        errors |= {name: _QUANTILE_ERROR * gap / math.sqrt(n) for name, gap in gaps.items()}
    return {
        name: [_digits(value, error, most) for value, error in zip(frame[name], column, strict=True)]
        for name, column in errors.items()
    }


def _digits(value: float, error: float, most: int) -> int:
    if not 0 < abs(value) < math.inf:
        return 1
    nines = -math.floor(math.log10(1 - value)) if 0.9 < value < 1 else 0  # so as not to round to 1
    if error <= _NOISE * min(abs(value), 10.0**-nines if nines else math.inf):
        return max(most, nines)
    known = math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1 if error < math.inf else 0
    return max(2, nines, min(known, 6 + nines))


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def rounded(frame: "pd.DataFrame", n: int) -> "pd.DataFrame":
    """Any table of `n` draws, for reading."""
    columns = {
        name: list(map(significant, frame[name], digits))
        for name, digits in supported_digits(frame, n).items()
    }
    if "standard_error" in frame:
        errors = frame["standard_error"]
        size = frame["mean" if "mean" in frame else "chance"]
        is_noise = errors < _NOISE * np.minimum(abs(size), abs(1 - size)) / math.sqrt(n)
        columns["standard_error"] = [significant(error, 2) for error in errors.mask(is_noise, 0)]
    for name in {"first_order", "total"} & set(frame):
        errors = frame[f"{name}_error"]
        decimals = [-math.floor(math.log10(min(error, 0.1))) if error > 1e-3 else 3 for error in errors]
        for column in (name, f"{name}_error"):
            columns[column] = [
                round(x, places) + 0 for x, places in zip(frame[column], decimals, strict=True)
            ]
    return frame.assign(**columns)
