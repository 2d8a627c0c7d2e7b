"""Each published option as a basket of lognormal prices, from its two sides and the inputs."""

from typing import NamedTuple

import numpy as np

from xladdin.arrays import DAY, Dates, Floats
from xladdin.checks.cash import Cash
from xladdin.checks.positions import Flows
from xladdin.checks.quotes import YEAR
from xladdin.checks.replay import Replay
from xladdin.checks.stock import stock_change


class Baskets(NamedTuple):
    """A whole position pays (terms . X + constant)+ in present value. Each X has mean 1."""

    terms: Floats
    """[option, term]."""
    constant: Floats
    covariance: Floats
    """[option, term, term], of the logs of X at expiry."""


def expiries(replay: Replay) -> Dates:
    """The day before each option's earlier side starts, and not before the valuation date."""
    gas_in, gas_out = replay.sides
    first = np.where(gas_out.name == "", gas_in.first, np.minimum(gas_in.first, gas_out.first))
    return np.maximum(replay.contract.days[first] - DAY, replay.case.market.valuation_date)


def baskets(replay: Replay, cash: Cash) -> Baskets:
    """An option pays the change in cash that exercising it makes, when that is positive."""
    (in_gas, in_rest), (out_gas, out_rest) = (_side(replay, cash, side) for side in replay.sides)
    gas = np.hstack([in_gas, out_gas])
    # Most options trade at two of the hubs, however many there are.
    width = max(2, np.count_nonzero(gas, axis=1).max())
    kept = np.argsort(gas == 0, axis=1, kind="stable")[:, :width]
    side, hub = np.divmod(kept, in_gas.shape[1])
    day = np.take_along_axis(np.column_stack([each.first for each in replay.sides]), side, axis=1)
    expiry, quotes = expiries(replay)[:, None], cash.quotes
    deviation = quotes.volatility(expiry, day, hub) * np.sqrt((expiry - quotes.today) / DAY / YEAR)
    covariance = quotes.correlation(day, hub) * deviation[:, :, None] * deviation[:, None, :]
    return Baskets(np.take_along_axis(gas, kept, axis=1), in_rest + out_rest, covariance)


def _side(replay: Replay, cash: Cash, side: Flows) -> tuple[Floats, Floats]:
    """The change in cash: [option, hub] of the prices above the floor, and [option] of the rest."""
    market, routes = replay.case.market, replay.routes
    gas, rest = np.zeros((len(side.days), len(market.hubs))), np.zeros(len(side.days))
    stock_value = cash.stock_value()
    for number in np.flatnonzero(side.on_path.any(axis=0)):
        flow, unit = side.on_path[:, number], cash.unit(routes.paths[number])
        stored = stock_change(replay.contract, routes.injects[number], routes.withdraws[number])
        fixed = stored * stock_value - unit.cost
        for hub, weight in unit.per_price.items():
            above_floor = market.forwards[:, hub] - market.price_floor
            gas[:, hub] += flow * side.over_days(weight * above_floor)
            fixed += weight * market.price_floor
        # Cancelling a flow pays the bid-ask again.
        rest += flow * side.over_days(fixed) - np.abs(flow) * side.over_days(unit.bid_ask)
    return gas, rest
