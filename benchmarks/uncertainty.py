"""Draws of uncertain parameters: means, factors, fault trees and sensitivity, each from nothing."""

import tempfile
from pathlib import Path

import fastrel as fr

from .fault_trees import aralia_folder, with_error_factors
from .models import lognormal_about, pairs_in_series, weibull_bridge, with_unlike_weibulls


class UncertainBridge:
    def setup(self):
        self.bridge = weibull_bridge()
        self.scales = lognormal_about(self.bridge, scale=0.2)
        self.both = lognormal_about(self.bridge, scale=0.2, shape=0.1)
        fr.propagate(self.bridge, self.both)  # which imports

    def time_mean_life(self):
        fr.propagate(self.bridge, self.both, rng=1, workers=1).mttf()

    def time_sensitivity_of_a_survival(self):
        fr.propagate(self.bridge, self.both, rng=1, workers=1).sensitivity("survival", 0.5)

    def time_factors_with_drawn_scales(self):
        fr.propagate(fr.Study(self.bridge), self.scales, 256, rng=1, workers=1).mref()

    def time_factors_with_drawn_shapes_too(self):
        """Each cold spare is then convolved for each draw."""
        fr.propagate(fr.Study(self.bridge), self.both, 32, rng=1, workers=1).mref()


class ManyDrawsOfManyParts:
    """Ten times the draws should take ten times as long, and no more memory."""

    params = [4096, 40_960]
    param_names = ["draws"]

    def setup(self, draws):
        self.system = with_unlike_weibulls(pairs_in_series(500), 500)
        self.scales = lognormal_about(self.system, scale=0.2)

    def time_probability(self, draws):
        fr.propagate(self.system, self.scales, draws, rng=1, workers=1).probability(0.01)

    def peakmem_probability(self, draws):
        self.time_probability(draws)


class UncertainTree:
    def setup(self):
        self.folder = tempfile.TemporaryDirectory()
        self.path = with_error_factors(aralia_folder() / "jbd9601.xml", Path(self.folder.name))

    def teardown(self):
        self.folder.cleanup()

    def time_read_and_propagate(self):
        fr.propagate(fr.read_openpsa(self.path), rng=1, workers=1).probability(0)
