"""Common-cause groups: components that can fail together.

A group turns each member into a series of events: one of its own, and one for each set of members that
can fail at once. Each event takes a share of the members' common law.
"""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from fastrel._checks import number
from fastrel._errors import ModelError
from fastrel._limits import MAX_SHARED_EVENTS
from fastrel.lifetimes import Fixed, FormulaLaw, Law, Lifetime, Mixture, Reduced, as_lifetime
from fastrel.lifetimes.derived import InSeries, is_constant, one_part
from fastrel.lifetimes.repair import Repairable, as_repaired_part
from fastrel.lifetimes.uncertain.marks import Key, Marks, Remade, remade, step
from fastrel.lifetimes.uncertain.variates import Variate
from fastrel.structure.names import Names, in_order, name_set

Array = np.ndarray[Any, np.dtype[np.float64]]

# Published alpha factors are rounded, so their sum is seldom exactly 1.
_SUM_TOLERANCE = 0.01


class CommonCause:
    """A group of components that can fail together, for the `common_cause` of a `System`.

    The members' law is divided among independent events: one for each member alone, and one for each set
    of members that can fail at once. Give exactly one of `beta`, `mgl`, `alpha` and `phi`.

    Parameters
    ----------
    names : list of str or int
        The members, at least two. A component belongs to at most one group.
    beta : float, optional
        The share of a member's failures that fails all members, from 0 to 1.
    mgl : list of float, optional
        The multiple Greek letters (beta, gamma, ...), each from 0 to 1, and fewer than the members.
    alpha : list of float, optional
        The shares of failure events that fail 1, 2, ... members (non-staggered testing). They sum to 1.
    phi : list of float, optional
        The share of each event that fails 1, 2, ... given members, as in Open-PSA. They sum to 1.
        Like `alpha`, the list may stop short of all the members, and its sum may be out by 0.01.
    split : {"hazard", "probability"}, optional
        What is divided. By default it is the probability of a `Fixed` law, and the cumulative hazard of any
        other. For a `Repairable` unit or an `Inspected` it is that of the life, and each event is repaired or
        tested as the members are.
    law : Lifetime, optional
        The lifetime of which the shared events take their shares. With it, the system's law for each member
        is that of its own failures alone, and these may differ. Without it, the members must all have the
        same law, which covers every cause.

    Examples
    --------
    >>> import fastrel as fr
    >>> flood = fr.CommonCause(["a", "b"], beta=0.5)
    >>> pumps = fr.System(fr.parallel("a", "b"), fr.Exponential(mean=300), common_cause=[flood])
    >>> round(pumps.mttf(), 6)  # 450 if they were independent
    400.0
    """

    __module__ = "fastrel"
    __slots__ = ("_factors", "_law", "_model", "_names", "_shares", "_split", "_uncertain")

    def __init__(
        self,
        names: Names,
        *,
        beta: float | None = None,
        mgl: Iterable[float] | None = None,
        alpha: Iterable[float] | None = None,
        phi: Iterable[float] | None = None,
        split: str | None = None,
        law: Any = None,
    ) -> None:
        self._names = name_set(names)
        models = {"beta": beta, "mgl": mgl, "alpha": alpha, "phi": phi}
        given = [model for model, factors in models.items() if factors is not None]
        try:
            if len(self._names) < 2:
                raise ModelError("it needs at least two members")
            if len(given) != 1:
                raise ModelError("give exactly one of beta, mgl, alpha and phi")
            if split not in (None, "hazard", "probability"):
                raise ModelError(f"split must be 'hazard' or 'probability', not {split!r:.60}")
            self._model = given[0]
            self._factors = _factors(self._model, models[self._model])
            self._shares = _shares(self._model, self._factors, len(self._names))
            self._law = None if law is None else as_lifetime(law)
        except ModelError as error:
            raise self._error(str(error)) from None
        self._split = split
        self._uncertain: Marks | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the members.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.CommonCause([1, 2], beta=0.1).names
        ('1', '2')
        """
        return self._names

    def _error(self, cause: str) -> ModelError:
        members = ", ".join(map(repr, self._names[:4])) + (", ..." if len(self._names) > 4 else "")
        return ModelError(f"the common-cause group [{members}]: {cause}")

    def _shared_events(self) -> list[tuple[str, ...]]:
        """The members that each shared event fails."""
        return [members for size in self._shares if size > 1 for members in combinations(self._names, size)]

    def _event_counts(self) -> dict[int, int]:
        """How many of those there are of each size, in the same order."""
        return {size: math.comb(len(self._names), size) for size in self._shares if size > 1}

    def _common_law(self, laws: Mapping[str, Lifetime]) -> Lifetime:
        if self._law is not None:
            return self._law
        first, *others = self._names
        for name in others:
            if not _alike(laws[name], laws[first]):
                raise self._error(
                    f"its members must have the same law, but {first!r} has {laws[first]!r:.100} and "
                    f"{name!r} has {laws[name]!r:.100}; for unlike members, give the group a law of its own"
                )
        return laws[first]

    def _splits_probability(self, law: Lifetime) -> bool:
        return is_constant(law) if self._split is None else self._split == "probability"

    def _share_of(self, law: Lifetime, share: float) -> Lifetime:
        if share == 1 and (len(self._shares) == 1 or not law._handle.repaired):
            return law
        if share == 0:
            return Fixed(reliability=1)
        if not self._splits_probability(law):
            return (
                self._share_of_repaired(law, share) if law._handle.repaired else Reduced(law, share, "hazard")
            )
        if isinstance(law, Fixed):
            return Fixed(unreliability=share * law.unreliability)
        return Mixture([law, Fixed(reliability=1)], weights=[share, 1 - share])

    def _event_law(self, law: Lifetime, size: int) -> Lifetime:
        """That of an event that fails `size` members. It is as uncertain as `law` and the factors are."""
        share, marks = self._shares.get(size, 0.0), law._uncertain
        event = self._share_of(law, share)
        if self._uncertain is None and (marks is None or not isinstance(event, Fixed) or event is law):
            return event
        own = self._uncertain or {self._model: self._factors}
        # A factor that is usually 0 or 1 hides the events that its draws make.
        is_whole = self._uncertain is None or {0, 1}.isdisjoint(self._factors)
        if is_whole and 0 < share < 1 and not law._handle.repaired and isinstance(own, Mapping):
            factors = own[self._model] if isinstance(own[self._model], tuple) else (own[self._model],)
            drawn = _shares(self._model, factors, len(self._names))[size]
            if not isinstance(event, Fixed):
                is_split = isinstance(event, Mixture)
                return remade(event, {"weights": (drawn, 1 - drawn)} if is_split else {"factor": drawn})
            if isinstance(marks := marks or law._arguments(), Mapping):
                whole = marks["unreliability"] if "unreliability" in marks else 1 - marks["reliability"]
                return remade(event, {"unreliability": drawn * whole})
        return event._marked(Remade(CommonCause._event_law, {"common_cause": self, "of": law, "size": size}))

    def _share_of_repaired(self, law: Lifetime, share: float) -> Lifetime:
        """An event with that share of the life's hazard, which is repaired or tested as the member is."""
        each, quantity = one_part(law)
        part = as_repaired_part(each)
        if part is None or (isinstance(part, Repairable) and part.units > 1):
            raise self._error(
                "a repaired member must be a single Repairable unit or an Inspected, not a group or a "
                "system: make each unit a component"
            )
        event = part._reduced(share, "hazard")
        return event if quantity == 1 else InSeries(event, quantity)

    def _event_laws(self, laws: Mapping[str, Lifetime]) -> tuple[dict[str, Lifetime], list[Lifetime]]:
        """The lifetimes of the members' own events that differ from `laws`, and of the shared events."""
        law = self._common_law(laws)
        by_size = {size: self._event_law(law, size) for size in self._shares}
        own = dict.fromkeys(self._names, by_size[1]) if self._law is None else {}
        return own, [by_size[len(members)] for members in self._shared_events()]

    def _event_reliabilities(
        self, laws: Mapping[str, Lifetime], given: Mapping[str, Array]
    ) -> tuple[Array, list[Array]]:
        """The reliability of each member's own event, and of the shared events, from that of the members."""
        if self._law is not None:
            raise self._error("its shared events have a law of their own, which reliabilities cannot replace")
        first, *others = self._names
        for name in others:
            if not np.allclose(given[name], given[first], rtol=0, atol=0, equal_nan=True):
                raise self._error(
                    f"its members must have the same reliability, but {first!r} and {name!r} differ"
                )
        total, linear = given[first], self._splits_probability(laws[first])
        if laws[first]._handle.repaired and not linear:
            raise self._error(
                "the shares of repaired members depend on their laws, not on a probability alone"
            )
        by_size = {
            size: (1 - share) + share * total if linear else total**share
            for size, share in self._shares.items()
        }
        return by_size[1], [by_size[len(members)] for members in self._shared_events()]

    def _detached(self, laws: Mapping[str, Lifetime]) -> "CommonCause":
        """The same group with a law of its own, so that its shared events no longer follow its members."""
        return remade(self, {"law": self._common_law(laws)})

    def _remade(self, changes: Mapping[str, Any]) -> "CommonCause":
        return CommonCause(**{**self._arguments(), **changes})

    def _marked(self, marks: Marks | None) -> "CommonCause":
        copy = self._remade({})
        copy._uncertain = marks
        return copy

    def _step(self, argument: str, key: Key) -> str:
        return step(argument, key)

    def _arguments(self) -> dict[str, Any]:
        factors = self._factors[0] if self._model == "beta" else self._factors
        arguments = {"names": self._names, self._model: factors, "split": self._split, "law": self._law}
        return {key: value for key, value in arguments.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return self._arguments() == other._arguments() if isinstance(other, CommonCause) else NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._arguments().items()))

    def __reduce__(self) -> tuple[Any, ...]:
        state = None if self._uncertain is None else (None, {"_uncertain": self._uncertain})
        return partial(CommonCause, **self._arguments()), (), state

    def __repr__(self) -> str:
        keywords = [f"{key}={value!r}" for key, value in self._arguments().items() if key != "names"]
        return f"CommonCause({list(self._names)!r}, {', '.join(keywords)})"


