"""The classes that `define_law` makes: their keywords, their equality, and their travels."""

import copy
import gc
import inspect
import math
import pickle
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fastrel as fr
from fastrel.lifetimes import KINDS, FormulaLaw
from tests.paths import DATA

CHEN = "lambda*(exp(t^beta) - 1)"
Chen = fr.define_law(cumulative_hazard=CHEN, name="Chen")


class Subclass(Chen):
    pass


def examples():
    return [
        Chen(lambda_=0.1, beta=0.7),
        fr.define_law(survival="(low/t)^α", support=("low", math.inf))(low=100, α=2.5),
        fr.define_law(density="1/2", support=(0.5, 2.5), name='it\'s "flat"')(),
        fr.define_law(cdf="1/(1 + exp(µ - t))", support=(-math.inf, math.inf))(µ=3),
    ]


each_example = pytest.mark.parametrize("index", range(4))


def test_a_class_describes_itself():
    assert issubclass(Chen, fr.Lifetime) and issubclass(Chen, FormulaLaw)
    assert Chen.__name__ == "Chen"
    assert str(inspect.signature(Chen)) == "(*, lambda_, beta)"
    assert CHEN in Chen.__doc__
    assert Chen._definition.keywords() == {"cumulative_hazard": CHEN, "name": "Chen"}
    assert not any(issubclass(kind, FormulaLaw) for kind in KINDS.values())


def test_a_law_has_its_parameters_and_cannot_be_changed():
    law = Chen(beta=np.float32(0.5), lambda_=2)
    assert (law.lambda_, law.beta) == (2, 0.5)
    assert law == Chen(**{"lambda": 2, "beta": 0.5})
    assert law.cumulative_hazard(4) == pytest.approx(2 * math.expm1(2), rel=1e-12)
    with pytest.raises(AttributeError, match="cannot be changed"):
        law.beta = 1


@pytest.mark.parametrize("name", ["self", "cls", "name", "law", "parameters", "mro", "mean", "sf", "var"])
def test_no_name_of_a_parameter_harms_the_law(name):
    law = fr.define_law(cumulative_hazard=f"t/{name}")(**{name: 4})
    assert (law.sf(4), law.mean(), law.var()) == pytest.approx((math.exp(-1), 4, 16), rel=1e-10)
    assert hasattr(fr.Lifetime, name) or getattr(law, name) == 4
    assert pickle.loads(pickle.dumps(law)) == law != type(law)(**{name: 5})


def test_a_common_cause_tells_laws_apart_by_a_parameter_that_is_no_attribute():
    made = fr.define_law(hazard="1/mean")
    group = fr.CommonCause(["a", "b"], beta=0.1)
    with pytest.raises(fr.ModelError, match="must have the same law"):
        fr.System(fr.parallel("a", "b"), {"a": made(mean=1), "b": made(mean=5)}, common_cause=[group])


@pytest.mark.parametrize("spelling", ["\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"])
def test_a_variant_letter_names_its_parameter_everywhere(spelling):
    made = fr.define_law(cumulative_hazard="\N{MICRO SIGN}*t")
    law = made(**{spelling: 2})
    assert eval(f"made({spelling}=2)", {"made": made}) == law
    assert fr.Reduce(0.5, on=spelling).apply(law).hazard(1) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"lambda_": 1}, "beta is missing$"),
        ({"lambda_": 1, "beta": None}, "beta is missing$"),
        (
            {"lamda": 1, "beta": 1},
            r"there is no parameter 'lamda'; it has lambda_, beta; did you mean 'lambda_'\?",
        ),
        ({"lambda_": 1, "beta\0": 1}, "there is no parameter 'beta"),
        ({"lambda_": 1, "beta": 1, "t": 1}, ".* the time is given to a method"),
        ({"lambda_": 1, "lambda": 1, "beta": 1}, "lambda_ is given twice"),
        ({"lambda_": "1", "beta": 1}, "lambda_ must be a number, not '1'"),
        ({"lambda_": True, "beta": 1}, "lambda_ must be a number, not True"),
        ({"lambda_": 1, "beta": math.nan}, "beta must be a number, not NaN"),
        ({"lambda_": 1, "beta": -math.inf}, "beta must be finite, not -inf"),
        ({"lambda_": -1, "beta": 1}, ""),
    ],
)
def test_bad_parameters_are_refused_by_name(parameters, words):
    with pytest.raises(fr.ModelError, match=f"^Chen: {words}"):
        Chen(**parameters)


@pytest.mark.parametrize(
    ("text", "parameters", "words"),
    [
        ("1 - e^(-t)", {}, r"e is missing; .* write exp\(...\)\n    1 - e\^\(-t\)\n        \^$"),
        ("1 - exp(-x*t)", {}, "x is missing$"),
        ("2/π*atan(t)", {}, "π is missing; if it is the number, write pi"),
        ("1 - exp(-λt)", {"λ": 1}, r"λt is read as one name, and a product needs a \*"),
        ("1 - exp(-t)", {"a": 1}, r"^cdf 1 - exp\(-t\): there is no parameter 'a'; it has none$"),
    ],
)
def test_a_slip_that_parses_gets_a_hint(text, parameters, words):
    with pytest.raises(fr.ModelError, match=words):
        fr.define_law(cdf=text)(**parameters)


