"""Descriptions of a system or a study in HTML. They compute no result, so that showing one is quick."""

import itertools
from collections.abc import Iterable, Mapping, Sequence

from fastrel.display.defined_laws import named_definitions
from fastrel.display.diagram import block_diagram
from fastrel.display.markup import Html, join, table, tag
from fastrel.display.svg import svg
from fastrel.display.text import counted, shortened
from fastrel.display.upkeep import in_words
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.formula import Definition
from fastrel.lifetimes.laws import as_typed
from fastrel.structure.common_cause import CommonCause
from fastrel.structure.node import Structure

_MOST_ROWS = 12
_STYLE = Html(".fastrel .words{text-align:left;white-space:pre-wrap}.fastrel table{margin:.5em 0}")


def system_html(
    structure: Structure, laws: Mapping[str, Lifetime], groups: Sequence[CommonCause], unit: str | None
) -> Html:
    diagram = block_diagram(structure, groups, laws=laws)
    return tag(
        "div",
        tag("style", _STYLE),
        tag(
            "p",
            tag("strong", "System"),
            f" of {counted(len(laws), 'component')}",
            f", with times in {unit}" if unit else "",
        ),
        svg(diagram.block),
        tag("p", tag("small", " ".join(diagram.notes))) if diagram.notes else "",
        parts_tables(laws, groups, _MOST_ROWS, unit=unit),
        class_="fastrel",
    )


def study_html(designs: int, settings: Mapping[str, str], system: str) -> Html:
    """A study of so many `designs`, followed by `system`, the HTML of its system."""
    tables = "mttf(), fractiles(), survival(times), sref(), mref(), crossings(), availability(), aref()"
    rows = [
        tag("tr", tag("th", key, class_="words"), tag("td", value, class_="words"))
        for key, value in settings.items()
    ]
    return tag(
        "div",
        tag("p", tag("strong", "Study"), f" of {counted(designs, 'design')} and the original"),
        tag("table", *rows),
        tag("p", tag("small", f"Its tables: {tables}")),
        Html(system),
        class_="fastrel",
    )


def first_few(items: Iterable[str], count: int) -> str:
    """The start of a list of `count` items."""
    shown = [shortened(item, 80) for item in itertools.islice(items, _MOST_ROWS)]
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


def parts_tables(
    laws: Mapping[str, Lifetime],
    groups: Sequence[CommonCause],
    most: int,
    methods: Sequence[object] = (),
    unit: str | None = None,
) -> Html:
    """The lifetimes of the components and any common causes, in at most so many rows each.

    A defined law goes by its name there. Its formula follows, as do those of the laws in `methods`.
    """
    defined = named_definitions([laws, groups, methods])

    def short(x: object) -> str:
        if isinstance(x, Lifetime) and x._kind == "system" and len(names := x._arguments()["laws"]) > 4:
            return f"a system of {counted(len(names), 'component')}"
        text = repr(x)
        for definition, name in defined.items():
            text = text.replace(definition.call(), name)
        return shortened(text, 300)

    def limited(header: tuple[str, str], rows: Iterable[tuple[str, str]], count: int) -> Html:
        rest = [(f"and {count - most:,} more", "")] if count > most else []
        return table(header, [*itertools.islice(rows, most), *rest], 2)

    parts = ((shortened(name, 200), in_words(law, short, unit)) for name, law in laws.items())
    causes = ((f"CC {number}", short(group)) for number, group in enumerate(groups, 1))
    formulas = ((shortened(name, 200), _formula(definition)) for definition, name in defined.items())
    return join(
        limited(("Component", "Lifetime"), parts, len(laws)),
        limited(("Common cause", "Model"), causes, len(groups)) if groups else "",
        limited(("Law", "Formula"), formulas, len(defined)) if defined else "",
    )


def _formula(definition: Definition) -> str:
    start, end = (each if isinstance(each, str) else as_typed(each) for each in definition.support)
    support = f", for t from {start} to {end}" if "support" in definition.keywords() else ""
    return " ".join(f"{definition.role.replace('_', ' ')} = {definition.text}{support}".split())
