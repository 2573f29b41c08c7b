"""The immutable node of which structures are made.

Parts may be shared and deeply nested. So nothing here recurses, and each walk meets a shared part once.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fastrel._errors import ModelError
from fastrel.structure.names import Name, as_name, is_name


class Network(NamedTuple):
    """The graph of a network. A part is given by its position among the structure's parts."""

    links: tuple[tuple[str, str, int | None], ...]  # from, to, and the part: None if it cannot fail
    source: str
    target: str
    directed: bool
    nodes: tuple[tuple[str, int], ...]  # the nodes that can fail, and their parts


class Structure:
    """A Boolean function of component names: which components must work for a system to work.

    Structures are made by `series`, `parallel`, `k_of_n`, `bridge`, `from_paths`, `from_cuts` and
    `network`. They are immutable, and equal when they were made by the same calls.
    """

    __module__ = "fastrel"
    __slots__ = ("_hash", "_k", "_kind", "_name", "_names", "_network", "_parts")

    def __init__(
        self,
        kind: str,
        parts: tuple["Structure", ...] = (),
        k: int = 0,
        name: str = "",
        network: Network | None = None,
    ) -> None:
        self._kind = kind
        self._parts = parts  # of "paths", a series for each path; of "cuts", a parallel for each cut
        self._k = k  # of "k_of_n", its k; of "constant", 1 if it works
        self._name = name
        self._network = network
        self._names: tuple[str, ...] | None = None
        self._hash: int = hash((kind, k, network, *[part._hash for part in parts])) if parts else hash(name)

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the components, in order of first use."""
        if self._names is None:
            self._names = tuple(dict.fromkeys([node._name for node in self._walk() if node._name]))
        return self._names

    def _walk(self) -> list["Structure"]:
        """Every node after its parts, from left to right. A component may come more than once."""
        order = []
        seen = set()
        stack = [(self, iter(self._parts))]
        while stack:
            node, parts = stack[-1]
            for part in parts:
                if not part._parts:
                    order.append(part)
                elif id(part) not in seen:
                    seen.add(id(part))
                    stack.append((part, iter(part._parts)))
                    break
            else:
                order.append(node)
                stack.pop()
        return order

    def _fields(self) -> tuple[str, int, str, Network | None]:
        return self._kind, self._k, self._name, self._network

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Structure):
            return NotImplemented
        compared = set()
        pending = [(self, other)]
        while pending:
            first, second = pending.pop()
            if first is second or (id(first), id(second)) in compared:
                continue
            if first._fields() != second._fields() or len(first._parts) != len(second._parts):
                return False
            if first._parts:
                compared.add((id(first), id(second)))
                pending.extend(zip(first._parts, second._parts, strict=True))
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        nodes = self._walk()
        row_of = {id(node): row for row, node in enumerate(nodes)}
        rows = [node._name or (node._fields(), [row_of[id(part)] for part in node._parts]) for node in nodes]
        return _from_rows, (rows,)

    def __repr__(self) -> str:
        from fastrel.structure.writing import expression

        return expression(self)


Part = Structure | Name


def _from_rows(rows: Sequence[Any]) -> Structure:
    nodes: list[Structure] = []
    for row in rows:
        if isinstance(row, str):
            nodes.append(as_structure(row))
        else:
            (kind, k, name, network), parts = row
            nodes.append(Structure(kind, tuple(nodes[part] for part in parts), k, name, network))
    return nodes[-1]


def as_structure(part: object) -> Structure:
    """A structure as it is, or a name as the structure of that one component."""
    if isinstance(part, Structure):
        return part
    if type(part) is not str and not is_name(part):
        raise ModelError(f"a part must be a component's name or a structure, not {part!r:.60}")
    return Structure("component", (), 0, as_name(part))
