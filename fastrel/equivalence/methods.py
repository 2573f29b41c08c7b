"""The ways to improve a component. A method is an immutable recipe that turns a law into a better one."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, Self

from fastrel._checks import number, suggestion, whole
from fastrel._errors import ModelError
from fastrel._limits import MAX_SPARES
from fastrel._units import shared_unit
from fastrel.lifetimes import Lifetime, Standby, as_lifetime
from fastrel.lifetimes.base import units_of
from fastrel.lifetimes.derived import Duplicated, MinimallyRepaired, Reduced
from fastrel.lifetimes.repair import Inspected, Repairable, as_repaired_part
from fastrel.lifetimes.standby import as_switch
from fastrel.lifetimes.uncertain.marks import Key, step
from fastrel.structure.names import by_name


class ByName(Mapping[str, Any]):
    """An argument that has one value for each component: a read-only, hashable mapping."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def checked_by_name(argument: str, values: Any, check: Callable[[Any], Any]) -> ByName:
    """A mapping or a pandas Series, with its keys as names and each of its values checked."""
    checked = {}
    for name, value in by_name(values, argument).items():
        try:
            checked[name] = check(value)
        except ModelError as error:
            raise ModelError(f"component {name!r}: {error}") from None
    return ByName(checked)


def _one_or_each(argument: str, value: Any, check: Callable[[Any], Any]) -> Any:
    """One checked value, a ByName of them, or a tuple in the order of the names that will be improved."""
    if callable(getattr(value, "items", None)):
        return checked_by_name(argument, value, check)
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return tuple(check(each) for each in value)
    return check(value)


def _not_negative(argument: str, value: Any) -> float:
    checked = number(argument, value)
    if not 0 <= checked < math.inf:
        raise ModelError(f"{argument} must be finite and not negative, not {checked!r}")
    return checked


check_factor = partial(_not_negative, "factor")
check_cost = partial(_not_negative, "cost")


def check_on(on: Any) -> str:
    if not isinstance(on, str) or not on:
        raise ModelError(f"on must be 'hazard', 'time' or the name of a parameter, not {on!r:.60}")
    return on


def check_lifetime(argument: str, value: Any) -> Lifetime:
    try:
        return as_lifetime(value)
    except ModelError as error:
        raise ModelError(f"{argument}: {error}") from None


def _brief(value: Any, exact: bool) -> str:
    """An argument as it appears in a label."""
    if isinstance(value, ByName):
        return ", ".join(f"{name}={_brief(each, exact)}" for name, each in value.items())
    if isinstance(value, tuple):
        return ", ".join(_brief(each, exact) for each in value)
    return f"{value:g}" if isinstance(value, float) and not exact else repr(value)


