"""Rolling intrinsic: plan on the day's curve, hedge the plan, and plan again at each rebalance.

    value = today's daily intrinsic + the mean of the sum of the gains
    gain = (new plan - plan held) at that day's mid prices - half the bid-ask on each trade

A new plan is taken only if it gains. The dynamic value's martingale serves as a control variate.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.clock import Clock
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.fit import fit_values
from xladdin.engines.dynamic.size import MOST_HUBS
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.intrinsic.engine import DailyIntrinsic, daily_intrinsic
from xladdin.engines.memory import refuse_beyond_memory
from xladdin.engines.prices.model import PriceModel, Stream
from xladdin.engines.rolling.cap import best_within
from xladdin.engines.rolling.plan import Plan, Planner
from xladdin.engines.workers import worker_pool
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.periods import A_MONDAY
from xladdin.progress import Listener

PLANNED_PAIRS = 48
"""Paths are drawn in blocks of this many antithetic pairs, however many cores there are."""
BLOCKS_AT_ONCE = 2
SMALL_ERROR = 0.005
MOST_PATHS = 1920
"""When Paths is blank, blocks are added until the error is that share of the value, up to this."""
MOST_CAPPED_PATHS = 384
"""Fewer, because a plan under a cap on throughput takes about ten times the work."""
CONTROL_PATHS = 100
"""The control variate is fitted as the dynamic value would be for this many Paths."""


@dataclass(frozen=True, eq=False)
class Rolled:
    """One block of paths. The second half mirrors the first."""

    hedged: Floats
    """[path]: today's daily intrinsic plus the gains."""
    control: Floats
    """[path]: a sum with a mean of zero, which moves with `hedged`."""
    flows: Floats
    """[gas day, route, path]: as they were nominated."""


