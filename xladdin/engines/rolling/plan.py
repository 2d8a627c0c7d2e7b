"""The daily intrinsic schedule on many curves at once, by dynamic programming on a grid of stocks.

The grid only guides the plan. Its stocks and flows are not rounded to it, and keep every limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.decisions import (
    Decisions,
    best_choice,
    best_closing,
    day_limits,
    decisions,
)
from xladdin.engines.dynamic.grid import Singles, StockGrid, stock_grids
from xladdin.engines.dynamic.menu import PricedMenu, daily_menus
from xladdin.engines.dynamic.step import Step
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel

FINENESS = 18
"""Of a year's grid of stocks: see `lattice_spacing`. A shorter term can afford a finer one."""
_DAYS_AT_ONCE = 32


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

    def __init__(self, storage: Storage, model: PriceModel, check: Callable[[], None]) -> None:
        self.storage, self.check, windows = storage, check, storage.flows.windows
        self.grids = stock_grids(storage.flows, FINENESS * max(365 / len(windows), 1) ** 0.4)
        self.menus = daily_menus(storage, model)

        @cache
        def step(opening: StockGrid, closing: StockGrid, window: Window, kind: int) -> Step:
            levels, rounding = self.menus[kind].levels, storage.flows.rounding
            return Step(opening, closing, window, levels, rounding, np.float32)

        self.steps = list(map(step, self.grids, self.grids[1:], windows, storage.kind))

    def value(self, first: int, unit: Floats, plan: Plan) -> Floats:
        held = self.storage.stock_cash[first:] @ plan.stock
        return np.einsum("drp,drp->p", unit, plan.flows) + held

    def step_back(self, day: int, later: Singles, cash: PricedMenu) -> Singles:
        """The value [node, path] at the day's start, from that at the next day's start.

        The day's holding cost is added to `later`, which makes it the continuation value.
        """
        if held := self.storage.stock_cash[day]:
            later += held * self.grids[day + 1].nodes[:, None]
        return self.steps[day].best(later, cash.cash)

    def best(self, first: int, unit: Floats, opening: Floats) -> Plan:
        """With no cap on throughput."""
        value, days = np.zeros((len(self.grids[-1]), len(opening)), np.float32), {}
        for day in reversed(range(first, len(self.steps))):
            cash = self.menus[day].priced(unit[day - first])
            days[day], value = (cash, value), self.step_back(day, value, cash)

        def choose(day: int, stock: Floats) -> Floats:
            return best_closing(self.storage, day, self.grids[day + 1], stock, *days.pop(day))

        stock, sound = self._walk(first, opening, choose)
        return Plan(stock, self.flows_along(first, unit, opening, stock), sound)

    def nearest(self, first: int, opening: Floats, targets: Floats) -> tuple[Floats, Bools]:
        """The closing stocks that keep nearest to these, and whether they keep the limits."""
        limits = np.array([[-np.inf], [np.inf]])

        def choose(day: int, stock: Floats) -> Floats:
            target = targets[day - first, None]
            tried = decisions(self.storage, day, self.grids[day + 1], stock, limits, target)
            near = -np.abs(tried.closing - target)
            return tried.closing[best_choice(near, tried.miss, self.storage.flows.rounding)]

        return self._walk(first, opening, choose)

    def flows_along(self, first: int, unit: Floats, opening: Floats, closing: Floats) -> Floats:
        """The best flows that give these closing stocks."""
        storage, opening = self.storage, np.vstack([opening, closing[:-1]])
        flows = np.empty(unit.shape)
        for days in storage.runs(first, _DAYS_AT_ONCE):
            self.check()
            day, rows = days[0], slice(days.start - first, days.stop - first)
            stock = opening[rows].ravel()
            curve = storage.curve(
                day, unit[rows], stock if storage.cash_depends_on_stock(day) else None
            )
            change = closing[rows].ravel() - storage.contract.closing_stock(day, stock, 0.0)
            flows[rows] = curve.flows(change).T.reshape(-1, *closing[rows].shape).swapaxes(0, 1)
        return flows

    def _walk(
        self, first: int, opening: Floats, choose: Callable[[int, Floats], Floats]
    ) -> tuple[Floats, Bools]:
        stocks, missed = [opening], np.zeros(len(opening))
        for days in self.storage.runs(first, len(self.steps)):
            for day in days:
                stocks.append(choose(day, stocks[-1]))
            stock = np.array(stocks[-1 - len(days) :])
            chosen = Decisions(stock[1:], *day_limits(self.storage, days[0], stock[:-1]))
            missed = np.maximum(missed, chosen.miss.max(axis=0))
        return np.array(stocks[1:]), missed <= 10 * self.storage.flows.rounding
