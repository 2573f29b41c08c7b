"""The block diagram of a structure.

A structure may have a million components, so it is opened from the top, breadth first, for as long as the
drawing stays legible. What is left closed becomes one box that says what it holds. That also bounds the
depth of the recursion that lays the opened parts out.
"""

from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from fastrel.display import wiring
from fastrel.display.graph import network_block
from fastrel.display.shapes import Block, Box, block_of, text_box
from fastrel.display.text import counted, shortened, wrapped
from fastrel.display.upkeep import caption
from fastrel.lifetimes import Lifetime
from fastrel.structure.common_cause import CommonCause
from fastrel.structure.node import Input, Structure, as_input

_ROOM = 760.0  # the width at which a series continues on a new row
_LARGEST = (1100.0, 950.0)  # shrunk to a page, anything larger is too small to read
_BUDGETS = (80, 60, 45, 32, 22, 14, 8, 5)  # of boxes: the first whose drawing fits is taken
_TALLEST_IN_ROWS = 75.0  # an inner series with a taller block stays on one row
_DEEPEST = 12  # levels of nesting that are opened
_MOST_LINKS = 40  # of a network
_MOST_BRANCHES = 20  # of one parallel block or vote
_IN_SERIES = ("series", "cuts")
_WORDS = {"paths": "path", "cuts": "cut"}

_NOTES = {
    "repeated": "A double outline marks a component that is used in several places: they all fail together.",
    "vote": "A rounded “k of n” passes while at least k of the branches before it work.",
    "network": "Rounded boxes are nodes that cannot fail. Links join only at nodes.",
    "not": "A frame marked “not” passes while its contents do not.",
    "summary": "A dashed box stands for parts that are not drawn.",
    "common": "Components with the same “CC” number share a common cause of failure.",
}


class Diagram(NamedTuple):
    block: Block
    notes: list[str]  # what a reader needs to know about its symbols


@dataclass
class _Part:
    """One use of a structure or component, with those of its inputs that are drawn."""

    source: Input
    depth: int = 0
    shown: list["_Part"] = field(default_factory=list)


def block_diagram(
    structure: Structure,
    groups: Sequence[CommonCause] = (),
    marked: Collection[str] = (),
    laws: Mapping[str, Lifetime] | None = None,
) -> Diagram:
    """The diagram of `structure`, in which the components `marked` stand out. `laws` tell of repairs."""
    uses = _uses(structure)
    group_of = {name: number for number, group in enumerate(groups, 1) for name in group.names}
    for budget in _BUDGETS:
        artist = _Artist(group_of, set(marked), laws or {})
        end = block_of(Box(0, 0, 7, 7, "terminal"))
        line = wiring.in_line([end, artist.block(_opened(structure, budget), _ROOM), end])
        if line.width <= _LARGEST[0] and line.height <= _LARGEST[1]:
            break
    whole = Block(line.width + 12, line.height + 12)
    whole.put(line, 6, 6)
    notes = artist.notes
    for box in line.boxes:
        if uses[box.name] > 1:
            notes.add("repeated")
            whole.boxes.append(Box(box.x + 6, box.y + 6, box.width - 6, box.height - 6, "outline"))
    return Diagram(whole, [note for key, note in _NOTES.items() if key in notes])


def _uses(structure: Structure) -> Counter[str]:
    """For each component, 1 if it is used once, and more if it or a part that holds it is shared."""
    gates = structure._names_and_gates()[1]
    uses: Counter[str] = Counter()
    reached = Counter({id(structure): 1})
    for gate in reversed(gates):
        times = min(reached[id(gate)], 2)
        for part in gate._inputs:
            if isinstance(part, str):
                uses[part] += times
            else:
                reached[id(part)] += times
    return uses


