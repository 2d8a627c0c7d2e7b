"""Numbers typed as text, with either decimal mark."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from xladdin.inputs.cells.words import LONGEST_LABEL

_DRESSED = re.compile(
    r"(?P<sign>[-+]?) ?(?:[€$£]|EUR|USD|GBP)? ?(?P<late_sign>-?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>[eE][-+]?[0-9]{1,3})?"
    r" ?(?:(?P<percent>%)|[€$£]|EUR|USD|GBP)?(?P<last_sign>-?)"
)
_PLAIN_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


def _digits(mark: str, separators: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?P<s>[{separators}])\d{{3}}(?:(?P=s)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"(?:\d+|{thousands}{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+")


_DIGITS = {".": _digits(".", ",' "), ",": _digits(",", ".' ")}


class Numeral(NamedTuple):
    """What a text comes to under each decimal mark. None where that mark makes no sense of it."""

    with_point: float | None
    with_comma: float | None
    percent: bool


@lru_cache(maxsize=8192)
def numeral(text: str) -> Numeral | None:
    if len(text) > LONGEST_LABEL:
        return None
    text = text.translate(_PLAIN_SIGNS).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    found = _DRESSED.fullmatch(text)
    if not found or len(found["sign"] + found["late_sign"] + found["last_sign"]) > 1:
        return None
    point, comma = _reading(found, "."), _reading(found, ",")
    if point is None and comma is None:
        return None
    return Numeral(point, comma, bool(found["percent"]))


def _reading(found: re.Match[str], mark: str) -> float | None:
    if not _DIGITS[mark].fullmatch(found["digits"]):
        return None
    if found["exponent"] and re.search(rf"[^0-9{mark}]", found["digits"]):
        return None
    digits = re.sub(rf"[^0-9{mark}]", "", found["digits"]).replace(",", ".")
    sign = found["sign"] + found["late_sign"] + found["last_sign"]
    number = Decimal(sign + digits + (found["exponent"] or ""))
    return float(number.scaleb(-2) if found["percent"] else number)


def decimal_marks(values: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove: "0,5" proves a comma, and "1,500" nothing."""
    marks = set()
    for value in values:
        if isinstance(value, str) and (found := numeral(value)):
            if found.with_comma is None:
                marks.add(".")
            elif found.with_point is None:
                marks.add(",")
    return marks


def decimals(number: float) -> int:
    """How many decimal places it takes to write a number."""
    return max(0, -int(Decimal(repr(float(number))).normalize().as_tuple().exponent))
