"""The language of `define_law`: what it means, and what it says of each mistake."""

import contextlib
import inspect
import keyword
import math
import random
import re
import unicodedata
import warnings

import mpmath
import pytest

import fastrel as fr


def parameters_of(text, **keywords):
    return list(inspect.signature(fr.define_law(hazard=text, **keywords)).parameters)


def assert_value(text, expected, **parameters):
    """The constant `text` is read from the slope of a cumulative hazard, which an offset keeps positive."""
    offset = 2 * abs(float(expected)) or 1
    law = fr.define_law(cumulative_hazard=f"t*(offset + ({text}))")(offset=offset, **parameters)
    assert law.cumulative_hazard(1) == pytest.approx(float(offset + expected), rel=1e-12, abs=0), text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-3^2", -9),
        ("2^3^2", 512),
        ("2**3^2", 512),
        ("2^-2", 0.25),
        ("2^-1^2*3", 1.5),
        ("8/4/2", 1),
        ("8/4*2", 4),
        ("8 - 4 - 2", 2),
        ("2*-3 - -1 + +4", -1),
        ("1e-3 + .5 + 2. + 1.5E+2 + 007", 159.501),
        ("0.000e999999999999 + 1", 1),
        ("3.14159265358979323846264338327", math.pi),
        ("1200300000000000000000000000000000000000", 1.2003e39),
        ("0." + "0" * 500 + "25e500", 0.25),
        ("1.7976931348623157e308/1e308", 1.7976931348623157),
        ("min(4, 2, 3) + 10*max(1, 5, 3, 7, 2)", 72),
        ("2*pi", math.tau),
        ("1 +\r\n\t2 * sqrt (9)", 7),
        ("2×[5 − 1]·{1 – 3} ⋅ exp{0}\N{NO-BREAK SPACE}∗ 1e−1", -1.6),
        ("𝑒𝑥𝑝\N{FUNCTION APPLICATION}（０）", 1),
    ],
)
def test_the_value_of_a_constant(text, value):
    assert_value(text, value)


def random_arithmetic(rng, depth):
    """Operators with few brackets, so that precedence decides."""
    words = []
    for _ in range(rng.randint(2, 4)):
        nested = depth and rng.random() < 0.25
        operand = (
            f"({random_arithmetic(rng, depth - 1)})" if nested else rng.choice(["a", "b", "2", "3", "1.5"])
        )
        words += [
            rng.choice(["", "", "", "-", "+", "--"]) + operand,
            rng.choice(["+", "-", "*", "/", "^", "**"]),
        ]
    return rng.choice(["", " "]).join(words[:-1])


def test_precedence_is_pythons():
    rng, compared = random.Random(1), 0
    for _ in range(400):
        text = random_arithmetic(rng, 1)
        python = re.sub(r"[\d.]+", r"mpf('\g<0>')", text).replace("^", "**")
        given = {name: value for name, value in {"a": 1.3, "b": 0.7}.items() if name in text}
        values = []
        # Floats show a complex or huge step, which mpmath would go through; two precisions show cancellation.
        with contextlib.suppress(ArithmeticError):
            values.append(eval(python, {"mpf": float, **given}))
            with mpmath.workdps(40):
                values.append(
                    eval(python, {"mpf": mpmath.mpf} | {n: mpmath.mpf(v) for n, v in given.items()})
                )
        if len(values) == 2 and type(values[0]) is float and 1e-9 < abs(values[0]) < 1e9:
            assert_value(text, values[1], **given)
            compared += 1
    assert compared > 250


FUNCTIONS = (
    "exp expm1 log ln log1p sqrt sin cos tan cot sec csc asin acos atan arcsin arccos arctan "
    "sinh cosh tanh coth sech csch asinh acosh atanh arcsinh arccosh arctanh erf erfc gamma"
)


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_each_function_of_one_argument(name):
    x = 1.3 if name.endswith("cosh") else 0.3
    assert_value(f"{name}(x)", getattr(mpmath, name.replace("arc", "a"))(x), x=x)


def test_the_other_functions_take_scipys_order():
    assert_value("abs(-2) + abs(3)", 5)
    assert_value("gammainc(2, 3)", mpmath.gammainc(2, 0, 3, regularized=True))
    assert_value("gammaincc(2, 3)", mpmath.gammainc(2, 3, regularized=True))
    assert_value("betainc(2, 3, 0.4)", mpmath.betainc(2, 3, 0, 0.4, regularized=True))


def test_parameters_come_in_order_of_appearance():
    names = parameters_of("b*gamma(gamma)*t^beta/b + pi", support=("c - b", "a"))
    assert names == ["b", "gamma", "beta", "c", "a"]
    names = ["t0", "x_1", "e", "E", "U", "θ", "долг", "率"]
    assert parameters_of(" + ".join(names)) == names


def test_exactly_pythons_keywords_gain_an_underscore():
    assert parameters_of("+".join(keyword.kwlist)) == [f"{word}_" for word in keyword.kwlist]
    assert parameters_of("match + case + type + a + a_ + in_") == ["match", "case", "type", "a", "a_", "in_"]


