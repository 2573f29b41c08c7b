"""`define_law`: a class of laws from a formula. The parser is in src_c/formula/."""

import copyreg
import inspect
import math
import re
import threading
import unicodedata
import weakref
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, cast

from fastrel._checks import number, suggestion
from fastrel._errors import ModelError
from fastrel._kernels import core
from fastrel.lifetimes.base import Lifetime
from fastrel.lifetimes.laws import Law, as_typed

ROLES = ("cdf", "survival", "cumulative_hazard", "hazard", "density")
_ALL_TIME = (0.0, math.inf)


class Definition(NamedTuple):
    """What `define_law` was given. `role` is the keyword of the formula, such as "cdf"."""

    role: str
    text: str
    support: tuple[float | str, float | str]
    name: str | None

    def keywords(self) -> dict[str, Any]:
        """The keywords that define it again, without the defaults."""
        support = {} if self.support == _ALL_TIME else {"support": self.support}
        return {self.role: self.text, **support, **({} if self.name is None else {"name": self.name})}

    def call(self) -> str:
        """The call that defines it again. An infinite end is given as text, since `inf` is not Python's."""
        shown = {key: repr(value) for key, value in self.keywords().items()}
        if "support" in shown:
            ends = (repr(_text(e)) if isinstance(e, str) or math.isinf(e) else _text(e) for e in self.support)
            shown["support"] = f"({', '.join(ends)})"
        return f"define_law({', '.join(f'{key}={value}' for key, value in shown.items())})"

    def title(self) -> str:
        """Its name, or else the start of its formula."""
        text = " ".join(self.text.split())
        return self.name or f"{self.role} {text if len(text) <= 80 else text[:77] + '...'}"


class _Defined(type):
    """The type of the classes that `define_law` makes. No module holds them, so they pickle by definition."""

    def __repr__(cls) -> str:
        return vars(cls)["_definition"].call() if "_definition" in vars(cls) else super().__repr__()


class FormulaLaw(Law, metaclass=_Defined):
    """The base of the classes that `define_law` makes."""

    _definition: ClassVar[Definition]
    _formula: ClassVar[core.Formula]

    def __init__(self, /, **parameters: float) -> None:
        try:
            given = self._checked(parameters)
            self._set(_handle=self._formula.law(list(given.values())), _given=given)
        except ModelError as error:
            raise ModelError(f"{self._definition.title()}: {error}") from None
        vars(self).update((name, value) for name, value in given.items() if not hasattr(Lifetime, name))

    @classmethod
    def _checked(cls, parameters: dict[str, Any]) -> dict[str, float]:
        """The parameters under their own names, in the formula's order."""
        named = {}
        for key, value in parameters.items():
            name = cls._formula.find(key)
            if name is None:
                has = f"it has {', '.join(cls._names) or 'none'}"
                raise ModelError(f"there is no parameter {key!r:.70}; {has}{cls._advice_on_unknown(key)}")
            if name in named:
                raise ModelError(f"{name} is given twice")
            named[name] = value
        given = {}
        for name in cls._names:
            if name not in named:
                raise ModelError(f"{name} is missing{cls._advice_on_missing(name)}")
            given[name] = number(name, named[name])
            if math.isinf(given[name]):
                raise ModelError(f"{name} must be finite, not {given[name]}")
        return given

    @classmethod
    def _advice_on_unknown(cls, key: str) -> str:
        if key == "t":
            return "; the time is given to a method, as in sf(t)"
        if joined := next((name for name in cls._names if name == f"{key.removesuffix('_')}t"), None):
            return f"; {joined} is read as one name, and a product needs a *"
        return suggestion(key, cls._names)

    @classmethod
    def _advice_on_missing(cls, name: str) -> str:
        text = cls._definition.text
        if name.casefold() in ("pi", "π"):
            advice = "the number, write pi"
        elif name == "e":
            advice = "the base of the natural logarithm, write exp(...)"
        else:
            return ""
        at = re.search(rf"\b{name}\b", text)
        return f"; if it is {advice}" + (f"\n{_pointing(text, at.start())}" if at else "")

    def __repr__(self) -> str:
        keywords = ", ".join(f"{name}={as_typed(value)}" for name, value in self._given.items())
        return f"{self._definition.call()}({keywords})"


# Equal definitions share a class, and that makes their laws equal.
_CLASSES: "weakref.WeakValueDictionary[Definition, type[FormulaLaw]]" = weakref.WeakValueDictionary()
_CLASSES_LOCK = threading.Lock()


