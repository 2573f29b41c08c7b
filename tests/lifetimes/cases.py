"""One row for every kind of lifetime. The suite and the accuracy page run each row against the oracle.

A row is an expression, which fastrel and the oracle both read, or a pair: fastrel's expression and the
oracle's for the same law.
"""

import re
from functools import cache
from typing import NamedTuple

import numpy as np

import fastrel
from fastrel import lifetimes
from tests.oracles import formulas
from tests.oracles import lifetimes as oracle

LAWS = [
    "Exponential(rate=0.3)",
    "Exponential(mean=4e11)",
    "Weibull(shape=1.8, scale=9000)",
    "Weibull(shape=0.3, scale=1e-12)",
    "Weibull(shape=1, scale=3)",
    "Weibull(shape=0.6, scale=2, location=1000)",
    "Rayleigh(scale=7)",
    "LinearExponential(a=0.8, b=1.1)",
    "LinearExponential(a=0, b=1e-20)",
    "ModifiedWeibull(alpha=1.6, beta=1.1, mu=0.95)",
    "ModifiedWeibull(alpha=0.5, beta=1.2, mu=2.3)",
    "Lindley(theta=0.7, alpha=0.1, beta=0.2)",
    "Lindley(theta=3e-9)",
    "Lindley(theta=2, alpha=0)",
    "Lindley(theta=2, beta=0)",
    "Gamma(shape=0.3, scale=5)",
    "Gamma(shape=3, scale=1e9)",
    "Gamma(shape=47.5, scale=0.1)",
    "Lognormal(mu=8.4, sigma=0.7)",
    "Lognormal(mu=-3, sigma=3)",
    "Uniform(low=0, high=5)",
    "Uniform(low=9, high=12)",
    "LogLogistic(shape=4.5, scale=3)",
    "LogLogistic(shape=1.2, scale=1e6)",
    "BurrXII(c=2, k=2.5, scale=10)",
    "BurrXII(c=0.5, k=1.5, scale=1)",
    "ExponentiatedWeibull(shape=2, scale=1, power=3)",
    "ExponentiatedWeibull(shape=2, scale=4, power=0.5)",
    "ExponentiatedWeibull(shape=0.7, scale=100, power=0.2)",
    "Gompertz(a=0.0001, b=0.09)",
    "Gompertz(a=2, b=-0.5)",
    "Fixed(reliability=0.6)",
    "Fixed(unreliability=1e-30)",
]
DERIVED = [
    "Mixture([Weibull(shape=0.7, scale=10), Lognormal(mu=6, sigma=0.5)], weights=[0.25, 0.75])",
    "Mixture([Exponential(rate=1), Exponential(rate=1e-08)], weights=[0.9995, 0.0005])",
    "Mixture([Uniform(low=0, high=5), Uniform(low=9, high=12)], weights=[0.25, 0.75])",
    "Mixture([Fixed(reliability=0), Weibull(shape=2, scale=1)], weights=[0.125, 0.875])",
    "Mixture([Fixed(reliability=1), Gamma(shape=2, scale=1)], weights=[0.125, 0.875])",
    "Reduced(Lognormal(mu=0, sigma=1), 0.6)",
    "Reduced(Gamma(shape=2.5, scale=1), 0.001, on='time')",
    ("Reduced(Lindley(theta=0.5), 0.25, on='theta')", "Lindley(theta=0.125)"),
    "Duplicated(Weibull(shape=0.5, scale=3), 1)",
    "Duplicated(LogLogistic(shape=3.5, scale=3), 3)",
    "MinimallyRepaired(Weibull(shape=1.5, scale=2), 1)",
    "MinimallyRepaired(Lognormal(mu=0, sigma=0.5), 4)",
    "Weibull(shape=2, scale=1).given(age=3)",
    "Lognormal(mu=0, sigma=1).given(age=0.5)",
    "Uniform(low=2, high=5).given(age=1)",
    "Shifted(Gamma(shape=0.5, scale=2), 10)",
    "Shifted(Gamma(shape=3, scale=2), -1)",
]
SYSTEMS = [
    "System('a', Weibull(shape=2, scale=1))",
    "System(series('a', parallel('b', 'c')), dict(a=Weibull(shape=1.8, scale=9000), "
    "b=Exponential(rate=2e-4), c=Lognormal(mu=8.4, sigma=0.7)))",
    "System(k_of_n(2, 1, 2, 3, 4), Weibull(shape=0.8, scale=1e-9))",
    "System(bridge(1, 2, 3, 4, 5), {1: Weibull(shape=1.1, scale=1), 2: Weibull(shape=2.2, scale=0.6), "
    "3: Weibull(shape=1.9, scale=0.9), 4: Weibull(shape=0.95, scale=0.7), 5: Weibull(shape=2.3, scale=0.8)})",
    "System(parallel(series('p', 'a'), series('p', 'b')), Rayleigh(scale=2))",
    "System(series('a', 'b'), dict(a=Fixed(reliability=0.75), b=Exponential(rate=1)))",
    "System(parallel('a', 'b'), dict(a=Fixed(reliability=0.75), b=Exponential(rate=1)))",
    "System(parallel('a', 'b'), dict(a=Uniform(low=1, high=2), b=Weibull(shape=3, scale=1, location=0.5)))",
    "System(parallel('a', 'b'), Weibull(shape=1.5, scale=1)).given(age=2)",
]
GROUPS = [
    ("Standby([Exponential(rate=3), Exponential(rate=0.01)])", "Stages([3, 0.01])"),
    ("Standby([Gamma(shape=0.3, scale=0.1)] * 2)", "Gamma(shape=2 * mp.mpf(0.3), scale=0.1)"),
    ("Standby([Gamma(shape=1.25, scale=1e12)] * 12)", "Gamma(shape=15, scale=1e12)"),
    (
        "Standby([Standby([Gamma(shape=0.5, scale=2), Exponential(mean=2)]), Gamma(shape=2.25, scale=2)])",
        "Gamma(shape=3.75, scale=2)",
    ),
    (
        "Standby([System(parallel('a', 'b'), Exponential(rate=1)), Exponential(rate=0.5)])",
        "Stages([2, 1, 0.5])",
    ),
    (
        "Standby([Exponential(rate=1), Exponential(rate=2), Exponential(rate=4)], switch=0.75)",
        "Stages([1, 2, 4], [0.75, 0.75])",
    ),
    (
        "Standby([Exponential(rate=3), Exponential(rate=2)], switch=Exponential(rate=1))",
        # The switch dies first with chance 1/4, which leaves the first unit to work alone.
        "Mixture([Stages([4, 3]), Stages([4, 2])], [1, 3])",
    ),
    ("Standby([Exponential(rate=1)] * 4, dormant=Exponential(rate=0.25))", "Stages([1.75, 1.5, 1.25, 1])"),
    (
        "Standby([Exponential(rate=1)] * 5, active=3, dormant=Exponential(rate=0.5))",
        "Stages([4, 3.5, 3])",
    ),
    ("Standby([Exponential(rate=2)] * 6, active=4)", "Gamma(shape=3, scale=0.125)"),
    (
        # Waiting is as hard as working, so the spare is hot.
        "Standby([Weibull(shape=1.7, scale=5)] * 3, dormant=Weibull(shape=1.7, scale=5))",
        "Duplicated(Weibull(shape=1.7, scale=5), 2)",
    ),
    (
        "Standby([Weibull(shape=0.5, scale=2, location=3), Fixed(reliability=0)])",
        "Weibull(shape=0.5, scale=2, location=3)",
    ),
    (
        "Standby([Shifted(Gamma(shape=0.5, scale=2), 3), Shifted(Gamma(shape=0.75, scale=2), 1)])",
        "Shifted(Gamma(shape=1.25, scale=2), 4)",
    ),
    (
        "System(series('a', 'b'), dict(a=Standby([Gamma(shape=0.75, scale=1)] * 2), b=Rayleigh(scale=3)))",
        "System(series('a', 'b'), dict(a=Gamma(shape=1.5, scale=1), b=Rayleigh(scale=3)))",
    ),
    ("Standby([Gamma(shape=0.75, scale=1)] * 2).given(age=2)", "Gamma(shape=1.5, scale=1).given(age=2)"),
]


