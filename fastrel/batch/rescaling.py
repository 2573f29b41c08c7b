"""Spares the convolution of a standby group in each draw.

That can be done where a draw only changes the pace of its clock, or its units are constant probabilities.
"""

from collections.abc import Mapping

import numpy as np

from fastrel.lifetimes import (
    Duplicated,
    Exponential,
    Fixed,
    FormulaLaw,
    InSeries,
    Law,
    Lifetime,
    Lognormal,
    MinimallyRepaired,
    Reduced,
    Standby,
)
from fastrel.lifetimes.uncertain.marks import Survey, remade
from fastrel.lifetimes.uncertain.variates import Operation, Variate


def rescaled(survey: Survey, life: Lifetime) -> Lifetime:
    """`life`; or if it is such a group, another lifetime that is the same in every draw."""
    if not isinstance(life, Standby):
        return life
    first, *spares = life.units
    is_plain = (life.switch, life.dormant, life.active, life._uncertain) == (1, None, 1, None)
    if is_plain and isinstance(first, Fixed) and isinstance(first._uncertain, Mapping):
        return Duplicated(first, len(spares)) if all(unit is first for unit in spares) else life
    if (pace := _pace(survey, life)) is None:
        return life
    usual = object.__new__(Standby)  # it shares the convolution, and has forgotten the marks
    usual._set(**{**vars(life), "units": tuple(map(survey.without_marks, life.units))})
    return remade(Reduced(usual, 1.0, "time"), {"factor": pace})


def _pace(survey: Survey, life: Lifetime) -> Variate | None:
    """How much faster its clock runs in a draw than at its usual values, if that is all that a draw does."""
    marks = life._uncertain or {}
    if not isinstance(marks, Mapping) or len(marks) > 1:
        return None
    if marks:
        [(name, variate)] = marks.items()
        return _pace_by(survey, life, name, variate)
    if isinstance(life, InSeries | Duplicated | MinimallyRepaired) or (
        isinstance(life, Reduced) and life.on in ("hazard", "time")
    ):
        return _pace(survey, life.law)
    if isinstance(life, Standby) and life.dormant is None and not isinstance(life.switch, Lifetime):
        paces = {_pace(survey, unit) for unit in {id(unit): unit for unit in life.units}.values()}
        return paces.pop() if len(paces) == 1 else None
    return None


def _pace_by(survey: Survey, life: Lifetime, name: str, variate: Variate) -> Variate | None:
    if isinstance(life, Exponential) and life.rate > 0:
        return variate / life.rate if name == "rate" else (1 / life.rate) / variate
    if isinstance(life, Lognormal) and name == "mu":
        return Operation(np.exp, life.mu - variate)
    if isinstance(life, Law) and not isinstance(life, FormulaLaw) and name == "scale":
        return None if life._given.get("location") else life._given[name] / variate
    if isinstance(life, Reduced) and life.on == "time" and life.factor > 0 and not survey.holds(life.law):
        return variate / life.factor
    return None
