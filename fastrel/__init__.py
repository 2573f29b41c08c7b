"""Fast, accurate system reliability and reliability equivalence factors.

Build a `System` from a structure and laws, or `load` one from a file. A `Study` compares its improvements.

>>> import fastrel as fr
>>> system = fr.System(fr.series("valve", fr.parallel("a", "b")), fr.Exponential(mean=300))
>>> round(system.mttf(), 6)
200.0
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from fastrel._errors import AccuracyWarning, ModelError, ModelWarning
from fastrel.lifetimes import (
    BurrXII,
    Exponential,
    ExponentiatedWeibull,
    Fixed,
    Gamma,
    Gompertz,
    Inspected,
    Lifetime,
    Lindley,
    LinearExponential,
    LogLogistic,
    Lognormal,
    Mixture,
    ModifiedWeibull,
    Rayleigh,
    Repairable,
    Standby,
    Uniform,
    Weibull,
    as_lifetime,
    define_law,
)
from fastrel.structure import (
    CommonCause,
    Structure,
    bridge,
    from_cuts,
    from_paths,
    k_of_n,
    network,
    parallel,
    series,
)
from fastrel.system import System

if TYPE_CHECKING:
    from fastrel import plot as plot
    from fastrel.analysis.replacement import replacement_age
    from fastrel.batch import sweep
    from fastrel.equivalence import (
        Cold,
        Hot,
        MinimalRepair,
        Reduce,
        Study,
        Switched,
        Warm,
        aref,
        best_designs,
        factor_surface,
        mref,
        sref,
        subsets,
        wide,
    )
    from fastrel.io import load, save
    from fastrel.io.openpsa import read_openpsa
    from fastrel.uncertainty import propagate

__version__ = "0.1.0"
__all__ = [
    "BurrXII",
    "Exponential",
    "ExponentiatedWeibull",
    "Fixed",
    "Gamma",
    "Gompertz",
    "Inspected",
    "Lifetime",
    "Lindley",
    "LinearExponential",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "ModifiedWeibull",
    "Rayleigh",
    "Repairable",
    "Standby",
    "Uniform",
    "Weibull",
    "as_lifetime",
    "define_law",
    "Cold",
    "Hot",
    "MinimalRepair",
    "Reduce",
    "Study",
    "Switched",
    "Warm",
    "aref",
    "best_designs",
    "factor_surface",
    "mref",
    "propagate",
    "sref",
    "subsets",
    "sweep",
    "wide",
    "CommonCause",
    "Structure",
    "System",
    "bridge",
    "from_cuts",
    "from_paths",
    "k_of_n",
    "network",
    "parallel",
    "series",
    "load",
    "read_openpsa",
    "replacement_age",
    "save",
    "AccuracyWarning",
    "ModelError",
    "ModelWarning",
    "get_include",
]

# These names are imported on first use, which keeps `import fastrel` cheap.
_LAZY = {
    "analysis.replacement": "replacement_age",
    "batch": "sweep",
    "equivalence": "Cold Hot MinimalRepair Reduce Study Switched Warm aref best_designs factor_surface mref "
    "sref subsets wide",
    "io": "load save",
    "io.openpsa": "read_openpsa",
    "uncertainty": "propagate",
}


def get_include() -> str:
    """The folder of fastrel.h and fastrel_python.h, for compiling your own C or Cython extension.

    Returns
    -------
    str
        The path to add to the compiler's include folders.

    Examples
    --------
    >>> import fastrel as fr
    >>> fr.get_include()
    '.../fastrel/include'
    """
    return f"{__path__[0]}/include"


def __getattr__(name: str) -> object:
    if name == "plot":
        return _import_module("fastrel.plot")
    for module, names in _LAZY.items():
        if name in names.split():
            return globals().setdefault(name, getattr(_import_module(f"fastrel.{module}"), name))
    raise AttributeError(f"module 'fastrel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "plot"})
