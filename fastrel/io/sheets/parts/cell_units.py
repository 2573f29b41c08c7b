"""The unit of each number in a parts list, and the one unit of time that its model gets."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from fastrel._errors import ModelError, warn
from fastrel._units import conversion
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.columns import SKIP, Columns, is_blank
from fastrel.io.sheets.parts.headers import Unit, read_unit
from fastrel.io.sheets.sheet import Sheet
from fastrel.io.sheets.workbook import Labelled

# For each column of a row that depends on the unit of time: 1 if it holds a time, and -1 if a rate.
Dimensions = dict[int, int]

_RATE_UNIT = re.compile(
    r"""\bFITs?\b|(?i:\bfpmh|(?:\bper\ |/\s?)(?:million|billion|10\W?[69⁶⁹]|1e\+?0?[69]|1(?:[ ,.]?000){2,3})
    |(?:\b10\^?[-⁻]|(?<![\d.])1?e-0?)[69⁶⁹](?!\d))""",
    re.VERBOSE,
)
_LARGE_RATE = 1e-3  # an hour; nobody who speaks of FIT or FPMH means as much


class Units:
    """Looks over the dimensions of all the `rows`. `stated` is the unit that the model asks for, if any."""

    def __init__(
        self, sheet: Sheet, columns: Columns, rows: Iterable[tuple[Row, Dimensions]], stated: str | None
    ) -> None:
        self._sheet, self._columns = sheet, columns
        self._assumed: set[int] = set()
        self._factors: dict[tuple[str, int, int], Decimal] = {}
        self._seen: dict[tuple[str, int, int], tuple[int, int]] = {}  # base, power, dimension: first place
        for row, dimensions in rows:
            for column, dimension in dimensions.items():
                if unit := self._given(row, column, dimensions):
                    self._seen.setdefault((unit.base, unit.power, dimension), (row.number, column))
        self._bases = list(dict.fromkeys(base for base, _, _ in self._seen))
        self.time_unit = stated or ("hours" if len(self._bases) > 1 else next(iter(self._bases), None))
        for (base, _, _), place in self._seen.items():
            try:
                conversion(base, self.time_unit or base)
            except ModelError as error:
                raise sheet.error(*place, f"{error}; give all lives in one kind of unit") from None

    def converted(self) -> list[str]:
        """The units of time in the sheet that are not the model's. A rate in FIT is one in hours."""
        multiples = [f"{10**power:,} {base}" for base, power, its in self._seen if power and its > 0]
        return [base for base in self._bases if base != self.time_unit] + multiples

    def factor(self, row: Row, column: int, dimensions: Dimensions) -> Decimal:
        """What a number in this cell is multiplied by to be in the unit of the model."""
        if not self._seen:
            return Decimal(1)
        unit = self._given(row, column, dimensions) or self._implied(row, column, dimensions)
        key = unit.base, unit.power, dimensions[column]
        if key not in self._factors:
            ratio = conversion(unit.base, self.time_unit or unit.base) * Fraction(10) ** unit.power
            ratio **= dimensions[column]
            self._factors[key] = Decimal(ratio.numerator) / ratio.denominator
        return self._factors[key]

    def check_remarks(self, remarks: Iterable[Row], rates: Iterable[tuple[Row, int]]) -> None:
        """Refuse `rates` that have no unit, if a title or a footnote seems to give them one."""
        if self._seen:
            return
        for remark in remarks:
            if said := _RATE_UNIT.search(" ".join(map(as_text, remark.cells))):
                for row, column in rates:
                    if self._sheet.number(row, column) >= _LARGE_RATE:
                        cause = f"row {remark.number} says {said[0]!r}, but this column has no unit; put it "
                        header = self._sheet.header_row
                        raise self._sheet.error(header, column, cause + "in the header: Failure rate (FIT)")
                return

    def _given(self, row: Row, column: int, dimensions: Dimensions) -> Unit | None:
        """The unit that the header of a cell gives it, or a cell of its row."""
        unit = self._columns.headers[column].unit
        if unit and unit.is_rate and dimensions[column] > 0:
            raise self._sheet.error(self._sheet.header_row, column, "a time cannot have the unit of a rate")
        for holder in self._columns.units[column]:
            if is_blank(row.cells[holder]):
                continue
            other = self._read(row, holder)
            # One column of units may serve a rate and a time, or only those whose headers have none.
            served = [each for each in dimensions if holder in self._columns.units[each]]
            if unit and any(self._columns.headers[each].unit is None for each in served):
                continue
            if other.is_rate and dimensions[column] > 0:
                if all(dimensions[each] > 0 for each in served):
                    cause = f"{row.cells[holder]!r:.60} is the unit of a rate, but this row gives a time"
                    raise self._sheet.error(row.number, holder, cause)
                other = Unit(other.base)
            if unit and (unit.base != other.base or (unit.power != other.power and other != Unit(unit.base))):
                cause = f"this unit is not that of column {self._sheet.column(column)}; keep one of the two"
                raise self._sheet.error(row.number, holder, cause)
            unit = unit or other
        cell = row.cells[column]
        if isinstance(cell, Labelled) and (shown := read_unit(cell.label)):
            if (shown.is_rate and dimensions[column] > 0) or (unit or shown)[:2] != shown[:2]:
                cause = (
                    f"the cell's format shows the unit {cell.label!r:.40}, which is not that of its column"
                )
                raise self._sheet.error(row.number, column, cause)
            unit = unit or shown
        return unit

    def _read(self, row: Row, holder: int) -> Unit:
        text = self._sheet.text(row, holder)
        if unit := read_unit(text):
            return unit
        known = "a quantity goes under Quantity" if is_number(text) else "write FIT, 1/h, hours or the like"
        raise self._sheet.error(row.number, holder, f"unknown unit {text[:60]!r}; {known}, or {SKIP}")

    def _implied(self, row: Row, column: int, dimensions: Dimensions) -> Unit:
        """The unit of a cell that has none, from the rest of its row, or else from the rest of the sheet."""
        dimension = dimensions[column]
        given = ((self._given(row, each, dimensions), dimensions[each]) for each in dimensions)
        beside = {(unit.base, unit.power, its) for unit, its in given if unit}
        bases = {base for base, _, _ in beside} or {*self._bases, self.time_unit or ""}
        powers = {power for _, power, its in beside or self._seen if its == dimension} or {0}
        if beside and dimension < 0 and 0 < self._sheet.number(row, column) < _LARGE_RATE:
            powers = {0}  # it repeats a rate in FIT, against which it is checked
        if len(bases) > 1 or len(powers) > 1 or (powers != {0} and not beside):
            cause = "this number has no unit, and the others of the sheet do not settle it; give it one"
            raise self._sheet.error(row.number, (self._columns.units[column] or [column])[0], cause)
        unit = Unit(bases.pop(), powers.pop())
        if not beside and column not in self._assumed:
            self._assumed.add(column)
            place = self._sheet.place(row.number, column)
            others = "elsewhere in the sheet" if self._columns.upkeep else "in the other rows"
            warn(f"{place}: no unit is given, so time is taken to be in {unit.base}, as {others}")
        return unit
