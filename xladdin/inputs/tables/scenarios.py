"""The scenarios table to named sets of shocks."""

from collections.abc import Sequence
from typing import Any

from xladdin.inputs.hubs import respell
from xladdin.inputs.layout.table import Table
from xladdin.model.case import BASE, Scenario, Shock


def tidy_scenarios(table: Table, hubs: Sequence[str]) -> None:
    """Brings the rows of one name together. With no hubs given, any hub's name is accepted."""
    table.check_dates_in_order()
    if hubs:
        respell(table, "Hub", hubs)
    spellings: dict[str, str] = {}
    for row in table.rows:
        name = row.values["Scenario"]
        if name.casefold() == BASE.casefold():
            message = f'"{name}" is the name of the case with no shift. Choose another.'
            table.refuse(table.cell(row, "Scenario"), message)
        row.values["Scenario"] = spellings.setdefault(name.casefold(), name)
    order = {name: i for i, name in enumerate(spellings.values())}
    table.rows.sort(key=lambda row: order[row.values["Scenario"]])


def read_scenarios(table: Table) -> tuple[Scenario, ...]:
    shocks: dict[str, list[Shock]] = {}
    for row in table.rows:
        fields: dict[str, Any] = {
            name.lower().replace(" ", "_"): float(value) if isinstance(value, float) else value
            for name, value in row.values.items()
        }
        shocks.setdefault(fields.pop("scenario"), []).append(Shock(**fields))
    return tuple(Scenario(name, tuple(its)) for name, its in shocks.items())
