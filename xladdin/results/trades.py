"""The forwards already done, beside the storage: their value, the net risk and what to trade."""

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Floats
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.months import by_month, hub_months
from xladdin.results.valuation import Valuation


def traded(case: Case) -> tuple[Floats, Floats]:
    """[gas day, hub]: the gas bought less that sold, and what is owed for it."""
    volume, owed = np.zeros((2, *case.market.forwards.shape))
    for trade in case.trades:
        first, last = (
            (np.datetime64(day) - case.contract.days[0]) // DAY for day in (trade.first, trade.last)
        )
        where = slice(first, last + 1), case.market.hubs.index(trade.hub)
        volume[where] += trade.daily_volume
        owed[where] += trade.daily_volume * trade.price
    return volume, owed


def mark_to_market(case: Case) -> Floats:
    """[gas day, hub]: discount x volume x (forward - traded price), at mid."""
    volume, owed = traded(case)
    return _discount(case) * (volume * case.market.forwards - owed)


def position(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """By hub and month. A delta is discounted, so flatten = -net delta / the mean discount."""
    case, hedges = result.case, result.mark.deltas(progress)
    volume, _ = traded(case)
    days, discount = by_month(case, np.ones(volume.shape)), _discount(case)
    mean_discount = by_month(case, discount) / days
    trade_delta = by_month(case, volume * discount)
    net = hedges["delta"].to_numpy() + trade_delta
    flatten = (0.0 - net) / mean_discount
    table = hub_months(case).assign(
        traded=by_month(case, volume),
        forward=by_month(case, case.market.forwards) / days,
        mark_to_market=by_month(case, mark_to_market(case)),
        storage_delta=hedges["delta"].to_numpy(),
        trade_delta=trade_delta,
        net_delta=net,
        flatten=flatten,
        flatten_per_day=flatten / days,
    )
    if lot := case.units.lot_size:
        table["lots_per_day"] = _whole(flatten / days / lot)
    if result.wants("dynamic"):
        dynamic = result.table("dynamic_hedges", progress)
        table["dynamic_delta"] = dynamic["delta"].to_numpy()
        table["dynamic_delta_error"] = dynamic["error"].to_numpy()
        table["dynamic_flatten"] = (0.0 - table["dynamic_delta"] - trade_delta) / mean_discount
        if lot:
            table["dynamic_lots_per_day"] = _whole(table["dynamic_flatten"].to_numpy() / days / lot)
    return table


def lock_in(result: Valuation, progress: Listener | None) -> pd.DataFrame:
    """The trades that turn those done into the intrinsic schedule's own purchases and sales.

    Only the change pays the bid-ask, so in all it locks in

        intrinsic + the schedule's own bid-ask + mark to market - the bid-ask on the change.
    """
    case, intrinsic = result.case, result.intrinsic
    schedule, bid_ask_paid = result.replication.intrinsic_trades()
    market, discount = case.market, _discount(case)
    volume, owed = traded(case)
    change = schedule - volume
    change[np.abs(change) < 1e-9 * np.abs(schedule).max()] = 0
    width = discount * np.abs(change) * market.bid_ask / 2
    cash = 0.0 - discount * change * market.forwards - width
    table = hub_months(case).assign(
        traded=by_month(case, volume),
        intrinsic_volume=by_month(case, schedule),
        to_trade=by_month(case, change),
        bid_ask_cost=by_month(case, width),
        cash=by_month(case, cash),
        locked_in=by_month(case, cash - discount * owed),
    )
    costs = intrinsic + bid_ask_paid + float((discount * schedule * market.forwards).sum())
    if abs(costs) > 1e-9 * table["locked_in"].abs().sum():
        table.loc[len(table), ["month", "locked_in"]] = OTHER_CASH, costs
    return table


OTHER_CASH = "Costs and final stock"
"""The row for all of the schedule's cash that is not gas."""


def _discount(case: Case) -> Floats:
    daily = case.market.gas_discount(case.contract.days)
    return np.repeat(daily[:, None], len(case.market.hubs), axis=1)


def _whole(lots: Floats) -> list[int]:
    return np.rint(lots).astype(int).tolist()
