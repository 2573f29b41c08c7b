"""What a report can afford to solve in every draw.

Work is counted in nominal nanoseconds, as in comparison.py, so that a report is the same on any machine.
"""

from fastrel._kernels import core
from fastrel.equivalence import Study
from fastrel.equivalence.sets import Names
from fastrel.uncertainty import Spread
from fastrel.uncertainty.sampling import power_of_two

_WORK = 1.5e10  # for the comparison of designs, and again for their factors
_SENSITIVITY_WORK = 3e10
_POINTS = {"mttf": 500, "fractiles": 100, "probability": 10, "availability": 10}  # evaluations in one value
_FACTOR = 4  # values' worth of work
_PER_NUMBER = 150  # to put one drawn number into its law
_PER_REPAIRED, _PER_TESTED = 2e3, 5e4  # for the availability of a part
_CONVOLUTION = 2e6
_RESCALING = ("rate", "mean", "scale", "mu")  # a draw of these keeps a part's convolution
_LEAST_DRAWS = 128  # fewer give indices that are mostly noise


class Budget:
    """For the values of one `table` of a spread."""

    def __init__(self, spread: Spread, table: str) -> None:
        self._n, self._inputs, system = spread.n, spread._inputs, spread._study.system
        self.sources = len(spread._sampler.sources)
        if table == "availability":
            point = (_PER_TESTED if core.tests_of(system._handle) else _PER_REPAIRED) * len(system.names)
        else:
            point = _POINTS[table] * system._handle.nanoseconds(core.SF)
        self._value = point + _PER_NUMBER * len(self._inputs.found)
        self._reshaped = [path for path, _ in self._inputs.found if path.rpartition(".")[2] not in _RESCALING]

    def sets(self, study: Study, ranked: list[Names]) -> list[Names]:
        """As many of the first as can be compared, and at least two."""
        waits = any(method._kind in ("cold", "switched", "warm") for method in study.methods)
        work = 0.0
        for count, names in enumerate(ranked):
            anew = sum(any(path.startswith(f"{name}.") for path in self._reshaped) for name in names)
            work += self._n * (len(study.methods) * self._value + waits * anew * _CONVOLUTION)
            if count >= 2 and work > _WORK:
                return ranked[:count]
        return ranked

    def affords_factors(self, study: Study) -> bool:
        return self._n * study._count * self._value * _FACTOR <= _WORK

    def sensitivity_draws(self) -> int:
        """For the Sobol' indices of one value; 0 if too few can be had."""
        n = power_of_two(self._n)
        while n * (self.sources + 2) * self._value > _SENSITIVITY_WORK:
            if (n := n // 2) < _LEAST_DRAWS:
                return 0
        return n
