"""The covariance of fitted models under `propagate`, against the observed information by differences."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import fastrel as fr
from fastrel.lifetimes.uncertain.marks import Draw, Survey
from fastrel.lifetimes.uncertain.variates import evaluate, ordered, sources_of

pytestmark = pytest.mark.slow  # Each package takes seconds to import.

LIVES = 9000 * (-np.log1p(-(np.arange(30) + 0.5) / 30)) ** (1 / 1.8)
CURABLE = np.r_[LIVES, np.full(15, 4e4)]
TWO_KINDS = np.r_[LIVES, 9 * LIVES[::2]]
HEAT = np.resize([340.0, 360.0], 30)
TIMES = np.array([4000.0, 9000, 15000])


@pytest.fixture(scope="module")
def fit():
    """Evaluates a call of surpyval (S), lifelines (L) or reliability (D), or R(fitter, data)."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MPLBACKEND", "agg")
        surpyval, lifelines, reliability = map(pytest.importorskip, ("surpyval", "lifelines", "reliability"))

    def by_reliability(name, failures=LIVES, **more):
        fitter = getattr(reliability.Fitters, f"Fit_{name}")
        return fitter(failures=failures, show_probability_plot=False, print_results=False, **more)

    names = {"S": surpyval, "L": lifelines, "R": by_reliability, "D": reliability.Distributions}
    return lambda call: eval(call, globals() | names)


WEIBULLS = [
    "S.Weibull.fit(LIVES)",
    "L.WeibullFitter().fit(LIVES)",
    "R('Weibull_2P')",
    "R('Weibull_2P').distribution",
]


@pytest.mark.parametrize("call", WEIBULLS)
def test_a_weibull_fit_against_quadrature(fit, call):
    study = fr.Study(fr.System("a", fit(call)), methods=[fr.Cold()], levels=[0.9])
    columns = ["mean", "low", "median", "high"]
    b10 = fr.propagate(study._with(improve=()), n=2**14, rng=1).fractiles()[columns].iloc[0]
    assert_allclose(b10, [2685.904283, 1754.330875, 2642.637626, 3764.987969], rtol=4e-3)
    factor = fr.propagate(study, n=256, rng=1).mref()[columns].iloc[0]
    assert_allclose(factor, [0.2800114678, 0.1986545135, 0.2789945781, 0.3648363129], rtol=3e-2)


def spread_of_survival(law, times):
    """The covariance of the survival at `times`, from draws that are a small step from the estimate."""
    survey = Survey()
    variates = [variate for _, variate in survey.variates(law)]
    [source] = sources_of(variates)
    step, values = 1e-3, {}
    steps = np.hstack([np.eye(source.dimensions), -np.eye(source.dimensions)]) * step
    evaluate(ordered(variates), values, {source: special.ndtr(steps)})
    curves = [Draw(survey, lambda x, i=i: float(values[x][i]))(law).sf(times) for i in range(steps.shape[1])]
    slopes = np.subtract(*np.split(np.array(curves), 2)) / (2 * step)
    return slopes.T @ slopes


def by_information(log_likelihood, survival, estimate):
    """The same by the delta method."""
    steps = np.diag(1e-4 * np.maximum(np.abs(estimate), 1e-9))

    def slopes(function, at):
        return np.array([(function(at + h) - function(at - h)) / (2 * h.sum()) for h in steps])

    information = -slopes(lambda at: slopes(log_likelihood, at), np.array(estimate))
    gradient = slopes(survival, np.array(estimate))
    return gradient.T @ np.linalg.solve(information, gradient)


def check(model, expected, times=TIMES):
    law = pickle.loads(pickle.dumps(fr.as_lifetime(model)))
    assert_allclose(spread_of_survival(law, times), expected, rtol=5e-3, atol=2e-3 * expected.max())
    assert fr.propagate(fr.System("a", law), n=4, rng=1).survival(times[1])["mean"][0] > 0


def maximum(log_likelihood, start):
    from scipy.optimize import minimize

    found = minimize(
        lambda x: -log_likelihood(x * start), np.ones(len(start)), method="Nelder-Mead", tol=1e-9
    )
    return found.x * start


def weibull(scale, shape, location=0):
    return stats.weibull_min(shape, location, scale)


