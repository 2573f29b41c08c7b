"""Laws as papers print them, against the same text read by mpmath. cases.py has the built-in laws typed."""

import math
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastrel as fr
from tests.lifetimes.cases import Case, build, build_exact, cases, exact_moment, relative_error, typed
from tests.oracles import formulas
from tests.oracles.lifetimes import mp

G = "(1 - exp(-(t/s)^c))"  # the Weibull cdf, on which most families are built
NORMAL = "(1 + erf(({})/sqrt(2)))/2".format
TRANSMUTED = typed(cdf=f"(1 + lambda)*{G} - lambda*{G}^2")
STAGES = typed(survival="(b*exp(-a*t) - a*exp(-b*t))/(b - a)")
INVERSE_GAUSSIAN = typed(
    cdf=f"{NORMAL('sqrt(k/t)*(t/mu - 1)')} + exp(2*k/mu)*{NORMAL('-sqrt(k/t)*(t/mu + 1)')}"
)
KUMARASWAMY = typed(cdf=f"1 - (1 - {G}^a)^b")


def integrated(closed, support=None, cuts=(), **formula):
    """A hazard or a density. Its oracle is `closed`: the cumulative hazard or the cdf."""
    exact = typed(support, **{"cumulative_hazard" if "hazard" in formula else "cdf": closed})
    return lambda **given: (typed(support, **formula)(**given), f"{exact(**given)}.cut(*{cuts})")


def cornered(expression, *times):
    return expression, f"{expression}.cut(*{times})"


