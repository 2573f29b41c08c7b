"""Cases whose spread is known from closed forms, or from quadrature in SciPy and mpmath."""

import math

import numpy as np
import pytest
from scipy import stats

import fastrel as fr

N = 4096
POINTS = {"low": 0.05, "median": 0.5, "high": 0.95}


def assert_quantiles(row, quantile, n=N):
    """Each lies between the exact ones at four standard errors of its rank."""
    for column, p in POINTS.items():
        margin = 4 * math.sqrt(p * (1 - p) / n)
        assert quantile(p - margin) <= row[column] <= quantile(p + margin), column


def test_one_exponential_part_with_a_gamma_rate():
    rate = stats.gamma(5, scale=2e-4)
    spread = fr.propagate(fr.System("a", fr.Exponential(rate=1)), {"a.rate": rate}, rng=1)
    survival, failure, mean = (
        table.iloc[0] for table in (spread.survival(1000), spread.probability(1000), spread.mttf())
    )
    assert_quantiles(survival, lambda p: math.exp(-1000 * rate.isf(p)))
    assert_quantiles(failure, lambda p: -math.expm1(-1000 * rate.ppf(p)))
    assert_quantiles(mean, lambda p: 1 / rate.isf(p))
    assert abs(survival["mean"] - 0.401877572) < 4 * survival.standard_error
    assert abs(mean["mean"] - 1250) < 4 * mean.standard_error
    deviation = math.sqrt(1.4**-5 - 1.2**-10)
    assert survival.standard_error == pytest.approx(deviation / math.sqrt(N), rel=0.01)
    assert list(mean[list(POINTS)]) == pytest.approx([546.2380081, 1070.455478, 2537.878383], rel=2e-3)


def test_a_spare_takes_the_draw_of_its_part_so_no_factor_depends_on_the_scale():
    study = fr.Study(fr.System("a", fr.Weibull(shape=2, scale=1)), levels=0.9)
    spread = fr.propagate(study, {"a.scale": stats.lognorm(0.5, scale=1000)}, rng=2)
    means, at_level = spread.draws("mref"), spread.draws("sref").query("method == 'hot'")
    exact = means.method.map({"cold": 0.25, "hot": (2 - 2**-0.5) ** -2})
    np.testing.assert_allclose(means.factor, exact, rtol=0, atol=1e-8)
    np.testing.assert_allclose(at_level.factor, math.log(0.9) / math.log(1 - 0.1**0.5), rtol=0, atol=1e-8)
    assert (len(means), len(at_level)) == (2 * N, N)
    for table in ("mref", "sref"):
        assert spread.sensitivity(table)[["first_order", "total"]].isna().all(axis=None)


def test_unreachable_draws_rank_below_zero():
    study = fr.Study(fr.System(fr.series("a", "b"), fr.Exponential(rate=1)), "a", fr.Cold(), reduce="b")
    rates = {"a.rate": stats.lognorm(0.3, scale=1.2e-3), "b.rate": stats.lognorm(0.4, scale=1e-3)}
    spread = fr.propagate(study, rates, rng=3)
    row, ratio = spread.mref().iloc[0], stats.lognorm(0.5, scale=1.2)

    def factor(r):
        return (1 + r - r**2) / (1 + 2 * r)

    assert np.isnan(row[["mean", "low", "standard_error"]].astype(float)).all()
    assert_quantiles({**row, "low": factor(ratio.isf(0.05))}, lambda p: factor(ratio.isf(p)))
    assert row.reachable == pytest.approx(1 - 0.2749931896, abs=4 * math.sqrt(0.275 * 0.725 / N))
    assert spread.mref(interval=0.4).low[0] == pytest.approx(factor(ratio.isf(0.3)), abs=0.01)
    exact = factor(spread.draws()["a.rate"] / spread.draws()["b.rate"])
    np.testing.assert_allclose(spread.draws("mref").factor, exact.where(exact >= 0), rtol=0, atol=1e-8)
    with pytest.warns(fr.AccuracyWarning, match="1 of 1 results have no Sobol' indices"):
        assert spread.sensitivity("mref").total.isna().all()


