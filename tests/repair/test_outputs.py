"""Availability in the command, sweeps, batches, plots, the report and notebooks."""

import io
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fastrel as fr
from fastrel.cli import main

SHEET = "name,MTBF (h),MTTR (h)\npump,990,10\nmotor,9990,10\n"
PUMP = fr.Repairable(fr.Exponential(mean=990), fr.Exponential(mean=10))
VALVE = fr.Inspected(fr.Exponential(rate=1e-5), 1000)
PLANT = fr.System(fr.series("pump", "valve"), {"pump": PUMP, "valve": VALVE}, time_unit="hours")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("parts.csv").write_text(SHEET)
    fr.save(fr.Study(PLANT), "plant.toml")

    def run(line, status=0):
        code, captured = main(line.split()), capsys.readouterr()
        assert code == status, captured.err
        return captured

    return run


@pytest.fixture
def ax():
    return pytest.importorskip("matplotlib.figure").Figure().subplots()


def first(captured, column):
    return pd.read_csv(io.StringIO(captured.out))[column][0]


def test_a_sheets_repairs_count_only_when_asked_for(run):
    plain = run("table parts.csv --table mttf --format csv")
    assert first(plain, "mttf") == pytest.approx(1 / (1 / 990 + 1 / 9990))
    assert "column C (MTTR (h))); --repair" in plain.err
    asked = run("table parts.csv --table availability --format csv")
    assert first(asked, "availability") == pytest.approx(0.99 * 0.999)
    assert "times are in hours" in asked.err
    assert first(run("table parts.csv --table aref --time 0,inf --format csv"), "time") == 0
    importance = run("table parts.csv --repair --table importance --format csv")
    assert first(importance, "birnbaum") == pytest.approx(0.999)


def test_the_default_tables_need_no_first_failure(run):
    assert "Mean time to first failure" in run("table parts.csv --repair").out
    captured = run("table plant.toml")
    assert all(words in captured.out for words in ("Availability in the long run", "AREF", "not_computable"))
    assert "there is no mttf table" in captured.err
    assert captured.err.count("cannot be computed") == 1


def test_a_sweep_reaches_repairs_and_keeps_statuses():
    with pytest.warns(fr.ModelWarning, match="cannot be computed"):
        table = fr.sweep(fr.Study(PLANT), {"pump.repair.mean": [10, 110]}, workers=1)
    assert table["status"].tolist() == ["ok", "ok", "ok", "not_computable"] * 2
    study = fr.Study(fr.System("pump", PUMP), methods=fr.Hot())
    table = fr.sweep(study, {"pump.repair.mean": [10, 110]}, "availability", times=[0, math.inf])
    assert table["unavailability"].tolist() == pytest.approx([0, 0.01, 0, 1e-4, 0, 0.1, 0, 0.01])


def test_a_batch_with_repairs_is_not_one_without(run):
    Path("cases.csv").write_text("pump.mean\n500\n")
    Path("repairs.csv").write_text("pump.repair.mean\n110\n")
    line = "batch parts.csv --format csv --sweep repairs.csv --out up --table availability"
    run(line)
    assert pd.read_csv(next(Path("up").glob("part-*")))["availability"][0] == pytest.approx(0.9 * 0.999)
    assert "already holds" in run(f"{line} --repair").err
    Path("parts.csv").write_text(SHEET + "fan,5000,\n")
    Path("cases.csv").write_text("fan.mean\n500\n")
    line = "batch parts.csv --format csv --sweep cases.csv --out lives --table mttf"
    run(line)
    assert "another model" in run(f"{line} --repair", status=1).err


@pytest.mark.parametrize("times", [None, [0, 4000]])
def test_the_plot_resolves_each_tooth(ax, times):
    curve, level = fr.plot.availability(VALVE, times, ax=ax).lines
    t, down = curve.get_data()
    for test in (1000, 2000, 3000):
        near = down[np.abs(t - test) < 0.01]
        assert (near.min(), near.max()) == pytest.approx((0, -math.expm1(-0.01)), abs=1e-9)
    assert level.get_ydata()[0] == pytest.approx(1 + math.expm1(-0.01) / 0.01)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_the_plot_runs_until_the_curve_settles(ax, scale):
    pump = fr.Repairable(fr.Exponential(mean=99 * scale), fr.Exponential(mean=scale))
    t, down = fr.plot.availability(pump, ax=ax).lines[0].get_data()
    assert 3 < t[-1] / scale < 10
    assert down[-1] == pytest.approx(0.01, rel=0.01)


@pytest.mark.filterwarnings("ignore:1 of 4 designs")
def test_plots_of_a_study_pass_over_what_cannot_be_computed(ax):
    study = fr.Study(PLANT)
    legend = fr.plot.availability(study, ax=ax).get_legend()
    assert legend.get_title().get_text() == "The 3 most available of 4"
    bars = fr.plot.factors(study, ax=ax.figure.subplots())
    assert bars.patches[0].get_width() == pytest.approx(1 / 101)  # odds of 1 to 99 become 1 to 9999
    assert bars.texts[-1].get_text() == "not computable"


def test_the_report_opens_with_availability(run, ax):
    page = run("report parts.csv --repair --out -").out
    assert "<h1>The availability is 0.9890 in the long run</h1>" in page
    assert "<strong>96.3</strong>hours of downtime a year" in page  # 8760 (1 - 0.99 * 0.999)
    assert "This is left out" not in page


def test_the_report_names_what_is_never_repaired_or_not_computed(run, ax):
    laws = {"<b>": fr.Weibull(shape=2, scale=1e5), "valve": VALVE}
    fr.save(fr.Study(fr.System(fr.series("<b>", "valve"), laws)), "mixed.toml")
    page = run("report mixed.toml --time 500 --out -").out
    assert "There is no repair for <bdi>&lt;b&gt;</bdi>" in page
    assert "1 of them cannot be computed" in page
    assert "the unavailability at time 500 falls" in page


def test_a_notebook_names_the_parts_in_words():
    fans = fr.Repairable(PUMP.life, PUMP.repair, units=3, active=2, standby="cold", crews=1)
    html = fr.System(fr.series("fans", "valve"), {"fans": fans, "valve": VALVE})._repr_html_()
    for words in ("2 of 3, repaired", "proof-tested", "spares cold; 1 crew", "every 1,000; repaired at once"):
        assert words in html