def typed(support=None, **formula):
    """A function from parameters to the expression of that law."""
    [(role, text)] = formula.items()
    definition = f"define_law({role}={text!r}{f', support={support!r}' if support else ''})"
    return lambda **parameters: f"{definition}({', '.join(f'{k}={v!r}' for k, v in parameters.items())})"


def twin(row, **formula):
    """A row of LAWS typed as a formula, with the built-in law as its oracle."""
    return typed(**formula)(**eval(row[row.index("(") :].replace("(", "dict(", 1))), row


def textbook(row):
    """The formula of a built-in law, in the parameters that its row gives."""
    name, keywords = row.partition("(")[0], re.findall(r"(\w+)=", row)
    return TEXTBOOK.get(f"{name} {keywords[-1]}") or TEXTBOOK[name]


TEXTBOOK = {
    "Exponential": {"cdf": "1 - exp(-rate*t)"},
    "Exponential mean": {"survival": "exp(-t/mean)"},
    "Weibull": {"cdf": "1 - exp(-(t/scale)**shape)"},
    "Weibull location": {"cdf": "1 - exp(-((t - location)/scale)^shape)", "support": ("location", "inf")},
    "Rayleigh": {"cdf": "1 - exp(-t^2/(2*scale^2))"},
    "LinearExponential": {"survival": "exp(-a*t - b*t^2)"},
    "ModifiedWeibull": {"cdf": "1 - exp(-alpha*t - beta*t^mu)"},
    "Lindley": {"cdf": "1 - (1 + theta + theta*t)/(1 + theta)*exp(-theta*t)"},
    "Lindley alpha": {"survival": "(1 + theta*t/(alpha*theta + 1))*exp(-theta*t)"},
    "Lindley beta": {"survival": "(1 + beta*theta*t/(theta + beta))*exp(-theta*t)"},
    "Gamma": {"cdf": "gammainc(shape, t/scale)"},
    "Lognormal": {"cdf": "1/2 + erf((log(t) - mu)/(sigma*sqrt(2)))/2"},
    "Uniform": {"cdf": "(t - low)/(high - low)", "support": ("low", "high")},
    "LogLogistic": {"cdf": "1/(1 + (t/scale)^-shape)"},
    "BurrXII": {"cdf": "1 - (1 + (t/scale)^c)^-k"},
    "ExponentiatedWeibull": {"cdf": "(1 - exp(-(t/scale)^shape))^power"},
    "Gompertz": {"cdf": "1 - exp(-a/b*(exp(b*t) - 1))"},
    "Fixed": {"survival": "reliability"},
    "Fixed unreliability": {"cdf": "unreliability"},
}
FORMULAS = [
    *(twin(row, **textbook(row)) for row in LAWS if "alpha=0.1" not in row),
    twin(
        "Lindley(theta=0.7, alpha=0.1, beta=0.2)",
        cdf="1 - (alpha*theta + beta + beta*theta*t)/(alpha*theta + beta)*exp(-theta*t)",
    ),
    twin(
        "Weibull(shape=0.6, scale=2, location=1000)", cumulative_hazard="(max(0, t - location)/scale)^shape"
    ),
    (
        typed(cdf="min(t, 5)/20 + max(0, t - 9)/4", support=(0, 12))(),
        "Mixture([Uniform(low=0, high=5), Uniform(low=9, high=12)], weights=[0.25, 0.75])",
    ),
]
INTEGRATED = [
    twin("Weibull(shape=0.3, scale=1e-12)", hazard="shape/scale*(t/scale)^(shape - 1)"),
    twin("Gompertz(a=0.0001, b=0.09)", hazard="a*exp(b*t)"),
    twin("Gompertz(a=2, b=-0.5)", hazard="a*exp(b*t)"),
    twin("Uniform(low=9, high=12)", hazard="1/(high - t)", support=("low", "high")),
    twin("Gamma(shape=0.3, scale=5)", density="t^(shape - 1)*exp(-t/scale)/(gamma(shape)*scale^shape)"),
    twin("Lognormal(mu=8.4, sigma=0.7)", density="exp(-(log(t) - mu)^2/(2*sigma^2))/(t*sigma*sqrt(2*pi))"),
    twin("BurrXII(c=2, k=2.5, scale=10)", density="c*k/scale*(t/scale)^(c - 1)*(1 + (t/scale)^c)^(-k - 1)"),
    twin("Uniform(low=9, high=12)", density="1/(high - low)", support=("low", "high")),
]
FUNCTIONS = ("sf", "cdf", "logsf", "pdf", "hazard", "cumulative_hazard")
NAMES = {name: getattr(module, name) for module in (lifetimes, fastrel) for name in module.__all__}


