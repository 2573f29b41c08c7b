"""The parameters ranked by their Sobol' indices."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel._errors import ModelError
from fastrel.display.text import ems, shortened, wrapped
from fastrel.plot import style
from fastrel.plot.arguments import check_top, design_label, table_of
from fastrel.plot.bands import is_spread

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_KEYS = ("improved", "method", "reduced", "level", "time")
_BARS = {
    "total": ("total: with its interactions", "#7dbde3"),
    "first_order": ("first order: alone", "#123f5e"),
}


def sensitivity(
    spread: Any,
    table: str | None = None,
    times: float | None = None,
    *,
    improved: Any = None,
    method: Any = None,
    reduced: Any = None,
    level: float | None = None,
    top: int | None = 15,
    ax: "Axes | None" = None,
) -> "Axes":
    """The total and first-order Sobol' index of each parameter for one result, the greatest total first.

    Parameters
    ----------
    spread : Spread or DataFrame
        What `propagate` returns, or the rows of its `sensitivity()` table for one result.
    table, times, improved, method, reduced, level
        The result, as for `Spread.sensitivity`. By default, the original's MTTF or availability.
    top : int or None, default 15
        Of more parameters than this, the greatest are drawn. None draws all.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, those of a new figure that fits.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on. A whisker is one standard error to each side.

    Examples
    --------
    >>> from scipy import stats
    >>> import fastrel as fr
    >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
    >>> spread = fr.propagate(system, {"a.rate": stats.uniform(1, 1), "b.rate": stats.uniform(1, 2)}, rng=1)
    >>> [label.get_text() for label in fr.plot.sensitivity(spread).get_yticklabels()]
    ['b.rate', 'a.rate']
    """
    most, choice = (
        check_top(top),
        {"improved": improved, "method": method, "reduced": reduced, "level": level},
    )
    if not is_spread(spread):
        found = table_of(spread, ["parameter", *_BARS], "a Spread or its sensitivity() table")
        if any(each is not None for each in (table, times, *choice.values())):
            raise ModelError("the result is chosen for a Spread; of a table, give the rows of one result")
        _check_one(found)
        return draw_indices(found, "the variance", most, ax)

    import pandas as pd

    from fastrel.batch.question import MATCHED
    from fastrel.uncertainty.sensitivity import narrowed

    table = spread._usual_table if table is None else table
    spread._question(table, times)
    if table not in MATCHED and improved is None and method is None:
        choice["method"] = "original"
    study = narrowed(spread._study, *choice.values())
    rows = pd.DataFrame(spread._question(table, times, study).keys)
    _check_one(rows[rows["method"] != "original"] if study.improve else rows)  # before the long work
    name = {"fractiles": "fractile"}.get(table, table.upper() if table in ("mttf", *MATCHED) else table)
    return draw_indices(spread.sensitivity(table, times, **choice), f"the variance of the {name}", most, ax)


def _check_one(rows: "pd.DataFrame") -> None:
    if keys := [key for key in _KEYS if key in rows and rows[key].nunique(dropna=False) > 1]:
        raise ModelError(f"the chart is of one result, but these differ in {' and '.join(keys)}: choose one")
    if "parameter" in rows and rows["parameter"].duplicated().any():
        raise ModelError("the chart is of one result, but the table has a parameter more than once")


def draw_indices(table: "pd.DataFrame", what: str, most: int, ax: "Axes | None") -> "Axes":
    if table["total"].isna().all():
        raise ModelError(
            "this result has no Sobol' indices: it does not vary, or is infinite or unreachable in some draws"
        )
    ranked = table.sort_values("total", ascending=False, kind="stable")
    best, rest = ranked.iloc[:most], ranked.iloc[most:]
    names = ["\n".join(wrapped(str(name), 36, 2)) for name in best["parameter"]]
    lines = [name.split("\n") for name in names]
    widest, tallest = max(ems(line) for each in lines for line in each), max(map(len, lines))
    ax = style.axes(ax, 6.4 + 0.13 * widest, index_inches(len(best) * max(1, tallest / 2)))
    places, bars, reach = np.arange(len(best)), [], [0.0, 0.01]
    for offset, (column, (label, colour)) in zip((-0.2, 0.2), _BARS.items(), strict=True):
        values, errors = best[column].to_numpy(), np.asarray(best.get(f"{column}_error", 0.0))
        whisker = {"ecolor": "#888888", "elinewidth": 1}
        bars.append(ax.barh(places + offset, values, 0.4, xerr=errors, color=colour, error_kw=whisker))
        bars[-1].set_label(label)
        for place, value, end in zip(places + offset, values, np.fmax(values + errors, 0), strict=True):
            text = f"{round(value, 2) + 0:.2f}".replace("-", "−")
            ax.annotate(text, (end, place), (4, 0), textcoords="offset points", va="center", size="x-small")
        reach += [np.nanmin(values - errors), np.nanmax(values + errors)]
    ax.set_xlim(1.05 * min(reach), 1.1 * max(reach))
    ax.set_ylim(len(best) - 0.4, -0.6)
    ax.set_yticks(places, names, linespacing=1, **style.literal("".join(names)))
    ax.tick_params(axis="y", length=0)
    title = f"Share of {what}{_result(best.iloc[0])}"
    if len(rest):
        title += f"\nThe top {most} of {len(table):,}; the next has a total of {rest['total'].iloc[0]:.2g}"
    style.label_axes(ax, title, "", grid="x")
    style.legend(ax, bars, loc="lower left", bbox_to_anchor=(0, 1.01), ncols=2, handlelength=1.2)
    return ax


def _result(row: "pd.Series[Any]") -> str:
    """Which one a row is of, as its key columns tell."""
    improved, method, reduced = (row[key] if isinstance(row.get(key), str) else "" for key in _KEYS[:3])
    words = [shortened(design_label(improved, method), 36)] * bool(method)
    words += [f"by {shortened(reduced, 20)}"] * (reduced not in ("", improved))
    words += [f"{key} {row[key]:.6g}" for key in _KEYS[3:] if key in row]
    return f" ({', '.join(words)})" if words else ""


def index_inches(parameters: float) -> float:
    """The height of a chart of so many."""
    return 1.2 + 0.36 * max(parameters, 2)
