"""Each draw or scenario is the study that one would build from its numbers, whichever way it is solved."""

import math

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import fastrel as fr
from fastrel.batch.block import Block
from fastrel.lifetimes import InSeries, Reduced, Shifted
from fastrel.lifetimes.unavailability import PeriodicTest

E, W = fr.Exponential, fr.Weibull
CHEN = fr.define_law(cumulative_hazard="k*(exp(t^b) - 1)")
SPARES = [fr.Hot(2), fr.Cold(), fr.Switched(0.9), fr.MinimalRepair(), fr.Reduce(0.5, on="time")]


def beside(law, **arguments):
    system = fr.System(
        fr.series("a", fr.parallel("b", "c")), {"a": law, "b": E(rate=1), "c": W(shape=2, scale=1)}
    )
    return fr.Study(
        system, **{"improve": [["a"], ["a", "b"]], "methods": SPARES, "levels": [0.3, 0.9]} | arguments
    )


def grouped(law, **group):
    cause = fr.CommonCause(["a", "b", "c"], **group)
    system = fr.System(fr.k_of_n(2, *"abc"), law, common_cause=cause)
    return fr.Study(system, improve=["a"], methods=[fr.Hot(), fr.Reduce(0.5)], levels=0.5)


def in_series(*laws, **arguments):
    return fr.Study(fr.System(fr.series(*range(len(laws))), dict(enumerate(laws))), levels=0.5, **arguments)


def repaired(life, repair, **group):
    return fr.Repairable(life, E(mean=repair), **group)


def members(parameter):
    return tuple(f"{name}.{parameter}" for name in "abc")


