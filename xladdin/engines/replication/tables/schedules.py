"""The tables that run period by period: schedules, inventory and prices."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.daily.reach import inventory_limits
from xladdin.engines.replication.legs import given_stock_value
from xladdin.engines.replication.result import Portfolio, Replication

ACTIONS = {1: "Inject", -1: "Withdraw", 0: "Transfer"}
COLUMNS = (
    *("start", "end", "days", "action", "route", "buy_hub", "sell_hub"),
    *("volume", "daily_volume", "unit_value", "value", "lower_inventory", "upper_inventory"),
)


def schedule(replication: Replication) -> pd.DataFrame:
    return _schedule(replication, replication.portfolio)


def intrinsic(replication: Replication) -> pd.DataFrame:
    table = _schedule(replication, replication.schedule)
    return table.drop(columns="upper_inventory").rename(columns={"lower_inventory": "inventory"})


def inventory(replication: Replication) -> pd.DataFrame:
    """Flows are firm, and per day. So are the fuel and the loss, where the contract has them."""
    contract = replication.case.contract
    periods, legs, total = replication.periods, replication.legs, replication.portfolio

    def per_day(energy: Floats) -> Floats:
        flow = total.firm * np.maximum(energy, 0)
        return np.bincount(legs.period, flow, len(periods)) / periods.days

    injection, withdrawal = per_day(legs.energy), per_day(-legs.energy)
    delivery = contract.delivery[periods.first]
    added, taken = (per_unit[periods.first] for per_unit in contract.stock_per_unit())
    stored = injection * added - withdrawal * taken
    firm = [contract.initial_inventory]
    for day, flow, days in zip(periods.first, stored, periods.days, strict=True):
        firm.append(contract.closing_stock(day, firm[-1], flow, days))
    shrinkage = {}
    if contract.fuel_in_kind:
        shrinkage["fuel_in_kind"] = injection - withdrawal - stored
    if contract.inventory_loss:
        shrinkage["inventory_loss"] = np.maximum(
            stored + delivery - np.diff(firm) / periods.days, 0
        )
    least, most = (
        limit[periods.first + periods.days - 1] for limit in inventory_limits(replication.case)
    )
    return pd.DataFrame(
        {
            "start": periods.start.tolist(),
            "end": periods.end.tolist(),
            "injection": injection,
            "withdrawal": withdrawal,
            "delivery": delivery,
            "min_inventory": least,
            "max_inventory": most,
            "intrinsic_inventory": replication.schedule.lower_inventory,
            "firm_inventory": np.clip(firm[1:], total.lower_inventory, total.upper_inventory),
            "lower_inventory": total.lower_inventory,
            "upper_inventory": total.upper_inventory,
            **shrinkage,
        }
    )


def prices(replication: Replication) -> pd.DataFrame:
    periods, market = replication.periods, replication.case.market
    table = pd.DataFrame(periods.mean(market.forwards), columns=list(market.hubs))
    table.insert(0, "start", periods.start.tolist(), allow_duplicates=True)
    return table


def _schedule(replication: Replication, portfolio: Portfolio) -> pd.DataFrame:
    """A row per firm leg held, and one for each period that has none."""
    periods, legs, case = replication.periods, replication.legs, replication.case

    def hubs(traded: Floats) -> str | None:
        return (
            ", ".join(hub for hub, gas in zip(case.market.hubs, traded, strict=True) if gas) or None
        )

    held: list[list[int]] = [[] for _ in range(len(periods))]
    for leg in np.flatnonzero(portfolio.firm).tolist():
        held[legs.period[leg]].append(leg)
    rows: list[tuple[object, ...]] = []
    for period, days in enumerate(periods.days.tolist()):
        when = periods.start[period].item(), periods.end[period].item(), days
        paths = portfolio.lower_inventory[period], portfolio.upper_inventory[period]
        if not held[period]:
            rows.append((*when, "Hold", None, None, None, 0.0, 0.0, np.nan, 0.0, *paths))
        for leg in held[period]:
            action = ACTIONS[int(np.sign(legs.energy[leg]))]
            where = legs.name[leg], hubs(legs.bought[leg]), hubs(legs.sold[leg])
            volume = portfolio.firm[leg] * (abs(legs.energy[leg]) or 1)
            value = portfolio.firm[leg] * legs.value[leg]
            rows.append(
                (*when, action, *where, volume, volume / days, value / volume, value, *paths)
            )
    if value := given_stock_value(case):
        # The holding cost and final price of the opening stock and the deliveries.
        contract = case.contract
        volume = contract.initial_inventory + contract.delivery.sum()
        when = contract.days[0].item(), contract.days[-1].item(), len(contract.days)
        figures = volume, np.nan, value / volume, value, np.nan, np.nan
        rows.append((*when, "Stock", None, None, None, *figures))
    return pd.DataFrame(rows, columns=COLUMNS)
