"""The columns that say how parts are repaired and proof-tested. They count only if they are asked for."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from fastrel._errors import ModelError, warn
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.cell_units import Dimensions, Units
from fastrel.io.sheets.parts.columns import SKIP, Columns, is_blank
from fastrel.io.sheets.parts.finding import PartsTable
from fastrel.io.sheets.parts.headers import read_upkeep_header
from fastrel.io.sheets.parts.law_columns import find_law
from fastrel.io.sheets.parts.words import UPKEEP
from fastrel.io.sheets.sheet import Sheet
from fastrel.io.spelling import find_parameter, fold
from fastrel.lifetimes import Exponential, Fixed, Inspected, Lifetime, Repairable

_DIMENSIONS = {"repair_time": 1, "repair_rate": -1, "interval": 1}
_REPAIRED_LAWS = {"repairable", "periodic_test", "inspected"}


@dataclass
class RepairColumns:
    """What a caller wants done with the repair and test columns of any sheet, and what the reading found."""

    use: bool = False
    require: bool = False  # it is an error if there are none
    found: list[str] = field(default_factory=list)  # as in "parts.csv, column D (MTTR)", used or not

    def complaint(self) -> str:
        """What is wrong once all has been read, or nothing."""
        if self.found or not self.require:
            return ""
        headers = ", ".join(word for key in _DIMENSIONS for word in UPKEEP[key])
        return f"repair needs a parts sheet with numbers under one of these headers: {headers}"


def mark_upkeep(table: PartsTable, parameters: Collection[str], repairs: RepairColumns) -> None:
    """Notes the columns, and gives them their role if they are used. Defined laws keep their `parameters`."""
    sheet = table.sheet
    has_repaired_laws = any(
        find_law(word) in _REPAIRED_LAWS
        for word in {as_text(row.cells[column]) for column in table.columns("law") for row in table.rows}
    )
    for column, text in enumerate(sheet.headers):
        header, own = read_upkeep_header(text), table.headers[column]
        is_parameter = has_repaired_laws and own.role in ("parameter", "unit") and own.is_clear
        if not header.role or is_parameter or find_parameter(text, parameters, any_case=True):
            continue
        has_numbers = any(is_number(row.cells[column]) for row in table.rows)
        if header.role == "upkeep" and header.is_clear and header.word in _DIMENSIONS and has_numbers:
            repairs.found.append(f"{sheet.label}, column {sheet.column(column)}")
        if repairs.use and (header.is_clear or has_numbers):
            table.headers[column] = header
    sheet.numeric += table.columns("upkeep")


class Plan(NamedTuple):
    """What one row says, in the unit of the model. It is all None for a part that is never repaired."""

    repair: Lifetime | None = None
    interval: float | None = None
    coverage: float | None = None


class Upkeep:
    """Reads the plan of each row, and applies it to a life."""

    def __init__(self, sheet: Sheet, columns: Columns) -> None:
        self._sheet, self._headers = sheet, columns.headers
        self._columns: dict[str, int] = {}  # by the field of a plan
        for column in sorted(columns.upkeep, key=lambda each: not columns.headers[each].is_clear):
            header = columns.headers[column]
            key = header.word.partition("_")[0]
            if header.is_clear and self._columns.setdefault(key, column) != column:
                cause = f"column {sheet.column(self._columns[key])} gives this too; keep one, or {SKIP}"
                raise sheet.error(sheet.header_row, column, cause)
            if not header.is_clear and key not in self._columns:
                cause = (
                    f"unknown column; head it {UPKEEP[header.word][0]!r}, with a known unit if any, or {SKIP}"
                )
                raise sheet.error(sheet.header_row, column, cause)
        if "diagnostic" in self._columns and "interval" in self._columns:
            cause = "give the failures that diagnostics find a row of their own, with no test interval"
            raise sheet.error(sheet.header_row, self._columns["diagnostic"], f"{cause}, and {SKIP}")
        self._columns.pop("diagnostic", None)
        self._has_warned = False

    def dimensions(self, row: Row) -> list[Dimensions]:
        """One for each cell: a repair time does not go without saying in the unit of the life beside it."""
        words = {column: self._headers[column].word for column in self._filled(row).values()}
        return [{column: _DIMENSIONS[word]} for column, word in words.items() if word in _DIMENSIONS]

    def _filled(self, row: Row) -> dict[str, int]:
        return {key: column for key, column in self._columns.items() if not is_blank(row.cells[column])}

    def plan(self, row: Row, units: Units) -> Plan:
        sheet, filled = self._sheet, self._filled(row)
        if not filled:
            return Plan()
        sheet.check_alignment(row, filled.values())
        values = {}
        for dimensions in self.dimensions(row):
            (column,) = dimensions
            word, printed = self._headers[column].word, Decimal(sheet.numeral(row, column))
            values[word] = float(printed * units.factor(row, column, dimensions))
            if printed < 0 or (word == "interval" and printed == 0):
                wanted = "positive, or empty if there are no tests" if word == "interval" else "zero or more"
                raise sheet.error(row.number, column, f"this must be {wanted}, not {printed:g}")
        try:
            repair = _repair(values.get("repair_time"), values.get("repair_rate"))
        except ModelError as error:
            raise sheet.error(row.number, filled["repair"], str(error)) from None
        return Plan(
            repair, values.get("interval"), self._coverage(row, filled) if "coverage" in filled else None
        )

    def _coverage(self, row: Row, filled: dict[str, int]) -> float:
        sheet, column = self._sheet, filled["coverage"]
        text, share = sheet.headers[column], Decimal(sheet.numeral(row, column))
        if "%" in text and share > 1 and "%" not in as_text(row.cells[column]):
            share /= 100
        if not 0 <= share <= 1:
            raise sheet.error(row.number, column, "a coverage must be from 0 to 1, or from 0% to 100%")
        if "interval" not in filled:
            raise sheet.error(row.number, column, "a coverage needs a test interval in its row")
        if share < 1 and fold(text).startswith(("proof", "ptc")) and not self._has_warned:
            self._has_warned = True
            warn(
                f"{sheet.place(row.number, column)}: this is taken as the chance that each test finds a "
                "failure. If it is the share of failures that tests can find at all, as in IEC 61508, give "
                "the rest a row of their own; if not, head it Test Coverage"
            )
        return float(share)

    def applied(self, plan: Plan, life: Lifetime, row: Row) -> Lifetime:
        if plan == Plan():
            return life
        try:
            if isinstance(life, Fixed):
                raise ModelError("a constant probability cannot be repaired or tested; leave the cell empty")
            if plan.interval is None:
                return Repairable(life, plan.repair)
            return Inspected(
                life, plan.interval, plan.repair, None, 1 if plan.coverage is None else plan.coverage
            )
        except ModelError as error:
            raise self._sheet.error(row.number, min(self._filled(row).values()), str(error)) from None


def _repair(time: float | None, rate: float | None) -> Lifetime | None:
    if time is None:
        return None if rate is None else Exponential(rate=rate)
    return Exponential(mean=time) if time else Fixed(reliability=0)
