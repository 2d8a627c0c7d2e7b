"""The factors table and the two spot terms to the dynamic value's price model."""

from collections.abc import Sequence

import numpy as np

from xladdin.inputs.hubs import respell
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.tables.matrices import CorrelationTable
from xladdin.model.market import Factor, Factors, SpotFactor

_SPOT_TERMS = ("Spot volatility", "Spot mean reversion")


def tidy_factors(table: Table, hubs: Sequence[str]) -> None:
    """The rows keep their order, on which the simulated paths depend."""
    respell(table, "Hub", hubs)
    seen: dict[str, str] = {}
    for row in table.rows:
        name, cell = row.values["Factor"], table.cell(row, "Factor")
        if name.casefold() in seen:
            where = seen[name.casefold()]
            table.refuse(cell, f'"{name}" names two factors, here and in {where}. Rename one.')
        seen.setdefault(name.casefold(), table.where(cell))
        if row.values.get("Mean reversion") == 0:
            del row.values["Mean reversion"]


def read_factors(table: Table, matrix: CorrelationTable | None) -> Factors | None:
    rows = tuple(
        Factor(
            name=row.values["Factor"],
            hub=row.values.get("Hub"),
            volatility=row.values["Volatility"],
            mean_reversion=row.values.get("Mean reversion", 0.0),
            peak=row.values.get("Peak"),
        )
        for row in table.rows
    )
    correlation = matrix.among(table.column("Factor")) if matrix else np.eye(len(rows))
    return None if correlation is None else Factors(rows, correlation)


def read_spot_factor(terms: Terms, has_factors: bool, notes: list[str]) -> SpotFactor | None:
    given = [name for name in _SPOT_TERMS if terms[name] is not None]
    if len(given) == 1:
        [missing] = set(_SPOT_TERMS) - set(given)
        terms.refuse(
            missing, f"{missing} is missing, and {given[0]} needs it. Give both or neither."
        )
    if len(given) < 2:
        return None
    if has_factors:
        notes.append("The factors table is used, and Spot volatility and mean reversion are not.")
    return SpotFactor(*(terms[name] for name in _SPOT_TERMS))
