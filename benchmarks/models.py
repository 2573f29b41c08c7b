"""The models that several benchmarks share."""

import itertools
import random

import numpy as np

import fastrel as fr

BRIDGE_SHAPES = [1.1, 2.2, 1.9, 0.95, 2.3]
BRIDGE_SCALES = [1, 0.6, 0.9, 0.7, 0.8]
# A Weibull life's shape and scale, and a lognormal repair's mu and sigma.
REPAIRED_PARTS = [
    (2, 1000, 3, 0.6),
    (1.5, 1500, 2.5, 0.8),
    (2.5, 1200, 3.2, 0.5),
    (1.2, 2000, 2, 1),
    (3, 800, 3.5, 0.5),
]
LINDLEY_SETS = [[1], [2], [1, 2], [2, 3], [1, 2, 3]]
LEVELS = np.arange(1, 10) / 10
IMPORT_AND_ONE_SURVIVAL = "import fastrel; fastrel.Weibull(shape=2, scale=1).sf(0.5)"


def times(count, latest=3.0):
    return np.linspace(latest / count, latest, count)


def weibulls(parameters, first=0, law=fr.Weibull):
    """A law for each shape and scale, with numbers from `first` as their names."""
    return {i: law(shape=shape, scale=scale) for i, (shape, scale) in enumerate(parameters, first)}


def typed_weibull(**parameters):
    return fr.define_law(cdf="1 - exp(-(t/scale)**shape)")(**parameters)


def weibull_bridge(law=fr.Weibull):
    laws = weibulls(zip(BRIDGE_SHAPES, BRIDGE_SCALES, strict=True), 1, law)
    return fr.System(fr.bridge(*laws), laws)


def lognormal_about(system, **sigmas):
    """For these parameters of every component, a lognormal distribution whose median is their value."""
    from scipy.stats import lognorm

    return {
        f"{name}.{parameter}": lognorm(sigma, scale=getattr(law, parameter))
        for name, law in system.laws.items()
        for parameter, sigma in sigmas.items()
    }


def repaired_bridge():
    parts = {
        i: fr.Repairable(fr.Weibull(shape=shape, scale=scale), fr.Lognormal(mu=mu, sigma=sigma))
        for i, (shape, scale, mu, sigma) in enumerate(REPAIRED_PARTS, 1)
    }
    return fr.System(fr.bridge(*parts), parts)


def repaired_pairs(count):
    """Pairs in series, of unlike exponential parts."""
    means = np.random.default_rng(0).uniform([1000, 5], [9000, 50], (count, 2)).tolist()
    parts = {i: fr.Repairable(*(fr.Exponential(mean=mean) for mean in both)) for i, both in enumerate(means)}
    return fr.System(pairs_in_series(count), parts)


def availability_tables(system):
    study = fr.Study(system)
    return study.availability(), study.aref()


def lindley_study():
    law, switch = (fr.Lindley(theta=theta, alpha=0.1, beta=0.2) for theta in (0.7, 0.3))
    system = fr.System(fr.series(1, fr.parallel(2, 3)), law)
    methods = [fr.Hot(), fr.Switched(switch), fr.Cold()]
    return fr.Study(system, LINDLEY_SETS, methods, reduce=LINDLEY_SETS, on="theta", fractile_scale=2.1)


def four_tables(study):
    return study.mttf(), study.fractiles(), study.sref(), study.mref()


def unlike_weibulls(count):
    """Shapes and scales."""
    return np.random.default_rng(0).uniform([1, 1], [3, 3], (count, 2)).tolist()


def unlike_units(count):
    return list(weibulls(unlike_weibulls(count)).values())


def with_unlike_weibulls(structure, count):
    """The system of a structure whose `count` components are numbered from 0."""
    return fr.System(structure, weibulls(unlike_weibulls(count)))


def with_located_weibulls(structure, count):
    """The same, each with a location of its own. They are so early that all of them matter to a series."""
    locations = np.random.default_rng(1).uniform(0, 1 / count, count)
    laws = {
        i: fr.Weibull(shape=shape, scale=scale, location=locations[i])
        for i, (shape, scale) in enumerate(unlike_weibulls(count))
    }
    return fr.System(structure, laws)


def half_must_work(count):
    return with_unlike_weibulls(fr.k_of_n(count // 2, *range(count)), count)


def pairs_in_series(components):
    return fr.series(*(fr.parallel(i, i + 1) for i in range(0, components, 2)))


LOCATED = {
    "series": lambda count: fr.series(*range(count)),
    "pairs in series": pairs_in_series,
    "parallel": lambda count: fr.parallel(*range(count)),
}


def grid_links(side):
    """The links of a square grid of nodes, numbered row by row."""
    for row, column in itertools.product(range(side), repeat=2):
        node = row * side + column
        if column + 1 < side:
            yield node, node + 1
        if row + 1 < side:
            yield node, node + side


def grid(side, shuffled=False):
    """Corner to corner, with numbered links. If they are `shuffled`, a good order has to be found."""
    links = [(*ends, i) for i, ends in enumerate(grid_links(side))]
    if shuffled:
        links.sort(key=lambda link: link[1] - link[0])  # rows first: the recorded figures are for this order
        random.Random(0).shuffle(links)
    return fr.network(links, source=0, target=side**2 - 1)
