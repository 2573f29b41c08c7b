"""The intervals of a `Spread`, as bands and whiskers. An unreachable or infinite end is drawn open.

`fastrel.uncertainty` brings in scipy.stats, so it is imported only once there is a `Spread` to draw.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard

import numpy as np

from fastrel._errors import ModelError
from fastrel._extras import loaded
from fastrel.equivalence.tables import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

    from fastrel.uncertainty import Spread

POINTS = 65  # of a band, where a plain curve has 400: each is solved in every draw
ENDS = ["low", "median", "high"]
_NUMBERS_AT_ONCE = 1 << 23


class Bands(NamedTuple):
    ends: Any  # low, median and high; by line; by point
    note: str


def is_spread(given: Any) -> "TypeGuard[Spread]":
    return isinstance(given, loaded("fastrel.uncertainty.spread", "Spread"))


def share_of(given: Any, interval: Any) -> float:
    """The share of the draws that a band holds."""
    if interval is None:
        return 0.9
    if not is_spread(given):
        raise ModelError("interval is for a Spread, as fastrel.propagate gives it")
    from fastrel.uncertainty.summary import check_interval

    return check_interval(interval)


def meaning(given: Any, share: float) -> str:
    """What the marks of a `Spread` stand for, or those of its table, which does not know its interval."""
    if is_spread(given):
        return f"Median and middle {100 * share:.6g}% of {given.n:,} draws"
    return "Median, and low to high"


def percent(share: float) -> str:
    """A share of the draws. It is 0% or 100% only if that is exact."""
    return "under 1%" if 0 < share < 0.01 else "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def curve_bands(
    spread: "Spread", designs: Sequence[Sequence[Any]], quantity: str, times: Array, share: float
) -> Bands:
    """The "sf", "cdf" or "unavailability" of `designs`: the original, then (improved, method, ...) of others.

    They are solved a design and some times at once, which bounds the memory.
    """
    from fastrel.uncertainty.sensitivity import narrowed

    def ends(one: "Spread", some: Array) -> Array:
        if quantity == "unavailability":
            table = one.availability(some, interval=share, values=quantity)
        else:
            table = (one.survival if quantity == "sf" else one.probability)(some, interval=share)
        return table[ENDS].to_numpy().T.reshape(3, -1, len(some))

    step, found = max(1, _NUMBERS_AT_ONCE // (2 * spread.n)), list[Array]()
    for improved, method, *_ in designs[1:] or designs:
        study = narrowed(spread._study, improved, method, None, None)
        one = spread if study._count == spread._study._count else spread._of(study)
        both = np.concatenate([ends(one, times[i : i + step]) for i in range(0, len(times), step)], axis=2)
        found.append(both[:, bool(found) :])
    return Bands(np.concatenate(found, axis=1), meaning(spread, share))


def opened(low: Array, high: Array) -> tuple[Array, Array]:
    """The ends, with an infinity for one that lies among the unreachable draws. NaN is left where both do."""
    below, above = np.isnan(low), np.isnan(high)
    return np.where(below & ~above, -np.inf, low), np.where(above & ~below, np.inf, high)


def shade(ax: "Axes", lines: "Sequence[Line2D]", bands: Bands) -> "list[Line2D]":
    """A band for each line, once the axes have their limits. Returns the legend's entry for open ends."""
    lows, _, highs = bands.ends
    if ax.get_autoscaley_on():
        ax.update_datalim([(ax.get_xlim()[0], y) for y in (np.nanmin(lows), np.nanmax(highs))], updatex=False)
        ax.autoscale_view(scalex=False)
    bottom, top = ax.set_ylim(ax.get_ylim())
    ax.set_title(bands.note, loc="right", fontsize="small")
    alpha, arrows = max(0.05, 0.24 / len(lines) ** 0.5), []
    for line, *ends in zip(lines, lows, highs, strict=True):
        x, colour, (low, high) = np.asarray(line.get_xdata()), line.get_color(), opened(*ends)
        floor, ceiling = np.clip([low, high], bottom, top)
        ax.fill_between(x, floor, ceiling, color=colour, alpha=alpha, linewidth=0)
        edges: dict[str, Any] = {
            "color": colour,
            "linewidth": 0.6,
            "linestyle": line.get_linestyle(),
            "alpha": 0.6,
        }
        ax.plot(x, np.transpose([low, high]), **edges)  # an infinity breaks the line
        known = np.pad(~np.isnan(low), 1)
        if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
            ax.vlines(x[alone], floor[alone], ceiling[alone], color=colour, alpha=0.4, linewidth=4)
        for is_open, edge, marker in ((low == -np.inf, bottom, "v"), (high == np.inf, top, "^")):
            if is_open.any():
                look: dict[str, Any] = {"color": colour, "fillstyle": "none", "clip_on": False, "zorder": 3}
                label = "open end: unreachable or infinite"
                arrows += ax.plot(x[is_open], np.full(is_open.sum(), edge), marker, label=label, **look)
    return arrows[:1]


def whiskers(
    ax: "Axes", places: Sequence[float], low: Array, high: Array, edges: tuple[float, float]
) -> None:
    """A line between the `opened` ends at each place. An open one runs to its edge, and ends in an arrow."""
    colour, rows = ax.xaxis.label.get_color(), np.array(places)
    ax.hlines(rows, np.clip(low, *edges), np.clip(high, *edges), color=colour, linewidth=1)
    for end in (low, high):
        for marker, chosen in (("|", np.isfinite(end)), ("<", end == -np.inf), (">", end == np.inf)):
            if chosen.any():
                x = np.clip(end[chosen], *edges)
                ax.plot(x, rows[chosen], marker, color=colour, markersize=6, clip_on=False)
