"""Means, counts and importance, against closed forms and mpmath."""

import math
import pickle

import mpmath as mp
import numpy as np
import pandas as pd
import pytest

import fastrel as fr
from fastrel.lifetimes import InSeries, Shifted
from fastrel.lifetimes.unavailability import PeriodicTest
from fastrel.lifetimes.unavailability import Repairable as TreeLaw
from fastrel.structure.blocks import negation
from tests.paths import DATA

INF = math.inf


def close(value, rel=1e-10):
    return pytest.approx(np.array(value, dtype=float), rel=rel, abs=0, nan_ok=True)


def rate(value):
    return fr.Exponential(rate=value)


def unit(failure, repair, **options):
    return fr.Repairable(rate(failure), rate(repair), **options)


def proofed(failure, interval, **options):
    return fr.Inspected(rate(failure), interval, **options)


def pair(structure, a, b, **options):
    return fr.System(structure("a", "b"), {"a": a, "b": b}, **options)


def mean_hidden(x):
    """The mean of 1 - exp(-s) over (0, x)."""
    with mp.workdps(60):
        return 1 + mp.expm1(-mp.mpf(x)) / x


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize("ratio", [1e-15, 1e-2, 1e15])
def test_one_unit_in_any_unit_of_time(scale, ratio):
    failure, repair = ratio / (1 + ratio) / scale, 1 / (1 + ratio) / scale
    part, times = unit(failure, repair), np.array([1e30, 1e-9, 3, 0.2, 1e9, 40])
    with mp.workdps(60):
        down = [ratio / (1 + mp.mpf(ratio)) * mean_hidden(t) for t in times]
        up = np.array([1 - each for each in down], dtype=float)
    assert part.mean_unavailability(times * scale) == close(down)
    assert part.mean_availability(times * scale) == close(up)
    assert part.expected_failures(times * scale) == close(up * (failure * scale) * times)
    assert [part.mean_up_time(), part.mean_down_time()] == close([1 / failure, 1 / repair])


def test_arrays_keep_their_shape_and_may_hold_any_time():
    part, times = unit(1, 3), [[-1, 0], [INF, math.nan]]
    assert part.unavailability(times) == close([[0, 0], [0.25, math.nan]])
    assert part.mean_availability(times) == close([[1, 1], [0.75, math.nan]])
    assert part.failure_frequency(times) == close([[0, 1], [0.75, math.nan]])
    assert part.expected_failures(times) == close([[0, 0], [INF, math.nan]])
    assert part.mean_availability(pd.Series([1, 2], index=["x", "y"])).index.tolist() == ["x", "y"]
    assert part.expected_failures([]).shape == (0,)
    many = np.append(np.linspace(0, 2, 300_000), INF)
    assert np.array_equal(part.availability(many, workers=1), part.availability(many, workers=2))


def test_a_system_without_repairs():
    system = pair(fr.series, fr.Weibull(shape=2, scale=1), fr.Fixed(reliability=0.75))
    assert system.mean_availability([2, INF]) == close([0.75 * math.sqrt(math.pi) * math.erf(2) / 4, 0])
    assert system.expected_failures([0, 1, INF]) == close([0.25, 1 - 0.75 / math.e, 1])
    narrow = fr.System("a", fr.Lognormal(mu=0, sigma=1e-4))
    assert narrow.expected_failures(1e6) == close(1)
    assert fr.System("a", fr.Fixed(reliability=0)).mean_unavailability(5) == 1


def test_failures_end_with_a_part_that_is_never_repaired():
    system = pair(fr.series, unit(1, 3), rate(0.01))
    uptime = 0.75 / 0.01 + 0.25 / 4.01
    assert system.expected_failures([1e9, INF]) == close([1.01 * uptime] * 2)
    assert system.mean_availability(1e9) == close(uptime / 1e9)
    endless = pair(fr.series, unit(1, 3), fr.LogLogistic(shape=0.5, scale=1))
    assert (endless.failure_frequency(), endless.expected_failures(INF)) == (0, INF)
    assert fr.Repairable(fr.LogLogistic(shape=0.5, scale=1), rate(10)).expected_failures(INF) == INF
    slow = pair(fr.series, unit(1, 3), fr.Weibull(shape=0.1, scale=1))
    assert slow.expected_failures(INF) == close(0.75 * math.factorial(10), 1e-6)


@pytest.mark.slow
def test_failures_end_with_a_unit_that_lasts_for_ever():
    cured = fr.Mixture([rate(1), fr.Fixed(reliability=1)], weights=[0.75, 0.25])
    assert fr.Repairable(cured, rate(3)).expected_failures(INF) == close(3, 1e-9)


@pytest.mark.parametrize("sigma", [0.003, 1e-4])
def test_failures_in_narrow_peaks_are_all_counted(sigma):
    lamp = fr.Repairable(fr.Lognormal(mu=0, sigma=sigma), fr.Fixed(reliability=0))
    assert lamp.expected_failures([1.5, 2.2, 20.5]) == close([1, 2, 20], 1e-8)


