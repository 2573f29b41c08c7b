"""Fast, accurate system reliability and reliability equivalence factors."""

from fastrel._errors import AccuracyWarning, ModelError

__version__ = "0.1.0"
__all__ = ["AccuracyWarning", "ModelError"]
