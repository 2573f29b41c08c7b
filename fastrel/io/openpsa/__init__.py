"""Reads fault trees in the Open-PSA Model Exchange Format, as docs/open-psa.md describes."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import IOBase
from typing import Any

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.io.openpsa.conversions import reconcile
from fastrel.io.openpsa.definitions import ELSEWHERE, Definition, Definitions, only_child
from fastrel.io.openpsa.elements import parse
from fastrel.io.openpsa.gates import NEVER, Gates
from fastrel.io.openpsa.groups import common_cause, warn_of_idle_groups
from fastrel.io.openpsa.uncertain.marking import Marking
from fastrel.io.source import Source
from fastrel.lifetimes import Missing
from fastrel.structure import parallel, series
from fastrel.system import System

_Path = str | os.PathLike[str]
_MOST_NAMED = 20  # events in one message


def read_openpsa(*paths: _Path | Iterable[_Path], top: str | None = None) -> System:
    """Read a fault tree in the Open-PSA Model Exchange Format as a system.

    Parameters
    ----------
    *paths : str or path-like
        The files that together hold the model, one by one or in a list.
    top : str, optional
        The name of the top gate. It may be left out if only one gate is used by no other.

    Returns
    -------
    System
        Its `cdf(t)` is the probability of the top event at the mission time `t`, and its components
        are the basic events. Times are in its `time_unit`: that of the files, or hours if they have several.
        A deviate stands for its mean, except in `propagate`, which draws it.

    Examples
    --------
    >>> import fastrel as fr
    >>> tree = '''<opsa-mef>
    ...   <define-gate name="top"><and><event name="a"/><event name="b"/></and></define-gate>
    ...   <define-basic-event name="a"><float value="0.1"/></define-basic-event>
    ...   <define-basic-event name="b"><float value="0.2"/></define-basic-event>
    ... </opsa-mef>'''
    >>> with open("tree.xml", "w") as file:
    ...     print(tree, file=file)
    >>> round(fr.read_openpsa("tree.xml").cdf(0), 4)
    0.02
    """
    files = [path for given in paths for path in _listed(given)]
    if not files or not all(isinstance(path, str | bytes | os.PathLike) for path in files):
        raise ModelError(f"read_openpsa takes the paths of one or more files, not {paths!r:.80}")
    if not isinstance(top, str | None):
        raise ModelError(f"top must be the name of a gate, not {top!r:.60}")
    return system_from_xml([Source(path) for path in files], top)


def _listed(given: Any) -> Iterable[Any]:
    """The paths in a list or a glob. An open file is iterable too, but its lines are not paths."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str | bytes | IOBase)
    return given if is_several else [given]


def system_from_xml(sources: Sequence[Source], top: str | None = None) -> System:
    definitions = Definitions([parse(source) for source in sources])
    gates = Gates(definitions)
    with _naming(sources):
        structure = gates.top(top)
    warn_of_idle_groups(definitions, gates.used)

    events = [definitions.events.by_name[name] for name in structure.names]
    unit, conversions = reconcile(definitions, events)
    expressions = Marking(definitions, conversions)
    alone = [event for event in events if not event.group]
    laws = {event.name: expressions.law(event.element, event) for event in alone if event.element.children}
    if bare := [event for event in alone if not event.element.children]:
        laws |= dict.fromkeys((event.name for event in bare), _missing(bare, definitions, gates.used))
    groups = []
    for group in dict.fromkeys(event.group for event in events if event.group):
        members = [member.name for member in definitions.groups[group]]
        groups.append(common_cause(group, members, expressions))
        laws |= dict.fromkeys(members, expressions.law(only_child(group.element, "distribution"), group))
    # A member that the top event ignores still counts in its group's size, so it stays, to no effect.
    if ignored := sorted(laws.keys() - structure.names):
        structure = series(structure, parallel(NEVER, *ignored))
    with _naming(sources):
        return System(structure, laws, common_cause=groups, time_unit=unit)


def _missing(events: list[Definition], definitions: Definitions, used: set[Definition]) -> Missing:
    """What stands for the laws of `events`, which the model does not give."""
    *names, last = [repr(event.name) for event in events[:_MOST_NAMED]]
    if len(events) > _MOST_NAMED:
        names, last = [*names, last], f"{len(events) - _MOST_NAMED:,} more"
    which = f"basic events {', '.join(names)} and {last} have" if names else f"basic event {last} has"
    complaint = f"{events[0].element.place}: {which} no probability{ELSEWHERE}"
    defined = [
        event for event in definitions.events.by_name.values() if event.element.children or event.group
    ]
    spare = [event.name for event in defined if event not in used and event.kind != "gate"]
    for event in events[:_MOST_NAMED]:
        if event.element.tag != "define-basic-event" and (
            hint := suggestion(event.name, spare) or suggestion(event.name, (known.name for known in defined))
        ):
            return Missing(f"{complaint}; {event.name!r} is not defined{hint}")
    return Missing(complaint)


@contextmanager
def _naming(sources: Sequence[Source]) -> Iterator[None]:
    """Names the files in an error about the model as a whole."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{', '.join(source.label for source in sources)}: {error}") from None
