"""Inputs that invite a wrong number, a needless warning or minutes of work. Each row stands for its kind."""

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


ROWS = read("fault_cases.csv") + read("formula_cases.csv")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["kind"])
def test_fault_case(row):
    value = eval(row["expression"], NAMES)
    assert value == pytest.approx(float(row["expected"]), rel=float(row["rtol"]), abs=0)
