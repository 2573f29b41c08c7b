from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# simd.pxi

def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def vector_math(name: str, x: ArrayLike, instruction_set: str) -> Array: ...

# structure.pxi

# A node is a component (below n_components) or gate (node - n_components). True means "works".
#   ("vote", k, nodes)   at least k of the nodes work; k <= 0 is always true and k > len(nodes) never
#   ("not", 0, (node,))
#   ("network", directed, links, source, target, vertices)
#       links: (from vertex, to vertex, node or -1 if it cannot fail); vertices: a node or -1 for each
#   ("vote", k, nodes, causes): each cause is (size, first, count, input), as in src_c/structure/cause.h
Gate = (
    tuple[str, int, Sequence[int]]
    | tuple[str, int, Sequence[int], Sequence[tuple[int, int, int, Sequence[int]]]]
    | tuple[str, bool, Sequence[tuple[int, int, int]], int, int, Sequence[int]]
)
MOST_MEMBERS: int  # of a vote with common causes

def free_memory(root: bytes) -> float:
    """The bytes that this process can still get, according to the /proc and /sys under `root`."""

def untrack(node: object) -> None:
    """Hides an object that can never be part of a reference cycle from the garbage collector."""

class CompiledStructure:
    """Gates come after their inputs and the last is the top. `memory_limit` is in bytes; 0 is the default."""

    with_diagrams: tuple[int, CompiledStructure] | None  # kept for System._with_diagrams

    def __init__(self, n_components: int, gates: Iterable[Gate], memory_limit: int) -> None: ...
    @property
    def coherent(self) -> bool: ...
    @property
    def counts(self) -> bool:
        """Whether it has a vote with common causes, of which there are no cuts, paths or signatures."""
    @property
    def n_decisions(self) -> int:
        """The size of all its diagrams together, to which the cost of an evaluation is proportional."""

# analysis.pxi

class Analysis:
    """src_c/analysis/analysis.h says what each method finds. Arrays are C-contiguous, a row per component."""

    def __init__(self, structure: CompiledStructure, memory_limit: int) -> None: ...
    # `chances` has the columns (works, fails). Returns the system's failure probability, and the columns
    # (birnbaum, risk if it works, risk if it fails, completes a cut).
    def importances(self, chances: Array, max_steps: int) -> tuple[float, Array]: ...
    def relevant(self, cum_hazards: Array) -> NDArray[np.bool_]:
        """Whether each component has any effect, given those whose cumulative hazard is 0 or infinite."""
    def critical_failures(self, works: Array, fails: Array, mass: Array) -> Array: ...
    def minimal_sets(
        self, names: tuple[str, ...], cuts: bool, max_order: int, max_count: int
    ) -> list[tuple[str, ...]]: ...
    # Returns the columns (works, fails).
    def survival_signature(self, strides: Sequence[int]) -> Array: ...

# lifetime.pxi

SF: int
CDF: int
LOGSF: int
PDF: int
HAZARD: int
CUMULATIVE_HAZARD: int
ISF: int
PPF: int
SAMPLE: int

class Handle:
    @property
    def error(self) -> float: ...
    @property
    def extrapolated_past(self) -> float: ...
    @property
    def is_lifetime(self) -> bool: ...
    @property
    def repaired(self) -> bool: ...
    @property
    def has_frequency(self) -> bool: ...
    def nanoseconds(self, query: int) -> float: ...
    def at(self, query: int, x: float) -> float: ...
    def at_few(self, query: int, x: Array) -> Array | None: ...
    def fill(self, query: int, x: Array, out: Array, start: int, stop: int) -> None: ...
    def hazards(self, anchors: ArrayLike, offsets: ArrayLike) -> tuple[Array, Array]: ...
    def moment(self, order: float) -> tuple[float, float, int]: ...
    def variance(self) -> float: ...

def failure_rule(lifetime: Handle) -> tuple[Array, Array, Array]: ...

# kinds.pxi

def law_default(name: str, parameter: str) -> float: ...
def law(name: str, parameters: Sequence[float]) -> tuple[Handle, list[float]]:
    """The law, and its parameters with those that it derives. NaN is one that is not given."""

def mixture(laws: Sequence[Handle], weights: Sequence[float]) -> Handle: ...
def reduced(law: Handle, factor: float, on: str) -> Handle: ...
def reduced_part(law: Handle, factor: float, on: str) -> Handle: ...
def in_series(law: Handle, count: int) -> Handle: ...
def duplicated(law: Handle, spares: int) -> Handle: ...
def minimally_repaired(law: Handle, repairs: int) -> Handle: ...
def remaining(law: Handle, age: float) -> Handle: ...
def accelerated(law: Handle, factor: float) -> Handle: ...
def shifted(law: Handle, by: float) -> Handle: ...
def standby(
    units: Sequence[Handle],
    switch: float | Handle,
    dormant: Sequence[Handle],
    equivalent_age: bool,
    active: int,
) -> Handle: ...
def system(structure: CompiledStructure, components: Sequence[Handle]) -> Handle: ...
def probability(structure: CompiledStructure, reliabilities: Array) -> Array: ...

# repair.pxi

AVAILABILITY: int
UNAVAILABILITY: int
FAILURE_FREQUENCY: int
MEAN_AVAILABILITY: int
MEAN_UNAVAILABILITY: int
EXPECTED_FAILURES: int
MEAN_UP_TIME: int
MEAN_DOWN_TIME: int

