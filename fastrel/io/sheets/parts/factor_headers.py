"""What the header of an error-factor column says: of which number, at which percentile, about what."""

import re
import unicodedata
from typing import NamedTuple

from fastrel.io.error_factor import USUAL_LEVEL
from fastrel.io.sheets.parts.headers import read_header, read_upkeep_header

_FACTOR = re.compile(r"(?<![a-z])(?:(?:error|err\.?|uncertainty)[\s-]*factors?|e\.?f\.?)(?![a-z])", re.I)
_DEFINITION = re.compile(r"(?:/|\bover\b)\s*(?:median|p?50(?:\s?%|th)?)", re.I)  # as in 95th/median
_MEDIAN = re.compile(r"\b(?:about |around )?(?:the )?median\b", re.I)
_LEVEL = re.compile(
    r"""(?<![\w/^.,-])p?(?P<number>0[.,]\d+|\d\d(?:[.,]\d+)?)(?![\d^])
    (?:\s?%?\s*(?P<interval>(?:confidence\s)?interval|ci\b)
    |(?P<percentile>(?:\s?%|th)?\s*(?:percentile|quantile)|th\b)
    |\s?%)?""",
    re.I | re.VERBOSE,
)
_FILLER = re.compile(r"\b(?:of|for|on|at|the|log[\s-]?normal)\b|[][(){}:,=–—-]", re.I)
_PROBABILITY = re.compile(r"(?:(?:failure|demand) )?(?:probability|prob\.?)|pfd", re.I)
_LONGEST = 200  # characters; more is a sentence


class FactorHeader(NamedTuple):
    subject: str  # the words that say whose factor it is, if any
    word: str  # the parameter or the key of UPKEEP that they spell, if any
    is_upkeep: bool
    level: float | None  # None if it is in doubt
    is_median: bool


def read_factor_header(text: str) -> FactorHeader | None:
    text = unicodedata.normalize("NFKC", text).replace("_x000D_", " ").replace("_", " ")
    if text.startswith("#") or len(text) > _LONGEST or not _FACTOR.search(text):
        return None
    text, medians = _MEDIAN.subn(" ", _DEFINITION.sub(" ", _FACTOR.sub(" ", text)))
    stated = _LEVEL.search(text)
    subject = " ".join(_FILLER.sub(" ", _LEVEL.sub(" ", text, count=1)).split())
    upkeep, own = (
        read_upkeep_header("MTTR" if subject.casefold() == "repair" else subject),
        read_header(subject),
    )
    is_upkeep = upkeep.role == "upkeep" and upkeep.is_clear
    word = upkeep.word if is_upkeep else own.word if own.role == "parameter" and own.is_clear else ""
    if _PROBABILITY.fullmatch(subject):
        word = "unreliability"
    return FactorHeader(subject, word, is_upkeep, _level(stated) if stated else USUAL_LEVEL, medians > 0)


def _level(stated: re.Match[str]) -> float | None:
    """A bare 90% may be the percentile, or the interval that ends at the 95th."""
    number = float(stated["number"].replace(",", "."))
    percent = number * 100 if number < 1 else number
    if stated["interval"]:
        return (100 + percent) / 200
    return percent / 100 if stated["percentile"] or percent == 95 else None
