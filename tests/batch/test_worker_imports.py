"""A module is half made while one thread imports it, so nothing is imported while threads are at work."""

import subprocess
import sys
from types import ModuleType

import pytest

import fastrel as fr
from tests.paths import ENVIRONMENT

WATCH = """
import sys, threading
late = []

class Watch:
    def find_spec(self, name, *_):
        if threading.current_thread() is not threading.main_thread():
            late.append(name)
        elif name == "pandas" and threading.active_count() > 1:
            late.append("pandas, beside the threads")

sys.meta_path.insert(0, Watch())
"""
MODEL = """structure = "series(a, parallel(b, c), d, e)"
[laws.chen]
cumulative_hazard = "lambda*(exp(t^beta) - 1)"
[components]
a = { law = "weibull", shape = 2, scale = 1 }
b = { law = "exponential", rate = 0.5 }
c = { law = "system", structure = "series(x, y)", components = { law = "rayleigh", scale = 2 } }
d = { law = "reduced", of = { law = "weibull", shape = 1.5, scale = 9 }, factor = 0.5 }
e = { law = "duplicated", of = { law = "chen", lambda = 0.1, beta = 0.7 } }
[study]
improve = [["a"], ["c"]]
levels = [0.5]
"""
# The rows are good, out of range, unreadable, and good.
SHEET = "a.shape,b.rate,d.factor,e.of.lambda\n2,1,1,1\n-1,1,-1,1\nx,1,1,1\n3,2,0.2,2\n"
TABLES = """
tables = ["crossings", "mttf", "fractiles", "sref", "mref", "survival"]
"""
BATCH = """
from fastrel.cli import main
for table in tables:
    time = ["--time", "1"] * (table == "survival")
    command = ["batch", "model.toml", "--sweep", "sheet.csv", "--workers", "2", "--format", sys.argv[1]]
    assert main([*command, "--table", table, "--out", table, *time]) == 3
"""
SWEEP = """
import fastrel as fr
study, rows = fr.load("model.toml"), {"a.shape": [2, -1, "x", None, fr.System("x", fr.Rayleigh(scale=1))]}
for table in tables:
    result = fr.sweep(study, rows, table, workers=2, times=[1] if table == "survival" else None)
    assert len(result.attrs["errors"]) == 4
"""
ARRAYS = """
import numpy as np, fastrel as fr
from scipy import stats
for law in (fr.Standby([fr.Gamma(shape=2, scale=1)] * 2), stats.invgauss(1), stats.Normal(mu=5, sigma=1)):
    life = fr.System(fr.series(1, 2), law)
    life.hazard(np.geomspace(1e-30, 1e30, 50_000), workers=2)
    life.isf(np.linspace(0, 1, 500), workers=2)
"""


@pytest.mark.parametrize(
    ("work", "argument"),
    [(BATCH, "csv"), (BATCH, "parquet"), (SWEEP, ""), pytest.param(ARRAYS, "", marks=pytest.mark.slow)],
    ids=["csv", "parquet", "sweep", "arrays"],
)
def test_no_thread_imports_anything(work, argument, tmp_path):
    if argument == "parquet":
        pytest.importorskip("pyarrow")
    (tmp_path / "model.toml").write_text(MODEL)
    (tmp_path / "sheet.csv").write_text(SHEET)
    command = [sys.executable, "-c", f"{WATCH}{TABLES}{work}print(late)", argument]
    done = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert done.stdout == "[]\n", done.stderr


def test_a_pandas_that_another_thread_is_importing_is_not_relied_on(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", ModuleType("pandas"))
    system = fr.System(fr.series("a", "b"), fr.Fixed(reliability=0.5))
    assert system.sf([1, 2]).tolist() == system.probability([0.5, 0.5]).tolist() == [0.25, 0.25]