def _alike(first: Lifetime, second: Lifetime) -> bool:
    """Equal, or one law given in two ways, such as by its rate and by its mean."""
    if isinstance(first, Law) and not isinstance(first, FormulaLaw) and type(first) is type(second):
        return all(vars(first).get(name) == vars(second).get(name) for name in first._names)
    return first == second


def _factors(model: str, given: Any) -> tuple[float, ...]:
    factors = tuple(
        number(model, value) for value in ([given] if model == "beta" else in_order(given, model))
    )
    if not factors:
        raise ModelError(f"{model} needs at least one factor")
    for factor in factors:
        if not 0 <= factor <= 1:
            raise ModelError(f"{model} must lie between 0 and 1, not {factor!r}")
    if model in ("alpha", "phi") and abs(math.fsum(factors) - 1) > _SUM_TOLERANCE:
        raise ModelError(f"the {model} factors must sum to 1, not {math.fsum(factors):.6g}")
    return factors


def _shares(model: str, factors: tuple[Any, ...], n: int) -> dict[int, float]:
    """The share of each event that fails k given members, by k; impossible shared events are left out.

    Factors that are variates give variates.
    """
    if model == "beta":
        return {1: 1 - factors[0]} | ({n: factors[0]} if factors[0] else {})
    most = n - 1 if model == "mgl" else n
    if len(factors) > most:
        raise ModelError(f"{n} members take at most {most} {model} factors, not {len(factors)}")
    if model == "mgl":
        weights = [math.prod(factors[:k]) * (1 - stop) for k, stop in enumerate((*factors, 0.0))]
    elif model == "alpha":
        add: Any = sum if any(isinstance(factor, Variate) for factor in factors) else math.fsum
        failures = add(k * factor for k, factor in enumerate(factors, 1))
        weights = [k * factor / failures for k, factor in enumerate(factors, 1)]
    else:
        weights = list(factors)

    shares = {}
    events = 0
    for k, weight in enumerate(weights, 1):
        if weight or k == 1:
            events += math.comb(n, k) if k > 1 else 0
            if events > MAX_SHARED_EVENTS:
                raise ModelError(f"it has more than {MAX_SHARED_EVENTS} shared events (the limit)")
            # MGL and alpha give the share of all the events of k members that hold a given member.
            shares[k] = weight if model == "phi" else weight / math.comb(n - 1, k - 1)
    return shares
