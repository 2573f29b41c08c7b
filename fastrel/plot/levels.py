"""Equivalence factors against the survival level."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel.display.text import shortened
from fastrel.equivalence import Study
from fastrel.plot import style
from fastrel.plot.arguments import check_top, design_label, study_table
from fastrel.plot.bars import draw_factors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ["improved", "method", "reduced"]


def factors(study: Any, *, top: int | None = 30, ax: "Axes | None" = None) -> "Axes":
    """The survival equivalence factor against the level: a line for each design and reduced set.

    A line has a gap where no factor exists. Availability equivalence factors have no level, and are bars.

    Parameters
    ----------
    study : Study or DataFrame
        A study, or any rows of its `sref()` or `aref()` table. A study of repaired parts gives the last.
    top : int or None, default 30
        Of more lines than this, the first are drawn. None draws all.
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
    >>> fr.plot.factors(study).get_ylabel()
    'Factor on the improved parts'
    """
    most = check_top(top)
    is_repaired = isinstance(study, Study) and study.system._handle.repaired
    if is_repaired or "unavailability" in getattr(study, "columns", ()):
        return draw_factors(study_table(study, Study.aref, _KEYS, "factor"), most, ax)
    table = study_table(study, Study.sref, [*_KEYS, "level"], "factor")
    groups = table.groupby(_KEYS, sort=False)
    drawn = [(tuple(map(str, key)), rows) for _, (key, rows) in zip(range(most), groups, strict=False)]
    reduced = {key[2] for key, _ in drawn}
    paired = all(improved == names for (improved, _, names), _ in drawn)
    labels = []
    for (improved, method, names), rows in drawn:
        label = design_label(improved, method) + ("" if paired or len(reduced) == 1 else f", by {names}")
        labels.append(
            shortened(label, style.LONGEST_LABEL) + " (unreachable)" * int(rows["factor"].isna().all())
        )

    ax = style.axes(ax, *style.size_with_legend(labels))
    looks = style.line_styles([(repr(key[::2]), key[1]) for key, _ in drawn])
    lines = []
    for (_, rows), label, look in zip(drawn, labels, looks, strict=True):
        levels, values = rows.sort_values("level")[["level", "factor"]].to_numpy(float).T
        lines += ax.plot(levels, values, label=label, markevery=max(1, len(levels) // 12), **look)
    values = np.concatenate([line.get_ydata() for line in lines])
    ax.set_ylim(0, 1.04 * values[np.isfinite(values)].max(initial=1))
    ax.set_xlim(0, 1)
    ax.axhline(1, color="#888888", linewidth=0.8, zorder=1)
    parts = "the improved parts" if paired else "the reduced parts" if len(reduced) > 1 else reduced.pop()
    style.label_axes(ax, "Survival level", f"Factor on {shortened(parts, 30)}")
    style.legend(ax, lines, f"The first {most} of {groups.ngroups:,}" if groups.ngroups > most else "")
    return ax
