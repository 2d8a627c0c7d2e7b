"""Today's deltas, and the fan of the stock, from one run of the policy.

A path's delta is that of its cash to a shift in a month's forwards at one hub, with the flows held.
From the quotes, such a shift is also one in that month's driver. So the gradient of the value
function's martingale in that driver has a mean of zero, moves with the delta, and serves as its
control variate. A factors table has no such drivers, and takes more paths instead.
"""

from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, Sampling, pair_means
from xladdin.engines.dynamic.simulation import operate
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.workers import Workers

SAMPLING = Sampling("Simulating the deltas", 250, 250, least_paths=1000, most_paths=10_000)
"""With Paths blank, the deltas are made as exact as `most_paths` would be with no control."""
CONTROL_DAYS = 4
"""The control steps this many days at a time. Daily steps cost twice as much a path. They gain
nothing on a seasonal storage, and a fast one is exact enough on the least paths without them."""
FAN_BLOCKS = 20
"""The stock's percentiles come from no more blocks, so that memory does not grow beyond them."""


@dataclass(frozen=True, eq=False)
class Exposure:
    delta: Floats
    error: Floats
    """Both are [month, hub]."""
    mean_stock: Floats
    """[gas day], at its end."""
    stock_percentiles: Floats
    """[3, gas day]: the 10th, 50th and 90th."""


@dataclass(frozen=True, eq=False)
class _Sums:
    """Of one block."""

    moments: Floats
    """[month, hub, 3, 3]: over the pairs, the products of 1, the delta and its control."""
    stock: Floats
    """[gas day]: over the paths."""
    fan: Floats
    """[gas day, path]."""


def exposure(values: ValueFunction, paths: int | None, workers: Workers) -> Exposure:
    def excess(blocks: list[_Sums]) -> float:
        _, variance, bare, pairs = _controlled(blocks)
        return float(np.sqrt(variance.sum() * SAMPLING.most_paths / 2 / pairs / (bare.sum() or 1)))

    work = partial(_sums, values, workers)
    blocks = SAMPLING.run(work, paths, excess, len(values.bases), workers)
    delta, variance, _, pairs = _controlled(blocks)
    return Exposure(
        delta,
        np.sqrt(variance / pairs),
        np.sum([block.stock for block in blocks], axis=0) / (2 * pairs),
        np.percentile(np.hstack([block.fan for block in blocks]), [10, 50, 90], axis=1),
    )


def path_deltas(values: ValueFunction, block: PathBlock, workers: Workers) -> tuple[Floats, ...]:
    """The delta and its control [month, hub, path], and the closing stock [gas day, path].

    Over a few days, the control is the gradient of their first day's V, at its opening position
    and their last day's state, less what that gradient was expected to be before they began.
    """
    model, paths = values.model, 2 * block.pairs
    delta, control = np.zeros((2, model.month[-1] + 1, len(model.hubs), paths))
    days = workers.counted(operate(values, block, workers), block.pairs)
    stocks, known, before = [], -model.lead, np.zeros((paths, model.size))
    for run in values.runs(CONTROL_DAYS):
        for news, opening, flows, closing, _ in islice(days, len(run)):
            day, state = news.day, news.prices.state
            sold = flows @ values.storage.weight[day]
            delta[model.month[day]] += (sold * model.growth(day, state)).T
            stocks.append(closing.stock)
            if day == run[0]:
                weights = values.weights(day, opening)
        if quoted := model.drivers.quoted:
            basis, (kept, added) = values.bases[day], model.transition(known, day)
            rise = basis.gradient(weights, state, None) - basis.gradient(
                weights, before * kept, added
            )
            control += rise.T[:quoted].reshape(control.shape)
            known, before = day, state
    return delta, control, np.array(stocks)


def _sums(values: ValueFunction, workers: Workers, block: PathBlock) -> _Sums:
    delta, control, stock = path_deltas(values, block, workers)
    figures = pair_means(np.stack([np.ones(delta.shape), delta, control], axis=2))
    fan = stock if block.number < FAN_BLOCKS else stock[:, :0]
    return _Sums(figures @ figures.mT, stock.sum(axis=1), fan.copy())


def _controlled(blocks: list[_Sums]) -> tuple[Floats, Floats, Floats, int]:
    """The deltas less the multiple of the control that leaves the least variance.

    Then the variance of a pair with that control and without it, and the number of pairs.
    """
    moments = np.sum([block.moments for block in blocks], axis=0).transpose(2, 3, 0, 1)
    pairs, mean = round(moments[0, 0, 0, 0]), moments[0, 1:] / moments[0, 0]
    (bare, both), (_, control) = (moments[1:, 1:] - pairs * mean[:, None] * mean) / (pairs - 1)
    varies = control > 1e-9 * moments[2, 2] / pairs
    multiple = np.divide(both, control, out=np.zeros(both.shape), where=varies)
    variance = np.maximum(bare - multiple * both, 0)
    return mean[0] - multiple * mean[1], variance, np.maximum(bare, 0), pairs
