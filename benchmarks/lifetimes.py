"""Laws, the block evaluator, quadrature, fractiles, standby groups, threads and import."""

import numpy as np

import fastrel as fr

from .memory import status_bytes
from .models import (
    IMPORT_AND_ONE_SURVIVAL,
    LEVELS,
    LOCATED,
    times,
    typed_weibull,
    unlike_units,
    weibull_bridge,
    with_located_weibulls,
)
from .peers.by_hand import bridge_survival_numpy

LAWS = {
    "Exponential": {"rate": 1},
    "Weibull": {"shape": 1.8, "scale": 1},
    "Rayleigh": {"scale": 1},
    "LinearExponential": {"a": 0.8, "b": 1.1},
    "ModifiedWeibull": {"alpha": 0.5, "beta": 1.2, "mu": 1.1},
    "Lindley": {"theta": 0.7, "alpha": 0.1, "beta": 0.2},
    "Gamma": {"shape": 2.5, "scale": 0.5},
    "Lognormal": {"mu": 0, "sigma": 0.7},
    "Uniform": {"low": 0, "high": 4},
    "LogLogistic": {"shape": 2.5, "scale": 1},
    "BurrXII": {"c": 2, "k": 1.5, "scale": 1},
    "ExponentiatedWeibull": {"shape": 1.5, "scale": 1, "power": 2},
    "Gompertz": {"a": 0.3, "b": 1},
    "Fixed": {"reliability": 0.9},
}


class Laws:
    params = list(LAWS)
    param_names = ["law"]

    def setup(self, name):
        self.law, self.times = getattr(fr, name)(**LAWS[name]), times(100_000)

    def time_sf(self, name):
        self.law.sf(self.times, workers=1)

    def time_pdf(self, name):
        self.law.pdf(self.times, workers=1)


class BridgeSurvival:
    """fastrel should be at least five times as fast as NumPy on one thread."""

    params = [1, 2]
    param_names = ["workers"]

    def setup(self, workers):
        self.bridge, self.times = weibull_bridge(), times(10**6)

    def time_sf_at_a_million_times(self, workers):
        self.bridge.sf(self.times, workers=workers)


class Bridge:
    def setup(self):
        self.bridge, self.times = weibull_bridge(), times(10**6)

    def time_numpy_sf_at_a_million_times(self):
        bridge_survival_numpy(self.times)

    def time_sf_at_one_time(self):
        self.bridge.sf(0.5)

    def time_hazard_at_a_million_times(self):
        self.bridge.hazard(self.times, workers=1)

    def time_mttf(self):
        self.bridge.mttf()

    def time_variance(self):
        self.bridge.var()

    def time_nine_fractiles(self):
        self.bridge.isf(LEVELS)

    def time_ten_thousand_random_lives(self):
        self.bridge.rvs(10_000, rng=0, workers=1)


class LocatedParts:
    """With a location for each, 1,000 parts should cost at most 15 times what 100 cost."""

    params = [list(LOCATED), [100, 1000]]
    param_names = ["structure", "parts"]

    def setup(self, structure, count):
        self.system = with_located_weibulls(LOCATED[structure](count), count)

    def time_mttf(self, structure, count):
        self.system.mttf()


def resident_megabytes(field):
    return status_bytes(field) / 1.024e6


class Memory:
    """Peak resident memory beyond what the process already held."""

    unit = "MB"

    def track_sf_of_typed_laws_beyond_its_output(self):
        return self.track_sf_at_ten_million_times_beyond_its_output(typed_weibull)

    def track_sf_at_ten_million_times_beyond_its_output(self, law=fr.Weibull):
        bridge, many = weibull_bridge(law), np.full(10**7, 0.5)
        before = resident_megabytes("VmRSS")
        survival = bridge.sf(many, workers=1)
        return resident_megabytes("VmHWM") - before - survival.nbytes / 1.024e6

    def track_building_a_group_of_twenty(self):
        before = resident_megabytes("VmRSS")
        fr.Standby(unlike_units(20))
        return resident_megabytes("VmHWM") - before


class StandbyGroups:
    """A group of 20 should cost at most 15 times a group of 3."""

    params = [3, 20]
    param_names = ["units"]

    def setup(self, count):
        self.unit, self.dormant = fr.Weibull(shape=2.2, scale=1), fr.Weibull(shape=2.2, scale=5)
        self.unlike = unlike_units(count)
        self.group, self.times = fr.Standby([self.unit] * count), times(100_000, 2 * count)

    def time_build_alike(self, count):
        fr.Standby([self.unit] * count)

    def time_build_unlike(self, count):
        fr.Standby(self.unlike)

    def time_build_behind_a_switch(self, count):
        fr.Standby([self.unit] * count, switch=self.dormant)

    def time_build_warm(self, count):
        fr.Standby([self.unit] * count, dormant=self.dormant)

    def time_sf(self, count):
        self.group.sf(self.times, workers=1)


def timeraw_import_and_one_survival():
    return IMPORT_AND_ONE_SURVIVAL


def timeraw_import_numpy():
    return "import numpy"
