"""The columns of repair times and test intervals in a parts list."""

import pytest

import fastrel as fr
from fastrel.io.loading import read_study
from fastrel.io.sheets.parts import words
from fastrel.io.sheets.parts.upkeep import RepairColumns
from fastrel.io.source import Source
from fastrel.lifetimes import InSeries, PeriodicTest
from tests.io.sheets.test_parts_lists import workbook
from tests.paths import ROOT

LIFE, REPAIR = fr.Exponential(mean=1000), fr.Exponential(mean=8)
PLANT = "Tag,Qty,MTBF (h),MTTR (h),Proof test interval (months),Test coverage|"
PLANT += "a,1,1000,8,,|b,1,1000,,12,|c,1,1000,8,6,90%|d,1,1000,-,,|e,1,1000,0,,|f,3,1000,8,,|g,0,1000,8,,"


@pytest.fixture
def path(tmp_path):
    def path(data):
        file = tmp_path / ("parts.xlsx" if isinstance(data, bytes) else "parts.csv")
        file.write_bytes(data if isinstance(data, bytes) else data.replace("|", "\n").encode())
        return file

    return path


@pytest.fixture
def load(path):
    return lambda data: fr.load(path(data), repair=True).system


@pytest.mark.parametrize("as_workbook", [False, True])
def test_each_kind_of_row(load, as_workbook):
    assert dict(load(workbook(Parts=PLANT) if as_workbook else PLANT).laws) == {
        "a": fr.Repairable(LIFE, REPAIR),
        "b": fr.Inspected(LIFE, 8760),
        "c": fr.Inspected(LIFE, 4380, REPAIR, coverage=0.9),
        "d": LIFE,
        "e": fr.Repairable(LIFE, fr.Fixed(reliability=0)),
        "f": InSeries(fr.Repairable(LIFE, REPAIR), 3),
        "g": InSeries(LIFE, 0),
    }


def test_a_quantity_is_so_many_in_series(load):
    system = load("Tag,Qty,MTBF,MTTR|a,3,1000,8")
    assert system.availability() == pytest.approx((1000 / 1008) ** 3, rel=1e-14)


def test_without_the_switch_the_columns_are_only_found(path):
    repairs = RepairColumns()
    laws = read_study([Source(path(PLANT))], repairs=repairs).system.laws
    assert [laws[name] for name in "abcde"] == [LIFE] * 5
    assert [each.partition("column ")[2] for each in repairs.found] == [
        "D (MTTR (h))",
        "E (Proof test interval (months))",
    ]


@pytest.mark.parametrize("key", ["repair_time", "repair_rate", "interval"])
def test_every_header_is_read_and_is_in_the_manual(load, key):
    expected = {
        "repair_time": fr.Repairable(LIFE, REPAIR),
        "repair_rate": fr.Repairable(LIFE, fr.Exponential(rate=8)),
        "interval": fr.Inspected(LIFE, 8),
    }
    for word in words.UPKEEP[key]:
        assert load(f"Tag,MTBF,{word}|a,1000,8").laws["a"] == expected[key]
    page = (ROOT / "docs" / "parts-sheets.md").read_text(encoding="utf-8")
    assert all(", ".join(listed) in page for listed in words.UPKEEP.values())


@pytest.mark.parametrize(
    ("text", "life", "repair"),
    [
        ("Tag,MTBF (years),MTTR (min)|a,2,30", 17520, 0.5),
        ("Tag,MTBF,Unit,MTTR,Unit|a,2,years,8,h", 17520, 8),
        ("Tag,MTBF (years),MTTR,Maker,MTTR unit|a,2,2,X,days", 17520, 48),
        ("Tag,MTBF,MTTR,Unit|a,100,2,days", 100, 2),
        ("Tag,MTBF,MTTR|,h,days|a,100,2", 100, 48),
        ("Tag,MTBF (h),MTTR (days)|,h,days|a,100,2", 100, 48),
        ("Tag,FIT,Repair rate μ (1/day)|a,1000,2", 1e6, 12),
        ("Tag;Law;MTBF (h);Mean time to repair (MTTR) [h]|a;exp;1.200;2,5", 1200, 2.5),
        ("Tag,MTBF (h),MTTR (h),MTTR max|a,100,2,9", 100, 2),
    ],
)
def test_units(load, text, life, repair):
    part = load(text).laws["a"]
    assert (1 / part.life.rate, 1 / part.repair.rate) == pytest.approx((life, repair), rel=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tag,MTBF (years),MTTR|a,2,8", r"C \(MTTR\): no unit is given, so time is taken to be in years"),
        ("Tag,MTBF,Unit,MTTR|a,2,years,8", "taken to be in years"),
        ("Tag,Rate,TI (years)|a,1e-6,1", r"B \(Rate\): no unit is given"),
        ("Tag,MTBF,TI,PTC (%)|a,100,1,90", "chance that each test finds a failure"),
        ("Tag,Mode,Rate,MTTR|a,leak,1,8|,jam,2,", "row 3.*this mode is never repaired"),
    ],
)
def test_warnings(load, text, message):
    with pytest.warns(fr.ModelWarning, match=message):
        load(text)


