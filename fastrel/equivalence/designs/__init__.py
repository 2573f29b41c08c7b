"""The exact cost-benefit front of a system's improvement options."""

from fastrel.equivalence.designs.best import best_designs

__all__ = ["best_designs"]
