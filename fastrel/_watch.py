"""Lets a call keep its accuracy warnings until it ends, and a thread that works for another be told to stop.

Python offers neither: `warnings.catch_warnings` acts on the whole process, and only the main thread gets
Ctrl-C.
"""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, ParamSpec, TypeVar

from fastrel._errors import AccuracyWarning, warn

P = ParamSpec("P")
T = TypeVar("T")

_BRACKETS = re.compile(r"\(.*\)", re.DOTALL)
_NUMBER = re.compile(r"\d[\d.]*(?:e[-+]\d+)?|\binf\b")


class Watch(NamedTuple):
    """What a working thread shares with the thread that it works for."""

    doubts: list[str]  # takes the messages that would have been AccuracyWarnings
    # A list, because reading an Event runs Python code, in which a signal's exception would be lost.
    stop: list[bool]  # once it holds anything, calls into the core raise KeyboardInterrupt
    may_share: bool = False  # its work among threads; it may not if it is itself one of several


watch: ContextVar[Watch | None] = ContextVar("fastrel.watch", default=None)


def warn_inaccurate(message: str) -> None:
    """Issues an AccuracyWarning, or hands it to whatever is watching this thread."""
    if (watching := watch.get()) is not None:
        watching.doubts.append(message)
    else:
        warn(message, AccuracyWarning)


def worst_of_each_kind(messages: Iterable[str]) -> list[str]:
    """Of the messages that differ only in numbers and brackets, that with the largest first number."""
    worst: dict[str, tuple[list[float], str]] = {}
    for message in messages:
        plain = _BRACKETS.sub("", message)
        kind, ranked = _NUMBER.sub("", plain), ([*map(float, _NUMBER.findall(plain))], message)
        worst[kind] = max(worst.get(kind, ranked), ranked)
    return [message for _, message in worst.values()]


def warns_once(function: Callable[P, T]) -> Callable[P, T]:
    """Makes a function that has many results give no more than one accuracy warning of each kind."""

    @functools.wraps(function)
    def gathering(*args: P.args, **kwargs: P.kwargs) -> T:
        if watch.get() is not None:
            return function(*args, **kwargs)
        doubts: list[str] = []
        token = watch.set(Watch(doubts, [], may_share=True))
        try:
            result = function(*args, **kwargs)
        finally:
            watch.reset(token)
        for message in worst_of_each_kind(doubts):
            warn(message, AccuracyWarning)
        return result

    return gathering


@contextmanager
def collecting(stop: list[bool] | None = None) -> Iterator[list[str]]:
    """Gives a list that takes the accuracy warnings. By default it stops when any outer watch does."""
    outer, doubts = watch.get(), list[str]()
    token = watch.set(Watch(doubts, stop if stop is not None else outer.stop if outer else []))
    try:
        yield doubts
    finally:
        watch.reset(token)


probing = collecting  # for trial values, which only steer a search: their warnings are dropped
