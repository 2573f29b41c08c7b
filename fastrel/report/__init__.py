"""The report: one HTML page that opens with the answer, and needs no other file."""

import math
import warnings
from importlib import resources
from typing import TYPE_CHECKING

from fastrel import AccuracyWarning, __version__
from fastrel._watch import warns_once
from fastrel.display.markup import Html, join, tag
from fastrel.equivalence import Study
from fastrel.report import sections
from fastrel.report.answer import answer, subject_of
from fastrel.report.comparison import Comparison
from fastrel.report.figures import house_style
from fastrel.report.repaired import RepairedReport
from fastrel.report.subject import Subject

if TYPE_CHECKING:
    from fastrel.uncertainty import Spread

_MOST_WARNINGS = 8
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)


@warns_once
def page(
    study: Study,
    title: str = "",
    time: float | None = None,
    is_tree: bool = False,
    spread: "Spread | None" = None,
    seed: int | None = None,
) -> str:
    """The report on `study`. With a `time`, designs are ranked by their probability of failure at it.

    A `spread` of the study, whose draws come from `seed`, adds intervals.
    """
    with warnings.catch_warnings(record=True) as caught, house_style():
        warnings.simplefilter("always", AccuracyWarning)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser chooses the fonts
        if study.system._handle.repaired and not is_tree:
            report = RepairedReport(study, math.inf if time is None else time)
            sureness, intervals = _intervals(spread, seed, report.subject())
            opening, body = report.opening(sureness), join(intervals, report.body())
        elif study.system.names:
            comparison = Comparison(study, time)
            sureness, intervals = _intervals(spread, seed, subject_of(comparison))
            opening, body = answer(comparison, sureness), join(intervals, sections.body(comparison, is_tree))
        else:
            opening, body = sections.settled(study.system), Html()
    distinct = {(each.category, str(each.message)): None for each in caught}
    for category, message in distinct:
        warnings.warn(message, category, stacklevel=2)
    doubts = [message for category, message in distinct if issubclass(category, AccuracyWarning)]

    unit = study.system.time_unit or "the unit of the model"
    styles = Html(resources.files(__name__).joinpath("page.css").read_text("utf-8"))
    head = tag(
        "head", _HEAD, tag("title", f"Reliability report{title and ': '}{title}"), tag("style", styles)
    )
    main = tag(
        "main",
        tag("p", "Reliability report", join(" · ", tag("bdi", title)) if title else "", class_="kicker"),
        opening,
        _accuracy(doubts),
        body,
        tag("footer", f"Made with fastrel {__version__}. Times are in {unit}."),
    )
    return "<!DOCTYPE html>\n" + tag("html", head, tag("body", main), lang="en") + "\n"


def _intervals(spread: "Spread | None", seed: int | None, subject: Subject) -> tuple[str, str]:
    if spread is None:
        return "", ""
    from fastrel.report.intervals import Intervals  # which brings in scipy.stats

    intervals = Intervals(spread, seed, subject)
    return intervals.opening(), intervals.body()


def _accuracy(messages: list[str]) -> str:
    if not messages:
        return ""
    items = [tag("li", message) for message in messages[:_MOST_WARNINGS]]
    if len(messages) > _MOST_WARNINGS:
        items.append(tag("li", f"and {len(messages) - _MOST_WARNINGS:,} more"))
    return tag("aside", tag("strong", "Some results may be less accurate than usual."), tag("ul", *items))
