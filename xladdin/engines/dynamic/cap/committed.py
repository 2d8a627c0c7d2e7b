"""Keeps every path within the cap on throughput, with enough left for its obligations."""

from dataclasses import replace

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.bellman import step_back
from xladdin.engines.daily.moves import daily_moves
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.dynamic.decisions import Decisions, Position, decisions
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms, interpolation, own_columns
from xladdin.engines.dynamic.storage import Storage
from xladdin.errors import InputError, Problem


class CommittedThroughput:
    """The least that must still be injected, exactly, as a function of each day's opening stock.

    It counts on no gas passing through the store within a day. So a day that has no allowance to
    spare for that can always fall back on `one_way`.
    """

    def __init__(self, storage: Storage, nodes: int) -> None:
        self.storage, case, contract = storage, storage.case, storage.contract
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
        self.throughput_grid = self._throughput_grid(nodes)
        """The amounts of spare throughput at which values are kept."""

    def at(self, day: int, stock: Floats) -> Floats:
        grid, needed = self._days[day]
        return np.interp(stock, grid.nodes, needed)

    def outline(self, day: int) -> bytes:
        """Equal on days that open with the same throughput committed at every stock."""
        grid, needed = self._days[day]
        return np.concatenate([grid.intervals.ravel(), grid.nodes, needed]).tobytes()

    def terms(self, grid: StockGrid, at: Position) -> Terms:
        """The rows of a table [spare throughput x stock] from which these are interpolated."""
        stocks = grid.terms(at.stock)
        return [
            (row * len(grid) + node, weight * share)
            for row, weight in interpolation(self.throughput_grid, at.spare_throughput)
            for node, share in stocks
        ]

    def multiplier(self, grid: StockGrid, values: Singles, at: Position) -> Floats:
        """[path]: what one more unit of spare throughput adds to values[position, path]."""
        half, most = self.throughput_grid[1] / 2, self.throughput_grid[-1]
        less, more = (np.clip(at.spare_throughput + way, 0, most) for way in (-half, half))
        low, high = (
            own_columns(values, self.terms(grid, Position(at.stock, spare)))
            for spare in (less, more)
        )
        return (high - low) / (more - less)

    def decisions(
        self, storage: Storage, day: int, grid: StockGrid, at: Position, corners: Floats
    ) -> tuple[Decisions, Floats, Floats]:
        """The day's choices, the spare throughput that each leaves if no gas passes through, and
        how far each is beyond the day's limits or the cap.

        Beside the usual ones are the corners of the committed throughput, and the furthest either
        way that the allowance lasts.
        """
        (viable, needed), added = self._days[day + 1], storage.cash.added[day]
        allowance = at.spare_throughput + self.at(day, at.stock)
        idle = storage.contract.closing_stock(day, at.stock, 0.0)
        highest = idle + storage.flows.windows[day].at(at.stock)[1]
        up = idle + added * (allowance - self.at(day + 1, highest))
        down = np.interp(-allowance, -np.minimum.accumulate(needed), viable.nodes)
        stops = np.array([up, down]), np.broadcast_to(viable.nodes[:, None], (len(viable), len(up)))
        tried = decisions(storage, day, grid, at.stock, corners, *stops)
        left = allowance - np.maximum(tried.change, 0) / added - self.at(day + 1, tried.closing)
        outside = np.abs(viable.nearest(tried.closing) - tried.closing)
        return tried, left, np.maximum.reduce([tried.miss, -left, outside])

    def _throughput_grid(self, count: int) -> Floats:
        """About this many evenly spaced amounts of spare throughput, from none to all.

        Even with nothing to spare there are two, as the bound needs the value of a little more.
        """
        flows = self.one_way.flows
        rate = min(max(flows.ceilings["injection"]), flows.contract.capacity)
        spacing = max(self.spare_throughput / (count - 1), rate / 50, 1e4 * flows.rounding)
        if rate > spacing:  # A day at full rate then goes from one amount to another.
            spacing = rate / np.ceil(rate / spacing - 1e-9)
        return spacing * np.arange(max(np.ceil(self.spare_throughput / spacing - 1e-9), 1) + 1)


def cap_can_bind(storage: Storage) -> bool:
    flows = storage.flows
    cycling = storage.case.settings.same_day_cycling
    most = flows.pipelines["injection"] if cycling else flows.ceilings["injection"]
    return bool(storage.contract.max_throughput < np.sum(most))
