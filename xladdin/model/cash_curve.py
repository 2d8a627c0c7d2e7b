"""A day's best cash as a function of the change in stock, for a batch of prices or of days.

A pipeline between hubs carries a transfer with whatever room is left, whenever that pays. So the
transfers earn a fixed sum, and a route through the store is charged for the transfer that it
displaces. What remains for one direction is to use the best routes first.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.case import Case
from xladdin.model.cycling import best_cycles
from xladdin.model.reach import daily_flows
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
        cash = self.cash[:, :1] + np.zeros_like(change)
        for piece in range(self.slope.shape[1]):
            start, end = self.change[:, piece, None], self.change[:, piece + 1, None]
            cash += self.slope[:, piece, None] * (
                np.minimum(np.maximum(change, start), end) - start
            )
        return cash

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

    def curve(
        self, day: int | Ints, unit: Floats, net: tuple[Floats, Floats] | None = None
    ) -> CashCurve:
        """For `unit` [row, route], the cash of a unit on each route, on one day or a day each.

        `net` narrows each row's net nomination, as `Window.net_at` gives it. That matters only
        when gas can pass through a store that keeps fuel in kind: the change in stock then no
        longer fixes the nomination.
        """
        routes, days = self.routes, np.broadcast_to(day, len(unit))
        capacity = routes.capacity[days]
        least, most = (self.least_net[days], self.most_net[days]) if net is None else net
        value, transfer = self._net_of_transfers(unit)
        direction = routes.direction[: self.stored]
        if self.cycling and self._may_cycle(days, value):
            use, stock = routes.edge_use[: self.stored], routes.stock[days, : self.stored]
            volumes = best_cycles(value, stock, direction, use, capacity, least, most)
            curve = _through_corners(volumes, value, stock)
        else:
            curve = self._one_way(days, value, capacity, least, most)

        def flows(change: Floats) -> Floats:
            stored = curve.flows(change)
            room = np.maximum(capacity[:, self.links] - stored @ self.displaces, 0)
            return np.hstack([stored, room * (transfer > 0)])

        earned = (transfer * capacity[:, self.links]).sum(axis=1, keepdims=True)
        return CashCurve(curve.change, curve.cash + earned, curve.slope, flows)

    def flows_along(self, closing: Floats, unit: Floats) -> Floats:
        """[day, route]: the best flows that give these closing stocks."""
        contract = self.flows.contract
        opening = np.append(contract.initial_inventory, closing[:-1])
        change = closing - contract.closing_stock(slice(None), opening, 0.0)
        net = self.flows.net_limits(closing) if self.burns.any() else None
        amounts = self.curve(np.arange(len(unit)), unit, net).flows(change)
        return np.where(amounts > 1e-4 * self.flows.rounding, amounts, 0.0)

    def net_corners(self, days: Ints, unit: Floats) -> Floats:
        """[row, corner]: net nominations at which the best flows change course.

        They depend on what the gas burnt is worth, so a range of charges for it is tried.
        """
        direction, use = self.routes.direction[: self.stored], self.routes.edge_use[: self.stored]
        value = self._net_of_transfers(unit)[0]
        burnt = (direction - self.routes.stock[days, : self.stored]) * np.abs(value).max(initial=0)
        limits = self.routes.capacity[days], self.least_net[days], self.most_net[days]
        net = np.broadcast_to(1.0 * direction, value.shape)
        return np.hstack(
            [
                best_cycles(value - charge * burnt, net, direction, use, *limits) @ direction
                for charge in (-1e3, 0, 1, 1e3)
            ]
        )

    def _net_of_transfers(self, unit: Floats) -> tuple[Floats, Floats]:
        """What a unit through the store earns beyond what it displaces, and what transfers earn."""
        transfer = np.maximum(unit[:, self.stored :], 0)
        return unit[:, : self.stored] - transfer @ self.displaces.T, transfer

    def _may_cycle(self, days: Ints, value: Floats) -> bool:
        """Whether injecting and withdrawing at once could earn cash, or get rid of stock."""
        direction = self.routes.direction[: self.stored]
        best = sum(value[:, direction == way].max(axis=1, initial=-np.inf) for way in (1, -1))
        return bool(self.stored and np.any((best > 0) | self.burns[days]))

    def _one_way(
        self, days: Ints, value: Floats, capacity: Floats, least: Floats, most: Floats
    ) -> CashCurve:
        added, taken = self.added[days, None], self.taken[days, None]
        into, bought = self._best_first(1, value, capacity, np.maximum(most, 0))
        out_of, sold = self._best_first(-1, value, capacity, np.maximum(-least, 0))
        rows, zero = np.arange(len(days))[:, None], np.zeros((len(days), 1))
        earns_in, earns_out = value[rows, into], value[rows, out_of]

        def outwards(left: Floats, right: Floats) -> Floats:
            return np.hstack([left.cumsum(axis=1)[:, ::-1], zero, right.cumsum(axis=1)])

        def flows(change: Floats) -> Floats:
            amounts = np.zeros(value.shape)
            for order, full, net in (
                (into, bought, change[:, None] / added),
                (out_of, sold, -change[:, None] / taken),
            ):
                amounts[rows, order] = np.clip(net - (full.cumsum(axis=1) - full), 0, full)
            return amounts

        slope = np.hstack([(-earns_out / taken)[:, ::-1], earns_in / added])
        change = outwards(-sold * taken, bought * added)
        return CashCurve(change, outwards(sold * earns_out, bought * earns_in), slope, flows)

    def _best_first(
        self, way: int, value: Floats, capacity: Floats, rate: Floats
    ) -> tuple[Ints, Floats]:
        """[row, rank]: one direction's routes from the best down, and what each can carry.

        This is exact because two of these routes share at most the edge at the store.
        """
        routes = np.flatnonzero(self.routes.direction == way)
        order = routes[np.argsort(-value[:, routes], axis=1, kind="stable")]
        edges = np.array([use.nonzero()[0][[0, -1]] for use in self.routes.edge_use])
        room, rows, amounts = capacity.copy(), np.arange(len(value)), np.empty(order.shape)
        for rank, route in enumerate(order.T):
            one, other = edges[route].T
            amount = np.minimum(np.minimum(room[rows, one], room[rows, other]), rate)
            room[rows, one], room[rows, other] = (
                room[rows, one] - amount,
                room[rows, other] - amount,
            )
            amounts[:, rank], rate = amount, rate - amount
        return order, amounts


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
