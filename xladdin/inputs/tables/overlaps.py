"""One hub's overlapping quotes to one price for each gas day."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from xladdin.arrays import Dates, Floats, Ints
from xladdin.inputs.cells.numerals import decimals
from xladdin.inputs.layout.table import Table
from xladdin.inputs.standard.curves import label
from xladdin.inputs.standard.hub_quotes import Quote

_MARGIN = 731
"""Days either side of the term within which a quote can still bear on it, through overlaps."""


@dataclass
class Curve:
    quotes: list[Quote]
    prices: Floats
    """By gas day. NaN where there is no quote."""
    source: Ints
    """By gas day, the index of the quote that prices it, or -1."""
    residuals: dict[tuple[date, date], tuple[float, float]] = field(default_factory=dict)
    """By a quote's first and last day: the price left for its own days, and the others' mean."""
    hidden: list[Quote] = field(default_factory=list)
    """Those whose gas days all have shorter quotes."""

    @cached_property
    def used(self) -> list[Quote]:
        """The quotes that price a gas day, in order of the first that they price."""
        return [self.quotes[index] for index in dict.fromkeys(self.source.tolist()) if index >= 0]


def resolve(table: Table, hub: str, quotes: list[Quote], today: date, days: Dates) -> Curve:
    """Shorter quotes go in first. Each longer one sets its other days so that its average holds.

    A month in delivery is quoted for its remaining days, so it prices them as it stands.
    """
    if all(before.last < quote.first for before, quote in pairwise(quotes)):
        return _side_by_side(hub, quotes, days)
    origin = min(
        [days[0].item() - timedelta(_MARGIN), *(q.first for q in quotes if q.last >= today)]
    )
    end = max(
        [
            days[-1].item() + timedelta(_MARGIN),
            *(q.last for q in quotes if q.first <= days[-1].item()),
        ]
    )
    prices = np.full((end - origin).days + 1, np.nan)
    source = np.full(len(prices), -1, dtype=np.int64)
    term = slice((days[0].item() - origin).days, (days[-1].item() - origin).days + 1)
    curve = Curve(quotes, prices[term], source[term])
    for index, quote in sorted(enumerate(quotes), key=lambda each: each[1].days):
        start, stop = (quote.first - origin).days, (quote.last - origin).days + 1
        if start < 0 or stop > len(prices):
            continue
        own, price = prices[start:stop], quote.row.values[hub]
        free = np.isnan(own)
        source[start:stop][free] = index
        in_term = source[max(start, term.start) : min(stop, term.stop)]
        if len(in_term) and index not in in_term:
            curve.hidden.append(quote)
        if free.all() or (quote.is_month and quote.first < today <= quote.last):
            own[free] = price
        elif free.any():
            own[free] = rest = (price * len(own) - own[~free].sum()) / free.sum()
            curve.residuals[quote.first, quote.last] = rest, own[~free].mean()
        elif len(in_term):
            _check_average(table, hub, quote, float(own.mean()), quotes)
    return curve


def _side_by_side(hub: str, quotes: list[Quote], days: Dates) -> Curve:
    numbers = np.arange(len(days)) + days[0].item().toordinal()
    at = np.searchsorted([quote.last.toordinal() for quote in quotes], numbers)
    firsts = np.array([*(quote.first.toordinal() for quote in quotes), np.inf])
    source = np.where(firsts[at] <= numbers, at, -1)
    return Curve(quotes, np.array([*(q.row.values[hub] for q in quotes), np.nan])[source], source)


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
            f"{hub} {label(quote.row)} is {price:g}, but the shorter quotes that cover it "
            f"average {mean:.6g}. Correct one of them, or remove this one.",
        )
