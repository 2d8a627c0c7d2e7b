"""The dual upper bound (Brown, Smith and Sun 2010).

    bound = E[the most, over all schedules, of their cash - the sum of dM(day, stock)]

dM is the martingale increment of the fitted value function. It costs a policy nothing on average,
so no policy earns more. The recursion is rounded upward, so it holds between the grid's nodes too.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.moves import with_crossings
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.cap.bound import PricedCap
from xladdin.engines.dynamic.grid import Singles, StockGrid, stock_grids
from xladdin.engines.dynamic.simulation import operate
from xladdin.engines.dynamic.step import cached_steps
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import COLUMNS, Revealed, ValueFunction
from xladdin.engines.prices.model import Stream
from xladdin.engines.workers import Workers

RATCHETS_FINER, STEPS_FINER = 1.5, 2.5
"""Empirical, as the figures of `Effort` are."""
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
    values: ValueFunction, grids: list[StockGrid], block: PathBlock, workers: Workers
) -> Floats:
    """[pair]: at least the best that any schedule earns, less its martingale increments."""
    storage, paths = values.storage, 2 * block.pairs
    rounding, cap = storage.flows.rounding, _priced_cap(values, block, workers)
    prices = list(values.model.paths(block.pairs, Stream.POLICY, block.number))

    @lru_cache(maxsize=8)
    def opening_grid(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        return straightened(grid, window, np.frombuffer(levels), rounding)

    step, closing = cached_steps(rounding, np.float64), grids[-1]
    best = np.zeros((len(closing), paths))
    for run in reversed(list(values.runs(COLUMNS / paths))):
        before = prices[run[0] - 1].state if run[0] else 0 * prices[0].state
        days = values.reveal(run, before, prices[run.start : run.stop])
        for news, (levels, cash) in reversed(
            list(zip(days, _cash(storage, days, cap), strict=True))
        ):
            workers.check()
            day, window = news.day, storage.flows.windows[news.day]
            opening = opening_grid(grids[day], window, levels.tobytes())
            if held := storage.stock_cash[day]:
                best += held * closing.nodes[:, None]
            best = step(opening, closing, window, levels.tobytes()).cover(best, cash)
            grid, increment = values.grids[day], _martingale_increments(values, news)
            if cap:
                best -= cap.penalty(day, grid, increment, opening.nodes)
            else:
                best -= grid.interpolate(increment, opening.nodes)
            closing = opening
    bound = closing.interpolate(best, values.opening(1).stock)[0] + (cap.refund if cap else 0)
    return pair_means(bound + PRECISION * np.abs(bound).mean())


def _cash(
    storage: Storage, days: list[Revealed], cap: PricedCap | None
) -> Iterator[tuple[Floats, Floats]]:
    """Each day's levels of flow, and its exact cash [level, path] at them."""
    first = days[0].day
    for run in storage.runs(range(first, first + len(days)), len(days)):
        rows = slice(run.start, run.stop)
        unit = storage.unit_cash(rows, np.array([days[day - first].prices.spot for day in run]))
        if cap:
            unit -= storage.injects[:, None] * cap.charge[rows, None]
        curve = storage.curve(run[0], unit)
        levels = storage.levels(run[0], curve)
        for cash in np.split(curve.at(levels).T, len(run), axis=1):
            yield levels, cash


def _priced_cap(values: ValueFunction, block: PathBlock, workers: Workers) -> PricedCap | None:
    if not (cap := values.committed_throughput):
        return None
    slopes, spare_throughput = [], []
    for news, at, *_ in operate(values, block, workers):
        grid = values.grids[news.day]
        if not news.day:
            today = cap.multiplier(grid, values.coefficients[0] @ news.forecast, at)
        slopes.append(cap.multiplier(grid, _martingale_increments(values, news), at))
        spare_throughput.append(at.spare_throughput)
    return PricedCap(cap, today, np.array(slopes), np.array(spare_throughput))


def _martingale_increments(values: ValueFunction, news: Revealed) -> Singles:
    """[position, path]: the value function less its forecast."""
    return values.coefficients[news.day] @ news.innovation()
