"""Seeded random formulas agree with mpmath or warn, and are refused only if they are no law."""

import random
import re
from contextlib import suppress

import pytest

import fastrel as fr
from tests.lifetimes.cases import Case, build, build_exact, typed
from tests.lifetimes.test_formula_values import confirms, inner_times, wrong_values
from tests.oracles.formulas import area

# In the templates, X is the scaled time, G and K are cdfs, A and B are positive, and P is a probability.
BASELINES = [
    ("1 - exp(-X)", "exp(-X)"),
    ("1 - exp(-X^A)", "A*X^(A - 1)*exp(-X^A)"),
    ("X^A/(1 + X^A)", "A*X^(A - 1)/(1 + X^A)^2"),
    ("1 - (1 + X)^-A", "A*(1 + X)^(-A - 1)"),
    ("exp(-X^-A)", "A*X^(-A - 1)*exp(-X^-A)"),
    ("1 - (1 + A*X/(1 + A))*exp(-A*X)", "A^2/(1 + A)*(1 + X)*exp(-A*X)"),
    ("1 - exp(-A*(exp(X) - 1))", "A*exp(X)*exp(-A*(exp(X) - 1))"),
    ("1 - exp(-A*X - B*X^2)", "(A + 2*B*X)*exp(-A*X - B*X^2)"),
    ("(1 + erf(A*log(X)))/2", "A/X/sqrt(pi)*exp(-(A*log(X))^2)"),
    ("gammainc(A, X)", "X^(A - 1)*exp(-X)/gamma(A)"),
    ("2/pi*atan(X)", "2/pi/(1 + X^2)"),
    ("tanh(X)", "sech(X)^2"),
    ("erf(X)", "2/sqrt(pi)*exp(-X^2)"),
]
BOUNDED = [
    ("X^A", "A*X^(A - 1)"),
    ("1 - (1 - X^A)^B", "A*B*X^(A - 1)*(1 - X^A)^(B - 1)"),
    ("sin(pi*X/2)", "pi/2*cos(pi*X/2)"),
    ("1 - exp(-A*X/(1 - X))", "A/(1 - X)^2*exp(-A*X/(1 - X))"),
]
# A cdf in G, and its derivative in G.
GENERATORS = [
    ("G^A", "A*G^(A - 1)"),
    ("1 - (1 - G)^A", "A*(1 - G)^(A - 1)"),
    ("1 - (1 - G^A)^B", "A*B*G^(A - 1)*(1 - G^A)^(B - 1)"),
    ("G/(A + (1 - A)*G)", "A/(A + (1 - A)*G)^2"),
    ("(1 + P)*G - P*G^2", "1 + P - 2*P*G"),
    ("(A^G - 1)/(A - 1)", "log(A)*A^G/(A - 1)"),
    ("(1 - exp(-A*G))/(1 - exp(-A))", "A*exp(-A*G)/(1 - exp(-A))"),
    ("log(1 - P*G)/log(1 - P)", "-P/(1 - P*G)/log(1 - P)"),
    ("G^A*(2 - G)^A", "2*A*(1 - G)*(G*(2 - G))^(A - 1)"),
    ("G^A/(G^A + (1 - G)^A)", "A*(G*(1 - G))^(A - 1)/(G^A + (1 - G)^A)^2"),
    ("sin(pi/2*G)", "pi/2*cos(pi/2*G)"),
    ("4/pi*atan(G)", "4/pi/(1 + G^2)"),
    ("G*(1 - log(G))", "-log(G)"),
    ("1 - exp(-A*G/(1 - G))", "A/(1 - G)^2*exp(-A*G/(1 - G))"),
    ("(1 - (1 - G)^A)/(1 + (1 - G)^A)", "2*A*(1 - G)^(A - 1)/(1 + (1 - G)^A)^2"),
    ("gammainc(A, -log(1 - G))", "(-log(1 - G))^(A - 1)/gamma(A)"),
    ("betainc(A, B, G)", "gamma(A + B)/gamma(A)/gamma(B)*G^(A - 1)*(1 - G)^(B - 1)"),
]
TREES = [
    *("G + K", "G*K", "A*G", "G^A") * 3,
    *("G - K", "G/K", "G/(A + K)", "A + G", "1 - exp(-G)", "exp(G) - 1", "exp(-G)", "log(1 + G)"),
    *(
        "sqrt(A + G) - sqrt(A)",
        "G - tanh(G)",
        "G - log1p(G)",
        "cosh(G) - 1",
        "sinh(G)",
        "asinh(G)",
        "atan(G)",
    ),
    *("erf(G)", "-log(erfc(G))", "exp(-1/G)"),
]
# What the oracle's integrals cannot take.
AWKWARD = ["G^K", "min(G, K)", "max(G, K)", "max(0, G - A)", "abs(G - A)"]


