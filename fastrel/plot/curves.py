"""Survival, hazard and density against time."""

import itertools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastrel._errors import ModelError
from fastrel._watch import warns_once
from fastrel.display.text import heading, shortened
from fastrel.equivalence.crossings import crossings, scan_times
from fastrel.equivalence.tables import Array
from fastrel.plot import style
from fastrel.plot.arguments import Design, axis_unit, designs_to_draw
from fastrel.plot.bands import POINTS, Bands, curve_bands, is_spread, shade, share_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

_POINTS = 400
_TITLES = {"sf": "Survival", "cdf": "Probability of failure", "hazard": "Hazard", "pdf": "Density"}
_ORIGINAL = {"linewidth": 2.4, "zorder": 2.5}
_MANY_CURVES = 13  # more curves than this are ranked, and twice as many crossings are not ringed
_LEADING = {"linewidth": 1.9, "markersize": 6, "zorder": 2.4}
_TRAILING = {"linewidth": 0.8, "markersize": 4}


@warns_once
def survival(
    designs: Any,
    times: Any = None,
    *,
    crossings: bool = True,
    top: int | None = 30,
    interval: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Survival against time, with a ring wherever two curves cross.

    Parameters
    ----------
    designs : Study, Spread, mapping from labels to lifetimes, list of lifetimes, or Lifetime
        What to draw, with a curve for each design. A `Spread` gives the median in a band, and no rings.
    times : array_like, optional
        The times to draw, in the model's unit of time. By default they span the fall of every
        curve.
    crossings : bool, default True
        Whether to mark the times at which two survival curves cross.
    top : int or None, default 30
        Of more designs than this, the longest-lived are drawn. None draws all.
    interval : float, optional
        For a `Spread`, the share of the draws that a band holds. By default, 0.9.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
    >>> [line.get_label() for line in fr.plot.survival(study).lines]
    ['original', 'pump: hot', 'pump: cold']
    """
    share = share_of(designs, interval)
    if not is_spread(designs):
        return draw_curves("sf", curves_of(*designs_to_draw(designs, top), times, crossings), ax)
    curves = curves_of(*designs_to_draw(designs._study, top), times, False, POINTS)
    return draw_curves("sf", curves, ax, curve_bands(designs, curves.designs, "sf", curves.grid, share))


@warns_once
def hazard(
    designs: Any, times: Any = None, *, crossings: bool = True, top: int | None = 30, ax: "Axes | None" = None
) -> "Axes":
    """Hazard against time, with a tick wherever two survival curves cross.

    Parameters
    ----------
    designs, times, crossings, top, ax
        As for `fastrel.plot.survival`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> ax = fr.plot.hazard(fr.Exponential(mean=100), times=[0, 100])
    >>> ax.lines[0].get_ydata().round(4).tolist()
    [0.01, 0.01]
    """
    return draw_curves("hazard", curves_of(*designs_to_draw(designs, top), times, crossings), ax)


@warns_once
def density(
    designs: Any, times: Any = None, *, crossings: bool = True, top: int | None = 30, ax: "Axes | None" = None
) -> "Axes":
    """The density of failure against time, with a tick wherever two survival curves cross.

    Parameters
    ----------
    designs, times, crossings, top, ax
        As for `fastrel.plot.survival`.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> ax = fr.plot.density(fr.Exponential(mean=100), times=[0, 100])
    >>> ax.lines[0].get_ydata().round(4).tolist()
    [0.01, 0.0037]
    """
    return draw_curves("pdf", curves_of(*designs_to_draw(designs, top), times, crossings), ax)


class Curves(NamedTuple):
    """What the plots of some designs against time have in common."""

    designs: Sequence[Design]
    note: str
    grid: Array
    logarithmic: bool
    crossings: list[tuple[Design, Design, float]]  # of their survival curves, within the grid


def curves_of(
    designs: Sequence[Design],
    note: str = "",
    times: Any = None,
    crossings: bool = True,
    points: int = _POINTS,
) -> Curves:
    grid, logarithmic = _spanning(designs, points) if times is None else given_times(times)
    found = _survival_crossings(designs, grid) if crossings and len(designs) > 1 else []
    return Curves(designs, note, grid, logarithmic, found)


def draw_curves(quantity: str, curves: Curves, ax: "Axes | None", bands: Bands | None = None) -> "Axes":
    designs, note, grid, logarithmic, found = curves
    unit = axis_unit(designs)
    heights = bands.ends[1] if bands else [getattr(design.lifetime, quantity)(grid) for design in designs]
    ax = style.axes(ax, *style.size_with_legend([design.label for design in designs]))
    improved = [design[:2] for design in designs if not _is_original(design)]
    styles = iter(style.line_styles(improved))
    lines = []
    for index, (design, values) in enumerate(zip(designs, heights, strict=True)):
        if _is_original(design):
            look: dict[str, Any] = {"color": ax.xaxis.label.get_color(), **_ORIGINAL}
        elif len(designs) == 1:
            look = {"color": style.COLOURS[0], "linewidth": 2}
        else:  # markers are staggered, so that they tell apart even curves that coincide
            step = max(1, len(grid) // 6)
            look = {**next(styles), "markevery": (int(step * (index * 0.382 % 1)), step)}
        lines += ax.plot(grid, values, label=shortened(design.label, style.LONGEST_LABEL), **look)
    if logarithmic:
        ax.set_xscale("log")
    if grid[0] < grid[-1]:
        ax.set_xlim(grid[0], grid[-1])
    _fit_heights(ax, quantity, np.concatenate(bands.ends) if bands else np.array(heights))
    if bands:
        shade(ax, lines, bands)
    if len(designs) > _MANY_CURVES:
        lines = _leaders_first(lines, designs, grid)
    if found:
        lines += _mark_crossings(ax, quantity, [(time, first.lifetime.sf(time)) for first, _, time in found])
    is_rate = quantity in ("hazard", "pdf")
    style.label_axes(
        ax, heading("Time", unit), heading(_TITLES[quantity], unit if is_rate else None, is_rate)
    )
    if any(design.label for design in designs):
        style.legend(ax, lines, note)
    return ax


def _leaders_first(lines: "list[Line2D]", designs: Sequence[Design], grid: Array) -> "list[Line2D]":
    """The lines in the order of their survival curves from the top, with the first few brought forward."""
    order = np.argsort([design.lifetime.cdf(grid).sum() for design in designs], kind="stable").tolist()
    for rank, index in enumerate(order):
        if not _is_original(designs[index]):
            lines[index].set(**_LEADING if rank < 5 else _TRAILING)
    return [lines[index] for index in order]


def _is_original(design: Design) -> bool:
    return design.label == "original"


def given_times(times: Any) -> tuple[Array, bool]:
    """The times in order, and whether they were spaced for a logarithmic axis."""
    try:
        grid = np.unique(np.asarray(times, dtype=float))
    except (TypeError, ValueError) as error:
        raise ModelError(f"times must be numbers: {error}") from None
    if len(grid) < 2 or not np.isfinite(grid).all():
        raise ModelError("times must hold at least two different times, all finite")
    return grid, bool(grid[0] > 0 and grid[-1] > 30 * grid[len(grid) // 2 - 1] and len(grid) > 3)


def _spanning(designs: Sequence[Design], points: int) -> tuple[Array, bool]:
    """Times over which every curve falls, and whether they spread so far as to need a logarithmic axis."""
    marks = []
    for design in designs:
        life = design.lifetime
        if not life._handle.is_lifetime:
            raise ModelError("a system that is repaired or not coherent has no life to span: give times")
        first, last = life.sf(0.0), life.sf(math.inf)
        if first - last > 1e-9 * first:
            marks.append(life.isf(last + (first - last) * np.array([0.99, 0.5, 0.03])))
    if not marks:
        return np.linspace(0, 1, points), False
    early, middle, late = np.clip(marks, 1e-300, 1e300).T
    if late.max() > 30 * middle.min():
        return np.geomspace(max(early.min(), 1e-6 * middle.min()), late.max(), points), True
    return np.linspace(0, late.max(), points), False


def _fit_heights(ax: "Axes", quantity: str, curves: Array) -> None:
    finite = np.where(np.isfinite(curves), curves, 0)
    if quantity == "sf":
        if finite.min() < 0.5:
            ax.set_ylim(0, 1.02)
        return
    highest = finite.max()
    if quantity != "cdf" and ax.get_xscale() == "log" and highest > 0:
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(max(finite[finite > 0].min(), 1e-12 * highest) / 2, 2 * highest)
    elif highest > 0:
        # A pole at either end of a life would flatten the rest, so the axis stops short of it.
        edge = max(1, finite.shape[1] // 25)
        inner = finite[:, edge:-edge].max(initial=0)
        has_pole = np.isinf(curves).any() and 0 < 2 * inner < highest
        ax.set_ylim(0, 2 * inner if has_pole else 1.05 * highest)


def _survival_crossings(designs: Sequence[Design], grid: Array) -> list[tuple[Design, Design, float]]:
    """Each pair of designs whose survival curves cross within the span of `grid`, with the time."""

    def scan(design: Design) -> Array:
        times = np.clip(scan_times(design.lifetime), grid[0], grid[-1])
        return times[times > 0]

    scans = [(design, scan(design)) for design in designs if design.lifetime._handle.is_lifetime]
    return [
        (first, second, time)
        for (first, ours), (second, theirs) in itertools.combinations(scans, 2)
        for time in crossings(first.lifetime, second.lifetime, np.union1d(ours, theirs)).tolist()
    ]


def _mark_crossings(ax: "Axes", quantity: str, points: list[tuple[float, float]]) -> "list[Line2D]":
    times, levels = np.array(points).T
    look: dict[str, Any] = {
        "color": ax.xaxis.label.get_color(),
        "zorder": 3,
        "label": "survival curves cross",
    }
    if quantity == "sf" and len(points) <= 2 * _MANY_CURVES:
        return ax.plot(times, levels, "o", fillstyle="none", markersize=8, markeredgewidth=1.1, **look)
    if len(points) > 2 * _MANY_CURVES:
        look |= {"markeredgewidth": 0.5, "alpha": 0.5, "zorder": 1}
    return ax.plot(times, np.full(len(times), 0.02), "|", transform=ax.get_xaxis_transform(), **look)