def _opened(structure: Structure, budget: int) -> _Part:
    """The tree of the parts that can be drawn in `budget` boxes."""
    top = _Part(as_input(structure))
    waiting, boxes = deque([top]), 1
    while waiting:
        part = waiting.popleft()
        gate = part.source = _unwrapped(part.source)
        if isinstance(gate, str) or part.depth == _DEEPEST:
            continue
        count, spare = len(gate._inputs), budget - boxes + 1
        if gate._kind not in ("bridge", "network"):
            most = spare if gate._kind in _IN_SERIES else min(spare, _MOST_BRANCHES)
            if count > most:  # draw the first few, leaving room to open them
                nested = isinstance(gate._inputs[0], Structure)
                count = max(min(most // 2, spare // (5 if nested else 2)), 3)
        cost = count + (count < len(gate._inputs))
        if cost <= spare:
            boxes += max(cost - 1, 0)
            part.shown = [_Part(each, part.depth + 1) for each in gate._inputs[:count]]
            waiting += part.shown
    return top


def _merged(part: _Part) -> list[_Part]:
    """The inputs that are drawn, with a series in a series, or a parallel in a parallel, taken apart."""
    kind = part.source._kind if isinstance(part.source, Structure) else ""
    merged = []
    for each in part.shown:
        gate = each.source
        alike = isinstance(gate, Structure) and gate._kind == kind and len(each.shown) == len(gate._inputs)
        merged += _merged(each) if alike and kind in ("series", "parallel") else [each]
    return merged


def _unwrapped(part: Input) -> Input:
    """`part` without the blocks around it that hold nothing else."""
    while isinstance(part, Structure) and len(part._inputs) == 1 and part._kind not in ("not", "network"):
        part = part._inputs[0]
    return part


@dataclass
class _Artist:
    """Draws opened parts, and collects the keys of the notes that their symbols need."""

    group_of: dict[str, int]
    marked: set[str]
    laws: Mapping[str, Lifetime]
    notes: set[str] = field(default_factory=set)

    def block(self, part: _Part, room: float) -> Block:
        gate = part.source
        if isinstance(gate, str) or not part.shown:
            return block_of(self._box(gate))
        if gate._network:
            return self._network(gate)
        if gate._kind == "bridge":
            return wiring.as_bridge(*(self.block(each, room / 2.5) for each in part.shown))
        inner = room - (100 if gate._kind == "k_of_n" else 0) - 2 * wiring.GAP
        blocks = [self.block(each, inner) for each in _merged(part)]
        if rest := len(gate._inputs) - len(part.shown):
            self.notes.add("summary")
            more = counted(rest, f"more {_WORDS.get(gate._kind, 'part')}")
            blocks.append(block_of(text_box((more,), "summary")))
        if gate._kind == "not":
            self.notes.add("not")
            return wiring.framed(blocks[0], "not")
        if gate._kind == "k_of_n":
            self.notes.add("vote")
            return wiring.to_vote(blocks, _vote(gate))
        if gate._kind not in _IN_SERIES:
            return wiring.in_parallel(blocks)
        # Rows of tall blocks inside another block would make a maze.
        may_wrap = not part.depth or all(block.height <= _TALLEST_IN_ROWS for block in blocks)
        return wiring.in_series(blocks, room) if may_wrap else wiring.in_line(blocks)

    def _network(self, gate: Structure) -> Block:
        assert gate._network
        before, drawn = self.notes.copy(), None
        if len(gate._network.links) <= _MOST_LINKS:
            parts = [self._box(_unwrapped(part)) for part in gate._inputs]
            drawn = network_block(gate._network, parts, _LARGEST[0] - 4 * wiring.GAP)
        self.notes = self.notes | {"network"} if drawn else before
        return drawn or block_of(self._box(gate))

    def _box(self, part: Input) -> Box:
        if isinstance(part, str):
            lines = wrapped(part, 20, 3) + (caption(self.laws[part]) if part in self.laws else ())
            if part in self.group_of:
                self.notes.add("common")
                lines += (f"CC {self.group_of[part]}",)
            return text_box(lines, "marked" if part in self.marked else "component", part)
        if part._kind == "constant":
            return text_box(("always works" if part._k else "never works",), "node")
        self.notes.add("summary")
        return text_box(_summary(part), "summary")


def _vote(gate: Structure) -> str:
    return f"{gate._k:,} of {len(gate._inputs):,}"


def _summary(gate: Structure) -> tuple[str, ...]:
    names = gate.names
    few = ", ".join(names[:4])
    contents = (
        shortened(few, 18) if len(few) <= 18 and 0 < len(names) <= 4 else counted(len(names), "component")
    )
    if graph := gate._network:
        nodes = graph.all_nodes()
        return "network", f"{counted(len(nodes), 'node')}, {counted(len(graph.links), 'link')}", contents
    if gate._kind in _WORDS:
        return counted(len(gate._inputs), _WORDS[gate._kind]), contents
    return _vote(gate) if gate._kind == "k_of_n" else gate._kind, contents
