"""A day's best cash as a function of the change in stock, for a batch of prices or of days.

A pipeline between hubs carries a transfer with whatever room is left, whenever that pays. So the
transfers earn a fixed sum, and a route through the store is charged for the transfer that it
displaces. What remains for one direction is to use the best routes first.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.daily.best_first import BestFirst, Way
from xladdin.engines.daily.cycling import best_cycles
from xladdin.engines.daily.reach import daily_flows
from xladdin.model.case import Case
from xladdin.model.routes import Routes


@dataclass(frozen=True, eq=False)
class CashCurve:
    """Linear between its corners, and concave except perhaps at a change of zero.

    It spans at least the day's `Window`, to which the caller must keep.
    """

    change: Floats
    """[row, corner]: changes in stock, in order. Corners may coincide."""
    cash: Floats
    """[row, corner], discounted."""
    slope: Floats
    """[row, piece]: the cash from one more unit of stock, between one corner and the next."""
    flows: Callable[[Floats], Floats]
    """Gives the amounts [row, route] that earn the cash of each row's change in stock."""

    def at(self, change: Floats) -> Floats:
        """[row, k]: the cash of changes [k] or [row, k]."""
        wanted = change[:, None] if change.ndim == 1 else np.ascontiguousarray(change.T)
        corners, slopes = self.change.T, self.slope.T
        cash = np.zeros((len(wanted), len(self.cash)))
        cash += self.cash[:, 0] - (slopes * corners[:-1]).sum(axis=0)
        part = np.empty_like(cash)
        for start, end, slope in zip(corners, corners[1:], slopes, strict=False):
            np.minimum(np.maximum(wanted, start, out=part), end, out=part)
            cash += np.multiply(part, slope, out=part)
        return cash.T

    def is_concave(self) -> bool:
        slope = np.where(np.diff(self.change) > 0, self.slope, np.nan)
        return not np.any(slope > np.fmin.accumulate(slope, axis=1) + 1e-12 * np.abs(slope))

    def levels(self) -> Floats:
        """Zero and the corners of all rows. The network sets them, so they are few."""
        corners = np.union1d(self.change, 0.0)
        return corners[np.diff(corners, prepend=-np.inf) > 1e-12 * np.ptp(corners)]


