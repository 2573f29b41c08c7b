"""The states of a system's parts at a time, or over the long run, with repairs going on."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastrel._kernels import core
from fastrel.analysis import BLOCK_CELLS

Array = NDArray[np.float64]


class Moments(NamedTuple):
    """Some moments of an occasion. Arrays have a row for each, and all but two a column for each part."""

    weights: Array
    risk: Array  # the system's unavailability
    fails: Array
    frequency: Array
    measures: Array  # the first axis has those of core.Analysis.importances


class Occasion:
    """A time; or the long run, as the weighted moments of one period of the tests."""

    def __init__(self, system: core.Handle, time: float) -> None:
        self._time = time
        self.curves, self.tested, self.rule = core.curves_of_parts(system, time)

    def moments(self, analysis: core.Analysis, max_steps: int = 0) -> Iterator[Moments]:
        """All of them, in blocks. `max_steps` is shared among them."""
        count = self.rule.shape[1]
        step = max(1, BLOCK_CELLS // (8 * len(self.curves)))
        for start in range(0, count, step):
            anchors, offsets, weights = self.rule[:, start : start + step]
            states = for_each(self.curves, partial(self._states, anchors, offsets))
            works, fails, frequency = states.transpose(1, 2, 0)
            chances = np.ascontiguousarray(np.stack([works, fails], axis=-1))
            risks, measures = zip(
                *(analysis.importances(each, max_steps // count) for each in chances), strict=True
            )
            yield Moments(weights, np.array(risks), fails, frequency, np.transpose(measures, (2, 0, 1)))

    def _states(self, anchors: Array, offsets: Array, curve: core.Handle) -> list[Array]:
        """A part's availability, unavailability and frequency of failure."""
        if self._time == math.inf:
            cum_hazard, hazard = curve.hazards(anchors, offsets)
            works = np.exp(-cum_hazard)
            return [works, -np.expm1(-cum_hazard), np.where(works > 0, hazard, 0) * works]
        states = np.full((3, 1), math.nan)
        questions = (core.AVAILABILITY, core.UNAVAILABILITY, core.FAILURE_FREQUENCY)
        for row, question in enumerate(questions[: 2 + curve.has_frequency]):
            core.answer(curve, question, anchors, states[row])
        return list(states)


def for_each(laws: Sequence[core.Handle], evaluate: Callable[[core.Handle], object]) -> Array:
    """A row for each law, with one call for each distinct one."""
    row = {law: number for number, law in enumerate(dict.fromkeys(laws))}
    values = np.array([evaluate(law) for law in row], dtype=float)
    return values if len(row) == len(laws) else values[[row[law] for law in laws]]
