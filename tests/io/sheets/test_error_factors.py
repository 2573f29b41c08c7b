"""The columns of a parts sheet that say how uncertain its numbers are."""

import re

import numpy as np
import pytest

import fastrel as fr
from fastrel.io.sheets.parts import words
from tests.io.draws import by_factor, draws, follows, independent
from tests.paths import ROOT

USUAL = """error_factor;Error factor;EF;E.F.;ErrorFactor;error factor (95%);EF95;EF [-];rate EF;λ EF;FIT EF
MTBF error factor;Error factor of the failure rate;Lognormal EF;EF (95th/median);EF (0.95);EF (P95/P50)
Uncertainty factor;EF (90% interval);Failure rate (1/h) EF"""


@pytest.fixture
def load(tmp_path):
    """Reads a sheet, whose rows a | separates, alone or from a model file with the given text."""

    def load(rows, model=None, **keywords):
        (tmp_path / "parts.csv").write_text(rows.replace("|", "\n"), encoding="utf-8")
        (tmp_path / "model.toml").write_text(model or "", encoding="utf-8")
        study = fr.load(tmp_path / ("model.toml" if model else "parts.csv"), **keywords)
        fr.save(study, tmp_path / "saved.toml")
        load.saved = fr.load(tmp_path / "saved.toml")
        return study

    return load


@pytest.mark.parametrize(
    ("header", "keywords"),
    [
        *[(header, {"mean": 2e-6}) for header in USUAL.replace("\n", ";").split(";")],
        ("EF (90th percentile)", {"mean": 2e-6, "level": 0.9}),
        ("EF (95% CI)", {"mean": 2e-6, "level": 0.975}),
        ("EF (about the median)", {"median": 2e-6}),
    ],
)
def test_headers(load, header, keywords):
    study = load(f"Tag,FIT,{header}|pump,2000,3|pipe,10,|tank,10,1|plug,0,3")
    found = draws(study)
    assert list(found) == ["pump.rate"] and follows(found["pump.rate"], by_factor(3, **keywords))
    assert found.equals(draws(load.saved))
    assert study == load("Tag,FIT|pump,2000|pipe,10|tank,10|plug,0")


@pytest.mark.parametrize(
    "rows", ["Tag,MTBF (h),EF|a,876000,3", "Tag,MTBF (years),MTBF EF,FIT|a,100,3,1141.552511415525"]
)
def test_an_mtbf_gives_the_draws_of_its_rate(load, rows):
    expected = fr.propagate(load("Tag,FIT,EF|a,1141.552511415525,3"), n=64, rng=1)
    found = fr.propagate(load(rows), n=64, rng=1)
    np.testing.assert_allclose(found.draws()["a.rate"], expected.draws()["a.rate"], rtol=1e-13)
    np.testing.assert_allclose(found.mttf()["mean"], expected.mttf()["mean"], rtol=1e-12)


def test_each_row_is_one_draw_which_its_parts_share(load):
    spread = fr.propagate(load("Ref Des,Qty,Total FIT,EF|C1-C4,4,40,3|U1,1,10,3").system, n=1024, rng=1)
    line, single = spread.draws().to_numpy().T
    assert follows(line, by_factor(3, mean=1e-8)) and independent(line, single)
    np.testing.assert_allclose(spread.draws("mttf")["mttf"], 1 / (4 * line + single), rtol=1e-9)


def test_each_failure_mode_is_a_draw(load):
    study = load("Tag,Mode,Rate,Error factor (95%)|pump,leak,1,2|,seize,2,3|,crack,4,")
    rates = draws(study)["pump.rate"]
    assert rates.min() > 4 and rates.mean() == pytest.approx(7, rel=1e-3)
    assert rates.var() == pytest.approx(by_factor(2, mean=1).var() + by_factor(3, mean=2).var(), rel=0.05)
    assert "pump (leak), pump (seize)" in repr(fr.propagate(load.saved))
    assert rates.equals(draws(load.saved)["pump.rate"])


