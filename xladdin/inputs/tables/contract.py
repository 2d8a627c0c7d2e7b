"""The terms, calendar and ratchets to a `Contract`."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from xladdin.arrays import Dates
from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.cells.words import show
from xladdin.inputs.days import between
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.standard.ratchets import SIDES
from xladdin.inputs.standard.stocks import looks_like_share
from xladdin.inputs.tables.ratchets import daily_rate, query_shares, read_ratchets
from xladdin.inputs.terms import BY_NAME
from xladdin.model.contract import MARKS, Contract

_DAILY = [column.name for column in LAYOUTS["calendar"].columns if not column.required]
_HIGH_DAILY_LOSS = 0.002
"""More than boils off from LNG."""


def tidy_calendar(table: Table) -> None:
    """Sorts the rows, unless one overrides another and their order therefore matters."""
    table.check_dates_in_order()
    for name in _DAILY:
        rows = [row.values for row in table.rows if name in row.values]
        spans = sorted((row["Start"], row["End"]) for row in rows)
        if any(later[0] <= earlier[1] for earlier, later in pairwise(spans)):
            return
    table.rows.sort(key=lambda row: (row.values["Start"], row.values["End"], sorted(row.values)))


def read_contract(
    terms: Terms,
    calendar: Table | None,
    ratchets: Table | None,
    days: Dates | None,
    notes: list[str],
) -> Contract | None:
    capacity = terms["Capacity"]
    if ratchets:
        query_shares(ratchets, terms)
    rates = {f"{side} rate": daily_rate(terms, ratchets, side, days) for side in SIDES}
    if capacity is not None:
        _check_within_capacity(terms, calendar, capacity)
    if days is None or capacity is None or None in rates.values():
        return None
    if ratchets and not ratchets.sound:
        return None
    base = {name: terms[name] if name in BY_NAME else 0.0 for name in _DAILY} | rates
    if base["Max inventory"] is None:
        base["Max inventory"] = capacity
    daily = {name: np.full(len(days), value, dtype=float) for name, value in base.items()}
    for row in calendar.rows if calendar else ():
        start, end = row.values["Start"], row.values["End"]
        if start.day == end.day == 1 and start < end:
            notes.append(f"A calendar row ends on {day_name(end)}, not at the end of that month.")
        for name in row.values.keys() & daily.keys():
            daily[name][between(days, start, end)] = row.values[name]
    _query_shares(terms, calendar, base, notes)
    sets, of_day = read_ratchets(ratchets, terms, days, notes)
    if (loss := terms["Inventory loss"]) >= _HIGH_DAILY_LOSS:
        notes.append(
            f"Inventory loss is {loss * 100:g}% a day, or {1 - (1 - loss) ** 365:.1%} a year. "
            'For a yearly figure, name it "Inventory loss (per year)".'
        )
    most_left = terms["Max final inventory"]
    given = {name: terms[name] for name in BY_NAME} | daily
    given["Max final inventory"] = capacity if most_left is None else min(most_left, capacity)
    given["Fuel in kind"] = terms["Fuel in kind"] == "Yes"
    cycles = None if terms["Max cycles"] is None else terms["Max cycles"] * capacity
    caps = [cap for cap in (terms["Max throughput"], cycles) if cap is not None]
    given["Max throughput"] = min(caps, default=np.inf)
    if len(set(caps)) == 2:
        notes.append(
            f"Max throughput is {show(caps[0])} and Max cycles comes to {show(caps[1])}. "
            "The lower holds."
        )
    by_field = {name.lower().replace(" ", "_"): figures for name, figures in given.items()}
    fields: dict[str, Any] = {name: by_field[name] for name in MARKS}
    return Contract(days=days, ratchets=sets, ratchet_of_day=of_day, **fields)


def _query_shares(
    terms: Terms, calendar: Table | None, base: dict[str, Any], notes: list[str]
) -> None:
    """Exactly 1 may be meant, as a way to say "all but empty", so that only gets a note."""
    stocks = [name for name in BY_NAME if name.endswith(" inventory")]
    wholes = dict.fromkeys(stocks, terms["Capacity"])
    wholes |= {f"{side} rate": base[f"{side} rate"] for side in SIDES}

    def query(name: str, amount: Any, refuse: Callable[[str], None]) -> None:
        if not amount or not looks_like_share(amount, wholes[name]):
            return
        share = f"{amount * 100:g}% of {show(wholes[name])}"
        if amount == 1:
            notes.append(f"{name} of 1 is taken as an amount of gas, not as {share}.")
        else:
            gas = show(float(f"{amount * wholes[name]:.12g}"))
            refuse(
                f"{name} is {show(amount)}, but it is an amount of gas. For {share}, enter {gas}."
            )

    for name in stocks:
        query(name, terms[name], partial(terms.refuse, name))
    if calendar:
        for row in calendar.rows:
            for name in sorted(row.values.keys() & wholes.keys()):
                query(name, row.values[name], partial(calendar.refuse, calendar.cell(row, name)))


def _check_within_capacity(terms: Terms, calendar: Table | None, capacity: float) -> None:
    def message(name: str, value: float) -> str:
        return f"{name} is {show(value)}, which is more than Capacity, {show(capacity)}."

    for name in ("Initial inventory", "Max inventory"):
        if (terms[name] or 0) > capacity:
            terms.refuse(name, message(name, terms[name]))
    if calendar:
        for row in calendar.rows:
            if (most := row.values.get("Max inventory", 0)) > capacity:
                calendar.refuse(calendar.cell(row, "Max inventory"), message("Max inventory", most))
