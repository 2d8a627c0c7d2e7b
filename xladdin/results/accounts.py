"""What a storage and its forward trades earned. The ledger and the backtest both count this way."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xladdin.arrays import DAY, Dates, Floats
from xladdin.model.case import Case, Trade
from xladdin.model.routes import Routes


class Accounts(NamedTuple):
    """Cash by gas day, positive when received."""

    gas: Floats
    """Sold less bought, at the spot price."""
    costs: Floats
    """Fees, fuel paid in cash and holding cost."""
    bid_ask: Floats
    """Half the width, on all spot gas."""
    final_stock: Floats
    """Final price x the stock left, on the last day."""
    trades: Floats
    """Volume x (spot price - traded price), for the forwards delivered on the day."""

    @property
    def total(self) -> float:
        return float(np.sum(self))


def accounts(
    case: Case, flows: Floats, spot: Floats, stock: Floats, trades: Iterable[Trade] = ()
) -> Accounts:
    """From flows[day, route] as in `Routes`, spot[day, hub] and each day's closing stock.

    Cash is discounted at the case's rates, so a case with none gives it as it was paid.
    """
    routes, contract = Routes(case), case.contract
    discount, gas_discount = case.market.discount(contract.days), routes.gas_discount
    paid, received = flows * (spot @ routes.bought.T), flows * (spot @ routes.sold.T)
    fuel = (routes.fuel * (paid + received)).sum(axis=1)
    fees = (routes.cost * flows).sum(axis=1) + contract.holding_cost * stock
    final_stock = np.zeros(len(stock))
    final_stock[-1] = contract.final_price * stock[-1] * discount[-1]
    volume, owed = traded(case, trades)
    return Accounts(
        gas=gas_discount * (received - paid).sum(axis=1),
        costs=0.0 - gas_discount * fuel - discount * fees,
        bid_ask=0.0 - (routes.bid_ask * flows).sum(axis=1),
        final_stock=final_stock,
        trades=gas_discount * (volume * spot - owed).sum(axis=1),
    )


def traded(case: Case, trades: Iterable[Trade], days: Dates | None = None) -> tuple[Floats, Floats]:
    """[day, hub]: the gas bought forward less that sold, and what is owed for it.

    The days are the case's gas days, unless others are given.
    """
    days, hubs = case.contract.days if days is None else days, case.market.hubs
    volume, owed = np.zeros((2, len(days), len(hubs)))
    for trade in trades:
        ends = np.datetime64(trade.first), np.datetime64(trade.last) + DAY
        delivery = slice(*days.searchsorted(ends)), hubs.index(trade.hub)
        volume[delivery] += trade.daily_volume
        owed[delivery] += trade.daily_volume * trade.price
    return volume, owed
