"""Today's deltas, and the fan of the stock, from one run of the policy.

A path's delta is that of its cash to a shift in a month's forwards at one hub, with the flows held.
Its control variates are the martingales of the value function's gradient in the drivers, which
have a mean of zero. From the quotes, each delta has a driver of its own. A few factors move every
month, so their martingales are taken month by month.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, Sampling, pair_means
from xladdin.engines.dynamic.simulation import operate
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.prices.model import PriceModel, variances
from xladdin.engines.runs import as_slice
from xladdin.engines.workers import Workers

SAMPLING = Sampling("Simulating the deltas", (625,), least_paths=2500, most_paths=10_000)
"""With Paths blank, the deltas are made as exact as `most_paths` would be with no control."""
CONTROL_STEPS, MOST_CONTROL_DAYS = 90, 4
"""The controls take about this many steps, of a few days each. Daily steps double a path's cost.
They gain nothing on a seasonal storage, and take a further 40% off a salt cavern's error."""
PAIRS_PER_CONTROL = 10
"""On fewer, a regression on the controls would hide the error."""
FAN_BLOCKS = 8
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
    """Over the pairs: the products of 1, the deltas and the controls with each other."""
    stock: Floats
    """[gas day]: over the paths."""
    fan: Floats
    """[gas day, path]."""


def exposure(values: ValueFunction, paths: int | None, workers: Workers) -> Exposure:
    model = values.model

    def excess(blocks: list[_Sums]) -> float:
        _, variance, bare = _controlled(model, blocks)
        return float(np.sqrt(variance.sum() / (bare.sum() or 1) * SAMPLING.most_paths / 2))

    blocks = SAMPLING.run(partial(_sums, values, workers), paths, excess, len(model.days), workers)
    delta, variance, _ = (x.reshape(-1, len(model.hubs)) for x in _controlled(model, blocks))
    drawn = 2 * sum(block.moments[0, 0] for block in blocks)
    fans = (np.hstack([block.fan[as_slice(days)] for block in blocks]) for days in model.runs())
    return Exposure(
        delta,
        np.sqrt(variance),
        np.sum([block.stock for block in blocks], axis=0) / drawn,
        np.hstack([np.percentile(fan, [10, 50, 90], axis=1) for fan in fans]),
    )


def path_deltas(values: ValueFunction, block: PathBlock, workers: Workers) -> tuple[Floats, ...]:
    """The deltas [month x hub, path], their controls [control, path] and the stock [gas day, path].

    A control's step is the gradient of its first day's V, at that day's opening position and the
    last day's state, less what that gradient was expected to be before the step began.
    """
    model, paths, quoted = values.model, 2 * block.pairs, values.model.drivers.quoted
    delta = np.zeros((model.month[-1] + 1, len(model.hubs), paths))
    control = np.zeros((1, quoted, paths) if quoted else (len(delta), model.size, paths))
    stock = np.empty((len(model.days), paths))
    longest = min(len(model.days) / CONTROL_STEPS, MOST_CONTROL_DAYS)
    for (days, states, _), positions, flows, _ in operate(values, block, longest):
        rows, month = as_slice(days), model.month[days[0]]
        sold = flows @ values.storage.weight[rows]
        delta[month] += np.einsum("dph,dph->hp", sold, model.growth(rows, states[1:]))
        stock[rows] = positions.stock[1:]
        kept, added = model.transition(days[0] - 1 if days[0] else -model.lead, days[-1])
        gradient = partial(values.bases[days[0]].gradient, values.weights(days[0], positions[0]))
        step = gradient(states[-1], 0 * added) - gradient(states[0] * kept, added)
        control[0 if quoted else month] += step.T[: control.shape[1]]
        workers.count(block.pairs * len(days))
    return delta.reshape(-1, paths), control.reshape(-1, paths), stock


def _sums(values: ValueFunction, workers: Workers, block: PathBlock) -> _Sums:
    delta, control, stock = path_deltas(values, block, workers)
    figures = pair_means(np.vstack([np.ones(delta.shape[1]), delta, control]))
    fan = stock if block.number < FAN_BLOCKS else stock[:, :0].copy()
    return _Sums(figures @ figures.T, stock.sum(axis=1), fan)


def _controlled(model: PriceModel, blocks: list[_Sums]) -> tuple[Floats, Floats, Floats]:
    """The deltas less their regression on the controls, and the variance of that estimate.

    Last comes the variance of one pair's delta with no control. On few pairs, a delta takes only
    its own driver's control, if it has one: d(value) / d(log forward) = forward x delta.
    """
    moments = np.sum([block.moments for block in blocks], axis=0)
    pairs, count = moments[0, 0], (model.month[-1] + 1) * len(model.hubs)
    mean = moments[0, 1:] / pairs
    covariance = (moments[1:, 1:] - pairs * np.outer(mean, mean)) / (pairs - 1)
    controls, fitted = len(mean) - count, 0
    multiples = np.zeros((controls, count))
    if pairs >= PAIRS_PER_CONTROL * controls:
        multiples, _, fitted, _ = np.linalg.lstsq(
            covariance[count:, count:], covariance[count:, :count], rcond=1e-8
        )
    elif model.drivers.quoted:
        days = model.month == np.unique(model.month)[:, None]
        forwards = days @ (model.forwards - model.floor) / days.sum(axis=1)[:, None]
        multiples = np.diag(1 / forwards.ravel())
    weights = np.vstack([np.eye(count), -multiples])
    # The fit flatters the residuals, and its own error adds to the estimate's by as much again.
    variance = np.maximum(variances(weights.T, covariance), 0) / (1 - fitted / pairs) ** 2
    return mean @ weights, variance / pairs, np.maximum(np.diag(covariance)[:count], 0)
