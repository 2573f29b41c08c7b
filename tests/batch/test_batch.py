"""fastrel batch: its output, its refusals, and what is left when it is cut short."""

import errno
import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import fastrel as fr
from fastrel.batch import job
from fastrel.batch.plan import Plan
from fastrel.cli import main
from tests.paths import DATA, ENVIRONMENT

parquet = pytest.importorskip("pyarrow.parquet")

STORED = DATA / "batch_format_1"
MODEL = """format = 1
structure = "series(a, b)"
[components]
a = { law = "weibull", shape = 2, scale = 1 }
b = { law = "exponential", rate = 0.5 }
[study]
methods = ["hot"]
"""
COMMAND = ["batch", "model.toml", "--sweep", "sheet.csv", "--out", "out"]


@pytest.fixture(autouse=True)
def in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.toml").write_text(MODEL)


@pytest.fixture
def batch(capsys):
    """Runs the command in this process, checks its status, and gives its messages."""

    def run(*arguments, status=0):
        code = main([*COMMAND, *arguments])
        output, messages = capsys.readouterr()
        assert (code, output) == (status, ""), messages
        return messages

    return run


@pytest.fixture
def start():
    """Starts the command in a process that does not outlive the test."""
    processes = []

    def run(*arguments, stderr=subprocess.PIPE, **options):
        command = [sys.executable, "-m", "fastrel", *COMMAND, *arguments]
        processes.append(subprocess.Popen(command, stderr=stderr, text=True, env=ENVIRONMENT, **options))
        return processes[-1]

    yield run
    for process in processes:
        with process:
            process.kill()


def write_sheet(count, bad=()):
    """Writes sheet.csv, and gives its good rows."""
    scenarios = pd.DataFrame({"a.scale": 1 + np.arange(count) / 64, "b.mean": 2.0})
    scenarios.loc[list(bad), "a.scale"] = -1
    scenarios.to_csv("sheet.csv", index=False)
    return scenarios.drop(list(bad))


def assert_holds(scenarios, table="mref", **arguments):
    expected = fr.sweep(fr.load("model.toml"), scenarios, table, **arguments)
    assert_frame_equal(pd.read_parquet("out"), expected, check_exact=True)


def parts():
    return sorted(Path("out").glob("part-*"))


def snapshot():
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path("out").iterdir()}


def wait_for_parts(count, process):
    deadline = time.monotonic() + 120
    while len(parts()) < count:
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize("table", ["mttf", "fractiles", "sref", "mref", "crossings"])
def test_the_folder_is_the_table_that_sweep_gives(batch, table):
    scenarios = write_sheet(19)
    assert batch("--table", table) == ""  # and so there is no progress bar in a pipe
    assert len(parts()) == 10 and Path("out/_SUCCESS").exists()
    assert_holds(scenarios, table)


def test_survival_times(batch):
    scenarios = write_sheet(3)
    batch("--table", "survival", "--time", "0.5,inf", "--time", "1")
    assert_holds(scenarios, "survival", times=[0.5, np.inf, 1])
    assert "another --time" in batch("--table", "survival", "--time", "1", status=1)


def test_csv_parts_hold_every_digit_and_need_no_pyarrow(batch, monkeypatch):
    scenarios = write_sheet(5)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "pyarrow", None)
        assert "pip install pyarrow" in batch(status=1)
        assert not Path("out").exists()
        batch("--format", "csv")
    table = pd.concat(
        [pd.read_csv(part, float_precision="round_trip") for part in parts()], ignore_index=True
    )
    assert_frame_equal(table, fr.sweep(fr.load("model.toml"), scenarios), check_exact=True)


@pytest.mark.parametrize(("labels", "expected"), [("20 3", [20, 3]), ("007 8", ["007", "8"]), ("é NA", None)])
def test_labels(batch, labels, expected):
    rows = "".join(f"{label};1,5\n" for label in labels.split())
    Path("sheet.csv").write_text("Scenario;A.Scale\n" + rows, encoding="utf-8")
    batch()
    assert_holds(pd.DataFrame({"a.scale": 1.5}, index=expected or labels.split()))


