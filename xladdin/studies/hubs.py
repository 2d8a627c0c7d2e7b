"""What each hub adds: the paper's Table 1, with the value of the pipelines shown apart."""

from dataclasses import replace

import pandas as pd

from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.progress import Listener
from xladdin.results import charts
from xladdin.results.engines import Engines
from xladdin.results.spec import TableSpec
from xladdin.results.transport import transport_alone
from xladdin.results.valuation import Valuation

ITEMS = ("Intrinsic", "Time value", "Total", "Bound", "Solve time (s)")


def hubs(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """A hub that cannot honour the contract alone says so in place of its figures."""
    case = result.case
    columns: list[tuple[str, list[object]]] = [("item", list(ITEMS))]
    for hub in case.market.hubs:
        try:
            alone = result.engines if len(case.market.hubs) == 1 else Engines(hub_alone(case, hub))
            columns.append((f"{hub} alone", _figures(alone, progress)))
        except InfeasibleError:
            columns.append((f"{hub} alone", ["cannot be honoured"] * len(ITEMS)))
    columns.append(("All hubs", _figures(result.engines, progress)))
    columns.append(("Transport alone", _figures(Engines(transport_alone(case)), progress)))
    names, figures = zip(*columns, strict=True)
    return pd.DataFrame(list(zip(*figures, strict=True)), columns=names)


def hub_alone(case: Case, hub: str) -> Case:
    network = tuple(edge for edge in case.network if {edge.source, edge.target} == {hub, STORAGE})
    return replace(case, network=network)


def _figures(engines: Engines, progress: Listener | None) -> list[object]:
    found = engines.replication(progress)
    time_value = found.total - found.intrinsic
    return [found.intrinsic, time_value, found.total, found.bound, round(found.seconds, 3)]


HUBS_TABLE = TableSpec(
    "Hubs",
    "What to bid",
    "Each hub alone and all together, beside transport alone, which is not storage value.",
    hubs,
    engine="replication",
    per_hub="money",
    charts=charts.hubs,
    costly=True,
)
