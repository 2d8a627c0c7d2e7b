"""The gas days, and where a pair of dates falls among them."""

from datetime import date

import numpy as np

from xladdin.arrays import DAY, Bools, Dates
from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.limits import MAX_YEARS
from xladdin.inputs.resolved_terms import Terms


def gas_days(terms: Terms, notes: list[str], past: Dates | None = None) -> Dates | None:
    """Those still to come. `past` is the ledger's days."""
    today, start, end = terms["Valuation date"], terms["Start date"], terms["End date"]
    if start and end and end < start:
        message = f"End date, {day_name(end)}, is before Start date, {day_name(start)}."
        terms.refuse("End date", message)
    elif today and end and end < today:
        terms.refuse(
            "Valuation date",
            f"Valuation date, {day_name(today)}, is after End date, {day_name(end)}, "
            "so there is nothing left to value.",
        )
    elif today and start and end:
        first = max(today, start) if past is None else (past[-1] + DAY).item()
        if end.day == 1 and end > first:
            # Excel turns a typed "Mar-28" into the first of March, and still shows "Mar-28".
            notes.append(f"The last gas day is {day_name(end)}, the first of its month.")
        if (end - first).days <= MAX_YEARS * 365.25:
            return np.arange(np.datetime64(first), np.datetime64(end) + DAY)
        terms.refuse(
            "End date",
            f"the term runs from {day_name(first)} to {day_name(end)}, "
            f"and the limit is {MAX_YEARS} years.",
        )
    return None


def between(days: Dates, start: date | None, end: date | None) -> slice:
    """The gas days from start to end, both included. A missing end is open."""
    first: date = days[0].item()
    return slice(
        max((start - first).days, 0) if start else 0,
        max((end - first).days + 1, 0) if end else len(days),
    )


def runs(days: Dates, chosen: Bools) -> list[tuple[date, date]]:
    """The first and last day of each unbroken run of chosen days."""
    if not chosen.any():
        return []
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return [(days[a].item(), days[b - 1].item()) for a, b in edges.reshape(-1, 2)]
