"""Plans within what each path has left of the cap on throughput.

As for one curve, a Lagrange multiplier on injection is searched until a plan over the cap and one
under it are equally good, and the two are mixed. Here each path has its own multiplier.
"""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.rolling.plan import Plan, Planner

MULTIPLIERS_TRIED = 6
MIXES_TRIED = 3


def best_within(planner: Planner, first: int, unit: Floats, opening: Floats, left: Floats) -> Plan:
    """A plan that injects more than is `left` is marked as not sound."""
    injecting = planner.storage.injects
    most = left + planner.storage.flows.rounding

    def used(flows: Floats) -> Floats:
        return injecting @ flows.sum(axis=0)

    def charged(throughput_multiplier: Floats) -> Floats:
        return unit - injecting[:, None] * throughput_multiplier

    def share(low: Floats, high: Floats) -> Floats:
        """Of the way from the one throughput to the other, at which the cap is met."""
        return np.clip((left - low) / np.where(high > low, high - low, np.inf), 0, 1)

    free = over = planner.best(first, unit, opening)
    if (fits := used(free.flows) <= most).all():
        return free
    low = np.zeros(len(left))
    high = 4 * (np.abs(unit).max(axis=(0, 1)) + np.abs(planner.storage.stock_cash).sum())
    under = planner.best(first, charged(high), opening)
    for _ in range(MULTIPLIERS_TRIED):
        gain = planner.value(first, unit, over) - planner.value(first, unit, under)
        extra = used(over.flows) - used(under.flows)
        throughput_multiplier = np.clip(gain / np.where(extra > 0, extra, np.inf), low, high)
        found = planner.best(first, charged(throughput_multiplier), opening)
        within = used(found.flows) <= most
        under, high = found.where(within, under), np.where(within, throughput_multiplier, high)
        over, low = found.where(~within, over), np.where(within, low, throughput_multiplier)

    best, weight = under, share(used(under.flows), used(over.flows))
    for _ in range(MIXES_TRIED):
        targets = under.stock + weight * (over.stock - under.stock)
        stock, sound = planner.nearest(first, opening, targets)
        # The stocks leave open how much passes through the store, so that is mixed too.
        less, more = (planner.flows_along(first, charged(t), opening, stock) for t in (high, low))
        mix = Plan(stock, less + share(used(less), used(more)) * (more - less), sound)
        within = sound & (used(mix.flows) <= most)
        better = planner.value(first, unit, mix) > planner.value(first, unit, best)
        best = mix.where(within & better, best)
        if (within | fits).all():
            break
        weight *= np.where(within, 1, 0.98 * share(used(under.flows), used(mix.flows)))
    best = free.where(fits, best)
    return Plan(best.stock, best.flows, best.sound & (used(best.flows) <= most))
