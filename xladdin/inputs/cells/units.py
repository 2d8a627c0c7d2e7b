"""Units of energy, money and time, as labels state them. No word of a unit's text is dropped."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from xladdin.inputs.cells.numerals import numeral
from xladdin.inputs.cells.words import LONGEST_LABEL, key

_SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "cents"),
    "cents": ("EUR", "USD"),
    "kr": ("DKK", "NOK", "SEK"),
}


class Measure(NamedTuple):
    """Ten to this power of the family's smallest unit."""

    name: str
    family: str
    power: int = 0

    def steps_to(self, other: "Measure") -> int | None:
        """The power of ten that turns a figure in this unit into one in the other, if any."""
        a, b = self.family, other.family
        alike = a == b or a in _SHARED_SIGNS.get(b, ()) or b in _SHARED_SIGNS.get(a, ())
        return self.power - other.power if alike else None


class Unit(NamedTuple):
    money: Measure | None = None
    energy: Measure | None = None
    time: str = ""
    """What it is per, such as "hour" or "year"."""
    percent: bool = False
    each: bool = False
    """True for "per unit"."""
    odd: str = ""
    """A word that is surely part of a unit, and cannot be applied: the "000s" of no energy."""
    rest: tuple[str, ...] = ()
    """The words that are neither understood nor known to be harmless."""
    whole: bool = False
    """True when the text is a known unit and nothing else."""

    @property
    def says_something(self) -> bool:
        return any(self[:6])

    def over(self, other: "Unit") -> "Unit":
        """With what it leaves unsaid taken from the other. "€1.2" under "EUR m" is in millions."""
        a, b = self.money, other.money
        sign_only = a and b and not self.energy and (b.steps_to(a) or 0) > 0 and a.power == 2
        return self._replace(
            money=b if sign_only else a or b,
            energy=self.energy or other.energy,
            time=self.time or other.time,
            each=self.each or other.each,
            odd=self.odd or other.odd,
        )


def _family(family: str, **powers: int) -> dict[str, Measure]:
    return {name.casefold(): Measure(name, family, power) for name, power in powers.items()}


