"""--draws and --seed."""

import io
import json
import math
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import fastrel as fr
from fastrel.io.tables.rounding import rounded
from tests.cli.test_command import BOTH, EVENTS, GATE, fastrel, in_a_folder_with_a_model, start  # noqa: F401
from tests.paths import PACKAGE_PARENT
from tests.report.test_report import Page

MODEL = """structure = "series(a, b)"
time_unit = "years"
components = { a = { law = "exponential", rate = 1.5 }, b = { law = "exponential", rate = 1.25 } }
study = { levels = [0.5] }
uncertain = [{ parameters = "a.rate", distribution = "uniform", low = 1, high = 2 }]
"""
DEVIATE = '<uniform-deviate><float value="0.2"/><float value="0.4"/></uniform-deviate>'
DRAWS = ("--draws", "256")
TREE = ("gate.xml", "events.xml")


@pytest.fixture
def run(fastrel):  # noqa: F811
    Path("unsure.toml").write_text(MODEL)
    Path("gate.xml").write_text(GATE.format(f"<and>{BOTH}</and>"))
    Path("events.xml").write_text(EVENTS.format(DEVIATE))
    Path("parts.csv").write_text("name,rate (1/h),MTTR (h),error_factor\npump,1e-4,10,3\n")
    return fastrel


@pytest.mark.parametrize(
    "name",
    ["mttf", "fractiles", "survival", "sref", "mref", "availability", "aref", "sensitivity", "chance_best"],
)
def test_a_table_is_the_librarys_to_the_bit(run, name):
    times = [0.5] * (name == "survival")
    flags = ["--table", name, "--format", "csv", "--seed", "3", *["--time", "0.5"] * len(times)]
    text, messages = run("table", "unsure.toml", *DRAWS, *flags)
    found = pd.read_csv(io.StringIO(text), float_precision="round_trip").fillna({"improved": ""})
    expected = getattr(fr.propagate(fr.load("unsure.toml"), n=256, rng=3), name)(*times)
    pd.testing.assert_frame_equal(found, expected, check_exact=True, check_dtype=False)
    assert "256 draws, seed 3" in messages


def test_the_overview_is_rounded_and_can_be_repeated(run):
    text = run("table", "unsure.toml", *DRAWS).out
    assert text.startswith(
        "Mean time to failure, in years; low and high are the 5% and 95% points of 256 draws, seed 0\n"
    )
    assert text.count("seed 0") == 4
    # The mean life is 1/(a + 1.25).
    mean, *ends, _ = text.splitlines()[4].split()[1:]
    assert list(map(float, [mean, *ends])) == pytest.approx(
        [math.log(3.25 / 2.25), 1 / 3.2, 1 / 2.75, 1 / 2.3], abs=2e-3
    )
    assert max(map(len, ends)) == len("0.364")
    assert text == run("table", "unsure.toml", *DRAWS, "--seed", "0").out


@pytest.mark.parametrize(("form", "title"), [("markdown", "### How often"), ("latex", r"\caption{How often")])
def test_one_table_keeps_its_title(run, form, title):
    text = run("table", "unsure.toml", *DRAWS, "--table", "chance_best", "--format", form).out
    assert title in text and "256 draws, seed 0" in text and "0.75" in text


def test_a_workbook_has_a_sheet_for_each_table(run):
    pytest.importorskip("openpyxl")
    run("table", "unsure.toml", *DRAWS, "--out", "out.xlsx")
    sheets = pd.read_excel("out.xlsx", sheet_name=None)
    assert list(sheets) == ["mttf", "fractiles", "sref", "mref"] and "reachable" in sheets["mref"]


def test_a_fault_tree_gives_the_probability_of_the_system_alone(run):
    [row] = json.loads(run("table", *TREE, *DRAWS, "--format", "json").out)
    assert [row[end] for end in ("mean", "low", "high")] == pytest.approx([0.03, 0.021, 0.039], rel=0.01)
    assert run("table", *TREE, *DRAWS).out.splitlines()[2].split()[:2] == ["mean", "low"]
    [row] = json.loads(run("table", *TREE, *DRAWS, "--table", "sensitivity", "--format", "json").out)
    assert (row["parameter"], row["total"]) == ("b", pytest.approx(1, abs=0.02))


