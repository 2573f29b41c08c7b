"""Lifetimes made from one other: what the improvement methods, `given` and a quantity give."""

import math
from typing import Any, ClassVar

from fastrel._checks import number, whole
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._limits import MAX_QUANTITY, MAX_SPARES
from fastrel.lifetimes.base import Lifetime, as_lifetime
from fastrel.lifetimes.laws import Exponential, Fixed, Law, as_typed
from fastrel.lifetimes.uncertain.marks import Key, step


class Derived(Lifetime):
    """A lifetime made from `law` and the attributes that `_fields` names."""

    _fields: ClassVar[tuple[str, ...]]
    law: Lifetime

    def _derive(self, make: Any, law: object, *values: object) -> None:
        source = as_lifetime(law)
        self._set(law=source, _unit=source._unit, _handle=make(source._handle, *values))
        self._set(**dict(zip(self._fields, values, strict=True)))

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("law", *self._fields)}

    def _step(self, argument: str, key: Key) -> str:
        return step("of" if argument == "law" else argument, key)


class Reduced(Derived):
    """`law` with its hazard, its clock or one of its parameters multiplied by `factor`."""

    _kind = "reduced"
    _fields = ("factor", "on")
    factor: float
    on: str

    def __init__(self, law: object, factor: float, on: str = "hazard") -> None:
        if not isinstance(on, str):
            raise ModelError(f"on must be 'hazard', 'time' or the name of a parameter, not {on!r}")
        source = as_lifetime(law)
        infinite = on == "mean" and on not in getattr(source, "_given", ()) and never_fails(source)
        acts_on = "hazard" if infinite else on  # an infinite mean stays so
        self._derive(core.reduced, source, number("factor", factor), acts_on)
        self._set(on=on)

    def __repr__(self) -> str:
        on = "" if self.on == "hazard" else f", on={self.on!r}"
        return f"Reduce({as_typed(self.factor)}{on}).apply({self.law!r})"


class Duplicated(Derived):
    """`law` in parallel with `spares` independent copies."""

    _kind = "duplicated"
    _fields = ("spares",)
    spares: int

    def __init__(self, law: object, spares: int = 1) -> None:
        self._derive(core.duplicated, law, whole("spares", spares, 0, MAX_SPARES))

    def __repr__(self) -> str:
        return f"Hot(spares={self.spares}).apply({self.law!r})"


class MinimallyRepaired(Derived):
    """`law`, brought back `repairs` times to its state just before a failure."""

    _kind = "minimally_repaired"
    _fields = ("repairs",)
    repairs: int

    def __init__(self, law: object, repairs: int = 1) -> None:
        self._derive(core.minimally_repaired, law, whole("repairs", repairs, 0, MAX_SPARES))

    def __repr__(self) -> str:
        return f"MinimalRepair(repairs={self.repairs}).apply({self.law!r})"


class Remaining(Derived):
    """What is left of `law` for a unit that has survived to `age`."""

    _kind = "remaining"
    _fields = ("age",)
    age: float

    def __init__(self, law: object, age: float) -> None:
        self._derive(core.remaining, law, number("age", age))

    def __repr__(self) -> str:
        return f"{self.law!r}.given(age={as_typed(self.age)})"


class Shifted(Derived):
    """`law` made later `by` a time. With a negative shift, what falls below zero has failed at zero."""

    _kind = "shifted"
    _fields = ("by",)
    by: float

    def __init__(self, law: object, by: float) -> None:
        self._derive(core.shifted, law, number("by", by))


class InSeries(Derived):
    """`quantity` independent parts with the same `law`, all of which must work: a line of a parts list.

    The law's parameters stay those of one part, when they are read here and when a scenario sets them.
    """

    _kind = "in_series"
    _fields = ("quantity",)
    quantity: int

    def __init__(self, law: object, quantity: int) -> None:
        part, count = as_lifetime(law), whole("quantity", quantity, 0, MAX_QUANTITY)
        if isinstance(part, Exponential):  # as a plain law, the core knows that it does not age
            handle = Exponential(rate=count * part.rate)._handle
        else:
            handle = core.in_series(part._handle, count)
        if isinstance(part, Law):
            self._set(**{name: value for name, value in vars(part).items() if name in part._names})
        self._set(law=part, quantity=count, _unit=part._unit, _handle=handle)

    def _step(self, argument: str, key: Key) -> str:
        return "" if argument == "law" else step(argument, key)


def one_part(law: Lifetime) -> tuple[Lifetime, int]:
    """The law of each of the like parts that `law` stands for, and how many they are."""
    return (law.law, law.quantity) if isinstance(law, InSeries) else (law, 1)


def is_constant(law: Lifetime) -> bool:
    """Whether `law` is a probability that does not change with time."""
    return isinstance(one_part(law)[0], Fixed)


def never_fails(law: Lifetime) -> bool:
    return law._handle.is_lifetime and not law._handle.repaired and bool(law.cdf(math.inf) == 0)
