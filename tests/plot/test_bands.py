"""The plots of a Spread, against the quantiles and indices of closed forms."""

import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import fastrel as fr
from fastrel import plot
from fastrel.plot import bands
from tests.plot.test_plots import NAMES, ONE, UNIT, legend, lines, rendered

RATE = {"a.rate": stats.uniform(1, 1)}
SERIES = fr.System(fr.series("a", "b"), UNIT)


@pytest.fixture
def ax():
    return Figure().subplots()


def spread_of(model, uncertain=RATE):
    return fr.propagate(model, uncertain, n=512, rng=1)


def band(ax, index, x):
    """The bottom and the top of a band at `x`."""
    points = np.concatenate([path.vertices for path in ax.collections[index].get_paths()])
    heights = points[np.isclose(points[:, 0], x), 1]
    return heights.min(), heights.max()


def marks(ax, marker):
    return [point.tolist() for line in ax.lines if line.get_marker() == marker for point in line.get_xydata()]


@pytest.mark.parametrize(("interval", "rates"), [(None, [1.95, 1.05]), (0.5, [1.75, 1.25])])
def test_survival_is_the_median_in_a_band(ax, interval, rates):
    plot.survival(spread_of(ONE), [0, 1, 2], interval=interval, ax=ax)
    rates = np.array(rates)
    assert legend(ax) == ["original", "a: hot", "a: cold"]
    assert_allclose(lines(ax)["original"].get_ydata(), np.exp([0, -1.5, -3]), rtol=0.01)
    assert_allclose(band(ax, 0, 1), np.exp(-rates), rtol=0.01)
    assert_allclose(band(ax, 2, 1), (1 + rates) * np.exp(-rates), rtol=0.01)
    assert ax.get_title("right") == f"Median and middle {interval or 0.9:.0%} of 512 draws"


def test_bands_are_those_of_the_table_however_they_are_solved(ax, monkeypatch):
    monkeypatch.setattr(bands, "_NUMBERS_AT_ONCE", 1)
    spread = spread_of(fr.Study(SERIES, methods=[fr.Hot(), fr.Cold(), fr.Cold(spares=2)]))
    plot.survival(spread, [0.01, 0.02], top=1, ax=ax)
    assert legend(ax) == ["original", "a: cold x2"]
    table = spread.survival(0.02)
    assert_allclose(band(ax, 1, 0.02), table.loc[3, ["low", "high"]].tolist(), rtol=1e-12)
    assert ax.get_ylim()[0] < table["low"][0]


def test_availability_has_a_band_and_the_median_of_the_long_run(ax):
    system = fr.System("a", fr.Repairable(UNIT, fr.Exponential(rate=3)))
    plot.availability(spread_of(system, {"a.life.rate": RATE["a.rate"]}), [0, 0.2], ax=ax)
    rates = np.array([1.05, 1.95])
    assert_allclose(band(ax, 0, 0.2), rates / (rates + 3) * -np.expm1(-0.2 * (rates + 3)), rtol=0.01)
    assert_allclose(lines(ax)["long run"].get_ydata(), 1 / 3, rtol=0.01)


def test_a_gain_has_whiskers(ax):
    plot.gain(spread_of(fr.Study(SERIES, improve=["a"], methods=fr.Cold())), ax=ax)
    # The gain is 1 + a/(a + 1), for a rate a.
    assert ax.patches[0].get_width() == pytest.approx(0.6, abs=0.002)
    assert_allclose(marks(ax, "|"), [[1 + 1.05 / 2.05, 0], [1 + 1.95 / 2.95, 0]], atol=0.002)


def test_an_infinite_gain_is_an_arrow(ax):
    # The mean is infinite once the shape times the factor is at most 1, here in a quarter of the draws.
    study = fr.Study(fr.System("a", fr.LogLogistic(shape=3, scale=1)), methods=fr.Reduce(0.5))
    plot.gain(fr.propagate(study, {"a.shape": stats.uniform(1.5, 2)}, n=16, rng=1), ax=ax)
    [[closed, _]], [[arrow, _]] = marks(ax, "|"), marks(ax, ">")
    assert closed < 1 + ax.patches[0].get_width() < arrow < ax.get_xlim()[1]