def test_repaired_parts_give_availability(run):
    tables = json.loads(run("table", "parts.csv", "--repair", *DRAWS, "--format", "json").out)
    low, high = (1 / tables["availability"][0][end] - 1 for end in ("low", "high"))
    assert list(tables) == ["availability", "aref"] and low / high == pytest.approx(9, rel=0.05)


def test_chance_best_at_several_times_has_a_time(run):
    flags = ["--table", "chance_best", "--time", "0.1,0.2", "--format", "json"]
    rows = json.loads(run("table", "unsure.toml", *DRAWS, *flags).out)
    assert [(row["time"], row["chance"]) for row in rows[2::5]] == [(0.1, 0.75), (0.2, 0.75)]


def test_the_report_of_a_fault_tree_says_how_sure_it_is(run):
    opening = Page(run("report", *TREE, *DRAWS, "--out", "-").out).opening
    assert "probability of failure is 0.0210 to 0.0390 as it is, and 0.00210 to 0.00390 with" in opening


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("table unsure.toml --seed 0", 1, "--seed needs --draws"),
        ("report unsure.toml --seed 1 --out -", 1, "--seed needs --draws"),
        ("table unsure.toml --table sensitivity", 1, "--table sensitivity needs --draws"),
        ("table unsure.toml --draws 8 --table importance", 1, "importance table has no intervals"),
        ("table unsure.toml --draws 8 --table crossings", 1, "crossings table has no intervals"),
        ("table pair.toml --draws 8", 1, "states none: add an error_factor column"),
        ("report pair.toml --draws 8 --out -", 1, "pair.toml: --draws needs a model that states"),
        ("table unsure.toml --draws 1", 2, "whole number from 2"),
        ("table unsure.toml --draws 8 --seed 1.5", 2, "whole number from 0"),
        ("table unsure.toml --draws 99999999999", 1, "--draws must be"),
    ],
)
def test_mistakes_are_named(run, line, status, message):
    text, messages = run(*line.split(), status=status)
    assert message in messages and not text


def test_rounding_keeps_what_the_draws_support():
    rows = [
        [123456.789, 100123.4, 123456.789, 150123.4, 234.5678, 0.99999],
        [1 - 1.234e-7, 1 - 4.321e-7, 1 - 1.111e-7, 1 - 2e-9, 1.234e-9, 1],
        [2 / 3, 2 / 3, 2 / 3, 2 / 3 + 1e-15, 1e-17, 1],
        [math.inf, math.nan, 0.123456, math.inf, math.inf, 0.654321],
    ]
    frame = pd.DataFrame(rows, columns=["mean", "low", "median", "high", "standard_error", "reachable"])
    found = rounded(frame, 4096).to_numpy().tolist()
    assert found[0] == [123500, 100100, 123500, 150100, 230, 0.99999]
    assert found[1] == [0.999999877, 0.999999568, 0.999999889, 0.999999998, 1.2e-9, 1]
    assert found[2] == [0.666667] * 4 + [0, 1]
    assert found[3][2:] == [0.12, math.inf, math.inf, 0.654] and math.isnan(found[3][1])


@pytest.mark.slow
def test_without_draws_scipy_stats_is_not_imported(run):
    code = (
        f"import sys; sys.path.insert(0, {PACKAGE_PARENT!r}); from fastrel.cli import main;"
        "main(['table', 'unsure.toml']); main(['report', 'unsure.toml', '--out', 'out.html']);"
        "sys.exit('scipy.stats' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)


@pytest.mark.slow
def test_ctrl_c_stops_the_draws(run):
    Path("parts.csv").write_text("name,rate (1/h),Test interval (h),error_factor\npump,1e-6,720,3\n")
    with start("table", "parts.csv", "--repair", "--draws", "1000000") as process:
        try:
            assert b"first failure" in process.stderr.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(1)
            process.send_signal(signal.SIGINT)
            assert (process.wait(20), process.stderr.read()) == (130, b"fastrel: interrupted\n")
        finally:
            process.kill()
