"""The front in the mean, by branch and bound.

The mean depends on whole survival curves, and those of a component's choices may cross, so there need be no
best choice to bound with. Those that no other dominates are then put in parallel, which dominates them all.
"""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fastrel.equivalence.crossings import leads, scan_times
from fastrel.equivalence.designs.branch_and_bound import Part, Search
from fastrel.equivalence.designs.front import Front, Indices, Limits
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Lifetime
from fastrel.structure import parallel
from fastrel.system import System

_STEPS_PER_EVENT = 50  # integrating one component's curve takes about as long as this many other steps


def mean_front(
    system: System, costs: Mapping[str, Array], laws: Mapping[str, Sequence[Lifetime]], limits: Limits
) -> Front:
    """`costs` and `laws` hold the choices of the components that have any, cheapest first."""
    scan = functools.cache(scan_times)

    @functools.cache
    def dominates(first: Lifetime, second: Lifetime) -> bool:
        """Whether `first` is stochastically no worse than `second`: its survival is nowhere lower."""
        times = np.unique(np.concatenate([scan(first), scan(second), [1.0]]))  # a constant has no scan times
        return bool(leads(first, second, times)[1].all())

    return whole_system_front(system, costs, laws, limits, System.mttf, dominates, _STEPS_PER_EVENT)


def whole_system_front(
    system: System,
    costs: Mapping[str, Array],
    laws: Mapping[str, Sequence[Lifetime]],
    limits: Limits,
    value: Callable[[System], float],
    dominates: Callable[[Lifetime, Lifetime], bool],
    steps_per_event: int,
) -> Front:
    """The front in any `value` that is an integral of the probability of working."""
    if not costs:
        return Front(np.zeros(1), np.array([value(system)]), ())
    parts, candidates = zip(*(_part(name, costs[name], laws[name], dominates) for name in costs), strict=True)

    @functools.cache
    def mean(picks: tuple[int, ...]) -> float:
        limits.spend(steps_per_event * (len(system._events) + 5))
        chosen = zip(costs, candidates, picks, strict=True)
        return value(system._with_own_laws({name: lifetimes[pick] for name, lifetimes, pick in chosen}))

    def evaluate(picks: Indices) -> Array:
        return np.array([mean(tuple(row)) for row in picks.tolist()])

    return Search(parts, evaluate, limits).front()


def _part(
    name: str, costs: Array, laws: Sequence[Lifetime], dominates: Callable[[Lifetime, Lifetime], bool]
) -> tuple[Part, list[Lifetime]]:
    """The choices that no cheaper one dominates, and the lifetime of each pick."""
    kept: list[int] = []
    leading: list[int] = []
    leaders = []  # for each pick, those up to it that no other dominates
    for choice, law in enumerate(laws):
        if not any(dominates(laws[kept[pick]], law) for pick in leading):
            leading = [*(pick for pick in leading if not dominates(law, laws[kept[pick]])), len(kept)]
            leaders.append(leading)
            kept.append(choice)
    lifetimes = [laws[choice] for choice in kept]
    upper_bounds = []
    for picks in leaders:
        if len(picks) > 1:
            lifetimes.append(System(parallel(*picks), {pick: lifetimes[pick] for pick in picks}))
        upper_bounds.append(len(lifetimes) - 1 if len(picks) > 1 else picks[0])
    source = Front(costs[kept], np.zeros(len(kept)), ((name, np.array(kept)),))
    return Part(source, costs[kept], np.array(upper_bounds)), lifetimes
