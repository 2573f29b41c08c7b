"""sweep: one study for each row of a DataFrame."""

import io
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from pandas.testing import assert_frame_equal

import fastrel as fr
import fastrel.system
from fastrel.lifetimes.derived import Reduced
from tests.paths import PACKAGE_PARENT

TABLES = ("mttf", "fractiles", "sref", "mref", "crossings", "survival")
SCENARIOS = pd.DataFrame(
    {"pump.1.scale": [2.0, 3.5, 1.5], "pump.1.location": [0, 0.25, 0.1], "fan.mean": [4, 1, 2]},
    index=["base", "late", "weak"],
)
DOUBTFUL = 0.5 + 2**-30  # a tail so heavy that the mean of two in series is ill-conditioned


def plant(scale=1.0, location=0.0, fan=None):
    laws = {
        "pump.1": fr.Weibull(shape=2, scale=scale, location=location),
        "fan": fan or fr.Exponential(rate=0.5),
        "valve": fr.Lindley(theta=0.4),
    }
    system = fr.System(fr.series("pump.1", fr.parallel("fan", "valve")), laws)
    return fr.Study(system, improve=[["pump.1"], ["fan", "valve"]], levels=[0.2, 0.9])


def pair():
    return fr.Study(fr.System(fr.series("a", "b"), fr.Exponential(rate=1)), methods=fr.Hot())


def rates(count):
    return pd.DataFrame({"a.rate": 1 + np.arange(count) / 8})


def assert_same(found, expected):
    assert_frame_equal(found, expected, check_exact=True)


class Remote:
    """An executor that pickles as a process would, and works only when a result is asked for."""

    def __init__(self):
        self.open = self.most_open = self.tasks = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        self.open += 1
        self.most_open = max(self.most_open, self.open)
        packed, future = pickle.dumps(arguments), Future()

        def result():
            self.open -= 1
            return function(*pickle.loads(packed))

        future.result = result
        return future


@pytest.mark.parametrize("table", TABLES)
def test_equals_studies_built_one_by_one(table):
    times = {"times": [0.5, 2]} if table == "survival" else {}
    studies = {
        label: plant(scale, location, fr.Exponential(mean=mean))
        for label, scale, location, mean in SCENARIOS.itertuples()
    }
    frames = {label: getattr(study, table)(**times) for label, study in studies.items()}
    expected = pd.concat(frames, names=["scenario"]).reset_index("scenario").reset_index(drop=True)
    assert len(expected)
    assert_same(fr.sweep(plant(), SCENARIOS, table, **times), expected)


def test_closed_form_factors():
    table = fr.sweep(pair(), rates(40))
    a = table[table.improved == "a"]
    rate = rates(40)["a.rate"].to_numpy()
    mean = 2 / (rate + 1) - 1 / (2 * rate + 1)
    assert a.scenario.tolist() == list(range(40))
    np.testing.assert_allclose(a.factor, (1 / mean - 1) / rate, atol=1e-8, rtol=0)
    np.testing.assert_allclose(a.rate_sum, 1 / mean - 1, rtol=1e-8)
    assert fr.wide(table).shape == (80, 2)


def test_any_workers_and_executor_give_the_same_bits():
    scenarios = pd.DataFrame({"pump.1.scale": np.linspace(1, 2, 24)})
    expected = fr.sweep(plant(), scenarios, workers=1)
    for workers in (None, 2, 7):
        assert_same(fr.sweep(plant(), scenarios, workers=workers), expected)
    with ThreadPoolExecutor(3) as threads:
        assert_same(fr.sweep(plant(), scenarios, executor=threads), expected)
        assert threads.submit(int, "1").result() == 1  # it is left open
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert_same(fr.sweep(plant(), scenarios, executor=processes), expected)


def test_work_in_flight_is_bounded_and_a_worker_compiles_once(monkeypatch):
    study, compiled, compile_structure = pair(), [], fastrel.system.compile_structure
    study = fr.Study(study.system, levels=0.123)  # one that no other test has left in the workers' cache
    monkeypatch.setattr(
        fastrel.system, "compile_structure", lambda *a: compiled.append(len(a[0])) or compile_structure(*a)
    )
    fr.sweep(study, rates(20), "mttf")
    assert 2 not in compiled
    remote = Remote()
    assert len(fr.sweep(study, rates(300), "mttf", workers=2, executor=remote)) == 300 * 5
    assert compiled.count(2) == 1
    assert remote.most_open <= 8 < remote.tasks < 100


def test_a_worker_of_another_version_is_refused(monkeypatch):
    fr.sweep(pair(), rates(1))
    monkeypatch.setattr(fr, "__version__", "0.0.0")
    with pytest.raises(fr.ModelError, match="a worker has fastrel 0.0.0"):
        fr.sweep(pair(), rates(2), executor=Remote())


