"""End dates to last gas days. A gas day runs from one morning to the next."""

from datetime import date, timedelta

from xladdin.inputs.cells.dates import day_name, is_morning, month_end, period
from xladdin.inputs.layout.table import Cell, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.model.case import Caution

_DAY = timedelta(1)


def _last_gas_day(
    start: date | None, end: date, cell: Cell, what: str, notes: list[str], timed: bool = False
) -> date:
    """Contracts end at 06:00 on the first of a month. On other days the time may be a label.

    A `timed` trade ends when it says, unless its dates are those of whole months.
    """
    if not is_morning(cell.value) or (start and start >= end):
        return end
    whole_months = start and start.day == 1 and end == month_end(end)
    if end.day > 1 and (whole_months or not timed):
        message = f"{what} has a time of day, and the gas day that starts then is included."
        notes.append(message if end == month_end(end) else Caution(message))
        return end
    notes.append(
        f"{what} is the morning of {day_name(end)}, so the last gas day is {day_name(end - _DAY)}."
    )
    return end - _DAY


def last_gas_day_of_term(terms: Terms) -> None:
    if end := terms["End date"]:
        cell, start = terms.entries["End date"].cell, terms["Start date"]
        terms.values["End date"] = _last_gas_day(start, end, cell, "End date", terms.notes)


def last_gas_day_of_rows(table: Table) -> None:
    notes: list[str] = []
    for row in table.rows:
        if end := row.values.get("End"):
            start, cell = row.values.get("Start"), table.cell(row, "End")
            what, timed = f"An End in {table.name}", table.name == "trades"
            row.values["End"] = _last_gas_day(start, end, cell, what, notes, timed)
    table.notes += list(dict.fromkeys(notes))[:3]


def single_dates(calendar: Table) -> None:
    """A row under Date is for that day, and so is a stock target with a Start alone."""
    for row in calendar.rows:
        cell, span = calendar.cell(row, "Date"), row.values.pop("Date", None)
        if span and row.values.keys() & {"Start", "End"}:
            calendar.refuse(cell, "give this row a Date, or a Start and an End, but not both.")
        elif span:
            row.values |= {"Start": span.first, "End": span.last}
        elif {"Start"} < row.values.keys() <= {"Start", "Min inventory", "Max inventory"}:
            row.values["End"] = row.values["Start"]
            calendar.notes.append("A stock limit with a Start and no End holds on that day alone.")


def start_and_end_to_delivery(curves: Table) -> None:
    """How each quote's End meets the next one's Start shows whether that day is included."""
    curves.require(("Start", "End"))
    spans = {(row.values["Start"], row.values["End"]) for row in curves.rows}
    starts, ends = {start for start, _ in spans}, {end for _, end in spans}
    adjoining = sum(end + _DAY in starts for end in ends)
    if all(start < end for start, end in spans) and len(ends & starts) > adjoining:
        curves.notes.append("In curves each End is the next Start, so that day is not included.")
        for row in curves.rows:
            row.values["End"] -= _DAY
    elif all(day.day == 1 for day in starts | ends) and any(
        month_end(e) + _DAY in starts for e in ends
    ):
        # Excel turns a typed Jun-27 into the first of June.
        curves.notes.append(
            "In curves each End is the first of a month, and stands for that month."
        )
        for row in curves.rows:
            row.values["End"] = month_end(row.values["End"])
    else:
        last_gas_day_of_rows(curves)
    curves.check_dates_in_order()
    curves.rows = [row for row in curves.rows if row.values["Start"] <= row.values["End"]]
    for row in curves.rows:
        row.values["Delivery"] = period(row.values.pop("Start"), row.values.pop("End"))
    curves.heads["Delivery"] = curves.heads["Start"]
