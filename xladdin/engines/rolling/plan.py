"""The daily intrinsic schedule on many curves at once, by dynamic programming on a grid of stocks.

The grid only guides the plan. Its stocks and flows are not rounded to it, and keep every limit.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.daily.cash_curve import CashCurve
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.grid import StockGrid, stock_grids
from xladdin.engines.dynamic.step import Step
from xladdin.engines.dynamic.storage import Storage

FINENESS = 30
"""Of the grid of stocks: see `lattice_spacing`."""
MOST_PLANNED_LEVELS = 24
"""A day's cash is kept at no more than about this many changes in stock."""
_DAYS_AT_ONCE = 16


@dataclass(frozen=True, eq=False)
class Plan:
    """For each path, from some gas day to the end of the term."""

    stock: Floats
    """[day, path], at the day's end."""
    flows: Floats
    """[day, route, path]."""
    sound: Bools
    """[path]: whether it keeps every limit."""

    def after(self, days: int) -> "Plan":
        return Plan(self.stock[days:], self.flows[days:], self.sound)

    def where(self, chosen: Bools, other: "Plan") -> "Plan":
        """This plan on the chosen paths, and the other on the rest."""
        return Plan(
            np.where(chosen, self.stock, other.stock),
            np.where(chosen, self.flows, other.flows),
            np.where(chosen, self.sound, other.sound),
        )


