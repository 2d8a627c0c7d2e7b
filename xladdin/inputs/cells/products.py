"""Products as exchanges and brokers name them, and the days on which futures expire."""

import re
from collections.abc import Callable
from datetime import date, timedelta

from xladdin.inputs.cells.dates import (
    MONTHS,
    Span,
    day_span,
    full_year,
    month_end,
    months_from,
    next_month,
    period,
    read_span,
    text_span,
)
from xladdin.inputs.cells.words import UnreadableError, show

MONTH_CODES = "fghjkmnquvxz"
ROOTS = "ng|hh|ttf|tfm|tzt|nbp|gwm|the|ztp|peg|psv|vtp"
"""What exchanges and data vendors put in front of a gas contract's month."""

_YEAR = r"(?P<y>\d{4}|\d\d)"
_YEARS = rf"[-./ ']*{_YEAR}(?: ?[-/] ?(?P<next>\d{{4}}|\d\d))?"
_LONG_PRODUCTS = {
    r"gy|gas ?y(?:ea)?r|gwj|gasjahr|gaswirtschaftsjahr": (10, 12),
    r"sy|storage ?year|speicherjahr": (4, 12),
    r"calendar(?: ?year)?|jahr|y": (1, 12),
    r"h1|1h": (1, 6),
    r"h2|2h": (7, 6),
    r"s|sommer|summer season": (4, 6),
    r"winter(?: season)?|win|wint": (10, 6),
    r"j[-/]?v": (4, 7),
}
"""Each with its first month, and how many it has."""
WEEK = r"(?:week|wk|cw|kw|w)"
WEEKEND = r"(?:week-?end|wk-?end|wknd|w/e(?:nd)?|we|wochenende)"
_NUMBERED_WEEKS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:(?P<end>{WEEKEND})|{WEEK})[-. ]*(?P<n>\d\d?)[-./ ,']+{_YEAR}",
        rf"(?P<y>\d{{4}})[-/ ]?(?:(?P<end>{WEEKEND})|{WEEK}) ?(?P<n>\d\d?)",
    )
]
_DATED = re.compile(
    rf"(?:(?P<end>{WEEKEND})|(?P<week>{WEEK}|w/c)|day|da|wd)(?: of)?[-: ]+(?P<day>.+)"
)
_CODE = re.compile(
    rf"[/@]?(?:(?P<root>[a-z][a-z0-9]{{0,3}})[\\ _]?)?(?P<code>[{MONTH_CODES}])[- ]?"
    r"(?P<y>\d{4}|\d\d?)(?: comdty|\.[a-z]{2,3})?"
)
_BETWEEN = re.compile(r" (?:to|bis|thru|through|until) | ?(?:[-/\u2014]|\.\.+) ?")
_NYMEX = re.compile(r"(?:ng|hh)c?\d\d?(?:comdty)?")
_ICE = re.compile(r"(?:tfm|tzt|gwm)c?\d\d?(?:comdty)?")


def read_product(typed: str, day_first: bool | None, today: date | None) -> Span | None:
    """A product that is no plain date, month, quarter, season or year. `today` dates NGJ7."""
    text = typed.casefold().removeprefix("'").replace("\u2013", "-").replace("\u2019", "'")
    text = re.sub(rf"^(?:{ROOTS})[- _](?=.*\d)| strip\b", "", text)

    def plain(part: str) -> Span | None:
        return text_span(part, day_first, False)

    def single(part: str) -> Span | None:
        return plain(part) or _long(part) or _code(part, typed, today)

    return single(text) or _week(text) or _dated(text, single) or _strip(text, single)


def _long(text: str) -> Span | None:
    for names, (month, length) in _LONG_PRODUCTS.items():
        if found := re.fullmatch(f"(?:{names}){_YEARS}", text):
            year = full_year(found["y"])
            spans_two = month + length > 13
            if found["next"] and not (spans_two and full_year(found["next"]) == year + 1):
                return None
            return months_from(year, month, length)
    if found := re.fullmatch(r"(20\d\d)(\d\d)?", text):
        return months_from(int(found[1]), int(found[2] or 1), 1 if found[2] else 12)
    return None


def _code(text: str, typed: str, today: date | None) -> Span | None:
    found = _CODE.fullmatch(text)
    if not found:
        return None
    root, digits = found["root"] or "", found["y"]
    letters = root + found["code"]
    mistyped_month = letters[:3] in MONTHS or any(sorted(letters) == sorted(m) for m in MONTHS)
    coded = re.fullmatch(ROOTS, root) or (letters.upper() in re.sub(r"[\\ _]", "", typed))
    if root and (mistyped_month or not coded):
        return None
    if letters == "xh":
        raise UnreadableError(
            f"{show(typed)} could be the winter that starts in that year or the one that ends in "
            "it. Type it as Nov27-Mar28."
        )
    year = full_year(digits)
    if len(digits) == 1:
        rooted = len(root) > 1 or re.match(rf"(?:{ROOTS})\b", typed, re.I)
        if not (rooted and today):
            return None
        year = today.year - 1 + (int(digits) - today.year + 1) % 10
    return months_from(year, MONTH_CODES.index(found["code"]) + 1, 1)


