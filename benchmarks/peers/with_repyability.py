"""The same work in RePyability 0.15, with SciPy's root finder for the factors that it does not have."""

import itertools

import numpy as np

from ..models import BRIDGE_SCALES, BRIDGE_SHAPES, LEVELS, REPAIRED_PARTS, grid_links
from .by_hand import factor_of

BRIDGE_EDGES = [("s", 0), ("s", 1), (0, 2), (1, 3), (0, 4), (1, 4), (4, 2), (4, 3), (2, "t"), (3, "t")]


def weibull(shape, scale):
    import surpyval

    return surpyval.Weibull.from_params([scale, shape])


def bridge(changed=None):
    from repyability import NonRepairableRBD

    laws = dict(enumerate(map(weibull, BRIDGE_SHAPES, BRIDGE_SCALES)))
    return NonRepairableRBD(BRIDGE_EDGES, laws | (changed or {}))


def mean_life_of_the_bridge(uncertain, draws):
    """Averaged over the distributions of `uncertain`, whose keys are fastrel's."""
    by_node = {
        i: {"alpha": uncertain[f"{i + 1}.scale"], "beta": uncertain[f"{i + 1}.shape"]} for i in range(5)
    }
    return bridge().mean_uncertainty(by_node, n_draws=draws, seed=1, sampling="sobol").samples.mean()


def repaired_bridge():
    import surpyval
    from repyability import RepairableRBD

    parts = {
        i: {
            "reliability": weibull(shape, scale),
            "repairability": surpyval.LogNormal.from_params([mu, sigma]),
        }
        for i, (shape, scale, mu, sigma) in enumerate(REPAIRED_PARTS)
    }
    return RepairableRBD(BRIDGE_EDGES, parts)


def cold_group(shape, count):
    from repyability import StandbyModel

    return StandbyModel([weibull(shape, 1)] * count)


def cold_factors_of_the_bridge():
    """Survival factors of all 31 sets, then their mean factors. Each group is convolved once."""
    from repyability import StandbyModel

    groups = [StandbyModel([unit, unit]) for unit in map(weibull, BRIDGE_SHAPES, BRIDGE_SCALES)]

    def reduced(names, rho):
        return bridge(
            {i: weibull(BRIDGE_SHAPES[i], BRIDGE_SCALES[i] / rho ** (1 / BRIDGE_SHAPES[i])) for i in names}
        )

    survival_factors, mean_factors = [], []
    for size in range(1, 6):
        for names in itertools.combinations(range(5), size):
            spared = bridge({i: groups[i] for i in names})
            for level in LEVELS.tolist():
                t = spared.time_to_reliability(level)
                survival_factors.append(
                    factor_of(lambda rho, n=names, t=t, p=level: reduced(n, rho).sf(t) - p)
                )
            mean = spared.mean()
            mean_factors.append(
                factor_of(lambda rho, n=names, mean=mean: reduced(n, rho).mean() - mean, 1e-2)
            )
    return np.array(survival_factors + mean_factors)


def vote(k, parameters):
    from repyability import NonRepairableRBD

    edges = [edge for i in range(len(parameters)) for edge in (("s", i), (i, "t"))]
    return NonRepairableRBD(edges, dict(enumerate(itertools.starmap(weibull, parameters))), k={"t": k})


def grid(side, parameters):
    from repyability import Network

    links = zip(grid_links(side), parameters, strict=True)
    return Network({f"l{i}": (*ends, weibull(*p)) for i, (ends, p) in enumerate(links)}, 0, side * side - 1)
