"""A study: a system, its candidate improvements, and the tables that compare them.

A study holds its question, checked once, and remembers what its tables have in common: the improved laws, the
designs, their means and their fractiles. Threads that race to fill that memory compute the same values, so
there is no lock. Every table is made as plain columns first, which is all that a sweep needs.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fastrel._checks import level, number
from fastrel._errors import ModelError, warn
from fastrel._kernels import core
from fastrel._limits import MAX_DESIGN_PAIRS, MAX_STUDY_COMPONENTS
from fastrel._watch import warns_once
from fastrel.equivalence.crossings import design_crossings
from fastrel.equivalence.effects import Changes, Effects
from fastrel.equivalence.factors import (
    check_reaches,
    check_reducible,
    check_time,
    is_exponential_series,
    rate_sums,
)
from fastrel.equivalence.matching import Factors, Matcher, doubted
from fastrel.equivalence.methods import (
    Cold,
    Hot,
    ImprovedLaws,
    Method,
    check_method,
    check_units,
    distinct_labels,
)
from fastrel.equivalence.outlook import Outlook
from fastrel.equivalence.sets import Names, check_sets, check_system, set_label
from fastrel.equivalence.tables import Array, Columns, check_cells, frame
from fastrel.lifetimes import Lifetime
from fastrel.lifetimes.uncertain.marks import Survey
from fastrel.structure.names import in_order
from fastrel.system import System

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
Pairing = tuple[Names, slice, int, Sequence[int]]

_LEVELS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_STATUS = np.array(["ok", "unreachable", "not_needed", "not_computable"], dtype=object)
_KEPT_COMPONENTS = 200_000  # designs with more components in all are rebuilt for each table, to bound memory
_LARGE = 48  # from this many components and one-part designs, sharing their Birnbaum measures is quicker


def _each(argument: str, values: Any, check: Callable[[Any], T]) -> tuple[T, ...]:
    """A non-empty list of checked values, for which one value will do."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    listed = in_order(values, argument) if several else [values]
    checked = tuple(map(check, listed))
    if not checked:
        raise ModelError(f"{argument} must not be empty")
    return checked


def check_scale(argument: str, value: Any) -> float:
    scale = number(argument, value)
    if not 0 < scale < math.inf:
        raise ModelError(f"{argument} must be positive and finite, not {scale!r}")
    return scale


def factor_statuses(targets: Array, factors: Array, met: Any) -> NDArray[np.object_]:
    return _STATUS[np.where(np.isnan(targets), 3, np.where(met, 2, np.isnan(factors)))]


def survival_times(times: Any) -> Array:
    try:
        given = np.asarray(times)
        if given.dtype.kind not in "fiu":
            given = np.array([number("a time", each) for each in given.ravel().tolist()])
    except ValueError as error:
        raise ModelError(f"times must be numbers: {error}") from None
    check_cells("survival", given.size)
    return given.astype(float).ravel()


def availability_times(time: Any) -> Array:
    return np.array(_each("time", time, check_time))


def _remember(memory: dict[Any, Any], key: Any, compute: Callable[[], T]) -> T:
    if key not in memory:
        memory[key] = compute()
    value: T = memory[key]
    return value


