"""Same-day cycling in the fit under a cap, where it competes with storage for the throughput.

It is added after the day's step, and is the same whatever else flows. That is rough, but cannot
make either end of the bracket wrong. Without it the fit sees no worth in throughput that only
cycling would use: the policy can then lose 3% of its value, and the bracket pass 20%.
"""

import math

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.menu import PricedMenu


def passing_gas(cap: CommittedThroughput, cycling: PricedMenu, one_way: PricedMenu) -> Floats:
    """[2, path]: the gas that would pass through the store, and its gain per unit.

    The volume is an idle day's, cut to the mean of what is gained when idle and at each full rate.
    """
    levels, paths = one_way.menu.levels, one_way.cash.shape[1]
    moves = np.tile([levels[0], 0, levels[-1]], (paths, 1))
    gain = np.maximum(cycling.at(moves) - one_way.at(moves), 0)
    volume = cycling.flows(moves[:, 1]) @ cap.storage.injects
    idle = np.where(volume > cap.storage.flows.rounding, gain[:, 1], 0)
    share = np.minimum(gain.mean(axis=1) / np.maximum(idle, 1e-30), 1)
    return np.array([volume * share, idle / np.maximum(volume, cap.storage.flows.rounding)])


def with_passing(cap: CommittedThroughput, values: Singles, passing: Floats) -> Singles:
    """V(spare) = the most, over amounts q up to the volume, of q x gain + values(spare - q)."""
    (volume, gain), spacing = passing, cap.throughput_grid[1]
    by_spare = values.reshape(len(cap.throughput_grid), -1, values.shape[1])
    best, spaces = by_spare.copy(), (volume / spacing).astype(np.float32)
    for used in range(1, min(math.ceil(spaces.max()), len(best) - 1) + 1):
        share = np.minimum(spaces - (used - 1), 1)
        before, after = by_spare[1 : len(best) - used + 1], by_spare[:-used]
        earned = np.where(share > 0, gain * spacing * (used - 1 + share), -np.inf)
        total = before + share * (after - before) + earned.astype(np.float32)
        np.maximum(best[used:], total, out=best[used:])
    return best.reshape(values.shape)