def test_components_that_no_column_touches_are_convolved_once(monkeypatch):
    built, convolve = [], fr.Standby._convolve
    monkeypatch.setattr(fr.Standby, "_convolve", lambda x, n: built.append(x.units[0]) or convolve(x, n))
    study = plant()
    fr.sweep(study, pd.DataFrame({"fan.rate": [1, 2, 3]}), workers=1)
    assert built == [*study.system.laws.values(), *(fr.Exponential(rate=rate) for rate in (1, 2, 3))]


@pytest.mark.parametrize(
    ("law", "column", "value", "survival"),
    [
        (fr.Exponential(mean=2), "rate", 3, np.exp(-3)),
        (fr.Exponential(rate=2), "mean", 4, np.exp(-0.25)),
        (fr.Fixed(reliability=0.9), "unreliability", 0.25, 0.75),
        (fr.Fixed(unreliability=0.9), "reliability", 0.25, 0.25),
        (fr.Weibull(shape=2, scale=1), "location", 0.5, np.exp(-0.25)),
        (fr.Lindley(theta=1), "beta", 0, np.exp(-1)),
        (fr.Standby([fr.Exponential(rate=1)] * 2), "switch", 0.5, 1.5 * np.exp(-1)),
        (Reduced(fr.Exponential(rate=1), 0.5), "factor", 0.25, np.exp(-0.25)),
        (scipy.stats.expon(scale=5), "rate", 2, np.exp(-2)),
    ],
)
def test_every_way_to_name_a_parameter(law, column, value, survival):
    study = fr.Study(fr.System(1, law), methods=fr.Hot())
    table = fr.sweep(study, pd.DataFrame({f"1.{column}": [value]}), "survival", times=1)
    assert table.survival[0] == pytest.approx(survival, rel=1e-9)


def test_common_causes_follow_their_members():
    group = fr.CommonCause(["a", "b"], beta=0.2)
    study = fr.Study(fr.System(fr.parallel("a", "b"), fr.Exponential(rate=1), common_cause=[group]))
    with pytest.warns(RuntimeWarning, match="scenario 1: .*must have the same law"):
        table = fr.sweep(study, pd.DataFrame({"a.rate": [4, 4], "b.mean": [0.25, 1]}), "mttf")
    assert table.mttf[0] == pytest.approx((2 - 1 / 1.8) / 4, rel=1e-10)
    with pytest.raises(fr.ModelError, match="'a.rate': 'a' shares a common cause.* with 'b'"):
        fr.sweep(study, rates(1))


@pytest.mark.parametrize(
    "index",
    [
        pd.Index([7, 3]),
        pd.Index(["x", "x"]),
        pd.to_datetime(["2020-01-01", "2021-01-01"]),
        pd.MultiIndex.from_tuples([("x", 1), ("y", 2)]),
    ],
)
def test_the_scenario_column_holds_any_index(index):
    table = fr.sweep(pair(), rates(2).set_axis(index))
    assert table.scenario.tolist() == [index[0]] * 2 + [index[1]] * 2


