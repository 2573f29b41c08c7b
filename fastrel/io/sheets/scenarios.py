"""Scenario sheets: one column for each `component.parameter`, one row for each scenario."""

import copy
import math
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from fastrel._checks import suggestion
from fastrel._errors import ModelError, warn
from fastrel.io.parameter_paths import Paths
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.sheet import find_sheet
from fastrel.io.source import Source
from fastrel.io.spelling import Spellings, fold, is_total
from fastrel.system import System

_PARAMETER = re.compile(r"[^\W\d]\w*")
_SUBTOTAL = re.compile(r"\W*sub\W?total", re.IGNORECASE)
_TOTAL_WORD = re.compile(r"\b(?:totals?|sum)\b", re.IGNORECASE)
_LABEL_HINT = "a column headed scenario would label the rows"
_UNNAMED = re.compile(r"Unnamed: \d+(\.\d+)?")  # pandas' header for a column that it read without one
# Columns that may hold numbers without being taken for a misspelt parameter.
_REMARKS = {"scenario", "id", "no", "no.", "number", "index", "row", "case", "name", "label", "date"}
_REMARKS |= {word + ending for word in ("note", "comment", "remark", "description") for ending in ("", "s")}


class Scenario(NamedTuple):
    row: int  # the sheet's own row number
    label: str | None  # from the column `scenario` or an index, if the sheet has either
    values: tuple[float, ...]  # one for each column; none if there is an error
    error: str | None