def _by_word(**meanings: str) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_ENERGY = {
    **_family("Wh", Wh=-3, kWh=0, MWh=3, GWh=6, TWh=9),
    **_family("J", MJ=0, GJ=3, TJ=6, PJ=9),
    **_family("Btu", Btu=-5, therms=0, MMBtu=1, Dth=1, kth=3, MDth=4, BBtu=4, MMDth=7, TBtu=7),
    **_family("cf", cf=-3, Mcf=0, MMcf=3, Bcf=6),
    **_family("m3", m3=0, Nm3=0, Sm3=0, bcm=9),
    **_family("mcm", mcm=0),  # A thousand cubic metres to some, and a million to others.
}
_ENERGY |= dict.fromkeys(("th", "thm", "therm"), _ENERGY["therms"])
_ENERGY |= {f"{word}s": measure for word, measure in _ENERGY.items()}
_CURRENCIES = ("EUR", "USD", "GBP", "CHF", "CAD", "AUD", "PLN", "CZK", "HUF", "DKK")
_MONEY = {
    **{code.casefold(): Measure(code, code, 2) for code in _CURRENCIES},
    **dict.fromkeys(("p", "pence", "gbx"), Measure("pence", "GBP")),
    **dict.fromkeys(("ct", "cts", "cent", "cents", "¢"), Measure("cents", "cents")),
    **dict.fromkeys(("keur", "teur"), Measure("kEUR", "EUR", 5)),
    "meur": Measure("million EUR", "EUR", 8),
    **dict.fromkeys(("$", "dollar", "dollars"), Measure("USD", "$", 2)),
}
_MONEY |= {
    word: _MONEY[code]
    for word, code in _by_word(eur="euro euros €", gbp="£ pounds", pln="zł", czk="kč").items()
}
_MULTIPLES = {
    **dict.fromkeys(("k", "000", "000s", "1000", "1000s", "thousand", "thousands", "tsd"), 3),
    **dict.fromkeys(("m", "mn", "mm", "mio", "mln", "million", "millions"), 6),
    **dict.fromkeys(("bn", "billion", "mrd"), 9),
}
_TIMES = _by_word(
    second="sec second",
    minute="minute",
    hour="h hr hrs hour hours std stunde uur heure ora hora",
    day="d day tag gastag dag j jour giorno dia día",
    week="week wk woche",
    month="month mo mth monat",
    quarter="quarter",
    year="a y yr year annum jahr an",
)
_SHORT_TIMES = ("h", "hr", "hour", "d", "day")
"""Those that follow an energy with no stroke between, as in "Dth day"."""
_RESPELT = [
    (re.compile(pattern, re.I), plain)
    for pattern, plain in (
        (r"\b(?-i:GBp)\b", "pence"),
        (r"(?:€|\beuro?) ?-?(?:ct|cents?|c)\b|\b(?:us)?c(?= ?/)", "ct"),
        (r"\bus ?(?:\$|dollars?)", "usd"),
        (r"\bc\$", "cad"),
        (r"(?<![\d.,])1[,. ]000[,. ]000\b|\b10\^6|\b1?e6", " million "),
        (r"(?<![\d.,])1[,. ]?000(?![\d.,]|s\b)|\b10\^3|\b1?e3", " 1000 "),
        (r"\b(?:(k)ilo|(m)ega|(g)iga|(t)era)[- ]?(?:(w)att|(j)oule)s?", r"\1\2\3\4\5\6"),
        (r"\b([kmgt])w[- ]?(?:h|hrs?|hours?|stunden?)(?:[ _(]?th)?\b", r"\1Wh"),
        (r"\b([kmgt])w(?:[ _]?th)?\b", r"\1Wh/h"),
        (r"\b(m{0,2})(?:dt|de[ck]a[- ]?therm)s?\b", r"\1Dth"),
        (r"scf|\bcubic f[eo]+t", "cf"),
        (r"\bcubic met(?:er|re)s?|\bm\^3", "m3"),
        (r"(wh|dth|btu|cf|cm|[gt]j)(?: p[./]?|p?)([hd])\b", r"\1/\2"),
        (r"\b([hd])\^?[-\u2212]1\b", r"/\1"),
        (r"\b(?:24 ?h(?:ours|rs)?|gas ?day)\b", "day"),
        (r"\b(?:gas|storage|contract) year\b", "year"),
        (r"\bhalf[- ]?li[fv]es?\b", "halflife"),
        (r"\b(?:year )?20\d\d(?:/(?:20)?\d\d)?\b", "dated"),
        (r"\bp\. ?a\b\.?|\bpa$|\bannual(?:ly|i[sz]ed)?\b|\byearly\b", " per year"),
        (r"\b(hour|week|month|quarter)ly\b", r" per \1"),
        (r"\bstündlich\b", " per hour"),
        (r"\bdaily\b|\btäglich\b", " per day"),
        (r"per ?cent(?:ages?)?\b|\bpct\b|\bprozent\b", "%"),
        (
            r"\bas per\b|\bact(?:ual)?/365\b|\b(?:dd|mm|yy(?:yy)?)(?:[-./](?:d+|m+|y+)){1,2}\b",
            "dated",
        ),
        (r"\bn/a\b|\bpro[ -]rata\b", "dated"),
        (r"[,;] per\b", " and per"),
        (r"\b(?:pro|je|par|each|every)\b|(?<=\w )an?(?= (?:hour|day|week|month|year))", "per"),
        (r"(?<=%) of (?:the )?(?:capacity|wgv|msq|agv|working gas(?: volume)?|mdiq|mdwq)", ""),
    )
]
_TOKEN = re.compile(r"m\+\d+|\d+(?:[., ']\d+)+|[^\W_]+|[^\w\s.,;:·*'\"()\[\]\u2013\u2019-]", re.I)
_LIKE_ENERGY = re.compile(
    r"(?:k|mm?|[gtpb]|da|kilo|mega|giga|tera)?[ns]?"
    r"(?:wh|joule|therm|thm|th|dth|btu|cf|ft3|m3|[tb]oe|bbl|ton|tonne|barrel|gallon|litre|liter)s?"
    r"|[kmgt]cal|[kmgt]?calories?|[ke]j|[km]t|kg|(?:mm?|[kbt])s?cm|scm"
)
_LIKE_MONEY = re.compile(r"[kmM]?(?:NOK|SEK|NZD|JPY|CNY|RON|BGN|UAH|RUB|INR|KRW|SGD|BRL|MXN)")
_ODD = re.compile(r"bps?|‰|mille|permille|promille|ppm|halflife|halbwertszeit|[x\xd7]\d+")
_IN_A_UNIT = {
    *("in", "/", "per", "%", "days", "date", "fraction", *_MULTIPLES, "h", "hr", "hour", "std"),
    *("d", "day", "tag", "week", "month", "mo", "a", "y", "yr", "year", "annum", "jahr"),
}
_HARMLESS = re.compile(
    r"in|of|the|at|on|for|and|or|to|a|x|1|\xd7|/|per|dated?|number|units?|amount|quantity|volume"
    r"|energy|money|currency|price|rate|value|gas|storage|working|firm|interruptible|guaranteed"
    r"|contract(?:ed|ual)?|booked|nominal|technical|approx|optional|required|input|hhv|gcv|hs"
    r"|incl(?:uded|usive)?|injected|withdrawn|continuous|implied|atm|thermal|tariff|ttf|nbp"
)
_DURATION = re.compile(
    r"(?:(?:\D* )?in |\D*(?:number|no\.?) of |(?:fill|empty|cycle)\w* |calendar |gas )?"
    r"(?:days|tagen?|jours|dagen|hours|hrs|weeks|months|time|duration|dauer)\b\D*"
    r"|\D*\bto (?:fill|empty)\b\D*|day (?:fill|cycle)|d|hr?",
    re.I,
)
_REFERS = re.compile(
    r"\b(?:from|was|were|not|see|equals?|equiv\w*|orig\w*|converted)\b|\w in |=|(?<![\w/^.,-])\d",
    re.I,
)
"""What marks a remark about some other figure, as in "converted from 60 GWh"."""


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The money, energy and time that a text names, and every word of it that is left over."""
    text = unicodedata.normalize("NFKC", text[:LONGEST_LABEL])
    for pattern, plain in _RESPELT:
        text = pattern.sub(plain, text)
    typed = _TOKEN.findall(text)
    words = ["", *(word.casefold() for word in typed), ""]
    found: dict[str, Measure | str] = {}
    rest, whole = [], bool(typed)
    for at, word in enumerate(words[1:-1], 1):
        what, meaning = _meaning(words, at, typed[at - 1], found)
        whole &= word in _IN_A_UNIT or word in _ENERGY or word in _MONEY or what == "time"
        if what and not _agree(found.setdefault(what, meaning), meaning):
            what = ""
        if not what and not _HARMLESS.fullmatch(word):
            rest.append(typed[at - 1])
    fields: dict[str, Any] = {what: found[what] for what in found if what in Unit._fields}
    if len(rest) > 1 and _is_guessed(fields.get("energy")):  # The KG of "EWE GmbH & Co. KG".
        rest.append(fields.pop("energy").name)
    return Unit(**fields, percent="%" in words, each="unit" in found, rest=tuple(rest), whole=whole)


def _meaning(
    words: list[str], at: int, typed: str, found: Container[str]
) -> tuple[str, Measure | str]:
    """What one word is, by itself and by its place. An unknown measure converts to no other."""
    before, word, after = words[at - 1 : at + 2]
    divides, unknown = before in ("/", "per"), Measure(typed, word, 0)
    if word in _TIMES and (
        divides
        or (before in _ENERGY and word in _SHORT_TIMES)
        or words[1:-1] in (["hour"], ["day"])
    ):
        return "time", _TIMES[word]
    if word in _ENERGY or _LIKE_ENERGY.fullmatch(word):
        return "energy", _multiplied(_ENERGY.get(word, unknown), before, after)
    if word in _MONEY:
        return "money", _multiplied(_MONEY[word], before, after)
    if word == "kr" or _LIKE_MONEY.fullmatch(typed) or unicodedata.category(word[0]) == "Sc":
        return "money", Measure(typed, word if word == "kr" else word.upper(), 2)
    if word in _MULTIPLES:
        if _is_measure(after) or _is_measure(before):
            return "multiple", ""
        alone = all(other == word or _HARMLESS.fullmatch(other) for other in words[1:-1])
        return "odd" if alone or len(word) > 2 else "", typed
    if word == "%" or (divides and word in ("unit", "capacity", "working", "volume")):
        return "percentage" if word == "%" else "unit", ""
    if _ODD.fullmatch(word) or (before in ("x", "\xd7") and word.isdigit() and word != "1"):
        return "odd", typed
    if _HARMLESS.fullmatch(word) or not word[0].isalnum():
        return "", ""
    if divides and _is_measure(words[at - 2]):
        return ("odd", typed) if "energy" in found or word[0].isdigit() else ("energy", unknown)
    if after == "/" and words[at + 2] in _TIMES and "energy" not in found and len(word) > 1:
        return "energy", unknown
    if after == "/" and words[at + 2] in _ENERGY and "money" not in found:
        return "money", Measure(typed, word.upper(), 2)
    return "", ""


def _is_guessed(measure: Measure | None) -> bool:
    return measure is not None and measure.family not in {m.family for m in _ENERGY.values()}


def _is_measure(word: str) -> bool:
    return word in _ENERGY or word in _MONEY or bool(_LIKE_ENERGY.fullmatch(word))


def _agree(one: Measure | str, other: Measure | str) -> bool:
    if isinstance(one, Measure) and isinstance(other, Measure):
        return one.steps_to(other) == 0
    return one == other


def _multiplied(measure: Measure, before: str, after: str) -> Measure:
    """With the multiple beside it, as in "1000 Dth" or "EUR m"."""
    if power := _MULTIPLES.get(before) or _MULTIPLES.get(after):
        name = {3: "thousand", 6: "million", 9: "billion"}[power]
        return Measure(f"{name} {measure.name}", measure.family, measure.power + power)
    return measure


def unaccounted(text: str, *names: str) -> list[str]:
    """The words of a unit's text that are not understood, harmless, or part of these names."""
    if not (rest := parse_unit(text).rest):
        return []
    own = {key(word) or word for name in names for word in (name, *_TOKEN.findall(name))}
    return [word for word in rest if (key(word) or word) not in own]


