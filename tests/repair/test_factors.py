"""Improvements of repaired parts, aref, and the study's tables."""

import math

import mpmath as mp
import numpy as np
import pytest

import fastrel as fr
from fastrel.lifetimes import Reduced
from fastrel.lifetimes.unavailability import Repairable as TreeLaw
from tests.repair.test_questions import INF, close, mean_hidden, pair, proofed, rate, unit

AGEING = fr.Repairable(fr.Weibull(shape=2, scale=100), rate(0.1))


def test_spares_are_more_units():
    assert fr.Hot(2).apply(unit(1, 2)) == unit(1, 2, units=3)
    assert fr.Cold().apply(unit(1, 2, crews=1)) == unit(1, 2, units=2, standby="cold", crews=1)
    assert fr.Cold().apply(unit(1, 2, units=2, active=2)) == unit(1, 2, units=3, active=2, standby="cold")
    assert fr.Switched(0.9).apply(unit(1, 2)) == unit(1, 2, units=2, standby="cold", switch=0.9)
    assert fr.Warm(rate(0.5)).apply(unit(1, 2)) == unit(1, 2, units=2, standby=rate(0.5))
    assert unit(1, 2, units=2, crews=7).unavailability() == close(1 / 9)
    assert fr.Cold().apply(Reduced(unit(2, 2), 0.5)).unavailability() == close(1 / 13)
    assert fr.System("a", fr.Hot().apply(proofed(1e-14, 1))).unavailability() == close(1e-28 / 3)


@pytest.mark.parametrize(
    ("method", "part", "message"),
    [
        (fr.Cold(), unit(1, 2, units=2), "of one kind"),
        (fr.Switched(0.9), unit(1, 2, units=2, standby="cold"), "of one kind"),
        (fr.Switched(rate(1)), unit(1, 2), "not a lifetime"),
        (fr.Cold(), proofed(1, 2), "only Hot"),
        (fr.Cold(), AGEING, "exponential"),
        (fr.Reduce(0.5, on="repair"), rate(1), "repair"),
    ],
)
def test_methods_that_do_not_fit(method, part, message):
    with pytest.raises(fr.ModelError, match=f"component 'a'.*{message}"):
        fr.System("a", part).improve("a", method)


@pytest.mark.parametrize("on", ["hazard", "time", "rate", "repair"])
def test_a_factor_reaches_every_part_of_a_nested_plant(on):
    inner = pair(fr.parallel, unit(1, 2), unit(1, 2, units=2, standby="cold"))
    system = fr.System("inner", inner)
    expected = 1 / 5 * 1 / 41
    assert system.improve("inner", fr.Reduce(0.5, on)).unavailability() == close(expected)
    assert fr.aref(system, 1 - expected, "inner", on) == close(0.5, 1e-8)


def test_factors_keep_their_digits_at_either_end():
    system = fr.System(fr.parallel(1, 2, 3), unit(1e-5, 1))
    assert fr.aref(system, fr.System(fr.parallel(1, 2, 3), unit(1e-6, 1)), [1, 2, 3]) == close(0.1, 1e-9)
    assert fr.aref(fr.System("a", unit(1, 1e-15)), 4e-15, "a", "repair") == close(0.25, 1e-9)


@pytest.mark.parametrize("time", [0.5, INF])
def test_a_part_that_hardly_matters(time):
    parts = {"a": unit(1, 9), "b": unit(1e-20, 1), "c": unit(1, 4)}
    system = fr.System(fr.series("a", fr.parallel("b", "c")), parts)
    better = system.improve("c", fr.Reduce(0.3))
    assert fr.aref(system, better, "c", time=time) == close(0.3, 1e-9)
    ratio = better.laws["c"].unavailability(time) / parts["c"].unavailability(time)
    assert fr.aref(system, better, "b", time=time) == close(ratio, 1e-9)


def test_factors_that_do_not_exist():
    system = pair(fr.series, unit(1, 9), unit(1, 9))
    assert math.isnan(fr.aref(system, 0.95, "a"))
    assert [fr.aref(system, 0.9, "a"), fr.aref(system, 1, ["a", "b"])] == pytest.approx([0, 0], abs=1e-8)
    assert fr.aref(system, system, "a", time=[0, 1, INF]).tolist() == [1, 1, 1]
    assert fr.aref(system, 0.5, "a", time=0) == INF
    assert fr.aref(pair(fr.parallel, unit(1, 9), unit(1, 9)), 0.5, "a") == INF


def test_a_part_that_is_never_repaired():
    system = pair(fr.series, unit(1, 9), rate(0.01))
    assert fr.aref(system, 0.8, "b", time=[100, INF]) == close([math.log(0.9 / 0.8), 0], 1e-9)
    with pytest.raises(fr.ModelError, match="'b': on='repair' needs a part that is repaired"):
        fr.aref(system, 0.8, "b", "repair")


@pytest.mark.parametrize(("on", "factor"), [("hazard", 0.25), ("time", 0.5), ("scale", 2)])
def test_an_ageing_life_at_a_time(on, factor):
    longer = fr.Repairable(fr.Weibull(shape=2, scale=200), rate(0.1))
    found = fr.aref(fr.System("a", AGEING), longer, "a", on, time=[80, INF])
    assert found == close([factor] * 2, 1e-8)


def test_the_repaired_law_of_a_fault_tree():
    tree = fr.System("a", TreeLaw(gamma=0, failure_rate=1, repair_rate=3))
    assert [fr.aref(tree, 0.9, "a", on) for on in ("hazard", "repair")] == close([1 / 3] * 2, 1e-9)
    assert fr.Study(tree, methods=fr.Hot(), on="repair").aref().factor[0] == close(0.2, 1e-9)


