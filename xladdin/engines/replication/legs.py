"""Legs: the things that can be done in one period, as routes or as the paper's bundles of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.loss import days_kept
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.periods import Periods
from xladdin.model.routes import Path, Routes, route_paths, stock_value

STRATEGIES = ("W1", "W2", "W3", "W4", "I1", "I2", "I3", "I4")


@dataclass(frozen=True, eq=False)
class Legs:
    """One row per leg, in period order. Figures are per unit of position.

    A route's unit is one unit of energy. A strategy's is the whole period at full capacity.
    """

    name: NDArray[Any]
    """A route's path ("Storage > TTF") or a strategy's name ("W1")."""
    period: Ints
    period_stock: Floats
    """The stock at its period's end that one unit of energy moves, after fuel in kind and loss."""
    final_stock: Floats
    """The same at the end of the term."""
    energy: Floats
    """Bought for injection, or minus that sold from the store. Zero for a transfer."""
    edge_use: Floats
    """[leg, edge], in the order of `Case.network`."""
    bought: Floats
    """[leg, hub]: the gas bought."""
    sold: Floats
    weight: Floats
    """[leg, hub]: the cash received per unit of the hub's period price, after fuel."""
    constant: Floats
    """Discounted cash that no price moves: fixed costs, holding cost and final price."""
    bid_ask: Floats
    """What it costs to trade the leg, whether it is added or cancelled."""
    value: Floats
    """The present value of the firm leg, all of the above included."""

    def __len__(self) -> int:
        return len(self.period)

    @cached_property
    def keeps_volume(self) -> bool:
        """Whether the stock moves by exactly what is bought and sold."""
        return bool((self.final_stock == 1).all())

    def out_per_in(self, in_leg: Ints, out_leg: Ints) -> Floats | float:
        """The position on an option's out side for each unit on its in side.

        With it, two legs of equal energy leave the stock unchanged once both have flowed.
        """
        return 1.0 if self.keeps_volume else self.final_stock[in_leg] / self.final_stock[out_leg]

    def take(self, rows: Ints) -> "Legs":
        return Legs(*(getattr(self, column.name)[rows] for column in fields(self)))


AMOUNTS = ("energy", "edge_use", "bought", "sold", "weight", "constant", "bid_ask", "value")
"""The figures that add up when routes are bundled."""


def make_legs(case: Case, periods: Periods) -> Legs:
    """The legs of the case's formulation that can move gas."""
    if case.settings.formulation == "Strategies":
        legs = _in_period_order(strategies(case, periods).values())
        return legs.take(np.flatnonzero(legs.energy))
    routes = _routes(case, periods)
    if not routes:
        return _blank(case, periods, "", 0).take(np.arange(0))
    legs = _in_period_order(routes.values())
    shut = (edge_capacity(case, periods)[legs.period] == 0) & (legs.edge_use > 0)
    return legs.take(np.flatnonzero(~shut.any(axis=1)))


def leg_counts(case: Case, periods: Periods) -> Ints:
    """[kind, period]: how many injections, withdrawals and transfers `make_legs` would give."""
    if case.settings.formulation == "Strategies":
        moved = np.array([legs.energy for legs in strategies(case, periods).values()])
        return np.array([moved > 0, moved < 0, np.zeros(moved.shape, dtype=bool)]).sum(axis=1)
    is_open = {
        (edge.source, edge.target): edge.capacity[periods.first] > 0 for edge in case.network
    }
    counts = np.zeros((3, len(periods)), dtype=np.int64)
    for path in route_paths(case):
        kind = 0 if path[-1] == STORAGE else 1 if path[0] == STORAGE else 2
        counts[kind] += np.all([is_open[edge] for edge in pairwise(path)], axis=0)
    return counts


def edge_capacity(case: Case, periods: Periods) -> Floats:
    """[period, edge], per day."""
    columns = [edge.capacity[periods.first] for edge in case.network]
    return np.array(columns).reshape(-1, len(periods)).T


def given_stock_value(case: Case) -> float:
    """The final price less the holding cost of the opening stock and the deliveries."""
    contract, unit = case.contract, stock_value(case)
    opening = contract.initial_inventory * (1 - contract.inventory_loss)
    return float(opening * unit[0] + contract.delivery @ unit)


