"""Laws that a model file defines, in the file itself and in its parts sheet."""

import json
import math
import tomllib
from pathlib import Path

import pytest

import fastrel as fr
from fastrel.cli import main
from fastrel.lifetimes import InSeries
from tests.paths import DATA

CHEN = "lambda*(exp(t^beta) - 1)"
Chen = fr.define_law(cumulative_hazard=CHEN, name="chen")
PART = Chen(lambda_=0.1, beta=0.7)
MODEL = f"""structure = "a"
[laws.chen]
cumulative_hazard = "{CHEN}"
[components]
a = {{ law = "chen", lambda = 0.1, beta = 0.7 }}
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text):
    Path("model.toml").write_text(text, "utf-8")
    return fr.load("model.toml").system


def with_sheet(rows, formula=CHEN, opening=""):
    Path("parts.csv").write_text(rows.replace(" / ", "\n"), "utf-8")
    laws = f'[laws.chen]\ncumulative_hazard = "{formula}"\n[laws.other]\ncumulative_hazard = "nu*t"'
    return load(f'{opening}\nstructure = "*"\ncomponents = "parts.csv"\n{laws}')


def test_the_stored_file_stays_readable():
    system = fr.load(DATA / "format_1_defined_laws.toml").system
    assert system.sf(2) == pytest.approx(math.exp(-0.1 * math.expm1(2**0.7)) * (1 - 1 / 16), rel=1e-12)


@pytest.mark.parametrize("spelling", ['"chen", lambda', '"Chen", lambda_', '"chen", "λ"'])
def test_a_law_is_used_by_its_name(spelling):
    assert load(MODEL.replace('"chen", lambda', spelling)).laws["a"] == PART


@pytest.mark.parametrize("end", ["inf", '"inf"'])
def test_an_infinite_end(end):
    text = f'structure = "a"\ncomponents = {{ law = "p" }}\n[laws.p]\nsurvival = "t^-2"\nsupport = [1, {end}]'
    assert load(text).sf([0.5, 4]).tolist() == pytest.approx([1, 1 / 16], rel=1e-12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("exp(", "epx(", r"line 3, laws.chen.cumulative_hazard: column 9 .*'exp'"),
        (f'"{CHEN}"', '"""\nlambda*\n(t^beta) $ 1"""', "line 5, laws.chen.cumulative_hazard: column"),
        (f'"{CHEN}"', "3", "line 3, laws.chen.cumulative_hazard: .*as text"),
        ("[comp", 'support = [0, "b+"]\n[comp', "line 4, laws.chen.support: column 3"),
        ("[comp", "support = [2, 1]\n[comp", "line 4, laws.chen.support: .*start before"),
        ("[comp", 'cdf = "t"\n[comp', "line 2, laws.chen: give exactly one"),
        ("[comp", "name = 3\n[comp", "line 4, laws.chen.name: name must be"),
        ("cumulative_hazard", "cumulative_hazards", "unknown key .* did you mean 'cumulative_hazard'"),
        ("laws.chen", "laws.Weibull", "line 2, laws.Weibull: .*built-in law weibull"),
        ("laws.chen", "laws.log-normal", "built-in law lognormal"),
        ("laws.chen", "laws.exp", "built-in law exponential"),
        ("laws.chen", "laws.standby", "built-in law standby"),
        ("laws.chen", 'laws.""', "cannot be empty"),
        ("laws.chen", "laws", r"line 3, laws.cumulative_hazard: a law needs a name"),
        ("[laws.chen]", "[[laws]]", "must hold a table for each law"),
        ('law = "chen"', 'law = "chem"', "line 5, components.a.law: unknown law 'chem'; did you mean 'chen'"),
        ("lambda = ", "lamda = ", "line 5, components.a.lamda: unknown key 'lamda'; did you mean 'lambda'"),
        (", beta = 0.7", "", "line 5, components.a: the key 'beta' is missing"),
        ("beta = 0.7", "beta = 0.7, lambda_ = 2", "components.a.lambda_: this is given twice"),
        ("0.7", '"0.7"', "components.a.beta: beta must be a number"),
        ("0.1", "-0.1", "line 5, components.a: chen: "),
        ("lambda*", "law*law_*", "line 2, laws.chen: .*cannot have both"),
    ],
)
def test_a_mistake_is_placed(old, new, message):
    with pytest.raises(fr.ModelError, match=f"^model.toml, .*{message}"):
        load(MODEL.replace(old, new))


def test_the_command_points_at_a_mistake(capsys):
    Path("model.toml").write_text(MODEL.replace("exp(", "epx("))
    assert main(["table", "model.toml"]) == 1
    _, formula, pointer = capsys.readouterr().err.splitlines()
    assert formula[pointer.index("^") :].startswith("epx(")


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_each_definition_is_saved_once_and_comes_back(suffix):
    def law(power, name=None, **more):
        return fr.define_law(cumulative_hazard=f"(t/s)^{power}", name=name, **more)(s=2)

    awkward = fr.define_law(
        cumulative_hazard="(law + of + units + switch + laws + method + θ + if + time_unit)*t"
    )
    laws = [PART, Chen(lambda_=1, beta=2), law(2), law(3), law(2, "chen"), law(2, "Chen"), law(2, "law_1")]
    laws += [law(2, "Weibull"), law(2, 'a "b".c'), law(2, "cdf"), law(4, support=(-0.0, "inf"))]
    laws += [awkward(**{name: 1 + index for index, name in enumerate(awkward._names)})]
    laws += [fr.define_law(survival="low/t", support=("low", math.inf))(low=1)]
    laws += [fr.Standby([PART, PART], switch=law(5)), fr.System("x", law(6))]
    system = fr.System(
        fr.series(*range(len(laws))),
        dict(enumerate(laws)),
        common_cause=fr.CommonCause([0, 1], beta=0.1, law=law(7)),
    )
    study = fr.Study(system, improve=[[2]], methods=[fr.Switched({2: law(8)}), fr.Warm(law(9))])
    fr.save(study, path := Path(f"saved.{suffix}"))
    assert fr.load(path) == study
    text = path.read_text("utf-8")
    tree = json.loads(text, parse_constant=pytest.fail) if suffix == "json" else tomllib.loads(text)
    assert (tree["format"], len(tree["laws"]), text.count(CHEN)) == (1, 17, 1)
    assert tree["laws"]["chen"] == {"cumulative_hazard": CHEN}
    assert tree["components"]["0"] == {"law": "chen", "lambda": 0.1, "beta": 0.7}


def test_a_law_that_no_file_can_hold_is_refused():
    law = fr.define_law(cumulative_hazard="law*law_*t")(law=1, law_=2)
    with pytest.raises(fr.ModelError, match="cannot save saved.toml: .*cannot have both"):
        fr.save(fr.System("a", law), "saved.toml")


@pytest.mark.parametrize(
    "rows",
    [
        "name,law,lambda,beta / a,chen,0.1,0.7",
        "Parts list / Tag;Distribution;Beta;λ;Notes / a;CHEN;0,7;0,1;new / # b;other;;;",
        "Name,Law,lambda [-],beta / ,,,- / a,chen,0.1,0.7",
        "Name,Type,lambda_,β / a,Chen,0.1,0.7",
    ],
)
def test_a_sheet_uses_it(rows):
    assert with_sheet(rows).laws == {"a": PART}


@pytest.mark.parametrize(
    "name",
    ["rate", "eta", "MTBF", "FIT", "n", "N", "age", "mode", "level", "count", "unit", "id", "ξ", "law"],
)
def test_a_parameter_is_not_taken_for_what_its_header_usually_means(name):
    header = "law_" if name == "law" else name
    system = with_sheet(f"Name,Law,{header},Qty / a,chen,3,1 / b,chen,0.5,2", f"{name}*t^2")
    assert system.sf(0.5) == pytest.approx(math.exp(-(3 + 2 * 0.5) / 4), rel=1e-12)
    assert system.time_unit is None


def test_parameters_that_differ_only_in_case():
    system = with_sheet("Name,Law,A,a,b / x,chen,2,3, / y,gompertz,,1,1", "a*t + A*t^2")
    assert system.laws["x"].cumulative_hazard(10) == pytest.approx(230, rel=1e-12)
    assert system.laws["y"] == fr.Gompertz(a=1, b=1)


def test_built_in_and_defined_laws_share_a_sheet():
    system = with_sheet(
        "Name,Law,Qty,Failure mode,lambda,beta,eta (h),FIT,nu / "
        "a,chen,3,,0.1,0.7,,, / b,weibull,1,,,2,900,, / "
        "c,exp,1,,,,,500, / d,chen,1,wear,0.1,0.7,,, / d,other,1,shock,,,,,2"
    )
    assert system.time_unit == "hours"
    assert [system.laws[name] for name in "abc"] == [
        InSeries(PART, 3),
        fr.Weibull(shape=2, scale=900),
        fr.Exponential(rate=5e-7),
    ]
    assert system.laws["d"].sf(1) == pytest.approx(math.exp(-0.1 * math.expm1(1) - 2), rel=1e-12)
    both = with_sheet("Name,Law,lambda,beta / a,chen,0.1,0.7 / b,exponential,0.2,")
    assert both.laws == {"a": PART, "b": fr.Exponential(rate=0.2)}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Name,Law,lambda (FIT),beta / a,chen,0.1,0.7", "row 1, column C .*'lambda' alone, with no unit"),
        ("Name,Law,lambda,beta / ,,1/h, / a,chen,0.1,0.7", "column C .*with no unit"),
        ("Name,Law,nu / ,,1/h / a,other,2", "row 2, column C .*cannot have the unit '1/h'"),
        (
            "Name,Law,lambda,beta,Unit / a,chen,0.1,0.7,years",
            "row 2, column E .*cannot have the unit 'years'",
        ),
        ("Name,Law,nu,,Notes / a,other,2,FIT,", "row 2, column D.*cannot have the unit 'FIT'"),
        ("Name,Law,Failure rate,beta / a,chen,0.1,0.7", "row 2, column B .*needs a column headed 'lambda'"),
        ("Name,Law,lambda,Shape / a,chen,0.1,0.7", "needs a column headed 'beta'"),
        ("Name,Law,lambda,beta,MTBF / a,chen,0.1,0.7,9", "column E .*no such parameter, only lambda, beta"),
        ("Name,Law,lambda,beta,nu / a,chen,0.1,0.7,1 / b,other,,,1", "row 2, column E .*no such parameter"),
        ("Name,Law,rate,nu / a,exp,1,1 / b,other,,1", "row 2, column D .*exp has no such parameter"),
        ("Name,Law,lambda,beta,beta / a,chen,0.1,0.7,0.7", "column E .*given twice"),
        ("Name,Law,lambda,beta / a,chen,0.1,", "row 2, column D .*empty"),
        ("Name,Law,lambda,beta / a,chen,-0.1,0.7", "row 2, column B .*component 'a': chen: "),
        ("Name,Law,lambda,beta / a,chen,0,1,0,7", "ambiguous"),
        ("Name,Law,lambda,beta / a,chem,0.1,0.7", "unknown law 'chem'; did you mean 'chen'"),
        ("Name,Law,nu,MTBF (kh) / a,other,1, / b,exp,,2", "row 2, .*from 1,000 hours to hours"),
        ("Name,lambda,beta / a,0.1,1", "may be the parameters of chen; name each law"),
        ("Name,Law,lambda,beta,Age / a,chen,0.1,0.7,5", "parts are taken as new"),
        (
            "Name,Law,nu,MTBF (years),FIT / a,other,1,, / b,exp,,2, / c,exp,,,5",
            "row 2, .*from years to hours",
        ),
    ],
)
def test_a_sheet_that_leaves_a_doubt_is_refused(rows, message):
    with pytest.raises(fr.ModelError, match=f"^parts.csv, .*{message}"):
        with_sheet(rows)


def test_a_defined_law_is_in_the_models_unit():
    rows = "Name,Law,nu,MTBF (years) / a,other,1, / b,exp,,2"
    assert with_sheet(rows, opening='time_unit = "years"').mttf() == pytest.approx(1 / 1.5, rel=1e-10)
    with pytest.raises(fr.ModelError, match="converted from years to days, and this one cannot be"):
        with_sheet(rows, opening='time_unit = "days"')


def test_a_parameter_cannot_take_the_only_column_of_names():
    with pytest.raises(fr.ModelError, match="column A .*the names need another header"):
        with_sheet("ID,Law / 1,chen", "id*t")
