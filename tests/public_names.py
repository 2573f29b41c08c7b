"""The public surface: every name that help() must explain and the API page must list."""

import inspect
from typing import Any

import fastrel as fr
from fastrel.equivalence.surface import FactorSurface
from fastrel.uncertainty import Spread


def public_names() -> dict[str, Any]:
    """What fastrel and fastrel.plot export, and the classes of the objects that their calls return."""
    return {
        **{name: getattr(fr, name) for name in fr.__all__},
        **{f"plot.{name}": getattr(fr.plot, name) for name in fr.plot.__all__},
        "FactorSurface": FactorSurface,
        "Spread": Spread,
        "Integral": type(fr.Exponential(rate=1).mttf(full_output=True)),
    }


def members(cls: Any) -> dict[str, Any]:
    """The public methods and properties of a class, with those that it inherits from fastrel's classes."""
    bases = [base for base in getattr(cls, "__mro__", ()) if base.__module__.partition(".")[0] == "fastrel"]
    found = {name: member for base in reversed(bases) for name, member in vars(base).items()}
    return {
        name: getattr(cls, name)
        for name, member in found.items()
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property))
    }


def docstring(thing: Any) -> str:
    """A class needs one of its own. A method may inherit that of the method which it overrides."""
    return inspect.cleandoc(thing.__doc__ or "") if inspect.isclass(thing) else inspect.getdoc(thing) or ""


def signature(thing: Any) -> inspect.Signature | None:
    """Without `self`. A property has none, and nor has a class that leaves its making to Python."""
    if not inspect.isfunction(inspect.unwrap(thing.__init__ if inspect.isclass(thing) else thing)):
        return None
    whole = inspect.signature(thing)
    return whole.replace(parameters=[each for each in whole.parameters.values() if each.name != "self"])
