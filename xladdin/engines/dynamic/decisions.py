"""The closing stocks among which a day's best decision lies."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.dynamic.committed import CommittedThroughput
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.storage import Storage


@dataclass(frozen=True, eq=False)
class Position:
    """Between two gas days."""

    stock: Floats
    spare_throughput: Floats
    """What is left of the cap, beyond the `CommittedThroughput`. It is 0 with no cap."""


@dataclass(frozen=True, eq=False)
class Decisions:
    """Arrays are [opening position, choice]."""

    to: Position
    change: Floats
    """In stock, by the nomination."""
    allowed: Bools
    """Each position has at least one: that which comes closest to keeping the limits."""
    miss: float
    """The furthest that this is from keeping them. It should be mere rounding."""


def decisions(
    storage: Storage,
    committed_throughput: CommittedThroughput | None,
    day: int,
    grid: StockGrid,
    at: Position,
    corners: Floats,
) -> Decisions:
    """The nodes of the closing grid, the day's limits, and the `corners` of its cash.

    Throughput is counted as if no gas passed through the store within the day.
    """
    stock, spare_throughput = at.stock[:, None], at.spare_throughput[:, None]
    idle = storage.contract.closing_stock(day, stock, 0.0)
    least, most = storage.flows.windows[day].at(stock)
    first, last = np.searchsorted(grid.nodes, [idle + least, idle + most])
    nodes = grid.nodes[np.minimum(first + np.arange((last - first).max()), len(grid) - 1)]
    tried = [idle, idle + corners, nodes]
    if committed_throughput:
        allowance = spare_throughput + committed_throughput.at(day, stock)
        tried.append(committed_throughput.stops(day, idle, idle + most, allowance))
    closing = grid.nearest(np.minimum(np.maximum(np.hstack(tried), idle + least), idle + most))
    change = closing - idle
    miss = np.maximum(least - change, change - most)
    if committed_throughput:
        bought = np.maximum(change, 0) / storage.cash.added[day]
        spare_throughput = allowance - bought - committed_throughput.at(day + 1, closing)
        miss = np.maximum.reduce(
            [miss, -spare_throughput, committed_throughput.outside(day + 1, closing)]
        )
    closest = miss.min(axis=1, keepdims=True)
    allowed = miss <= np.maximum(closest, storage.flows.rounding)
    to = Position(closing, np.broadcast_to(spare_throughput, closing.shape))
    return Decisions(to, change, allowed, closest.max())
