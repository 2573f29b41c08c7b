"""Unavailability against time."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._watch import probing, warns_once
from fastrel.display.text import heading, shortened
from fastrel.equivalence import Study
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.availability import Maintained
from fastrel.plot import style
from fastrel.plot.arguments import Design, axis_unit, check_top, designs_to_draw
from fastrel.plot.bands import POINTS, curve_bands, is_spread, shade, share_of
from fastrel.plot.curves import given_times
from fastrel.system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastrel.uncertainty import Spread

_POINTS = 400
_INTERVALS = 4  # of the longest, by default
_MOST_TESTS = 2000
_AROUND_A_TEST = np.r_[-1e-9, np.geomspace(1e-9, 1e-4, 2), np.geomspace(1e-3, 0.7, 9)]  # of its interval
_SETTLED = 0.01  # relative to the long run


@warns_once
def availability(
    designs: Any,
    times: Any = None,
    *,
    top: int | None = 6,
    interval: float | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Unavailability against time, with repairs going on, and a dotted line at its level in the long run.

    Parameters
    ----------
    designs : System, repaired part, Study, Spread, or mapping from labels to systems or parts
        What to draw, with a curve for each design. A `Spread` gives the median in a band.
    times : array_like, optional
        The times to draw, in the model's unit of time. The moments around each proof test between them are
        added. By default they span four intervals of the rarest test, or else run until the curves settle.
    top : int or None, default 6
        Of more designs of a study than this, the most available are drawn. None draws all.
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
    >>> curve, level = fr.plot.availability(fr.Inspected(fr.Exponential(rate=5e-6), interval=8760)).lines
    >>> round(float(curve.get_ydata().max()), 4), round(level.get_ydata()[0], 4)
    (0.0429, 0.0216)
    """
    most, share = check_top(top), share_of(designs, interval)
    spread, designs = (designs, designs._study) if is_spread(designs) else (None, designs)
    if not isinstance(designs, Study):
        return draw_unavailability(designs_to_draw(designs, None)[0], times, ax)
    down = designs.availability()["unavailability"].to_numpy()[1:]
    best = [row for row in np.argsort(down, kind="stable").tolist()[:most] if not math.isnan(down[row])]
    note = f"The {len(best)} most available of {len(down):,}" if len(best) < len(down) else ""
    return draw_unavailability(study_designs(designs, sorted(best)), times, ax, note, spread, share)


def study_designs(study: Study, rows: Sequence[int]) -> list[Design]:
    """The original, and the designs in `rows`, which are counted from the first after it."""
    sets, methods = study._labels()[:, 1:]
    improved = [Design(sets[row], methods[row], study._design(row)) for row in rows]
    return [Design("", "original", study.system), *improved]


def draw_unavailability(
    designs: Sequence[Design],
    times: Any,
    ax: "Axes | None",
    note: str = "",
    spread: "Spread | None" = None,
    share: float = 0.9,
) -> "Axes":
    unit, models = axis_unit(designs), [_maintained(design.lifetime) for design in designs]
    levels = [model.unavailability() for model in models]
    grid, logarithmic = _grid(models, levels, times, POINTS if spread else _POINTS)
    if spread:
        bands = curve_bands(spread, designs, "unavailability", np.append(grid, math.inf), share)
        levels, bands = bands.ends[1, :, -1].tolist(), bands._replace(ends=bands.ends[..., :-1])
        _, heights, highest = bands.ends
    else:
        heights = highest = np.array([model.unavailability(grid) for model in models])
    ax = style.axes(ax, *style.size_with_legend([design.label for design in designs] + ["long run"]))
    looks = iter(style.line_styles([design[:2] for design in designs if design.label != "original"]))
    lines = []
    for index, (design, values, level) in enumerate(zip(designs, heights, levels, strict=True)):
        if design.label == "original":
            look: dict[str, Any] = {"color": ax.xaxis.label.get_color(), "linewidth": 2.2}
        elif len(designs) == 1:
            look = {"color": style.COLOURS[0], "linewidth": 2}
        else:
            marks = grid[0] + np.ptp(grid) * (np.arange(6) + (index * 0.382 % 1)) / 6
            look = {**next(looks), "markevery": np.searchsorted(grid, marks).tolist()}
        label = shortened(design.label or "at each time", style.LONGEST_LABEL)
        lines += ax.plot(grid, values, label=label, **look)
        ax.axhline(level, color=look["color"], linestyle=":", linewidth=1, label="long run")
    if logarithmic:
        ax.set_xscale("log")
    ax.set_xlim(grid[0], grid[-1])
    peaks = [peak for peak in (*highest.max(axis=1), *levels) if peak > 0]
    if peaks and max(peaks) > 30 * min(peaks):
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(min(peaks) / 30, 2 * max(peaks))
    else:
        ax.set_ylim(0, 1.05 * max(peaks, default=1))
    style.label_axes(ax, heading("Time", unit), "Unavailability")
    style.legend(ax, [*lines, ax.lines[1 - 2 * len(designs)]], note)
    if spread:
        shade(ax, lines, bands)
    return ax


def _maintained(life: Lifetime) -> Maintained:
    return life if isinstance(life, Maintained) else System("part", life)


def _grid(
    models: Sequence[Maintained], levels: Sequence[float], times: Any, points: int
) -> tuple[Array, bool]:
    """The times to draw, and whether they suit a logarithmic axis."""
    tests = {each for model in models for each in core.tests_of(model._handle)}
    if times is None:
        if tests:
            end = max(first % interval + _INTERVALS * interval for first, interval, _ in tests)
            end = min(end, _MOST_TESTS / 2 / sum(1 / interval for _, interval, _ in tests))
        else:
            end = max(map(_settling_time, models, levels)) or 1.0
        early = end * np.geomspace(1e-5, 0.1, points * 3 // 20)
        grid, logarithmic = np.union1d(np.linspace(0, end, points), early), False
    else:
        grid, logarithmic = given_times(times)
    start, end = grid[[0, -1]]
    if (count := sum((end - start) / interval for _, interval, _ in tests)) > _MOST_TESTS:
        raise ModelError(f"these times span {count:,.0f} proof tests, and a plot can show {_MOST_TESTS:,}")
    moments = [grid]
    for first, interval, lasting in tests:
        turns = np.arange(math.floor((start - first) / interval), math.ceil((end - first) / interval) + 1)
        for edge in {first, first + lasting}:
            moments.append((edge + interval * np.add.outer(turns, _AROUND_A_TEST)).ravel())
    grid = np.unique(np.concatenate(moments))
    return grid[(grid >= start) & (grid <= end)], logarithmic


@probing()
def _settling_time(model: Maintained, level: float) -> float:
    """A time after which the curve stays near its `level`, or 0 if it is always there."""
    times = np.geomspace(1e-30, 1e30, 601)
    gaps = np.abs(model.unavailability(times) - level)
    away = times[gaps > _SETTLED * (level or gaps.max())]
    return 1.5 * float(away.max(initial=0))
