"""What is computed for one scenario, wherever that happens.

Scenarios run on several threads, and a module that one thread is importing is half made in the eyes of the
others. So whatever a scenario can reach, even on its way to an error, is imported here.
"""

import difflib  # noqa: F401  (suggests a spelling)
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import numpy.ma

import fastrel.structure.writing  # noqa: F401  (the repr of a system)
from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel._watch import Watch, watch, worst_of_each_kind
from fastrel.batch.parameters import Parameters
from fastrel.equivalence import Hot, Study
from fastrel.equivalence.factors import is_exponential_series
from fastrel.equivalence.methods import ImprovedLaws, Method
from fastrel.equivalence.tables import Columns
from fastrel.lifetimes import Exponential, Lifetime, Rayleigh
from fastrel.system import System

_WITH_REPAIRS = ("availability", "aref")
TABLES = ("mttf", "survival", "fractiles", "sref", "mref", "crossings", *_WITH_REPAIRS)

_Kept = dict[tuple[Method, int], tuple[Lifetime, list[str]]]  # by method and id(law); with its doubts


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
        self._parameters = Parameters(study.system, self.columns, place)
        self._request = (table,) if times is None else (table, times)
        self._kept: _Kept = {}
        if times is None and table not in _WITH_REPAIRS and not study.system._handle.is_lifetime:
            study.system.mttf()  # raises the reason, which no scenario's values could change
        # The study of one component shows the columns and their types, whatever becomes of the scenarios.
        law = Exponential(rate=1) if is_exponential_series(study.system) else Rayleigh(scale=1)
        sample = Study(System("a", law), methods=Hot())._columns(*self._request)
        self.empty: Columns = {name: column[:0].copy() for name, column in sample.items()}

    def outcome(self, row: Sequence[Any] | str, stop: list[bool]) -> Outcome:
        """The table for the values in `row`. Text in its place is the reason why it could not be read."""
        if isinstance(row, str):
            return Outcome(self.empty, row)
        doubts: list[str] = []
        token = watch.set(Watch(doubts, stop))
        try:
            study = self.study._with_system(self._parameters.system(row))
            study._memory["laws"] = _SharedLaws(self.study.system, self._kept, doubts)
            return Outcome(study._columns(*self._request), None, tuple(worst_of_each_kind(doubts)))
        except ModelError as error:
            return Outcome(self.empty, str(error))
        finally:
            watch.reset(token)

    def __reduce__(self) -> tuple[Any, ...]:
        return Plan, (self.study, self.columns, self.table, self.times)


class _SharedLaws(ImprovedLaws):
    """One scenario's improved laws. Those of the components that no column touches are built once for all.

    Threads that race to build one get the same bits, so there is no lock.
    """

    def __init__(self, original: System, kept: _Kept, doubts: list[str]) -> None:
        super().__init__()
        self._original, self._kept, self._doubts = original, kept, doubts

    def of(self, name: str, law: Lifetime, method: Method) -> Lifetime:
        if law is not self._original._own_law(name):
            return super().of(name, law, method)
        method = method._for_name(name)
        if (method, law) not in self._built:
            key, before = (method, id(law)), len(self._doubts)
            if key not in self._kept:
                self._kept[key] = method._improve(name, law), self._doubts[before:]
            self._built[method, law], self._doubts[before:] = self._kept[key]
        return self._built[method, law]
