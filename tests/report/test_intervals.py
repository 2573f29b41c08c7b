"""What a report says with draws, against closed forms."""

import re

import pytest
from scipy import stats

import fastrel as fr
from fastrel.report import budget, page
from tests.report.test_report import UNIT, Page

SERIES = fr.System(fr.series("a", "b"), {"a": fr.Exponential(rate=1.5), "b": fr.Exponential(rate=1.25)})
RATES = {"a.rate": stats.uniform(1, 1), "b.rate": stats.uniform(1.25, 1e-9)}


def shown(study, uncertain=RATES, time=None, n=256):
    return Page(page(study, time=time, spread=fr.propagate(study, uncertain, n=n, rng=5), seed=5))


def numbers(text, pattern):
    return [float(each) for each in re.search(pattern.replace("#", r"(\d+(?:\.\d+)?)"), text).groups()]


def near(*values):
    return pytest.approx(values, rel=0.02)


def test_the_opening_says_how_sure_it_is():
    report = shown(fr.Study(SERIES, methods=fr.Cold()))
    # The mean is 1/s, for s = a + b. A cold a makes it (s + a)/s², which the factor a/(s + a) matches.
    lives = numbers(report.opening, "90% interval of the mean life is # to # as it is, and # to # with")
    assert lives == near(1 / 3.2, 1 / 2.3, 5.15 / 3.2**2, 3.35 / 2.3**2)
    assert numbers(report.opening, "matching factor is # to #") == near(1.05 / 3.35, 1.95 / 5.15)
    assert "best of the 2 designs in 75% of the draws" in report.opening
    whole = report.texts("main")[0]
    assert "256 draws of the uncertain parameters (seed 5)" in whole and "left out" not in whole
    assert "a.rate|uniform(1, 1)|1.05|1.50|1.95|" in report.texts("tr")
    assert {"a.rate", "total: with its interactions", "Factor on the improved parts"} <= set(
        report.texts("text")
    )


def test_the_opening_gives_the_unreachable_share_and_a_rival():
    system = fr.System(fr.series("a", "b"), {"a": fr.Exponential(rate=1.5), "b": UNIT})
    rate = {"a.rate": stats.uniform(0.25 + 2**0.5, 1)}
    # A perfect b falls short of a hot a once a > 1 + √2.
    opening = shown(fr.Study(system, improve=["a"], methods=fr.Hot(), reduce=["b"]), rate).opening
    assert "runs from unreachable to" in opening and "no factor matches it in 25% of the draws" in opening
    opening = shown(fr.Study(system, methods=fr.Hot()), {"a.rate": stats.uniform(0.25, 1)}, time=0.1).opening
    assert "in 25% of the draws, and b: hot in 75%" in opening


def test_a_repaired_model_has_intervals_of_its_unavailability():
    system = fr.System("a", fr.Repairable(fr.Exponential(rate=1.5), fr.Exponential(rate=10)))
    report = shown(fr.Study(system, methods=fr.Hot()), {"a.life.rate": stats.uniform(1, 1)})
    low, high = 1.05 / 11.05, 1.95 / 11.95
    found = numbers(report.opening, "unavailability in the long run is # to # as it is, and # to # with")
    assert found == near(low, high, low**2, high**2)
    assert "better than the original in 100%" in report.opening
    assert "one source of uncertainty" in report.texts("main")[0]


def test_infinite_means_give_intervals_of_the_median():
    study = fr.Study(fr.System("a", fr.LogLogistic(shape=1, scale=1.5)), methods=fr.Hot(), fractile_scale=7)
    opening = shown(study, {"a.scale": stats.uniform(1, 1)}, n=128).opening
    assert numbers(opening, "median life is # to # as it is") == near(1.05, 1.95)


def test_a_study_in_which_nothing_helps_has_the_interval_of_the_original():
    opening = shown(fr.Study(SERIES, methods=fr.Reduce(2))).opening
    assert numbers(opening, r"mean life is # to #\. ") == near(1 / 3.2, 1 / 2.3)
    assert "This design" not in opening


@pytest.mark.parametrize(("draws", "said"), [(128, "these rest on 128 draws"), (127, "ranking 3 parameters")])
def test_a_costly_model_gets_less_and_the_page_says_so(monkeypatch, draws, said):
    study = fr.Study(fr.System(fr.series(*"abc"), UNIT), methods=fr.Hot())
    rates = {f"{name}.rate": stats.uniform(0.5, 1) for name in "abc"}
    each = budget.Budget(fr.propagate(study, rates), "mttf")._value
    monkeypatch.setattr(budget, "_WORK", 0)
    monkeypatch.setattr(budget, "_SENSITIVITY_WORK", draws * 5 * each)
    whole = shown(study, rates).texts("main")[0]
    assert "best of the 2 leading designs" in whole and "cover 2 leading designs of 3" in whole
    assert "The other designs’ would take long" in whole and said in whole
