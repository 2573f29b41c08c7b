"""Laws as papers print them, against the same text read by mpmath. cases.py has the built-in laws typed."""

import math
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastrel as fr
from tests.lifetimes.cases import NAMES, build, build_exact, cases, relative_error, twin, typed
from tests.oracles import formulas
from tests.oracles.lifetimes import integral, mp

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
    "truncated normal": typed(cdf=f"({NORMAL('(t - mu)/s')} - {NORMAL('-mu/s')})/(1 - {NORMAL('-mu/s')})")(
        mu=10, s=4
    ),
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
        density="2/b*min(t/m, (b - t)/(b - m))",
        support=(0, "b"),
        cuts=(0.7,),
    )(m=0.7, b=3),
    "tent": integrated(
        "1/2 + (t - m)/w - (t - m)*abs(t - m)/(2*w^2)",
        density="(1 - abs(t - m)/w)/w",
        support=("m - w", "m + w"),
        cuts=(5,),
    )(m=5, w=2),
    "beta density": integrated(
        "betainc(a, b, t)",
        density="gamma(a + b)/(gamma(a)*gamma(b))*t^(a - 1)*(1 - t)^(b - 1)",
        support=(0, 1),
    )(a=0.5, b=0.4),
    "Kumaraswamy-G density": integrated(
        f"1 - (1 - {G}^a)^b", density=f"a*b*c/s*(t/s)^(c - 1)*exp(-(t/s)^c)*{G}^(a - 1)*(1 - {G}^a)^(b - 1)"
    )(a=2.5, b=0.6, s=1e12, c=1.4),
    "Lindley density": integrated("1 - (1 + k*t/(1 + k))*exp(-k*t)", density="k^2/(1 + k)*(1 + t)*exp(-k*t)")(
        k=1e12
    ),
    "density with a far bump": integrated(
        f"0.9*(1 - exp(-t)) + 0.1*{NORMAL('(t - m)/w')}",
        density="0.9*exp(-t) + 0.1*exp(-(t - m)^2/(2*w^2))/(w*sqrt(2*pi))",
        cuts=(499, 500, 501),
    )(m=500, w=0.1),
    "bathtub": integrated("2*a*sqrt(t) + b*t + c*t^5/5", hazard="a/sqrt(t) + b + c*t^4")(
        a=0.01, b=1e-4, c=1e-18
    ),
    "hazard that touches 0": integrated("k*((t - m)^3 + m^3)/3", hazard="k*(t - m)^2")(k=0.1, m=2),
    "hazard with a bump": integrated(
        "k*t + a*w*sqrt(pi)/2*(erf((t - m)/w) + erf(m/w))",
        hazard="k + a*exp(-((t - m)/w)^2)",
        cuts=(699, 700, 701),
    )(k=1e-3, a=5, m=700, w=0.05),
    "seasonal hazard": integrated(
        "k*(t + a*(1 - cos(2*pi*t))/(2*pi))", hazard="k*(1 + a*sin(2*pi*t))", cuts=tuple(range(1, 60, 2))
    )(k=0.5, a=0.8),
    "hazard of a bounded law": integrated("-k*log(1 - t/b)", hazard="k/(b - t)", support=(0, "b"))(
        k=2.5, b=0.7
    ),
    "log-logistic hazard": integrated("log(1 + (t/s)^c)", hazard="c/s*(t/s)^(c - 1)/(1 + (t/s)^c)")(
        s=3, c=2.5
    ),
    "hazard as a ratio": integrated(
        f"-log(1 - {G}^a)", hazard=f"a*c/s*(t/s)^(c - 1)*exp(-(t/s)^c)*{G}^(a - 1)/(1 - {G}^a)"
    )(a=2.5, s=3, c=1.4),
    "logistic hazard": integrated("log((1 + a*exp(b*t))/(1 + a))/b", hazard="a*exp(b*t)/(1 + a*exp(b*t))")(
        a=1e-5, b=0.11
    ),
}