# `waiting` is `life` itself for hot spares, and None for cold ones.
def repairable(
    life: Handle, repair: Handle, waiting: Handle | None, units: int, active: int, crews: int, switch: float
) -> Handle: ...
def inspected(
    life: Handle, repair: Handle | None, interval: float, first: float, coverage: float
) -> Handle: ...
def curve(lifetime: Handle, long_run: bool) -> Handle:
    """Its availability as a survival: see src_c/lifetime/curves.h."""

def answer(lifetime: Handle, question: int, times: Array, out: Array) -> None: ...
def tests_of(lifetime: Handle) -> list[tuple[float, float, float]]:
    """The first time, the interval and the length of each series of its proof tests."""

def has_constant_rates(lifetime: Handle) -> bool: ...

# A rule has the rows anchors, offsets and weights. src_c/repair/factors.h and long_run.h explain the rest.
def curves_of_parts(system: Handle, time: float) -> tuple[tuple[Handle, ...], tuple[bool, ...], Array]:
    """Their curves, whether each changes over the rule, and the rule that averages them."""

def chance(lifetime: Handle, time: float, rule: Array | None) -> tuple[float, float, float]:
    """The availability, the unavailability and their relative error."""

def availability_factor(
    system: Handle,
    components: Sequence[int],
    on: str,
    time: float,
    rule: Array | None,
    wanted: tuple[float, float, float],
) -> tuple[float, float, bool]: ...

# formula.pxi

class Formula:
    parameters: tuple[str, ...]
    def __init__(self, role: str, text: str, start: str, end: str) -> None: ...
    def find(self, name: str) -> str | None:
        """The parameter that `name` spells, as `lambda` spells `lambda_`."""
    def law(self, parameters: Sequence[float]) -> Handle: ...

# foreign.pxi

def foreign(
    function: Callable[[Array], tuple[ArrayLike, ...]],
    breaks: Sequence[float],
    scale: float,
    error: float,
    not_a_lifetime: str = "",
    subject: str = "",
    coarse: tuple[float, float, float, float, float] = ...,
    plateau: float = ...,
) -> Handle:
    """`function` gives the cumulative hazard and the hazard. Where it doubts them, it adds the worst relative
    and absolute error of the failure probability, and the call warns of `subject`.
    """

# factors.pxi

FACTOR: np.dtype[np.void]  # value; error; met: whether the system meets the target as it is
IMPROVES: int
EITHER_WAY: int

# Factors on the `components` at these positions. Where there may be several, a `side` of -1 or 1 keeps to
# those below or above 1.
class Reduction:
    def __init__(self, system: Handle, components: Sequence[int], on: str, side: int = 0) -> None: ...
    def trend(self) -> int: ...
    def system(self, factors: Array) -> Handle: ...
    # The targets are means if `cum_hazards` is None. `target_error` is their relative error (Handle.error).
    def factors(self, lives: Array, cum_hazards: Array | None, target_error: float) -> NDArray[np.void]: ...

# The flat positions of those that are exactly 1, or whose error is above `sure`.
def unsure_factors(factors: NDArray[np.void], sure: float) -> list[int]: ...
def doubt_factors(factors: NDArray[np.void], names: Sequence[str]) -> None: ...

# The time in each bracket at which two survival curves cross; they must differ in sign at its ends.
def crossing_times(
    first: Handle, second: Handle, lows: ArrayLike, highs: ArrayLike
) -> NDArray[np.float64]: ...

# effects.pxi. One thread's workspace; src_c/solve/designs.h says what the results mean.
class Effects:
    def __init__(self, system: Handle, analysis: Analysis, with_table: bool) -> None: ...
    def lives(self, position: int, law: Handle, levels: Array | None, own: Array) -> Array: ...
    def factor(
        self, reduction: Reduction, design: dict[int, Handle], time: float
    ) -> tuple[tuple[float, float, bool], bool]: ...

# draws.pxi

# src_c/draws/answers.h gives the axes of each, after that of the draws.
class Answers(NamedTuple):
    values: Array
    factors: NDArray[np.void]
    unmatched: NDArray[np.uint8]
    errors: Array
    rates: Array

# A step is its making, its usual lifetime, the steps of its parts, its numbers, and the `on` of a reduction.
# A number is a constant and -1, or 0 and a row of the draws. A design maps positions to steps.
class Recipe:
    def __init__(
        self,
        steps: list[tuple[str, Handle, Sequence[int], Sequence[tuple[float, int]], str]],
        designs: list[dict[int, int]],
    ) -> None: ...
    # `given` has all the draws of one step, then of the next.
    def solve(
        self,
        inquiry: Inquiry,
        numbers: Array,
        given: list[Handle | None],
        left: NDArray[np.bool_],
        with_rates: bool,
    ) -> Answers: ...

# A pairing is a reduced set, the first design that it must match and the end of them, and its place.
class Inquiry:
    def __init__(
        self,
        recipe: Recipe,
        table: str,
        at: Array,
        pairings: list[tuple[list[int], int, int, int]],
        on: str,
        sure: float,
        clear_effect: float,
        memory_limit: int,
    ) -> None: ...

# embedding.pxi

capsule: object
CALLABLES: dict[str, tuple[int, int]]  # by name: its query, and the address of its function

def address_of(handle: Handle) -> int: ...
