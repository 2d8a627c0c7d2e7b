"""The closing stocks among which a day's best decision lies, for many paths at once.

The day's cash is linear between its corners, and the continuation value between the nodes of its
grid. So the best closing stock is a corner, a node or one of the day's limits.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.cash_curve import CashCurve
from xladdin.engines.dynamic.grid import Singles, StockGrid, own_column_at, places
from xladdin.engines.dynamic.menu import Menu, PricedMenu
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.runs import as_slice, split_days
from xladdin.errors import SolverError


@dataclass(frozen=True, eq=False)
class Position:
    """Between two gas days."""

    stock: Floats
    spare_throughput: Floats
    """What is left of the cap, beyond the `CommittedThroughput`. It is 0 with no cap."""

    def __getitem__(self, days: int | slice) -> "Position":
        """Of arrays [day, path]."""
        return Position(self.stock[days], self.spare_throughput[days])


@dataclass(frozen=True, eq=False)
class Decisions:
    """Arrays are [choice, path], or [day, path] for those that were taken."""

    closing: Floats
    idle: Floats
    """[path]: the closing stock with no nomination."""
    low: Floats
    high: Floats
    """The least and the most closing stock that the day allows."""

    @property
    def change(self) -> Floats:
        """In stock, by the nomination."""
        return self.closing - self.idle

    @property
    def miss(self) -> Floats:
        """How far each is beyond the day's limits. For some choice it should be mere rounding."""
        return np.maximum(self.low - self.closing, self.closing - self.high)


def day_limits(storage: Storage, day: int, stock: Floats) -> tuple[Floats, Floats, Floats]:
    """The closing stock with no nomination, and the least and the most."""
    idle = storage.contract.closing_stock(day, stock, 0.0)
    window = storage.flows.windows[day]
    least, most = window.at(stock) if window.ratcheted else (window.least[0], window.most[0])
    return idle, idle + least, idle + most


def decisions(
    storage: Storage, day: int, grid: StockGrid, stock: Floats, corners: Floats, *more: Floats
) -> Decisions:
    """The closing grid's nodes, the `corners` [k, path or 1] of the cash, and `more` stocks."""
    idle, low, high = day_limits(storage, day, stock)
    first, last = grid.nodes.searchsorted(low), grid.nodes.searchsorted(high)
    nodes = grid.nodes.take(first + np.arange((last - first).max())[:, None], mode="clip")
    tried = np.concatenate([idle + corners, nodes, *more])
    return Decisions(grid.nearest(np.minimum(np.maximum(tried, low), high)), idle, low, high)


def allowed(miss: Floats, rounding: float) -> Bools:
    """Each path has at least one choice: that which comes closest to keeping the limits."""
    return miss <= np.maximum(miss.min(axis=0), rounding)


def best_choice(merit: Floats, miss: Floats | None, rounding: float) -> tuple[Ints, Ints]:
    """The index of each path's allowed choice of most merit."""
    if miss is not None:
        merit = np.where(allowed(miss, rounding), merit, -np.inf)
    return merit.argmax(axis=0), np.arange(merit.shape[1])


def best_closing(
    storage: Storage,
    day: int,
    grid: StockGrid,
    stock: Floats,
    cash: CashCurve | PricedMenu,
    continuation_value: Singles,
) -> Floats:
    """[path]: the stock with the most cash plus continuation value [closing node, path]."""
    tried = decisions(storage, day, grid, stock, cash.change.T)
    value = own_column_at(continuation_value, places(grid.nodes, tried.closing))
    value += cash.at(tried.change.T).T
    # Only a gap in the grid can leave one choice further beyond the limits than another.
    miss = tried.miss if len(grid.intervals) > 1 else None
    return tried.closing[best_choice(value, miss, storage.flows.rounding)]


def follow(
    storage: Storage,
    days: range,
    grids: list[StockGrid],
    opening: Floats,
    unit: Floats,
    continuation_values: Iterable[Singles],
    menus: list[Menu] | None,
) -> tuple[Floats, Floats]:
    """The best flows [day, path, route], and the stocks from `opening` on.

    Only the stock is decided a day at a time. A menu then gives the flows of many days at once.
    """
    flows, stock = np.empty(unit.mT.shape), np.empty((len(days) + 1, len(opening)))
    stock[0], later = opening, iter(continuation_values)
    for run in split_days(storage.kind[as_slice(days)], len(days)):
        first, rows, curves = days[run.start], as_slice(run), []
        listed = None if storage.cash_depends_on_stock(first) else menus
        priced = listed[first].priced(unit[rows]) if listed else None
        for k, day in zip(run, days[rows], strict=True):
            cash = priced[day - first] if priced else storage.curve(day, unit[k], stock[k])
            stock[k + 1] = best_closing(storage, day, grids[day + 1], stock[k], cash, next(later))
            curves.append(cash)
        chosen = Decisions(stock[1:][rows], *day_limits(storage, first, stock[rows]))
        require_within_limits(storage, first, chosen.miss)
        each = (curve.flows(change) for curve, change in zip(curves, chosen.change, strict=True))
        flows[rows] = priced.flows(chosen.change) if priced else list(each)
    return flows, stock


def require_within_limits(storage: Storage, first: int, miss: Floats) -> None:
    """`miss` is [day from the first, path]."""
    if len(beyond := np.flatnonzero(miss.max(axis=1) > 100 * storage.flows.rounding)):
        date = storage.contract.days[first + beyond[0]]
        raise SolverError(
            f"The daily policy found no flow within the limits on {date}."
            " This is a fault in xladdin: please report it with the inputs."
        )
