"""Keeps every path within the cap on throughput, with enough left for its obligations."""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.storage import Storage
from xladdin.errors import InputError, Problem
from xladdin.model.bellman import step_back
from xladdin.model.moves import daily_moves
from xladdin.model.piecewise import Piecewise


class Reserve:
    """The least that must still be injected, exactly, as a function of each day's closing stock.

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
        self._needed: list[tuple[StockGrid, Floats]] = []
        least = np.inf
        if flows.feasible:
            unit = np.tile(-1.0 * (storage.routes.direction > 0), (len(contract.days), 1))
            ends, noise = np.unique(flows.viable[-1]), flows.rounding / 100
            saved = Piecewise(flows.viable[-1], ends, np.zeros(len(ends)))
            for day, moves in reversed(list(enumerate(daily_moves(storage.cash, unit)))):
                saved = saved.simplified(noise)[0]
                self._needed.append(
                    (StockGrid(saved.stocks, np.array(saved.domain)), -saved.values)
                )
                saved = step_back(moves, saved, flows.viable[day], flows.rounding, noise)
            least = -float(saved.at(contract.initial_inventory))
        self._needed.reverse()
        if least > contract.max_throughput + 10 * flows.rounding:
            message = (
                "the contract can be honoured only by passing gas through the store to burn it as"
                " fuel, which the dynamic value cannot do under this cap. Leave the cap blank, or"
                " ease the inventory limits."
            )
            raise InputError(Problem("terms, Max throughput", message))

    def overrun(self, day: int, closing: Floats, allowance: Floats) -> Floats:
        """By how much the cap would be passed from these closing stocks, with this much left."""
        grid, needed = self._needed[day]
        stranded = np.abs(grid.nearest(closing) - closing) > self.one_way.flows.rounding
        return np.where(stranded, np.inf, np.interp(closing, grid.nodes, needed) - allowance)

    def stops(self, day: int, idle: Floats, highest: Floats, allowance: Floats) -> Floats:
        """[path, k]: closing stocks worth trying. One of them, or a limit, needs the least.

        They are the corners of the reserve, and the furthest either way that the allowance lasts.
        """
        grid, needed = self._needed[day]
        spare = allowance - np.interp(highest, grid.nodes, needed)
        up = idle + self.one_way.cash.added[day] * spare
        down = np.interp(-allowance, -np.minimum.accumulate(needed), grid.nodes)
        return np.hstack([up, down, np.broadcast_to(grid.nodes, (len(idle), len(grid)))])


def cap_can_bind(storage: Storage) -> bool:
    flows = storage.flows
    cycling = storage.case.settings.same_day_cycling
    most = flows.pipelines["injection"] if cycling else flows.ceilings["injection"]
    return bool(storage.contract.max_throughput < np.sum(most))
