"""The lifetime of each component, from the numbers in its rows."""

import math
import re
from contextlib import suppress
from decimal import Decimal

from fastrel._errors import ModelError, warn
from fastrel._limits import MAX_QUANTITY
from fastrel.io.sheets.grid import Row
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.agreement import Reading, original, originals
from fastrel.io.sheets.parts.cell_units import Units
from fastrel.io.sheets.parts.columns import SKIP, Columns, is_blank
from fastrel.io.sheets.parts.error_factors import ErrorFactors, with_summed_marks
from fastrel.io.sheets.parts.headers import LAW_CLASSES
from fastrel.io.sheets.parts.law_columns import OWN_CLOCK, Form, parameter_of
from fastrel.io.sheets.parts.rows import Line
from fastrel.io.sheets.parts.upkeep import Plan, Upkeep
from fastrel.io.sheets.sheet import Sheet
from fastrel.io.spelling import first_mentioned
from fastrel.lifetimes import Exponential, InSeries, Lifetime, Reduced
from fastrel.structure import series
from fastrel.system import System

_ENDLESS = {"inf", "infinite", "infinity", "∞", "#div/0!"}  # as the MTBF of a rate of 0
_ROUND_NUMBERS = 20  # a whole number below this, such as a shape of 2, is meant exactly
_CURVATURE = 1.2  # room for a parameter's effect on the mean to be larger one way than the other
_LOOK_AHEAD = 100  # rows
_RANGE = re.compile(r"([A-Z]{1,4})(\d{1,6})(?:(?:-|–|~|\.\.\.?)\1(\d{1,6}))?")


