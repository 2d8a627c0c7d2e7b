"""The fitted value of the storage, as a function of the day, the position and the prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.blocks import PathBlock
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms
from xladdin.engines.dynamic.menu import Menu
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel, PriceRun, Stream
from xladdin.engines.runs import as_slice, split_days

COLUMNS = 1600
"""The basis is worked out for about this many days x paths at once. Fewer leave NumPy waiting for
the interpreter, and more leave the processor's cache."""
LARGE_DAY = 8000
"""With fewer coefficients a day, a second thread lost up to a third on the reference cases."""


class Revealed(NamedTuple):
    """What a few gas days' prices bring. Tables are [day, function of the days' basis, path]."""

    prices: PriceRun
    forecast: Singles
    """The basis as it was expected the gas day before, or else on the valuation date."""
    innovation: Singles
    """The basis at the day's state, less that forecast."""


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

    @cached_property
    def size(self) -> int:
        """How many coefficients there are once it is fitted."""
        cap, days = self.committed_throughput, zip(self.grids, self.bases, strict=False)
        repeats = len(cap.throughput_grid) if cap else 1
        return repeats * sum(len(grid) * basis.size for grid, basis in days)

    @property
    def is_large(self) -> bool:
        """Whether one pass through the days is worth sharing between threads."""
        return self.size > LARGE_DAY * len(self.bases)

    def opening(self, paths: int) -> Position:
        cap, stock = self.committed_throughput, self.storage.contract.initial_inventory
        return Position(np.full(paths, stock), np.full(paths, cap.spare_throughput if cap else 0.0))

    def terms(self, day: int, at: Position) -> Terms:
        """The positions of the day's grid from which these are interpolated, with the weights."""
        cap, grid = self.committed_throughput, self.grids[day]
        return cap.terms(grid, at) if cap else grid.terms(at.stock)

    def weights(self, day: int, at: Position) -> Singles:
        """[path, function]: the coefficients at each path's opening position."""
        weights: Singles = np.einsum("tp,tpf->pf", *self._around(day, at))
        return weights

    def forecast(self, day: int, before: Floats) -> Singles:
        """[function, path]: the day's basis as expected from the state of the gas day before."""
        return next(self.forecasts(range(day, day + 1), before[None]))

    def forecasts(self, days: range, before: Floats) -> Iterator[Singles]:
        """The same for each of these days. After the last gas day there are no functions.

        With no innovation beside them, twice as many are worked out at once as in `reveal`.
        """
        model, longest = self.model, 2 * COLUMNS / before.shape[1]
        for run in split_days(self.bases[as_slice(days)], longest, days.start):
            mean = before[run.start - days.start : run.stop - days.start] * model.decay
            yield from self.bases[run.start].expected(mean, model.step_covariances(run))
        if days.stop > len(self.bases):
            yield np.zeros((0, before.shape[1]), np.float32)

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
            shares, coefficients = self._around(day, opening[k])
            increments = np.vecdot(coefficients, np.ascontiguousarray(news.innovation[k].T))
            total += (shares * increments).sum(axis=0)
        return total

    def runs(self, longest: float) -> Iterator[range]:
        """The gas days, a few at a time that share a basis."""
        return split_days(self.bases, longest)

    def walk(self, block: PathBlock, stream: Stream) -> Iterator[PriceRun]:
        """The block's paths, in runs of a size to `reveal`."""
        runs = self.runs(COLUMNS / (2 * block.pairs))
        return self.model.walk(runs, block.pairs, stream, block.number)

    def reveal(self, prices: PriceRun) -> Revealed:
        model, (days, states, _), basis = self.model, prices, self.bases[prices.days[0]]
        forecast = basis.expected(states[:-1] * model.decay, model.step_covariances(days))
        innovation = basis.at(states[1:])
        innovation -= forecast
        return Revealed(prices, forecast, innovation)

    def _around(self, day: int, at: Position) -> tuple[Singles, Singles]:
        """Of the `terms`: their weights [term, path] and coefficients [term, path, function]."""
        rows, shares = zip(*self.terms(day, at), strict=True)
        return np.array(shares, np.float32), self.coefficients[day].take(rows, axis=0)
