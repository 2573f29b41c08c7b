"""Other libraries' distributions and fitted models as lifetimes.

Each library has a module with one function, `convert`. It is imported only when one of that library's
objects arrives, by which time the user has imported the library. `estimates` marks a fit's lifetime with its
covariance.
"""

from importlib import import_module
from numbers import Real

from fastrel._errors import ModelError
from fastrel.lifetimes.base import Lifetime

_LIBRARIES = ("scipy", "surpyval", "reliability", "lifelines")


def adapt(x: object) -> Lifetime:
    """The lifetime that the foreign object `x` describes."""
    kind = x if isinstance(x, type) else type(x)
    for base in kind.__mro__:
        library = base.__module__.partition(".")[0]
        if library in _LIBRARIES:
            lifetime: Lifetime = import_module(f"{__name__}.from_{library}").convert(x)
            return lifetime
    if kind is x and issubclass(kind, Lifetime):
        raise ModelError(f"{kind.__name__} needs its parameters: write {kind.__name__}(...)")
    if isinstance(x, Real):
        raise ModelError(
            f"the number {x} is not a lifetime: write Exponential(rate={x}) or Fixed(reliability={x})"
        )
    raise ModelError(
        f"{x!r:.60} is not a lifetime: give a fastrel law, group or system, a SciPy distribution, "
        "or a fitted model of surpyval, reliability or lifelines"
    )
