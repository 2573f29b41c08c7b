"""What a report's answer is about, in the terms that its intervals need."""

from typing import NamedTuple

from fastrel.equivalence import Study
from fastrel.equivalence.sets import Names


class Subject(NamedTuple):
    study: Study  # of the designs in the tables
    order: list[int]  # their rows, the best first; the original is row 0
    reduced: Names  # the set whose better parts match the best design; empty if no design helps
    table: str  # by which they are ranked: "mttf", "fractiles" (the median), "probability" or "availability"
    time: float | None  # of the last two
    measure: str  # its value in words
    unit: str | None
