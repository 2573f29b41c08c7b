"""Fast, accurate system reliability and reliability equivalence factors."""

from fastrel._errors import AccuracyWarning, ModelError
from fastrel.lifetimes import (
    BurrXII,
    Exponential,
    ExponentiatedWeibull,
    Fixed,
    Gamma,
    Gompertz,
    Lifetime,
    Lindley,
    LinearExponential,
    LogLogistic,
    Lognormal,
    Mixture,
    ModifiedWeibull,
    Rayleigh,
    Standby,
    Uniform,
    Weibull,
    as_lifetime,
)

__version__ = "0.1.0"
__all__ = [
    "BurrXII",
    "Exponential",
    "ExponentiatedWeibull",
    "Fixed",
    "Gamma",
    "Gompertz",
    "Lifetime",
    "Lindley",
    "LinearExponential",
    "LogLogistic",
    "Lognormal",
    "Mixture",
    "ModifiedWeibull",
    "Rayleigh",
    "Standby",
    "Uniform",
    "Weibull",
    "as_lifetime",
    "AccuracyWarning",
    "ModelError",
]
