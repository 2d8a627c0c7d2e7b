"""Present values, rebuilt from each gas day's prices, costs and stock."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
from xladdin.checks.check import least_volume
from xladdin.checks.quotes import Quotes
from xladdin.checks.routes import Path
from xladdin.checks.stock import carried
from xladdin.model.case import Case
from xladdin.model.network import STORAGE


class UnitCash(NamedTuple):
    """What one unit of flow on a path earns on each gas day, discounted."""

    per_price: dict[int, Floats]
    """By the number of each hub at which it trades: the cash per unit of price, after fuel."""
    cost: Floats
    bid_ask: Floats


class Cash:
    def __init__(self, case: Case) -> None:
        self._case, self.quotes = case, Quotes(case)
        contract, discount = case.contract, self.quotes.discount
        self._per_stock = -contract.holding_cost * discount
        self._per_stock[-1] += contract.final_price * discount[-1]

    def unit(self, path: Path) -> UnitCash:
        contract, market = self._case.contract, self._case.market
        edges = list(pairwise(path))
        charges = [(e.cost, e.fuel) for e in self._case.network if (e.source, e.target) in edges]
        in_cash = not contract.fuel_in_kind
        if path[-1] == STORAGE:
            charges.append((contract.injection_cost, contract.injection_fuel * in_cash))
        if path[0] == STORAGE:
            charges.append((contract.withdrawal_cost, contract.withdrawal_fuel * in_cash))
        cost, fuel = np.sum(charges, axis=0)
        ends = ((path[0], -1), (path[-1], 1))
        sold = {market.hubs.index(end): sign for end, sign in ends if end != STORAGE}
        gas_discount = self.quotes.gas_discount
        return UnitCash(
            {hub: (sign - fuel) * gas_discount for hub, sign in sold.items()},
            cost * self.quotes.discount,
            market.bid_ask[:, list(sold)].sum(axis=1) / 2 * gas_discount,
        )

    def earned(self, paths: list[Path], flows: Floats, prices: Floats, stock: Floats) -> Floats:
        """[..., day], from flows[..., day, path], prices[..., day, hub] and the closing stock."""
        cash = stock * self._per_stock
        for path, flow in zip(paths, np.moveaxis(flows, -1, 0), strict=True):
            if flow.any():
                unit = self.unit(path)
                gas = sum(weight * prices[..., hub] for hub, weight in unit.per_price.items())
                cash += flow * (gas - unit.cost - unit.bid_ask)
        return cash

    def stock_value(self) -> Floats:
        """Per gas day: the final price less the holding cost of a unit added to the stock then."""
        return carried(self._case.contract, self._per_stock[::-1])[::-1]


def gross_cash(case: Case, flows: Floats, prices: Floats, earned: Floats) -> float:
    """The size of one price path's cash flows before they cancel, which sets that of rounding."""
    traded = np.abs(flows).sum(axis=-1) * np.abs(prices).max(axis=-1)
    return max(float((traded + np.abs(earned)).sum(axis=-1).max()), least_cash(case))


def least_cash(case: Case) -> float:
    return least_volume(case.contract) * float(np.abs(case.market.forwards).max())
