"""Hubs are named by the curves. Every other table is matched against those names."""

from collections.abc import Sequence

from xladdin.inputs.cells.words import key, label_key, show, suggest
from xladdin.inputs.layout.table import Cell, Table
from xladdin.inputs.limits import MAX_HUBS
from xladdin.model.network import STORAGE


def hubs_of(curves: Table) -> tuple[str, ...]:
    hubs = curves.hubs
    cells = {head.hub: head.cell for head in curves.heads.values()}
    for hub in hubs:
        if key(hub) == key(STORAGE):
            message = f"a hub cannot be called {STORAGE}: that is the store's name. Rename it."
            curves.refuse(cells[hub], message)
    if len(hubs) > MAX_HUBS:
        message = f"there are too many hubs: the limit is {MAX_HUBS}."
        curves.refuse(cells[hubs[MAX_HUBS]], message)
        return ()
    if not hubs and curves.sound:
        curves.refuse(None, "there are no prices. Add a column of them, headed by the hub's name.")
    return hubs


def spelling(typed: str, names: Sequence[str]) -> str | None:
    """The one of these names that was meant, if any."""
    if typed in names:
        return typed
    for form in (str.casefold, key, label_key):
        matches = [name for name in names if form(name) == form(typed) != ""]
        if len(matches) == 1 and (form is not label_key or key(typed) == label_key(typed)):
            return matches[0]
    return None


def match_hub(
    table: Table, cell: Cell, typed: str, names: Sequence[str], what: str = "a hub with prices"
) -> str | None:
    """The name as the curves spell it. None, with a fault, when they have no such hub."""
    if (name := spelling(typed, names)) is None:
        table.refuse(cell, f"{show(typed)} is not {what}. {suggest(typed, names)}")
    return name


def name_hubs(table: Table, hubs: Sequence[str]) -> None:
    """Gives each row its hub, which may be left out when there is only one."""
    whole = table.sound
    respell(table, "Hub", hubs)
    for row in table.rows:
        if "Hub" not in row.values and len(hubs) == 1:
            row.values["Hub"] = hubs[0]
        elif "Hub" not in row.values and whole:
            message = f"the row names no hub. Put one in a Hub column: {', '.join(hubs)}."
            table.refuse(table.cell(row, "Hub"), message)
    table.rows = [row for row in table.rows if "Hub" in row.values]


def respell(table: Table, header: str, names: Sequence[str]) -> None:
    """Respells a column of hubs, and drops the rows that name an unknown one."""
    for row in table.rows:
        if header in row.values:
            row.values[header] = match_hub(
                table, table.cell(row, header), row.values[header], names
            )
    table.rows = [row for row in table.rows if row.values.get(header, "") is not None]
