"""Trades to rows with a hub, a product, one signed volume and a price."""

from collections.abc import Sequence
from datetime import date

from xladdin.inputs.cells.dates import (
    Span,
    day_name,
    month_end,
    month_name,
    period,
)
from xladdin.inputs.cells.words import show
from xladdin.inputs.hubs import name_hubs
from xladdin.inputs.layout.table import Row, Table
from xladdin.inputs.standard.labels import note_labels

_VOLUMES = ("Volume", "Daily volume")


def tidy_trades(table: Table, hubs: Sequence[str]) -> None:
    table.check_dates_in_order()
    if not table.sound:
        return
    name_hubs(table, hubs)
    dates = {span.first for span in table.column("Delivery") if span and not span.product}
    for row in table.rows:
        _set_delivery(table, row, dates)
        _sign_volume(table, row)
    if "Delivery" in table.heads:
        note_labels(table, "Delivery")


def _set_delivery(table: Table, row: Row, dates: set[date]) -> None:
    span: Span | None = row.values.get("Delivery")
    start, end = row.values.pop("Start", None), row.values.pop("End", None)
    cell = table.cell(row, "Delivery" if span else "Start")
    if start and end:
        row.values["Delivery"] = period(start, end)
        if start.day == end.day == 1 and start < end:
            table.notes.append(f"A trade ends on {day_name(end)}, and that gas day is included.")
        if span and not span.first <= start <= (span.last if span.product else span.first):
            table.refuse(
                cell, f"Delivery is {show(cell.value)}, but Start is {start}. Correct one."
            )
    elif span is None or start or end:
        table.refuse(cell, "this trade needs a Delivery, or else both Start and End.")
    elif span.product:
        row.values["Delivery"] = period(span.first, span.last)
    elif span.first.day > 1:
        row.values["Delivery"] = period(span.first, span.first)
    else:
        # Excel turns a typed Apr-27 into the first of April.
        row.values["Delivery"] = period(span.first, month_end(span.first))
        if span.first.replace(day=2) in dates:
            table.refuse(
                cell,
                f"this could be {day_name(span.first)} alone, like the day after it, or all of "
                f"{month_name(span.first)}. Give the trade a Start and an End.",
            )
        table.notes.append(
            "A trade dated on the first of a month is for that whole month. "
            "For one day, give it a Start and an End."
        )


def _sign_volume(table: Table, row: Row) -> None:
    given = [name for name in _VOLUMES if name in row.values]
    side = row.values.pop("Side", None)
    if not given:
        table.refuse(table.cell(row, "Volume"), "this trade needs a Volume or a Daily volume.")
    elif side is None and "Side" in table.heads and row.values[given[0]] > 0:
        table.notes.append("A trade with a blank Side and a positive volume is a purchase.")
    for name in given:
        if side == "Buy" and row.values[name] < 0:
            message = f"{name} is negative, which is a sale, but Side is Buy. Correct one."
            table.refuse(table.cell(row, name), message)
        elif side == "Sell":
            row.values[name] = 0.0 - abs(row.values[name])
    if len(given) == 2 and table.sound:
        total = row.values["Daily volume"] * row.values["Delivery"].days
        # A product across a change of the clocks has an hour more or less.
        if abs(row.values["Volume"] - total) > abs(row.values["Daily volume"]) / 23:
            table.refuse(
                table.cell(row, "Volume"),
                f"Volume is {show(row.values['Volume'])}, but Daily volume comes to {show(total)}. "
                "Correct one, or leave it blank.",
            )
        del row.values["Volume"]
