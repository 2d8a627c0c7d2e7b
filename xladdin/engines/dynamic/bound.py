"""The dual upper bound (Brown, Smith and Sun 2010).

    bound = E[the most, over all schedules, of their cash - the sum of dM(day, stock)]

dM is the martingale increment of the fitted value function. It costs a policy nothing on average,
so no policy earns more. The recursion is rounded upward, so it holds between the grid's nodes too.
"""

from collections.abc import Iterator
from functools import cache
from itertools import groupby, repeat

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.moves import with_crossings
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.blocks import PathBlock, pair_means
from xladdin.engines.dynamic.cap.bound import PricedCap
from xladdin.engines.dynamic.grid import SEARCH, StockGrid, stock_grids
from xladdin.engines.dynamic.simulation import operate_with_news
from xladdin.engines.dynamic.step import Step, cached_steps
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import COLUMNS, Revealed, ValueFunction
from xladdin.engines.prices.model import PriceRun, Stream
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers

RATCHETS_FINER, STEPS_FINER = 1.5, 2.5
"""Empirical, as the figures of `Effort` are."""
PRECISION = 1e-5
"""The bound is raised by this share, as the martingale is worked out in single precision."""


def bound_grids(flows: DailyFlows, fineness: float) -> list[StockGrid]:
    """Ratchets put kinks between the nodes, and steps put jumps. Rounding those up costs more.

    Without them nothing is rounded up on a grid that every move fits, so that may be a wider one.
    """
    if any(len(window.ramps) for window in flows.windows):
        return stock_grids(flows, STEPS_FINER * fineness)
    if any(window.ratcheted for window in flows.windows):
        return stock_grids(flows, RATCHETS_FINER * fineness)
    return stock_grids(flows, fineness, slack=SEARCH)


def straightened(grid: StockGrid, window: Window, levels: Floats, rounding: float) -> StockGrid:
    """With a node wherever a ratchet passes a level of flow, as `Step.cover` needs."""
    if not window.ratcheted:
        return grid
    stocks = with_crossings(window.stocks, (window.least, window.most), levels)
    return grid.with_nodes(stocks, rounding)


def dual_bound(
    values: ValueFunction, grids: list[StockGrid], block: PathBlock, workers: Workers
) -> Floats:
    """[pair]: at least the best that any schedule earns, less its martingale increments."""
    storage, paths = values.storage, 2 * block.pairs
    rounding, cap = storage.flows.rounding, _priced_cap(values, block, workers)
    walk = list(values.walk(block, Stream.POLICY))
    spot = np.concatenate([run.spot for run in walk])
    levels, cash = zip(*_cash(storage, spot, cap, workers), strict=True)
    windows, step = storage.flows.windows, cached_steps(rounding, np.float64)

    @cache
    def opening_grid(grid: StockGrid, window: Window, levels: bytes) -> StockGrid:
        return straightened(grid, window, np.frombuffer(levels), rounding)

    grids = [*map(opening_grid, grids, windows, levels), grids[-1]]

    def prepared(prices: PriceRun) -> list[tuple[int, Step, Floats]]:
        steps = [step(*grids[day : day + 2], windows[day], levels[day]) for day in prices.days]
        penalties = _penalties(values, values.reveal(prices), grids, cap)
        return list(zip(prices.days, steps, penalties, strict=True))

    best = np.zeros((len(grids[-1]), paths))
    for run in workers.ahead(prepared, reversed(walk), values.is_large):
        for day, its_step, penalty in reversed(run):
            workers.check()
            if held := storage.stock_cash[day]:
                best += held * grids[day + 1].nodes[:, None]
            best = its_step.cover(best, cash[day])
            best -= penalty
    bound = grids[0].interpolate(best, values.opening(1).stock)[0] + (cap.refund if cap else 0)
    return pair_means(bound + PRECISION * np.abs(bound).mean())


def _penalties(
    values: ValueFunction, news: Revealed, grids: list[StockGrid], cap: PricedCap | None
) -> Iterator[Floats]:
    """Each day's martingale increment [node of the bound's grid, path]."""
    days = news.prices.days
    increments = map(np.matmul, values.coefficients[as_slice(days)], news.innovation)
    for (grid, finer), alike in groupby(days, lambda day: (values.grids[day], grids[day])):
        if cap:
            yield from (cap.penalty(day, grid, next(increments), finer.nodes) for day in alike)
        else:
            yield from grid.interpolate(np.array([next(increments) for _ in alike]), finer.nodes)


def _cash(
    storage: Storage, spot: Floats, cap: PricedCap | None, workers: Workers
) -> Iterator[tuple[bytes, Floats]]:
    """Each day's levels of flow, and its exact cash [level, path] at them."""
    for days in storage.runs(0, COLUMNS / spot.shape[1]):
        workers.check()
        rows = as_slice(days)
        unit = storage.unit_cash(rows, spot[rows])
        if cap:
            unit -= storage.injects[:, None] * cap.charge[rows, None]
        curve = storage.curve(days[0], unit)
        levels = storage.levels(days[0], curve)
        by_day = curve.at(levels).T.reshape(len(levels), len(days), -1).swapaxes(0, 1)
        yield from zip(repeat(levels.tobytes()), by_day)


def _priced_cap(values: ValueFunction, block: PathBlock, workers: Workers) -> PricedCap | None:
    if not (cap := values.committed_throughput):
        return None
    slopes, spare_throughput = [], []
    for (_, positions, *_), news in operate_with_news(values, block, workers):
        for k, day in enumerate(news.prices.days):
            grid, coefficients, at = values.grids[day], values.coefficients[day], positions[k]
            if not day:
                today = cap.multiplier(grid, coefficients @ news.forecast[0], at)
            slopes.append(cap.multiplier(grid, coefficients @ news.innovation[k], at))
            spare_throughput.append(at.spare_throughput)
        workers.check()
    return PricedCap(cap, today, np.array(slopes), np.array(spare_throughput))
