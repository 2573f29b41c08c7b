"""Answers that were found apart from fastrel. Each row of repair_cases.csv says how."""

import numpy as np
import pytest

import fastrel as fr
from tests.cases import check, each_row
from tests.paths import DATA


@each_row("repair_cases.csv")
def test_repair_case(row):
    check(row)


def part(shape, scale, mu, sigma):
    return fr.Repairable(fr.Weibull(shape=shape, scale=scale), fr.Lognormal(mu=mu, sigma=sigma))


@pytest.mark.parametrize("column", ["pump", "bridge"])
def test_a_whole_curve(column):
    parts = {
        "a": part(2, 1000, 3, 0.6),
        "b": part(1.5, 1500, 2.5, 0.8),
        "c": part(2.5, 1200, 3.2, 0.5),
        "d": part(1.2, 2000, 2, 1),
        "e": part(3, 800, 3.5, 0.5),
    }
    system = parts["a"] if column == "pump" else fr.System(fr.bridge(*parts), parts)
    table = np.genfromtxt(DATA / "repair_curves.csv", delimiter=",", names=True)
    np.testing.assert_allclose(system.unavailability(table["time"]), table[column], rtol=1e-8, atol=0)
