"""Evaluates definitions that refer to one another, to any depth, once each, and names any cycle."""

from collections.abc import Callable, Generator
from typing import Generic, TypeVar

from fastrel.io.openpsa.definitions import Definition
from fastrel.io.openpsa.elements import Element

T = TypeVar("T")
# A step reads like a recursive function that says `yield x` where it would call itself on x.
Step = Generator[Element | Definition, T, T]


class Traversal(Generic[T]):
    def __init__(self, step: Callable[[Element, Definition], Step[T]]) -> None:
        """`step(element, owner)` evaluates an element that stands in the definition `owner`."""
        self._step = step
        self.values: dict[Definition, T] = {}

    def define(self, definition: Definition) -> T:
        return self._run(_ask(definition), definition)

    def evaluate(self, element: Element, owner: Definition) -> T:
        return self._run(self._step(element, owner), owner)

    def _run(self, first: Step[T], owner: Definition) -> T:
        steps = [(first, owner, False)]  # and whether the step's result is its owner's value
        unfinished: dict[Definition, None] = {}
        value: T = None  # type: ignore[assignment]  # what starts a generator
        while steps:
            step, owner, defines = steps[-1]
            try:
                wanted = step.send(value)
            except StopIteration as stop:
                value = stop.value
                steps.pop()
                if defines:
                    self.values[unfinished.popitem()[0]] = value
                continue
            if isinstance(wanted, Element):
                steps.append((self._step(wanted, owner), owner, False))
            elif wanted in self.values:
                value = self.values[wanted]
                continue
            elif wanted in unfinished:
                raise wanted.element.error(
                    f"{wanted} depends on itself, in the cycle {_cycle(unfinished, wanted)}"
                )
            else:
                unfinished[wanted] = None
                steps.append((self._step(wanted.element.arguments(1)[0], wanted), wanted, True))
            value = None  # type: ignore[assignment]
        return value


def _ask(definition: Definition) -> Step[T]:
    return (yield definition)


def _cycle(unfinished: dict[Definition, None], again: Definition) -> str:
    path = list(unfinished)
    names = [definition.name for definition in [*path[path.index(again) :], again]]
    return " -> ".join(names if len(names) <= 24 else [*names[:12], "...", *names[-12:]])