def test_no_scenarios_give_the_columns_alone():
    assert_same(fr.sweep(pair(), rates(0)), fr.sweep(pair(), rates(1))[:0])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["fan.rat"], "column 'fan.rat': component 'fan' .Exponential. has no parameter 'rat'.*mean 'rate'"),
        (["fann.rate"], "no component 'fann'; did you mean 'fan'"),
        (["fan"], "names no parameter"),
        (["pump.1"], "column 'pump.1': it names no parameter"),
        (["scenario"], "labels belong in the index"),
        ([3.5], "names no parameter"),
        (["fan.rate", "fan.rate"], "given twice"),
        (["fan.rate", "fan.mean"], "either rate or mean"),
        ([], "no columns"),
    ],
)
def test_a_bad_column_is_refused_before_any_work(columns, message):
    remote = Remote()
    with pytest.raises(fr.ModelError, match=message):
        fr.sweep(plant(), pd.DataFrame(1.0, [0], columns), executor=remote)
    assert not remote.tasks


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"study": pair().system}, "takes a Study"),
        ({"scenarios": [1]}, "must be a DataFrame"),
        ({"table": "mreff"}, "did you mean 'mref'"),
        ({"table": "survival"}, "needs times"),
        ({"table": "survival", "times": ["soon"]}, "must be numbers"),
        ({"times": [1]}, "no other table takes them"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"executor": "tcp://127.0.0.1:1"}, "executor must be"),
        ({"executor": ThreadPoolExecutor}, "executor must be"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(fr.ModelError, match=message):
        fr.sweep(**{"study": pair(), "scenarios": rates(2), **arguments})


def test_a_result_too_large_to_hold_is_refused_at_once():
    with pytest.raises(fr.ModelError, match="limit of 100,000,000 rows"):
        fr.sweep(pair(), rates(100_000), "survival", times=np.arange(1000))


@pytest.mark.parametrize("how", [{"workers": 1}, {"workers": 2}, {"executor": Remote()}])
def test_bad_rows_are_reported_and_the_others_complete(how):
    scenarios = pd.DataFrame({"a.rate": [1, -1, np.nan, "high", None, pd.NA, 2]}, index=list("stuvwxy"))
    with pytest.warns(
        RuntimeWarning, match="(?s)5 of 7 scenarios failed.*scenario 't': component 'a'"
    ) as seen:
        table = fr.sweep(pair(), scenarios, **how)
    assert [warning.filename for warning in seen] == [__file__]
    assert_same(table, fr.sweep(pair(), scenarios.loc[["s", "y"]]))
    errors = dict(table.attrs["errors"])
    assert list(errors) == list("tuvwx")
    assert all("rate" in error for error in errors.values())


def test_an_empty_cell_does_not_mean_the_default():
    with pytest.raises(fr.ModelError, match="(?s)no scenario could be computed.*location.*location"):
        fr.sweep(plant(), pd.DataFrame({"pump.1.location": [None, np.nan]}, dtype=object))


@pytest.mark.parametrize("how", [{"workers": 1}, {"workers": 2}, {"executor": Remote()}])
def test_accuracy_warnings_name_their_scenario(how):
    system = fr.System(fr.series("a", "b"), fr.BurrXII(c=1, k=2, scale=1))
    study = fr.Study(system, improve=["a"], methods=fr.Hot())
    scenarios = pd.DataFrame({"a.k": [2, DOUBTFUL, 3], "b.k": [2, DOUBTFUL, 3]}, index=["x", "heavy", "y"])
    with pytest.warns(fr.AccuracyWarning) as seen:
        table = fr.sweep(study, scenarios, "mttf", **how)
    assert all(str(warning.message).startswith("scenario 'heavy': ") for warning in seen)
    assert {label for label, _ in table.attrs["warnings"]} == {"heavy"}
    assert table.mttf[2] == pytest.approx(2**29, rel=1e-3)


def test_a_warning_about_a_shared_law_reaches_every_scenario(monkeypatch):
    def build(self, law):
        if isinstance(law, fr.Lindley):
            fr.System(fr.series(1, 2), fr.BurrXII(c=1, k=DOUBTFUL, scale=1)).mttf()
        return law

    monkeypatch.setattr(fr.Cold, "_build", build)
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        table = fr.sweep(plant(), pd.DataFrame({"fan.rate": np.arange(1, 14)}), "mttf")
    assert [label for label, _ in table.attrs["warnings"]] == list(range(13))
    assert len(seen) == 11 and "3 more warnings" in str(seen[-1].message)


def test_a_fault_in_a_callback_is_not_taken_for_a_bad_row():
    class Fragile(scipy.stats.rv_continuous):
        broken = False

        def _sf(self, t):
            if Fragile.broken:
                raise ZeroDivisionError("the user's own")
            return np.exp(-t)

        def _cdf(self, t):
            return -np.expm1(-t)

        def _pdf(self, t):
            return np.exp(-t)

    system = fr.System(fr.series("a", "b"), {"a": fr.Exponential(rate=1), "b": Fragile(a=0)()})
    Fragile.broken = True
    with pytest.raises(ZeroDivisionError, match="the user's own"):
        fr.sweep(fr.Study(system, methods=fr.Hot()), rates(4), workers=2)


def test_ctrl_c_stops_the_threads_in_the_middle_of_a_scenario():
    laws = {name: fr.Weibull(shape=1 + name / 1000, scale=1) for name in range(1000)}
    study = fr.Study(fr.System(fr.k_of_n(500, *laws), laws), methods=fr.Hot())  # minutes for each scenario
    before = threading.active_count()
    timer = threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    start = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        fr.sweep(study, pd.DataFrame({"0.scale": [1, 2, 3]}), "sref", workers=2)
    timer.join()
    assert threading.active_count() == before
    assert time.process_time() - start < 10


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, pandas, fastrel as fr\n"
        "multiprocessing.set_start_method('spawn')\n"
        "study = fr.Study(fr.System('a', fr.Exponential(rate=1)))\n"
        "print(len(fr.sweep(study, pandas.DataFrame({'a.rate': range(1, 21)}), workers=2)))\n"
    )
    environment = {**os.environ, "PYTHONPATH": PACKAGE_PARENT}
    done = subprocess.run([sys.executable, script], capture_output=True, env=environment, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"40\n", b"")


