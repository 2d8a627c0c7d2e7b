"""Rolling intrinsic: plan on the day's curve, hedge the plan, and plan again at each rebalance.

    value = today's daily intrinsic + the mean of the sum of each new plan's gain on the one held

The dynamic value's martingale serves as a control variate.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.clock import Clock
from xladdin.engines.dynamic.blocks import PathBlock, Sampling, excess_error, pair_means, pairs_in
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.size import MOST_HUBS
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.intrinsic.engine import DailyIntrinsic, daily_intrinsic
from xladdin.engines.memory import refuse_beyond_memory
from xladdin.engines.prices.model import PriceModel, PriceRun, Stream
from xladdin.engines.rolling.at_once import roll_at_once
from xladdin.engines.rolling.in_turn import roll_in_turn
from xladdin.engines.rolling.plan import Planner
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers, worker_pool
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.progress import Listener

SAMPLING = Sampling("Rolling intrinsic", (32, 48), least_paths=64, most_paths=1984)
MOST_CAPPED_PATHS = 448
"""Fewer, because a plan under a cap on throughput takes about ten times the work."""
SMALL_ERROR = 0.005
"""As a share of the value."""
CONTROL_PATHS = 100
"""The control variate is fitted as the dynamic value would be for this many Paths, with no cap."""


def rolling_intrinsic(
    case: Case, model: PriceModel, progress: Listener | None = None, paths: int | None = None
) -> Estimate:
    """For a difference on common random numbers, give as `paths` the number that the other used.

    Time limit then does not apply. Otherwise no more blocks are begun once it has passed.
    """
    clock = Clock(None if paths else case.settings.time_limit, progress)
    paths, daily = paths or case.settings.paths, daily_intrinsic(case, progress)
    if not model.is_random:
        return Estimate(np.full(pairs_in(paths or SAMPLING.least_paths), daily.value))
    sampling = SAMPLING
    if np.isfinite(case.contract.max_throughput):
        sampling = replace(SAMPLING, most_paths=MOST_CAPPED_PATHS)
    with worker_pool(clock) as workers:
        clock.begin("Preparing the rolling intrinsic", len(model.days))
        planner, values = Planner(Storage(case), model, workers.check), None
        numbers = sum(map(len, planner.grids)) / 2 + 20 * daily.flows.size
        refuse_beyond_memory(case, 32 * SAMPLING.sizes[-1] * numbers)
        if len(model.hubs) <= MOST_HUBS:
            effort = Effort.of(case, capped=False, paths=CONTROL_PATHS)
            values = fit_values(model, planner.storage, effort, workers)
        blocks = sampling.run(
            partial(_block, daily, model, planner, values, workers),
            paths,
            lambda blocks: excess_error(_controlled(blocks), SMALL_ERROR),
            len(model.days),
            workers,
        )
    return replace(_controlled(blocks), cut_short=clock.ran_out)


def _block(
    daily: DailyIntrinsic,
    model: PriceModel,
    planner: Planner,
    values: ValueFunction | None,
    workers: Workers,
    block: PathBlock,
) -> Floats:
    """[2, pair]: the value, and a control with a mean of zero that moves with it."""
    storage, paths = planner.storage, 2 * block.pairs
    if values:
        walk = list(values.walk(block, Stream.ROLLING))
    else:
        walk = list(model.walk(model.runs(), block.pairs, Stream.ROLLING, block.number))
    prices = [day for run in walk for day in run.daily()]
    if values and np.isinf(storage.contract.max_throughput) and not storage.routes.bid_ask.any():
        rolled = roll_at_once(daily, model, planner, prices, workers)
        control = np.zeros(paths)
    else:
        rolled = roll_in_turn(daily, model, planner, workers.counted(prices, block.pairs), paths)
        control = rolled.value - rolled.cash
    if values:
        stock = np.vstack([values.opening(paths).stock, rolled.stock])
        opening = Position(stock, 0 * stock)

        def martingale(run: PriceRun) -> Floats:
            return values.martingale(values.reveal(run), opening[as_slice(run.days)])

        control += sum(workers.map(martingale, walk))
    return pair_means(np.array([rolled.value, control]))


def _controlled(blocks: list[Floats]) -> Estimate:
    """Takes off the multiple of the control that leaves the least variance."""
    value, control = np.hstack(blocks)
    spread = control - control.mean()
    # On very few pairs the fit would hide the error.
    if len(spread) < 20 or not spread.any():
        return Estimate(value)
    return Estimate(value - np.clip(spread @ value / (spread @ spread), 0, 1) * control)
