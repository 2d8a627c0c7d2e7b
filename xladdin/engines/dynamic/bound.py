"""The dual upper bound (Brown, Smith and Sun 2010).

On each path, find the best schedule with perfect foresight, less the value function's surprise on
each day at that schedule's stock. Surprises cost a policy nothing on average, so no policy earns
more than the mean. The recursion is rounded upward, so it holds between the grid's nodes too.

A cap on throughput is relaxed: each unit injected pays today's toll, and the cap is refunded.
"""

from functools import lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.grid import StockGrid, crossings, stock_grids
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.step import cached_steps
from xladdin.engines.dynamic.workers import Workers
from xladdin.model.reach import DailyFlows
from xladdin.model.window import Window

RATCHETS_FINER, STEPS_FINER = 1.5, 2.5


def bound_grids(flows: DailyFlows, fineness: float) -> list[StockGrid]:
    """Ratchets put kinks between the nodes, and steps put jumps. Rounding those up costs more."""
    if any(len(window.ramps) for window in flows.windows):
        fineness *= STEPS_FINER
    elif any(window.ratcheted for window in flows.windows):
        fineness *= RATCHETS_FINER
    return stock_grids(flows, fineness)


def straightened(grid: StockGrid, window: Window, levels: Floats, rounding: float) -> StockGrid:
    """With a node wherever a ratchet passes a level of flow, as `Step.cover` needs."""
    passes = [crossings(window.stocks, limit, levels) for limit in (window.least, window.most)]
    return grid.with_nodes(np.concatenate(passes), rounding)


def foresight(
    policy: Policy, grids: list[StockGrid], states: list[Floats], team: Workers
) -> Floats:
    """[path]: at least the best that any schedule earns, less its surprises."""
    values, model, storage = policy.values, policy.values.model, policy.storage
    start = policy.opening(1)
    toll = start.toll[0]
    rounding = storage.flows.rounding

    @lru_cache(maxsize=8)
    def opening_grid(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        return straightened(grid, window, np.frombuffer(levels), rounding)

    step = cached_steps(rounding, np.float64)
    closing = grids[-1]
    best = np.zeros((len(closing), len(states[0])))
    for day, state in reversed(list(enumerate(states))):
        team.check()
        curve = storage.curve(day, model.spot(day, state), values.charges(day, state)[toll])
        window, levels = storage.flows.windows[day], storage.levels(day, [curve])
        opening = opening_grid(grids[day], window, levels.tobytes())
        best += storage.stock_cash[day] * closing.nodes[:, None]
        best = step(opening, closing, window, levels.tobytes()).cover(best, curve.at(levels).T)
        forecast = values.forecast(day, states[day - 1] if day else 0 * state)
        surprise = values.coefficients[day][toll] @ (values.bases[day].at(state) - forecast)
        best -= values.grids[day].interpolate(surprise, opening.nodes)
        closing = opening
    return closing.interpolate(best, start.stock)[0] + values.tolls[toll] * start.allowance
