"""Random small systems with every kind of part, against a simulation."""

import math
import random
from functools import partial

import pytest

import fastrel as fr
from tests.oracles import simulation

# Each maker below gives a pair: fastrel's model, and the simulation's.


def exponential(rng, scale):
    return fr.Exponential(mean=scale), lambda r: r.expovariate(1 / scale)


def any_law(rng, scale):
    shape = rng.uniform(0.7, 3)
    return rng.choice(
        [
            (fr.Weibull(shape=shape, scale=scale), lambda r: r.weibullvariate(scale, shape)),
            (fr.Gamma(shape=shape, scale=scale / shape), lambda r: r.gammavariate(shape, scale / shape)),
            (fr.Lognormal(mu=math.log(scale), sigma=0.6), lambda r: scale * r.lognormvariate(0, 0.6)),
            (fr.Uniform(low=scale / 2, high=2 * scale), lambda r: r.uniform(scale / 2, 2 * scale)),
        ]
    )


def life(rng, law):
    return law(rng, rng.uniform(0.7, 2.5))


def repair(rng, law):
    return (fr.Fixed(reliability=0), lambda r: 0) if rng.random() < 0.1 else law(rng, rng.uniform(0.2, 1.2))


def part(ours, theirs, laws, **options):
    return (
        ours(**{name: law[0] for name, law in laws.items()}, **options),
        partial(theirs, **{name: law[1] for name, law in laws.items()}, **options),
    )


def hot_units(rng, law):
    laws, units = {"life": life(rng, law), "repair": repair(rng, law)}, rng.choice([1, 1, 2, 3])
    return part(fr.Repairable, simulation.group, laws, units=units, active=rng.randint(1, units))


def group(rng, law):
    units = rng.randint(2, 4)
    laws = {
        "life": life(rng, exponential),
        "repair": repair(rng, exponential),
        "standby": rng.choice([("hot", "hot"), ("cold", "cold"), exponential(rng, 3)]),
    }
    plan = {
        "active": rng.randint(1, 2),
        "switch": rng.choice([1, 0.8, 0.4]),
        "crews": rng.choice([None, 1, 2]),
    }
    return part(fr.Repairable, simulation.group, laws, units=units, **plan)


def inspected(rng, law):
    laws, plan = {"life": life(rng, law)}, {"interval": rng.uniform(0.4, 1.5)}
    if rng.random() < 0.7:
        laws = {"life": life(rng, exponential), "repair": repair(rng, exponential)}
        plan |= {"first": rng.uniform(0.1, 2), "coverage": rng.choice([1, 0.6])}
    return part(fr.Inspected, simulation.inspected, laws, **plan)


def unrepaired(rng, law):
    by_chance = fr.Fixed(unreliability=0.2), lambda r: 0 if r.random() < 0.2 else math.inf
    ours, theirs = by_chance if rng.random() < 0.3 else law(rng, rng.uniform(4, 9))
    return ours, partial(simulation.unrepaired, life=theirs)


STRUCTURES = [
    (fr.series(0, 1), lambda a, b: a and b),
    (fr.parallel(0, 1), lambda a, b: a or b),
    (fr.k_of_n(2, 0, 1, 2), lambda a, b, c: a + b + c >= 2),
    (fr.series(0, fr.parallel(1, 2)), lambda a, b, c: a and (b or c)),
    (fr.parallel(0, fr.series(1, 2)), lambda a, b, c: a or (b and c)),
    (fr.from_paths([[0, 1], [1, 2], [2, 3]]), lambda a, b, c, d: (a and b) or (b and c) or (c and d)),
]


@pytest.mark.parametrize("markovian", [False, True])
@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(s, marks=pytest.mark.slow) for s in range(3, 18))]
)
def test_random_systems(seed, markovian):
    rng = random.Random(2 * seed + markovian)
    structure, rule = STRUCTURES[seed % len(STRUCTURES)]
    kinds = [hot_units, group, unrepaired, hot_units if markovian else inspected]
    rng.shuffle(kinds)
    parts = [kind(rng, exponential if markovian else any_law) for kind in kinds[: rule.__code__.co_argcount]]
    ours, theirs = zip(*parts, strict=True)
    system, end = fr.System(structure, dict(enumerate(ours))), rng.uniform(2, 5)
    runs = 3000 if seed < 3 else 6000
    for question, outcomes in simulation.simulate(rng, rule, theirs, end, runs).items():
        if markovian or question != "cdf":
            error = outcomes.std() / math.sqrt(runs) + 1 / runs
            assert abs(getattr(system, question)(end) - outcomes.mean()) < 4 * error, question
