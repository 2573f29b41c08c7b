"""Loading and saving model files."""

import contextlib
import json
import math
import os
import tomllib
from importlib import resources

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fastrel as fr
from fastrel.equivalence import METHODS
from fastrel.lifetimes import KINDS, Shifted
from fastrel.lifetimes.unavailability import Inspected, PeriodicTest, Repairable
from fastrel.structure.blocks import constant, negation
from tests.paths import DATA

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
E = fr.Exponential(rate=0.2)
W = fr.Weibull(shape=1.5, scale=3)

MODEL = """\
format = 1
structure = "series('café €', parallel(rx1, rx2))"  # a comment with [ and "

[components]
"café €" = { law = "lindley", theta = 0.7, alpha = 0.1, beta = 0.2 }
rx1 = { law = "weibull", shape = 1.5, scale = 3 }

[components.rx2]
law = "exponential"
rate = 0.2

[study]
improve = [["café €"], ["rx1", "rx2"]]
methods = [
    "hot",
    { method = "switched", switch = 0.98 },
]
levels = [0.1, 0.5, 0.9]
on = "hazard"
"""
STUDY = fr.Study(
    fr.System(
        fr.series("café €", fr.parallel("rx1", "rx2")),
        {"café €": fr.Lindley(theta=0.7, alpha=0.1, beta=0.2), "rx1": W, "rx2": E},
    ),
    improve=[["café €"], ["rx1", "rx2"]],
    methods=[fr.Hot(), fr.Switched(0.98)],
    levels=[0.1, 0.5, 0.9],
)
AS_JSON = json.dumps(tomllib.loads(MODEL), indent=1, ensure_ascii=False)


