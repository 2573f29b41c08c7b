"""One unit with any life and any repair, against sums of gamma laws and inverted Laplace transforms."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastrel as fr
from fastrel.lifetimes import Shifted
from tests.oracles.lifetimes import mp

AT_ONCE, NEVER = fr.Fixed(reliability=0), fr.Fixed(reliability=1)


def answers(part, t):
    return [part.unavailability(t), part.availability(t), part.failure_frequency(t)]


def delayed_gamma(shape, delay, scale):
    law = fr.Gamma(shape=shape, scale=scale)
    return Shifted(law, delay * scale) if delay else law


def by_gamma_sums(life, repair, t):
    """Each is a shape and a delay, with a scale of 1. So is the time of every failure and repair."""
    down = frequency = mp.zero
    for cycle in range(10_000):
        shape, delay = (cycle * (mp.mpf(a) + b) + a for a, b in zip(life, repair, strict=True))
        if t <= delay or (failed := mp.gammainc(shape, 0, t - delay, regularized=True)) < 1e-30 * down:
            return [float(down), float(1 - down), float(frequency)]
        mended = mp.gammainc(shape + repair[0], 0, max(t - delay - repair[1], 0), regularized=True)
        down += failed - mended
        frequency += (t - delay) ** (shape - 1) * mp.exp(delay - t) / mp.gamma(shape)
    raise AssertionError("the sum does not end")


@pytest.mark.parametrize("scale", [1, *(pytest.param(2.0**n, marks=pytest.mark.slow) for n in (-40, 40))])
@pytest.mark.parametrize(
    ("life", "repair", "times"),
    [
        ((2.5, 0), (0.5, 0), [1e-40, 1e-6, 0.01, 1, 7, 30]),
        ((0.2, 0), (0.1, 0), [1e-100, 1e-20, 1e-3, 0.5, 12]),
        ((0.5, 0), (12, 0), [1e-9, 2, 14, 60]),
        ((60, 0), (3, 0), [1, 30, 60, 95, 126, 700]),
        ((0.5, 2), (1.5, 0), [1, 2 + 2.0**-30, 2.5, 4.001, 6.5, 25]),
        ((0.4, 1), (0.4, 0.25), [1.125, 1.25 + 2.0**-20, 2.25 + 2.0**-20, 2.6, 3.51, 9]),
        ((3, 0), (2, 5), [0.01, 4, 5.001, 11, 40]),
    ],
)
def test_gamma_laws_of_one_scale(life, repair, times, scale):
    part = fr.Repairable(delayed_gamma(*life, scale), delayed_gamma(*repair, scale))
    expected = np.transpose([by_gamma_sums(life, repair, mp.mpf(t)) for t in times])
    assert_allclose(answers(part, np.array(times) * scale), expected / [[1], [1], [scale]], rtol=1e-8)


def gamma(shape, scale):
    return fr.Gamma(shape=shape, scale=scale), lambda s: (1 + s * scale) ** -mp.mpf(shape)


def mixed(weight, first, second):
    law = fr.Mixture([first[0], second[0]], weights=[weight, 1 - weight])
    return law, lambda s: weight * first[1](s) + (1 - mp.mpf(weight)) * second[1](s)


INSTANT, ENDLESS = (AT_ONCE, lambda s: 1), (NEVER, lambda s: 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("life", "repair", "times"),
    [
        (gamma(1.5, 1e15), gamma(2, 0.5), [1e-3, 1, 1e6, 1e15, 8e15]),
        (gamma(2, 1), gamma(1.5, 1e15), [0.1, 10, 1e14, 4e15]),
        (gamma(1, 100), gamma(3, 1), [0.01, 3, 50]),
        (gamma(0.7, 5), INSTANT, [1e-8, 3, 100]),
        (mixed(0.999, gamma(2, 1), gamma(2, 1e5)), gamma(2, 0.1), [1, 100, 1e4, 1e6]),
        (gamma(2, 10), mixed(0.75, INSTANT, gamma(1.5, 2)), [0.1, 10, 80]),
        (mixed(0.25, INSTANT, gamma(2, 10)), gamma(1.5, 2), [0.01, 1, 10, 80]),
        (mixed(0.125, ENDLESS, gamma(2, 10)), gamma(1.5, 2), [1, 50, 400]),
        (gamma(2, 10), mixed(0.125, ENDLESS, gamma(1.5, 2)), [1, 50, 400]),
    ],
    ids=[
        *("quick repair", "slow repair", "exponential life", "renewal function", "two scales"),
        *("some repairs take no time", "dead on arrival", "some never fail", "some are never repaired"),
    ],
)
def test_laws_with_a_transform(life, repair, times):
    (first, f), (second, g) = life, repair

    def failures(s):
        return f(s) / (1 - f(s) * g(s))

    transforms = [
        lambda s: failures(s) * (1 - g(s)) / s,
        lambda s: (1 - f(s)) / s / (1 - f(s) * g(s)),
        lambda s: failures(s) - first.cdf(0),
    ]
    with mp.workdps(45):
        expected = [[float(mp.invertlaplace(each, t)) for t in times] for each in transforms]
    assert_allclose(answers(fr.Repairable(first, second), times), expected, rtol=1e-8, atol=1e-40)


def test_bounded_laws_leave_gaps():
    part = fr.Repairable(fr.Uniform(low=9, high=11), fr.Uniform(low=1, high=2))
    assert_array_equal(part.unavailability([0, 8.9, 13.1, 18.9]), 0)
    assert_allclose(part.unavailability([9.5, 10.5, 12.5]), [0.25, 0.6875, 0.0625], rtol=1e-8)


@pytest.mark.parametrize(
    ("life", "repair", "share"),
    [
        (
            fr.Weibull(shape=12, scale=1),
            fr.Uniform(low=0.01, high=0.02),
            0.015 / (0.015 + math.gamma(13 / 12)),
        ),
        (fr.Lognormal(mu=0, sigma=2), fr.Lognormal(mu=-3, sigma=1), 1 / (1 + math.exp(4.5))),
    ],
)
def test_it_settles(life, repair, share):
    assert_allclose(fr.Repairable(life, repair).unavailability([1e9, 1e300, math.inf]), share, rtol=1e-8)


def test_long_runs_without_a_mean():
    ordinary, heavy = fr.Weibull(shape=2, scale=1), fr.LogLogistic(shape=0.8, scale=1)
    half = fr.Mixture([NEVER, ordinary])
    pairs = [(heavy, ordinary), (ordinary, heavy), (half, half), (heavy, half), (ordinary, NEVER)]
    assert_allclose([fr.Repairable(*pair).availability() for pair in pairs], [1, 0, 2 / 3, 0, 0], rtol=1e-14)
    with pytest.raises(fr.ModelError, match="infinite means"):
        fr.Repairable(heavy, heavy).availability()


def test_a_deep_valley_is_doubted():
    part = fr.Repairable(fr.Lognormal(mu=0, sigma=0.02), fr.Lognormal(mu=-5, sigma=0.2))
    with pytest.warns(fr.AccuracyWarning, match="far below"):
        part.unavailability(2.5)


def test_no_answer_depends_on_earlier_calls():
    def new():
        return fr.Repairable(fr.Weibull(shape=3, scale=1), fr.Lognormal(mu=-3, sigma=0.5))

    times, shared = np.linspace(0, 40, 60), new()
    with ThreadPoolExecutor(3) as pool:
        assert_array_equal(
            list(pool.map(shared.unavailability, times)), new().unavailability(times[::-1])[::-1]
        )


def test_a_repair_of_all_but_fixed_length():
    part = fr.Repairable(fr.Exponential(rate=1e-3), fr.Lognormal(mu=2, sigma=1e-6))
    length, past = math.exp(2), 10 - math.exp(2)
    expected = [
        -math.expm1(-5e-3),
        -math.expm1(-0.01) - 1e-3 * past * math.exp(-1e-3 * past),
        1 / (1 + 1000 / length),
    ]
    assert_allclose(part.unavailability([5, 10, 1e3]), expected, rtol=1e-8)


@pytest.mark.parametrize(
    "repair", [fr.Fixed(reliability=0.1), fr.Mixture([NEVER, fr.Rayleigh(scale=1)], weights=[0.1, 0.9])]
)
def test_failures_end_with_a_repair_that_does_not(repair):
    assert fr.Repairable(fr.Exponential(rate=0.01), repair).expected_failures(math.inf) == pytest.approx(
        10, rel=1e-8
    )
