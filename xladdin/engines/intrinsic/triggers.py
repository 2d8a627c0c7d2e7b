"""The spot prices at which moving one more unit by a direct route breaks even."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.daily.stocks import nearest
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.routes import Routes


def marginal_values(case: Case, closing_value: Piecewise, stocks: Floats) -> tuple[Floats, Floats]:
    """`one_more` and `one_less`, at the stock that these opening stocks leave with no nomination.

    Where some flow is forced, they are at the nearest closing stock that is allowed.
    """
    flows, domain = daily_flows(case), closing_value.domain
    # A unit is small, but wider than the ramp that stands for a jump in value.
    unit = 1e-5 * case.contract.capacity
    idle = case.contract.closing_stock(0, stocks, np.clip(0, *flows.windows[0].at(stocks)))
    here = np.array([nearest(domain, stock) for stock in idle])

    def slope(step: float) -> Floats:
        allowed = [nearest(domain, stock) == stock for stock in here + step]
        rise = closing_value.at(here + step) - closing_value.at(here)
        return np.where(allowed, rise / step, np.nan)

    return slope(unit), slope(-unit)


def trigger_table(case: Case, stocks: Floats, one_more: Floats, one_less: Floats) -> pd.DataFrame:
    """The next gas day's triggers, for each hub at each of these opening stocks.

    `one_more` is the discounted gain from one more unit of that day's closing stock, and
    `one_less` the loss from one unit less, holding cost included. Either is NaN where it does not
    apply. A trigger is blank there, and where the route is shut or the rate is zero. It solves
    weight x price + constant + change in stock x the value of gas in store = 0.
    """
    routes, hubs = Routes(case), case.market.hubs
    weight = routes.weight(0)
    least, most = daily_flows(case).windows[0].net_at(stocks)

    def break_even(path: tuple[str, str], marginal_value: Floats, rate: Floats) -> Floats:
        if path not in routes.paths:
            return np.full(len(stocks), np.nan)
        route = routes.paths.index(path)
        price = (
            -(routes.constant[0, route] + routes.stock[0, route] * marginal_value)
            / weight[route].sum()
        )
        return np.where(
            (rate > 0) & (routes.capacity[0] @ routes.edge_use[route] > 0), price, np.nan
        )

    return pd.DataFrame(
        {
            "date": case.contract.days[0].item(),
            "hub": np.repeat(hubs, len(stocks)).tolist(),
            "inventory": np.tile(stocks, len(hubs)),
            "inject_below": np.ravel([break_even((hub, STORAGE), one_more, most) for hub in hubs]),
            "withdraw_above": np.ravel(
                [break_even((STORAGE, hub), one_less, -least) for hub in hubs]
            ),
        }
    )
