"""Repaired components of fault trees. They are not lifetimes: `cdf` is the chance of being down."""

from fastrel.lifetimes.laws import Law


class Repairable(Law):
    """Down at the start with probability `gamma`, then failing and being repaired at constant rates."""

    _kind = "repairable"
    gamma: float
    failure_rate: float
    repair_rate: float

    def __init__(
        self,
        *,
        gamma: float | None = None,
        failure_rate: float | None = None,
        repair_rate: float | None = None,
    ) -> None:
        self._define(gamma, failure_rate, repair_rate)


class PeriodicTest(Law):
    """Fails at `rate`, and is made as good as new at `first_test` and after every `interval` from then."""

    _kind = "periodic_test"
    rate: float
    interval: float
    first_test: float

    def __init__(
        self, *, rate: float | None = None, interval: float | None = None, first_test: float | None = None
    ) -> None:
        self._define(rate, interval, first_test)
