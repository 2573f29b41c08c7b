"""Common-cause groups."""

import math
from typing import Any

from fastrel._errors import ModelError, warn
from fastrel.io.openpsa.definitions import Definition, Definitions, last_word, only_child
from fastrel.io.openpsa.elements import Element, within
from fastrel.io.openpsa.uncertain.marking import Marking
from fastrel.structure import CommonCause

_KEYWORDS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}


def _factors(group: Definition, first: int, last: int, expressions: Marking) -> dict[Element, float]:
    """The factors and their values by level, from `first`. One that states no level follows the one before it."""
    holder = only_child(group.element, "factors", "factor")
    by_level = {}
    level = first - 1
    for factor in holder.arguments() if holder.tag == "factors" else [holder]:
        if factor.tag != "factor":
            raise factor.error(f"{group}: <factors> takes <factor>, not <{factor.tag}>")
        level = factor.integer("level") if "level" in factor.attributes else level + 1
        if level in by_level or not first <= level <= last:
            raise factor.error(
                f"{group} takes one factor at each level from {first} to {last}, not this one at {level}"
            )
        by_level[level] = factor, expressions.constant(factor, group)
    for level in range(first, max(by_level)):
        if level not in by_level:
            raise holder.error(f"{group} has no factor at level {level}")
    return dict(by_level[level] for level in sorted(by_level))


def warn_of_idle_groups(definitions: Definitions, used: set[Definition]) -> None:
    """Warns of the first group whose members seem to have missed the events that the gates use."""
    if not definitions.groups:
        return
    references = (x for x in within(definitions.beside) if x.tag in ("basic-event", "event"))
    names = {reference.attributes.get("name", "").strip() for reference in references}
    used = used.union(*(definitions.events.meanings(name, "") for name in names))
    alone = {
        last_word(event.name).casefold(): event
        for event in definitions.events.by_name.values()
        if event in used and event.kind == "basic-event" and not event.group
    }
    for group, members in definitions.groups.items():
        idle = [member for member in members if member not in used]
        doubt = f"no gate uses a member of {group}, so it has no effect" if idle == members else ""
        for member in idle:
            if twin := alone.get(last_word(member.name).casefold()):
                doubt = f"no gate uses the member {member.name!r} of {group}; did you mean {twin.name!r}?"
        if doubt:
            warn(f"{group.element.place}: {doubt}")
            return


def common_cause(group: Definition, members: list[str], expressions: Marking) -> CommonCause:
    element, n = group.element, len(members)
    model = element.text("model")
    if model not in _KEYWORDS:
        raise element.error(f"{group}: the model {model!r} is not supported; use {', '.join(_KEYWORDS)}")
    if n < 2:
        raise element.error(f"{group} needs at least two members")
    for child in element.children:
        if child.tag not in ("members", "distribution", "factors", "factor"):
            raise child.error(f"<{child.tag}> is not supported in {group}")
    keyword = _KEYWORDS[model]
    stated = _factors(group, {"beta": n, "mgl": 2}.get(keyword, 1), n, expressions)
    factors = list(stated.values())
    if keyword == "alpha" and all(0 <= factor <= 1 for factor in factors) and (total := math.fsum(factors)):
        factors = [factor / total for factor in factors]  # only their ratios count
    given: dict[str, Any] = {keyword: factors[0] if keyword == "beta" else factors}
    try:
        usual = CommonCause(members, split="probability", **given)
    except ModelError as error:
        raise element.error(f"{group}: {error}") from None
    return expressions.group(usual, keyword, stated, group)
