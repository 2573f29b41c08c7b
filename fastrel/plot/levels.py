"""Equivalence factors against the survival level."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel.display.text import shortened
from fastrel.equivalence import Study
from fastrel.plot import style
from fastrel.plot.arguments import check_top, design_label, study_table
from fastrel.plot.bands import ENDS, Bands, is_spread, meaning, shade, share_of
from fastrel.plot.bars import draw_factors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KEYS = ["improved", "method", "reduced"]


def factors(
    study: Any, *, top: int | None = 30, interval: float | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The survival equivalence factor against the level: a line for each design and reduced set.

    A line has a gap where no factor exists. Availability equivalence factors have no level, and are bars.

    Parameters
    ----------
    study : Study, Spread or DataFrame
        A study, or any rows of its `sref()` or `aref()` table. A study of repaired parts gives the last.
        A `Spread` or its table gives the median in a band, with an arrow at an end that is not finite.
    top : int or None, default 30
        Of more lines than this, the first are drawn. None draws all.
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
    >>> fr.plot.factors(study).get_ylabel()
    'Factor on the improved parts'
    """
    most, share = check_top(top), share_of(study, interval)
    note, model = meaning(study, share), study._study if is_spread(study) else study
    is_repaired = isinstance(model, Study) and model.system._handle.repaired
    if is_spread(study):
        study = (study.aref if is_repaired else study.sref)(interval=share)
    columns = getattr(study, "columns", ())
    if is_repaired or "unavailability" in columns:
        title = "Factor that matches the availability"
        return draw_factors(study_table(study, Study.aref, _KEYS, "factor"), title, most, ax, note)
    if "reachable" in columns and "level" not in columns:  # of aref or of mref, which look alike
        return draw_factors(study_table(study, Study.aref, _KEYS, "factor"), "Factor", most, ax, note)
    table = study_table(study, Study.sref, [*_KEYS, "level"], "factor")
    groups = table.groupby(_KEYS, sort=False)
    drawn = [(tuple(map(str, key)), rows) for _, (key, rows) in zip(range(most), groups, strict=False)]
    reduced = {key[2] for key, _ in drawn}
    paired = all(improved == names for (improved, _, names), _ in drawn)
    labels = []
    for (improved, method, names), rows in drawn:
        label = design_label(improved, method) + ("" if paired or len(reduced) == 1 else f", by {names}")
        lack = " (mostly unreachable)" if np.any(rows.get("reachable", 0) > 0) else " (unreachable)"
        labels.append(shortened(label, style.LONGEST_LABEL) + lack * int(rows["factor"].isna().all()))

    ax = style.axes(ax, *style.size_with_legend(labels))
    looks = style.line_styles([(repr(key[::2]), key[1]) for key, _ in drawn])
    lines = []
    for (_, rows), label, look in zip(drawn, labels, looks, strict=True):
        levels, values = rows.sort_values("level")[["level", "factor"]].to_numpy(float).T
        lines += ax.plot(levels, values, label=label, markevery=max(1, len(levels) // 12), **look)
    banded = ENDS if "reachable" in table else []
    ends = [[rows.sort_values("level")[end].to_numpy() for _, rows in drawn] for end in banded]
    values = np.concatenate([line.get_ydata() for line in lines] + [each for end in ends for each in end])
    ax.set_ylim(0, 1.04 * values[np.isfinite(values)].max(initial=1))
    ax.set_xlim(0, 1)
    if banded:
        lines += shade(ax, lines, Bands(ends, note))
    ax.axhline(1, color="#888888", linewidth=0.8, zorder=1)
    parts = "the improved parts" if paired else "the reduced parts" if len(reduced) > 1 else reduced.pop()
    style.label_axes(ax, "Survival level", f"Factor on {shortened(parts, 30)}")
    style.legend(ax, lines, f"The first {most} of {groups.ngroups:,}" if groups.ngroups > most else "")
    return ax
