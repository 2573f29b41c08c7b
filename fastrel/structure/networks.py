"""Two-terminal networks."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.structure.names import in_order
from fastrel.structure.node import Input, Network, Part, Structure, as_input


def network(
    links: Any,
    *,
    source: Hashable,
    target: Hashable,
    directed: bool = False,
    nodes: Mapping[Any, Part | None] | None = None,
) -> Structure:
    """Works while working links and nodes connect `source` to `target`.

    `links` holds (from, to, part) triples, where the part is None for a link that cannot fail, and
    `nodes` maps the nodes that can fail to their parts. One part may serve several links and nodes.

    `links` may also be a networkx graph or multigraph, directed if its class is. The attribute "part"
    of an edge or a node gives its part. An edge without one is the component "from-to", or
    "from-to-key" in a multigraph; a node without one cannot fail.
    """
    if directed not in (True, False):
        raise ModelError(f"network: directed must be True or False, not {directed!r:.60}")
    if nodes is not None and not isinstance(nodes, Mapping):
        raise ModelError(f"network: nodes must map each node that can fail to its part, not {nodes!r:.60}")
    builder = _Builder()
    failing = dict(nodes or {})
    if hasattr(links, "is_multigraph"):
        if directed and not links.is_directed():
            raise ModelError("network: directed=True, but the edges of this graph have no direction")
        directed = links.is_directed()
        if len(set(map(builder.add_node, links))) < len(links):
            raise ModelError("network: two nodes of the graph are written alike, such as 1 and '1'")
        failing = {node: part for node, part in links.nodes(data="part") if part is not None} | failing
        links = _edges(links)

    wires = tuple(builder.add_link(n, link) for n, link in enumerate(in_order(links, "network: links"), 1))
    start, end = builder.find(source, "the source"), builder.find(target, "the target")
    if start == end:
        raise ModelError(f"network: the source and the target are the same node, {start!r}")
    fallible = {builder.find(node, "the failing node"): part for node, part in failing.items()}
    vertices = tuple(
        (node, builder.add_part(part, f"node {node!r}"))
        for node, part in fallible.items()
        if part is not None
    )
    graph = Network(wires, start, end, bool(directed), vertices)
    if end not in _reachable(graph):
        raise ModelError(
            f"network: the target {end!r} is unreachable from the source {start!r}, even if all works"
        )
    return Structure("network", builder.parts, network=graph)


class _Builder:
    """Collects a network's parts, and labels its nodes with text so that any network can be written down."""

    def __init__(self) -> None:
        self.parts: list[Input] = []
        self._labels: dict[Hashable, str] = {}

    def add_node(self, node: Hashable) -> str:
        label = self._labels.setdefault(node, str(node))
        return self._labels.setdefault(label, label)

    def add_part(self, part: object, place: str) -> int:
        try:
            self.parts.append(part if isinstance(part, Structure) else as_input(part))
        except ModelError as error:
            raise ModelError(f"network: {place}: {error}") from None
        return len(self.parts) - 1

    def add_link(self, number: int, link: Any) -> tuple[str, str, int | None]:
        try:
            tail, head, part = () if isinstance(link, str | set | frozenset | Mapping) else link  # type: ignore[misc]
            ends = self.add_node(tail), self.add_node(head)
        except (TypeError, ValueError):
            raise ModelError(
                f"network: link {number} must be (from, to, part), with None for a part that cannot fail, "
                f"not {link!r:.60}"
            ) from None
        return *ends, None if part is None else self.add_part(part, f"link {number}")

    def find(self, node: Hashable, role: str) -> str:
        for key in (node, str(node)):
            try:
                return self._labels[key]
            except (KeyError, TypeError):
                continue
        hint = suggestion(str(node), self._labels.values())
        raise ModelError(f"network: {role} {node!r:.60} is not the end of any link{hint}")


def _edges(graph: Any) -> list[tuple[Hashable, Hashable, Any]]:
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    links = []
    named = set()
    for *ends, attributes in edges:
        name = "-".join(map(str, ends))
        if "part" not in attributes:
            if name in named:
                raise ModelError(f'network: two edges would both be named {name!r}; give them a "part" each')
            named.add(name)
        links.append((ends[0], ends[1], attributes.get("part", name)))
    return links


def _reachable(graph: Network) -> set[str]:
    neighbours = defaultdict(list)
    for tail, head, _ in graph.links:
        neighbours[tail].append(head)
        if not graph.directed:
            neighbours[head].append(tail)
    reached = {graph.source}
    pending = [graph.source]
    while pending:
        for node in neighbours[pending.pop()]:
            if node not in reached:
                reached.add(node)
                pending.append(node)
    return reached