def test_other_laws_name_their_parameter(load):
    study = load(
        "Tag,Law,Shape,Scale (years),Unreliability,a (h),b (h),scale_error_factor,β EF,EF,a EF|"
        "fan,weibull,2,3,,,,1.5,1.2,,|valve,fixed,,,0.001,,,,,4,|belt,gompertz,,,,1e-5,1e-4,,,,2"
    )
    found = draws(study)
    assert follows(found["fan.scale"], by_factor(1.5, mean=3 * 8760))
    assert follows(found["fan.shape"], by_factor(1.2, mean=2))
    assert follows(found["valve.unreliability"], by_factor(4, mean=0.001))
    assert follows(found["belt.a"], by_factor(2, mean=1e-5))
    assert found.equals(draws(load.saved))


def test_a_law_on_its_own_clock(load):
    model = 'time_unit = "hours"\nstructure = "*"\ncomponents = "parts.csv"'
    found = draws(load("Tag,Law,a,b,Unit,a EF|belt,gompertz,0.1,0.2,years,2", model))
    assert follows(found["belt.of.a"], by_factor(2, mean=0.1)) and found.equals(draws(load.saved))


def test_like_rows_of_a_defined_law_are_draws_of_their_own(load):
    model = 'structure = "*"\ncomponents = "parts.csv"\n[laws.own]\ncumulative_hazard = "lambda*t^EF"'
    found = draws(load("Tag,Law,lambda,EF,lambda EF|a,own,0.1,2,3|b,own,0.1,2,3|c,own,0.1,2,", model))
    first, second = found.to_numpy().T
    assert follows(first, by_factor(3, mean=0.1)) and independent(first, second)
    assert found.equals(draws(load.saved))


def test_repairs(load):
    rows = "Tag,Qty,MTBF (years),EF,MTTR (h),MTTR EF|pump,2,2,3,24,2|pipe,1,9,,0,2"
    assert list(draws(load(rows))) == ["pump.rate"]
    found = draws(load(rows, repair=True))
    assert follows(found["pump.life.rate"], by_factor(3, mean=1 / 17520))
    assert follows(found["pump.repair.mean"], by_factor(2, mean=24))
    assert found.shape[1] == 2 and found.equals(draws(load.saved))


def test_modes_with_one_repair_share_its_draw(load):
    found = draws(load("Tag,Mode,Rate,MTTR,MTTR EF|a,x,1,5,2|a,y,2,5,2|b,x,1,5,2|b,y,2,6,2", repair=True))
    assert list(found) == ["a.repair.mean", "b.x.repair.mean", "b.y.repair.mean"]
    with pytest.raises(fr.ModelError, match="row 3, column E .* shares its repair with row 2"):
        draws(load("Tag,Mode,Rate,MTTR,MTTR EF|a,x,1,5,2|a,y,2,5,3", repair=True))


@pytest.mark.parametrize("header", words.SHARED_DRAW)
def test_rows_of_a_class_share_a_draw(load, header):
    found = draws(load(f"Tag,Rate,EF,{header}|a,1,3,MOV|b,2,3,MOV|c,1,3,0|d,1,3,0"))
    assert follows(found["b.rate"], by_factor(3, mean=2)) and (found["b.rate"] == 2 * found["a.rate"]).all()
    assert independent(found["a.rate"], found["c.rate"]) and independent(found["c.rate"], found["d.rate"])
    assert found.equals(draws(load.saved))
    assert header in (ROOT / "docs/parts-sheets.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("first", "second", "are_shared"),
    [
        ("0.0", "0.0", False),
        ("No", "No", False),
        ("1", "1.0", True),
        ("Pump", "pump", True),
        ("1", "10", False),
    ],
)
def test_classes_as_they_are_written(load, first, second, are_shared):
    found = draws(load(f"Tag,Rate,EF,Correlation Class (-)|a,1,3,{first}|b,1,3,{second}"))
    assert found["a.rate"].equals(found["b.rate"]) == are_shared


@pytest.mark.parametrize("header", ["Correlation", "Corr. Class"])
def test_an_unclear_column_of_correlations_is_not_passed_over(load, header):
    with pytest.raises(fr.ModelError, match="may say which rows share a draw"):
        draws(load(f"Tag,Rate,EF,{header}|a,1,3,0.8|b,1,3,0.8"))
    assert draws(load(f"Tag,Rate,EF,#{header}|a,1,3,0.8|b,1,3,0.8")).shape[1] == 2


