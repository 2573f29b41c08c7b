"""The opening of a report: which improvement gains most, and what part quality matches it."""

import math

from fastrel.display.markup import Html, join, listed, table, tag
from fastrel.display.text import change, counted, figure, heading, shortened, span
from fastrel.equivalence.sets import Names, set_label
from fastrel.report.comparison import Comparison
from fastrel.report.subject import Subject
from fastrel.report.wording import METHOD_WORDS, gain_text, measure_name, multiplied, value_text

_MOST_METHODS = 8


def subject_of(comparison: Comparison) -> Subject:
    best, is_risk = comparison.best, comparison.measure == "risk"
    return Subject(
        comparison.study,
        comparison.order,
        (comparison.names(best) if is_risk else comparison.matching(best)[0]) * comparison.helps(best),
        {"mean": "mttf", "median": "fractiles", "risk": "probability"}[comparison.measure],
        comparison.time if is_risk else None,
        measure_name(comparison),
        comparison.value_unit,
    )


def answer(comparison: Comparison, sureness: str = "") -> Html:
    best = comparison.best
    measure = measure_name(comparison)
    before, after = (span(value_text(comparison, row), comparison.value_unit) for row in (0, best))
    if not comparison.helps(best):
        title = tag("h1", f"No design that was compared improves the {measure}")
        return tag("header", title, tag("p", f"The {measure} is {before}."), sureness, _remarks(comparison))

    title = join(_design_name(comparison, best), " gains most")
    moves = "falls" if comparison.measure == "risk" else "rises"
    match, quality, caption = _match(comparison, best)
    by_parts = comparison.method(best)._kind == "reduce"  # which better parts match as a matter of course
    tiles = [
        (before, f"original {'probability' if comparison.measure == 'risk' else measure}"),
        (after, f"with this design: {gain_text(comparison, best)}"),
        (quality, caption),
    ]
    return tag(
        "header",
        tag("h1", title),
        tag(
            "p",
            f"The system’s {measure} {moves} from {before} to {after}. ",
            "" if by_parts else match,
            class_="lead",
        ),
        sureness,
        tag("div", *(tag("p", tag("strong", big), small) for big, small in tiles if big), class_="tiles"),
        _best_spares(comparison) if by_parts else "",
        _remarks(comparison),
        _by_method(comparison),
    )


def _components(names: Names) -> Html:
    return join("component " if len(names) == 1 else "components ", listed([shortened(n, 60) for n in names]))


def _match(comparison: Comparison, row: int) -> tuple[str, str, str]:
    """A sentence on the parts that match a design, and the same as a figure with its caption."""
    if comparison.measure == "risk":
        return _match_in_risk(comparison, row)
    names, factor = comparison.matching(row)
    what = multiplied(comparison)
    if math.isnan(factor):
        sets = "any of the reduced sets" if len(comparison.study.reduce or ()) > 1 else _components(names)
        return join("Better parts cannot match that: even perfect ones for ", sets, " fall short."), "", ""
    times = figure(factor, 3)
    how = (
        f"cut by {change(factor)[1:]}: a factor of {times}"
        if 0.001 < factor < 1
        else f"multiplied by {times}"
    )
    sentence = join(f"Better parts would match that with the {what} of ", _components(names), f" {how}.")
    return sentence, f"×{times}", f"matching {what}"


def _best_spares(comparison: Comparison) -> Html:
    """Where better parts come first, the same answer for the best of the other methods."""
    rows = [row for row in comparison.order if comparison.method(row)._kind != "reduce"]
    if not rows or not comparison.helps(rows[0]):
        return Html()
    name = _design_name(comparison, rows[0])
    return tag(
        "p",
        name,
        f" is the best of the other methods, at {gain_text(comparison, rows[0])}. ",
        _match(comparison, rows[0])[0],
    )


def _design_name(comparison: Comparison, row: int) -> Html:
    label = shortened(comparison.designs[row].method, 60)
    return design_in_words(comparison.method(row)._kind, label, comparison.names(row))


def design_in_words(kind: str, label: str, names: Names) -> Html:
    return join(METHOD_WORDS[kind][0], f" ({label})" if label != kind else "", " for ", _components(names))


def _match_in_risk(comparison: Comparison, row: int) -> tuple[str, str, str]:
    names = comparison.names(row)
    design = comparison.system.improve(names, comparison.method(row))
    clauses: list[str] = []
    for name in names[:4]:
        new, old = (
            figure(each._own_law(name).cdf(comparison.time), 3) for each in (design, comparison.system)
        )
        clauses += [
            ", " * bool(clauses),
            _components((name,)),
            f" failed with probability {new} in place of {old}",
        ]
    rest = f", and likewise for the other {len(names) - 4:,}" if len(names) > 4 else ""
    own = (
        " (common causes aside)"
        if any(set(names) & set(g.names) for g in comparison.system.common_cause)
        else ""
    )
    sentence = join("Better parts would match that if ", *clauses, rest, own, ".")
    return sentence, new if len(names) == 1 else "", "for a part that matches it"


def _remarks(comparison: Comparison) -> Html:
    full, remarks = comparison.full_study, []
    if (ties := comparison.tie_count) and comparison.helps(comparison.best):
        labels = [shortened(comparison.designs[row].label, 60) for row in comparison.order[1:4][:ties]]
        others = listed(labels) if len(labels) == ties else counted(ties, "other design")
        remarks.append(join("The same gain comes from ", others, ". "))
    if comparison.compared < len(full.improve):
        remarks.append(
            join(
                f"The study is too large to run in full. Of its {len(full.improve):,} sets, the "
                f"{comparison.compared:,} with the greatest improvement potential were compared; "
                "one of the others may gain more. "
            )
        )
    else:
        remarks.append(
            join(f"The study compares {counted(full._count - 1, 'design')}, without regard to cost. ")
        )
    if comparison.fell_back:
        lacking = "mean life" if comparison.measure == "median" else "mean or median life"
        remarks.append(join(f"A {lacking} is infinite or zero here, so it cannot rank them."))
    return tag("p", *remarks, class_="note")


def _by_method(comparison: Comparison) -> str:
    """The best design of each method, where there is a choice of methods."""
    leaders = {comparison.designs[row].method: row for row in reversed(comparison.order)}
    if len(leaders) < 2:
        return ""
    has_factors, rows = comparison.measure != "risk", []
    for row in sorted(leaders.values(), key=comparison.order.index)[:_MOST_METHODS]:
        design = comparison.designs[row]
        cells = [shortened(design.method, 60), shortened(design.improved, 60)]
        rows.append([*cells, value_text(comparison, row), gain_text(comparison, row)])
        if has_factors:
            names, factor = comparison.matching(row)
            where = (
                "" if set(names) == set(comparison.names(row)) else f" on {shortened(set_label(names), 40)}"
            )
            rows[-1].append("none" if math.isnan(factor) else f"×{figure(factor, 3)}{where}")
    measure = heading(measure_name(comparison).capitalize(), comparison.value_unit)
    header = ["Method", "Its best set", measure, "Change"]
    return table(header + ["Matching factor"] * has_factors, rows, 2, marked=[0])
