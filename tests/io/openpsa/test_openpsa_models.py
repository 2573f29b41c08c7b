"""Public fault trees with known answers, read from the folder that FASTREL_MODELS names."""

import csv
import os
from pathlib import Path

import pytest

import fastrel as fr

MODELS = Path(os.environ.get("FASTREL_MODELS", ""))
SIX_DIGITS = 5e-6  # the rounding of the published answers


def answers(folder, key):
    if not os.environ.get("FASTREL_MODELS"):
        return [pytest.param(None, marks=pytest.mark.skip(reason="FASTREL_MODELS is not set"))]
    with (MODELS / folder / "expected.csv").open() as file:
        return [pytest.param(row, id=row[key]) for row in csv.DictReader(file) if row["probability"]]


@pytest.mark.parametrize("row", answers("openpsa", "files"))
def test_small_models(row):
    system = fr.read_openpsa(*(MODELS / "openpsa" / name for name in row["files"].split()))
    assert system.cdf(float(row["time"] or 0)) == pytest.approx(
        float(row["probability"]), rel=SIX_DIGITS, abs=0
    )


@pytest.mark.slow
@pytest.mark.parametrize("row", answers("aralia", "name"))
def test_aralia_trees(row):
    system = fr.read_openpsa(MODELS / "aralia" / f"{row['name']}.xml")
    assert system.cdf(0) == pytest.approx(float(row["probability"]), rel=SIX_DIGITS, abs=0)


@pytest.mark.skipif(not os.environ.get("FASTREL_MODELS"), reason="FASTREL_MODELS is not set")
@pytest.mark.parametrize(
    "name, exact",
    [
        (
            "SmallTree",
            {"mean": 0.02504957637, "low": 0.005171880861, "median": 0.01893244278, "high": 0.06551666622},
        ),
        ("BSCU", {"mean": 0.1150658891}),
    ],
)
def test_deviates_against_quadrature(name, exact):
    system = fr.read_openpsa(MODELS / "openpsa" / f"{name}.xml")
    row = fr.propagate(system, n=2**14, rng=1).probability(8760).iloc[0]
    for column, value in exact.items():
        assert row[column] == pytest.approx(value, rel=1e-3 if column == "mean" else 2e-2)