def test_variant_letters_are_read_as_python_reads_keywords():
    letters = [*"µϐϑϕϖϰϱϵℎℓ\N{OHM SIGN}ａ", *map(chr, range(0x1D400, 0x1D7CA))]
    for letter in filter(str.isalpha, letters):
        if letter not in "𝚤𝚥":
            assert parameters_of(f"{letter}0") == [unicodedata.normalize("NFKC", f"{letter}0")]
    assert parameters_of("µ*μ*𝜇*𝑡") == ["μ"]


MISTAKES = [
    ("", 1, "it is empty"),
    (" \n", 1, "it is empty"),
    ("2t", 2, "a product needs a *"),
    ("2e-t", 2, "a product needs a *"),
    ("a b", 3, "a product needs a *"),
    ("(a)(b)", 4, "a product needs a *"),
    ("t(1 + a)", 2, "a product needs a *"),
    ("exp(a t)", 7, "a product needs a *"),
    ("1 + lam(t+1)", 5, "there is no function 'lam'; a product needs a *"),
    ("a [t]", 1, "there is no function 'a'; a product needs a *"),
    ("1 - expo(-t)", 5, "did you mean 'exp'?"),
    ("EXP(t)", 1, "did you mean 'exp'?"),
    ("sqtr(t)", 1, "did you mean 'sqrt'?"),
    ("gamma_inc(a, t)", 1, "did you mean 'gammainc'?"),
    ("beta(a, b)", 1, "did you mean 'betainc'?"),
    ("Phi(t)", 1, "erfc(-x/sqrt(2))/2"),
    ("ϕ(t)", 1, "the normal density"),
    ("log10(t)", 1, "log(x)/log(10)"),
    ("pow(t, 2)", 1, "x^y"),
    ("Γ(a)", 1, "write gamma(x)"),
    ("1 - exp^(-t)", 5, "exp is a function, and needs brackets"),
    ("log t", 1, "log is a function"),
    ("sin^2(t)", 1, "sin is a function"),
    ("exp()", 1, "exp takes 1 argument, not 0"),
    ("2*log(t, 10)", 3, "log takes 1 argument, not 2"),
    ("gamma(a, t)", 1, "gammainc and gammaincc"),
    ("gammainc(t)", 1, "gammainc takes 2 arguments, not 1"),
    ("betainc(1, 2, 3, t)", 1, "betainc takes 3 arguments, not 4"),
    ("max(t)", 1, "max takes 2 or more arguments, not 1"),
    ("max(t, )", 8, "is missing here"),
    ("1 - exp(-(t)", 8, "this '(' is never closed"),
    ("exp(t))", 7, "this ')' closes no bracket"),
    ("2*[t)", 5, "this ')' does not match the '[' at column 3"),
    ("()", 2, "a number, a name or an opening bracket is missing here"),
    ("t // 2", 4, "is missing here"),
    ("t * * 2", 5, "is missing here"),
    ("t^", 3, "is missing at the end"),
    ("0,5*t", 2, "the decimal point is '.'"),
    ("1.2.3", 4, "this '.' belongs to no number"),
    ("np.exp(t)", 3, "this '.' belongs to no number"),
    ("F(t) = t", 6, "give only the right-hand side"),
    ("t, t > 0", 6, "as the support"),
    (r"\lambda*t", 1, "LaTeX"),
    ("|t|", 1, "abs(x)"),
    ("n!", 2, "gamma(n + 1)"),
    ("t % 2", 3, "a formula cannot hold '%'"),
    ("__import__('os')", 12, "a formula cannot hold '''"),
    ("λ*θ*t²", 6, "cannot hold '²'; write a power with ^"),
    ("tⁿ", 2, "write a power with ^"),
    ("eᵗ", 2, "write a power with ^"),
    ("𝜆₁*t", 2, "write a subscript on the line"),
    ("√t", 1, "sqrt(x)"),
    ("t÷2", 2, "write /"),
    ("∞", 1, "an end of the support"),
    ("0·5*t", 2, "may be a product or a decimal point"),
    ("t\0 + a", 2, "the character U+0000"),
    ("t\x1b[2J", 2, "the character U+001B"),
    ("t\N{ZERO WIDTH SPACE}", 2, "the character U+200B"),
    ("λ*\udc80", 3, "not valid UTF-8"),
    ("lambda*lambda_", 8, "'lambda' and 'lambda_' would be the same keyword"),
    ("if_ + if", 7, "'if' and 'if_' would be the same keyword"),
    ("min(t, inf)", 8, "only finite numbers"),
    ("NaN", 1, "only finite numbers"),
    ("a*time", 3, "the time is written t"),
    ("hazard*t", 1, "on='hazard' has a meaning of its own"),
    ("_handle", 1, "a name begins with a letter"),
    ("t*1.8e308", 3, "too large for floating point"),
    ("1e" + "9" * 30, 1, "too large for floating point"),
    ("1e-324", 1, "too small for floating point"),
    ("0." + "9" * 31, 1, "more than 30 significant digits"),
    ("λ" * 33, 1, "longer than 64 bytes"),
    ("λ+" * 2000 + "t", 4001, "longer than 4000 characters"),
    ("(" * 101 + "t" + ")" * 101, 102, "more than 100 deep"),
    ("-" * 3000 + "t", 102, "more than 100 deep"),
    ("t^" * 1000 + "t", 203, "more than 100 deep"),
    ("exp(" * 900, 405, "more than 100 deep"),
    ("+".join(f"p{i:02}" for i in range(65)), 257, "more than 64 parameters"),
]


