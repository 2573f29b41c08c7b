"""Numbers as people type them into a sheet: with a decimal point or comma, in groups, or as percentages."""

import datetime
import re
from collections.abc import Iterable

from fastrel._errors import ModelError

_PLAIN = str.maketrans({"\u2212": "-", "\u2019": "'", "\xa0": " ", "\u202f": " ", "\u2009": " ", "．": "."})
_NUMERAL = re.compile(
    r"""(?P<sign>[+-]?)
    (?P<whole>\d*+|[1-9]\d{0,2}(?P<group>[., '])\d{3}(?:(?P=group)\d{3})*)
    (?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>\d*+))?
    (?:[eE](?P<exponent>[+-]?\d{1,4}))?
    (?P<percent>\ ?%)?""",
    re.VERBOSE,
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200: twelve hundred, or one and a fifth?


def decimal_mark(cells: Iterable[object], delimiter: str) -> str:
    """The decimal mark that `cells` use: a point, a comma, or "" if that cannot be told.

    Only a value such as 1,200 or 1.200 needs it. Where no other cell shows the mark, it is a
    point, except between semicolons: those are the sign of a country that groups with points.
    """
    marks = set()
    for cell in cells:
        if isinstance(cell, str):
            text = cell.translate(_PLAIN)
            numeral = _NUMERAL.fullmatch(text)
            if numeral and numeral["fraction"] and not needs_mark(cell):
                marks.add(numeral["mark"])
    if not marks:
        return "" if delimiter == ";" else "."
    return marks.pop() if len(marks) == 1 else ""


def needs_mark(cell: object) -> bool:
    """Whether the value of `cell` depends on the sheet's decimal mark."""
    return isinstance(cell, str) and _EITHER_WAY.fullmatch(cell.translate(_PLAIN)) is not None


def is_number(cell: object) -> bool:
    """Whether `cell` is meant as a number, even an ambiguous one."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    numeral = _NUMERAL.fullmatch(cell.translate(_PLAIN))
    return bool(numeral and (numeral["whole"] or numeral["fraction"]))


def read_number(cell: object, mark: str) -> float:
    """The number in `cell`, in a sheet whose decimal mark is `mark`."""
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ModelError(
            f"the spreadsheet made this a date or time ({cell}); format it as a number and retype it"
        )
    if cell == "":
        raise ModelError("the cell is empty")
    text = str(cell).translate(_PLAIN)
    numeral = _NUMERAL.fullmatch(text)
    if not numeral or not (numeral["whole"] or numeral["fraction"]):
        raise ModelError(f"{text[:60]!r} is not a number")
    if numeral["mark"] != mark and needs_mark(cell):
        whole, fraction = numeral["sign"] + numeral["whole"], numeral["fraction"]
        raise ModelError(
            f"{text!r} is ambiguous: write {whole}{fraction} if the {numeral['mark']!r} separates "
            f"thousands, or {whole}{mark or numeral['mark']}{fraction}0 if it is the decimal mark"
        )
    digits = numeral["whole"].replace(numeral["group"] or " ", "")
    exponent = int(numeral["exponent"] or 0) - (2 if numeral["percent"] else 0)
    return float(f"{numeral['sign']}0{digits}.{numeral['fraction'] or 0}e{exponent}")
