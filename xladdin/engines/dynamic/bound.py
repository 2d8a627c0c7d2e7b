"""The dual upper bound (Brown, Smith and Sun 2010).

On each path, find the best schedule with perfect foresight, less the value function's surprise on
each day at that schedule's stock. Surprises cost a policy nothing on average, so no policy earns
more than the mean. The recursion is rounded upward, so it holds between the grid's nodes too.
"""

from functools import lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.grid import StockGrid, crossings
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.step import Step
from xladdin.engines.dynamic.workers import Workers
from xladdin.model.window import Window


def foresight(
    policy: Policy, grids: list[StockGrid], states: list[Floats], team: Workers
) -> Floats:
    """[path]: at least the best that any schedule earns, less its surprises."""
    values, model, storage = policy.values, policy.values.model, policy.storage
    start = policy.opening(1)
    toll = start.toll[0]
    rounding = storage.flows.rounding

    @lru_cache(maxsize=8)
    def straightened(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        """With a node wherever a ratchet passes a level of flow, as the rounding needs."""
        limits = window.least, window.most
        passes = [crossings(window.stocks, limit, np.frombuffer(levels)) for limit in limits]
        return grid.with_nodes(np.concatenate(passes), rounding)

    @lru_cache(maxsize=8)
    def step(opening: StockGrid, closing: StockGrid, window: Window, levels: bytes) -> Step:
        return Step(opening, closing, window, np.frombuffer(levels), rounding)

    closing = grids[-1]
    best = np.zeros((len(closing), len(states[0])))
    for day in reversed(range(len(states))):
        team.check()
        curve = storage.curve(
            day, model.spot(day, states[day]), values.charges(day, states[day])[toll]
        )
        window, levels = storage.flows.windows[day], curve.levels()
        opening = straightened(grids[day], window, levels.tobytes())
        best += storage.stock_cash[day] * closing.nodes[:, None]
        best = step(opening, closing, window, levels.tobytes()).cover(best, curve.at(levels).T)
        forecast = values.forecast(day, states[day - 1] if day else 0 * states[0])
        surprise = values.coefficients[day][toll] @ (values.bases[day].at(states[day]) - forecast)
        best -= values.grids[day].interpolate(surprise, opening.nodes)
        closing = opening
    return closing.interpolate(best, start.stock)[0] + values.tolls[toll] * start.allowance
