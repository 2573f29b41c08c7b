"""A probability of failure that is any expression of the time. docs/open-psa.md gives its format."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.expression.arithmetic import ONE, log, sub
from fastrel.lifetimes.expression.program import Program
from fastrel.lifetimes.expression.rising import break_points, first_time
from fastrel.lifetimes.expression.wide import quietly, trapping

ROUNDING = 1e-14  # how far a sum of weights may stray from 0 or 1 and still be taken for it
_ACCURACY = 1e-12  # the relative error beyond which a value comes with a warning


class Expression(Lifetime):
    """Its `cdf` is the last of `steps`, such as ["exponential 0.001 t", "mul #1 #1"].

    It is a lifetime where that is certain, and otherwise only a probability at each time. `event` is what
    messages call it, and plays no part in equality.
    """

    _kind = "expression"
    steps: tuple[str, ...]
    event: str
    _curve: "_Curve"

    def __init__(self, steps: Iterable[str], event: str = "") -> None:
        given = tuple(steps) if isinstance(steps, list | tuple) else (steps,)
        if not given or not all(isinstance(step, str) for step in given):
            raise ModelError(f'steps must be a list of texts such as "mul 0.001 t", not {steps!r:.60}')
        if not isinstance(event, str):
            raise ModelError(f"event must be text, not {event!r:.60}")
        curve = _Curve(Program(given), f"the probability of {event!r}" if event else "a probability")
        handle = core.foreign(
            curve,
            curve.breaks,
            curve.scale,
            0.0,
            curve.not_a_lifetime,
            f"{curve.subject:.80}, whose terms cancel,",
        )
        self._set(steps=given, event=event, _curve=curve, _handle=handle)

    def _defined_at(self, place: str) -> "Expression":
        """Itself, newly made, with a file and line for its messages."""
        self._curve.subject = f"{place}: {self._curve.subject}"
        return self

    def _arguments(self) -> dict[str, Any]:
        return {"steps": self.steps, "event": self.event}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.steps == other.steps

    def __hash__(self) -> int:
        return hash(self.steps)


def value_at_zero(steps: Sequence[str]) -> float:
    """The last of `steps` at time 0, with the digits that plain arithmetic would lose."""
    with trapping():
        return float(Program(steps).value(np.zeros(1)).rounded()[0])


def values_for(steps: Sequence[str], words: Sequence[str], *inputs: Any) -> Any:
    """The same, where each of `words` stands for one of `inputs`, which are arrays of one length."""
    program = Program(steps, dict(zip(words, inputs, strict=True)))
    with trapping():
        return program.value(np.zeros(len(inputs[0]))).rounded()


class _Sample:
    """An expression at some times, as arrays of doubles."""

    def __init__(self, program: Program, times: Any) -> None:
        with trapping():
            failure = program.value(times)
            survival = sub(ONE, failure)
            cum_hazard = -log(survival).rounded()
            self.failure, self.error = failure.rounded(), failure.error.rounded()
            self.survival_error = (failure.error / survival.high).rounded()  # relative
            hazard = (failure.slope / survival.high).rounded()
        # Past these, the true cumulative hazard is beyond all doubles, or is still growing as time ends.
        none_survive = (survival.sign() <= 0) | (cum_hazard > np.where(times == math.inf, 1e9, 1e289))
        self.cum_hazard = np.where(none_survive, math.inf, np.maximum(cum_hazard, 0.0) + 0.0)
        self.hazard = np.where(none_survive, math.inf, hazard + 0.0)
        self.is_probability = (self.failure >= -ROUNDING) & (self.failure <= 1 + ROUNDING)
        self.is_accurate = (self.error <= _ACCURACY * self.failure + 1e-310) | (times == 0) & (
            self.error < ROUNDING
        )


class _Curve:
    """The callback, and what the core must know about it beforehand."""

    def __init__(self, program: Program, subject: str) -> None:
        self._program, self.subject = program, subject
        self.breaks: list[float] = []
        self.scale = 1.0
        reason = self._examine()
        self.not_a_lifetime = reason and f"{subject:.80} {reason}"

    def _examine(self) -> str:
        """Sets `scale` and `breaks`, and says why the expression is not a lifetime, if it is not."""
        ends = _Sample(self._program, np.array([0.0, math.inf]))
        if (~ends.is_probability & ~np.isnan(ends.failure)).any():
            return "does not stay between 0 and 1"
        with trapping():
            breaks = break_points(self._program)
        if breaks is None or not ends.is_probability.all():
            return "may fall or jump as time goes on"
        first, last = ends.cum_hazard
        if first < last:
            middle = min(first + math.log(2), (first + last) / 2)
            self.scale = first_time(
                lambda t: _Sample(self._program, t).cum_hazard > middle,
                0.0,
                math.inf,
                self._program.search_width(256),
                2**48,
            )
        with quietly():
            steps = np.linspace(-120, 120, 2 * max(self._program.search_width(120), 12) + 1)
            times = np.append(self.scale * 2.0 ** (steps**3 / 2000), math.inf)
        probe = _Sample(self._program, times)
        with quietly():
            is_accurate = (probe.survival_error <= _ACCURACY * np.maximum(probe.cum_hazard, 1)) | (
                probe.cum_hazard > 1e6
            )
        # Weights that add up to 1 only within rounding would leave a few units that never fail, or too many.
        if not is_accurate.all() or -math.log(ROUNDING) < last < 40 or ends.survival_error[1] < 0:
            return "comes within rounding of 1, so its survival is lost"
        self.breaks = breaks
        return ""

    def __call__(self, times: Any) -> tuple[Any, ...]:
        sample = _Sample(self._program, times)
        if not sample.is_probability.all():
            i = np.argmin(sample.is_probability)
            value = sample.failure[i]
            cause = "has no value" if math.isnan(value) else f"must be between 0 and 1, but is {value:.15g}"
            raise ModelError(f"{self.subject} {cause} at time {times[i]:.15g}")
        hazard = 0.0 if self.not_a_lifetime else sample.hazard
        if sample.is_accurate.all():
            return sample.cum_hazard, hazard
        errors = sample.error[~sample.is_accurate]
        with quietly():
            relative = errors / abs(sample.failure[~sample.is_accurate])
        return sample.cum_hazard, hazard, float(relative.max()), float(errors.max())
