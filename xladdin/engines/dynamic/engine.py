"""The dynamic value: what an operator earns who decides every day, and a bound on the best."""

from collections import deque

import numpy as np

from xladdin.engines.clock import Clock
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.dynamic import today
from xladdin.engines.dynamic.certain import certain_paths
from xladdin.engines.dynamic.committed import CommittedThroughput, cap_can_bind
from xladdin.engines.dynamic.effort import (
    BLOCK_PAIRS,
    USUAL_PATHS,
    Effort,
    pairs_in,
)
from xladdin.engines.dynamic.evaluation import evaluate
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.result import DynamicValue, Tally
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


def value_dynamic(case: Case, model: PriceModel, progress: Listener | None = None) -> DynamicValue:
    """The value, its upper bound and every table."""
    refuse_many_hubs(case)
    if not model.is_random:
        return _certain(case, progress)
    with worker_pool(Clock(case.settings.time_limit, progress)) as workers:
        values = _fit(case, model, workers)
        tally = evaluate(values, case.settings.paths, True, workers)
        notes = _notes(case, tally, workers.clock)
        return tally.result(case, notes, today.nomination(values), today.triggers(values))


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
        return Estimate(
            np.full(pairs_in(count or USUAL_PATHS), daily_intrinsic(case, progress).value)
        )
    with worker_pool(Clock(None if paths else case.settings.time_limit, progress)) as workers:
        return evaluate(_fit(case, model, workers), count, False, workers).value()


def fit_policy(case: Case, model: PriceModel, progress: Listener | None = None) -> Policy:
    """The policy that `value_dynamic` runs."""
    refuse_many_hubs(case)
    with worker_pool(Clock(None, progress)) as workers:
        return Policy(_fit(case, model, workers))


def _certain(case: Case, progress: Listener | None) -> DynamicValue:
    daily, tally = daily_intrinsic(case, progress), Tally()
    paths = 2 * pairs_in(case.settings.paths or USUAL_PATHS)
    for first in range(0, paths, 2 * BLOCK_PAIRS):
        block = certain_paths(daily, min(2 * BLOCK_PAIRS, paths - first))
        tally.add(block, np.full(2, daily.bound))
    note = "With no volatility, the dynamic value is the daily intrinsic."
    return tally.result(case, (note,), daily.nomination, daily.triggers())


def _fit(case: Case, model: PriceModel, workers: Workers) -> ValueFunction:
    """The latest fit is kept, and no other, as each takes tens of megabytes."""
    for values in tuple(_latest):
        if values.storage.case is case and values.model is model:
            return values
    _latest.clear()
    _latest.append(values := _new_fit(case, model, workers))
    return values


def _new_fit(case: Case, model: PriceModel, workers: Workers) -> ValueFunction:
    workers.clock.begin("Fitting the daily policy")
    check_feasible(case)
    storage = Storage(case)
    committed_throughput = CommittedThroughput(storage) if cap_can_bind(storage) else None
    effort = Effort.for_paths(
        case.settings.paths, len(model.days), capped=bool(committed_throughput)
    )
    throughput_grid = (
        committed_throughput.throughput_grid(effort.throughput_nodes)
        if committed_throughput
        else np.zeros(1)
    )
    return fit_values(model, storage, throughput_grid, effort, workers, committed_throughput)


def _notes(case: Case, tally: Tally, clock: Clock) -> tuple[str, ...]:
    market, notes = case.market, []
    if market.volatility and not (market.spot or market.factors):
        notes.append(
            "The dynamic value leaves out spot optionality: the days of a month move together."
            " Give Spot volatility and Spot mean reversion to include it."
        )
    if clock.ran_out:
        notes.append(f"Time limit stopped the dynamic value after {tally.paths:,} paths.")
    return tuple(notes)
