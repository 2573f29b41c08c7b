"""The tables' layout, the seed, the workers, and what bad input is told."""

import io
import math
import multiprocessing
import pickle
import signal
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import fastrel as fr
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.marks import Unknown, remade
from fastrel.lifetimes.uncertain.variates import Deviate, JointNormal, Operation
from fastrel.uncertainty import progress, sampling

COLUMNS = ["mean", "low", "median", "high", "standard_error"]
PAIR = fr.System(fr.series("a", "b"), {"a": fr.Exponential(rate=1), "b": fr.Weibull(shape=2, scale=1)})
UNCERTAIN = {"a.rate": stats.lognorm(0.3), "b.scale": stats.uniform(1, 1)}


def spread_of(model=None, n=64, **arguments):
    return fr.propagate(model or fr.Study(PAIR, levels=[0.5, 0.9]), UNCERTAIN, n, **{"rng": 1} | arguments)


def uncertain_rate(low=1, high=3, label=""):
    return remade(fr.Exponential(rate=2), {"rate": Deviate(families.uniform, low, high, label=label)})


@pytest.mark.parametrize(
    ("table", "arguments", "keys"),
    [
        ("mttf", (), []),
        ("fractiles", (), ["level"]),
        ("survival", ([1, 2],), ["time"]),
        ("sref", (), ["reduced", "level"]),
        ("mref", (), ["reduced"]),
        ("availability", (), []),
        ("availability", ([1, 2],), ["time"]),
        ("aref", ([1],), ["reduced", "time"]),
    ],
)
def test_a_table_keeps_the_keys_of_the_study(table, arguments, keys):
    spread, keys = spread_of(), ["improved", "method", *keys]
    found = getattr(spread, table)(*arguments)
    assert list(found) == [*keys, *COLUMNS, *["reachable"] * ("reduced" in keys)]
    assert_frame_equal(found[keys], getattr(spread.model, table)(*arguments)[keys])
    found.iloc[:, 1] = "spoilt"
    assert "spoilt" not in getattr(spread, table)(*arguments).method.tolist()


def test_the_summary_is_that_of_the_draws():
    spread = spread_of(n=100)
    draws = spread.draws("fractiles")["time"].to_numpy().reshape(100, -1)
    expected = [draws.mean(axis=0), *np.quantile(draws, [0.1, 0.5, 0.9], axis=0), stats.sem(draws)]
    np.testing.assert_allclose(
        spread.fractiles(3, interval=0.8)[COLUMNS].T, 3 * np.array(expected), rtol=1e-13
    )
    lives = spread.draws("mttf").mttf.to_numpy().reshape(100, -1)
    assert spread.mttf(values="gain", interval=1).high.tolist() == (lives / lives[:, :1]).max(axis=0).tolist()


def test_a_system_has_only_the_original():
    spread = spread_of(PAIR)
    assert_frame_equal(spread.mttf(), spread_of().mttf()[:1])
    assert spread.chance_best().chance.tolist() == [1] and spread.model == PAIR
    assert repr(spread) == "<Spread of 64 draws of a.rate, b.scale>"
    with pytest.raises(fr.ModelError, match="give propagate a Study"):
        spread.mref()


def test_the_draws_can_be_swept():
    spread = spread_of(n=8)
    swept = fr.sweep(spread.model, spread.draws(), "mttf")
    np.testing.assert_allclose(spread.draws("mttf").mttf, swept.mttf, rtol=1e-9)
    assert swept.scenario.tolist() == spread.draws("mttf").draw.tolist()


def test_one_seed_gives_the_same_bits_on_any_workers():
    def tables(**arguments):
        study, system = spread_of(n=200, **arguments), spread_of(PAIR, 1000, **arguments)
        return study.mref(), study.sref(), system.probability([0.1, 1]), system.sensitivity("survival", 1)

    expected = tables(workers=1)
    with (
        ThreadPoolExecutor(3) as threads,
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as other,
    ):
        for arguments in ({}, {"workers": 5}, {"executor": threads}, {"executor": other}):
            for found, table in zip(tables(**arguments), expected, strict=True):
                assert_frame_equal(found, table, check_exact=True)


