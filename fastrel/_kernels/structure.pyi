from collections.abc import Iterable, Sequence

# A node is a component (below n_components) or gate (node - n_components). True means "works".
#   ("vote", k, nodes)   at least k of the nodes work; k <= 0 is always true and k > len(nodes) never
#   ("not", 0, (node,))
#   ("network", directed, links, source, target, vertices)
#       links: (from vertex, to vertex, node or -1 if it cannot fail); vertices: a node or -1 for each
Gate = (
    tuple[str, int, Sequence[int]] | tuple[str, bool, Sequence[tuple[int, int, int]], int, int, Sequence[int]]
)

def untrack(node: object) -> None:
    """Hides an object that can never be part of a reference cycle from the garbage collector."""

class CompiledStructure:
    """Gates come after their inputs and the last is the top. `memory_limit` is in bytes."""

    def __init__(self, n_components: int, gates: Iterable[Gate], memory_limit: int) -> None: ...
    @property
    def coherent(self) -> bool: ...
    @property
    def n_decisions(self) -> int:
        """The size of all its diagrams together, to which the cost of an evaluation is proportional."""
