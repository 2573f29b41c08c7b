"""Ball arithmetic against mpmath: each ball holds the true value, and is not much wider than it need be."""

import ctypes
import math
import random
import shlex
import subprocess
import sysconfig

import mpmath as mp
import pytest

from tests.paths import ROOT

MINUS, ZERO, PLUS, UNSURE, UNDEFINED = range(-1, 4)
INF = math.inf


class Ball(ctypes.Structure):
    _fields_ = (
        *[(name, ctypes.c_double) for name in ("log_radius", "log", "error")],
        *[(name, ctypes.c_int64) for name in ("scale", "origin", "exponent")],
        ("sign", ctypes.c_int),
        ("limbs", ctypes.c_uint64 * 49),
    )


class Exact(ctypes.Structure):
    _fields_ = (("high", ctypes.c_double), ("low", ctypes.c_double))


class Arithmetic:
    """`m.add(a, b)` calls `fr_ball_add`, on balls or numbers, and with its result in its first argument."""

    def __init__(self, library, bits):
        self.library, self.bits, self.limbs = library, bits, bits // 64 + 1
        self.call, self.state = (ctypes.c_uint64 * 100)(), (ctypes.c_uint64 * 2000)()
        library.fr_begin_arithmetic(self.state, self.call, bits)

    def ball(self, x, log_radius=-INF):
        if isinstance(x, Ball):
            return Ball.from_buffer_copy(x)
        fraction, exponent = mp.frexp(x)
        digits = int(mp.ldexp(abs(fraction), 64 * self.limbs))
        limbs = [digits >> 64 * i & (2**64 - 1) for i in reversed(range(self.limbs))]
        return Ball(log_radius, exponent=exponent, sign=int(mp.sign(x)), limbs=tuple(limbs))

    def __getattr__(self, name):
        def operation(*arguments):
            balls = [self.ball(x) for x in arguments]
            result = balls[0] if balls else Ball()
            getattr(self.library, f"fr_ball_{name}")(self.state, *map(ctypes.byref, [result, *balls]))
            return result

        return operation

    def middle(self, ball):
        digits = sum(limb << 64 * i for i, limb in enumerate(reversed(ball.limbs[: self.limbs])))
        return mp.ldexp(ball.sign * digits, ball.exponent - 64 * self.limbs)

    def sign(self, ball):
        return self.library.fr_ball_sign(ctypes.byref(ball))

    def value(self, ball):
        return self.library.fr_ball_value(self.state, ctypes.byref(ball)).high

    def holds(self, ball, truth, bits=None):
        """Whether the ball holds the truth, and has that many bits of it."""
        radius = mp.mpf(2) ** ball.log_radius
        narrow = bits is None or radius <= mp.ldexp(abs(truth), -bits)
        return not ball.origin and abs(self.middle(ball) - truth) <= radius and narrow


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    core, target = ROOT / "src_c", tmp_path_factory.mktemp("balls") / "balls.so"
    flags = ["-std=c11", "-O1", "-fPIC", "-ffp-contract=off", f"-I{core}", f"-I{core / 'include'}"]
    sources = [*core.glob("precision/*.c"), core / "base/call.c"]
    linker = shlex.split(sysconfig.get_config_var("LDSHARED"))
    subprocess.run([*linker, *flags, *sources, "-lm", "-o", target], check=True)
    loaded = ctypes.CDLL(str(target))
    loaded.fr_ball_value.restype = Exact
    return loaded


@pytest.fixture
def m(library, request):
    bits = getattr(request, "param", 128)
    with mp.workprec(2 * bits + 300):
        yield Arithmetic(library, bits)


def at(*precisions):
    return pytest.mark.parametrize("m", precisions, indirect=True)


def draw(m, rng, low, high, signed=False):
    """A number between those powers of 2: short, full, or with the runs of equal bits that make carries."""
    width = rng.choice([3, 53, 64 * m.limbs])
    runs = (1 << rng.randrange(width)) - (1 << rng.randrange(width))
    digits = rng.choice([rng.getrandbits(width), runs % 2**width]) | 1 << width - 1
    return mp.ldexp(digits * rng.choice([1, -1 if signed else 1]), rng.randint(low + 1, high) - width)


ANY, NEAR, POSITIVE = (-300, 300, True), (-2, 2, True), (-300, 300)
OPERATIONS = [
    *[
        (name, truth, [sizes, sizes])
        for name, truth in [
            ("add", mp.fadd),
            ("subtract", mp.fsub),
            ("multiply", mp.fmul),
            ("divide", mp.fdiv),
        ]
        for sizes in (ANY, NEAR)
    ],
    ("power", mp.power, [POSITIVE, (-20, 10, True)]),
    ("exp", mp.exp, [(-60, 44, True)]),
    ("expm1", mp.expm1, [(-300, 8, True)]),
    ("expm1", mp.expm1, [NEAR]),
    ("log", mp.log, [(-(2**30), 2**30)]),
    ("log", mp.log, [(-1, 1)]),
    ("log1p", mp.log1p, [POSITIVE]),
    ("log1p", mp.log1p, [(-5, -1, True)]),
    ("sin", mp.sin, [(-60, 30, True)]),
    ("cos", mp.cos, [(-60, 30, True)]),
    ("atan", mp.atan, [ANY]),
    ("atan", mp.atan, [NEAR]),
]


