"""The policy's cash on each path: bare, with today's hedges held, and with hedges dealt again.

A hedge is a forward on a month at one hub, delivered flat, and is dealt free of bid-ask.
"""

from functools import partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, Sampling
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.rebalance import rebalance_days
from xladdin.engines.dynamic.simulation import operate
from xladdin.engines.dynamic.values import COLUMNS, ValueFunction
from xladdin.engines.prices.model import PriceModel
from xladdin.engines.workers import Workers

SAMPLING = Sampling("Simulating the outcomes", (250, 250, 625), least_paths=1000, most_paths=1000)
MOST_PATHS = 10_000


def outcomes(values: ValueFunction, deltas: Floats, paths: int | None, workers: Workers) -> Floats:
    """[unhedged, hedged, rehedged; path], given today's deltas [month, hub]."""
    work, paths = partial(_block, values, deltas, workers), paths and min(paths, MOST_PATHS)
    return np.hstack(SAMPLING.run(work, paths, lambda _: 0.0, len(values.bases), workers))


def _block(values: ValueFunction, deltas: Floats, workers: Workers, block: PathBlock) -> Floats:
    model, policy, paths = values.model, Policy(values), 2 * block.pairs
    discount, rebalances = values.storage.routes.gas_discount, rebalance_days(values.storage.case)
    held, rolled = (_Hedges(model, discount, paths) for _ in range(2))
    for hedges in (held, rolled):
        hedges.deal(0, deltas[None], model.forwards[None])
    cash = np.zeros(paths)
    for prices, positions, _, earned in operate(values, block, COLUMNS / paths):
        cash += earned
        for k, (state, spot) in enumerate(prices.daily()):
            day = prices.days[k]
            for hedges in (held, rolled):
                hedges.deliver(day, spot)
            if rebalances[day] and day + 1 < len(rebalances):
                gradient = policy.gradient(day, state, positions[k + 1])
                curve = model.curve(day, state)
                to_sell = model.month_deltas(day, curve, gradient, day + 1)
                rolled.deal(day + 1, to_sell, curve[:, 1:])
            workers.count(block.pairs)
    return cash + np.array([0 * cash, held.cash, rolled.cash])


class _Hedges:
    """Forward sales. Each is paid for at its price, and its gas is bought at the spot."""

    def __init__(self, model: PriceModel, discount: Floats, paths: int) -> None:
        self._month, self._discount = model.month, discount
        self.cash = np.zeros(paths)
        self._sold = np.zeros((1, model.month[-1] + 1, len(model.hubs)))
        """[path, month, hub]: a day's volume."""

    def deal(self, first: int, deltas: Floats, curve: Floats) -> None:
        """Trades to have sold these deltas, at a curve [path, day from the first, hub]."""
        within = self._month[first:] == np.arange(self._sold.shape[1])[:, None]
        discount = within * self._discount[first:]
        days = discount.sum(axis=1, keepdims=True)
        sold = deltas / np.where(days > 0, days, np.inf)
        self.cash += ((sold - self._sold) * (discount @ curve)).sum(axis=(1, 2))
        self._sold = sold

    def deliver(self, day: int, spot: Floats) -> None:
        self.cash -= self._discount[day] * np.vecdot(self._sold[:, self._month[day]], spot)
