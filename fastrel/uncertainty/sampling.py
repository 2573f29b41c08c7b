"""Draws of the uncertain numbers, from a scrambled Sobol' sequence.

They come a batch at a time and are made again from the seed, so memory does not grow with their count.
"""

import inspect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.stats import qmc

from fastrel.lifetimes.uncertain.variates import Array, Source, Variate, evaluate, ordered

_BITS = 30
_BATCH_NUMBERS = 1 << 20
_LEAST_BATCH = 256  # draws, over which the call of each distribution is spread
_SEED = "rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed"  # renamed in SciPy 1.15


def power_of_two(n: int) -> int:
    """The least that is `n` or more."""
    return 1 << (n - 1).bit_length()


class Sampler:
    """Each batch has a row for each of `variates`, and a column for each draw."""

    def __init__(self, variates: Sequence[Variate], n: int, seed: int) -> None:
        self._variates, self._n, self._seed = variates, n, seed
        self._order = ordered(variates)
        self.sources = [each for each in self._order if isinstance(each, Source)]
        ends = list(itertools.accumulate((source.dimensions for source in self.sources), initial=0))
        self._rows = dict(zip(self.sources, itertools.starmap(slice, itertools.pairwise(ends)), strict=True))
        self._dimensions = ends[-1]
        self._batch = min(
            power_of_two(max(_BATCH_NUMBERS // len(self._order), _LEAST_BATCH)), power_of_two(n)
        )

    @cached_property
    def first(self) -> Array:
        return self._stacked(self._values(next(self._uniforms(1, self._n))))

    def batches(self) -> Iterator[Array]:
        yield self.first
        if self._n > self._batch:
            for uniforms in itertools.islice(self._uniforms(1, self._n), 1, None):
                yield self._stacked(self._values(uniforms))

    def crossed(self) -> Iterator[Array]:
        """The samples of Saltelli's scheme in turn: A, B, and for each source A with that source from B.

        Each has a power of two of draws.
        """
        n, d = power_of_two(self._n), self._dimensions

        def pairs() -> Iterable[tuple[Array, dict[Variate, Any]]]:
            return ((both, self._values(both)) for both in self._uniforms(2, n))

        kept = list(pairs()) if n == self._batch else None
        yield from (self._stacked(values) for _, values in kept or pairs())
        yield from (self._stacked(self._values(both[d:])) for both, _ in kept or pairs())
        for source in self.sources:
            following: dict[Variate, None] = {source: None}  # in order
            for each in self._order:
                if any(isinstance(x, Variate) and x in following for x in each.arguments):
                    following[each] = None
            for both, values in kept or pairs():
                uniforms = {each: both[self._rows[each]] for each in following if isinstance(each, Source)}
                evaluate(following, mixed := dict(values), uniforms | {source: both[d:][self._rows[source]]})
                yield self._stacked(mixed)

    def _uniforms(self, copies: int, n: int) -> Iterator[Array]:
        """Batches of them, with `copies` rows for each dimension of the sources."""
        rng, wanted = np.random.default_rng(self._seed), copies * self._dimensions
        engine = qmc.Sobol(min(wanted, qmc.Sobol.MAXDIM), bits=_BITS, **{_SEED: rng})
        for start in range(0, n, self._batch):
            points = engine.random(self._batch).T
            if wanted > len(points):
                more = rng.integers(1 << _BITS, size=(wanted - len(points), self._batch))
                points = np.concatenate([points, more / (1 << _BITS)])
            # The middle of a cell is never 0, where a quantile may be infinite or out of range.
            yield np.add(points[:, : n - start], 0.5 ** (_BITS + 1), order="C")

    def _values(self, uniforms: Array) -> dict[Variate, Any]:
        values: dict[Variate, Any] = {}
        evaluate(self._order, values, {source: uniforms[rows] for source, rows in self._rows.items()})
        return values

    def _stacked(self, values: dict[Variate, Any]) -> Array:
        return np.array([values[variate] for variate in self._variates], dtype=float)
