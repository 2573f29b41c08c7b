"""The laws of `define_law` that a model uses, so that a file or a page can give each formula once."""

from collections.abc import Callable, Iterable, Mapping
from itertools import count

from fastrel.lifetimes import Law
from fastrel.lifetimes.formula import Definition, FormulaLaw


def named_definitions(
    roots: Iterable[object], is_reserved: Callable[[str], object] = lambda name: False
) -> dict[Definition, str]:
    """Those inside some lifetimes, methods and common causes, in order of use, each with a distinct name."""
    definitions = _definitions(roots)
    owners = {each.name: each for each in reversed(definitions) if each.name and not is_reserved(each.name)}
    names = {}
    for each in definitions:
        if each.name is not None and owners.get(each.name) == each:
            names[each] = each.name
        else:
            invented = (f"{each.name or 'law'}_{number}" for number in count(1))
            names[each] = next(name for name in invented if name not in owners and not is_reserved(name))
            owners[names[each]] = each
    return names


def _definitions(roots: Iterable[object]) -> list[Definition]:
    found: dict[Definition, None] = {}
    seen: set[int] = set()  # a lifetime may be shared many times over
    waiting = list(roots)[::-1]
    while waiting:
        x = waiting.pop()
        if isinstance(x, FormulaLaw):
            found[x._definition] = None
        elif isinstance(x, Mapping | tuple | list):
            waiting += reversed(list(x.values() if isinstance(x, Mapping) else x))
        elif hasattr(x, "_arguments") and not isinstance(x, Law) and id(x) not in seen:
            seen.add(id(x))
            waiting.append(x._arguments())
    return list(found)
