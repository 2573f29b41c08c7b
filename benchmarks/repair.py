"""Renewal equations, chains, proof tests and availability studies."""

import math

import fastrel as fr

from .models import availability_tables, repaired_bridge, repaired_pairs, times

LIFE, REPAIR = fr.Exponential(mean=2000), fr.Exponential(mean=20)


class RepairedBridge:
    def time_unavailability_from_nothing(self):
        repaired_bridge().unavailability(times(1000, 5000), workers=1)

    def peakmem_unavailability_from_nothing(self):
        self.time_unavailability_from_nothing()

    def time_expected_failures_of_a_million_hours(self):
        repaired_bridge().expected_failures(1e6)


class AvailabilityStudy:
    """Ten times the parts should cost at most 15 times as much."""

    params = [100, 1000]
    param_names = ["parts"]

    def time_long_run_from_nothing(self, count):
        availability_tables(repaired_pairs(count))


class Chains:
    def time_group_of_fifty_with_two_crews(self):
        fr.Repairable(LIFE, REPAIR, units=50, active=45, crews=2).unavailability(times(100, 1000))

    def time_first_failure_of_a_bridge(self):
        parts = {i: fr.Repairable(fr.Exponential(mean=1000 * i), REPAIR) for i in range(1, 6)}
        fr.System(fr.bridge(*parts), parts).mttf()


class ProofTests:
    def time_staggered_two_of_three(self):
        channels = {i: fr.Inspected(LIFE, 300, REPAIR, first=100 * i, coverage=0.9) for i in (1, 2, 3)}
        fr.System(fr.k_of_n(2, *channels), channels).mean_unavailability([30_000, math.inf])

    def time_ageing_part(self):
        fr.Inspected(fr.Weibull(shape=2, scale=10_000), 200).mean_unavailability([30_000, math.inf])
