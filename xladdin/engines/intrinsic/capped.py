"""The best daily schedule within a cap on throughput.

For any multiplier on injection, (the best value after the multiplier) + multiplier x cap is a
bound. The multiplier is searched until a schedule over the cap and one under it are equally good,
and those two are mixed. With concave cash and ratchets the mix meets the bound. Otherwise the stock
is branched on.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.clock import Clock
from xladdin.engines.daily.reach import daily_flows, inventory_limits
from xladdin.engines.daily.throughput import lean_schedule
from xladdin.engines.intrinsic.schedule import TARGET_GAP, Schedule, Scheduler
from xladdin.model.case import Case

BRANCHING_DAYS = 10_000
"""No branch is begun after this many steps of a gas day, over all multipliers and branches."""
_TOLLS = 40


@dataclass(frozen=True, eq=False)
class Branch:
    """The contract within narrower inventory limits."""

    case: Case
    best: Schedule
    bound: float
    multiplier: float = 0.0
    split: tuple[int, float] | None = None
    """A day and a closing stock that part the two schedules that were mixed."""


def best_capped(case: Case, clock: Clock) -> tuple[Schedule, float]:
    """The schedule and a bound. The contract must be feasible."""
    steps = 0

    def pulse() -> None:
        nonlocal steps
        steps += 1
        clock.pulse()

    root = _search_multiplier(_within_cap(case), pulse) or _search_multiplier(case, pulse)
    assert root
    best, branches, steps = root.best, [root], 0
    while branches and steps < BRANCHING_DAYS and not clock.expired():
        worst = max(branches, key=lambda branch: branch.bound)
        if worst.split is None or worst.bound - best.value <= TARGET_GAP * abs(best.value):
            break
        halves = [_search_multiplier(half, pulse) for half in _halves(worst.case, *worst.split)]
        branches.remove(worst)
        branches += [replace(half, bound=min(half.bound, worst.bound)) for half in halves if half]
        best = max([best, *(branch.best for branch in branches)], key=lambda each: each.value)
    return best, max((branch.bound for branch in branches), default=best.value)


def throughput_multiplier(case: Case) -> float:
    """What one more unit of the cap is worth, if no gas moves on the first day that need not."""
    idle = float(daily_flows(case).nearest_path()[0])
    waiting = _halves(_halves(case, 0, idle)[0], 0, idle)[1]
    branch = _search_multiplier(waiting, lambda: None) or _search_multiplier(case, lambda: None)
    return branch.multiplier if branch else 0.0


def _search_multiplier(case: Case, pulse: Callable[[], None]) -> Branch | None:
    """Kelley's cutting planes, in one variable. None if the contract cannot be honoured."""
    flows = daily_flows(case)
    if not flows.feasible:
        return None
    scheduler, cap = Scheduler(case, pulse), case.contract.max_throughput
    under = scheduler.schedule(*lean_schedule(scheduler.cash))
    if under.throughput > cap + flows.rounding:
        return None
    over, bound = scheduler.best()
    if over.throughput <= cap + flows.rounding:
        return Branch(case, over, bound)
    best = under
    for _ in range(_TOLLS):
        multiplier = max((over.value - under.value) / (over.throughput - under.throughput), 0.0)
        found, relaxed_bound = scheduler.best(multiplier)
        bound = min(bound, relaxed_bound + multiplier * cap)
        gain = found.value - over.value - multiplier * (found.throughput - over.throughput)
        if found.throughput > cap + flows.rounding:
            over = found
        else:
            under, best = found, max(best, found, key=lambda each: each.value)
        # Under ratchets each multiplier is costly, and the bound is not exact anyway.
        if gain <= scheduler.rounding + scheduler.ratcheted * TARGET_GAP / 5 * abs(found.value):
            break
    share = max(cap - under.throughput, 0.0) / (over.throughput - under.throughput)
    best = max(best, _mixed(scheduler, under, over, share, multiplier), key=lambda each: each.value)
    apart = np.abs(over.stock - under.stock)
    day = int(apart.argmax())
    middle = float(under.stock[day] + np.clip(share, 0.2, 0.8) * (over.stock - under.stock)[day])
    return Branch(
        case, best, bound, multiplier, (day, middle) if apart[day] > flows.rounding else None
    )


def _mixed(
    scheduler: Scheduler, under: Schedule, over: Schedule, share: float, multiplier: float
) -> Schedule:
    """`share` of the way to `over` if that keeps the limits, or else as near to it as does."""
    flows, cap = scheduler.cash.flows, scheduler.case.contract.max_throughput
    stock = under.stock + share * (over.stock - under.stock)
    mix = scheduler.schedule(stock, under.flows + share * (over.flows - under.flows))
    if _keeps_the_rates(scheduler, mix):
        return mix
    best, low, high = under, 0.0, 1.0
    for _ in range(16):
        stock = flows.nearest_path(under.stock + share * (over.stock - under.stock))
        mix = scheduler.along(stock, multiplier)
        if mix.throughput <= cap + flows.rounding:
            best, low = max(best, mix, key=lambda each: each.value), share
        else:
            high = share
        if abs(mix.throughput - cap) <= flows.rounding:
            break
        share = (low + high) / 2
    return best


def _keeps_the_rates(scheduler: Scheduler, mix: Schedule) -> bool:
    """Every other limit is convex, so holds for a mix of two schedules that keep it."""
    flows, direction = scheduler.cash.flows, scheduler.cash.routes.direction
    into, out_of = mix.flows @ (direction > 0), mix.flows @ (direction < 0)
    if not scheduler.cash.cycling and np.minimum(into, out_of).any():
        return False
    if not scheduler.ratcheted:
        return True
    least, most = flows.net_limits(mix.stock)
    net, rounding = into - out_of, flows.rounding
    followed = np.abs(flows.nearest_path(mix.stock) - mix.stock) <= rounding
    return bool(np.all(followed & (least - rounding <= net) & (net <= most + rounding)))


def _within_cap(case: Case) -> Case:
    """No stock exceeds what an idle store would hold, plus the cap. One cycle needs no more."""
    contract, idle = case.contract, [case.contract.initial_inventory]
    for day in range(len(contract.days)):
        idle.append(contract.closing_stock(day, idle[-1], 0.0))
    most = np.array(idle[1:]) + contract.max_throughput * contract.stock_per_unit()[0].max()
    return _limited(case, contract.min_inventory, np.minimum(contract.max_inventory, most))


def _halves(case: Case, day: int, stock: float) -> tuple[Case, Case]:
    least, most = inventory_limits(case)
    on_the_day = np.arange(len(least)) == day
    return (
        _limited(case, least, np.where(on_the_day, stock, most)),
        _limited(case, np.where(on_the_day, stock, least), most),
    )


def _limited(case: Case, least: Floats, most: Floats) -> Case:
    return replace(case, contract=replace(case.contract, min_inventory=least, max_inventory=most))
