"""The tables of a report, laid out for reading."""

import math

import numpy as np
import pandas as pd

from fastrel.display.markup import Html, join, table, tag
from fastrel.display.notebook import parts_tables
from fastrel.display.text import figure, figures, heading, moment, shortened
from fastrel.equivalence.sets import set_label
from fastrel.plot.arguments import Design
from fastrel.plot.curves import Curves
from fastrel.report.comparison import Comparison
from fastrel.report.wording import digits, gain_text, measure_name, multiplied
from fastrel.system import System

FEW_PARTS = 8  # so many are listed under the diagram
_MOST_LEVELS = 9  # side by side
_MOST_ROWS = 40  # of components
_UNREACHABLE = "A dash means that even perfect parts fall short."
_MEASURES = {
    "criticality": "Criticality",
    "birnbaum": "Birnbaum",
    "improvement_potential": "Improvement potential",
    "raw": "RAW",
    "rrw": "RRW",
}


def all_tables(comparison: Comparison, curves: Curves | None) -> Html:
    system = comparison.system
    tables = [_omissions(comparison), _designs(comparison)]
    if curves:
        tables += [_fractiles(comparison), _survival_factors(comparison), _crossings(curves, comparison.unit)]
    tables.append(importance(comparison.importance, system, when(comparison), "probability of failure"))
    if len(system.names) > FEW_PARTS:
        tables.append(titled("Parts", "", parts(comparison), len(system.names)))
    return join(*tables)


def parts(comparison: Comparison) -> Html:
    system = comparison.system
    return parts_tables(system.laws, system.common_cause, _MOST_ROWS, comparison.study.methods)


def when(comparison: Comparison) -> str:
    """The time at which importance is taken, as part of a sentence."""
    if comparison.is_constant or comparison.time == math.inf:
        return ""
    time = f"{comparison.time:,.6g}" if comparison.measure == "risk" else figure(comparison.time)
    return f" at {moment(time, comparison.unit)}"


def titled(title: str, note: str, contents: str, rows: int) -> Html:
    """A table under its heading. A short one is kept on one sheet of paper."""
    explained = tag("p", note, class_="note") if note else ""
    scrolling = tag("div", contents, class_="scroll")
    return tag("div", tag("h3", title), explained, scrolling, class_="short" if rows <= 24 else None)


def _omissions(comparison: Comparison) -> str:
    whole, shown = comparison.full_study, comparison.study
    cuts = [
        f"{which} {kept:,} of the {count:,} {what}"
        for which, what, kept, count in (
            ("the best", "improved sets", len(shown.improve), len(whole.improve)),
            ("the first", "reduced sets", len(shown.reduce or ()), len(whole.reduce or ())),
            ("an even choice of", "levels", len(_levels(comparison)), len(whole.levels)),
        )
        if kept < count and (comparison.measure != "risk" or what == "improved sets")
    ]
    return tag("p", f"The tables hold {' and '.join(cuts)}.") if cuts else ""


def _levels(comparison: Comparison) -> list[int]:
    count = len(comparison.study.levels)
    return [round(place) for place in np.linspace(0, count - 1, min(count, _MOST_LEVELS)).tolist()]


def _keys(design: Design) -> list[str]:
    return [shortened(design.improved, 80), shortened(design.method, 80)]


def _factor_cells(factors: "pd.Series[float]", across: int) -> list[list[str]]:
    cells = [f"{factor:.4f}" if 1e-3 <= factor < 100 else figure(factor, 2) for factor in factors.tolist()]
    return [cells[start : start + across] for start in range(0, len(cells), across)]


