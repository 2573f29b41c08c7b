"""Laws that are typed as formulas."""

import fastrel as fr

from .models import four_tables, times, typed_weibull, weibull_bridge

FORMULAS = {
    "Chen": {"cumulative_hazard": "0.1*(exp(t^0.7) - 1)"},
    "Kumaraswamy-Weibull": {"cdf": "1 - (1 - (1 - exp(-t^1.4))^2.5)^0.6"},
    "lognormal": {"cdf": "(1 + erf(log(t)/(0.7*sqrt(2))))/2"},
    "Erlang, which cancels": {"cdf": "1 - (1 + t + t^2/2)*exp(-t)"},
    "Makeham's hazard": {"hazard": "0.05 + 0.1*exp(t)"},
    "gamma density": {"density": "t^1.5*exp(-t)/gamma(2.5)"},
}


class Formulas:
    params = list(FORMULAS)
    param_names = ["law"]

    def setup(self, name):
        self.kind = fr.define_law(**FORMULAS[name])
        self.law, self.times = self.kind(), times(100_000)

    def time_making(self, name):
        self.kind()

    def time_sf(self, name):
        self.law.sf(self.times, workers=1)

    def time_cold_pair(self, name):
        fr.Standby([self.law, self.law])


class TypedBridge:
    def setup(self):
        self.bridge, self.times = weibull_bridge(typed_weibull), times(10**6)

    def time_sf_at_a_million_times(self):
        self.bridge.sf(self.times, workers=1)

    def time_study_from_nothing(self):
        four_tables(fr.Study(weibull_bridge(typed_weibull)))

    def time_study_on_a_parameter(self):
        four_tables(fr.Study(weibull_bridge(typed_weibull), on="scale"))
