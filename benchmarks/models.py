"""The models that several benchmarks share."""

import itertools

import numpy as np

import fastrel as fr

BRIDGE_SHAPES = [1.1, 2.2, 1.9, 0.95, 2.3]
BRIDGE_SCALES = [1, 0.6, 0.9, 0.7, 0.8]
LINDLEY_SETS = [[1], [2], [1, 2], [2, 3], [1, 2, 3]]
LEVELS = np.arange(1, 10) / 10


def times(count, latest=3.0):
    return np.linspace(latest / count, latest, count)


def weibull_bridge():
    parameters = zip(BRIDGE_SHAPES, BRIDGE_SCALES, strict=True)
    laws = dict(enumerate((fr.Weibull(shape=shape, scale=scale) for shape, scale in parameters), 1))
    return fr.System(fr.bridge(*laws), laws)


def lindley_study():
    law, switch = (fr.Lindley(theta=theta, alpha=0.1, beta=0.2) for theta in (0.7, 0.3))
    system = fr.System(fr.series(1, fr.parallel(2, 3)), law)
    methods = [fr.Hot(), fr.Switched(switch), fr.Cold()]
    return fr.Study(system, LINDLEY_SETS, methods, reduce=LINDLEY_SETS, on="theta", fractile_scale=2.1)


def unlike_weibulls(count):
    """Shapes and scales."""
    return np.random.default_rng(0).uniform([1, 1], [3, 3], (count, 2)).tolist()


def grid_links(side):
    """The links of a square grid of nodes, numbered row by row."""
    for row, column in itertools.product(range(side), repeat=2):
        node = row * side + column
        if column + 1 < side:
            yield node, node + 1
        if row + 1 < side:
            yield node, node + side
