"""Curves of several trade dates to those of the valuation date."""

from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.layout.columns import Reader
from xladdin.inputs.layout.table import Table


def pick_trade_date(table: Table, reader: Reader) -> None:
    """Keeps that day's rows, before their prices are read. A lone earlier day is used too."""
    head, today = table.heads["Trade date"], reader.today
    cells = [table.cell(row, "Trade date") for row in table.rows]
    for blank in (cell for cell in cells if cell.value is None):
        table.refuse(blank, "the trade date is blank. Fill it in.")
    dates = reader.read("Trade date", head.kind, cells) if table.sound else []
    if not (table.sound and today and dates):
        table.rows.clear()
        return
    chosen = min(dates, key=lambda day: abs(day - today))
    if chosen != today and (chosen > today or len(set(dates)) > 1):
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