def inner_times(case, tails):
    """A tiny fractile is the very double to which a corner rounds, which belongs to neither side."""
    times = case.times(tails) * (1 + 1e-13 * bool(re.search("min|max|abs", case.expression)))
    return times[times < case.exact.end]


def wrong_values(case, times):
    """The (function, time, value, right value) of each that misses the accuracy table."""
    found = []
    for name in ("sf", "cdf", "logsf", "pdf", "hazard"):
        for t, value in zip(times, getattr(case.life, name)(times), strict=True):
            expected = getattr(case.exact, name)(mp.mpf(t))
            if value != float(expected) and relative_error(value, expected, case.floor) > case.tolerance:
                found.append((name, float(t), float(value), float(expected)))
    return found


@pytest.fixture(
    params=[
        pytest.param(
            name, marks=[pytest.mark.slow] if re.search(r"gamma|betainc|erf|sin\(2", str(row)) else []
        )
        for name, row in PRINTED.items()
    ]
)
def case(request):
    return cases([PRINTED[request.param]])[0]


def test_the_catalogue_uses_every_function():
    used = set(re.findall(r"(\w+)\(", str(list(PRINTED.values())).replace("arc", "a")))
    assert used >= set(formulas.FUNCTIONS)


def test_the_oracle_agrees_with_the_other_oracle():
    exact = build_exact("Weibull(shape=2.5, scale=3)")
    texts = {
        "cdf": G,
        "hazard": "c/s*(t/s)^(c - 1)",
        "density": "c/s*(t/s)^(c - 1)*exp(-(t/s)^c)",
    }
    for role, text in texts.items():
        law = build_exact(typed(**{role: text})(c=2.5, s=3))
        for t in map(mp.mpf, (1e-100, 30)):
            for name in ("sf", "cdf", "hazard"):
                assert abs(getattr(law, name)(t) / getattr(exact, name)(t) - 1) < 1e-14, (role, name, t)


def test_values_in_both_tails(case):
    assert not wrong_values(case, inner_times(case, [2e-300, 1e-14, 0.25]))


@pytest.mark.slow
def test_more_values_and_fractiles(case):
    assert not wrong_values(case, inner_times(case, [1e-30, 1e-6]))
    for fractile, tail in ((case.life.ppf, case.exact.cdf), (case.life.isf, case.exact.sf)):
        for p, t in zip([1e-30, 0.25], fractile([1e-30, 0.25]), strict=True):
            if 1e-300 < t < 1e300:
                low, high = sorted(tail(mp.mpf(t) * (1 + side * 1e-10)) for side in (-1, 1))
                assert low <= p <= high


@pytest.mark.slow
def test_mean(case, monkeypatch):
    mean = case.life.mttf()
    if mean < math.inf:
        first, *cuts = sorted({case.life.ppf(1e-16), *case.life.isf([0.5, 1e-2, 1e-7, 1e-25])})
        cuts += [float(t) for t in case.exact.breaks if first < t < cuts[-1]]
        monkeypatch.setattr(formulas, "DIGITS", (80, 120, 480, 500))  # plenty between those fractiles
        exact = formulas.build(case.reference)
        assert relative_error(mean, first + formulas.area(exact.sf, sorted({first, *cuts}))) <= 1e-10
    else:
        assert case.exact.sf(mp.mpf(1e300)) > 1e-300


def test_whole_number_line(case):
    times = np.concatenate([[0], np.geomspace(1e-300, 1e300, 60), [math.inf]])
    sf, pdf = case.life.sf(times), case.life.pdf(times)
    assert np.all(np.diff(sf) <= case.tolerance * sf[:-1])
    assert np.all((sf >= 0) & (sf <= 1) & (pdf >= 0))


