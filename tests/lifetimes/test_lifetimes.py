"""What every kind of Lifetime must do. To test a new law, add a row to cases.py."""

import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fastrel import ModelError
from fastrel.lifetimes import KINDS, Law
from tests.lifetimes import cases as rows
from tests.lifetimes.cases import FUNCTIONS, build, exact_moment, relative_error
from tests.oracles.lifetimes import mp

CASES = rows.cases(rows.LAWS + rows.DERIVED + rows.SYSTEMS + rows.GROUPS + rows.FORMULAS + rows.INTEGRATED)


@pytest.fixture(params=CASES, ids=lambda case: case.expression)
def case(request):
    return request.param


def test_every_law_has_a_row():
    laws = {kind for kind in KINDS.values() if issubclass(kind, Law) and kind.__module__.endswith(".laws")}
    assert laws == {type(build(row)) for row in rows.LAWS}


def test_values_in_both_tails(case):
    tolerance, floor = case.tolerance, case.floor
    times, exact = case.times(case.tails), case.exact
    for name in FUNCTIONS:
        for t, value in zip(times, getattr(case.life, name)(times), strict=True):
            expected = getattr(exact, name)(mp.mpf(t))
            assert relative_error(value, expected, floor) <= tolerance, (name, t, value, float(expected))


def test_fractiles_in_both_tails(case):
    tolerance, exact = 1e-9 if case.convolved else 1e-10, case.exact
    reached = {"ppf": lambda t, p: exact.cdf(t) >= p, "isf": lambda t, p: exact.sf(t) <= p}
    for name, has_reached in reached.items():
        for p, t in zip(case.tails, getattr(case.life, name)(case.tails), strict=True):
            if t < math.inf:
                assert has_reached(mp.mpf(t) * (1 + tolerance) + 1e-307, p), (name, p, t)
            if t > 1e-307:
                assert not has_reached(mp.mpf(min(t, 1e308)) * (1 - tolerance), p), (name, p, t)


def test_mean(case):
    tolerance, expected = 1e-9 if case.convolved else 1e-10, exact_moment(case.exact, 1)
    value, error, evaluations = case.life.mttf(full_output=True)
    assert relative_error(value, expected) <= tolerance
    assert value == case.life.mttf() == case.life.mean() == case.life.moment(1)
    assert evaluations >= 0
    if value < math.inf:
        assert 0 <= error <= tolerance * value
        assert abs(value - expected) <= error + 1e-13 * value


@pytest.mark.slow
def test_higher_moments(case):
    tolerance, life = 1e-9 if case.convolved else 1e-10, case.life
    exact = {n: exact_moment(case.exact, n) for n in (1, 2, 2.5)}
    for n, expected in exact.items():
        assert relative_error(life.moment(n), expected) <= tolerance, n
    variance = exact[2] - exact[1] ** 2 if exact[2] < mp.inf else mp.inf
    assert relative_error(life.var(), variance) <= tolerance
    assert relative_error(life.std(), mp.sqrt(variance)) <= tolerance
    assert life.moment(0) == 1


def test_before_time_zero(case):
    for t in (-1e-300, -1.0, -math.inf):
        assert [getattr(case.life, name)(t) for name in FUNCTIONS] == [1, 0, 0, 0, 0, 0]


def test_nan_gives_nan(case):
    for name in (*FUNCTIONS, "isf", "ppf"):
        function = getattr(case.life, name)
        assert math.isnan(function(math.nan))
        x = 0.25 if name in ("isf", "ppf") else case.times(np.array([0.3]))[0]
        assert_array_equal(function([x, math.nan, 0]), [function(x), math.nan, function(0)])


@pytest.mark.parametrize("t, near", [(0.0, "1e-50000"), (math.inf, "1e5000")], ids=["zero", "inf"])
def test_limits(case, t, near):
    tolerance, exact = case.tolerance, case.exact
    for name in ("sf", "cdf", "pdf", "cumulative_hazard"):
        expected = float(getattr(exact, name)(mp.mpf(near)))
        if t and name == "cumulative_hazard" and expected > 1000:
            expected = math.inf
        assert getattr(case.life, name)(t) == pytest.approx(expected, rel=tolerance, abs=0), name
    assert case.life.logsf(t) == -case.life.cumulative_hazard(t)
    assert not math.isnan(case.life.hazard(t))
    if not t:
        assert case.life.hazard(t) == pytest.approx(case.life.pdf(t) / case.life.sf(t), rel=tolerance, abs=0)


