"""The time to the first failure with repairs going on, against chains in which nothing is lumped."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fastrel as fr
from fastrel.lifetimes import unavailability
from fastrel.lifetimes.derived import InSeries
from fastrel.structure.blocks import negation
from tests.oracles import chains
from tests.oracles.lifetimes import mp
from tests.repair.markov_models import fixed, group, law, plain, plant, vote
from tests.structure.test_group_votes import always_count  # noqa: F401

INF = math.inf
A, B, C = group(0.2, 1), group(0.1, 0.7), group(0.4, 2)
INSTANT = group(0.5, INF)
WEIBULL = fr.Weibull(shape=2, scale=1)


def bridge(*parts):
    def rule(a, b, c, d, e):
        return (a and d) or (b and e) or (c and ((a and e) or (b and d)))

    return plant(fr.from_paths([[0, 3], [1, 4], [0, 2, 4], [1, 2, 3]]), rule, parts)


def assert_follows(pair, times, atol=0.0):
    life, chain = pair[0], chains.Chain(pair[1], to_first_failure=True)
    for t in times:
        sf, cdf, pdf = chain.at(t)
        expected = np.array([sf, cdf, pdf, pdf / sf, mp.log(sf) if cdf > 0.5 else mp.log1p(-cdf)], float)
        found = [life.sf(t), life.cdf(t), life.pdf(t), life.hazard(t), life.logsf(t)]
        assert_allclose(found, expected, rtol=1e-12, atol=atol)
    return chain


MODELS = {
    "a group": group(0.3, 1, units=3, active=2, waiting=0.1, switch=0.8, crews=1),
    "hot units": group(0.3, 1, units=3),
    "no spare": group(0.3, 1, units=2, active=2, crews=1),
    "a vote of like and unlike parts": vote(2, A, B, group(0.2, 1), C),
    "a bridge": bridge(A, B, C, A, plain(0.05)),
    "like trains": vote(1, vote(2, A, B), vote(2, B, A)),
    "a group that may be down": vote(1, group(0.3, 1, units=2, waiting=0, switch=0.5), A),
    "terms in series": vote(4, vote(1, A, B), group(0.3, 1, units=2, crews=1), plain(0.01), fixed(0.1)),
    "modules": plant(
        fr.series(fr.parallel(0, fr.series(1, 2)), 3), lambda a, b, c, d: (a or (b and c)) and d, [A, B, C, A]
    ),
    "parts that may never start": vote(2, fixed(0.3), A, vote(2, fixed(0.1), B), fixed(1), plain(0.1)),
    "a module that is never repaired": vote(1, vote(2, plain(0.1), plain(0.2), fixed(0.4)), A),
    "a repair that never ends": vote(1, group(0.3, 0, units=2, waiting=0), A),
    "a quantity": vote(1, (InSeries(A[0], 3), vote(3, A, A, A)[1]), B),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_kind_of_model(name):
    life, chain = MODELS[name][0], assert_follows(MODELS[name], [0, 1e-20, 0.03, 2.2])
    assert life.mttf() == pytest.approx(float(chain.moment(1)), rel=1e-11)
    assert life.cdf(INF) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5, 19))
def test_random_plants(seed):
    rng = random.Random(seed)
    pool = [group(rng.random(), 2 * rng.random()) for _ in range(2)]
    pool += [*pool, plain(rng.random()), fixed(rng.random()), group(0.4, 1, units=2, waiting=0, switch=0.7)]

    def tree(size):
        if size == 1:
            return rng.choice(pool)
        cuts = [0, *sorted(rng.sample(range(1, size), rng.randint(1, size - 1))), size]
        return vote(rng.randint(1, len(cuts) - 1), *map(tree, np.diff(cuts).tolist()))

    assert_follows(tree(5) if seed % 4 else bridge(*map(tree, [1] * 5)), [1e-4, 1.3], atol=1e-60)


def test_a_stiff_group_from_tail_to_tail():
    pair = group(1e-9, 1, units=2, crews=1)
    life, chain = pair[0], assert_follows(pair, [1e-100, 3, 1e9, 3e17, 3.4e20, 1e30])
    mean = float(chain.moment(1))
    assert 1e-300 < life.sf(3.4e20) < 1e-290
    assert_allclose([life.mttf(), life.moment(3)], [mean, float(chain.moment(3))], rtol=1e-11)
    assert_allclose([life.std(), 1 / life.hazard(INF), life.isf(1 / math.e)], mean, rtol=1e-11)
    assert life.ppf(float(chain.at(3)[1])) == pytest.approx(3, rel=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize(
    "pair",
    [
        vote(1, group(1e-12, 1e3), group(1e-3, 1e-7)),
        vote(1, group(1e-6, 1e3), plain(1e-12)),
        vote(1, group(1e-12, 1e3), plain(1e-3)),
        vote(2, group(1e-15, 1), group(2e-15, 1), fixed(0.5)),
    ],
)
def test_slow_changes_behind_fast_ones(pair):
    chain = assert_follows(pair, [1e-3, 77, 1e5, 1e11, 1e13, 1e16, 1e31], atol=1e-300)
    assert pair[0].mttf() == pytest.approx(float(chain.moment(1)), rel=1e-10)


def mean_of_hot_units(life, units, active, crews):
    """The sum of the mean times from each count of failed units to the next, with repairs at the rate 1."""
    total = onward = 0
    for failed in range(units - active + 1):
        onward = (1 + min(failed, crews) * onward) / ((units - failed) * Fraction(life))
        total += onward
    return float(total)


@pytest.mark.parametrize("units", [3, 8, 16, 36])
def test_means_far_beyond_any_life(units):
    life, mean = group(1e-9, 1, units=units, crews=1)[0], mean_of_hot_units(1e-9, units, 1, 1)
    assert_allclose([life.mttf(), life.isf(0.5) / math.log(2), 1 / life.hazard(INF)], mean, rtol=1e-11)


def test_a_mean_beyond_the_doubles_is_still_a_certain_failure():
    life = group(1e-9, 1, units=50, crews=1)[0]
    assert (life.mttf(), life.cdf(INF)) == (INF, 1)


@pytest.mark.parametrize(("k", "n", "rate"), [(2, 50, 0.5), (4997, 5000, 1e-5)])
def test_like_parts_are_counted(k, n, rate):
    system = fr.System(fr.k_of_n(k, *range(n)), {i: fr.Repairable(law(rate), law(1)) for i in range(n)})
    assert system.mttf() == pytest.approx(mean_of_hot_units(rate, n, k, n), rel=1e-11)
    assert group(rate, 1, units=n, active=k)[0].mttf() == pytest.approx(system.mttf(), rel=1e-11)


def test_a_thousand_pairs_in_series_have_a_chain_each():
    rates = np.linspace(1e-4, 1e-3, 1000).repeat(2)
    pairs = fr.series(*(fr.parallel(i, i + 1) for i in range(0, 2000, 2)))
    system = fr.System(pairs, {i: fr.Repairable(law(rate), law(1)) for i, rate in enumerate(rates)})
    # The two rates of decay of a pair, whose sum and product are known.
    total, product = 3 * rates[::2] + 1, 2 * rates[::2] ** 2
    fast = (total + np.sqrt(total**2 - 4 * product)) / 2
    slow = product / fast
    assert system.logsf(900) == pytest.approx(np.sum(-900 * slow - np.log1p(-slow / fast)), rel=1e-12)


def test_unlike_parts_that_are_never_repaired_are_one_state():
    pipes = fr.System(fr.series(*range(200)), {i: law(i / 19900) for i in range(200)})
    assert_follows(vote(1, (pipes, chains.Plain(1)), A), [0.1, 5])


@pytest.mark.parametrize("units", [5, 30])
def test_equal_rates_without_repair_are_a_gamma_law(units):
    life, gamma = group(1, 0, units=units, waiting=0)[0], fr.Gamma(shape=units, scale=1)
    times = [1e-5, 3, 100, 1e4, 1e9, 1e40, INF]
    assert_allclose(
        [life.logsf(times), life.hazard(times)], [gamma.logsf(times), gamma.hazard(times)], rtol=1e-11
    )


def test_a_very_long_row_of_equal_rates_is_doubted_far_past_underflow():
    life, gamma = group(1, 0, units=200, waiting=0)[0], fr.Gamma(shape=200, scale=1)
    assert life.logsf(2000) == pytest.approx(gamma.logsf(2000), rel=1e-12)
    assert life.sf(1e6) == 0
    with pytest.warns(fr.AccuracyWarning, match="past the underflow"):
        assert life.logsf(1e6) == pytest.approx(gamma.logsf(1e6), rel=1e-2)


@pytest.mark.parametrize(
    "pair",
    [
        vote(1, INSTANT, A),
        vote(2, INSTANT, plain(0.1)),
        vote(1, vote(2, INSTANT, INSTANT), plain(0.3)),
        vote(1, group(0.5, INF, units=2, waiting=0, switch=0.75), fixed(1)),
    ],
)
def test_an_instant_repair_fails_the_system_when_the_part_is_critical(pair):
    assert pair[0].mttf() == pytest.approx(float(chains.Chain(pair[1], True).moment(1)), rel=1e-11)


@pytest.mark.parametrize(
    ("pair", "ever"),
    [
        (vote(1, INSTANT, INSTANT), 0),
        (vote(1, A, plain(0)), 0),
        (group(0, 1, units=2, waiting=0.5), 0),
        (vote(1, A, fixed(1e-30)), 1e-30),
        (vote(2, A, fixed(0.25), fixed(0.5)), 0.625),
    ],
)
def test_a_system_that_may_never_fail(pair, ever):
    life = pair[0]
    assert_allclose(life.cdf([1e6, 1e300, INF]), ever, rtol=1e-13)
    assert (life.mttf(), life.ppf(0.7), life.hazard(INF)) == (INF, INF, 0)


def test_a_system_that_never_starts():
    life = vote(2, A, fixed(1), fixed(1))[0]
    assert (life.sf(0), life.mttf()) == (0, 0)


@pytest.mark.usefixtures("always_count")
@pytest.mark.parametrize("n", [4, pytest.param(5, marks=pytest.mark.slow)])
def test_the_shared_events_of_a_vote(n):
    cause = fr.CommonCause(range(n), phi=[0.9, 0.1], law=fr.Fixed(unreliability=0.5))
    parts = [group(0.1 * (i + 1), 1) for i in range(n)]
    system = fr.System(fr.k_of_n(2, *range(n)), {i: p[0] for i, p in enumerate(parts)}, common_cause=[cause])
    pairs, expected = list(combinations(range(n), 2)), mp.zero
    for lost in (set(each) for size in range(n - 1) for each in combinations(range(n), size)):
        within = [pair for pair in pairs if lost.issuperset(pair)]
        covers = (
            each
            for size in range(len(within) + 1)
            for each in combinations(within, size)
            if set().union(*each) == lost
        )
        chance = sum(0.05 ** len(each) * 0.95 ** (len(pairs) - len(each)) for each in covers)
        expected += chance * chains.Chain(vote(2, *(parts[i] for i in set(range(n)) - lost))[1], True).moment(
            1
        )
    assert system._compiled.counts
    assert system.mttf() == pytest.approx(float(expected), rel=1e-11)


def test_no_answer_depends_on_the_others_or_on_threads():
    times = np.geomspace(1e-3, 1e9, 61)
    together, shared = bridge(A, B, C, A, B)[0].logsf(times), bridge(A, B, C, A, B)[0]
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(shared.logsf, times[::-1])), together[::-1])


@pytest.mark.parametrize(
    ("part", "reason"),
    [
        (fr.Repairable(WEIBULL, law(1)), "life is not"),
        (fr.Repairable(law(1), WEIBULL, units=2), "repair is not"),
        (WEIBULL, "life is not"),
        (fr.Inspected(law(1), interval=1), "a part is inspected"),
        (unavailability.Repairable(gamma=0, failure_rate=1, repair_rate=1), "only an unavailability"),
        (fr.System(fr.series(1, 2), {1: A[0], 2: WEIBULL}), "life is not"),
    ],
)
@pytest.mark.parametrize("block", [fr.series, fr.parallel])
def test_other_laws_are_refused_by_name(part, reason, block):
    with pytest.raises(fr.ModelError, match=f"'odd'.*needs exponential laws.*{reason}"):
        fr.System(block("even", "odd"), {"even": A[0], "odd": part}).mttf()


def test_a_structure_that_is_not_coherent_is_refused():
    with pytest.raises(fr.ModelError, match="coherent"):
        fr.System(fr.parallel("a", negation("b")), A[0]).sf(1)


def test_the_limit_on_states():
    parts = {i: fr.Repairable(law(0.1 + i), law(1)) for i in range(60)}
    with pytest.raises(fr.ModelError, match=r"more than 1024 states \(the limit\)"):
        fr.System(fr.parallel(*range(60)), parts).sf(1)
    with pytest.raises(fr.ModelError, match="larger together than 4 of 1024 states"):
        fr.System(fr.series(*(fr.parallel(*range(i, i + 10)) for i in range(0, 60, 10))), parts).sf(1)


@pytest.mark.slow
def test_a_chain_at_the_limit():
    """A random walk needs the squares of its steps to get away."""
    assert group(1, 1, units=1023, waiting=0, crews=1)[0].mttf() == pytest.approx(1023 * 1024 / 2, rel=1e-11)
