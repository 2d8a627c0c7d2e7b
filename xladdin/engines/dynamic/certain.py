"""With no volatility there is one path, and the daily intrinsic's schedule is the best policy."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.deltas import Exposure
from xladdin.engines.dynamic.result import DynamicValue
from xladdin.engines.dynamic.simulation import Sample
from xladdin.engines.dynamic.today import LONG_WEEKEND
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.estimate import Estimate
from xladdin.progress import Listener

NOTE = "With no volatility, the dynamic value is the daily intrinsic."


def certain_value(daily: DailyIntrinsic, pairs: int) -> DynamicValue:
    """That one path is repeated, so that it can be set against a scenario's, draw by draw."""
    value, bound = (Estimate(np.full(pairs, figure)) for figure in (daily.value, daily.bound))
    spot = daily.case.market.forwards
    sample = Sample(daily.routes, daily.flows[None], spot[None], value.samples[:1])
    next_days = daily.flows[:LONG_WEEKEND], daily.triggers()
    return DynamicValue(daily.case, value, bound, value, sample, (NOTE,), *next_days, _Sure(daily))


@dataclass
class _Sure:
    daily: DailyIntrinsic
    cut_short: bool = False

    def exposure(self, progress: Listener | None) -> Exposure:
        delta, stock = self.daily.deltas(), self.daily.stock
        return Exposure(delta, np.zeros(delta.shape), stock, np.tile(stock, (3, 1)))

    def outcomes(self, progress: Listener | None) -> Floats:
        return np.full((3, 1), self.daily.value)
