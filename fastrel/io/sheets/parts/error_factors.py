"""The columns that say how uncertain the numbers of a row are. They mark its laws, and change no value.

What is wrong with them stops only `propagate`, since nothing else depends on them.
"""

import re
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

from fastrel._errors import ModelError
from fastrel.io.error_factor import deviate_about
from fastrel.io.sheets.grid import Row
from fastrel.io.sheets.numerals import is_number
from fastrel.io.sheets.parts.columns import SKIP, is_blank
from fastrel.io.sheets.parts.factor_headers import FactorHeader, read_factor_header
from fastrel.io.sheets.parts.finding import PartsTable
from fastrel.io.sheets.parts.headers import Header
from fastrel.io.sheets.parts.law_columns import parameter_of
from fastrel.io.sheets.parts.rows import Line
from fastrel.io.sheets.parts.words import SHARED_DRAW
from fastrel.io.spelling import as_written, find_parameter, fold
from fastrel.lifetimes import Exponential, Law, Lifetime
from fastrel.lifetimes.formula import FormulaLaw
from fastrel.lifetimes.uncertain.marks import Unknown
from fastrel.lifetimes.uncertain.variates import Deviate, Variate

_USUAL = {"exponential": "rate", "fixed": "unreliability"}  # what a factor is of, if it does not say
_REPAIRS = ("repair_time", "repair_rate")
_CORRELATION = re.compile(r"(?!#).*(correlat|\bcorr\b|uncertainty[\s_-]*group)", re.I | re.S)


class Sharing(NamedTuple):
    """What a model file knows of the draws of a sheet."""

    groups: Sequence[tuple[str, ...]]  # components that have one law, through a common cause
    drawn: dict[Hashable, Deviate]  # so far: a row is one draw, however often its sheet is read


