"""Which law a row of a parts list has, and which of its cells gives which parameter."""

import re
from collections.abc import Collection
from itertools import chain
from typing import NamedTuple

from fastrel._checks import suggestion
from fastrel._errors import warn
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.cell_units import Dimensions
from fastrel.io.sheets.parts.columns import SKIP, Columns, is_blank
from fastrel.io.sheets.parts.finding import PartsTable
from fastrel.io.sheets.parts.headers import LAW_CLASSES, Header
from fastrel.io.sheets.parts.words import LAWS, LETTERS
from fastrel.io.sheets.sheet import Sheet
from fastrel.io.spelling import find_keyword, find_name
from fastrel.lifetimes import KINDS, Lifetime

_KEYWORDS = {kind: kind for kind in LAW_CLASSES} | {
    re.sub(r"\W", "", word.casefold()): kind for kind, words in LAWS.items() for word in words
}
_TIMES = {"mean", "scale", "location", "low", "high", "interval", "first_test", "duration"}
# The parameters of these laws hold odd powers of time, so their units are converted by a change of clock.
OWN_CLOCK = {"linear_exponential", "modified_weibull", "lindley", "gompertz"}
_EITHER = {"exponential": ("rate", "mean"), "fixed": ("reliability", "unreliability")}
_NEUTRAL = {"location": 0, "gamma": 0, "shape": 1, "beta": 1}  # with these a Weibull law is exponential


class Form(NamedTuple):
    """How a row gives its law. Rows that have the same law and the same empty cells share one."""

    kind: str
    columns: dict[str, list[int]]  # for each parameter that is given; under "mttf", the mean as a check
    dimensions: Dimensions
    unused: list[int]  # those that hold something which the law does not take
    lookalikes: list[tuple[int, str]]  # columns that may be meant for a parameter that is not given
    law: Lifetime | None = None  # if the model file defines it; then the rest is empty


def find_law(word: str) -> str | None:
    return _KEYWORDS.get(find_keyword(re.sub(r"\W", "", word), _KEYWORDS) or "")


def built_in_kind(word: str) -> str | None:
    """The kind of lifetime that `word` spells, in a sheet or in a model file."""
    return find_law(word) or find_keyword(word, KINDS)


def mark_law_column(table: PartsTable, defined: Collection[str]) -> None:
    """A column that holds the names of laws is the law column, whatever its header: Type, say, or Model."""
    named = table.columns("law")
    for column in named if len(named) > 1 else ():  # a Distribution may also be of goods
        words = {as_text(row.cells[column]) for row in table.rows}
        if not any(find_law(word) or find_name(word, defined) for word in words):
            table.headers[column] = Header()
    if named:
        return
    rows = [row for row in table.rows if any(is_number(row.cells[c]) for c in table.columns("parameter"))]
    for column in table.columns(""):
        words = {as_text(row.cells[column]) for row in rows} - {""}
        if not table.sheet.headers[column].startswith("#") and any(
            find_law(w) == w.casefold() or find_name(w, defined) for w in words
        ):
            table.headers[column] = Header("law")
            return


def parameter_of(kind: str, word: str) -> str | None:
    """The parameter of the law `kind` that a header's `word` stands for."""
    names = LAW_CLASSES[kind]._names
    if word == "rate" and "failure_rate" in names:
        return "failure_rate"
    return word if word in names else LETTERS.get(word, {}).get(kind)


def _lacks(kind: str, given: set[str | None]) -> bool:
    if kind in _EITHER:
        return given.isdisjoint(_EITHER[kind])
    defaults = LAW_CLASSES[kind].__init__.__kwdefaults__ or {}
    return any(default is None and name not in given for name, default in defaults.items())