@pytest.mark.parametrize(
    "name, first, last, alive",
    [
        ("Marshall-Olkin, cdf", math.inf, 0, 0),
        ("Poisson", 0.025 / -math.expm1(-2.5), 0.01, 0),
        ("logarithmic", 12 / math.log(5), 3, 0),
        ("half-Cauchy", 1 / (15 * math.pi), 0, 0),
        ("sech", 0, 1 / 3, 0),
        ("inverse Gaussian", 0, 3 / 8, 0),
        ("Erlang", 0, 0.3, 0),
        ("two close stages", 0, 1, 0),
        ("mixture", 0.3, 1, 0),
        ("cure fraction", 0, 0, 0.3),
        ("promotion time", 0, 0, math.exp(-1.2)),
        ("Muth", 0, math.inf, 0),
        ("generalised Pareto", 1 / 7, math.inf, 0),
        ("beta density", math.inf, math.inf, 0),
        ("Lindley density", 1e24 / (1 + 1e12), 1e12, 0),
        ("logistic hazard", 1e-5 / (1 + 1e-5), 1, 0),
    ],
)
def test_limits(name, first, last, alive):
    life = cases([PRINTED[name]])[0].life
    assert_allclose(life.hazard([0, math.inf]), [first, last], rtol=1e-12)
    assert_allclose(life.sf([0, math.inf]), [1, alive], rtol=1e-12)


# ---- Misprints ----


def times_named(error):
    return [mp.mpf(t) for t in re.findall(r"\d[\d.e+-]*", str(error).rpartition(" time")[2].split(",")[0])]


def is_no_law_at(exact, t):
    """Whether the formula is out of range, has no value, or lets survival rise, at `t`."""
    try:
        value = exact.formula(t)
        if exact.role in ("hazard", "density"):
            return value < 0
        return value < 0 or (value > 1 and exact.role != "cumulative_hazard") or exact.hazard(t) < 0
    except formulas.NoValue:
        return True


def confirms(exact, error):
    """Whether the oracle finds the fault at the time that `error` names, or between its two."""
    times = times_named(error)
    if len(times) == 2:
        return exact.sf(times[1]) > exact.sf(times[0]) or any(is_no_law_at(exact, t) for t in times)
    return any(is_no_law_at(exact, times[0] * (1 + rounding)) for rounding in (0, -4e-6, 4e-6))


@pytest.mark.parametrize(
    "expression",
    [
        typed(survival="(1 + 1.000001*t)*exp(-t)")(),
        typed(survival="2*exp(-t) - exp(-2.001*t)")(),
        typed(survival="1.5*exp(-t) - 0.5*exp(-0.999*t)")(),
        typed(survival="1 - exp(-t)")(),
        typed(survival="1/gamma(1 + t)")(),
        typed(survival="exp(-(t^3/3 - t^2 + 0.9999*t))")(),
        TRANSMUTED(lambda_=1.000000001, s=2, c=2),
        TRANSMUTED(lambda_=-1.000001, s=1e12, c=2),
        STAGES(a=1, b=1),
        typed(cdf=G)(s=1, c=-2),
        typed(cdf=G)(s=-1, c=2.5),
        typed(cdf="1 - exp(t)")(),
        typed(cdf="0.3*(1 - exp(-t)) + 0.8*(1 - exp(-2*t))")(),
        typed(cdf="1 - exp(-(t - 1)^1.5)")(),
        typed(cdf="1 - exp(-(t - 1)^2)")(),
        typed(cdf="1 - (1 - k*t/s)^(1/k)")(k=0.3, s=7),
        typed(cdf="t^2")(),
        typed(cdf="t^2", support=(0, 1.001))(),
        typed(cdf="1 - (1/t)^2", support=(0.999, "inf"))(),
        typed(cumulative_hazard="t^3/3 - t^2 + 0.99999*t")(),
        typed(cumulative_hazard="t^2 - 1e-9*t")(),
        typed(cumulative_hazard="t + 1.001*sin(t)")(),
        typed(cumulative_hazard="t - 0.001*erf((t - 5)/0.001) - 0.001")(),
        typed(cumulative_hazard="t - 0.001*(1 + tanh((t - 5)/0.0009))")(),
        typed(cumulative_hazard="t + 0.01*exp(-((t - 5)/0.001)^2)")(),
        typed(cumulative_hazard="t/(2 - t)")(),
        typed(cumulative_hazard="tan(t)")(),
        typed(hazard="(t - 3)^2 - 1e-14")(),
        typed(hazard="a/sqrt(t) - b + c*t")(a=1, b=1.88989, c=1),
        typed(hazard="1 - 1.001*exp(-((t - 7)/0.001)^2)")(),
        typed(hazard="1 - 1.001/(1 + ((t - 7)/1e-5)^2)")(),
        typed(hazard="1 + 1.001*sin(t)")(),
        typed(hazard="1 - 1e-5*t")(),
        typed(hazard="1/(2 - t)")(),
        typed(density="6*exp(-2*t) - 2*exp(-t)")(),
    ],
)
def test_a_misprint_is_refused_at_a_time_when_it_is_wrong(expression):
    with pytest.raises(fr.ModelError, match=" time") as refusal:
        build(expression)
    assert confirms(build_exact(expression), refusal.value)


