"""The fitted value of the storage, as a function of the day, the position and the prices."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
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
    prices: DayPrices
    forecast: Singles
    """The basis as it was expected the gas day before, or else on the valuation date."""
    innovation: Callable[[], Singles]
    """Gives the basis at the day's state, less that forecast."""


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

    def martingale_increment(self, news: Revealed, at: Position) -> Floats:
        """[path]: V less its forecast, at each path's opening position. It has a mean of zero."""
        increment: Floats = np.einsum("pf,fp->p", self.weights(news.day, at), news.innovation())
        return increment

    def runs(self, longest: float) -> Iterator[range]:
        """The gas days, a few at a time that share a basis."""
        for _, days in groupby(range(len(self.bases)), self.bases.__getitem__):
            span = list(days)
            for run in np.array_split(span, math.ceil(len(span) / max(longest, 1))):
                yield range(run[0], run[-1] + 1)

    def reveal(self, run: range, before: Floats, prices: Sequence[DayPrices]) -> list[Revealed]:
        """For one of the `runs`, from the state of the day before it."""
        model, basis, paths = self.model, self.bases[run[0]], len(before)
        states = np.hstack([before.T, *(each.state.T for each in prices)]).T
        steps = np.array([model.step_covariance(day) for day in run])
        forecast = basis.expected(states[:-paths] * model.decay, steps)
        innovations = cache(lambda: basis.at(states[paths:]) - forecast)

        def innovation(columns: slice) -> Singles:
            return innovations()[:, columns]

        columns = [slice(k * paths, (k + 1) * paths) for k in range(len(run))]
        return [
            Revealed(day, its_prices, forecast[:, its], partial(innovation, its))
            for day, its_prices, its in zip(run, prices, columns, strict=True)
        ]

    def revealed(self, prices: Iterable[DayPrices], paths: int) -> Iterator[Revealed]:
        """Each gas day in turn."""
        prices, before = iter(prices), np.zeros((paths, self.model.size))
        for run in self.runs(COLUMNS / paths):
            days = self.reveal(run, before, list(islice(prices, len(run))))
            before = days[-1].prices.state
            yield from days
