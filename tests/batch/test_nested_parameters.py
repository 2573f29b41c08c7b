"""Columns that reach inside a component, against the same models built by hand."""

import pandas as pd
import pytest

import fastrel as fr
from fastrel.batch.parameters import Parameters
from fastrel.cli import main
from fastrel.io.sheets.scenarios import Scenarios
from fastrel.lifetimes import Duplicated, InSeries, Reduced


def wear(scale=2.0, shape=2.0):
    return fr.Weibull(shape=shape, scale=scale)


def chance(rate=0.5):
    return fr.Exponential(rate=rate)


def pair(first, second=None, names="ab", **options):
    return fr.System(fr.parallel(*names), dict(zip(names, (first, second or wear()), strict=True)), **options)


def changed(laws, values):
    system = fr.System(fr.series(*laws), laws)
    return Parameters(system, values, repr).system(list(values.values())).laws


GROUP = fr.Standby([wear()] * 2, switch=chance(), dormant=chance())
UNLIKE = fr.Standby([wear(), chance()])


@pytest.mark.parametrize(
    ("paths", "make"),
    [
        ("switch", lambda x: fr.Standby([wear()] * 2, switch=x)),
        ("switch.rate", lambda x: fr.Standby([wear()] * 2, switch=chance(x))),
        ("units.scale scale", lambda x: fr.Standby([wear(x), wear(x, 3)], switch=chance())),
        ("units.1.scale units[1].scale", lambda x: fr.Standby([wear(), wear(x)])),
        ("dormant.rate", lambda x: fr.Standby([chance()] * 2, dormant=chance(x))),
        ("dormant.rate", lambda x: fr.Standby([chance()] * 3, dormant=[chance(x), chance(x)])),
        ("dormant[1].rate", lambda x: fr.Standby([chance()] * 3, dormant=[chance(), chance(x)])),
        ("laws.1.shape laws[1].shape", lambda x: fr.Mixture([chance(), wear(shape=x)])),
        ("of.rate law.rate", lambda x: Reduced(chance(x), 0.5)),
        ("of.rate rate", lambda x: Duplicated(chance(x))),
        ("of.scale", lambda x: wear(x).given(age=0.1)),
        ("rate of.rate", lambda x: InSeries(chance(x), 3)),
        ("a.rate of.a.rate", lambda x: InSeries(pair(chance(x)), 3)),
        ("a.rate components.a.rate", lambda x: pair(chance(x))),
        ("rx.1.rate", lambda x: pair(chance(x), names=["rx.1", "rx"])),
        ("units.a.switch.rate", lambda x: fr.Standby([pair(fr.Standby([wear()] * 2, switch=chance(x)))] * 2)),
        ("units.1.rate units[0].1.rate", lambda x: fr.Standby([pair(chance(), chance(x), "01")])),
        ("units.scale scale", lambda x: fr.Standby([wear(x), Duplicated(wear(x))])),
    ],
)
def test_a_path_gives_the_model_built_by_hand(paths, make):
    for path in paths.split():
        assert changed({"pump.1": make(0.5)}, {f"pump.1.{path}": 0.25}) == {"pump.1": make(0.25)}


def test_several_columns_of_one_component():
    laws = {"mix": fr.Mixture([chance(), wear()]), "row": InSeries(chance(), 3)}
    values = {"mix.weights.0": 0.25, "mix.weights[1]": 0.75, "mix.laws.0.mean": 9, "row.quantity": 5.0}
    assert changed(laws, values) == {
        "mix": fr.Mixture([fr.Exponential(mean=9), wear()], [0.25, 0.75]),
        "row": InSeries(chance(), 5),
    }


def test_a_components_own_parameter_comes_first():
    laws = changed({"pump": GROUP, "pump.switch": chance()}, {"pump.switch.rate": 3})
    assert laws == {"pump": GROUP, "pump.switch": chance(3)}


def test_what_was_one_object_stays_one():
    unit = wear()
    group = changed({"pump": fr.Standby([unit] * 3, switch=unit)}, {"pump.units.scale": 3})["pump"]
    assert group.units[0] is group.units[1] is group.units[2]
    assert group.switch is unit
    group = changed({"pump": group}, {"pump.units.shape": 3, "pump.units[1].scale": 1})["pump"]
    assert group.units[0] is group.units[2]
    assert group.units == (wear(3, 3), wear(1, 3), wear(3, 3))


