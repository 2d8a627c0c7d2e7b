"""The dynamic value with its tables."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, months_of
from xladdin.engines.dynamic.deltas import Exposure
from xladdin.engines.dynamic.simulation import Sample
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.progress import Listener

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)


class Risks(Protocol):
    """What needs more paths than the value does, and so is simulated only when it is asked for."""

    cut_short: bool

    def exposure(self, progress: Listener | None) -> Exposure: ...

    def outcomes(self, progress: Listener | None) -> Floats:
        """[unhedged, hedged, rehedged; path]."""


@dataclass(frozen=True, eq=False)
class DynamicValue:
    """Values are discounted, and before any Fixed fee."""

    case: Case
    value: Estimate
    bound: Estimate
    cash: Estimate
    """The policy's bare cash: the value with no control variate, on the same paths."""
    sample: Sample
    notes: tuple[str, ...]
    flows: Floats
    """[day, route], on the first few gas days, if the curve is then today's."""
    _triggers: pd.DataFrame
    _risks: Risks

    @property
    def paths(self) -> int:
        return 2 * len(self.value.samples)

    @property
    def cut_short(self) -> bool:
        """Whether Time limit left the value, or a table so far, with too few paths."""
        return self.value.cut_short or self._risks.cut_short

    @property
    def nomination(self) -> dict[str, float]:
        """The routes that flow on the next gas day, and their volumes."""
        volumes = zip(self.sample.routes, self.flows[0].tolist(), strict=True)
        return {route: volume for route, volume in volumes if volume}

    def triggers(self) -> pd.DataFrame:
        return self._triggers.copy()

    def hedges(self, progress: Listener | None = None) -> pd.DataFrame:
        """The change in value per unit rise in a month's forwards at a hub."""
        hubs, exposure = self.case.market.hubs, self._risks.exposure(progress)
        months = months_of(self.case.contract.days)
        return pd.DataFrame(
            {
                "hub": [hub for hub in hubs for _ in months],
                "month": [str(month) for month in months] * len(hubs),
                "delta": exposure.delta.T.ravel(),
                "error": exposure.error.T.ravel(),
            }
        )

    def inventory(self, progress: Listener | None = None) -> pd.DataFrame:
        """The stock at the end of each gas day."""
        exposure = self._risks.exposure(progress)
        fan = dict(zip(("p10", "p50", "p90"), exposure.stock_percentiles, strict=True))
        days = self.case.contract.days.tolist()
        return pd.DataFrame({"date": days, "mean": exposure.mean_stock, **fan})

    def outcomes(self, progress: Listener | None = None) -> pd.DataFrame:
        """Percentiles of the cash: bare, with today's deltas sold, and hedged at each Rebalance."""
        cash = np.percentile(self._risks.outcomes(progress), PERCENTILES, axis=1)
        table = pd.DataFrame(cash, columns=["unhedged", "hedged", "rehedged"])
        table.insert(0, "percentile", PERCENTILES)
        return table