class Method:
    """The base of the improvement methods. Its arguments are read-only attributes."""

    _kind: ClassVar[str]  # its name in files, and the start of its label
    _defaults: ClassVar[dict[str, Any]]
    _uncertain = None  # it has no marks of its own, but its lifetimes may

    def apply(self, law: Any) -> Lifetime:
        """The lifetime of one component once this method has improved it.

        A method whose arguments are given for each name needs `System.improve` instead.

        Parameters
        ----------
        law : Lifetime
            The component's lifetime, or anything that `as_lifetime` takes.

        Returns
        -------
        Lifetime
            The improved lifetime.

        Examples
        --------
        >>> import fastrel as fr
        >>> round(fr.Cold().apply(fr.Exponential(mean=100)).mttf(), 3)
        200.0
        """
        for argument, value in vars(self).items():
            if isinstance(value, ByName | tuple):
                raise ModelError(f"{argument} is given for each component: use system.improve(names, method)")
        return self._build(as_lifetime(law))

    @property
    def label(self) -> str:
        """The method's name in tables. A study lengthens it where another method has the same.

        Examples
        --------
        >>> import fastrel as fr
        >>> fr.Reduce(0.6).label, fr.Cold(spares=2).label, fr.MinimalRepair().label
        ('reduce 0.6', 'cold x2', 'minimal_repair')
        """
        return self._label(0)

    def _build(self, law: Lifetime) -> Lifetime:
        raise NotImplementedError

    def _label(self, detail: int) -> str:
        """Detail 1 adds the other arguments, and 2 all of their digits."""
        words = [self._kind]
        for argument, value in vars(self).items():
            if argument in ("spares", "repairs"):
                words += [f"x{value}"] if value > 1 else []
            elif argument not in self._defaults:
                if detail or (argument == "factor" and isinstance(value, float)):
                    words.append(_brief(value, detail > 1))
            elif detail and value != self._defaults[argument]:
                words += [argument, value if isinstance(value, str) else _brief(value, detail > 1)]
        return " ".join(words)

    def _arguments(self) -> dict[str, Any]:
        return {key: dict(value) if isinstance(value, ByName) else value for key, value in vars(self).items()}

    def _replace(self, changes: dict[str, Any]) -> Self:
        if not changes:
            return self
        method = object.__new__(type(self))
        vars(method).update(vars(self), **changes)
        return method

    def _remade(self, changes: Mapping[str, Any]) -> Self:
        return self._replace({key: ByName(x) if isinstance(x, dict) else x for key, x in changes.items()})

    def _step(self, argument: str, key: Key) -> str:
        return step(argument, key)

    def _for_set(self, names: Sequence[str]) -> Self:
        """The method with each argument that was given as a list matched to `names`."""
        changes = {}
        for argument, values in vars(self).items():
            if isinstance(values, tuple):
                if len(values) != len(names):
                    raise ModelError(
                        f"{argument} has {len(values)} values for {len(names)} components; "
                        "give one value, or a mapping from names to values"
                    )
                changes[argument] = ByName(dict(zip(names, values, strict=True)))
        return self._replace(changes)

    def _for_name(self, name: str) -> Self:
        """The method as it acts on one component: every argument is a single value."""
        changes = {}
        for argument, values in vars(self).items():
            if isinstance(values, ByName):
                if name not in values:
                    raise ModelError(
                        f"{self._kind} has no {argument} for component {name!r}{suggestion(name, values)}"
                    )
                changes[argument] = values[name]
        return self._replace(changes)

    def _check_sets(self, sets: Sequence[Sequence[str]]) -> None:
        """Refuses an argument that has no value for some member of `sets`."""
        if any(isinstance(value, ByName | tuple) for value in vars(self).values()):
            for names in sets:
                method = self._for_set(names)
                for name in names:
                    method._for_name(name)

    def _improve(self, name: str, law: Lifetime) -> Lifetime:
        method = self._for_name(name)
        try:
            return method.apply(law)
        except ModelError as error:
            raise ModelError(f"component {name!r}: {error}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash((self._kind, *vars(self).values()))

    def __repr__(self) -> str:
        shown = (
            f"{argument}={value!r}" if argument in self._defaults else repr(value)
            for argument, value in vars(self).items()
            if value != self._defaults.get(argument)
        )
        return f"{type(self).__name__}({', '.join(shown)})"


class Reduce(Method):
    """Better parts: a factor multiplies the hazard, the time, or a parameter of the law.

    Parameters
    ----------
    factor : float, mapping or list
        Finite and not negative. On the hazard or the time, a factor below 1 is an improvement. A
        mapping gives one for each name, and a list one for each improved name in order.
    on : str, default "hazard"
        "hazard" turns the survival R(t) into R(t)**factor, and "time" into R(factor * t). The name
        of a parameter, such as "scale", multiplies that parameter. These act on the life of a repaired
        part, and "repair" multiplies the time that its repairs take.

    Attributes
    ----------
    factor, on
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Reduce(0.5).apply(fr.Exponential(mean=100)).mttf(), 3)
    200.0
    """

    _kind = "reduce"
    _defaults = {"on": "hazard"}
    factor: Any
    on: str

    def __init__(self, factor: Any, on: str = "hazard") -> None:
        vars(self).update(factor=_one_or_each("factor", factor, check_factor), on=check_on(on))

    def _build(self, law: Lifetime) -> Lifetime:
        part = as_repaired_part(law)
        return part._reduced(self.factor, self.on) if part else Reduced(law, self.factor, self.on)


class Hot(Method):
    """Hot duplication: the component works in parallel with copies of itself.

    With one spare, the survival R becomes R * (2 - R). A `Repairable` gains units, as it does under
    `Cold`, `Switched` and `Warm`; each has its own crew, unless their number is stated.

    Parameters
    ----------
    spares : int, default 1
        The number of spares for each improved component, from 1 to 1000.

    Attributes
    ----------
    spares
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Hot().apply(fr.Exponential(mean=100)).mttf(), 3)
    150.0
    """

    _kind = "hot"
    _defaults = {"spares": 1}
    spares: int

    def __init__(self, spares: int = 1) -> None:
        vars(self).update(spares=whole("spares", spares, 1, MAX_SPARES))

    def _build(self, law: Lifetime) -> Lifetime:
        if isinstance(part := as_repaired_part(law), Repairable):
            return part._with_spares(self.spares, "hot", 1.0)
        return Duplicated(law, self.spares)


class Cold(Method):
    """Cold duplication: spares wait without ageing, and take over through a perfect switch.

    Parameters
    ----------
    spares : int, default 1
        The number of spares for each improved component, from 1 to 1000.

    Attributes
    ----------
    spares
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Cold(spares=2).apply(fr.Exponential(mean=100)).mttf(), 3)
    300.0
    """

    _kind = "cold"
    _defaults = {"spares": 1}
    spares: int

    def __init__(self, spares: int = 1) -> None:
        vars(self).update(spares=whole("spares", spares, 1, MAX_SPARES))

    def _build(self, law: Lifetime) -> Lifetime:
        return _with_standby(law, self.spares)


class Switched(Method):
    """Cold duplication behind a switch that can fail.

    Each improved component gets its own spares and its own switch.

    Parameters
    ----------
    switch : float, Lifetime, mapping or list
        The probability that a changeover succeeds, or the lifetime of a switch that must still work
        at the changeover. A mapping gives one for each name, and a list one for each improved name
        in order.
    spares : int, default 1
        The number of spares for each improved component, from 1 to 1000.

    Attributes
    ----------
    switch, spares
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.Switched(0.9).apply(fr.Exponential(mean=100)).mttf(), 3)
    190.0
    """

    _kind = "switched"
    _defaults = {"spares": 1}
    switch: Any
    spares: int

    def __init__(self, switch: Any, spares: int = 1) -> None:
        vars(self).update(
            switch=_one_or_each("switch", switch, as_switch), spares=whole("spares", spares, 1, MAX_SPARES)
        )

    def _build(self, law: Lifetime) -> Lifetime:
        return _with_standby(law, self.spares, self.switch)


class Warm(Method):
    """Warm duplication: spares age by a law of their own while they wait.

    Parameters
    ----------
    dormant : Lifetime or mapping
        The lifetime of a waiting spare, or a mapping with one for each name.
    spares : int, default 1
        The number of spares for each improved component, from 1 to 1000.
    switch : float, Lifetime, mapping or list, default 1.0
        The probability that a changeover succeeds, or the lifetime of a switch that must still work
        at the changeover. A mapping gives one for each name, and a list one for each improved name
        in order.
    aging : {"equivalent", "none"}, default "equivalent"
        A spare that has survived its wait starts work at the age at which a working part has the
        same survival, or with "none" as new.

    Attributes
    ----------
    dormant, spares, switch, aging
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> warm = fr.Warm(dormant=fr.Exponential(mean=400))
    >>> round(warm.apply(fr.Exponential(mean=100)).mttf(), 3)  # 100 + 1 / (1/100 + 1/400)
    180.0
    """

    _kind = "warm"
    _defaults = {"spares": 1, "switch": 1.0, "aging": "equivalent"}
    dormant: Any
    spares: int
    switch: Any
    aging: str

    def __init__(self, dormant: Any, spares: int = 1, switch: Any = 1.0, aging: str = "equivalent") -> None:
        if not isinstance(aging, str) or aging not in ("equivalent", "none"):
            raise ModelError(f"aging must be 'equivalent' or 'none', not {aging!r:.60}")
        if isinstance(dormant, list | tuple):  # Standby would read a list as one law for each spare
            raise ModelError("dormant must be one lifetime, or a mapping from component names to lifetimes")
        vars(self).update(
            dormant=_one_or_each("dormant", dormant, lambda law: check_lifetime("dormant", law)),
            spares=whole("spares", spares, 1, MAX_SPARES),
            switch=_one_or_each("switch", switch, as_switch),
            aging=aging,
        )

    def _build(self, law: Lifetime) -> Lifetime:
        return _with_standby(law, self.spares, self.switch, self.dormant, self.aging)


class MinimalRepair(Method):
    """Minimal repair: a failed component is restarted at the age at which it failed.

    With one repair, a cumulative hazard H gives the survival (1 + H) * exp(-H).

    Parameters
    ----------
    repairs : int, default 1
        The number of repairs of each improved component, from 1 to 1000.

    Attributes
    ----------
    repairs
        As given, and read-only.

    Examples
    --------
    >>> import fastrel as fr
    >>> round(fr.MinimalRepair().apply(fr.Weibull(shape=2, scale=1000)).sf(1000), 4)  # 2 / e
    0.7358
    """

    _kind = "minimal_repair"
    _defaults = {"repairs": 1}
    repairs: int

    def __init__(self, repairs: int = 1) -> None:
        vars(self).update(repairs=whole("repairs", repairs, 1, MAX_SPARES))

    def _build(self, law: Lifetime) -> Lifetime:
        return MinimallyRepaired(law, self.repairs)


def _with_standby(
    law: Lifetime, spares: int, switch: Any = 1.0, dormant: Any = None, aging: str = "equivalent"
) -> Lifetime:
    part = as_repaired_part(law)
    if isinstance(part, Repairable):
        return part._with_spares(spares, "cold" if dormant is None else dormant, switch)
    if isinstance(part, Inspected):
        raise ModelError(
            "an Inspected part takes only Hot spares: nothing calls on a spare while a failure is hidden"
        )
    return Standby([law] * (spares + 1), switch=switch, dormant=dormant, aging=aging)


METHODS: dict[str, type[Method]] = {
    method._kind: method for method in (Reduce, Hot, Cold, Switched, Warm, MinimalRepair)
}


class ImprovedLaws:
    """Builds each distinct improved law once, since a standby group costs a convolution."""

    def __init__(self) -> None:
        self._built: dict[tuple[Method, Lifetime], Lifetime] = {}

    def of(self, name: str, law: Lifetime, method: Method) -> Lifetime:
        key = (method._for_name(name), law)
        improved = self._built.get(key)
        if improved is None:
            improved = self._built[key] = method._improve(name, law)
        return improved


def check_method(method: Any) -> Method:
    if isinstance(method, type) and issubclass(method, Method):
        raise ModelError(f"a method must be called: write {method.__name__}(...), not {method.__name__}")
    if not isinstance(method, Method):
        raise ModelError(f"a method must be such as Hot(), Cold() or Reduce(0.5), not {method!r:.60}")
    return method


def check_units(system: Lifetime, methods: Iterable[Method]) -> None:
    """Refuses switches and dormant laws whose unit is not that of `system`, or of one another."""
    units = [(f"the method's {name}", unit) for method in methods for name, unit in units_of(vars(method))]
    shared_unit([*units, ("the system", system._unit)])


def distinct_labels(methods: Sequence[Method]) -> list[str]:
    """The shortest labels that tell `methods` apart. Repeats of one method are numbered."""
    labels = [method.label for method in methods]
    for detail in (1, 2):
        owners = Counter(label for label, _ in set(zip(labels, methods, strict=True)))
        labels = [
            method._label(detail) if owners[label] > 1 else label
            for label, method in zip(labels, methods, strict=True)
        ]
    seen: Counter[str] = Counter()
    for index, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[index] = f"{label} #{seen[label]}"
    return labels
