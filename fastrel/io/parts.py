"""Parts sheets: the columns `name`, `law` and one for each parameter, and a row for each component."""

import difflib
from collections.abc import Iterable

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.io.numerals import is_number
from fastrel.io.sheet import Row, Sheet, as_text
from fastrel.io.source import Source
from fastrel.io.spelling import Spellings, find_keyword, first_mentioned, fold
from fastrel.lifetimes import KINDS, Law, Lifetime

_NO_VALUE = {"", "-", "–", "—", "n/a", "na", "none", "null"}


def read_parts(source: Source, names: Iterable[str]) -> dict[str, Lifetime]:
    """The law of each of the components `names`."""
    sheet = Sheet(source, _score, "the columns name and law")
    spellings = Spellings(names)
    laws = {kind: cls for kind, cls in KINDS.items() if issubclass(cls, Law)}
    parts = _Parts(sheet, laws)
    found: dict[str, Lifetime] = {}
    rows: dict[str, int] = {}
    for row in sheet:
        text, word = as_text(row.cells[parts.name]), as_text(row.cells[parts.law])
        name = spellings.find(text)
        if name is None:
            # Headings, totals and comments can go: a component that is left without a law is caught below.
            if not word or text.startswith("#") or (fold(text), fold(word)) == ("name", "law"):
                continue
            cause = f"the structure has no component {text[:60]!r}{suggestion(text, spellings)}"
            raise sheet.error(row.number, parts.name, cause if text else "the cell is empty")
        if name in found:
            raise sheet.error(row.number, parts.name, f"{name[:60]!r} is already given in row {rows[name]}")
        found[name], rows[name] = parts.lifetime(row, name, word), row.number
    for name in spellings:
        if name not in found:
            raise ModelError(f"{sheet.label}: no row gives a law to component {name[:60]!r}")
    return found


def _score(texts: list[str]) -> int:
    return 2 * ({"name", "law"} <= set(map(fold, texts)))


class _Parts:
    """What each column of a parts sheet means."""

    def __init__(self, sheet: Sheet, laws: dict[str, type[Law]]) -> None:
        self._sheet = sheet
        self._laws = laws
        known = {"name", "law"}.union(*(law._names for law in laws.values()))
        self._columns: dict[str, int] = {}
        self._others: dict[int, str] = {}
        for column, header in enumerate(map(fold, sheet.headers)):
            if header in self._columns:
                raise sheet.error(sheet.header_row, column, "this column is given twice")
            if header in known:
                self._columns[header] = column
            elif header and not header.startswith("#"):
                self._others[column] = header
        self.name, self.law = self._columns.pop("name"), self._columns.pop("law")
        self._lookalikes: dict[str, list[int]] = {}
        sheet.numeric = list(self._columns.values())

    def lifetime(self, row: Row, name: str, word: str) -> Lifetime:
        sheet = self._sheet
        kind = word if word in self._laws else find_keyword(word, self._laws)
        if kind is None:
            if find_keyword(word, KINDS):
                cause = f"a sheet cannot hold the law {word!r}; write the components in a model file"
            else:
                cause = f"unknown law {word[:60]!r}{suggestion(word, self._laws)}"
            raise sheet.error(row.number, self.law, cause if word else "the cell is empty")
        law = self._laws[kind]
        sheet.check_alignment(row, [self._columns[each] for each in law._names if each in self._columns])
        arguments = {}
        for parameter, column in self._columns.items():
            cell = row.cells[column]
            if parameter in law._names:
                if str(cell).casefold() not in _NO_VALUE:
                    arguments[parameter] = sheet.number(row, column)
            elif is_number(cell):  # text here is a note, such as a `location` that is a room
                cause = f"{kind} has no {parameter}, only {', '.join(law._names)}; leave the cell empty"
                raise sheet.error(row.number, column, cause)
        for parameter in law._names:
            self._check_lookalikes(row, parameter)
        try:
            return law(**arguments)
        except ModelError as error:
            blamed = first_mentioned(law._names, str(error))
            column = self._columns.get(blamed or "", self.law)
            raise sheet.error(row.number, column, f"component {name[:60]!r}: {error}") from None

    def _check_lookalikes(self, row: Row, parameter: str) -> None:
        """A misspelt header must not pass for a note, or its parameter would take the default in silence."""
        if parameter in self._columns:
            return
        if parameter not in self._lookalikes:
            self._lookalikes[parameter] = [
                column
                for column, header in self._others.items()
                if header.startswith((parameter + "_(", parameter + "(", parameter + "_[", parameter + "["))
                or header == {"location": "loc", "alpha": "α", "beta": "β"}.get(parameter)
                or difflib.get_close_matches(header, [parameter], cutoff=0.75)
            ]
        for column in self._lookalikes[parameter]:
            if is_number(row.cells[column]):
                cause = (
                    f"unknown column; head it {parameter!r} if that is meant, or start it with # to skip it"
                )
                raise self._sheet.error(self._sheet.header_row, column, cause)