def test_seeds():
    first = spread_of(rng=np.random.default_rng(1)).draws()
    assert first.equals(spread_of().draws()) and first[:40].equals(spread_of(n=40).draws())
    assert not first.equals(spread_of(rng=2).draws())
    unseeded = spread_of(rng=None)
    assert unseeded.draws().equals(unseeded.draws()) and not unseeded.draws().equals(
        spread_of(rng=None).draws()
    )
    assert pickle.loads(pickle.dumps(unseeded)).mttf().equals(unseeded.mttf())


def test_batches_change_no_draw(monkeypatch):
    whole = spread_of(PAIR, 700)
    monkeypatch.setattr(sampling, "_BATCH_NUMBERS", 1)
    batched = spread_of(PAIR, 700)
    assert batched._sampler.first.shape == (2, 256)
    for table in ("draws", "mttf", "sensitivity"):
        assert_frame_equal(getattr(batched, table)(), getattr(whole, table)(), check_exact=True)


def test_more_sources_than_the_sequence_has_dimensions(monkeypatch):
    monkeypatch.setattr(stats.qmc.Sobol, "MAXDIM", 1)
    assert stats.kstest(spread_of(PAIR, 1024).draws()["b.scale"], UNCERTAIN["b.scale"].cdf).pvalue > 0.01