@at(128, 320, 3072)
@pytest.mark.parametrize(("name", "truth", "sizes"), OPERATIONS)
def test_an_operation_has_all_its_bits(m, name, truth, sizes):
    rng = random.Random(1)
    for _ in range(10000 // m.bits):
        arguments = [draw(m, rng, *size) for size in sizes]
        assert m.holds(getattr(m, name)(*arguments), truth(*arguments), m.bits), arguments


@pytest.mark.parametrize(("name", "truth", "sizes"), OPERATIONS)
def test_an_operation_carries_the_errors_of_its_arguments(m, name, truth, sizes):
    rng = random.Random(2)
    for _ in range(60):
        middles = [draw(m, rng, *size) for size in sizes]
        radii = [mp.mag(x) - rng.choice([2, 3, 10, 60, 150]) for x in middles]
        result = getattr(m, name)(*map(m.ball, middles, radii))
        ends = [x + mp.ldexp(rng.choice([-1, 1]), radius) for x, radius in zip(middles, radii, strict=True)]
        assert result.origin or m.holds(result, truth(*ends)), (middles, radii)


@at(128, 3072)
def test_pi(m):
    assert m.holds(m.pi(), mp.pi, m.bits)


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("add", (2.0**100, 1), 2**100 + 1),
        ("subtract", (0.1, 0.1), 0),
        ("multiply", (2**53 - 1, 2**53 - 1), (2**53 - 1) ** 2),
        ("divide", (6, 3), 2),
        ("divide", (5, 10), 0.5),
        ("divide", (0, 3), 0),
        ("power", (10, 15), 10**15),
        ("power", (-2, -3), -0.125),
        ("power", (-1, 2**40 + 1), -1),
        ("power", (1, 0.3), 1),
        ("power", (0.3, 1), 0.3),
        ("power", (0, 0), 1),
        ("power", (0, 0.3), 0),
        *[(name, (0,), 1) for name in ("exp", "cos")],
        *[(name, (0,), 0) for name in ("expm1", "log1p", "sin", "atan", "log_erfc")],
        ("log", (1,), 0),
        ("gamma", (21,), math.factorial(20)),
        ("log_gammaincc", (2.5, 0), 0),
        ("log_betainc", (2.5, 3, 1, 0), 0),
    ],
)
def test_exact_results_stay_exact(m, name, arguments, expected):
    result = getattr(m, name)(*arguments)
    assert (m.middle(result), result.log_radius) == (expected, -INF)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("divide", (0, 0)),
        ("log", (0,)),
        ("log", (-1,)),
        ("log1p", (-1,)),
        ("power", (-2, 0.5)),
        ("power", (0, -1)),
        ("power", (0, -0.5)),
        ("gamma", (0,)),
        ("gamma", (-3,)),
        ("log_gammaincc", (0, 1)),
        ("log_gammaincc", (1, -1)),
        ("log_betainc", (1, -1, 0.5, 0.5)),
        ("log_betainc", (1, 1, 2, -1)),
    ],
)
def test_outside_its_domain_a_function_is_undefined(m, name, arguments):
    assert m.sign(getattr(m, name)(*arguments)) == UNDEFINED


def test_undefined_spreads_and_zero_absorbs_the_unknown(m):
    undefined, unknown = m.log(0), m.ball(0, INF)
    for name in ("exp", "expm1", "log", "log1p", "sin", "cos", "atan", "gamma", "log_erfc"):
        assert m.sign(getattr(m, name)(undefined)) == UNDEFINED
        assert m.sign(getattr(m, name)(unknown)) == UNSURE
    for name in ("add", "subtract", "multiply", "divide", "power", "log_gammaincc"):
        for other in (0, 1, unknown):
            assert m.sign(getattr(m, name)(undefined, other)) == UNDEFINED
            assert m.sign(getattr(m, name)(other, undefined)) == UNDEFINED
    assert m.sign(m.multiply(unknown, 0)) == m.sign(m.divide(0, unknown)) == ZERO
    assert math.isnan(m.value(m.add(unknown, 1)))


def test_a_ball_around_zero_keeps_its_bound(m):
    noise = m.ball(0, -200)
    for name in ("expm1", "log1p", "sin", "atan", "log_erfc"):
        assert -200 <= getattr(m, name)(noise).log_radius < -198
    assert -100 <= m.power(noise, 0.5).log_radius < -99
    assert m.holds(m.exp(noise), mp.exp(2.0**-200), 128)
    assert m.divide(1, noise).log_radius == m.log(noise).log_radius == INF
    assert m.power(-2, m.add(noise, 3)).log_radius == INF
    assert m.sin(1e300).log_radius == m.cos(m.exp(1e300)).log_radius == 0


