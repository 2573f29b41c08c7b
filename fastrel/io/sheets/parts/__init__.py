"""Parts lists as reliability engineers keep them, read as docs/parts-sheets.md describes.

`finding` finds the list in its file, `rows` its parts and `columns` what is said of them. Then `law_columns`
gives each row its law, `cell_units` gives each number its unit, and `components` puts them together.
`defined_laws` reads the rows whose laws come from the model file, `upkeep` the repairs and tests, and
`error_factors` the uncertainty.
"""

import decimal
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from fastrel._checks import suggestion
from fastrel._errors import ModelError, warn
from fastrel.io.sheets.parts.cell_units import Units
from fastrel.io.sheets.parts.columns import Columns
from fastrel.io.sheets.parts.components import Lifetimes
from fastrel.io.sheets.parts.defined_laws import PLAIN, DefinedRows
from fastrel.io.sheets.parts.error_factors import ErrorFactors, Sharing
from fastrel.io.sheets.parts.finding import find_table
from fastrel.io.sheets.parts.law_columns import Form, Forms, mark_law_column
from fastrel.io.sheets.parts.rows import Line, Lines
from fastrel.io.sheets.parts.shared_cells import check_shared_cells
from fastrel.io.sheets.parts.upkeep import RepairColumns, Upkeep, mark_upkeep
from fastrel.io.source import Source
from fastrel.io.spelling import Spellings
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.derived import one_part
from fastrel.lifetimes.formula import FormulaLaw
from fastrel.structure import Structure
from fastrel.structure.expression import StructureExpression

# For converting units. The caller may have set the decimal module to a few digits, for money.
_ARITHMETIC = decimal.Context(prec=34, rounding=decimal.ROUND_HALF_EVEN, traps=[])


class Parts(NamedTuple):
    structure: Structure
    laws: dict[str, Lifetime]
    time_unit: str | None


def read_parts(
    source: Source,
    expression: StructureExpression,
    time_unit: str | None,
    defined: Mapping[str, type[FormulaLaw]],
    repairs: RepairColumns,
    sharing: Sharing,
) -> Parts:
    """The structure of `expression` and the lifetimes of its parts, in `time_unit` if one is given."""
    names = Spellings(expression.names)
    table = find_table(source, names, expression.has_rest)
    sheet = table.sheet
    mark_law_column(table, defined)
    mark_upkeep(table, [name for law in defined.values() for name in law._names], repairs)
    defined_rows = DefinedRows(table, defined)
    parts = Lines(table, names, expression.has_rest)
    rows = [line.row for line in parts.lines]
    ready = {
        line.row.number: Form("", {}, {}, [], [], law)
        for line in parts.lines
        if (law := defined_rows.law(line))
    }
    factors = ErrorFactors(table, sharing, repairs.use)
    columns = Columns(table, rows, parts.column, expression.has_rest, bool(ready))
    forms = Forms(sheet, columns, defined)
    lines = [(line, ready.get(line.row.number) or forms.of(line.row)) for line in parts.lines]

    upkeep = Upkeep(sheet, columns)
    cells = [(line.row, form.dimensions) for line, form in lines]
    units = of_lives = Units(sheet, columns, cells, time_unit)
    if columns.upkeep:
        cells += [(row, dimensions) for row in rows for dimensions in upkeep.dimensions(row)]
        units = Units(sheet, columns, cells, time_unit)
    if ready and (others := (of_lives if time_unit else units).converted()):
        raise sheet.error(
            min(ready),
            columns.law or 0,
            f"other rows are converted from {others[0]} to {units.time_unit}, and this one cannot be: "
            f"{PLAIN}; give the sheet and the model one unit",
        )
    numbers = {line.row.number for line in parts.lines}
    of_lives.check_remarks(
        [*sheet.titles, *(row for row in table.rows if row.number not in numbers)],
        ((line.row, column) for line, form in lines for column in form.columns.get("rate", ())),
    )

    by_name: defaultdict[str, list[tuple[Line, Form]]] = defaultdict(list)
    for line, form in lines:
        by_name[line.name].append((line, form))
    check_shared_cells(sheet, columns, parts)
    lifetimes = Lifetimes(sheet, columns, units, parts.column, upkeep, factors)
    with decimal.localcontext(_ARITHMETIC):
        lifetimes.look_ahead(lines)
        laws = {name: lifetimes.of(own) for name, own in by_name.items()}
    for name in expression.names:
        if name not in laws:
            hint = suggestion(name, laws.keys() - set(expression.names))
            raise ModelError(f"{sheet.label}: no row gives a law to component {name[:60]!r}{hint}")
    try:
        structure = expression.structure(laws)
    except ModelError as error:
        raise ModelError(f"the structure of {source.label}, {error}") from None
    if columns.quantities:
        _check_redundancy(sheet.label, structure, laws)
    columns.note_others()
    return Parts(structure, laws, units.time_unit)


def _check_redundancy(label: str, structure: Structure, laws: dict[str, Lifetime]) -> None:
    """A quantity counts parts in series, which is easy to forget where the structure has redundancy."""
    redundant: set[int] = set()
    for gate in reversed(structure._names_and_gates()[1]):
        if gate._kind == "series" and id(gate) not in redundant:
            continue
        for part in gate._inputs:
            if not isinstance(part, str):
                redundant.add(id(part))
                continue
            _, quantity = one_part(laws[part])
            if quantity == 0 and gate._kind != "series":
                raise ModelError(
                    f"{label}: {part[:60]!r} has a quantity of 0, so it would be a redundant part that never "
                    "fails; take it out of the structure"
                )
            if quantity > 1 and len(gate._inputs) == 1 and gate._kind != "series":
                warn(
                    f"{label}: the {quantity} parts of {part[:60]!r} are in series, even inside "
                    f"{gate._kind}(); give redundant parts a row and a name each"
                )
