"""Dates, months and traded products, as people type them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from xladdin.inputs.cells.words import LONGEST_LABEL, UnreadableError, show
from xladdin.inputs.limits import FIRST_YEAR, LAST_YEAR

# Spelt out because strftime and the calendar module follow the machine's language.
_MONTH_NAMES = (
    "jan january januar januari janv janvier",
    "feb february februar februari févr février",
    "mar march mär märz maerz mrz maart mrt mars",
    "apr april avr avril",
    "may mai mei",
    "jun june juni juin",
    "jul jly july juli juil juillet",
    "aug august augustus août",
    "sep sept september septembre",
    "oct october okt oktober octobre",
    "nov november novembre",
    "dec december dez dezember déc décembre",
)
MONTHS = {name: i for i, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_STRIPS = {
    "q1": (1, 3),
    "q2": (4, 3),
    "q3": (7, 3),
    "q4": (10, 3),
    "sum": (4, 6),
    "win": (10, 6),
    "cal": (1, 12),
}
"""Each product longer than a month: its first month, and how many it has."""
_STRIP_NAMES = {"summer": "sum", "winter": "win", "year": "cal", "yr": "cal", "cy": "cal"}

_GAP = r"[-./ ,']*"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_NAME = r"(?P<name>[^\W\d_]+)"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)(?:day|s|sday|nesday|rs|rsday|urday)?\b,? ?"
)
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?|(?:\.\d\d)?(?= ?(?:a\.?m|uhr)))"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h|hrs)?"
    r" ?\(?(?P<zone>z|utc|gmt|bst|ces?t|mes?z|c[cds]?t|[-+]\d\d(?::?\d\d)?)?\)?$"
)
_DAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-./](?P<m>\d\d?)[-./](?P<d>\d\d?)",
        r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        rf"(?P<d>\d\d?)\. ?(?P<m>\d\d?)\. ?{_YEAR}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-./ ,]+{_YEAR}",
        rf"(?P<y>\d{{4}}){_GAP}{_NAME}{_GAP}{_DAY}",
    )
]
_BEFORE_FIRST_YEAR = 365 * (FIRST_YEAR - 1900)
_SERIAL = r"\d{5}([.,]\d+)?"
_EITHER_ORDER = re.compile(rf"(\d\d?)[-/](\d\d?)[-/]{_YEAR}")
_PRODUCTS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<name>q[1-4]|[^\W\d_]+){_GAP}{_YEAR}(?:[-/](?P<next>\d{{4}}|\d\d))?",
        rf"(?P<y>\d{{4}}){_GAP}(?P<name>q[1-4]|[^\W\d_]+)",
        rf"(?P<name>[1-4]q){_GAP}{_YEAR}",
        r"(?P<y>\d{4})[-/m](?P<m>\d\d?)",
        r"(?P<m>\d\d?)[-/.](?P<y>(?:19|20|21)\d\d)",
    )
]


class Span(NamedTuple):
    """A day, or a product's days with both ends included."""

    first: date
    last: date
    product: str = ""
    """The product's standard name, such as "Apr-27". Empty for a bare date."""

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def is_month(self) -> bool:
        return self.first.day == 1 and self.last == month_end(self.first)


class Morning(date):
    """A date that came with a time of day at which gas days start."""


GAS_DAY_STARTS = range(3, 11)
"""The hours: 06:00 in Europe, 05:00 in Britain and 09:00 in the US, in any of their zones."""


def is_morning(value: object) -> bool:
    """Whether a plain cell's date has a time of day at which gas days start."""
    if isinstance(value, float):
        return int(value % 1 * 24 + 1e-4) in GAS_DAY_STARTS
    if not isinstance(value, str):
        return isinstance(value, Morning)
    if (time := _TIME.search(value.casefold())) is None:
        serial = re.fullmatch(_SERIAL, value)
        return bool(serial) and is_morning(float(value.replace(",", ".")))
    return time["half"] != "p" and int(time["hour"]) in GAS_DAY_STARTS


