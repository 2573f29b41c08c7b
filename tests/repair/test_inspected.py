import math
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastrel as fr
from fastrel._kernels import core
from fastrel.lifetimes import unavailability as laws
from tests.oracles.inspection import chain, followed


def weibull(shape, scale, location=0):
    return lambda x: mp.exp(-((max(x - location, 0) / mp.mpf(scale)) ** shape))


def gamma(shape, rate):
    return lambda x: mp.gammainc(shape, rate * x, regularized=True)


def uniform(low, high):
    return lambda x: min(max((high - x) / mp.mpf(high - low), 0), 1)


def uniform_then_exponential(low, high, rate):
    def both(x):
        end = min(max(x, low), high)
        since = mp.exp(-rate * (x - end)) - mp.exp(-rate * (x - low)) if x > low else 0
        return uniform(low, high)(x) + since / mp.mpf(rate) / (high - low)

    return uniform(low, high), both


def answers(part, t):
    return [part.availability(t), part.unavailability(t), part.failure_frequency(t)]


def long_run(part, t):
    cum_hazard, _ = core.curve(part._handle, True).hazards(np.array(t, float), np.zeros(len(t)))
    return np.array(cum_hazard)


CASES = {
    "exponential": (fr.Exponential(rate=0.03), weibull(1, 1 / 0.03), None, None),
    "rare": (fr.Exponential(mean=1e16), weibull(1, 1e16), None, None),
    "wearing": (fr.Weibull(shape=2.5, scale=45), weibull(2.5, 45), None, None),
    "young": (fr.Weibull(shape=0.4, scale=45), weibull(0.4, 45), None, None),
    "steep": (fr.Weibull(shape=15, scale=95), weibull(15, 95), None, None),
    "long": (fr.Weibull(shape=1.5, scale=1e11), weibull(1.5, 1e11), None, None),
    "short": (fr.Weibull(shape=1.5, scale=0.6), weibull(1.5, 0.6), None, None),
    "located": (fr.Weibull(shape=0.7, scale=30, location=24), weibull(0.7, 30, 24), None, None),
    "bounded": (fr.Uniform(low=14, high=76), uniform(14, 76), None, None),
    "cured": (
        fr.Mixture([fr.Weibull(shape=2, scale=20), fr.Fixed(reliability=1)], [0.75, 0.25]),
        lambda x: 0.25 + 0.75 * weibull(2, 20)(x),
        None,
        None,
    ),
    "both exponential": (
        fr.Exponential(rate=0.125),
        gamma(1, 0.125),
        fr.Exponential(rate=0.125),
        (gamma(1, 0.125), gamma(2, 0.125)),
    ),
    "both gamma": (
        fr.Gamma(shape=5, scale=8),
        gamma(5, 0.125),
        fr.Gamma(shape=0.5, scale=8),
        (gamma(0.5, 0.125), gamma(5.5, 0.125)),
    ),
    "long repair": (
        fr.Exponential(rate=0.02),
        weibull(1, 50),
        fr.Uniform(low=2, high=26),
        uniform_then_exponential(2, 26, 0.02),
    ),
    "quick repair": (
        fr.Exponential(rate=1e-15),
        weibull(1, 1e15),
        fr.Uniform(low=1e-6, high=3e-6),
        uniform_then_exponential(1e-6, 3e-6, 1e-15),
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("first", "coverage"), [(10, 1), (0, 0.7), (33, 0.05)])
def test_it_agrees_with_following_the_ages(case, first, coverage):
    life, survival, repair, cycle = CASES[case]
    part = fr.Inspected(life, 10, repair, first, coverage)
    for t in (4.5, first + 10 + 2**-19, first + 30, 188.25 if "gamma" not in case else 78.25):
        up, down, frequency = map(float, followed(survival, t, 10, first, coverage, cycle))
        assert_allclose(answers(part, t)[:2], [up, down], rtol=1e-9 if repair else 1e-11, atol=1e-55)
        assert_allclose(part.failure_frequency(t), frequency, rtol=1e-9, atol=1e-55)


@pytest.mark.parametrize("case", sorted(set(CASES) - {"long", "young", "cured"}))
def test_it_tends_to_its_long_run_in_step(case):
    life, _, repair, _ = CASES[case]
    part, phases = fr.Inspected(life, 10, repair, 27, 0.8), np.array([0, 2.5, 7, 7.125, 29])
    late = 20000 if case == "steep" else 5000
    assert_allclose(-np.expm1(-long_run(part, phases)), part.unavailability(late + phases), rtol=1e-8)


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
@pytest.mark.parametrize("shape", [0.3, 1.7, 6])
@pytest.mark.parametrize("tests", [1e5, 1e12, 1e18])
def test_a_life_of_very_many_intervals(unit, shape, tests):
    """The sum of survival over the tests is the mean, half a term, and a series in Riemann's zeta."""
    with mp.workdps(50):
        up = tests * mp.gamma(1 + 1 / mp.mpf(shape))
        step = -(mp.mpf(tests) ** -shape)
        terms = (step**k / mp.factorial(k) * mp.zeta(-shape * k) for k in range(1, 20))
        idle = 0.5 + mp.fsum(terms)
    part = fr.Inspected(fr.Weibull(shape=shape, scale=tests * unit), unit)
    assert_allclose(part.unavailability(), float(idle / (up + idle)), rtol=1e-9)
    assert_allclose(part.failure_frequency(), float(1 / (up + idle) / unit), rtol=1e-9)


@pytest.mark.parametrize("power", [1.05, 2, 5])
def test_a_heavy_tail(power):
    part = fr.Inspected(fr.BurrXII(c=1, k=power, scale=30), 1, coverage=0.5)
    cycle, mean = 30**power * mp.zeta(power, 30) + 1, 30 / (power - 1)
    assert_allclose(part.unavailability(), float(1 - mean / cycle), rtol=1e-9)


def test_what_never_ends_takes_over_in_the_long_run():
    life, endless = fr.Weibull(shape=2, scale=5), fr.LogLogistic(shape=0.8, scale=3)
    assert fr.Inspected(endless, 1).unavailability() == 0
    assert fr.Inspected(CASES["cured"][0], 1).unavailability() == 0
    assert fr.Inspected(life, 1, endless).availability() == 0
    assert fr.Inspected(fr.Exponential(rate=0), 1).unavailability([3, math.inf]).tolist() == [0, 0]
    for never in ({"coverage": 0}, {"repair": fr.Exponential(rate=0)}):
        part = fr.Inspected(life, 1, **never)
        assert part.availability([7, math.inf]).tolist() == [life.sf(7), 0]


@pytest.mark.parametrize("case", ["wearing", "young", "located", "bounded", "both gamma", "long repair"])
def test_long_run_means_are_those_of_one_cycle(case):
    life, survival, repair, cycle = CASES[case]
    lasting = cycle[1] if cycle else survival
    tests = math.fsum(float(lasting(10.0 * m)) for m in range(150))
    if case in ("young", "located"):
        shape, scale, location = (0.4, 45, 0) if case == "young" else (0.7, 30, 24)
        tests = np.exp(-((np.maximum(10.0 * np.arange(100000) - location, 0) / scale) ** shape)).sum()
    length = 10 * (tests + 1 / 0.6 - 1)
    part = fr.Inspected(life, 10, repair, first=3, coverage=0.6)
    assert_allclose(
        answers(part, math.inf), np.array([life.mean(), length - life.mean(), 1]) / length, rtol=1e-9
    )


@pytest.mark.parametrize("case", ["young", "located", "bounded"])
def test_every_failure_is_found_or_still_hidden(case):
    life, survival, *_ = CASES[case]
    hidden = [float(followed(survival, t, 10, 3, 0.8)[1]) for t in range(3, 94, 10)]
    found = fr.Inspected(life, 10, first=3, coverage=0.8).expected_failures(93)
    assert_allclose(found, 0.8 * sum(hidden[:-1]) + hidden[-1], rtol=1e-9)


def test_corners_between_the_tests():
    young = [fr.Weibull(shape=0.5, scale=30, location=at) for at in (24, 37)]
    life = fr.Mixture([fr.Uniform(low=11, high=18.3), young[0]])
    assert_allclose(fr.Inspected(life, 10).mean_up_time(), life.mttf(), rtol=1e-9)
    with pytest.raises(fr.ModelError, match="infinite at several times between its tests"):
        fr.Inspected(fr.Mixture(young), 10).mean_up_time()


def test_a_life_far_shorter_than_its_repair_is_doubted():
    part = fr.Inspected(fr.Weibull(shape=2, scale=1e-6), 10, fr.Lognormal(mu=0, sigma=0.6))
    with pytest.warns(fr.AccuracyWarning, match="repair is far longer than its life"):
        part.availability()


def test_the_instant_of_a_test_is_before_it_despite_rounding():
    for life in (fr.Exponential(rate=1), fr.Weibull(shape=2, scale=1)):
        part = fr.Inspected(life, 0.3)
        assert_allclose(part.unavailability(3.0), part.unavailability(3 - 1e-12), rtol=1e-10)
        assert part.unavailability(3 + 1e-12) < 1e-11


def test_results_do_not_depend_on_the_calls_before():
    times = np.linspace(0, 3000, 700)
    make = lambda: fr.Inspected(fr.Weibull(shape=8, scale=300), 7, fr.Lognormal(mu=1, sigma=0.5))  # noqa: E731
    part = make()
    backwards = [part.unavailability(t) for t in times[::-50]]
    assert make().unavailability(times, workers=2)[::-50].tolist() == backwards


def test_an_exponential_life_settles_long_before_it_ends():
    part = fr.Inspected(fr.Exponential(rate=1e-9), 1, fr.Lognormal(mu=-2, sigma=0.5), coverage=0.9)
    assert_allclose(part.unavailability(1e7 + 0.5), -np.expm1(-long_run(part, [0.5]))[0], rtol=1e-12)


@pytest.mark.slow
def test_too_many_tests_are_refused():
    with pytest.raises(fr.ModelError, match="at most 131072 tests"):
        fr.Inspected(fr.Weibull(shape=2, scale=1e6), 1).unavailability(2e5)


def test_alone_it_is_its_life():
    life = fr.Weibull(shape=2, scale=5)
    part = fr.Inspected(life, 1, fr.Exponential(mean=0.1))
    assert part.sf(3) == life.sf(3)
    assert pickle.loads(pickle.dumps(part)).unavailability(3.5) == part.unavailability(3.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"interval": 0}, "interval must be positive"),
        ({"interval": math.inf}, "interval must be"),
        ({"first": -1}, "first must be finite and zero or more"),
        ({"coverage": 1.5}, "coverage must lie between 0 and 1"),
        ({"life": fr.Fixed(reliability=0)}, "life must last some time"),
        (
            {"repair": fr.Inspected(fr.Exponential(rate=1), 1)},
            "repair must be a lifetime that is not repaired",
        ),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(fr.ModelError, match=message):
        fr.Inspected(**{"life": fr.Exponential(rate=1), "interval": 1} | arguments)


