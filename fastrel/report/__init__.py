"""The report: one HTML page that opens with the answer, and needs no other file."""

import math
import warnings
from importlib import resources

from fastrel import AccuracyWarning, __version__
from fastrel._watch import warns_once
from fastrel.display.markup import Html, join, tag
from fastrel.equivalence import Study
from fastrel.report import sections
from fastrel.report.answer import answer
from fastrel.report.comparison import Comparison
from fastrel.report.figures import house_style
from fastrel.report.repaired import RepairedReport

_MOST_WARNINGS = 8
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)


@warns_once
def page(study: Study, title: str = "", time: float | None = None, is_tree: bool = False) -> str:
    """The report on `study`. With a `time`, designs are ranked by their probability of failure at it."""
    with warnings.catch_warnings(record=True) as caught, house_style():
        warnings.simplefilter("always", AccuracyWarning)
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser chooses the fonts
        if study.system._handle.repaired and not is_tree:
            report = RepairedReport(study, math.inf if time is None else time)
            opening, body = report.opening(), report.body()
        elif study.system.names:
            comparison = Comparison(study, time)
            opening, body = answer(comparison), sections.body(comparison, is_tree)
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


def _accuracy(messages: list[str]) -> str:
    if not messages:
        return ""
    items = [tag("li", message) for message in messages[:_MOST_WARNINGS]]
    if len(messages) > _MOST_WARNINGS:
        items.append(tag("li", f"and {len(messages) - _MOST_WARNINGS:,} more"))
    return tag("aside", tag("strong", "Some results may be less accurate than usual."), tag("ul", *items))
