"""The uncertain tables of model files, as people write them and as `save` does."""

import io
import re

import numpy as np
import pytest
from scipy import special, stats

import fastrel as fr
from fastrel.batch.plan import Plan
from fastrel.batch.spool import Inputs
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.marks import Remade, remade
from fastrel.lifetimes.uncertain.variates import Deviate, JointNormal, Operation
from tests.io.draws import by_factor, draws, follows, independent
from tests.paths import DATA

E = fr.Exponential(rate=1)
W = fr.Weibull(shape=2, scale=3)
MODEL = """\
structure = "series(a, b, c)"
[components]
a = { law = "exponential", rate = 1 }
b = { law = "exponential", rate = 1 }
c = { law = "exponential", mean = 4 }
"""
FIT = "name = 'f'|distribution = 'normal'|mean = [0, 0]|covariance = [[1, 0], [0, 1]]"
DRAW = "name = 'x'|distribution = 'uniform'|low = 1|high = 2"


@pytest.fixture
def load(tmp_path):
    """Reads the model with some tables, whose lines a | separates."""

    def load(*tables):
        text = "".join(f"[[uncertain]]|{table}|" for table in tables).replace("|", "\n")
        (tmp_path / "model.toml").write_text(MODEL + text)
        return fr.load(tmp_path / "model.toml")

    return load


@pytest.fixture(params=["toml", "json"])
def again(tmp_path, request):
    def again(model):
        fr.save(model, path := tmp_path / f"saved.{request.param}")
        return fr.load(path) if isinstance(model, fr.Study) else fr.load(path).system

    return again


def assert_same_spread(first, second):
    spreads = [fr.propagate(each, n=16, rng=1) for each in (first, second)]
    assert first == second and repr(spreads[0]) == repr(spreads[1])
    assert spreads[0].draws().equals(spreads[1].draws())
    assert spreads[0].survival(0.5).equals(spreads[1].survival(0.5))


def test_the_stored_file_has_each_distribution():
    found = draws(fr.load(DATA / "format_1_uncertain.toml"))
    expected = {
        "rx1.rate": by_factor(3, mean=1e-3),
        "common_cause[0].beta": stats.uniform(0.05, 0.15),
        "valve.unreliability": stats.beta(2, 198),
        "seal.mu": stats.norm(8, 0.2),
        "seal.sigma": stats.triang(0.25, 0.4, 0.4),
        "fan.scale": stats.lognorm(0.1, scale=np.exp(8.3)),
        "motor.mean": by_factor(2, median=4000, level=0.9),
        "methods[1].switch.rate": stats.gamma(5, scale=2e-5),
        "relay.rate": by_factor(5, mean=2e-5),
        "common_cause[1].law.rate": by_factor(5, mean=1e-6),
        "cable.rate": by_factor(5, mean=1e-6),
    }
    assert [path for path in expected if not follows(found[path], expected[path])] == []
    assert found["rx1.rate"].equals(found["rx2.rate"]) and found["cable.rate"].equals(
        0.05 * found["relay.rate"]
    )
    logarithms = np.log(found[["pump.scale", "pump.shape"]])
    np.testing.assert_allclose(logarithms.mean(), [6.8, 0.7], atol=1e-3)
    np.testing.assert_allclose(logarithms.cov(), [[0.01, 0.006], [0.006, 0.04]], atol=3e-4)


def test_the_stored_file_is_saved_without_loss(again):
    study = fr.load(DATA / "format_1_uncertain.toml")
    assert_same_spread(study, again(study))


def test_like_components_take_only_their_own_draws(load):
    assert list(draws(load("parameters = 'b.rate'|error_factor = 3"))) == ["b.rate"]
    found = draws(load("parameters = 'a.rate'|error_factor = 3", "parameters = 'b.rate'|error_factor = 3"))
    assert independent(found["a.rate"], found["b.rate"])


