"""Names and numbers as a reader sees them."""

import math
import re
import unicodedata
from collections.abc import Sequence

_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_WORD_ENDS = re.compile(r"(?<=[ _-])(?=\S)|(?<=[a-z0-9])(?=[A-Z])")  # also in snake_case and CamelCase
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Unicode names them as TeX does, but for its spelling of lambda.
GREEK = {
    letter: case(unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA"))
    for small in "αβγδεζηθικλμνξοπρστυφχψω"
    for letter, case in ((small, str.lower), (small.upper(), str.capitalize))
}


def printable(text: str) -> str:
    """`text` on one line, with control characters spelled out so that no terminal acts on them."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def shortened(text: str, most: int) -> str:
    """`text` on one line. It loses its middle if need be, since names tend to differ at their ends."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"


def wrapped(text: str, width: int, lines: int) -> tuple[str, ...]:
    """`text` in about that many `lines` of `width` characters, broken between words where it has any."""
    rows = [""]
    for word in _WORD_ENDS.split(shortened(text, width * lines)):
        for start in range(0, len(word), width + 6):
            piece = word[start : start + width + 6]
            if rows[-1] and len((rows[-1] + piece).rstrip()) > width:
                rows.append("")
            rows[-1] += piece
    return tuple(row.rstrip() for row in rows)


def ems(text: str) -> float:
    """A generous width for `text` in any common sans-serif font, in units of the font's size."""

    def width(character: str) -> float:
        if unicodedata.combining(character):
            return 0
        if character in "MWmw@%…" or unicodedata.east_asian_width(character) in "WF":
            return 1
        return 0.38 if character in " .,:;'|!()[]ijltfrI" else 0.74 if character.isupper() else 0.64

    return sum(map(width, text))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def span(number: str, unit: str | None) -> str:
    """A length of time, with its unit if the model has one: "8,760 hours", "1 year"."""
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}" if unit else number


def moment(number: str, unit: str | None) -> str:
    """What follows "at" or "by": "8,760 hours", or without a unit "time 8,760"."""
    return span(number, unit) if unit else f"time {number}"


def per(unit: str) -> str:
    return f"per {unit.removesuffix('s')}"


def heading(quantity: str, unit: str | None, is_rate: bool = False) -> str:
    """The title of an axis or a column: "Time (hours)", "Hazard (per hour)"."""
    return f"{quantity} ({per(unit) if is_rate else unit})" if unit else quantity


def figure(value: float, digits: int = 4) -> str:
    """`value` to that many significant digits, and more where a probability would round to 1."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value in (0, 1):
        return f"{abs(value):.0f}"
    if 0.999 < value < 1:
        digits = min(16, max(digits, 1 - math.floor(math.log10(1 - value))))
    mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
    if -4 < int(exponent) < 7:
        text = f"{value:,.{max(0, digits - 1 - int(exponent))}f}"
    else:
        text = f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return text.replace("-", "−")


def figures(values: Sequence[float], digits: int = 4) -> list[str]:
    """Numbers to set in a column: with the same decimals, if they are of like size."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if not sizes or min(sizes) < max(1e-3, max(sizes) / 300) or max(sizes) >= 1e7:
        return [figure(value, digits) for value in values]
    decimals = max(0, digits - 1 - math.floor(math.log10(max(min(sizes), max(sizes) / 10))))
    return [
        f"{value:,.{decimals}f}".replace("-", "−")
        if math.isfinite(value) and not 0.9999 < value < 1
        else figure(value, digits)
        for value in values
    ]


def change(ratio: float) -> str:
    """A ratio to the original: as a percentage, or as a multiple once it is large."""
    if not ratio < 10:
        return "undefined" if math.isnan(ratio) else f"×{figure(ratio, 3)}"
    percent = 100 * (ratio - 1)
    if abs(percent) < 1e-7:  # within the error of a mean
        return "0%"
    size = f"{abs(percent):.1f}" if abs(percent) >= 1 else figure(abs(percent), 2)
    return f"{'+' if percent > 0 else '−'}{size}%"
