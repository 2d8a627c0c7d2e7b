"""The dynamic value: what an operator earns who decides every day, and a bound on the best."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.clock import Clock
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.dynamic import today
from xladdin.engines.dynamic.blocks import pairs_in
from xladdin.engines.dynamic.cap.committed import CommittedThroughput, cap_can_bind
from xladdin.engines.dynamic.certain import certain_value
from xladdin.engines.dynamic.deltas import Exposure, exposure
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.evaluation import SAMPLING, evaluate
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.outcomes import outcomes
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.result import DynamicValue
from xladdin.engines.dynamic.size import refuse_many_hubs
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.engines.prices.model import PriceModel
from xladdin.engines.workers import Workers, worker_pool
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.progress import Listener

_latest: deque[ValueFunction] = deque(maxlen=1)
"""The latest fit is kept for whoever asks next, and no other, as each takes tens of megabytes."""
MOST_KEPT_BYTES = 5e8


def value_dynamic(case: Case, model: PriceModel, progress: Listener | None = None) -> DynamicValue:
    """The value and its upper bound. Its deltas and outcomes are simulated when first asked for."""
    refuse_many_hubs(case)
    paths = case.settings.paths
    if not model.is_random:
        pairs = pairs_in(paths or SAMPLING.least_paths)
        return certain_value(daily_intrinsic(case, progress), pairs)
    with _fitted(case, model, Clock(case.settings.time_limit, progress)) as (values, workers):
        run = evaluate(values, paths, True, workers)
        value, sample = run.value(), run.blocks[0].sample
        assert sample
        return DynamicValue(
            case,
            value,
            run.bound(),
            run.cash(),
            sample,
            _notes(case, value),
            today.nominations(Policy(values)),
            today.triggers(values),
            _SimulatedRisks(case, model, paths and 2 * len(value.samples)),
        )


def estimate_dynamic(
    case: Case, model: PriceModel, progress: Listener | None = None, paths: int | None = None
) -> Estimate:
    """The value alone, the same as `value_dynamic` gives.

    For a difference on common random numbers, give as `paths` the number that the other valuation
    used. It changes nothing but how many are simulated, and then Time limit does not apply.
    """
    count = paths or case.settings.paths
    refuse_many_hubs(case)
    if not model.is_random:
        pairs = pairs_in(count or SAMPLING.least_paths)
        return Estimate(np.full(pairs, daily_intrinsic(case, progress).value))
    clock = Clock(None if paths else case.settings.time_limit, progress)
    with _fitted(case, model, clock) as (values, workers):
        return evaluate(values, count, False, workers).value()


def fit_policy(case: Case, model: PriceModel, progress: Listener | None = None) -> Policy:
    """The policy that `value_dynamic` runs."""
    refuse_many_hubs(case)
    with _fitted(case, model, Clock(None, progress)) as (values, _):
        return Policy(values)


@contextmanager
def _fitted(case: Case, model: PriceModel, clock: Clock) -> Iterator[tuple[ValueFunction, Workers]]:
    with worker_pool(clock) as workers:
        kept = [fit for fit in tuple(_latest) if fit.storage.case is case and fit.model is model]
        if not kept:
            _latest.clear()
            clock.begin("Fitting the daily policy", len(model.days))
            check_feasible(case)
            storage = Storage(case)
            effort = Effort.of(case, capped := cap_can_bind(storage))
            cap = CommittedThroughput(storage, effort.throughput_nodes) if capped else None
            kept = [fit_values(model, storage, effort, workers, cap)]
            if sum(day.nbytes for day in kept[0].coefficients) <= MOST_KEPT_BYTES:
                _latest.extend(kept)
        yield kept[0], workers


class _SimulatedRisks:
    def __init__(self, case: Case, model: PriceModel, paths: int | None) -> None:
        self._case, self._model, self._paths = case, model, paths
        self._exposure: Exposure | None = None
        self._outcomes: Floats | None = None
        self.cut_short = False

    def exposure(self, progress: Listener | None) -> Exposure:
        if self._exposure is None:
            with self._run(progress) as (values, workers):
                self._exposure = exposure(values, self._paths, workers)
        return self._exposure

    def outcomes(self, progress: Listener | None) -> Floats:
        if self._outcomes is None:
            deltas = self.exposure(progress).delta
            with self._run(progress) as (values, workers):
                self._outcomes = outcomes(values, deltas, self._paths, workers)
        return self._outcomes

    @contextmanager
    def _run(self, progress: Listener | None) -> Iterator[tuple[ValueFunction, Workers]]:
        """A number of paths has already met Time limit, as it is the value's own."""
        clock = Clock(None if self._paths else self._case.settings.time_limit, progress)
        with _fitted(self._case, self._model, clock) as fitted:
            yield fitted
        self.cut_short |= clock.ran_out


def _notes(case: Case, value: Estimate) -> tuple[str, ...]:
    market, notes = case.market, []
    if market.volatility and not (market.spot or market.factors):
        notes.append(
            "The dynamic value leaves out spot optionality: the days of a month move together."
            " Give Spot volatility and Spot mean reversion to include it."
        )
    if value.cut_short:
        paths = 2 * len(value.samples)
        notes.append(f"Time limit stopped the dynamic value after {paths:,} paths.")
    return tuple(notes)
