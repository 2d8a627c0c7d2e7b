"""The contract and the network, as the daily decisions see them."""

from collections.abc import Iterator

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import CashCurve, DailyCash
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.runs import split_days
from xladdin.model.case import Case
from xladdin.model.routes import stock_cash


class Storage:
    """`unit` is the discounted cash of a unit on each route: [route, path], or with a day first."""

    def __init__(self, case: Case) -> None:
        self.case, self.contract = case, case.contract
        self.flows = daily_flows(case)
        self.cash = DailyCash(case)
        self.routes = self.cash.routes
        self.injects = self.routes.direction > 0
        self.stock_cash = stock_cash(case)
        self.weight = self.routes.weight(np.arange(len(self.stock_cash)))
        """[day, route, hub]: see `Routes.weight`."""
        first: dict[object, int] = {}
        limits = zip(self.flows.windows, map(bytes, self.routes.capacity), strict=True)
        self.kind = [first.setdefault(its, day) for day, its in enumerate(limits)]
        """[day]: the first gas day that allows the same flows."""

    def unit_cash(self, day: int | slice, prices: Floats) -> Floats:
        """`unit` at prices [path, hub], or [day, path, hub]."""
        return self.weight[day] @ prices.mT + self.routes.constant[day, :, None]

    def curve(self, day: int, unit: Floats, stock: Floats | None = None) -> CashCurve:
        """The cash by the change in stock, with a row for each path on each day of this kind.

        It is exact given the opening stock. Without that it is never too low.
        """
        net = None if stock is None else self.flows.windows[day].net_at(stock)
        if unit.ndim == 3:
            unit = np.concatenate(unit, axis=1)
        return self.cash.curve(day, unit.T, net)

    def cash_depends_on_stock(self, day: int) -> bool:
        """A ratchet limits the net nomination, which fuel in kind can set apart from the change."""
        return bool(self.flows.windows[day].ratcheted and self.cash.burns[day])

    def levels(self, day: int, curve: CashCurve) -> Floats:
        """The changes in stock at which the curve has a corner on any path.

        A rate may be far larger than the store, and would then swamp the values in rounding.
        """
        most = self.flows.windows[day].stocks[-1] + abs(self.contract.delivery[day])
        return np.unique(np.clip(curve.levels(), -most, most))

    def runs(self, first: int, longest: float) -> Iterator[range]:
        """The gas days from this one on, a few at a time that are of one kind."""
        return split_days(self.kind[first:], longest, first)
