"""Improvement methods, reliability equivalence factors, and the studies and decisions built on them.

pandas and SciPy are imported only by the calls that need them.
"""

from fastrel.equivalence.factors import mref, sref
from fastrel.equivalence.methods import METHODS, Cold, Hot, Method, MinimalRepair, Reduce, Switched, Warm
from fastrel.equivalence.sets import subsets
from fastrel.equivalence.study import Study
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
    "mref",
    "sref",
    "subsets",
    "wide",
]
