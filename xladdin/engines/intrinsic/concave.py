"""The best path of the stock when every day's cash is concave and no rate depends on the stock.

The value of the stock is then concave: a list of stretches of stock, each with a lower marginal
value than the last. Going back a day merges that day's stretches into the list, and trims it to
the inventory limits. Any other contract is first relaxed to this form, which bounds its value.
"""

from bisect import bisect_left
from operator import mul

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.recursion import NOISE, BestPath, turnover
from xladdin.engines.daily.window import Window


class _ConcaveValue:
    """From stock `low`, where it is `value`, it falls by each of `costs` over each of `lengths`."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.value = low, 0.0
        self.costs, self.lengths = [0.0], [high - low]

    def stocks_at(self, cost: float, tie: float) -> tuple[float, float]:
        """The stocks between which one more unit costs this, to within `tie`."""
        first, last = bisect_left(self.costs, cost - tie), bisect_left(self.costs, cost + tie)
        low = self.low + sum(self.lengths[:first])
        return low, low + sum(self.lengths[first:last])

    def merge(self, cost: float, length: float) -> None:
        place = bisect_left(self.costs, cost)
        self.costs.insert(place, cost)
        self.lengths.insert(place, length)

    def rescale(self, kept: float, per_unit: float) -> None:
        """From v(y) to v(kept x s) + per_unit x s."""
        self.low /= kept
        self.value += per_unit * self.low
        self.costs = [cost * kept - per_unit for cost in self.costs]
        self.lengths = [length / kept for length in self.lengths]

    def trim(self, low: float, high: float) -> None:
        costs, lengths = self.costs, self.lengths
        while self.low < low and lengths:
            cut = min(lengths[0], low - self.low)
            self.value -= costs[0] * cut
            if cut < lengths[0]:
                lengths[0] -= cut
                break
            self.low += cut
            del costs[0], lengths[0]
        self.low = low if self.low < low else min(self.low, high)
        excess = self.low + sum(lengths) - high
        while lengths and excess >= lengths[-1]:
            costs.pop()
            excess -= lengths.pop()
        if lengths and excess > 0:
            lengths[-1] -= excess

    def piecewise(self) -> Piecewise:
        stocks = np.cumsum([self.low, *self.lengths])
        values = self.value - np.cumsum([0.0, *map(mul, self.costs, self.lengths)])
        stocks, distinct = np.unique(stocks, return_index=True)
        return Piecewise(((stocks[0], stocks[-1]),), stocks, values[distinct])


def relaxed_path(cash: DailyCash, unit: Floats, held: Floats) -> BestPath:
    """With each day at its fastest rates, and its cash raised to the least concave curve."""
    flows, contract = cash.flows, cash.flows.contract
    curve = cash.curve(np.arange(len(unit)), unit)
    widest = {window: _widest(window) for window in set(flows.windows)}
    least, most = np.array([widest[window] for window in flows.windows]).T[:, :, None]
    corners = np.clip(curve.change, least, most)
    at_most = curve.at(most)[:, 0].tolist()
    days = [
        _concave_pieces(*day) for day in zip(corners.tolist(), curve.slope.tolist(), strict=True)
    ]
    limits = [(stocks[0][0], stocks[-1][1]) for stocks in flows.viable]
    tie = NOISE * turnover(cash, unit, held) / contract.capacity
    kept, shift = 1 - contract.inventory_loss, (most[:, 0] + contract.delivery).tolist()

    value, targets = _ConcaveValue(*limits[-1]), []
    value.rescale(1.0, float(held[-1]))
    for day, per_unit in reversed(list(enumerate([0.0, *held[:-1].tolist()]))):
        if day == 0:
            first_day = value.piecewise()
        targets.append([value.stocks_at(slope, tie) for _, _, slope in days[day]])
        for start, end, slope in days[day]:
            value.merge(slope, end - start)
        value.low -= shift[day]
        value.value += at_most[day]
        if per_unit or kept < 1:
            value.rescale(kept, per_unit)
        value.trim(*limits[day])

    stocks = [contract.initial_inventory]
    for day, lowest in enumerate(least[:, 0].tolist()):
        idle = contract.closing_stock(day, stocks[-1], 0.0)
        stock = idle + lowest
        for (start, end, _), (low, high) in zip(days[day], targets.pop(), strict=True):
            # Of equally good stocks, the one that moves the least gas.
            if (target := min(max(idle, low), high)) > idle + start:
                stock = min(target, idle + end)
        stocks.append(min(max(stock, limits[day + 1][0]), limits[day + 1][1]))
    return BestPath(np.array(stocks[1:]), float(value.piecewise().at(stocks[0])), first_day)


def _widest(window: Window) -> tuple[float, float]:
    return window.least[window.allowed].min(), window.most[window.allowed].max()


def _concave_pieces(corners: list[float], slopes: list[float]) -> list[tuple[float, float, float]]:
    """(start, end, slope) of the least concave curve above this one."""
    pieces: list[tuple[float, float, float]] = []
    for start, end, slope in zip(corners, corners[1:], slopes, strict=False):
        if end > start:
            while pieces and pieces[-1][2] < slope:
                earlier, _, before = pieces.pop()
                slope = (before * (start - earlier) + slope * (end - start)) / (end - earlier)
                start = earlier
            pieces.append((start, end, slope))
    return pieces