class ErrorFactors:
    """Gives these columns of `table` their role. Those of repairs and tests count only if `uses_upkeep`."""

    def __init__(self, table: PartsTable, sharing: Sharing, uses_upkeep: bool) -> None:
        self._sheet, self._drawn, self._uses_upkeep = table.sheet, sharing.drawn, uses_upkeep
        self._owners = {name: group for group in sharing.groups for name in group}
        self._headers: dict[int, FactorHeader] = {}
        for column, (text, own) in enumerate(zip(self._sheet.headers, table.headers, strict=True)):
            header = None if own.role and own.is_clear else read_factor_header(text)
            if header and (
                header.word or not header.subject or any(is_number(row.cells[column]) for row in table.rows)
            ):
                self._headers[column] = header
        self._classes = [
            column
            for column in table.columns("")
            if self._headers and _CORRELATION.match(self._sheet.headers[column])
        ]
        for column in (*self._headers, *self._classes):
            if uses_upkeep or column in self._classes or not self._headers[column].is_upkeep:
                table.headers[column] = Header("uncertainty")

    def life(self, law: Lifetime, line: Line, mode: str) -> Lifetime:
        """`law`, which `line` gives, with its marks. `mode` tells the line from others of its component."""
        if not self._headers:
            return law
        assert isinstance(law, Law)
        named = {column: _parameter(law, header) for column, header in self._headers.items()}
        for column, header in self._headers.items():
            if header.is_upkeep and not named[column] and (header.word in _REPAIRS or not self._uses_upkeep):
                del named[column]
        return self._marked(law, line, mode, named)

    def repair(self, law: Lifetime | None, lines: Sequence[Line], mode: str) -> Lifetime | None:
        """The same for a repair that `lines` have in common."""
        if not self._headers or not isinstance(law, Exponential):
            return law
        (given,) = law._arguments()
        named: dict[int, str | None] = {
            column: given for column, header in self._headers.items() if header.word in _REPAIRS
        }
        laws = [self._marked(law, line, mode, named) for line in lines]
        for line, each in zip(lines, laws, strict=True):
            if isinstance(each._uncertain, Unknown):
                return each
            if each._uncertain != laws[0]._uncertain:
                cause = f"this mode shares its repair with row {lines[0].row.number}, so they need one factor"
                return law._marked(Unknown(f"{self._sheet.place(line.row.number, min(named))}: {cause}"))
        return laws[0]

    def _marked(self, law: Law, line: Line, mode: str, named: dict[int, str | None]) -> Lifetime:
        """`named` has the parameter of each column."""
        marks: dict[str, Variate] = {}
        for column, name in named.items():
            try:
                factor = self._factor(line.row, column)
            except ModelError as error:
                return law._marked(Unknown(str(error)))
            if factor == 1:
                continue
            try:
                self._check(law, column, name, marks)
                assert name is not None
                if value := law._arguments().get(name, vars(law).get(name)):
                    marks[name] = self._variate(line, mode, column, value, factor)
            except ModelError as error:
                return law._marked(Unknown(f"{self._sheet.place(line.row.number, column)}: {error}"))
        return law._marked(marks) if marks else law

    def _factor(self, row: Row, column: int) -> float:
        if is_blank(row.cells[column]):
            return 1
        self._sheet.check_alignment(row, [column])
        return self._sheet.number(row, column)

    def _check(self, law: Law, column: int, name: str | None, marked: Collection[str]) -> None:
        header = self._headers[column]
        if name is None:
            names = ", ".join(map(as_written, law._names))
            cause = f"has no parameter {header.subject!r}" if header.subject else "has no one failure rate"
            raise ModelError(
                f"the law of this row {cause}; head the column with one of {names} and then EF, or {SKIP}"
            )
        if name == "mu" and law._kind == "lognormal":
            raise ModelError("mu is a logarithm, so it has no error factor; a model file can make it normal")
        if name in marked or (marked and law._takes_one):
            raise ModelError(f"another column gives this number an error factor too; keep one, or {SKIP}")

    def _class(self, row: Row, column: int) -> str:
        """The name of the rows that share a draw with this one; or nothing."""
        text, header = self._sheet.text(row, column), self._sheet.headers[column]
        text = re.sub(r"(?<=\d)[.,]0+$", "", text)  # as a column of numbers with a gap is often written
        if is_blank(text) or text.casefold() in ("0", "no", "false"):
            return ""
        if fold(header.strip(" -–()[]")) not in map(fold, SHARED_DRAW):
            raise ModelError(
                f"the column {header!r:.60} may say which rows share a draw; if so, head it "
                f"{SHARED_DRAW[0]}, and if not, {SKIP}"
            )
        return text

    def _variate(self, line: Line, mode: str, column: int, value: float, factor: float) -> Variate:
        header = self._headers[column]
        if header.level is None:
            raise ModelError(
                "the header's level may be a percentile or an interval; write it as in "
                "EF (90th percentile) or EF (90% interval)"
            )
        shared = " ".join(filter(None, (self._class(line.row, each) for each in self._classes)))
        subject = f" {header.subject}" * (len(self._headers) > 1 and bool(header.subject))
        if shared:
            new = deviate_about(1.0, factor, header.level, header.is_median, shared + subject)
            first = self._drawn.setdefault((shared.casefold(), column), new)
            if first.arguments != new.arguments:
                cause = f"the rows of {shared!r:.60} share one draw, so they need one error factor"
                raise ModelError(f"{cause}, not {first.arguments[1]:g} and {factor:g}")
            return value * first
        owner = self._owners.get(line.name, (line.name,))
        label = f"{'+'.join(owner)} ({mode}){subject}" if mode else ""
        new = deviate_about(value, factor, header.level, header.is_median, label)
        return self._drawn.setdefault((owner, mode, column, new.arguments), new)


def _parameter(law: Law, header: FactorHeader) -> str | None:
    """The one that a factor is of. That of an MTBF is that of its rate, so that both give the same draws."""
    if isinstance(law, FormulaLaw):
        return find_parameter(header.subject, law._names, any_case=True)
    kind = law._kind or ""
    if not header.subject:
        return _USUAL.get(kind)
    name = find_parameter(header.subject, law._names, any_case=True) or parameter_of(kind, header.word)
    return "rate" if name and kind == "exponential" else name


def with_summed_marks(total: Exponential, laws: Collection[Exponential]) -> Exponential:
    """`total`, whose rate is the sum of those of `laws`, as uncertain as they are."""
    marks: list[Any] = [law._uncertain for law in laws]
    if unknown := next((each for each in marks if isinstance(each, Unknown)), None):
        return total._marked(unknown)
    if not any(marks):
        return total
    first, *others = (each["rate"] if each else law.rate for law, each in zip(laws, marks, strict=True))
    return total._marked({"rate": sum(others, first)})