def everything():
    """A study with every kind of structure, lifetime, method and common cause: that of data/format_1.*"""
    laws = {
        "a": E,
        "b": E,
        "c": fr.Exponential(mean=4),
        "d": fr.Exponential(mean=4),
        "law": fr.Weibull(shape=2, scale=3, location=0.5),
        "main pump": fr.Rayleigh(scale=2),
        "泵": fr.LinearExponential(a=0.1, b=0.2),
        "rx.1": fr.ModifiedWeibull(alpha=0.1, beta=0.2, mu=1.5),
        "1": fr.Lindley(theta=0.7, alpha=0.1),
        'it\'s "x"': fr.Gamma(shape=2, scale=1 / 3),
        "e": fr.Lognormal(mu=-1, sigma=0.5),
        "f": fr.Uniform(low=1, high=2),
        "g": fr.LogLogistic(shape=3, scale=2),
        "h": fr.BurrXII(c=2, k=3, scale=1),
        "i": fr.ExponentiatedWeibull(shape=1, scale=2, power=3),
        "j": fr.Gompertz(a=0.1, b=0.2),
        "k": fr.Fixed(unreliability=1e-20),
        "l": fr.Mixture([E, W], weights=[0.25, 0.75]),
        "m": fr.Standby([E, W], switch=E, dormant=[fr.Exponential(rate=0.01)], aging="none"),
        "n": fr.Standby([E] * 3, switch=0.9, active=2),
        "o": fr.Reduce(0.5, on="time").apply(fr.Hot(2).apply(W)),
        "p": fr.MinimalRepair().apply(W).given(age=1),
        "q": Shifted(W, 2),
        "r": Repairable(gamma=0, failure_rate=0.1, repair_rate=2),
        "s": PeriodicTest(rate=0.1, interval=2, first_test=1),
        "u": Inspected(rate=0.1, repair_rate=1, interval=2, first_test=1, coverage=0.9),
        "t": fr.System(fr.parallel("x", "y"), W, common_cause=[fr.CommonCause(["x", "y"], beta=0.1)]),
    }
    names = list(laws)
    mesh = fr.network([(0, 1, "a"), (1, 2, None)], source=0, target=2, directed=True, nodes={1: "b"})
    structure = fr.series(
        fr.bridge(*names[:5]),
        fr.k_of_n(2, *names[5:]),
        fr.from_paths([["a", "b"], [mesh]]),
        fr.from_cuts([["c", "d"], [fr.parallel(negation("e"), constant(False))]]),
    )
    groups = [
        fr.CommonCause(["a", "b"], mgl=[0.1]),
        fr.CommonCause(["c", "d"], alpha=[0.9, 0.1], split="probability"),
        fr.CommonCause(["e", "f"], phi=[0.9, 0.1], law=E),
    ]
    return fr.Study(
        fr.System(structure, laws, common_cause=groups),
        improve=[["law", "1"], ["g", "h"]],
        methods=[
            fr.Hot(2),
            fr.Cold(),
            fr.Switched({"law": E, "1": 0.9, "g": 1, "h": W}),
            fr.Warm(E, spares=2, switch=0.9, aging="none"),
            fr.MinimalRepair(3),
            fr.Reduce([0.5, 0.6], on="time"),
        ],
        reduce=[["g"]],
        levels=[0.5],
        on="scale",
        fractile_scale=2.5,
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


def load(folder, text, name="model.toml"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return fr.load(folder / name)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end_gives_the_same_study(folder, encoding, line_end):
    for text, name in [(MODEL, "model.toml"), (AS_JSON, "model.json"), (AS_JSON, "no_suffix")]:
        assert load(folder, text.replace("\n", line_end).encode(encoding), name) == STUDY


def test_the_study_and_each_of_its_keys_are_optional(folder):
    head = 'format = 1\nstructure = "parallel(a, b)"\ncomponents = { law = "Exponential", rate = 0.2 }\n'
    system = fr.System(fr.parallel("a", "b"), E)
    assert load(folder, head) == load(folder, head + "[study]") == fr.Study(system)
    single = head + '[study]\nimprove = "a"\nmethods = "Minimal Repair"\nlevels = 0.5'
    assert load(folder, single) == fr.Study(system, [["a"]], [fr.MinimalRepair()], levels=[0.5])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2\nnew_key = 1", "line 1, format: .*format 2, which is newer"),
        ("format = 1", 'format = "1"', "line 1, format: must be the number 1"),
        ("structure =", "structur =", "line 2, structur: unknown key .*did you mean 'structure'"),
        ("parallel(rx1", "paralel(rx1", "line 2, structure: .*did you mean 'parallel'"),
        ("parallel(rx1", "k_of_n(3, rx1", "line 2, structure: .*k = 3 is above"),
        ("rx1, rx2))", "rx1, rx2, rx3))", "line 4, components: component 'rx3' has no law"),
        ("rx1 = {", "rx_1 = {", "line 6, components.rx_1: .*did you mean 'rx1'"),
        ("theta = 0.7", "theta = -0.7", "line 5, components.'café €'.theta: .*theta"),
        ("shape = 1.5", "shape = nan", "line 6, components.rx1.shape: .*NaN"),
        ("shape = 1.5", 'shape = "1.5"', "line 6, components.rx1.shape: .*must be a number"),
        ("shape = 1.5", "shape = true", "line 6, components.rx1.shape: .*must be a number"),
        ("shape = 1.5, ", "", "line 6, components.rx1: .*shape is missing"),
        ("shape = 1.5", "shap = 1.5", "line 6, components.rx1.shap: .*did you mean 'shape'"),
        ("shape = 1.5", "shape = 1,5", "line 6, column .*decimal point"),
        ('"weibull"', '"weibul"', "line 6, components.rx1.law: .*did you mean 'weibull'"),
        ('"weibull"', "“weibull”", "line 6, column .*straight quotes"),
        ('law = "weibull", ', "", "line 6, components.rx1: the key 'law' is missing"),
        ("rate = 0.2", "rate = -1", "line 10, components.rx2.rate: "),
        ("rate = 0.2", "rate = 0.2\nrate = 0.3", "line 11, .*given twice"),
        ("rate = 0.2", "rate = " + "1" * 5000, "line 10: .*too many digits"),
        ('["rx1", "rx2"]]', '["rx1", "rx22"]]', r"line 13, study.improve\[2\]: .*did you mean 'rx2'"),
        ('"hot"', '"hott"', r"line 15, study.methods\[1\].*did you mean 'hot'"),
        ('"hot"', '"switched"', r"line 15, study.methods\[1\]: the key 'switch' is missing"),
        ('"hot"', '{ method = "cold", spares = 5000 }', r"line 15, study.methods\[1\].spares: .*limit"),
        ("0.98", "1.5", r"line 16, study.methods\[2\].switch: .*1.5"),
        ("0.98", "{ rate = 1 }", r"line 16, study.methods\[2\].switch: the key 'law' is missing"),
        ("0.98", "{ rx1 = 0.9 }", "line 14, study.methods: .*no switch for component 'café €'"),
        ("0.5, 0.9]", "\n1.5]", r"line 19, study.levels\[2\]: .*between 0 and 1"),
        ('"hazard"', '"theta"', "line 19, study.on: .*theta"),
        ('on = "hazard"', "on = [", r"line 19 \(the end of the file\): not valid TOML"),
        ('on = "hazard"', "[[common_cause]]\nnames = ['rx1', 'rx2']\nbeta = 0.1\n"
         "[[common_cause]]\nnames = ['rx1', 'rx2']\nbeta = 7", r"line 24, common_cause\[2\].beta: "),
    ],
)  # fmt: skip
def test_a_fault_in_toml_names_the_file_line_and_key(folder, old, new, message):
    assert old in MODEL
    with pytest.raises(fr.ModelError, match=rf"^\S*model.toml[,:] .*{message}"):
        load(folder, MODEL.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"shape": 1.5', '"shape": -1.5', "components.rx1.shape: "),
        ('"shape": 1.5', '"shape": NaN', "components.rx1.shape: .*NaN"),
        ('"shape": 1.5', '"shape": 1.5, "shape": 2', "components.rx1.shape is given twice"),
        ('"shape": 1.5', '"shape" 1.5', "not valid JSON"),
        ('"switch": 0.98', '"swich": 0.98', r"study.methods\[2\].swich: .*did you mean 'switch'"),
    ],
)
def test_a_fault_in_json_names_the_file_line_and_key(folder, old, new, message):
    line = AS_JSON[: AS_JSON.index(old)].count("\n") + 1
    with pytest.raises(fr.ModelError, match=rf"model.json, line {line}\b.*{message}"):
        load(folder, AS_JSON.replace(old, new), "model.json")


