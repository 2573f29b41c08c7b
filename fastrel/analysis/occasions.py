"""The states of a system's parts at a time, or over the long run, with repairs going on."""

from collections.abc import Callable, Iterator, Sequence
from operator import methodcaller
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
        self.curves, self.tested, self.rule = core.curves_of_parts(system, time)

    def moments(self, analysis: core.Analysis, max_steps: int = 0) -> Iterator[Moments]:
        """All of them, in blocks. `max_steps` is shared among them."""
        count = self.rule.shape[1]
        step = max(1, BLOCK_CELLS // (8 * len(self.curves)))
        for start in range(0, count, step):
            anchors, offsets, weights = self.rule[:, start : start + step]
            cum_hazard, hazard = for_each(self.curves, methodcaller("hazards", anchors, offsets)).transpose(
                1, 2, 0
            )
            works, fails = np.exp(-cum_hazard), -np.expm1(-cum_hazard)
            chances = np.ascontiguousarray(np.stack([works, fails], axis=-1))
            risks, measures = zip(
                *(analysis.importances(each, max_steps // count) for each in chances), strict=True
            )
            frequency = (
                np.where(works > 0, hazard, 0) * works
            )  # the hazard may be infinite where nothing works
            yield Moments(weights, np.array(risks), fails, frequency, np.transpose(measures, (2, 0, 1)))


def for_each(laws: Sequence[core.Handle], evaluate: Callable[[core.Handle], object]) -> Array:
    """A row for each law, with one call for each distinct one."""
    row = {law: number for number, law in enumerate(dict.fromkeys(laws))}
    values = np.array([evaluate(law) for law in row], dtype=float)
    return values if len(row) == len(laws) else values[[row[law] for law in laws]]
