"""The day's decision: the flows with the most cash now plus expected value later."""

from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.basis import Singles
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.throughput import Reserve
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.errors import SolverError


@dataclass(frozen=True, eq=False)
class Position:
    """Of each path, between two gas days."""

    stock: Floats
    allowance: Floats
    """What is left of the cap on throughput."""
    toll: Ints
    """Which of the value function's tolls prices that allowance."""


class Policy:
    """Under a cap on throughput, each path takes each day the toll that its allowance calls for.

    That is the toll at which (value after tolls) + toll x allowance is least, as in the
    Lagrangian dual. Flows that would leave too little allowance are ruled out besides.
    """

    def __init__(self, values: ValueFunction, reserve: Reserve | None) -> None:
        self.values, self.storage, self.reserve = values, values.storage, reserve

    def opening(self, paths: int) -> Position:
        contract = self.storage.contract
        allowance = contract.max_throughput if self.reserve else 0.0
        toll = np.argmin(self.values.today() + self.values.tolls * allowance)
        return Position(*(np.full(paths, x) for x in (contract.initial_inventory, allowance, toll)))

    def priced(self, day: int, state: Floats, worth: Singles, at: Position) -> tuple[Ints, Floats]:
        """Each path's toll for the day, and what that charges on a unit injected."""
        if not self.reserve:
            return at.toll, np.zeros(len(state))
        grid, path = self.values.grids[day + 1], np.arange(len(state))
        charges = self.values.charges(day, state)
        below, above, share = grid.locate(self.storage.contract.closing_stock(day, at.stock, 0.0))
        idle = worth[:, below, path] * (1 - share) + worth[:, above, path] * share
        toll = np.argmin(idle + charges * at.allowance, axis=0)
        return toll, charges[toll, path]

    def decide(
        self, day: int, state: Floats, forecast: Singles, spot: Floats, at: Position
    ) -> tuple[Floats, Position]:
        """The flows [path, route], and where they lead. `forecast` is of the next day's basis."""
        worth, injects = self.values.worth(day, forecast), self.storage.routes.direction > 0
        toll, charge = self.priced(day, state, worth, at)
        at = Position(at.stock, at.allowance, toll)
        flows, closing = self._best(self.storage, day, worth, spot, charge, at)
        if not self.reserve:
            return flows, Position(closing, at.allowance, toll)
        if self.reserve.one_way is not self.storage:
            overrun = self.reserve.overrun(day, closing, at.allowance - flows @ injects)
            if (over := overrun > self.storage.flows.rounding).any():
                one_way = self._best(self.reserve.one_way, day, worth, spot, charge, at)
                flows[over], closing[over] = (figure[over] for figure in one_way)
        return flows, Position(closing, at.allowance - flows @ injects, toll)

    def _best(
        self, storage: Storage, day: int, worth: Singles, spot: Floats, charge: Floats, at: Position
    ) -> tuple[Floats, Floats]:
        """The best closing stock is a node, a limit, or a corner of the day's cash."""
        grid, rounding = self.values.grids[day + 1], storage.flows.rounding
        curve = storage.curve(day, spot, charge, at.stock)
        idle = storage.contract.closing_stock(day, at.stock, 0.0)[:, None]
        least, most = (limit[:, None] for limit in storage.flows.windows[day].at(at.stock))
        first, last = np.searchsorted(grid.nodes, [idle + least, idle + most])
        nodes = grid.nodes[np.minimum(first + np.arange((last - first).max()), len(grid) - 1)]
        tried = [idle, idle + curve.change, nodes]
        if self.reserve:
            tried.append(self.reserve.stops(day, idle, idle + most, at.allowance[:, None]))
        closing = grid.nearest(np.minimum(np.maximum(np.hstack(tried), idle + least), idle + most))
        change = closing - idle

        miss = np.maximum(least - change, change - most)
        if self.reserve:
            left = at.allowance[:, None] - np.maximum(change, 0) / storage.cash.added[day]
            miss = np.maximum(miss, self.reserve.overrun(day, closing, left))
        closest = miss.min(axis=1, keepdims=True)
        if closest.max() > 100 * rounding:
            raise SolverError(
                f"The daily policy found no flow within the limits on {storage.contract.days[day]}."
                " This is a fault in xladdin: please report it with the inputs."
            )
        below, above, share = grid.locate(closing)
        path = np.arange(len(closing))
        low, high = (worth[at.toll[:, None], node, path[:, None]] for node in (below, above))
        value = curve.at(change) + low + share * (high - low)
        value[miss > np.maximum(closest, rounding)] = -np.inf
        best = value.argmax(axis=1)
        return curve.flows(change[path, best]), closing[path, best]
