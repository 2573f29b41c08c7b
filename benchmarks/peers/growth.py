"""How each cost grows when its work is ten times the size."""

import numpy as np

import fastrel as fr

from ..models import grid_links, times, unlike_weibulls, weibull_bridge
from .contests import laws_of
from .timing import race, readable


def survival(count):
    bridge, t = weibull_bridge(), times(count)
    return lambda: bridge.sf(t, workers=1)


def fractiles(count):
    bridge, levels = weibull_bridge(), np.linspace(0.01, 0.99, count)
    return lambda: bridge.isf(levels, workers=1)


def pairs_in_series(count):
    structure = fr.series(*(fr.parallel(i, i + 1) for i in range(0, count, 2)))
    return fr.System(structure, laws_of(unlike_weibulls(count)))


def building(count):
    t = times(100, 0.01)
    return lambda: pairs_in_series(count).sf(t, workers=1)


def mean(count):
    return pairs_in_series(count).mttf


def factors(count):
    def tables():
        system = pairs_in_series(count)
        return fr.Study(system, methods=[fr.Hot()]).mref()

    return tables


def like_units(count):
    return lambda: fr.Standby([fr.Weibull(shape=2.2, scale=1)] * count)


def unlike_units(count):
    units = list(laws_of(unlike_weibulls(count)).values())
    return lambda: fr.Standby(units)


def vote(count):
    system, t = fr.System(fr.k_of_n(count // 2, *range(count)), laws_of(unlike_weibulls(count))), times(1000)
    return lambda: system.sf(t, workers=1)


def grid(count):
    side = round((1 + (1 + 2 * count) ** 0.5) / 2)
    links = [(*ends, i) for i, ends in enumerate(grid_links(side))]
    return lambda: fr.System(fr.network(links, source=0, target=side**2 - 1), fr.Fixed(reliability=0.9)).sf(
        0.0
    )


SIZES = [
    ("the bridge's `sf`, by times", survival, 10**6, 10**7),
    ("the bridge's `isf`, by levels", fractiles, 1000, 10_000),
    ("pairs in series: build, then 100 times, by components", building, 10_000, 100_000),
    ("their `mttf()`", mean, 1000, 10_000),
    ("their mean factors, one for each component", factors, 10, 100),
    ("a cold group of like units", like_units, 3, 30),
    ("a cold group of unlike units", unlike_units, 3, 30),
    ("half of n unlike Weibulls at 1,000 times", vote, 100, 1000),
    ("a square grid: build and solve, by links", grid, 12, 112),
]


def growth_table():
    lines = ["| work | sizes | smaller | larger | ratio |", "|---|--:|--:|--:|--:|"]
    for work, make, small, large in SIZES:
        (first, second), _ = race(make(small), make(large))
        cells = work, f"{small:,}, {large:,}", readable(first), readable(second), f"{second / first:.1f}"
        lines.append(f"| {' | '.join(cells)} |")
    return lines
