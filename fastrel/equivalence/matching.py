"""Finding the factors that match targets, each in the way that keeps its digits.

The plain way is a search on the whole system. Where that is unsure of a factor and the target is a design of
the same system, the search is done again on the difference between the two. And where one part is both
improved and reduced, the two systems agree at a time just when their two versions of that part do, so the
part alone decides. For many draws, src_c/draws/matching.c takes the plain course of this in the same steps.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastrel._kernels import core
from fastrel._watch import probing
from fastrel.equivalence.effects import Changes, Effects
from fastrel.equivalence.sets import Names
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.derived import never_fails
from fastrel.system import System

Factors = NDArray[np.void]  # of the type core.FACTOR
Designs = Callable[[int], Changes | None]  # the target of each row, if it is a design of the same system

_TIE = 1e-13  # a factor this close to 1 is the rounding of a target equal to the system
SURE = 2e-10  # a plain search whose error estimate is within this keeps the promise with room to spare
CLEAR_EFFECT = 1e-7  # a relative change of life that is beyond the error of any fractile
_EXTRAPOLATED = 1e-4  # the relative error of a cumulative hazard beyond the end of a fit


def positions_reduced(system: System, names: Iterable[str], on: str) -> list[int]:
    """The positions of those of `names` that a factor can multiply: an infinite mean stays so."""
    return [
        system._position_of(name) for name in names if on != "mean" or not never_fails(system._own_law(name))
    ]


def doubted(factors: Factors, names: Names) -> Factors:
    """`factors`, after a warning if any is inaccurate."""
    core.doubt_factors(factors, names)
    return factors


class Targets(NamedTuple):
    """Lives that a system must reach: at survival `levels`, or in the mean if `levels` is None."""

    lives: Array
    levels: Array | None
    error: float  # the relative error of the lifetimes that they came from

    def factors(
        self, system: System, names: Names, on: str, handle: core.Handle | None = None, side: int = 0
    ) -> Factors:
        """The factor on `names` for each target, by a plain search.

        `handle` is the system with its other parts changed, and `side` is as in core.Reduction.
        """
        handle = handle or system._handle
        if on in ("hazard", "time", "rate", "mean") and _never_fail(system, names):
            return self._without_effect(handle)
        cum_hazards = None if self.levels is None else -np.log(self.levels)
        reduction = core.Reduction(handle, positions_reduced(system, names, on), on, side)
        return reduction.factors(self.lives, cum_hazards, self.error)

    def _without_effect(self, system: core.Handle) -> Factors:
        """The factors on parts that never fail. A search would take its own rounding for their effect."""
        own = system.moment(1)[0] if self.levels is None else [system.at(core.ISF, x) for x in self.levels]
        found = np.zeros(len(self.lives), core.FACTOR)
        found["value"] = np.where(self.lives < own, math.inf, math.nan)
        found["value"][np.isclose(self.lives, own, rtol=_TIE + self.error + system.error, atol=0)] = 1
        found["met"] = found["value"] >= 1
        return found


def _never_fail(system: System, names: Names) -> bool:
    return system._handle.is_lifetime and all(never_fails(system._own_law(name)) for name in names)


class Matcher:
    """The factors of one system at some survival `levels`, or in the mean if that is None."""

    def __init__(self, effects: Effects, on: str, levels: Array | None) -> None:
        self._effects, self._system, self._on, self._levels = effects, effects.system, on, levels

    def factors(
        self, names: Names, lives: Array, error: float, design: Designs, alone: Sequence[int]
    ) -> Factors:
        """The factors on `names` for `lives`, which have a row for each target, and that relative `error`.

        The rows `alone` are designs that change the one component in `names` and no other.
        """
        if self._system._handle.repaired:  # its first failure is not a function of those of its parts
            found, known = np.zeros(lives.shape, core.FACTOR), ~np.isnan(lives)
            found["value"] = math.nan
            found[known] = self._search(names, lives[known], known.nonzero()[1], error)
            return doubted(found, names)
        is_quicker_alone = self._effects.with_table or (self._on == "hazard" and self._levels is not None)
        if alone and is_quicker_alone:
            found, left = np.zeros(lives.shape, core.FACTOR), np.ones(lives.shape, dtype=bool)
            for row in alone:
                left[row] = self._match_own_part(names, design(row), lives[row], found[row])
            if not left.any():
                return doubted(found, names)
            found[left] = self._search(names, lives[left], left.nonzero()[1], error)
        else:
            columns = np.arange(lives.size) % lives.shape[1]
            found, left = self._search(names, lives.ravel(), columns, error).reshape(lives.shape), None
        for index in core.unsure_factors(found, SURE):
            row, column = divmod(index, lives.shape[1])
            if (left is None or left[row, column]) and 0 < lives[row, column] < math.inf:
                self._look_again(names, design(row), lives[row], found[row], column)
        return doubted(found, names)

    def _search(self, names: Names, lives: Array, columns: NDArray[np.intp], error: float) -> Factors:
        levels = None if self._levels is None else self._levels[columns]
        return Targets(lives, levels, error).factors(self._system, names, self._on)

    def _look_again(
        self, names: Names, design: Changes | None, lives: Array, found: Factors, column: int
    ) -> None:
        """Betters one of the plain search's factors in `found`, if it can."""
        if design is None:
            return
        if self._levels is not None and len(names) == 1 and list(design) == self._system._positions(names):
            own = np.zeros(len(lives), core.FACTOR)
            if not self._match_own_part(names, design, lives, own)[column]:
                found[column] = own[column]
                return
        time = math.nan if self._levels is None else lives[column]
        factor, is_sound = self._effects.factor(self._reduction(names), design, time)
        value, error, _ = found[column].item()
        if value == 1 or (is_sound and factor[1] <= error):
            found[column] = factor

    def _reduction(self, names: Names) -> core.Reduction:
        return core.Reduction(
            self._system._handle, positions_reduced(self._system, names, self._on), self._on
        )

    def _match_own_part(
        self, names: Names, design: Changes | None, lives: Array, found: Factors
    ) -> NDArray[np.bool_]:
        """Fills in `found` for a design that changes the reduced part. Returns which cells are left."""
        assert design is not None
        if self._levels is not None:
            ((position, improved),) = design.items()
            return self._match_at_times(position, improved, lives, found)
        if not 0 < lives[0] < math.inf:
            return np.array([True])
        found[0], is_sound = self._effects.factor(self._reduction(names), design, math.nan)
        return np.array([not is_sound and found["error"][0] > 0])

    def _match_at_times(
        self, position: int, improved: Lifetime, lives: Array, found: Factors
    ) -> NDArray[np.bool_]:
        part = self._system._events[position]
        with probing():
            own, reached = part.cumulative_hazard(lives), improved.cumulative_hazard(lives)
        same = own == reached  # as when neither can have failed yet, or both must have
        timely = (lives > 0) & (lives < math.inf)
        with np.errstate(all="ignore"):
            for column in np.flatnonzero(abs(lives / self._lives - 1) <= CLEAR_EFFECT).tolist():
                same[column] = same[column] or not self._effects.matter(self._lives[column])[position]
            regular = timely & ~same & (own > 0) & (own + reached < math.inf)
            if self._on == "hazard":
                found["value"] = ratios = np.where(same, 1, reached / own)
                found["met"] = ratios >= 1 - _TIE
            else:
                regular &= reached > 0
                # With no spares, this is the part as a system of its own.
                alone = core.Reduction(core.duplicated(part._handle, 0), [0], self._on)
                found[regular] = alone.factors(lives[regular], reached[regular], improved._handle.error)
                found[same] = (1, 0, True)
        for law, values in ((part, own), (improved, reached)):
            if law._handle.error:  # beyond a fit a small factor is still good; any other doubt stands
                far = values > law._handle.extrapolated_past
                law.cumulative_hazard(lives[~far])
                if (far := far & regular).any():
                    found["error"][far] += _EXTRAPOLATED * np.fmin(found["value"][far], 1)
        left: NDArray[np.bool_] = ~(regular | (timely & same))
        return left

    @cached_property
    def _lives(self) -> Array:
        assert self._levels is not None
        with probing():
            lives: Array = self._system.isf(self._levels)
        return lives
