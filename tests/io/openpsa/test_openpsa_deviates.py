"""Deviates under `propagate`. Each draw is checked against plain formulas of the numbers that were drawn."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import fastrel as fr
from fastrel.lifetimes.uncertain.marks import Remade
from tests.io.openpsa.builders import TIME, basic, gate, group, parameter, ref, single, tag, tree

X = tag("parameter", name="x")
T = 700.0
SIGMA = math.log(3) / stats.norm.ppf(0.95)


def uniform(low, high):
    return tag("uniform-deviate", low, high)


def lognormal(mean):
    return tag("lognormal-deviate", mean, 3, 0.95)


def by_mean(mean):
    return stats.lognorm(SIGMA, scale=mean * math.exp(-(SIGMA**2) / 2))


def complement(x):
    return tag("sub", 1, x)


def decay(*factors):
    return tag("exp", tag("neg", tag("mul", *factors)))


def failed(x):
    return -np.expm1(-x)


def drawn(system, n=256, t=T):
    return fr.propagate(system, n=n, rng=1).draws("probability", t)["probability"].to_numpy()


def with_witness(read, expression, *definitions):
    """A system of the event e, and of one that can never matter, whose probability is x."""
    top = gate("top", tag("or", ref("e"), tag("and", ref("w"), ref("never"))))
    more = basic("w", X), basic("never", 0), parameter("x", uniform(0.1, 0.9))
    return read(tree(top, basic("e", expression), *more, *definitions))


def check(system, formula, n=16):
    spread = fr.propagate(pickle.loads(pickle.dumps(system)), n=n, rng=1)
    x = spread.draws()["w.unreliability"].to_numpy()
    assert_allclose(spread.draws("probability", T)["probability"], formula(x), rtol=1e-11)


@pytest.mark.parametrize(
    "expression, law",
    [
        (uniform(0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("normal-deviate", 0.4, 0.05), stats.norm(0.4, 0.05)),
        (lognormal(1e-20), by_mean(1e-20)),
        (tag("lognormal-deviate", -9, 0.7), stats.lognorm(0.7, scale=math.exp(-9))),
        (tag("gamma-deviate", 2.5, 1e-3), stats.gamma(2.5, scale=1e-3)),
        (tag("beta-deviate", 0.5, 30), stats.beta(0.5, 30)),
        (tag("lognormal-deviate", tag("exponential", 1e-6, TIME), 3, 0.95), by_mean(failed(1e-6 * T))),
        (uniform(0.1, tag("add", 0.1, tag("mul", 1e-4, TIME))), stats.uniform(0.1, 0.07)),
        (tag("normal-deviate", tag("mul", 1e-3, TIME), 0.01), stats.norm(0.7, 0.01)),
        (tag("gamma-deviate", 2, tag("mul", 1e-6, TIME)), stats.gamma(2, scale=7e-4)),
        (tag("lognormal-deviate", tag("mul", -0.01, TIME), 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
    ],
)
def test_each_deviate_has_its_distribution(read, expression, law):
    n = 16 if TIME in expression else 256
    # Sobol' points put one draw in each of n equal slices.
    assert sorted(np.floor(n * law.cdf(drawn(read(single(expression)), n)))) == list(range(n))


@pytest.mark.parametrize("last", [0.7, tag("mul", 1e-3, TIME)])
def test_a_histogram_takes_each_value_as_often_as_its_bin_is_wide(read, last):
    bins = tag("bin", 11, 0.3), tag("bin", 15, 0.1), tag("bin", 18, last)
    system = read(single(tag("histogram", 10, *bins)))
    assert_allclose(np.sort(drawn(system, 64)), [0.1] * 32 + [0.3] * 8 + [0.7] * 24)
    assert system.cdf(T) == pytest.approx(drawn(system, 64).mean())


def test_deviates_nest(read):
    bins = tag("bin", 1, uniform(0, uniform(0, 1))), tag("bin", 2, 1)
    draws = drawn(read(single(tag("histogram", 0, *bins))), 4096)
    assert (draws < 0.2).mean() == pytest.approx(0.2 * (1 - math.log(0.2)) / 2, abs=0.005)


RATE = tag("mul", X, 1e-3)
TINY = tag("mul", X, 1e-20)


def glm(gamma, rate, repair):
    return rate / (rate + repair) * failed((rate + repair) * T) + gamma * np.exp(-(rate + repair) * T)


DIRECT = [
    (tag("div", tag("add", X, X, 1), 4), lambda x: (2 * x + 1) / 4),
    (tag("sub", X, X), lambda x: 0 * x),
    (tag("mean", tag("sin", X), tag("mod", X, 0.25)), lambda x: (np.sin(x) + x % 0.25) / 2),
    (
        tag("ite", tag("gt", X, 0.6), tag("sqrt", tag("sub", X, 0.6)), 0),
        lambda x: np.maximum(x - 0.6, 0) ** 0.5,
    ),
    (tag("switch", tag("case", tag("lt", X, 0.3), 0.1), 0.2), lambda x: np.where(x < 0.3, 0.1, 0.2)),
    (tag("sub", tag("mul", 3, X), 1), lambda x: np.clip(3 * x - 1, 0, 1)),
    (complement(decay(TINY, 24)), lambda x: 24e-20 * x),
    (complement(tag("mul", complement(TINY), complement(1e-20))), lambda x: 1e-20 * (x + 1)),
    (complement(tag("pow", complement(TINY), 3)), lambda x: 3e-20 * x),
    (complement(tag("pow", complement(1e-20), X)), lambda x: 1e-20 * x),
    (complement(tag("exponential", tag("mul", X, 50), 1)), lambda x: np.exp(-50 * x)),
    (tag("exponential", TINY, 24), lambda x: 24e-20 * x),
    (tag("Weibull", 1e9, tag("mul", X, 3), 0, 24), lambda x: failed(24e-9 ** (3 * x))),
    (tag("GLM", X, RATE, 2e-3, T), lambda x: glm(x, x * 1e-3, 2e-3)),
    (tag("periodic-test", RATE, 300, 0, T), lambda x: failed(0.1 * x)),
    (tag("exponential", RATE, TIME), lambda x: failed(0.7 * x)),
    (tag("exponential", 1e-3, tag("mul", X, TIME)), lambda x: failed(0.7 * x)),
    (tag("exponential", tag("sub", RATE, 3e-4), TIME), lambda x: failed(np.maximum(0.7 * x - 0.21, 0))),
    (tag("Weibull", 900, X, X, tag("mul", 2, TIME)), lambda x: failed(((2 * T - x) / 900) ** x)),
    (tag("GLM", X, RATE, RATE, TIME), lambda x: glm(x, x * 1e-3, x * 1e-3)),
    (tag("GLM", X, RATE, 0, TIME), lambda x: glm(x, x * 1e-3, 0)),
    (tag("GLM", 0.1, RATE, 0, TIME), lambda x: glm(0.1, x * 1e-3, 0)),
    (tag("periodic-test", RATE, 300, X, TIME), lambda x: failed(1e-3 * x * (100 - x))),
    (tag("periodic-test", RATE, 0.1, 900, 800, TIME), lambda x: failed(0.7 * x)),
    (tag("periodic-test", RATE, 0, 0.1, 900, 800, X, 1, 1, X, X, TIME), lambda x: failed(0.7 * x)),
    (complement(decay(TINY, TIME)), lambda x: 7e-18 * x),
    (complement(tag("exp", tag("mul", tag("neg", RATE), TIME))), lambda x: failed(0.7 * x)),
    (complement(decay(X, tag("pow", tag("div", TIME, 900), 2))), lambda x: failed(x * (7 / 9) ** 2)),
    (complement(decay(tag("pow", tag("mul", TIME, RATE), X))), lambda x: failed((0.7 * x) ** x)),
    (tag("add", 0.1, tag("mul", 0.5, tag("exponential", RATE, TIME))), lambda x: 0.1 + failed(0.7 * x) / 2),
    (tag("mul", RATE, 2, TIME), lambda x: np.minimum(1.4 * x, 1)),
]
EXPONENTIAL = tag("exponential", 1e-3, TIME)
GENERAL = [
    (
        tag("exponential", tag("mul", tag("sub", X, 0.5), 1e-3), TIME),
        lambda x: failed(0.7 * (x - 0.5).clip(0)),
    ),
    (tag("mul", 4, X, EXPONENTIAL), lambda x: np.minimum(4 * x * failed(0.7), 1)),
    (tag("mul", tag("sub", X, 0.5), EXPONENTIAL), lambda x: (x - 0.5).clip(0) * failed(0.7)),
    (tag("ite", tag("gt", X, 0.6), EXPONENTIAL, 0.2), lambda x: np.where(x > 0.6, failed(0.7), 0.2)),
    (tag("ite", tag("lt", X, 0.6), EXPONENTIAL, 0.2), lambda x: np.where(x < 0.6, failed(0.7), 0.2)),
    (tag("ite", tag("lt", TIME, tag("mul", X, 1400)), 0.1, 0.2), lambda x: np.where(x > 0.5, 0.1, 0.2)),
    (
        tag("mean", tag("exponential", tag("div", X, 500), TIME), EXPONENTIAL),
        lambda x: (failed(1.4 * x) + failed(0.7)) / 2,
    ),
    (complement(tag("mul", complement(TINY), decay(TINY, TIME))), lambda x: 701e-20 * x),
    (tag("Weibull", 900, 2, tag("sub", X, 0.4), TIME), lambda x: failed(((T + 0.4 - x) / 900) ** 2)),
    (tag("exponential", RATE, tag("add", TIME, 300)), failed),
    (tag("GLM", 0, 1e-3, tag("abs", tag("sub", X, 0.5)), TIME), lambda x: glm(0, 1e-3, abs(x - 0.5))),
]


@pytest.mark.parametrize("expression, formula", DIRECT + GENERAL, ids=range(len(DIRECT + GENERAL)))
def test_every_draw_of_an_expression(read, expression, formula):
    system = with_witness(read, expression)
    check(system, formula)
    assert isinstance(system.laws["e"]._uncertain, Remade) == ((expression, formula) in GENERAL)
    assert system == with_witness(read, expression.replace(X, tag("float", value=0.5)))


def test_one_parameter_is_one_draw_and_equal_deviates_are_two(read):
    top = gate("top", tag("or", tag("and", ref("a"), ref("b")), tag("and", ref("c"), ref("d"))))
    rates = {"a": lognormal(2e-4), "b": X, "c": lognormal(2e-4), "d": X}
    events = [basic(name, tag("exponential", rate, TIME)) for name, rate in rates.items()]
    spread = fr.propagate(read(tree(top, *events, parameter("x", lognormal(2e-4)))), rng=1)

    def moment(k):
        return by_mean(2e-4).expect(lambda rate: failed(rate * T) ** k, ub=0.1, points=[1e-4, 1e-3, 1e-2])

    exact = 2 * moment(1) ** 2 - moment(1) ** 2 * moment(2)
    assert spread.probability(T)["mean"][0] == pytest.approx(exact, rel=3e-3)
    draws = spread.draws()
    assert draws["b.rate"].equals(draws["d.rate"]) and abs(draws["a.rate"].corr(draws["c.rate"])) < 0.05
    assert sorted(spread._inputs.labels().values()) == ["a", "c", "x"]


def test_a_certain_event_with_the_same_probability_stays_certain(read):
    top = gate("top", tag("and", ref("a"), ref("b"), ref("c")))
    system = read(tree(top, basic("a", 0.5), basic("b", uniform(0, 1)), basic("c", 0.5)))
    assert list(fr.propagate(system, n=4, rng=1).draws()) == ["b.unreliability"]


def test_units_are_converted_in_each_draw(read):
    yearly = parameter("y", tag("mul", X, 2), unit="years-1"), parameter("f", 1e5, unit="fit")
    rate = tag("add", tag("parameter", name="y"), tag("parameter", name="f"))
    system = with_witness(read, tag("exponential", rate, TIME), *yearly)
    check(system, lambda x: failed((2 * x / 8760 + 1e-4) * T))


def test_a_deviation_in_another_unit_than_its_mean(read):
    rate = tag("normal-deviate", tag("parameter", name="m"), tag("parameter", name="s"))
    stated = parameter("m", 1e-4, unit="hours-1"), parameter("s", 1e4, unit="fit")
    spread = fr.propagate(read(single(tag("exponential", rate, TIME), *stated)), n=1024, rng=1)
    assert spread.draws()["e.rate"].std() == pytest.approx(1e-5, rel=0.01)


@pytest.mark.parametrize(
    "distribution, q", [(X, lambda x: x), (tag("exponential", RATE, TIME), lambda x: failed(0.7 * x))]
)
@pytest.mark.parametrize(
    "model, factors, shared",
    [
        ("beta-factor", [0.1], lambda x: 0.1),
        ("beta-factor", [tag("sub", X, 0.5)], lambda x: (x - 0.5).clip(0)),
        ("MGL", [X], lambda x: x),
        ("alpha-factor", [0.9, X], lambda x: 2 * x / (0.9 + 2 * x)),
        ("phi-factor", [complement(X), X], lambda x: x),
    ],
)
def test_common_cause_groups(read, distribution, q, model, factors, shared):
    top = gate("top", tag("or", tag("and", ref("a"), ref("b")), tag("and", ref("w"), ref("never"))))
    more = basic("w", X), basic("never", 0), parameter("x", uniform(0.1, 0.9))
    system = read(tree(top, group(model, "ab", distribution, [tag("factor", x) for x in factors]), *more))
    check(system, lambda x: 1 - (1 - shared(x) * q(x)) * (1 - ((1 - shared(x)) * q(x)) ** 2))


@pytest.mark.parametrize(
    "link", [lambda x: tag("mul", x, 1.0001), lambda x: tag("sub", x, 1e-6), lambda x: uniform(x, x)]
)
def test_long_chains_pickle(read, link):
    names = ["x", *(f"p{i}" for i in range(600))]
    chain = [parameter(b, link(tag("parameter", name=a))) for a, b in zip(names, names[1:], strict=False)]
    system = with_witness(read, tag("parameter", name=names[-1]), *chain)
    usual = system.cdf(0)
    check(system, lambda x: x + usual - 0.5 if usual < 0.5 else x * usual / 0.5, n=2)


@pytest.mark.parametrize(
    "expression",
    [
        tag("Weibull", X, 2, 0, TIME),
        tag("Weibull", X, 2, 0, 0.1),
        tag("Weibull", X, 2, -1, TIME),
        tag("sqrt", X),
        tag("GLM", 0, 1, X, TIME),
        tag("beta-deviate", X, 1),
    ],
)
def test_other_draws_out_of_range_name_their_deviate(read, expression):
    system = read(single(expression, parameter("x", tag("normal-deviate", 0.5, 1))))
    with pytest.raises(fr.ModelError, match=r"x ~ normal\(mean=0.5, deviation=1\).* out of range"):
        drawn(system)


@pytest.mark.parametrize(
    "expression, words",
    [
        (tag("beta-deviate", 1, tag("add", 1, TIME)), "line 3: <beta-deviate> .* shape changes with time"),
        (tag("ite", tag("gt", uniform(0, 1), 0.9), tag("div", 1, 0), 0.5), "line 3: <div> in basic event"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_propagate_alone(read, expression, words):
    system = read(single(expression))
    assert system.cdf(0) == 0.5
    with pytest.raises(fr.ModelError, match=words):
        drawn(system)


def test_the_mttf_of_a_tree(read):
    system = read(single(tag("exponential", uniform(1e-3, 3e-3), TIME)))
    exact = integrate.quad(lambda rate: 500 / rate, 1e-3, 3e-3)[0]
    assert fr.propagate(system, n=1024, rng=1).mttf()["mean"][0] == pytest.approx(exact, rel=1e-4)
