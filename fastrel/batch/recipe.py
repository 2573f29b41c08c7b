"""Tells the core how to make a system and its designs for each draw. src_c/draws/recipe.h has the steps.

A lifetime for which there is no step is made in Python for each draw, and given to the core. That costs some
microseconds, which is little beside the convolution of a standby group or the survey of a typed formula.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from fastrel._kernels import core
from fastrel.equivalence.effects import Changes
from fastrel.lifetimes import (
    Duplicated,
    Exponential,
    FormulaLaw,
    InSeries,
    Law,
    Lifetime,
    MinimallyRepaired,
    Mixture,
    Reduced,
    Repairable,
)
from fastrel.lifetimes.uncertain.marks import Survey
from fastrel.lifetimes.uncertain.variates import Number, Variate
from fastrel.system import System

_Step = tuple[str, Sequence[Lifetime], Sequence[Number], str]  # its making, parts, numbers and `on`
_GIVEN: _Step = ("given", (), (), "")


class Recipe:
    """`variates` are the rows of numbers that it reads, and `given` the lifetimes that it must be given."""

    def __init__(self, survey: Survey, system: System, designs: Sequence[Changes]) -> None:
        self.variates: dict[Variate, int] = {}
        self.given: list[Lifetime] = []
        self._survey = survey
        self._steps: list[Any] = []
        self._places: dict[int, int] = {}  # by the id of a lifetime
        changes = [{position: self._place(law) for position, law in design.items()} for design in designs]
        self._add(system, ("structure", system._events, (), ""))
        self.compiled = core.Recipe(self._steps, [{}, *changes])

    def _place(self, life: Lifetime) -> int:
        if id(life) not in self._places:
            self._add(life, _step(life) if self._survey.holds(life) else ("nothing", (), (), ""))
        return self._places[id(life)]

    def _add(self, life: Lifetime, step: _Step) -> None:
        making, parts, numbers, on = step
        places = [self._place(part) for part in parts]
        rows = [
            (0.0, self.variates.setdefault(x, len(self.variates))) if isinstance(x, Variate) else (x, -1)
            for x in numbers
        ]
        self.given += [life] * (step is _GIVEN)
        self._places[id(life)] = len(self._steps)
        self._steps.append((making, life._handle, places, rows, on))


def _step(life: Lifetime) -> _Step:
    """What the lifetime's own constructor asks of the core."""
    marks, kind = life._uncertain or {}, type(life)
    if not isinstance(marks, Mapping) or not kind.__module__.startswith("fastrel"):
        return _GIVEN
    if isinstance(life, Law) and not isinstance(life, FormulaLaw):
        values = marks if life._takes_one else {**life._given, **marks}
        return "law", (), [values.get(name, math.nan) for name in life._names], ""
    if isinstance(life, Reduced) and life.on != "mean":
        return "reduced", [life.law], [marks.get("factor", life.factor)], life.on
    if isinstance(life, Mixture):
        return "mixture", life.laws, marks.get("weights", life.weights), ""
    if marks:
        return _GIVEN
    if isinstance(life, System) and not any(group._uncertain for group in life.common_cause):
        return "structure", life._events, (), ""
    if isinstance(life, Duplicated):
        return "structure", [life.law] * (life.spares + 1), (), ""
    if isinstance(life, MinimallyRepaired):
        return "minimal_repair", [life.law], [life.repairs], ""
    if isinstance(life, Repairable) and isinstance(life.standby, str):
        return "repairable", [life.life, life.repair], (), ""
    if isinstance(life, InSeries) and life.quantity and not life.law._handle.repaired:
        if not isinstance(life.law, Exponential):
            return "reduced", [life.law], [life.quantity], "hazard"
        if isinstance(own := life.law._uncertain, Mapping):
            return (
                "law",
                (),
                [life.quantity * (own["rate"] if "rate" in own else 1 / own["mean"]), math.nan],
                "",
            )
    return _GIVEN