def test_one_bad_cell_in_a_csv_spoils_only_its_own_row():
    scenarios = pd.read_csv(io.StringIO('a.rate\n0.5\ntbd\n2.00E-01\n"1,200"\n'))
    with pytest.warns(RuntimeWarning, match="2 of 4"):
        table = fr.sweep(pair(), scenarios)
    assert table.equals(fr.sweep(pair(), pd.DataFrame({"a.rate": [0.5, 0.2]}, index=[0, 2])))
    assert [(label, cause.split()[-1]) for label, cause in table.attrs["errors"]] == [
        (1, "'tbd'"),
        (3, "'1,200'"),
    ]


def test_scenarios_may_be_plain_columns_or_rows():
    expected = fr.sweep(pair(), pd.DataFrame({"a.rate": [1, 2]}))
    assert fr.sweep(pair(), {"a.rate": [1, 2]}).equals(expected)
    assert fr.sweep(pair(), [{"a.rate": 1}, {"a.rate": 2}]).equals(expected)
    with pytest.raises(fr.ModelError, match="same length"):
        fr.sweep(pair(), {"a.rate": [1, 2], "b.rate": [1]})


DAYS = pd.date_range("2025-01-01", periods=2)


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (pd.Index([5, 7]), 7),
        (pd.Index(["a", "b"]), "b"),
        (pd.Index([5, 7], dtype="Int32"), 7),
        (pd.Index([np.float32(1), np.float32(0.5)], dtype=object), 0.5),
        (pd.Index([False, True], dtype="boolean"), True),
        (pd.Index([1, np.nan]), None),
        (pd.Index([1, None], dtype="Int64"), None),
        (pd.Index([1, np.inf]), "inf"),
        (DAYS, "2025-01-02T00:00:00"),
        (pd.DatetimeIndex(["2025-01-01", None]), None),
        (pd.Index(DAYS.date), "2025-01-02"),
        (DAYS.to_period("D"), "2025-01-02"),
        (DAYS - DAYS[0], "1 days 00:00:00"),
        (pd.interval_range(0, 2), "(1, 2]"),
        (pd.MultiIndex.from_arrays([DAYS, DAYS]), ("2025-01-02T00:00:00",) * 2),
        (pd.MultiIndex.from_arrays([[1, 2], [3, np.nan]]), (2, None)),
    ],
)
def test_errors_are_plain_json_for_any_index(index, label, tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 2"):
        table = fr.sweep(pair(), pd.DataFrame({"a.rate": [1, -1]}, index=index))
    ((found, cause),) = table.attrs["errors"]
    assert table.attrs["errors"] == [(label, cause)] and type(found) is type(label)
    stored = json.loads(json.dumps(table.attrs, allow_nan=False))
    pytest.importorskip("pyarrow")
    table.to_parquet(tmp_path / "table.parquet")
    assert pd.read_parquet(tmp_path / "table.parquet").attrs == stored


class Failing(Remote):
    """Does three tasks, of one scenario each, and then fails."""

    def __init__(self, error):
        super().__init__()
        self.error = error

    def submit(self, function, *arguments):
        if self.tasks < 3:
            return super().submit(function, *arguments)
        future = Future()
        future.set_exception(self.error)
        return future


@pytest.mark.parametrize(
    ("error", "words"),
    [(CancelledError(), "cancelled the work"), (BrokenProcessPool("died"), "lost its workers")],
)
def test_an_executor_that_fails_leaves_the_finished_rows(error, words):
    scenarios = pd.DataFrame({"a.rate": [1, -1, 2, 3, 4]}, index=list("vwxyz"))
    with pytest.raises(
        type(error), match=f"executor {words}.* first 3 of 5 scenarios were finished"
    ) as caught:
        fr.sweep(pair(), scenarios, workers=1, executor=Failing(error))
    assert caught.value.__cause__ is error
    for lost in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(lost, RuntimeError) and str(lost) == str(caught.value)
        assert_same(lost.table, fr.sweep(pair(), scenarios.loc[["v", "x"]]))
        assert list(dict(lost.table.attrs["errors"])) == ["w"]
        assert_same(lost.unfinished, scenarios.loc["y":])


def test_a_pool_that_is_shut_down():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(RuntimeError, match="was shut down.* first 0 of 4") as caught:
        fr.sweep(pair(), rates(4), executor=pool)
    assert caught.value.table.empty and list(caught.value.table) == list(fr.sweep(pair(), rates(1)))