def rolling_intrinsic(
    case: Case, model: PriceModel, progress: Listener | None = None, paths: int | None = None
) -> Estimate:
    """For a difference on common random numbers, give as `paths` the number that the other used.

    Time limit then does not apply. Otherwise no more blocks are begun once it has passed.
    """
    clock = Clock(None if paths else case.settings.time_limit, progress)
    paths, controlled = paths or case.settings.paths, len(case.market.hubs) <= MOST_HUBS
    daily = daily_intrinsic(case, progress)
    capped = np.isfinite(case.contract.max_throughput)
    pairs = ((paths or (MOST_CAPPED_PATHS if capped else MOST_PATHS)) + 1) // 2
    if not model.is_random:
        return Estimate(np.full(pairs if paths else PLANNED_PAIRS, daily.value))
    with worker_pool(clock) as workers:
        clock.begin("Preparing the rolling intrinsic")
        planner, values = Planner(Storage(case), workers.check), None
        numbers = sum(map(len, planner.grids)) / 2 + 20 * daily.flows.size
        refuse_beyond_memory(case, 16 * PLANNED_PAIRS * BLOCKS_AT_ONCE * numbers)
        if controlled:
            effort = Effort.for_paths(CONTROL_PATHS)
            values = fit_values(model, planner.storage, np.zeros(1), effort, workers)
        clock.begin("Rolling intrinsic")
        run, samples = partial(_pair_means, daily, model, planner, values, pairs), []
        blocks = range(-(-pairs // PLANNED_PAIRS))
        for first in blocks[::BLOCKS_AT_ONCE]:
            if first and clock.expired():
                break
            samples += workers.map(run, blocks[first : first + BLOCKS_AT_ONCE])
            estimate = _controlled(*np.hstack(samples))
            clock.rounds, clock.value = len(samples), estimate.value
            if not paths and estimate.error <= SMALL_ERROR * abs(estimate.value):
                break
    return Estimate(estimate.samples, clock.ran_out)


def rebalance_days(case: Case) -> Bools:
    days, how_often = case.contract.days, case.settings.rebalance
    plans = (days == days[0]) | (days == days.astype("datetime64[M]")) | (how_often == "Daily")
    return plans | (how_often == "Weekly") & ((days - A_MONDAY).astype(int) % 7 == 0)


def roll(
    daily: DailyIntrinsic,
    model: PriceModel,
    planner: Planner,
    values: ValueFunction | None,
    pairs: int,
    block: int,
) -> Rolled:
    """control = the hedged value - the bare cash + the value function's martingale."""
    case, routes, paths = daily.case, planner.storage.routes, 2 * pairs
    plan = Plan(
        np.repeat(daily.stock[:, None], paths, axis=1),
        np.repeat(daily.flows[:, :, None], paths, axis=2),
        np.ones(paths, dtype=bool),
    )
    stock, left = np.full(
        (2, paths), [[case.contract.initial_inventory], [case.contract.max_throughput]]
    )
    hedged, cash = (
        np.full(paths, daily.value),
        np.full(paths, -np.vdot(daily.flows, routes.bid_ask)),
    )
    before, nominated, plans = np.zeros((paths, model.size)), [], rebalance_days(case)
    for day, state in enumerate(model.states(pairs, Stream.ROLLING, block)):
        if values:
            cash -= values.martingale_increment(day, values.forecast(day, before), state, stock)
        if plans[day]:
            plan, gain, paid = _rebalance(planner, day, model.curve(day, state), plan, stock, left)
            hedged, cash = hedged + gain, cash - paid
        flows, stock, plan, before = plan.flows[0].copy(), plan.stock[0], plan.after(1), state
        mid = routes.cash(day, model.spot(day, state)) + routes.bid_ask[day]
        cash += np.vecdot(flows.T, mid) + planner.storage.stock_cash[day] * stock
        left = left - (routes.direction > 0) @ flows
        nominated.append(flows)
    return Rolled(hedged, hedged - cash, np.array(nominated))


def _rebalance(
    planner: Planner, day: int, curve: Floats, held: Plan, stock: Floats, left: Floats
) -> tuple[Plan, Floats, Floats]:
    """The plan to follow, its gain over the one held, and the bid-ask that the change pays."""
    routes = planner.storage.routes
    days = np.arange(day, len(routes.constant))
    bid_ask = routes.bid_ask[days, :, None]
    mid = routes.weight(days) @ curve.transpose(1, 2, 0) + (
        routes.constant[days, :, None] + bid_ask
    )
    # A new flow pays the bid-ask. One that is held saves it, as giving it up would pay it again.
    unit = mid + np.where(held.flows > 0, bid_ask, -bid_ask) if bid_ask.any() else mid
    if np.isfinite(left).all():
        new = best_within(planner, day, unit, stock, left)
    else:
        new = planner.best(day, unit, stock)
    paid = np.zeros(len(stock))
    for side in (routes.bought, routes.sold) if bid_ask.any() else ():
        traded = np.abs(side.T @ (new.flows - held.flows))
        paid += np.einsum("dh,dhp->p", routes.half_spread[days], traded)
    gain = planner.value(day, mid, new) - planner.value(day, mid, held) - paid
    taken = new.sound & (gain > 0)
    return new.where(taken, held), gain * taken, paid * taken


def _pair_means(
    daily: DailyIntrinsic,
    model: PriceModel,
    planner: Planner,
    values: ValueFunction | None,
    all_pairs: int,
    block: int,
) -> Floats:
    """[2, pair]: the hedged value and the control."""
    pairs = min(PLANNED_PAIRS, all_pairs - block * PLANNED_PAIRS)
    rolled = roll(daily, model, planner, values, pairs, block)
    return np.reshape([rolled.hedged, rolled.control], (2, 2, pairs)).mean(axis=1)


def _controlled(hedged: Floats, control: Floats) -> Estimate:
    """Takes off the multiple of the control that leaves the least variance."""
    spread = control - control.mean()
    # On very few pairs the fit would hide the error.
    if len(spread) < 20 or not spread.any():
        return Estimate(hedged)
    return Estimate(hedged - np.clip(spread @ hedged / (spread @ spread), 0, 1) * control)
