"""Parts that are repaired. Their availability is worked out in src_c/repair/."""

import inspect
import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from fastrel._checks import number, whole
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._limits import MAX_COMPONENTS
from fastrel._units import shared_unit
from fastrel.lifetimes.availability import Maintained
from fastrel.lifetimes.base import Lifetime, as_lifetime, units_of
from fastrel.lifetimes.derived import Reduced
from fastrel.lifetimes.laws import Exponential, Fixed
from fastrel.lifetimes.uncertain.marks import Survey, remade
from fastrel.lifetimes.uncertain.variates import Variate


class RepairedPart(Maintained):
    """A part with a life and a repair. Its attributes are its constructor's arguments."""

    life: Lifetime
    repair: Lifetime | None
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._defaults = {name: each.default for name, each in inspect.signature(cls).parameters.items()}

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._defaults}

    def _with(self, **changes: Any) -> Self:
        return remade(self, changes)

    def _reduced(self, factor: float, on: str, drawn: Variate | None = None) -> Self:
        """The part with a factor on its life, or on the time that its repairs take. It may be `drawn`."""
        if on != "repair":
            waiting = vars(self).get("standby")
            hot = {"standby": "hot"} if waiting == self.life and Survey().alike(waiting, self.life) else {}
            life = Reduced(self.life, factor, on)
            return self._with(life=life._marked({"factor": drawn}) if drawn else life, **hot)
        if self.repair is None:
            return self
        instant = factor == 0 or 1 / factor == math.inf
        if instant and not drawn:
            return self._with(repair=Fixed(reliability=0))
        repair = Reduced(self.repair, 1.0 if instant else 1 / factor, "time")
        return self._with(repair=repair._marked({"factor": 1 / drawn}) if drawn else repair)

    def __repr__(self) -> str:
        shown = [
            repr(value) if name == "life" else f"{name}={value!r}"
            for name, value in self._arguments().items()
            if value != self._defaults[name]
        ]
        return f"{type(self).__name__}({', '.join(shown)})"


class Repairable(RepairedPart):
    """A part that is repaired as soon as it fails, or a group of such units with spares.

    It starts as new and working, and a repair makes a unit as new. As a `Lifetime` it is the time to its
    first failure. One unit, or hot units with a crew each, may have any laws. In any other group the laws
    must be exponential.

    Parameters
    ----------
    life : Lifetime
        A unit's time to failure.
    repair : Lifetime
        The time that a repair takes. `Fixed(reliability=0)` takes none.
    units : int, default 1
        How many like units there are.
    active : int, default 1
        How many of them must work.
    standby : {"hot", "cold"} or Lifetime, default "hot"
        Whether a waiting spare fails as a working unit does, or not at all; or its life while it waits.
    switch : float, default 1
        The probability that a changeover succeeds. After one that fails, the spare goes on waiting, and the
        next unit to be repaired takes the empty place.
    crews : int, optional
        The most units under repair at once. By default each has its own crew.

    Attributes
    ----------
    life, repair, units, active, standby, switch, crews
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> life, repair = fr.Exponential(mean=100), fr.Exponential(mean=10)
    >>> round(fr.Repairable(life, repair).unavailability(), 4)
    0.0909
    >>> round(fr.Repairable(life, repair, units=2, standby="cold").unavailability(), 4)
    0.0045
    """

    __module__ = "fastrel"
    _kind = "repaired"
    repair: Lifetime
    units: int
    active: int
    standby: str | Lifetime
    switch: float
    crews: int | None

    def __init__(
        self,
        life: object,
        repair: object,
        units: int = 1,
        active: int = 1,
        standby: object = "hot",
        switch: float = 1.0,
        crews: int | None = None,
    ) -> None:
        try:
            if isinstance(standby, str) and standby not in ("hot", "cold"):
                raise ModelError(f"standby must be 'hot', 'cold' or a lifetime, not {standby!r:.60}")
            self._set(
                life=_law("life", life),
                repair=_law("repair", repair),
                units=whole("units", units, 1, MAX_COMPONENTS),
                active=whole("active", active, 1, MAX_COMPONENTS),
                standby=standby if isinstance(standby, str) else _law("standby", standby),
                switch=number("switch", switch),
                crews=None if crews is None else whole("crews", crews, 1, MAX_COMPONENTS),
            )
            self._set(_unit=shared_unit(units_of(self._arguments())), _handle=self._made())
        except ModelError as error:
            raise ModelError(f"Repairable: {error}") from None

    def _made(self) -> core.Handle:
        waiting = self.life if self.standby in ("hot", self.life) else self.standby
        return core.repairable(
            self.life._handle,
            self.repair._handle,
            waiting._handle if isinstance(waiting, Lifetime) else None,
            self.units,
            self.active,
            min(self.crews or self.units, self.units),
            self.switch,
        )

    def _with_spares(self, spares: int, standby: str | Lifetime, switch: float | Lifetime) -> "Repairable":
        if isinstance(switch, Lifetime):
            raise ModelError("the switch of a Repairable must be a probability, not a lifetime")
        if self.units > self.active and (standby, switch) != (self.standby, self.switch):
            raise ModelError(
                f"the spares of a Repairable must be of one kind, but it has standby={self.standby!r}, "
                f"switch={self.switch!r}, and the new ones have standby={standby!r}, switch={switch!r}"
            )
        return self._with(units=self.units + spares, standby=standby, switch=switch)


