"""Matching what people type to what they mean, where that leaves no doubt."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from keyword import iskeyword

from fastrel.display.text import GREEK

# `Total pressure sensor` and `flow_total` are not among these: they may well be parts.
_TOTAL = re.compile(
    r"""\W*(?:sub\W?totals?\b.*
    |(?:.{0,80}\s)?totals?(?:\s*[(:].*|\s(?:for|of|all)\s.*|\W*)
    |(?:sum|summe|gesamt|σ|∑)\W*)""",
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_SPELLED_OUT = str.maketrans(GREEK)


def fold(word: str) -> str:
    """A header or keyword without regard to letter case, or to spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word).strip().casefold())


def find_keyword(word: str, keywords: Iterable[str]) -> str | None:
    """The keyword that `word` spells: `Log Normal` is `lognormal`, and `LogLogistic` is `log_logistic`."""
    letters = _letters(word)
    return next((keyword for keyword in keywords if keyword.replace("_", "") == letters), None)


def find_name(word: str, names: Collection[str]) -> str | None:
    """The same for names that users chose, of which several may be spelt alike."""
    found = [word] if word in names else [name for name in names if _letters(name) == _letters(word)]
    return found[0] if len(found) == 1 else None


def _letters(word: str) -> str:
    return fold(word).replace("_", "")


def as_written(parameter: str) -> str:
    """A parameter as its formula has it: `lambda`, which Python calls `lambda_`."""
    plain = parameter.removesuffix("_")
    return plain if iskeyword(plain) else parameter


def _parameter_keys(word: str) -> tuple[str, ...]:
    """Ever looser forms of a parameter: `lambda` is `lambda_`, then also `λ`, and at last `Lambda`."""
    plain = unicodedata.normalize("NFKC", word).strip().removesuffix("_")
    return word, plain, plain.translate(_SPELLED_OUT), fold(plain), fold(plain.translate(_SPELLED_OUT))


def nearest_spellings(word: str, names: Collection[str], any_case: bool) -> list[str]:
    """Those of `names` that spell the parameter `word`, and most exactly: a law may have both a and A."""
    for level, key in enumerate(_parameter_keys(word)[: None if any_case else 3]):
        if found := [name for name in names if _parameter_keys(name)[level] == key]:
            return found
    return []


def find_parameter(word: str, names: Collection[str], any_case: bool = False) -> str | None:
    """The one of `names` that `word` spells, if there is no doubt."""
    found = [word] if word in names else nearest_spellings(word, names, any_case)
    return found[0] if len(found) == 1 else None


class Spellings:
    """A model's component names, found as a sheet may give them: with other spaces, or é in two pieces."""

    def __init__(self, names: Iterable[str], any_case: bool = False) -> None:
        self._any_case = any_case
        self._exact = dict.fromkeys(names)
        self._loose: dict[str, str | None] = {}  # None where two names would match
        for name in self._exact:
            key = self._key(name)
            self._loose[key] = None if key in self._loose else name

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._loose.get(self._key(text))

    def _key(self, text: str) -> str:
        key = " ".join(unicodedata.normalize("NFC", text).split())
        return key.casefold() if self._any_case else key


def first_mentioned(words: Iterable[str], message: str) -> str | None:
    """The first of `words` to occur in an error message: the argument that the error is about."""
    wanted = set(words)
    return next((word for word in re.findall(r"\w+", message) if word in wanted), None)


def is_total(cell: object) -> bool:
    """Whether `cell` labels a row that adds up others: `Total:`, `Board total`, `Subtotal, power`."""
    return isinstance(cell, str) and _TOTAL.fullmatch(unicodedata.normalize("NFKC", cell)) is not None