def is_unit(text: str) -> bool:
    """Whether a text is nothing but a known unit, such as "EUR/MWh"."""
    return parse_unit(text).whole and not re.fullmatch(r"[\d.,/ ]+|[akmy]", text, re.I)


def states_unit(text: str) -> bool:
    """True also of "MWh/h (max.)" and "ktoe", and not of "was 60 GWh" or "paid monthly"."""
    unit = parse_unit(text)
    others = [word for word in unit.rest if key(word) != "max"]
    remark = len(others) > (3 if unit.energy or unit.money else 0) or _REFERS.search(text)
    return is_unit(text) or (unit.says_something and not remark)


def is_duration(text: str) -> bool:
    """Whether a unit is a length of time, as "days to fill" is."""
    unit = parse_unit(text)
    return not (unit.energy or unit.time) and bool(_DURATION.fullmatch(text))


@lru_cache(maxsize=8192)
def _figure_and_unit(text: str) -> tuple[str, str]:
    if numeral(text):
        return text, "".join(re.findall("[€$£]|EUR|USD|GBP", text))
    found = re.fullmatch(r"([€$£]?)([-+]?[\d.,' ]*\d) ?(\D.*)", text)
    unit = parse_unit(found[1] + found[3] if found else "")
    if not (found and unit.whole and (unit.energy or unit.percent or unit.money)):
        return text, ""
    return found[2] + "%" * unit.percent, found[1] + found[3]


def split_figure(value: object) -> tuple[object, str]:
    """Parts "60 GWh" or "£0.02" into a figure and its unit. Any other cell is left whole."""
    if isinstance(value, str) and len(value) <= LONGEST_LABEL:
        return _figure_and_unit(value)
    return value, ""
