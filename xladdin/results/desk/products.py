"""The position in the products in which the curve is quoted, and so the trades to do.

A month's delta is spread evenly over its days. Each day belongs to the shortest quote that covers
it, and everything up to a month long counts as one product for that month. With N[i, j] the number
of product i's own days that product j covers, the daily volumes v solve N v = the deltas on those
own days. So where a season is quoted beside its first month, that month's trade is net of it.
"""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Bools, Dates
from xladdin.inputs.cells.dates import period
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.trades import OpenPosition, whole_lots
from xladdin.results.valuation import Valuation

_DELTAS = ["storage_delta", "trade_delta", "net_delta"]
_ERROR = "storage_delta_error"


def to_trade(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    case, position = result.case, result.table("position", progress)
    held = OpenPosition.of(case)
    by_hub = [
        _hub_trades(case, hub, held.days[counted], position[position["hub"] == hub])
        for hub, counted in zip(case.market.hubs, held.counted.T, strict=True)
    ]
    table = pd.concat(by_hub, ignore_index=True)
    if lot := case.units.lot_size:
        table["lots_per_day"] = whole_lots(table["flatten_per_day"].to_numpy() / lot)
    return table


def _hub_trades(case: Case, hub: str, held: Dates, position: pd.DataFrame) -> pd.DataFrame:
    last = max([held[-1].item(), *(quote.last for quote in case.quoted)])
    days = np.arange(held[0], np.datetime64(last) + DAY)
    is_held = np.isin(days, held)
    names, covers, owns = _products(case, hub, days, is_held)
    spread = is_held[:, None] & (
        days.astype("datetime64[M]")[:, None] == position["month"].to_numpy("datetime64[M]")
    )
    shares = owns @ (spread / spread.sum(axis=0))
    lengths = covers.sum(axis=1)
    per_month = lengths[:, None] * np.linalg.solve(owns @ covers.T.astype(float), shares)
    table = pd.DataFrame(
        {
            "hub": hub,
            "product": names,
            "start": [days[cover][0].item() for cover in covers],
            "end": [days[cover][-1].item() for cover in covers],
        }
    )
    table[_DELTAS] = per_month @ position[_DELTAS].to_numpy()
    if _ERROR in position:
        table.insert(5, _ERROR, np.linalg.norm(per_month * position[_ERROR].to_numpy(), axis=1))
    discounted = (owns * case.market.gas_discount(days)) @ covers.T
    per_day = 0.0 - np.linalg.solve(discounted, shares @ position["net_delta"].to_numpy())
    table = table.assign(flatten=per_day * lengths, flatten_per_day=per_day)
    return table[np.abs(per_month).max(axis=1) > 1e-9].sort_values(["start", "end"])


def _products(case: Case, hub: str, days: Dates, held: Bools) -> tuple[list[str], Bools, Bools]:
    """Their names, the days that each covers [product, day], and those that are its own."""
    quotes = sorted((q for q in case.quoted if q.hub == hub), key=lambda q: q.last - q.first)
    free, in_strips, strips = np.ones(len(days), bool), np.zeros(len(days), bool), []
    by_the_month = free.copy()
    for quote in quotes:
        cover = (days >= np.datetime64(quote.first)) & (days <= np.datetime64(quote.last))
        if (quote.last - quote.first).days >= 31 and (own := cover & free).any():
            strips.append((cover, own))
            in_strips |= cover
            by_the_month &= ~own
        free &= ~cover
    by_the_month &= held | in_strips
    months = days.astype("datetime64[M]")
    pieces = [by_the_month & (months == month) for month in np.unique(months[by_the_month])]
    covers, owns = map(np.array, zip(*zip(pieces, pieces, strict=True), *strips, strict=True))
    return [period(*days[cover][[0, -1]].tolist()).product for cover in covers], covers, owns