def test_a_shared_factor_keeps_the_mean_of_each_parameter(load, again):
    study = load("parameters = ['a.rate', 'c.rate']|error_factor = 3")
    found = draws(study)
    assert follows(found["a.rate"], by_factor(3, mean=1)) and found["c.rate"].equals(found["a.rate"] / 4)
    assert_same_spread(study, again(study))
    assert follows(draws(load("parameters = 'c.mean'|error_factor = 3"))["c.mean"], by_factor(3, mean=4))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (["parameters = 'a.rat'|error_factor = 3"], "line 7, uncertain[1].parameters: component 'a' (Exp"),
        (["parameters = ['a.rate', 3]|error_factor = 3"], "uncertain[1].parameters[2]: must be text"),
        (["parameters = ['a.rate', 'a.mean']|error_factor = 3"], "'a.mean' is already uncertain"),
        (["parameters = 'common_cause[0].beta'|error_factor = 3"], "there is no number of a group"),
        (["error_factor = 3"], "line 6, uncertain[1]: it needs parameters"),
        (["parameters = 'a.rate'|eror_factor = 3"], "distribution; did you mean 'error_factor'?"),
        (["parameters = 'a.rate'|error_factor = 0.5"], "error_factor must be a finite number of 1 or more"),
        (["parameters = 'a.rate'|error_factor = '3'"], "line 8, uncertain[1].error_factor: must be a number"),
        (["parameters = 'a.rate'|error_factor = 3|level = 95"], "level must be above 0.5 and below 1"),
        (["parameters = 'a.rate'|error_factor = 3|mean = 1|median = 1"], "the mean or the median, not both"),
        (["parameters = 'a.rate'|error_factor = 3|median = -1"], "uncertain[1].median: must be 0 or more"),
        (["parameters = 'a.rate'|distribution = 'gama'"], "line 8, uncertain[1].distribution: unknown"),
        (["parameters = 'a.rate'|distribution = 'gamma'|shape = 2"], "the key 'scale' is missing"),
        (["parameters = 'a.rate'|distribution = 'normal'|mean = 2|sd = 1"], "did you mean 'std'?"),
        (["parameters = 'a.rate'|distribution = 'uniform'|low = 2|high = 1"], "is no distribution"),
        (["parameters = 'a.rate'|distribution = 'uniform'|low = 2|high = inf"], "high: must be finite"),
        (["parameters = 'a.rate'|distribution = 'scipy.stats.kstest'"], "no continuous distribution"),
        (["parameters = 'a.rate'|distribution = 'scipy.stats.triang'|c = 2"], "is no distribution"),
        (["parameters = 'a.rate'|distribution = 'histogram'|bounds = [1]|values = [1]"], "one more bound"),
        ([DRAW], "no later table uses its name"),
        ([DRAW, DRAW], "uncertain[2].name: an earlier table has the name 'x'"),
        (["parameters = 'a.rate'|value = 'x'", DRAW], "no earlier table has the name 'x'"),
        (["parameters = 'a.rate'|value = 2"], "it is a constant"),
        ([DRAW, "parameters = 'a.rate'|value = ['eval', 'x']"], "a list must start with one of add"),
        ([DRAW, "parameters = 'a.rate'|value = ['add', 'x']"], "add takes 2 arguments, not 1"),
        ([FIT, "parameters = 'a.rate'|value = ['exp', 'f']"], "'f' is several numbers"),
        ([FIT, "parameters = 'a.rate'|value = ['item', 'f', 2]"], "a position in it from 0"),
        ([FIT.replace("[[1, 0], [0, 1]]", "[[1, 2], [2, 1]]")], "no negative eigenvalue"),
        ([FIT.replace("[0, 1]]", "[0]]")], "a row and a column for each of the 2 means"),
        (["parameters = 'z'|unknown = 'why'"], "there is no component at 'z'"),
    ],
)
def test_mistakes(load, tables, message):
    with pytest.raises(fr.ModelError, match=re.escape(message)):
        load(*tables)


def fitted():
    fit = JointNormal([0.7, 1.1, 0], [[0.01, 0.002, 0], [0.002, 0.02, 0], [0, 0, 0.1]])
    law = remade(W, {"shape": Operation(np.exp, fit.item(0)), "scale": Operation(np.reciprocal, fit.item(1))})
    return law, remade(fr.Fixed(reliability=0.5), {"reliability": Operation(special.expit, fit.item(2))})