class Planner:
    """`first` is the plan's first gas day. `unit` is [day, route, path], and `opening` [path]."""

    def __init__(self, storage: Storage, check: Callable[[], None]) -> None:
        self.storage, self.check, self.windows = storage, check, storage.flows.windows
        self.grids = stock_grids(storage.flows, FINENESS)
        self.levels = {window: self._levels(window) for window in set(self.windows)}

        @cache
        def step(opening: StockGrid, closing: StockGrid, window: Window) -> Step:
            rounding = storage.flows.rounding
            return Step(opening, closing, window, self.levels[window], rounding, np.float32)

        self.steps = list(map(step, self.grids, self.grids[1:], self.windows))

    def value(self, first: int, unit: Floats, plan: Plan) -> Floats:
        held = self.storage.stock_cash[first:] @ plan.stock
        return np.einsum("drp,drp->p", unit, plan.flows) + held

    def best(self, first: int, unit: Floats, opening: Floats) -> Plan:
        """With no cap on throughput."""
        curves: list[CashCurve] = []
        cash: list[Any] = []
        for days, rows in self._runs(first):
            curves.append(self._curve(days, unit[rows]))
            table = curves[-1].at(self.levels[self.windows[days[0]]]).T.astype(np.float32)
            cash += np.split(table, len(days), axis=1)
        value: Any = np.zeros((len(self.grids[-1]), len(opening)), np.float32)
        continuation_value = []
        for day in reversed(range(first, len(self.steps))):
            if held := self.storage.stock_cash[day]:
                value += held * self.grids[day + 1].nodes[:, None]
            continuation_value.append(value)
            value = self.steps[day].best(value, cash[day - first])
        continuation_value.reverse()

        def merit(day: int, closing: Floats, change: Floats) -> Floats:
            later = _interpolate(
                self.grids[day + 1].nodes, continuation_value[day - first], closing
            )
            return np.add(
                later, _interpolate(self.levels[self.windows[day]], cash[day - first], change)
            )

        stock, sound = self._walk(first, opening, merit)
        return Plan(stock, self.flows_along(first, unit, opening, stock, curves), sound)

    def nearest(self, first: int, opening: Floats, targets: Floats) -> tuple[Floats, Bools]:
        """The closing stocks that keep nearest to these, and whether they keep the limits."""

        def merit(day: int, closing: Floats, change: Floats) -> Floats:
            return -np.abs(closing - targets[day - first])

        return self._walk(first, opening, merit, targets)

    def flows_along(
        self,
        first: int,
        unit: Floats,
        opening: Floats,
        closing: Floats,
        curves: list[CashCurve] | None = None,
    ) -> Floats:
        """The best flows that give these closing stocks. `curves` are `unit`'s, if at hand."""
        contract, opening = self.storage.contract, np.vstack([opening, closing[:-1]])
        flows = np.empty(unit.shape)
        for run, (days, rows) in enumerate(self._runs(first)):
            window, stock = self.windows[days[0]], opening[rows].ravel()
            if window.ratcheted and self.storage.cash.burns[days[0]]:
                curve = self._curve(days, unit[rows], window.net_at(stock))
            else:
                curve = curves[run] if curves else self._curve(days, unit[rows])
            change = closing[rows].ravel() - contract.closing_stock(days[0], stock, 0.0)
            flows[rows] = curve.flows(change).T.reshape(-1, *closing[rows].shape).swapaxes(0, 1)
        return flows

    def _walk(
        self,
        first: int,
        stock: Floats,
        merit: Callable[[int, Floats, Floats], Floats],
        targets: Floats | None = None,
    ) -> tuple[Floats, Bools]:
        """Day by day, takes the closing stock of most merit: a node, a corner or a target."""
        rounding, path = self.storage.flows.rounding, np.arange(len(stock))
        stocks, missed = [], np.zeros(len(stock))
        for day in range(first, len(self.steps)):
            grid, window = self.grids[day + 1], self.windows[day]
            idle = self.storage.contract.closing_stock(day, stock, 0.0)
            low, high = (idle + limit for limit in window.at(stock))
            if targets is None:
                start, end = grid.nodes.searchsorted(low), grid.nodes.searchsorted(high)
                nodes = grid.nodes.take(
                    start + np.arange((end - start).max())[:, None], mode="clip"
                )
                tried = np.concatenate([idle + self.levels[window][:, None], nodes])
            else:
                tried = np.array([targets[day - first], low, high])
            closing = grid.nearest(np.minimum(np.maximum(tried, low), high))
            miss = np.maximum(low - closing, closing - high)
            score = merit(day, closing, closing - idle)
            if miss.max() > rounding:
                closest = miss.min(axis=0)
                score[miss > np.maximum(closest, rounding)] = -np.inf
                missed = np.maximum(missed, closest)
            stock = closing[score.argmax(axis=0), path]
            stocks.append(stock)
        return np.array(stocks), missed <= 10 * rounding

    def _runs(self, first: int) -> Iterator[tuple[range, slice]]:
        """A few days at a time that share a window: as gas days, and counted from the first."""
        start = first
        for day in range(first + 1, len(self.windows) + 1):
            last = day == len(self.windows) or day - start == _DAYS_AT_ONCE
            if last or self.windows[day] is not self.windows[start]:
                self.check()
                yield range(start, day), slice(start - first, day - first)
                start = day

    def _curve(
        self, days: range, unit: Floats, net: tuple[Floats, Floats] | None = None
    ) -> CashCurve:
        rows = unit.swapaxes(0, 1).reshape(unit.shape[1], len(days) * unit.shape[2]).T
        return self.storage.cash.curve(np.repeat(days, unit.shape[2]), rows, net)

    def _levels(self, window: Window) -> Floats:
        """The corners that the day's cash can have, found by ranking the routes in many ways."""
        random = np.random.default_rng(0)
        days = random.choice([day for day, its in enumerate(self.windows) if its is window], 200)
        unit = random.normal(size=(len(days), len(self.storage.routes)))
        levels = self.storage.levels(days[0], self.storage.cash.curve(days, unit))
        if len(levels) <= MOST_PLANNED_LEVELS:
            return levels
        spread = np.linspace(0, len(levels) - 1, MOST_PLANNED_LEVELS).round().astype(int)
        return np.union1d(levels[spread], levels[np.abs(levels).argmin()])


def _interpolate(points: Floats, table: Floats, at: Floats) -> Floats:
    """[k, path]: each path's column of table[point, path], linear between the points."""
    place = np.interp(at, points, np.arange(len(points)))
    below, paths = place.astype(np.int64), table.shape[1]
    flat, table = below * paths + np.arange(paths), table.ravel()
    low = table.take(flat)
    return low + (place - below) * (table.take(flat + paths, mode="clip") - low)
