"""The ratchets table to dated sets of limits."""

import numpy as np

from xladdin.arrays import Dates, Ints
from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.days import between
from xladdin.inputs.layout.table import Row, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.ratchets import SIDES, ratchet_sets, set_start
from xladdin.model.contract import RatchetSet


def query_shares(table: Table, terms: Terms) -> None:
    """Amounts that are all 1 or less, in a large store, are shares under the wrong header."""
    for name, term, header in (
        ("Inventory", "Capacity", "Fill"),
        *((f"{side} rate", f"{side} rate", side) for side in SIDES),
    ):
        largest = max((abs(row.values.get(name, 0)) for row in table.rows), default=0)
        if 0 < largest <= 1 and (terms[term] or 0) >= 1000 * largest:
            table.refuse(
                table.heads.get(name, next(iter(table.heads.values()))).cell,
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
        for rows in ratchet_sets(table):
            covered[between(days, set_start(rows[0]), None)] = name in rows[0].values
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
    sets = ratchet_sets(table)
    for index, rows in enumerate(sets):
        of_day[between(days, set_start(rows[0]), None)] = index
    if of_day[0] < 0:
        notes.append(
            f"No ratchets apply before {day_name(set_start(sets[0][0]))}, the first set's start."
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