@pytest.mark.parametrize("interval", [8760, 0.1])
def test_any_number_of_periods(interval):
    part = fr.System(fr.parallel("a", "b"), proofed(1e-7 / interval, interval))
    periods = np.array([1e9 + 0.5, 0.25, 3, 7.5])
    with mp.workdps(40):
        whole, rest = np.divmod(periods, 1)
        area = [mp.quad(lambda s: mp.expm1(-1e-7 * s) ** 2, [0, x]) for x in (1, *rest)]
    assert part.mean_unavailability(periods * interval) == close((whole * area[0] + area[1:]) / periods)


@pytest.mark.parametrize("interval", [1, 0.3])
def test_a_slow_part_beside_a_billion_tests(interval):
    system, count = pair(fr.series, proofed(0.1 / interval, interval), rate(1e-9 / interval)), 2 * 10**9
    up = math.expm1(-0.1 - 1e-9) / -(0.1 + 1e-9) * math.expm1(-2) / math.expm1(-1e-9)
    assert system.mean_availability(count * interval) == close(up / count)
    assert system.expected_failures([count * interval, INF]) == close(
        up * (0.1 + 1e-9) / np.array([1, -math.expm1(-2)])
    )


def test_a_repair_far_shorter_than_the_interval_counts():
    instant, short = (proofed(1e-9, 1, repair=law).unavailability() for law in (None, rate(1e9)))
    assert short - instant == close(1e-9 * 1e-9, 1e-3)  # the failures, times the length of a repair


def test_an_infinite_density_after_each_test():
    part = fr.Inspected(fr.Weibull(shape=0.5, scale=0.2), 0.1)
    tests_per_life = math.fsum(math.exp(-math.sqrt(k / 2)) for k in range(5000))
    assert part.failure_frequency() == close(1 / (0.1 * tests_per_life), 1e-9)
    assert part.mean_up_time() == close(0.4, 1e-9)


@pytest.mark.parametrize(("long", "short", "period"), [(8760, 168, 61320), (0.3, 0.1, 0.3), (0.7, 0.3, 2.1)])
def test_the_long_run_of_unlike_intervals(long, short, period):
    system = pair(fr.parallel, proofed(1e-14 / long, long), proofed(1e-14 / short, short))
    teeth = round(period / long) * round(period / short)  # two sawteeth have the covariance 1 / (12 teeth)
    assert system.unavailability() == close(1e-28 * (1 / 4 + 1 / (12 * teeth)))


def test_intervals_without_a_common_period_drift_through_all_phases():
    parts = {"a": proofed(1e-14, 1), "b": proofed(1e-14, 1), "c": proofed(0.5, math.pi)}
    system = fr.System(fr.parallel(*parts), parts)
    expected = 1e-28 / 3 * mean_hidden(math.pi / 2)
    assert system.unavailability([INF]) == close([expected])
    assert system.mean_unavailability(1e12) == close(expected)
    assert system.importance(INF).birnbaum[2] == close(1e-28 / 3)
    with pytest.raises(fr.ModelError, match="too long to average over"):
        fr.System(fr.parallel(*"abcd"), parts | {"d": parts["c"]}).unavailability()


def test_intervals_whose_common_period_is_too_long_give_a_warning():
    parts = {name: proofed(1e-9, interval) for name, interval in zip("abc", (1009, 2003, 3001), strict=True)}
    with pytest.warns(fr.AccuracyWarning, match="common period is too long"):
        value = fr.System(fr.parallel(*parts), parts).unavailability()
    assert value == close(math.prod(mean_hidden(1e-9 * part.interval) for part in parts.values()), 1e-6)


def test_a_day_a_week_a_month_and_a_year_give_a_warned_average():
    parts = {
        name: proofed(1e-14 / hours, hours) for name, hours in zip("abcd", (24, 168, 730, 8766), strict=True)
    }
    with pytest.warns(fr.AccuracyWarning, match="common period is too long"):
        value = fr.System(fr.parallel(*parts), parts).unavailability()
    assert value == close(1e-56 * (1 / 4 + 1 / (12 * 7)) / 4, 1e-3)


@pytest.mark.parametrize("shift", [-2.5, 7.25])
def test_the_laws_of_fault_trees_on_other_clocks(shift):
    law = PeriodicTest(rate=1e-14, interval=1, first_test=1)
    rare = fr.Mixture([Shifted(law, shift), fr.Fixed(reliability=1)], weights=[0.25, 0.75])
    lag = shift % 1
    assert pair(fr.parallel, law, rare).unavailability() == close(0.25e-28 * (1 / 3 - lag * (1 - lag) / 2))
    repaired = fr.System("a", Shifted(TreeLaw(gamma=0, failure_rate=1, repair_rate=3), abs(shift)))
    assert repaired.expected_failures(abs(shift) + 100) == close(75 + 1 / 16)


def test_a_structure_that_is_not_coherent_has_no_frequency():
    system = fr.System(fr.series("a", negation("b")), unit(1, 3))
    assert system.availability() == close(0.75 * 0.25)
    assert system.importance(INF).barlow_proschan.isna().all()
    for question in (system.failure_frequency, system.mean_up_time, lambda: system.expected_failures(1)):
        with pytest.raises(fr.ModelError, match="not coherent"):
            question()