def test_where_a_better_part_has_a_greater_factor_unreachable_draws_rank_above():
    system = fr.System(fr.series("a", "b"), fr.Exponential(mean=1))
    study, ratio = fr.Study(system, "a", fr.Cold(), reduce="b", on="mean"), stats.lognorm(0.5, scale=1.2)
    with pytest.warns(fr.AccuracyWarning, match="in some draws, a factor"):  # the last that are reachable
        row = fr.propagate(study, {"a.rate": ratio}, rng=3).mref().iloc[0]
    exact = [(1 + 2 * r) / (1 + r - r**2) for r in ratio.ppf([0.05, 0.5])]
    assert [row.low, row["median"]] == pytest.approx(exact, rel=3e-3)
    assert math.isnan(row.high) and row.reachable == pytest.approx(0.725, abs=1e-3)


def test_sobol_indices_of_a_product():
    shapes, scales = np.array([1, 2, 4]), np.array([2e-3, 4e-4, 1e-4])
    rates = {
        f"{name}.rate": stats.gamma(k, scale=s) for name, k, s in zip("abc", shapes, scales, strict=True)
    }
    spread = fr.propagate(fr.System(fr.series(*"abc"), fr.Exponential(rate=1)), rates, rng=4)
    assert spread.survival(1000)["mean"][0] == pytest.approx(0.1161587509, abs=4 * (0.01627585362 / N) ** 0.5)
    table = spread.sensitivity("survival", 1000)
    assert table.parameter.tolist() == list(rates)
    exact = {
        "first_order": [0.6632084915, 0.1539298721, 0.02798103124],
        "total": [0.8128936064, 0.2864256522, 0.05971773867],
    }
    for column, values in exact.items():
        assert (abs(table[column] - values) < 4 * table[f"{column}_error"]).all()
        assert (table[f"{column}_error"] < 0.01).all()


@pytest.mark.filterwarnings("ignore:a Sobol' index has an error")
def test_the_errors_of_indices_allow_for_a_heavy_tail():
    """Early on, the probability is the sum of the rates, whose variances are as 4 to 1."""
    system = fr.System(fr.series("a", "b"), fr.Exponential(rate=1))
    rates = {"a.rate": stats.lognorm(1.4), "b.rate": stats.lognorm(1.4, scale=0.5)}
    misses = []
    for seed in range(40):
        table = fr.propagate(system, rates, 1024, seed, workers=1).sensitivity("probability", 1e-12)
        misses += list(abs(table.first_order - [0.8, 0.2]) / table.first_order_error)
    assert 0.3 < np.median(misses) < 1 and max(misses) < 4


def test_indices_that_rest_on_a_few_draws_come_with_a_warning():
    system = fr.System(fr.parallel(*"abc"), fr.Exponential(rate=1))
    spread = fr.propagate(system, {f"{name}.rate": stats.lognorm(1.4) for name in "abc"}, rng=3)
    with pytest.warns(fr.AccuracyWarning, match="a few of the draws hold most"):
        spread.sensitivity("probability", 1e-6)
    assert fr.propagate(system, {"a.rate": stats.uniform(1, 1)}, 5).sensitivity().total_error.isna().all()


def test_a_gain_on_an_infinite_life_is_not_passed_over():
    study = fr.Study(fr.System("a", fr.LogLogistic(shape=2, scale=1)), methods=fr.Hot())
    spread = fr.propagate(study, {"a.shape": stats.uniform(0.5, 2)}, 8, rng=1)
    with pytest.warns(fr.AccuracyWarning, match="both mean lives are infinite"):
        assert spread.mttf(values="gain").low.tolist() == pytest.approx([1, math.nan], nan_ok=True)