def test_memory_does_not_hold_all_draws_of_all_parts(monkeypatch):
    monkeypatch.setattr(sampling, "_BATCH_NUMBERS", 1 << 15)
    system = fr.System(fr.series(*range(128)), {name: uncertain_rate() for name in range(128)})
    tracemalloc.start()
    mean = fr.propagate(system, n=1 << 16, rng=1, workers=1).probability(1e-12)["mean"][0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert mean == pytest.approx(256e-12, rel=1e-6) and peak < (128 << 16) * 8 / 2


def test_ctrl_c_stops_the_threads():
    spread, before = spread_of(n=1 << 20, workers=2), threading.active_count()
    timer = threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    start = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        spread.mref()
    timer.join()
    assert threading.active_count() == before and time.process_time() - start < 10


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_shown_progress(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stderr", stream)
    monkeypatch.setattr(progress, "_FIRST_SECONDS", 0)
    spread_of().mttf()
    assert ("1 of 64 draws (2%)" in stream.getvalue()) == stream.getvalue().endswith(" \r") == is_terminal


def test_sensitivity_of_one_design():
    methods = [fr.Switched(0.5), fr.Switched(0.9)]
    spread = spread_of(fr.Study(PAIR, [["a"], ["a", "b"]], methods, ["a", "b"], levels=[0.9, 0.99]), 16)
    whole = spread.sensitivity("fractiles")
    for choice, query in [
        ({"improved": ["b", "a"], "method": methods[1]}, "improved == 'a+b' and method == 'switched 0.9'"),
        ({"improved": "a+b", "level": 0.9}, "improved == 'a+b' and level == 0.9"),
        ({"method": "switched 0.5"}, "method == 'switched 0.5'"),
        ({"method": "original"}, "method == 'original'"),
    ]:
        assert_frame_equal(
            spread.sensitivity("fractiles", **choice), whole.query(query).reset_index(drop=True)
        )
    assert set(spread.sensitivity("mref", improved="a", reduced="a").reduced) == {"a"}


def test_sensitivity_keeps_the_digits_of_a_survival_near_one():
    rates = {("a.rate", "b.rate"): stats.uniform(1, 1), "c.rate": stats.uniform(1, 1)}
    spread = fr.propagate(fr.System(fr.series(*"abc"), fr.Exponential(rate=1)), rates, 1000, rng=1)
    table = spread.sensitivity("survival", [0, 1e-200])
    assert table.parameter.tolist() == ["a.rate+b.rate", "c.rate"] * 2
    assert table.total.tolist() == pytest.approx([math.nan, math.nan, 0.8, 0.2], abs=0.01, nan_ok=True)


def test_a_model_keeps_its_own_uncertainty_wherever_it_goes():
    pump = uncertain_rate(label="pumps")
    spared = fr.System(fr.series("a", "b"), pump).improve("a", fr.Cold())
    spread = fr.propagate(pickle.loads(pickle.dumps(fr.System("plant", spared))), n=16, rng=1)
    assert list(spread.draws()) == ["plant.a.units.rate", "plant.b.rate"]
    np.testing.assert_allclose(spread.draws("mttf").mttf, 0.75 / spread.draws()["plant.b.rate"], rtol=1e-9)
    assert spread.sensitivity().parameter.tolist() == ["pumps"]


def test_what_is_stated_replaces_the_models_own_uncertainty():
    study = fr.Study(fr.System(fr.series("a", "b"), uncertain_rate()), "a", fr.Switched(uncertain_rate()))
    spread = fr.propagate(study, {"a.mean": stats.uniform(1, 1)}, n=8, rng=1)
    a = 1 / spread.draws()["a.mean"]
    expected = np.array([1 / (a + 2), 1 / (a + 2) + a / (a + 4) / (a + 2)]).T.ravel()
    np.testing.assert_allclose(spread.draws("mttf").mttf, expected, rtol=1e-9)


def test_the_lifetime_of_a_switch_may_be_uncertain():
    study = fr.Study(fr.System("a", fr.Exponential(rate=1)), methods=fr.Switched({"a": uncertain_rate()}))
    spread = fr.propagate(study, n=8, rng=1)
    rate = spread.draws()["methods[0].switch.a.rate"]
    np.testing.assert_allclose(spread.draws("mttf").mttf[1::2], 1 + 1 / (1 + rate), rtol=1e-9)


@pytest.mark.parametrize("improved", [False, True])
def test_an_uncertain_common_cause_factor(improved):
    """The factor is 0 in some draws, which then have no shared event."""
    beta = Operation(np.maximum, Deviate(families.uniform, -0.1, 0.3), 0.0)
    law = remade(fr.Fixed(unreliability=0.1), {"unreliability": Deviate(families.uniform, 0, 0.2)})
    group = remade(fr.CommonCause(["a", "b"], beta=0.1), {"beta": beta})
    system = pickle.loads(pickle.dumps(fr.System(fr.parallel("a", "b"), law, common_cause=group)))
    model = system.improve("a", fr.Hot()) if improved else fr.Study(system, "a", fr.Hot())
    spread = fr.propagate(model, n=16, rng=1)
    drawn = spread.draws()
    q, b = drawn.filter(like="unreliability").iloc[:, -1], drawn["common_cause[0].beta"]
    assert (b == 0).any()
    found = spread.draws("probability", 1).groupby("draw").probability.last()
    np.testing.assert_allclose(found, b * q + (1 - b * q) * ((1 - b) * q) ** 3, rtol=1e-12)


def test_correlated_numbers_of_any_scale():
    covariance = np.array([[1e8, 0.06], [0.06, 1e-10]])
    joint = JointNormal([1e5, 1], covariance)
    law = remade(fr.Weibull(shape=1, scale=1e5), {"scale": joint.item(0), "shape": joint.item(1)})
    spread = fr.propagate(fr.System("a", law), rng=1)
    np.testing.assert_allclose(spread.draws()[["a.scale", "a.shape"]].cov(), covariance, rtol=0.01)
    assert repr(spread).endswith("draws of a>")


@pytest.mark.parametrize(
    "distribution",
    [
        stats.rv_discrete(values=([1, 3], [0.5, 0.5])),
        fr.Uniform(low=1, high=3),
        getattr(stats, "Uniform", None),
    ],
)
def test_other_kinds_of_distribution(distribution):
    if distribution is None:
        pytest.skip("SciPy has no random variables before 1.15")
    distribution = distribution(a=1, b=3) if isinstance(distribution, type) else distribution
    spread = fr.propagate(fr.System("a", fr.Exponential(rate=1)), {"a.mean": distribution}, 256, rng=1)
    assert spread.mttf()["mean"][0] == pytest.approx(2, rel=1e-3)


def test_a_design_that_cannot_be_computed_has_one_warning():
    pump = fr.Repairable(fr.Weibull(shape=2, scale=100), fr.Exponential(mean=10))
    spread = fr.propagate(fr.Study(fr.System("a", pump)), {"a.scale": stats.uniform(100, 1)}, 16, rng=1)
    with pytest.warns(fr.ModelWarning, match="1 of 2 designs cannot be computed") as caught:
        table = spread.availability()
    assert len(caught) == 1 and table[COLUMNS].isna().sum(axis=1).tolist() == [0, 0, 5]
    assert spread.chance_best().chance.tolist() == pytest.approx([0, 1, math.nan], nan_ok=True)


def test_doubts_of_the_draws_come_as_one_warning():
    system = fr.System(fr.series("a", "b"), fr.LogLogistic(shape=1, scale=1))
    spread = fr.propagate(system, {("a.shape", "b.shape"): stats.uniform(0.5 + 2**-31, 2**-31)}, 4, rng=1)
    with pytest.warns(fr.AccuracyWarning, match="in some draws, a mean time to failure") as caught:
        spread.mttf()
    assert len(caught) == 1


def test_usual_values_that_no_draw_takes_raise_no_doubt():
    study = fr.Study(fr.System("a", fr.Weibull(shape=0.02, scale=1)), methods=fr.Cold())
    table = fr.propagate(study, {"a.shape": stats.uniform(1, 1e-9)}, 2, rng=1).mttf()
    assert table["mean"].tolist() == pytest.approx([1, 2])


def test_a_copy_of_a_part_takes_its_draw_and_its_like_does_not():
    part = uncertain_rate()
    laws = {"a": part, "b": pickle.loads(pickle.dumps(part)), "c": uncertain_rate()}
    assert repr(fr.propagate(fr.System(fr.series(*laws), laws))).endswith("of a.rate+b.rate, c.rate>")


GROUPS = {"beta": ({"beta": 0.1}, "beta"), "mgl": ({"mgl": [0.1, 0.3]}, "mgl[1]")}


@pytest.mark.parametrize("law", [fr.Fixed(unreliability=0.1), fr.Weibull(shape=2, scale=1)], ids=repr)
@pytest.mark.parametrize("split", ["hazard", "probability"])
@pytest.mark.parametrize("model", GROUPS)
def test_a_stated_common_cause_factor(model, split, law):
    def study(**factors):
        group = fr.CommonCause(list("abc"), split=split, **factors)
        return fr.Study(fr.System(fr.k_of_n(2, *"abc"), law, common_cause=group), "a", fr.Hot())

    usual, key = GROUPS[model]
    spread = fr.propagate(study(**usual), {f"common_cause[0].{key}": stats.uniform(0, 1)}, 6, rng=1)
    studies = (study(**{model: x if model == "beta" else [0.1, x]}) for x in spread.draws().iloc[:, 0])
    expected = np.concatenate([each.survival(0.5).survival for each in studies])
    np.testing.assert_allclose(spread.draws("survival", 0.5).survival, expected, rtol=1e-12)
    assert not spread._template.recipe.given


def test_a_bad_draw_beyond_the_first_batch_is_named_too(monkeypatch):
    monkeypatch.setattr(sampling, "_BATCH_NUMBERS", 1)
    group = fr.System("a", fr.Standby([fr.Exponential(rate=1)] * 2))
    for model, path in ((PAIR, "a.rate"), (group, "a.units.rate")):
        spread = fr.propagate(model, {"a.rate": stats.uniform(-1e-3, 1)}, 2048, rng=1)
        with pytest.raises(fr.ModelError, match=rf"{path}: a draw from uniform\(-0.001, 1\) is out of range"):
            spread.probability(1)


GROUP = fr.System(
    fr.parallel("a", "b"), fr.Exponential(rate=1), common_cause=fr.CommonCause(["a", "b"], beta=0.1)
)
RATE = stats.lognorm(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((fr.Exponential(rate=1), UNCERTAIN), "takes a Study or a System"),
        ((PAIR,), "the model states no uncertainty"),
        ((PAIR, {}), "must be a mapping"),
        ((PAIR, {3: RATE}), "'component.parameter', or a tuple"),
        ((PAIR, {"a.rat": RATE}), "uncertain 'a.rat'.*did you mean 'rate'"),
        ((PAIR, {"a.rate": RATE, ("a.rate", "b.scale"): RATE}), "'a.rate' is already uncertain"),
        ((PAIR, {"a.rate": RATE, "a.mean": RATE}), "'a.mean' is already uncertain"),
        ((PAIR, {"a.rate": 0.1}), "must be a distribution of one number"),
        ((PAIR, {"a.rate": stats.expon}), "needs its parameters"),
        ((PAIR, {"a.rate": stats.lognorm(-1)}), r"lognorm\(-1\) is no distribution"),
        ((PAIR, {"a.rate": stats.lognorm([1, 2])}), "an array of distributions"),
        (
            (PAIR, {"b.shape": RATE, "b.scale": stats.norm(1, scale=0.5)}),
            r"b.scale: a draw from norm\(1, scale=0.5\) is out of range \(Weibull: scale must be positive",
        ),
        ((GROUP, {"a.rate": RATE}), "'a' and 'b' do not take the same draws"),
        ((GROUP, {"a.rate": RATE, "b.rate": RATE}), "'a' and 'b' do not take the same draws"),
        ((fr.System("a", fr.Exponential(rate=1)._marked(Unknown("no covariance"))),), "^a: no covariance"),
        ((PAIR, UNCERTAIN, 1), "n must be at least 2"),
        ((PAIR, UNCERTAIN, 8, "x"), "rng must be"),
        ((PAIR, UNCERTAIN, 8, 1, 0), "workers must be"),
        ((PAIR, UNCERTAIN, 8, 1, 1, "dask"), "executor must be"),
    ],
)
def test_bad_questions(arguments, message):
    with pytest.raises(fr.ModelError, match=message):
        fr.propagate(*arguments)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda x: x.mttf(interval=95), "write 0.95"),
        (lambda x: x.mttf(values="factor"), "values must be 'mttf' or 'gain'"),
        (lambda x: x.survival("soon"), "must be a number"),
        (lambda x: x.survival(np.zeros(500_000)), "pass the limit of 100,000,000 results"),
        (lambda x: x.availability(-1), "time must be zero or more"),
        (lambda x: x.fractiles(0), "scale must be positive"),
        (lambda x: x.draws(times=1), "name a table"),
        (lambda x: x.sensitivity("mtbf"), "did you mean 'mttf'"),
        (lambda x: x.sensitivity("survival"), "needs times"),
        (lambda x: x.sensitivity("mttf", 1), "takes no times"),
        (lambda x: x.sensitivity(level=0.5), "has no level"),
        (lambda x: x.sensitivity(reduced="a"), "has no reduced set"),
        (lambda x: x.sensitivity(improved="c"), "no improved set 'c'"),
        (lambda x: x.sensitivity(improved="c", method="original"), "the original has no improved set"),
        (lambda x: x.sensitivity(method="warm"), "it has original, hot, cold"),
    ],
)
def test_bad_requests(ask, message):
    with pytest.raises(fr.ModelError, match=message):
        ask(spread_of())