# ---- The repaired laws of fault trees ----

GENERAL = {"rate": 0.01, "test_rate": 0.2, "repair_rate": 0.3, "interval": 10, "first_test": 27}
GENERAL |= {"gamma": 0, "duration": 1, "available": 1, "coverage": 0.6, "omega": 0.1}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rate": 1e-18, "test_rate": 1e-17, "omega": 0},
        {"rate": 20.0},
        {"coverage": 1e-9},
        {"repair_rate": 1e-9, "gamma": 0.3},
        {"rate": 0, "test_rate": 0},
        {"rate": 0, "coverage": 0},
    ],
)
def test_the_long_run_of_the_general_form(changes):
    given = GENERAL | changes
    cum_hazard = long_run(laws.Inspected(**given), [0, 5, 29.5])
    for t, found in zip([0, 5, 29.5], cum_hazard, strict=True):
        up, down = map(float, chain(1e14 + t, **given))
        assert_allclose([math.exp(-found), -math.expm1(-found)], [up, down], rtol=1e-12, atol=1e-55)


def test_the_questions_on_a_tree():
    glm = fr.System("a", laws.Repairable(gamma=0.2, failure_rate=1e-3, repair_rate=0.1))
    assert_allclose(answers(glm, math.inf), np.array([0.1, 1e-3, 1e-4]) / 0.101, rtol=1e-14)
    assert_allclose(answers(glm, 7), [glm.sf(7), glm.cdf(7), 1e-3 * glm.sf(7)], rtol=1e-14)
    tested = fr.System("a", laws.PeriodicTest(rate=0.01, interval=10, first_test=35))
    assert_allclose(tested.availability(), -math.expm1(-0.1) / 0.1, rtol=1e-12)
    assert_allclose(
        tested.mean_availability(55), -(math.expm1(-0.35) + 2 * math.expm1(-0.1)) / 0.55, rtol=1e-12
    )
    general = fr.System("a", laws.Inspected(**GENERAL))
    assert_allclose(general.failure_frequency([37.5, 39]), [0.2, 0.01] * general.sf([37.5, 39]), rtol=1e-14)
    with pytest.raises(fr.ModelError, match="needs a lifetime"):
        general.pdf(3)


@pytest.mark.parametrize("changes", [{"gamma": 0.1}, {"available": 0}])
def test_a_test_that_takes_the_part_down_leaves_no_frequency(changes):
    system = fr.System("a", laws.Inspected(**GENERAL | changes))
    assert 0 < system.unavailability() < 1
    with pytest.raises(fr.ModelError, match="a test can itself take a component down"):
        system.failure_frequency()
