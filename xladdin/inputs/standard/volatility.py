"""Volatilities by month, quarter or season, in rows or columns, to one row per hub and month."""

from collections.abc import Sequence
from datetime import date

from xladdin.arrays import Dates, months_of
from xladdin.inputs.cells.dates import month_end, month_name
from xladdin.inputs.hubs import match_hub, name_hubs
from xladdin.inputs.layout.table import Row, Table, cell_at
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.standard.labels import note_labels

_STANDARD = [column.name for column in LAYOUTS["volatility"].columns]


def tidy_volatility(table: Table, hubs: Sequence[str], days: Dates | None) -> None:
    note_labels(table, "Month")
    if "Volatility" in table.heads or "Hub" in table.heads:
        if "Volatility" not in table.heads and table.sound:
            table.refuse(table.heads["Hub"].cell, 'there is no "Volatility" column. Add it.')
        name_hubs(table, hubs)
    else:
        _stack(table, hubs)
    _spread(table, days)
    table.sort_and_merge(
        lambda row: (hubs.index(row.values["Hub"]), row.values["Month"]),
        lambda row: f"{row.values['Hub']} {month_name(row.values['Month'])}",
    )


def _stack(table: Table, hubs: Sequence[str]) -> None:
    """Each new row's line is the one cell that it came from, so that messages point there."""
    if "Forward volatility" in table.heads:
        message = "Forward volatility needs the columns Month, Hub and Volatility beside it."
        table.refuse(table.heads["Forward volatility"].cell, message)
    stacked = []
    for name, head in table.heads.items():
        if name not in _STANDARD and (hub := match_hub(table, head.cell, name, hubs)):
            for row in table.rows:
                values = {"Month": row.values["Month"], "Hub": hub}
                if name in row.values:
                    values["Volatility"] = row.values[name]
                cell = cell_at(row.line, head.position, table.sideways)
                stacked.append(Row(values, {head.position: cell}))
    table.rows = stacked


def _spread(table: Table, days: Dates | None) -> None:
    """A month with no figure of its own takes that of the shortest product that covers it."""
    term = [] if days is None else months_of(days).tolist()
    rows, shortest = [], dict[tuple[str, date], int]()
    for row in sorted(table.rows, key=lambda row: row.values["Month"].days):
        span, hub = row.values["Month"], row.values["Hub"]
        if span.last == month_end(span.first):
            rows.append(Row(row.values | {"Month": span.first}, row.line))
            if "Volatility" in row.values:
                shortest[hub, span.first] = 0
        elif "Volatility" in row.values:
            for month in term:
                covers = span.first <= month <= span.last
                if covers and shortest.setdefault((hub, month), span.days) >= span.days - 3:
                    rows.append(Row(row.values | {"Month": month}, row.line))
            table.notes.append(
                "A volatility for a quarter, season or year holds for each of its months that "
                "has no shorter quote."
            )
    table.rows = sorted(rows, key=lambda row: next(iter(row.line.values()))[1:])
