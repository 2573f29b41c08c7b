"""Formulas at the edge of what doubles hold: steep, heavy, far out, or ending between two doubles."""

import math

import pytest

import fastrel as fr
from tests.oracles.lifetimes import mp

DENSITY = fr.define_law(density="shape/scale*(t/scale)^(shape - 1)*exp(-(t/scale)^shape)")
HAZARD = fr.define_law(hazard="shape/scale*(t/scale)^(shape - 1)")


def close(expected, tolerance):
    return pytest.approx(float(expected), rel=tolerance, abs=0)


@pytest.mark.parametrize("kind", [DENSITY, HAZARD])
def test_a_steep_law_keeps_its_tail(kind):
    t = 3.000195123746318
    assert kind(shape=1e5, scale=3).sf(t) == close(mp.exp(-((mp.mpf(t) / 3) ** 100_000)), 1e-10)


@pytest.mark.parametrize("t", [1.001, 1.003, 1.0037522905010714])
def test_a_doubly_steep_hazard(t):
    law = fr.define_law(hazard="b*t^(b - 1)*exp(t^b)")(b=500)
    assert law.sf(t) == close(mp.exp(-mp.expm1(mp.mpf(t) ** 500)), 1e-10)


def test_a_narrow_density_far_from_the_origin():
    law = fr.define_law(density="exp(-(t - m)^2/2)/sqrt(2*pi)")(m=1e6)
    assert (law.sf(1e6 + 3), law.std()) == (close(mp.ncdf(-3), 1e-10), close(1, 1e-9))


@pytest.mark.parametrize(
    "formula", [{"cdf": "(1 + tanh((t - 5)/w))/2"}, {"survival": "1/(1 + exp(2*(t - 5)/w))"}]
)
@pytest.mark.parametrize("t", [4.8, 4.999, 5.001])
def test_constants_that_no_precision_tells_apart(formula, t):
    law = fr.define_law(**formula)(w=0.0009)
    assert law.cdf(t) == close(1 / (1 + mp.exp(-2 * (mp.mpf(t) - 5) / mp.mpf(0.0009))), 1e-12)


def test_mass_beyond_the_doubles_is_doubted():
    with pytest.warns(fr.AccuracyWarning):
        assert DENSITY(shape=0.015, scale=1).mttf() == close(mp.gamma(1 + 1 / mp.mpf(0.015)), 1e-6)
    with pytest.warns(fr.AccuracyWarning, match="beyond the range"):
        fr.define_law(hazard="1/(1 + t) + 2/(1 + t)/(1 + log(1 + t))")().mttf()
    with pytest.warns(fr.AccuracyWarning, match="extrapolated"):
        fr.define_law(hazard="1/(1 + t)/(1 + log(1 + t))^2")().sf(math.inf)


def test_a_doubtful_tail_leaves_earlier_times_alone():
    law = fr.define_law(hazard="b*log(t + 1)^(b - 1)/(t + 1)")(b=0.9)
    assert law.ppf(0.5) == close(math.expm1(math.log(2) ** (1 / 0.9)), 1e-10)


@pytest.mark.parametrize(
    ("formula", "support", "mean"),
    [
        ({"cdf": "sin(t)^2"}, (0, "pi/2"), math.pi / 4),
        ({"survival": "cos(t)^2"}, (0, "pi/2"), math.pi / 4),
        ({"density": "sin(2*t)"}, (0, "pi/2"), math.pi / 4),
        ({"cdf": "(1 - cos(t))/2"}, (0, "pi"), math.pi / 2),
        ({"cdf": "log(t)"}, (1, "exp(1)"), math.e - 1),
    ],
)
def test_a_support_that_ends_between_two_doubles(formula, support, mean):
    assert fr.define_law(**formula, support=support)().mttf() == close(mean, 1e-10)


def test_a_hazard_that_touches_zero_but_for_rounding():
    assert fr.define_law(hazard="a - b*t + c*t^2")(a=0.01, b=0.2, c=1).hazard(0.1) == 0


def test_a_survival_typed_as_a_cdf_is_refused_in_any_unit():
    with pytest.raises(fr.ModelError, match="cdf falls"):
        fr.define_law(cdf="exp(-t/s)")(s=1e-4)


def test_a_forgotten_support_is_suggested():
    with pytest.raises(fr.ModelError, match="above 1 .* give its support"):
        fr.define_law(cdf="t/b")(b=5)


@pytest.mark.slow
def test_no_factor_is_found_at_a_law_that_has_lost_its_digits():
    system = fr.System(fr.series("a", fr.parallel("b", "c")), DENSITY(shape=1.5, scale=1000))
    assert math.isnan(fr.sref(system, system.improve("a", fr.Cold()), "a", 0.1, on="shape"))