@pytest.mark.parametrize(
    "expression, limit",
    [
        ("Exponential(rate=0.3)", 0.3),
        ("Weibull(shape=0.5, scale=2)", 0),
        ("Weibull(shape=1, scale=2)", 0.5),
        ("Weibull(shape=3, scale=2)", math.inf),
        ("LinearExponential(a=0.8, b=0)", 0.8),
        ("ModifiedWeibull(alpha=1.6, beta=1.1, mu=0.95)", 1.6),
        ("Lindley(theta=0.7)", 0.7),
        ("Gamma(shape=0.3, scale=5)", 0.2),
        ("Lognormal(mu=0, sigma=1)", 0),
        ("LogLogistic(shape=3, scale=1)", 0),
        ("ExponentiatedWeibull(shape=1, scale=4, power=3)", 0.25),
        ("Gompertz(a=2, b=-0.5)", 0),
        ("Gompertz(a=2, b=0)", 2),
        ("Fixed(reliability=0.5)", 0),
        ("Mixture([Exponential(rate=1), Exponential(rate=3)], weights=[0.5, 0.5])", 1),
        ("System(series('a', parallel('b', 'c')), Exponential(rate=2))", 4),
        ("System(bridge(1, 2, 3, 4, 5), Exponential(rate=2))", 4),
        ("Standby([Exponential(rate=3), Exponential(rate=0.5)])", 0.5),
    ],
)
def test_hazard_at_infinity(expression, limit):
    assert build(expression).hazard(math.inf) == pytest.approx(limit, rel=1e-9, abs=0)


def test_whole_number_line_is_monotone_and_in_range(case):
    times = np.concatenate([[0, 5e-324], np.geomspace(1e-307, 1e308, 1500), [math.inf]])
    sf, cdf, pdf = case.life.sf(times), case.life.cdf(times), case.life.pdf(times)
    assert np.all((sf >= 0) & (sf <= 1) & (cdf >= 0) & (cdf <= 1) & (pdf >= 0))
    assert np.all(np.diff(sf) <= 1e-12 * sf[:-1])
    assert np.all(np.diff(cdf) >= -1e-12 * cdf[1:])
    assert_allclose(sf + cdf, 1, rtol=1e-14)


def test_fractiles_at_the_ends(case):
    life = case.life
    assert life.isf(1) == life.ppf(0) == 0
    assert life.isf(0) == life.ppf(1)
    if life.isf(0) < math.inf:
        assert case.exact.sf(mp.mpf(life.isf(0))) == 0 < case.exact.sf(mp.mpf(life.isf(0)) * (1 - 1e-10))


def test_array_conventions(case):
    life = case.life
    times = np.resize(case.times(np.array([0.01, 0.2, 0.4])), 6)
    for name in (*FUNCTIONS, "isf", "ppf"):
        function = getattr(life, name)
        x = np.linspace(0.1, 0.9, 6) if name in ("isf", "ppf") else times
        untouched = x.copy()
        scalars = [function(value) for value in x.tolist()]
        assert {
            type(value) for value in [*scalars, function(1), function(x[0]), function(np.array(x[0]))]
        } == {float}
        assert_array_equal(function(x), scalars, strict=True)
        assert_array_equal(function(x.tolist()), scalars, strict=True)
        assert_array_equal(function(x[::-2]), scalars[::-2], strict=True)
        assert_array_equal(function(x.reshape(2, 3).T), np.reshape(scalars, (2, 3)).T, strict=True)
        assert_array_equal(function(x.astype(">f8")), scalars, strict=True)
        assert_array_equal(function(x.astype("f4")), function(x.astype("f4").astype(float)), strict=True)
        assert_array_equal(function(range(2)), [function(0.0), function(1.0)], strict=True)
        assert function(np.empty((0, 3))).shape == (0, 3)
        assert_array_equal(x, untouched)
    series = pd.Series(times, index=list("abcdef"))
    pd.testing.assert_series_equal(life.sf(series), pd.Series(life.sf(times), index=series.index))


def test_given(case):
    tolerance, floor = case.tolerance, case.floor
    times = case.times(np.array([1e-3, 0.3]))
    for age in (times[0], times[-1]):
        remaining, exact = case.life.given(age=age), case.exact.given(age)
        for t in age * np.array([1e-12, 1e-5, 0.03]):
            if exact.sf(mp.mpf(t)) > floor:
                for name in ("sf", "cdf", "pdf"):
                    value, expected = getattr(remaining, name)(t), getattr(exact, name)(mp.mpf(t))
                    assert relative_error(value, expected, floor) <= tolerance, (name, age, t)


