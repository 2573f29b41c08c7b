"""Sobol' indices: the share of a result's variance that each source of uncertainty accounts for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.stats import sobol_indices

from fastrel._checks import level, suggestion
from fastrel._errors import ModelError
from fastrel._watch import warn_inaccurate
from fastrel.equivalence import Method, Study
from fastrel.equivalence.methods import distinct_labels
from fastrel.equivalence.sets import set_label
from fastrel.equivalence.tables import Array, Columns
from fastrel.structure.names import name_set
from fastrel.uncertainty.summary import unit_of

_NOISE = 1e-8  # relative, or absolute for a factor: a result that varies by less has no variance but rounding
_GROUPS = 8
# An index is doubted if its error is this large, and also this many times what n draws of a mild result give.
_LARGE_ERROR, _HEAVY_TAIL = 0.1, 5


def indices(passes: Iterator[list[Array]], wanted: NDArray[np.bool_], are_factors: bool) -> Columns:
    """The columns for the `wanted` rows, each with a row for each source.

    Each pass is a sample of `Sampler.crossed`: a result by row and draw; or that and its complement.
    """
    first = next(passes)
    is_complement = (first[0][wanted] > 0.5).mean(axis=1, keepdims=True) > 0.5  # which has the digits

    def chosen(results: list[Array]) -> Array:
        return np.where(is_complement, results[-1][wanted], results[0][wanted])

    a, b = chosen(first), chosen(next(passes))
    unit, is_finite = unit_of(np.hstack([a, b])), np.isfinite([a, b]).all(axis=(0, 2))
    with np.errstate(all="ignore"):
        a, b = a / unit, b / unit
        varies = np.std([a, b], axis=(0, 2)) > _NOISE * np.maximum(
            abs(a.mean(axis=1)), are_factors / unit[:, 0]
        )
        found = []
        for results in passes:
            is_finite &= np.isfinite(mixed := chosen(results) / unit).all(axis=1)
            found.append([*_shares(a, b, mixed), *_errors(a, b, mixed)])
    if not is_finite.all():
        warn_inaccurate(
            f"{np.sum(~is_finite):,} of {len(a):,} results have no Sobol' indices: no variance is finite, "
            "since some draws are infinite, unreachable or cannot be computed"
        )
    columns = np.where(is_finite & varies, found, math.nan).transpose(1, 2, 0).reshape(4, -1)
    if (worst := np.nanmax(columns[2:], initial=0)) > max(_LARGE_ERROR, _HEAVY_TAIL / math.sqrt(a.shape[1])):
        warn_inaccurate(
            f"a Sobol' index has an error of {worst:.2g} or more, since a few of the draws hold most of its "
            "result's variance; take more draws"
        )
    return dict(zip(("first_order", "total", "first_order_error", "total_error"), columns, strict=True))


def _shares(a: Array, b: Array, mixed: Array) -> Array:
    """The first-order and total index of one source. SciPy needs two or more, so it gets this twice."""
    results = {"f_A": a.copy(), "f_B": b.copy(), "f_AB": np.array([mixed, mixed])}  # SciPy 1.11 changes them
    found = sobol_indices(func=results, n=a.shape[1])
    return np.reshape([found.first_order, found.total_order], (2, -1, 2))[..., 0]


def _errors(a: Array, b: Array, mixed: Array) -> Array:
    """Those of `_shares`, by leaving out a group of draws at a time: one draw may hold most of a variance."""
    if a.shape[1] <= (groups := _GROUPS):
        return np.full((2, len(a)), math.nan)
    samples = [x.reshape(len(x) * groups, a.shape[1] // groups) for x in (a, b, mixed)]
    variances = np.var(samples[:2], axis=(0, 2)).reshape(-1, groups)
    parts = _shares(*samples).reshape(2, -1, groups) * variances
    others = 1 - np.eye(groups)
    without = (parts[..., np.newaxis] * others).sum(axis=2) / (variances[..., np.newaxis] * others).sum(
        axis=1
    )
    errors: Array = without.std(axis=2) * math.sqrt(groups - 1)
    return errors


def narrowed(study: Study, improved: Any, method: Any, reduced: Any, at: Any) -> Study:
    """The study with only the designs and the levels that those rows of a table need; None is all of them."""
    labels, changes = distinct_labels(study.methods), dict[str, Any]()
    if method == "original" and improved is not None and improved != "":
        raise ModelError(f"the original has no improved set, such as {improved!r:.60}")
    if improved == "" or method == "original":
        return study._with(improve=(), methods=(), **({} if at is None else {"levels": (level(at),)}))
    if improved is not None:
        changes["improve"] = (_one_set("improved", improved, study.improve),)
    if reduced is not None:
        own = changes.get("improve", study.improve)
        changes["reduce" if study.reduce else "improve"] = (
            _one_set("reduced", reduced, study.reduce or own),
        )
    if method is not None:
        known = study.methods if isinstance(method, Method) else labels
        if method not in known:
            raise ModelError(
                f"the study has no method {method!r:.60}; it has {', '.join(['original', *labels])}"
            )
        changes["methods"], labels = (study.methods[known.index(method)],), [labels[known.index(method)]]
    if at is not None:
        changes["levels"] = (level(at),)
    return study._with(**changes, _layout={"methods": labels})


def _one_set(argument: str, given: Any, sets: Any) -> tuple[str, ...]:
    by_label: dict[str, tuple[str, ...]] = {set_label(names): names for names in sets}
    if isinstance(given, str) and given in by_label:
        return by_label[given]
    wanted = name_set(given)
    for names in by_label.values():
        if set(names) == set(wanted):
            return names
    raise ModelError(
        f"the study has no {argument} set {given!r:.60}{suggestion(set_label(wanted), by_label)}"
    )