def test_bad_rows_are_reported_by_every_run_and_keep_the_schema(batch):
    Path("sheet.csv").write_text("scenario,a.scale\nw,-1\n\nx,2\ny,high\nz,3\n")
    first = batch(status=3)
    negative, text, summary = first.splitlines()
    assert "sheet.csv, row 2: component 'a'" in negative and "scale" in negative and "'w'" in negative
    assert text.startswith("fastrel: error: sheet.csv, row 5, column B") and "high" in text
    assert "2 of 4 scenarios failed" in summary
    assert [parquet.read_metadata(part).num_rows for part in parts()] == [0, 2, 0, 2]
    assert len({parquet.read_schema(part) for part in parts()}) == 1
    assert_holds(pd.DataFrame({"a.scale": [2, 3]}, index=["x", "z"]))
    before = snapshot()
    assert batch(status=3).endswith(first)
    assert snapshot() == before


def test_warnings_are_reported_by_every_run(batch):
    law = '{ law = "burr_xii", c = 1, k = 2, scale = 1 }'
    Path("model.toml").write_text(
        f'format = 1\nstructure = "series(a, b)"\ncomponents = {law}\nstudy.methods = ["hot"]'
    )
    k = 0.5 + 2**-30
    Path("sheet.csv").write_text(f"a.k,b.k\n2,2\n{k},{k}\n")
    for _ in range(2):
        messages = batch("--table", "mttf")
        assert "warning: sheet.csv, row 3: " in messages and "inaccurate" in messages
        assert "row 2" not in messages


@pytest.mark.parametrize(
    ("header", "arguments", "message"),
    [
        ("a.scale,b.scale", [], "sheet.csv, row 1, column B (b.scale): component 'b' (Exponential) has no"),
        ("a.scale,c.rate", [], "no component 'c'"),
        ("b.rate,b.mean", [], "either rate or mean"),
        ("a.scale,b.rate", ["--table", "importance"], "table must be one of"),
        ("a.scale,b.rate", ["--table", "survival"], "needs --time"),
        ("a.scale,b.rate", ["--workers", "0"], "workers must be at least 1"),
        ("a.scale,b.rate", ["--scheduler", ""], "needs an address"),
        ("a.scale,b.rate", ["--out", "model.toml"], "would overwrite the model"),
        ("a.scale,b.rate", ["--out", "sheet.csv"], "sheet.csv: Not a directory"),
    ],
)
def test_refused_before_any_work(batch, header, arguments, message):
    Path("sheet.csv").write_text(f"{header}\n1,1\n")
    assert message in batch(*arguments, status=1)
    assert sorted(os.listdir()) == ["model.toml", "sheet.csv"]


def replace_in(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda: replace_in("model.toml", "shape = 2", "shape = 2.0000000001"), [], "another model"),
        (lambda: replace_in("model.toml", '"hot"', '"cold"'), [], "another model"),
        (lambda: replace_in("sheet.csv", "1.0,", "1.5,"), [], "other scenarios"),
        (lambda: replace_in("sheet.csv", "b.mean", "b.rate"), [], "other scenarios"),
        (lambda: write_sheet(5), [], "other scenarios"),
        (lambda: None, ["--table", "sref"], "another --table"),
        (lambda: None, ["--format", "csv"], "another --format"),
        (lambda: Path("out/notes.txt").touch(), [], "holds 'notes.txt'"),
        (lambda: Path("out/_batch.json").unlink(), [], "is not this batch's"),
        (lambda: Path("out/_batch.json").write_text("[]"), [], "_batch.json is damaged"),
        (lambda: replace_in("out/_batch.json", '"format": 1', '"format": 2'), [], "its format is 2"),
        (lambda: os.truncate(parts()[1], 100), [], "000000002.parquet: this part is damaged"),
        (lambda: shutil.copy(parts()[0], "out/part-000000001-000000002.parquet"), [], "overlaps"),
        (lambda: shutil.copy(parts()[0], "out/part-000000004-000000004.parquet"), [], "the sheet's end"),
    ],
)
def test_other_inputs_and_foreign_files_are_refused_untouched(batch, change, arguments, message):
    write_sheet(4)
    batch()
    parts()[0].unlink()
    change()
    before = snapshot()
    assert message in batch(*arguments, status=1)
    assert snapshot() == before


