"""The routes on which gas can move, and what one unit earns on each, day by day.

With k1 the fuel fractions and k0 the fixed costs along a route, a unit earns F (1 - k1) at the hub
where it ends, pays F (1 + k1) at the hub where it starts, and pays k0 and half of each bid-ask.
"""

from itertools import pairwise, permutations

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.case import Case
from xladdin.model.network import STORAGE

Path = tuple[str, ...]


def route_paths(case: Case) -> list[Path]:
    """The injections, then the withdrawals, then the transfers, for which every edge exists."""
    hubs = case.market.hubs
    pairs = list(permutations(hubs, 2))
    ends: list[Path] = [*((hub,) for hub in hubs), *pairs]
    paths = [*((*end, STORAGE) for end in ends), *((STORAGE, *end) for end in ends), *pairs]
    edges = {(edge.source, edge.target) for edge in case.network}
    return [path for path in paths if edges.issuperset(pairwise(path))]


class Routes:
    """A unit is one unit bought or sold. Holding cost and final price are left to `stock_cash`."""

    def __init__(self, case: Case) -> None:
        contract, market, network = case.contract, case.market, case.network
        self.paths = paths = route_paths(case)
        self.names = tuple(" > ".join(path) for path in paths)
        self.direction: Ints = np.array(
            [(path[-1] == STORAGE) - (path[0] == STORAGE) for path in paths], dtype=np.int64
        )
        """[route]: 1 for an injection, -1 for a withdrawal and 0 for a transfer."""
        self.bought, self.sold = (
            _table([[path[end] == hub for hub in market.hubs] for path in paths], len(market.hubs))
            for end in (0, -1)
        )
        """[route, hub]."""
        self.edge_use = _table(
            [[(edge.source, edge.target) in pairwise(path) for edge in network] for path in paths],
            len(network),
        )
        """[route, edge], in the order of `Case.network`."""

        def on_edges(figure: str) -> Floats:
            return _table([getattr(edge, figure) for edge in network], len(contract.days)).T

        def at_the_store(injection: Floats, withdrawal: Floats) -> Floats:
            return np.outer(injection, self.direction > 0) + np.outer(
                withdrawal, self.direction < 0
            )

        self.capacity = on_edges("capacity")
        """[day, edge]."""
        added, taken = contract.stock_per_unit()
        self.stock = at_the_store(added, -taken)
        """[day, route]: the change in stock."""
        self.fuel = on_edges("fuel") @ self.edge_use.T
        """[day, route]: k1, the fuel that is paid for in cash."""
        if not contract.fuel_in_kind:
            self.fuel += at_the_store(contract.injection_fuel, contract.withdrawal_fuel)
        self.cost = on_edges("cost") @ self.edge_use.T
        """[day, route]: k0, undiscounted."""
        self.cost += at_the_store(contract.injection_cost, contract.withdrawal_cost)
        self.gas_discount = market.gas_discount(contract.days)
        self.half_spread = market.bid_ask * self.gas_discount[:, None] / 2
        """[day, hub], discounted."""
        self.bid_ask = self.half_spread @ (self.bought + self.sold).T
        """[day, route], discounted."""
        self.constant = -self.cost * market.discount(contract.days)[:, None] - self.bid_ask
        """[day, route]: the discounted cash that no price moves."""

    def __len__(self) -> int:
        return len(self.paths)

    def weight(self, day: int | Ints) -> Floats:
        """[..., route, hub]: the discounted cash per unit of each hub's price."""
        share = self.sold - self.bought - (self.sold + self.bought) * self.fuel[day][..., None]
        return share * self.gas_discount[day][..., None, None]

    def cash(self, day: int | Ints, prices: Floats) -> Floats:
        """[..., route]: discounted, at undiscounted prices [..., hub], on one day or a day each."""
        paid, received = prices @ self.bought.T, prices @ self.sold.T
        gas = received - paid - (received + paid) * self.fuel[day]
        return gas * self.gas_discount[day][..., None] + self.constant[day]


def stock_cash(case: Case) -> Floats:
    """Per gas day: the discounted final price less holding cost, on a unit of its closing stock."""
    contract = case.contract
    discount = case.market.discount(contract.days)
    cash = -contract.holding_cost * discount
    cash[-1] += contract.final_price * discount[-1]
    return cash


def stock_value(case: Case) -> Floats:
    """Per gas day: the same from then to the end of the term, for a unit that is left in store."""
    value, kept = stock_cash(case).tolist(), 1 - case.contract.inventory_loss
    for day in range(len(value) - 2, -1, -1):
        value[day] += kept * value[day + 1]
    return np.array(value)


def _table(rows: list[list[bool]] | list[Floats], width: int) -> Floats:
    return np.array(rows, dtype=float).reshape(len(rows), width)
