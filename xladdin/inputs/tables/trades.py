"""The trades table to the forwards already done, on their days still to come."""

from datetime import date

from xladdin.arrays import Dates
from xladdin.inputs.cells.dates import Span, day_name, span_name
from xladdin.inputs.layout.table import Table
from xladdin.model.case import Trade


def read_trades(table: Table, today: date, days: Dates) -> tuple[Trade, ...]:
    opening, closing = days[0].item(), days[-1].item()
    trades, begun = [], False
    for row in table.rows:
        span: Span = row.values["Delivery"]
        first = max(span.first, today)
        begun |= span.first < today
        if first > span.last:
            continue
        if first < opening or span.last > closing:
            table.refuse(
                table.cell(row, "Delivery" if "Delivery" in table.heads else "Start"),
                f"this trade delivers over {span_name(first, span.last)}, and the storage's gas "
                f"days are {span_name(opening, closing)}. Enter only the part within them, "
                "with Start and End.",
            )
        daily = row.values.get("Daily volume", row.values.get("Volume", 0.0) / span.days)
        trades.append(Trade(row.values["Hub"], first, span.last, daily, row.values["Price"]))
    if begun:
        table.notes.append(
            f"The days that trades delivered before {day_name(today)} are left out, pro rata."
        )
    return tuple(trades)
