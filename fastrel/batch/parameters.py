"""The columns of a scenario table, each a path to parameters, and the system that one row of them makes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fastrel._errors import ModelError
from fastrel.io.parameter_paths import Address, Paths, described, lifetime_at, with_values
from fastrel.lifetimes.uncertain.variates import Variate
from fastrel.system import System


class Column(Variate):
    """The number at one position of a scenario's row."""

    def __init__(self, position: int) -> None:
        self.position = position


class Parameters:
    """The `columns`, checked against `system`. `place` says where a column stands, for a message."""

    def __init__(self, system: System, columns: Iterable[Any], place: Callable[[Any], str]) -> None:
        self._system, self._columns = system, tuple(columns)
        self._positions: dict[Address, int] = {}  # in a row
        paths = Paths(system)
        for position, column in enumerate(self._columns):
            try:
                for address in paths.resolve(column if isinstance(column, str) else "").addresses:
                    self._add(address, position)
            except ModelError as error:
                hint = (
                    "; labels belong in the index" if isinstance(column, str) and column == "scenario" else ""
                )
                raise ModelError(f"{place(column)}: {error}{hint}") from None
        if not self._positions:
            raise ModelError("the scenarios have no columns; head each one component.parameter")
        self._check_common_causes(place)

    def system(self, row: Sequence[Any]) -> System:
        """The system with the values of `row`; or with marks, if they are variates."""
        return with_values(self._system, {address: row[each] for address, each in self._positions.items()})

    def _add(self, address: Address, position: int) -> None:
        if address in self._positions:
            other = self._columns[self._positions[address]]
            if other == self._columns[position]:
                raise ModelError("this column is given twice")
            raise ModelError(f"{described(address)} is set both here and by the column {other!r:.80}")
        *holder, last = address
        law = lifetime_at(self._system, address[:-1])
        if law._takes_one and any(
            (*holder, last._replace(argument=name)) in self._positions for name in law._names
        ):
            raise ModelError(f"{described(address[:-1])} takes either {' or '.join(law._names)}, not both")
        self._positions[address] = position

    def _check_common_causes(self, place: Callable[[Any], str]) -> None:
        columns = defaultdict[Address, dict[str, Any]](dict)  # for each system, one of each component's
        for address, position in self._positions.items():
            for depth, step in enumerate(address):
                if isinstance(step.key, str):
                    columns[address[:depth]][step.key] = self._columns[position]
        for address, column_of in columns.items():
            for group in lifetime_at(self._system, address).common_cause:
                varied = [name for name in group.names if name in column_of]
                steady = [name for name in group.names if name not in column_of]
                if varied and steady and group._law is None:
                    raise ModelError(
                        f"{place(column_of[varied[0]])}: {varied[0]!r} shares a common cause, and so a law, "
                        f"with {steady[0]!r}; give every member of the group the same columns"
                    )
