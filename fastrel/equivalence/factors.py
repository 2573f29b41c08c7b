"""Reliability equivalence factors: how much better some parts must be for a system to match a target."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np

from fastrel import _checks
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel._units import shared_unit
from fastrel._watch import warns_once
from fastrel.equivalence.effects import Changes, Effects, changes_to
from fastrel.equivalence.matching import Matcher, Targets, doubted
from fastrel.equivalence.methods import Reduce, check_lifetime, check_on
from fastrel.equivalence.outlook import Chance, Outlook, chance_of
from fastrel.equivalence.sets import Names, check_set, check_system
from fastrel.equivalence.tables import Array
from fastrel.lifetimes import Exponential, Lifetime
from fastrel.lifetimes.derived import one_part
from fastrel.system import System


def targets(system: System, target: Any, levels: Array | None) -> Targets:
    """What `target`, a lifetime or a required life, asks of `system`."""
    if target is None or isinstance(target, numbers.Number | str):
        life = _checks.number("target", target)
        if not 0 < life < math.inf:
            raise ModelError(f"target must be a lifetime, or a positive and finite life, not {life!r}")
        return Targets(np.full(1 if levels is None else len(levels), life), levels, 0.0)
    lifetime = check_lifetime("target", target)
    shared_unit([("the target", lifetime._unit), ("the system", system._unit)])
    lives = np.array([lifetime.mttf()]) if levels is None else lifetime.isf(levels)
    return Targets(lives, levels, lifetime._handle.error)


def check_reducible(system: System, names: Iterable[str], on: Any) -> str:
    """`on`, once it is known to apply to every one of `names`."""
    if check_on(on) not in ("hazard", "time"):
        unchanged = Reduce(1.0, on)
        for law, name in {system._own_law(name): name for name in reversed(list(names))}.items():
            if law._handle.is_lifetime:
                unchanged._improve(name, law)
            else:
                check_reaches(name, law, on)
    return str(on)


def check_reaches(name: str, law: Lifetime, on: str) -> None:
    """Refuses a factor that `aref` cannot put on a part, which may be a repaired law of a fault tree."""
    try:
        if on == "repair" and law._handle.is_lifetime and not law._handle.repaired:
            raise ModelError("on='repair' needs a part that is repaired")
        core.reduced_part(law._handle, 1, on)
    except ModelError as error:
        raise ModelError(f"component {name!r}: {error}") from None


def check_time(value: Any) -> float:
    time = _checks.number("time", value)
    if time < 0:
        raise ModelError(f"time must be zero or more, not {time!r}")
    return time


def is_exponential_series(system: System) -> bool:
    """Whether the components are independent and exponential, and each alone fails the system."""
    return (
        all(isinstance(one_part(law)[0], Exponential) for law in system.laws.values())
        and not system.common_cause
        and system._handle.is_lifetime
        and len(system.minimal_cuts(max_order=1)) == len(system.names)
    )


def rate_sums(system: System, names: Names, on: str, factors: Array) -> Array:
    """The total rate of the exponential components `names`, once reduced by each of `factors`."""
    lines: Any = [one_part(system.laws[name]) for name in names]
    return reduced_rates(math.fsum(law.rate * quantity for law, quantity in lines), on, factors)


def reduced_rates(rates: float | Array, on: str, factors: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return rates / factors if on == "mean" else rates * factors


def matching_factors(system: System, target: Any, wanted: Targets, names: Names, on: str) -> Array:
    """The factors on `names` with which `system` has the lives that are `wanted` by `target`."""
    lives, levels, error = wanted
    known: list[Changes | None] = []

    def design(_: int) -> Changes | None:
        if not known:  # in a large system this takes a while, and it is seldom needed
            known.append(changes_to(system, target) if system._handle.is_lifetime else None)
        return known[0]

    is_one = on == "hazard" and levels is not None and len(names) == 1
    alone = [0] if is_one and list(design(0) or ()) == system._positions(names) else []
    found = Matcher(Effects(system), on, levels).factors(names, lives[np.newaxis], error, design, alone)
    return np.array(found["value"][0])


@warns_once
def sref(system: System, target: Any, reduce: Any, level: Any, on: str = "hazard") -> Any:
    """The survival equivalence factor: how much better parts must be to match a target at a level.

    With the factor applied, `system` falls to the survival `level` at the same time as `target` does.

    Parameters
    ----------
    system : System
        The system as it is.
    target : Lifetime or float
        The design to match, or the required life at `level`, in the model's unit of time.
    reduce : name or list of names
        The components whose parts are made better, all by one factor.
    level : float or array_like
        The survival probability at which the two are matched, above 0 and below 1.
    on : str, default "hazard"
        What a factor multiplies: "hazard", "time" or the name of a parameter, as in `Reduce`.

    Returns
    -------
    float or ndarray
        The factor, or an array of the shape of `level`. It is NaN if even perfect parts fall short,
        and 1 or more if the system already meets the target. On a parameter that lengthens life,
        such as a scale, better parts have a factor above 1 instead. It is inf if no worsening of the parts
        could miss the target.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Exponential(mean=100))
    >>> pair = pump.improve("pump", fr.Hot())
    >>> round(fr.sref(pump, pair, reduce="pump", level=0.75), 4)  # log(0.75) / log(0.5)
    0.415
    """
    names = check_set(check_system(system), "reduce", reduce)
    on = check_reducible(system, names, on)
    given = np.asarray(level, dtype=object)
    levels = np.array([_checks.level(each) for each in given.flat], dtype=float)
    factors = matching_factors(system, target, targets(system, target, levels), names, on)
    return factors.reshape(given.shape) if given.ndim else float(factors[0])


@warns_once
def mref(system: System, target: Any, reduce: Any, on: str = "hazard") -> float:
    """The mean equivalence factor: how much better parts must be to match a target's MTTF.

    Parameters
    ----------
    system : System
        The system as it is.
    target : Lifetime or float
        The design to match, or the required MTTF, in the model's unit of time.
    reduce : name or list of names
        The components whose parts are made better, all by one factor.
    on : str, default "hazard"
        What a factor multiplies: "hazard", "time" or the name of a parameter, as in `Reduce`.

    Returns
    -------
    float
        The factor. It is NaN if even perfect parts fall short, and 1 or more if the system already
        meets the target. On a parameter that lengthens life, such as a scale, better parts have a
        factor above 1 instead. It is inf if no worsening of the parts could miss the target.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Exponential(mean=100))
    >>> round(fr.mref(pump, pump.improve("pump", fr.Hot()), reduce="pump"), 4)  # 100 / 150
    0.6667
    """
    names = check_set(check_system(system), "reduce", reduce)
    on = check_reducible(system, names, on)
    return float(matching_factors(system, target, targets(system, target, None), names, on)[0])


@warns_once
def aref(system: System, target: Any, reduce: Any, on: str = "hazard", time: Any = math.inf) -> Any:
    """The availability equivalence factor: how much better parts must be to match a target's availability.

    Parameters
    ----------
    system : System
        The system as it is.
    target : Lifetime or float
        The design to match, or the required availability.
    reduce : name or list of names
        The components whose parts are made better, all by one factor.
    on : str, default "hazard"
        What a factor multiplies: "hazard", "time" or the name of a parameter of the life, as in `Reduce`;
        or with "repair", the time that repairs take. Some papers print the reciprocal of that factor, as
        one on the rate of repair.
    time : float or array_like, default inf
        When the two are matched, in the model's unit of time. inf is the long run, averaged over the
        period of any proof tests.

    Returns
    -------
    float or ndarray
        The factor, or an array of the shape of `time`. It is NaN if even perfect parts fall short, and 1
        or more if the system already meets the target. On a parameter that lengthens life, such as a
        scale, better parts have a factor above 1 instead. It is inf if no worsening of the parts could
        miss the target. Where several factors match, as they may for an ageing life, it is the nearest to 1.

    Examples
    --------
    >>> import fastrel as fr
    >>> pump = fr.System("pump", fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=10)))
    >>> round(1 / fr.aref(pump, pump.improve("pump", fr.Hot()), reduce="pump", on="repair"), 4)
    12.0
    """
    names = check_set(check_system(system), "reduce", reduce)
    for name in names:
        check_reaches(name, system._own_law(name), check_on(on))
    given = np.asarray(time, dtype=object)
    times = [check_time(each) for each in given.flat]
    if target is None or isinstance(target, numbers.Number | str):
        required = _checks.number("target", target)
        if not 0 < required <= 1:
            raise ModelError(
                f"target must be a system, or an availability above 0 and at most 1, not {required!r}"
            )
        wanted, design = [Chance(required, 1 - required)] * len(times), None
    else:
        lifetime = check_lifetime("target", target)
        shared_unit([("the target", lifetime._unit), ("the system", system._unit)])
        wanted, design = [chance_of(lifetime, each) for each in times], changes_to(system, lifetime)
    pairs = zip(times, wanted, strict=True)
    found = [Outlook(system, each).factor(names, on, chance, design) for each, chance in pairs]
    factors = doubted(np.array(found, core.FACTOR), names)["value"]
    return factors.reshape(given.shape).copy() if given.ndim else float(factors[0])