FAMILIES = [
    (weibull, [9e3, 2], [*WEIBULLS, "S.Parametric.from_dict(S.Weibull.fit(LIVES).to_dict())"]),
    (
        lambda scale: weibull(scale, 2),
        [9e3],
        ["S.Weibull.fit(LIVES, fixed={'beta': 2})", "R('Weibull_2P', force_beta=2)", "S.Rayleigh.fit(LIVES)"],
    ),
    (
        lambda mean: stats.expon(0, mean),
        [9e3],
        [
            "S.Exponential.fit(LIVES)",
            "L.ExponentialFitter().fit(LIVES)",
            "R('Exponential_1P', optimizer='best')",
        ],
    ),
    (
        lambda scale, sigma: stats.lognorm(sigma, 0, scale),
        [7e3, 0.7],
        ["S.LogNormal.fit(LIVES)", "L.LogNormalFitter().fit(LIVES)", "R('Lognormal_2P')"],
    ),
    (
        lambda scale, shape: stats.fisk(shape, 0, scale),
        [7e3, 2.5],
        ["S.LogLogistic.fit(LIVES)", "L.LogLogisticFitter().fit(LIVES)", "R('Loglogistic_2P')"],
    ),
    (
        lambda scale, shape: stats.gamma(shape, 0, scale),
        [3e3, 2.7],
        ["S.Gamma.fit(LIVES)", "R('Gamma_2P')", "R('Gamma_2P').distribution"],
    ),
    (stats.norm, [8e3, 4e3], ["S.Normal.fit(LIVES)", "R('Normal_2P')"]),
    (stats.gumbel_l, [1e4, 4e3], ["S.Gumbel.fit(LIVES)", "R('Gumbel_2P')"]),
    (lambda c, scale: stats.gompertz(c, 0, scale), [0.3, 7e3], ["S.Gompertz.fit(LIVES)"]),
    (
        lambda a, c, scale: stats.gengamma(a, c, 0, scale),
        [1, 1.8, 9e3],
        ["L.GeneralizedGammaFitter().fit(LIVES)"],
    ),
]


@pytest.mark.filterwarnings("ignore:Method .* does not use gradient")
@pytest.mark.parametrize(
    "family, start, call",
    [pytest.param(family, start, call, id=call) for family, start, calls in FAMILIES for call in calls],
)
def test_families(fit, family, start, call):
    def log_likelihood(p):
        return family(*p).logpdf(LIVES).sum()

    check(
        fit(call),
        by_information(log_likelihood, lambda p: family(*p).sf(TIMES), maximum(log_likelihood, start)),
    )


def test_a_beta_fit(fit):
    model, times = fit("R('Beta_2P', LIVES / 3e4)"), TIMES / 3e4
    expected = by_information(
        lambda p: stats.beta.logpdf(LIVES / 3e4, *p).sum(),
        lambda p: stats.beta.sf(times, *p),
        [model.alpha, model.beta],
    )
    check(model, expected, times)


@pytest.mark.parametrize(
    "call", ["S.Weibull.fit(LIVES + 2000, offset=True)", "R('Weibull_3P', LIVES + 2000)"]
)
def test_a_location_is_held_at_its_estimate(fit, call):
    law = fr.as_lifetime(model := fit(call))
    expected = by_information(
        lambda p: weibull(*p, law.location).logpdf(LIVES + 2000).sum(),
        lambda p: weibull(*p, law.location).sf(TIMES),
        [law.scale, law.shape],
    )
    check(model, expected)


@pytest.mark.parametrize(
    "call, zeros",
    [
        ("S.Weibull.fit(CURABLE, c=(CURABLE == 4e4) * 1, lfp=True)", 0),
        ("L.MixtureCureFitter(L.WeibullFitter()).fit(CURABLE, CURABLE < 4e4)", 0),
        ("S.Weibull.fit(np.r_[CURABLE, [0] * 5], c=np.r_[CURABLE == 4e4, [0] * 5], lfp=True, zi=True)", 5),
    ],
)
def test_shares_that_fail_at_once_or_never(fit, call, zeros):
    def survival(p, t=TIMES):
        return p[2] + (1 - sum(p[2:])) * weibull(*p[:2]).sf(t)

    def log_likelihood(p):
        failures = np.log((1 - sum(p[2:])) * weibull(*p[:2]).pdf(LIVES)).sum()
        return failures + 15 * np.log(survival(p, 4e4)) + zeros * np.log(p[-1])

    check(
        fit(call),
        by_information(
            log_likelihood, survival, maximum(log_likelihood, [9e3, 2, 0.3, 0.1][: 3 + bool(zeros)])
        ),
    )


def test_a_mixture(fit):
    def mixture(method, p, t):
        return p[4] * getattr(weibull(*p[:2]), method)(t) + (1 - p[4]) * getattr(weibull(*p[2:4]), method)(t)

    model = fit("S.MixtureModel.fit(TWO_KINDS, dist=S.Weibull, m=2)")
    estimate = [*model.params.ravel(), model.w[0]]
    check(
        model,
        by_information(
            lambda p: np.log(mixture("pdf", p, TWO_KINDS)).sum(), lambda p: mixture("sf", p, TIMES), estimate
        ),
    )


def test_a_piecewise_exponential(fit):
    def exposures(t):
        return np.array([np.minimum(t, 7000), np.maximum(t - 7000, 0)])

    counts = np.array([(LIVES < 7000).sum(), (LIVES > 7000).sum()])
    total = exposures(LIVES).sum(axis=1)
    expected = by_information(
        lambda p: counts @ np.log(p) - p @ total, lambda p: np.exp(-p @ exposures(TIMES)), counts / total
    )
    check(fit("L.PiecewiseExponentialFitter([7000]).fit(LIVES)"), expected)


def test_a_spline_without_inner_knots_is_a_weibull_fit(fit):
    check(
        fit("S.RoystonParmar.fit(LIVES, df=1)"), spread_of_survival(fr.as_lifetime(fit(WEIBULLS[0])), TIMES)
    )


