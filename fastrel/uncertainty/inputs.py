"""What is uncertain in a model: its marked numbers, the names of their sources, and which draws are bad."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastrel._errors import ModelError
from fastrel._watch import probing
from fastrel.batch.template import unlike_members
from fastrel.equivalence import Study
from fastrel.equivalence.tables import Array
from fastrel.io.spelling import first_mentioned
from fastrel.lifetimes.uncertain.marks import BadDraw, Draw, Found, Survey, names_of_sources, origins
from fastrel.lifetimes.uncertain.variates import Source, Variate
from fastrel.system import System


class Inputs:
    """`found` has the path and the variate of each uncertain number. By default they are the model's."""

    def __init__(self, model: Study | System, found: Found | None = None) -> None:
        self.model, self._survey = model, Survey()
        self.study = model if isinstance(model, Study) else Study(model)._with(improve=(), methods=())
        self._roots = {"": self.study.system} | {f"methods[{i}]": x for i, x in enumerate(self.study.methods)}
        own = [
            ((root + path).removeprefix("."), variate)
            for root, x in self._roots.items()
            for path, variate in self._survey.variates(x, root)
        ]
        self.found = tuple(own) if found is None else found
        if not self.found:
            raise ModelError(
                "the model states no uncertainty: it has no Open-PSA deviate, fitted model, error factor or "
                "[[uncertain]] table; give propagate a distribution for each uncertain parameter"
            )
        for group, (first, second), _ in unlike_members(self._survey, self.study.system):
            raise group._error(
                f"its members have one law, but {first!r} and {second!r} do not take the same draws; let "
                "them share each draw, as a tuple of parameters does, or give the group a law of its own"
            )
        self.variates = tuple(dict.fromkeys(variate for _, variate in self.found))

    def labels(self) -> dict[Source, str]:
        """A name of its own for each source."""
        seen, labels = Counter[str](), {}
        for source, label in names_of_sources(self.found).items():
            seen[label] += 1
            labels[source] = label if seen[label] == 1 else f"{label} #{seen[label]}"
        return labels

    def check(self, values: Array) -> None:
        """Tries each marked object with the least and the greatest of each of its numbers in some draws."""
        rows = {variate: row for row, variate in enumerate(self.variates)}
        ends = np.array([values.argmin(axis=1), values.argmax(axis=1)]).T.tolist()  # a NaN is both
        for _, x in self._holders():
            own = [rows[item] for _, item in self._survey.steps(x) if isinstance(item, Variate)]
            for draw in sorted({draw for row in own for draw in ends[row]}):
                self._try(x, rows, values[:, draw])

    def check_draw(self, values: Array) -> None:
        """Tries the whole model with the numbers of one draw."""
        rows = {variate: row for row, variate in enumerate(self.variates)}
        for x in self._roots.values():
            self._try(x, rows, values)

    def _try(self, x: object, rows: dict[Variate, int], values: Array) -> None:
        try:
            with probing():
                Draw(self._survey, lambda variate: float(values[rows[variate]]))(x)
        except BadDraw as error:
            path = next(path for path, each in self._holders() if each is error.holder)
            own = dict(self._survey.variates(error.holder))
            words = {step.rpartition(".")[2].partition("[")[0]: step for step in own}
            step = words.get(first_mentioned(words, str(error).partition(": ")[2]) or "")
            blamed = ((step, own[step]),) if step else tuple(own.items())
            raise ModelError(
                f"{(path + (step or '')).removeprefix('.')}: a draw from {origins(blamed)} is out of range "
                f"({error}); no draw is dropped, so choose a distribution that keeps within the range"
            ) from None

    def _holders(self) -> Iterator[tuple[str, Any]]:
        """Each object that has marks on it or in it, after its first path."""
        pending: list[tuple[str, Any]] = list(self._roots.items())[::-1]
        seen = set()
        while pending:
            path, x = pending.pop()
            if id(x) not in seen and self._survey.holds(x):
                seen.add(id(x))
                yield path, x
                pending += [(path + step, item) for step, item in self._survey.steps(x)][::-1]