def test_a_fault_in_a_long_expression_names_its_own_line(folder):
    with pytest.raises(fr.ModelError, match="line 5, structure: at character 5, "):
        load(folder, 'format = 1\nstructure = """\nseries(\n  a,\n  b c)"""\ncomponents = {}')


@pytest.mark.parametrize(("data", "message"), [(b"", "empty"), (b"\x89PNG\r\n\x1a\n\0\0", "not text")])
def test_what_is_no_model_is_refused(folder, data, message):
    with pytest.raises(fr.ModelError, match=message):
        load(folder, data)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_stored_files_of_format_1_stay_readable(suffix):
    assert fr.load(DATA / f"format_1.{suffix}") == everything()


def test_the_stored_file_with_a_quantity_an_expression_and_a_unit_stays_readable():
    system = fr.load(DATA / "format_1_added_kinds.toml").system
    assert system.time_unit == "days"
    assert system.sf(10) == pytest.approx(
        math.exp(-4 * (10 / 50) ** 2) * (math.exp(-0.02) - 0.003), rel=1e-13
    )


@pytest.mark.parametrize("stored", sorted(DATA.glob("format_1*.toml")), ids=lambda path: path.name)
def test_every_stored_file_can_be_loaded_and_saved_again(folder, stored):
    fr.save(study := fr.load(stored), folder / "again.toml")
    assert fr.load(folder / "again.toml") == study


def test_the_stored_files_hold_every_kind():
    text = "".join(path.read_text(encoding="utf-8") for path in DATA.glob("format_1*.toml"))
    built_in = [kind for kind, cls in KINDS.items() if cls.__module__.startswith("fastrel")]
    assert [kind for kind in (*built_in, *METHODS) if f'"{kind}"' not in text] == []


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_what_is_saved_is_loaded_equal(folder, suffix):
    path = folder / f"saved.{suffix}"
    examples = [fr.load(file) for file in (resources.files("fastrel") / "examples").iterdir()]
    for study in (everything(), STUDY, *examples):
        fr.save(study, path)
        assert fr.load(path) == study
        improved = study.system.improve(study.system.names[0], fr.Cold())
        fr.save(improved, str(path))
        assert fr.load(str(path)).system == improved


