"""The front at a mission time, by dynamic programming over the structure.

At one time a module (a part that shares nothing with the rest) matters only through its reliability, so only
the designs on its own front can be on the system's. The structure is folded from the leaves up: each module
becomes one leaf that carries its front. In series or in parallel two fronts merge directly; any other module
is searched by branch and bound, over the leaves that it has left.
"""

import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from fastrel.equivalence.designs.bounds import Part, Search
from fastrel.equivalence.designs.front import Array, Front, Indices, Limits, undominated
from fastrel.lifetimes import Fixed, Lifetime
from fastrel.structure import Structure, series
from fastrel.structure.node import as_structure
from fastrel.system import System

_BLOCK = 1 << 20  # pairs of designs merged at once
_IN_SERIES = {"series": True, "cuts": True, "parallel": False, "paths": False}


def mission_front(
    system: System,
    costs: Mapping[str, Array],
    laws: Mapping[str, Sequence[Lifetime]],
    time: float,
    limits: Limits,
) -> Front:
    """`costs` and `laws` hold the choices of the components that have any."""
    folding = _Folding(limits, len(costs))
    leaves = []
    for name, event in itertools.zip_longest(system.names, system._events):
        if name in costs:
            values = np.array([law.sf(time) for law in laws[name]])
            kept = undominated(costs[name], values)
            leaves.append(folding.leaf(Front(costs[name][kept], values[kept], ((name, kept),))))
        else:
            leaves.append(folding.leaf(Front(np.zeros(1), np.array([event.sf(time)]), ())))
    return folding.fold(_of_events(system, leaves))


def _with_parts(node: Structure, parts: Sequence[Structure]) -> Structure:
    return Structure(node._kind, tuple(parts), node._k, node._name, node._network)


def _of_events(system: System, leaves: Sequence[Structure]) -> Structure:
    """The structure over independent events, in which a common cause is a part that its members share."""
    causes = {name: [leaf] for name, leaf in zip(system.names, leaves, strict=False)}
    shared = (members for group in system.common_cause for members in group._shared_events())
    for members, leaf in zip(shared, leaves[len(causes) :], strict=True):
        for name in members:
            causes[name].append(leaf)
    of_name = {name: series(*parts) if parts[1:] else parts[0] for name, parts in causes.items()}
    made: dict[int, Structure] = {}
    for node in system.structure._walk():
        parts = [made[id(part)] for part in node._parts]
        made[id(node)] = of_name[node._name] if node._name else _with_parts(node, parts)
    return made[id(system.structure)]


def _modules(top: Structure) -> tuple[set[int], Counter[int]]:
    """The ids of the modules, and how often each node is used.

    After Dutuit and Rauzy: in a depth-first walk, every visit to what lies under a module happens while the
    walk is inside it.
    """
    clock = itertools.count()
    entered, left, last = {id(top): next(clock)}, {}, {}
    uses: Counter[int] = Counter()
    order, stack = [], [(top, iter(top._parts))]
    while stack:
        node, parts = stack[-1]
        part = next(parts, None)
        if part is None:
            left[id(node)] = last[id(node)] = next(clock)
            order.append(stack.pop()[0])
            continue
        uses[id(part)] += 1
        last[id(part)] = next(clock)
        if id(part) not in entered:
            entered[id(part)] = last[id(part)]
            stack.append((part, iter(part._parts)))
    modules = set()
    earliest: dict[int, int] = {}  # with `latest`, the span of the visits to a node and to all under it
    latest: dict[int, int] = {}
    for node in order:
        key = id(node)
        earliest[key] = min([entered[key], *(earliest[id(part)] for part in node._parts)])
        under: int = max([0, *(latest[id(part)] for part in node._parts)])
        latest[key] = max(last[key], under)
        if earliest[key] == entered[key] and under < left[key]:
            modules.add(key)
    return modules, uses


def _independent_groups(parts: Sequence[Structure]) -> list[list[Structure]]:
    """`parts`, gathered wherever they share a leaf."""
    groups: list[tuple[set[str], list[Structure]]] = []
    for part in parts:
        names, members = set(part.names), [part]
        for touched in [group for group in groups if not names.isdisjoint(group[0])]:
            groups.remove(touched)
            touched[0].update(names)
            names, members = touched[0], touched[1] + members
        groups.append((names, members))
    return [members for _, members in groups]


