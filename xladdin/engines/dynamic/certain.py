"""With no volatility there is one path, and the daily intrinsic's schedule is the best policy."""

import numpy as np

from xladdin.engines.dynamic.simulation import Sample, Simulated, month_of_day
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.model.routes import Routes


def certain_paths(daily: DailyIntrinsic, paths: int) -> Simulated:
    """That one path, repeated."""
    forwards, days = daily.case.market.forwards, daily.case.contract.days
    month = month_of_day(days)
    delta = np.zeros((month[-1] + 1, forwards.shape[1]))
    weight = Routes(daily.case).weight(np.arange(len(days)))
    np.add.at(delta, month, np.einsum("dr,drh->dh", daily.flows, weight))
    cash, delta, stock = (
        np.broadcast_to(np.expand_dims(figure, -1), (*np.shape(figure), paths))
        for figure in (daily.value, delta, daily.stock)
    )
    sample = Sample(daily.routes, daily.flows[None], forwards[None], cash[:1])
    return Simulated(cash, cash, delta, np.zeros(delta.shape), stock, sample, [])
