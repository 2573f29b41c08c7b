"""The front at a mission time, by dynamic programming over the structure.

At one time a module (a part that shares nothing with the rest) matters only through its reliability, so only
the designs on its own front can be on the system's. The structure is folded from the leaves up: each module
becomes one leaf that carries its front. In series or in parallel two fronts merge directly; any other module
is searched by branch and bound, over the leaves that it has left.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fastrel.equivalence.designs.branch_and_bound import Part, Search
from fastrel.equivalence.designs.front import Front, Indices, Limits, undominated
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Fixed, Lifetime
from fastrel.structure import Structure, series
from fastrel.structure.node import as_structure
from fastrel.system import System

Node = Structure | str  # a gate, or the name of a leaf
Key = int | str  # a gate's id, or that name

_BLOCK = 1 << 20  # pairs of designs merged at once
_CALL_OVERHEAD = 100  # designs that could be evaluated in the time that starting an evaluation takes
_IN_SERIES = {"series": True, "cuts": True, "parallel": False, "paths": False}


class Measure:
    """The value of a module at one `time`, which rises with its chance of working. Here: the survival."""

    steps = 1  # the relative work of `of_module`

    def __init__(self, time: float) -> None:
        self.time = time

    def of(self, law: Lifetime) -> float:
        return float(law.sf(self.time))

    def constant(self, works: bool) -> float:
        return float(works)

    def joined(self, first: Array, second: Array, in_series: bool) -> Array:
        return first * second if in_series else second + first * (1 - second)

    def of_module(self, module: System, values: Mapping[str, Array]) -> Array:
        reliabilities: Array = np.minimum(module.probability(values), 1)  # rounding may pass 1
        return reliabilities


def mission_front(
    system: System,
    costs: Mapping[str, Array],
    laws: Mapping[str, Sequence[Lifetime]],
    measure: Measure,
    limits: Limits,
) -> Front:
    """`costs` and `laws` hold the choices of the components that have any."""
    folding = _Folding(measure, limits, len(costs))
    leaves = []
    for name, event in itertools.zip_longest(system.names, system._events):
        if name in costs:
            values = np.array([measure.of(law) for law in laws[name]])
            kept = undominated(costs[name], values)
            leaves.append(folding.leaf(Front(costs[name][kept], values[kept], ((name, kept),))))
        else:
            leaves.append(folding.leaf(Front(np.zeros(1), np.array([measure.of(event)]), ())))
    return folding.fold(_of_events(system, leaves))


def _key(node: Node) -> Key:
    return node if isinstance(node, str) else id(node)


def _inputs(node: Node) -> tuple[Node, ...]:
    return () if isinstance(node, str) else node._inputs


def _with_inputs(gate: Structure, inputs: Sequence[Node]) -> Structure:
    return Structure(gate._kind, inputs, gate._k, network=gate._network)


def _of_events(system: System, leaves: Sequence[str]) -> Structure:
    """The structure over independent events, in which a common cause is a part that its members share."""
    causes = {name: [leaf] for name, leaf in zip(system.names, leaves, strict=False)}
    shared = (members for group in system.common_cause for members in group._shared_events())
    for members, leaf in zip(shared, leaves[len(causes) :], strict=True):
        for name in members:
            causes[name].append(leaf)
    made: dict[Key, Node] = {name: series(own) if own[1:] else own[0] for name, own in causes.items()}
    top = series(system.structure)
    for gate in top._names_and_gates()[1]:
        made[id(gate)] = _with_inputs(gate, [made[_key(part)] for part in gate._inputs])
    return series(made[_key(top._inputs[0])])


def _modules(top: Structure) -> tuple[set[Key], Counter[Key]]:
    """The modules, and how often each node is used.

    After Dutuit and Rauzy: in a depth-first walk, every visit to what lies under a module happens while the
    walk is inside it.
    """
    clock = itertools.count()
    entered: dict[Key, int] = {id(top): next(clock)}
    left: dict[Key, int] = {}
    latest: dict[Key, int] = {}
    uses: Counter[Key] = Counter()
    order: list[Node] = []
    stack: list[tuple[Node, Iterator[Node]]] = [(top, iter(top._inputs))]
    while stack:
        node, parts = stack[-1]
        part = next(parts, None)
        if part is None:
            left[_key(node)] = latest[_key(node)] = next(clock)
            order.append(stack.pop()[0])
            continue
        key = _key(part)
        uses[key] += 1
        latest[key] = next(clock)
        if key not in entered:
            entered[key] = latest[key]
            stack.append((part, iter(_inputs(part))))
    modules = set()
    earliest = entered.copy()  # with `latest`, widened to span the visits to all that is under a node
    for node in order:
        key, under = _key(node), [_key(part) for part in _inputs(node)]
        if all(entered[key] < earliest[part] and latest[part] < left[key] for part in under):
            modules.add(key)
        earliest[key] = min(earliest[each] for each in (key, *under))
        latest[key] = max(latest[each] for each in (key, *under))
    return modules, uses


def _independent_groups(parts: Sequence[Node]) -> list[list[Node]]:
    """`parts`, gathered wherever they share a leaf."""
    groups: list[tuple[set[str], list[Node]]] = []
    for part in parts:
        names, members = set(as_structure(part).names), [part]
        for touched in [group for group in groups if not names.isdisjoint(group[0])]:
            groups.remove(touched)
            touched[0].update(names)
            names, members = touched[0], touched[1] + members
        groups.append((names, members))
    return [members for _, members in groups]


class _Folding:
    """Replaces the modules of a structure, from the leaves up, by leaves that carry their fronts."""

    def __init__(self, measure: Measure, limits: Limits, components: int) -> None:
        self._measure = measure
        self._limits = limits
        self._components = components
        self._fronts: dict[Node, Front] = {}  # of each leaf
        self._joined = 0

    def leaf(self, front: Front) -> str:
        name = str(len(self._fronts))
        self._fronts[name] = front
        return name

    def fold(self, top: Structure) -> Front:
        modules, uses = _modules(top)
        leaves, gates = top._names_and_gates()
        folded: dict[Key, Node] = {leaf: leaf for leaf in leaves}
        for gate in gates:
            own: list[Node] = []  # leaves that nothing else uses, and that merge directly
            rest: list[Node] = []
            for key in map(_key, gate._inputs):
                merges = gate._kind in _IN_SERIES and key in modules and uses[key] == 1
                (own if merges else rest).append(folded[key])
            folded[id(gate)] = self._fold_gate(gate, own, rest, id(gate) in modules)
        return self._fronts[folded[id(top)]]

    def _fold_gate(self, gate: Structure, own: list[Node], rest: list[Node], is_module: bool) -> Node:
        if gate._kind == "constant":
            return self.leaf(Front(np.zeros(1), np.array([self._measure.constant(bool(gate._k))]), ()))
        if gate._kind not in _IN_SERIES:
            return self._search(_with_inputs(gate, rest)) if is_module else _with_inputs(gate, rest)
        if not is_module:
            return _with_inputs(gate, [*rest, self._merge_all(own, _IN_SERIES[gate._kind])] if own else rest)
        searched = [self._search(_with_inputs(gate, group)) for group in _independent_groups(rest)]
        return self._merge_all([*own, *searched], _IN_SERIES[gate._kind])

    def _merge_all(self, leaves: Sequence[Node], in_series: bool) -> str:
        first, *others = sorted((self._fronts[leaf] for leaf in leaves), key=lambda front: len(front.costs))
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
            value = self._measure.joined(first.values, second.values[block, None], in_series)
            cost = (first.costs + second.costs[block, None]).ravel()
            within = np.flatnonzero(cost <= self._limits.budget)
            costs, values = np.append(costs, cost[within]), np.append(values, value.ravel()[within])
            kept = undominated(costs, values)
            costs, values, pairs = costs[kept], values[kept], np.append(pairs, within + start * width)[kept]
            self._limits.spend(0, len(kept))
        sources = ((first, pairs % width), (second, pairs // width))
        return Front(costs, values, tuple((front, rows) for front, rows in sources if front.parts))

    def _search(self, module: Structure) -> str:
        fronts = {name: self._fronts[name] for name in module.names}
        open_names = [name for name, front in fronts.items() if front.parts]
        system = System(module, Fixed(reliability=1))

        def evaluate(picks: Indices) -> Array:
            self._limits.spend((len(picks) * self._measure.steps + _CALL_OVERHEAD) * (1 + len(fronts) // 4))
            values = {name: np.full(len(picks), front.values[0]) for name, front in fronts.items()}
            values.update(
                {name: fronts[name].values[rows] for name, rows in zip(open_names, picks.T, strict=True)}
            )
            return self._measure.of_module(system, values)

        if not open_names:
            return self.leaf(Front(np.zeros(1), evaluate(np.empty((1, 0), dtype=np.intp)), ()))
        parts = [
            Part(fronts[name], fronts[name].costs, np.arange(len(fronts[name].costs))) for name in open_names
        ]
        front = Search(parts, evaluate, self._limits).front()
        self._joined += len(parts) - 1
        return self.leaf(front)
