"""Tables of cases: each row has an expression, its right value and a relative tolerance."""

import csv

import numpy as np
import pytest
from scipy import stats

import fastrel as fr
from tests.paths import DATA

NAMES = {name: getattr(fr, name) for name in fr.__all__} | {"np": np, "stats": stats}


def read(name):
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))


def each_row(*names):
    rows = [row for name in names for row in read(name)]
    return pytest.mark.parametrize("row", rows, ids=lambda row: row["kind"])


def check(row):
    value = eval(row["expression"], NAMES)
    assert value == pytest.approx(float(row["expected"]), rel=float(row["rtol"]), abs=0, nan_ok=True)
