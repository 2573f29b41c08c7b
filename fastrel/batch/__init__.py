"""One study for each of many scenarios: in memory (`sweep`), or streamed to a folder (`fastrel batch`)."""

from fastrel.batch.frames import sweep

__all__ = ["sweep"]
