"""Any label of a delivery period, among them those counted from the trade date: DA, BOM, M+1."""

import re
from datetime import date, timedelta
from functools import lru_cache

from xladdin.inputs.cells.dates import (
    MONTHS,
    Span,
    is_date,
    month_end,
    months_from,
    period,
    read_span,
    span_name,
)
from xladdin.inputs.cells.products import ROOTS, WEEK, WEEKEND, front_expiry, read_product, week_of
from xladdin.inputs.cells.words import LONGEST_LABEL, UnreadableError, show, split_unit

DAY_AHEAD, BALANCE = "day ahead", "balance"
"""Stand-ins for a product's name, where its days depend on what else is quoted."""
SPOT_NAMES = ("spot", "cash")
"""They stand for the day ahead, but only in a column of deliveries."""

_NAMED = {
    "wd|withinday|intraday|today|sameday": "d+0",
    "tomorrow": "d+1",
    "da|d/a|dah|dayahead|nextday|nd": "da",
    "bom|balmo|(?:bal|balance|rest)(?:of)?(?:the)?month": "bom",
    "bow|(?:bal|balance|rest)(?:of)?(?:the)?week": "bow",
    "wdnw|workingdaysnextweek": "wdnw",
    rf"(?:next)?{WEEKEND}(?:\+1)?": "we",
    "wa|weekahead|nextweek|frontweek": "w+1",
    "ma|monthahead|(?:next|front|prompt)month": "m+1",
    "qa|quarterahead|(?:next|front)quarter": "q+1",
    "seasonahead|(?:next|front)season": "s+1",
    "ya|yearahead|(?:next|front)year": "y+1",
}
_COUNTED = {
    "m|month": (1, 1),
    "q|quarter": (1, 3),
    "s|season": (4, 6),
    "y|year|cal": (1, 12),
    "gy|gasyear": (10, 12),
}
"""Each with a month in which one starts, and its length."""
_NUMBERED = re.compile(
    rf"(?P<stem>(?:{ROOTS})?(?:m|month)|(?:{ROOTS})c?|c|contract)(?P<n>\d\d?)(?:comdty)?"
)


@lru_cache(maxsize=8192)
def squeezed(label: str) -> str:
    return re.sub(r"[\s_.]|(?<=[a-z])-(?=[a-z])", "", label.casefold())


def read_delivery(
    value: object,
    day_first: bool | None,
    date1904: bool,
    today: date | None,
    column: frozenset[str],
) -> Span:
    """The days that a label names. `column` holds the labels around it, `squeezed`."""
    try:
        return read_span(value, day_first, date1904)
    except UnreadableError:
        if is_date(value):
            raise
    text, span = f"{value:.15g}" if isinstance(value, float) else str(value), None
    if len(text) <= LONGEST_LABEL:
        name, gloss = _without_gloss(text), split_unit(text)[1]
        label = _settled(name, column, today)
        span = _relative(squeezed(label), today) if today else None
        span = span or read_product(label, day_first, today)
        if span and name != text and (other := read_product(gloss, day_first, today)):
            span = _agreed(text, span, other)
    if span is None:
        raise UnreadableError(
            f"{show(value)} is not a date or a product. Type it as 2027-04-01, Apr-27 or Q2-27."
        )
    return span


def is_delivery(value: object) -> bool:
    """Whether a cell could name a delivery period. A hub's name, such as M3, may pass too."""
    return is_date(value) or (isinstance(value, str) and _is_label(value))


@lru_cache(maxsize=8192)
def _is_label(text: str) -> bool:
    if len(text) > LONGEST_LABEL or text.isdigit():
        return False
    text = _without_gloss(text)
    today, label = date(2000, 1, 1), squeezed(text)
    if _NUMBERED.fullmatch(label) or re.match(
        r"[jknuvx]\d$|bom|bal(ance)?(of)?(?=[a-z]{3}-?\d)", label
    ):
        return True
    try:
        return bool(_relative(label, today) or read_product(text, True, today))
    except UnreadableError:
        return True


def _without_gloss(text: str) -> str:
    """Drops the second name from "NGJ27 (Apr '27)"."""
    name, gloss = split_unit(text)
    return name if gloss and is_delivery(name) and is_delivery(gloss) else text


def _agreed(text: str, span: Span, gloss: Span) -> Span:
    """A season's months may be spelt out after it. Any other second name must agree."""
    if gloss.product and (gloss.last < span.first or gloss.first > span.last):
        raise UnreadableError(
            f"{show(text)} names two products, {span_name(span.first, span.last)} and "
            f"{span_name(gloss.first, gloss.last)}. Remove one."
        )
    return gloss if span.product[:3] in ("Sum", "Win") and gloss.days > 100 else span