@pytest.mark.parametrize(
    ("law", "columns", "message"),
    [
        (
            UNLIKE,
            "p.units.scale",
            r"'p', units\[1\] \(Exponential\) has no parameter 'scale'; it has rate, mean",
        ),
        (UNLIKE, "p.scale", r"it has units\[0\].shape, .* did you mean 'units\[0\].scale'"),
        (GROUP, "p.units.2.scale", "'p', units: the positions are counted from 0 to 1"),
        (GROUP, "p.units[2].scale", "counted from 0 to 1"),
        (GROUP, "p.units[-1].scale", "has no parameter"),
        (
            GROUP,
            "p.switch",
            r"'p', switch \(Exponential\) is a lifetime, and not a number; it has rate, mean",
        ),
        (GROUP, "p.swich.rate", "it has units.shape, .*dormant.mean, active; did you mean 'switch.rate'"),
        (GROUP, "p.rate", "has no parameter 'rate'.* did you mean 'switch.rate'"),
        (GROUP, "p.units.scale.x", r"units\[0\] \(Weibull\) has no parameter 'scale.x'"),
        (UNLIKE, "p.switch.rate", r"\(Standby\) has no parameter 'switch.rate'"),
        (chance(), "p.1.rate", "no component 'p.1'; did you mean 'p'"),
        (Reduced(chance(), 0.5), "p.rate", "did you mean 'of.rate'"),
        (InSeries(chance(), 2), "p.rat", r"'p' \(Exponential\) .* it has rate, mean, quantity; did you"),
        (pair(chance()), "p.c.rate", r"\(System\) has no parameter 'c.rate'; it has a.rate, a.mean, b.shape"),
        (fr.Standby([chance()] * 2, dormant=chance()), "p.rate", "ambiguous.*units.rate or dormant.rate"),
        (
            pair(GROUP, chance(), ["a", "a.switch"]),
            "p.a.switch.rate",
            "ambiguous.*'a', switch.* or .*'a.switch'",
        ),
        (GROUP, "p.scale p.units.1.scale", r"units\[1\], scale is set both here and by the column 'p.scale'"),
        (GROUP, "p.switch.rate p.switch.mean", "'p', switch takes either rate or mean"),
        (
            pair(wear(), common_cause=fr.CommonCause(["a", "b"], beta=0.1)),
            "p.a.scale",
            "shares a common cause",
        ),
    ],
)
def test_a_bad_path_is_refused(law, columns, message):
    with pytest.raises(fr.ModelError, match=message):
        fr.sweep(fr.Study(fr.System("p", law)), dict.fromkeys(columns.split(), [1.0]))


def test_a_bad_value_names_its_place():
    with pytest.raises(fr.ModelError, match=r"scenario 0: component 'p', units\[1\]: Weibull: scale"):
        fr.sweep(fr.Study(fr.System("p", GROUP)), {"p.units.1.scale": [-1]})


def test_a_batch_sets_them_from_a_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = fr.Study(fr.System("Pump", fr.Standby([chance()] * 2, switch=chance())), methods=fr.Hot())
    fr.save(study, "model.toml")
    (tmp_path / "sheet.csv").write_text(
        "Cases\nPUMP.Units[0].Mean;pump . units . 1 . mean;Pump.Switch.Rate;Pump.Switch.Maker\n"
        "2;3;0,5;A\n4;1;0;B\n"
    )
    command = "batch model.toml --sweep sheet.csv --out out --table mttf --format csv"
    assert main(command.split()) == 0
    table = pd.concat(map(pd.read_csv, sorted((tmp_path / "out").glob("part-*"))))
    assert table.query("method == 'original'").mttf.tolist() == pytest.approx([2 + 3 / 2, 4 + 1], rel=1e-9)


@pytest.mark.parametrize("header", ["p.units.scal", "P.Units.Scal"])
def test_a_sheet_with_a_bad_path_is_refused(tmp_path, header):
    (tmp_path / "sheet.csv").write_text(f"p.switch.rate,{header}\n1,2\n")
    with pytest.raises(fr.ModelError, match="row 1, column B .* it has shape, scale, location; did you mean"):
        Scenarios(tmp_path / "sheet.csv", fr.System("p", GROUP))
