"""The one reader of CSV, TSV and xlsx sheets: it finds the header and streams the rows below it.

pandas.read_csv would do less than the csv module here: it loses row numbers, guesses types,
and turns a component named NA into a missing value.
"""

import csv
import re
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import cached_property
from itertools import islice
from typing import IO, NamedTuple

from fastrel._errors import ModelError
from fastrel._limits import MAX_LINE_LENGTH, MAX_TITLE_ROWS
from fastrel.io import numerals
from fastrel.io.source import Source
from fastrel.io.workbook import Unevaluated, is_workbook, worksheet_names, worksheet_rows

_DELIMITERS = "\t;,|"  # a sheet of one column gets the first, which leaves its decimal commas whole
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_PADDING = " \t\n\r\xa0\u2009\u200b\u200e\u200f\u202f\u3000\ufeff\x1a"
_END = "\0"  # a last line that no text holds: a row that swallows it has an unclosed quote


class Row(NamedTuple):
    number: int  # from 1, as a spreadsheet shows it
    cells: list[object]  # trimmed text ("" if empty) and, from a workbook, numbers and dates


class Sheet:
    """A table under a header. `score` says how much a row's texts look like that header (0: not at all)."""

    def __init__(self, source: Source, score: Callable[[list[str]], int], expected: str) -> None:
        self._source = source
        self._is_workbook = is_workbook(source)
        self.numeric: list[int] = []  # the columns whose numbers show which decimal mark is in use
        # A view is one way to get rows from the file: a worksheet, or a delimiter.
        views = worksheet_names(source) if self._is_workbook else self._delimiters()
        best: tuple[tuple[int, ...], str, Row] | None = None
        failure = None
        for view in views:
            try:
                with closing(self._rows(view)) as rows:
                    for row in islice(rows, MAX_TITLE_ROWS + 1):
                        texts = [as_text(cell) for cell in row.cells]
                        rank = (score(list(filter(None, texts))), -row.number, len(texts))
                        if best is None or rank > best[0]:
                            best = rank, view, row
            except ModelError as error:  # it may be only the wrong delimiter; if not, it comes again
                failure = error
            if self._is_workbook and best and best[0][0] > 1:
                break
        if best is None:
            raise failure or ModelError(f"{source.label}: the sheet is empty")
        (found, *_), self._view, header = best
        self.label = source.label
        if self._is_workbook and len(views) > 1:
            self.label += f", worksheet {self._view!r}"
        self.header_row = header.number
        self.headers = [as_text(cell) for cell in header.cells]
        if not found:
            start = ", ".join(filter(None, self.headers))[:80]
            raise failure or ModelError(
                f"{self.label}, row {header.number}: expected a header with {expected}, but found "
                f"{start!r}, and no such header in the next {MAX_TITLE_ROWS} rows"
            )

    def __iter__(self) -> Iterator[Row]:
        """The rows below the header that are not empty, each at least as long as the header."""
        with closing(self._rows(self._view)) as rows:
            for row in rows:
                if row.number > self.header_row:
                    row.cells.extend([""] * (len(self.headers) - len(row.cells)))
                    yield row

    def place(self, row: int, column: int) -> str:
        letters, rest = "", column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        header = self.headers[column] if column < len(self.headers) else ""
        return f"{self.label}, row {row}, column {letters}" + (f" ({header:.80})" if header else "")

    def error(self, row: int, column: int, message: str) -> ModelError:
        return ModelError(f"{self.place(row, column)}: {message}")

    @cached_property
    def _mark(self) -> str:
        cells = (row.cells[column] for row in self for column in self.numeric)
        return numerals.decimal_mark(cells, "" if self._is_workbook else self._view)

    def number(self, row: Row, column: int) -> float:
        cell = row.cells[column]
        try:
            if isinstance(cell, Unevaluated):
                raise ModelError(
                    "the formula has no stored value; open the workbook in a spreadsheet and save it"
                )
            return numerals.read_number(cell, self._mark if numerals.needs_mark(cell) else ".")
        except ModelError as error:
            raise self.error(row.number, column, str(error)) from None

    def check_alignment(self, row: Row, numeric: Iterable[int]) -> None:
        """Refuse a row in which an unquoted comma may have cut one of the `numeric` cells in two."""
        if self._is_workbook or self._view != "," or len(row.cells) <= len(self.headers):
            return
        numeric = list(numeric)
        for column in numeric:
            left, right = str(row.cells[column]), str(row.cells[column + 1])
            spills = column + 1 not in numeric or any(row.cells[len(self.headers) :])
            if spills and left.lstrip("+-").isdigit() and right[:1].isdigit() and numerals.is_number(right):
                raise self.error(
                    row.number,
                    column,
                    f"the row has more cells than the header, so '{left:.30},{right:.30}' is ambiguous: "
                    "write numbers with a decimal point and no thousands separator",
                )
        for column in range(len(self.headers), len(row.cells)):
            if numerals.is_number(row.cells[column]):
                raise self.error(
                    row.number, column, "the row has more cells than the header; quote text that has commas"
                )

    def _delimiters(self) -> list[str]:
        with self._source.open_text() as file:
            declared = _DECLARATION.fullmatch(file.readline(200).lstrip("\ufeff"))
        return [declared[1]] if declared and declared[1] not in '" ' else list(_DELIMITERS)

    def _rows(self, view: str) -> Generator[Row, None, None]:
        raw = worksheet_rows(self._source, view) if self._is_workbook else self._records(view)
        with closing(raw):
            for number, cells in raw:
                trimmed = [cell.strip(_PADDING) if isinstance(cell, str) else cell for cell in cells]
                if trimmed.count("") < len(trimmed):
                    yield Row(number, trimmed)

    def _records(self, delimiter: str) -> Generator[tuple[int, list[object]], None, None]:
        label = self._source.label
        number = 0
        with self._source.open_text() as file:
            try:
                for cells in csv.reader(self._lines(file), delimiter=delimiter, skipinitialspace=True):
                    number += 1
                    if cells == [_END]:
                        return
                    if cells and cells[-1].endswith(_END):
                        raise ModelError(f"{label}, row {number}, cell {len(cells)}: a quote is never closed")
                    yield number, list(cells)
            except csv.Error:
                raise ModelError(
                    f"{label}, row {number + 1}: a cell is longer than the limit of "
                    f"{csv.field_size_limit()} characters; is a quote never closed?"
                ) from None

    def _lines(self, file: IO[str]) -> Iterator[str]:
        for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise ModelError(
                    f"{self._source.label}, line {number}: its length passes the limit of {MAX_LINE_LENGTH:,}"
                )
            yield line
        yield _END


def as_text(cell: object) -> str:
    """A cell as a name or header. A spreadsheet stores the name 1 as a number, perhaps as 1.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
