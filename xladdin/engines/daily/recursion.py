"""The best path of the stock under limits of any shape, with a proof of how good it is.

Each day's value function is exact until it has too many points. It is then thinned, and the most
that this takes from any stock is added to the bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.bellman import best_closing, step_back
from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.moves import daily_moves
from xladdin.engines.daily.piecewise import Piecewise

POINTS = 400
"""A value function with no more points than this is kept whole."""
MOST_POINTS = 20_000
"""Beyond this it is thinned whatever that adds to the bound, so that the work is limited."""
NOISE = 1e-12
"""Values closer than this share of `turnover` are equal."""


@dataclass(frozen=True, eq=False)
class BestPath:
    stock: Floats
    """At the end of each gas day."""
    bound: float
    """No schedule earns more."""
    first_day: Piecewise
    """The value of the first day's closing stock."""


def turnover(cash: DailyCash, unit: Floats, held: Floats) -> float:
    """The size of the sums of money, by which rounding is judged.

    It is the capacity at the highest price, and a part of what is earned without moving the stock.
    """
    price = np.abs(unit).max(initial=0) + np.abs(held).sum()
    standing = np.abs(cash.curve(np.arange(len(unit)), unit).at(np.zeros(1))).sum()
    return float(price * cash.flows.contract.capacity + standing / 100)


def best_path(
    cash: DailyCash,
    unit: Floats,
    held: Floats,
    allowance: float,
    pulse: Callable[[], None] = lambda: None,
) -> BestPath:
    """For the cash of a unit on each route [day, route], and of a unit of closing stock [day].

    Thinning is to add at most `allowance` to the bound. The contract must be feasible.
    """
    flows, contract = cash.flows, cash.flows.contract
    moves, noise = daily_moves(cash, unit), NOISE * turnover(cash, unit, held)
    ends = np.unique(flows.viable[-1])
    value = Piecewise(flows.viable[-1], ends, np.zeros(len(ends)))
    closing_values, lost, saved, crowded = [], 0.0, 0.0, POINTS
    for day in reversed(range(len(moves))):
        pulse()
        value, rounded = value.simplified(noise)
        saved += allowance / len(moves)
        if len(value.stocks) > crowded:
            value, thinned = _thinned(value, max(saved, noise))
            lost, saved, crowded = lost + thinned, 0.0, max(POINTS, len(value.stocks) * 4 // 3)
        lost += rounded + moves[day].missed
        value = value.plus(held[day])
        closing_values.append(value)
        value = step_back(moves[day], value, flows.viable[day], flows.rounding, noise)

    stocks = [contract.initial_inventory]
    for day, after in enumerate(reversed(closing_values)):
        idle = contract.closing_stock(day, stocks[-1], 0.0)
        settled = float(flows.windows[day].settled(stocks[-1]))
        closing, earned = moves[day].at(settled)
        if settled != stocks[-1]:
            closing += idle - contract.closing_stock(day, settled, 0.0)
        stocks.append(best_closing(closing, earned, after, stocks[-1], idle, flows.rounding, noise))
    # An opening stock on a step's ramp has the faster rate, and so the value at that end of it.
    best = max(float(value.at(x)) for x in (stocks[0], flows.windows[0].settled(stocks[0])))
    return BestPath(np.array(stocks[1:]), best + lost, closing_values[-1])


def _thinned(value: Piecewise, tolerance: float) -> tuple[Piecewise, float]:
    while True:
        thinner, lost = value.simplified(tolerance)
        if len(thinner.stocks) <= MOST_POINTS + len(value.ends):
            return thinner, lost
        tolerance *= 4
