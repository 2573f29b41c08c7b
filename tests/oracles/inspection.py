"""A proof-tested part, followed test by test in mpmath."""

from collections.abc import Callable
from typing import Any

import mpmath as mp

Survival = Callable[[Any], Any]


def followed(
    life: Survival, t: float, interval: float, first: float, coverage: float = 1, repair: Any = None
) -> tuple[Any, Any, Any]:
    """The availability, unavailability and failure frequency at `t`.

    `repair` is None, or the survival of a repair and that of a repair and a life together.
    """
    in_repair, cycle = repair or (lambda x: 0, life)
    with mp.workdps(60):
        cohorts = [(mp.mpf(0), mp.mpf(1), life, lambda x: 0)]  # each began at a time, with a probability

        def unfailed(time: Any) -> Any:
            return mp.fsum(share * lasting(time - start) for start, share, lasting, _ in cohorts)

        test = mp.mpf(first)
        while test < t:
            cohorts.append((test, coverage * (1 - unfailed(test)), cycle, in_repair))
            test += interval
        up = unfailed(mp.mpf(t)) - mp.fsum(share * held(t - start) for start, share, _, held in cohorts)
        return up, 1 - up, -mp.diff(unfailed, t)


def chain(t: float, **p: float) -> tuple[Any, Any]:
    """The same first two for Open-PSA's general form, outside its tests, by matrix exponentials."""
    with mp.workdps(60):
        rate, repair, omega, found = (mp.mpf(p[key]) for key in ("rate", "repair_rate", "omega", "coverage"))

        def flow(rate: Any, time: Any) -> Any:  # up, hidden, in repair
            rates = [[-rate, rate, 0], [0, 0, 0], [repair * (1 - omega), repair * omega, -repair]]
            return mp.expm(mp.matrix(rates) * time)

        test = flow(rate, p["duration"])
        lasts = (1 - mp.mpf(p["gamma"])) * mp.exp(-mp.mpf(p["test_rate"]) * p["duration"])
        test[0, :] = mp.matrix([[lasts, (1 - lasts) * (1 - found), (1 - lasts) * found]])
        test[1, :] = mp.matrix([[0, 1 - found, found]])
        periods, since = divmod(t - p["first_test"], p["interval"])
        period = test * flow(rate, p["interval"] - p["duration"])
        state = (
            flow(rate, p["first_test"]) * period ** int(periods) * test * flow(rate, since - p["duration"])
        )
        return state[0, 0], state[0, 1] + state[0, 2]
