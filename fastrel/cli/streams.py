"""The command's standard output and standard error."""

import contextlib
import errno
import functools
import logging
import re
import sys
import warnings
from collections.abc import Iterator

from fastrel import ModelWarning
from fastrel.display.text import printable
from fastrel.io.output import write_atomically


def emit(data: bytes) -> None:
    """Write UTF-8 text to standard output: as it is to a pipe or file, and recoded for a terminal."""
    if sys.stdout is None:
        raise OSError(errno.EBADF, "standard output is closed")
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(data.decode().encode(encoding, "backslashreplace").decode(encoding))
        return
    sys.stdout.flush()
    rest = memoryview(data)
    while rest:  # an unbuffered stream may take only a part
        rest = rest[sys.stdout.buffer.write(rest) :]


def write_out(out: str, data: bytes) -> None:
    """Write to the file that --out names, where - is standard output."""
    if out == "-":
        emit(data)
    else:
        write_atomically(out, data)


def tell(message: str) -> None:
    """Write one line to standard error, and below it any two that point at a mistake in a formula."""
    if sys.stderr:
        lines = message.rsplit("\n", 2) if re.search(r"\n    .*\n +\^\Z", message) else [message]
        print("fastrel:", "\n".join(map(printable, lines)), file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"{'note' if record.levelno <= logging.INFO else 'warning'}: {record.getMessage()}")


@contextlib.contextmanager
def telling() -> Iterator[None]:
    """Makes each warning, and each note that the library logs, one line on standard error."""
    logger, notes = logging.getLogger("fastrel"), _Notes(logging.INFO)
    level, propagate = logger.level, logger.propagate
    with warnings.catch_warnings():
        once = functools.lru_cache(tell)  # several tables may give the same warning
        warnings.showwarning = lambda message, *_, **__: once(f"warning: {message}")
        if not sys.warnoptions:
            warnings.simplefilter("default", ModelWarning)
        try:
            logger.addHandler(notes)
            logger.setLevel(logging.INFO)
            logger.propagate = False
            yield
        finally:
            logger.removeHandler(notes)
            logger.setLevel(level)
            logger.propagate = propagate
