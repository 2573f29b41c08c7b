"""The `uncertain` tables that hold the marks of a study."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from fastrel._errors import ModelError
from fastrel.equivalence import Method
from fastrel.io.error_factor import USUAL_LEVEL
from fastrel.io.model.uncertain.places import Place, Places, contents
from fastrel.io.model.uncertain.vocabulary import (
    FACTOR_KEYS,
    FAMILY_KEYS,
    SCIPY,
    check_source,
    functions,
    scipy_family,
)
from fastrel.lifetimes.uncertain import families
from fastrel.lifetimes.uncertain.marks import Survey, Unknown
from fastrel.lifetimes.uncertain.variates import (
    Deviate,
    FromScipy,
    JointNormal,
    Operation,
    Source,
    Variate,
    ordered,
    sources_of,
)
from fastrel.system import System

_LOST = "its uncertainty could not be saved; use the model that this file was saved from"
_DEEPEST = 10  # lists in one value; a deeper part gets a table of its own
_LONGEST_NAME = 100


class Tables:
    """`tables` is what the file says, and `lost` has the paths of the lifetimes that it cannot do justice."""

    def __init__(self, system: System, methods: Sequence[Method]) -> None:
        self._places, self._survey = Places(system, methods), Survey()
        self._reasons: dict[str, str] = {}  # by the path of a lifetime
        self._forms: dict[Variate, dict[str, Any] | None] = {}
        self._paths = defaultdict[Variate, dict[str, Place]](dict)
        self.lost: list[str] = []
        for path, place, x in self._places.roots:
            if self._survey.holds(x):
                self._collect(path, place, x, system.names[0] if system.names else "")
        unknown = [{"parameters": path, "unknown": reason} for path, reason in self._reasons.items()]
        self.tables = [*self._tables(), *unknown]

    def _collect(self, path: str, place: Place, x: Any, fallback: str) -> None:
        """Finds the marks in `x`. The component `fallback` takes a complaint about the whole system."""
        marks, name = x._uncertain or {}, path[1:] or fallback
        if isinstance(marks, Unknown):
            self._reasons[name] = marks.reason
            return
        own = [
            ((path + text)[1:], place.into(step), item)
            for text, step, item in (contents(x, marks) if isinstance(marks, Mapping) else ())
            if isinstance(item, Variate)
        ]
        if not isinstance(marks, Mapping) or not all(self._can_write(*each) for each in own):
            self._reasons[name] = _LOST
            self.lost.append(name)
            return
        for text, at, variate in own:
            self._paths[variate][text] = at
        for text, step, item in contents(x, x._arguments()):
            if self._survey.holds(item):
                self._collect(path + text, place.into(step), item, fallback)

    def _can_write(self, path: str, place: Place, variate: Variate) -> bool:
        for each in ordered([variate], self._forms):
            self._forms[each] = None
            if all(self._forms[x] if isinstance(x, Variate) else _is_finite(x) for x in each.arguments):
                with suppress(ModelError):
                    self._forms[each] = _form(each)
        with suppress(ModelError):
            return self._forms[variate] is not None and self._places.numbers(path) == [place]
        return False

    def _tables(self) -> Iterator[dict[str, Any]]:
        order = ordered(self._paths)
        uses = Counter(x for each in order for x in each.arguments if isinstance(x, Variate))
        names, taken = self._default_names(), set[str]()
        repeats = Counter[str]()
        written: dict[Variate, Any] = {}  # as an argument of another
        depths: dict[Variate, int] = {}

        def spelt(x: Any) -> Any:
            if isinstance(x, list | tuple):
                return [spelt(each) for each in x]
            return written[x] if isinstance(x, Variate) else x.item() if hasattr(x, "item") else x

        for variate in order:
            form = {key: spelt(value) for key, value in (self._forms[variate] or {}).items()}
            paths = self._paths.get(variate, {})
            depth = 1 + max((depths.get(x, 0) for x in variate.arguments), default=0)
            if isinstance(variate, Operation) and not paths and uses[variate] == 1 and depth < _DEEPEST:
                written[variate], depths[variate] = form["value"], depth
                continue
            table: dict[str, Any] = {}
            label = variate.label if isinstance(variate, Source) else ""
            if label or uses[variate]:
                name = stem = label or "+".join(names.get(variate, ["value"]))[:_LONGEST_NAME]
                while name in taken:
                    repeats[stem] += 1
                    name = f"{stem} #{repeats[stem] + 1}"
                taken.add(name)
                written[variate] = table["name"] = name
            if paths:
                table["parameters"] = next(iter(paths)) if len(paths) == 1 else tuple(paths)
            if "error_factor" in form and self._is_about_usual(variate):
                del form["distribution"], form["mean"]
            yield table | form

    def _is_about_usual(self, deviate: Variate) -> bool:
        """Whether its mean goes without saying, as the value that the model has."""
        usual = {self._places.usual(place) for place in self._paths.get(deviate, {}).values()}
        return usual == {deviate.arguments[0]} and all(map(_is_finite, deviate.arguments))

    def _default_names(self) -> dict[Variate, dict[str, None]]:
        """The numbers that each source sets, or the parts, after which `propagate` calls it."""
        names = defaultdict[Variate, dict[str, None]](dict)
        for variate, paths in self._paths.items():
            for source in sources_of([variate]):
                own = list(paths) if source.dimensions == 1 else [path.rpartition(".")[0] for path in paths]
                names[source].update(dict.fromkeys(own))
        return names


def _is_finite(x: Any) -> bool:
    return isinstance(x, int | float) and not isinstance(x, bool) and math.isfinite(x)


def _form(variate: Variate) -> dict[str, Any] | None:
    """The keys that say what it is, with its arguments as they are; or None if no file has words for it."""
    arguments = variate.arguments
    if isinstance(variate, Operation):
        word = next(
            (word for word, known in functions().items() if known == (variate.function, len(arguments))), ""
        )
        has_joint = any(isinstance(each, JointNormal) for each in arguments)
        is_drawn = any(isinstance(each, Variate) for each in arguments)
        return {"value": [word, *arguments]} if word and is_drawn and has_joint == (word == "item") else None
    if isinstance(variate, Source):
        check_source(variate)
    if isinstance(variate, JointNormal):
        return {"distribution": "normal", "mean": variate.mean, "covariance": variate.covariance}
    if isinstance(variate, FromScipy):
        return _scipy_form(variate.distribution)
    if not isinstance(variate, Deviate):
        return None
    if variate.family is families.lognormal_by_factor:
        keys = dict(zip(FACTOR_KEYS, arguments, strict=True))
        if keys["level"] == USUAL_LEVEL:
            del keys["level"]
        is_negative = not isinstance(keys["mean"], Variate) and keys["mean"] < 0
        return None if is_negative else {"distribution": "lognormal", **keys}
    kind = next((kind for kind in FAMILY_KEYS if getattr(families, kind, None) is variate.family), None)
    if kind == "histogram":
        arguments = (arguments[0], *arguments[1::2]), arguments[2::2]
    return {"distribution": kind, **dict(zip(FAMILY_KEYS[kind], arguments, strict=True))} if kind else None


def _scipy_form(frozen: Any) -> dict[str, Any] | None:
    own = getattr(frozen, "dist", None)
    family, shapes = scipy_family(name := str(getattr(own, "name", "")))
    keys = dict(zip([*shapes, "loc", "scale"], frozen.args, strict=False)) | frozen.kwds
    numbers = {key: float(value) for key, value in keys.items()}
    is_plain = type(own) is type(family) and all(map(math.isfinite, numbers.values()))
    return {"distribution": SCIPY + name, **numbers} if is_plain else None