def test_arguments_are_keywords():
    with pytest.raises(TypeError, match="positional"):
        Chen(0.1, 0.7)
    with pytest.raises(TypeError, match="positional"):
        fr.define_law(CHEN)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "exactly one of cdf, survival, cumulative_hazard, hazard, density; got none"),
        ({"cdf": "t", "density": "1"}, "got cdf and density"),
        ({"cdf": math.exp}, "cdf must be a formula as text"),
        ({"cdf": b"t"}, "cdf must be a formula as text"),
        *(({"cdf": "t", "name": name}, "name must be one line") for name in (1, "", "a\nb", "a\0", "\udc80")),
        *(({"cdf": "t", "support": ends}, "must be a pair") for ends in (1, "ab", (0,), [0, 1, 2], None)),
        ({"cdf": "t", "support": (None, 1)}, "the support's start is missing"),
        ({"cdf": "t", "support": (0, math.nan)}, "the support's end must be a number, not NaN"),
        ({"cdf": "t", "support": (0, [1])}, "the support's end must be a number"),
        ({"cdf": "t", "support": (1, 1)}, "must start before it ends"),
        ({"cdf": "t", "support": ("inf", "b")}, "must start before it ends"),
        ({"cdf": "t", "support": ("a", -math.inf)}, "must start before it ends"),
    ],
)
def test_a_bad_definition_is_refused(keywords, words):
    with pytest.raises(fr.ModelError, match=f"^define_law: .*{words}"):
        fr.define_law(**keywords)


def test_equal_definitions_are_one_class():
    assert fr.define_law(cumulative_hazard=CHEN, name="Chen", support=[-0.0, "inf"]) is Chen
    assert len({*examples(), *examples()}) == 4
    others = [{"name": "Other"}, {"name": "Chen", "support": (0, 9)}]
    for keywords in others:
        assert fr.define_law(cumulative_hazard=CHEN, **keywords) is not Chen
    assert fr.define_law(hazard=CHEN, name="Chen")(lambda_=1, beta=1) != Chen(lambda_=1, beta=1)
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda i: fr.define_law(hazard=f"{i // 8}*t"), range(400)))) == 50


def test_a_class_lives_no_longer_than_it_is_used():
    law = fr.define_law(hazard="1 + fleeting")(fleeting=1)
    watched, stored = weakref.ref(type(law)), pickle.dumps(law)
    del law
    gc.collect()
    assert watched() is None
    assert pickle.loads(stored).hazard(1) == pytest.approx(2, rel=1e-10)


@each_example
def test_the_repr_makes_it_again(index):
    law = examples()[index]
    names = {name: getattr(fr, name) for name in fr.__all__}
    assert eval(repr(law), names) == law
    assert eval(repr(type(law)), names) is type(law) is fr.define_law(**law._definition.keywords())


@pytest.mark.parametrize("module", ["pickle", "cloudpickle"])
def test_laws_and_classes_pickle(module):
    pickler = pytest.importorskip(module)
    laws = [*examples(), Subclass(lambda_=1, beta=2)]
    things = [*laws, *map(type, laws), FormulaLaw]
    for protocol in (2, pickle.HIGHEST_PROTOCOL):
        assert pickle.loads(pickler.dumps(things, protocol)) == things
    assert copy.deepcopy(things) == things


@pytest.mark.parametrize("module", ["pickle", "cloudpickle"])
def test_another_process_takes_a_class_and_returns_its_law(module):
    worker = (
        "import pickle, sys; made, law = pickle.load(sys.stdin.buffer); assert type(law) is made;"
        "pickle.dump((made(lambda_=1, beta=2), law.sf(1)), sys.stdout.buffer)"
    )
    law = Chen(lambda_=0.1, beta=0.7)
    sent = pytest.importorskip(module).dumps((Chen, law))
    done = subprocess.run([sys.executable, "-c", worker], input=sent, stdout=subprocess.PIPE, check=True)
    assert pickle.loads(done.stdout) == (Chen(lambda_=1, beta=2), law.sf(1))


def test_the_stored_pickle_opens():
    stored = pickle.loads((DATA / "format_1_formulas.pickle").read_bytes())
    assert stored == {"class": Chen, "laws": examples()}
    survivals = [law.sf(t) for law, t in zip(stored["laws"], [1, 400, 1, 3], strict=True)]
    assert survivals == pytest.approx([math.exp(-0.1 * math.expm1(1)), 1 / 32, 0.75, 0.5], rel=1e-10)


def test_another_letter_for_the_time_is_refused():
    with pytest.raises(fr.ModelError, match=r"column 12 .* if x is the time, write t\n.*\n {15}\^$"):
        fr.define_law(cdf="1 - exp(-a*x)")