PRINTED = {
    "Marshall-Olkin": typed(survival=f"a*(1 - {G})/(1 - (1 - a)*(1 - {G}))")(a=0.3, s=2, c=1.5),
    "Marshall-Olkin, cdf": typed(cdf=f"{G}/(a + (1 - a)*{G})")(a=40, s=1e12, c=0.7),
    "transmuted": TRANSMUTED(lambda_=0.4, s=100, c=2.2),
    "transmuted, 1": TRANSMUTED(lambda_=1, s=1e-12, c=2.2),
    "transmuted, -1": TRANSMUTED(lambda_=-1, s=100, c=0.6),
    "alpha-power": typed(cdf=f"(alpha^{G} - 1)/(alpha - 1)")(alpha=3.7, s=5, c=1.3),
    "alpha-power, near 1": typed(cdf=f"(alpha^{G} - 1)/(alpha - 1)")(alpha=0.999999, s=5, c=1.3),
    "Poisson": typed(cdf="(exp(k*exp(-b*t)) - exp(k))/(1 - exp(k))")(k=2.5, b=0.01),
    "Poisson-G": typed(cdf=f"(1 - exp(-k*{G}))/(1 - exp(-k))")(k=30, s=1, c=3),
    "logarithmic": typed(cdf="1 - log(1 - (1 - p)*exp(-b*t))/log(p)")(p=0.2, b=3),
    "beta-G": typed(cdf=f"betainc(a, b, {G})")(a=2.5, b=0.7, s=10, c=1.2),
    "beta prime": typed(cdf="betainc(a, b, t/(s + t))")(a=0.6, b=3.5, s=10),
    "gamma-G": typed(cdf="gammainc(a, -log(1 - t^c/(1 + t^c)))")(a=1.7, c=4),
    "gamma-G, dual": typed(cdf=f"1 - gammainc(a, -log({G}))")(a=1.7, s=3, c=2),
    "inverse gamma": typed(cdf="gammaincc(a, s/t)")(a=3.2, s=50),
    "Topp-Leone-G": typed(cdf=f"{G}^a*(2 - {G})^a")(a=0.8, s=7, c=1.6),
    "Kumaraswamy-G": KUMARASWAMY(a=0.4, b=3, s=1e-12, c=2),
    "Kumaraswamy-G, slow": KUMARASWAMY(a=6, b=0.3, s=1e12, c=0.8),
    "odd log-logistic": typed(cdf=f"{G}^a/({G}^a + (1 - {G})^a)")(a=0.6, s=2, c=1.9),
    "Weibull-G": typed(cdf=f"1 - exp(-a*({G}/(1 - {G}))^b)")(a=0.3, b=1.4, s=2, c=0.9),
    "sine-G": typed(cdf=f"sin(pi/2*{G})")(s=4, c=1.5),
    "cosine-G": typed(cdf=f"1 - cos(pi/2*{G})")(s=4, c=1.5),
    "tangent-G": typed(cdf=f"tan(pi/4*{G})")(s=4, c=0.5),
    "secant-G": typed(cdf=f"sec(pi/3*{G}) - 1")(s=4, c=1.5),
    "cosecant-G": typed(survival=f"csc(pi/6 + pi/3*{G}) - 1")(s=4, c=1.5),
    "cotangent-G": typed(survival=f"cot(pi/4*(1 + {G}))")(s=4, c=1.5),
    "arcsine-G": typed(cdf=f"2/pi*arcsin(sqrt({G}))")(s=4, c=1.5),
    "arccosine-G": typed(cdf="2/pi*acos(exp(-t/s))")(s=4),
    "arctan-G": typed(cdf=f"atan(a*{G})/atan(a)")(a=2.5, s=4, c=1.5),
    "half-Cauchy": typed(cdf="2/pi*atan(t/s)")(s=30),
    "log-Cauchy": typed(cdf="1/2 + atan((log(t) - mu)/sigma)/pi")(mu=1, sigma=0.5),
    "tanh": typed(cdf="tanh((t/s)^c)")(s=3, c=1.7),
    "sech": typed(cdf="1 - sech(t/s)")(s=3),
    "coth": typed(survival="(coth(a + t/s) - 1)/(coth(a) - 1)")(a=0.5, s=3),
    "csch": typed(survival="t/s*csch(t/s)")(s=3),
    "sinh and cosh": typed(cumulative_hazard="a*sinh(t/s) + log(cosh(t))")(a=0.01, s=30),
    "asinh": typed(cumulative_hazard="asinh(t/s)^c")(s=3, c=2.5),
    "acosh": typed(cumulative_hazard="k*acosh(1 + t/s)")(s=3, k=2.5),
    "atanh": typed(cumulative_hazard="k*atanh(t/s)", support=(0, "s"))(s=3, k=2.5),
    "expm1 and log1p": typed(cumulative_hazard="log1p(a*expm1(t/s))")(a=1e-3, s=3),
    "inverse Gaussian": INVERSE_GAUSSIAN(k=3, mu=2),
    "inverse Gaussian, narrow": INVERSE_GAUSSIAN(k=4e4, mu=100),
    "half-normal": typed(cdf="erf(t/(s*sqrt(2)))")(s=1e-12),
    "Levy": typed(cdf="erfc(sqrt(c/(2*t)))")(c=2),
    "Maxwell": typed(cdf="erf(t/(a*sqrt(2))) - sqrt(2/pi)*t/a*exp(-t^2/(2*a^2))")(a=2),
    "truncated normal": typed(
        cdf=f"({NORMAL('(t - mu)/s')} - {NORMAL('-mu/s')})/(1 - {NORMAL('-mu/s')})"
    )(mu=10, s=4),
    "normal": typed(cdf=NORMAL("(t - mu)/s"))(mu=1000, s=20),
    "lognormal, narrow": typed(cdf=NORMAL("(log(t) - mu)/s"))(mu=27, s=0.01),
    "power lognormal": typed(survival=f"({NORMAL('-log(t)/s')})^p")(p=0.4, s=0.8),
    "Erlang": typed(cdf="1 - exp(-k*t)*(1 + k*t + (k*t)^2/2 + (k*t)^3/6 + (k*t)^4/24)")(k=0.3),
    "two stages": STAGES(a=0.3, b=7),
    "two close stages": STAGES(a=1, b=1.000000001),
    "mixture": typed(cdf="0.3*(1 - exp(-a*t)) + 0.7*(1 - exp(-(b*t)^2))")(a=1, b=0.01),
    "mixture, 1 - p": typed(survival="p*exp(-a*t) + (1 - p)*exp(-(b*t)^8)")(p=0.3, a=1e4, b=1e-4),
    "cure fraction": typed(survival="p + (1 - p)*exp(-(t/s)^c)")(p=0.3, s=2, c=1.5),
    "promotion time": typed(survival=f"exp(-theta*{G})")(theta=1.2, s=2, c=1.5),
    "dead on arrival": typed(cdf=f"p + (1 - p)*{G}")(p=0.01, s=2, c=1.5),
    "Dagum": typed(cdf="(1 + (t/b)^-a)^-p")(a=3.3, b=1e12, p=0.4),
    "log-logistic": typed(cdf="(t/s)^c/(1 + (t/s)^c)")(s=1e-12, c=2.7),
    "Nadarajah-Haghighi": typed(cdf="1 - exp(1 - (1 + k*t)^a)")(k=0.2, a=0.6),
    "Muth": typed(survival="exp(a*t - (exp(a*t) - 1)/a)")(a=1),
    "Hjorth": typed(survival="exp(-d*t^2/2)/(1 + b*t)^(theta/b)")(d=0.01, b=1, theta=0.4),
    "inverse Lindley": typed(cdf="(1 + theta/((1 + theta)*t))*exp(-theta/t)")(theta=2),
    "Gumbel": typed(cdf="exp(-exp(-(t - mu)/s))")(mu=50, s=10),
    "gamma of the time": typed(survival="1/gamma(2 + t/s)")(s=3),
    "Waring": typed(survival="gamma(a + t)*gamma(a + b)/(gamma(a)*gamma(a + b + t))")(a=2, b=3.5),
    "gamma process": typed(cdf="gammaincc(a*t, limit)")(a=0.5, limit=12),
    "negative binomial process": typed(survival="betainc(1 + t, b, p)")(b=4, p=0.6),
    "Kumaraswamy": typed(cdf="1 - (1 - t^a)^b", support=(0, 1))(a=2.2, b=0.7),
    "generalised Pareto": typed(cdf="1 - (1 - k*t/s)^(1/k)", support=(0, "s/k"))(k=0.3, s=7),
    "power function": typed(cdf="((t - a)/(b - a))^c", support=("a", "b"))(a=0.1, b=0.7, c=2.5),
    "unit Weibull": typed(cdf="exp(-a*(-log(t))^b)", support=(0, 1))(a=0.8, b=1.7),
    "truncated Weibull": typed(cdf=f"{G}/(1 - exp(-(b/s)^c))", support=(0, "b"))(b=5, s=3, c=1.5),
    "raised cosine": typed(cdf="t/b - sin(2*pi*t/b)/(2*pi)", support=(0, "b"))(b=10),
    "Pareto": typed(cdf="1 - (low/t)^a", support=("low", "inf"))(low=0.1, a=2.5),
    "Benini": typed(cdf="1 - exp(-b*log(t/s)^2)", support=("s", "inf"))(s=3, b=0.7),
    "located": cornered(typed(cdf="(1 - exp(-max(0, t - t0)/s))^a")(t0=0.3, s=2, a=0.6), 0.3),
    "triangular": integrated(
        "min(t, m)^2/(b*m) + ((b - m)^2 - (b - max(t, m))^2)/(b*(b - m))",
        density="2/b*min(t/m, (b - t)/(b - m))", support=(0, "b"), cuts=(0.7,),
    )(m=0.7, b=3),
    "tent": integrated(
        "1/2 + (t - m)/w - (t - m)*abs(t - m)/(2*w^2)",
        density="(1 - abs(t - m)/w)/w", support=("m - w", "m + w"), cuts=(5,),
    )(m=5, w=2),
    "beta density": integrated(
        "betainc(a, b, t)", density="gamma(a + b)/(gamma(a)*gamma(b))*t^(a - 1)*(1 - t)^(b - 1)", support=(0, 1)
    )(a=0.5, b=0.4),
    "Kumaraswamy-G density": integrated(
        f"1 - (1 - {G}^a)^b", density=f"a*b*c/s*(t/s)^(c - 1)*exp(-(t/s)^c)*{G}^(a - 1)*(1 - {G}^a)^(b - 1)"
    )(a=2.5, b=0.6, s=1e12, c=1.4),
    "Lindley density": integrated(
        "1 - (1 + k*t/(1 + k))*exp(-k*t)", density="k^2/(1 + k)*(1 + t)*exp(-k*t)"
    )(k=1e12),
    "density with a far bump": integrated(
        f"0.9*(1 - exp(-t)) + 0.1*{NORMAL('(t - m)/w')}",
        density="0.9*exp(-t) + 0.1*exp(-(t - m)^2/(2*w^2))/(w*sqrt(2*pi))", cuts=(499, 500, 501),
    )(m=500, w=0.1),
    "bathtub": integrated("2*a*sqrt(t) + b*t + c*t^5/5", hazard="a/sqrt(t) + b + c*t^4")(a=0.01, b=1e-4, c=1e-18),
    "hazard that touches 0": integrated("k*((t - m)^3 + m^3)/3", hazard="k*(t - m)^2")(k=0.1, m=2),
    "hazard with a bump": integrated(
        "k*t + a*w*sqrt(pi)/2*(erf((t - m)/w) + erf(m/w))", hazard="k + a*exp(-((t - m)/w)^2)", cuts=(699, 700, 701)
    )(k=1e-3, a=5, m=700, w=0.05),
    "seasonal hazard": integrated(
        "k*(t + a*(1 - cos(2*pi*t))/(2*pi))", hazard="k*(1 + a*sin(2*pi*t))", cuts=tuple(range(1, 60, 2))
    )(k=0.5, a=0.8),
    "hazard of a bounded law": integrated("-k*log(1 - t/b)", hazard="k/(b - t)", support=(0, "b"))(k=2.5, b=0.7),
    "logistic hazard": integrated(
        "log((1 + a*exp(b*t))/(1 + a))/b", hazard="a*exp(b*t)/(1 + a*exp(b*t))"
    )(a=1e-5, b=0.11),
}
TAILS = np.array([2e-300, 1e-120, 1e-30, 1e-14, 1e-6, 0.02, 0.25, 0.5])


def wrong_values(case, times):
    """The (function, time, value, right value) of each that misses the accuracy table."""
    found = []
    for name in ("sf", "cdf", "logsf", "pdf", "hazard"):
        for t, value in zip(times, getattr(case.life, name)(times), strict=True):
            expected = getattr(case.exact, name)(mp.mpf(t))
            if value != float(expected) and relative_error(value, expected, case.floor) > case.tolerance:
                found.append((name, float(t), float(value), float(expected)))
    return found