class _Folding:
    def __init__(self, limits: Limits, components: int) -> None:
        self._limits = limits
        self._components = components
        self._fronts: list[Front] = []  # a leaf's name is its position here
        self._joined = 0

    def leaf(self, front: Front) -> Structure:
        self._fronts.append(front)
        return as_structure(len(self._fronts) - 1)

    def fold(self, top: Structure) -> Front:
        modules, uses = _modules(top)
        folded: dict[int, Structure] = {}
        for node in top._walk():
            if node._name:
                folded[id(node)] = node
            elif node._kind == "constant":
                folded[id(node)] = self.leaf(Front(np.zeros(1), np.array([float(node._k)]), ()))
            elif node._kind in _IN_SERIES:
                own = [
                    folded[id(part)] for part in node._parts if id(part) in modules and uses[id(part)] == 1
                ]
                rest = [
                    folded[id(part)] for part in node._parts if id(part) not in modules or uses[id(part)] > 1
                ]
                if id(node) in modules:
                    own += [self._search(_with_parts(node, group)) for group in _independent_groups(rest)]
                    rest = []
                merged = [self._merge_all(own, _IN_SERIES[node._kind])] if own else []
                folded[id(node)] = _with_parts(node, rest + merged) if rest else merged[0]
            else:
                left = _with_parts(node, [folded[id(part)] for part in node._parts])
                folded[id(node)] = self._search(left) if id(node) in modules else left
        return self._fronts[int(folded[id(top)]._name)]

    def _merge_all(self, leaves: Sequence[Structure], in_series: bool) -> Structure:
        first, *others = sorted(
            (self._fronts[int(leaf._name)] for leaf in leaves), key=lambda f: len(f.costs)
        )
        for other in others:
            first = self._merge(first, other, in_series)
        return self.leaf(first)

    def _merge(self, first: Front, second: Front, in_series: bool) -> Front:
        if first.parts and second.parts:
            self._limits.progress = (
                f"it had made {self._joined} of the {self._components - 1} joins between parts, and their "
                f"fronts had grown to {max(len(first.costs), len(second.costs)):,} designs"
            )
            self._joined += 1
        width, step = len(first.costs), max(1, _BLOCK // len(first.costs))
        costs, values, pairs = np.empty(0), np.empty(0), np.empty(0, dtype=np.intp)
        for start in range(0, len(second.costs), step):
            block = slice(start, start + step)
            self._limits.spend(width * len(second.costs[block]))
            theirs = second.values[block, None]
            value = first.values * theirs if in_series else theirs + first.values * (1 - theirs)
            cost = (first.costs + second.costs[block, None]).ravel()
            within = np.flatnonzero(cost <= self._limits.budget)
            costs, values = np.append(costs, cost[within]), np.append(values, value.ravel()[within])
            kept = undominated(costs, values)
            costs, values, pairs = costs[kept], values[kept], np.append(pairs, within + start * width)[kept]
            self._limits.spend(0, len(kept))
        sources = ((first, pairs % width), (second, pairs // width))
        return Front(costs, values, tuple((front, rows) for front, rows in sources if front.parts))

    def _search(self, module: Structure) -> Structure:
        fronts = {name: self._fronts[int(name)] for name in module.names}
        open_names = [name for name, front in fronts.items() if front.parts]
        system = System(module, Fixed(reliability=1))

        def evaluate(picks: Indices) -> Array:
            self._limits.spend(len(picks) * (1 + len(fronts) // 4))
            values = {name: np.full(len(picks), front.values[0]) for name, front in fronts.items()}
            values.update(
                {name: fronts[name].values[rows] for name, rows in zip(open_names, picks.T, strict=True)}
            )
            reliabilities: Array = np.minimum(system.probability(values), 1)  # rounding may pass 1
            return reliabilities

        if not open_names:
            return self.leaf(Front(np.zeros(1), evaluate(np.empty((1, 0), dtype=np.intp)), ()))
        parts = [
            Part(fronts[name], fronts[name].costs, np.arange(len(fronts[name].costs))) for name in open_names
        ]
        front = Search(parts, evaluate, self._limits).front()
        self._joined += len(parts) - 1
        return self.leaf(front)