def test_the_same_inputs_saved_otherwise_resume_and_fill_any_gaps(batch):
    scenarios = write_sheet(40)
    batch()
    for part in parts()[1::4]:
        part.unlink()
    Path("out/.DS_Store").touch()
    Path("out/.fastrel-0123456789abcdef.tmp").write_text("PAR1")
    orphan = Path("out/_problems-000000003-000000005.json")
    orphan.write_text('[{"kind": "error", "row": 5, "scenario": 3, "message": "stale"}]')
    kept = {path: state for path, state in snapshot().items() if path in parts()}
    Path("model.toml").write_text("# a remark\n" + MODEL.replace("shape = 2", "shape = 2.0"))
    scenarios.to_csv("sheet.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    for _ in range(2):
        assert "stale" not in batch("--workers", "1")
    assert_holds(scenarios)
    assert kept.items() <= snapshot().items()
    assert not list(Path("out").glob("*.tmp"))


@pytest.mark.parametrize(("bound", "value", "count"), [("_PART_ROWS", 4, 32), ("_PART_SECONDS", 0, 64)])
def test_parts_are_bounded_in_size_and_time(batch, monkeypatch, bound, value, count):
    scenarios = write_sheet(64)
    monkeypatch.setattr(job, bound, value)
    batch()
    assert len(parts()) == count
    assert_holds(scenarios)


def test_a_sheet_edited_during_the_run_changes_nothing(batch, monkeypatch):
    scenarios, outcome = write_sheet(1000), Plan.outcomes
    with monkeypatch.context() as patch:
        patch.setattr(Plan, "outcomes", lambda *given: os.truncate("sheet.csv", 0) or outcome(*given))
        batch("--workers", "1", "--table", "mttf")
    assert_holds(scenarios, "mttf")


@pytest.mark.parametrize(
    ("fault", "status"), [(OSError(errno.ENOSPC, "No space left on device"), 1), (KeyboardInterrupt(), 130)]
)
def test_a_fault_at_each_write_in_turn(batch, monkeypatch, fault, status):
    scenarios, fsync = write_sheet(3, bad=[1]), os.fsync
    for writes in range(12):  # a file and the folder, for the manifest, three parts, a problem, and the end
        shutil.rmtree("out", ignore_errors=True)
        allowed = iter(range(writes))

        def failing(descriptor, allowed=allowed):
            if next(allowed, None) is None:
                raise fault
            fsync(descriptor)

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", failing)
            batch(status=status)
        assert not list(Path("out").glob(".*"))
        assert batch(status=3).count("row 3: component 'a'") == 1
        assert_holds(scenarios)


def test_a_full_disk(batch, start):
    scenarios = write_sheet(4, bad=[0])
    arguments = ["--table", "survival", "--time", ",".join(map(str, np.arange(200) / 100))]
    process = start(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    messages = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and messages.endswith("000000001.parquet: File too large\n")
    assert len(os.listdir("out")) == 3 and pd.read_parquet("out").empty
    batch(*arguments, status=3)
    assert_holds(scenarios, "survival", times=np.arange(200) / 100)


@pytest.mark.slow
def test_killed_then_interrupted_then_resumed(batch, start):
    scenarios = write_sheet(1600, bad=[5, 1590])
    for stop, status, workers in [(signal.SIGKILL, -signal.SIGKILL, "2"), (signal.SIGINT, 130, "3")]:
        process = start("--workers", workers)
        wait_for_parts(len(parts()) + 2, process)
        process.send_signal(stop)
        assert "Traceback" not in process.communicate(timeout=120)[1]
        assert process.returncode == status and not Path("out/_SUCCESS").exists()
        done = pd.read_parquet("out").scenario
        assert done.tolist() == scenarios.index.repeat(2)[: len(done)].tolist()
    messages = batch("--workers", "1", status=3)
    assert "resuming" in messages and "row 7:" in messages and "row 1592:" in messages
    assert_holds(scenarios)


@pytest.mark.slow
def test_a_second_run_on_a_folder_in_use_is_refused(batch, start):
    scenarios = write_sheet(800)
    process = start()
    wait_for_parts(1, process)
    process.send_signal(signal.SIGSTOP)
    os.waitpid(process.pid, os.WUNTRACED)
    before = snapshot()
    assert "another batch is writing" in batch(status=1)
    assert snapshot() == before
    process.send_signal(signal.SIGCONT)
    assert process.wait(120) == 0
    assert_holds(scenarios)


def test_a_terminal_gets_a_progress_bar(start):
    pytest.importorskip("tqdm")
    termios = pytest.importorskip("termios")
    write_sheet(3, bad=[1])
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    assert start(stderr=terminal).wait(120) == 3
    shown = b""
    while b"failed" not in shown:
        shown += os.read(screen, 1 << 16)
    os.close(terminal)
    os.close(screen)
    assert b"3/3" in shown and b"\rfastrel: error: sheet.csv, row 3" in shown


def test_a_stored_folder_of_format_1_resumes(batch):
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    assert json.loads(Path("out/_batch.json").read_text())["format"] == 1
    messages = batch(status=3)
    assert "holds 2 of 3 scenarios" in messages and "row 3: component 'a'" in messages
    table = pd.read_parquet("out")
    assert list(table) == [
        "scenario",
        "improved",
        "method",
        "reduced",
        "mttf",
        "factor",
        "status",
        "rate_sum",
    ]
    assert table.scenario.tolist() == ["slow", "fast"]
    # With a hot spare on a, whose rate is r, the mean is 2/(r + 1) - 1/(2r + 1). That is 1/(factor*r + 1).
    np.testing.assert_allclose(table.factor, [1 / 2, 5 / 8], atol=1e-8, rtol=0)


@pytest.mark.parametrize("kept", [0, 2, 4])
@pytest.mark.parametrize(
    ("name", "labels", "rates"),
    [("index", [0, 1, 2], [1, 2, 5]), ("total", ["10", "20", "30", "Total"], [1, 2, 5, 8])],
)
def test_a_folder_that_ignored_an_index_or_counted_a_total_resumes_so(batch, name, labels, rates, kept):
    """Version 0.1.0 wrote these folders. The model has since been given a unit."""
    stored = STORED.with_name("batch_literal_sheets")
    shutil.copytree(stored / name, "out")
    shutil.copy(stored / f"{name}.csv", "sheet.csv")
    Path("model.toml").write_text('time_unit = "hours"\n' + (stored / "model.toml").read_text())
    for part in parts()[kept:]:
        part.unlink()
    messages = batch()
    assert "keeps the scenarios as it was started" in messages and "left out" not in messages
    assert_holds(pd.DataFrame({"a.rate": rates}, index=labels))
    replace_in("sheet.csv", ",5", ",6")
    assert "other scenarios" in batch(status=1)


@pytest.mark.parametrize("sheet", ["thousands.csv", "merged.xlsx"])
def test_a_folder_keeps_the_bad_rows_that_would_now_be_read(batch, sheet):
    """Version 0.1.0 wrote these folders. It could read neither 1,200 nor the lower half of a merged cell."""
    stored = STORED.with_name("batch_literal_sheets")
    shutil.copytree(stored / Path(sheet).stem, "out")
    shutil.copy(stored / "model.toml", "model.toml")
    parts()[-1].unlink()
    messages = batch("--sweep", str(stored / sheet), status=3)
    assert "keeps the scenarios as it was started" in messages and "1 of 3 scenarios failed" in messages
    assert_holds(pd.DataFrame({"a.rate": [0.5, 5]}, index=[10, 30]))


def test_a_unit_is_said_once_and_is_no_part_of_the_fingerprint(batch):
    write_sheet(2)
    part = 'components.time_unit = { law = "rayleigh", scale = 1 }'
    inner = f'{{ law = "system", structure = "time_unit", {part}%s }}'
    nested = MODEL.replace('"series(a, b)"', '"series(a, b, c)"').replace("[study]", f"c = {inner}\n[study]")
    Path("model.toml").write_text(nested % "")
    assert batch() == ""
    Path("model.toml").write_text(nested % ', time_unit = "days"')
    assert batch().splitlines() == [
        "fastrel: note: times are in days",
        "fastrel: out already holds all 2 scenarios",
    ]
    replace_in("model.toml", '"rayleigh", scale = 1', '"rayleigh", scale = 2')
    assert "another model" in batch(status=1)


@pytest.mark.parametrize("index", [["dusty", "clean"], [7, 3]])
@pytest.mark.parametrize("way", ["csv", "again", "twice", "xlsx", "margin"])
def test_the_index_that_pandas_writes_labels_the_scenarios(batch, index, way):
    scenarios, sheet = pd.DataFrame({"a.scale": [1.5, 2]}, index=index), "sheet.csv"
    scenarios.to_csv(sheet)
    if way in ("again", "twice"):
        pd.read_csv(sheet).to_csv(sheet, index=way == "twice")
    elif way != "csv":
        pytest.importorskip("openpyxl")
        scenarios.to_excel(sheet := "sheet.xlsx", startcol=2 * (way == "margin"))
    assert batch("--sweep", sheet) == ""
    assert_holds(scenarios)


@pytest.mark.parametrize(
    ("sheet", "labels"),
    [
        (",scenario,a.scale\n5,x,1\n6,y,2\n", ["x", "y"]),
        (",a.scale\n,1\n,2\n", [0, 1]),
        (",a.scale\n,1\ncheck this,2\n", [0, 1]),
        (",,a.scale\nx,1,1\nx,2,2\n", ["x, 1", "x, 2"]),
        ("scenario,a.scale,notes\nx,1,total\nTotal loss,2,\n", ["x", "Total loss"]),
        ("a.scale,outage\n1,partial\n2,total\n", [0, 1]),
        ("scenario,a.scale\nTotal,1\nNone of it,2\n", ["Total", "None of it"]),
        ("scenario,a.scale\npump total,1\nfan total,2\n", ["pump total", "fan total"]),
    ],
)
def test_what_labels_a_row_and_what_is_no_total(batch, sheet, labels):
    Path("sheet.csv").write_text(sheet)
    assert batch() == ""
    assert_holds(pd.DataFrame({"a.scale": [1, 2]}, index=labels))


@pytest.mark.parametrize(
    ("sheet", "labels"),
    [
        ("scenario,a.scale\n10,1\n20,2\nTotal,3\n", [10, 20]),
        (",a.scale\nx,1\ny,2\nGrand total:,3\n", ["x", "y"]),
        (",name,a.scale\n5,x,1\n6,y,2\n7,TOTAL,3\n", [5, 6]),
        ("scenario,owner,a.scale,crew\nx,,1,\ny,,2,\n,Sum,3,2\n", ["x", "y"]),
        ("a.scale\n1\n2\nTotal\n", [0, 1]),
    ],
)
def test_a_total_is_no_scenario(batch, sheet, labels):
    Path("sheet.csv").write_text(sheet)
    assert batch() == "fastrel: note: sheet.csv, row 4: a total is no scenario, so this row is left out\n"
    parts()[-1].unlink()
    assert "holds 1 of 2 scenarios" in batch()
    assert_holds(pd.DataFrame({"a.scale": [1, 2]}, index=labels))


def test_a_named_index_gets_a_hint(batch):
    hint = "a column headed scenario would label the rows"
    Path("sheet.csv").write_text("run,a.scale\n7,1\n8,2\n")
    assert hint in batch(status=1)
    Path("sheet.csv").write_text("case,a.scale\nx,1\ny,2\n")
    assert batch().count(hint) == 1
    assert_holds(pd.DataFrame({"a.scale": [1, 2]}))


def test_an_input_among_the_folders_leftovers_is_not_cleared_away(batch):
    write_sheet(2)
    batch()
    parts()[0].unlink()
    shutil.copy("sheet.csv", "out/_SUCCESS")
    assert "would overwrite out/_SUCCESS" in batch("--sweep", "out/_SUCCESS", status=1)
    assert Path("out/_SUCCESS").read_text() == Path("sheet.csv").read_text()
