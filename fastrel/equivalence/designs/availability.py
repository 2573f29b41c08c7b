"""The front in availability.

A design's value is its odds of being up, which keep the digits of both a tiny availability and a tiny
unavailability. At one time each choice is a probability, as it is in the long run without proof tests. With
them, the long run is an average over whole curves, and is searched as the mean is.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.equivalence.designs.front import Front, Limits
from fastrel.equivalence.designs.mean import whole_system_front
from fastrel.equivalence.designs.mission import Measure, mission_front
from fastrel.equivalence.outlook import chance_of
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Lifetime
from fastrel.system import System

_STEPS_PER_EVENT = 500  # of an average over the period of the tests


def shares(odds: Array) -> tuple[Array, Array]:
    """The availability and the unavailability."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / (1 + 1 / odds), 1 / (1 + odds)


def _odds(up: Array, down: Array) -> Array:
    with np.errstate(divide="ignore", over="ignore"):
        return up / down


class _Odds(Measure):
    steps = 10

    def __init__(self, time: float) -> None:
        super().__init__(time)
        self.error = 0.0  # the largest so far, relative

    def of(self, law: Lifetime) -> float:
        up, down, error = chance_of(law, self.time)
        self.error = max(self.error, error)
        return up / down if down else math.inf

    def constant(self, works: bool) -> float:
        return math.inf if works else 0.0

    def joined(self, first: Array, second: Array, in_series: bool) -> Array:
        (up, down), (other_up, other_down) = shares(first), shares(second)
        if in_series:
            return _odds(up * other_up, down + up * other_down)
        return _odds(up + down * other_up, down * other_down)

    def of_module(self, module: System, values: Mapping[str, Array]) -> Array:
        up, down = shares(np.array([values[name] for name in module.names]))
        analysis = module._analysis()
        risks = [analysis.importances(each, 0)[0] for each in np.ascontiguousarray(np.array([up, down]).T)]
        return _odds(module.probability(dict(zip(module.names, up, strict=True))), np.array(risks))


def availability_front(
    system: System,
    costs: Mapping[str, Array],
    laws: Mapping[str, Sequence[Lifetime]],
    time: float,
    limits: Limits,
) -> tuple[Front, float]:
    """The front, and the relative error of its values. `laws` holds the choices, cheapest first."""
    odds = _Odds(time)
    for name, choices in laws.items():
        for law in choices:
            try:
                odds.of(law)
            except ModelError as error:
                raise ModelError(f"component {name!r} as {law!r:.200}: {error}") from None

    def is_tested(law: Lifetime) -> bool:
        return bool(core.tests_of(law._handle))

    def dominates(first: Lifetime, second: Lifetime) -> bool:
        return not is_tested(first) and not is_tested(second) and odds.of(first) >= odds.of(second)

    if time == math.inf and any(map(is_tested, [system, *(law for own in laws.values() for law in own)])):
        front = whole_system_front(system, costs, laws, limits, odds.of, dominates, _STEPS_PER_EVENT)
    else:
        front = mission_front(system, costs, laws, odds, limits)
    return front, odds.error
