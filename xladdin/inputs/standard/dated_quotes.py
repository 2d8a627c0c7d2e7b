"""What a bare date in curves stands for: one day, the days up to the next, or its whole month."""

from bisect import bisect_left
from datetime import date, timedelta
from itertools import groupby, pairwise

from xladdin.arrays import Dates, months_of
from xladdin.inputs.cells.dates import Span, day_name, month_end, month_name, period
from xladdin.inputs.cells.labels import next_working_day
from xladdin.inputs.cells.words import listed
from xladdin.inputs.layout.price_headers import MATURITY, heading
from xladdin.inputs.layout.table import Table
from xladdin.inputs.standard.hub_quotes import HubQuotes, Move, Quote
from xladdin.model.case import Caution

_DAY = timedelta(1)
_LONG_WEEKEND = 4
"""The most days in a row on which a market is shut."""


def _by_month(quotes: list[Quote]) -> dict[date, list[Quote]]:
    dated = (quote for quote in quotes if not quote.span.product)
    return {month: list(its) for month, its in groupby(dated, lambda q: q.first.replace(day=1))}


def _overlapping(products: list[Quote], first: date, last: date) -> list[Quote]:
    return [quote for quote in products if quote.first <= last and quote.last >= first]


def _in_term(first: date, last: date, days: Dates) -> bool:
    """Rows that bear on no gas day are left as they are."""
    return bool(first <= days[-1].item() and last >= days[0].item())


def day_ahead_then_month(table: Table, today: date, days: Dates) -> None:
    """Excel turns a typed Apr-27 into 1 April. Below the day ahead, that is still the month."""
    rows = [row for row in table.rows if not row.values["Delivery"].product]
    dates = [row.values["Delivery"].first for row in rows]
    falls = [at for at, (a, b) in enumerate(pairwise(dates), 1) if b < a]
    if len(falls) != 1 or dates[at := falls[0]].day != 1 or table.whole:
        return
    month, next_week = dates[at], today + timedelta(7)
    prompt = all(max(today, month) <= day <= next_week for day in dates[:at])
    alone = dates[0] <= month_end(month) and all(day > month_end(month) for day in dates[at + 1 :])
    if prompt and alone and _in_term(month, month_end(month), days) and at + 1 < len(table.rows):
        rows[at].values["Delivery"] = period(month, month_end(month))
        table.notes.append(
            f"In curves {day_name(month)} stands below {day_name(dates[at - 1])}, "
            "so it is read as the whole month."
        )


def month_ends_to_months(quotes: HubQuotes, days: Dates) -> None:
    """One date a month, on its last day or weekday, and likewise in a month next to it."""
    own = quotes.all()
    whole = {quote.first for quote in own if quote.span.product and quote.is_month}
    ends = {
        month: its
        for month, its in _by_month(own).items()
        if month not in whole and next_working_day(its[0].first) > month_end(month)
        if its[0].first == its[-1].first
    }
    alone = len(own) == 1 and days[0].item() < own[0].first
    moves: list[Move] = [
        (quote.row, period(month, month_end(month)))
        for month, its in ends.items()
        if alone or month_end(month) + _DAY in ends or (month - _DAY).replace(day=1) in ends
        for quote in its
    ]
    if any(span and _in_term(span.first, span.last, days) for _, span in moves):
        quotes.move(moves)
        note = "Prices dated on the last day of a month are read as that whole month's."
        title = str(quotes.table.heads["Delivery"].cell.value)
        if heading(title).role != "Delivery" or MATURITY.search(title):
            note = Caution(f"{note} If they are expiry dates, head them Expiry.")
        quotes.note(note)


def lone_dates_to_days(quotes: HubQuotes, days: Dates) -> bool:
    """Where a product prices the rest of the month, a date does not run on. True if any did."""
    own = quotes.all()
    products = [quote for quote in own if quote.span.product]
    moves: list[Move] = []
    for month, dated in _by_month(own).items() if products else ():
        cover = _overlapping(products, dated[0].first, month_end(month))
        if any(_in_term(min(month, q.first), max(q.last, month_end(month)), days) for q in cover):
            lasts = _last_days(dated, cover, quotes.hub)
            if lasts != [quote.last for quote in dated]:
                moves += [
                    (q.row, period(q.first, last)) for q, last in zip(dated, lasts, strict=True)
                ]
    if moves:
        names = listed([day_name(span.first) for _, span in moves if span and span.days == 1])
        quotes.move(moves)
        if names:
            quotes.note(f"A date within a quoted product is read as that one day: {names}.")
    return bool(moves)


def _last_days(dated: list[Quote], cover: list[Quote], hub: str) -> list[date]:
    """Dates from the first on stand in for the month, unless it is quoted at another price."""
    dates, last = {quote.first for quote in dated}, dated[-1]
    lone = [_day_or_weekend(quote, dates) for quote in dated]
    stepped = [quote.last for quote in dated]
    if (first := dated[0].first).day > 1:
        return lone
    rivals = [q for q in cover if q.last == month_end(first) and first <= q.first <= first + _DAY]
    if rivals:
        mean = sum(q.days * q.row.values[hub] for q in dated) / sum(q.days for q in dated)
        rounding = 1e-9 + 0.01 * (len(dates) > 1)
        agree = all(q.is_month and abs(q.row.values[hub] - mean) <= rounding for q in rivals)
        return stepped if agree else lone
    daily = any(last.first in (day + _DAY, next_working_day(day)) for day in dates)
    return [*stepped[:-1], lone[-1]] if daily else stepped


def _day_or_weekend(quote: Quote, dates: set[date]) -> date:
    """Among daily prices, the one before a weekend or a holiday holds through it."""
    is_series = len(dates) >= 15
    followed = quote.last + _DAY in dates or (is_series and quote.last == month_end(quote.last))
    shut = next_working_day(quote.first) > quote.last or (
        is_series and quote.days <= _LONG_WEEKEND + 1
    )
    return quote.last if followed and shut else quote.first


def price_opening_weekends(quotes: HubQuotes, days: Dates) -> None:
    """A date never runs past its month, so weekday prices leave a month's first days without."""
    own = quotes.all()
    dated = [quote for quote in own if not quote.span.product]
    products = [quote for quote in own if quote.span.product]
    dates, filled = [quote.first for quote in dated], []
    start, end = days[0].item(), days[-1].item()
    for month in months_of(days).tolist() if dated else ():
        at = bisect_left(dates, month)
        before, after = dated[at - 1] if at else None, dated[at] if at < len(dated) else None
        gap_end = min(after.first - _DAY, end) if after else end
        if gap_end < max(month, start) or _overlapping(products, month, gap_end):
            continue
        # New Year's Day and 1 May are the holidays that open a month.
        shut_until = month if month.month in (1, 5) else month - _DAY
        weekend = next_working_day(shut_until) > gap_end
        recent = before and (gap_end - before.first).days <= _LONG_WEEKEND
        between_dates = recent and after and at > 1 and (dates[at - 1] - dates[at - 2]).days <= 4
        source = before if recent else after if after and after.first == gap_end + _DAY else None
        if source and (weekend or between_dates):
            quotes.repeat(source.row, Span(month, month))
            filled.append(f"{month_name(month)} that of {day_name(source.first)}")
    if filled:
        quotes.note(
            "The days that open a month before its first dated price take the nearest one: "
            f"{listed(filled)}."
        )
