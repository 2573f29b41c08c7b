"""Repaired and proof-tested parts in model files, and the paths into them."""

import pytest

import fastrel as fr
from fastrel.batch.parameters import Parameters
from tests.paths import DATA

STORED = DATA / "format_1_repaired_parts.toml"
LIFE, REPAIR = fr.Exponential(rate=0.01), fr.Exponential(rate=0.1)
PARTS = {
    "pump": fr.Repairable(fr.Weibull(shape=2, scale=1000), fr.Lognormal(mu=3, sigma=0.6)),
    "fans": fr.Repairable(LIFE, REPAIR, units=3, active=2, standby="cold", switch=0.9, crews=1),
    "heaters": fr.Repairable(LIFE, REPAIR, units=2, standby=fr.Exponential(rate=0.004)),
    "valve": fr.Inspected(fr.Exponential(rate=5e-6), 8760),
    "sensor": fr.Inspected(fr.Exponential(rate=1e-4), 730, fr.Exponential(mean=24), first=0, coverage=0.7),
}
LAW = '{ law = "exponential", rate = 1 }'


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_the_stored_file_and_its_round_trip(tmp_path, suffix):
    study = fr.load(STORED)
    assert (dict(study.system.laws), study.on) == (PARTS, "repair")
    fr.save(study, tmp_path / f"again.{suffix}")
    assert fr.load(tmp_path / f"again.{suffix}") == study


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (f'law = "repairable", life = {LAW}, repair = {LAW}', "a.law: .* with a life is 'repaired'"),
        (f'law = "Inspected", life = {LAW}, interval = 1', "a.law: .* with a life is 'proof_tested'"),
        ('law = "repaired", failure_rate = 1, repair_rate = 2', "a: the key 'life' is missing; it holds"),
        (f'law = "repaired", life = {LAW}', "a: the key 'repair' is missing"),
        (f'law = "repaired", life = {LAW}, repair = 8', "a.repair: must be a lifetime such as"),
        (f'law = "repaired", life = [{LAW}], repair = {LAW}', "a.life: must be a lifetime such as"),
        (
            f'law = "repaired", life = {LAW}, repair = {LAW}, standby = "warm"',
            "a.standby: .*'hot', 'cold' or",
        ),
        (f'law = "repaired", life = {LAW}, repair = {LAW}, units = [{LAW}]', "a.units: .*whole number"),
        (f'law = "repaired", life = {LAW}, repair = {LAW}, switch = {LAW}', "a.switch: cannot be a table"),
        (f'law = "proof_tested", life = {LAW}, interval = 0', "a.interval: .*must be positive"),
        (f'law = "proof_tested", life = {LAW}, interval = 1, frist = 1', "did you mean 'first'"),
    ],
)
def test_mistakes_are_placed(tmp_path, keys, message):
    (path := tmp_path / "a.toml").write_text(f'structure = "a"\n[components]\na = {{ {keys} }}\n')
    with pytest.raises(fr.ModelError, match=f"line 3, .*{message}"):
        fr.load(path)


@pytest.mark.parametrize(
    ("path", "value", "changes"),
    [
        ("pump.life.scale", 500.0, {"life": fr.Weibull(shape=2, scale=500)}),
        ("pump.scale", 500.0, {"life": fr.Weibull(shape=2, scale=500)}),
        ("pump.repair.mu", 2.0, {"repair": fr.Lognormal(mu=2, sigma=0.6)}),
        ("valve.interval", 4380.0, {"interval": 4380}),
        ("valve.first", 100.0, {"first": 100}),
        ("heaters.crews", 1.0, {"crews": 1}),
        ("heaters.standby.mean", 50.0, {"standby": fr.Exponential(mean=50)}),
        ("fans.units", 4.0, {"units": 4}),
    ],
)
def test_a_path_reaches_into_a_part(path, value, changes):
    name = path.partition(".")[0]
    found = Parameters(fr.load(STORED).system, [path], str).system([value])
    assert dict(found.laws) == PARTS | {name: PARTS[name]._with(**changes)}


def test_a_parameter_of_both_life_and_repair_is_ambiguous():
    with pytest.raises(fr.ModelError, match=r"write life\.rate or repair\.rate"):
        Parameters(fr.load(STORED).system, ["fans.rate"], str)
