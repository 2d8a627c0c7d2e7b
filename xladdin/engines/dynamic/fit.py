"""Fits the value function by least squares, from the last gas day back to the first.

The day's best value is found at a sample of states and regressed on that day's basis. The fit's
expectation from the day before is known in closed form, so the regression has no noise to average
out. This is Glasserman and Yu's regression later.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dtrtri
from scipy.special import ndtri

from xladdin.arrays import Floats
from xladdin.engines.dynamic.basis import Basis
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.cap.passing import passing_gas, with_passing
from xladdin.engines.dynamic.cap.step import CappedStep, capped_steps
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.grid import Singles, stock_grids
from xladdin.engines.dynamic.menu import Menu, daily_menus
from xladdin.engines.dynamic.size import refuse_too_volatile
from xladdin.engines.dynamic.step import Step, cached_steps
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.memory import refuse_beyond_memory
from xladdin.engines.prices.model import PriceModel, Stream, matrix_root
from xladdin.engines.runs import as_slice, split_days
from xladdin.engines.workers import Workers

WIDER = 1.15
"""States are drawn this much wider than the model, so that the fit holds in the tails. This and the
figures below are empirical, as those of `Effort` are."""
RIDGE = 1e-5
"""The penalty on the hinges' coefficients, which keeps the fit tame beyond the sample."""
SMOOTH_RIDGE = 1e-8
SEVERAL_HUBS = 0.72
"""The share of the hinges that is kept on several hubs, where each day costs more to solve."""
SPAN_DAYS = 16
FEWEST_POINTS = 512
BLOCK_SIZE = 250_000
"""A day's work is shared between cores in parts of about this many positions x states."""


def fit_values(
    model: PriceModel,
    storage: Storage,
    effort: Effort,
    workers: Workers,
    cap: CommittedThroughput | None = None,
) -> ValueFunction:
    """The calling thread steps back through the days, while others prepare the spans to come."""
    refuse_too_volatile(model)
    grids = stock_grids(storage.flows, effort.fit_fineness, any_stock=True)
    spans, repeats = _spans(model), len(cap.throughput_grid) if cap else 1
    hinges = effort.hinges if len(model.hubs) == 1 else round(SEVERAL_HUBS * effort.hinges)
    bases = [Basis(model, span[len(span) // 2], hinges) for span in spans]
    daily = [basis for basis, span in zip(bases, spans, strict=True) for _ in span]
    menus = daily_menus(cap.one_way if cap else storage, model)
    nothing = np.zeros((repeats * len(grids[-1]), 0), np.float32)
    values = ValueFunction(model, storage, cap, grids, menus, daily, [nothing] * len(grids))
    refuse_beyond_memory(storage.case, 4 * values.size)

    step = cached_steps(storage.flows.rounding, np.float32)
    cycling = daily_menus(storage, model) if cap and cap.one_way is not storage else None
    prepare = partial(_Regression, values, effort, step, cycling)
    for regression in workers.ahead(prepare, reversed(spans), values.is_large):
        for day in reversed(regression.span):
            parts = workers.map(partial(regression.projected, day), regression.blocks)
            values.coefficients[day] = regression.coefficients(parts)
            workers.count(1)
    return values


class _Regression:
    """One sample of states, and its least squares, for all the days of a span.

    Rows are divided by the price level, so that high prices do not dominate. The daily work is in
    single precision, which is safe only because the functions are first made orthonormal.
    """

    def __init__(
        self,
        values: ValueFunction,
        effort: Effort,
        step: Callable[..., Step],
        cycling: list[Menu] | None,
        span: range,
    ) -> None:
        self.values, self.span = values, span
        basis, storage, cap = values.bases[span[0]], values.storage, values.committed_throughput
        pairs = max(round(effort.points_per_function * basis.size), FEWEST_POINTS) // 2
        states = _sample(values.model, basis, span[0], pairs)
        positions = len(values.grids[span[0]]) * (len(cap.throughput_grid) if cap else 1)
        count = 2 * round(positions * pairs / BLOCK_SIZE) or 1
        self.blocks = [slice(*ends) for ends in pairwise(np.arange(count + 1) * 2 * pairs // count)]
        design = basis.at(states).astype(float)
        weight = 1 / basis.scale(states)
        design *= weight
        penalty = np.repeat([SMOOTH_RIDGE, RIDGE], [basis.size - basis.hinges, basis.hinges])
        root = np.linalg.cholesky(design @ design.T + np.diag(penalty * len(states)))
        whitening, _ = dtrtri(root, lower=True)
        self.projection = (whitening @ design * weight).T.astype(np.float32, order="C")
        self.whitening = whitening.astype(np.float32, order="C")
        last = values.forecast(span.stop, states)
        # The steps within a span have all but one variance, so one forecast serves them all.
        within = values.forecast(span[len(span) // 2], states) if len(span) > 1 else last
        self.days: dict[int, tuple[Singles, Singles, Step | CappedStep]] = {}
        """Each day's forecast of the next day's basis, its cash at the levels, and its step."""
        self.passing: dict[int, Floats] = {}
        for days in split_days(storage.kind[as_slice(span)], len(span), span.start):
            unit = storage.unit_cash(as_slice(days), values.model.spot(as_slice(days), states))
            priced, steps = values.menus[days[0]].priced(unit), _steps(values, step, days)
            for k, day in enumerate(days):
                self.days[day] = last if day == span[-1] else within, priced.cash[k], next(steps)
                if cap and cycling:
                    self.passing[day] = passing_gas(cap, cycling[day].priced(unit[k]), priced[k])

    def projected(self, day: int, block: slice) -> Singles:
        """[position, function]: the sum over these states of V x each orthonormal function."""
        (forecast, cash, step), cap = self.days[day], self.values.committed_throughput
        best = step.best(self.values.continuation_value(day, forecast[:, block]), cash[:, block])
        if cap and self.passing:
            best = with_passing(cap, best, self.passing[day][:, block])
        return best @ self.projection[block]

    def coefficients(self, parts: list[Singles]) -> Singles:
        """Of the basis itself."""
        return sum(parts[1:], parts[0]) @ self.whitening


def _steps(
    values: ValueFunction, step: Callable[..., Step], days: range
) -> Iterator[Step | CappedStep]:
    """Of days of one kind."""
    grids, levels = values.grids, values.menus[days[0]].levels
    if cap := values.committed_throughput:
        return capped_steps(cap, days, grids, levels)
    window = values.storage.flows.windows[days[0]]
    return (step(grids[day], grids[day + 1], window, levels.tobytes()) for day in days)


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
    draws = model.normals(pairs, Stream.FIT, 0, range(day, day + 1))[0]
    normals, quantiles = np.hstack([draws, -draws]), (np.arange(2 * pairs) + 0.5) / (2 * pairs)
    np.put_along_axis(normals, normals.argsort(axis=1), ndtri(quantiles), axis=1)
    states = np.zeros((2 * pairs, model.size))
    states[:, basis.live] = WIDER * (matrix_root(basis.covariance) @ normals).T
    states[:, basis.live] += basis.covariance @ basis.level
    return states