@lru_cache(maxsize=16384)
def month_end(day: date) -> date:
    return (day.replace(day=28) + timedelta(4)).replace(day=1) - timedelta(1)


def next_month(day: date) -> date:
    return month_end(day) + timedelta(1)


@lru_cache(maxsize=4096)
def month_name(day: date) -> str:
    return f"{_MONTH_NAMES[day.month - 1][:3].title()} {day.year}"


def day_name(day: date) -> str:
    return f"{day.day} {month_name(day)}"


@lru_cache(maxsize=16384)
def span_name(first: date, last: date) -> str:
    """A run of days in the fewest words: "Feb 2028", or "3 Feb 2028 to 9 Feb 2028"."""
    name = month_name if first.day == 1 and last == month_end(last) else day_name
    return name(first) if name(first) == name(last) else f"{name(first)} to {name(last)}"


def period(first: date, last: date) -> Span:
    """These days as a product, under a name that reads back as them."""
    year = f"{first.year % 100:02}" if first.year // 100 == 20 else first.year
    if first.day != 1 or last != month_end(last):
        name = f"Day {day_name(first)}" if first == last else span_name(first, last)
        return Span(first, last, name)
    months = 12 * (last.year - first.year) + last.month - first.month + 1
    names = [name.title() for name, shape in _STRIPS.items() if shape == (first.month, months)]
    if months == 1:
        names = [month_name(first)[:3]]
    return Span(first, last, f"{names[0]}-{year}" if names else span_name(first, last))


def read_span(value: object, day_first: bool | None = None, date1904: bool = False) -> Span:
    """The days that a cell names. `day_first` says how to read 01/04/2027, if that is known."""
    span = None
    if isinstance(value, date):
        span = day_span(value.year, value.month, value.day)
    elif isinstance(value, float):
        span = _serial(value, date1904)
    elif isinstance(value, str) and len(value) <= LONGEST_LABEL:
        span = text_span(value, day_first, date1904)
    if span is None:
        raise UnreadableError(
            f"{show(value)} is not a date from {FIRST_YEAR} to {LAST_YEAR}. Type it as 2027-04-01."
        )
    return span


def is_date(value: object) -> bool:
    """Whether a cell could be a date or a product, in either order of day and month."""
    if isinstance(value, str):
        return len(value) <= LONGEST_LABEL and _is_date_text(value)
    if isinstance(value, float):
        return value > _BEFORE_FIRST_YEAR and bool(_serial(value, False))
    return isinstance(value, date)


@lru_cache(maxsize=8192)
def _is_date_text(text: str) -> bool:
    try:
        return bool(text_span(text, True, False) or text_span(text, False, False))
    except UnreadableError:
        return True


def single_days(values: Iterable[object]) -> list[date]:
    """The days among these cells, if they outnumber the products. It reads either order."""
    cells, spans = [value for value in values if is_date(value)], []
    order = day_comes_first(cells) is not False
    for value in cells:
        with suppress(UnreadableError):
            spans.append(read_span(value, order))
    days = [span.first for span in spans if not span.product]
    return days if 2 * len(days) > len(spans) else []


def day_comes_first(values: Iterable[object], hint: bool | None = None) -> bool | None:
    """The order of day and month that a column of dates such as 01/04/2027 settles, if any.

    A part above 12 settles it. So do three or more firsts of consecutive months, unless they could
    as well be the first days of one January: then `hint`, the order used elsewhere, must agree.
    """
    parts = {_parts(value) for value in values if isinstance(value, str)}
    dates = [part for part in parts if part]
    day_first, month_first = (any(part[i] > 12 for part in dates) for i in (0, 1))
    if day_first or month_first:
        return day_first if day_first != month_first else None
    for order, day, month in ((True, 0, 1), (False, 1, 0)):
        months = sorted({part[2] * 12 + part[month] - 1 for part in dates})
        if len(months) < 3 or months[-1] - months[0] >= len(months):
            continue
        one_january = months[0] % 12 == 0 and len(months) <= 12
        if all(part[day] == 1 for part in dates) and (not one_january or hint == order):
            return order
    return None


