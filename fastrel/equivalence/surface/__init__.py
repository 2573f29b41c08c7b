"""The factor surface: every way to reach a target with one factor for each component."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fastrel import _checks
from fastrel._errors import ModelError
from fastrel._limits import MAX_TABLE_CELLS
from fastrel._watch import warns_once
from fastrel.equivalence.factors import (
    check_reducible,
    is_exponential_series,
    matching_factors,
    rate_sums,
    targets,
)
from fastrel.equivalence.methods import Reduce, check_cost, check_factor, checked_by_name
from fastrel.equivalence.sets import Names, check_set, check_system
from fastrel.equivalence.surface.cheapest import cheapest_point
from fastrel.equivalence.surface.shares import ON_SURFACE, ShareSpace
from fastrel.equivalence.tables import frame
from fastrel.structure.names import ByName
from fastrel.system import System

if TYPE_CHECKING:
    import pandas as pd

UNREACHABLE = "the target is unreachable: even perfect parts fall short of it"


class FactorSurface:
    """The factors, one for each component, with which a system just reaches a target.

    Parameters
    ----------
    system, target, reduce, level, on
        As for `factor_surface`, which is the way to make one.

    Examples
    --------
    >>> import fastrel as fr
    >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
    >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
    >>> surface
    <factor surface of ['a', 'b'] on hazard, for MTTF 0.8>
    """

    _design: System | None = None  # the target, if it is one; older pickles lack it

    def __init__(self, system: System, target: Any, reduce: Any, level: float | None, on: str) -> None:
        self._system = check_system(system)
        if system._handle.repaired:
            raise ModelError("factor_surface is not for a system with repaired parts: use aref, or mref")
        self._names = check_set(system, "reduce", reduce)
        self._on = check_reducible(system, self._names, on)
        self._level = None if level is None else _checks.level(level)
        self._target = targets(system, target, None if level is None else np.array([self._level]))
        self._design = target if isinstance(target, System) else None
        self._life = float(self._target.lives[0])

    @property
    def names(self) -> Names:
        """The components that have a factor.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> fr.factor_surface(system, 0.8, reduce=["a", "b"]).names
        ('a', 'b')
        """
        return self._names

    @property
    def level(self) -> float | None:
        """The survival level at which the target is matched, or None for the mean.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> fr.factor_surface(system, 0.8, reduce=["a", "b"], level=0.5).level
        0.5
        """
        return self._level

    @property
    def on(self) -> str:
        """What the factors multiply.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> fr.factor_surface(system, 0.8, reduce=["a", "b"]).on
        'hazard'
        """
        return self._on

    @property
    def rate_sum(self) -> float | None:
        """For a series of exponentials, the total reduced rate of `names`; otherwise None.

        It is per unit of time, and the same all over the surface.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
        >>> round(surface.rate_sum, 4)
        1.25
        """
        if not is_exponential_series(self._system):
            return None
        factors = matching_factors(self._system, self._design, self._target, self._names, self._on)
        return float(rate_sums(self._system, self._names, self._on, factors)[0])

    @warns_once
    def solve(self, known: Mapping[Any, float]) -> float:
        """The factor of one component, given those of the others.

        Parameters
        ----------
        known : mapping from names to float
            The factors of all the components but one.

        Returns
        -------
        float
            The factor that is left out. It is NaN if even a perfect part falls short, and 1 or more if
            the known factors are enough. On a parameter that lengthens life, such as a scale, a better
            part has a factor above 1 instead.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
        >>> round(surface.solve({"a": 0.5}), 4)
        0.75
        """
        factors = self._for_names("known", known, check_factor)
        unknown = [name for name in self._names if name not in factors]
        if len(unknown) != 1:
            left = ", ".join(map(repr, unknown)) or "none"
            raise ModelError(f"known must give every factor but one; it leaves out {left:.200}")
        reduced = self._system.improve(list(factors), Reduce(factors, self._on)) if factors else self._system
        return float(matching_factors(reduced, self._design, self._target, (unknown[0],), self._on)[0])

    @warns_once
    def ranges(self) -> "pd.DataFrame":
        """The range of each factor, over the points that make no part worse.

        Returns
        -------
        DataFrame
            The columns component, low and high. Both ends are NaN if the target is out of reach, and 1
            if the system meets it as it is.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
        >>> surface.ranges().round(4)
          component   low  high
        0         a  0.25   1.0
        1         b  0.25   1.0
        """
        ends = np.full((2, len(self._names)), math.nan)
        self._space.doubt_if_hidden()
        if self._space.reachable():
            ends = np.array([self._space.factor_range(name) for name in self._names]).T
        return frame({"component": np.array(self._names, dtype=object), "low": ends[0], "high": ends[1]})

    @warns_once
    def sample(self, n: int, rng: Any = None) -> "pd.DataFrame":
        """Random points of the surface, within the ranges.

        Components are taken in random order, each uniformly over the range that the earlier ones leave it.

        Parameters
        ----------
        n : int
            The number of points.
        rng : int or numpy.random.Generator, optional
            A seed or a generator.

        Returns
        -------
        DataFrame
            A row for each point, and a column of factors for each component.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
        >>> surface.sample(3, rng=0).sum(axis=1).round(4).tolist()
        [1.25, 1.25, 1.25]
        """
        count = _checks.whole("n", n, 0, MAX_TABLE_CELLS // len(self._names))
        try:
            generator = np.random.default_rng(rng)
        except (TypeError, ValueError) as error:
            raise ModelError(f"rng must be a seed or a NumPy generator: {error}") from None
        self._require_reachable()
        if self._space.surplus({}) > ON_SURFACE:
            raise ModelError("the system already passes the target, so no improvement lies on the surface")
        points = np.empty((len(self._names), count))
        for column in range(count):
            points[:, column] = self._space.factors(self._space.random_point(generator))
        return frame(dict(zip(self._names, points, strict=True)))

    @warns_once
    def cheapest(self, cost: Any) -> dict[str, float]:
        """The factors within the ranges that reach the target at the least cost.

        The result is the best of several local searches, which is the optimum where the problem is convex.

        Parameters
        ----------
        cost : callable or mapping
            A function of the mapping from names to factors. Or a mapping that gives each name a
            function of its factor, or a price: the part then costs price * abs(1 - factor).

        Returns
        -------
        dict
            The factor of each name.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
        >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
        >>> best = surface.cheapest({"a": 100, "b": 300})
        >>> round(best["a"], 3), round(best["b"], 3)
        (0.25, 1.0)
        """
        total = self._cost_function(cost)
        self._require_reachable()
        if self._space.surplus({}) >= 0:
            return ByName(dict.fromkeys(self._names, 1.0))
        return cheapest_point(self._space, total)

    def __repr__(self) -> str:
        return f"<factor surface of {list(self._names)} on {self._on}, for {self._goal} {self._life:.6g}>"

    @property
    def _goal(self) -> str:
        return "MTTF" if self._level is None else f"life at level {self._level:g}"

    @cached_property
    def _space(self) -> ShareSpace:
        return ShareSpace(self._system, self._names, self._on, self._target)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_space"}

    def _for_names(self, argument: str, values: Any, check: Callable[[Any], Any]) -> Mapping[str, Any]:
        if not hasattr(values, "items"):
            raise ModelError(f"{argument} must be a mapping from component names, not {values!r:.60}")
        checked = checked_by_name(argument, values, check)
        for name in checked:
            if name not in self._names:
                hint = _checks.suggestion(name, self._names)
                raise ModelError(f"{argument}: component {name!r} has no factor on this surface{hint}")
        return checked

    def _require_reachable(self) -> None:
        self._space.doubt_if_hidden()
        if not self._space.reachable():
            raise ModelError(UNREACHABLE)

    def _cost_function(self, cost: Any) -> Callable[[dict[str, float]], float]:
        if callable(cost):
            return lambda factors: _checks.number("the cost", cost(factors))
        parts = self._for_names("cost", cost, lambda each: each if callable(each) else check_cost(each))
        for name in self._names:
            if name not in parts:
                raise ModelError(f"cost has no entry for component {name!r}")
        return lambda factors: math.fsum(
            _checks.number(f"the cost of {name!r}", part(factors[name]))
            if callable(part)
            else part * abs(1 - factors[name])
            for name, part in parts.items()
        )


def factor_surface(
    system: System, target: Any, reduce: Any, level: float | None = None, on: str = "hazard"
) -> FactorSurface:
    """Every way to match a target with a separate factor for each component.

    Parameters
    ----------
    system : System
        The system as it is.
    target : Lifetime or float
        The design to match; or the required life at `level`, or MTTF, in the model's unit of time.
    reduce : name or list of names
        The components that each get a factor.
    level : float, optional
        The survival probability at which the target is matched. By default it is matched in the
        mean.
    on : str, default "hazard"
        What a factor multiplies: "hazard", "time" or the name of a parameter, as in `Reduce`.

    Returns
    -------
    FactorSurface
        It has the methods `solve`, `ranges`, `sample` and `cheapest`.

    Examples
    --------
    >>> import fastrel as fr
    >>> system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
    >>> surface = fr.factor_surface(system, 0.8, reduce=["a", "b"])  # the factors add up to 1.25
    >>> round(surface.solve({"a": 0.5}), 4)
    0.75
    """
    return FactorSurface(system, target, reduce, level, on)
