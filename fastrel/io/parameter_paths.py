"""Paths such as `pump.units[0].scale`: which numbers of a system one names, and the system with new ones.

Names may hold dots or be numbers, so a path is read in every way that fits the model, and only one may.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any, NamedTuple

from fastrel._checks import suggestion
from fastrel._errors import ModelError
from fastrel.io.spelling import Spellings, find_parameter
from fastrel.lifetimes import Duplicated, InSeries, Inspected, Law, Lifetime, Repairable, Standby
from fastrel.lifetimes.derived import one_part
from fastrel.lifetimes.uncertain.marks import remade
from fastrel.structure.names import unknown_component
from fastrel.system import System

# The argument that holds the units of a group. A path may leave it out.
_UNITS: dict[type, str] = {Standby: "units", Duplicated: "law", InSeries: "law"}
_UNITS |= {Repairable: "life", Inspected: "life"}
_UNSET_NUMBERS = ("crews", "first")  # these can be set although they are None
_WORD = re.compile(r"([^.\[]*)(?:\[ *([0-9]{1,9}) *\] *)?(?:\.(.*))?", re.DOTALL)  # with any index and rest
_INDEX = re.compile(r" *([0-9]{1,9}) *(?:\.(.*))?", re.DOTALL)
_MOST_LISTED, _MOST_SUGGESTED = 12, 1000


class Step(NamedTuple):
    """An argument of a lifetime, or one item of it: that at a position, or the component of a name."""

    argument: str
    key: int | str | None = None


Address = tuple[Step, ...]  # from a system down to one number, or to a lifetime on the way


class Path(NamedTuple):
    text: str  # with the model's own spelling of each name
    addresses: tuple[Address, ...]


class Paths:
    """Reads paths into `system`. In a sheet, they may be in `any_case`."""

    def __init__(self, system: System, any_case: bool = False) -> None:
        self._system, self._any_case = system, any_case
        self._names: dict[int, Spellings] = {}  # by the id of a system
        self._misses: list[tuple[Address, str]] = []  # where a reading ended, and the text that was left

    def resolve(self, text: str) -> Path:
        if path := self._own_parameter(text):
            return path
        self._misses = []
        found = self._in_components(self._system, (), text)
        if len(found) == 1:
            return found[0]
        if found:
            meanings = " or ".join(described(path.addresses[0]) for path in found)
            raise ModelError(f"it is ambiguous: it could be {meanings}; write a position as [0], or rename")
        name = text.rpartition(".")[0]
        if not name or text in self._system.laws:
            raise ModelError("it names no parameter; head it component.parameter")
        address, rest = min(self._misses, key=lambda miss: len(miss[1]), default=((), text))
        x = lifetime_at(self._system, address)
        if not address or (len(address) == 1 and isinstance(x, Law) and "." in rest):  # rx.3 beside rx
            raise unknown_component(name, self._system.names)
        raise _lacking(address, x, rest)

    def components(self, text: str) -> list[str]:
        """Those with whose name `text` starts."""
        return [name for name, _ in self._splits(self._system, text)]

    def _own_parameter(self, text: str) -> Path | None:
        """A component's own parameter, which follows the last dot. This reading comes before any other."""
        head, _, word = text.rpartition(".")
        if (name := self._spellings(self._system).find(head)) is None:
            return None
        law, address = self._system.laws[name], (Step("laws", name),)
        inside = (Step("law"),) if isinstance(law, InSeries) else ()
        numbers = [key for key, value in _arguments(one_part(law)[0]).items() if _is_number(value)]
        parameter = find_parameter(word, numbers, self._any_case)
        return Path(f"{name}.{parameter}", ((*address, *inside, Step(parameter)),)) if parameter else None

    def _spellings(self, system: System) -> Spellings:
        if id(system) not in self._names:
            self._names[id(system)] = Spellings(system.names, self._any_case)
        return self._names[id(system)]

    def _splits(self, system: System, text: str) -> Iterator[tuple[str, str]]:
        for dot in re.finditer(r"\.", text):
            if (name := self._spellings(system).find(text[: dot.start()])) is not None:
                yield name, text[dot.end() :]

    def _readings(self, x: Any, here: Address, text: str | None) -> list[Path]:
        """What `text` can mean in `x`, which is at `here`. Each path's text starts with its dot."""
        if not isinstance(x, Lifetime):
            return [Path("", (here,))] if text is None else []
        text = text or ""
        self._misses.append((here, text))
        if not isinstance(x, System):
            return self._in_arguments(x, here, text)
        found = _behind(".", self._in_components(x, here, text))
        word, _, rest = text.partition(".")
        if not found and (key := find_parameter(word, ("components", "laws"), self._any_case)):
            return _behind(f".{key}.", self._in_components(x, here, rest))
        return found

    def _in_components(self, system: System, here: Address, text: str) -> list[Path]:
        return [
            path
            for name, rest in self._splits(system, text)
            for path in _behind(name, self._readings(system.laws[name], (*here, Step("laws", name)), rest))
        ]

    def _in_arguments(self, x: Lifetime, here: Address, text: str) -> list[Path]:
        if not (parts := _WORD.fullmatch(text)):
            return []
        word, index, rest = parts.groups()
        arguments = _arguments(x)
        keys = {key: name for name in arguments for key in (name, _key(x, name))}
        if (key := find_parameter(word, keys, self._any_case)) is None:
            return self._in_units(x, here, text) if type(x) in _UNITS else []
        name = keys[key]
        if index is None:
            return _behind(f".{key}", self._in_argument(arguments[name], here, name, rest))
        return _behind(f".{key}[{int(index)}]", self._in_item(arguments[name], here, name, int(index), rest))

    def _in_argument(self, value: Any, here: Address, name: str, text: str | None) -> list[Path]:
        """In a list, `text` goes on with a position, or else is meant for every item."""
        if not isinstance(value, tuple):
            return self._readings(value, (*here, Step(name)), text)
        found = []
        if parts := _INDEX.fullmatch(text or ""):
            found = _behind(f".{int(parts[1])}", self._in_item(value, here, name, int(parts[1]), parts[2]))
        common: dict[str, list[Address]] = {}
        for index, item in enumerate(value):
            known = len(self._misses)
            own = self._readings(item, (*here, Step(name, index)), text)
            own = [path for path in own if index == 0 or path.text in common]
            if not own:
                return found
            if len({path.text for path in own}) < len(own):
                return found + own  # which is refused as ambiguous
            del self._misses[known:]  # a later item that lacks it is the one to blame
            common = {path.text: common.get(path.text, []) for path in own}
            for path in own:
                common[path.text] += path.addresses
        return found + [Path(spelling, tuple(addresses)) for spelling, addresses in common.items()]

    def _in_item(self, value: Any, here: Address, name: str, index: int, text: str | None) -> list[Path]:
        if isinstance(value, tuple) and index < len(value):
            return self._readings(value[index], (*here, Step(name, index)), text)
        if isinstance(value, tuple):
            self._misses.append(((*here, Step(name)), text or ""))
        return []

    def _in_units(self, x: Lifetime, here: Address, text: str) -> list[Path]:
        """A parameter of the units of a group, provided that its switch and its dormant laws lack it."""
        arguments, units, known = _arguments(x), _UNITS[type(x)], len(self._misses)
        found = self._in_argument(arguments[units], here, units, text)
        rivals = [
            step.argument
            for step, law in _items(x)
            if found and step.argument != units and self._readings(law, (*here, step), text)
        ]
        if rivals:
            choices = " or ".join(f"{name}.{text}" for name in dict.fromkeys([units, *rivals]))
            raise ModelError(f"{text!r:.60} is ambiguous in {described(here)}; write {choices}")
        self._misses[known:] = [miss for miss in self._misses[known:] if len(miss[1]) < len(text)]
        return found


