"""The fitted value of the storage, as a function of the day, the position and the prices."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms
from xladdin.engines.dynamic.menu import Menu
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import DayPrices, PriceModel

COLUMNS = 1600
"""The basis is worked out for about this many days x paths at once. Fewer leave NumPy waiting for
the interpreter, and more leave the processor's cache."""


class Revealed(NamedTuple):
    """What a gas day's prices bring. Tables are [function of the day's basis, path]."""

    day: int
    before: Floats
    """The state of the gas day before, or else of the valuation date, which is zero."""
    prices: DayPrices
    forecast: Singles
    """The basis as it was expected from that state."""
    realised: Singles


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
        """[function, path]: the coefficients at each path's opening position."""
        coefficients = self.coefficients[day]
        first, *others = (
            coefficients[row] * w.astype(np.float32)[:, None] for row, w in self.terms(day, at)
        )
        return np.ascontiguousarray(sum(others, first).T)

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

    def martingale_increment(self, news: Revealed, at: Position) -> Floats:
        """[path]: V less its forecast, at each path's opening position. It has a mean of zero."""
        increment: Floats = np.einsum(
            "fp,fp->p", self.weights(news.day, at), news.realised - news.forecast
        )
        return increment

    def gradient_increment(self, news: Revealed, at: Position) -> Floats:
        """[path, driver]: the same for V's gradient in the state, so with a mean of zero too."""
        model, basis, weights = self.model, self.bases[news.day], self.weights(news.day, at)
        ahead = news.before * model.decay, model.step_covariance(news.day)
        found = basis.gradient(weights, news.realised, news.prices.state, None)
        return found - basis.gradient(weights, news.forecast, *ahead)

    def runs(self, paths: int) -> Iterator[range]:
        """The gas days, a few at a time that share a basis."""
        for _, days in groupby(range(len(self.bases)), self.bases.__getitem__):
            span = list(days)
            for run in np.array_split(span, min(-(-len(span) * paths // COLUMNS), len(span))):
                yield range(run[0], run[-1] + 1)

    def reveal(self, run: range, before: Floats, prices: Sequence[DayPrices]) -> list[Revealed]:
        """For one of the `runs`, from the state of the day before it."""
        model, basis, paths = self.model, self.bases[run[0]], len(before)
        states = [before, *(each.state for each in prices)]
        stacked = np.hstack([state.T for state in states]).T
        steps = np.array([model.step_covariance(day) for day in run])
        forecast, realised = (
            table.reshape(basis.size, len(run), paths).swapaxes(0, 1)
            for table in (
                basis.expected(stacked[:-paths] * model.decay, steps),
                basis.at(stacked[paths:]),
            )
        )
        return list(map(Revealed, run, states, prices, forecast, realised))

    def revealed(self, prices: Iterable[DayPrices], paths: int) -> Iterator[Revealed]:
        """Each gas day in turn."""
        prices, before = iter(prices), np.zeros((paths, self.model.size))
        for run in self.runs(paths):
            days = self.reveal(run, before, list(islice(prices, len(run))))
            before = days[-1].prices.state
            yield from days
