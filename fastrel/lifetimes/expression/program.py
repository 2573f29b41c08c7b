"""The steps of an expression, as a program of a few primitive operations that runs on arrays of times."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.lifetimes.expression import arithmetic
from fastrel.lifetimes.expression.arithmetic import ONE, Number, exact, on_doubles, select
from fastrel.lifetimes.expression.wide import ZERO, Wide, choose, quietly, scaled
from fastrel.lifetimes.unavailability import Repairable, periodically_tested

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_EARLIER = re.compile(r"#[1-9]\d{0,8}", re.ASCII)
_REMOTE = 2.0**40  # the times 2**_REMOTE and 2**-_REMOTE stand for the limits at infinity and at zero
_FEW = 8  # up to this many terms or factors are taken in the order given
_TIME = 0  # the time's place among the values
_LEAVES = ("constant", "input")

# Each operation's allowed counts of arguments; none listed means one or more.
COUNTS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("add", "sub", "mul", "div", "mean", "min", "max", "and", "or"), ()),
    **dict.fromkeys(("neg", "abs", "exp", "log", "log10", "sqrt", "ceil", "floor", "not"), (1,)),
    **dict.fromkeys(("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh"), (1,)),
    **dict.fromkeys(("pow", "mod", "eq", "df", "lt", "gt", "leq", "geq", "exponential"), (2,)),
    "ite": (3,),
    "GLM": (4,),
    "Weibull": (4,),
    "periodic-test": (4, 5, 11),
}


def _truth(holds: Any, sign: Any) -> Number:
    return exact(np.where(np.isnan(sign), math.nan, holds))


def _ite(condition: Number, a: Number, b: Number) -> Number:
    sign = condition.sign()
    return select(np.isnan(sign), condition, select(sign != 0, a, b))


def _repaired_cum_hazard(make: Callable[..., Any], time: Number, clock: Number, *arguments: Number) -> Number:
    """The cumulative hazard of a repaired component at the time `clock`; NaN where it has no such law."""

    def at(times: Any, *parameters: float) -> Any:
        try:
            return make(*parameters).cumulative_hazard(times, workers=1)
        except ModelError:
            return times * math.nan

    # A delayed clock is as uncertain as the time that it came from, so it too may be at a test's instant.
    slack = (abs(time.high * clock.slope) * Wide(2.0**-49)).rounded()
    with quietly():
        now, slack, *columns = np.broadcast_arrays(clock.rounded(), slack, *(x.rounded() for x in arguments))
        times = np.stack([now, np.where(slack > now * 2.0**-48, now - slack, now)], axis=-1)
        if all(np.ndim(x.high.digits) == 0 for x in arguments):
            both = at(times, *(float(x.rounded()) for x in arguments))
        else:
            both = np.array([at(*row) for row in zip(times, *columns, strict=True)])
        jumps = ~np.isclose(both[..., 0], both[..., 1], rtol=1e-6, atol=0) & (times[..., 1] > 0)
        value = Wide(np.minimum(np.where(jumps, both[..., 1], both[..., 0]), 1e300))
    return arithmetic.result(value, ZERO, value * Wide(8.0))


# `lt` and `eq` compare rounded values, as a model's author expects of t / 12 < 0.25. `below` is exact.
_PRIMITIVES: dict[str, Callable[..., Number]] = {
    "neg": arithmetic.neg,
    "add": arithmetic.add,
    "mul": arithmetic.mul,
    "div": arithmetic.div,
    "exp": arithmetic.exp,
    "log": arithmetic.log,
    "pow": arithmetic.power,
    "ite": _ite,
    "lt": lambda a, b: _truth((sign := (a.high - b.high).digits) < 0, sign),
    "eq": lambda a, b: _truth((sign := (a.high - b.high).digits) == 0, sign),
    "below": lambda a, b: _truth((sign := arithmetic.sub(a, b).sign()) < 0, sign),
    "ceil": lambda a: exact(np.ceil(a.rounded())),
    "floor": lambda a: exact(np.floor(a.rounded())),
    "mod": on_doubles(np.fmod, np.ones_like),
    "acos": on_doubles(np.arccos, lambda x: -1 / np.sqrt(1 - x * x)),
    "asin": on_doubles(np.arcsin, lambda x: 1 / np.sqrt(1 - x * x)),
    "atan": on_doubles(np.arctan, lambda x: 1 / (1 + x * x)),
    "cos": on_doubles(np.cos, lambda x: -np.sin(x)),
    "cosh": on_doubles(np.cosh, np.sinh),
    "sin": on_doubles(np.sin, np.cos),
    "sinh": on_doubles(np.sinh, np.cosh),
    "tan": on_doubles(np.tan, lambda x: np.cos(x) ** -2),
    "tanh": on_doubles(np.tanh, lambda x: np.cosh(x) ** -2),
    "GLM": partial(
        _repaired_cum_hazard, lambda g, rate, mu: Repairable(gamma=g, failure_rate=rate, repair_rate=mu)
    ),
    "periodic-test": partial(_repaired_cum_hazard, periodically_tested),
}


def instants(times: Any, after_zero: Any = False) -> Number:
    """Times as numbers. Those that are `after_zero` stand for the limit from the right at 0."""
    digits = np.where(after_zero | np.isinf(times), 1.0, times)
    exponents = np.where(after_zero, -_REMOTE, np.where(np.isinf(times), _REMOTE, 0.0))
    return Number(scaled(digits, exponents), slope=ONE.high)


class Batch(NamedTuple):
    """Like instructions on like arguments, such as the terms of a long sum, as the rows of one array."""

    name: str
    places: list[int]
    arguments: list[Any]  # for each, a batch and the rows to take from it; or the constants


def rows_of(number: Number, rows: Any) -> Number:
    """Some rows, or one. What has no second axis is the same in every row."""

    def pick(x: Any) -> Any:
        if np.ndim(x) < 2:
            return x
        return x[rows, 0] if type(rows) is int and x.shape[1] == 1 else x[rows]

    return Number(*(x if x is ZERO else Wide(pick(x.digits), pick(x.exponent)) for x in number))


class Program:
    """`instructions[i]` makes value i: it is a constant, or a primitive with the places of its arguments."""

    def __init__(self, steps: Sequence[str], inputs: Mapping[str, Any] | None = None) -> None:
        """`inputs` are further words that the steps may use, each for an array with a value for each time."""
        self._inputs = inputs or {}
        self._places: dict[tuple[Any, ...], int] = {("t",): _TIME}
        self._batch_of_kind: dict[tuple[Any, ...], int] = {("t",): 0}
        self.batches = [Batch("t", [_TIME], [])]
        self._batch_and_row = [(0, 0)]  # of each value
        results: list[int] = []
        for step in steps:
            try:
                results.append(self._parse(step, results))
            except ModelError as error:
                raise ModelError(f"steps: #{len(results) + 1}, {step!r:.60}: {error}") from None
        self.instructions = list(self._places)
        self.result = results[-1]
        for name, places, arguments in self.batches[1:]:
            for column in zip(*(self.instructions[place][1:] for place in places), strict=True):
                if name == "constant":
                    arguments.append(np.array(column)[:, None])
                elif name == "input":
                    arguments.append(np.array([self._inputs[word] for word in column]))
                else:
                    rows = [self._batch_and_row[place][1] for place in column]
                    arguments.append(
                        (self._batch_and_row[column[0]][0], np.array(rows) if len(set(rows)) > 1 else rows[0])
                    )

    def run(self, time: Number) -> list[Number]:
        """The values of every batch. This runs under `trapping()`."""
        values = [time]
        for name, _, arguments in self.batches[1:]:
            if name in _LEAVES:
                values.append(exact(*arguments))
            else:
                values.append(_PRIMITIVES[name](*(rows_of(values[i], rows) for i, rows in arguments)))
        return values

    def pick(self, values: list[Number], place: int) -> Number:
        """One value of a run."""
        batch, row = self._batch_and_row[place]
        return rows_of(values[batch], row)

    def at(self, time: Number) -> Number:
        return self.pick(self.run(time), self.result)

    def search_width(self, most: int) -> int:
        """How many times a search should try at once."""
        return max(2, min(most, 2**15 // len(self.instructions)))

    def value(self, times: Any) -> Number:
        """The result at each time. Where there is none at 0, as in 0 / 0, it is the limit there."""
        value = self.at(instants(times))
        undefined = (times == 0) & np.isnan(value.high.digits + 0 * value.low.digits)
        if undefined.any():
            value = self.at(instants(times, undefined))
        return Number(*(choose(np.ones(times.shape, bool), part, part) for part in value))

    def _parse(self, step: str, results: list[int]) -> int:
        name, *words = step.split() or [""]
        if name not in COUNTS:
            raise ModelError(f"unknown operation{suggestion(name[:60], COUNTS)}")
        if not words or len(words) not in (COUNTS[name] or (len(words),)):
            raise ModelError(f"{name} cannot take {len(words)} arguments")
        arguments = []
        for word in words:
            if word == "t":
                arguments.append(_TIME)
            elif _EARLIER.fullmatch(word) and int(word[1:]) <= len(results):
                arguments.append(results[int(word[1:]) - 1])
            elif _NUMBER.fullmatch(word) and math.isfinite(float(word)):
                arguments.append(self._emit("constant", float(word)))
            elif word in self._inputs:
                arguments.append(self._emit("input", word))
            else:
                raise ModelError(
                    f"an argument is a number, t, or an earlier step such as #1, not {word!r:.40}"
                )
        return self._expand(name, *arguments)

    def _emit(self, *instruction: Any) -> int:
        """The place of an instruction's value. A new one joins the batch of those that are like it."""
        place = self._places.setdefault(instruction, len(self._places))
        if place == len(self._batch_and_row):
            name, *arguments = instruction
            kind = (name,) if name in _LEAVES else (name, *(self._batch_and_row[i][0] for i in arguments))
            if name in ("GLM", "periodic-test"):  # these take one law at a time
                kind = (name, place)
            batch = self._batch_of_kind.setdefault(kind, len(self._batch_of_kind))
            if batch == len(self.batches):
                self.batches.append(Batch(name, [], []))
            self._batch_and_row.append((batch, len(self.batches[batch].places)))
            self.batches[batch].places.append(place)
        return place

    def _fold(self, name: str, x: Sequence[int]) -> int:
        """A long sum or product goes by pairs of like terms, which makes few batches."""
        while len(x) > _FEW:
            x = sorted(x, key=self._batch_and_row.__getitem__)
            x = [reduce(partial(self._emit, name), x[i : i + 2]) for i in range(0, len(x), 2)]
        return reduce(partial(self._emit, name), x)

    def _expand(self, name: str, *x: int) -> int:
        """Emits an operation of the standard as primitives."""
        emit, expand = self._emit, self._expand
        zero, one = emit("constant", 0.0), emit("constant", 1.0)

        def survival(cum_hazard: int) -> int:
            return emit("exp", emit("neg", cum_hazard))

        def clock() -> int:
            return x[-1] if x[-1] == _TIME else expand("max", x[-1], zero)

        match name:
            case "add" | "mul":
                return self._fold(name, x)
            case "div":
                return reduce(partial(emit, name), x)
            case "sub":
                return expand("add", x[0], *(emit("neg", term) for term in x[1:]))
            case "mean":
                return emit("div", expand("add", *x), emit("constant", float(len(x))))
            case "min":
                return reduce(lambda a, b: emit("ite", emit("below", b, a), b, a), x)
            case "max":
                return reduce(lambda a, b: emit("ite", emit("below", a, b), b, a), x)
            case "abs":
                return expand("max", x[0], emit("neg", x[0]))
            case "sqrt":
                return emit("pow", x[0], emit("constant", 0.5))
            case "log10":
                return emit("div", emit("log", *x), emit("log", emit("constant", 10.0)))
            case "not":
                return emit("ite", x[0], zero, one)
            case "and":
                return reduce(lambda rest, a: emit("ite", a, rest, zero), reversed(x), one)
            case "or":
                return reduce(lambda rest, a: emit("ite", a, one, rest), reversed(x), zero)
            case "gt":
                return emit("lt", x[1], x[0])
            case "df" | "leq" | "geq":
                return expand("not", expand({"df": "eq", "leq": "gt", "geq": "lt"}[name], *x))
            case "exponential":
                return expand("sub", one, survival(emit("mul", x[0], clock())))
            case "Weibull":
                age = expand("max", expand("sub", x[3], x[2]), zero)
                return expand("sub", one, survival(emit("pow", emit("div", age, x[0]), x[1])))
            case "GLM" if x[2] == zero:
                started = expand("sub", one, x[0])
                return expand("sub", one, emit("mul", started, survival(emit("mul", x[1], clock()))))
            case "GLM" | "periodic-test":
                return expand("sub", one, survival(emit(name, _TIME, clock(), *x[:-1])))
        return emit(name, *x)
