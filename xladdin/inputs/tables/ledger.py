"""The ledger table to the flows of past gas days, and a case that starts where they end."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from xladdin.arrays import DAY, Dates, Floats
from xladdin.inputs.cells.dates import day_name, span_name
from xladdin.inputs.cells.words import key, listed, show, suggest
from xladdin.inputs.days import runs
from xladdin.inputs.hubs import name_hubs
from xladdin.inputs.layout.table import Cell, Row, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.model.case import Case, Caution, Ledger
from xladdin.model.ledger import (
    ROUNDING,
    breaches,
    on_days,
    opening_stock,
    stepped_stock,
    throughput,
)
from xladdin.model.market import Market
from xladdin.model.network import STORAGE
from xladdin.model.routes import Path, route_paths
from xladdin.model.wording import volume_text

DEALT_AHEAD = timedelta(5)
"""Spot gas is dealt up to the next trade date. From the Thursday before Easter that is Tuesday."""


def ledger_days(table: Table, terms: Terms, hubs: tuple[str, ...]) -> Dates | None:
    """Tidies the table, and gives every day from its first row to its last."""
    today, start, end = terms["Valuation date"], terms["Start date"], terms["End date"]
    if not (hubs and today and start and end):
        return None
    # Dates may be filled in ahead, to be completed later.
    table.rows = [r for r in table.rows if r.values["Date"] < today or r.values.keys() - _NAMES]
    name_hubs(table, hubs)
    table.rows.sort(key=lambda row: (row.values["Date"], row.values["Hub"]))
    if not table.rows:
        return None
    first, last = table.rows[0].values["Date"], table.rows[-1].values["Date"]
    at, fault = table.rows[-1], None
    if first < start:
        at = table.rows[0]
        fault = (
            f"{day_name(first)} is before Start date, {day_name(start)}. With a ledger, Start "
            "date stays at the contract's first gas day. Correct one of them."
        )
    elif last > today + DEALT_AHEAD:
        fault = (
            f"{day_name(last)} is {(last - today).days} days after Valuation date, "
            f"{day_name(today)}. The ledger holds only gas that has been dealt. Correct one date."
        )
    elif last >= end:
        fault = (
            f"{day_name(last)} is not before End date, {day_name(end)}, so no gas day is left to "
            "value. Value the storage on its last morning, without this row."
        )
    elif last < (yesterday := today - timedelta(1)) and table.sound:
        fault = (
            f"the ledger stops on {day_name(last)}, and Valuation date is {day_name(today)}. Add "
            f"the days up to {day_name(yesterday)}, or just that day with a Flow of 0 if nothing "
            "flowed. If this table is not the storage's ledger, give it another name."
        )
    if fault:
        table.refuse(table.cell(at, "Date"), fault)
        return None
    return np.arange(np.datetime64(first), np.datetime64(last) + DAY)


_NAMES = {"Date", "Hub", "Route"}


def carried_forward(case: Case, table: Table, days: Dates) -> Case:
    """From a case whose contract and network begin on these days, and whose market after them."""
    before, after = slice(len(days)), slice(len(days), None)
    prices = _prices(table, case.market.hubs, days)
    past = Case(
        replace(on_days(case.contract, before), final_price=0.0),
        tuple(on_days(edge, before) for edge in case.network),
        _as_dealt(case.market, prices),
        type(case.settings)(),
    )
    flows, stated = _flows(table, past), _one_a_day(table, table.rows, "Inventory", days)
    _require_prices(table, case, past, flows)
    stepped = stepped_stock(past, flows, stated)
    ledger = Ledger(past, flows, np.where(np.isnan(stated), stepped, stated))
    contract = replace(
        on_days(case.contract, after),
        initial_inventory=opening_stock(ledger),
        max_throughput=max(case.contract.max_throughput - float(throughput(ledger).sum()), 0.0),
    )
    if table.sound:
        _note_what_happened(table, ledger, stepped, contract.initial_inventory)
    network = tuple(on_days(edge, after) for edge in case.network)
    return replace(case, contract=contract, network=network, ledger=ledger)


def _as_dealt(market: Market, prices: Floats) -> Market:
    """With no bid-ask and no interest."""
    dates, free = market.rate_dates[:1], np.zeros(prices.shape)
    return Market(market.valuation_date, market.hubs, prices, dates, np.zeros(1), None, free, None)


def _prices(table: Table, hubs: tuple[str, ...], days: Dates) -> Floats:
    by_hub = ([row for row in table.rows if row.values["Hub"] == hub] for hub in hubs)
    return np.column_stack([_one_a_day(table, rows, "Price", days) for rows in by_hub])


def _one_a_day(table: Table, rows: list[Row], column: str, days: Dates) -> Floats:
    """NaN on the days that have none."""
    figures, seen = np.full(len(days), np.nan), dict[date, Row]()
    for row in (row for row in rows if column in row.values):
        first = seen.setdefault(row.values["Date"], row)
        figures[_index(row, days)] = figure = first.values[column]
        if row.values[column] != figure and _entry(row) != _entry(first):
            table.refuse(
                table.cell(row, column),
                f"{day_name(row.values['Date'])} has one {column}, but it is "
                f"{show(row.values[column])} here and {show(figure)} in "
                f"{table.where(table.cell(first, column))}. Correct one.",
            )
    return figures


def _flows(table: Table, past: Case) -> Floats:
    """[day, route]. Gas shipped between hubs may have a row at either end, or at both."""
    paths, days = route_paths(past), past.contract.days
    flows = np.zeros((len(days), len(paths)))
    seen: dict[tuple[object, ...], Row] = {}
    for row in table.rows:
        day, hub, flow = row.values["Date"], row.values["Hub"], row.values.get("Flow", 0.0)
        path = _route(table, row, paths) if flow else None
        first = seen.setdefault(_entry(row), row)
        if first is row and path:
            first = seen.setdefault((day, hub, path), row)
        if first is not row:
            table.refuse(
                table.cell(row, "Date"),
                f"{day_name(day)} appears twice for {hub}: here and in "
                f"{table.where(table.cell(first, 'Date'))}. Give the day's net flow in one row, "
                "or a different Route in each.",
            )
        elif path:
            place = _index(row, days), paths.index(path)
            if flows[place] not in (0, abs(flow)):
                message = f"{show(abs(flow))} at this end and {show(flows[place])} at the other"
                table.refuse(
                    table.cell(row, "Flow"), f"{' > '.join(path)} has {message}. Correct one."
                )
            flows[place] = abs(flow)
    return flows


def _route(table: Table, row: Row, paths: list[Path]) -> Path | None:
    """Gas is bought where a route starts, and sold where it ends."""
    hub, bought, typed = row.values["Hub"], row.values["Flow"] > 0, row.values.get("Route")
    fitting = {" > ".join(path): path for path in paths if path[0 if bought else -1] == hub}
    if typed:
        meant = [name for name in fitting if key(name) == key(typed)]
    else:
        stored = [name for name, path in fitting.items() if STORAGE in path]
        meant = [name for name in stored if len(fitting[name]) == 2] or stored
    if len(meant) == 1:
        if typed:
            row.values["Route"] = meant[0]
        return fitting[meant[0]]
    gas = f"gas {'bought' if bought else 'sold'} at {hub}"
    if not fitting:
        message = f"the network has no route for {gas}. Check the Hub, and the sign of Flow."
    elif typed:
        message = f"{show(typed)} is not a route for {gas}. {suggest(typed, fitting)}"
    else:
        message = f"{gas} needs a Route. Use one of: {', '.join(fitting)}."
    table.refuse(table.cell(row, "Route" if typed else "Flow"), message)
    return None


def _require_prices(table: Table, case: Case, past: Case, flows: Floats) -> None:
    days, paths = past.contract.days, route_paths(past)
    for hub, prices in zip(past.market.hubs, past.market.forwards.T, strict=True):
        flowed = flows[:, [hub in (path[0], path[-1]) for path in paths]].any(axis=1)
        delivered = np.zeros(len(days), dtype=bool)
        for trade in (trade for trade in case.trades if trade.hub == hub):
            delivered |= (days >= np.datetime64(trade.first)) & (days <= np.datetime64(trade.last))
        for needed, why in ((flowed, "gas flowed"), (delivered & ~flowed, "a trade was delivered")):
            for first, last in runs(days, needed & np.isnan(prices)):
                table.refuse(
                    _cell(table, first, "Price", hub),
                    f"there is no {hub} Price for {span_name(first, last)}, when {why}. "
                    "Give each such day a row with its spot price.",
                )


def _note_what_happened(table: Table, ledger: Ledger, stepped: Floats, opening: float) -> None:
    days, rounding = ledger.days, ROUNDING * ledger.past.contract.capacity
    for limit, column, excess in breaches(ledger):
        first, *later = np.flatnonzero(excess)
        day = days[first].item()
        cell = _cell(table, day, column)
        where = table.where(_cell(table, day, "Flow") if cell.value is None else cell)
        more = f", and on {len(later)} later day{'s' * (len(later) > 1)}" if later else ""
        breach = f"{limit} by {volume_text(excess[first])} on {day_name(day)} ({where}){more}"
        table.notes.append(Caution(f"The ledger breaks {breach}."))
    differences = [
        f"{volume_text(abs(gap))} {'more' if gap > 0 else 'less'} on {day_name(day)}"
        for day, gap in zip(days.tolist()[::-1], (ledger.stock - stepped)[::-1], strict=True)
        if abs(gap) > rounding
    ]
    if differences:
        table.notes.append(
            f"The ledger's Inventory takes the place of the stock that its flows give. It is "
            f"{listed(differences)}."
        )
    if abs(ledger.stock[-1] - opening) > rounding:
        message = (
            f"The ledger leaves {volume_text(ledger.stock[-1])} in store, which cannot be, so the "
            f"storage is valued with {volume_text(opening)}. Check Initial inventory, the stock "
            f"on the morning of {day_name(days[0].item())}, or give the last row an Inventory."
        )
        table.notes.append(Caution(message))


def _cell(table: Table, day: date, column: str, hub: str | None = None) -> Cell:
    """In the day's row. If it has none, the Date of the row before the gap."""
    own = [r for r in table.rows if r.values["Date"] == day and hub in (None, r.values["Hub"])]
    if own:
        return table.cell(max(own, key=lambda row: abs(row.values.get(column, 0))), column)
    return table.cell([row for row in table.rows if row.values["Date"] <= day][-1], "Date")


def _entry(row: Row) -> tuple[date, str, str]:
    return row.values["Date"], row.values["Hub"], key(row.values.get("Route", ""))


def _index(row: Row, days: Dates) -> int:
    return int((np.datetime64(row.values["Date"]) - days[0]) / DAY)
