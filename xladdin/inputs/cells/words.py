"""Text as people type it: any letter case, stray spaces, a unit in brackets, a slip of the hand."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import lru_cache

from xladdin.inputs.cells.grid import BadCell

_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_SURROGATE = re.compile("[\ud800-\udfff\ufffe\uffff]")
_BRACKETS = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]][\s:*]*")
_BARE_UNIT = re.compile(
    r"(.*?[^\s,]),?\s+(?:in\s+)?"
    r"(%|[\w€$£]+/[\w/]+|[kMGT]Wh|[kMG]W|MMBtu|Dth|% of \w+"
    r"|(?:(?:%|[kMGT]Wh|MMBtu|Dth) )?(?:per (?:hour|day|month|year|annum)|p\.a\.))",
    re.I,
)
_UNIT_IN_NAME = re.compile(
    r"\bhourly\b(?= )|[%‰€$£¢¥]|(?<= )per(?: (?:unit|[kMG]Wh|MMBtu|Dth|therm)(?: of capacity)?)?$",
    re.I,
)
_SHORT_FORMS = {
    "minimum": "min",
    "maximum": "max",
    "inj": "injection",
    "qty": "quantity",
    "inject": "injection",
    "wd": "withdrawal",
    "wdr": "withdrawal",
    "withdraw": "withdrawal",
    "vol": "volatility",
    "vols": "volatility",
    "volatilities": "volatility",
    "fwd": "forward",
    "corr": "correlation",
    "stock": "inventory",
    "costs": "cost",
    "fee": "cost",
}
_NOTE = re.compile(
    r"#|\*|//"
    r"|(notes?|nb|comments?|remarks?|previous|exported|generated|printed|created|prepared|checked"
    r"|(last )?updated)\b"
    # These count only when they stand alone: "Unit" heads a remark, and "Unit cost" does not.
    r"|(source|description|help|units?|meaning|default|reason|reference|author|title) ?(:|$)",
    re.I,
)
LONGEST_LABEL = 120
"""Longer text is prose, and is never searched for a name, a number or a date."""


class UnreadableError(Exception):
    """A cell does not hold what it should. Whoever catches this knows the place."""


@lru_cache(maxsize=8192)
def tidy(text: str) -> str:
    """Without invisible characters, and with single plain spaces between words only."""
    text = _SURROGATE.sub("\ufffd", _INVISIBLE.sub("", text))
    return " ".join(unicodedata.normalize("NFC", text).split())


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """What is left of a name once case, punctuation and common short forms are set aside."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())
    return "".join(_SHORT_FORMS.get(word, word) for word in words)


def split_unit(label: str) -> tuple[str, str]:
    """Parts "Capacity (MWh)" into its name and its unit, which is empty when it has none."""
    if len(label) > LONGEST_LABEL:
        return label, ""
    found = _BRACKETS.fullmatch(label) or _BARE_UNIT.fullmatch(label)
    return (found[1], found[2]) if found else (label, "")


@lru_cache(maxsize=8192)
def label_key(label: str) -> str:
    return key(split_unit(label)[0])


@lru_cache(maxsize=8192)
def split_units(label: str) -> tuple[str, str]:
    """Likewise for a label that may have two, as "Maximum Storage Quantity (MSQ), Dth" has."""
    name, unit = split_unit(label)
    name, inner = split_unit(name)
    within = " ".join(_UNIT_IN_NAME.findall(name)) if len(name) <= LONGEST_LABEL else ""
    name = _UNIT_IN_NAME.sub("", name) if within else name
    return name, " ".join(filter(None, (inner, within, unit)))


def web_address(path: object) -> str | None:
    """The address that a path stands for, if any, with the slashes that `Path` changed put back."""
    found = re.match(r"(https?:)[\\/]+(.*)", str(path), re.I)
    return found[1] + "//" + found[2].replace("\\", "/") if found else None


def is_note(label: object) -> bool:
    """Whether a label announces a remark, such as "Comment" or "Source: broker"."""
    return isinstance(label, str) and _NOTE.match(label) is not None


def nearest(text: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    keyed = {key(name): name for name in names}
    close = get_close_matches(label_key(text)[:LONGEST_LABEL], keyed, n=1, cutoff=cutoff)
    return keyed[close[0]] if close else None


def suggest(text: str, names: Iterable[str]) -> str:
    """The sentence that follows an unknown name: the nearest known one, or else all of them."""
    names = list(names)
    close = nearest(text, names)
    return f'Did you mean "{close}"?' if close else f"Use one of: {', '.join(names)}."


def listed(items: Sequence[str], most: int = 3) -> str:
    """The first few of a list, and how many more there are."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def show(value: object) -> str:
    """A cell's value as a message quotes it."""
    if isinstance(value, BadCell):
        return value.text
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:,.12g}"
    text = str(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return f'"{text}"' if isinstance(value, str) else text
