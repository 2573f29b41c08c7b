"""What the text of one header says: what the column holds, and in which unit."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fastrel._units import UNITS
from fastrel.io.sheets.parts.words import HEADERS, NAMES, NOT_QUANTITIES, REFUSED, SOURCES, UPKEEP
from fastrel.lifetimes import KINDS, Law

LAW_CLASSES = {kind: cls for kind, cls in KINDS.items() if issubclass(cls, Law)}

_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "η": "eta", "θ": "theta"}
_GREEK |= {"λ": "lambda", "μ": "mu", "π": "pi", "σ": "sigma"}
_MARKS = str.maketrans(
    {letter: f" {name} " for letter, name in _GREEK.items()}
    | {"/": " per ", "\u2044": " per ", "\u2212": "-", "×": " x ", "·": " x ", "*": " x ", "[": "(", "{": "("}
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_TOKEN = re.compile(
    r"""10\s?\^\s?\(?[+-]?\d{1,3}|(?<!\d)10-\d(?!\d)|(?<![^\W\d_])\d*e[+-]?\d{1,3}(?!\d)  # 10^6, 10-6, 1e-6
    |(?<=[a-z)])\s?\^?\(?-1(?!\d)                                     # the -1 of h-1
    |\d+(?:[ ,.]000)*|[^\W\d_]+|[(%]""",
    re.VERBOSE,
)
_LONGEST = 200  # characters; more is a sentence


def _tokens(text: str) -> list[str]:
    text = _SUPERSCRIPT.sub(lambda power: "^" + power[0], text.replace("_x000D_", " "))
    text = re.sub(
        r"^[Σ∑]\s?(?=FIT|FPMH|λ)", "total ", re.sub(r"(?i)^annual(i[sz]ed)? (.*)", r"\2 per year", text)
    )
    text = unicodedata.normalize("NFKC", text).casefold().translate(_MARKS).replace(" x  x ", "^")
    return ["^-1" if re.fullmatch(r"\W+1", token) else token for token in _TOKEN.findall(text)]


def _key(text: str) -> str:
    return "".join(_tokens(text))


class Unit(NamedTuple):
    """A rate is in failures per 10**power of `base`, and a time is in 10**power of it."""

    base: str
    power: int = 0
    is_rate: bool = False  # it was written as a rate, such as 1/h; plain hours suit a rate and a time alike


_NAMED_UNITS = {"fit": 9, "fits": 9, "fpbh": 9, "fpmh": 6, "pmh": 6, "fph": 0}
_POWERS = {"thousand": 3, "thousands": 3, "k": 3, "million": 6, "millions": 6, "m": 6, "mio": 6, "billion": 9}
_FAILURES = {"failures", "failure", "fails", "fail", "faults", "f"}
_UNIT_FILLERS = _FAILURES | {"(", "in", "of", "x", "time", "times", "operating", "op", "flight", "ln", "log"}
# Outside brackets these are more often something else: MTBF min, λD, λS.
_BRIEF = {"s", "d", "a", "min", "mo", "mi", "rev", "start"}


def _power_of_ten(token: str) -> int | None:
    if found := re.fullmatch(r"10(?:\s?\^\s?\(?|(?=-))(.+)|1?e([+-]?\d+)", token):
        return int(found[1] or found[2])
    digits = re.sub("[ ,.]", "", token)
    return len(digits) - 1 if re.fullmatch("10*", digits) else _POWERS.get(token)


def _unit(tokens: Sequence[str], for_rate: bool = False) -> Unit | None:
    words = [token for token in tokens if token not in _UNIT_FILLERS]
    if words[:2] == ["%", "per"] and for_rate and (unit := _unit(words[1:], for_rate)):
        return unit._replace(power=unit.power + 2)
    named = [Unit("hours", _NAMED_UNITS[word], True) for word in words if word in _NAMED_UNITS]
    if named:  # it may be spelled out as well: FIT (failures per 10^9 h)
        rest = [word for word in words if word not in _NAMED_UNITS]
        return named[0] if len(set(named)) == 1 and (not rest or _unit(rest) == named[0]) else None
    is_rate = "per" in words or "^-1" in words
    words = [word for word in words if word not in ("per", "^-1", "1")]
    if words and (joined := re.fullmatch("([km])(h|hrs?|hours|cycles|km)", words[-1])):
        words[-1:] = joined.groups()
    powers = [_power_of_ten(word) for word in words[:-1]] or [0]
    if not words or words[-1] not in UNITS or len(powers) > 1 or powers[0] is None:
        return None
    if words[-1] in _BRIEF and not is_rate and (for_rate or "(" not in tokens):
        return None
    # Rates are small, so 10^-6/h, per 10^6 h and the misprints between them can only mean one thing.
    if is_rate or for_rate:
        return Unit(UNITS[words[-1]], abs(powers[0]), is_rate)
    return Unit(UNITS[words[-1]], powers[0]) if powers[0] >= 0 else None


@lru_cache(maxsize=1024)
def read_unit(text: str) -> Unit | None:
    """The unit in a cell of its own, such as `FIT`, `years` or `per 10^6 h`."""
    return _unit(["(", *_tokens(text)]) if len(text) <= _LONGEST else None


class Header(NamedTuple):
    role: str = ""  # a key of HEADERS, "parameter", "upkeep", "uncertainty", "refused", or "" if unknown
    word: str = ""  # the parameter, or the kind of refusal; of a unit column, the parameter that it is for
    unit: Unit | None = None
    is_total: bool = False  # the rate of all the parts in its row
    law: str = ""  # the law that the header names, as Weibull shape does
    is_clear: bool = True  # if not, it only resembles a header of its kind
    owner: str = ""  # "part" or "mode", if it says whose rate it is


_WHOLE = {_key(words): role for role in (*NAMES, "law", "mode") for words in HEADERS[role]}
_LABELS = {"(", "name", "no", "nr", "number", "id", "code", "type", "s"}  # as in Tag No. and Designator(s)
_UNIT_HEADERS = {_key(words) + ending for words in HEADERS["unit"] for ending in ("", "s")}
_REFUSED = {_key(words): kind for kind, listed in REFUSED.items() for words in listed}

_PLAIN = ("rate", "mean", "shape", "scale", "location")  # these say what a letter beside them stands for
_PHRASES = (
    {
        _key(words): word
        for word in (*_PLAIN, "mu", "sigma", "quantity")
        for words in HEADERS[word]
        if not words.startswith("#")
    }
    | {_key(name): name for law in LAW_CLASSES.values() for name in law._names if name != "failure_rate"}
    | {"eta": "eta", "lambda": "lambda", "fits": "rate", "failurerates": "rate"}
    | dict.fromkeys(("total", "line", "extended", "ext", "sum"), "total")
    | {"weibull": "weibull", "lognormal": "lognormal", "exponential": "exponential"}
    | {"unit": "unit", "units": "unit", "uom": "unit"}
    | dict.fromkeys(("parameter", "parameters", "param", "value", "predicted", "estimated", "constant"), "")
    | dict.fromkeys(("each", "ea", "p", "bom"), "")
    | dict.fromkeys(("part", "parts", "item", "items", "component", "components"), "part")
    | dict.fromkeys(("mode", "failuremode"), "mode")
    | dict.fromkeys(("perunit", "perpart", "perpiece", "peritem", "percomponent", "perdevice"), "")
)
_AFTER_QUANTITY = {"(", "per", "board", "assy", "assembly", "system", "used", "installed", "fitted", "n"}
_HASH_FOR_NUMBER = re.compile(r"#\s*(?:of\b\s*|(?=(?:parts|used)\b))", re.IGNORECASE)
_NOT_QUANTITIES = {word.casefold() + ending for word in NOT_QUANTITIES for ending in ("", "s")}
# A source, or conditions such as `@ 55°C` and `60% CL`.
_QUALIFIER = re.compile(
    rf"(?<![a-z])(?:{'|'.join(SOURCES)})(?![a-z])|(?:@|\bat\b)?\s*\d+\s*°?\s?C\b|\d+\s?%\s?U?CL\b",
    re.IGNORECASE,
)
_MOST_WORDS = 4  # in a phrase
_UPKEEP = {_key(words): word for word, listed in UPKEEP.items() for words in listed}
_VAGUE = {"interval", "coverage", "ti", "t1", "dc"}  # among other words, these mean something else
_TELLING = {phrase: word for phrase, word in _UPKEEP.items() if phrase not in _VAGUE}


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    if found := _HASH_FOR_NUMBER.match(text):
        text = "Number of " + text[found.end() :]
    if text.startswith("#") or len(text) > _LONGEST or not (tokens := _tokens(text)):
        return Header()
    if "".join(tokens) in _UNIT_HEADERS:
        return Header("unit")
    for end in range(len(tokens), 0, -1):
        if role := _WHOLE.get("".join(tokens[:end])) or _WHOLE.get("".join(tokens[:end]).removesuffix("s")):
            return Header(role, "".join(tokens[:end]))
        if tokens[end - 1] not in _LABELS:
            break
    header = _measure(tokens)
    if header.role and header.is_clear:
        return header
    return _refusal(tokens) or header


def _phrases(tokens: list[str], known: dict[str, str] = _PHRASES) -> tuple[list[str], list[str]]:
    """What the known phrases among `tokens` mean, and the tokens that are left."""
    found: list[str] = []
    rest = []
    start = 0
    while start < len(tokens):
        for end in range(min(start + _MOST_WORDS, len(tokens)), start, -1):
            phrase = "".join(tokens[start:end])
            # A Latin letter is a parameter only as a first word of its own: not in MTBF (a), nor in B10.
            is_first = start == 0 and not "".join(tokens[1:2]).isdigit()
            if phrase in known and (len(known[phrase]) != 1 or is_first):
                found.append(known[phrase])
                rest += [phrase] * (phrase in _NAMED_UNITS)
                break
        else:
            rest.append(tokens[start])
            end = start + 1
        start = end
    return found, rest


def _measure(tokens: list[str]) -> Header:
    """A header of a parameter or of a quantity, or of the unit of a parameter."""
    found, rest = _phrases(tokens)
    words = set(found) - {"", "total", "quantity", "unit", "part", "mode", *LAW_CLASSES.keys() - {"gamma"}}
    if not words and "per" in rest and _FAILURES.intersection(rest):  # failures per year
        words = {"rate"}
    if not words:
        if "quantity" not in found or _NOT_QUANTITIES.intersection(rest):
            return Header()
        return Header("quantity", is_clear=_AFTER_QUANTITY.issuperset(rest) and "mode" not in found)
    if words == {"rate", "mean"} and "mean" in tokens and "life" not in tokens:  # Mean failure rate
        words = {"rate"}
    plain = words.intersection(_PLAIN)
    meant = (plain if len(words) - len(plain) == 1 else None) or words
    word = min(meant).replace("lambda", "rate")
    is_total = "total" in found or "quantity" in found or "n" in rest
    rest = [token for token in rest if token != "n"]
    unit = _unit(rest, for_rate=word.endswith("rate"))
    is_clear = len(meant) == 1 and (word == "rate" or not is_total) and words != {"rate", "mu"}  # as in μ/h
    is_clear &= bool(unit) or {"(", "x", "of"}.issuperset(rest)
    if is_clear and tokens[-1] in ("unit", "units", "uom") and tokens[-2] != "per" and not unit:
        return Header("unit", word)
    laws = [law for law in ("weibull", "lognormal", "exponential") if law in found]
    law = "weibull" if words in ({"beta", "shape"}, {"eta", "scale"}) else "".join(laws[:1])
    owner = "mode" if "mode" in found else "part" * ("part" in found)
    return Header("parameter", word, unit if is_clear else None, is_total, law, is_clear, owner)


def read_upkeep_header(text: str) -> Header:
    """A header of a repair or a test, or of the unit of one. Its word is a key of UPKEEP."""
    tokens = [] if text.startswith("#") or len(text) > _LONGEST else _tokens(text)
    found, rest = _phrases(tokens, _UPKEEP)
    if not found:
        return Header()
    word, rest = found[0], [token for token in rest if token not in ("mu", "mean", "average", "avg")]
    if rest in (["unit"], ["units"], ["uom"]):
        return Header("unit", word)
    is_share = word in ("coverage", "diagnostic")
    rest = list(dict.fromkeys(rest))  # a row of units may repeat that of the header
    unit = None if is_share else _unit(rest, for_rate=word == "repair_rate")
    if len(set(found)) == 1 and (unit or {"(", "%" if is_share else "("}.issuperset(rest)):
        return Header("upkeep", word, unit)
    is_telling = rest[:1] == ["("] or _phrases(tokens, _TELLING)[0]
    return Header("upkeep", word, is_clear=False) if is_telling and word != "diagnostic" else Header()


def read_qualified(text: str) -> Header | None:
    """The rate or the mean in a header such as `Vendor MTBF` or `FIT @ 55°C`."""
    header = read_header(_QUALIFIER.sub(" ", text[:_LONGEST]).strip())
    return (
        header if header.role == "parameter" and header.is_clear and header.word in ("rate", "mean") else None
    )


def _refusal(tokens: list[str]) -> Header | None:
    """One word must be the whole header, or `Quality level` would pass for `Level`. So must πQ."""
    words = [token for token in tokens if token != "("]
    spans = [(start, end) for start in range(len(words)) for end in range(start + 2, len(words) + 1)]
    phrases = ["".join(words[start:end]) for start, end in spans if end - start <= _MOST_WORDS]
    if words[1:] in ([], ["%"]) or _unit(tokens[1:]) or words[0] == "pi":
        phrases += [re.sub("^pi[a-z]$", "pi", word) for word in words[:1]]
    return next((Header("refused", _REFUSED[phrase]) for phrase in phrases if phrase in _REFUSED), None)


def read_misspelt(text: str) -> Header:
    """The header that an unknown one resembles. A slip must not let its column pass for a note."""
    letters = "" if text.startswith("#") else _key(text[:_LONGEST]).partition("(")[0]
    for phrase in difflib.get_close_matches(letters, _PHRASES, cutoff=0.75):
        header = _measure([phrase])
        # Short words resemble too many others: shift and shaft, count and mount.
        if header.role in ("parameter", "quantity") and (len(phrase) > 6 or phrase == header.word):
            return header._replace(unit=None, is_clear=False)
    return Header()
