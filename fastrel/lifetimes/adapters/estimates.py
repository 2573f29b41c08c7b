"""The uncertainty of a fit: its parameters are drawn together, each on a scale on which it has no bounds."""

import operator
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.uncertain.marks import Remade, Unknown, remade
from fastrel.lifetimes.uncertain.variates import JointNormal, Number, Operation, Variate, new_identity

Bounds = tuple[float | None, float | None]
POSITIVE: Bounds = (0, None)
REAL: Bounds = (None, None)
_WIDEST = 5.0  # the deviation of a logarithm: past it, draws say nothing, as of a share that is 0 or 1
_ROUNDING = 1e-12  # of the eigenvalues of a matrix of correlations

_identities: dict[int, bytes] = {}  # by the id of a fit, while it lives


def _identity_of(fit: object) -> bytes:
    """One fit is one draw, however often it is converted. Two are two, even if their estimates are equal."""
    if id(fit) not in _identities:
        weakref.finalize(fit, _identities.pop, id(fit), None)
    return _identities.setdefault(id(fit), new_identity())


def _lifted(operation: Callable[[Any, Any], Any]) -> Any:
    return lambda a, b: Estimate(operation(float(a), float(b)), operation(drawn(a), drawn(b)))


class Estimate(float):
    """A fitted number that knows its draws, and keeps them through the arithmetic that adapters do."""

    variate: Variate

    def __new__(cls, value: float, variate: Variate) -> "Estimate":
        self = super().__new__(cls, value)
        self.variate = variate
        return self

    __add__ = __radd__ = _lifted(operator.add)
    __sub__, __rsub__ = _lifted(operator.sub), _lifted(lambda a, b: b - a)
    __truediv__, __rtruediv__ = _lifted(operator.truediv), _lifted(lambda a, b: b / a)


def drawn(x: float) -> Number:
    return x.variate if isinstance(x, Estimate) else float(x)


def native(kind: Callable[..., Lifetime], **arguments: float) -> Lifetime:
    """A law of fastrel's, marked with those of its arguments that are estimates."""
    law = kind(**{name: float(x) if isinstance(x, Estimate) else x for name, x in arguments.items()})
    return remade(law, {name: x.variate for name, x in arguments.items() if isinstance(x, Estimate)})


def made_anew(make: Callable[..., Lifetime], arguments: Mapping[str, float]) -> Lifetime:
    """`make` of `arguments` in order. If there are estimates among them, each draw calls it again."""
    law = make(*map(float, arguments.values()))
    if any(isinstance(x, Estimate) for x in arguments.values()):
        return law._marked(Remade(make, {name: drawn(x) for name, x in arguments.items()}))
    return law


def without_covariance(law: Lifetime, library: str, cause: object) -> Lifetime:
    return law._marked(
        Unknown(
            f"its fit by {library} has no covariance to draw from ({str(cause).rstrip('.')}); use a "
            "maximum-likelihood fit that has one, or give propagate a distribution for each uncertain "
            "parameter, or write the law with its numbers to take it as certain"
        )
    )


def fitted(
    library: str, make: Callable[..., Lifetime], values: Sequence[float], read: Callable[[], Sequence[float]]
) -> Lifetime:
    """`make` of the estimates that `read` gives; or if it fails, of `values`, with the reason kept."""
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            numbers = read()
    except Exception as error:  # each library refuses with errors of its own
        return without_covariance(make(*values), library, error)
    return make(*numbers)


def estimates(
    fit: object,
    values: Sequence[float],
    covariance: Any,
    bounds: Sequence[Bounds],
    constraints: int = 0,
    widest: float = _WIDEST,
) -> list[float]:
    """The `values` of `fit`, with their draws. One without variance was held fixed, and stays a number.

    `constraints` counts the sums of them that are fixed, as that of a mixture's weights is.
    """
    numbers = list(map(float, values))
    covariance = np.asarray(covariance, dtype=float).reshape(len(numbers), len(numbers))
    if not (free := np.flatnonzero(covariance.diagonal()).tolist()):
        return numbers
    mean, slopes = np.array([_unbounded(numbers[i], *bounds[i]) for i in free]).T
    covariance = ((covariance + covariance.T) / 2)[np.ix_(free, free)] * np.outer(slopes, slopes)
    deviations = np.sqrt(covariance.diagonal())
    correlations = covariance / np.outer(deviations, deviations)
    if not np.isfinite(correlations).all():
        raise ValueError("a variance is negative or not finite")
    sizes = np.linalg.eigvalsh(correlations)
    if sizes[0] < -_ROUNDING or sizes[constraints] < _ROUNDING:
        raise ValueError("it is not positive definite")
    source = JointNormal(mean, covariance, _identity_of(fit))
    for row, i in enumerate(free):
        if tuple(bounds[i]) != REAL and deviations[row] > widest:
            raise ValueError(f"the data do not settle the parameter that is {numbers[i]:.6g}")
        numbers[i] = Estimate(numbers[i], _bounded(source.item(row), *bounds[i]))
    return numbers


def _unbounded(x: float, low: float | None, high: float | None) -> tuple[float, float]:
    """`x`, or its logarithm or logit; and the slope of that."""
    gaps = [(sign, sign * (x - end)) for sign, end in ((1, low), (-1, high)) if end is not None]
    if any(not gap > 0 for _, gap in gaps):
        raise ValueError(f"the parameter that is {x:.6g} is at the end of its range")
    if not gaps:
        return x, 1.0
    return sum(sign * np.log(gap) for sign, gap in gaps), sum(1 / gap for _, gap in gaps)


def _bounded(z: Variate, low: float | None, high: float | None) -> Variate:
    from scipy.special import expit

    if low is None:
        return z if high is None else high - Operation(np.exp, 0.0 - z)
    above = Operation(np.exp, z) if high is None else Operation(expit, z) * (high - low)
    return above + low if low else above
