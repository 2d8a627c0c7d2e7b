"""The dual upper bound (Brown, Smith and Sun 2010).

    bound = E[the most, over all schedules, of their cash - the sum of dM(day, stock)]

dM is the martingale increment of the fitted value function. It costs a policy nothing on average,
so no policy earns more. The recursion is rounded upward, so it holds between the grid's nodes too.
"""

from functools import lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.moves import with_crossings
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, stock_grids
from xladdin.engines.dynamic.step import cached_steps
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.workers import Workers

Days = list[tuple[Floats, Position]]
"""For some of the policy's paths: each gas day's state and opening position."""
RATCHETS_FINER, STEPS_FINER = 1.5, 2.5
PRECISION = 1e-5
"""The bound is raised by this share, as the martingale is worked out in single precision."""


def bound_grids(flows: DailyFlows, fineness: float) -> list[StockGrid]:
    """Ratchets put kinks between the nodes, and steps put jumps. Rounding those up costs more."""
    if any(len(window.ramps) for window in flows.windows):
        fineness *= STEPS_FINER
    elif any(window.ratcheted for window in flows.windows):
        fineness *= RATCHETS_FINER
    return stock_grids(flows, fineness)


def straightened(grid: StockGrid, window: Window, levels: Floats, rounding: float) -> StockGrid:
    """With a node wherever a ratchet passes a level of flow, as `Step.cover` needs."""
    stocks = with_crossings(window.stocks, (window.least, window.most), levels)
    return grid.with_nodes(stocks, rounding)


def dual_bound(
    values: ValueFunction, grids: list[StockGrid], days: Days, workers: Workers
) -> Floats:
    """[path]: at least the best that any schedule earns, less its martingale increments."""
    model, storage, committed_throughput = values.model, values.storage, values.committed_throughput
    rounding, paths = storage.flows.rounding, len(days[0][0])

    @lru_cache(maxsize=8)
    def opening_grid(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        return straightened(grid, window, np.frombuffer(levels), rounding)

    slopes, multipliers, refund = (
        np.zeros((len(days), paths)),
        np.zeros((len(days), paths)),
        np.zeros(paths),
    )
    if committed_throughput:
        slopes, multipliers, refund = _priced_cap(values, days, workers)
    step, closing = cached_steps(rounding, np.float64), grids[-1]
    best = np.zeros((len(closing), paths))
    for day, (state, at) in reversed(list(enumerate(days))):
        workers.check()
        curve = storage.curve(day, model.spot(day, state), multipliers[day])
        window, levels = storage.flows.windows[day], storage.levels(day, curve)
        opening = opening_grid(grids[day], window, levels.tobytes())
        best += storage.stock_cash[day] * closing.nodes[:, None]
        best = step(opening, closing, window, levels.tobytes()).cover(best, curve.at(levels).T)
        martingale_increment, grid = _martingale_increments(values, days, day), values.grids[day]
        if committed_throughput:
            every_stock = Position(*np.broadcast_arrays(grid.nodes, at.spare_throughput[:, None]))
            martingale_increment = values.on_paths(day, martingale_increment, every_stock).T.astype(
                np.float32
            )
            best += np.outer(committed_throughput.at(day, opening.nodes), slopes[day])
        best -= grid.interpolate(martingale_increment, opening.nodes)
        closing = opening
    bound = closing.interpolate(best, values.opening(1).stock)[0] + refund
    return bound + PRECISION * np.abs(bound).mean()


def _priced_cap(
    values: ValueFunction, days: Days, workers: Workers
) -> tuple[Floats, Floats, Floats]:
    """Each day's slope and multiplier [day, path], and a refund [path], that stand for the cap.

    The penalty is made linear in the spare throughput, with dM's slope m(t) where the
    policy itself stood. It still has a mean of zero. The cap then gets a multiplier u >= 0 on each
    path, so a unit injected on day t pays u - the sum of the later m. With u = today's value of a
    unit of throughput + the sum of all m, that multiplier is about the unit's value on day t.
    """
    slopes = np.zeros((len(days), len(days[0][0])))
    for day, (_, at) in enumerate(days):
        workers.check()
        slopes[day] = values.throughput_multiplier(
            day, _martingale_increments(values, days, day), at
        )
    state, start = days[0]
    today = values.throughput_multiplier(
        0, values.coefficients[0] @ values.forecast(0, 0 * state), start
    )
    multiplier = np.maximum(today + slopes.sum(axis=0), 0)
    later = slopes.sum(axis=0) - slopes.cumsum(axis=0)
    cap, spare_throughput = (
        values.storage.contract.max_throughput,
        np.array([at.spare_throughput for _, at in days]),
    )
    return (
        slopes,
        multiplier - later,
        multiplier * cap - (slopes * (cap - spare_throughput)).sum(axis=0),
    )


def _martingale_increments(values: ValueFunction, days: Days, day: int) -> Singles:
    """[position, path]: the value function less its forecast."""
    state = days[day][0]
    forecast = values.forecast(day, days[day - 1][0] if day else 0 * state)
    return values.coefficients[day] @ (values.bases[day].at(state) - forecast)
