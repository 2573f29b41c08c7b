"""What follows the answer: the diagram and the plots, then the tables."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from fastrel import ModelError, plot
from fastrel.display.diagram import block_diagram
from fastrel.display.markup import Html, join, tag
from fastrel.display.svg import svg
from fastrel.display.text import change, counted
from fastrel.equivalence.sets import set_label
from fastrel.plot.arguments import Design
from fastrel.plot.bars import bar_inches, draw_gains
from fastrel.plot.curves import Curves, curves_of, draw_curves
from fastrel.report import html_tables
from fastrel.report.comparison import Comparison
from fastrel.report.figures import plotted
from fastrel.report.wording import METHOD_WORDS, measure_name, multiplied, risk_change
from fastrel.system import System

_MOST_BARS, _MOST_EVENTS, _MOST_CURVES = 30, 15, 6


def body(comparison: Comparison, is_tree: bool) -> Html:
    leaders = comparison.order[:_MOST_CURVES]
    designs = [comparison.designs[row] for row in (0, *leaders)]
    parts = [
        section(
            f"The system of {counted(len(comparison.system.names), 'component')}",
            _diagram(comparison, is_tree),
        ),
        section("What each design gains", *_gains(comparison)),
    ]
    curves = None if comparison.measure == "risk" else curves_of(designs)
    if curves:
        parts.append(section("The leading designs over time", *_life_curves(curves)))
        parts.append(section("How much better the parts must be", *_factors(comparison, leaders)))
    elif not comparison.is_constant and 0 < comparison.time < math.inf:
        parts.append(section("The leading designs over time", _risk_curves(designs, comparison.time)))
    if comparison.importance["criticality"].notna().any():
        parts.append(section("Which components matter", _importance(comparison)))
    return join(*parts, section("Tables", html_tables.all_tables(comparison, curves)))


def settled(system: System) -> Html:
    """The whole report on a system without components."""
    return tag(
        "header",
        tag("h1", f"The probability of failure is {system.cdf(0.0):.0f}"),
        tag(
            "p",
            "House events or constants settle the outcome, so no component can change it and there is "
            "nothing to improve.",
            class_="lead",
        ),
    )


def section(title: str, *contents: str) -> Html:
    return tag("section", tag("h2", title), *contents)


def optional_section(title: str, contents: Callable[[], list[str]]) -> Html:
    """A section, or the reason why it cannot be had: the rest of the page holds without it."""
    try:
        return section(title, *contents())
    except ModelError as error:
        return section(title, tag("p", f"This is left out: {error}.", class_="note"))


def _diagram(comparison: Comparison, is_tree: bool) -> Html:
    system = comparison.system
    marked = comparison.names(comparison.best) if comparison.helps(comparison.best) else ()
    parts = html_tables.parts(comparison) if len(system.names) <= html_tables.FEW_PARTS else ""
    return join(diagram(system, marked, is_tree), parts)


def diagram(system: System, marked: tuple[str, ...], is_tree: bool) -> Html:
    block, notes = block_diagram(system.structure, system.common_cause, marked, system.laws)
    caption = ["The system works while a path from left to right does."]
    if is_tree:
        caption.append("The fault tree’s OR gates are drawn in series, and its AND gates in parallel.")
    if any(box.look == "marked" for box in block.boxes):
        caption.append("A heavy outline marks what the best design improves.")
    zoom = 1.3 if block.width < 500 and block.height < 300 else 1.0
    return tag("figure", svg(block, zoom), tag("figcaption", " ".join(caption + notes)))


def _gains(comparison: Comparison) -> list[Html]:
    improved, method = comparison.study._labels()
    table = pd.DataFrame({"improved": improved, "method": method, "gain": comparison.gains})
    measure, in_risk = measure_name(comparison), comparison.measure == "risk"
    title = (
        "Times less likely to fail" if in_risk else f"{measure.capitalize()} as a multiple of the original’s"
    )
    shown = comparison.order[:_MOST_BARS]
    sets = len({comparison.names(row) for row in shown})
    which = (
        "each design"
        if len(shown) == comparison.full_study._count - 1
        else f"the best {counted(len(shown), 'design')}"
    )
    figure = plotted(
        lambda ax: draw_gains(
            table.iloc[sorted(shown)], title, risk_change if in_risk else change, len(shown), ax
        ),
        bar_inches(len(shown) + 0.7 * sets * (sets < len(shown))),
        f"The change in the {measure} under {which}: one method, applied to one set of components.",
    )
    kinds = dict.fromkeys(method._kind for method in comparison.study.methods)
    return [figure, tag("dl", *(join(tag("dt", kind), tag("dd", METHOD_WORDS[kind][1])) for kind in kinds))]


def _life_curves(curves: Curves) -> list[Html]:
    crossing = " Where two curves cross, the better design depends on how long the mission is."
    captions = {
        "sf": "Survival: the probability that the system still works." + crossing * bool(curves.crossings),
        "hazard": "Hazard: the failure rate of a system that still works.",
        "pdf": "Density: when the failures happen.",
    }
    return [
        plotted(partial(draw_curves, quantity, curves), 3.6 if quantity == "sf" else 2.7, caption)
        for quantity, caption in captions.items()
    ]


def _risk_curves(designs: list[Design], time: float) -> Html:
    return plotted(
        partial(draw_curves, "cdf", curves_of(designs, times=np.linspace(0, time, 400), crossings=False)),
        3.6,
        "The probability that the system is in a failed state.",
    )


def _factors(comparison: Comparison, leaders: list[int]) -> list[Html]:
    table = comparison.study.sref()
    rows_each = len(table) // (len(comparison.designs) - 1)
    table = pd.concat([table.iloc[(row - 1) * rows_each : row * rows_each] for row in leaders])
    if comparison.study.reduce:
        table = table[table["reduced"] == set_label(comparison.matching(comparison.best)[0])]
    explanation = (
        f"An equivalence factor is the number by which the {multiplied(comparison)} of some components "
        "must be multiplied for the original system to match a design. The further it is from 1, the better "
        "the parts must be. It depends on where the two are matched: in the mean life, or at the time when "
        "their survival has fallen to a given level."
    )
    caption = "The factors that match the leading designs. High levels are early in life."
    if table["factor"].isna().any():
        caption += " Where a point is missing, even perfect parts fall short."
    return [tag("p", explanation), plotted(lambda ax: plot.factors(table, ax=ax), 3.4, caption)]


def _importance(comparison: Comparison) -> Html:
    return plotted(
        lambda ax: plot.importance(comparison.importance, top=_MOST_EVENTS, ax=ax),
        bar_inches(min(len(comparison.importance), _MOST_EVENTS)),
        f"The share of the original system’s probability of failure{html_tables.when(comparison)} "
        "that would go if the component were perfect.",
    )
