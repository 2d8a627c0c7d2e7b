"""Curves of several trade dates to those of the valuation date."""

from contextlib import suppress
from datetime import date, timedelta

from xladdin.inputs.cells.dates import day_comes_first, day_name, read_span
from xladdin.inputs.cells.words import UnreadableError
from xladdin.inputs.layout.columns import Reader
from xladdin.inputs.layout.table import Table


def _order_shown(table: Table, today: date | None) -> bool | None:
    """For 3/10/2027: by the deliveries alone, or else as one of the dates is the valuation date."""
    column = "Delivery" if "Delivery" in table.heads else "Start"
    order = day_comes_first({table.cell(row, column).value for row in table.rows})
    typed = {table.cell(row, "Trade date").value for row in table.rows}

    def has_today(day_first: bool) -> bool:
        with suppress(UnreadableError):
            return any(read_span(value, day_first).first == today for value in typed)
        return False

    fitting = [day_first for day_first in (True, False) if has_today(day_first)]
    return fitting[0] if order is None and len(fitting) == 1 else order


def pick_trade_date(table: Table, reader: Reader) -> None:
    """Keeps that day's rows, before their prices are read. A lone earlier day is used too."""
    head, today = table.heads["Trade date"], reader.today
    if head.hub:
        table.refuse(head.cell, "a hub cannot be called Trade date. Rename it.")
    cells = [table.cell(row, "Trade date") for row in table.rows]
    for blank in (cell for cell in cells if cell.value is None):
        table.refuse(blank, "the trade date is blank. Fill it in.")
    if reader.day_first is None:
        reader.day_first = _order_shown(table, today)
    dates = reader.read("Trade date", head.kind, cells) if table.sound else []
    if not (table.sound and today and dates):
        table.rows.clear()
        return
    chosen = min(dates, key=lambda day: abs(day - today))
    friday = today - timedelta(max(today.weekday() - 4, 0))
    if today not in dates and friday in dates:
        chosen = friday
    if chosen not in (today, friday) and (chosen > today or len(set(dates)) > 1):
        table.refuse(
            head.cell,
            f"no prices are of the trade date {day_name(today)}, which is the Valuation date. "
            f"The nearest are of {day_name(chosen)}. Change Valuation date, or add the prices.",
        )
    elif chosen != today:
        table.notes.append(f"The curves are of {day_name(chosen)}, before the Valuation date.")
    elif len(set(dates)) > 1:
        table.notes.append(f"Of the trade dates in curves, only {day_name(today)} is used.")
    table.rows = [row for row, day in zip(table.rows, dates, strict=True) if day == chosen]
    table.trade_date = reader.today = chosen