def test_random_lives_follow_the_law(case):
    life, size = case.life, 4000
    lives = life.rvs(size, rng=1)
    assert_array_equal(lives, life.rvs(size, rng=np.random.default_rng(1)), strict=True)
    assert life.rvs((2, 3), rng=1).shape == (2, 3)
    assert np.all(lives >= 0)
    for t in [0.0, *case.times(np.array([0.05, 0.2, 0.45]))]:
        p = float(case.exact.cdf(mp.mpf(t)))
        assert abs(np.mean(lives <= t) - p) <= 4.5 * math.sqrt(abs(p * (1 - p)) / size) + 1e-12


def test_copies_are_equal_and_give_the_same_bits(case):
    life, times = case.life, case.times(case.tails[-3:])
    for twin in (pickle.loads(pickle.dumps(life)), copy.deepcopy(life), eval(repr(life), dict(rows.NAMES))):
        assert twin == life
        assert hash(twin) == hash(life)
        assert_array_equal(twin.sf(times), life.sf(times))


def test_different_rows_are_unequal():
    assert len({case.life for case in CASES}) == len(CASES)


def test_is_immutable(case):
    for name in (*vars(case.life), "anything"):
        with pytest.raises(AttributeError):
            setattr(case.life, name, 1.0)
        with pytest.raises(AttributeError):
            delattr(case.life, name)


def test_threads_share_a_lifetime(case):
    life = eval(case.expression, dict(rows.NAMES))  # a new one, so that the threads race for any first use
    levels = np.linspace(0.01, 0.99, 50)
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: [*life.isf(levels), life.mttf()], range(3)))
    assert results == [[*case.life.isf(levels), case.life.mttf()]] * 3


@pytest.mark.parametrize("expression", rows.LAWS)
def test_bad_parameters_are_named(expression):
    law = build(expression)
    arguments = law._arguments()
    for name in arguments:
        may_be_negative = (type(law).__name__, name) in {("Lognormal", "mu"), ("Gompertz", "b")}
        for bad in [math.nan, math.inf, "1", [1.0], 1j, *([] if may_be_negative else [-1.0])]:
            with pytest.raises(ModelError, match=rf"{type(law).__name__}.*\b{name}\b"):
                type(law)(**{**arguments, name: bad})
    with pytest.raises(ModelError, match=type(law).__name__):
        type(law)()
    with pytest.raises(TypeError):
        type(law)(*arguments.values())


@pytest.mark.parametrize(
    "expression, words",
    [
        ("Exponential(rate=1, mean=1)", "rate.*mean"),
        ("Weibull(shape=0, scale=1)", "shape"),
        ("Weibull(shape=1, scale=0)", "scale"),
        ("Weibull(shape=1)", "scale"),
        ("Lindley(theta=1, alpha=0, beta=0)", "alpha|beta"),
        ("Lognormal(mu=0, sigma=0)", "sigma"),
        ("Uniform(low=2, high=2)", "high"),
        ("Fixed(reliability=1.5)", "reliability"),
        ("Fixed(reliability=0.5, unreliability=0.5)", "reliability.*unreliability"),
        ("Mixture([], weights=[])", "at least one"),
        ("Mixture([Rayleigh(scale=1)] * 2, weights=[0.5])", "2 laws but 1"),
        ("Mixture([Rayleigh(scale=1)] * 2, weights=[0.5, 0.6])", "sum"),
        ("Mixture([Rayleigh(scale=1)] * 2, weights=[-0.5, 1.5])", "weight"),
        ("Mixture([Rayleigh(scale=1), 3], weights=[0.5, 0.5])", r"laws\[1\]"),
        ("Rayleigh(scale=1).given(age=-1)", "age"),
        ("Rayleigh(scale=1).given(age=float('nan'))", "age"),
        ("Uniform(low=0, high=1).given(age=2)", "surviv"),
        ("Rayleigh(scale=1).moment(-1)", "order|n "),
        ("Rayleigh(scale=1).isf(1.5)", "0.*1"),
        ("Rayleigh(scale=1).ppf([0.5, -0.1])", "0.*1"),
        ("Rayleigh(scale=1).sf('soon')", "numbers"),
        ("Rayleigh(scale=1).sf([1j])", "numbers"),
        ("Rayleigh(scale=1).sf([1.0], workers=0)", "workers"),
        ("Rayleigh(scale=1).rvs(-1)", "size"),
    ],
)
def test_bad_input_is_named(expression, words):
    with pytest.raises(ModelError, match=words):
        build(expression)
