"""The values at which a desk can carry a storage. Each answers the same questions."""

from abc import ABC, abstractmethod
from typing import ClassVar, Protocol

import pandas as pd

from xladdin.engines.replication.tables.hedges import hedges
from xladdin.estimate import Estimate
from xladdin.progress import Listener
from xladdin.results.engines import Engine, Engines
from xladdin.results.months import hub_months


class NextDay(Protocol):
    """What to do on the next gas day."""

    @property
    def nomination(self) -> dict[str, float]:
        """The routes that flow, and their volumes."""

    def triggers(self) -> pd.DataFrame:
        """The spot prices at which that changes, by hub and stock."""


class Mark(ABC):
    engine: ClassVar[Engine]
    nominated_by: ClassVar[str] = "the daily intrinsic"

    def __init__(self, engines: Engines) -> None:
        self.engines = engines

    @abstractmethod
    def value(self, progress: Listener | None = None) -> Estimate:
        """Discounted, and before any Fixed fee."""

    @abstractmethod
    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        """Columns hub, month, delta and error: the change in value per unit of that forward."""

    def next_day(self, progress: Listener | None = None) -> NextDay:
        return self.engines.daily(progress)


class ReplicationMark(Mark):
    engine = "replication"

    def value(self, progress: Listener | None = None) -> Estimate:
        return Estimate.exact(self.engines.replication(progress).total)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.hedges(progress)[["hub", "month", "delta"]].assign(error=0.0)

    def hedges(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.engines.once("hedges", lambda: hedges(self.engines.replication(progress)))


class IntrinsicMark(Mark):
    engine = "daily"

    def value(self, progress: Listener | None = None) -> Estimate:
        return Estimate.exact(self.engines.daily(progress).value)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        deltas = self.engines.daily(progress).deltas()
        return hub_months(self.engines.case).assign(delta=deltas.T.ravel(), error=0.0)


class DynamicMark(Mark):
    engine = "dynamic"
    nominated_by = "the dynamic policy"

    def value(self, progress: Listener | None = None) -> Estimate:
        return self.engines.dynamic_value(progress)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.engines.dynamic(progress).hedges()

    def next_day(self, progress: Listener | None = None) -> NextDay:
        return self.engines.dynamic(progress)


MARKS: dict[str, type[Mark]] = {
    "Replication": ReplicationMark,
    "Intrinsic": IntrinsicMark,
    "Dynamic": DynamicMark,
}
