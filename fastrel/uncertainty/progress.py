"""A line that shows how far a long run has come. It needs no package, since `propagate` needs no extra."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_FIRST_SECONDS, _SECONDS_BETWEEN = 1.0, 0.25


@contextmanager
def progress(total: int) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes the draws just done. Only a terminal or a notebook shows anything."""
    stream, start = sys.stderr, time.monotonic()
    is_shown = stream is not None and (stream.isatty() or type(stream).__module__.startswith("ipykernel"))
    done, due, width = 0, start + _FIRST_SECONDS, 0

    def show(text: str) -> None:
        nonlocal width
        stream.write(f"\r{text:{width}}" + "\r" * (not text))
        stream.flush()
        width = len(text)

    def advance(draws: int) -> None:
        nonlocal done, due
        done += draws
        if is_shown and (now := time.monotonic()) >= due:
            left, due = (now - start) * (total - done) / done, now + _SECONDS_BETWEEN
            span = f"{left:.0f} s" if left < 120 else f"{left / 60:,.0f} min"
            show(f"fastrel: {done:,} of {total:,} draws ({done / total:.0%}), about {span} left")

    try:
        yield advance
    finally:
        if width:
            show("")
