"""Solves the draws on the workers, and gathers each table's values as one array."""

import itertools
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

import fastrel.batch.plan  # noqa: F401  (imports whatever a thread could reach)
from fastrel._errors import ModelError, warn
from fastrel._limits import MAX_DRAWN_RESULTS
from fastrel._watch import collecting, warn_inaccurate, worst_of_each_kind
from fastrel.batch.block import Block, blocks
from fastrel.batch.dispatch import outcomes
from fastrel.batch.question import Compiled, Question, kept_columns
from fastrel.batch.template import Template
from fastrel.equivalence.tables import Array, Columns
from fastrel.uncertainty.inputs import Inputs
from fastrel.uncertainty.progress import progress

_PIECES = 128  # of a pass, for each design up to eight: enough to share the work, yet they cost little
_MOST_IN_PIECE = 1024  # draws
_NUMBERS_IN_ROW = 50  # the dispatcher bounds a task's memory by the rows of a sweep

UNREACHABLE = -np.inf  # stands for such a factor, since NaN is a design that cannot be computed


class Drawn(NamedTuple):
    """A table's values in every draw."""

    values: Array  # by kept column, by row, by draw
    lean: Array  # of each row of factors: above 0 if a better part has a greater one, as with a scale


class _Piece(NamedTuple):
    """The results of some draws. Only the first piece of a task has its leans and its messages."""

    tables: list[Drawn]
    rows: int
    doubts: Sequence[str] = ()
    refusals: Sequence[str] = ()
    error: tuple[str, Array] | None = None  # with the numbers of its draw


class _Plan:
    def __init__(self, template: Template, questions: Sequence[Question]) -> None:
        self._template, self._questions = template, questions
        self._compiled = [Compiled(template, question, exact=False) for question in questions]

    def outcomes(self, rows: Sequence[Array], stop: list[bool]) -> list[_Piece]:
        values = np.concatenate(rows, axis=1)
        tables = [_room(question, values.shape[1]) for question in self._questions]
        doubts, refusals = dict[str, None](), dict[str, None]()
        with collecting(stop):
            for start, block in blocks(self._template, values):
                for question, compiled, table in zip(self._questions, self._compiled, tables, strict=True):
                    if failure := _solve(block, question, compiled, table, start):
                        return [_Piece([], 0, error=(failure[1], values[:, start + failure[0]]))] * len(rows)
                doubts |= dict.fromkeys(itertools.chain(*block.doubts.values()))
                refusals |= dict.fromkeys(itertools.chain(*block.refusals.values()))
        numbers = len(values) + sum(question.rows for question in self._questions)
        pieces = []
        for start, end in itertools.pairwise(itertools.accumulate((row.shape[1] for row in rows), initial=0)):
            own = [
                Drawn(table.values[..., start:end], table.lean[: 0 if start else None]) for table in tables
            ]
            pieces.append(_Piece(own, (end - start) * numbers // _NUMBERS_IN_ROW))
        return [
            pieces[0]._replace(doubts=worst_of_each_kind(doubts), refusals=list(refusals)[:1]),
            *pieces[1:],
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return _Plan, (self._template, self._questions)


def _room(question: Question, n: int) -> Drawn:
    return Drawn(np.empty((len(kept_columns(question.table)), question.rows, n)), np.zeros(question.rows))


def _solve(
    block: Block, question: Question, compiled: Compiled, table: Drawn, start: int
) -> tuple[int, str] | None:
    """Fills in `table` from the draw `start`. Returns the first draw of the block that fails, and why."""
    left = np.zeros(block.count, dtype=bool)
    if (columns := block.compiled(compiled, left)) and not left.all():
        done = np.flatnonzero(~left)
        _keep(question, {name: column[done] for name, column in columns.items()}, table, start + done)
    for index in np.flatnonzero(left).tolist():
        try:
            whole = block.whole(index, question.table, *question.arguments)
        except ModelError as error:
            return index, str(error)
        _keep(question, {name: column[np.newaxis] for name, column in whole.items()}, table, [start + index])
    return None


def _keep(question: Question, columns: Columns, table: Drawn, draws: Any) -> None:
    for plane, name in enumerate(kept_columns(question.table)):
        values = columns[name]
        if name == "factor":
            status, above = columns["status"], np.sign(np.nan_to_num(values - 1))
            table.lean[:] += np.where(status == "ok", above, -above).sum(axis=0)
            values = np.where(status == "unreachable", UNREACHABLE, values)
        table.values[plane][:, draws] = values.T


class Solver:
    """Where and how the draws of some `inputs` are solved."""

    def __init__(self, inputs: Inputs, workers: int | None, executor: Any) -> None:
        self._inputs, self.place = inputs, (workers, executor)

    def passes(
        self,
        template: Template,
        questions: Sequence[Question],
        batches: Iterable[Array],
        n: int,
        count: int = 1,
    ) -> Generator[list[Drawn], None, None]:
        """The tables of each of `count` samples of `n` draws, which follow one another in `batches`."""
        if (rows := sum(question.rows for question in questions)) * n > MAX_DRAWN_RESULTS:
            raise ModelError(
                f"{n:,} draws of {rows:,} rows pass the limit of {MAX_DRAWN_RESULTS:,} results; take fewer "
                "draws, or ask for fewer designs, levels or times"
            )
        size = min(max(n // (_PIECES * min(template.study._count, 8)), 1), _MOST_IN_PIECE)
        stream = outcomes(
            _Plan(template, questions), _pieces(batches, size), count * -(-n // size), *self.place
        )
        doubts, refusals = dict[str, None](), dict[str, None]()
        with closing(stream), progress(count * n) as advance:
            for _ in range(count):
                tables, start = [_room(question, n) for question in questions], 0
                while start < n:
                    width, piece = next(stream)
                    if piece.error:
                        self._inputs.check_draw(piece.error[1])
                        raise ModelError(piece.error[0])
                    for table, part in zip(tables, piece.tables, strict=True):
                        table.values[..., start : start + width] = part.values
                        table.lean[: len(part.lean)] += part.lean
                    doubts.update(dict.fromkeys(piece.doubts))
                    refusals.update(dict.fromkeys(piece.refusals))
                    start += width
                    advance(width)
                yield tables
        for message in worst_of_each_kind([*template.doubts, *doubts]):
            warn_inaccurate(f"in some draws, {message}")
        if refusals or template.refusals:
            warn(next(iter(refusals)) if refusals else template.study._refusal(template.refusals))


def _pieces(batches: Iterable[Array], size: int) -> Iterator[tuple[int, Array]]:
    for batch in batches:
        for start in range(0, batch.shape[1], size):
            piece = batch[:, start : start + size]
            yield piece.shape[1], piece