class Lifetimes:
    """Builds the lifetimes of a sheet's components, whose names are in the column `name`."""

    def __init__(
        self, sheet: Sheet, columns: Columns, units: Units, name: int, upkeep: Upkeep, factors: ErrorFactors
    ) -> None:
        self._sheet, self._columns, self._units, self._name = sheet, columns, units, name
        self._upkeep, self._factors = upkeep, factors
        self._said: set[str] = set()
        self._means_are_rounded = False

    def look_ahead(self, lines: list[tuple[Line, Form]]) -> None:
        """Learns from the first rows whether the means were rounded from the rates."""
        for line, form in lines[:_LOOK_AHEAD]:
            if form.kind == "exponential" and len(form.columns) > 1:
                with suppress(ModelError):  # it comes again, in its turn
                    rates, means = self._rates_and_means(line.row, form, 1)
                    readings = rates[:1] + means
                    found = originals(readings, loosely=True)
                    if rates and found == rates[:1] and not originals(readings, loosely=False):
                        self._means_are_rounded = True

    def of(self, lines: list[tuple[Line, Form]]) -> Lifetime:
        """The lifetime of one component. Each line is one of its failure modes, and these compete."""
        sheet, first = self._sheet, lines[0][0]
        rows: dict[str, int] = {}
        for line, _ in lines:
            if line.mode in rows or (rows and "" in (line.mode, first.mode)):
                cause = f"{line.name[:60]!r} is already given in row {rows.get(line.mode, first.row.number)}"
                hint = "rows of one name must differ in a column headed Failure Mode"
                raise sheet.error(line.row.number, self._name, f"{cause}; {hint}")
            rows[line.mode] = line.row.number
        quantity = self._quantity([line for line, _ in lines])
        has_modes = len(lines) > 1
        laws = {line.mode: self._law(line, line.mode * has_modes, form, quantity) for line, form in lines}
        law = self._maintained([line for line, _ in lines], laws) if quantity else _competing(laws)
        try:
            return law if quantity == 1 else InSeries(law, quantity)
        except ModelError:
            cause = "a quantity cannot be applied to this law; give each of the parts a row"
            raise sheet.error(
                first.row.number, (self._columns.quantities or [self._name])[0], cause
            ) from None

    def _maintained(self, lines: list[Line], laws: dict[str, Lifetime]) -> Lifetime:
        """Modes that are repaired and tested alike make one part. Otherwise each is a part of its own."""
        first = lines[0]
        plans = {line.mode: self._upkeep.plan(line.row, self._units) for line in lines}
        if len(set(plans.values())) == 1:
            return self._repaired(plans[first.mode], _competing(laws), lines, "")
        for line in lines:
            if plans[line.mode] == Plan():
                self._say(
                    "mode", line.row.number, self._name, "unlike the others, this mode is never repaired"
                )
        return _competing({x.mode: self._repaired(plans[x.mode], laws[x.mode], [x], x.mode) for x in lines})

    def _repaired(self, plan: Plan, life: Lifetime, lines: list[Line], mode: str) -> Lifetime:
        repair = self._factors.repair(plan.repair, lines, mode)
        return self._upkeep.applied(plan._replace(repair=repair), life, lines[0].row)

    def _quantity(self, lines: list[Line]) -> int:
        sheet, columns = self._sheet, self._columns.quantities
        cells = [(line.row, each) for line in lines for each in columns if not is_blank(line.row.cells[each])]
        counts = [sheet.number(*cell) for cell in cells]
        for (row, column), count in zip(cells, counts, strict=True):
            if not (0 <= count <= MAX_QUANTITY and count.is_integer()):
                cause = f"a quantity must be a whole number from 0 to {MAX_QUANTITY:,}, not {count:g}"
                raise sheet.error(row.number, column, cause)
            if count != counts[0]:
                other = f"row {cells[0][0].number}, column {sheet.column(cells[0][1])}"
                raise sheet.error(row.number, column, f"this quantity is not the {counts[0]:g} of {other}")
        name, first = lines[0].name, lines[0].row.number
        listed = _designators(name) if self._columns.headers[self._name].role == "designator" else 1
        if counts and listed not in (1, counts[0]):
            self._say("listed", first, self._name, f"this lists {listed} parts, but its quantity counts")
        elif not counts and listed > 1:
            self._say("listed", first, self._name, f"with no quantity, the {listed} parts listed are counted")
        elif not counts and columns:
            self._say("empty", first, columns[0], "an empty quantity counts as 1")
        return int(counts[0]) if counts else listed

    def _say(self, kind: str, row: int, column: int, message: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            warn(f"{self._sheet.place(row, column)}: {message}, here and in any other such row")

    def _law(self, line: Line, mode: str, form: Form, quantity: int) -> Lifetime:
        if form.law is not None:
            return self._factors.life(form.law, line, mode)
        row = line.row
        if form.kind == "exponential" and form.columns:
            given = self._constant_rate(row, form, quantity)
        else:
            given = {
                name: self._agreed(row, [self._reading(row, form, column, quantity) for column in columns])
                for name, columns in form.columns.items()
                if name != "mttf"
            }
        arguments = {name: self._value(row, form, name, each, quantity) for name, each in given.items()}
        law = self._build(row, form, arguments)
        for column in form.columns.get("mttf", ()):
            self._check_mean(row, form, column, law, given, arguments)
        if isinstance(law, Reduced):  # by its change of clock
            return Reduced(self._factors.life(law.law, line, mode), law.factor, law.on)
        return self._factors.life(law, line, mode)

    def _build(self, row: Row, form: Form, arguments: dict[str, float]) -> Lifetime:
        try:
            law = LAW_CLASSES[form.kind](**arguments)
        except ModelError as error:
            raise self._blame(row, form, error) from None
        pace = self._pace(row, form) if form.kind in OWN_CLOCK else 1
        return law if pace == 1 else Reduced(law, pace, "time")

    def _factor(self, row: Row, form: Form, column: int, quantity: int) -> Decimal:
        factor = self._units.factor(row, column, form.dimensions) if column in form.dimensions else Decimal(1)
        return factor / quantity if self._columns.headers[column].is_total and quantity else factor

    def _reading(self, row: Row, form: Form, column: int, quantity: int) -> Reading:
        printed = Decimal(self._sheet.numeral(row, column))
        return Reading(column, printed, float(self._factor(row, form, column, quantity)))

    def _value(self, row: Row, form: Form, name: str, reading: Reading, quantity: int) -> float:
        """A parameter in the unit of the model. Decimals keep 0.8 FIT from becoming 8.000000000000001e-10."""
        if form.kind in OWN_CLOCK or reading.scale == 1:
            return float(reading.printed)
        factor = self._factor(row, form, reading.column, quantity)
        return float(reading.printed + factor.ln() if name == "mu" else reading.printed * factor)

    def _pace(self, row: Row, form: Form) -> float:
        """How fast the clock of a row runs, beside that of the model."""
        columns = [column for name, each in form.columns.items() if name != "mttf" for column in each]
        factors = {self._factor(row, form, column, 1) for column in columns}
        if len(factors) > 1:
            raise self._sheet.error(row.number, columns[0], f"the parameters of {form.kind} need one unit")
        return float(1 / factors.pop())

    def _rates_and_means(self, row: Row, form: Form, quantity: int) -> tuple[list[Reading], list[Reading]]:
        """The cells of each kind, all as readings of the rate of one part."""
        columns = sorted(form.columns.get("rate", ()), key=lambda each: self._columns.headers[each].is_total)
        columns = [
            each for each in columns if quantity or not self._columns.headers[each].is_total
        ] or columns
        rates = [self._reading(row, form, column, quantity) for column in columns]
        is_zero = bool(rates) and (rates[0].printed == 0 or quantity == 0)
        means = [
            self._reading(row, form, column, quantity)
            for column in form.columns.get("mean", ())
            if not (is_zero and str(row.cells[column]).casefold() in (*_ENDLESS, "0"))
        ]
        return rates, [
            Reading(column, printed, 1 / scale, inverse=True) for column, printed, scale, _ in means
        ]

    def _constant_rate(self, row: Row, form: Form, quantity: int) -> dict[str, Reading]:
        """The one cell that gives the rate or the mean, of all those that state it."""
        rates, means = self._rates_and_means(row, form, quantity)
        chosen = original(rates + means, self._means_are_rounded)
        # The MTBF may be that of all the parts in the row. Then it only checks the rate.
        if (
            not chosen
            and rates
            and quantity
            and original(rates + [m._replace(scale=m.scale / quantity) for m in means])
        ):
            means = []
        chosen = chosen or self._agreed(row, rates + means)
        return {"mean" if chosen.inverse else "rate": chosen}

    def _agreed(self, row: Row, readings: list[Reading]) -> Reading:
        if chosen := original(readings):
            return chosen
        first, *others = readings
        other = next((each for each in others if not original([first, each])), others[-1])
        has_units = all(
            self._columns.headers[each.column].unit or self._columns.units[each.column] for each in readings
        )
        expected = other.scale / first.value if other.inverse and first.value else first.value / other.scale
        raise self._disagreement(
            row,
            other.column,
            f"column {self._sheet.column(first.column)} would make it {expected:.6g}",
            "" if has_units else " (if they are in different units, put those in the headers)",
        )

    def _check_mean(
        self,
        row: Row,
        form: Form,
        column: int,
        law: Lifetime,
        given: dict[str, Reading],
        arguments: dict[str, float],
    ) -> None:
        """An MTTF beside a law's parameters must be its mean, to the rounding of them all."""
        if not is_number(row.cells[column]):
            return
        stated, mean = self._reading(row, form, column, 1), law.mttf()
        low, high = stated.span(loosely=True)
        slack = 0.0
        for name, reading in given.items():
            if reading.printed not in range(_ROUND_NUMBERS) and not low <= mean <= high:
                step = reading.rounding * (1 if name == "mu" or form.kind in OWN_CLOCK else reading.scale)
                near = self._build(row, form, arguments | {name: arguments[name] + step})
                slack += _CURVATURE * abs(near.mttf() - mean)
        if not low - slack <= mean <= high + slack:
            cause = f"the mean of this {form.kind} law is {mean / stated.scale:.6g}"
            raise self._disagreement(row, column, cause)

    def _disagreement(self, row: Row, column: int, cause: str, hint: str = "") -> ModelError:
        message = f"this is {row.cells[column]!s:.40}, but {cause}{hint}; correct one of them, or {SKIP}"
        return self._sheet.error(row.number, column, message)

    def _blame(self, row: Row, form: Form, error: ModelError) -> ModelError:
        """The law's own complaint, at the cell of the parameter that it is about."""
        blamed = first_mentioned(LAW_CLASSES[form.kind]._names, str(error))
        headers = self._columns.headers
        columns = form.columns.get(blamed or "") or [
            column
            for column in self._columns.parameters
            if parameter_of(form.kind, headers[column].word) == blamed
        ]
        column = columns[0] if columns else self._name if self._columns.law is None else self._columns.law
        name = self._sheet.text(row, self._name)
        return self._sheet.error(row.number, column, f"component {name[:60]!r}: {error}")


def _competing(laws: dict[str, Lifetime]) -> Lifetime:
    if len(laws) == 1:
        return next(iter(laws.values()))
    steady = [each for each in laws.values() if isinstance(each, Exponential)]
    if len(steady) < len(laws):
        return System(series(laws), laws)
    return with_summed_marks(Exponential(rate=math.fsum(each.rate for each in steady)), steady)


def _designators(name: str) -> int:
    """How many parts a cell such as `C1, C4-C7` lists; 1 if it is no such list."""
    if name.isalnum():
        return 1
    found = [_RANGE.fullmatch(each) for each in re.split(r"[\s,;]+", re.sub(r"\s*([-–])\s*", r"\1", name))]
    counts = [int(each[3] or each[2]) - int(each[2]) + 1 if each else 0 for each in found]
    return sum(counts) if min(counts) > 0 else 1
