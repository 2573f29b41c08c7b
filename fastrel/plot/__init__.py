"""Plots, drawn with matplotlib. Each takes `ax=`, or makes a figure that fits, and returns the axes."""

from fastrel.plot.bars import gain, importance
from fastrel.plot.block_diagram import diagram
from fastrel.plot.curves import density, hazard, survival
from fastrel.plot.decisions import front, surface
from fastrel.plot.levels import factors
from fastrel.plot.sawtooth import availability
from fastrel.plot.sobol import sensitivity

__all__ = [
    "availability",
    "density",
    "diagram",
    "factors",
    "front",
    "gain",
    "hazard",
    "importance",
    "sensitivity",
    "surface",
    "survival",
]
