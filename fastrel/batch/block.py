"""Some draws of a template: solved together in the core, or one by one as studies where it leaves them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastrel._errors import ModelError
from fastrel._watch import collecting
from fastrel.batch.question import Compiled
from fastrel.batch.template import Template
from fastrel.equivalence import Study
from fastrel.equivalence.tables import Array, Columns
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.uncertain.marks import Draw
from fastrel.lifetimes.uncertain.variates import Variate, evaluate

_MOST_GIVEN = 64  # lifetimes that Python makes for the draws of one block, which keeps them


def blocks(template: Template, values: Array) -> Iterator[tuple[int, "Block"]]:
    """Each behind its start in `values`, which has a row for each variate and a column for each draw."""
    count, given = values.shape[1], len(template.recipe.given) if template.recipe else _MOST_GIVEN
    size = max(_MOST_GIVEN // given if given else count, 1)
    for start in range(0, count, size):
        yield start, Block(template, values[:, start : start + size])


class Block:
    """`doubts` and `refusals` gather what a study of each draw would have warned of."""

    def __init__(self, template: Template, values: Array) -> None:
        self._template, self.count = template, values.shape[1]
        self._values: dict[Variate, Any] = dict(zip(template.variates, values, strict=True))
        evaluate(template.derived, self._values, {})
        self._draws: dict[int, Draw] = {}  # so that the tables share their convolutions
        self.doubts: dict[int, list[str]] = {}
        self.refusals: dict[int, list[str]] = {}

    def compiled(self, question: Compiled, left: NDArray[np.bool_]) -> Columns:
        """The columns beside the keys, with a row for each draw. It sets `left` for those that it lacks."""
        if (recipe := self._template.recipe) is not None and question.inquiry is not None:
            given: list[Any] = [None] * (len(recipe.given) * self.count)
            for index in np.flatnonzero(~left).tolist() if given else ():
                draw = self._draw(index)
                with self._watching(index), suppress(ModelError):
                    given[index :: self.count] = [draw(life)._handle for life in recipe.given]
            numbers = np.array([self._values[each] for each in recipe.variates]).reshape(-1, self.count)
            with suppress(ModelError):  # from another library's model, and for some draw of its own
                answers = recipe.compiled.solve(question.inquiry, numbers, given, left, question.with_rates)
                for index in np.flatnonzero(answers.unmatched.any(axis=1)).tolist():
                    left[index] = True
                    with self._watching(index), suppress(ModelError):
                        left[index] = not question.complete(self._study(index), answers, index)
                return question.columns(answers)
        left[:] = True
        return {}

    def whole(self, index: int, table: str, *arguments: Any) -> Columns:
        """One draw's table, with its keys."""
        with self._watching(index):
            return self._study(index)._columns(table, *arguments)

    def _study(self, index: int) -> Study:
        usual, draw = self._template.study, self._draw(index)
        study = object.__new__(_Drawn)
        vars(study).update(vars(usual), system=draw(usual.system), methods=tuple(map(draw, usual.methods)))
        vars(study).update(_memory={}, _draw=draw, _laws=self._template.designs)
        vars(study).update(_refusals=self.refusals.setdefault(index, []))
        return study

    def _draw(self, index: int) -> Draw:
        values, recipe = self._values, self._template.recipe
        draw = Draw(self._template.survey, lambda variate: float(values[variate][index]))
        return draw if recipe and not recipe.given else self._draws.setdefault(index, draw)

    @contextmanager
    def _watching(self, index: int) -> Iterator[None]:
        with collecting() as doubts:
            yield
        if doubts:
            self.doubts.setdefault(index, []).extend(doubts)


class _Drawn(Study):
    """The study of one draw. Its improved laws are drawn from the template's, and it warns of nothing."""

    _draw: Draw
    _laws: list[dict[str, Lifetime] | None]
    _refusals: list[str]

    def _improved_laws(self, row: int) -> dict[str, Lifetime]:
        if (laws := self._laws[row]) is None:
            return super()._improved_laws(row)
        drawn = {}
        for name, law in laws.items():
            try:
                drawn[name] = self._draw(law)
            except ModelError as error:
                raise ModelError(f"component {name!r}: {error}") from None
        return drawn

    def _refuse(self, message: str) -> None:
        self._refusals.append(message)
