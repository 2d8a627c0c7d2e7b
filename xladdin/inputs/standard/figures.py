"""Every figure of a case, whether it is a term or stands in a table."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.values import rounded
from xladdin.inputs.gather import Inputs
from xladdin.inputs.layout.table import Cell, Row, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import ADDED_TABLES


class Figure(NamedTuple):
    name: str
    kind: Kind
    table: Table
    cell: Cell
    values: dict[str, Any]
    """Where it is kept, under its name."""
    row: Row | None = None

    @property
    def value(self) -> Any:
        return self.values[self.name]

    @property
    def title(self) -> str:
        return f"{self.name} in {self.table.name}" if self.row else self.name


def figures(inputs: Inputs, terms: Terms) -> Iterator[Figure]:
    """The terms come first, with Capacity before the Fixed fee that may be per unit of it.

    Of a column's prices or fractions that have no unit, the first stands for all.
    """
    for name, entry in sorted(terms.entries.items(), key=lambda item: item[1].term.kind.large):
        if isinstance(terms.values.get(name), float):
            yield Figure(name, entry.term.kind, entry.table, entry.cell, terms.values)
    for table in sorted(inputs.tables.values(), key=lambda table: table.name in ADDED_TABLES):
        seen = set()
        for row in table.rows:
            for name, value in row.values.items():
                if isinstance(value, float) and (name not in seen or type(value) is not float):
                    kind = table.heads[name].kind
                    seen |= set() if kind.form == "volume" or type(value) is not float else {name}
                    yield Figure(name, kind, table, table.cell(row, name), row.values, row)


def scaled(figure: float, power: int = 0, times: float = 1.0) -> float:
    """To Excel's 15 digits, so that 2.7125 ct/kWh is the very number 27.125 EUR/MWh."""
    return rounded(Decimal(figure * times).scaleb(power) if power else figure * times)