class Study:
    """A system and its candidate improvements, with the tables that compare them.

    A design is one set of components under one method. Rows follow the order of the inputs. A set is
    labelled "a+b", and the system as it is has the method "original". The tables share their work, so
    keep one study and ask it for several.

    Parameters
    ----------
    system : System
        The system as it is.
    improve : list of sets of names, optional
        The sets to improve. One name will do as a set, so ["a", "b"] is two sets, and [["a", "b"]] is one.
        By default, each component alone.
    methods : method or list of methods, optional
        What is done to each set. By default, `Hot()` and `Cold()`.
    reduce : list of sets of names, optional
        The sets whose parts are made better to match each design. By default, the design's own set.
    levels : float or list of float, optional
        The survival probabilities of `fractiles` and `sref`, above 0 and below 1. By default, 0.1
        to 0.9 in steps of 0.1.
    on : str, default "hazard"
        What a factor multiplies: "hazard", "time", "repair" or the name of a parameter, as in `Reduce`.
    fractile_scale : float, default 1
        A positive number that multiplies the times of the fractiles table, and of no other.

    Attributes
    ----------
    system, improve, methods, reduce, levels, on, fractile_scale
        The arguments, read-only, with lists as tuples.

    Examples
    --------
    >>> import fastrel as fr
    >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
    >>> study.mttf().round(3)
      improved    method   mttf  gain
    0           original  100.0   1.0
    1     pump       hot  150.0   1.5
    2     pump      cold  200.0   2.0
    """

    system: System
    improve: tuple[Names, ...]
    methods: tuple[Method, ...]
    reduce: tuple[Names, ...] | None
    levels: tuple[float, ...]
    on: str
    fractile_scale: float
    _memory: dict[Any, Any]  # results for this system
    _layout: dict[Any, Any]  # labels, which hold for any system with the same names

    def __init__(
        self,
        system: System,
        improve: Any = None,
        methods: Any = None,
        reduce: Any = None,
        levels: Any = None,
        on: str = "hazard",
        fractile_scale: float = 1,
    ) -> None:
        check_system(system)
        improve = tuple(zip(system.names)) if improve is None else check_sets(system, "improve", improve)
        reduce = None if reduce is None else check_sets(system, "reduce", reduce)
        reduced = dict.fromkeys(itertools.chain.from_iterable(reduce or improve))
        vars(self).update(
            system=system,
            improve=improve,
            methods=(Hot(), Cold()) if methods is None else _each("methods", methods, check_method),
            reduce=reduce,
            levels=_LEVELS if levels is None else _each("levels", levels, level),
            on=check_reducible(system, reduced, on),
            fractile_scale=check_scale("fractile_scale", fractile_scale),
            _memory={},
            _layout={},
        )
        check_units(system, self.methods)
        for method in self.methods:
            method._check_sets(improve)

    @warns_once
    def mttf(self) -> "pd.DataFrame":
        """The mean time to failure of each design.

        Returns
        -------
        DataFrame
            The columns improved, method, mttf (in the model's unit of time) and gain (the ratio to the
            original's).

        Examples
        --------
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> study.mttf()["gain"].round(3).tolist()
        [1.0, 1.5, 2.0]
        """
        return frame(self._mttf())

    @warns_once
    def fractiles(self, scale: float | None = None) -> "pd.DataFrame":
        """The time at which the survival of each design falls to each level.

        Parameters
        ----------
        scale : float, optional
            A positive number that multiplies the times. By default, the study's `fractile_scale`.

        Returns
        -------
        DataFrame
            The columns improved, method, level and time (in the model's unit of time, times `scale`).

        Examples
        --------
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)), methods=fr.Hot(), levels=0.75)
        >>> study.fractiles()["time"].round(2).tolist()  # -100 log(0.75), and -100 log(0.5)
        [28.77, 69.31]
        """
        return frame(self._fractiles(scale))

    @warns_once
    def survival(self, times: Any) -> "pd.DataFrame":
        """The survival of each design at some times.

        Parameters
        ----------
        times : float or array_like
            The times, in the model's unit of time.

        Returns
        -------
        DataFrame
            The columns improved, method, time and survival (a probability).

        Examples
        --------
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> study.survival(100)["survival"].round(4).tolist()
        [0.3679, 0.6004, 0.7358]
        """
        return frame(self._survival(times))

    @warns_once
    def sref(self) -> "pd.DataFrame":
        """The factor on each reduced set that matches each design at each survival level.

        Returns
        -------
        DataFrame
            The columns improved, method, reduced, level, time (the design's life at that level), factor
            and status. The status is "ok", "unreachable" (even perfect parts fall short, and the factor
            is NaN) or "not_needed" (the system already meets the design). A series of exponentials also
            has rate_sum: the total rate of the reduced set once reduced, per unit of time.

        Examples
        --------
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)), methods=fr.Hot(), levels=0.75)
        >>> study.sref()[["level", "time", "factor", "status"]].round(3)
           level    time  factor status
        0   0.75  69.315   0.415     ok
        """
        return frame(self._sref())

    @warns_once
    def mref(self) -> "pd.DataFrame":
        """The factor on each reduced set that matches the mean time to failure of each design.

        Returns
        -------
        DataFrame
            The columns improved, method, reduced, mttf (the design's), factor and status; and for a
            series of exponentials, rate_sum. `Study.sref` explains the last two.

        Examples
        --------
        >>> import fastrel as fr
        >>> study = fr.Study(fr.System("pump", fr.Exponential(mean=100)))
        >>> study.mref()["factor"].round(4).tolist()
        [0.6667, 0.5]
        """
        return frame(self._mref())

    @warns_once
    def crossings(self) -> "pd.DataFrame":
        """Every time at which the survival curves of two designs cross, the original included.

        Returns
        -------
        DataFrame
            The columns improved, method, other_improved, other_method, time (in the model's unit of
            time) and survival (of both designs at that time).

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.System("pump", fr.Exponential(mean=100))
        >>> study = fr.Study(pump, methods=[fr.Hot(), fr.Reduce(0.5)])
        >>> study.crossings()[["method", "other_method", "time", "survival"]].round(3)
          method other_method    time  survival
        0    hot   reduce 0.5  96.242     0.618
        """
        return frame(self._crossings())

    @warns_once
    def availability(self, time: Any = math.inf) -> "pd.DataFrame":
        """The availability of each design, with repairs going on.

        Parameters
        ----------
        time : float or list of float, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.

        Returns
        -------
        DataFrame
            The columns improved, method, time (if that is a list), availability, unavailability and status.
            The status is "ok" or "not_computable", as for a cold spare of an ageing life that is repaired.
            Such a design has NaN, and a `ModelWarning` gives the reason.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=10))
        >>> fr.Study(fr.System("pump", pump)).availability().round(4)
          improved    method  availability  unavailability status
        0           original        0.9091          0.0909     ok
        1     pump       hot        0.9917          0.0083     ok
        2     pump      cold        0.9955          0.0045     ok
        """
        return frame(self._availability(time))

    @warns_once
    def aref(self, time: Any = math.inf) -> "pd.DataFrame":
        """The factor on each reduced set that matches the availability of each design.

        Parameters
        ----------
        time : float or list of float, default inf
            In the model's unit of time. inf is the long run, averaged over the period of any proof tests.

        Returns
        -------
        DataFrame
            The columns improved, method, reduced, time (if that is a list), availability and unavailability
            (the design's), factor and status. `Study.sref` and `Study.availability` explain the status.

        Examples
        --------
        >>> import fastrel as fr
        >>> pump = fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=10))
        >>> fr.Study(fr.System("pump", pump), on="repair").aref()["factor"].round(4).tolist()
        [0.0833, 0.0455]
        """
        return frame(self._aref(time))

    def _columns(self, table: str, *arguments: Any) -> Columns:
        """The table of that name as new arrays, without pandas."""
        columns: Columns = getattr(self, f"_{table}")(*arguments)
        return columns

    def _with_system(self, system: System) -> "Study":
        """The same study of another system with the same names."""
        return self._with(system=system, _layout=self._layout)

    def _with(self, **changes: Any) -> "Study":
        """The study with other arguments, which are not checked."""
        study = object.__new__(Study)
        vars(study).update({**vars(self), "_memory": {}, "_layout": {}, **changes})
        return study

    def _without_marks(self) -> "Study":
        """The study at its usual values, with nothing uncertain."""
        plain = Survey().without_marks
        return self._with(system=plain(self.system), methods=tuple(map(plain, self.methods)))

    # The designs: the original, then each improved set under each method.

    @property
    def _count(self) -> int:
        return 1 + len(self.improve) * len(self.methods)

    @property
    def _sets(self) -> int:
        """How many reduced sets each design is matched with."""
        return len(self.reduce) if self.reduce else 1

    def _improved_laws(self, row: int) -> dict[str, Lifetime]:
        """The new laws of a design, counting from the first after the original."""
        names = self.improve[row // len(self.methods)]
        method = self.methods[row % len(self.methods)]._for_set(names)
        laws = _remember(self._memory, "laws", ImprovedLaws)
        return {name: laws.of(name, self.system._own_law(name), method) for name in names}

    def _changes(self, row: int) -> Changes:
        return {self.system._position_of(name): law for name, law in self._improved_laws(row).items()}

    def _check_size(self, designs: int) -> None:
        if designs * len(self.system.names) > MAX_STUDY_COMPONENTS:
            raise ModelError(
                f"{designs:,} designs of {len(self.system.names):,} components pass the limit of "
                f"{MAX_STUDY_COMPONENTS:,} components in a study; list fewer sets in improve"
            )

    def _designs(self) -> Iterable[System]:
        self._check_size(self._count)
        if self._count * len(self.system.names) > _KEPT_COMPONENTS:
            return self._build_designs()
        return _remember(self._memory, "designs", lambda: list(self._build_designs()))

    def _build_designs(self) -> Iterator[System]:
        yield self.system
        for row in range(self._count - 1):
            yield self._design(row)

    def _design(self, row: int) -> System:
        """Counted from the first after the original."""
        return self.system._with_own_laws(self._improved_laws(row))

    def _attempts(self, solve: Callable[[int], T], rows: Iterable[int]) -> dict[int, T]:
        """The results for those designs, counted from the first after the original, that can be computed."""
        results, refusals = {}, []
        for row in rows:
            try:
                results[row] = solve(row)
            except ModelError as error:
                refusals.append((row, str(error)))
        if refusals:
            self._refuse(self._refusal(refusals))
        return results

    def _refusal(self, refusals: Sequence[tuple[int, str]]) -> str:
        """The warning for some designs that cannot be computed, each with its reason."""
        improved, method = self._labels()[:, refusals[0][0] + 1]
        return (
            f"{len(refusals)} of {self._count - 1} designs cannot be computed. The first is {method} for "
            f"{improved}: {refusals[0][1]}"
        )

    def _refuse(self, message: str) -> None:
        warn(message)

    def _for_designs(self, solve: Callable[[System], T], missing: T) -> list[T]:
        """A result for the original and for each design; `missing` for one that cannot be computed."""
        self._check_size(self._count)
        own, rows = solve(self.system), range(self._count - 1)
        found = self._attempts(lambda row: solve(self._design(row)), rows)
        return [own, *(found.get(row, missing) for row in rows)]

    def _solved(self, solve: Callable[[System], T], missing: T) -> list[T]:
        """The same for a first failure, which only repairs can put out of reach."""
        if self.system._handle.repaired:
            return self._for_designs(solve, missing)
        return [solve(design) for design in self._designs()]

    def _is_large(self) -> bool:
        return min(len(self.system.names), self._one_part_designs()) >= _LARGE

    def _one_part_designs(self) -> int:
        return sum(len(names) == 1 for names in self.improve) * len(self.methods)

    def _effects(self) -> Effects:
        return Effects(self.system, with_table=self._is_large() and not self.system._handle.repaired)

    def _lives(self, levels: Array | None) -> tuple[Array, float]:
        """A row of fractiles or the mean for each design, and the largest relative error of a design."""

        def solved(design: System) -> tuple[Any, float]:
            return [design.mttf()] if levels is None else design.isf(levels), design._handle.error

        if not (effects := self._effects()).with_table:
            missing = [math.nan] * (1 if levels is None else len(levels)), 0.0
            lives, errors = zip(*self._solved(solved, missing), strict=True)
            return np.array(lives), max(errors)
        self._check_size(self._count - self._one_part_designs())
        own, error = solved(self.system)
        table = np.tile(own, (self._count, 1))
        for row in range(self._count - 1):
            changes = self._changes(row)
            table[row + 1] = effects.lives(changes, levels, table[0])
            error = max(error, *(law._handle.error for law in changes.values()))
        left = np.flatnonzero(np.isnan(table).any(axis=1)).tolist()
        self._check_size(len(left))
        for row in left:
            table[row], _ = solved(self._design(row - 1))
        return table, error

    def _means(self) -> tuple[Array, float]:
        means, error = _remember(self._memory, "means", lambda: self._lives(None))
        return means[:, 0], error

    def _times(self) -> tuple[Array, float]:
        return _remember(self._memory, "times", lambda: self._lives(np.array(self.levels)))

    def _labels(self) -> NDArray[np.object_]:
        """Two rows: the improved set and the method of each design."""

        def compute() -> NDArray[np.object_]:
            methods = _remember(self._layout, "methods", partial(distinct_labels, self.methods))
            pairs = itertools.product(map(set_label, self.improve), methods)
            return np.array([("", "original"), *pairs], dtype=object).T

        return _remember(self._layout, "labels", compute)

    def _keys(self, of_factors: bool = False, column: str = "", at: Any = (0,)) -> Columns:
        """The key columns of a table whose innermost rows are `at` some levels or times, in that `column`."""
        improved, method = self._labels()[:, int(of_factors) :]
        sets = self._sets if of_factors else 1
        keys = {"improved": improved.repeat(sets * len(at)), "method": method.repeat(sets * len(at))}
        if of_factors:
            keys["reduced"] = _remember(self._layout, "reduced", self._reduced_labels).repeat(len(at))
        return {**keys, column: np.tile(at, len(method) * sets)} if column else keys

    # The tables.

    def _mttf(self) -> Columns:
        check_cells("mttf", self._count)
        means, _ = self._means()
        with np.errstate(divide="ignore", invalid="ignore"):
            return {**self._keys(), "mttf": means.copy(), "gain": means / means[0]}

    def _fractiles(self, scale: float | None = None) -> Columns:
        scale = self.fractile_scale if scale is None else check_scale("scale", scale)
        check_cells("fractiles", self._count * len(self.levels))
        times, _ = self._times()
        return {**self._keys(False, "level", self.levels), "time": times.ravel() * scale}

    def _survival(self, times: Any) -> Columns:
        return self._curves("survival", lambda design, at: design.sf(at), survival_times(times))

    def _probability(self, times: Any) -> Columns:
        return self._curves("probability", lambda design, at: design.cdf(at), survival_times(times))

    def _curves(self, table: str, function: Callable[[System, Array], Array], times: Array) -> Columns:
        check_cells(table, self._count * len(times))
        values = self._solved(lambda design: function(design, times), np.full(len(times), math.nan))
        return {**self._keys(False, "time", times), table: np.concatenate(values)}

    def _sref(self) -> Columns:
        return self._factor_table("sref", np.array(self.levels))

    def _mref(self) -> Columns:
        return self._factor_table("mref", None)

    def _factor_table(self, table: str, levels: Array | None) -> Columns:
        designs, sets = self._count - 1, self._sets
        width = 1 if levels is None else len(levels)
        check_cells(table, designs * sets * width)
        lives, error = self._means() if levels is None else self._times()
        lives = lives[1:].reshape(designs, width)
        exponential = _remember(self._memory, "exponential", lambda: is_exponential_series(self.system))

        def solve() -> tuple[Array, NDArray[np.bool_], Array]:
            found = np.empty((designs, sets, width), core.FACTOR)
            rates = np.empty(found.shape)
            self._match(self._pairings(), levels, lives, error, found)
            for names, rows, column, _ in self._pairings() if exponential else ():
                rates[rows, column] = rate_sums(self.system, names, self.on, found["value"][rows, column])
            return found["value"].ravel(), found["met"].ravel(), rates.ravel()

        factors, met, rates = _remember(self._memory, table, solve)
        columns = self._keys(True) if levels is None else self._keys(True, "level", levels)
        columns["mttf" if levels is None else "time"] = targets = lives.repeat(sets, axis=0).ravel()
        columns["factor"] = factors.copy()
        columns["status"] = factor_statuses(targets, factors, met)
        if exponential:
            columns["rate_sum"] = rates.copy()
        return columns

    def _match(
        self, pairings: Iterable[Pairing], levels: Array | None, lives: Array, error: float, found: Factors
    ) -> None:
        """Fills in `found`, by design, reduced set and level, for the `lives` of the improved designs."""
        matcher = Matcher(self._effects(), self.on, levels)
        for names, rows, column, alone in pairings:
            design = partial(self._changes_from, rows.start)
            found[rows, column] = matcher.factors(names, lives[rows], error, design, alone)

    def _availability(self, time: Any = math.inf) -> Columns:
        times = availability_times(time)
        check_cells("availability", self._count * len(times))
        chances = np.full((self._count, len(times), 2), math.nan)
        if self._is_large():
            outlooks = self._outlooks(times)
            chances[0] = [each.own[:2] for each in outlooks]
            found = self._attempts(
                lambda row: [each.of(self._changes(row))[:2] for each in outlooks], range(self._count - 1)
            )
            for row, values in found.items():
                chances[row + 1] = values
        else:
            chances[:] = self._for_designs(
                lambda design: np.transpose([design.availability(times), design.unavailability(times)]),
                chances[0].copy(),
            )
        up, down = chances.reshape(-1, 2).T.copy()
        return {
            **self._keys(False, "time" * isinstance(time, Iterable), times),
            "availability": up,
            "unavailability": down,
            "status": _STATUS[3 * np.isnan(up)],
        }

    def _outlooks(self, times: Array) -> list[Outlook]:
        self._check_size(self._count - self._one_part_designs())
        make = partial(Outlook, self.system)
        return [_remember(self._memory, ("outlook", time), partial(make, time)) for time in times.tolist()]

    def _aref(self, time: Any = math.inf) -> Columns:
        times = availability_times(time)
        designs, sets = self._count - 1, self._sets
        check_cells("aref", designs * sets * len(times))
        for name in dict.fromkeys(itertools.chain.from_iterable(self.reduce or self.improve)):
            check_reaches(name, self.system._own_law(name), self.on)
        outlooks = self._outlooks(times)
        chances = np.full((designs, sets, len(times), 2), math.nan)
        found = np.zeros((designs, sets, len(times)), core.FACTOR)

        def solve(row: int) -> None:
            design = self._changes(row)
            wanted = [each.of(design) for each in outlooks]
            for column, names in enumerate(self.reduce or [self.improve[row // len(self.methods)]]):
                pairs = zip(outlooks, wanted, strict=True)
                found[row, column] = [each.factor(names, self.on, chance, design) for each, chance in pairs]
                doubted(found[row, column], names)
            chances[row] = [each[:2] for each in wanted]

        self._attempts(solve, range(designs))
        up, down = chances.reshape(-1, 2).T.copy()
        factors = np.where(np.isnan(up), math.nan, found["value"].ravel())
        return {
            **self._keys(True, "time" * isinstance(time, Iterable), times),
            "availability": up,
            "unavailability": down,
            "factor": factors,
            "status": factor_statuses(up, factors, found["met"].ravel()),
        }

    def _changes_from(self, first: int, row: int) -> Changes:
        return self._changes(first + row)

    def _pairings(self) -> Iterator[Pairing]:
        """Each reduced set; the improved designs that it must match; its place among their reduced sets; and
        which of those designs improve its one component alone."""
        step = len(self.methods)
        if not self.reduce:
            for i, names in enumerate(self.improve):
                yield names, slice(i * step, (i + 1) * step), 0, range(step if len(names) == 1 else 0)
            return
        alone: dict[Names, range] = {
            names: range(i * step, (i + 1) * step) for i, names in enumerate(self.improve) if len(names) == 1
        }
        for column, names in enumerate(self.reduce):
            yield names, slice(0, None), column, alone.get(names, ())

    def _reduced_labels(self) -> NDArray[np.object_]:
        if self.reduce:
            return np.array([set_label(names) for names in self.reduce] * (self._count - 1), dtype=object)
        return self._labels()[0, 1:]

    def _crossings(self) -> Columns:
        if math.comb(self._count, 2) > MAX_DESIGN_PAIRS:
            raise ModelError(
                f"{self._count:,} designs make more pairs to search for crossings than the limit of "
                f"{MAX_DESIGN_PAIRS:,}"
            )

        def compiled(design: System) -> System | None:
            design.sf(0.0)
            return design

        known = {row: design for row, design in enumerate(self._solved(compiled, None)) if design is not None}
        places, designs = list(known), list(known.values())
        rows = [(places[i], places[j], time, designs[i].sf(time)) for i, j, time in design_crossings(designs)]
        first, second, times, survival = np.array(rows).reshape(-1, 4).T.copy()
        labels = self._labels()
        keys = [*labels[:, first.astype(int)], *labels[:, second.astype(int)]]
        names = ("improved", "method", "other_improved", "other_method", "time", "survival")
        return dict(zip(names, [*keys, times, survival], strict=True))

    # A study is a value.

    def _arguments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __reduce__(self) -> tuple[Any, ...]:
        return Study, tuple(self._arguments().values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(tuple(self._arguments().values()))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("Study is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("Study is immutable")

    def __repr__(self) -> str:
        defaults = {"reduce": None, "levels": _LEVELS, "on": "hazard", "fractile_scale": 1}
        shown = [
            f"{name}={list(value) if isinstance(value, tuple) else value!r}"
            for name, value in self._arguments().items()
            if name != "system" and value != defaults.get(name)
        ]
        return f"Study({self.system!r}, {', '.join(shown)})"

    def _repr_html_(self) -> str:
        from fastrel.display.notebook import first_few, study_html

        reduce = self.reduce or ()
        settings = {
            "improve": first_few(map(set_label, self.improve), len(self.improve)),
            "methods": first_few(distinct_labels(self.methods), len(self.methods)),
            "reduce": first_few(map(set_label, reduce), len(reduce)) or "the improved set",
            "levels": first_few(map(repr, self.levels), len(self.levels)),
            "on": self.on,
        }
        return study_html(self._count - 1, settings, self.system._repr_html_())
