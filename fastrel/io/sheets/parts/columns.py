"""Which columns of a parts list are used, judged by their headers and by what they hold.

A column that would change the answer is used or refused. Any other column of numbers is named in a note.
"""

import math
import re
from collections.abc import Iterator

from fastrel._errors import note, warn
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.finding import PartsTable
from fastrel.io.sheets.parts.headers import Header, read_unit
from fastrel.io.spelling import fold

NO_VALUE = {"", "-", "–", "—", "n/a", "na", "none", "null"}
SKIP = "start its header with # to pass it over"

_PIECES = {"ea", "each", "pc", "pcs", "piece", "pieces", "set", "sets", "no", "nos", "st", "stk", "unit"}
_YES = {"1", "yes", "y", "true", "x", "fitted"}
_NO = {"0", "no", "n", "false"}
_SHARE = re.compile(r"%|ratio\b|share|split|proportion|fraction|percent|probab", re.IGNORECASE)
_ADJUSTED = re.compile(r"adjusted|derated|corrected|effective|final", re.IGNORECASE)
_UNFITTED = {"dnp", "dni", "dnf", "do not populate", "not fitted"}
_PLANT_UNIT = re.compile(r"[A-Z](?:[a-z]+(?: \w+)*|-?\d*)")  # such as Pump house, or B
_CLOSE = 0.05  # relative: a product of factors that are each printed to two digits
_REFUSALS = {
    "factor": "a factor on the failure rate is not applied; multiply the rates by it if they lack it",
    "adjusted": "this may be the rate that is meant; give only one of the two a plain header",
    "share": "the share of a failure mode is not applied; give each mode its own rate",
    "age": "parts are taken as new; a model file can give one an age",
    "count": "this may be a quantity; head it Quantity if so",
    "unfitted": "every row counts; remove the parts that are not fitted, or give them a quantity of 0",
    "redundancy": "a quantity counts parts in series; give redundant parts a row each, and a structure",
    "level": "an assembly would count on top of its own parts; keep the rows of one level",
}
_REFUSALS["fitted"] = _REFUSALS["unfitted"]


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and cell.casefold() in NO_VALUE


