"""The ratchets table to dated sets of limits."""

from datetime import date
from itertools import groupby

import numpy as np

from xladdin.arrays import Dates, Ints
from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.days import between
from xladdin.inputs.layout.table import Row, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.model.contract import RatchetSet

SIDES = ("Injection", "Withdrawal")


def _start(row: Row) -> date:
    start: date = row.values.get("Start", date.min)
    return start


def _sets(table: Table) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(table.rows, _start)]


def tidy_ratchets(table: Table) -> None:
    if not table.sound:
        return
    corner = next(iter(table.heads.values())).cell
    levels = [name for name in ("Fill", "Inventory") if table.has(name)]
    if len(levels) != 1:
        table.refuse(corner, 'give the levels in one column, headed "Fill" or "Inventory".')
        return
    [level] = levels
    dated = False
    for row in table.rows:
        if level not in row.values:
            table.refuse(table.cell(row, level), f"{level} is blank. Fill it in.")
        if dated and "Start" not in row.values:
            message = "Start is blank below a dated row. Repeat the date in each row of its set."
            table.refuse(table.cell(row, "Start"), message)
        dated = dated or "Start" in row.values
    if table.sound:
        table.sort_and_merge(
            lambda row: (_start(row), row.values[level]),
            lambda row: f"{level} {row.values[level]:,.12g}",
        )
        for rows in _sets(table):
            _check_set(table, rows)


def _check_set(table: Table, rows: list[Row]) -> None:
    names = [name for side in SIDES for name in (side, f"{side} rate")]
    used = [name for name in names if any(name in row.values for row in rows)]
    if not used:
        table.refuse(table.cell(rows[0], ""), f"this set has no limits. Give: {', '.join(names)}.")
    for name in used:
        if f"{name} rate" in used:
            message = f'give "{name}" as a factor or "{name} rate" per day, but not both.'
            table.refuse(table.heads[name].cell, message)
            return
    for row in rows:
        for name in used:
            if name not in row.values:
                table.refuse(table.cell(row, name), f"{name} is blank. Fill it in.")


def query_shares(table: Table, terms: Terms) -> None:
    """Amounts that are all 1 or less, in a large store, are shares under the wrong header."""
    for name, term, header in (
        ("Inventory", "Capacity", "Fill"),
        *((f"{side} rate", f"{side} rate", side) for side in SIDES),
    ):
        largest = max((row.values.get(name, 0) for row in table.rows), default=0)
        if 0 < largest <= 1 and (terms[term] or 0) >= 1000 * largest:
            table.refuse(
                table.heads[name].cell,
                f"{name} is at most {largest:g} here, where {term} is {terms[term]:,.12g}. "
                f'If these are shares, head the column "{header}".',
            )


def daily_rate(terms: Terms, table: Table | None, side: str, days: Dates | None) -> float | None:
    """The rate in the terms, or else the largest absolute ratchet."""
    name = f"{side} rate"
    if terms[name] is not None or (table and not table.sound):
        rate: float | None = terms[name]
        return rate
    if table is None or not table.has(name):
        terms.refuse(name, f'{name} is missing. Give it, or a ratchets column headed "{name}".')
        return None
    if days is not None:
        covered = np.zeros(len(days), dtype=bool)
        for rows in _sets(table):
            covered[between(days, _start(rows[0]), None)] = name in rows[0].values
        if not covered.all():
            day = day_name(days[~covered][0].item())
            terms.refuse(name, f"{name} is missing, and no ratchet gives one for {day}. Add one.")
    return max(row.values.get(name, 0.0) for row in table.rows)


def read_ratchets(
    table: Table | None, terms: Terms, days: Dates, notes: list[str]
) -> tuple[tuple[RatchetSet, ...], Ints]:
    of_day = np.full(len(days), -1, dtype=np.int64)
    if table is None:
        return (), of_day
    sets = _sets(table)
    for index, rows in enumerate(sets):
        of_day[between(days, _start(rows[0]), None)] = index
    if of_day[0] < 0:
        notes.append(
            f"No ratchets apply before {day_name(_start(sets[0][0]))}, the first set's start."
        )
    return tuple(_ratchet_set(rows, terms) for rows in sets), of_day


def _ratchet_set(rows: list[Row], terms: Terms) -> RatchetSet:
    def figures(name: str) -> tuple[float, ...] | None:
        return tuple(row.values[name] for row in rows) if name in rows[0].values else None

    # Rounded so that 0.28 of 1,000,000 is a step at exactly 280,000.
    shares = tuple(float(f"{fill * terms['Capacity']:.15g}") for fill in figures("Fill") or ())
    return RatchetSet(
        levels=figures("Inventory") or shares,
        injection=figures("Injection") or figures("Injection rate"),
        withdrawal=figures("Withdrawal") or figures("Withdrawal rate"),
        absolute_injection="Injection rate" in rows[0].values,
        absolute_withdrawal="Withdrawal rate" in rows[0].values,
        step=terms["Ratchet shape"] == "Step",
    )
