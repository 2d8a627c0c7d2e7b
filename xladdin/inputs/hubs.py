"""Hubs are named by the curves. Every other table is matched against those names."""

from collections.abc import Sequence

from xladdin.inputs.cells.words import key, label_key, show, suggest
from xladdin.inputs.layout.table import Cell, Table
from xladdin.inputs.limits import MAX_HUBS
from xladdin.model.network import STORAGE


def hubs_of(curves: Table) -> tuple[str, ...]:
    hubs = tuple(name for name in curves.heads if name != "Delivery")
    for hub in hubs:
        if key(hub) == key(STORAGE):
            message = f"a hub cannot be called {STORAGE}: that is the store's name. Rename it."
            curves.refuse(curves.heads[hub].cell, message)
    if len(hubs) > MAX_HUBS:
        message = f"there are too many hubs: the limit is {MAX_HUBS}."
        curves.refuse(curves.heads[hubs[MAX_HUBS]].cell, message)
        return ()
    if not hubs and curves.sound:
        curves.refuse(None, "there are no prices. Add a column of them, headed by the hub's name.")
    return hubs


def match_hub(table: Table, cell: Cell, typed: str, names: Sequence[str]) -> str | None:
    """The name as the curves spell it. None, with a fault, when they have no such hub."""
    if typed in names:
        return typed
    for form in (str.casefold, key, label_key):
        matches = [name for name in names if form(name) == form(typed) != ""]
        if len(matches) == 1 and (form is not label_key or key(typed) == label_key(typed)):
            return matches[0]
    table.refuse(cell, f"{show(typed)} is not a hub with prices. {suggest(typed, names)}")
    return None


def respell(table: Table, header: str, names: Sequence[str]) -> None:
    """Respells a column of hubs, and drops the rows that name an unknown one."""
    for row in table.rows:
        if header in row.values:
            row.values[header] = match_hub(
                table, table.cell(row, header), row.values[header], names
            )
    table.rows = [row for row in table.rows if row.values.get(header, "") is not None]
