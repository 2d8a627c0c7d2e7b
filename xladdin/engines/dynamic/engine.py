"""The dynamic value: what an operator earns who decides every day, and a bound on the best."""

from dataclasses import replace
from functools import partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines import threads
from xladdin.engines.clock import Clock
from xladdin.engines.dynamic import today
from xladdin.engines.dynamic.bound import foresight
from xladdin.engines.dynamic.effort import (
    BLOCK_PAIRS,
    BOUND_PAIRS,
    MOST_PATHS,
    SMALL_ERROR,
    USUAL_PATHS,
    Effort,
)
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.grid import StockGrid, stock_grids
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.dynamic.prices import PriceModel
from xladdin.engines.dynamic.result import DynamicValue, Tally
from xladdin.engines.dynamic.simulation import Simulated, simulate
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.workers import Workers, workers
from xladdin.errors import InputError, Problem
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.feasibility import check_feasible
from xladdin.progress import Listener

MOST_HUBS = 3


def value_dynamic(case: Case, progress: Listener | None = None) -> DynamicValue:
    """The value, its upper bound and every table."""
    with workers(Clock(case.settings.time_limit, progress)) as team:
        policy = _fit(case, team)
        tally = _evaluate(policy, case.settings.paths, with_bound=True, team=team)
        tables = {**tally.tables(case), "triggers": today.triggers(policy)}
        notes = _notes(case, tally, team.clock)
        sample = tally.kept[0].sample
        return DynamicValue(
            tally.value(), tally.bound(), notes, today.nomination(policy), sample, tables
        )


def estimate_dynamic(
    case: Case, progress: Listener | None = None, paths: int | None = None
) -> Estimate:
    """The value alone, the same as `value_dynamic` gives.

    For a difference on common random numbers, give as `paths` the number that the other valuation
    used. It changes nothing but how many are simulated, and then Time limit does not apply.
    """
    with workers(Clock(None if paths else case.settings.time_limit, progress)) as team:
        return _evaluate(_fit(case, team), paths or case.settings.paths, False, team).value()


def _fit(case: Case, team: Workers) -> Policy:
    if (count := len(case.market.hubs)) > MOST_HUBS:
        message = (
            f"there are {count} hubs, and the dynamic value takes at most {MOST_HUBS}. Leave out"
            " the hubs that matter least, or use the replication total, which takes any number."
        )
        raise InputError(Problem("curves", message))
    if np.isfinite(case.contract.max_throughput):
        raise InputError(Problem("terms, Max throughput", "the dynamic value does not take it."))
    team.clock.begin("Fitting the daily policy")
    check_feasible(case)
    effort = Effort.for_paths(case.settings.paths)
    return Policy(fit_values(PriceModel(case), Storage(case), np.zeros(1), effort, team))


def _evaluate(policy: Policy, paths: int | None, with_bound: bool, team: Workers) -> Tally:
    """Simulates block after block. Once Time limit has passed, no more are begun."""
    storage, clock, tally = policy.storage, team.clock, Tally()
    effort = Effort.for_paths(storage.case.settings.paths)
    grids = stock_grids(storage.flows, effort.bound_fineness) if with_bound else None
    pairs = ((paths or MOST_PATHS) + 1) // 2
    run = partial(_block, policy, pairs, grids, effort.bound_blocks, team)
    blocks, at_once = range(-(-pairs // BLOCK_PAIRS)), threads.THREADS
    clock.begin("Simulating the daily policy")
    for first in blocks[::at_once]:
        if first and clock.expired():
            break
        for simulated, bound in team.map(run, blocks[first : first + at_once]):
            tally.add(simulated, bound)
            value = tally.value()
            clock.rounds, clock.value = clock.rounds + 1, value.value
            small = value.error <= SMALL_ERROR * abs(value.value)
            if paths is None and tally.paths % USUAL_PATHS == 0 and small:
                return tally
    return tally


def _block(
    policy: Policy,
    all_pairs: int,
    grids: list[StockGrid] | None,
    bound_blocks: int,
    team: Workers,
    block: int,
) -> tuple[Simulated, Floats | None]:
    pairs = min(BLOCK_PAIRS, all_pairs - block * BLOCK_PAIRS)
    bounded = min(pairs, BOUND_PAIRS) if grids and block < bound_blocks else 0
    simulated = simulate(policy, block, pairs, bounded, team)
    bound = foresight(policy.values, grids, simulated.states, team) if grids and bounded else None
    return replace(simulated, states=[]), bound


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
