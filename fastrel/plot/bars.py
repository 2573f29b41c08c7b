"""Rankings as horizontal bars. Each bar carries its own label, so colour is never needed to read it."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.display.text import change, ems, figure, moment, shortened
from fastrel.equivalence import Study
from fastrel.plot import style
from fastrel.plot.arguments import check_top, design_label, study_table, table_of
from fastrel.plot.bands import is_spread, meaning, opened, percent, share_of, whiskers
from fastrel.system import System

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_SHADES = (style.COLOURS[0], "#7dbde3", "#123f5e", "#9aa5b1", "#c4def0")  # of methods, apart in lightness
_MEASURES = {
    "birnbaum": "Birnbaum importance",
    "criticality": "Criticality",
    "fussell_vesely": "Fussell–Vesely importance",
    "raw": "Risk achievement worth",
    "rrw": "Risk reduction worth",
    "improvement_potential": "Improvement potential",
    "barlow_proschan": "Barlow–Proschan importance",
}


def gain(
    study: Any, *, top: int | None = 30, interval: float | None = None, ax: "Axes | None" = None
) -> "Axes":
    """The gain in MTTF of each design as bars, grouped by improved set, with the best set first.

    Parameters
    ----------
    study : Study, Spread or DataFrame
        A study, or any rows of its `mttf()` table. A `Spread` gives the median, with a whisker.
    top : int or None, default 30
        Of more designs than this, the best are drawn. None draws all.
    interval : float, optional
        For a `Spread`, the share of the draws that a whisker holds. By default, 0.9.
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
    >>> [round(float(bar.get_width()), 3) for bar in fr.plot.gain(study).patches]  # beyond a gain of 1
    [1.0, 0.5]
    """
    most, share, note = check_top(top), share_of(study, interval), ""
    if is_spread(study):
        note = meaning(study, share)
        study = study.mttf(interval=share, values="gain").rename(columns={"median": "gain"})
    table = study_table(study, Study.mttf, ["improved", "method"], "gain")
    return draw_gains(table, "MTTF as a multiple of the original’s", change, most, ax, note)


def draw_gains(
    table: "pd.DataFrame",
    title: str,
    worded: Callable[[float], str],
    most: int,
    ax: "Axes | None",
    note: str = "",
) -> "Axes":
    """With a `note` on what they mean, the table's low and high are drawn too."""
    designs = table[table["method"] != "original"]
    if designs["gain"].isna().all():
        raise ModelError("there is no gain to plot: it needs a design, and an original MTTF that is finite")
    best = designs.sort_values("gain", ascending=False, kind="stable").head(most)
    methods = list(best["method"].unique())
    places: list[float] = []
    gains, labels, colours, ticks = [], [], [], {}
    groups = list(best.groupby("improved", sort=False))
    for improved, rows in groups:
        first = places[-1] + (1.7 if len(best) > best["improved"].nunique() else 1) if places else 0
        ticks[first] = str(improved)
        for offset, (method, value) in enumerate(zip(rows["method"], rows["gain"], strict=True)):
            places.append(first + offset)
            gains.append(value)
            labels.append(f"{worded(value)}  {shortened(str(method), 30)}")
            colours.append(_SHADES[methods.index(method) % len(_SHADES)])
    ends = np.concatenate([rows[["low", "high"]] for _, rows in groups]) if note else None
    ax = _bars(ax, places, gains, 1, labels, colours, ticks, ends, note)
    cut = f" (the best {most} of {len(designs):,} designs)" if len(designs) > most else ""
    style.label_axes(ax, title + cut, "Improved set", grid="x")
    return ax


def draw_factors(table: "pd.DataFrame", title: str, most: int, ax: "Axes | None", note: str) -> "Axes":
    """The first rows of an aref table. If it is a Spread's, the `note` says what its whiskers mean."""
    first = table.head(most)
    ticks = {
        place: design_label(str(improved), str(method)) + ("" if reduced == improved else f", by {reduced}")
        for place, (improved, method, reduced) in enumerate(first[["improved", "method", "reduced"]].values)
    }
    values, statuses = first["factor"].tolist(), first.get("status", ["none"] * len(first))
    labels = [
        str(status).replace("_", " ") if math.isnan(value) else figure(value, 3)
        for value, status in zip(values, statuses, strict=True)
    ]
    ends = first[["low", "high"]].to_numpy() if "reachable" in first else None
    if ends is not None:
        labels = list(map(_median_label, values, first["reachable"]))
    ax = _bars(ax, list(ticks), values, 0, labels, [style.COLOURS[0]] * len(values), ticks, ends, note)
    cut = f" (the first {most} of {len(table):,})" if len(table) > most else ""
    style.label_axes(ax, title + cut, "", grid="x")
    return ax