class DailyCash:
    def __init__(self, case: Case) -> None:
        self.routes = routes = Routes(case)
        self.cycling = case.settings.same_day_cycling
        self.flows = daily_flows(case)
        contract, ceilings = case.contract, self.flows.ceilings
        self.added, self.taken = contract.stock_per_unit()
        self.burns = self.cycling & (self.added < self.taken)
        """Per gas day: whether gas can pass through the store and take stock as its fuel."""
        into, out_of = np.array(ceilings["injection"]), np.array(ceilings["withdrawal"])
        self.least_net = np.where(contract.min_injection > 0, contract.min_injection, -out_of)
        self.most_net = np.where(contract.min_withdrawal > 0, -contract.min_withdrawal, into)
        self.stored = np.count_nonzero(routes.direction)
        """The routes through the store come first, and there are this many."""
        self.links = routes.edge_use[self.stored :].nonzero()[1]
        """The edge of each transfer."""
        self.displaces = routes.edge_use[: self.stored, self.links]
        """[route through the store, transfer]."""
        self._ways = [Way.of(case, routes, direction) for direction in (1, -1)]

    def curve(
        self, day: int | Ints, unit: Floats, net: tuple[Floats, Floats] | None = None
    ) -> CashCurve:
        """For `unit` [row, route], the cash of a unit on each route, on one day or a day each.

        `net` narrows each row's net nomination, as `Window.net_at` gives it. That matters only
        when gas can pass through a store that keeps fuel in kind: the change in stock then no
        longer fixes the nomination.
        """
        routes, days = self.routes, np.atleast_1d(day)
        capacity = routes.capacity.T[:, days]
        least, most = (self.least_net[days], self.most_net[days]) if net is None else net
        value, transfer = self._net_of_transfers(unit)
        if self.cycling and self._may_cycle(days, value):
            days = np.broadcast_to(days, len(unit))
            stock = routes.stock[days, : self.stored]
            volumes = self._cycles(days, value.T, stock, least, most)
            curve = _through_corners(volumes, value.T, stock)
        else:
            into = BestFirst(self._ways[0], value, capacity, np.maximum(most, 0))
            out_of = BestFirst(self._ways[1], value, capacity, np.maximum(-least, 0))
            curve = _one_way(into, out_of, self.added[days], self.taken[days])

        def flows(change: Floats) -> Floats:
            stored = curve.flows(change).T
            room = np.maximum(capacity[self.links] - self.displaces.T @ stored, 0)
            return np.vstack([stored, room * (transfer > 0)]).T

        earned = (transfer * capacity[self.links]).sum(axis=0)
        return CashCurve(curve.change, (curve.cash.T + earned).T, curve.slope, flows)

    def flows_along(self, closing: Floats, unit: Floats) -> Floats:
        """[day, route]: the best flows that give these closing stocks."""
        contract = self.flows.contract
        opening = np.append(contract.initial_inventory, closing[:-1])
        change = closing - contract.closing_stock(slice(None), opening, 0.0)
        net = self.flows.net_limits(closing) if self.burns.any() else None
        amounts = self.curve(np.arange(len(unit)), unit, net).flows(change)
        return np.where(amounts > 1e-4 * self.flows.rounding, amounts, 0.0)

    def net_corners(self, days: Ints, unit: Floats) -> Floats:
        """[row, corner]: the net nominations at which the best flows with cycling turn."""
        direction, value = self.routes.direction[: self.stored], self._net_of_transfers(unit)[0].T
        net = np.broadcast_to(1.0 * direction, value.shape)
        return self._cycles(days, value, net, self.least_net[days], self.most_net[days]) @ direction

    def _net_of_transfers(self, unit: Floats) -> tuple[Floats, Floats]:
        """[route, row]: what a unit through the store earns net, and what the transfers earn.

        Rows come last from here on, since NumPy is quickest along a long last axis.
        """
        unit = np.ascontiguousarray(unit.T)
        transfer = np.maximum(unit[self.stored :], 0)
        return unit[: self.stored] - self.displaces @ transfer, transfer

    def _may_cycle(self, days: Ints, value: Floats) -> bool:
        """Whether injecting and withdrawing at once could earn cash, or get rid of stock."""
        best = sum(value[way.routes].max(axis=0, initial=-np.inf) for way in self._ways)
        return bool(self.stored and np.any((best > 0) | self.burns[days]))

    def _cycles(
        self, days: Ints, value: Floats, stock: Floats, least: Floats, most: Floats
    ) -> Floats:
        routes, stored = self.routes, slice(self.stored)
        least, most = np.broadcast_to(least, len(days)), np.broadcast_to(most, len(days))
        use, capacity = routes.edge_use[stored], routes.capacity[days]
        return best_cycles(value, stock, routes.direction[stored], use, capacity, least, most)


def _one_way(into: BestFirst, out_of: BestFirst, added: Floats, taken: Floats) -> CashCurve:
    """Withdrawals to the left of zero and injections to the right, each from the best outwards."""
    zero = np.zeros((1, into.value.shape[1]))
    change = np.vstack([-taken * out_of.total[::-1], zero, added * into.total])
    cash = np.vstack([out_of.earned[::-1], zero, into.earned])
    slope = np.vstack([out_of.value[::-1] / -taken, into.value / added])

    def flows(wanted: Floats) -> Floats:
        return np.vstack([into.amounts(wanted / added), out_of.amounts(-wanted / taken)]).T

    return CashCurve(change.T, cash.T, slope.T, flows)


def _through_corners(volumes: Floats, value: Floats, stock: Floats) -> CashCurve:
    """The curve whose corners are these amounts [row, corner, route]."""
    change = np.maximum.accumulate(np.einsum("rcx,rx->rc", volumes, stock), axis=1)
    cash, length = np.einsum("rcx,rx->rc", volumes, value), np.diff(change)
    length[length <= 1e-12 * np.abs(volumes).max(axis=(1, 2))[:, None]] = np.inf

    def flows(wanted: Floats) -> Floats:
        share = np.clip((wanted[:, None] - change[:, :-1]) / length, 0, 1)
        return np.maximum(
            volumes[:, 0] + np.einsum("rc,rcx->rx", share, np.diff(volumes, axis=1)), 0
        )

    return CashCurve(change, cash, np.diff(cash) / length, flows)
