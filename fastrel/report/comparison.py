"""The ranking that a report rests on: which designs are compared, by what measure, and which is best."""

import math
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from fastrel._kernels.core import SF
from fastrel.equivalence import Study
from fastrel.equivalence.methods import Method
from fastrel.equivalence.sets import Names
from fastrel.equivalence.tables import Array
from fastrel.lifetimes.derived import is_constant
from fastrel.plot.arguments import Design

# Work is counted in the evaluator's nominal nanoseconds, so that a report is the same on any machine.
_RANKING_WORK, _TABLE_WORK = 8e9, 8e9
_MEAN_POINTS, _FACTOR_POINTS = 1500, 15_000  # evaluations in a mean, and in the factors of one table row
_BUILD_POINTS = 300  # what it costs to build a design, as evaluations
_LEAST_WORK = 4e6  # of any design: its convolution, and the calls around it
_MOST_DESIGNS, _MOST_REDUCED = 60, 6  # in the tables
SAME = 1e-8  # relative: closer gains are a tie


class Comparison:
    """The designs of a study, ranked by mean life, by median life, or by the probability of failure.

    `study` holds the best of the sets, as many as can be tabulated; `values` and `gains` have an entry for
    each of its designs, of which the first is the original.
    """

    measure: Literal["mean", "median", "risk"]

    def __init__(self, full_study: Study, time: float | None) -> None:
        self.full_study = full_study
        self.system = system = full_study.system
        self.unit = system.time_unit
        self.is_constant = all(map(is_constant, system._events))
        self.measure, self.time = ("mean", self._typical_life()) if time is None else ("risk", time)
        self._point = system._handle.nanoseconds(SF)

        points = _BUILD_POINTS + _MEAN_POINTS * (time is None)
        ranked = self._promising(int(_RANKING_WORK / max(points * self._point, _LEAST_WORK)))
        self.compared = len(ranked.improve)
        values = self._values(ranked)
        if time is None and not ((values > 0) & (values < math.inf)).all():
            self.measure = "median"
            values = self._values(ranked)
            if not ((values > 0) & (values < math.inf)).all():
                self.measure = "risk"
                values = self._values(ranked)
        self.fell_back = time is None and self.measure != "mean"
        with np.errstate(divide="ignore", invalid="ignore"):
            gains = values[0] / values if self.measure == "risk" else values / values[0]
        gains[values == values[0]] = 1

        self.tie_count = int((gains[1:] >= gains[1:].max() * (1 - SAME)).sum()) - 1

        self.study, rows = self._best_sets(ranked, gains)
        self.values, self.gains = values[rows], gains[rows]
        self.designs = list(map(Design, *self.study._labels(), self.study._designs()))
        # Of designs that tie, the one that needs the fewest parts comes first.
        self.order = sorted(
            range(1, len(rows)), key=lambda row: (-float(f"{self.gains[row]:.8e}"), len(self.names(row)))
        )
        self.best = self.order[0]

    @property
    def value_unit(self) -> str | None:
        """The unit of `values`. A probability has none."""
        return None if self.measure == "risk" else self.unit

    def names(self, row: int) -> Names:
        return self.study.improve[(row - 1) // len(self.study.methods)]

    def method(self, row: int) -> Method:
        return self.study.methods[(row - 1) % len(self.study.methods)]

    def helps(self, row: int) -> bool:
        return bool(self.gains[row] > 1 + SAME)

    @cached_property
    def importance(self) -> pd.DataFrame:
        return self.system._importance(self.time, quick=True)

    @cached_property
    def factors(self) -> pd.DataFrame:
        """The factor on each reduced set that matches each design in its mean or median life."""
        table = self.study.mref() if self.measure == "mean" else changed(self.study, levels=0.5).sref()
        sets = len(self.study.reduce or [()])
        return table.assign(row=np.arange(len(table)) // sets + 1, column=np.arange(len(table)) % sets)

    def matching(self, row: int) -> tuple[Names, float]:
        """The set whose better parts best match a design, and its factor, which is NaN if none can.

        That is the design's own set if it can, and otherwise the one that needs the least change.
        """
        own = self.names(row)
        factors = self.factors.query("row == @row")["factor"].tolist()
        options = list(zip(self.study.reduce or [own], factors, strict=True))
        return min(
            options,
            key=lambda each: (
                math.isnan(each[1]),
                set(each[0]) != set(own),
                abs(math.log(each[1] or 1e-300)),
            ),
        )

    def _typical_life(self) -> float:
        """The median, among the systems that start and in the end fail."""
        first, last = self.system.sf(0.0), self.system.sf(math.inf)
        return float(self.system.isf((first + last) / 2)) if first - last > 1e-9 * first else math.inf

    def _values(self, study: Study) -> Array:
        if self.measure == "mean":
            return study._means()[0]
        if self.measure == "median":
            return np.array([design.isf(0.5) for design in study._designs()])
        return np.array([design.cdf(self.time) for design in study._designs()])

    def _promising(self, designs: int) -> Study:
        """The study; or if it has more `designs`, its sets whose components' perfection would gain most."""
        sets, most = self.full_study.improve, max(2, designs // len(self.full_study.methods))
        if len(sets) <= most:
            return self.full_study
        potential = dict(zip(self.system.names, self.importance["improvement_potential"], strict=False))
        return with_sets(
            self.full_study, np.array([sum(map(potential.__getitem__, names)) for names in sets]), most
        )[0]

    def _best_sets(self, study: Study, gains: Array) -> tuple[Study, Any]:
        """The study of the sets that go into the tables, and the rows of its designs in `study`."""
        methods, reduce = len(study.methods), study.reduce
        rows = _MOST_DESIGNS * _MOST_REDUCED
        if self.measure != "risk":
            rows = min(rows, int(_TABLE_WORK / (_FACTOR_POINTS * max(self._point, 1))))
        if reduce and len(reduce) > (columns := max(1, min(_MOST_REDUCED, rows // methods))):
            study = changed(study, reduce=reduce[:columns])
        most = max(1, min(_MOST_DESIGNS, rows // len(study.reduce or [()])) // methods)
        best, kept = with_sets(study, gains[1:].reshape(-1, methods).max(axis=1), most)
        return best, np.r_[0, (1 + kept[:, None] * methods + np.arange(methods)).ravel()]


def with_sets(study: Study, merits: Array, most: int) -> tuple[Study, Any]:
    """The study of at most so many improved sets, those of greatest merit, and their places in `study`."""
    kept = np.sort(np.argsort(-merits, kind="stable")[:most])
    return study if len(merits) <= most else changed(study, improve=[study.improve[i] for i in kept]), kept


def changed(study: Study, **changes: Any) -> Study:
    return Study(**study._arguments() | changes)
