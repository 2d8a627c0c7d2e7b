"""What one more unit of each limit is worth, from the duals of the final linear programme."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.replication.result import Replication, ShadowPrices
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.periods import Periods

LOCAL = "Local only: flow directions or ratchet segments are held as they are."
UNKNOWN = "Not known: the search was cut short, as by a time limit."
SHUT = "Not known: the pipeline is shut all month."
SPACE = "Space"


def limits(replication: Replication) -> pd.DataFrame:
    case, periods, duals = replication.case, replication.periods, replication.duals
    note = UNKNOWN if duals is None else LOCAL if duals.local else None
    if duals is None:
        blank = np.full(len(periods), np.nan)
        duals = ShadowPrices(
            blank, blank, blank, np.outer(blank, np.ones(len(case.network))), False, np.nan
        )
    months = [str(month) for month in np.unique(periods.start.astype("datetime64[M]"))]
    # The programme has no route through a shut pipeline, so it cannot say what one would earn.
    shut = {
        (edge.name, months[month])
        for edge in case.network
        for month in np.flatnonzero(np.bincount(periods.month, edge.capacity[periods.first]) == 0)
    }
    rows = []
    for limit, by_period in _by_limit(case, periods, duals):
        unit = "per unit, all month" if limit == SPACE else "per unit a day, all month"
        for month, value in zip(months, np.bincount(periods.month, by_period), strict=True):
            known = (limit, month) not in shut
            rows.append((month, limit, value if known else np.nan, unit, note if known else SHUT))
    if np.isfinite(case.contract.max_throughput):
        rows.append(("All", "Max throughput", duals.throughput, "per unit, whole term", note))
    return pd.DataFrame(rows, columns=["month", "limit", "value", "unit", "note"])


def _by_limit(case: Case, periods: Periods, duals: ShadowPrices) -> list[tuple[str, Floats]]:
    """An implied connection is no pipeline: it grows with the rates, and is counted in them."""
    edges = zip(case.network, duals.edges.T, strict=True)
    return [
        (SPACE, duals.space),
        ("Injection rate", duals.injection_rate * _usable(case, "injection")[periods.first]),
        ("Withdrawal rate", duals.withdrawal_rate * _usable(case, "withdrawal")[periods.first]),
        *((edge.name, value) for edge, value in edges if not edge.implied),
    ]


def _usable(case: Case, way: str) -> Floats:
    """Per gas day: 0 where the pipelines could carry no more if the rate rose, and otherwise 1.

    The solver may put a dual on a rate that only repeats what the pipelines already impose.
    """
    contract = case.contract
    edges = [e for e in case.network if (e.target if way == "injection" else e.source) == STORAGE]
    if any(edge.implied for edge in edges):
        return np.ones(len(contract.days))
    piped = sum((edge.capacity for edge in edges), np.zeros(len(contract.days)))
    sure_rate = np.where(contract.ratchet_of_day < 0, getattr(contract, f"{way}_rate"), 0)
    return (piped > sure_rate).astype(float)