@pytest.mark.parametrize(
    "expression, total",
    [
        (typed(density="exp(-k*t)")(k=1.000001), 1 / 1.000001),
        (typed(density="exp(-k*t)")(k=0.999999), 1 / 0.999999),
        (typed(density="k^2*(1 + t)*exp(-k*t)")(k=0.5), 1.5),
        (typed(density="exp(-t) + exp(-((t - 300)/0.01)^2)")(), 1 + 0.01 * math.sqrt(math.pi)),
        (typed(density="2*t", support=(0, 2))(), 4),
        (typed(density="2*t", support=(0.1, 1))(), 0.99),
        (typed(density="1/(1 + t)")(), math.inf),
    ],
)
def test_a_density_must_integrate_to_one(expression, total):
    with pytest.raises(fr.ModelError, match="not 1") as refusal:
        build(expression)
    assert float(re.search(r"density is (\S+),", str(refusal.value))[1]) == pytest.approx(total, rel=1e-9)
    exact, [t] = build_exact(expression), times_named(refusal.value)
    so_far = integral(exact.formula, exact.start, t, [299.9, 300])
    assert so_far > 1 if total > 1 else so_far == pytest.approx(total, rel=1e-5)


@pytest.mark.parametrize(
    "expression, time",
    [
        (typed(cdf="t^2", support=(0, 0.9))(), 0.9),
        (typed(cdf="t^2", support=(0.1, 1))(), 0.1),
        (typed(cdf="1 - (1/t)^2", support=(1.001, "inf"))(), 1.001),
        (typed(hazard="1/sqrt(5 - t)", support=(0, 5))(), 5),
        (typed(hazard="1/t")(), 0),
        (typed(cumulative_hazard="t + 1 + abs(t - 2)/(t - 2)")(), 2),
    ],
)
def test_a_jump_is_refused_at_its_time(expression, time):
    with pytest.raises(fr.ModelError, match=rf"time {time}\b(?!\.\d)"):
        build(expression)


# ---- Where a built-in law goes ----

TWINS = [
    twin("Weibull(shape=0.7, scale=3)", cdf="1 - exp(-(t/scale)^shape)"),
    twin("Weibull(shape=2.5, scale=1e-12)", hazard="shape/scale*(t/scale)^(shape - 1)"),
    twin("Gamma(shape=2.5, scale=1e12)", density="t^(shape - 1)*exp(-t/scale)/(gamma(shape)*scale^shape)"),
    twin("Weibull(shape=1.5, scale=2, location=1)", survival="exp(-(max(0, t - location)/scale)^shape)"),
    twin("LogLogistic(shape=3, scale=2)", cdf="t^shape/(scale^shape + t^shape)"),
    twin("Uniform(low=1, high=3)", cdf="(t - low)/(high - low)", support=("low", "high")),
]


