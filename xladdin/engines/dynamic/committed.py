"""Keeps every path within the cap on throughput, with enough left for its obligations."""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.bellman import step_back
from xladdin.engines.daily.moves import daily_moves
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.storage import Storage
from xladdin.errors import InputError, Problem


class CommittedThroughput:
    """The least that must still be injected, exactly, as a function of each day's opening stock.

    It counts on no gas passing through the store within a day. So a day that has no allowance to
    spare for that can always fall back on `one_way`.
    """

    def __init__(self, storage: Storage) -> None:
        case, contract = storage.case, storage.contract
        if case.settings.same_day_cycling:
            storage = Storage(
                replace(case, settings=replace(case.settings, same_day_cycling=False))
            )
        self.one_way, flows = storage, storage.flows
        self._days: list[tuple[StockGrid, Floats]] = []
        least = np.inf
        if flows.feasible:
            unit = np.tile(-1.0 * (storage.routes.direction > 0), (len(contract.days), 1))
            ends, noise = np.unique(flows.viable[-1]), flows.rounding / 100
            costs = [Piecewise(flows.viable[-1], ends, np.zeros(len(ends)))]
            for day, moves in reversed(list(enumerate(daily_moves(storage.cash, unit)))):
                cost = step_back(moves, costs[-1], flows.viable[day], flows.rounding, noise)
                costs.append(cost.simplified(noise)[0])
            self._days = [(StockGrid(c.stocks, np.array(c.domain)), -c.values) for c in costs[::-1]]
            least = float(self.at(0, np.array(contract.initial_inventory)))
        self.spare_throughput = max(contract.max_throughput - least, 0.0)
        """The throughput that is free to use, at the start."""
        if least > contract.max_throughput + 10 * flows.rounding:
            message = (
                "the contract can be honoured only by passing gas through the store to burn it as"
                " fuel, which the dynamic value cannot do under this cap. Leave the cap blank, or"
                " ease the inventory limits."
            )
            raise InputError(Problem("terms, Max throughput", message))

    def at(self, day: int, stock: Floats) -> Floats:
        grid, needed = self._days[day]
        return np.interp(stock, grid.nodes, needed)

    def outside(self, day: int, stock: Floats) -> Floats:
        """How far each stock is from those that can honour the contract with no gas passing."""
        return np.abs(self._days[day][0].nearest(stock) - stock)

    def throughput_grid(self, count: int) -> Floats:
        """About this many evenly spaced amounts of spare throughput, from none to all.

        Even with nothing to spare there are two, as the bound needs the value of a little more.
        """
        flows = self.one_way.flows
        rate = min(max(flows.ceilings["injection"]), flows.contract.capacity)
        spacing = max(self.spare_throughput / (count - 1), rate / 50, 1e4 * flows.rounding)
        if rate > spacing:  # A day at full rate then goes from one amount to another.
            spacing = rate / np.ceil(rate / spacing - 1e-9)
        return spacing * np.arange(max(np.ceil(self.spare_throughput / spacing - 1e-9), 1) + 1)

    def stops(self, day: int, idle: Floats, highest: Floats, allowance: Floats) -> Floats:
        """[path, k]: closing stocks worth trying.

        They are this function's corners, and the furthest either way that the allowance lasts.
        """
        grid, needed = self._days[day + 1]
        spare_throughput = allowance - np.interp(highest, grid.nodes, needed)
        up = idle + self.one_way.cash.added[day] * spare_throughput
        down = np.interp(-allowance, -np.minimum.accumulate(needed), grid.nodes)
        return np.hstack([up, down, np.broadcast_to(grid.nodes, (len(idle), len(grid)))])


def cap_can_bind(storage: Storage) -> bool:
    flows = storage.flows
    cycling = storage.case.settings.same_day_cycling
    most = flows.pipelines["injection"] if cycling else flows.ceilings["injection"]
    return bool(storage.contract.max_throughput < np.sum(most))