@pytest.mark.parametrize(("text", "column", "words"), MISTAKES, ids=[ascii(row[0])[:30] for row in MISTAKES])
def test_a_mistake_is_shown_at_its_column(text, column, words):
    with pytest.raises(fr.ModelError) as caught:
        fr.define_law(cdf=text)
    message, line, caret = str(caught.value).split("\n")
    assert message.startswith(f"define_law: column {column} of the cdf: ")
    assert words in message
    assert line.isprintable() and len(line) < 100
    assert caret.strip() == "^"
    if (typed := text[column - 1 : column]).isprintable():
        assert line[len(caret) - 1 : len(caret)] == typed


def test_the_caret_allows_for_wide_characters():
    with pytest.raises(fr.ModelError, match=r"column 3 .*\n    率 t\n       \^$"):
        fr.define_law(cdf="率 t")


@pytest.mark.parametrize("name", ["ĳ", "e\N{COMBINING ACUTE ACCENT}", "a\N{ARABIC PERCENT SIGN}"])
def test_a_name_that_python_would_change_or_refuse_is_refused(name):
    with pytest.raises(fr.ModelError, match=f"Python cannot take '{name}' as a keyword"):
        fr.define_law(hazard=name)


@pytest.mark.parametrize(
    ("support", "words"),
    [
        (("2*t", 1), r"column 3 of the support's start: it cannot depend on the time t\n    2\*t\n      \^"),
        ((0, "a b"), r"column 3 of the support's end: .*\n    a b\n"),
        ((0, "a\0"), "column 2 of the support's end: .*0000"),
        (("", 1), "support's start: it is empty"),
        ((0, "2*inf"), "only finite numbers"),
        ((0, "lambda_"), "the same keyword"),
    ],
)
def test_a_mistake_in_the_support(support, words):
    with pytest.raises(fr.ModelError, match=words):
        fr.define_law(hazard="lambda", support=support)


def test_formulas_at_the_limits():
    assert_value("(" * 98 + "2" + ")" * 98, 2)
    assert parameters_of("(" * 100 + "a" + ")" * 100) == ["a"]
    assert fr.define_law(cumulative_hazard="t+" * 1999 + "t ")().cumulative_hazard(1) == pytest.approx(
        2000, 1e-12
    )
    many = {f"p{i}": i for i in range(63)}
    assert_value("+".join(many), sum(many.values()), **many)


SOUP = (
    "t t t a b lambda λ gamma pi 0 1 2 .5 1e300 1e-300 + - * / ^ ** ( ( ) ) [ ] , exp( log( sqrt( min( max( "
    "abs( erfc( gamma( gammainc( betainc( tan( = ² − . e _ \0 \udc80"
)
TOKENS = SOUP.split()
GOOD = [
    ("cdf", "1 - (1 - (1 - exp(-(a*t)**2))**b)**3"),
    ("cdf", "gammainc(a, (t/b)^2)"),
    ("survival", "exp(-exp(a*t - b/t))"),
    ("cumulative_hazard", "lambda*(exp(t^b) - 1)"),
    ("hazard", "a + b*max(0, t - 2)"),
    ("density", "a^2*t*exp(-a*t)"),
]


def random_text(rng):
    role, text = rng.choice(GOOD)
    if rng.random() < 0.3:
        return role, "".join(rng.choices(TOKENS, k=rng.randint(1, 8)))
    words = re.findall(r"\w+\(?|\*\*|\S", text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(words))
        words[at : at + rng.choice([0, 1, 1, 1, 2])] = rng.choices(TOKENS, k=rng.choice([0, 1, 1, 1, 2]))
    return role, " ".join(words)


def test_random_text_gives_a_law_or_a_model_error():
    rng, laws, refusals = random.Random(2), 0, 0
    for _ in range(2000):
        role, text = random_text(rng)
        try:
            with warnings.catch_warnings(action="ignore", category=fr.AccuracyWarning):
                made = fr.define_law(**{role: text})
                law = made(**{name: rng.choice([0.3, 1, 2.5]) for name in inspect.signature(made).parameters})
                early, late = law.sf([0.5, 2])
        except fr.ModelError:
            refusals += 1
        else:
            assert 1 >= early >= late * (1 - 1e-9) >= 0, law
            laws += 1
    assert laws > 20 and refusals > 1000