@pytest.mark.parametrize("kind", ["large", "beyond the doubles", "vast"])
def test_vast_numbers(m, kind):
    u = {"large": 1e300, "beyond the doubles": mp.ldexp(1, 2**30), "vast": m.exp(1e300)}[kind]
    large, small = m.exp(u), m.exp(m.subtract(0, u))
    assert (m.value(large), m.value(small), m.sign(small)) == (INF, 0, PLUS)
    for x in (large, small):
        assert m.holds(m.divide(m.add(m.multiply(x, 3), x), m.multiply(x, 7)), mp.mpf(4) / 7, 128)
        assert m.holds(m.divide(m.power(x, 3), m.multiply(x, m.multiply(x, x))), 1, 128)
        assert m.sign(m.subtract(x, x)) == ZERO
        assert m.value(m.power(x, 0.3)) == m.value(x)
    for name in ("expm1", "log1p", "sin", "atan"):
        assert m.holds(m.divide(getattr(m, name)(small), small), 1, 128)
    assert m.holds(m.atan(large), mp.pi / 2, 128)
    assert m.sign(m.subtract(m.add(1, small), 1)) == UNSURE
    assert m.value(m.subtract(1e300, large)) == -INF
    assert m.multiply(large, small).log_radius == INF
    assert m.sign(m.add(large, m.exp(u))) == PLUS
    assert m.sign(m.subtract(large, m.exp(u))) == UNSURE
    assert m.value(m.log_gammaincc(2.5, large)) == -INF
    assert m.sign(m.log_gammaincc(2.5, small)) == m.sign(m.log_betainc(2.5, 3, 1, small)) == MINUS
    if kind == "vast":
        assert m.value(m.multiply(m.log(small), 1e-300)) == -INF
    else:
        assert m.holds(m.log(m.add(small, m.exp(-u))), mp.ln2 - u, 48)


def test_one_operation_on_two_arguments_gives_factors_that_do_not_cancel(library):
    first, second = Arithmetic(library, 128), Arithmetic(library, 128)
    assert first.sign(first.subtract(first.exp(-1e300), second.exp(-2e300))) == PLUS


def test_an_exponent_out_of_range_becomes_a_vast_factor(m):
    x = m.power(mp.ldexp(3, 2**30), 2**20)
    assert x.origin
    assert m.holds(m.log(x), 2**20 * mp.log(mp.ldexp(3, 2**30)), 45)


def log_lower(lower, upper):
    return mp.log(lower) if lower < 0.5 else mp.log1p(-upper)


@at(128, 512)
def test_gamma_and_erfc(m):
    for x in (1e-300, 1e-10, 0.5, 1.5, 33.3, 300, 5000.5, 1e4, 1e6 + 0.5, -1e-30, -0.7, -20.25):
        assert m.holds(m.gamma(x), mp.gamma(x), m.bits), x
    for x in (1e-300, 1e-20, 0.3, 3, 3.5, 6, 30, 1e10, -1e-20, -0.3, -7):
        assert m.holds(m.log_erfc(x), log_lower(mp.erfc(x), mp.erf(x)), m.bits - 10), x


@at(128, 320)
@pytest.mark.parametrize("a", [1e-10, 0.3, 1, 7, 40.5, 2000.25])
def test_the_incomplete_gamma_function(m, a):
    for x in (mp.ldexp(1, -(2**30)), 1e-20, 0.5, a, a + 11, a + 19, 2 * a + 100, 1e300):
        upper = (
            mp.gammainc(a, x, regularized=True) if x > 1e-30 else 1 - mp.power(x, a) / mp.gamma(mp.mpf(a) + 1)
        )
        lower = mp.gammainc(a, 0, x, regularized=True) if upper > 0.5 else 1
        assert m.holds(m.log_gammaincc(a, x), log_lower(upper, lower), m.bits - 35), x


@at(128, 320)
@pytest.mark.parametrize(("a", "b"), [(1e-10, 2), (0.5, 0.5), (3, 4), (2.5, 300.5), (200.5, 100), (90, 0.01)])
def test_the_incomplete_beta_function(m, a, b):
    for x in map(mp.mpf, (2.0**-150, 1e-3, 0.06, 0.3, 0.5, 0.7, 0.99)):
        lower, upper = mp.betainc(a, b, 0, x, regularized=True), mp.betainc(b, a, 0, 1 - x, regularized=True)
        assert m.holds(m.log_betainc(a, b, x, 1 - x), log_lower(lower, upper), m.bits - 35), x
        assert m.holds(m.log_betainc(b, a, 1 - x, x), log_lower(upper, lower), m.bits - 35), x


def test_a_sum_that_is_too_long_is_unknown(m):
    assert m.log_gammaincc(1e15, 1e15).log_radius == INF
