"""Laws, standby groups and the other lifetimes that a component can have."""

from fastrel.lifetimes.base import KINDS, Lifetime, as_lifetime
from fastrel.lifetimes.derived import Duplicated, InSeries, MinimallyRepaired, Reduced, Remaining, Shifted
from fastrel.lifetimes.expression import Expression
from fastrel.lifetimes.formula import FormulaLaw, define_law
from fastrel.lifetimes.laws import (
    BurrXII,
    Exponential,
    ExponentiatedWeibull,
    Fixed,
    Gamma,
    Gompertz,
    Law,
    Lindley,
    LinearExponential,
    LogLogistic,
    Lognormal,
    ModifiedWeibull,
    Rayleigh,
    Uniform,
    Weibull,
)
from fastrel.lifetimes.missing import Missing
from fastrel.lifetimes.mixture import Mixture
from fastrel.lifetimes.repair import Inspected, Repairable
from fastrel.lifetimes.standby import Standby
from fastrel.lifetimes.unavailability import PeriodicTest

__all__ = [
    "BurrXII",
    "Duplicated",
    "Exponential",
    "ExponentiatedWeibull",
    "Expression",
    "Fixed",
    "FormulaLaw",
    "Gamma",
    "Gompertz",
    "InSeries",
    "Inspected",
    "KINDS",
    "Law",
    "Lifetime",
    "Lindley",
    "LinearExponential",
    "LogLogistic",
    "Lognormal",
    "MinimallyRepaired",
    "Missing",
    "Mixture",
    "ModifiedWeibull",
    "PeriodicTest",
    "Rayleigh",
    "Reduced",
    "Remaining",
    "Repairable",
    "Shifted",
    "Standby",
    "Uniform",
    "Weibull",
    "as_lifetime",
    "define_law",
]


def _from_foreign(x: object) -> Lifetime:
    """Imports the adapters on first use, which keeps `import fastrel` cheap."""
    from fastrel.lifetimes.adapters import adapt

    return adapt(x)


Lifetime._from_foreign = _from_foreign
