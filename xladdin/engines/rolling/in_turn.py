"""Makes each plan in full, one after another, and counts what it gains on the plan held.

    gain = (new plan - plan held) at that day's mid prices - half the bid-ask on each trade

A new plan is taken only if it gains.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.rebalance import rebalance_days
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.engines.prices.model import DayPrices, PriceModel
from xladdin.engines.rolling.cap import best_within
from xladdin.engines.rolling.plan import Plan, Planner


@dataclass(frozen=True, eq=False)
class Rolled:
    """One block of paths."""

    value: Floats
    """[path]: its mean is the rolling intrinsic."""
    cash: Floats
    """[path]: with the flows dealt at spot prices, and no hedge. It has the same mean."""
    stock: Floats
    """[gas day, path], at the day's end."""
    flows: Floats
    """[gas day, route, path]: as they were nominated."""


def roll_in_turn(
    daily: DailyIntrinsic,
    model: PriceModel,
    planner: Planner,
    prices: Iterable[DayPrices],
    paths: int,
) -> Rolled:
    """The value is today's daily intrinsic plus the gains."""
    storage = planner.storage
    plan = Plan(
        np.repeat(daily.stock[:, None], paths, axis=1),
        np.repeat(daily.flows[:, :, None], paths, axis=2),
        np.ones(paths, dtype=bool),
    )
    stock = np.full(paths, storage.contract.initial_inventory)
    left = np.full(paths, storage.contract.max_throughput)
    value = np.full(paths, daily.value)
    cash = np.full(paths, -np.vdot(daily.flows, storage.routes.bid_ask))
    stocks, nominated, plans = [], [], rebalance_days(daily.case)
    for day, (state, spot) in enumerate(prices):
        if plans[day]:
            plan, gain, paid = _rebalance(planner, day, model.curve(day, state), plan, stock, left)
            value, cash = value + gain, cash - paid
        flows, stock, plan = plan.flows[0].copy(), plan.stock[0].copy(), plan.after(1)
        mid = storage.unit_cash(day, spot) + storage.routes.bid_ask[day, :, None]
        cash += (flows * mid).sum(axis=0) + storage.stock_cash[day] * stock
        left = left - storage.injects @ flows
        stocks.append(stock)
        nominated.append(flows)
    return Rolled(value, cash, np.array(stocks), np.array(nominated))


def _rebalance(
    planner: Planner, day: int, curve: Floats, held: Plan, stock: Floats, left: Floats
) -> tuple[Plan, Floats, Floats]:
    """The plan to follow, its gain over the one held, and the bid-ask that the change pays."""
    routes, days = planner.storage.routes, slice(day, None)
    bid_ask = routes.bid_ask[days, :, None]
    mid = planner.storage.unit_cash(days, curve.swapaxes(0, 1)) + bid_ask
    # A new flow pays the bid-ask. One that is held saves it, as giving it up would pay it again.
    unit = mid + np.where(held.flows > 0, bid_ask, -bid_ask) if bid_ask.any() else mid
    if np.isfinite(left).all():
        new = best_within(planner, day, unit, stock, left)
    else:
        new = planner.best(day, unit, stock)
    paid = np.zeros(len(stock))
    for side in (routes.bought, routes.sold) if bid_ask.any() else ():
        traded = np.abs(side.T @ (new.flows - held.flows))
        paid += np.einsum("dh,dhp->p", routes.half_spread[days], traded)
    gain = planner.value(day, mid, new) - planner.value(day, mid, held) - paid
    taken = new.sound & (gain > 0)
    return new.where(taken, held), gain * taken, paid * taken