@pytest.fixture(params=TWINS, ids=lambda pair: pair[0])
def twins(request):
    return tuple(map(build, request.param))


def system_of(law):
    return fr.System(fr.series("a", fr.parallel("b", "c")), law)


@pytest.mark.parametrize(
    "use",
    [
        "Standby([x] * 3)",
        "Standby([x, x], switch=0.9)",
        "Standby([x, x], switch=x)",
        "Standby([x, x], dormant=Reduced(x, 0.3))",
        "Standby([x, x], dormant=Reduced(x, 0.3, on='time'), aging='none')",
        "Standby([x.given(age=x.isf(0.01)), x])",
        "x.given(age=x.isf(1e-12))",
    ],
)
def test_groups_and_used_parts(twins, use):
    life, built_in = (eval(use, NAMES | {"x": law}) for law in twins)
    tails = np.array([1e-9, 1e-3, 0.4])
    times = np.concatenate([built_in.ppf(tails), built_in.isf(tails[1:])])
    for name in ("sf", "cdf", "pdf"):
        assert_allclose(getattr(life, name)(times), getattr(built_in, name)(times), rtol=1e-9, err_msg=name)
    assert life.mttf() == pytest.approx(built_in.mttf(), rel=1e-9, abs=0)


def test_studies_on_every_parameter(twins):
    for on in ("hazard", "time", *twins[0]._arguments()):
        studies = [fr.Study(system_of(law), ["a", "b"], levels=[0.1, 0.9], on=on) for law in twins]
        for table in (fr.Study.sref, fr.Study.mref):
            found, expected = (table(study).factor for study in studies)
            assert_allclose(found, expected, rtol=1e-8, atol=1e-8, err_msg=f"{table.__name__} on {on}")


@pytest.mark.parametrize("level", [None, 0.5])
def test_factor_surface(twins, level):
    found = []
    for law in twins:
        system, on = system_of(law), "scale" if hasattr(law, "scale") else "high"
        surface = fr.factor_surface(system, system.improve("b", fr.Hot()), ["a", "b"], level, on)
        found.append(surface.solve({"b": 1.05}))
    assert found[0] == pytest.approx(found[1], abs=1e-8)


@pytest.mark.parametrize("factor", [0.001, 0.5, 1.2, 1.66, 1.6666, 1.7, 3])
def test_a_factor_on_a_weight_stays_in_its_range(factor):
    """The mean is linear in the weight. The formula is a law for weights from 0 to 1 only."""
    law = fr.define_law(survival="p*exp(-(t/10)^2) + (1 - p)*exp(-t)")(p=0.6)
    system, p = fr.System("a", law), 0.6 * factor
    expected = pytest.approx(factor if p <= 1 else math.nan, abs=1e-8, nan_ok=True)
    assert fr.mref(system, p * 5 * math.sqrt(math.pi) + 1 - p, "a", on="p") == expected
    level = p * math.exp(-0.49) + (1 - p) * math.exp(-7)
    if level < 1:
        assert fr.sref(system, 7.0, "a", level, on="p") == expected


@pytest.mark.parametrize("name", ["Kumaraswamy-G", "inverse Gaussian", "bathtub", "triangular"])
def test_any_number_of_workers_gives_the_same_bits(name):
    life = cases([PRINTED[name]])[0].life
    times = np.random.default_rng(1).permutation(np.geomspace(*life.ppf([1e-4, 0.9999]), 40_001))
    for function in (life.sf, life.hazard):
        alone = function(times, workers=1)
        assert_array_equal(function(times, workers=3), alone)
        assert_array_equal([function(t) for t in times[:50]], alone[:50])
