"""Paths to the numbers of a study: those of a sweep, and those into its common causes and its methods."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.equivalence import Method
from fastrel.io.parameter_paths import Address, Paths, Step, lifetime_at, replaced
from fastrel.lifetimes import Law, Lifetime
from fastrel.structure import CommonCause
from fastrel.system import System


class Place(NamedTuple):
    root: int  # 0 for the system, and then the methods
    address: Address

    def into(self, step: Step) -> "Place":
        return Place(self.root, (*self.address, step))

    @property
    def holder(self) -> "Place":
        return Place(self.root, self.address[:-1])


def contents(x: Any, arguments: Mapping[str, Any]) -> Iterator[tuple[str, Step, Any]]:
    """Each item of some arguments of `x`, after its step as a path and as an address has it."""
    for name, value in arguments.items():
        items = dict(enumerate(value)) if isinstance(value, tuple) else value
        for key, item in items.items() if isinstance(items, dict) else [(None, value)]:
            yield x._step(name, key), Step(name, key), item


class Places:
    def __init__(self, system: System, methods: Sequence[Method]) -> None:
        self._paths = Paths(system)
        self._taken: set[Place] = set()
        self._objects: list[Any] = [system, *methods]
        self.roots = [(f".methods[{i - 1}]" * (i > 0), Place(i, ()), x) for i, x in enumerate(self._objects)]

    def numbers(self, path: str) -> list[Place]:
        try:
            return [Place(0, address) for address in self._paths.resolve(path).addresses]
        except ModelError:
            if "common_cause[" not in path and not path.startswith("methods["):
                raise
        return [
            self._find(path, self._listed[0], "number of a group, or of a lifetime in a group or method,")
        ]

    def take(self, path: str) -> list[Place]:
        """The places of a path, which nothing else has made uncertain."""
        places = self.numbers(path)
        for place in places:
            holder = self.at(place.holder)
            is_whole = getattr(holder, "_takes_one", False)  # a rate and a mean are one number
            marks = holder._uncertain
            if isinstance(marks, Mapping) and (is_whole or place.address[-1].argument in marks):
                raise ModelError(f"{path!r:.80} has an error factor in its parts sheet; keep one")
            if (taken := place.holder if is_whole else place) in self._taken:
                raise ModelError(f"the number {path!r:.80} is already uncertain; a number has one draw")
            self._taken.add(taken)
        return places

    def lifetime(self, path: str) -> Place:
        """That of a lifetime or a group."""
        return self._find(path, self._listed[1], "component")

    def at(self, place: Place) -> Any:
        return lifetime_at(self._objects[place.root], place.address)

    def usual(self, place: Place) -> float:
        """The number that the model has there, or NaN."""
        value = self.at(place)
        if callable(value):  # the mean of an exponential law
            value = self.at(place.holder)._arguments().get("mean") or value()
        return math.nan if value is None else float(value)

    def with_values(self, values: Mapping[Place, Any]) -> tuple[System, tuple[Method, ...]]:
        system, *methods = (
            replaced(x, own) if (own := {p.address: values[p] for p in values if p.root == root}) else x
            for root, x in enumerate(self._objects)
        )
        return system, tuple(methods)

    def _find(self, path: str, listed: dict[str, Place], noun: str) -> Place:
        if path not in listed:
            raise ModelError(f"there is no {noun} at {path!r:.80}{suggestion(path[:80], listed)}")
        return listed[path]

    @cached_property
    def _listed(self) -> tuple[dict[str, Place], dict[str, Place]]:
        """Every number that can be uncertain, and every lifetime and group."""
        numbers: dict[str, Place] = {}
        holders: dict[str, Place] = {}
        pending = list(self.roots)
        for path, place, x in pending:
            arguments = dict.fromkeys(x._names, 0.0) if isinstance(x, Law) else x._arguments()
            for text, step, item in contents(x, arguments):
                if isinstance(item, Lifetime | CommonCause):
                    holders.setdefault((path + text)[1:], place.into(step))
                    pending.append((path + text, place.into(step), item))
                elif isinstance(item, float) and not isinstance(x, Method):
                    numbers[(path + text)[1:]] = place.into(step)
        return numbers, holders
