"""The day's decision: the flows with the most cash now plus expected value later."""

from dataclasses import dataclass, replace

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

    def toll(self, day: int, worth: Singles, charges: Floats, at: Position) -> Ints:
        """Each path's toll if it were to nominate nothing."""
        if not self.reserve:
            return at.toll
        idle = self.storage.contract.closing_stock(day, at.stock, 0.0)[:, None]
        return np.argmin(self._worth_at(day, worth, idle)[..., 0] + charges * at.allowance, axis=0)

    def decide(
        self, day: int, state: Floats, forecast: Singles, spot: Floats, at: Position
    ) -> tuple[Floats, Position]:
        """The flows [path, route], and where they lead. `forecast` is of the next day's basis."""
        worth, charges = self.values.worth(day, forecast), self.values.charges(day, state)
        at = replace(at, toll=self.toll(day, worth, charges, at))
        flows, closing, toll = self._best(self.storage, day, worth, spot, charges, at)
        if not self.reserve:
            return flows, replace(at, stock=closing)
        injects = self.storage.routes.direction > 0
        if self.reserve.one_way is not self.storage:
            overrun = self.reserve.overrun(day, closing, at.allowance - flows @ injects)
            if (over := overrun > self.storage.flows.rounding).any():
                one_way = self._best(self.reserve.one_way, day, worth, spot, charges, at)
                flows[over], closing[over], toll[over] = (figure[over] for figure in one_way)
        return flows, Position(closing, at.allowance - flows @ injects, toll)

    def _worth_at(self, day: int, worth: Singles, closing: Floats) -> Floats:
        """[toll, path, k], at closing stocks [path, k]."""
        below, above, share = self.values.grids[day + 1].locate(closing)
        path, table = np.arange(len(closing))[:, None], worth.reshape(len(worth), -1)
        low, high = (table.take(node * len(closing) + path, axis=1) for node in (below, above))
        return share * (high - low) + low

    def _best(
        self,
        storage: Storage,
        day: int,
        worth: Singles,
        spot: Floats,
        charges: Floats,
        at: Position,
    ) -> tuple[Floats, Floats, Ints]:
        """The best closing stock is a node, a limit, or a corner of the day's cash."""
        grid, rounding = self.values.grids[day + 1], storage.flows.rounding
        path = np.arange(len(spot))
        charge = charges[at.toll, path]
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
        later = self._worth_at(day, worth, closing)
        if self.reserve:
            # The curve has charged the day's injection already, at the path's own toll.
            later += (charges - charge)[..., None] * left
        value = curve.at(change) + later.min(axis=0)
        value[miss > np.maximum(closest, rounding)] = -np.inf
        best = value.argmax(axis=1)
        return curve.flows(change[path, best]), closing[path, best], later[:, path, best].argmin(0)
