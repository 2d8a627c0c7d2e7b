"""The network table to edges with one figure per gas day."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from xladdin.arrays import Dates, Floats
from xladdin.inputs.days import between
from xladdin.inputs.hubs import respell
from xladdin.inputs.layout.table import Row, Table
from xladdin.model.network import STORAGE, Edge

_FIGURES = ("Capacity", "Cost", "Fuel")


def _ends(row: Row) -> tuple[str, str]:
    return row.values["From"], row.values["To"]


def tidy_network(table: Table, hubs: Sequence[str]) -> None:
    """Groups the rows by pipeline. Within one they keep their order, since later rows override."""
    table.check_dates_in_order()
    for end in ("From", "To"):
        respell(table, end, (*hubs, STORAGE))
    order = {name: i for i, name in enumerate((STORAGE, *hubs))}
    table.rows.sort(key=lambda row: [order[end] for end in _ends(row)])
    whole = table.sound
    for (source, target), rows in groupby(table.rows, _ends):
        first = next(rows)
        if source == target:
            table.refuse(table.cell(first, "To"), f"From and To are both {source}. Change one.")
        if whole and "Capacity" not in first.values:
            table.refuse(table.cell(first, "Capacity"), f"{source} > {target} has no Capacity.")
        first.values.setdefault("Cost", 0.0)
        first.values.setdefault("Fuel", 0.0)


def read_network(table: Table, days: Dates, notes: list[str]) -> tuple[Edge, ...]:
    edges = []
    for ends, group in groupby(table.rows, _ends):
        rows = list(group)
        capacity, cost, fuel = (_daily(table, rows, name, days, notes) for name in _FIGURES)
        edges.append(Edge(*ends, capacity, cost, fuel))
    if not any(STORAGE in (edge.source, edge.target) for edge in edges):
        notes.append(f"No pipeline starts or ends at {STORAGE}, so the store cannot trade.")
    return tuple(edges)


def _daily(table: Table, rows: list[Row], name: str, days: Dates, notes: list[str]) -> Floats:
    """One pipeline's figure for each day. A blank keeps what an earlier row set."""
    pipeline = " > ".join(_ends(rows[0]))
    figures = np.full(len(days), np.nan)
    latest = 0.0
    for row in rows:
        span = between(days, row.values.get("Start"), row.values.get("End"))
        if name in row.values:
            figures[span] = latest = row.values[name]
        elif latest and np.isnan(figures[span]).any():
            table.refuse(
                table.cell(row, name),
                f"{name} is blank, and no earlier {pipeline} row covers all these days. "
                f"Type {latest:.12g} to keep the figure above, or 0.",
            )
        elif (figures[span] > 0).any():
            notes.append(f"A later {pipeline} row leaves {name} blank, so the earlier one holds.")
    return np.where(np.isnan(figures), 0.0, figures)