def with_values(system: System, values: Mapping[Address, Any]) -> System:
    """`system` with these numbers. It shares its compiled structure, and the lifetimes that do not change.

    A variate in place of a number marks that argument as uncertain.
    """
    result: System = replaced(system, values)
    return result


def replaced(root: Any, values: Mapping[Address, Any]) -> Any:
    """The same for a method too. An address may lead into a group, or end at a whole lifetime."""
    built: dict[tuple[object, ...], Lifetime] = {}  # what was one object and changes alike stays one

    def changed(x: Any, here: Address, values: Mapping[Address, Any]) -> dict[Step, Any]:
        below = defaultdict[Step, dict[Address, Any]](dict)
        for address, value in values.items():
            below[address[0]][address[1:]] = value
        return {
            step: own[()] if () in own else rebuilt(lifetime_at(x, (step,)), (*here, step), own)
            for step, own in below.items()
        }

    def rebuilt(x: Lifetime, here: Address, values: Mapping[Address, Any]) -> Lifetime:
        key = id(x), *values, *map(id, values.values())
        if key not in built:
            changes = changed(x, here, values)
            try:
                built[key] = _with(x, changes)
            except ModelError as error:
                raise ModelError(f"{described(here)}: {error}") from None
        return built[key]

    return _with(root, changed(root, (), values))


