"""The dual upper bound (Brown, Smith and Sun 2010).

On each path, find the best schedule with perfect foresight, less the value function's surprise on
each day at that schedule's stock. Surprises cost a policy nothing on average, so no policy earns
more than the mean. The recursion is rounded upward, so it holds between the grid's nodes too.
"""

from functools import lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.moves import with_crossings
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.choices import Position
from xladdin.engines.dynamic.grid import Singles, StockGrid, stock_grids
from xladdin.engines.dynamic.step import cached_steps
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.workers import Workers

Days = list[tuple[Floats, Position]]
"""For some of the policy's paths: each gas day's state and opening position."""
RATCHETS_FINER, STEPS_FINER = 1.5, 2.5
PRECISION = 1e-5
"""The bound is raised by this share, as the surprises are worked out in single precision."""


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


def foresight(values: ValueFunction, grids: list[StockGrid], days: Days, team: Workers) -> Floats:
    """[path]: at least the best that any schedule earns, less its surprises."""
    model, storage, reserve = values.model, values.storage, values.reserve
    rounding, paths = storage.flows.rounding, len(days[0][0])

    @lru_cache(maxsize=8)
    def opening_grid(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        return straightened(grid, window, np.frombuffer(levels), rounding)

    slopes, tolls, refund = (
        np.zeros((len(days), paths)),
        np.zeros((len(days), paths)),
        np.zeros(paths),
    )
    if reserve:
        slopes, tolls, refund = _priced_cap(values, days, team)
    step, closing = cached_steps(rounding, np.float64), grids[-1]
    best = np.zeros((len(closing), paths))
    for day, (state, at) in reversed(list(enumerate(days))):
        team.check()
        curve = storage.curve(day, model.spot(day, state), tolls[day])
        window, levels = storage.flows.windows[day], storage.levels(day, curve)
        opening = opening_grid(grids[day], window, levels.tobytes())
        best += storage.stock_cash[day] * closing.nodes[:, None]
        best = step(opening, closing, window, levels.tobytes()).cover(best, curve.at(levels).T)
        surprise, grid = _surprises(values, days, day), values.grids[day]
        if reserve:
            every_stock = Position(*np.broadcast_arrays(grid.nodes, at.spare[:, None]))
            surprise = values.on_paths(day, surprise, every_stock).T.astype(np.float32)
            best += np.outer(reserve.at(day, opening.nodes), slopes[day])
        best -= grid.interpolate(surprise, opening.nodes)
        closing = opening
    bound = closing.interpolate(best, values.opening(1).stock)[0] + refund
    return bound + PRECISION * np.abs(bound).mean()


def _priced_cap(values: ValueFunction, days: Days, team: Workers) -> tuple[Floats, Floats, Floats]:
    """Each day's slope and toll [day, path], and a refund [path], that stand for the cap.

    The penalty is made linear in the spare throughput, with the surprise's slope m(t) where the
    policy itself stood. It still has a mean of zero. The cap then gets a multiplier u >= 0 on each
    path, so a unit injected on day t pays u - the sum of the later m. With u = today's value of a
    unit of throughput + the sum of all m, that toll is about the unit's value on day t.
    """
    slopes = np.zeros((len(days), len(days[0][0])))
    for day, (_, at) in enumerate(days):
        team.check()
        slopes[day] = values.toll(day, _surprises(values, days, day), at)
    state, start = days[0]
    today = values.toll(0, values.coefficients[0] @ values.forecast(0, 0 * state), start)
    multiplier = np.maximum(today + slopes.sum(axis=0), 0)
    later = slopes.sum(axis=0) - slopes.cumsum(axis=0)
    cap, spare = values.storage.contract.max_throughput, np.array([at.spare for _, at in days])
    return slopes, multiplier - later, multiplier * cap - (slopes * (cap - spare)).sum(axis=0)


def _surprises(values: ValueFunction, days: Days, day: int) -> Singles:
    """[position, path]: the value function less its forecast."""
    state = days[day][0]
    forecast = values.forecast(day, days[day - 1][0] if day else 0 * state)
    return values.coefficients[day] @ (values.bases[day].at(state) - forecast)
