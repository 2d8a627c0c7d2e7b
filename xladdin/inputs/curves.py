"""Quotes for days and products to one forward price per gas day and hub."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Dates, Floats
from xladdin.inputs.cells.dates import Span, day_name, month_end, month_name, span_name
from xladdin.inputs.cells.numerals import decimals
from xladdin.inputs.days import runs
from xladdin.inputs.layout.table import Cell, Row, Table, clean_value
from xladdin.model.case import PriceSources

_MARGIN = 731
"""Days either side of the term within which a quote can still bear on it, through overlaps."""


class Quote(NamedTuple):
    first: date
    last: date
    row: Row


def tidy_curves(table: Table) -> None:
    """Sorts the rows, and writes Apr-27 as 2027-04-01 wherever the two mean the same."""
    spans: list[Span] = table.column("Delivery")
    split = {span.first.replace(day=1) for span in spans if not span.product and span.first.day > 1}
    for row, span in zip(table.rows, spans, strict=True):
        if span.product and span.last == month_end(span.first) and span.first not in split:
            row.values["Delivery"] = Span(span.first, span.first)
    table.sort_and_merge(lambda row: row.values["Delivery"], _label)


def _label(row: Row) -> str:
    return str(clean_value(row.values["Delivery"]))


def read_forwards(
    table: Table, hubs: Sequence[str], days: Dates, floor: float | None, notes: list[str]
) -> tuple[Floats, PriceSources]:
    quotes = _quotes(table.rows)
    forwards = np.empty((len(days), len(hubs)))
    sources = []
    for h, hub in enumerate(hubs):
        prices, words = _curve(table, hub, _hub_quotes(quotes, hub, notes), days)
        forwards[:, h] = prices
        sources.append(words)
        for first, last in runs(days, np.isnan(prices)):
            table.refuse(
                _cell(table, hub, quotes, first),
                f"no {hub} price for {span_name(first, last)}. Every gas day needs one.",
            )
        for first, last in runs(days, prices <= floor) if floor is not None else ():
            price = prices[(first - days[0].item()).days]
            until = f" (and stays low until {day_name(last)})" if last > first else ""
            table.refuse(
                _cell(table, hub, [q for q in quotes if hub in q.row.values], first),
                f"the {hub} price is {price:g} on {day_name(first)}{until}, and options need "
                f"prices above Price floor, which is {floor:g}. Set a lower Price floor, or "
                "Options = None for the intrinsic value alone.",
            )
    return forwards, tuple(zip(*sources, strict=True))


def _quotes(rows: list[Row]) -> list[Quote]:
    """Each row's days: a dated row runs to the next dated row or to its month's end."""
    quotes, following = [], date.max
    for row in reversed(rows):
        span = row.values["Delivery"]
        last = span.last
        if not span.product:
            last, following = min(month_end(span.first), following - timedelta(1)), span.first
        quotes.append(Quote(span.first, last, row))
    return quotes[::-1]


def _hub_quotes(quotes: list[Quote], hub: str, notes: list[str]) -> list[Quote]:
    """A hub priced on the first of a month and nowhere else in it is quoted by the month."""
    own = [quote for quote in quotes if hub in quote.row.values]
    if len(own) == len(quotes):
        return own
    per_month = Counter(quote.first.replace(day=1) for quote in own)
    widened = []
    for i, quote in enumerate(own):
        if per_month[quote.first] == 1 and quote.last < month_end(quote.first):
            own[i] = quote._replace(last=month_end(quote.first))
            widened.append(month_name(quote.first))
    if widened:
        notes.append(
            f"{hub} has a price only on the first of {', '.join(widened)}, where another hub has "
            "more. That price holds for the whole month."
        )
    return own


def _curve(table: Table, hub: str, quotes: list[Quote], days: Dates) -> tuple[Floats, list[str]]:
    """Shorter quotes go in first. Each longer one sets its other days so that its average holds."""
    origin: date = days[0].item() - timedelta(_MARGIN)
    prices = np.full(len(days) + 2 * _MARGIN, np.nan)
    words = np.full(len(prices), "", dtype=object)
    for quote in sorted(quotes, key=lambda quote: quote.last - quote.first):
        start, stop = (quote.first - origin).days, (quote.last - origin).days + 1
        if start < 0 or stop > len(prices):
            continue
        own, price = prices[start:stop], quote.row.values[hub]
        free = np.isnan(own)
        rest = "" if free.all() else ", less the shorter quotes within it"
        words[start:stop][free] = f"{_label(quote.row)} at {price:g}{rest}"
        if free.all():
            own[:] = price
        elif free.any():
            own[free] = (price * len(own) - own[~free].sum()) / free.sum()
        elif stop > _MARGIN and start < _MARGIN + len(days):
            _check_average(table, hub, quote, float(own.mean()), quotes)
    return prices[_MARGIN:-_MARGIN], words[_MARGIN:-_MARGIN].tolist()


def _check_average(table: Table, hub: str, quote: Quote, mean: float, quotes: list[Quote]) -> None:
    price = quote.row.values[hub]
    parts = [
        other.row.values[hub]
        for other in quotes
        if other is not quote and other.first <= quote.last and other.last >= quote.first
    ]
    places = (decimals(price), max(map(decimals, parts)))
    rounding = sum(0.5 * 10.0 ** -min(max(n, 2), 3) for n in places)
    if abs(mean - price) > rounding + 1e-9 * abs(price):
        table.refuse(
            table.cell(quote.row, hub),
            f"{hub} {_label(quote.row)} is {price:g}, but the shorter quotes that cover it "
            f"average {mean:.6g}. Correct one of them, or remove this one.",
        )


def _cell(table: Table, hub: str, quotes: list[Quote], day: date) -> Cell:
    """The hub's cell in the shortest row that covers a day, or else in the row before it."""
    covering = [quote for quote in quotes if quote.first <= day <= quote.last]
    if covering:
        return table.cell(min(covering, key=lambda quote: quote.last - quote.first).row, hub)
    before = [quote for quote in quotes if quote.first <= day]
    return table.cell(before[-1].row, hub) if before else table.heads[hub].cell