def test_fits_are_saved_wherever_they_stand(again):
    law, chance = fitted()
    laws = {"a": law, "b": chance, "c": fr.Standby([law, law], switch=law), "d": fr.Hot().apply(law), "e": W}
    methods = [fr.Switched({"a": law, "e": 0.9}), fr.Warm(law)]
    study = fr.Study(fr.System(fr.series(*laws), laws), improve=[["a", "e"]], methods=methods)
    saved = again(study)
    assert saved == study and draws(saved).equals(draws(study))


def test_the_arithmetic_of_a_fault_tree_is_saved(again):
    rate = Deviate(families.lognormal_by_factor, 0.1, 3.0, 0.9, label="the rate")
    namesake = Deviate(families.uniform, 0.0, 0.2, label="the rate")
    nested = Deviate(families.normal, 2.0 * rate, 0.01)
    chances = [Operation(np.clip, x, 0.0, 1.0) for x in (rate, rate * namesake + nested, 1.0 - namesake)]
    laws = {
        name: remade(fr.Fixed(unreliability=0.1), {"unreliability": x})
        for name, x in zip("abc", chances, strict=True)
    }
    laws |= dict.fromkeys("def", remade(E, {"rate": Operation(np.maximum, nested, 0.0)}))
    group = remade(fr.CommonCause(list("def"), mgl=[0.1, 0.2]), {"mgl": (0.1, namesake)})
    inner = fr.System(fr.parallel(*laws), laws, common_cause=[group])
    for system in (inner, fr.System(fr.series("x", "y"), {"x": inner, "y": laws["a"]})):
        assert draws(again(system)).equals(draws(system))


def test_a_long_and_much_shared_expression_makes_a_small_file(tmp_path):
    rate = Deviate(families.uniform, 1.0, 2.0)
    for step in range(300):
        rate = (rate + rate) / 2.0 if step < 60 else rate + 1.0
    system = fr.System("a", remade(E, {"rate": rate}))
    fr.save(system, path := tmp_path / "long.toml")
    assert path.stat().st_size < 20_000 and draws(fr.load(path)).equals(draws(system))


def test_a_histogram(load, again):
    study = load("parameters = 'a.rate'|distribution = 'histogram'|bounds = [0, 1, 4]|values = [5, 7]")
    assert draws(study)["a.rate"].value_counts(normalize=True).to_dict() == {5: 0.25, 7: 0.75}
    assert_same_spread(study, again(study))


def test_the_model_of_a_spread_is_saved(again):
    system = fr.propagate(fr.System("a", W), {"a.scale": stats.lognorm(0.3, 0, scale=3)}).model
    assert_same_spread(system, again(system))


UNIFORM = Deviate(families.uniform, 1.0, 2.0)
UNWRITABLE = [
    E._marked(Remade(lambda rate: fr.Exponential(rate=rate), {"rate": UNIFORM})),
    remade(E, {"rate": Operation(np.sin, UNIFORM)}),
    remade(E, {"rate": Operation(np.clip, UNIFORM, 0.0, np.inf)}),
    remade(E, {"rate": Deviate(families.uniform, 2.0, 1.0)}),
]


@pytest.mark.parametrize("law", UNWRITABLE)
def test_what_a_file_cannot_hold_is_named_and_then_refused(again, law, caplog):
    system = fr.System(fr.series("a", "b"), {"a": remade(E, {"rate": UNIFORM}), "b": law})
    with caplog.at_level("INFO", "fastrel"):
        saved = again(system)
    assert saved == system and "no file can hold the uncertainty of b;" in caplog.text
    with pytest.raises(fr.ModelError, match="^b: its uncertainty could not be saved"):
        draws(again(saved))
    assert fr.propagate(saved, {"b.rate": stats.uniform(1, 1)}, n=4).mttf()["mean"][0] > 0


@pytest.mark.parametrize("law", [remade(E, {"rate": UNIFORM}), UNWRITABLE[0]])
def test_uncertainty_is_no_part_of_the_fingerprint_of_a_batch(law):
    def fingerprint(law):
        study = fr.Study(fr.System("a", law), methods=[fr.Switched(law)])
        return Inputs(Plan(study, ["a.rate"], "mttf", None), [], io.BytesIO()).fingerprint

    assert fingerprint(law) == fingerprint(E)