def test_infinite_draws_stay_infinite():
    shape = stats.uniform(0.8, 2)
    spread = fr.propagate(
        fr.System("a", fr.LogLogistic(shape=2, scale=1000)), {"a.shape": shape}, 1024, rng=5
    )

    def mean(k):
        return 1000 * (math.pi / k) / math.sin(math.pi / k) if k > 1 else math.inf

    row = spread.mttf().iloc[0]
    assert_quantiles(row, lambda p: mean(shape.isf(p)), 1024)
    assert row["mean"] == row.high == row.standard_error == math.inf
    np.testing.assert_allclose(spread.draws("mttf").mttf, spread.draws()["a.shape"].map(mean), rtol=1e-9)


def test_one_draw_for_two_parts_is_not_two_draws():
    system, rate = fr.System(fr.parallel("a", "b"), fr.Fixed(reliability=0.5)), stats.uniform(0, 1e-100)
    keys = "a.unreliability", "b.unreliability"
    shared, apart = (
        fr.propagate(system, uncertain, rng=1).probability(0).iloc[0]
        for uncertain in ({keys: rate}, dict.fromkeys(keys, rate))
    )
    assert (shared["mean"], apart["mean"]) == pytest.approx((1e-200 / 3, 1e-200 / 4), rel=1e-3, abs=0)
    assert shared.standard_error == pytest.approx(1e-200 * math.sqrt(4 / 45 / N), rel=0.01, abs=0)


def test_availability_and_its_factors():
    pump, repair = fr.Repairable(fr.Exponential(mean=100), fr.Exponential(mean=1)), stats.lognorm(1, scale=5)
    spread = fr.propagate(fr.Study(fr.System("p", pump)), {"p.repair.mean": repair}, 512, rng=1)
    x = spread.draws()["p.repair.mean"].to_numpy() / 100
    down = np.array([x / (1 + x), (x / (1 + x)) ** 2, x**2 / 2 / (1 + x + x**2 / 2)]).T
    np.testing.assert_allclose(spread.draws("availability").unavailability, down.ravel(), rtol=1e-10)
    factors = down[:, 1:] / (1 - down[:, 1:]) / x[:, np.newaxis]
    np.testing.assert_allclose(spread.draws("aref").factor, factors.ravel(), rtol=0, atol=1e-8)
    table = spread.availability([10, math.inf], values="unavailability")
    assert table.time.tolist() == [10, math.inf] * 3
    assert_quantiles(table.iloc[1], lambda p: 1 / (1 + 100 / repair.ppf(p)), 512)
    assert spread.chance_best().chance.tolist() == [0, 0, 1]
    assert spread.sensitivity(method="original").total[0] == pytest.approx(1, abs=0.05)  # the MTTF has none


@pytest.mark.parametrize("time", [None, 1e-7, 30])
def test_the_spare_for_the_weaker_part_is_best(time):
    """At 1e-7 every survival is near 1, and at 30 every probability of failure."""
    study = fr.Study(fr.System(fr.series("a", "b"), fr.Exponential(rate=1)), methods=fr.Cold())
    rates = {"a.rate": stats.lognorm(0.3, scale=1.2), "b.rate": stats.lognorm(0.4)}
    table = fr.propagate(study, rates, rng=1).chance_best(time)
    chance = stats.lognorm(0.5, scale=1.2).sf(1)
    assert table.chance.tolist() == pytest.approx([0, chance, 1 - chance], abs=0.005)
    assert table.standard_error[1] == pytest.approx(math.sqrt(chance * (1 - chance) / N), rel=0.01)


def test_designs_that_tie_share_the_chance():
    study = fr.Study(fr.System(fr.series(*"abc"), fr.Weibull(shape=2, scale=1)), methods=fr.Hot())
    spread = fr.propagate(study, {("a.shape", "b.shape", "c.shape"): stats.uniform(1, 2)}, 64, rng=1)
    assert spread.chance_best().chance.tolist() == pytest.approx([0, 1 / 3, 1 / 3, 1 / 3])
