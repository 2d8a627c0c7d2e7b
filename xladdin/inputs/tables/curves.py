"""The standard curves to one forward price, and one bid-ask, per gas day and hub."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Dates, Floats
from xladdin.inputs.cells.dates import day_name, is_date, month_end, month_name, span_name
from xladdin.inputs.cells.words import show
from xladdin.inputs.days import runs
from xladdin.inputs.layout.table import Cell, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.figures import scaled
from xladdin.inputs.standard.hub_quotes import Quote, quotes_of, sides
from xladdin.inputs.tables.overlaps import Curve, resolve
from xladdin.inputs.tables.price_notes import curve_notes, unit_notes
from xladdin.model.case import PriceSources


class Forwards(NamedTuple):
    prices: Floats
    """[gas day, hub]."""
    bid_ask: Floats
    sources: PriceSources


def read_forwards(
    table: Table, hubs: Sequence[str], days: Dates, terms: Terms, lognormal: bool, notes: list[str]
) -> Forwards:
    quotes, today = quotes_of(table.rows), terms["Valuation date"]
    curves = {
        hub: resolve(table, hub, _hub_quotes(quotes, hub, notes), today, days) for hub in hubs
    }
    for hub, curve in curves.items():
        for first, last in runs(days, np.isnan(curve.prices)):
            table.refuse(
                _cell(table, hub, quotes, first),
                f"no {hub} price for {span_name(first, last)}. Every gas day needs one.",
            )
        if lognormal:
            _check_floor(table, hub, curve, days, terms["Price floor"])
        notes += curve_notes(table, hub, curve, today)
    prices = np.column_stack([curve.prices for curve in curves.values()])
    notes += unit_notes(table, hubs, prices)
    widths = [_bid_ask(table, hub, curve, terms["Bid-ask"], notes) for hub, curve in curves.items()]
    words = [_sources(table, hub, curve) for hub, curve in curves.items()]
    return Forwards(prices, np.column_stack(widths), tuple(zip(*words, strict=True)))


def hub_curve(table: Table, hub: str, days: Dates, today: date) -> Curve:
    """For any days, in the term or not. Those with no quote are NaN."""
    return resolve(table, hub, _hub_quotes(quotes_of(table.rows), hub, []), today, days)


def _check_floor(table: Table, hub: str, curve: Curve, days: Dates, floor: float) -> None:
    for first, last in runs(days, curve.prices <= floor):
        price = curve.prices[(first - days[0].item()).days]
        until = f" (and stays low until {day_name(last)})" if last > first else ""
        table.refuse(
            _cell(table, hub, curve.quotes, first),
            f"the {hub} price is {price:g} on {day_name(first)}{until}, and options need "
            f"prices above Price floor, which is {floor:g}. Set a lower Price floor, or "
            "Options = None for the intrinsic value alone.",
        )


def _bid_ask(table: Table, hub: str, curve: Curve, term: float, notes: list[str]) -> Floats:
    """Each day has the width of the quote that prices it, or else the term's."""
    bid, ask = sides(hub)
    if bid not in table.heads or table.heads[bid].hub != hub:
        return np.full(len(curve.prices), term)
    rest = f", and {term:g}, the term, where they are blank"
    whole = all(bid in quote.row.values for quote in curve.used)
    notes.append(
        f"The {hub} bid-ask is the width between its bid and ask columns"
        f"{rest if not whole else ', and not the term' if term else ''}."
    )
    rows = (quote.row.values for quote in curve.quotes)
    widths = [scaled(round(row[ask] - row[bid], 10)) if bid in row else term for row in rows]
    return np.array([*widths, term])[curve.source]


def _sources(table: Table, hub: str, curve: Curve) -> list[str]:
    words = {-1: ""}
    for index in set(curve.source.tolist()) - {-1}:
        quote = curve.quotes[index]
        name = quote.span.product or span_name(quote.first, quote.last)
        typed = table.cell(quote.row, "Delivery").value
        if not is_date(typed) and typed != name:
            name += f" ({show(typed)})"
        words[index] = f"{name} at {quote.row.values[hub]:.10g}"
        if (quote.first, quote.last) in curve.residuals:
            words[index] += ", less the shorter quotes within it"
    return [words[index] for index in curve.source.tolist()]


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


def _cell(table: Table, hub: str, quotes: list[Quote], day: date) -> Cell:
    """The hub's cell in the shortest row that covers a day, or else in the row before it."""
    covering = [quote for quote in quotes if quote.first <= day <= quote.last]
    if covering:
        return table.cell(min(covering, key=lambda quote: quote.last - quote.first).row, hub)
    before = [quote for quote in quotes if quote.first <= day]
    return table.cell(before[-1].row, hub) if before else table.heads[hub].cell
