"""A system: a structure whose components have lifetimes."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self

from fastrel import _units
from fastrel._checks import number, whole
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._limits import DEFAULT_CUT_STEPS, MAX_COMPONENTS, MAX_MINIMAL_SETS
from fastrel._watch import warns_once
from fastrel.lifetimes import Lifetime, as_lifetime
from fastrel.lifetimes.availability import Maintained
from fastrel.lifetimes.repair import is_markovian
from fastrel.lifetimes.uncertain.marks import Key, step
from fastrel.structure.common_cause import CommonCause
from fastrel.structure.lowering import compile_structure, memory_limit
from fastrel.structure.names import (
    ByName,
    Names,
    in_order,
    is_keyed,
    name_set,
    one_for_each,
    unknown_component,
)
from fastrel.structure.node import Part, Structure, as_structure
from fastrel.structure.slips import call_as_name, check_names

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from numpy.typing import ArrayLike, NDArray

    from fastrel._kernels.core import Analysis, CompiledStructure


# Fussell-Vesely's union needs the diagram of a vote with common causes, and more than so many steps for each
# of its decisions.
_STEPS_PER_DECISION = 50


class _Method(Protocol):
    """What `improve` needs of an improvement method; equivalence/methods.py has them."""

    def _for_set(self, names: tuple[str, ...]) -> _Method: ...
    def _improve(self, name: str, law: Lifetime) -> Lifetime: ...


class System(Maintained):
    """A structure whose components have lifetimes, and fail independently but for any common causes.

    It is a `Lifetime` itself, with `sf`, `mttf` and the rest.

    Parameters
    ----------
    structure : Structure, str or int
        A structure, or the name of a single component.
    laws : mapping or Lifetime
        A lifetime for each of the structure's names, or one for all.
    common_cause : CommonCause or list of CommonCause, optional
        The groups of components that can fail together.
    time_unit : str, optional
        The unit of its times, such as "hours", for titles and axes. It converts nothing and plays no part
        in equality, but a system in another unit is refused as a component or a target. By default it is
        that of any systems inside the components. The units are seconds, minutes, hours, days, weeks,
        months, years, cycles, demands, operations, revolutions, starts, km and miles, or their short forms.

    Attributes
    ----------
    structure : Structure
        As given.
    names : tuple of str
        The components, in order of first use.
    common_cause : tuple of CommonCause
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> laws = {"pump": fr.Exponential(rate=0.003), "valve": fr.Exponential(rate=0.001)}
    >>> round(fr.System(fr.series("pump", "valve"), laws).mttf(), 6)
    250.0
    """

    __module__ = "fastrel"
    _kind = "system"

    structure: Structure
    names: tuple[str, ...]  # in order of first use
    common_cause: tuple[CommonCause, ...]
    _laws: dict[str, Lifetime]
    _position: dict[str, int]
    _compiled: CompiledStructure
    # The lifetimes of the compiled structure's components: each name's own failures, then the shared events.
    _events: tuple[Lifetime, ...]

    def __init__(
        self,
        structure: Part,
        laws: Any,
        *,
        common_cause: Iterable[CommonCause] | CommonCause | None = (),
        time_unit: str | None = None,
    ) -> None:
        given, structure = structure, as_structure(structure)
        position, blocks = structure._names_and_gates()
        names = tuple(position)
        if len(names) > MAX_COMPONENTS:
            raise ModelError(f"{len(names):,} components are more than the limit of {MAX_COMPONENTS:,}")
        if is_keyed(laws):
            if slip := call_as_name(name for name in names if "(" in name and name not in laws):
                raise ModelError(f"{slip}; as it stands, that component has no law")
            lifetimes = _as_lifetimes(one_for_each(dict(laws), names, "law"))
        elif isinstance(laws, list | tuple):
            raise ModelError("laws must be a mapping from names to lifetimes, or one lifetime for all")
        else:
            lifetimes = dict.fromkeys(position, as_lifetime(laws))
            check_names([given])
        groups = _checked_groups(common_cause, position)
        events = _event_laws(lifetimes, groups)
        compiled = compile_structure(position, blocks, groups)
        self._set(structure=structure, names=names, _position=position, _compiled=compiled)
        stated = None if time_unit is None else _units.time_unit(time_unit)
        self._set(_unit=_shared_unit(stated, lifetimes, groups))
        self._bind(lifetimes, groups, events)

    def _bind(
        self, laws: dict[str, Lifetime], groups: tuple[CommonCause, ...], events: tuple[Lifetime, ...]
    ) -> None:
        handle = core.system(self._compiled, [event._handle for event in events])
        self._set(_laws=laws, common_cause=groups, _events=events, _handle=handle)

    @property
    def time_unit(self) -> str | None:
        """The unit of its times, or None if it has none.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.System("pump", fr.Exponential(mean=100), time_unit="h").time_unit
        'hours'
        """
        return self._unit

    @cached_property
    def laws(self) -> Mapping[str, Lifetime]:
        """The lifetime of each component, as a read-only mapping from its name.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.System(fr.series("pump", "valve"), fr.Exponential(mean=100)).laws["pump"]
        Exponential(mean=100)
        """
        return MappingProxyType(ByName(self._laws))

    @warns_once
    def improve(self, names: Names, method: _Method) -> System:
        """A new system, in which `method` has improved each of `names`.

        For a member of a common-cause group the method acts on its own failures. The shared ones stay.

        Parameters
        ----------
        names : str, int or list of them
            The components to improve.
        method : Reduce, Hot, Cold, Switched, Warm or MinimalRepair
            The improvement, such as `Cold()`.

        Returns
        -------
        System
            It has the same structure, with new laws for those components.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", "b"), fr.Exponential(mean=100))
        >>> round(system.mttf(), 6), round(system.improve("a", fr.Cold()).mttf(), 6)
        (50.0, 75.0)
        """
        if isinstance(method, type) or not hasattr(method, "_improve"):
            raise ModelError(f"method must be an improvement such as Hot() or Cold(), not {method!r:.60}")
        members = name_set(names)
        method = method._for_set(members)
        return self._with_own_laws({name: method._improve(name, self._own_law(name)) for name in members})

    def importance(
        self,
        t: float,
        *,
        max_steps: int = DEFAULT_CUT_STEPS,
        fussell_vesely: Literal["union", "fractional", "diagnostic"] = "union",
    ) -> pd.DataFrame:
        """How much each component matters at time `t`, by seven measures.

        Parameters
        ----------
        t : float
            In the model's unit of time. Where parts are repaired, inf is the long run.
        max_steps : int, default 80_000_000
            A bound on the work for fussell_vesely, by default some seconds. What it leaves undone is NaN,
            with an `AccuracyWarning`.
        fussell_vesely : {"union", "fractional", "diagnostic"}, default "union"
            The definition of that measure. The last two are those of fault-tree tools. They cost nothing,
            hold for non-coherent trees too, and give the column another name.

        Returns
        -------
        pandas.DataFrame
            A row for each component, then for each shared event of a common cause. Below, Q is the
            probability that the system has failed by `t`; Q1 is Q given that the component has failed, and
            Q0 given that it works. A ratio is inf where only its divisor is zero, and NaN where both are.

            - component: its name.
            - birnbaum: Q1 - Q0.
            - criticality: (Q - Q0) / Q.
            - fussell_vesely: the probability that some minimal cut that holds it has failed, over Q.
              In its place, fussell_vesely_fractional is (Q - Q0) / Q, and fussell_vesely_diagnostic is the
              probability that the component has failed, given that the system has.
            - raw: the risk achievement worth, Q1 / Q.
            - rrw: the risk reduction worth, Q / Q0.
            - improvement_potential: Q - Q0.
            - barlow_proschan: the probability that its failure is the one that fails the system, over all
              time. It is NaN where failures have no order in time, as with `Fixed` laws alone.

            Where parts are repaired, Q is the unavailability, and barlow_proschan is the share of the
            failure frequency at `t`. In the long run, each ratio is one of averages over the tests' period.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", fr.parallel("b", "c")), fr.Fixed(reliability=0.9))
        >>> system.importance(0).birnbaum.round(6).tolist()
        [0.99, 0.09, 0.09]
        >>> system.importance(0, fussell_vesely="diagnostic").fussell_vesely_diagnostic.round(4).tolist()
        [0.9174, 0.1743, 0.1743]
        """
        if fussell_vesely not in ("union", "fractional", "diagnostic"):
            raise ModelError(
                f"fussell_vesely must be 'union', 'fractional' or 'diagnostic', not {fussell_vesely!r:.60}"
            )
        return self._importance(t, False, whole("max_steps", max_steps, 0, sys.maxsize), fussell_vesely)

    def _importance(
        self, t: float, quick: bool, max_steps: int = DEFAULT_CUT_STEPS, definition: str = "union"
    ) -> pd.DataFrame:
        from fastrel.analysis.importance import importance_table

        t, compiled = number("t", t), self._compiled
        if compiled.counts and compiled.coherent and definition == "union" and not quick:
            compiled = self._with_diagrams(max_steps // _STEPS_PER_DECISION)
        shared = [f"[{', '.join(members)}]" for members in _shared_events(self.common_cause)]
        labels = [*self.names, *shared]
        return importance_table(compiled, self._handle, self._events, labels, t, quick, max_steps, definition)

    def _with_diagrams(self, affordable: int) -> CompiledStructure:
        """The structure with diagrams of up to `affordable` decisions in place of counted votes."""
        kept = self._compiled.with_diagrams
        if kept is None or kept[0] != affordable:
            compiled = compile_structure(*self.structure._names_and_gates(), self.common_cause, affordable)
            kept = self._compiled.with_diagrams = affordable, compiled
        return kept[1]

    def minimal_cuts(self, max_order: int | None = None) -> list[tuple[str, ...]]:
        """The minimal sets of components whose failure fails the system.

        Parameters
        ----------
        max_order : int, optional
            The most components in a set. By default all sets are listed.

        Returns
        -------
        list of tuple of str
            Smallest first, then in the order of `names`. Common causes play no part.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.bridge(*"abcde"), fr.Exponential(rate=1))
        >>> system.minimal_cuts(max_order=2)
        [('a', 'b'), ('c', 'd')]
        """
        return self._minimal_sets(True, max_order)

    def minimal_paths(self, max_order: int | None = None) -> list[tuple[str, ...]]:
        """The minimal sets of components that keep the system working.

        Parameters
        ----------
        max_order : int, optional
            The most components in a set. By default all sets are listed.

        Returns
        -------
        list of tuple of str
            Smallest first, then in the order of `names`. Common causes play no part.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.System(fr.bridge(*"abcde"), fr.Exponential(rate=1)).minimal_paths()
        [('a', 'c'), ('b', 'd'), ('a', 'd', 'e'), ('b', 'c', 'e')]
        """
        return self._minimal_sets(False, max_order)

    def signature(self) -> NDArray[np.float64]:
        """For like components, the probability that the first, second, ... failure fails the system.

        It depends on the structure alone, which must be coherent.

        Returns
        -------
        numpy.ndarray
            As many probabilities as there are components.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.System(fr.bridge(*"abcde"), fr.Exponential(rate=1)).signature().round(6).tolist()
        [0.0, 0.2, 0.6, 0.2, 0.0]
        """
        from fastrel.analysis.signatures import signature

        if not self._compiled.coherent:
            raise ModelError(
                "a signature needs a coherent structure, but in this one a failure can mend the system"
            )
        return signature(self._analysis(), len(self.names))

    def survival_signature(self, types: Mapping[Any, Any]) -> pd.DataFrame:
        """The probability that the system works, given how many components of each type do.

        It depends on the structure alone.

        Parameters
        ----------
        types : mapping
            From each name to its type, or from each type to a list of its names.

        Returns
        -------
        pandas.DataFrame
            A column of counts for each type, then the column probability.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.series("a", fr.parallel("b", "c")), fr.Exponential(rate=1))
        >>> system.survival_signature({"pump": ["a", "b", "c"]}).round(4)
           pump  probability
        0     0       0.0000
        1     1       0.0000
        2     2       0.6667
        3     3       1.0000
        """
        from fastrel.analysis.signatures import survival_signature

        return survival_signature(self._analysis(), self.names, types)

    def probability(self, reliabilities: Mapping[Any, ArrayLike] | ArrayLike) -> Any:
        """The probability that the system works, given that of each component in place of its law.

        Parameters
        ----------
        reliabilities : mapping, DataFrame, float or array_like
            For each name a probability or an array of them, or one for all. They are broadcast together.
            A list is several cases, not one value for each component. The members of a common-cause group
            must have the same.

        Returns
        -------
        float or array
            A probability, in the shape of the reliabilities. A Series keeps its index.

        Examples
        --------
        >>> import fastrel as fr
        >>> system = fr.System(fr.parallel("a", "b"), fr.Exponential(rate=1))
        >>> system.probability({"a": 0.9, "b": [0.5, 0.8]}).round(6).tolist()
        [0.95, 0.98]
        """
        from fastrel.analysis.probability import probability

        return probability(self._compiled, self._laws, self.common_cause, reliabilities)

    def _explained(self, error: ModelError) -> ModelError:
        if self._handle.repaired and "exponential" in str(error):
            markovian = cache(is_markovian)
            for name in self.names:
                if not markovian(self._own_law(name)):
                    return ModelError(f"component {name!r}: {error}")
        return error

    def _analysis(self) -> Analysis:
        """The analysis of the structure alone, without the shared events."""
        from fastrel._kernels.core import Analysis

        return Analysis(
            compile_structure(*self.structure._names_and_gates()) if self.common_cause else self._compiled,
            memory_limit(),
        )

    def _minimal_sets(self, cuts: bool, max_order: int | None) -> list[tuple[str, ...]]:
        order = sys.maxsize if max_order is None else whole("max_order", max_order, 0, sys.maxsize)
        return self._analysis().minimal_sets(self.names, cuts, min(order, len(self.names)), MAX_MINIMAL_SETS)

    def _positions(self, names: Names) -> list[int]:
        """The positions among `_events` on which an improvement of `names` acts."""
        return [self._position_of(name) for name in name_set(names)]

    def _position_of(self, name: str) -> int:
        if name not in self._position:
            raise unknown_component(name, self._position)
        return self._position[name]

    def _own_law(self, name: str) -> Lifetime:
        """The lifetime that an improvement of `name` acts on: its law, less any common causes."""
        return self._events[self._position_of(name)]

    def _with_own_laws(self, changes: Mapping[str, Lifetime]) -> System:
        """The system with these components' own failures replaced, and its shared events as they are."""
        laws, events, groups = self._laws.copy(), list(self._events), list(self.common_cause)
        for index, group in enumerate(groups):
            if not changes.keys().isdisjoint(group.names):
                groups[index] = group._detached(self._laws)
                laws.update({name: self._own_law(name) for name in group.names})
        for name, law in changes.items():
            laws[name] = events[self._position_of(name)] = law
        return self._with_same_structure(changes, laws, tuple(groups), tuple(events))

    def _with_laws(self, changes: Mapping[str, Lifetime]) -> System:
        """The system with these laws replaced. Shared events follow their members' new laws."""
        self._positions(changes)
        laws = self._laws | dict(changes)
        return self._with_same_structure(
            changes, laws, self.common_cause, _event_laws(laws, self.common_cause)
        )

    def _remade(self, changes: Mapping[str, Any]) -> Self:
        laws, groups = changes.get("laws", self._laws), changes.get("common_cause", self.common_cause)
        if [group._event_counts() for group in groups] != [old._event_counts() for old in self.common_cause]:
            return super()._remade(changes)
        return self._with_same_structure({}, laws, groups, _event_laws(laws, groups))

    def _step(self, argument: str, key: Key) -> str:
        return f".{key}" if argument == "laws" else step(argument, key)

    def _with_same_structure(
        self,
        changes: Mapping[str, Lifetime],
        laws: dict[str, Lifetime],
        groups: tuple[CommonCause, ...],
        events: tuple[Lifetime, ...],
    ) -> Self:
        system = object.__new__(type(self))
        system._set(
            structure=self.structure, names=self.names, _position=self._position, _compiled=self._compiled
        )
        system._set(_unit=_shared_unit(self._unit, changes))
        system._bind(laws, groups, events)
        return system

    def _arguments(self) -> dict[str, Any]:
        unit = {"time_unit": self.time_unit} if self.time_unit else {}
        laws = self._laws.copy()
        return {"structure": self.structure, "laws": laws, "common_cause": self.common_cause, **unit}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return self is other or all(
            getattr(self, name) == getattr(other, name) for name in ("structure", "_laws", "common_cause")
        )

    def __hash__(self) -> int:
        return hash((self.structure, *self._laws.values(), self.common_cause))

    def __repr__(self) -> str:
        distinct = set(self._laws.values())
        laws = distinct.pop() if len(distinct) == 1 else self._laws
        groups = f", common_cause={list(self.common_cause)!r}" if self.common_cause else ""
        unit = f", time_unit={self.time_unit!r}" if self.time_unit else ""
        return f"System({self.structure!r}, {laws!r}{groups}{unit})"

    def _repr_html_(self) -> str:
        from fastrel.display.notebook import system_html

        return system_html(self.structure, self._laws, self.common_cause, self.time_unit)


