"""What the policy says of the next gas days: their flows on today's curve, and the triggers."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.intrinsic.triggers import SLIVER, Triggers
from xladdin.engines.prices.model import DayPrices

LONG_WEEKEND = 3
SHOCKS = np.linspace(-4, 4, 33)
"""In standard deviations of the spot price. The policy was fitted on no larger ones."""


def nominations(policy: Policy) -> Floats:
    """[day, route], for the first gas days, if the curve is today's on each of them."""
    model, at, days = policy.values.model, policy.opening(), []
    for day in range(min(LONG_WEEKEND, len(model.days))):
        prices = DayPrices(model.unmoved_state(day), model.forwards[day][None])
        flows, at = policy.nominate(day, prices, at)
        days.append(np.where(flows[0] > policy.values.storage.flows.rounding, flows[0], 0.0))
    return np.array(days)


def triggers(values: ValueFunction) -> pd.DataFrame:
    """With the later forwards held still, and with them moving as the model expects.

    In the second case the state is its mean given the hub's spot price S, and the break-even
    solves S = trigger(state given S).
    """
    model, found = values.model, Triggers(values.storage.case)

    def prices(states: Floats) -> Floats:
        return found.prices(*_marginal_values(values, found, states))

    still = prices(model.unmoved_state())[:, :, 0]
    moving = np.full(still.shape, np.nan)
    # On the valuation date itself the spot has no variance, so a day's move stands in for it.
    covariance = model.covariance(0 if model.lead else 1)
    for hub, weight in enumerate(model.drivers.weight[0]):
        if (variance := weight @ covariance @ weight) > 0:
            states = np.outer(SHOCKS, covariance @ weight / np.sqrt(variance))
            spot = model.spot(0, states)[:, hub]
            moving[:, hub] = np.apply_along_axis(_crossing, 1, prices(states)[:, hub], spot)
    return found.table(still, moving)


def _crossing(trigger: Floats, spot: Floats) -> float:
    """Where the spot rises through the trigger, nearest to today's. NaN if it never does."""
    above = spot - trigger
    # Where the curve moves one for one with the spot, the spot decides nothing.
    rises = (above[:-1] < 0) & (above[1:] >= 0) & (np.diff(above) > 0.02 * np.diff(spot))
    if not len(steps := np.flatnonzero(rises)):
        return np.nan
    step = steps[np.abs(SHOCKS[steps]).argmin()]
    return float(np.interp(0, above[step : step + 2], spot[step : step + 2]))


def _marginal_values(values: ValueFunction, found: Triggers, states: Floats) -> list[Floats]:
    """[state, stock]: the continuation value's slopes to the next node above and below."""
    storage, committed, grid = values.storage, values.committed_throughput, values.grids[1]
    contract, stocks, policy = storage.contract, found.stocks, Policy(values)
    here, sliver = grid.nearest(found.closing), SLIVER * contract.capacity

    def continuation_at(closing: Floats) -> Floats:
        """Under a cap, every opening stock has today's spare throughput."""
        spare = policy.opening(len(stocks)).spare_throughput
        if committed:
            bought = np.maximum(closing - contract.closing_stock(0, stocks, 0.0), 0)
            spare += committed.at(0, stocks) - committed.at(1, closing)
            spare -= bought / storage.cash.added[0]
        at = Position(*(np.tile(figure, (len(states), 1)) for figure in (closing, spare)))
        value = policy.continuation_value(0, states, at)
        return np.where(spare >= -storage.flows.rounding, value, np.nan)

    def slope(node: Ints) -> Floats:
        there = grid.nodes[np.clip(node, 0, len(grid) - 1)]
        run = np.where(np.abs(there - here) > storage.flows.rounding, there - here, np.nan)
        return (continuation_at(there) - continuation_at(here)) / run

    above, below = np.searchsorted(grid.nodes, [here + sliver, here - sliver])
    return [slope(above), slope(below - 1)]