def test_an_unreachable_end_is_open(ax):
    # Hot a has the mean 2/(a + 1) - 1/(2a + 1). A perfect b gives 1/a, which is less once a > 1 + √2.
    study = fr.Study(SERIES, improve=["a"], methods=fr.Hot(), reduce=["b"], levels=[0.01, 0.3])
    spread = spread_of(study, {"a.rate": stats.uniform(0.25 + math.sqrt(2), 1)})
    plot.factors(spread.mref(), ax=ax)
    assert marks(ax, "<") == [[0, 0]] and len(marks(ax, "|")) == 1
    assert ax.texts[0].get_text().endswith("unreachable in 25%")

    ax, table = Figure().subplots(), spread.sref()
    plot.factors(spread, ax=ax)
    assert table["low"].isna().tolist() == [False, True]
    assert_allclose(band(ax, 0, 0.01), table.loc[0, ["low", "high"]].tolist())
    assert_allclose(band(ax, 0, 0.3), [0, table["high"][1]])
    assert marks(ax, "v") == [[0.3, 0]] and legend(ax)[-1].startswith("open end")


def test_a_band_is_open_above_and_absent_where_all_is_unreachable(ax):
    ends = {
        "low": [2, 2, math.nan, 2],
        "median": [3, 3, math.nan, 3],
        "high": [math.inf, math.nan, math.nan, 4],
    }
    keys = {"improved": "a", "method": "hot", "reduced": "a", "level": [0.2, 0.4, 0.6, 0.8]}
    plot.factors(pd.DataFrame(keys | ends).assign(reachable=0.5), ax=ax)
    top = ax.get_ylim()[1]
    assert marks(ax, "^") == [[0.2, top], [0.4, top]]
    assert not any(0.6 in path.vertices[:, 0] for path in ax.collections[0].get_paths())
    assert ax.collections[1].get_segments()[0].tolist() == [[0.8, 2], [0.8, 4]]


def test_sensitivity_is_ranked_and_says_what_it_cuts(ax):
    system = fr.System(fr.series("a", "b", "c"), UNIT)
    widths = {"a.rate": 1, "b.rate": 3, "c.rate": 2}  # a small probability is linear in the rates
    spread = spread_of(fr.Study(system), {name: stats.uniform(1, width) for name, width in widths.items()})
    plot.sensitivity(spread, "probability", 1e-6, top=2, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b.rate", "c.rate"]
    assert_allclose([bar.get_width() for bar in ax.patches], [9 / 14, 4 / 14] * 2, atol=0.01)
    assert (
        "probability (original, time 1e-06)\nThe top 2 of 3; the next has a total of 0.07" in ax.get_xlabel()
    )


def test_parameters_stay_text_and_readable(ax):
    long = "emergency_diesel_generator_train_B_fails_to_start.rate"
    plot.sensitivity(pd.DataFrame({"parameter": [*NAMES, long], "first_order": 0.1, "total": 0.2}), ax=ax)
    assert set(NAMES) <= set(rendered(ax))
    assert ax.get_yticklabels()[-1].get_text().replace("\n", "") == long


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda spread: plot.sensitivity(spread, "mref"), "differ in method: choose one"),
        (lambda spread: plot.sensitivity(spread, "fractiles"), "differ in level"),
        (lambda spread: plot.sensitivity(spread.sensitivity()), "differ in improved and method"),
        (lambda spread: plot.sensitivity(spread.sensitivity(), method="hot"), "give the rows"),
        (lambda spread: plot.sensitivity(spread, "mref", method="hot"), "does not vary"),
        (lambda spread: plot.sensitivity(ONE), "takes a Spread"),
        (lambda spread: plot.gain(spread.mttf()), "no column 'gain'"),
        (lambda spread: plot.gain(ONE, interval=0.5), "interval is for a Spread"),
        (lambda spread: plot.survival(spread, interval=90), "write 0.9"),
        (plot.hazard, "no bands"),
    ],
)
def test_what_cannot_be_drawn_is_named(call, message):
    with pytest.raises(fr.ModelError, match=message):
        call(spread_of(ONE))


def test_wide_shows_the_median_unless_told():
    spread = spread_of(ONE)
    assert fr.wide(spread.mttf()).loc["a", "cold"] == pytest.approx(2 / 1.5, rel=0.01)
    assert fr.wide(spread.mttf(), "high").loc["a", "cold"] == pytest.approx(2 / 1.05, rel=0.01)
    assert fr.wide(spread.mref()).loc["a", ("a", "cold")] == pytest.approx(0.5)
    assert fr.wide(spread.survival([1, 2])).loc[2, ("", "original")] == pytest.approx(math.exp(-3), rel=0.01)
    assert fr.wide(ONE.mttf().assign(median=0)).loc["a", "cold"] == pytest.approx(2)
    assert fr.wide(spread.sref()).shape == (9, 2)
    assert fr.wide(spread.chance_best()).loc["a", "cold"] == 1