def _as_lifetimes(laws: dict[str, Any]) -> dict[str, Lifetime]:
    """`laws` itself, with other libraries' models converted."""
    converted: dict[int, tuple[Any, Lifetime]] = {}  # one foreign model under many names stays one lifetime
    for name, law in laws.items():
        if isinstance(law, Lifetime):
            continue
        if id(law) not in converted:
            try:
                converted[id(law)] = law, as_lifetime(law)  # holding `law` keeps its id from being reused
            except ModelError as error:
                raise ModelError(f"component {name!r}: {error}") from None
        laws[name] = converted[id(law)][1]
    return laws


def _shared_unit(
    unit: str | None, laws: Mapping[str, Lifetime], groups: tuple[CommonCause, ...] = ()
) -> str | None:
    units = [(f"component {name!r}", law._unit) for name, law in laws.items() if law._unit]
    units += [
        (f"the common cause of {group.names[0]!r}", group._law._unit)
        for group in groups
        if group._law is not None and group._law._unit
    ]
    return _units.shared_unit([*units, ("the system", unit)]) if units else unit


def _checked_groups(given: Any, names: Mapping[str, int]) -> tuple[CommonCause, ...]:
    if not given:
        return ()
    groups = (given,) if isinstance(given, CommonCause) else tuple(in_order(given, "common_cause"))
    grouped = set()
    for group in groups:
        if not isinstance(group, CommonCause):
            raise ModelError(f"common_cause must be a list of CommonCause groups, but it holds {group!r:.60}")
        for name in group.names:
            if name not in names:
                raise group._error(str(unknown_component(name, names)))
            if name in grouped:
                raise group._error(f"{name!r} is already in another group")
            grouped.add(name)
    return groups


def _shared_events(groups: tuple[CommonCause, ...]) -> list[tuple[str, ...]]:
    return [members for group in groups for members in group._shared_events()]


def _event_laws(laws: dict[str, Lifetime], groups: tuple[CommonCause, ...]) -> tuple[Lifetime, ...]:
    own = laws.copy() if groups else laws
    shared = []
    for group in groups:
        members, events = group._event_laws(laws)
        own.update(members)
        shared += events
    return (*own.values(), *shared)
