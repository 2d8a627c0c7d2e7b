"""The spot prices at which moving one more unit by a direct route breaks even."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.daily.stocks import nearest, within
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.routes import Routes

SLIVER = 1e-5
"""A small share of the capacity, but wider than the ramp that stands for a jump in value."""


class Triggers:
    """The next gas day's, at today's stock and each tenth of capacity that is viable."""

    def __init__(self, case: Case) -> None:
        contract, flows = case.contract, daily_flows(case)
        tenths = np.linspace(0, contract.capacity, 11)
        viable = [stock for stock in tenths if nearest(flows.viable[0], stock) == stock]
        self.case, self.stocks = case, np.union1d(viable, contract.initial_inventory)
        idle = contract.closing_stock(0, self.stocks, 0.0)
        ends = zip(*(idle + change for change in flows.windows[0].at(self.stocks)), strict=True)
        allowed = [within(flows.viable[1], a, b, flows.rounding) or ((a, b),) for a, b in ends]
        lowest, highest = np.array([(each[0][0], each[-1][1]) for each in allowed]).T
        self.closing = np.clip(idle, lowest, highest)
        """The closing stocks after any flow that is compulsory, and no other."""
        forced = np.where(np.abs(self.closing - idle) > 10 * flows.rounding, self.closing - idle, 0)
        added, taken = (per_unit[0] for per_unit in contract.stock_per_unit())
        self._must = np.array([forced / added, -forced / taken])
        least, most = flows.windows[0].net_at(self.stocks)
        room = np.array([highest - self.closing, self.closing - lowest]) > 10 * flows.rounding
        self._free = room & np.array([most > 0, least < 0]) & (self._must >= 0)
        self._routes = Routes(case)

    def prices(self, one_more: Floats, one_less: Floats) -> Floats:
        """[inject or withdraw, hub, ..., stock], from marginal values [..., stock] at `closing`.

        `one_more` is the discounted gain from one more unit in store, and `one_less` the loss from
        one unit less, holding cost included. A trigger is NaN where either is, where the route is
        shut, and where no further unit can flow. It solves

            weight x price + constant + change in stock x the value of gas in store = 0.
        """
        routes, hubs = self._routes, self.case.market.hubs
        prices = np.full((2, len(hubs), *one_more.shape), np.nan)
        for way, marginal_value in enumerate((one_more, one_less)):
            for index, hub in enumerate(hubs):
                if (path := (STORAGE, hub) if way else (hub, STORAGE)) in routes.paths:
                    route = routes.paths.index(path)
                    cash = routes.constant[0, route] + routes.stock[0, route] * marginal_value
                    free = self._free[way] & (routes.capacity[0] @ routes.edge_use[route] > 0)
                    prices[way, index] = np.where(
                        free, -cash / routes.weight(0)[route].sum(), np.nan
                    )
        return prices

    def table(self, still: Floats, moving: Floats | None = None) -> pd.DataFrame:
        """From `prices` with the later forwards held still, and with them following the spot."""
        hubs = self.case.market.hubs
        moving = np.full(still.shape, np.nan) if moving is None else moving
        must = np.tile(np.where(self._must > 0, self._must, np.nan), len(hubs))
        return pd.DataFrame(
            {
                "date": self.case.contract.days[0].item(),
                "hub": np.repeat(hubs, len(self.stocks)).tolist(),
                "inventory": np.tile(self.stocks, len(hubs)),
                "inject_below": still[0].ravel(),
                "withdraw_above": still[1].ravel(),
                "inject_below_moving": moving[0].ravel(),
                "withdraw_above_moving": moving[1].ravel(),
                "must_inject": must[0],
                "must_withdraw": must[1],
            }
        )


def marginal_values(closing_value: Piecewise, stocks: Floats, unit: float) -> tuple[Floats, Floats]:
    """`one_more` and `one_less` at these closing stocks, or NaN where that is not allowed."""
    domain = closing_value.domain
    here = np.array([nearest(domain, stock) for stock in stocks])

    def slope(step: float) -> Floats:
        allowed = [nearest(domain, stock) == stock for stock in here + step]
        rise = closing_value.at(here + step) - closing_value.at(here)
        return np.where(allowed, rise / step, np.nan)

    return slope(unit), slope(-unit)