class Scenarios:
    """The rows of a scenario sheet for `system`, read afresh by each iteration.

    A fault in the header is raised here. A bad cell is reported by its own row alone.

    Without a `scenario` column, the index that pandas writes before the named columns labels the rows.
    `totals` holds the numbers of the rows that add up others, and are left out.
    """

    def __init__(self, path: str | os.PathLike[str], system: System) -> None:
        self._names = Spellings(system.names, any_case=True)
        self._paths = Paths(system, any_case=True)
        self._sheet = sheet = find_sheet(Source(path), self._score, "columns named component.parameter")
        self.label = sheet.label
        self._positions: dict[str, int] = {}
        self._label = None
        others = []
        for position, header in enumerate(sheet.headers):
            if fold(header) == "scenario":
                self._label = position
            elif self._names.find(_split(header)[0]) is not None or self._is_path(header):
                self._add_column(position)
            elif header and not header.startswith(("#", "Unnamed: ")) and fold(header) not in _REMARKS:
                if re.fullmatch(r".*\S\.[a-z_]+", header):
                    raise self._unknown_column(position)
                others.append(position)
        self._index: list[int] = []
        self.remark = ""  # on labels that are passed over
        sheet.numeric = list(self._positions.values())
        self._first = min(sheet.numeric, default=0)
        self.totals = self._find_totals()
        self._survey(others)
        if not self._positions:
            raise self._unknown_column(
                max(others, key=lambda position: "." in sheet.headers[position], default=0)
            )
        if not any(map(self._is_scenario, sheet)):
            raise ModelError(
                f"{sheet.label}: there are no scenarios below the header in row {sheet.header_row}"
            )
        self.columns = tuple(self._positions)

    def __len__(self) -> int:
        return sum(map(self._is_scenario, self._sheet))

    def __iter__(self) -> Iterator[Scenario]:
        positions, labels = self._sheet.numeric, self._labels()
        for row in filter(self._is_scenario, self._sheet):
            label = ", ".join(as_text(row.cells[position]) for position in labels) if labels else None
            try:
                self._sheet.check_alignment(row, positions)
                values = tuple(self._sheet.number(row, position) for position in positions)
            except ModelError as error:
                yield Scenario(row.number, label, (), str(error))
            else:
                yield Scenario(row.number, label, values, None)

    def place(self, column: str) -> str:
        """Where the header of `column` stands, for a message."""
        return self._sheet.place(self._sheet.header_row, self._positions[column])

    def literal(self) -> "Scenarios":
        """The same sheet as fastrel 0.1 read it: an index labels nothing, and a total is a scenario."""
        literal = copy.copy(self)
        literal._sheet, literal._index, literal.totals = self._sheet.literal(), [], set()
        return literal

    def _labels(self) -> list[int]:
        return self._index if self._label is None else [self._label]

    def _survey(self, others: list[int]) -> None:
        """Finds the index, and refuses any numbers in the columns `others`."""
        headers = self._sheet.headers
        leading = list(
            takewhile(lambda p: not headers[p] or _UNNAMED.fullmatch(headers[p]), range(len(headers)))
        )
        filled, count, counters = Counter[int](), 0, set(leading)
        for place, row in enumerate(self._sheet):
            if row.number in self.totals:
                continue
            for position in others:
                if is_number(row.cells[position]):
                    raise self._unknown_column(position)
            if self._has_values(row):
                count += 1
                filled.update(position for position in range(self._first) if row.cells[position] != "")
                counters = {position for position in counters if as_text(row.cells[position]) == str(place)}
        index = [position for position in leading if 2 * filled[position] > count]  # the rest are margins
        self._index = [position for position in index if not headers[position]] or index[:1]
        if len(self._index) == 1 and self._index[0] in counters:
            # A frame that was saved, read and saved again has its own index under Unnamed, behind 0, 1, 2...
            self._index = [position for position in index if position not in counters] or self._index
        named = [p for p in range(len(leading), self._first) if filled[p] == count and headers[p][:1] != "#"]
        if named and counters.issuperset(self._labels()):
            self.remark = (
                f"{self._sheet.label}, column {self._sheet.column(named[0])}: this is passed over, and the "
                f"scenarios are numbered from 0; {_LABEL_HINT}"
            )

    def _find_totals(self) -> set[int]:
        """The rows that are called totals, and either close the sheet, are subtotals, or do add up others."""
        totals: set[int] = set()
        closing: list[int] = []
        whole, section = _Sums(), _Sums()  # of the scenarios so far, and of those since the last total
        has_scenarios, unlabelled_sum = False, 0
        for row in self._sheet:
            title, numerals = self._title(row), self._numerals(row)
            is_called = is_total(title)
            if (is_called and _SUBTOTAL.match(title)) or (
                (is_called or _TOTAL_WORD.search(title))
                and (whole.match(numerals, 2) or section.match(numerals, 2))
            ):
                totals.add(row.number)
                section, unlabelled_sum = _Sums(), 0
                continue
            if is_called:
                closing.append(row.number)
            elif numerals:
                has_scenarios, closing = True, []
            if numerals:
                unlabelled_sum = row.number if not title and whole.match(numerals, 3) else 0
                whole.add(numerals)
                section.add(numerals)
        if unlabelled_sum:
            warn(
                f"{self._sheet.label}, row {unlabelled_sum}: this last row is the sum of those above, but is "
                "taken for a scenario; if it is a total, delete it or label it Total"
            )
        return totals.union(closing) if has_scenarios else set()  # with nothing to add up, they are names

    def _title(self, row: Row) -> str:
        """A row goes by its `scenario` or else its first words, but not by a remark after the parameters."""
        if self._label is not None and row.cells[self._label] != "":
            return as_text(row.cells[self._label])
        cells = row.cells[: self._first or 1]
        return next((cell for cell in cells if isinstance(cell, str) and cell and not is_number(cell)), "")

    def _numerals(self, row: Row) -> dict[int, str]:
        """The parameters of `row` that are numbers, by position."""
        numerals = {}
        for position in self._sheet.numeric:
            with suppress(ModelError):
                numerals[position] = self._sheet.numeral(row, position)
        return numerals

    def _has_values(self, row: Row) -> bool:
        return any(row.cells[position] != "" for position in self._positions.values())

    def _score(self, texts: list[str]) -> int:
        """Any `x.y` may be a misspelt header, but a title can hold one too: known components count more."""

        def points(text: str) -> int:
            component, parameter = _split(text)
            is_like = bool(component and _PARAMETER.fullmatch(parameter))
            if (is_like and self._names.find(component) is not None) or self._is_path(text):
                return 4
            return is_like and not re.search("[,;\t]", component)

        return sum(map(points, texts))

    def _is_path(self, header: str) -> bool:
        with suppress(ModelError):
            return bool(self._paths.components(header) and self._paths.resolve(header))
        return False

    def _column(self, position: int) -> str:
        try:
            return self._paths.resolve(self._sheet.headers[position]).text
        except ModelError as error:
            raise self._sheet.error(self._sheet.header_row, position, str(error)) from None

    def _add_column(self, position: int) -> None:
        column = self._column(position)
        if column in self._positions:
            raise self._sheet.error(self._sheet.header_row, position, "this column is given twice")
        self._positions[column] = position

    def _unknown_column(self, position: int) -> ModelError:
        header = self._sheet.headers[position]
        if self._paths.components(header):
            self._column(position)  # raises what is wrong with the rest
        component, _ = _split(header)
        if component:
            cause = f"the model has no component {component[:60]!r}{suggestion(component, self._names)}"
        else:
            cause = (
                "this column names no parameter; head it component.parameter, or start it with # to skip it"
            )
            if self._label is None and position < self._first:
                cause += f"; {_LABEL_HINT}"
        return self._sheet.error(self._sheet.header_row, position, cause)

    def _is_scenario(self, row: Row) -> bool:
        if row.number in self.totals:
            return False
        filled = [position for position, cell in enumerate(row.cells) if cell != ""]
        if filled == [0] and str(row.cells[0]).startswith("# "):  # a comment; #N/A is a bad cell
            return False
        if not self._sheet.headers[0] and is_number(row.cells[0]):  # numbered, as pandas writes its index
            return True
        return any(position in filled for position in self._labels()) or self._has_values(row)


class _Sums:
    """The sum of each column over some rows."""

    def __init__(self) -> None:
        self._rows = 0
        self._sums = defaultdict[int, float](float)

    def add(self, numerals: dict[int, str]) -> None:
        self._rows += 1
        for position, numeral in numerals.items():
            self._sums[position] += float(numeral)

    def match(self, numerals: dict[int, str], fewest_rows: int) -> bool:
        """Whether `numerals` are these sums, to their printed rounding if that keeps about three digits."""
        for position, numeral in numerals.items():
            value, total = float(numeral), self._sums[position]
            if not math.isclose(value, total, rel_tol=5e-3):
                return False
            rounding = float(f"0.5e{Decimal(numeral).as_tuple().exponent}") if math.isfinite(value) else 0
            if not math.isclose(value, total, abs_tol=rounding):
                return False
        return self._rows >= fewest_rows and any(map(float, numerals.values()))


def _split(header: str) -> tuple[str, str]:
    component, _, parameter = header.rpartition(".")
    return component.strip(), fold(parameter)