def test_members_of_a_common_cause_share_a_draw(load):
    model = """structure = "parallel(a, b, c)"
    components = "parts.csv"
    common_cause = { names = ["a", "b"], beta = 0.1 }"""
    found = draws(load("Tag,Rate,EF|a,1,3|b,1,3|c,1,3", model))
    assert found["a.rate"].equals(found["b.rate"]) and independent(found["a.rate"], found["c.rate"])
    with pytest.raises(fr.ModelError, match="do not take the same draws"):
        draws(load("Tag,Rate,EF|a,1,3|b,1,4|c,1,3", model))


def test_a_row_is_one_draw_however_often_its_sheet_is_used(load):
    model = """structure = "parallel(x, y)"
    [components]
    x = { law = "system", structure = "series(a, b)", components = "parts.csv" }
    y = { law = "system", structure = "parallel(a, b)", components = "./parts.csv" }"""
    found = draws(load("Tag,Rate,EF|a,1,3|b,1,3", model))
    assert found["x.a.rate"].equals(found["y.a.rate"]) and independent(found["x.a.rate"], found["x.b.rate"])


def test_a_model_file_adds_to_a_sheet_but_does_not_overrule_it(load):
    model = (
        'structure = "*"\ncomponents = "parts.csv"\nuncertain = { parameters = "b.mean", error_factor = 2 }'
    )
    assert list(draws(load("Tag,Rate,EF|a,1,3|b,1,", model))) == ["a.rate", "b.mean"]
    with pytest.raises(fr.ModelError, match="has an error factor in its parts sheet"):
        load("Tag,Rate,EF|a,1,3|b,1,3", model)
    with pytest.raises(fr.ModelError, match="'high' is not a number"):
        draws(load("Tag,Rate,EF|a,1,3|b,1,high", model))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Tag,Rate,EF|a,1,0.5", "row 2, column C (EF): error_factor must be a finite number of 1 or more"),
        ("Tag,Rate,EF|a,1,1e99", "row 2, column C (EF): error_factor is too large"),
        ("Tag,Rate,EF|a,1,3|b,1,high", "row 3, column C (EF): 'high' is not a number"),
        ("Tag,Mode,Rate,EF|a,x,1,3|a,y,2,?", "row 3, column D (EF): '?' is not a number"),
        ("Tag,β,η,EF|a,2,9,3", "row 2, column D (EF): the law of this row has no one failure rate"),
        ("Tag,Rate,Cost EF|a,1,3", "row 2, column C (Cost EF): the law of this row has no parameter 'Cost'"),
        ("Tag,Rate,EF (90%)|a,1,3", "row 2, column C (EF (90%)): the header's level may be a percentile"),
        ("Tag,Rate,EF,MTBF EF|a,1,3,3", "row 2, column D (MTBF EF): another column gives this number"),
        ("Tag,Law,mu,sigma,mu EF|a,lognormal,1,1,2", "row 2, column E (mu EF): mu is a logarithm"),
        ("Tag,Rate,EF,Uncertainty group|a,1,3,x|b,1,4,x", "row 3, column C (EF): the rows of 'x' share"),
    ],
)
def test_a_bad_factor_stops_only_propagate(load, rows, message):
    study = load(rows)
    assert study.system.mttf() > 0
    for each in (study, load.saved):
        with pytest.raises(fr.ModelError, match=re.escape(f"parts.csv, {message}")):
            draws(each)


@pytest.mark.parametrize("rows", ["Tag,Rate,#EF|a,1,3", "Tag,Rate,EF source|a,1,OREDA", "Tag,Rate,Def|a,1,3"])
def test_other_columns_state_nothing(load, rows):
    with pytest.raises(fr.ModelError, match="states no uncertainty"):
        draws(load(rows))


def test_a_probability_above_one_is_an_error(load):
    with pytest.raises(fr.ModelError, match=r"a.unreliability: .*mean=0.3, error_factor=10.* out of range"):
        draws(load("Tag,Reliability,EF|a,0.7,10"))


def test_a_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["Tag", "FIT", "Error\nfactor"], ["a", 2000, 2.5], ["b", 10, None]):
        book.active.append(row)
    book.save(tmp_path / "parts.xlsx")
    assert follows(draws(fr.load(tmp_path / "parts.xlsx"))["a.rate"], by_factor(2.5, mean=2e-6))