@pytest.mark.parametrize("t", [0.3, INF])
def test_importance_is_on_unavailability(t):
    parts = {"a": unit(1, 30), "b": unit(2, 5), "c": unit(3, 4)}
    table = fr.System(fr.series("a", fr.parallel("b", "c")), parts).importance(t)
    rates = np.array([[1, 30], [2, 5], [3, 4]])
    q = a, b, c = rates[:, 0] / rates.sum(axis=1) * -np.expm1(-rates.sum(axis=1) * t)
    birnbaum = np.array([1 - b * c, (1 - a) * c, (1 - a) * b])
    risk, caused = a + (1 - a) * b * c, birnbaum * (1 - q) * rates[:, 0]
    assert table.birnbaum.to_numpy() == close(birnbaum)
    assert table.fussell_vesely.to_numpy() == close(np.array([a, b * c, b * c]) / risk)
    assert table.rrw.to_numpy() == close(risk / (risk - birnbaum * q))
    assert table.barlow_proschan.to_numpy() == close(caused / caused.sum())


def test_importance_averages_over_the_period_before_it_divides():
    table = pair(fr.parallel, proofed(1e-14, 1), proofed(3e-14, 1, first=0.5)).importance(INF)
    risk = 3e-28 * 5 / 24
    assert table.birnbaum.to_numpy() == close([1.5e-14, 0.5e-14])
    assert table.improvement_potential.to_numpy() == close([risk, risk])
    assert table.raw.to_numpy() == close([1.5e-14 / risk, 0.5e-14 / risk])
    assert table.barlow_proschan.to_numpy() == close([0.5, 0.5])


@pytest.mark.parametrize("quantity", [3, 10**9])
def test_a_quantity_is_so_many_parts_in_series(quantity):
    line = fr.System("a", InSeries(unit(1 / quantity, 2), quantity))
    up = math.exp(-quantity * math.log1p(0.5 / quantity))
    assert [line.availability(), line.failure_frequency()] == close([up, up])
    assert fr.aref(line, math.exp(-quantity * math.log1p(0.125 / quantity)), "a", "repair") == close(
        0.25, 1e-8
    )


@pytest.mark.parametrize("make", [lambda r: unit(r, 0.1), lambda r: proofed(r, 100, repair=rate(0.1))])
def test_a_common_cause_is_repaired_as_its_members_are(make):
    shared = pair(fr.parallel, make(1e-3), make(1e-3), common_cause=fr.CommonCause(["a", "b"], beta=0.1))
    apart = fr.System(fr.series(fr.parallel(1, 2), 3), {1: make(9e-4), 2: make(9e-4), 3: make(1e-4)})
    assert shared.unavailability([150, INF]) == close(apart.unavailability([150, INF]))
    assert shared.importance(INF).raw.to_numpy() == close(apart.importance(INF).raw)
    with pytest.raises(fr.ModelError, match="depend on their laws"):
        shared.probability(0.9)


def test_the_spread_of_a_first_failure_in_a_vast_unit_of_time():
    plain, vast = (unit(1 / scale, 5 / scale, units=2).std() for scale in (1, 1e200))
    assert vast == close(plain * 1e200)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fr.Standby([rate(1), unit(1, 2)]), "more units"),
        (lambda: unit(1, 2).given(1), "the part's life"),
        (lambda: fr.MinimalRepair().apply(proofed(1, 2)), "the part's life"),
        (lambda: Shifted(unit(1, 2), -1), "repaired"),
        (lambda: fr.Repairable(rate(1), 24), r"such as Exponential\(mean=24\)"),
        (lambda: unit(1, 2, standby="warm"), "'hot', 'cold' or a lifetime"),
        (
            lambda: fr.System(
                fr.series(1, 2), unit(1, 2, units=2), common_cause=fr.CommonCause([1, 2], beta=1)
            ),
            "not a group",
        ),
        (
            lambda: pair(fr.parallel, unit(1, 2), fr.Repairable(fr.Rayleigh(scale=1), rate(1))).mttf(),
            "component 'b'.*exponential",
        ),
        (lambda: pair(fr.parallel, unit(1, 2), proofed(1, 2)).sf([1, 2]), "component 'b'.*inspected"),
    ],
)
def test_what_has_no_answer_is_refused_by_name(make, message):
    with pytest.raises(fr.ModelError, match=message):
        make()


def stored_plant():
    group = unit(0.01, 0.1, units=3, active=2, standby=rate(0.004), switch=0.9, crews=1)
    return pair(fr.series, group, proofed(1e-4, 1000, repair=rate(0.05), first=300, coverage=0.7))


def test_the_stored_pickle_opens():
    stored = pickle.loads((DATA / "format_1_repair.pickle").read_bytes())
    assert stored == stored_plant() == eval(repr(stored), vars(fr))
    assert stored.unavailability() == stored_plant().unavailability()