LIVES = ("mttf", "fractiles", "survival", "sref", "mref")
REPAIRS = ("availability", "aref", "mttf", "mref")
# The study of x and y, which lie between 0.5 and 1; the paths that each sets; and the tables to compare.
CASES = {
    "rate": (lambda x, y: beside(E(rate=x)), ["a.rate"], LIVES),
    "mean": (lambda x, y: beside(E(mean=x), reduce=[["b"], ["a"], ["a", "c"]]), ["a.mean"], LIVES),
    "scale": (lambda x, y: beside(fr.Gamma(shape=2, scale=x), on="time"), ["a.scale"], LIVES),
    "located": (lambda x, y: beside(W(shape=2, scale=x, location=0.25)), ["a.scale"], LIVES),
    "shape": (
        lambda x, y: beside(W(shape=x, scale=y), improve=["a"], on="scale"),
        ["a.shape", "a.scale"],
        LIVES,
    ),
    "mu": (lambda x, y: beside(fr.Lognormal(mu=x, sigma=1)), ["a.mu"], LIVES),
    "formula": (lambda x, y: beside(CHEN(k=x, b=y), methods=fr.Hot()), ["a.k", "a.b"], LIVES),
    "group": (lambda x, y: beside(fr.Standby([E(rate=x)] * 2, switch=0.8)), ["a.rate"], LIVES),
    "switch": (lambda x, y: beside(fr.Standby([E(rate=x)] * 2, switch=y)), ["a.rate", "a.switch"], ["mref"]),
    "one unit": (lambda x, y: beside(fr.Standby([E(rate=x), E(rate=0.75)])), ["a.units[0].rate"], ["mref"]),
    "warm": (lambda x, y: beside(E(rate=x), methods=fr.Warm(E(rate=0.2))), ["a.rate"], ["mref"]),
    "mixture": (lambda x, y: beside(fr.Mixture([E(rate=x), E(rate=3)])), ["a.laws[0].rate"], LIVES),
    "reduced": (lambda x, y: beside(Reduced(E(rate=x), y)), ["a.of.rate", "a.factor"], LIVES),
    "shifted": (lambda x, y: beside(Shifted(E(rate=x), y), methods=fr.Hot()), ["a.of.rate", "a.by"], LIVES),
    "inner": (lambda x, y: beside(in_series(E(rate=x), E(rate=1)).system), ["a.0.rate"], LIVES),
    "quantity": (lambda x, y: beside(InSeries(W(shape=2, scale=x), 3)), ["a.scale"], LIVES),
    "list": (
        lambda x, y: in_series(InSeries(E(mean=x), 3), E(rate=y), E(rate=0), E(rate=1e-9), E(rate=1e-4)),
        ["0.mean", "1.rate"],
        LIVES,
    ),
    "sets": (
        lambda x, y: in_series(E(rate=x), E(rate=y), E(rate=0.1), improve=fr.subsets([0, 1, 2]), on="mean"),
        ["0.rate", "1.rate"],
        ["sref", "mref"],
    ),
    "large": (lambda x, y: in_series(E(rate=x), *[E(rate=0.1)] * 49), ["0.rate"], ["mref"]),
    "demand": (lambda x, y: beside(fr.Fixed(reliability=x)), ["a.reliability"], ["survival", "mttf"]),
    "causes": (lambda x, y: grouped(W(shape=2, scale=x), mgl=[0.1, 0.3]), [members("scale")], LIVES),
    "demands": (
        lambda x, y: grouped(fr.Fixed(reliability=x), beta=0.1),
        [members("reliability")],
        ["survival"],
    ),
    "tested": (
        lambda x, y: in_series(PeriodicTest(rate=x, interval=y, first_test=0.1), methods=fr.Hot()),
        ["0.rate", "0.interval"],
        ["survival", "availability", "aref"],
    ),
    "repaired": (
        lambda x, y: in_series(repaired(E(rate=x), y), repaired(E(rate=1), 0.1)),
        ["0.life.rate", "0.repair.mean"],
        REPAIRS,
    ),
    "waiting": (
        lambda x, y: in_series(
            repaired(E(rate=x), 0.1, units=2, standby=E(rate=0.75), switch=y), methods=fr.Reduce(0.5)
        ),
        ["0.life.rate", "0.switch"],
        REPAIRS,
    ),
    "repaired causes": (
        lambda x, y: grouped(Reduced(repaired(E(rate=x), 0.1), y), beta=0.1),
        [members("of.life.rate"), members("factor")],
        ["availability", "aref"],
    ),
    "inspected": (
        lambda x, y: in_series(fr.Inspected(E(rate=x), y), methods=[fr.Hot(), fr.Reduce(0.5)]),
        ["0.life.rate", "0.interval"],
        ["availability", "aref"],
    ),
}
each_case = pytest.mark.parametrize(("build", "keys", "tables"), CASES.values(), ids=CASES)


def by_hand(build, numbers, table, times):
    studies = (build(x, y) for x, y in numbers)
    return pd.concat([getattr(study, table)(*times) for study in studies], ignore_index=True)


def paths_of(key):
    return key if isinstance(key, tuple) else (key,)


def times_of(table):
    return [[0.0, 0.5, 2.0]] if table == "survival" else []


@each_case
def test_a_draw_is_its_own_study(build, keys, tables):
    spread = fr.propagate(build(0.75, 0.75), dict.fromkeys(keys, stats.uniform(0.5, 0.5)), n=5, rng=1)
    numbers = spread.draws()[[paths_of(key)[0] for key in (keys[0], keys[-1])]].to_numpy()
    for table in tables:
        found, expected = (
            spread.draws(table, *times_of(table)),
            by_hand(build, numbers, table, times_of(table)),
        )
        shared = found.columns.drop("draw")
        slack = {"atol": 1e-8, "rtol": 1e-8} if "factor" in found else {"atol": 0, "rtol": 1e-9}
        assert_frame_equal(found[shared], expected[shared], **slack)


@each_case
def test_a_scenario_has_the_bits_of_its_own_study(build, keys, tables):
    numbers = np.array([[0.6, 0.9], [0.75, 0.75], [1, 0.5], [0.9, 0.7], [0.55, 1], [0.8, 0.6]])
    scenarios = {path: numbers[:, i] for i, key in enumerate(keys) for path in paths_of(key)}
    for table in tables:
        found = fr.sweep(build(0.75, 0.75), scenarios, table, 1, times=(times_of(table) or [None])[0])
        expected = by_hand(build, numbers, table, times_of(table))
        assert_frame_equal(found.drop(columns="scenario"), expected, check_exact=True)


