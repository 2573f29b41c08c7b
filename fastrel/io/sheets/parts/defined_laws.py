"""The rows of a parts list whose laws are defined in its model file.

Nothing is known of such a law's parameters but their names. So their cells are taken out of the table before
the rest is read, and none of them can pass for a rate, a quantity or a number with a unit.
"""

import re
from collections.abc import Mapping

from fastrel._errors import ModelError
from fastrel.io.sheets.grid import Row, as_text
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.columns import SKIP, is_blank
from fastrel.io.sheets.parts.finding import PartsTable
from fastrel.io.sheets.parts.headers import Header, read_unit
from fastrel.io.sheets.parts.rows import Line
from fastrel.io.sheets.workbook import Labelled
from fastrel.io.spelling import as_written, find_name, nearest_spellings
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.formula import FormulaLaw

PLAIN = "the parameters of a defined law are plain numbers in the model's unit of time"
_NO_UNIT = re.compile(r" ?[(\[]?[-–—][)\]]?$")  # as in beta [-]


class DefinedRows:
    """Takes from `table` the parameters of the rows that name one of `laws`."""

    def __init__(self, table: PartsTable, laws: Mapping[str, type[FormulaLaw]]) -> None:
        self._table, self._sheet, self._laws = table, table.sheet, laws
        self._columns: dict[str, dict[str, list[int]]] = {}  # for each law in use and each of its parameters
        self._rows: dict[int, tuple[str, Row]] = {}  # by number: its law, and its cells as they were
        self._taken: dict[int, Header] = {}  # the columns that only such laws use, and what they seemed to be
        self._built: dict[tuple[object, ...], Lifetime] = {}
        self._law = next(iter(table.columns("law")), -1)
        if self._law < 0:
            self._check_none_fits()
        elif laws:
            self._take_cells()

    def law(self, line: Line) -> Lifetime | None:
        """That of `line`, if it is a defined one."""
        name, whole = self._rows.get(line.row.number, ("", line.row))
        law = self._build(name, whole, line.name) if name else None
        self._check_unused(line.row, name)
        return law

    def _headed(self, law: str) -> dict[str, list[int]]:
        """The columns of each parameter. A header that spells one parameter better is not another's."""
        names, found = self._laws[law]._names, {}
        headers = {
            each: _NO_UNIT.sub("", text) for each, text in enumerate(self._sheet.headers) if each != self._law
        }
        for name in names:
            own = {text for text in headers.values() if nearest_spellings(text, names, True) == [name]}
            best = nearest_spellings(as_written(name), own, True)
            found[name] = [each for each, text in headers.items() if text in best]
        return found

    def _check_none_fits(self) -> None:
        for law in self._laws:
            if (columns := list(self._headed(law).values())) and all(columns):
                cause = f"these may be the parameters of {law:.60}; name each law in a column headed Law"
                raise self._sheet.error(self._sheet.header_row, columns[0][0], cause)

    def _take_cells(self) -> None:
        table = self._table
        named = {word: find_name(word, self._laws) for word in {self._word(row) for row in table.rows}}
        self._columns = {law: self._headed(law) for law in named.values() if law}
        for row in table.rows:
            if law := named[self._word(row)]:
                self._rows[row.number] = law, row._replace(cells=list(row.cells))
                for column in self._own(law):
                    row.cells[column] = ""
        built_in = [row for row in table.rows if self._word(row) and row.number not in self._rows]
        for column in sorted({column for law in self._columns for column in self._own(law)}):
            header = table.headers[column]
            if header.role != "parameter" or all(is_blank(row.cells[column]) for row in built_in):
                self._taken[column], table.headers[column] = header, Header()
            if not table.name_columns():
                cause = "a defined law has this parameter, so the names need another header"
                raise self._sheet.error(self._sheet.header_row, column, cause)
        self._sheet.numeric = sorted({*self._sheet.numeric, *self._taken})

    def _word(self, row: Row) -> str:
        return as_text(row.cells[self._law])

    def _own(self, law: str) -> list[int]:
        return [column for columns in self._columns[law].values() for column in columns]

    def _build(self, law: str, row: Row, component: str) -> Lifetime:
        sheet = self._sheet
        columns = {name: self._column(law, name, row) for name in self._columns[law]}
        sheet.check_alignment(row, [*columns.values(), *self._table.columns("quantity")])
        self._check_no_unit(row, list(columns.values()))
        values = {name: sheet.number(row, column) for name, column in columns.items()}
        key = law, *values.values()
        if key not in self._built:
            try:
                self._built[key] = self._laws[law](**values)
            except ModelError as error:
                cause = f"component {component[:60]!r}: {error}"
                raise sheet.error(row.number, self._law, cause) from None
        return self._built[key]

    def _column(self, law: str, parameter: str, row: Row) -> int:
        sheet, columns, word = self._sheet, self._columns[law][parameter], as_written(parameter)
        if len(columns) == 1:
            return columns[0]
        if columns:
            raise sheet.error(sheet.header_row, columns[1], "this column is given twice")
        for column, text in enumerate(sheet.headers):
            first, *rest = re.split(r"\W+", text)
            if rest and nearest_spellings(first, self._laws[law]._names, True) == [parameter]:
                cause = f"{PLAIN}, so {law:.60} needs a column headed {word!r} alone, with no unit"
                raise sheet.error(sheet.header_row, column, cause)
        raise sheet.error(row.number, self._law, f"{law:.60} needs a column headed {word!r}")

    def _check_no_unit(self, row: Row, columns: list[int]) -> None:
        """It may stand in a column of units, beside a number, in its format, or below its header."""
        table, first = self._table, self._table.rows[0]
        beside = {each + 1 for each in columns}.intersection(table.columns(""))
        places = [
            (row, each) for each in {*table.columns("unit"), *beside} - {*table.name_columns()} if columns
        ]
        places += [(first, each) for each in columns if not self._word(first)]
        texts = [(at, each, as_text(at.cells[each])) for at, each in places]
        texts += [
            (row, each, cell.label) for each in columns if isinstance(cell := row.cells[each], Labelled)
        ]
        for at, column, text in texts:
            is_letter = len(text) == 1 and text.isupper()  # a grade, or the unit of a plant
            if read_unit(text) and not is_letter and not self._sheet.headers[column].startswith("#"):
                raise self._sheet.error(at.number, column, f"{PLAIN}, and cannot have the unit {text!r:.40}")

    def _check_unused(self, row: Row, law: str) -> None:
        """Refuses what is left in `row` under a parameter that its law lacks. Text there is a note."""
        table = self._table
        others = [each for each in table.columns("parameter") if law and table.headers[each].is_clear]
        for column in (*self._taken, *others):
            cell, role = row.cells[column], self._taken.get(column, Header()).role
            if is_number(cell) or (role in ("mode", "quantity", "unit") and not is_blank(cell)):
                has = f"only {', '.join(map(as_written, self._columns[law])) or 'a formula'}" if law else ""
                cause = (
                    f"{self._word(row):.60} has no such parameter{has and ', '}{has}; leave the cell empty"
                )
                raise self._sheet.error(
                    row.number, column, f"{cause}, or {SKIP}" if column in others else cause
                )
