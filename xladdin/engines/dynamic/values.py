"""The fitted value of the storage, as a function of the day, the position and the prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms
from xladdin.engines.dynamic.menu import Menu
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel, PriceRun
from xladdin.engines.runs import split_days

COLUMNS = 3200
"""The basis is worked out for about this many days x paths at once. Fewer leave NumPy waiting for
the interpreter, and more leave the processor's cache."""


class Revealed(NamedTuple):
    """What a few gas days' prices bring. Tables are [day, function of the days' basis, path]."""

    prices: PriceRun
    forecast: Singles
    """The basis as it was expected the gas day before, or else on the valuation date."""
    innovation: Singles
    """The basis at the day's state, less that forecast. It is empty unless it was asked for."""


@dataclass(frozen=True, eq=False)
class ValueFunction:
    """V(day, opening position, state) = coefficients[day][position] . bases[day](state).

    Values are discounted to the valuation date. The positions are the nodes of the day's grid.
    Under a cap on throughput they are repeated for each spare throughput on its grid.
    """

    model: PriceModel
    storage: Storage
    committed_throughput: CommittedThroughput | None
    grids: list[StockGrid]
    menus: list[Menu]
    """Under a cap, these let no gas pass through the store."""
    bases: list[Basis]
    coefficients: list[Singles]

    def opening(self, paths: int) -> Position:
        cap, stock = self.committed_throughput, self.storage.contract.initial_inventory
        return Position(np.full(paths, stock), np.full(paths, cap.spare_throughput if cap else 0.0))

    def terms(self, day: int, at: Position) -> Terms:
        """The positions of the day's grid from which these are interpolated, with the weights."""
        cap, grid = self.committed_throughput, self.grids[day]
        return cap.terms(grid, at) if cap else grid.terms(at.stock)

    def weights(self, day: int, at: Position) -> Singles:
        """[path, function]: the coefficients at each path's opening position."""
        first, *others = (
            self.coefficients[day][row] * weight.astype(np.float32)[:, None]
            for row, weight in self.terms(day, at)
        )
        return sum(others, first)

    def forecast(self, day: int, before: Floats) -> Singles:
        """[function, path]: the day's basis as expected from the state of the gas day before."""
        if day == len(self.bases):
            return np.zeros((0, len(before)), np.float32)
        return self.bases[day].expected(before * self.model.decay, self.model.step_covariance(day))

    def continuation_value(self, day: int, forecast: Singles) -> Singles:
        """[position, path]: of the day's closing position, given the next day's forecast.

        It includes the day's holding cost and final price.
        """
        continuation_value = self.coefficients[day + 1] @ forecast
        if held := self.storage.stock_cash[day]:
            stock = np.resize(self.grids[day + 1].nodes, len(continuation_value))
            continuation_value += (held * stock[:, None]).astype(np.float32)
        return continuation_value

    def martingale(self, news: Revealed, opening: Position) -> Floats:
        """[path]: the sum of V less its forecast, at these positions [day, path]. Its mean is 0."""
        total = np.zeros(opening.stock.shape[1])
        for k, day in enumerate(news.prices.days):
            rows, weights = zip(*self.terms(day, opening[k]), strict=True)
            coefficients = self.coefficients[day].take(rows, axis=0)
            increments = np.vecdot(coefficients, np.ascontiguousarray(news.innovation[k].T))
            total += (increments * weights).sum(axis=0)
        return total

    def runs(self, longest: float) -> Iterator[range]:
        """The gas days, a few at a time that share a basis and are of one kind."""
        return split_days(zip(self.bases, self.storage.kind, strict=True), longest)

    def reveal(self, prices: PriceRun, with_innovation: bool = True) -> Revealed:
        """For one of the `runs`."""
        model, (days, states, _) = self.model, prices
        basis, steps = self.bases[days[0]], model.step_covariances(days)
        forecast = basis.expected(states[:-1] * model.decay, steps)
        if not with_innovation:
            return Revealed(prices, forecast, forecast[:0])
        innovation = basis.at(states[1:])
        innovation -= forecast
        return Revealed(prices, forecast, innovation)
