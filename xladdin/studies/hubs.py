"""What each hub adds: the paper's Table 1, with the value of the pipelines shown apart."""

from dataclasses import replace

import pandas as pd

from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.progress import Listener
from xladdin.results.transport import transport_alone
from xladdin.results.valuation import Valuation

ITEMS = ("Intrinsic", "Time value", "Total", "Bound", "Solve time (s)")


def hubs(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """A hub that cannot honour the contract alone says so in place of its figures."""
    case = result.case
    columns: list[tuple[str, list[object]]] = [("item", list(ITEMS))]
    for hub in case.market.hubs:
        try:
            alone = (
                result
                if len(case.market.hubs) == 1
                else Valuation.of(hub_alone(case, hub), progress)
            )
            columns.append((f"{hub} alone", _figures(alone)))
        except InfeasibleError:
            columns.append((f"{hub} alone", ["cannot be honoured"] * len(ITEMS)))
    columns.append(("All hubs", _figures(result)))
    columns.append(("Transport alone", _figures(Valuation.of(transport_alone(case), progress))))
    names, figures = zip(*columns, strict=True)
    return pd.DataFrame(list(zip(*figures, strict=True)), columns=names)


def hub_alone(case: Case, hub: str) -> Case:
    network = tuple(edge for edge in case.network if {edge.source, edge.target} == {hub, STORAGE})
    return replace(case, network=network)


def _figures(result: Valuation) -> list[object]:
    seconds = round(result.replication.seconds, 3)
    return [result.intrinsic, result.time_value, result.total, result.bound, seconds]
