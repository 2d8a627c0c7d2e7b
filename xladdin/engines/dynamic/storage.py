"""The contract and the network, as the daily decisions see them."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import CashCurve, DailyCash
from xladdin.engines.daily.reach import daily_flows
from xladdin.model.case import Case
from xladdin.model.routes import stock_cash


class Storage:
    def __init__(self, case: Case) -> None:
        self.case, self.contract = case, case.contract
        self.flows = daily_flows(case)
        self.cash = DailyCash(case)
        self.routes = self.cash.routes
        self.stock_cash = stock_cash(case)

    def curve(
        self, day: int, spot: Floats, charge: Floats, stock: Floats | None = None
    ) -> CashCurve:
        """Each path's cash by the change in stock, less a charge on each unit injected.

        It is exact given the opening stock. Without that it is never too low.
        """
        unit = self.routes.cash(day, spot) - np.outer(charge, self.routes.direction > 0)
        net = None if stock is None else self.flows.windows[day].net_at(stock)
        return self.cash.curve(day, unit, net)

    def levels(self, day: int, curve: CashCurve) -> Floats:
        """The changes in stock at which the curve has a corner on any path.

        A rate may be far larger than the store, and would then swamp the values in rounding.
        """
        most = self.flows.windows[day].stocks[-1] + abs(self.contract.delivery[day])
        return np.unique(np.clip(curve.levels(), -most, most))