def test_failure_modes(load):
    laws = load("Tag,Mode,Rate,MTTR,TI|a,leak,1,8,|a,jam,2,8,|b,seen,1,8,|b,hidden,2,8,50").laws
    assert laws["a"] == fr.Repairable(fr.Exponential(rate=3), REPAIR)
    assert dict(laws["b"].laws) == {
        "seen": fr.Repairable(fr.Exponential(rate=1), REPAIR),
        "hidden": fr.Inspected(fr.Exponential(rate=2), 50, REPAIR),
    }


def test_the_parameters_of_a_fault_trees_law_stay_its_own(load):
    laws = load("Name,Law,Rate,Interval,First test,MTTR|a,periodic_test,1,5,2,|b,exp,0.001,,,8").laws
    assert laws["a"] == PeriodicTest(rate=1, interval=5, first_test=2)
    assert laws["b"].repair == REPAIR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Tag,MTBF|a,5", "one of these headers: MTTR, MDT, .*Repair Rate, Test Interval, .*T1"),
        ("Tag,MTBF,#MTTR|a,5,1", "one of these headers"),
        ("Tag,MTBF,MTTR|a,5,-1", r"row 2, column C \(MTTR\): this must be zero or more"),
        ("Tag,MTBF,MTTR|a,5,1|b,5,soon", r"row 3, column C \(MTTR\)"),
        ("Tag,MTBF,TI|a,5,0", "positive, or empty if there are no tests"),
        ("Tag,MTBF,MTTR,MDT|a,5,1,2", r"column C \(MTTR\) gives this too"),
        ("Tag,MTBF,TI,MTTR (shifts)|a,5,1,2", "unknown column; head it 'MTTR'"),
        ("Tag,MTBF,MTTR,MTTR unit|a,5,1,shifts", "unknown unit 'shifts'"),
        ("Tag,MTBF (cycles),MTTR (h)|a,5,1", "cannot be converted"),
        ("Tag,MTBF,TI,Coverage|a,5,1,90", "from 0 to 1"),
        ("Tag,MTBF,MTTR,Coverage|a,5,1,0.9", "needs a test interval"),
        ("Tag,MTBF,TI,DC|a,5,1,90%", "failures that diagnostics find"),
        ("Tag,Unreliability,MTTR|a,0.1,1", "a constant probability cannot be repaired"),
        ("Rates in FIT|Tag,Rate,MTTR (h)|a,50,8", "says 'FIT', but this column has no unit"),
    ],
)
def test_refusals(load, text, message):
    with pytest.raises(fr.ModelError, match=message):
        load(text)


def test_a_model_file_has_the_switch_too(path):
    model = path("Tag,MTBF (h),MTTR (h)|a,2400,12").with_name("model.toml")
    life, text = fr.Exponential(mean=100), 'time_unit = "days"\nstructure = "*"\ncomponents = "parts.csv"\n'
    model.write_text(text)
    assert fr.load(model).system.laws["a"] == life
    asked = fr.load(model, repair=True)
    assert asked.system.laws["a"] == fr.Repairable(life, fr.Exponential(mean=0.5))
    model.write_text(text + "repair = true")
    assert fr.load(model) == asked
    path("Tag,MTBF (h)|a,2400")
    with pytest.raises(fr.ModelError, match="line 4, repair: repair needs a parts sheet with"):
        fr.load(model)
    model.write_text(text + 'repair = "yes"')
    with pytest.raises(fr.ModelError, match="line 4, repair: must be true or false"):
        fr.load(model)
