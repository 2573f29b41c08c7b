"""What is computed for one scenario, wherever that happens.

Scenarios run on several threads, and a module that one thread is importing is half made in the eyes of the
others. So whatever a scenario can reach, even on its way to an error, is imported here.
"""

import difflib  # noqa: F401  (suggests a spelling)
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import numpy.ma

import fastrel.structure.writing  # noqa: F401  (the repr of a system)
from fastrel._checks import number, suggestion
from fastrel._errors import ModelError, warn
from fastrel._watch import collecting, worst_of_each_kind
from fastrel.batch.block import Block, blocks
from fastrel.batch.parameters import Column, Parameters
from fastrel.batch.question import Compiled, Question
from fastrel.batch.template import Template, unlike_members
from fastrel.equivalence import Hot, Study
from fastrel.equivalence.factors import is_exponential_series
from fastrel.equivalence.tables import Columns
from fastrel.lifetimes import Exponential, Rayleigh
from fastrel.system import System

_WITH_REPAIRS = ("availability", "aref")
TABLES = ("mttf", "survival", "fractiles", "sref", "mref", "crossings", *_WITH_REPAIRS)

Row = Sequence[Any] | str  # text is the reason why a row could not be read


class Outcome(NamedTuple):
    """One scenario's table. If there is an error, the table has its columns but no rows."""

    columns: Columns
    error: str | None = None
    doubts: tuple[str, ...] = ()  # the messages of its AccuracyWarnings

    @property
    def rows(self) -> int:
        return len(self.columns["method"])


def stacked(outcomes: Sequence[Outcome]) -> Columns:
    """The tables of one or more outcomes, one below another."""
    return {name: np.concatenate([each.columns[name] for each in outcomes]) for name in outcomes[0].columns}


class Plan:
    """A study's `table` as a function of the values in `columns`. All that can be checked first is."""

    def __init__(
        self,
        study: Study,
        columns: Iterable[Any],
        table: str | None,
        times: Any,
        place: Callable[[Any], str] = "column {!r:.80}".format,
    ) -> None:
        if table is None:
            table = "aref" if study.system._handle.repaired else "mref"
        if not isinstance(table, str) or table not in TABLES:
            hint = suggestion(str(table), TABLES)
            raise ModelError(f"table must be one of {', '.join(TABLES)}, not {table!r:.60}{hint}")
        if table not in _WITH_REPAIRS and (table == "survival") == (times is None):
            raise ModelError(
                "the survival table needs times, and no other table takes them but availability and aref"
            )
        self.study, self.columns, self.table, self.times = study, tuple(columns), table, times
        plain = study._without_marks()
        self._parameters = Parameters(plain.system, self.columns, place)
        self._request = (table,) if times is None else (table, times)
        if times is None and table not in _WITH_REPAIRS and not study.system._handle.is_lifetime:
            study.system.mttf()  # raises the reason, which no scenario's values could change
        # The study of one component shows the columns and their types, whatever becomes of the scenarios.
        law = Exponential(rate=1) if is_exponential_series(study.system) else Rayleigh(scale=1)
        sample = Study(System("a", law), methods=Hot())._columns(*self._request)
        self.empty: Columns = {name: column[:0].copy() for name, column in sample.items()}
        variates = [Column(position) for position in range(len(self.columns))]
        system = self._parameters.system(variates)
        self._template = Template(plain._with_system(system), variates, rescale=False)
        self._ties, self._compiled, self._keys = _ties(self._template), None, Columns()
        if table != "crossings":
            with suppress(ModelError):  # each scenario will report it
                question = Question(study, *self._request)
                self._compiled, self._keys = Compiled(self._template, question, exact=True), question.keys

    def outcomes(self, rows: Sequence[Row], stop: list[bool]) -> list[Outcome]:
        """The table for the values in each of `rows`."""
        numbers = {index: values for index, row in enumerate(rows) if (values := self._numbers(row))}
        table = np.reshape(list(numbers.values()), (-1, len(self.columns))).T
        with collecting(stop):
            solved = (each for _, block in blocks(self._template, table) for each in self._in_block(block))
            found = dict(zip(numbers, solved, strict=True))
            return [found.get(index) or self._alone(row) for index, row in enumerate(rows)]

    def _numbers(self, row: Row) -> list[float] | None:
        """None unless the template can take the row."""
        try:
            values = [] if isinstance(row, str) else [number("", value) for value in row]
        except ModelError:
            return None
        are_tied = values and all(tie and values[tie[0]] == values[tie[1]] for tie in self._ties)
        return values if are_tied else None

    def _in_block(self, block: Block) -> Iterator[Outcome | None]:
        """None for a scenario that has an error."""
        left = np.full(block.count, self._compiled is None)
        columns = block.compiled(self._compiled, left) if self._compiled else {}
        for index, is_left in enumerate(left.tolist()):
            try:
                if is_left:
                    table = block.whole(index, *self._request)
                else:
                    table = self._keys | {name: column[index] for name, column in columns.items()}
            except ModelError:
                yield None
                continue
            for message in block.refusals.get(index, ()):
                warn(message)
            doubts = [*self._template.doubts, *block.doubts.get(index, ())]
            yield Outcome(table, None, tuple(worst_of_each_kind(doubts)) if doubts else ())

    def _alone(self, row: Row) -> Outcome:
        """The row as a study of its own, whose errors say where they are."""
        if isinstance(row, str):
            return Outcome(self.empty, row)
        try:
            with collecting() as doubts:
                table = self.study._with_system(self._parameters.system(row))._columns(*self._request)
            return Outcome(table, None, tuple(worst_of_each_kind(doubts)))
        except ModelError as error:
            return Outcome(self.empty, str(error))

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self.study, self.columns, self.table, self.times)


def _ties(template: Template) -> list[tuple[int, int] | None]:
    """The positions that must be equal for the members of a common-cause group to keep one law.

    It holds None if they have other parameters set, so that only their laws can tell.
    """
    ties: list[tuple[int, int] | None] = []
    for _, _, both in unlike_members(template.survey, template.study.system):
        first, second = map(dict, both)
        for path in first | second:
            pair = [each.position for each in (first.get(path), second.get(path)) if isinstance(each, Column)]
            ties.append((pair[0], pair[1]) if len(pair) == 2 else None)
    return ties