def strategies(case: Case, periods: Periods) -> dict[str, Legs]:
    """W1..W4 and I1..I4 in every period, whether or not they move energy (Appendix C)."""
    routes = _routes(case, periods)
    return {name: _strategy(case, periods, routes, name) for name in STRATEGIES}


def _strategy(case: Case, periods: Periods, routes: dict[Path, Legs], name: str) -> Legs:
    # With one hub the second is a name that no edge has, so all its routes have no capacity.
    first, second = (*case.market.hubs, "")[:2]
    here, there = (first, second) if name[1] in "12" else (second, first)
    capacities = {(edge.source, edge.target): edge.capacity for edge in case.network}

    def room(*edge: str) -> Floats:
        return capacities.get((edge[0], edge[1]), np.zeros(len(case.contract.days)))[periods.first]

    bundle: dict[Path, Floats]
    if name[0] == "W":
        indirect = np.minimum(room(STORAGE, there), room(there, here))
        bundle = {(STORAGE, here): room(STORAGE, here), (STORAGE, there, here): indirect}
        rest = (there, here)
    else:
        indirect = np.minimum(room(there, STORAGE), room(here, there))
        bundle = {(here, STORAGE): room(here, STORAGE), (here, there, STORAGE): indirect}
        rest = (there, STORAGE)
    if name[1] in "24":
        bundle[rest] = room(*rest) - indirect

    total = _blank(case, periods, name, -1 if name[0] == "W" else 1)
    for path, per_day in bundle.items():
        volume = per_day * periods.days
        if volume.any():
            for amount in AMOUNTS:
                getattr(total, amount)[...] += (getattr(routes[path], amount).T * volume).T
    return total


def _routes(case: Case, periods: Periods) -> dict[Path, Legs]:
    """One unit along each path, in every period."""
    routes, first, legs = Routes(case), periods.first, {}
    in_store = periods.mean(stock_value(case))
    for number, path in enumerate(routes.paths):
        direction = int(routes.direction[number])
        leg = legs[path] = _blank(case, periods, routes.names[number], direction)
        leg.energy[:], leg.edge_use[:] = direction, routes.edge_use[number]
        leg.bought[:], leg.sold[:] = routes.bought[number], routes.sold[number]
        traded = leg.bought + leg.sold
        leg.weight[:] = leg.sold - leg.bought - traded * routes.fuel[first, number, None]
        cost = routes.cost[first, number] * periods.discount
        leg.constant[:] = routes.stock[first, number] * in_store - cost
        leg.bid_ask[:] = (traded * periods.bid_ask).sum(axis=1) / 2
        leg.value[:] = (leg.weight * periods.price).sum(axis=1) + leg.constant - leg.bid_ask
    return legs


def _blank(case: Case, periods: Periods, name: str, direction: int) -> Legs:
    """A leg with no amounts yet, in every period. The direction is the sign of its energy."""
    count, hubs = periods.price.shape
    period_stock, final_stock = np.ones((2, count))
    if direction:
        loss, days = case.contract.inventory_loss, periods.days
        added, taken = case.contract.stock_per_unit()
        period_stock = (
            (added if direction > 0 else taken)[periods.first] * days_kept(loss, days) / days
        )
        final_stock = period_stock * (1 - loss) ** (days.sum() - days.cumsum())
    return Legs(
        name=np.full(count, name, dtype=object),
        period=np.arange(count),
        period_stock=period_stock,
        final_stock=final_stock,
        energy=np.zeros(count),
        edge_use=np.zeros((count, len(case.network))),
        bought=np.zeros((count, hubs)),
        sold=np.zeros((count, hubs)),
        weight=np.zeros((count, hubs)),
        constant=np.zeros(count),
        bid_ask=np.zeros(count),
        value=np.zeros(count),
    )


def join(parts: Sequence[Legs]) -> Legs:
    columns = ([getattr(part, column.name) for part in parts] for column in fields(Legs))
    return Legs(*map(np.concatenate, columns))


def _in_period_order(parts: Iterable[Legs]) -> Legs:
    legs = join(list(parts))
    return legs.take(np.argsort(legs.period, kind="stable"))
