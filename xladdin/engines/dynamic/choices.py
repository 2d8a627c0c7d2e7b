"""The closing stocks among which a day's best decision lies."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.dynamic.committed import Reserve
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.storage import Storage


@dataclass(frozen=True, eq=False)
class Position:
    """Between two gas days."""

    stock: Floats
    spare: Floats
    """What is left of the cap on throughput, beyond the `Reserve`. It is 0 with no cap."""


@dataclass(frozen=True, eq=False)
class Choices:
    """Arrays are [opening position, choice]."""

    to: Position
    change: Floats
    """In stock, by the nomination."""
    allowed: Bools
    """Each position has at least one: that which comes closest to keeping the limits."""
    miss: float
    """The furthest that this is from keeping them. It should be mere rounding."""


def choices(
    storage: Storage,
    reserve: Reserve | None,
    day: int,
    grid: StockGrid,
    at: Position,
    corners: Floats,
) -> Choices:
    """The nodes of the closing grid, the day's limits, and the `corners` of its cash.

    Throughput is counted as if no gas passed through the store within the day.
    """
    stock, spare = at.stock[:, None], at.spare[:, None]
    idle = storage.contract.closing_stock(day, stock, 0.0)
    least, most = storage.flows.windows[day].at(stock)
    first, last = np.searchsorted(grid.nodes, [idle + least, idle + most])
    nodes = grid.nodes[np.minimum(first + np.arange((last - first).max()), len(grid) - 1)]
    tried = [idle, idle + corners, nodes]
    if reserve:
        allowance = spare + reserve.at(day, stock)
        tried.append(reserve.stops(day, idle, idle + most, allowance))
    closing = grid.nearest(np.minimum(np.maximum(np.hstack(tried), idle + least), idle + most))
    change = closing - idle
    miss = np.maximum(least - change, change - most)
    if reserve:
        bought = np.maximum(change, 0) / storage.cash.added[day]
        spare = allowance - bought - reserve.at(day + 1, closing)
        miss = np.maximum.reduce([miss, -spare, reserve.outside(day + 1, closing)])
    closest = miss.min(axis=1, keepdims=True)
    allowed = miss <= np.maximum(closest, storage.flows.rounding)
    to = Position(closing, np.broadcast_to(spare, closing.shape))
    return Choices(to, change, allowed, closest.max())
