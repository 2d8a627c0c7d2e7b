"""The fitted value of the storage, as a function of the day, the stock and the prices."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel


@dataclass(frozen=True, eq=False)
class ValueFunction:
    """V(day, opening position, state) = coefficients[day][position] . bases[day](state).

    Values are discounted to the valuation date. The positions are the nodes of the day's grid, for
    each of the `throughput_grid` in turn. With no cap on throughput there is one of those.
    """

    model: PriceModel
    storage: Storage
    committed_throughput: CommittedThroughput | None
    grids: list[StockGrid]
    throughput_grid: Floats
    bases: list[Basis]
    coefficients: list[Singles]

    def opening(self, paths: int) -> Position:
        stock = self.storage.contract.initial_inventory
        return Position(
            np.full(paths, stock),
            np.full(
                paths,
                self.committed_throughput.spare_throughput if self.committed_throughput else 0.0,
            ),
        )

    def terms(self, day: int, at: Position) -> Terms:
        """The positions of the day's grid from which these are interpolated, with the weights."""
        grid, count = self.grids[day], len(self.throughput_grid)
        stocks = grid.terms(at.stock)
        if count == 1:
            return stocks
        place = np.clip(at.spare_throughput / self.throughput_grid[1], 0, count - 1)
        less = np.minimum(place.astype(np.int64), count - 2)
        throughput_grid = (less, less + 1 - place), (less + 1, place - less)
        return [
            (row * len(grid) + node, w * share)
            for row, w in throughput_grid
            for node, share in stocks
        ]

    def on_paths(self, day: int, table: Singles, at: Position) -> Floats:
        """From a table [position, path], each path's figures at its own positions [path, ...]."""
        paths = table.shape[1]
        path = np.arange(paths).reshape(-1, *[1] * (at.stock.ndim - 1))
        first, *others = (w * table.take(row * paths + path) for row, w in self.terms(day, at))
        return sum(others, first)

    def throughput_multiplier(self, day: int, table: Singles, at: Position) -> Floats:
        """[path]: the slope of such a table in the spare throughput."""
        less, more = (
            np.clip(
                at.spare_throughput + way * self.throughput_grid[1] / 2, 0, self.throughput_grid[-1]
            )
            for way in (-1, 1)
        )
        low, high = (self.on_paths(day, table, Position(at.stock, x)) for x in (less, more))
        return (high - low) / (more - less)

    def forecast(self, day: int, before: Floats) -> Singles:
        """[function, path]: the day's basis as expected from the state of the gas day before.

        Before the first gas day comes the valuation date, whose state is zero.
        """
        if day == len(self.bases):
            return np.zeros((0, len(before)), np.float32)
        return self.bases[day].expected(before * self.model.decay, self.model.step_covariance(day))

    def continuation_value(self, day: int, forecast: Singles) -> Singles:
        """[position, path]: of the day's closing position, given the next day's forecast.

        It includes the day's holding cost and final price.
        """
        continuation_value = self.coefficients[day + 1] @ forecast
        if held := self.storage.stock_cash[day]:
            continuation_value += (
                held * np.tile(self.grids[day + 1].nodes, len(self.throughput_grid))[:, None]
            ).astype(np.float32)
        return continuation_value

    def martingale_increment(
        self,
        day: int,
        forecast: Singles,
        state: Floats,
        stock: Floats,
        spare_throughput: Floats | None = None,
    ) -> Floats:
        """[path]: V less its forecast, at each path's opening position. It has a mean of zero."""
        change = np.ascontiguousarray((self.bases[day].at(state) - forecast).T)
        terms = self.terms(
            day, Position(stock, 0 * stock if spare_throughput is None else spare_throughput)
        )
        return np.sum([w * np.vecdot(self.coefficients[day][row], change) for row, w in terms], 0)
