"""The closing stocks among which a day's best decision lies, for many paths at once.

The day's cash is linear between its corners, and the continuation value between the nodes of its
grid. So the best closing stock is a corner, a node or one of the day's limits.
"""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.cash_curve import CashCurve
from xladdin.engines.dynamic.grid import Singles, StockGrid, own_columns
from xladdin.engines.dynamic.menu import PricedMenu
from xladdin.engines.dynamic.storage import Storage
from xladdin.errors import SolverError


@dataclass(frozen=True, eq=False)
class Position:
    """Between two gas days."""

    stock: Floats
    spare_throughput: Floats
    """What is left of the cap, beyond the `CommittedThroughput`. It is 0 with no cap."""


@dataclass(frozen=True, eq=False)
class Decisions:
    """Arrays are [choice, path]."""

    closing: Floats
    change: Floats
    """In stock, by the nomination."""
    miss: Floats
    """How far each is beyond the day's limits. For some choice it should be mere rounding."""

    def allowed(self, rounding: float) -> Bools:
        """Each path has at least one: that which comes closest to keeping the limits."""
        return self.miss <= np.maximum(self.miss.min(axis=0), rounding)

    def best(self, merit: Floats, rounding: float) -> tuple[Ints, Ints]:
        """The index of each path's allowed choice of most merit."""
        if self.miss.max() > rounding:
            merit = np.where(self.allowed(rounding), merit, -np.inf)
        return merit.argmax(axis=0), np.arange(merit.shape[1])

    def __getitem__(self, index: tuple[Ints, Ints]) -> "Decisions":
        return Decisions(self.closing[index], self.change[index], self.miss[index])


def decisions(
    storage: Storage, day: int, grid: StockGrid, stock: Floats, corners: Floats, *more: Floats
) -> Decisions:
    """The closing grid's nodes, the `corners` [k, path or 1] of the cash, and `more` stocks."""
    idle = storage.contract.closing_stock(day, stock, 0.0)
    window = storage.flows.windows[day]
    least, most = window.at(stock) if window.ratcheted else (window.least[0], window.most[0])
    low, high = idle + least, idle + most
    first, last = grid.nodes.searchsorted(low), grid.nodes.searchsorted(high)
    nodes = grid.nodes.take(first + np.arange((last - first).max())[:, None], mode="clip")
    tried = np.concatenate([idle + corners, nodes, *more])
    closing = grid.nearest(np.minimum(np.maximum(tried, low), high))
    return Decisions(closing, closing - idle, np.maximum(low - closing, closing - high))


def best_decision(
    storage: Storage,
    day: int,
    grid: StockGrid,
    stock: Floats,
    cash: CashCurve | PricedMenu,
    continuation_value: Singles,
) -> Decisions:
    """[path]: the choice with the most cash plus continuation value [closing node, path]."""
    tried = decisions(storage, day, grid, stock, cash.change.T)
    value = cash.at(tried.change.T).T + own_columns(continuation_value, grid.terms(tried.closing))
    return tried[tried.best(value, storage.flows.rounding)]


def require_within_limits(storage: Storage, day: int, chosen: Decisions) -> None:
    if chosen.miss.max() > 100 * storage.flows.rounding:
        raise SolverError(
            f"The daily policy found no flow within the limits on {storage.contract.days[day]}."
            " This is a fault in xladdin: please report it with the inputs."
        )
