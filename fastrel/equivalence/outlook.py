"""The availability of a system's designs at one time, and the factors that match them.

A structure is linear in each part: the unavailability is Q0 + B q, where q is the part's own and B its
Birnbaum measure. So one pass over the structure serves every design that changes one part, and a factor on
one part is a search on that part alone, which keeps the digits that the whole system would hide. Where B
changes between proof tests, q is its average weighted by B.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.analysis.occasions import Occasion
from fastrel.equivalence.effects import Changes, Factor
from fastrel.equivalence.sets import Names
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Lifetime
from fastrel.structure.lowering import memory_limit
from fastrel.system import System

_MOST_CELLS = 20_000_000  # moments times tested parts
_ROUNDING = 1e-14


class Chance(NamedTuple):
    up: float
    down: float
    error: float = 0.0  # relative, beyond rounding


def chance_of(life: Lifetime, time: float, rule: Array | None = None) -> Chance:
    return Chance(*core.chance(life._handle, time, rule))


class _Slopes:
    """How the system depends on each of its parts."""

    def __init__(self, system: System, time: float) -> None:
        occasion = Occasion(system._handle, time)
        self._rule, tested = occasion.rule, np.flatnonzero(occasion.tested)
        if self._rule.shape[1] * len(tested) > _MOST_CELLS:
            raise ModelError("there are too many proof tests for a table")
        self._analysis = core.Analysis(system._compiled, memory_limit())
        sums, weighted = np.zeros((3, len(occasion.curves))), []
        for each in occasion.moments(self._analysis):
            sums += each.weights @ np.array([*each.measures[:2], each.fails])
            weighted.append(each.weights[:, np.newaxis] * each.measures[0][:, tested])
        self.birnbaum, self.risk_if_works, self._fails = sums
        self._weights = dict(zip(tested.tolist(), np.concatenate(weighted).T, strict=True))

    def is_tested(self, position: int) -> bool:
        return position in self._weights

    def rule(self, position: int) -> Array | None:
        """That by which the part's own unavailability is averaged."""
        if not self.is_tested(position) or self.birnbaum[position] == 0:
            return None
        return np.array([*self._rule[:2], self._weights[position] / self.birnbaum[position]])

    @cached_property
    def relevant(self) -> NDArray[np.bool_]:
        """Whether each part has any effect, even one that underflows."""
        return self._analysis.relevant(np.where(self._fails < 1, self._fails, math.inf))


class Outlook:
    """One system at one time, which may be inf."""

    def __init__(self, system: System, time: float) -> None:
        self._system, self._time = system, time
        self.own = chance_of(system, time)

    @cached_property
    def _slopes(self) -> _Slopes | None:
        try:
            return _Slopes(self._system, self._time) if self._system._compiled.coherent else None
        except ModelError:  # beyond a limit; each design is then solved whole
            return None

    def _is_linear(self, position: int, *others: Lifetime) -> bool:
        """Whether the slopes serve this part, and `others` in its place."""
        if self._slopes is None or position >= len(self._system.names):
            return False
        if not self._slopes.is_tested(position):
            return not any(self._is_tested_anew(position, law) for law in others)
        # Only for constant rates is the rule sure to suit another version of the part.
        laws = (self._system._events[position], *others)
        return all(
            core.has_constant_rates(law._handle) and self._has_same_tests(position, law) for law in laws
        )

    def _is_tested_anew(self, position: int, law: Lifetime) -> bool:
        return self._time == math.inf and not self._has_same_tests(position, law)

    def _has_same_tests(self, position: int, law: Lifetime) -> bool:
        own = self._system._events[position]
        return law is own or core.tests_of(law._handle) == core.tests_of(own._handle)

    def _change(self, design: Changes | None) -> tuple[int, Chance, float] | None:
        """For a design of one part: its position, its chances, and the rise in the system's risk."""
        if design is None or len(design) != 1:
            return None
        ((position, law),) = design.items()
        if not self._is_linear(position, law):
            return None
        assert self._slopes is not None
        rule = self._slopes.rule(position)
        old, new = (chance_of(each, self._time, rule) for each in (self._system._events[position], law))
        rise = new.down - old.down if old.down < old.up else old.up - new.up
        return position, new, self._slopes.birnbaum[position] * rise

    def of(self, design: Changes) -> Chance:
        """The chances of a design."""
        if (change := self._change(design)) is not None:
            assert self._slopes is not None
            position, part, rise = change
            down = self._slopes.risk_if_works[position] + self._slopes.birnbaum[position] * part.down
            up = 1 - down if down < 0.5 else self.own.up - rise
            if up >= self.own.up / 100:  # or the subtraction has lost digits
                return Chance(min(up, 1), min(down, 1), self.own.error + part.error)
        changes = {self._system.names[position]: law for position, law in design.items()}
        return chance_of(self._system._with_own_laws(changes), self._time)

    def factor(self, names: Names, on: str, wanted: Chance, design: Changes | None) -> Factor:
        """The factor on `names` that gives the `wanted` chances, which may be those of a `design`."""
        positions = self._system._positions(names)
        change = self._change(design) if len(positions) == 1 else None
        if change and self._is_linear(positions[0]) and (found := self._alone(positions[0], on, *change)):
            return found
        return core.availability_factor(self._system._handle, positions, on, self._time, None, wanted)

    def _alone(self, position: int, on: str, changed: int, wanted: Chance, rise: float) -> Factor | None:
        assert self._slopes is not None
        part, slope = self._system._events[position], self._slopes.birnbaum[position]
        if slope == 0 and (changed != position or self._slopes.is_tested(position)):
            return None
        if slope == 0 and not self._slopes.relevant[position]:
            return 1.0, 0.0, True
        rule = self._slopes.rule(position)
        if changed != position:
            own = chance_of(part, self._time, rule)
            up, down = own.up - rise / slope, own.down + rise / slope
            if down < -_ROUNDING * own.down or up < 0:
                return (math.nan, 0.0, False) if down < 0 else (math.inf, 0.0, True)
            wanted = Chance(up, down if down > _ROUNDING * own.down else 0, wanted.error)
        return core.availability_factor(part._handle, [], on, self._time, rule, wanted)
