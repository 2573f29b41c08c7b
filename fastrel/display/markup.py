"""HTML in which all text is escaped, unless it is marked as `Html`."""

import html
from collections.abc import Iterable, Sequence

from fastrel.display.text import printable


class Html(str):
    """Text that is markup already."""


def join(*pieces: str) -> Html:
    return Html("".join(p if isinstance(p, Html) else html.escape(printable(p)) for p in pieces))


def tag(name: str, *children: str, **attributes: object) -> Html:
    """An element. In the name of an attribute `_` stands for a hyphen, and a final one is dropped."""
    written = ""
    for key, value in attributes.items():
        if value is not None:
            text = f"{value:g}" if isinstance(value, float) else str(value)
            written += f' {key.rstrip("_").replace("_", "-")}="{join(text)}"'
    return Html(f"<{name}{written}>{join(*children)}</{name}>")


def listed(names: Sequence[str], most: int = 6) -> Html:
    """Users' names within a sentence: "a, b and c"."""
    words: list[str] = [tag("bdi", name) for name in names[: most if len(names) == most else most - 1]]
    if len(words) < len(names):
        words.append(f"{len(names) - len(words):,} more")
    commas = [piece for word in words[:-1] for piece in (", ", word)][1:]
    return join(*commas, " and " if commas else "", words[-1])


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    words: int,
    *,
    over: tuple[str, int] | None = None,
    marked: Iterable[int] = (),
    grouped: int = 0,
) -> Html:
    """A table whose first columns hold `words`, and the others numbers.

    `over` is a heading for so many of the last columns. The `marked` rows stand out. No rule is drawn
    between rows that agree in the first `grouped` columns.
    """

    def cells(kind: str, row: Sequence[str]) -> list[Html]:
        return [tag(kind, cell, class_="words" if i < words else None) for i, cell in enumerate(row)]

    head = [tag("tr", *cells("th", header))]
    if over:
        gap = tag("td", colspan=len(header) - over[1])
        head.insert(0, tag("tr", gap, tag("th", over[0], colspan=over[1]), class_="over"))
    body, previous, chosen = [], None, set(marked)
    for index, row in enumerate(rows):
        kinds = ["marked"] * (index in chosen) + ["same"] * (grouped > 0 and row[:grouped] == previous)
        body.append(tag("tr", *cells("td", row), class_=" ".join(kinds) or None))
        previous = row[:grouped]
    return tag("table", tag("thead", *head), tag("tbody", *body), class_="wide" if len(header) > 9 else None)
