"""The age of preventive replacement, against the root of its cost's slope in mpmath."""

import math

import pytest

import fastrel as fr
from tests.lifetimes.cases import build, build_exact
from tests.oracles.lifetimes import mp


def cost(exact, age, planned, failed, cuts=()):
    in_service = mp.quad(exact.sf, [0, *(cut for cut in cuts if cut < age), age])
    return (planned * exact.sf(age) + failed * exact.cdf(age)) / in_service, in_service


@pytest.mark.parametrize(
    ("expression", "planned", "failed"),
    [
        ("Weibull(shape=2.5, scale=1e-12)", 1, 5),
        ("Weibull(shape=1.3, scale=1e12)", 2, 3),
        ("Weibull(shape=3, scale=1)", 1e-12, 1),
        ("Gamma(shape=3, scale=10)", 1, 2),
        ("Lognormal(mu=7, sigma=0.5)", 1, 10),
        ("Uniform(low=0, high=5)", 1, 1.1),
        ("Mixture([Fixed(reliability=0), Weibull(shape=2, scale=1)], weights=[0.125, 0.875])", 1, 9),
    ],
)
def test_the_cost_is_level_there(expression, planned, failed):
    age, exact = (
        fr.replacement_age(build(expression), planned=planned, failed=failed),
        build_exact(expression),
    )
    with mp.workdps(30):
        slopes = [
            (failed - planned) * exact.hazard(t) - cost(exact, t, planned, failed)[0]
            for t in (mp.mpf(age) * (1 - 1e-9), mp.mpf(age) * (1 + 1e-9))
        ]
    assert slopes[0] < 0 < slopes[1]


@pytest.mark.parametrize(("failed", "near"), [(100, 1), (3, 10)])
def test_the_best_of_two_dips(failed, near):
    modes = [fr.Weibull(shape=30, scale=1), fr.Weibull(shape=30, scale=10)]
    age = fr.replacement_age(fr.Mixture(modes, weights=[0.2, 0.8]), planned=1, failed=failed)
    assert 0.7 * near < age < near


@pytest.mark.parametrize("shape", [0.5, 1])
def test_it_may_be_the_end_of_a_failure_free_period(shape):
    life = fr.Weibull(shape=shape, scale=1, location=10)
    assert fr.replacement_age(life, planned=1, failed=5) == pytest.approx(10, rel=1e-15)


@pytest.mark.parametrize(
    ("expression", "failed"),
    [
        ("Exponential(rate=3)", 1e9),
        ("Weibull(shape=0.8, scale=1)", 5),
        ("Weibull(shape=3, scale=1)", 1),
        ("Gamma(shape=2, scale=1)", 1.9),  # its hazard levels off too soon
        ("Lognormal(mu=0, sigma=1)", 10),  # its cost dips, but not as low as at infinity
        ("Gompertz(a=2, b=-0.5)", 5),
    ],
)
def test_none_pays(expression, failed):
    assert fr.replacement_age(build(expression), planned=1, failed=failed) == math.inf


@pytest.mark.parametrize("bad", [0, -1, math.inf, math.nan, "1"])
def test_a_bad_cost_is_named(bad):
    with pytest.raises(fr.ModelError, match="planned"):
        fr.replacement_age(fr.Rayleigh(scale=1), planned=bad, failed=5)
