"""The value of --time. Commas part several times, but people also write them inside a number."""

import argparse
import math
import re
from itertools import pairwise

from fastrel._errors import warn
from fastrel._units import HOURS_IN

_GROUPED = re.compile(r"(?<![^,])[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?(?![^,])")
_PADDED = re.compile(r",\s*0\d")  # 000 or 050 is no way to write a time


def add_times_argument(parser: argparse.ArgumentParser, tables: str) -> None:
    purpose = f"the time for {tables}, or several with commas between; inf is the long run"
    parser.add_argument("--time", action="extend", type=parse_times, metavar="T", help=purpose)


def parse_times(text: str) -> list[float]:
    try:
        times = [float(word) for word in text.split(",")]
    except ValueError:
        times = [math.nan]
    if not all(time >= 0 for time in times):
        raise argparse.ArgumentTypeError(f"a time must be a number that is not negative, not {text!r}")
    if meant := _probably_meant(text.strip(), times):
        listed = ", ".join(f"{time:.15g}" for time in times)
        warn(
            f"--time {text} is taken as the {len(times)} times {listed}; if you meant {meant}, write "
            f'--time {meant}, and if not, --time "{listed}"'
        )
    return times


def _probably_meant(text: str, times: list[float]) -> str:
    """`text` as it should be written, if a comma seems to lie inside a number; otherwise nothing."""
    is_padded = bool(_PADDED.search(text))
    if is_padded:
        text = text.replace(" ", "")
    if is_padded or _GROUPED.fullmatch(text) or any(a >= b for a, b in pairwise(times)):
        meant = _GROUPED.sub(lambda found: found[0].replace(",", "" if _is_one(found[0]) else ","), text)
        if meant != text:
            return meant
    if decimal := re.fullmatch(r"(\d+),(\d+)", text):
        whole, fraction = decimal.groups()
        is_fraction = times[0] == 0 and len(fraction) <= 2 and not fraction.endswith("0")
        if is_padded or is_fraction or (fraction == "5" and times[0] > 5):  # nobody lists 12 before 5
            return f"{whole}.{fraction}"
    return re.sub(r",(?=0\d)", "", text) if is_padded else ""


def _is_one(grouped: str) -> bool:
    """Whether digits in groups of three are likelier one number than a list such as 100,200 or 24,168."""
    first, second, *_ = map(float, grouped.split(","))
    if _PADDED.search(grouped) or float(grouped.replace(",", "")) % HOURS_IN["years"] == 0:
        return True
    is_round = first % 5 == 0 or first % 12 == 0
    return first < 100 and not (is_round and second <= 10 * first)
