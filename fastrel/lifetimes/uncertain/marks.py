"""The uncertainty of a model, kept as marks on the objects whose numbers it concerns.

A lifetime or a common-cause group has its usual values, and `_uncertain` says what a draw changes. So the
uncertainty goes wherever the object does: into a spare, a larger system or a pickle. It plays no part in
equality, nor in any result but those of `propagate`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from fastrel._errors import ModelError
from fastrel.lifetimes.uncertain.variates import Source, Variate, sources_of

T = TypeVar("T")


class Remade(NamedTuple):
    """A draw is `function` of the drawn `arguments` in order, which are variates or marked objects."""

    function: Callable[..., Any]
    arguments: Mapping[str, Any]  # by what tables call them


class Unknown(NamedTuple):
    """It is uncertain, but cannot be drawn. Only `propagate` complains."""

    reason: str


# Or the arguments that a draw replaces, each by a variate or by a tuple of variates and constants.
Marks = Mapping[str, Any] | Remade | Unknown
Key = int | str | None  # of an item in an argument
Found = tuple[tuple[str, Variate], ...]  # each after its path, such as ".life.rate"


def remade(x: T, changes: Mapping[str, Any]) -> T:
    """`x` with other arguments. Those that are variates become marks; its other marks stay."""
    old: Any = x
    marks = {name: value for name, value in changes.items() if _holds_variates(value)}
    plain = {name: value for name, value in changes.items() if name not in marks}
    if isinstance(old._uncertain, Mapping) and not getattr(old, "_takes_one", False):
        marks = {name: value for name, value in old._uncertain.items() if name not in changes} | marks
    new = old._remade(plain) if plain else old
    result: T = new._marked(marks or None) if marks or new._uncertain else new
    return result


def _holds_variates(value: object) -> bool:
    return any(isinstance(item, Variate) for _, item in _items(value))


def _items(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return enumerate(value)
    return value.items() if isinstance(value, dict) else [(None, value)]


def _mapped(value: Any, function: Callable[[Any], Any]) -> Any:
    if isinstance(value, dict):
        return dict(zip(value, map(function, value.values()), strict=True))
    return tuple(map(function, value)) if isinstance(value, tuple | list) else function(value)


def _can_hold(x: object) -> bool:
    return hasattr(x, "_uncertain") and not isinstance(x, type)


class Survey:
    """Finds the marks in lifetimes, groups and methods. It looks at each object once."""

    def __init__(self) -> None:
        self._holds: dict[int, tuple[object, bool]] = {}  # keeping an object keeps its id its own
        self._found: dict[int, Found] = {}
        self._plain: dict[int, Any] = {}

    def holds(self, x: Any) -> bool:
        """Whether `x` has marks, on itself or on anything inside it."""
        if id(x) not in self._holds:
            if not _can_hold(x):
                return False
            self._holds[id(x)] = x, x._uncertain is not None or bool(self.holders(x._arguments()))
        return self._holds[id(x)][1]

    def variates(self, x: Any, path: str = "") -> Found:
        """Those in `x`, with their paths from it. Its own `path` is for messages."""
        if isinstance(x, Variate):
            return (("", x),)
        if not self.holds(x):
            return ()
        if id(x) not in self._found:
            if isinstance(x._uncertain, Unknown):
                raise ModelError(f"{path.lstrip('.')}: {x._uncertain.reason}".removeprefix(": "))
            self._found[id(x)] = tuple(
                (step + rest, variate)
                for step, item in self.steps(x)
                for rest, variate in self.variates(item, path + step)
            )
        return self._found[id(x)]

    def steps(self, x: Any) -> Iterator[tuple[str, Any]]:
        """The variates and the holders of marks that are directly in `x`, each after its step of a path."""
        for name, value in _drawn_arguments(x).items():
            alike = isinstance(value, tuple) and len(value) > 1 and _can_hold(value[0])
            for key, item in _items(value[0] if alike and all(each is value[0] for each in value) else value):
                if isinstance(item, Variate) or self.holds(item):
                    yield x._step(name, key), item

    def alike(self, first: object, second: object) -> bool:
        """Whether two equal objects stay equal in every draw."""
        return first is second or self.variates(first) == self.variates(second)

    def without_marks(self, x: Any) -> Any:
        """`x` at its usual values, with nothing uncertain."""
        if self.holds(x) and id(x) not in self._plain:
            inner = self.holders(x._arguments())
            for name, value in inner.items():
                inner[name] = _mapped(value, self.without_marks)
            self._plain[id(x)] = x._remade(inner) if inner else x._marked(None)
        return self._plain.get(id(x), x)

    def holders(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Those of some arguments in which there are marks."""
        found = {}
        for name, value in arguments.items():  # with no frames of comprehensions, as lifetimes nest 200 deep
            for _, item in _items(value):
                if self.holds(item):
                    found[name] = value
        return found


def _drawn_arguments(x: Any) -> Mapping[str, Any]:
    marks = x._uncertain
    if isinstance(marks, Remade):
        return marks.arguments
    arguments: dict[str, Any] = x._arguments()
    return {**arguments, **marks} if isinstance(marks, Mapping) else arguments


def step(name: str, key: Key) -> str:
    """The usual way to write an argument, or an item of it, in a path."""
    return f".{name}" if key is None else f".{name}.{key}" if isinstance(key, str) else f".{name}[{key}]"


class BadDraw(ModelError):
    """The numbers of a draw make no model. `holder` is the innermost object that they spoil."""

    holder: object


class Draw:
    """Gives objects as they are in one draw. What was one object stays one, and what is certain stays."""

    def __init__(self, survey: Survey, value_of: Callable[[Variate], float]) -> None:
        self._survey, self._value_of = survey, value_of
        self._made: dict[int, Any] = {}

    def __call__(self, x: Any) -> Any:
        if isinstance(x, Variate):
            return self._value_of(x)
        if id(x) not in self._made:
            if not self._survey.holds(x):
                return x
            self._made[id(x)] = self._make(x)
        return self._made[id(x)]

    def _make(self, x: Any) -> Any:
        marks = x._uncertain
        if isinstance(marks, Remade):
            drawn = dict(marks.arguments)
        else:
            drawn = dict(self._survey.holders(x._arguments()), **marks or {})
        for name, value in drawn.items():
            drawn[name] = _mapped(value, self)
        try:
            return marks.function(*drawn.values()) if isinstance(marks, Remade) else x._remade(drawn)
        except ModelError as error:
            bad = BadDraw(str(error))
            bad.holder = x
            raise bad from None


def names_of_sources(found: Iterable[tuple[str, Variate]]) -> dict[Source, str]:
    """One that has no label is called after the numbers that it sets, or a fit after their parts."""
    names = defaultdict[Source, dict[str, None]](dict)
    for path, variate in found:
        for source in sources_of([variate]):
            own = path if source.dimensions == 1 else path.rpartition(".")[0]
            names[source][source.label or own] = None
    return {source: "+".join(own) for source, own in names.items()}


def origins(variates: Found) -> str:
    """Where some numbers are drawn from, for a message."""
    sources = sources_of(variate for _, variate in variates)
    named = [f"{source.label} ~ {source}" if source.label else str(source) for source in sources[:4]]
    return " and ".join(named) + " and others" * (len(sources) > 4)