@pytest.mark.parametrize(
    "call", ["S.WeibullPH", "S.WeibullAFT", "S.AcceleratedLife(S.Weibull, S.life_models.Power)"]
)
def test_a_regression_at_fixed_covariates(fit, call):
    def log_likelihood(p):
        return weibull(np.where(HEAT == 340, p[0], p[1]), p[2]).logpdf(LIVES).sum()

    model = fit(f"{call}.fit(LIVES, Z=HEAT[:, None])")
    estimate = maximum(log_likelihood, [9e3, 9e3, 2])
    check(
        model.at([340.0]), by_information(log_likelihood, lambda p: weibull(p[0], p[2]).sf(TIMES), estimate)
    )
    # Covariates that are far from zero do not widen it.
    draws = fr.propagate(fr.System("a", model.at([340.0])), n=16, rng=1).draws("survival", 9000)["survival"]
    assert 0.05 < draws.min() < 0.3 < 0.4 < draws.max() < 0.65
    both = fr.System(fr.series("a", "b"), {"a": model.at([340.0]), "b": model.at([360.0])})
    assert len(sources_of(variate for _, variate in Survey().variates(both))) == 1


def test_one_fit_is_one_draw(fit):
    model, other = fit(WEIBULLS[0]), fit("S.Weibull.fit(LIVES[1:])")
    system = fr.System(fr.series("a", "b", "c"), {"a": model, "b": fr.as_lifetime(model), "c": other})
    draws = fr.propagate(system, n=256, rng=1).draws()
    assert draws["a.scale"].equals(draws["b.scale"]) and abs(draws["a.scale"].corr(draws["c.scale"])) < 0.1


@pytest.mark.parametrize("call", ["S.Weibull.fit(LIVES)", "L.WeibullFitter().fit(LIVES)", "R('Weibull_2P')"])
def test_two_fits_with_equal_estimates_are_two_draws(fit, call):
    first, second = fit(call), fit(call)
    laws = {"a": first, "b": fr.as_lifetime(first.distribution if call[0] == "R" else first), "c": second}
    assert repr(fr.propagate(fr.System(fr.series(*laws), laws), n=4)).endswith("draws of a+b, c>")


def test_competing_risks_draw_their_fitted_modes(fit):
    modes = fit("[R('Weibull_2P').distribution, D.Exponential_Distribution(Lambda=1e-4)]")
    series = fr.System(fr.series("a", "b"), dict(zip("ab", modes, strict=True)))
    check(fit("D.Competing_Risks_Model")(modes), spread_of_survival(series, TIMES))


def test_fit_everything_has_the_covariance_of_its_best(fit):
    slow = ["Weibull_Mixture", "Weibull_CR", "Weibull_DS", "Weibull_3P", "Gamma_3P", "Gamma_2P"]
    plots = ["histogram_plot", "PP_plot", "best_distribution_probability_plot"]
    model = fit("R")("Everything", exclude=slow, **{f"show_{name}": False for name in plots})
    assert fr.as_lifetime(model) == fr.as_lifetime(model.best_distribution)
    check(model, spread_of_survival(fr.as_lifetime(fit(WEIBULLS[0])), TIMES))


@pytest.mark.parametrize(
    "call",
    [
        "S.Weibull.from_params([9e3, 2], lfp_p=0.9)",
        "S.Weibull.fit(LIVES).with_params([9e3, 2])",
        "S.WeibullPH.fit(LIVES, Z=HEAT[:, None] - 350).with_params([9e3, 2, 0.01]).at([1.0])",
        "S.WeibullEquivalence.from_params([2000, 2, 10]).at_usage(0.1)",
        "D.Weibull_Distribution(alpha=9e3, beta=2)",
    ],
)
def test_given_parameters_are_certain(fit, call):
    with pytest.raises(fr.ModelError, match="states no uncertainty"):
        fr.propagate(fr.System("a", fit(call)))


@pytest.mark.filterwarnings("ignore")  # of the fits themselves
@pytest.mark.parametrize(
    "call, cause",
    [
        ("S.Weibull.fit(LIVES, how='MPP')", "not fit by MLE"),
        ("S.Uniform.fit(LIVES)", "singular"),
        ("S.Weibull.fit(LIVES, lfp=True)", ""),
        ("L.MixtureCureFitter(L.WeibullFitter()).fit(LIVES)", ""),
        ("R('Weibull_2P', method='RRX')", "least squares"),
        ("R('Weibull_DS', right_censored=[4e4] * 15)", "Fit_Weibull_DS keeps neither"),
        (
            "D.Weibull_Distribution(alpha=9, beta=2, alpha_SE=1, beta_SE=1, Cov_alpha_beta=2)",
            "positive definite",
        ),
    ],
)
def test_a_fit_without_a_covariance_is_refused_by_propagate_alone(fit, call, cause):
    system = fr.System("a", fit(call))
    assert 0 < system.sf(5) <= 1
    with pytest.raises(fr.ModelError, match=f"^a: its fit by .* has no covariance .*{cause}.*; use a"):
        fr.propagate(system)
