"""The rows of an xlsx workbook, through openpyxl."""

import warnings
import zipfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from fastrel._errors import ModelError
from fastrel._extras import require
from fastrel._limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from fastrel.io.source import Source

_ROWS = 1 << 20  # the most that the format allows
_ROWS_AT_ONCE = 64


class Unevaluated:
    """A formula that no spreadsheet has calculated yet. It must not pass for an empty cell."""

    def __str__(self) -> str:
        return "(a formula with no stored value)"


def is_workbook(source: Source) -> bool:
    start = source.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise ModelError(
            f"{source.label}: an old (.xls) or password-protected workbook; save it as plain xlsx or CSV"
        )
    return start == b"PK\x03\x04"


def worksheet_names(source: Source) -> list[str]:
    """The names of the worksheets, hidden ones last."""
    with _guarded(source), source.open() as file, zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ModelError(
                f"{source.label}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
            )
    with _opened(source, data_only=True) as book:
        return [sheet.title for sheet in sorted(book.worksheets, key=lambda s: s.sheet_state != "visible")]


def worksheet_rows(source: Source, name: str) -> Generator[tuple[int, list[object]], None, None]:
    """Each row's number and cells. A formula gives the value that was stored with it."""
    with ExitStack() as stack:
        # openpyxl reads either formulas or their values, so the first formula starts a second pass.
        written = _rows(source, stack.enter_context(_opened(source, data_only=False)), name)
        calculated = None
        cells_seen = 0
        for number, row in enumerate(written, 1):
            cells_seen += len(row)
            if number > _ROWS or cells_seen > MAX_SHEET_CELLS:
                raise ModelError(
                    f"{source.label}, row {number}: the worksheet is larger than the limit of "
                    f"{_ROWS:,} rows or {MAX_SHEET_CELLS:,} cells"
                )
            if calculated is None and any(cell.data_type == "f" for cell in row):
                book = stack.enter_context(_opened(source, data_only=True))
                calculated = islice(_rows(source, book, name), number - 1, None)
            stored = row if calculated is None else next(calculated)
            yield number, [_value(*pair) for pair in zip(row, stored, strict=True)]


def _value(written: Any, stored: Any) -> object:
    if stored.value is not None:
        return stored.value
    return Unevaluated() if written.data_type == "f" and stored.data_type == "n" else ""


def _rows(source: Source, book: Any, name: str) -> Iterator[Any]:
    sheet = book[name]
    sheet.reset_dimensions()  # some programs state a wrong size, and openpyxl would cut the sheet to it
    rows = sheet.iter_rows()
    while True:
        with _guarded(source):
            block = list(islice(rows, _ROWS_AT_ONCE))
        if not block:
            return
        yield from block


@contextmanager
def _opened(source: Source, data_only: bool) -> Iterator[Any]:
    openpyxl = require("openpyxl", "Reading an xlsx file")
    with source.open() as file:
        with _guarded(source):
            book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        try:
            yield book
        finally:
            book.close()


@contextmanager
def _guarded(source: Source) -> Iterator[None]:
    """Hide openpyxl's remarks on styles, and report a damaged file, for which it has no error of its own."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (ModelError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0][:100]
        raise ModelError(
            f"{source.label}: not a readable xlsx workbook ({cause}); save it again as xlsx or CSV"
        ) from None
