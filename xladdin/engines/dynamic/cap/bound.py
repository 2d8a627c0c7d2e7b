"""The cap on throughput in the upper bound, as a Lagrange multiplier on each path.

The penalty is made linear in the spare throughput, with the slope m(t) that the martingale
increment has where the policy itself stood. It still has a mean of zero. The cap then gets a
multiplier u >= 0, so a unit injected on day t pays u - the sum of the later m. With u = today's
value of a unit of throughput + the sum of all m, that charge is about the unit's value on day t.
"""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.grid import Singles, StockGrid, interpolation, own_columns


class PricedCap:
    """From today's multiplier [path], the slopes [day, path] and the policy's spare throughput."""

    def __init__(
        self, cap: CommittedThroughput, today: Floats, slopes: Floats, spare_throughput: Floats
    ) -> None:
        self._cap, self._slopes, self._spare_throughput = cap, slopes, spare_throughput
        multiplier = np.maximum(today + slopes.sum(axis=0), 0)
        self.charge: Floats = multiplier - (slopes.sum(axis=0) - slopes.cumsum(axis=0))
        """[day, path]: on each unit injected."""
        most = cap.storage.contract.max_throughput
        self.refund: Floats = multiplier * most - (slopes * (most - spare_throughput)).sum(axis=0)
        """[path]: the terms that no schedule changes."""

    def penalty(self, day: int, grid: StockGrid, increment: Singles, stocks: Floats) -> Floats:
        """[stock, path], from the martingale increment [position on the grid, path]."""
        spare = interpolation(self._cap.throughput_grid, self._spare_throughput[day])
        nodes = np.arange(len(grid))[:, None]
        by_stock = own_columns(increment, [(row * len(grid) + nodes, w) for row, w in spare])
        committed = np.outer(self._cap.at(day, stocks), self._slopes[day])
        return grid.interpolate(by_stock, stocks) - committed
