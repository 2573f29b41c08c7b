"""Makes the law of one draw from the steps of an expression, as the reader would from those numbers."""

import math
from collections.abc import Sequence

from fastrel._errors import ModelError
from fastrel.io.openpsa import closed_forms
from fastrel.io.openpsa.expressions import closed_law
from fastrel.io.openpsa.operations import operate
from fastrel.io.openpsa.terms import TIME, Term, literal, steps
from fastrel.lifetimes import Expression, Fixed, Lifetime


def law_of_draw(lines: Sequence[str], words: Sequence[str], event: str, *numbers: float) -> Lifetime:
    """Each of `words` stands for one of `numbers`. Pickles hold this by name."""
    known: dict[str, Term | ModelError] = {"t": TIME}  # an error counts only in a branch that is taken
    for word, number in zip(words, numbers, strict=True):
        known[word] = literal(number) if math.isfinite(number) else ModelError("there is no finite result")
    for place, line in enumerate(lines, 1):
        tag, *arguments = line.split()
        term = known[f"#{place}"] = _result(tag, [known.get(x) or literal(float(x)) for x in arguments])
    if isinstance(term, ModelError):
        raise term
    if term.form is not None and isinstance(p := closed_forms.plain(term.form), float):
        return Fixed(unreliability=min(max(p, 0.0), 1.0))
    law = closed_law(term) or Expression(written := steps(term.source), event)
    if isinstance(law, Expression) and not law._handle.is_lifetime:
        return Expression([*written, f"max #{len(written)} 0", f"min #{len(written) + 1} 1"], event)
    return law


def _result(tag: str, given: list[Term | ModelError]) -> Term | ModelError:
    if tag == "ite" and isinstance(given[0], Term) and isinstance(given[0].form, float):
        return given[1 if given[0].form else 2]
    terms = []
    for each in given:
        if isinstance(each, ModelError):
            return each
        terms.append(each)
    try:
        return operate(tag, terms)
    except ModelError as error:
        return error
