"""With no volatility there is one path, and the daily intrinsic's schedule is the best policy."""

import numpy as np

from xladdin.engines.dynamic.simulation import Sample, Simulated
from xladdin.engines.intrinsic.engine import DailyIntrinsic


def certain_paths(daily: DailyIntrinsic, paths: int) -> Simulated:
    """That one path, repeated."""
    forwards = daily.case.market.forwards
    cash, delta, stock = (
        np.broadcast_to(np.expand_dims(figure, -1), (*np.shape(figure), paths))
        for figure in (daily.value, daily.deltas(), daily.stock)
    )
    sample = Sample(daily.routes, daily.flows[None], forwards[None], cash[:1])
    return Simulated(cash, cash, delta, np.zeros(delta.shape), stock, sample, [])
