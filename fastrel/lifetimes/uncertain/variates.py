"""Uncertain numbers: independent sources of chance, and arithmetic on them.

A variate holds no draws. `evaluate` turns uniform numbers for the sources into an array for each variate.
"""

import inspect
import operator
import os
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[np.float64]]


class Variate:
    """An uncertain number. Each of its `arguments` is another, or a constant."""

    arguments: tuple[Any, ...] = ()

    def __add__(self, other: "Number") -> "Variate":
        return Operation(np.add, self, other)

    def __sub__(self, other: "Number") -> "Variate":
        return Operation(np.subtract, self, other)

    def __rsub__(self, other: float) -> "Variate":
        return Operation(np.subtract, other, self)

    def __mul__(self, other: "Number") -> "Variate":
        return Operation(np.multiply, self, other)

    def __truediv__(self, other: "Number") -> "Variate":
        return Operation(np.divide, self, other)

    def __rtruediv__(self, other: float) -> "Variate":
        return Operation(np.divide, other, self)

    __radd__, __rmul__ = __add__, __mul__


Number = Variate | float


class Operation(Variate):
    """`function`, which works on arrays and can be pickled, of some arguments. Like operations are equal."""

    def __init__(self, function: Callable[..., Any], *arguments: Hashable) -> None:
        self.function, self.arguments = function, arguments
        self._hash = hash((function, arguments))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Operation)
            and self._hash == other._hash
            and (self.function, self.arguments) == (other.function, other.arguments)
        )

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Operation, (self.function, *self.arguments)


def new_identity() -> bytes:
    """It is random so that no other process makes the same. It plays no part in any number."""
    return os.urandom(16)


class Source(Variate):
    """One independent draw, however often it is used, copied or pickled. Two that look alike are two."""

    dimensions = 1  # the uniform numbers that it takes

    def __init__(self, label: str, identity: Hashable = None) -> None:
        """Without a `label` it is named after what it sets."""
        self.label, self._identity = label, identity or new_identity()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def drawn(self, uniforms: Array, *arguments: Any) -> Any:
        """Its values, for uniform numbers with a row for each dimension."""
        raise NotImplementedError


class Deviate(Source):
    """A draw from one of `families`, whose arguments may be uncertain themselves."""

    def __init__(self, family: Callable[..., Any], *arguments: Number, label: str = "") -> None:
        super().__init__(label)
        self.family, self.arguments = family, arguments

    def drawn(self, uniforms: Array, *arguments: Any) -> Any:
        return self.family(uniforms[0], *arguments)

    def __str__(self) -> str:
        shown = ["..." if isinstance(each, Variate) else f"{each:g}" for each in self.arguments]
        names = list(inspect.signature(self.family).parameters)[1:]
        if len(names) == len(shown):
            shown = [f"{name}={each}" for name, each in zip(names, shown, strict=True)]
        return f"{self.family.__name__}({', '.join(shown):.100})"


class FromScipy(Source):
    """A draw from a frozen distribution of SciPy, or from one of its newer random variables."""

    def __init__(self, distribution: Any, label: str = "") -> None:
        super().__init__(label)
        self.distribution = distribution

    def drawn(self, uniforms: Array, *arguments: Any) -> Any:
        return (getattr(self.distribution, "ppf", None) or self.distribution.icdf)(uniforms[0])

    def __str__(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            return f"{getattr(frozen, 'name', frozen)!s:.100}"
        shown = [*map(str, frozen.args), *(f"{name}={value}" for name, value in frozen.kwds.items())]
        return f"{frozen.dist.name}({', '.join(shown):.100})"


class JointNormal(Source):
    """Correlated normal numbers, as a fit gives them. Equal ones with the identity of one `fit` are one."""

    def __init__(self, mean: Any, covariance: Any, fit: bytes | None = None) -> None:
        """The covariance is symmetric, and has no negative eigenvalue beyond rounding."""
        self.mean: tuple[float, ...] = tuple(np.asarray(mean, dtype=float).tolist())
        self.covariance: tuple[tuple[float, ...], ...] = tuple(
            map(tuple, np.asarray(covariance, dtype=float).tolist())
        )
        self.dimensions = len(self.mean)
        super().__init__("", fit and (fit, self.mean, self.covariance))

    def item(self, index: int) -> Variate:
        return Operation(operator.getitem, self, index)

    def drawn(self, uniforms: Array, *arguments: Any) -> Any:
        from scipy.special import ndtri

        deviations = np.sqrt(np.diag(self.covariance))
        units = np.where(deviations > 0, deviations, 1)
        # The symmetric root of the correlations takes any scales, and a matrix that is singular.
        sizes, axes = np.linalg.eigh(self.covariance / np.outer(units, units))
        root = deviations[:, np.newaxis] * ((axes * np.sqrt(np.maximum(sizes, 0))) @ axes.T)
        terms = map(np.multiply.outer, root.T, ndtri(uniforms))  # BLAS's bits would depend on its threads
        return sum(terms, np.array(self.mean)[:, np.newaxis])

    def __str__(self) -> str:
        return "the covariance of its fit"


def ordered(variates: Iterable[Variate], known: Container[Variate] = ()) -> list[Variate]:
    """`variates` and all that they are made of, down to those `known`. Each comes after its arguments."""
    done: dict[Variate, None] = {}
    pending = list(variates)[::-1]
    while pending:
        last = pending[-1]
        if last in done or last in known:
            pending.pop()
        elif waiting := [
            each
            for each in last.arguments
            if isinstance(each, Variate) and each not in done and each not in known
        ]:
            pending += waiting[::-1]
        else:
            done[pending.pop()] = None
    return list(done)


def sources_of(variates: Iterable[Variate]) -> list[Source]:
    return [each for each in ordered(variates) if isinstance(each, Source)]


def evaluate(order: Iterable[Variate], values: dict[Variate, Any], uniforms: Mapping[Source, Array]) -> None:
    """Adds to `values` those of variates that are in `ordered` order. What has no value becomes NaN."""
    with np.errstate(all="ignore"):
        for variate in order:
            arguments = [values[each] if isinstance(each, Variate) else each for each in variate.arguments]
            if isinstance(variate, Source):
                values[variate] = variate.drawn(uniforms[variate], *arguments)
            else:
                assert isinstance(variate, Operation)
                values[variate] = variate.function(*arguments)