@lru_cache(maxsize=8192)
def _parts(text: str) -> tuple[int, int, int] | None:
    found = _EITHER_ORDER.match(_WEEKDAY.sub("", text.casefold()))
    return (int(found[1]), int(found[2]), full_year(found["y"])) if found else None


@lru_cache(maxsize=8192)
def text_span(typed: str, day_first: bool | None, date1904: bool) -> Span | None:
    text = _without_time(typed)
    for pattern in _DAYS:
        if (found := pattern.fullmatch(text)) and _month(found):
            return day_span(full_year(found["y"]), _month(found), int(found["d"]))
    if found := _EITHER_ORDER.fullmatch(text):
        return _in_order(typed, found, day_first)
    for pattern in _PRODUCTS:
        if found := pattern.fullmatch(text):
            return _product(found)
    if re.fullmatch(_SERIAL, text):
        return _serial(float(text.replace(",", ".")), date1904)
    return None


def _without_time(typed: str) -> str:
    text = typed.casefold().removeprefix("'").replace("\u2013", "-").replace("\u2019", "'")
    text = _WEEKDAY.sub("", text)
    time = _TIME.search(text)
    if not time:
        return text
    universal = time["zone"] in ("z", "utc", "+00", "+0000", "+00:00")
    if universal and time["hour"] in ("22", "23") and time["minute"] == "00":
        raise UnreadableError(
            f"{show(typed)} may be midnight of the next day in Europe. Type the gas day alone."
        )
    return text[: time.start()]


def _in_order(typed: str, found: re.Match[str], day_first: bool | None) -> Span | None:
    one, two, year = int(found[1]), int(found[2]), full_year(found["y"])
    european, american = day_span(year, two, one), day_span(year, one, two)
    if not european or not american or european == american:
        return european or american
    if day_first is None:
        raise UnreadableError(
            f"{show(typed)} could be {day_name(european.first)} or {day_name(american.first)}, "
            f"and its column does not settle which. Type {european.first} or {american.first}."
        )
    return european if day_first else american


def _product(found: re.Match[str]) -> Span | None:
    parts = found.groupdict()
    name = parts.get("name") or ""
    name = name[::-1] if name[:1].isdigit() else _STRIP_NAMES.get(name, name)
    month, length = _STRIPS.get(name) or (_month(found), 1)
    year = full_year(parts["y"])
    if parts.get("next") and (name != "win" or full_year(parts["next"]) != year + 1):
        return None
    return months_from(year, month, length)


def months_from(year: int, month: int, length: int) -> Span | None:
    start = day_span(year, month, 1)
    years, last_month = divmod(month + length - 2, 12)
    return start and period(start.first, month_end(date(year + years, last_month + 1, 1)))


def _serial(number: float, date1904: bool) -> Span | None:
    if not 0 < number < 1e8:
        return None
    whole = math.floor(number + 1e-6)  # A time that is midnight but for rounding.
    if whole > 1e6:
        return day_span(whole // 10_000, whole // 100 % 100, whole % 100)
    day = (date(1904, 1, 1) if date1904 else date(1899, 12, 30)) + timedelta(whole)
    return day_span(day.year, day.month, day.day)


def day_span(year: int, month: int, day: int) -> Span | None:
    try:
        found = date(year, month, day)
    except ValueError:
        return None
    return Span(found, found) if FIRST_YEAR <= year <= LAST_YEAR else None


def _month(found: re.Match[str]) -> int:
    parts = found.groupdict()
    return int(parts["m"]) if "m" in parts else MONTHS.get(parts["name"], 0)


def full_year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