def define_law(
    *,
    cdf: str | None = None,
    survival: str | None = None,
    cumulative_hazard: str | None = None,
    hazard: str | None = None,
    density: str | None = None,
    support: Sequence[float | str] = (0, math.inf),
    name: str | None = None,
) -> type[FormulaLaw]:
    """A class of laws from one formula in the time `t`, typed as a paper prints it.

    A formula has numbers, `pi`, `+ - * /`, `^` or `**`, brackets, and the functions exp, log, sqrt, expm1,
    log1p, abs, min, max, erf, erfc, gamma, the circular and hyperbolic ones, and SciPy's gammainc, gammaincc
    and betainc. Any other name is a parameter. The text is parsed, and never run as code.

    Parameters
    ----------
    cdf, survival, cumulative_hazard, hazard, density : str
        The formula of that function, in at most 4000 characters. Give exactly one.
    support : pair of float or str, default (0, inf)
        The times between which the formula holds, in the model's unit. Each is a number, or a formula of
        the parameters.
    name : str, optional
        What messages and reports call the law.

    Returns
    -------
    type
        A subclass of `Lifetime` that takes the parameters as keywords. One of Python's own keywords gains an
        underscore, so that `lambda` is `lambda_`.

    Raises
    ------
    ModelError
        For a mistake in the text, which is shown at its column. The class raises it for parameters at which
        the formula is no law.

    Examples
    --------
    >>> import fastrel as fr
    >>> Chen = fr.define_law(cumulative_hazard="lambda*(exp(t^beta) - 1)", name="Chen")
    >>> part = Chen(lambda_=0.1, beta=0.7)
    >>> round(part.sf(1), 4), round(part.mttf(), 4)
    (0.8421, 2.9013)
    >>> Pareto = fr.define_law(survival="(low/t)^alpha", support=("low", "inf"))
    >>> Pareto(low=100, alpha=2).sf([50, 200]).round(6).tolist()
    [1.0, 0.25]
    """
    texts = cdf, survival, cumulative_hazard, hazard, density
    given = {role: text for role, text in zip(ROLES, texts, strict=True) if text is not None}
    try:
        if len(given) != 1:
            raise ModelError(f"give exactly one of {', '.join(ROLES)}; got {' and '.join(given) or 'none'}")
        [(role, text)] = given.items()
        if not isinstance(text, str):
            raise ModelError(f"{role} must be a formula as text, such as '1 - exp(-t)', not {text!r:.60}")
        if name is not None and not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise ModelError(f"name must be one line of text, not {name!r:.60}")
        definition = Definition(role, str(text), _support(support), name and str(name))
        if known := _CLASSES.get(definition):
            return known
        made = _new_class(definition)
    except ModelError as error:
        raise ModelError(f"define_law: {error}") from None
    with _CLASSES_LOCK:
        return _CLASSES.setdefault(definition, made)


def _support(support: Any) -> tuple[float | str, float | str]:
    if not isinstance(support, tuple | list) or len(support) != 2:
        raise ModelError(f"support must be a pair such as (0, 'b'), not {support!r:.60}")
    start, end = _end("start", support[0]), _end("end", support[1])
    numbers = isinstance(start, float) and isinstance(end, float) and start >= end
    if numbers or start == math.inf or end == -math.inf:
        raise ModelError(
            f"the support must start before it ends, not at {_text(start):.60} and {_text(end):.60}"
        )
    return start, end


def _end(which: str, end: Any) -> float | str:
    if isinstance(end, str):
        return float(end) if end.strip() in ("inf", "+inf", "-inf") else str(end)
    return number(f"the support's {which}", end) + 0.0  # which turns -0.0 into 0.0


def _text(end: float | str) -> str:
    return end if isinstance(end, str) else as_typed(end)


def _parse(definition: Definition) -> core.Formula:
    start, end = map(_text, definition.support)
    texts = {definition.role: definition.text, "support's start": start, "support's end": end}
    try:
        for place, text in texts.items():
            if column := text.find("\0") + 1:  # C would stop there
                raise ModelError(
                    f"column {column} of the {place}: a formula cannot hold the character U+0000"
                )
        formula = core.Formula(definition.role, definition.text, start, end)
        for name in formula.parameters:  # C knows the letters that papers use, but not all of Unicode
            if not name.isidentifier() or not unicodedata.is_normalized("NFKC", name):
                raise ModelError(f"Python cannot take {name!r} as a keyword; name it with plainer letters")
    except ModelError as error:
        if at := re.match(r"column (\d+) of the (.+?): ", str(error)):
            raise ModelError(f"{error}\n{_pointing(texts[at[2]], int(at[1]) - 1)}") from None
        raise
    return formula


def _pointing(text: str, at: int) -> str:
    """The text around position `at` on one line, and a caret under that position."""
    before = ("..." if at > 50 else "") + text[max(at - 50, 0) : at]
    after = text[at : at + 30] + ("..." if len(text) > at + 30 else "")
    line = "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in before + after)
    width = sum(
        1 + (unicodedata.east_asian_width(c) in "WF") - bool(unicodedata.combining(c)) for c in before
    )
    return f"    {line}\n    {' ' * width}^"


def _new_class(definition: Definition) -> type[FormulaLaw]:
    formula = _parse(definition)
    slip = re.search(r"\b[xXTτ]\b", definition.text)
    if slip and not re.search(r"\bt\b", definition.text):
        raise ModelError(
            f"column {slip.start() + 1} of the {definition.role}: the formula has no t; if {slip[0]} is the "
            f"time, write t\n{_pointing(definition.text, slip.start())}"
        )
    keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in formula.parameters]
    start, end = map(_text, definition.support)
    body = {
        "__doc__": f"The law with the {definition.role} {definition.text}, for t from {start} to {end}.",
        "__module__": __name__,
        "__signature__": inspect.Signature(keywords),
        "_definition": definition,
        "_formula": formula,
        "_names": formula.parameters,
    }
    made = cast(type[FormulaLaw], _Defined(definition.name or "FormulaLaw", (FormulaLaw,), body))
    made.__qualname__ = f"FormulaLaw_{id(made):x}"
    return made


def __getattr__(name: str) -> type[FormulaLaw]:
    """A defined class by its qualified name: cloudpickle copies a class that it cannot find so."""
    for each in FormulaLaw.__subclasses__():
        if each.__qualname__ == name:
            return each
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _reduce(cls: _Defined) -> Any:
    if "_definition" in vars(cls):
        return _redefine, (vars(cls)["_definition"].keywords(),)
    return cls.__qualname__  # the base, or a user's subclass


def _redefine(keywords: dict[str, Any]) -> type[FormulaLaw]:
    """Stored pickles call this by its module and name."""
    return define_law(**keywords)


copyreg.pickle(_Defined, _reduce)
