"""Plots as SVG inside the page."""

import io
import re
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from fastrel._extras import require
from fastrel.display.markup import Html, join, tag
from fastrel.display.shapes import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDTH = 8.4  # inches
_STYLE = {
    "svg.fonttype": "none",  # text stays text: searchable, and in any script that the browser has
    "svg.hashsalt": "fastrel",  # so that the same model gives the same bytes
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.limits": (-4, 7),
    **dict.fromkeys(["text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"], INK),
}


def house_style() -> AbstractContextManager[None]:
    """Settings for matplotlib that replace the user's own while a report is made."""
    context: AbstractContextManager[None] = require("matplotlib.style", "The report").context(
        ["default", _STYLE]
    )
    return context


def plotted(draw: "Callable[[Axes], object]", height: float, caption: str) -> Html:
    """A figure of that `height` in inches, which `draw` fills."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(_WIDTH, height), layout="constrained")
    draw(figure.subplots())
    file = io.StringIO()
    figure.savefig(file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    start = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', file.getvalue())
    assert start
    body = file.getvalue()[start.end() :]
    # Each plot numbers its elements alike, but an id must be unique in the page.
    prefix = f"p{zlib.crc32(body.encode()):x}-"
    body = re.sub(r"<[^>]*>", lambda found: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", found[0]), body)
    svg = Html(f'<svg {start[1]} class="plot" role="img" aria-label="{join(caption)}">{body}')
    return tag("figure", svg, tag("figcaption", caption))
