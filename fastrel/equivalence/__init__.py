"""Improvement methods, reliability equivalence factors, and the studies and decisions built on them.

pandas and SciPy are imported only by the calls that need them.
"""

from fastrel.equivalence.designs import best_designs
from fastrel.equivalence.factors import aref, mref, sref
from fastrel.equivalence.methods import METHODS, Cold, Hot, Method, MinimalRepair, Reduce, Switched, Warm
from fastrel.equivalence.sets import subsets
from fastrel.equivalence.study import Study
from fastrel.equivalence.surface import factor_surface
from fastrel.equivalence.tables import wide

__all__ = [
    "METHODS",
    "Cold",
    "Hot",
    "Method",
    "MinimalRepair",
    "Reduce",
    "Study",
    "Switched",
    "Warm",
    "aref",
    "best_designs",
    "factor_surface",
    "mref",
    "sref",
    "subsets",
    "wide",
]
