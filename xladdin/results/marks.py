"""The values at which a desk can carry a storage. Each answers the same questions."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar, NamedTuple, Protocol

import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.replication.tables.hedges import hedges
from xladdin.estimate import Estimate
from xladdin.model.case import Case, Settings
from xladdin.model.content import content_digest
from xladdin.model.gap import relative_gap
from xladdin.model.market import Market
from xladdin.progress import Listener
from xladdin.results.engines import Engine, Engines, Method
from xladdin.results.months import hub_months

SIMULATED_VALUES: dict[Engine, Callable[[Engines, Listener | None], Estimate]] = {
    "rolling": Engines.rolling,
    "dynamic": Engines.dynamic_value,
}
_PROVEN = 1e-9
"""A gap no larger is rounding."""


class NextDay(Protocol):
    """What to do on the next gas day."""

    @property
    def flows(self) -> Floats:
        """[gas day, route], from the first gas day."""

    def triggers(self) -> pd.DataFrame:
        """The spot prices at which that changes, by hub and stock."""


class Proof(NamedTuple):
    """How far a value is shown to be the best of its kind."""

    status: str
    gap: float | None = None
    shortfall: float = 0.0
    """The most by which a search may have missed the best, in money."""


class Mark(ABC):
    engine: ClassVar[Engine]
    nominated_by: ClassVar[str] = "the daily intrinsic"
    setting_names: ClassVar[tuple[str, ...]] = ("same_day_cycling", "solver", "time_limit")
    """The fields of `Settings` that can move the value."""

    def __init__(self, engines: Engines) -> None:
        self.engines = engines

    @abstractmethod
    def value(self, progress: Listener | None = None) -> Estimate:
        """Discounted, and before any Fixed fee."""

    @abstractmethod
    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        """Columns hub, month, delta and error: the change in value per unit of that forward."""

    @abstractmethod
    def proof(self) -> Proof: ...

    def next_day(self, progress: Listener | None = None) -> NextDay:
        return self.engines.daily(progress)

    def method(self) -> Method:
        """What this valuation chose for itself, and a revaluation may keep."""
        return Method()

    def essence(self) -> str:
        """A digest of all that the value depends on. If two marks share it, one value serves."""
        case, market = self.engines.case, self._market()
        days = case.contract.days
        # A flat rate's one pillar may be dated anything, so compare what the rates come to.
        discounts = (market.discount(days), market.gas_discount(days))
        undated = replace(market, rate_dates=days[:0], rates=market.rates[:0])
        contract = replace(case.contract, fixed_fee=0.0)
        parts = (self.engine, contract, case.network, undated, discounts)
        return content_digest((*parts, self.settings_of(case.settings)))

    @classmethod
    def settings_of(cls, settings: Settings) -> tuple[object, ...]:
        return tuple(getattr(settings, name) for name in cls.setting_names)

    def _market(self) -> Market:
        """Less the parts that this value does not depend on."""
        return replace(self.engines.case.market, volatility=None, spot=None, factors=None)


class ReplicationMark(Mark):
    engine = "replication"
    setting_names = (
        *Mark.setting_names,
        *("granularity", "auto_granularity", "formulation", "options"),
    )

    def value(self, progress: Listener | None = None) -> Estimate:
        return Estimate.exact(self.engines.replication(progress).total)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.hedges(progress)[["hub", "month", "delta"]].assign(error=0.0)

    def hedges(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.engines.once("hedges", lambda: hedges(self.engines.replication(progress)))

    def proof(self) -> Proof:
        found = self.engines.replication()
        return Proof(found.status, float(found.gap), float(found.bound - found.total))

    def method(self) -> Method:
        if not self.engines.case.settings.auto_granularity:
            return Method()
        return Method(period_starts=tuple(self.engines.replication().periods.first.tolist()))

    def _market(self) -> Market:
        case = self.engines.case
        quotes = case.market.volatility if case.has_options else None
        return replace(case.market, volatility=quotes, spot=None, factors=None)


class IntrinsicMark(Mark):
    engine = "daily"

    def value(self, progress: Listener | None = None) -> Estimate:
        return Estimate.exact(self.engines.daily(progress).value)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        deltas = self.engines.daily(progress).deltas()
        return hub_months(self.engines.case).assign(delta=deltas.T.ravel(), error=0.0)

    def proof(self) -> Proof:
        found = self.engines.daily()
        if (gap := relative_gap(found.value, found.bound)) <= _PROVEN:
            return Proof("optimal", 0.0)
        return Proof("feasible", gap, found.bound - found.value)


class DynamicMark(Mark):
    engine = "dynamic"
    nominated_by = "the dynamic policy"
    setting_names = (*Mark.setting_names, "paths", "seed")

    def value(self, progress: Listener | None = None) -> Estimate:
        return self.engines.dynamic_value(progress)

    def deltas(self, progress: Listener | None = None) -> pd.DataFrame:
        return self.engines.dynamic(progress).hedges(progress)

    def proof(self) -> Proof:
        """The upper bound is too costly to ask of each revaluation."""
        return Proof("simulated")

    def next_day(self, progress: Listener | None = None) -> NextDay:
        return self.engines.dynamic(progress)

    def method(self) -> Method:
        return Method(paths=((self.engine, 2 * len(self.value().samples)),))

    def _market(self) -> Market:
        market = self.engines.case.market
        return replace(market, volatility=None, spot=None) if market.factors else market


MARKS: dict[str, type[Mark]] = {
    "Replication": ReplicationMark,
    "Intrinsic": IntrinsicMark,
    "Dynamic": DynamicMark,
}


def mark_name(case: Case) -> str:
    return case.settings.mark or "Replication"


def revalued(case: Case, method: Method | None = None) -> Mark:
    """The case's mark, for its value alone: it is worked out with no bound and no tables."""
    kind, method = MARKS[mark_name(case)], method or Method()
    paths = {kind.engine: None} | dict(method.paths)
    return kind(Engines(case, replace(method, paths=tuple(paths.items()))))