def lifetime_at(x: Any, address: Address) -> Any:
    for argument, key in address:
        value = getattr(x, argument) if isinstance(x, Lifetime) else x._arguments()[argument]
        x = value if key is None else value[key]
    return x


def described(address: Address) -> str:
    """For a message: `component 'pump', units[0]`."""
    return ", ".join(
        f"component {key!r}" if isinstance(key, str) else name if key is None else f"{name}[{key}]"
        for name, key in address
    )


def _with(x: Any, changes: Mapping[Step, Any]) -> Any:
    if isinstance(x, System) and all(step.argument == "laws" for step in changes):
        return x._with_laws({str(step.key): law for step, law in changes.items()})
    arguments, marks = {}, x._uncertain if isinstance(x._uncertain, Mapping) else {}
    for name in dict.fromkeys(step.argument for step in changes):
        if Step(name) in changes:
            arguments[name] = changes[Step(name)]
        elif isinstance(old := marks.get(name) or x._arguments()[name], dict):
            arguments[name] = {key: changes.get(Step(name, key), item) for key, item in old.items()}
        else:
            arguments[name] = tuple(changes.get(Step(name, i), item) for i, item in enumerate(old))
    return remade(x, arguments)


def _behind(text: str, paths: Iterable[Path]) -> list[Path]:
    return [Path(text + path.text, path.addresses) for path in paths]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _arguments(x: Lifetime) -> dict[str, Any]:
    """Those that hold numbers or lifetimes. A law has all its parameters, even one left at its default."""
    if isinstance(x, Law):
        return dict.fromkeys(x._names, 0.0)
    if x._kind is None or isinstance(x, System):
        return {}
    return {
        name: 0.0 if value is None else value
        for name, value in x._arguments().items()
        if name in _UNSET_NUMBERS
        or isinstance(value[0] if isinstance(value, tuple) else value, Lifetime | int | float)
    }


def _key(x: Lifetime, name: str) -> str:
    """An argument as a model file calls it."""
    return "of" if name == "law" and not isinstance(x, Law) else name


def _items(x: Lifetime) -> Iterator[tuple[Step, Any]]:
    for name, value in _arguments(x).items():
        for index, item in enumerate(value) if isinstance(value, tuple) else [(None, value)]:
            yield Step(name, index), item


def _choices(x: Any) -> Iterator[str]:
    """The paths into `x`, each with its first dot. Like items of a list are given once."""
    if not isinstance(x, Lifetime):
        yield ""
    elif isinstance(x, System):
        yield from (f".{name}{rest}" for name, law in x.laws.items() for rest in _choices(law))
    elif isinstance(x, InSeries):
        yield from chain(_choices(x.law), [".quantity"])
    else:
        for name, value in _arguments(x).items():
            items = {"": value}
            if isinstance(value, tuple):
                is_alike = isinstance(value[0], Lifetime) and value.count(value[0]) == len(value)
                items = {"": value[0]} if is_alike else {f"[{i}]": item for i, item in enumerate(value)}
            for index, item in items.items():
                yield from (f".{_key(x, name)}{index}{rest}" for rest in _choices(item))


def _lacking(address: Address, x: Any, text: str) -> ModelError:
    if isinstance(x, tuple):
        return ModelError(f"{described(address)}: the positions are counted from 0 to {len(x) - 1}")
    known = [choice[1:] for choice in islice(_choices(x), _MOST_SUGGESTED)]
    listed = ", ".join(known[:_MOST_LISTED]) + ", ..." * (len(known) > _MOST_LISTED)
    ending = [choice for choice in known if choice.endswith(f".{text}")]
    cause = f"has no parameter {text!r:.60}" if text else "is a lifetime, and not a number"
    return ModelError(
        f"{described(address)} ({type(one_part(x)[0]).__name__}) {cause}; "
        f"it has {listed or 'none that can be set'}{suggestion(ending[0] if ending else text, known)}"
    )
