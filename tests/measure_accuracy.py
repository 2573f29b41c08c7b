"""Measures the worst errors against mpmath and writes them into docs/accuracy.md.

Run ``python -m tests.measure_accuracy`` from the root of a built checkout.
"""

import math
import platform
from collections import defaultdict

import numpy as np

from fastrel._kernels import core
from tests.kernels import test_vector_math
from tests.lifetimes import cases as rows
from tests.lifetimes import test_hard_cases
from tests.lifetimes.cases import build, exact_moment, relative_error
from tests.oracles import make_standby_values
from tests.oracles.lifetimes import build as build_exact
from tests.oracles.lifetimes import mp
from tests.paths import ROOT

PAGE = ROOT / "docs" / "accuracy.md"
DOMAINS = ("early tail", "centre", "late tail")
POINTWISE = ("sf", "cdf", "logsf", "pdf", "hazard")
KINDS = {
    "laws": rows.LAWS,
    "mixed, reduced, aged": rows.DERIVED,
    "systems": rows.SYSTEMS,
    "standby groups": rows.GROUPS,
    "typed formulas": rows.FORMULAS,
    "typed hazards, densities": rows.INTEGRATED,
}


def markdown(header, body):
    def cell(value):
        return value if isinstance(value, str) else f"{value:.0e}" if value else "0"

    return "".join(f"| {' | '.join(map(cell, row))} |\n" for row in [header, ["---"] * len(header), *body])


def domain(sf, cdf):
    return DOMAINS[0 if cdf < 1e-3 else 2 if sf < 1e-3 else 1]


def fractile_error(exact, name, p, t):
    """One Newton step from `t`, relative to it; 0 where the fractile is an end of the support."""
    t = mp.mpf(t)
    if not 1e-300 < t < 1e300 or any(abs(t - corner) <= 1e-15 * t for corner in exact.breaks):
        return 0.0
    return float(abs((exact.sf(t) if name == "isf" else exact.cdf(t)) - p) / (t * exact.pdf(t)))


def pointwise(cases):
    errors = defaultdict(list)
    for case in cases:
        life, exact, floor = case.life, case.exact, case.floor
        tails = np.concatenate([np.geomspace(2 * floor, 9e-4, 16), np.linspace(0.002, 0.5, 4)])
        for t in map(mp.mpf, case.times(tails)):
            where = domain(exact.sf(t), exact.cdf(t))
            for name in POINTWISE:
                errors[where, name].append(
                    relative_error(getattr(life, name)(float(t)), getattr(exact, name)(t), floor)
                )
        for name, tail in (("ppf", DOMAINS[0]), ("isf", DOMAINS[2])):
            for p, t in zip(tails, getattr(life, name)(tails), strict=True):
                errors[tail if p < 1e-3 else "centre", "fractile"].append(fractile_error(exact, name, p, t))
    return [[where, *(max(errors[where, name]) for name in (*POINTWISE, "fractile"))] for where in DOMAINS]


def moments(cases):
    errors = []
    for case in cases:
        mean, square = (exact_moment(case.exact, n) for n in (1, 2))
        variance = square - mean**2 if square < math.inf else square
        errors.append([relative_error(case.life.mttf(), mean), relative_error(case.life.var(), variance)])
    return np.max(errors, axis=0)


def convolutions():
    errors = defaultdict(list)
    for row in make_standby_values.stored():
        group, t = build(row["expression"]), float(row["time"])
        errors[row["kind"]].append(
            [
                relative_error(getattr(group, name)(t), mp.mpf(row[name]), 1e-100)
                for name in ("sf", "cdf", "pdf")
            ]
        )
    return [[kind, str(len(found)), *np.max(found, axis=0)] for kind, found in errors.items()]


def factors():
    errors = defaultdict(list)
    for expression, formula in test_hard_cases.MORE:
        if expression.startswith(("mref", "sref")):
            errors[expression[:4]].append(float(abs(build(expression) - build_exact(formula))))
    return [[f"`{name}`", max(found)] for name, found in errors.items()]


def tables():
    kinds = {kind: rows.cases(listed) for kind, listed in KINDS.items()}
    sets = core.instruction_sets()
    return {
        "machine": f"Measured on {platform.machine()} with the {core.instruction_set()} kernels.\n",
        "functions": markdown(
            ["lifetimes", "domain", *(f"`{name}`" for name in POINTWISE), "`isf`, `ppf`"],
            [[kind, *row] for kind, cases in kinds.items() for row in pointwise(cases)],
        ),
        "moments": markdown(
            ["lifetimes", "`mttf`", "`var`"],
            [[kind, *moments(cases)] for kind, cases in kinds.items()],
        ),
        "convolutions": markdown(["group", "points", "`sf`", "`cdf`", "`pdf`"], convolutions()),
        "factors": markdown(["factor", "absolute error"], factors()),
        "vector math": markdown(
            ["function", *sets],
            [
                [name, *(f"{test_vector_math.worst_ulps(name, s, 20_000):.2f}" for s in sets)]
                for name in test_vector_math.WORST_ULPS
            ],
        ),
    }


def main():
    page = PAGE.read_text(encoding="utf-8")
    for name, table in tables().items():
        before, mark, rest = page.partition(f"<!-- measured: {name} -->")
        page = f"{before}{mark}\n\n{table}\n{rest[rest.index('<!-- end -->') :]}"
    PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
