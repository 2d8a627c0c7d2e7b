"""Fits the value function by least squares, from the last gas day back to the first.

The day's best value is found at a sample of states and regressed on that day's basis. The fit's
expectation from the day before is known in closed form, so the regression has no noise to average
out. This is Glasserman and Yu's regression later.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import ndtri

from xladdin.arrays import Floats
from xladdin.engines import threads
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.cap.step import best_within_cap
from xladdin.engines.dynamic.committed import CommittedThroughput
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.grid import Singles, stock_grids
from xladdin.engines.dynamic.size import refuse_too_volatile
from xladdin.engines.dynamic.step import Step, cached_steps
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.memory import refuse_beyond_memory
from xladdin.engines.prices.model import PriceModel, Stream, matrix_root
from xladdin.engines.workers import Workers

WIDER = 1.15
"""States are drawn this much wider than the model, so that the fit holds in the tails."""
RIDGE = 1e-5
"""The penalty on the hinges' coefficients, which keeps the fit tame beyond the sample."""
SMOOTH_RIDGE = 1e-8
SEVERAL_HUBS = 0.72
"""The share of the hinges that is kept on several hubs, where each day costs more to solve."""
SPAN_DAYS = 16
FEWEST_POINTS = 512
BLOCK_POINTS = 1024
MOST_LEVELS = 20


def fit_values(
    model: PriceModel,
    storage: Storage,
    throughput_grid: Floats,
    effort: Effort,
    workers: Workers,
    committed_throughput: CommittedThroughput | None = None,
) -> ValueFunction:
    refuse_too_volatile(model)
    grids = stock_grids(storage.flows, effort.fit_fineness, any_stock=True)
    spans = _spans(model)
    hinges = effort.hinges if len(model.hubs) == 1 else round(SEVERAL_HUBS * effort.hinges)
    bases = workers.map(lambda span: Basis(model, span[len(span) // 2], hinges), spans)
    daily = [basis for basis, span in zip(bases, spans, strict=True) for _ in span]
    numbers = sum(len(grid) * basis.size for grid, basis in zip(grids, daily, strict=False))
    refuse_beyond_memory(storage.case, 4 * len(throughput_grid) * numbers)
    nothing = np.zeros((len(throughput_grid) * len(grids[-1]), 0), np.float32)
    values = ValueFunction(
        model, storage, committed_throughput, grids, throughput_grid, daily, [nothing] * len(grids)
    )

    step = cached_steps(storage.flows.rounding, np.float32)
    prepare = partial(_Regression, values, effort=effort, step=step)
    for end in range(len(spans), 0, -threads.THREADS):
        for regression in reversed(
            workers.map(prepare, spans[max(end - threads.THREADS, 0) : end])
        ):
            for day in reversed(regression.span):
                parts = workers.map(partial(regression.part, day), regression.blocks)
                values.coefficients[day] = regression.coefficients(parts)
    return values


class _Regression:
    """One sample of states, and its least squares, for all the days of a span.

    Rows are divided by the price level, so that high prices do not dominate. The daily work is in
    single precision, which is safe only because the functions are first made orthonormal.
    """

    def __init__(
        self, values: ValueFunction, span: range, effort: Effort, step: Callable[..., Step]
    ) -> None:
        self.values, self.span, self.step = values, span, step
        basis = values.bases[span[0]]
        pairs = max(round(effort.points_per_function * basis.size), FEWEST_POINTS) // 2
        self.states = states = _sample(values.model, basis, span[0], pairs)
        count = 2 * -(-pairs // BLOCK_POINTS)
        self.blocks = [slice(*ends) for ends in pairwise(np.arange(count + 1) * 2 * pairs // count)]
        design = basis.at(states).astype(float)
        weight = 1 / basis.scale(states)
        design *= weight
        penalty = np.repeat([SMOOTH_RIDGE, RIDGE], [basis.size - basis.hinges, basis.hinges])
        root = np.linalg.cholesky(design @ design.T + np.diag(penalty * len(states)))
        self.whitening = solve_triangular(root, np.eye(basis.size), lower=True)
        self.projection = (self.whitening @ design * weight).T.astype(np.float32, order="C")
        self.within = values.forecast(span[len(span) // 2], states)
        """Serves every day of the span but its last, as their steps have all but one variance."""

    def part(self, day: int, block: slice) -> Singles:
        """[position, function]: these states' share of the orthonormal functions' weights."""
        values, states = self.values, self.states[block]
        storage = (
            values.committed_throughput.one_way if values.committed_throughput else values.storage
        )
        spot = values.model.spot(day, states)
        ahead = values.forecast(day + 1, states) if day == self.span[-1] else self.within[:, block]
        continuation_value = values.continuation_value(day, ahead)
        curve = storage.curve(day, spot, np.zeros(len(spot)))
        levels = _thinned(storage.levels(day, curve))
        cash = curve.at(levels).T
        if values.committed_throughput:
            return (
                best_within_cap(values, day, continuation_value, spot, levels, cash)
                @ self.projection[block]
            )
        step = self.step(*values.grids[day : day + 2], storage.flows.windows[day], levels.tobytes())
        return step.best(continuation_value, cash) @ self.projection[block]

    def coefficients(self, parts: list[Singles]) -> Singles:
        return (np.sum(parts, axis=0, dtype=float) @ self.whitening).astype(np.float32)


def _thinned(levels: Floats) -> Floats:
    """A network of three hubs has more levels of flow than a fit has use for."""
    if len(levels) <= MOST_LEVELS:
        return levels
    return np.union1d(
        levels[np.searchsorted(levels, np.linspace(levels[0], levels[-1], MOST_LEVELS))], 0
    )


def _spans(model: PriceModel) -> list[range]:
    """Runs of days that share a basis: within a month, and short while the variance is young."""
    months = model.days.astype("datetime64[M]")
    spans, first = [], 0
    for day in range(1, len(months)):
        elapsed = model.lead + first
        longest = min(elapsed // 2 + 1, SPAN_DAYS)
        if months[day] != months[first] or day - first >= longest:
            spans.append(range(first, day))
            first = day
    return [*spans, range(first, len(months))]


def _sample(model: PriceModel, basis: Basis, day: int, pairs: int) -> Floats:
    """Stratified along each driver, and centred where the value lies: at high price levels."""
    draws = model.normals(pairs, Stream.FIT, 0, day)
    ranks = np.hstack([draws, -draws]).argsort(axis=1).argsort(axis=1)
    normals = ndtri((np.arange(2 * pairs) + 0.5) / (2 * pairs))[ranks]
    states = np.zeros((2 * pairs, model.size))
    states[:, basis.live] = WIDER * (matrix_root(basis.covariance) @ normals).T
    states[:, basis.live] += basis.covariance @ basis.level
    return states