def week_of(year: int, number: int, weekend: bool) -> Span | None:
    """By its ISO number."""
    try:
        monday = date.fromisocalendar(year, number, 1)
    except ValueError:
        return None
    first = monday + timedelta(5 * weekend)
    return day_span(year, 1, 1) and period(first, monday + timedelta(6))


def _week(text: str) -> Span | None:
    for pattern in _NUMBERED_WEEKS:
        if found := pattern.fullmatch(text):
            return week_of(full_year(found["y"]), int(found["n"]), bool(found["end"]))
    return None


def _dated(text: str, read: Callable[[str], Span | None]) -> Span | None:
    """A day, weekend or week named by its date, as in "WE 17.04.2027"."""
    found = _DATED.fullmatch(text)
    span = (read(found["day"]) or _strip(found["day"], read)) if found else None
    if not (found and span) or span.days > 7:
        return None
    if span.product or not (found["end"] or found["week"]):
        return period(span.first, span.last)
    year, number, weekday = span.first.isocalendar()
    fits = weekday > 5 if found["end"] else weekday == 1
    return week_of(year, number, bool(found["end"])) if fits else None


def _strip(text: str, read: Callable[[str], Span | None]) -> Span | None:
    """From one product or date to another. The first may borrow the rest of its date."""
    readings = set()
    for mark in _BETWEEN.finditer(text):
        start, end = text[: mark.start()], text[mark.end() :]
        if years := re.fullmatch(r"([a-z]+[- ]?)(?:\d\d)?\d\d/(\d{4}|\d\d)", end):
            end = years[1] + years[2]
        last = read(end)
        first = last and (read(start) or _borrowing(start, last))
        if first and last and first.first <= last.first:
            readings.add(period(first.first, last.last))
    return readings.pop() if len(readings) == 1 else None


def _borrowing(start: str, end: Span) -> Span | None:
    """The "Nov" of "Nov-Mar 28", or the "17" of "17-18 Apr 2027"."""
    year, month = end.first.year, end.first.month
    if start in MONTHS and end.product:
        return months_from(year - (MONTHS[start] > month), MONTHS[start], 1)
    found = re.fullmatch(r"(\d\d?)\.?(?:[- ]?([^\W\d]+)|(\d\d?)\.)?", start)
    if not found or end.product:
        return None
    own = MONTHS.get(found[2], 0) if found[2] else int(found[3] or month)
    return day_span(year - (own > month), own, int(found[1]))


def delivered_after(expiry: object, day_first: bool | None, date1904: bool, is_sure: bool) -> Span:
    """The month of the future that expires on this day."""
    day = read_span(expiry, day_first, date1904)
    if is_sure and not day.product and day.first.day >= 20 and day.first.weekday() < 5:
        first = next_month(day.first)
        return period(first, month_end(first))
    raise UnreadableError(
        f"{show(expiry)} is among what look like expiry dates, which are not deliveries: a future "
        "is delivered in the month after it expires. Give the delivery months, or head the column "
        "Expiry if each date is a last trading day, or Delivery if each lies in its own month."
    )


def last_trading_day(today: date, nymex: bool) -> date:
    """Of next month's future: the third last business day at NYMEX, and the second last at ICE."""
    end = month_end(today)
    days = [end - timedelta(back) for back in range(10)]
    open_days = [day for day in days if day.weekday() < 5 and not _is_holiday(day, nymex)]
    return open_days[2 if nymex else 1]


def _is_holiday(day: date, nymex: bool) -> bool:
    """Those of New York, or of London, that can fall in the last ten days of a month."""
    if day.month in (3, 4):
        import pandas as pd  # Slow to import, and seldom needed here.

        easter = (pd.Timestamp(day.year, 1, 1) + pd.offsets.Easter()).date()
        return (day - easter).days in ((-2,) if nymex else (-2, 1))
    if day.month == 12:
        christmas = date(day.year, 12, 25).weekday()
        observed = {5: (24,), 6: (26,)} if nymex else {4: (25, 28), 5: (27, 28), 6: (26, 27)}
        return day.day in observed.get(christmas, (25,) if nymex else (25, 26))
    if day.month == 11:
        return nymex and day.weekday() == 3 and 22 <= day.day <= 28
    return day.weekday() == 0 and day.day >= 25 and day.month in ((5,) if nymex else (5, 8))


def front_expiry(label: str, today: date) -> date | None:
    """That of next month's future, if this `squeezed` label is an exchange's own, as NG1 is."""
    nymex = bool(_NYMEX.fullmatch(label))
    return last_trading_day(today, nymex) if nymex or _ICE.fullmatch(label) else None
