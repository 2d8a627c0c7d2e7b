"""The volatility, swaption and correlation inputs to a `Volatility`."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from xladdin.arrays import Dates, Floats
from xladdin.correlation import decay_matrix, negative_eigenvalue
from xladdin.inputs.cells.dates import month_end, month_name, span_name
from xladdin.inputs.days import runs
from xladdin.inputs.layout.table import Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.tables.matrices import CorrelationTable
from xladdin.model.market import Volatility


def read_volatility(
    table: Table,
    swaption: Table | None,
    hubs: Sequence[str],
    months: Dates,
    today: date,
    correlations: tuple[Floats | None, Floats | None],
) -> Volatility | None:
    rows = {(row.values["Hub"], row.values["Month"]): row for row in table.rows}
    standard, forward = np.full((2, len(months), len(hubs)), np.nan)
    firsts = months.astype("datetime64[D]")
    for h, hub in enumerate(hubs):
        for m, month in enumerate(firsts.tolist()):
            values = rows[hub, month].values if (hub, month) in rows else {}
            following = rows.get((hub, month_end(month) + timedelta(1)))
            if month <= today and following and "Volatility" not in values:
                values = following.values | values
                table.notes.append(
                    f"{month_name(month)} is in delivery and has no volatility, "
                    "so it takes that of the month after it."
                )
            standard[m, h] = values.get("Volatility", np.nan)
            forward[m, h] = values.get("Forward volatility", standard[m, h])
        for first, last in runs(firsts, np.isnan(standard[:, h])):
            blank = rows.get((hub, first))
            table.refuse(
                table.cell(blank, "Volatility") if blank else table.heads["Month"].cell,
                f"no {hub} volatility for {span_name(first, month_end(last))}. "
                "Every month of the term needs one.",
            )
    by_month, by_hub = correlations
    if by_month is None or by_hub is None:
        return None
    return Volatility(
        months=months,
        standard=standard,
        forward=forward,
        swaption_days=np.array(swaption.column("Days early") if swaption else [0.0]),
        swaption_coefficients=np.array(swaption.column("Coefficient") if swaption else [1.0]),
        month_correlation=by_month,
        hub_correlation=by_hub,
    )


def month_correlation(
    terms: Terms, matrix: CorrelationTable | None, months: Dates | None, notes: list[str]
) -> Floats | None:
    decay = terms["Correlation decay"]
    if matrix is None and decay is None:
        message = "Correlation decay is missing. Volatility needs it, or a correlation table."
        terms.refuse("Correlation decay", message)
    elif months is not None and matrix is not None:
        if decay is not None:
            notes.append("The correlation table is used, and Correlation decay is not.")
        return matrix.among(months.astype("datetime64[D]").tolist())
    elif months is not None:
        return decay_matrix(len(months), decay)
    return None


def hub_correlation(
    terms: Terms, matrix: CorrelationTable | None, hubs: Sequence[str], notes: list[str]
) -> Floats | None:
    name, count = "Hub correlation", len(hubs)
    if count == 1:
        return np.ones((1, 1))
    if matrix is not None:
        if terms[name] is not None:
            notes.append(f"The hub_correlation table is used, and {name} is not.")
        return matrix.among(hubs)
    if terms[name] is None:
        terms.refuse(
            name,
            f"{name} is missing. Volatility at several hubs needs it, or a hub_correlation table.",
        )
        return None
    uniform = np.where(np.eye(count, dtype=bool), 1.0, terms[name])
    if smallest := negative_eigenvalue(uniform, 1e-12):
        terms.refuse(
            name,
            f"{name} is {terms[name]:g}, but {count} hubs cannot all be correlated below "
            f"{-1 / (count - 1):.3g}: the smallest eigenvalue is {smallest:.3g}.",
        )
        return None
    return uniform