def test_shared_gates_are_saved_in_linear_size(folder):
    gate = fr.parallel("a", "b")
    for number in range(200):
        gate = fr.parallel(fr.series(gate, f"x{number}"), fr.series(negation(gate), f"y{number}"))
    system = fr.System(gate, fr.Fixed(reliability=0.9))
    fr.save(system, folder / "shared.toml")
    assert (folder / "shared.toml").stat().st_size < 50_000
    assert fr.load(folder / "shared.toml").system == system


POSITIVE = st.floats(1e-12, 1e12)
LIFETIMES = st.recursive(
    st.builds(fr.Exponential, rate=POSITIVE) | st.builds(fr.Weibull, shape=st.floats(0.5, 5), scale=POSITIVE),
    lambda inner: st.one_of(
        st.lists(inner, min_size=1, max_size=2).map(fr.Mixture),
        st.builds(lambda law, factor: fr.Reduce(factor).apply(law), inner, st.floats(0.01, 1)),
        st.builds(fr.System, st.text(min_size=1, max_size=3), inner),
    ),
    max_leaves=3,
)


@settings(SEEDED, max_examples=30)
@given(
    st.dictionaries(st.text(min_size=1, max_size=5) | st.just("law"), LIFETIMES, min_size=1, max_size=4),
    st.lists(st.floats(0, 1, exclude_min=True, exclude_max=True), min_size=1, max_size=8),
)
def test_any_names_and_numbers_survive_saving(folder, laws, levels):
    methods = [fr.Switched(laws), fr.Reduce(dict.fromkeys(laws, levels[0]))]
    study = fr.Study(fr.System(fr.series(*laws), laws), [list(laws)], methods, levels=levels)
    for name in ("any.toml", "any.json"):
        fr.save(study, folder / name)
        assert fr.load(folder / name) == study


def _slots(tree):
    for key, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        yield tree, key
        if isinstance(value, dict | list):
            yield from _slots(value)


WORDS = st.sampled_from(
    ["law", "method", "of", "units", "rate", "a", "g", "standby", "system", "hot", "", "\0"]
)
VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | WORDS
    | st.just({"law": "fixed", "reliability": 1}),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.slow
@settings(SEEDED, max_examples=300)
@given(st.integers(0, 10**6), VALUES)
def test_any_value_anywhere_gives_a_study_or_a_model_error(folder, position, value):
    tree = json.loads((DATA / "format_1.json").read_bytes())
    slots = list(_slots(tree))
    container, key = slots[position % len(slots)]
    container[key] = value
    with contextlib.suppress(fr.ModelError):
        assert isinstance(load(folder, json.dumps(tree), "any.json"), fr.Study)


@SEEDED
@given(
    st.booleans(),
    st.integers(0, 900),
    st.integers(0, 9),
    st.binary(max_size=3) | st.text("[]{}=:,.\"'\n#\\").map(str.encode),
)
def test_any_damage_gives_a_study_or_a_model_error(folder, as_json, start, length, filling):
    data = (AS_JSON if as_json else MODEL).encode()
    start %= len(data)
    with contextlib.suppress(fr.ModelError):
        assert isinstance(load(folder, data[:start] + filling + data[start + length :], "damaged"), fr.Study)


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    import scipy.stats

    path = tmp_path / "model.toml"
    path.write_text("old")
    with pytest.raises(fr.ModelError, match="pump: .*another library"):
        fr.save(fr.System("pump", scipy.stats.fatiguelife(1)), path)
    with pytest.raises(fr.ModelError, match="a Study or a System"):
        fr.save(E, path)

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space.*model.toml"):
        fr.save(STUDY, path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["model.toml"])


def test_saving_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "link.toml"
    real.touch(0o600)
    link.symlink_to(real)
    fr.save(STUDY, link)
    assert link.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o600
    assert fr.load(real) == STUDY


def test_a_file_without_a_format_is_of_format_1(folder):
    study = load(folder, 'structure = "a"\ncomponents = { law = "exponential", rate = 2 }')
    assert study.system == fr.System("a", fr.Exponential(rate=2))


def test_a_law_under_the_wrong_name_is_reported_with_both_names(folder):
    with pytest.raises(fr.ModelError, match=r"line 3.*no component 'fan'.*'pump' has no law"):
        load(folder, 'structure = "pump"\n[components]\nfan = { law = "exponential", rate = 2 }')
