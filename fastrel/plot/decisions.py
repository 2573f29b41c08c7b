"""The cost-benefit front, and the surface of two factors."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._errors import ModelError
from fastrel._watch import probing
from fastrel.display.text import heading, shortened, span, wrapped
from fastrel.equivalence.methods import check_factor
from fastrel.equivalence.surface import UNREACHABLE, FactorSurface
from fastrel.plot import style
from fastrel.plot.arguments import table_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEAREST_LABELS = 0.045  # as a share of the axes; so at most about 30 points along a front are named
_SMALLEST_SHARE = 0.05  # a factor that lengthens life is followed to 20 times its least useful value


def front(designs: Any, *, ax: "Axes | None" = None) -> "Axes":
    """The cost-benefit front as steps: the best value that each budget buys.

    Points are numbered by their place in the table and named in the legend, as far as there is room.

    Parameters
    ----------
    designs : DataFrame
        The table of `best_designs`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Exponential(mean=100))
    >>> options = [("pump", fr.Hot(), 10), ("pump", fr.Reduce(0.8), 20), ("pump", fr.Cold(), 30)]
    >>> fr.plot.front(fr.best_designs(pump, options)).lines[0].get_xdata().tolist()
    [0.0, 10.0, 30.0]
    """
    value = "unavailability" if "unavailability" in getattr(designs, "columns", ()) else "value"
    table = table_of(designs, ["design", "cost", value], "the table of best_designs")
    table = table.reset_index(drop=True).sort_values("cost", kind="stable")
    points = table[["cost", value]].to_numpy(float, copy=True)
    endless = np.isinf(points[:, 1])
    if endless.any():  # drawn above the rest, and named as infinite
        finite = points[~endless, 1]
        points[endless, 1] = finite.max() + 0.2 * (np.ptp(finite) or finite.max() or 1) if len(finite) else 1
    shares = (points - points[0]) / np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    named = [len(points) - 1]
    for row in reversed(range(len(points) - 1)):
        if math.dist(shares[row], shares[named[0]]) >= _NEAREST_LABELS or endless[row + 1]:
            named.insert(0, row)
    labels = [
        "\n     ".join(wrapped(f"#{table.index[row]}  {table['design'].iloc[row]}", style.LONGEST_LABEL, 2))
        + " (infinite)" * int(endless[row])
        for row in named
    ]

    ax = style.axes(ax, *style.size_with_legend("\n".join(labels).split("\n")))
    size = 5 if len(points) <= 60 else 2
    ax.plot(*points.T, "o-", drawstyle="steps-post", color=style.COLOURS[0], markersize=size, linewidth=1.3)
    handles = []
    for row, label in zip(named, labels, strict=True):
        place = tuple(points[row])
        ax.annotate(
            f"#{table.index[row]}", place, (-3, 3), textcoords="offset points", ha="right", size="small"
        )
        handles += ax.plot([], [], linestyle="none", label=label)
    ax.margins(0.06, 0.08)
    ax.ticklabel_format(axis="y", useOffset=False)
    unit = designs.attrs.get("time_unit")
    title = heading("MTTF", unit) if unit else "Value (MTTF, or survival at the mission time)"
    style.label_axes(ax, "Cost", title if value == "value" else "Unavailability")
    if value != "value" and 0 < 30 * points[:, 1].min() < points[:, 1].max():
        ax.set_yscale("log")
    note = f"{len(named)} of {len(points):,} designs" if len(named) < len(points) else ""
    style.legend(ax, handles, note, handlelength=0, handletextpad=0)
    return ax


@probing()  # a part that hardly matters has an ill-determined factor, but any that is found is on the curve
def surface(surface: Any, known: Mapping[Any, float] | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """The pairs of factors that just reach a target, and the region that passes it.

    Parameters
    ----------
    surface : FactorSurface
        The result of `factor_surface`.
    known : mapping from names to float, optional
        For a surface of more than two components, the factors of all but two.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
    >>> fr.plot.surface(fr.factor_surface(system, 0.8, reduce=["a", "b"])).get_xlabel()
    'Factor on the hazard of a'
    """
    if not isinstance(surface, FactorSurface):
        raise ModelError(f"this plot takes the result of factor_surface, not {surface!r:.60}")
    factors = surface._for_names("known", {} if known is None else known, check_factor)
    free = [name for name in surface.names if name not in factors]
    if len(free) != 2:
        raise ModelError(f"this plot needs two free factors, not {len(free)}: known must give all the others")
    (across, up), space = free, surface._space
    fixed = {name: space.factor(name, factor) for name, factor in factors.items()}
    top = space.share((up,), fixed | {across: 0.0})
    if math.isnan(top):
        raise ModelError(UNREACHABLE)
    if space.surplus(fixed) >= 0:
        raise ModelError("the system already meets the target, so no improvement lies on the surface")

    bottom = _SMALLEST_SHARE * top if up in space.inverted else 0.0
    low, high = np.nan_to_num([space.share((across,), fixed | {up: y}) for y in (1.0, bottom)])
    xs = low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 81)) ** 2  # closer together at the ends
    ys = np.nan_to_num([space.share((up,), fixed | {across: x}) for x in xs.tolist()])
    outline = {across: np.r_[0, 0, xs, high], up: np.r_[0, ys[0], ys, 0]}
    ax = style.axes(ax, 7.2, 4.6)
    for name, scale, limit in ((across, ax.set_xscale, ax.set_xlim), (up, ax.set_yscale, ax.set_ylim)):
        if name in space.inverted:
            least = _SMALLEST_SHARE * outline[name].max()
            outline[name] = 1 / np.maximum(outline[name], 1e-6 * least)
            scale("log")
            limit(1, 1 / least)
        else:
            limit(0, 1.06)
    x, y = outline.values()
    colour = style.COLOURS[0]
    handles = [
        *ax.plot(x[2:-1], y[2:-1], color=colour, linewidth=2, label="just reaches the target"),
        *ax.fill(x, y, color=colour, alpha=0.15, linewidth=0, label="passes it"),
        *ax.plot(1, 1, "o", color=ax.xaxis.label.get_color(), clip_on=False, label="the parts as they are"),
    ]
    style.label_axes(ax, *(f"Factor on the {surface.on} of {shortened(name, 30)}" for name in free))
    life = span(f"{surface._life:.4g}", surface._system.time_unit)
    style.legend(ax, handles, f"Target: {surface._goal} {life}", handlelength=2)
    return ax
