"""How each cost grows when its work is ten times the size."""

import numpy as np

import fastrel as fr

from ..models import (
    LOCATED,
    availability_tables,
    four_tables,
    grid,
    half_must_work,
    lognormal_about,
    pairs_in_series,
    repaired_pairs,
    times,
    unlike_units,
    weibull_bridge,
    with_located_weibulls,
    with_unlike_weibulls,
)
from .timing import race, readable


def survival(count):
    bridge, t = weibull_bridge(), times(count)
    return lambda: bridge.sf(t, workers=1)


def fractiles(count):
    bridge, levels = weibull_bridge(), np.linspace(0.01, 0.99, count)
    return lambda: bridge.isf(levels, workers=1)


def unlike_pairs(count):
    return with_unlike_weibulls(pairs_in_series(count), count)


def building(count):
    t = times(100, 0.01)
    return lambda: unlike_pairs(count).sf(t, workers=1)


def mean(count):
    return unlike_pairs(count).mttf


def study(count, methods=None):
    system = unlike_pairs(count)
    return lambda: four_tables(fr.Study(system, methods=methods))


def located_mean(structure):
    return lambda count: with_located_weibulls(LOCATED[structure](count), count).mttf


def hot_study(count):
    return study(count, fr.Hot())


def availability_study(count):
    return lambda: availability_tables(repaired_pairs(count))


def drawn_means(count):
    bridge = weibull_bridge()
    uncertain = lognormal_about(bridge, scale=0.2, shape=0.1)
    return lambda: fr.propagate(bridge, uncertain, count, rng=1, workers=1).mttf()


def drawn_pairs(count):
    system = unlike_pairs(count)
    uncertain = lognormal_about(system, scale=0.2)
    return lambda: fr.propagate(system, uncertain, rng=1, workers=1).probability(0.01)


def like_group(count):
    return lambda: fr.Standby([fr.Weibull(shape=2.2, scale=1)] * count)


def unlike_group(count):
    units = unlike_units(count)
    return lambda: fr.Standby(units)


def vote(count):
    system, t = half_must_work(count), times(1000)
    return lambda: system.sf(t, workers=1)


def square_grid(count):
    side = round((1 + (1 + 2 * count) ** 0.5) / 2)
    return lambda: fr.System(grid(side), fr.Fixed(reliability=0.9)).sf(0.0)


SIZES = [
    ("the bridge's `sf`, by times", survival, 10**6, 10**7),
    ("the bridge's `isf`, by levels", fractiles, 1000, 10_000),
    ("pairs in series: build, then 100 times, by components", building, 10_000, 100_000),
    ("their `mttf()`", mean, 1000, 10_000),
    ("their default study: four tables of hot and cold spares", study, 100, 1000),
    ("the same with hot spares alone", hot_study, 100, 1000),
    (
        "the same pairs repaired, from nothing: long-run availability and `aref`",
        availability_study,
        100,
        1000,
    ),
    *((f"`mttf()` with a location for each part: {name}", located_mean(name), 100, 1000) for name in LOCATED),
    ("the bridge's mean life with ten uncertain parameters, by draws", drawn_means, 4096, 40_960),
    ("pairs in series with uncertain scales: 4,096 probabilities, by components", drawn_pairs, 100, 1000),
    ("a cold group of like units", like_group, 3, 30),
    ("a cold group of unlike units", unlike_group, 3, 30),
    ("half of n unlike Weibulls at 1,000 times", vote, 100, 1000),
    ("a square grid: build and solve, by links", square_grid, 12, 112),
]


def growth_table():
    lines = ["| work | sizes | smaller | larger | ratio |", "|---|--:|--:|--:|--:|"]
    for work, make, small, large in SIZES:
        (first, second), _ = race(make(small), make(large))
        cells = work, f"{small:,}, {large:,}", readable(first), readable(second), f"{second / first:.1f}"
        lines.append(f"| {' | '.join(cells)} |")
    return lines
