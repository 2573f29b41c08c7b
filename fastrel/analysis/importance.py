"""The table of importance measures."""

import math
from collections.abc import Sequence
from operator import methodcaller

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fastrel._kernels import core
from fastrel._kernels.core import Analysis, CompiledStructure
from fastrel._watch import warn_inaccurate
from fastrel.analysis import BLOCK_CELLS
from fastrel.analysis.occasions import Occasion, for_each
from fastrel.lifetimes import Fixed, Lifetime, Mixture, Uniform
from fastrel.structure.lowering import memory_limit

Array = NDArray[np.float64]

_SHARE_TOLERANCE = 1e-9  # relative, on the sum of the Barlow-Proschan shares


def importance_table(
    structure: CompiledStructure,
    system: core.Handle,
    events: Sequence[Lifetime],
    labels: Sequence[str],
    t: float,
    quick: bool,
    max_steps: int,
    definition: str,
) -> pd.DataFrame:
    """All the measures; or if `quick`, those of one pass: not fussell_vesely or barlow_proschan."""
    analysis = Analysis(structure, memory_limit())
    handles = [event._handle for event in events]
    by_union = definition == "union"
    steps = max_steps if by_union and not quick else 0
    repaired = system.repaired or (t == math.inf and not all(law.is_lifetime for law in handles))
    risk, sums = (
        _with_repairs(analysis, system, t, steps) if repaired else _at_a_time(analysis, handles, t, steps)
    )
    birnbaum, risk_if_works, risk_if_fails, completes_cut = sums[0]
    potential, _, both_failed, cut_failed = sums[1]
    unknown = np.isnan(completes_cut) & structure.coherent
    if unknown.any() and by_union and not quick:
        warn_inaccurate(
            f"fussell_vesely is too costly to find exactly for {unknown.sum()} of {len(labels)} components; "
            "it is NaN for those, and their criticality is a lower bound on it. The definitions of "
            "fault-tree tools, fussell_vesely='fractional' and 'diagnostic', can always be had"
        )
    if (np.isnan(risk_if_works) & ~np.isnan(birnbaum)).any():
        warn_inaccurate("rrw is NaN for a shared event that makes up nearly all the risk of its vote")
    share = {"union": cut_failed, "fractional": potential, "diagnostic": both_failed}[definition]
    fussell_vesely = "fussell_vesely" if by_union else f"fussell_vesely_{definition}"
    with np.errstate(all="ignore"):
        columns = {
            "component": labels,
            "birnbaum": birnbaum,
            "criticality": potential / risk,
            fussell_vesely: np.minimum(share / risk, 1),
            "raw": risk_if_fails / risk,
            "rrw": risk / risk_if_works,
            "improvement_potential": potential,
        }
    if quick:
        return pd.DataFrame(columns).drop(columns=fussell_vesely)
    if not repaired:
        return pd.DataFrame(
            columns | {"barlow_proschan": _barlow_proschan(analysis, structure, system, handles)}
        )
    caused = sums[2, 0] if core.curve(system, t == math.inf).has_frequency else birnbaum * math.nan
    with np.errstate(invalid="ignore"):
        return pd.DataFrame(columns | {"barlow_proschan": caused / caused.sum()})


def _at_a_time(
    analysis: Analysis, laws: Sequence[core.Handle], t: float, max_steps: int
) -> tuple[float, Array]:
    """The system's risk; and the measures of `importances`, alone and times the chance of failure."""
    chances = for_each(laws, lambda law: (law.at(core.SF, t), law.at(core.CDF, t))).reshape(-1, 2)
    risk, measures = analysis.importances(chances, max_steps)
    return risk, np.array([measures.T, measures.T * chances[:, 1]])


def _with_repairs(analysis: Analysis, system: core.Handle, t: float, max_steps: int) -> tuple[float, Array]:
    """The same averaged over the moments of `t`, and then the measures times the frequency of failure."""
    risk, sums = 0.0, np.zeros(())
    for each in Occasion(system, t).moments(analysis, max_steps):
        risk += float(each.weights @ each.risk)
        with np.errstate(invalid="ignore"):
            products = [each.measures * factor for factor in (1, each.fails, each.frequency)]
        sums = sums + each.weights @ np.array(products)
    return risk, sums


def _barlow_proschan(
    analysis: Analysis, structure: CompiledStructure, system: core.Handle, laws: Sequence[core.Handle]
) -> Array:
    """The probability that each component's failure is the one that fails the system."""
    # No component is to blame where house events have failed the system from the outset.
    if not system.is_lifetime or core.probability(structure, np.ones((len(laws), 1)))[0] == 0:
        return np.full(len(laws), math.nan)
    at_once, ever = for_each(laws, _failure_limits).reshape(-1, 2).T
    if np.array_equal(at_once, ever):  # nothing fails after time zero, so failures have no order
        return np.full(len(laws), math.nan)
    shares = _critical_failures(analysis, system, laws)
    system_at_once, system_ever = _failure_limits(system)
    if system_at_once > 0:
        # Failures at time zero are put in a random order, by spreading each evenly over a unit of time.
        spread = {q: _spread(q) for q in set(at_once.tolist())}
        surrogates = [spread[q] for q in at_once.tolist()]
        shares += _critical_failures(analysis, core.system(structure, surrogates), surrogates)
    miss = abs(math.fsum(shares) - system_ever)
    if not miss <= _SHARE_TOLERANCE * system_ever:
        warn_inaccurate(
            f"barlow_proschan may be inaccurate: its sum misses the failure probability by {miss:.1e}"
        )
    return np.clip(shares, 0, 1)


def _failure_limits(law: core.Handle) -> tuple[float, float]:
    """The probabilities of failing at time zero, and of ever failing."""
    return law.at(core.CDF, 0.0), law.at(core.CDF, math.inf)


def _spread(probability: float) -> core.Handle:
    """A life that ends evenly over (0, 1) with that `probability`, and otherwise never."""
    laws = [Uniform(low=0, high=1), Fixed(reliability=1)]
    return Mixture(laws, weights=[probability, 1 - probability])._handle


def _critical_failures(analysis: Analysis, system: core.Handle, laws: Sequence[core.Handle]) -> Array:
    """The integral over t > 0 of each component's Birnbaum measure times its density."""
    anchors, offsets, weights = core.failure_rule(system)
    shares = np.zeros(len(laws))
    step = max(1, BLOCK_CELLS // len(laws))
    for start in range(0, len(weights), step):
        block = slice(start, start + step)
        hazards = for_each(laws, methodcaller("hazards", anchors[block], offsets[block]))
        works, fails = np.exp(-hazards[:, 0]), -np.expm1(-hazards[:, 0])
        # The hazard is infinite where nothing survives.
        mass = np.where(works > 0, hazards[:, 1], 0) * weights[block] * works
        shares += analysis.critical_failures(works, fails, mass)
    return shares
