"""Curves to one row for each delivery period, with a price for each hub that quotes it."""

from datetime import date

from xladdin.arrays import Dates
from xladdin.inputs.cells.dates import Span, is_date, month_end
from xladdin.inputs.layout.table import Row, Table, clean_value
from xladdin.inputs.standard.dated_quotes import (
    day_ahead_then_month,
    lone_dates_to_days,
    month_ends_to_months,
    price_opening_weekends,
)
from xladdin.inputs.standard.figures import scaled
from xladdin.inputs.standard.hub_quotes import HubQuotes, sides
from xladdin.inputs.standard.labels import note_labels, query_front_month
from xladdin.inputs.standard.prompt_quotes import place_prompt_quotes


def tidy_curves(
    table: Table, hubs: tuple[str, ...], today: date | None, days: Dates | None
) -> None:
    for hub in hubs:
        _mid_prices(table, hub)
    if table.sound and today and days is not None:
        day_ahead_then_month(table, today, days)
        by_hub = [HubQuotes(table, hub) for hub in hubs]
        for quotes in by_hub:
            place_prompt_quotes(quotes, table.trade_date or today, days)
            month_ends_to_months(quotes, days)
        # One hub's dated row also ends the others' dates, which run on once it is gone.
        while any(lone_dates_to_days(quotes, days) for quotes in by_hub):
            pass
        for quotes in by_hub:
            price_opening_weekends(quotes, days)
        note_labels(table, "Delivery")
        query_front_month(table, table.trade_date or today)
    table.rows = [row for row in table.rows if row.values.keys() & hubs or is_date(label(row))]
    _months_as_dates(table)
    table.sort_and_merge(lambda row: row.values["Delivery"], label)


def label(row: Row) -> str:
    return str(clean_value(row.values["Delivery"]))


def _mid_prices(table: Table, hub: str) -> None:
    names = sides(hub)
    if not any(name in table.heads and table.heads[name].hub == hub for name in names):
        return
    table.heads.setdefault(hub, next(table.heads[name] for name in names if name in table.heads))
    whole = table.sound
    for row in table.rows:
        bid, ask = (row.values.get(name) for name in names)
        if bid is None or ask is None:
            if whole and hub not in row.values and (bid, ask) != (None, None):
                message = f"{hub} has a bid or an ask here, but not both. Add the other, or a mid."
                table.refuse(table.cell(row, names[ask is None]), message)
            row.values = {name: v for name, v in row.values.items() if name not in names}
        elif ask < bid:
            message = f"the {hub} ask, {ask:g}, is below its bid, {bid:g}. Correct one."
            table.refuse(table.cell(row, names[1]), message)
        elif not bid <= (mid := row.values.setdefault(hub, scaled((bid + ask) / 2))) <= ask:
            message = f"the {hub} price, {mid:g}, is outside its bid and ask, {bid:g} to {ask:g}."
            table.refuse(table.cell(row, hub), f"{message} Correct one.")


def _months_as_dates(table: Table) -> None:
    """Writes Apr-27 as 2027-04-01 wherever the two mean the same."""
    spans: list[Span] = table.column("Delivery")
    split = {
        day.replace(day=1)
        for span in spans
        if span.first.day > 1 or (span.product and span.last < month_end(span.last))
        for day in (span.first, span.last)
    }
    for row, span in zip(table.rows, spans, strict=True):
        if span.is_month and span.first not in split:
            row.values["Delivery"] = Span(span.first, span.first)