def _designs(comparison: Comparison) -> Html:
    measure = measure_name(comparison).capitalize()
    value = "Probability" if comparison.measure == "risk" else heading(measure, comparison.unit)
    header = ["Improved", "Method", value, "Change"]
    values = figures(comparison.values.tolist(), digits(comparison))
    rows = [
        [*_keys(design), values[row], gain_text(comparison, row) if row else ""]
        for row, design in enumerate(comparison.designs)
    ]
    if comparison.fell_back:
        header.append(heading("Mean life", comparison.unit))
        rows = [
            [*row, mean]
            for row, mean in zip(rows, figures(comparison.study.mttf()["mttf"].tolist()), strict=True)
        ]
    note, over = "", None
    if comparison.measure != "risk":
        reduce = comparison.study.reduce
        sets = [shortened(set_label(names), 24) for names in reduce] if reduce else ["Factor"]
        cells = [[""] * len(sets), *_factor_cells(comparison.factors["factor"], len(sets))]
        rows = [row + more for row, more in zip(rows, cells, strict=True)]
        header += sets
        over = ("Factor on the reduced set", len(sets)) if reduce else None
        note = (
            f"The factor multiplies the {multiplied(comparison)} of the "
            f"{'reduced' if reduce else 'improved'} set so that the original system "
            f"has the design’s {measure.lower()}. "
        ) + _UNREACHABLE * bool(comparison.factors["factor"].isna().any())
        measure += ", and the factors that match it" + " (MREF)" * (comparison.measure == "mean")
    marked = [comparison.best] * comparison.helps(comparison.best)
    return titled(measure, note, table(header, rows, 2, over=over, marked=marked, grouped=1), len(rows))


def _fractiles(comparison: Comparison) -> Html:
    study, chosen = comparison.study, _levels(comparison)
    times = study.fractiles()["time"].to_numpy().reshape(-1, len(study.levels))[:, chosen]
    columns = [figures(column) for column in times.T.tolist()]
    rows = [[*_keys(design), *cells] for design, *cells in zip(comparison.designs, *columns, strict=True)]
    header = ["Improved", "Method", *(f"{study.levels[place]:.12g}" for place in chosen)]
    scaled = "" if study.fractile_scale == 1 else f", multiplied by {study.fractile_scale:g}"
    contents = table(header, rows, 2, over=("Survival level", len(chosen)), grouped=1)
    return titled(
        heading("Fractiles", None if scaled else comparison.unit),
        f"The time at which survival falls to each level{scaled}.",
        contents,
        len(rows),
    )


def _survival_factors(comparison: Comparison) -> Html:
    study, chosen = comparison.study, _levels(comparison)
    frame, across = study.sref(), len(study.levels)
    keys = ["improved", "method", "reduced"] if study.reduce else ["improved", "method"]
    labels = frame[keys].iloc[::across].to_numpy().tolist()
    rows = [
        [*(shortened(label, 80) for label in row), *(cells[place] for place in chosen)]
        for row, cells in zip(labels, _factor_cells(frame["factor"], across), strict=True)
    ]
    header = [*map(str.capitalize, keys), *(f"{study.levels[place]:.12g}" for place in chosen)]
    note = "With this factor, the original system falls to the level at the same time as the design does. "
    note += _UNREACHABLE * bool(frame["factor"].isna().any())
    contents = table(header, rows, len(keys), over=("Survival level", len(chosen)), grouped=len(keys) - 1)
    return titled("Factors that match each level (SREF)", note, contents, len(rows))


def _crossings(curves: Curves, unit: str | None) -> str:
    found = sorted(curves.crossings, key=lambda crossing: crossing[2])
    rows = [
        [
            shortened(first.label, 80),
            shortened(second.label, 80),
            figure(time),
            figure(first.lifetime.sf(time)),
        ]
        for first, second, time in found
    ]
    contents = table(["Design", "Other design", heading("Time", unit), "Survival"], rows, 2)
    note = "Where the survival curves of the leading designs cross in their plot."
    return titled("Crossings", note, contents, len(rows)) if rows else ""


def importance(whole: pd.DataFrame, system: System, time: str, risk: str) -> Html:
    best = whole.sort_values("criticality", ascending=False, kind="stable").head(_MOST_ROWS)
    columns = [figures(best[measure].tolist()) for measure in _MEASURES]
    rows = [[shortened(name, 80), *cells] for name, *cells in zip(best["component"], *columns, strict=True)]
    note = (
        f"The {len(best)} most critical of {len(whole):,}. " * (len(best) < len(whole))
        + f"The {risk} would be multiplied by RAW if the component had failed, and divided by "
        + "RRW if it were perfect."
        + " Names in brackets fail together from a common cause." * bool(system.common_cause)
    )
    contents = table(["Component", *_MEASURES.values()], rows, 1)
    return titled(f"Importance{time}", note, contents, len(rows))
