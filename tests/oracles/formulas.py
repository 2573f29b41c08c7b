"""`define_law` in mpmath: Python parses the text, and digits are added until the answer stops changing.

A decimal literal is that decimal, and a parameter is its double. Nothing is rewritten, a derivative is a
difference quotient, and nothing checks that the formula is a law.
"""

import ast
import operator
import re
from functools import cache

import mpmath

from tests.oracles import lifetimes
from tests.oracles.lifetimes import ONE, ZERO, integral, mp

DIGITS = (80, 120, 400, 440, 750, 800, 1500, 1600, 4000, 4400)
work = mpmath.mp.clone()


class NoValue(ArithmeticError):
    """The formula has no real value here, or none that these digits can tell."""


def _exp(x):
    return work.exp(x) if abs(x) < 2**1100 else work.inf if x > 0 else work.zero


def _power(x, y):
    return x**y if x <= 0 or abs(y) < 1e6 else _exp(y * work.log(x))


def _gammainc(a, x, upper):
    """Whichever tail is the smaller comes from mpmath."""
    late = x > a + 40
    tail = (
        work.zero if x > 2**1100 else work.gammainc(a, *((x, work.inf) if late else (0, x)), regularized=True)
    )
    return tail if late == upper else 1 - tail


def _betainc(a, b, x):
    return work.betainc(a, b, 0, x, regularized=True) if x < 0.99 else 1 - _betainc(b, a, 1 - x)


def _erfc(x):
    return work.erfc(x) if abs(x) < 1e100 else _exp(-x * x) / x / work.sqrt(work.pi) if x > 0 else work.mpf(2)


def _erf(x):
    if abs(x) < 3:
        return work.erf(x)
    with work.workprec(int(max(work.prec - 1.44 * x * x, 0)) + 50):  # the digits of erfc that will show
        tail = _erfc(abs(x))
    return work.sign(x) * (1 - tail)


CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc", "asin", "acos", "atan")
FUNCTIONS = {
    **{name: getattr(work, name) for name in (*CIRCULAR, *(f"{name}h" for name in CIRCULAR))},
    **{name: getattr(work, name) for name in ("log", "log1p", "sqrt", "gamma")},
    "exp": _exp,
    "expm1": lambda x: work.expm1(x) if abs(x) < 1 else _exp(x) - 1,
    "sinh": lambda x: work.sinh(x) if abs(x) < 1 else (_exp(x) - _exp(-x)) / 2,
    "cosh": lambda x: (_exp(x) + _exp(-x)) / 2,
    "abs": abs,
    "min": min,
    "max": max,
    "erf": _erf,
    "erfc": _erfc,
    "gammainc": lambda a, x: _gammainc(a, x, upper=False),
    "gammaincc": lambda a, x: _gammainc(a, x, upper=True),
    "betainc": _betainc,
}
OPERATORS = {ast.Mult: operator.mul, ast.Div: operator.truediv, ast.Pow: _power}


class Reading:
    """One evaluation at the working precision. `doubtful` says that something cancelled almost wholly."""

    doubtful = False

    def __init__(self, parameters):
        self.parameters = parameters

    def minus(self, a, b):
        if a and work.isfinite(a) and (a == b or work.mag(a - b) < work.mag(a) - work.prec + 80):
            self.doubtful = True
        return a - b

    def value(self, node, t):
        match node:
            case ast.Constant(value=digits):
                return work.mpf(digits)
            case ast.Name(id=name):
                return t if name == "t" else +work.pi if name == "pi" else work.mpf(self.parameters[name])
            case ast.UnaryOp(op=sign, operand=x):
                return -self.value(x, t) if isinstance(sign, ast.USub) else self.value(x, t)
            case ast.BinOp(left=left, op=op, right=right):
                a, b = self.value(left, t), self.value(right, t)
                if type(op) in OPERATORS:
                    result = OPERATORS[type(op)](a, b)
                else:
                    result = (self.minus if node.varies else operator.sub)(
                        a, -b if type(op) is ast.Add else b
                    )
            case ast.Call(func=ast.Name(id=name), args=arguments):
                x = [self.value(argument, t) for argument in arguments]
                if node.varies and name in ("log", "acos", "acosh", "asin", "atanh"):
                    self.minus(x[0], 1)
                result = FUNCTIONS[name](*x)
                self.doubtful |= name == "gammaincc" and not result
        if not isinstance(result, work.mpf) or work.isnan(result):
            raise ValueError("no real value")
        return result