def test_a_tested_part_is_weighed_by_when_it_matters():
    system = fr.System(fr.parallel("a", "b"), proofed(1e-3, 1))
    with mp.workdps(30):
        cubed = mp.quad(lambda s: -(mp.expm1(-1e-3 * s) ** 3), [0, 1])
        expected = mp.findroot(
            lambda x: mp.quad(lambda s: mp.expm1(-1e-3 * s) * mp.expm1(-1e-3 * x * s), [0, 1]) / cubed - 1,
            1e-3,
        )
    table = fr.Study(system, methods=fr.Hot()).aref()
    assert table.unavailability.to_numpy() == close([cubed] * 2)
    assert table.factor.to_numpy() == close([expected] * 2, 1e-9)


@pytest.mark.parametrize("time", [INF, [70, INF]])
@pytest.mark.parametrize("on", ["hazard", "repair"])
def test_a_study_agrees_with_its_designs_solved_whole(time, on):
    parts = {
        "a": unit(0.01, 0.1),
        "b": proofed(0.002, 30, repair=rate(1)),
        "c": proofed(0.004, 20, repair=rate(0.5), first=5),
        "d": unit(0.02, 0.1, units=2, crews=1),
        "e": proofed(0.001, 10 * math.pi, repair=rate(0.2)),
    }
    system, methods = fr.System(fr.bridge(*parts), parts), {"hot": fr.Hot(), "reduce 0.9": fr.Reduce(0.9)}
    study = fr.Study(
        system, ["a", "b", "e", ["c", "d"]], list(methods.values()), ["b", "e", ["a", "d"]], on=on
    )
    table = study.aref(time)
    assert set(table.status) == {"ok", "unreachable"}
    for row in table.itertuples():
        when = getattr(row, "time", INF)
        wanted = system.improve(row.improved.split("+"), methods[row.method]).unavailability(when)
        reduced = system.improve(row.reduced.split("+"), fr.Reduce(np.nan_to_num(row.factor), on))
        assert row.unavailability == close(wanted)
        if row.status == "ok":
            assert reduced.unavailability(when) == close(wanted, 1e-9)
        else:
            assert reduced.unavailability(when) > wanted
    assert fr.wide(table).shape == (3 * np.size(time), 8)
    assert fr.wide(study.availability(time)).size >= 9 * np.size(time)


def test_a_large_study_makes_no_design_whole(monkeypatch):
    ratios = np.linspace(1e-5, 1e-4, 60)
    parts = {f"p{i}": unit(x, 1) if i % 2 else proofed(x, 1) for i, x in enumerate(ratios)}
    study = fr.Study(fr.System(fr.series(*parts), parts), list(parts)[1::2] * 2)
    monkeypatch.delattr(fr.System, "_with_own_laws")
    x = np.tile(ratios[1::2], 2)
    assert study.aref().factor.to_numpy() == close(np.ravel([x / (1 + 2 * x), x / (2 + 2 * x)], "F"), 1e-9)
    up = (1 - mean_hidden(ratios[::2].sum())) / np.prod(1 + ratios[1::2])
    gains = np.ravel([(1 + 2 * x) / (1 + x), (1 + x) ** 2 / (1 + x + x * x / 2)], "F")
    assert study.availability().unavailability.to_numpy() == close(1 - up * np.append(1, gains))


def test_a_study_goes_on_past_a_design_that_cannot_be_computed():
    study = fr.Study(pair(fr.series, AGEING, unit(0.01, 0.1)))
    for question, column in ((study.availability, "availability"), (study.aref, "factor")):
        with pytest.warns(fr.ModelWarning, match="1 of 4 designs.*cold for a.*exponential") as caught:
            table = question().tail(4)
        assert len(caught) == 1
        assert table.status.tolist() == ["ok", "not_computable", "ok", "ok"]
        assert table[column].isna().tolist() == [False, True, False, False]


def test_the_tables_of_the_first_failure():
    system = fr.System(fr.parallel("a", "b"), unit(0.01, 0.1))
    assert fr.mref(system, 1150, ["a", "b"], "repair") == close(0.5, 1e-8)
    assert fr.sref(system, system.improve("a", fr.Reduce(0.4)), "a", [0.1, 0.9]) == close([0.4, 0.4], 1e-8)
    study = fr.Study(system, "a", [fr.Reduce(0.5), fr.MinimalRepair(), fr.Hot()], levels=0.5)
    with pytest.warns(fr.ModelWarning, match="minimal_repair for a"):
        means, factors, survival = study.mttf(), study.mref(), study.survival(100)
        assert study.sref().factor[0] == close(0.5, 1e-8)
        assert study.crossings().empty
    assert means.mttf[[0, 2, 3]].to_numpy() == close([650, math.nan, 4683 + 1 / 3])
    assert survival.survival.isna().tolist() == [False, False, True, False]
    assert factors.status.tolist() == ["ok", "not_computable", "ok"]
    with pytest.raises(fr.ModelError, match="aref"):
        fr.factor_surface(system, 700, ["a", "b"])


def test_a_target_at_a_time_that_an_instant_repair_of_a_tested_part_misses():
    def up(factor):
        repair, kept = 1 / (100 * factor), mp.exp(-1)
        return kept * mp.exp(-0.99) + (1 - kept) * (mp.exp(-0.99) - mp.exp(-99 * repair)) / (
            1 - 0.01 / repair
        )

    assert up(1e-9) < 0.4
    system = fr.System("a", proofed(0.01, 100, repair=rate(0.01)))
    expected = mp.findroot(lambda factor: up(factor) - 0.4, 0.7)
    assert fr.aref(system, 0.4, reduce="a", on="repair", time=199) == close(expected, 1e-8)
