"""The words and figures in which every part of a report speaks of its methods, its measure and its gains."""

import math

from fastrel.display.text import change, figure, moment
from fastrel.report.comparison import Comparison

# For each kind of method, its name in a sentence and what it means.
METHOD_WORDS = {
    "reduce": ("Fitting better parts", "a better part, by the factor given"),
    "hot": ("Hot duplication", "a spare works beside the part from the start"),
    "cold": ("Cold standby", "a spare waits without ageing, and takes over when the part fails"),
    "switched": ("Switched standby", "a cold spare, behind a switch that can fail"),
    "warm": ("Warm standby", "a spare waits, and can fail while it does"),
    "minimal_repair": ("Minimal repair", "the part is repaired to its state just before it failed"),
}
_MULTIPLIED = {"hazard": "failure rate", "time": "speed of ageing", "repair": "repair time"}


def measure_name(comparison: Comparison) -> str:
    if comparison.measure != "risk":
        return f"{comparison.measure} life"
    if comparison.is_constant:
        return "probability of failure"
    if comparison.time == math.inf:
        return "probability of ever failing"
    word = "by" if comparison.system._handle.is_lifetime else "at"
    return f"probability of failure {word} {moment(f'{comparison.time:,.6g}', comparison.unit)}"


def digits(comparison: Comparison) -> int:
    """Enough significant digits to show what the best design changes."""
    step = comparison.gains[comparison.best] - 1
    return 2 - math.floor(math.log10(step)) if comparison.helps(comparison.best) and step < 0.01 else 4


def value_text(comparison: Comparison, row: int) -> str:
    return figure(comparison.values[row], digits(comparison))


def gain_text(comparison: Comparison, row: int) -> str:
    gain = float(comparison.gains[row])
    return risk_change(gain) if comparison.measure == "risk" else change(gain)


def risk_change(gain: float) -> str:
    """How a probability changes when it is divided by `gain`."""
    return f"÷{figure(gain, 3)}" if 10 <= gain < math.inf else change(1 / gain if gain else math.inf)


def multiplied(comparison: Comparison) -> str:
    """What the study's factors multiply."""
    return multiplied_by(comparison.study.on)


def multiplied_by(on: str) -> str:
    return _MULTIPLIED.get(on, f"parameter {on}")