@cache
def parse(text):
    text = re.sub(r"\blambda\b", "lambda_", text.replace("^", "**")).replace("arc", "a")
    tree = ast.parse(re.sub(r"(?<![\w.])[\d.]+(e[-+]?\d+)?", r"'\g<0>'", text), mode="eval").body
    for node in ast.walk(tree):
        node.varies = any(getattr(part, "id", "") == "t" for part in ast.walk(node))
    return tree


class Typed(lifetimes.Life):
    def __init__(self, role, text, support, parameters):
        self.role, self.tree, self.parameters = role, parse(text), parameters
        self.start, self.end = (self._end(end) for end in support)
        self.breaks = {t for t in (self.start, self.end) if 0 < t < mp.inf}
        self.formula, self.cumulative_hazard, self.hazard = map(
            cache, (self.formula, self.cumulative_hazard, self.hazard)
        )

    def _end(self, end):
        if isinstance(end, str) and "inf" not in end:
            return self._settled(lambda reading: reading.value(parse(end), None))
        return mp.mpf(end)

    def cut(self, *times):
        """Tells the integrals of corners and bumps."""
        self.breaks |= set(map(mp.mpf, times))
        return self

    def _settled(self, function):
        """Its value, once two precisions agree. What cancels at every precision is taken to be 0."""
        previous = None
        for digits in DIGITS:
            work.dps, reading = digits, Reading(self.parameters)
            try:
                value = function(reading)
            except (ValueError, ZeroDivisionError):
                value = None
            if value is not None and value == previous in (0, work.inf) and digits < DIGITS[-1]:
                if not reading.doubtful:
                    return mp.mpf(value)
            elif None not in (value, previous) and (
                value == previous or abs(value - previous) < 1e-25 * abs(value)
            ):
                return mp.mpf(value)
            previous = None if reading.doubtful and digits < DIGITS[-2] else value
        raise NoValue

    def formula(self, t):
        return self._settled(lambda reading: reading.value(self.tree, work.mpf(t)))

    def _spent(self, reading, t):
        """The cumulative hazard, from a formula that needs no integral."""
        value = reading.value(self.tree, t)
        if self.role == "cumulative_hazard":
            return value
        failed, alive = reading.minus(1, value), value
        if self.role == "cdf":
            failed, alive = alive, failed
        if alive < 0:
            raise ValueError("no real value")
        return -work.log1p(-failed) if failed < 0.5 else -work.log(alive)

    def _step(self, t):
        return min(abs(t - corner) or t for corner in (0, *self.breaks)) * mp.mpf("1e-35")

    def _slope(self, reading, t):
        now, step = work.mpf(t), work.mpf(self._step(t))
        return reading.minus(self._spent(reading, now + step), self._spent(reading, now)) / step

    def _after(self, t):
        if self.end < mp.inf:
            return integral(self.formula, t, self.end, self.breaks)
        cuts = [t / corner for corner in self.breaks]
        return integral(lambda u: self.formula(t / u) * t / u**2, ZERO, ONE, cuts)

    def cumulative_hazard(self, t):
        t = mp.mpf(t) or mp.mpf("1e-5000")
        if not self.start < t < self.end:
            return ZERO if t <= self.start else mp.inf
        if self.role not in ("hazard", "density"):
            return self._settled(lambda reading: self._spent(reading, work.mpf(t)))
        before = integral(self.formula, self.start, t, self.breaks)
        return (
            before
            if self.role == "hazard"
            else -mp.log1p(-before)
            if before < 0.5
            else -mp.log(self._after(t))
        )

    def hazard(self, t):
        t = mp.mpf(t)
        if not self.start <= t < self.end:
            return ZERO if t < self.start else mp.inf
        if self.role in ("hazard", "density"):
            return self.formula(t) if self.role == "hazard" else self.formula(t) / self.sf(t)
        return self._settled(lambda reading: self._slope(reading, t))

    def sf(self, t):
        return lifetimes.decay(self.cumulative_hazard(t))

    def cdf(self, t):
        return lifetimes.growth(self.cumulative_hazard(t))

    def pdf(self, t):
        return self.sf(t) and self.sf(t) * self.hazard(t)


def area(function, cuts):
    """The integral over these pieces of a function of order 1, to the precision of doubles."""
    unit = mpmath.mpf(cuts[1])
    scaled = [cut / unit for cut in cuts]
    return float(unit * mpmath.quad(lambda x: mpmath.mpf(function(mp.mpf(unit) * x)), scaled, maxdegree=5))


def define_law(*, support=(0, "inf"), name=None, **formula):
    [(role, text)] = formula.items()
    return lambda **parameters: Typed(role, text, support, parameters)


def build(expression):
    """The oracle's reading of an expression written with fastrel's names."""
    return eval(expression, vars(lifetimes) | {"define_law": define_law})
