"""What a plot is given, checked: designs to compare, or a table."""

import heapq
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from fastrel._checks import whole
from fastrel._errors import ModelError
from fastrel._units import shared_unit
from fastrel.equivalence import Study
from fastrel.lifetimes import Lifetime, as_lifetime
from fastrel.plot.bands import ENDS, is_spread

if TYPE_CHECKING:
    import pandas as pd


class Design(NamedTuple):
    improved: str  # the label of a set, or the user's own for the design
    method: str
    lifetime: Lifetime

    @property
    def label(self) -> str:
        return design_label(self.improved, self.method)


def design_label(improved: str, method: str) -> str:
    return f"{improved}: {method}" if improved and method else improved or method


def check_top(top: Any) -> int:
    return sys.maxsize if top is None else whole("top", top, 1, sys.maxsize)


def designs_to_draw(given: Any, top: Any) -> tuple[list[Design], str]:
    """The designs to draw, in the order given, and a note if that is not all of them."""
    most = check_top(top)
    if isinstance(given, Lifetime):  # first, since a defined law's parameters may have any names
        return [Design("", "", given)], ""
    if is_spread(given):
        raise ModelError("this plot has no bands: give it the Spread's model")
    if hasattr(given, "columns"):
        raise ModelError("curves are drawn from a Study or from lifetimes, not from a table")
    if isinstance(given, list | tuple):
        given = {f"design {number}": lifetime for number, lifetime in enumerate(given, 1)}
    if isinstance(given, Study):
        count, kept = given._count - 1, 1
        designs: Iterator[Design] = map(Design, *given._labels(), given._designs())
    elif hasattr(given, "items"):
        count, kept = len(given), 0
        if not count:
            raise ModelError("designs must hold at least one lifetime")
        listed = [_design(label, lifetime) for label, lifetime in given.items()]
        axis_unit(listed)  # also of those that are not drawn, since all are ranked
        designs = iter(listed)
    else:
        return [Design("", "", as_lifetime(given))], ""
    if count <= most:
        return list(designs), ""
    original = [next(designs) for _ in range(kept)]
    best = heapq.nlargest(most, enumerate(designs), key=lambda each: _merit(each[1].lifetime))
    chosen = [design for _, design in sorted(best, key=lambda each: each[0])]
    return original + chosen, f"The {most} longest-lived of {count:,}"


def axis_unit(designs: Iterable[Design]) -> str | None:
    return shared_unit((f"design {design.label!r}", design.lifetime._unit) for design in designs)


def _merit(lifetime: Lifetime) -> tuple[float, ...]:
    if not lifetime._handle.is_lifetime:
        raise ModelError("these designs have no mean life by which to choose the best: give top=None")
    return lifetime.mttf(), lifetime.sf(float("inf")), lifetime.isf(0.5)


def _design(label: object, lifetime: object) -> Design:
    try:
        return Design(str(label), "", as_lifetime(lifetime))
    except ModelError as error:
        raise ModelError(f"design {label!r}: {error}") from None


def table_of(given: Any, columns: Sequence[str], wanted: str) -> "pd.DataFrame":
    """`given`, once it is known to be a table with rows and these columns."""
    import pandas as pd

    if not isinstance(given, pd.DataFrame):
        raise ModelError(f"this plot takes {wanted}, not {given!r:.60}")
    if missing := [column for column in columns if column not in given.columns]:
        raise ModelError(f"this plot takes {wanted}, but the table has no column {missing[0]!r}")
    if given.empty:
        raise ModelError("the table has no rows to plot")
    return given


def study_table(
    given: Any, make: Callable[[Study], "pd.DataFrame"], keys: Sequence[str], value: str
) -> "pd.DataFrame":
    """The table that `make` gives for a study, or the rows of it that are `given`."""
    wanted = f"a Study or its {make.__name__}() table"
    if value == "factor" and "reachable" in getattr(given, "columns", ()):
        given = table_of(given, ENDS, "a Spread or its table").assign(factor=given.get("median"))
    table = table_of(make(given) if isinstance(given, Study) else given, [*keys, value], wanted)
    table = table.fillna({"improved": ""}).drop_duplicates([*keys, value])
    if table.duplicated(list(keys)).any():
        raise ModelError(
            f"the table has different values for the same {', '.join(keys)}: choose one scenario"
        )
    return table