@pytest.mark.parametrize("case", ["rate", "shape", "formula", "causes", "demands", "repaired", "inner"])
def test_plain_draws_never_leave_the_core(case, monkeypatch):
    build, keys, tables = CASES[case]
    monkeypatch.setattr(Block, "whole", lambda *_: pytest.fail("a draw was solved in Python"))
    spread = fr.propagate(build(0.75, 0.75), dict.fromkeys(keys, stats.uniform(0.5, 0.5)), n=4, rng=1)
    assert all(len(spread.draws(table, *times_of(table))) for table in tables)


@pytest.mark.parametrize("reduce", [None, [0, 1]])
def test_designs_that_cannot_be_computed_leave_the_others_to_the_core(reduce, monkeypatch):
    def build(x, _):
        methods = [fr.Hot(), fr.Cold(), fr.Reduce(0.5)]
        parts = repaired(W(shape=2, scale=x), 0.1), repaired(E(rate=1), 0.1)
        return in_series(*parts, methods=methods, reduce=reduce)

    monkeypatch.setattr(Block, "whole", lambda *_: pytest.fail("a draw was solved in Python"))
    spread = fr.propagate(build(1, 1), {"0.scale": stats.uniform(0.5, 0.5)}, n=4, rng=1)
    for table in ("availability", "aref"):
        with pytest.warns(fr.ModelWarning, match="1 of 6 designs cannot be computed.* cold for 0"):
            expected = by_hand(build, [(x, x) for x in spread.draws()["0.scale"]], table, [])
        with pytest.warns(fr.ModelWarning, match="1 of 6 designs cannot be computed.* cold for 0"):
            found = spread.draws(table).drop(columns="draw")
        assert_frame_equal(found, expected[found.columns], rtol=1e-8)


def test_the_deepest_lifetime():
    law = E(rate=1)
    for _ in range(197):
        law = fr.System("x", law)
    study, path = fr.Study(law, methods=fr.Reduce(0.5)), "x." * 197 + "rate"
    assert fr.sweep(study, {path: [2]}, "aref", 1, times=1).factor.tolist() == pytest.approx([0.5])
    assert fr.propagate(study, {path: stats.uniform(1, 1)}, 2).mref()["mean"][0] == pytest.approx(0.5)


def test_a_group_whose_scale_is_drawn_is_convolved_once(monkeypatch):
    built, convolve = [], fr.Standby._convolve
    monkeypatch.setattr(fr.Standby, "_convolve", lambda x, spares: built.append(x) or convolve(x, spares))
    study = fr.Study(fr.System("a", W(shape=2, scale=1)), methods=fr.Cold())
    spread = fr.propagate(study, {"a.scale": stats.uniform(1, 1)}, n=64, rng=1)
    assert spread.mttf()["mean"][1] == pytest.approx(2 * 1.5 * math.gamma(1.5), rel=1e-3)
    assert len(built) == 1


@pytest.mark.parametrize("n", [2, 37, 1000])
def test_draws_in_the_lanes_of_a_vector(n):
    """Rates and probabilities in turn, in a vote, and so early that it fails with a chance near 1e-200."""
    laws = {i: E(rate=1) if i % 2 else fr.Fixed(unreliability=0.5) for i in range(6)}
    uncertain = {
        f"{i}.{'rate' if i % 2 else 'unreliability'}": stats.uniform(0, 1e-100 ** (1 - i % 2)) for i in laws
    }
    spread = fr.propagate(fr.System(fr.k_of_n(5, *laws), laws), uncertain, n, rng=1)
    q = spread.draws().to_numpy() * [1, 1e-100, 1, 1e-100, 1, 1e-100]
    pairs = sum(q[:, i] * q[:, j] for i in range(6) for j in range(i))
    np.testing.assert_allclose(spread.draws("probability", 1e-100).probability, pairs, rtol=1e-12)