class Author:
    """Fills in templates, and keeps the parameters that it has made up."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.given = {"s": self.random.choice([1, 0.37, 250, 1e-12, 1e12])}

    def fill(self, *templates, **parts):
        parts = {"X": "t/s", **parts}
        for letter in sorted(set("ABP") & set("".join(templates))):
            parts[letter] = name = f"{letter.lower()}{len(self.given)}"
            value = self.random.uniform(0.05, 0.95) if letter == "P" else 4 ** self.random.uniform(-0.8, 1)
            self.given[name] = self.random.choice([value, round(value, 2), 0.5, 0.3 if letter == "P" else 2])
        return [re.sub("[A-Z]", lambda m: f"({parts[m[0]]})", template) for template in templates]

    def family(self, baselines, depth):
        """A cdf, and its derivative in the scaled time."""
        if not depth:
            return self.fill(*self.random.choice(baselines))
        cdf, slope = self.family(baselines, depth - 1)
        if self.random.random() < 0.2:
            other, its = self.family(baselines, 0)
            both = self.random.choice([("P*G + (1 - P)*K", "P*U + (1 - P)*V"), ("G*K", "U*K + G*V")])
            return self.fill(*both, G=cdf, K=other, U=slope, V=its)
        outer, its = self.random.choice(GENERATORS)
        return self.fill(outer, f"({its})*U", G=cdf, U=slope)

    def tree(self, templates, depth):
        if not depth or self.random.random() < 0.15:
            return self.fill(self.random.choice(["X", "X^A", "A*X"]))[0]
        template = self.random.choice(templates)
        return self.fill(
            template, **{name: self.tree(templates, depth - 1) for name in "GK" if name in template}
        )[0]

    def law(self, support=None, **formula):
        [text] = formula.values()
        names = set(re.findall(r"\w+", text))
        return typed(support, **formula)(**{k: v for k, v in self.given.items() if k in names})


def composed(seed):
    """A true law, from a baseline and generators, typed as any of the five functions."""
    author = Author(seed)
    bounded = author.random.random() < 0.2
    support = (0, "s") if bounded else None
    cdf, slope = author.family(BOUNDED if bounded else BASELINES, author.random.choice([1, 1, 2]))
    texts = {
        "survival": f"1 - ({cdf})",
        "cumulative_hazard": f"-log(1 - ({cdf}))",
        "density": f"({slope})/s",
        "hazard": f"({slope})/s/(1 - ({cdf}))",
    }
    role = author.random.choice(["cdf"] * 4 + list(texts))
    return Case(author.law(support, **{role: texts.get(role, cdf)}), author.law(support, cdf=cdf))


def grown(seed):
    """A plain expression as a cumulative hazard, a hazard or a density, which may be no law."""
    author = Author(seed)
    role = author.random.choice(["cumulative_hazard"] * 6 + ["hazard", "density"])
    if role == "cumulative_hazard":
        return Case(*[author.law(cumulative_hazard=author.tree(TREES + AWKWARD, 3))] * 2)
    text = f"({author.tree(TREES, 2)})/s"
    if role == "density":
        text = f"tanh(s*{text})^2*exp(-t/s)/s/total"
        author.given["total"] = 1
        unscaled, s = build_exact(author.law(density=text)), author.given["s"]
        author.given["total"] = area(lambda t: s * unscaled.formula(t), [0, s, 4 * s, 40 * s]) / s
    return Case(*[author.law(**{role: text})] * 2)


def check(case, tails):
    """Tail by tail, so that a warning excuses only its own."""
    for tail in tails:
        with suppress(fr.AccuracyWarning):
            assert not wrong_values(case, inner_times(case, [tail]))


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(10, 50))
def test_a_composed_law_is_accepted_and_right(seed):
    check(composed(seed), [1e-100, 1e-13, 0.3])


@pytest.mark.parametrize("seed", seeds(10, 50))
def test_an_expression_is_right_or_no_law(seed):
    case = grown(seed)
    try:
        build(case.expression)
    except fr.ModelError as error:
        assert confirms(case.exact, error)
    else:
        check(case, [1e-40, 0.3])
