from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fastrel._kernels.structure import CompiledStructure

Array = NDArray[np.float64]

class Analysis:
    """src_c/analysis/analysis.h says what each method finds. Arrays are C-contiguous, a row per component."""

    def __init__(self, structure: CompiledStructure, memory_limit: int) -> None: ...
    # `chances` has the columns (works, fails). Returns the system's failure probability, and the columns
    # (birnbaum, risk if it works, risk if it fails, completes a cut).
    def importances(self, chances: Array, max_steps: int) -> tuple[float, Array]: ...
    def critical_failures(self, works: Array, fails: Array, mass: Array) -> Array: ...
    def minimal_sets(
        self, names: tuple[str, ...], cuts: bool, max_order: int, max_count: int
    ) -> list[tuple[str, ...]]: ...
    # Returns the columns (works, fails).
    def survival_signature(self, strides: Sequence[int]) -> Array: ...
