"""Checks of single arguments. Each returns the value in plain form or raises a ModelError that names it."""

import operator
from collections.abc import Iterable
from typing import Any

from fastrel._errors import ModelError


def number(name: str, value: Any) -> float:
    """`value` as a float that is not NaN. Text and truth values are refused."""
    result = value if type(value) is float else _converted(name, value)
    if result != result:
        raise ModelError(f"{name} must be a number, not NaN")
    return result


def _converted(name: str, value: Any) -> float:
    if value is None:
        raise ModelError(f"{name} is missing")
    try:
        numpy_kind = getattr(getattr(value, "dtype", None), "kind", "f")
        if isinstance(value, (str, bytes, bool)) or numpy_kind not in "fiu" or getattr(value, "shape", None):
            raise TypeError
        return float(value)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be a number, not {value!r:.60}") from None
    except OverflowError:
        raise ModelError(f"{name} is too large for a floating-point number") from None


def whole(name: str, value: Any, low: int, high: int) -> int:
    """`value` as an integer from `low` to `high`."""
    try:
        if isinstance(value, bool):
            raise TypeError
        count = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise ModelError(f"{name} must be a whole number, not {value!r:.60}") from None
    if not low <= count <= high:
        shown = count if count.bit_length() < 64 else "a number of that size"
        bound = f"at least {low}" if count < low else f"at most {high} (the limit)"
        raise ModelError(f"{name} must be {bound}, not {shown}")
    return count


def level(value: Any) -> float:
    """`value` as a survival level, strictly between 0 and 1."""
    survival = number("level", value)
    if not 0 < survival < 1:
        raise ModelError(f"level must lie strictly between 0 and 1, not {survival!r}")
    return survival


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message that offers the choice nearest to `word`, or nothing if none is near."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