def counts_from_front(label: str) -> bool:
    """Whether a label names its month by its place among the futures, as M+1 does not."""
    return bool(_NUMBERED.fullmatch(label) or re.search(r"(?:front|prompt)month|^\d\d?m$", label))


def _has_codes(column: frozenset[str]) -> bool:
    """Whether there are bare futures codes that can be nothing else, as Q1, H1 and M1 can."""
    return any(re.fullmatch(r"[fgjknuvxz]\d\d?|[hq]\d\d", label) for label in column)


def _settled(text: str, column: frozenset[str], today: date | None) -> str:
    """Respells a label that has two meanings, by the labels around it and by the day."""
    label = squeezed(text)
    if label in SPOT_NAMES:
        return "DA"
    if (found := _NUMBERED.fullmatch(label)) and not (len(label) == 2 and _has_codes(column)):
        n = int(found["n"])
        next_to = {
            f"{found['stem']}{other:{width}}" for other in (n - 1, n + 1) for width in ("", "02")
        }
        in_series = any(other.removesuffix("comdty") in next_to for other in column)
        code = label.replace("m", "", 1) if found["stem"] == "m" else ""
        if in_series or not found["stem"].endswith("m") or (code and n <= 12):
            expiry = today and front_expiry(label, today)
            return f"m+{n + bool(today and expiry and today > expiry)}"
        if code and not _has_codes(column):
            raise UnreadableError(
                f"{show(text)} could be June 20{n} or the month {n} months ahead. "
                f"Type Jun-{n} or M+{n}."
            )
    if re.fullmatch(r"[fghjkmnquvxz]\d", label) and _has_codes(column):
        return f"NG{text}"
    if found := re.fullmatch(r"w-?(\d\d)", label):
        if any(re.fullmatch(r"s-?\d\d", other) for other in column):
            return f"win-{found[1]}"
        raise UnreadableError(
            f"{show(text)} could be a winter or a week. Type Win-{found[1]} or Wk {found[1]}."
        )
    if re.fullmatch(r"q[1-4]", label):
        raise UnreadableError(
            f"{show(text)} could be a quarter of the year or be counted from today. "
            f"Type it with its year, as {text}-27, or as Q+{label[1]}."
        )
    return text


def _relative(label: str, today: date) -> Span | None:
    label = re.sub(rf"^(?:{ROOTS})-?", "", label)
    label = re.sub(r"^(\d\d?)m$", r"m+\1", label)
    label = next((name for names, name in _NAMED.items() if re.fullmatch(names, label)), label)
    if found := re.fullmatch(r"(?:bom|balance|bal)(?:of)?([a-z]+)-?(\d*)", label):
        this_month = MONTHS.get(found[1]) == today.month and str(today.year).endswith(found[2])
        return _prompt("bom", today) if this_month else None
    if found := re.fullmatch(r"([a-z]+)\+(\d{1,3})", label):
        return _counted(found[1], int(found[2]), today)
    if found := re.fullmatch(rf"(?:({WEEKEND})|{WEEK}(?<!\bw))-?(\d\d?)", label):
        year, number, _ = today.isocalendar()
        return week_of(year + (int(found[2]) < number - 4), int(found[2]), bool(found[1]))
    return _prompt(label, today)


def _counted(name: str, ahead: int, today: date) -> Span | None:
    if name in ("d", "day"):
        return period(today + timedelta(ahead), today + timedelta(ahead))
    if re.fullmatch(WEEK, name):
        year, number, _ = (today + timedelta(weeks=ahead)).isocalendar()
        return week_of(year, number, weekend=False)
    for names, (start, length) in _COUNTED.items():
        if re.fullmatch(names, name):
            months = 12 * today.year + today.month - 1
            year, month = divmod(months - (today.month - start) % length + ahead * length, 12)
            return months_from(year, month + 1, length)
    return None


def next_working_day(day: date) -> date:
    return day + timedelta(7 - day.weekday() if day.weekday() > 3 else 1)


def _prompt(label: str, today: date) -> Span | None:
    def on(weekday: int) -> date:
        """The first such day after today, with Monday as 0."""
        return today + timedelta((weekday - today.weekday() - 1) % 7 + 1)

    tomorrow, working = today + timedelta(1), next_working_day(today)
    return {
        "da": Span(working, working, DAY_AHEAD),
        "bom": Span(tomorrow, month_end(tomorrow), BALANCE),
        "bow": Span(working, on(4), BALANCE),
        "we": period(on(6) - timedelta(1), on(6)),
        "wdnw": period(on(0), on(0) + timedelta(4)),
        **dict.fromkeys(("sat", "saturday"), period(on(5), on(5))),
        **dict.fromkeys(("sun", "sunday"), period(on(6), on(6))),
    }.get(label)
