"""Units of energy, money and time, as labels state them."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from xladdin.inputs.cells.numerals import numeral
from xladdin.inputs.cells.words import LONGEST_LABEL


class Measure(NamedTuple):
    """Ten to this power of the family's smallest unit."""

    name: str
    family: str
    power: int = 0

    def steps_to(self, other: "Measure") -> int | None:
        """The power of ten that turns a figure in this unit into one in the other, if any."""
        families = {self.family, other.family}
        alike = len(families) == 1 or families in ({"cents", "EUR"}, {"cents", "USD"})
        return self.power - other.power if alike else None


class Unit(NamedTuple):
    money: Measure | None = None
    energy: Measure | None = None
    time: str = ""
    """What it is per: "hour", "day", "week", "month" or "year"."""
    percent: bool = False
    whole: bool = False
    """True when the text is a unit and nothing else."""


def _family(family: str, **powers: int) -> dict[str, Measure]:
    return {name.casefold(): Measure(name, family, power) for name, power in powers.items()}


_ENERGY = {
    **_family("Wh", kWh=0, MWh=3, GWh=6, TWh=9),
    **_family("J", MJ=0, GJ=3, TJ=6, PJ=9),
    **_family("Btu", therms=0, MMBtu=1, Dth=1, kth=3, MDth=4, BBtu=4, MMDth=7, TBtu=7),
    **_family("cf", Mcf=0, MMcf=3, Bcf=6),
    **_family("m3", m3=0, Nm3=0, Sm3=0, bcm=9),
    **_family("mcm", mcm=0),  # A thousand cubic metres to some, and a million to others.
}
_ENERGY |= dict.fromkeys(("th", "thm", "therm"), _ENERGY["therms"])
_ENERGY |= dict.fromkeys(("dths", "dt", "dekatherm", "dekatherms"), _ENERGY["dth"])
_CURRENCIES = ("EUR", "USD", "GBP", "CHF", "CAD", "AUD", "PLN", "CZK", "HUF", "DKK")
_MONEY = {
    **{code.casefold(): Measure(code, code, 2) for code in _CURRENCIES},
    **dict.fromkeys(("p", "pence", "gbx"), Measure("pence", "GBP")),
    **dict.fromkeys(("ct", "cts", "cent", "cents", "¢"), Measure("cents", "cents")),
    **dict.fromkeys(("keur", "teur"), Measure("kEUR", "EUR", 5)),
    "meur": Measure("million EUR", "EUR", 8),
}
_MONEY |= dict.fromkeys(("euro", "euros", "€"), _MONEY["eur"])
_MONEY |= {"$": _MONEY["usd"], "£": _MONEY["gbp"]}
_MULTIPLES = {
    **dict.fromkeys(("k", "000", "000s", "1000", "thousand", "thousands", "tsd"), 3),
    **dict.fromkeys(("m", "mn", "mm", "mio", "mln", "million", "millions"), 6),
}
_TIMES = {
    **dict.fromkeys(("h", "hr", "hour", "std"), "hour"),
    **dict.fromkeys(("d", "day", "tag"), "day"),
    **{"week": "week", "month": "month", "mo": "month"},
    **dict.fromkeys(("a", "y", "yr", "year", "annum", "jahr"), "year"),
}
_RESPELT = [
    (re.compile(pattern, re.I), plain)
    for pattern, plain in (
        (r"\b(?-i:GBp)\b", "pence"),
        (r"(?:€|\beuro?) ?-?(?:ct|cents?|c)\b|\b(?:us)?c(?= ?/)", "ct"),
        (r"\bus ?\$", "$"),
        (r"\bc\$", "cad"),
        (r"\b1[,. ]000\b", "1000"),
        (r"\b([kmg]w)\b", r"\1h/h"),
        (r"\bp\. ?a\b\.?|\bpa$|\bannual(?:ly)?\b|\byearly\b", "/year"),
        (r"\bhourly\b", "/h"),
        (r"\bdaily\b", "/d"),
        (r"\bmonthly\b", "/month"),
        (r"per ?cent\b|\bpct\b", "%"),
        (r"\b(?:per|pro)\b", "/"),
        (r"% of (?:the )?(?:capacity|wgv|msq|agv|working gas(?: volume)?|mdiq|mdwq)", "%"),
    )
]
_FILLERS = {"in", "/", "%", "days", "date", "fraction"}
_FIGURE_AND_UNIT = re.compile(r"(?P<sign>[€$£]?)(?P<figure>[-+]?[\d.,' ]*\d) ?(?P<unit>\D.*)")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The first money, energy and time that a text names."""
    text = unicodedata.normalize("NFKC", text[:LONGEST_LABEL])
    for pattern, plain in _RESPELT:
        text = pattern.sub(plain, text)
    words = re.findall(r"[€$£¢%/]|[^\W_]+", text.casefold())
    times = (_TIMES.get(b) for a, b in pairwise(words) if a == "/")
    known = (_ENERGY, _MONEY, _MULTIPLES, _TIMES, _FILLERS)
    whole = bool(words) and all(any(word in group for group in known) for word in words)
    money, energy = (_first(words, names, whole) for names in (_MONEY, _ENERGY))
    return Unit(money, energy, next(filter(None, times), ""), "%" in words, whole)


def _first(words: list[str], names: dict[str, Measure], whole: bool) -> Measure | None:
    """With the multiple beside it, as in "1000 Dth" or "EUR m"."""
    at = next((at for at, word in enumerate(words) if word in names), None)
    if at is None:
        return None
    found = names[words[at]]
    beside = words[max(at - 1, 0) : at + 2] if whole else []
    if power := next((_MULTIPLES[word] for word in beside if word in _MULTIPLES), 0):
        name = f"{'thousand' if power == 3 else 'million'} {found.name}"
        return Measure(name, found.family, found.power + power)
    return found


def is_unit(text: str) -> bool:
    """Whether a text is nothing but a unit, such as "EUR/MWh"."""
    return parse_unit(text).whole and not re.fullmatch(r"[\d.,/ ]+|[akmy]", text, re.I)


def split_figure(value: object) -> tuple[object, str]:
    """Parts "60 GWh" into its figure and its unit. Any other cell is left whole."""
    if not isinstance(value, str) or len(value) > LONGEST_LABEL or numeral(value):
        return value, ""
    found = _FIGURE_AND_UNIT.fullmatch(value)
    text = found["sign"] + found["unit"] if found else ""
    unit = parse_unit(text)
    if not (found and unit.whole and (unit.energy or unit.percent)):
        return value, ""
    return found["figure"] + "%" * unit.percent, text
