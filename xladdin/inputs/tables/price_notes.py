"""Notes on prices that can be valued and look wrong. Each kind gets at most one for a hub."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

import numpy as np

from xladdin.arrays import Floats
from xladdin.inputs.cells.dates import day_name, span_name
from xladdin.inputs.cells.words import listed
from xladdin.inputs.layout.price_labels import DERIVED
from xladdin.inputs.layout.price_stacks import counts
from xladdin.inputs.layout.table import Table
from xladdin.inputs.standard.curves import label
from xladdin.inputs.standard.hub_quotes import Quote, sides
from xladdin.inputs.tables.overlaps import Curve
from xladdin.model.case import Caution

_BREAK = 6.0
"""A ratio between neighbouring quotes that suggests a slipped decimal point."""
_OTHER_UNIT = 1.8
"""Pence a therm are about 2.5 times euros a megawatt hour, and dollars an MMBtu about a third."""


def curve_notes(table: Table, hub: str, curve: Curve, today: date) -> Iterator[str]:
    def named(quotes: Sequence[Quote]) -> str:
        return listed([f"{label(q.row)} at {q.row.values[hub]:g} ({place(q)})" for q in quotes])

    def place(quote: Quote) -> str:
        return table.where(table.cell(quote.row, hub))

    used = curve.used
    if zeros := [quote for quote in used if quote.row.values[hub] == 0]:
        yield Caution(
            f"{hub} is valued at a price of 0, which may stand for a missing one: {named(zeros)}."
        )
    if odd := _outliers([quote for quote in used if quote.row.values[hub]], hub):
        yield Caution(
            f"Check the decimal point where {hub} is far from its neighbours: {named(odd)}."
        )
    for side in sides(hub):
        if zeros := [q for q in used if q.row.values.get(side) == 0 and q.row.values[hub]]:
            yield Caution(
                f"The {side} is 0, which may stand for a missing one. It counts in the middle "
                f"price and the bid-ask of {named(zeros)}."
            )
    prices = [quote.row.values[hub] for quote in curve.quotes]
    if counts(prices, 4):
        yield Caution(
            f"The {hub} prices run {listed([f'{p:g}' for p in prices])}, as row numbers do."
        )
    if words := DERIVED.findall(hub):
        yield Caution(f"{hub} is valued as an outright price, though its name says {words[0]}.")
    last = [quote for quote in curve.quotes if quote.is_month][-4:]
    is_filled = len(last) == 4 and len({quote.row.values[hub] for quote in last}) == 1
    if table.trade_date and is_filled and len(set(prices)) > 1:
        repeats = (
            b for a, b in pairwise(used) if b.is_month and a.row.values[hub] == b.row.values[hub]
        )
        if filled := list(repeats):
            yield Caution(
                f"These {hub} prices repeat the month before, as if filled in: {named(filled)}."
            )
    if strained := [quote for quote in used if _is_strained(curve, quote, hub)]:
        rests = listed([f"{curve.residuals[quote.first, quote.last][0]:.4g}" for quote in strained])
        yield (
            f"To keep the average of {hub} {named(strained)}, the days that no shorter quote "
            f"covers are priced at {rests}. Check those quotes."
        )
    if idle := curve.hidden + _strays(curve.quotes, used):
        yield f"These {hub} quotes price no gas day: {named(idle)}."
    for before, quote in pairwise(quote for quote in curve.quotes if not quote.span.product):
        prompt = 0 <= (quote.first - today).days <= 3 and quote.days > 4 and quote in used
        if prompt and before.first.day == 1 and before.first.month == quote.first.month:
            yield (
                f"The price dated {day_name(quote.first)} holds over "
                f"{span_name(quote.first, quote.last)}, and that of {day_name(before.first)} only "
                "before it. If they are the day ahead and the month, label them DA and BOM."
            )


def _outliers(quotes: list[Quote], hub: str) -> list[Quote]:
    """Far from the curve's median and from a neighbour. A winter spike must be from both."""
    sizes = [abs(quote.row.values[hub]) for quote in quotes]
    if max(sizes, default=0) < _BREAK * min(sizes, default=1):
        return []
    usual, odd = median(sizes or [1]), []
    for at, (quote, size) in enumerate(zip(quotes, sizes, strict=True)):
        ratios = [size / sizes[other] for other in (at - 1, at + 1) if 0 <= other < len(sizes)]
        in_winter = quote.days < 28 and not 3 < quote.first.month < 11
        above = [ratio >= _BREAK * (1 + 0.4 * in_winter) for ratio in ratios]
        high = size >= usual * (4 if len(sizes) > 2 else 1) and (all if in_winter else any)(above)
        low = size <= usual / 4 and any(ratio <= 1 / _BREAK for ratio in ratios)
        if ratios and (high or low):
            odd.append(quote)
    return odd


def _is_strained(curve: Curve, quote: Quote, hub: str) -> bool:
    """Whether few days must make up for many, or the price that they get is half or double."""
    if (quote.first, quote.last) not in curve.residuals:
        return False
    (rest, others), price = curve.residuals[quote.first, quote.last], quote.row.values[hub]
    moved = abs(rest - price)
    levered = moved > max(abs(price) / 4, 1.5 * abs(others - price))
    return bool(levered or rest * price <= 0 or not 0.5 < rest / price < 2)


def _strays(quotes: list[Quote], used: list[Quote]) -> list[Quote]:
    """A first or last quote that is far from the rest, as one with a mistyped year is."""
    if len(quotes) < 2:
        return []
    far = timedelta(300)
    ends = [
        (quotes[0], quotes[1].first - quotes[0].last),
        (quotes[-1], quotes[-1].first - max(quote.last for quote in quotes[:-1])),
    ]
    return [quote for quote, gap in ends if gap > far and quote not in used]


def unit_notes(table: Table, hubs: Sequence[str], forwards: Floats) -> Iterator[str]:
    """Hubs on one network trade near each other for most of the year."""
    for h, hub in enumerate(hubs[1:], 1):
        both = (forwards[:, [0, h]] > 0).all(axis=1)
        ratios = forwards[both, h] / forwards[both, 0]
        is_far = (ratios >= _OTHER_UNIT) | (ratios <= 1 / _OTHER_UNIT)
        if is_far.any() and not {hubs[0], hub} <= table.measured:
            low, middle, high = np.percentile(ratios, (10, 50, 90))
            if low >= _OTHER_UNIT or high <= 1 / _OTHER_UNIT:
                yield Caution(
                    f"{hub} is about {middle:.3g} times {hubs[0]}, so the two look to be in "
                    "different units or currencies. They are valued as if in the same."
                )