@cache
def build(expression):
    """fastrel's reading of an expression."""
    return eval(expression, dict(NAMES))


@cache
def build_exact(expression):
    """The oracle's reading of an expression."""
    return formulas.build(expression)


class Case(NamedTuple):
    expression: str
    reference: str

    @property
    def life(self):
        return build(self.expression)

    @property
    def exact(self):
        return build_exact(self.reference)

    @property
    def convolved(self):
        return "Standby" in self.expression

    @property
    def tolerance(self):
        """What the accuracy table promises for a function of the time."""
        return (
            1e-9 if self.convolved else 1e-10 if re.search(r"\((hazard|density)=", self.expression) else 1e-12
        )

    @property
    def floor(self):
        return 1e-100 if self.convolved else 1e-300

    @property
    def tails(self):
        """Probabilities from the smallest that the accuracy table covers up to the centre."""
        return np.array(
            [*([] if self.convolved else [2e-300, 1e-200]), 2e-100, 1e-30, 1e-9, 1e-3, 0.15, 0.45]
        )

    def times(self, tails):
        """Times at which each tail has these probabilities, leaving out the corners of the density."""
        times = np.unique([self.life.ppf(tails), self.life.isf(tails)])
        corners = [float(t) for t in self.exact.breaks]
        kept = times[(times > 1e-300) & (times < 1e300) & ~np.isin(times, corners)]
        return kept if kept.size else np.array([1.0])


def cases(rows):
    return [Case(row, row) if isinstance(row, str) else Case(*row) for row in rows]


def relative_error(value, exact, floor=1e-300):
    """Infinite for a NaN. Below `floor`, where the accuracy table stops, the error is relative to `floor`."""
    if value == exact:
        return 0.0
    if not np.isfinite(value) or not oracle.mp.isfinite(exact):
        return np.inf
    return float(abs(value - exact) / max(abs(exact), floor))


@cache
def exact_moment(exact, n):
    """The oracle's moment, or inf where t^n * sf(t) has not fallen off by the end of the number line."""
    far = oracle.mp.mpf("1e5000")
    return oracle.mp.inf if far**n * exact.sf(far) > 1e-20 else exact.moment(n)
