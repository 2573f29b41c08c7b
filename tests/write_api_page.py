"""Writes docs/api.md from the signatures and summary lines: python -m tests.write_api_page"""

from collections.abc import Iterator
from typing import Any

from tests.paths import ROOT
from tests.public_names import docstring, members, public_names, signature

PAGE = ROOT / "docs" / "api.md"
OPENING = """\
<!-- `python -m tests.write_api_page` writes this page from the docstrings. -->
# API

Everything here is imported from `fastrel`, except `FactorSurface`, `Integral` and `Spread`, which calls
return. `help()` on any name, as in `help(fastrel.Study.sref)`, gives its parameters with their units, what
it returns, and an example.
"""
# The heading of each section, which other pages link to; then its introduction and its names.
SECTIONS = {
    "Lifetimes": (
        "Laws, standby groups and systems are all a `Lifetime`, so any of them can be a component, a spare,\n"
        "a switch or a target.",
        "Lifetime Integral Mixture Standby as_lifetime",
    ),
    "Laws": (
        "[Lifetimes](lifetimes.md) has the formulas.",
        "Exponential Weibull Rayleigh LinearExponential ModifiedWeibull Lindley Gamma Lognormal Uniform "
        "LogLogistic BurrXII ExponentiatedWeibull Gompertz Fixed define_law",
    ),
    "Structures and systems": (
        "[Structures and systems](systems.md) has the definitions.",
        "series parallel k_of_n bridge from_paths from_cuts network Structure CommonCause System",
    ),
    "Repaired parts": (
        "Each has the methods of a `System` for availability and the frequency of failures.",
        "Repairable Inspected",
    ),
    "Improvement methods": (
        "[Concepts](concepts.md#the-methods) has the formulas. Every method has `apply` and `label`.",
        "Reduce Hot Cold Switched Warm MinimalRepair",
    ),
    "Factors and studies": (
        "[Concepts](concepts.md) explains the factors, and [Sweeps and batches](batch.md) the scenarios.",
        "sref mref aref Study subsets wide sweep",
    ),
    "Uncertainty": ("[Uncertain parameters](uncertainty.md) works through these.", "propagate Spread"),
    "Decisions": (
        "[Decisions](decisions.md) works through these.",
        "best_designs factor_surface FactorSurface replacement_age",
    ),
    "Plots": (
        "These need matplotlib. [Plots](plots.md) shows them in use.",
        "plot.survival plot.hazard plot.density plot.factors plot.gain plot.importance plot.front "
        "plot.availability plot.sensitivity plot.surface plot.diagram",
    ),
    "Files": (
        "See [model files](model-files.md), [parts sheets](parts-sheets.md) and [Open-PSA](open-psa.md).",
        "load save read_openpsa",
    ),
    "Errors and warnings": (
        "[Limits](limits.md) lists the sizes that are refused.",
        "ModelError ModelWarning AccuracyWarning",
    ),
    "Embedding": ("See [Embedding](embedding.md).", "get_include"),
}
NOT_CALLED = ("Lifetime", "Structure", "FactorSurface")  # other calls make these


def row(name: str, thing: Any) -> str:
    if name not in NOT_CALLED and (call := signature(thing)):
        bare = [each.replace(annotation=each.empty) for each in call.parameters.values()]
        name += str(call.replace(parameters=bare, return_annotation=call.empty))
    summary = docstring(thing).partition("\n")[0].replace("|", r"\|")
    return f"| `{name}` | {summary} |"


def lines() -> Iterator[str]:
    things, listed = public_names(), set()
    yield OPENING
    for heading, (introduction, names) in SECTIONS.items():
        yield f"## {heading}\n\n{introduction}\n\n| name | summary |\n|---|---|"
        for name in names.split():
            yield row(name, things[name])
            for key, member in members(things[name]).items():
                if (key, member) not in listed:  # an inherited one stands under its first class
                    listed.add((key, member))
                    yield row(f"{name}.{key}", member)
        yield ""


def page() -> str:
    return "\n".join(lines())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
