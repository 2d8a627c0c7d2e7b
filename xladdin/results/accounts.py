"""What a storage and its forward trades earned. The ledger and the backtest both count this way."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xladdin.arrays import Floats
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


def traded(case: Case, trades: Iterable[Trade]) -> tuple[Floats, Floats]:
    """[gas day, hub]: the gas bought forward less that sold, and what is owed for it."""
    volume, owed = np.zeros((2, *case.market.forwards.shape))
    opening = case.contract.days[0].item()
    for trade in trades:
        days = slice(max((trade.first - opening).days, 0), max((trade.last - opening).days + 1, 0))
        hub = case.market.hubs.index(trade.hub)
        volume[days, hub] += trade.daily_volume
        owed[days, hub] += trade.daily_volume * trade.price
    return volume, owed
