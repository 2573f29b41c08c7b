"""Sweeps and batches of laws that are typed as formulas."""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import fastrel as fr
from fastrel.cli import main

MODEL = """structure = "series(x, y)"
[laws.sum]
cumulative_hazard = "(a + 2*A + 4*lambda + 8*θ)*t"
[components]
x = { law = "sum", a = 1, A = 1, lambda = 1, "θ" = 1 }
y = { law = "standby", units = [{ law = "exponential", rate = 1 }], switch = 1 }
[study]
improve = ["x"]
methods = ["hot"]
"""
COMMAND = [
    "batch",
    "model.toml",
    "--sweep",
    "sheet.csv",
    "--out",
    "out",
    "--table",
    "mttf",
    "--format",
    "csv",
]


@pytest.fixture(autouse=True)
def in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.toml").write_text(MODEL, "utf-8")


def means():
    table = pd.concat(map(pd.read_csv, sorted(Path("out").glob("part-*"))))
    return table.query("method == 'original'").mttf.tolist()


@pytest.mark.parametrize("header", ["x.a,x.A,x.lambda,x.θ", "X.a,X.A,X.Lambda_,X.Theta", "x.a,x.A,x.λ,x.Θ"])
def test_a_sheet_tells_its_parameters_apart(header):
    Path("sheet.csv").write_text(f"{header}\n1,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n", "utf-8")
    assert main(COMMAND) == 0
    assert means() == pytest.approx([1 / 2, 1 / 3, 1 / 5, 1 / 9], rel=1e-10)


def test_a_batch_resumes_only_with_the_same_formula(capsys):
    Path("sheet.csv").write_text("x.a\n1\n2\n")
    assert main(COMMAND) == 0
    min(Path("out").glob("part-*")).unlink()
    Path("model.toml").write_text(MODEL.replace("2*A", "3*A"), "utf-8")
    assert main(COMMAND) == 1
    assert "another model" in capsys.readouterr().err
    Path("model.toml").write_text(MODEL, "utf-8")
    assert main(COMMAND) == 0
    assert means() == pytest.approx([1 / 16, 1 / 17], rel=1e-10)


def test_parameters_may_have_the_names_of_a_groups_arguments():
    law = fr.define_law(cumulative_hazard="(law + of + switch)*t")(law=1, of=1, switch=1)
    study = fr.Study(fr.System("p", fr.Standby([law, law])), methods=fr.Hot())
    cases = {"p.units.law": [2], "p.of": [3], "p.units.switch": [5], "p.switch": [0.5]}
    assert fr.sweep(study, cases, "survival", times=0.1).survival[0] == pytest.approx(1.5 / math.e, rel=1e-9)


def test_processes_give_the_same_bits():
    study, cases = fr.load("model.toml"), {"x.lambda": [1, 2, 3], "y.units.rate": [3, 2, 1]}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert_frame_equal(
            fr.sweep(study, cases, executor=processes), fr.sweep(study, cases), check_exact=True
        )