class Columns:
    """The columns that matter to the parts in `rows`, whose names are in the column `name`."""

    def __init__(
        self, table: PartsTable, rows: list[Row], name: int, takes_all: bool, has_defined_laws: bool
    ) -> None:
        self._table, self._sheet, self._rows = table, table.sheet, rows
        self._name, self._takes_all, self._has_defined_laws = name, takes_all, has_defined_laws
        self.headers = headers = table.headers
        self.law = next(iter(table.columns("law")), None)
        self.quantities = [column for column in table.columns("quantity") if headers[column].is_clear]
        parameters = [column for column in table.columns("parameter") if self._holds_parameter(column)]
        self.parameters = [column for column in parameters if headers[column].is_clear]
        # Beside the rate of each mode, that of the whole part is only their sum.
        has_mode_rate = any(headers[column].owner == "mode" for column in self.parameters)
        self.sums = [
            column
            for column in self.parameters
            if has_mode_rate and headers[column].word in ("rate", "mean") and headers[column].owner != "mode"
        ]
        self.parameters = [column for column in self.parameters if column not in self.sums]
        self.lookalikes = [column for column in parameters if not headers[column].is_clear]
        self._check_repeats()
        self._plant_units: set[int] = set()
        self.units = {column: self._unit_columns(column) for column in self.parameters}
        self.upkeep = table.columns("upkeep")
        self.units |= {column: self._upkeep_unit_columns(column) for column in self.upkeep}
        self._used = {name, *self.parameters, *self.quantities, *table.columns("law", "mode")}
        self._used |= {
            each for each in self.upkeep if headers[each].is_clear and headers[each].word != "diagnostic"
        }
        for column in range(len(headers)):
            if column not in self._used and (cause := self._refusal(column)):
                raise self._sheet.error(self._sheet.header_row, column, f"{cause}, or {SKIP}")

    def note_others(self) -> None:
        """Names the columns of numbers that are passed over."""
        others = [
            self._sheet.column(column)
            for column in range(max(len(row.cells) for row in self._rows))
            if column not in (*self._used, *self._table.columns("uncertainty"))
            and not re.match("#.", "".join(self._sheet.headers[column : column + 1]))
            and self._has_numbers(column)
        ]
        if others:
            note(f"{self._sheet.label}: these columns of numbers are passed over: {', '.join(others)}")

    def _cells(self, column: int) -> Iterator[object]:
        cells = (row.cells[column] for row in self._rows if column < len(row.cells))
        return (cell for cell in cells if not is_blank(cell))

    def _words(self, column: int) -> set[str]:
        return {as_text(cell).casefold() for cell in self._cells(column)}

    def _has_numbers(self, column: int) -> bool:
        return any(map(is_number, self._cells(column)))

    def _holds_parameter(self, column: int) -> bool:
        """Not so a Location that is a room, nor, where no column names the laws, a Power or a Repair rate."""
        word = self.headers[column].word
        if word in ("power", "repair_rate") and self.law is None:
            return False
        if fold(self._sheet.headers[column]) in ("location", "loc"):
            return any(not as_text(cell)[0].isalpha() for cell in self._cells(column))
        return True

    def _check_repeats(self) -> None:
        seen = set()
        for column in sorted({*self._table.columns("law"), *self._table.name_columns(), *self.parameters}):
            header = self.headers[column]
            key = "law" if header.role == "law" else fold(self._sheet.headers[column])
            if key in seen and (header.role in ("law", "parameter") or key == "name"):
                raise self._sheet.error(self._sheet.header_row, column, "this column is given twice")
            seen.add(key)

    def _unit_columns(self, column: int) -> list[int]:
        """The columns that give a unit to the numbers of `column`."""
        header = self.headers[column]
        general = [each for each in self._table.columns("unit") if self.headers[each] == Header("unit")]
        general = [each for each in general if each != self._name and self._gives_units(each)]
        found = [each for each in self._table.columns("unit") if self.headers[each].word == header.word]
        if len(general) == 1 and not found:
            found = general
        beside = column + 1  # as in `450 | FIT`, whatever the header
        if beside in general or (beside < len(self.headers) and self._is_unheaded_unit(beside)):
            found = [*found, beside]
        if header.word in ("rate", "mean", "scale", "eta") and not (found or header.unit):
            found = [each for each in range(len(self.headers)) if self._is_unknown_unit(each, header.word)]
        return list(dict.fromkeys(found))

    def _upkeep_unit_columns(self, column: int) -> list[int]:
        """Only its own, or the next: a life in years does not make a repair time one in years."""
        header, beside = self.headers[column], column + 1
        found = [each for each in self._table.columns("unit") if self.headers[each].word == header.word]
        if found or header.unit or self.headers[beside : beside + 1] not in ([Header()], [Header("unit")]):
            return found
        units = [] if self._sheet.headers[beside].startswith("#") else map(read_unit, self._words(beside))
        fitting = [unit is not None and (header.word == "repair_rate" or not unit.is_rate) for unit in units]
        return [beside] if any(fitting) else []

    def _gives_units(self, column: int) -> bool:
        """Not so a Unit that counts pieces, nor one that says something else where no time lacks a unit."""
        words = self._words(column)
        is_plant = all(_PLANT_UNIT.fullmatch(as_text(cell)) for cell in self._cells(column))
        if any(read_unit(word) for word in words if len(word) > 1 or word == "h" or not is_plant):
            return True
        if _PIECES.issuperset(word.rstrip(".") for word in words) or any(
            self.headers[each].unit for each in self.parameters
        ):
            return False
        if is_plant and column not in self._plant_units:
            self._plant_units.add(column)
            place = self._sheet.place(self._sheet.header_row, column)
            warn(f"{place}: it holds no unit of time that is known, so it is passed over; to say so, {SKIP}")
        return not is_plant

    def _is_unheaded_unit(self, column: int) -> bool:
        """Whether the column holds nothing but units, under no header."""
        words = set() if self._sheet.headers[column] else self._words(column)
        return bool(words) and all(map(read_unit, words))

    def _is_unknown_unit(self, column: int, word: str) -> bool:
        """The same under a header that is not known, such as Time base; but not under MTTR unit."""
        text = self._sheet.headers[column]
        words = set() if self.headers[column].role or text.startswith("#") else self._words(column)
        units = [unit for each in words if (unit := read_unit(each))]
        if not words or len(units) < len(words):
            return False
        if any(unit.is_rate for unit in units):
            return word == "rate"
        is_beside_other = column > 0 and column - 1 not in self.parameters and self._has_numbers(column - 1)
        return max(map(len, words)) > 1 and not is_beside_other and not re.search(r"(?i)\bunits?$", text)

    def _refusal(self, column: int) -> str:
        """Why the sheet cannot be read with this column, which is not used; or nothing."""
        header, text = self.headers[column], self._sheet.headers[column]
        if header.role == "quantity" and not self.quantities and self._has_numbers(column):
            return _REFUSALS["count"]
        if header == Header("unit") and self._has_numbers(column) and not self.quantities:
            return _REFUSALS["count"]
        kind = header.word if header.role == "refused" else ""
        if (
            _SHARE.search(text)
            and text[0] != "#"
            and header.role != "uncertainty"
            and self._table.columns("mode")
        ):
            kind = kind or "share"
        if column in self.lookalikes and header.word in ("rate", "mean") and _ADJUSTED.search(text):
            kind = "adjusted"
        if not text.startswith("#") and not kind and self._marks_unfitted(column):
            return _REFUSALS["unfitted"]
        if header.role in ("name", "line") and self._takes_all and self._has_sublevels(column):
            return _REFUSALS["level"]
        return _REFUSALS[kind] if kind and self._matters(kind, column) else ""

    def _marks_unfitted(self, column: int) -> bool:
        """Whether a Value or a Status says DNP of a part that counts."""
        return any(
            isinstance(cell := row.cells[column], str)
            and cell.casefold() in _UNFITTED
            and not any(as_text(row.cells[each]) == "0" for each in self.quantities)
            for row in self._rows
        )

    def _has_sublevels(self, column: int) -> bool:
        """Whether both 1 and 1.1 are among its line numbers."""
        words = self._words(column)
        return any(word[0].isdigit() and word.endswith(".1") and word[:-2] in words for word in words)

    def _includes_factors(self) -> bool:
        """Whether the rate is a handbook's product of a base rate and all the factors."""
        rates = [each for each in self.parameters if self.headers[each].word == "rate"]
        bases = [each for each in self.lookalikes if self.headers[each].word == "rate"]
        factors = [each for each, header in enumerate(self.headers) if header[:2] == ("refused", "factor")]

        def product(row: Row, columns: list[int]) -> float:
            return math.prod(self._sheet.number(row, each) for each in columns if is_number(row.cells[each]))

        return any(
            all(
                math.isclose(product(row, [base, *factors]), product(row, [rate]), rel_tol=_CLOSE)
                for row in self._rows
            )
            for rate in rates
            for base in bases
        )

    def _matters(self, kind: str, column: int) -> bool:
        words = self._words(column)
        numbers = {word for word in words if is_number(word)}
        match kind:
            case "factor" | "share":
                is_neutral = all(re.fullmatch(r"1([.,]0*)?|100([.,]0*)? ?%", word) for word in numbers)
                return not (is_neutral or (kind == "factor" and self._includes_factors()))
            case "adjusted":
                return bool(numbers)
            case "age":  # which means nothing at a constant rate
                wears = any(self.headers[each].word not in ("rate", "mean") for each in self.parameters)
                return (wears or self._has_defined_laws) and bool(numbers - {"0"})
            case "count":  # unless it numbers the lines
                is_numbering = numbers == {str(line + 1) for line in range(len(self._rows))}
                return bool(numbers - {"1"}) and not is_numbering and not self.quantities
            case "fitted":
                return not _YES.issuperset(words)
            case "unfitted":
                return not _NO.issuperset(words)
            case "redundancy":  # a structure that names every part has the last word
                return bool(words - _NO) and (self._takes_all or bool(self.quantities))
        is_of_parts = fold(self._sheet.headers[column]) == "parent"
        return self._takes_all and (
            bool(words & self._words(self._name)) if is_of_parts else len(numbers) > 1
        )
