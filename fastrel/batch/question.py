"""One table of a study, as it is asked of every draw."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.batch.template import Template
from fastrel.equivalence import Study
from fastrel.equivalence.factors import check_reaches, is_exponential_series, reduced_rates
from fastrel.equivalence.matching import CLEAR_EFFECT, SURE
from fastrel.equivalence.study import (
    Pairing,
    availability_times,
    check_scale,
    factor_statuses,
    survival_times,
)
from fastrel.equivalence.tables import Columns, check_cells
from fastrel.structure.lowering import memory_limit

MATCHED = {"mref": "mttf", "sref": "fractiles", "aref": "availability"}  # what the factors of a table match


def kept_columns(table: str) -> tuple[str, ...]:
    """The values of a table that are kept for each draw."""
    special = {"fractiles": ("time",), "availability": ("availability", "unavailability")}
    return ("factor",) if table in MATCHED else special.get(table, (table,))


class Question:
    """The `table` with the `arguments` of its method, which are checked. `keys` are its key columns."""

    def __init__(self, study: Study, table: str, *arguments: Any) -> None:
        self.table, self.arguments, self.asked = table, arguments, MATCHED.get(table, table)
        self.scale, self.at, column = study.fractile_scale, np.zeros(1), ""
        if self.asked == "fractiles":
            self.at, column = np.array(study.levels), "level"
            self.scale = check_scale("scale", arguments[0]) if arguments else self.scale
        elif self.asked == "availability":
            time = arguments[0] if arguments else math.inf
            self.at, column = availability_times(time), "time" * isinstance(time, Iterable)
            self.arguments = (self.at.tolist() if column else float(self.at[0]),)
        elif self.asked != "mttf":
            self.at, column = survival_times(arguments[0]), "time"
            self.arguments = (self.at,)
        sets = study._sets if table in MATCHED else 1
        check_cells(table, study._count * sets * len(self.at))
        self.keys = study._keys(table in MATCHED, column, self.at)
        self.rows = len(self.keys["method"])

    def __hash__(self) -> int:
        return hash((self.table, self.rows))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Question) and self._identity() == other._identity()

    def _identity(self) -> tuple[object, ...]:
        return self.table, self.scale, self.at.tobytes(), tuple(self.keys)


class Compiled:
    """A question as the core's loop over draws takes it, where that can answer it.

    If it must be `exact`, it has all the columns of the study's table, to the bit.
    """

    def __init__(self, template: Template, question: Question, exact: bool) -> None:
        study, self._question = template.study, question
        self._study = study
        self._refused = [row for row, _ in template.refusals]
        self._pairings = list(_pairings(study, set(self._refused))) if question.table in MATCHED else []
        self.with_rates = exact and question.table in ("mref", "sref") and is_exponential_series(study.system)
        self.inquiry = None
        if template.recipe and question.rows and self._is_plain(exact):
            pairings = [
                (study.system._positions(names), rows.start + 1, rows.stop + 1, place)
                for names, rows, place, _ in self._pairings
            ]
            settings = pairings, study.on, SURE, CLEAR_EFFECT, memory_limit()
            self.inquiry = core.Inquiry(template.recipe.compiled, question.asked, question.at, *settings)

    def _is_plain(self, exact: bool) -> bool:
        """Whether a study solves each design whole, or would gain little by doing otherwise."""
        study, table = self._study, self._question.table
        if table in ("survival", "probability"):
            return True
        if table != "aref" or study._is_large():
            return not study._is_large()
        try:
            for name in {name for names, *_ in self._pairings for name in names}:
                check_reaches(name, study.system._own_law(name), study.on)
            return not exact and not core.tests_of(study.system._handle)
        except ModelError:
            return False

    def complete(self, study: Study, answers: core.Answers, draw: int) -> bool:
        """Fills in the factors that the core has left in one draw, whose `study` this is; if it can."""
        if self._question.table == "aref":
            return False
        pairings = itertools.compress(self._pairings, answers.unmatched[draw].tolist())
        levels = self._question.at if self._question.table == "sref" else None
        study._match(
            pairings, levels, answers.values[draw, 1:, 0], answers.errors[draw], answers.factors[draw]
        )
        return True

    def columns(self, answers: core.Answers) -> Columns:
        """The core's answers as the table's other columns, with a row for each draw."""
        question, by_design, count = self._question, answers.values, len(answers.values)
        by_design[:, 1:][:, self._refused] = answers.factors["value"][:, self._refused] = math.nan
        factors = answers.factors.reshape(count, -1)
        if question.table in MATCHED:
            by_design = by_design[:, 1:].repeat(self._study._sets, axis=1)
        columns: Columns = {
            name: by_design[:, :, plane].reshape(count, -1)
            for plane, name in enumerate(kept_columns(question.asked))
        }
        targets = next(iter(columns.values()))
        with np.errstate(divide="ignore", invalid="ignore"):
            if question.table == "mttf":
                columns["gain"] = targets / targets[:, :1]
            elif question.table == "fractiles":
                columns["time"] = targets * question.scale
            elif question.table == "availability":
                columns["status"] = factor_statuses(targets, targets, np.False_)
            elif question.table in MATCHED:
                columns["factor"] = factors["value"]
                columns["status"] = factor_statuses(targets, factors["value"], factors["met"])
        if self.with_rates:
            totals = np.empty(answers.factors.shape)
            for members, rows, place, _ in self._pairings:
                rates = answers.rates[:, self._study.system._positions(members)].tolist()
                totals[:, rows, place] = np.reshape(list(map(math.fsum, rates)), (-1, 1, 1))
            columns["rate_sum"] = reduced_rates(totals.reshape(count, -1), self._study.on, factors["value"])
        return columns


def _pairings(study: Study, refused: set[int]) -> Iterator[Pairing]:
    """Those of the study, cut so as to leave out some designs."""
    for names, rows, place, alone in study._pairings():
        for is_refused, run in itertools.groupby(range(study._count - 1)[rows], refused.__contains__):
            if not is_refused:
                first, *others = run
                yield names, slice(first, first + len(others) + 1), place, alone