def _median_label(factor: float, reachable: float) -> str:
    if math.isnan(reachable):
        return "not computable"
    words = [figure(factor, 2)] * (not math.isnan(factor))
    return ", ".join(words + [f"unreachable in {percent(1 - reachable)}"] * (reachable < 1))


def importance(
    system: Any,
    t: float | None = None,
    *,
    measure: str = "criticality",
    top: int | None = 30,
    ax: "Axes | None" = None,
) -> "Axes":
    """The components by one measure of importance as bars, the most important first.

    Parameters
    ----------
    system : System, Study or DataFrame
        A system, a study of one, or any rows of its `importance(t)` table.
    t : float, optional
        The time, in the model's unit of time. Only a table needs none.
    measure : str, default "criticality"
        "birnbaum", "criticality", "fussell_vesely", "raw", "rrw", "improvement_potential" or
        "barlow_proschan".
    top : int or None, default 30
        Of more components than this, the most important are drawn. None draws all.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import fastrel as fr
    >>> laws = {"pump": fr.Exponential(mean=500), "valve": fr.Exponential(mean=100)}
    >>> ax = fr.plot.importance(fr.System(fr.series("pump", "valve"), laws), t=50)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['valve', 'pump']
    """
    most = check_top(top)
    if not isinstance(measure, str) or measure not in _MEASURES:
        hint = suggestion(str(measure), _MEASURES)
        raise ModelError(f"measure must be one of {', '.join(_MEASURES)}, not {measure!r:.60}{hint}")
    title = _MEASURES[measure]
    system = system.system if isinstance(system, Study) else system
    if isinstance(system, System):
        if t is None:
            raise ModelError("the importance of a system's components needs a time t")
        unit = system.time_unit
        system = system._importance(t, quick=measure not in ("fussell_vesely", "barlow_proschan"))
        title += " in the long run" if t == math.inf else f" at {moment(f'{float(t):.6g}', unit)}"
    table = table_of(system, ["component", measure], "a System or its importance(t) table")
    best = table.sort_values(measure, ascending=False, kind="stable").head(most)
    values = best[measure].tolist()
    labels = ["undefined" if math.isnan(value) else figure(value, 3) for value in values]
    ticks = dict(enumerate(map(str, best["component"])))
    ax = _bars(ax, list(ticks), values, 0, labels, [style.COLOURS[0]] * len(values), ticks)
    style.label_axes(
        ax, title + (f" (the top {most} of {len(table):,})" if len(table) > most else ""), "", grid="x"
    )
    return ax


def _bars(
    ax: "Axes | None",
    places: Sequence[float],
    values: Sequence[float],
    base: float,
    labels: Sequence[str],
    colours: Sequence[str],
    ticks: dict[Any, str],
    ends: Any = None,
    note: str = "",
) -> "Axes":
    """Bars from `base` to each value. One that is infinite is hatched, and runs past all the others.

    `ends` has the low and the high of a whisker for each, which the `note` explains.
    """
    names = [shortened(name, 36) for name in ticks.values()]
    ax = style.axes(ax, 7 + 0.1 * max(map(ems, names)), bar_inches(places[-1] + 1 + (ends is not None)))
    lengths = np.array(values, dtype=float) - base
    reaches = np.array([lengths, *(() if ends is None else opened(*(ends.T - base)))])
    span = float(np.abs(reaches[np.isfinite(reaches)]).max(initial=0)) or 1.0
    shown = np.nan_to_num(reaches, posinf=1.15 * span, neginf=-1.15 * span)
    shown[1:][reaches[1:] == -math.inf] = -base  # no factor is below 0
    drawn = shown[0]
    bars = ax.barh(places, drawn, left=base, height=0.78, color=colours)
    for bar, place, length, end, label in zip(bars, places, lengths, shown.max(axis=0), labels, strict=True):
        if math.isinf(length):
            bar.set(hatch="///", edgecolor="white")
        ax.annotate(
            label,
            (base + max(end, 0), place),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize="small",
            **style.literal(label),
        )
    low, high = min(shown.min(), 0), max(shown.max(), span / 100)
    if ends is not None:
        whiskers(ax, places, base + reaches[1], base + reaches[2], (0, base + high))
        ax.set_title(note, loc="right", fontsize="small")
    room = 0.03 + 0.022 * max(map(ems, labels))  # for the labels, as a share of the bars' width
    ax.set_xlim(base + 1.05 * low, base + high + room * (high - low))
    ax.set_ylim(places[-1] + 0.8, -0.8)
    ax.set_yticks(list(ticks), names, **style.literal("".join(names)))
    ax.tick_params(axis="y", length=0)
    ax.ticklabel_format(axis="x", useOffset=False)
    if low < 0:
        ax.axvline(base, color="#888888", linewidth=0.8)
    return ax


def bar_inches(rows: float) -> float:
    """The height of a figure with so many rows of bars."""
    return 0.9 + 0.2 * max(rows, 4)
