"""Day-ahead and balance-of-month quotes, whose days depend on each other."""

from datetime import date, timedelta

import numpy as np

from xladdin.arrays import Dates
from xladdin.inputs.cells.dates import period, span_name
from xladdin.inputs.cells.labels import BALANCE, DAY_AHEAD, SPOT_NAMES, next_working_day, squeezed
from xladdin.inputs.cells.words import show
from xladdin.inputs.days import between, runs
from xladdin.inputs.standard.hub_quotes import HubQuotes, Move, Quote

_DAY = timedelta(1)


def place_prompt_quotes(quotes: HubQuotes, today: date, days: Dates) -> None:
    """A balance starts after the day ahead. The earliest of them also prices the days before it."""
    spot = [q for q in quotes.all() if q.span.product == DAY_AHEAD and q.last < days[0].item()]
    quotes.move([(q.row, None) for q in spot if _is_spot(quotes, q)])
    own = quotes.all()
    prompt = [quote for quote in own if quote.span.product in (DAY_AHEAD, BALANCE)]
    if not prompt:
        return
    single = [
        quote.first for quote in own if quote.span.days == 1 and quote.span.product != BALANCE
    ]
    ahead = max((day for day in single if today < day <= next_working_day(today)), default=today)
    moves: list[Move] = []
    for quote in prompt:
        first = max(quote.first, ahead + _DAY) if quote.span.product == BALANCE else quote.first
        moves.append((quote.row, period(first, quote.last) if first <= quote.last else None))
        if first > quote.last:
            typed = show(quotes.table.cell(quote.row, "Delivery").value)
            quotes.note(f"{typed} prices no gas day, since none is left after the day ahead.")
    quotes.move(moves)
    if placed := [
        quote for quote in quotes.all() if any(quote.row.line is r.line for r, _ in moves)
    ]:
        _price_days_before(quotes, placed[0], today, days)


def _is_spot(quotes: HubQuotes, quote: Quote) -> bool:
    """A history's spot price is no part of the case unless it prices a gas day."""
    return squeezed(str(quotes.table.cell(quote.row, "Delivery").value)) in SPOT_NAMES


def _price_days_before(quotes: HubQuotes, earliest: Quote, today: date, days: Dates) -> None:
    """Today, and on a Friday the weekend, unless something else prices them."""
    unpriced = np.zeros(len(days), dtype=bool)
    unpriced[between(days, today, earliest.first - _DAY)] = True
    for quote in quotes.all():
        runs_on = quote.span.product or quote.first.day == 1
        unpriced[between(days, quote.first, quote.last if runs_on else quote.first)] = False
    typed = show(quotes.table.cell(earliest.row, "Delivery").value)
    for first, last in runs(days, unpriced):
        quotes.repeat(earliest.row, period(first, last))
        quotes.note(f"{span_name(first, last)} has no quote, and takes the price of {typed}.")
