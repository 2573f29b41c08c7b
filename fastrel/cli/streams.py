"""The command's standard output and standard error."""

import errno
import sys

from fastrel.display.text import printable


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


def tell(message: str) -> None:
    """Write one line to standard error."""
    if sys.stderr:
        print(f"fastrel: {printable(message)}", file=sys.stderr)
