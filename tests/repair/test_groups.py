"""Groups whose units share crews or wait as spares, against chains that follow each unit."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastrel as fr
from tests.oracles.chains import Chain
from tests.repair.markov_models import group, law

INF = math.inf


def answers(part, t):
    return np.array([part.availability(t), part.unavailability(t), part.failure_frequency(t)])


def assert_follows(pair, times, atol=0.0):
    chain = Chain(pair[1])
    expected = np.array([chain.at(t) for t in times], float).T
    assert_allclose(answers(pair[0], times), expected, rtol=1e-12, atol=atol)


@pytest.mark.parametrize(
    "plan",
    [
        {"units": 2, "crews": 1},
        {"units": 3, "active": 3, "crews": 2},
        {"units": 2, "waiting": 0, "switch": 0},
        {"units": 2, "switch": 0.7},
        {"units": 3, "active": 2, "waiting": 0.1, "switch": 0.8},
        {"units": 3, "waiting": 0, "switch": 0.9, "crews": 1},
        pytest.param({"units": 4, "active": 2, "waiting": 0.9, "switch": 0.6}, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_every_option(plan):
    assert_follows(group(0.3, 1.1, **plan), [0, 1e-30, 1e-3, 0.4, 2.9, INF])


@pytest.mark.parametrize(
    ("life", "repair"), [(1e-9, 1), (1, 1e-15), pytest.param(1e-10, 1e5, marks=pytest.mark.slow)]
)
def test_rates_far_apart_keep_the_digits_of_both_tails(life, repair):
    assert_follows(group(life, repair, units=2, waiting=0, crews=1), [1e-7, 3, 47.3, 1e9, 1e30])


@pytest.mark.parametrize("unit", [2.0**-900, 2.0**900])
def test_the_unit_of_time_does_not_matter(unit):
    times = np.array([1e-3, 0.7, 30, 1e5, INF])
    usual, scaled = (group(0.01 / u, 1 / u, units=3, waiting=0, switch=0.9)[0] for u in (1, unit))
    assert_allclose(answers(scaled, times * unit) * [[1], [1], [unit]], answers(usual, times), rtol=1e-12)


@pytest.mark.parametrize(
    ("life", "repair", "waiting"), [(0.5, 0, 0), (0, 1, 0.5), (0, 0, 0.5), (0, 1, 0), (0.5, INF, 0.2)]
)
def test_rates_of_zero_and_instant_repairs(life, repair, waiting):
    assert_follows(group(life, repair, units=2, waiting=waiting, switch=0.75), [0.5, 7, INF], atol=1e-29)


@pytest.mark.parametrize(("on", "life", "repair"), [("hazard", 0.1, 1), ("time", 0.1, 1), ("repair", 0.4, 4)])
def test_a_factor_leaves_the_laws_exponential(on, life, repair):
    system = fr.System("pumps", group(0.4, 1, units=2, crews=1)[0]).improve("pumps", fr.Reduce(0.25, on=on))
    assert_follows((system, group(life, repair, units=2, crews=1)[1]), [0.5, INF])


def test_instant_repairs_of_a_group_without_spares():
    assert answers(group(0.5, INF, units=3, active=3, crews=1)[0], 2.0).tolist() == [1, 0, 1.5]


def test_a_crew_that_is_never_needed_changes_nothing():
    """So units go on failing while the group is down, as independent ones do."""
    times = [0.1, 2, 50, INF]
    dependent = fr.Repairable(law(0.4), law(1), units=6, active=4, standby=fr.Weibull(shape=1, scale=2.5))
    assert_allclose(
        answers(dependent, times), answers(group(0.4, 1, units=6, active=4)[0], times), rtol=1e-12
    )


@pytest.mark.parametrize(("life", "active"), [(1e-5, 990), (1e-3, 500), (1, 3)])
def test_the_long_run_of_a_thousand_units(life, active):
    weights = [Fraction(1)]
    for failed in range(1000):
        weights.append(weights[-1] * (1000 - failed) / round(1 / life) / min(failed + 1, 2))
    up, down = sum(weights[: 1001 - active]), sum(weights[1001 - active :])
    part = group(life, 1, units=1000, active=active, crews=2)[0]
    assert_allclose(answers(part, INF)[:2], [float(up / (up + down)), float(down / (up + down))], rtol=1e-12)


def test_no_answer_depends_on_the_others_or_on_threads():
    def new():
        return group(1e-4, 1, units=9, active=4, waiting=1e-5, switch=0.99, crews=2)[0]

    times = np.geomspace(1e-3, 1e9, 61)
    together, shared = new().unavailability(times), new()
    assert_array_equal([new().unavailability(t) for t in times], together)
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(shared.unavailability, times[::-1])), together[::-1])


@pytest.mark.parametrize("name", ["life", "repair", "standby"])
def test_a_law_that_is_not_exponential_is_named(name):
    laws = {"life": law(1), "repair": law(2), "standby": law(3), name: fr.Weibull(shape=2, scale=1)}
    with pytest.raises(fr.ModelError, match=f"{name} must be exponential.*hot units with a crew each"):
        fr.Repairable(**laws, units=2)


def test_the_limit_on_states():
    assert group(1, 1, units=1023, crews=1)[0].units == 1023
    for plan in ({"units": 1024, "crews": 1}, {"units": 100_000, "active": 50_000, "switch": 0.5}):
        with pytest.raises(fr.ModelError, match=r"more than 1024 states \(the limit\)"):
            group(1, 1, **plan)
