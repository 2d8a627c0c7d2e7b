"""The day's decision: the flows with the most cash now plus expected value later."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.basis import Singles
from xladdin.engines.dynamic.values import ValueFunction


@dataclass(frozen=True, eq=False)
class Position:
    """Of each path, between two gas days."""

    stock: Floats
    allowance: Floats
    """What is left of the cap on throughput."""
    toll: Ints
    """Which of the value function's tolls prices that allowance."""


class Policy:
    def __init__(self, values: ValueFunction) -> None:
        self.values, self.storage = values, values.storage

    def opening(self, paths: int) -> Position:
        contract = self.storage.contract
        stock, allowance = contract.initial_inventory, contract.max_throughput
        return Position(np.full(paths, stock), np.full(paths, allowance), np.zeros(paths, np.int64))

    def decide(
        self, day: int, forecast: Singles, spot: Floats, position: Position
    ) -> tuple[Floats, Position]:
        """The flows [path, route], and where they lead. `forecast` is of the next day's basis."""
        storage, grid, stock = self.storage, self.values.grids[day + 1], position.stock
        worth = self.values.worth(day, forecast)[0]
        window, rounding = storage.flows.windows[day], storage.flows.rounding
        curve = storage.curve(day, spot, stock=stock)
        idle = storage.contract.closing_stock(day, stock, 0.0)[:, None]
        least, most = (limit[:, None] for limit in window.at(stock))
        first, last = np.searchsorted(grid.nodes, [idle + least, idle + most])
        nodes = grid.nodes[np.minimum(first + np.arange((last - first).max()), len(grid) - 1)]
        corners = np.hstack([np.zeros_like(idle), curve.change])
        closing = grid.nearest(idle + np.clip(np.hstack([corners, nodes - idle]), least, most))
        change = closing - idle
        below, above, share = grid.locate(closing)
        path = np.arange(len(stock))
        low, high = worth[below, path[:, None]], worth[above, path[:, None]]
        value = curve.at(change) + low + share * (high - low)
        miss = np.maximum(least - change, change - most)
        value[miss > np.maximum(miss.min(axis=1, keepdims=True), 0) + rounding] = -np.inf
        best = value.argmax(axis=1)
        flows = curve.flows(change[path, best])
        return flows, Position(closing[path, best], position.allowance, position.toll)
