"""Tables to be read: text, Markdown and LaTeX, with rounded numbers in aligned columns."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import TYPE_CHECKING

from fastrel.display.text import GREEK, printable
from fastrel.io.tables.titled import Table

if TYPE_CHECKING:
    import pandas as pd

# An underscore between two letters marks no emphasis, and is left as it is for those who read the source.
_MARKDOWN = re.compile(r"[\\`*\[\]|$~^&<>]|(?<![^\W_])_|_(?![^\W_])")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_LATEX = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # these would be arguments of the \\ before
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
    }
)
# The letters and signs of formulas, which pdfLaTeX has only in mathematics.
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_SYMBOLS = GREEK | {"ε": "varepsilon", "ϵ": "epsilon", "φ": "varphi", "ϕ": "phi", "ϑ": "vartheta"}
_SYMBOLS |= {"ς": "varsigma", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "∞": "infty", "∆": "Delta"}
_MATHEMATICS = str.maketrans(
    {sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()}
    | {sign: f"$_{plain}$" for sign, plain in zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True)}
    | {sign: f"$^{plain}$" for sign, plain in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-", strict=True)}
    | {"−": "$-$", "′": "$'$"}
    | _LIKE_LATIN
)
_GREEK_WORD = re.compile("[ΆΈ-ΐΪ-ΰϊ-ώἀ-ῼ]")  # an accent shows it, and it needs a Greek font


def number(value: float) -> str:
    """Six significant digits, and more where those would round a probability to 1. NaN is a dash."""
    if math.isnan(value):
        return "-"
    digits = min(16, 3 - math.ceil(math.log10(1 - value))) if 0.9999 < value < 1 else 6
    return f"{value:.{digits}g}"


def display_width(text: str) -> int:
    """The columns that `text` fills on a terminal."""
    if text.isascii():
        return len(text)
    shown = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in shown)


def _grid(
    frame: "pd.DataFrame", escape: Callable[[str], str], numerals: Callable[[list[str]], list[str]] = list
) -> tuple[list[tuple[str, ...]], list[bool]]:
    """The header and rows as cells padded to their column's width, and which columns hold numbers."""
    columns, numeric = [], []
    for name, column in frame.items():
        numeric.append(column.dtype.kind in "fiu")
        if numeric[-1]:
            cells = numerals([number(value) for value in column.tolist()])
        else:
            cells = [escape(printable(str(value))) for value in column.tolist()]
        cells.insert(0, escape(printable(str(name))))
        widths = [display_width(cell) for cell in cells]
        width = max(3, max(widths))
        padded = zip(cells, (" " * (width - own) for own in widths), strict=True)
        columns.append([space + cell if numeric[-1] else cell + space for cell, space in padded])
    return list(zip(*columns, strict=True)), numeric


def _align_points(numerals: list[str]) -> list[str]:
    tails = [len(numeral.lstrip("-0123456789")) if numeral != "inf" else 0 for numeral in numerals]
    longest = max(tails, default=0)
    return [numeral + " " * (longest - tail) for numeral, tail in zip(numerals, tails, strict=True)]


def _text(table: Table) -> str:
    (header, *rows), _ = _grid(table.frame, str, _align_points)
    rule = tuple("-" * display_width(cell) for cell in header)
    lines = [table.title, ""] if table.title else []
    lines += ("  ".join(row).rstrip() for row in (header, rule, *rows))
    return "\n".join(lines) + "\n"


def _markdown_text(text: str) -> str:
    return _MARKDOWN.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), text)


def _markdown(table: Table) -> str:
    (header, *rows), numeric = _grid(table.frame, _markdown_text)
    rule = tuple(
        "-" * (display_width(cell) - 1) + "-:"[right] for cell, right in zip(header, numeric, strict=True)
    )
    lines = [f"### {_markdown_text(table.title)}", ""] if table.title else []
    lines += (f"| {' | '.join(row)} |" for row in (header, rule, *rows))
    return "\n".join(lines) + "\n"


def _latex_text(text: str) -> str:
    text = unicodedata.normalize("NFC", text).translate(_LATEX)
    return re.sub("-(?=-)", "-{}", text if _GREEK_WORD.search(text) else text.translate(_MATHEMATICS))


def _latex_numerals(numerals: list[str]) -> list[str]:
    def typeset(numeral: str) -> str:
        digits, _, exponent = numeral.partition("e")
        if exponent:
            return rf"${digits} \times 10^{{{int(exponent)}}}$"
        return {"-": "--", "inf": r"$\infty$", "-inf": r"$-\infty$"}.get(numeral, numeral)

    return list(map(typeset, numerals))


def _latex(table: Table) -> str:
    grid, numeric = _grid(table.frame, _latex_text, _latex_numerals)
    header, *rows = (" & ".join(row) + r" \\" for row in grid)
    layout = "".join("lr"[right] for right in numeric)
    lines = [
        rf"\begin{{tabular}}{{{layout}}}",
        r"\hline",
        header,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
    ]
    if table.title:
        lines = [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{_latex_text(printable(table.title))}}}",
            *lines,
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


FOR_PEOPLE: dict[str, Callable[[Table], str]] = {"text": _text, "markdown": _markdown, "latex": _latex}
