"""Each contest: the work, how fastrel and a peer do it, how closely they must agree, and the target."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

import fastrel as fr

from .. import fault_trees
from ..models import (
    IMPORT_AND_ONE_SURVIVAL,
    LEVELS,
    four_tables,
    grid,
    half_must_work,
    lindley_study,
    lognormal_about,
    repaired_bridge,
    times,
    typed_weibull,
    unlike_weibulls,
    weibull_bridge,
    weibulls,
)
from . import by_hand, with_repyability


@dataclass
class Contest:
    work: str
    peer: str
    target: float  # times as fast
    prepare: Callable  # gives two functions, fastrel's and the peer's, that return their answers
    tolerance: float = 1e-9  # absolute, on answers of about 1: the accuracy of the less accurate
    environment: dict = field(default_factory=dict)


class Tables:
    """Tables whose results are picked out only when the answers are compared, after the timing."""

    def __init__(self, *tables):
        self.tables = tables

    def __array__(self, dtype=None, copy=None):
        wanted = ("factor", "time", "mttf")
        return np.concatenate([next(t[name] for name in wanted if name in t) for t in self.tables])


def million_times():
    bridge, t = weibull_bridge(), times(10**6)
    return lambda: bridge.sf(t, workers=1), lambda: by_hand.bridge_survival_numpy(t)


def two_workers():
    bridge, t = weibull_bridge(), times(10**6)
    return lambda: bridge.sf(t, workers=2), lambda: bridge.sf(t, workers=1)


def one_time():
    ours, theirs = weibull_bridge(), with_repyability.bridge()
    return lambda: ours.sf(0.5), lambda: theirs.sf(0.5)


def mean():
    return weibull_bridge().mttf, lambda: by_hand.mean_of(by_hand.bridge_survival)


def fractiles():
    bridge = weibull_bridge()
    return lambda: bridge.isf(LEVELS), lambda: by_hand.fractiles_of(by_hand.bridge_survival, 3)


def lindley():
    def tables():
        study = lindley_study()
        return Tables(study.mttf(), study.fractiles(), study.sref(), study.mref())

    return tables, by_hand.lindley_tables


def cold_factors():
    def factors():
        bridge = weibull_bridge()
        study = fr.Study(bridge, fr.subsets(bridge.names), [fr.Cold()])
        return Tables(study.sref(), study.mref())

    return factors, with_repyability.cold_factors_of_the_bridge


def three_cold_units():
    t = times(1000, 6)
    return (
        lambda: fr.Standby([fr.Weibull(shape=2.2, scale=1)] * 3).sf(t),
        lambda: with_repyability.cold_group(2.2, 3).sf(t),
    )


def vote():
    ours, theirs, t = half_must_work(100), with_repyability.vote(50, unlike_weibulls(100)), times(10**4)
    return lambda: ours.sf(t, workers=1), lambda: theirs.sf(t)


def grid_of_nine():
    parameters, t = unlike_weibulls(144), times(1000)
    return (
        lambda: fr.System(grid(9), weibulls(parameters)).sf(t, workers=1),
        lambda: with_repyability.grid(9, parameters).sf(t),
    )


def typed_survival(law):
    ours, theirs, t = weibull_bridge(typed_weibull), weibull_bridge(law), times(10**6)
    return lambda: ours.sf(t, workers=1), lambda: theirs.sf(t, workers=1)


def typed_study(law):
    def tables(law):
        return Tables(*four_tables(fr.Study(weibull_bridge(law))))

    return lambda: tables(typed_weibull), lambda: tables(law)


def unavailability_curve():
    t = times(1000, 5000)
    return (
        lambda: repaired_bridge().unavailability(t, workers=1),
        lambda: with_repyability.repaired_bridge().point_unavailability(t),
    )


def aralia():
    trees = fault_trees.trees_with_answers()
    return (
        lambda: [fault_trees.with_fastrel(path)[0] for path in trees],
        lambda: [fault_trees.with_scram(path)[0] for path in trees],
    )


def uncertain_mean():
    uncertain = lognormal_about(weibull_bridge(), scale=0.2, shape=0.1)
    return (
        lambda: fr.propagate(weibull_bridge(), uncertain, 4096, rng=1, workers=1).mttf()["mean"][0],
        lambda: with_repyability.mean_life_of_the_bridge(uncertain, 4096),
    )


def uncertain_tree(name, trials):
    """fastrel takes the fewest draws, in powers of two, whose mean is as steady from seed to seed as SCRAM's.

    The answers are relative to the mean over those seeds.
    """
    folder, path = tempfile.TemporaryDirectory(), fault_trees.aralia_folder().parent / name
    if path.parent.name == "aralia":
        path = fault_trees.with_error_factors(path, Path(folder.name))

    def ours(draws, seed):
        return fr.propagate(fr.read_openpsa(path), n=draws, rng=seed, workers=1).probability(8760).iloc[0]

    def theirs(kept=folder):
        report, _ = fault_trees.scram_report(path, "--uncertainty", "true", "--num-trials", str(trials))
        return [
            float(report.find(f".//measure/{tag}").get("value")) for tag in ("mean", "standard-deviation")
        ]

    draws, error = 256, theirs()[1] / trials**0.5
    while np.std(means := [ours(draws, seed)["mean"] for seed in range(16)], ddof=1) > error:
        draws *= 2
    print(f"{name}: {draws:,} draws match {trials:,} trials", file=sys.stderr)
    return lambda: ours(draws, 1)["mean"] / np.mean(means), lambda: theirs()[0] / np.mean(means)


def start_up():
    def run(code):
        return lambda: subprocess.run([sys.executable, "-c", code], check=True).returncode

    return run(IMPORT_AND_ONE_SURVIVAL), run("import numpy")


NO_AVX512 = {"FASTREL_SIMD": "avx2", "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}

CONTESTS = [
    Contest("the bridge's `sf` at 10⁶ times", "NumPy, closed form", 5, million_times),
    Contest("the same, AVX2 kernels", "NumPy without its AVX-512", 5, million_times, environment=NO_AVX512),
    Contest("the same, two workers", "one worker", 1.6, two_workers, tolerance=0),
    Contest("the bridge's `sf` at one time", "RePyability", 50, one_time),
    Contest("the bridge's `mttf()`", "`quad` on the closed form", 15, mean),
    Contest("nine fractiles of the bridge", "`brentq`", 15, fractiles),
    Contest("the Lindley study from nothing: four tables, 750 factors", "SciPy by hand", 15, lindley, 1e-7),
    Contest(
        "cold spares on all 31 sets of the bridge: 310 factors",
        "RePyability, `brentq`",
        300,
        cold_factors,
        5e-3,
    ),
    Contest(
        "three cold Weibull(2.2) units: build, then 1,000 times", "RePyability", 2, three_cold_units, 5e-4
    ),
    Contest("50 of 100 unlike Weibulls at 10⁴ times", "RePyability", 10, vote),
    Contest("a 9 × 9 grid of Weibull links: build, then 1,000 times", "RePyability", 10, grid_of_nine),
    *(
        Contest(work, peer, target, partial(prepare, law), 1e-8)
        for work, prepare in [
            ("the bridge with its laws typed as formulas: `sf` at 10⁶ times", typed_survival),
            ("the same: a study of hot and cold spares from nothing", typed_study),
        ]
        for peer, law, target in [
            ("the built-in law", fr.Weibull, 0.5),
            ("the law as an `rv_continuous`", by_hand.scipy_weibull, 1),
        ]
    ),
    Contest(
        "a repaired bridge: build, then its unavailability at 1,000 times",
        "RePyability",
        2,
        unavailability_curve,
        2e-6,
    ),
    Contest("the 32 Aralia trees with known answers", "SCRAM", 2, aralia, 1e-6),
    Contest(
        "the bridge's mean life, over 4,096 draws of its ten parameters",
        "RePyability",
        100,
        uncertain_mean,
        5e-4,
    ),
    *(
        Contest(f"the mean top event of {tree}, at equal error", f"SCRAM, {peer} trials", 10, prepare, 0.02)
        for tree, peer, prepare in [
            ("BSCU: 8 uncertain events", "10⁶", partial(uncertain_tree, "openpsa/BSCU.xml", 10**6)),
            ("baobab1: 61 uncertain events", "10⁵", partial(uncertain_tree, "aralia/baobab1.xml", 10**5)),
        ]
    ),
    Contest("`import fastrel`, then a scalar `sf`", "`import numpy`", 1 / 1.5, start_up),
]
