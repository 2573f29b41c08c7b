"""Intervals on a study's answers, from the uncertainty of its parameters."""

from fastrel.uncertainty.propagation import propagate
from fastrel.uncertainty.spread import Spread

__all__ = ["Spread", "propagate"]
