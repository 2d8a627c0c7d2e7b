"""The trades table to the forwards already done, and the curve to the prices that mark them."""

from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from xladdin.arrays import DAY, Dates
from xladdin.inputs.cells.dates import Span, day_name, period, span_name
from xladdin.inputs.days import between, runs
from xladdin.inputs.layout.table import Table
from xladdin.inputs.tables.curves import hub_curve
from xladdin.model.case import Case, Caution, Trade
from xladdin.model.trades import OutsideCurve, QuotedPeriod


def with_trades(case: Case, table: Table, curves: Table) -> Case:
    """The contract must still begin on the ledger's first day, if there is one."""
    today, term = cast(date, case.market.valuation_date.item()), case.contract.days
    trades = _trades(table, min(today, term[0].item()))
    return replace(case, trades=trades, outside=_outside(table, curves, trades, today, term))


def _trades(table: Table, opening: date) -> tuple[Trade, ...]:
    trades = []
    for row in table.rows:
        span: Span = row.values["Delivery"]
        daily = row.values.get("Daily volume", row.values.get("Volume", 0.0) / span.days)
        if (first := max(span.first, opening)) <= span.last:
            trades.append(Trade(row.values["Hub"], first, span.last, daily, row.values["Price"]))
    if any(span.first < opening for span in table.column("Delivery")):
        table.notes.append(
            f"The days that trades delivered before {day_name(opening)} are left out, pro rata."
        )
    return tuple(trades)


def _outside(
    table: Table, curves: Table, trades: tuple[Trade, ...], today: date, term: Dates
) -> OutsideCurve:
    """A day with no price gets a warning."""
    hubs, last = curves.hubs, max((trade.last for trade in trades), default=date.min)
    if last < today:
        return OutsideCurve()
    days = np.arange(np.datetime64(today), np.datetime64(last) + DAY)
    needed = np.zeros((len(days), len(hubs)), dtype=bool)
    for trade in trades:
        needed[between(days, trade.first, trade.last), hubs.index(trade.hub)] = True
    needed[np.isin(days, term)] = False
    if not (kept := needed.any(axis=1)).any():
        return OutsideCurve()
    forwards = np.column_stack([hub_curve(curves, hub, days, today).prices for hub in hubs])
    for hub, missing in zip(hubs, (needed & np.isnan(forwards)).T, strict=True):
        for first, end in runs(days, missing):
            rows = (row for row in table.rows if row.values["Hub"] == hub)
            row = next(r for r in rows if (s := r.values["Delivery"]).first <= first <= s.last)
            where = table.where(table.cell(row, "Price"))
            message = (
                f"The curve has no {hub} price for {span_name(first, end)}, so trades (as in "
                f"{where}) are left out for those days, from value and risk alike. Add a price."
            )
            table.notes.append(Caution(message))
    return OutsideCurve(days[kept], forwards[kept])


def quoted_periods(curves: Table, today: date, days: Dates) -> tuple[QuotedPeriod, ...]:
    """There are none unless some quote is for more than a month."""
    if all(span.days <= 31 for span in curves.column("Delivery")):
        return ()
    return tuple(
        QuotedPeriod(hub, period(quote.first, quote.last).product, quote.first, quote.last)
        for hub in curves.hubs
        for quote in hub_curve(curves, hub, days, today).quotes
        if quote.last >= today
    )
