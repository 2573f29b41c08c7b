"""The distributions and the functions that a file can name, and the check that reading and writing share."""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fastrel._errors import ModelError
from fastrel.io.error_factor import check_factor
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.variates import Array, Deviate, JointNormal, Source, Variate

SCIPY = "scipy.stats."
# The keys of each of `families`, in the order of its arguments. Those of a histogram are lists.
FAMILY_KEYS = {
    "lognormal": ("mu", "sigma"),
    "normal": ("mean", "std"),
    "uniform": ("low", "high"),
    "gamma": ("shape", "scale"),
    "beta": ("alpha", "beta"),
    "histogram": ("bounds", "weights"),
}
FACTOR_KEYS = ("mean", "error_factor", "level")
_ROUNDING = 1e-6  # of a correlation


@cache
def functions() -> dict[str, tuple[Callable[..., Any], int]]:
    """Each with the number of its arguments."""
    from scipy.special import expit

    names = "add subtract multiply divide power minimum maximum negative reciprocal sqrt exp log"
    found = {name: (getattr(np, name), getattr(np, name).nin) for name in names.split()}
    return found | {"expit": (expit, 1), "clip": (np.clip, 3), "item": (operator.getitem, 2)}


def scipy_family(name: str) -> tuple[Any, list[str]]:
    """A continuous distribution of SciPy, and its shape parameters."""
    from scipy import stats

    family = vars(stats).get(name)
    if not isinstance(family, stats.rv_continuous):
        raise ModelError(f"scipy.stats has no continuous distribution {name!r:.60}")
    return family, (family.shapes or "").replace(",", " ").split()


def check_source(source: Source) -> None:
    """Refuses one whose own parameters are out of range, as far as they are constants."""
    if isinstance(source, Deviate) and source.family is families.lognormal_by_factor:
        check_factor(*source.arguments[1:])
    if any(isinstance(each, Variate) for each in source.arguments):
        return
    with np.errstate(all="ignore"):
        if isinstance(source, JointNormal) and not _is_covariance(np.array(source.covariance)):
            raise ModelError("a covariance must be symmetric, and have no negative eigenvalue")
        medians = source.drawn(np.full((source.dimensions, 1), 0.5), *source.arguments)
    if not all(map(math.isfinite, np.ravel(medians))):
        raise ModelError(f"{source} is no distribution, since its own parameters are out of range")


def _is_covariance(matrix: Array) -> bool:
    deviations = np.sqrt(np.abs(np.diag(matrix)))
    units = np.where(deviations > 0, deviations, 1)
    scaled = matrix / units / units[:, np.newaxis]
    return bool(abs(scaled - scaled.T).max() <= _ROUNDING and np.linalg.eigvalsh(scaled)[0] >= -_ROUNDING)