class Inspected(RepairedPart):
    """A part whose failure stays hidden until a proof test finds it.

    It starts as new and working, and a repair makes it as new. As a `Lifetime` it is the time to its first
    failure, found or not.

    Parameters
    ----------
    life : Lifetime
        Its time to failure.
    interval : float
        The time between tests, in the model's unit.
    repair : Lifetime, optional
        The time that a repair takes, from the test that finds the failure. By default it takes none.
    first : float, optional
        The time of the first test. By default it is `interval`.
    coverage : float, default 1
        The probability that a test finds a failure. Each test has that chance anew.

    Attributes
    ----------
    life, interval, repair, first, coverage
        As given.

    Examples
    --------
    >>> import fastrel as fr
    >>> valve = fr.Inspected(fr.Exponential(rate=5e-6), interval=8760)
    >>> valve.unavailability([8000, 9000]).round(4).tolist(), round(valve.unavailability(), 4)
    ([0.0392, 0.0012], 0.0216)
    """

    __module__ = "fastrel"
    _kind = "proof_tested"
    interval: float
    first: float | None
    coverage: float

    def __init__(
        self,
        life: object,
        interval: float,
        repair: object = None,
        first: float | None = None,
        coverage: float = 1.0,
    ) -> None:
        try:
            self._set(
                life=_law("life", life),
                interval=number("interval", interval),
                repair=None if repair is None else _law("repair", repair),
                first=None if first is None else number("first", first),
                coverage=number("coverage", coverage),
            )
            self._set(_unit=shared_unit(units_of(self._arguments())), _handle=self._made())
        except ModelError as error:
            raise ModelError(f"Inspected: {error}") from None

    def _made(self) -> core.Handle:
        first = self.interval if self.first is None else self.first
        repair = None if self.repair is None else self.repair._handle
        return core.inspected(self.life._handle, repair, self.interval, first, self.coverage)


def as_repaired_part(law: Lifetime) -> RepairedPart | None:
    """`law` as a Repairable or an Inspected, if it is one, with or without factors on it."""
    if isinstance(law, Reduced) and (part := as_repaired_part(law.law)):
        marks = law._uncertain
        return part._reduced(law.factor, law.on, marks["factor"] if isinstance(marks, Mapping) else None)
    return law if isinstance(law, RepairedPart) else None


def is_markovian(law: Lifetime) -> bool:
    """Whether a part can be in the chain of a first failure: it is tried beside one that can."""
    other = Repairable(Exponential(rate=1), Exponential(rate=1))
    pair = core.system(core.CompiledStructure(2, [("vote", 1, [0, 1])], 0), [law._handle, other._handle])
    try:
        pair.nanoseconds(core.SF)
    except ModelError as error:
        return "exponential" not in str(error)
    return True


def _law(name: str, given: object) -> Lifetime:
    if isinstance(given, int | float):
        raise ModelError(f"{name} must be a lifetime, such as Exponential(mean={given!r}), not a number")
    try:
        return as_lifetime(given)
    except ModelError as error:
        raise ModelError(f"{name}: {error}") from None
