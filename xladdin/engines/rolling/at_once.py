"""Makes many rebalances' plans in one backward pass, which is several times quicker.

With no bid-ask and no cap on throughput, a plan owes nothing to the one before it but its opening
stock, and the backward pass serves every stock. Hedges then gain nothing on average, so the value
is the mean cash of the flows, and a plan is walked forward only as far as the next rebalance.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.decisions import follow
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.rebalance import rebalance_days
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.engines.prices.model import DayPrices, PriceModel
from xladdin.engines.rolling.in_turn import Rolled
from xladdin.engines.rolling.plan import Planner
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers

COLUMNS = 640
"""About this many plans x paths share a pass."""


def roll_at_once(
    daily: DailyIntrinsic,
    model: PriceModel,
    planner: Planner,
    prices: list[DayPrices],
    workers: Workers,
) -> Rolled:
    """One more path keeps today's curve throughout, and so should earn the daily intrinsic.

    What the grid of stocks makes it fall short by is added to every path's value.
    """
    storage, paths = planner.storage, len(prices[0].spot) + 1
    starts = np.flatnonzero(rebalance_days(daily.case)).tolist()
    plans = [range(*ends) for ends in pairwise([*starts, len(prices)])]
    count = max(COLUMNS // paths, 1)
    groups = [plans[first : first + count] for first in range(0, len(plans), count)]
    # Passes are made for a few groups at a time, so that memory does not grow with the term.
    passes = chain.from_iterable(
        workers.map(partial(_pass, model, planner, prices), groups[first : first + 8])
        for first in range(0, len(groups), 8)
    )
    stock, cash = np.full(paths, storage.contract.initial_inventory), np.zeros(paths)
    stocks, nominated, followed = [], [], chain.from_iterable(passes)
    for days in model.runs():
        units, later = zip(*islice(followed, len(days)), strict=True)
        unit, rows = np.array(units), as_slice(days)
        flows, walked = follow(storage, days, planner.grids, stock, unit, later, planner.menus)
        spot = np.hstack([[prices[day].spot for day in days], model.forwards[rows, None]])
        cash += np.einsum("dpr,drp->p", flows, storage.unit_cash(rows, spot))
        cash += storage.stock_cash[rows] @ walked[1:]
        stock = walked[-1]
        stocks.append(walked[1:, :-1])
        nominated.append(flows.mT[..., :-1])
        workers.count(paths // 2 * len(days))
    value = cash[:-1] + daily.value - cash[-1]
    return Rolled(value, cash[:-1], np.concatenate(stocks), np.concatenate(nominated))


def _pass(
    model: PriceModel, planner: Planner, prices: list[DayPrices], plans: list[range]
) -> Iterator[tuple[Floats, Singles]]:
    """The unit cash and continuation value of each day on which one of these plans is followed."""
    first, paths = plans[0].start, len(prices[0].spot) + 1
    curves = np.repeat(model.forwards[first:, :, None], len(plans) * paths, axis=2)
    for column, (start, *_) in zip(range(0, curves.shape[2], paths), plans, strict=True):
        curve = model.curve(start, prices[start].state)
        curves[start - first :, :, column : column + paths - 1] = curve.transpose(1, 2, 0)
    value, followed = np.zeros((len(planner.grids[-1]), curves.shape[2]), np.float32), []
    stretches = [*plans, range(plans[-1].stop, len(prices))]
    for made, days in reversed(list(enumerate(stretches, 1))):
        value = value[:, : made * paths]
        for day in reversed(days):
            planner.check()
            unit = planner.storage.unit_cash(day, curves[day - first, :, : made * paths].T)
            later, value = value, planner.step_back(day, value, planner.menus[day].priced(unit))
            if made <= len(plans):
                followed.append((unit[:, -paths:].copy(), later[:, -paths:].copy()))
    return reversed(followed)