class Forms:
    """Finds the form of each row, and refuses cells that its law would leave unused."""

    def __init__(self, sheet: Sheet, columns: Columns, defined: Collection[str]) -> None:
        self._sheet, self._columns, self._defined = sheet, columns, defined
        self._words = {column: columns.headers[column].word for column in columns.parameters}
        self._known: dict[tuple[object, ...], Form] = {}

    def of(self, row: Row) -> Form:
        columns, sheet = self._columns, self._sheet
        word = None if columns.law is None else sheet.text(row, columns.law)
        filled = [column for column in columns.parameters if not is_blank(row.cells[column])]
        if (word, *filled) not in self._known:
            kind = self._fitting(row, filled) if word is None else self._named(row, word)
            self._known[word, *filled] = self._form(kind, filled)
        form = self._known[word, *filled]
        sheet.check_alignment(row, chain(*form.columns.values(), columns.quantities))
        for column, parameter in form.lookalikes:
            if is_number(row.cells[column]):
                cause = f"unknown column; head it {parameter!r}, with a known unit if any, or {SKIP}"
                raise sheet.error(sheet.header_row, column, cause)
        for column in form.unused:  # text there is a note
            word, cell = self._words[column], row.cells[column]
            if (is_number(cell) or not isinstance(cell, str)) and sheet.number(row, column) != _NEUTRAL.get(
                word if form.kind == "exponential" or word in ("location", "gamma") else ""
            ):
                names = ", ".join(LAW_CLASSES[form.kind]._names)
                cause = f"{form.kind} has no {word}, only {names}; leave the cell empty, or {SKIP}"
                raise sheet.error(row.number, column, cause)
        return form

    def _form(self, kind: str, filled: list[int]) -> Form:
        form = Form(kind, {}, {}, [], [])
        for column in filled:
            word = self._words[column]
            parameter = parameter_of(kind, word) or ("mttf" if word == "mean" else None)
            if parameter is None:
                form.unused.append(column)
                continue
            form.columns.setdefault(parameter, []).append(column)
            if parameter.endswith("rate"):
                form.dimensions[column] = -1
            elif kind in OWN_CLOCK or parameter in _TIMES or parameter in ("mttf", "mu"):
                form.dimensions[column] = 1
        is_whole = kind in _EITHER and not _lacks(kind, set(form.columns))
        for column in [] if is_whole else self._columns.lookalikes:
            parameter = parameter_of(kind, self._columns.headers[column].word)
            if parameter and parameter not in form.columns:
                form.lookalikes.append((column, parameter))
        return form

    def _named(self, row: Row, word: str) -> str:
        if kind := find_law(word):
            return kind
        if find_keyword(word, KINDS):
            cause = f"a sheet cannot hold the law {word!r}; write the components in a model file"
        else:
            cause = f"unknown law {word[:60]!r}{suggestion(word, [*LAW_CLASSES, *self._defined])}"
        raise self._sheet.error(row.number, self._columns.law or 0, cause if word else "the cell is empty")

    def _taken(self, kind: str, columns: list[int]) -> dict[int, str]:
        """The parameter that the law would take from each of `columns`, where no column names the laws."""
        taken = {}
        for column in columns:
            header = self._columns.headers[column]
            # Only for Weibull's law are the Greek letters so usual that they need not be explained.
            parameter = parameter_of(kind, header.word)
            is_letter = header.word in LETTERS and parameter != header.word
            if parameter and header.law in ("", kind) and (kind == "weibull" or not is_letter):
                taken[column] = parameter
        return taken

    def _fitting(self, row: Row, filled: list[int]) -> str:
        """The one law that fits the columns of the sheet, and the cells of this row."""
        every = self._columns.parameters + self._columns.lookalikes
        # Lindley's theta and beta are what some books call the scale and shape of Weibull's law.
        fits = {kind: self._taken(kind, every) for kind in LAW_CLASSES if kind != "lindley"}
        fits = {kind: taken for kind, taken in fits.items() if not _lacks(kind, set(taken.values()))}
        # A row that lacks its shape is a slip, and not a Rayleigh law.
        kinds = [kind for kind in fits if not any(set(fits[kind]) < set(other) for other in fits.values())]
        given = filled + [column for column in self._columns.lookalikes if is_number(row.cells[column])]
        own = {kind: self._taken(kind, given) for kind in kinds}
        merit = {kind: (not _lacks(kind, set(own[kind].values())), len(own[kind])) for kind in kinds}
        best = [kind for kind in kinds if merit[kind] == max(merit.values())]
        sheet = self._sheet
        if len(best) != 1 or not own[best[0]]:
            shown = ", ".join(sheet.column(column) for column in given or every)
            fit = f"fit the laws {', '.join(best)} alike" if len(best) > 1 and given else "fit no law"
            raise sheet.error(
                row.number,
                (given or every or [0])[0],
                f"the cells of this row in the columns {shown} {fit}; name it in a column headed Law",
            )
        if best[0] not in ("exponential", "weibull", "fixed"):
            warn(f"{sheet.label}, row {row.number}: no law is named, and only {best[0]} fits, so it is used")
        return best[0]
