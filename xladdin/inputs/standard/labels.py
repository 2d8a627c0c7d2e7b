"""Which days were understood by labels such as DA, NG1 and Summer 27, and when to doubt it."""

import re
from collections.abc import Iterable
from datetime import date

from xladdin.inputs.cells.dates import (
    Span,
    day_name,
    is_date,
    month_name,
    months_from,
    next_month,
    span_name,
)
from xladdin.inputs.cells.labels import counts_from_front, squeezed
from xladdin.inputs.cells.products import front_expiry, last_trading_day
from xladdin.inputs.cells.units import parse_unit
from xladdin.inputs.cells.words import listed, show
from xladdin.inputs.layout.table import Table

_AMERICAN_HUB = re.compile(
    r"\b(henry|hh|ng|nymex|tetco|transco|waha|aeco|dawn|chicago|socal|pg&e|katy|hsc|houston|ngpl"
    r"|dominion|eastern gas|algonquin|michcon|panhandle|opal|rockies|sumas|malin|anr"
    r"|tco|ventura)\b",
    re.I,
)
_AMERICAN_SEASONS = {(4, 9): (4, 7), (10, 3): (11, 5)}
"""By the first and last month of the European season: the first month, and how many it has."""
_SEASON = re.compile(r"sum|win|season|\b[sw][-+' ]*\d", re.I)


def note_labels(table: Table, column: str) -> None:
    readings: dict[object, str] = {}
    for row in table.rows:
        typed, span = table.cell(row, column).value, row.values.get(column)
        if span and typed and not is_date(typed) and typed != span.product:
            readings.setdefault(typed, f"{show(typed)} is {span_name(span.first, span.last)}")
    if readings:
        table.notes.append(f"In {table.name}, {listed(list(readings.values()), 6)}.")


def query_front_month(curves: Table, today: date) -> None:
    """In a month's last days, an exchange's front month is no longer a broker's."""
    for row in curves.rows if today.day > 20 else ():
        cell, span = curves.cell(row, "Delivery"), row.values["Delivery"]
        label = squeezed(str(cell.value))
        if not counts_from_front(label) or re.fullmatch(r"[a-z]*m[2-9]\d", label):
            continue
        known, month = front_expiry(label, today), month_name(next_month(today))
        if today > (known or last_trading_day(today, nymex=True)):
            expired = f"expired on {day_name(known)}" if known else "may have expired"
            curves.caution(
                cell,
                f"the front future, {month}, {expired}. {show(cell.value)} is read as "
                f"{month_name(span.first)}. To be sure of the months, name them.",
            )
        return


def american_seasons(tables: Iterable[Table], hubs: Iterable[str], unit: str) -> None:
    """Summer runs to October in North America. Sum-27, as the clean tables write it, never does."""
    american = [bool(_AMERICAN_HUB.search(hub.replace("_", " "))) for hub in hubs]
    money, energy = parse_unit(unit)[:2]
    in_dollars = money and money.family in ("USD", "CAD") and energy and energy.family != "Wh"
    for table in tables if any(american) or in_dollars else ():
        name = "Month" if table.name == "volatility" else "Delivery"
        for row in table.rows:
            span, cell = row.values.get(name), table.cell(row, name)
            if not (isinstance(span, Span) and 180 < span.days < 185):
                continue
            shape = _AMERICAN_SEASONS.get((span.first.month, span.last.month))
            typed = str(cell.value)
            if not (shape and _SEASON.search(typed)) or re.search(r"\(.*\d", typed):
                continue
            usual = months_from(span.first.year, *shape)
            assert usual is not None
            days, other = (span_name(each.first, each.last) for each in (span, usual))
            if all(american) and re.search("summer|winter", typed, re.I):
                row.values[name] = usual if span.product else Span(usual.first, usual.last)
                table.notes.append(f"In {table.name}, {show(typed)} is the US strip, {other}.")
            else:
                advice = f"The US strip is {other}. Type the months if that is meant."
                table.caution(cell, f"{show(typed)} is read as {days}. {advice}")
