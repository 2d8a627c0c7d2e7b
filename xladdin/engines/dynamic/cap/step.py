"""One day of the backward recursion under a cap on throughput, for many paths at once.

The position is then the stock and the spare throughput, and values are kept on a grid of both.
"""

import math

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.decisions import Position, decisions
from xladdin.engines.dynamic.grid import Singles
from xladdin.engines.dynamic.step import packed, sparse_sums
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.dynamic.values import ValueFunction


def best_within_cap(
    values: ValueFunction,
    day: int,
    continuation_value: Singles,
    spot: Floats,
    levels: Floats,
    cash: Floats,
) -> Singles:
    """V[position, path], from the closing positions' values and the one-way cash at the levels."""
    assert values.committed_throughput
    nodes, throughput_grid = values.grids[day].nodes, values.throughput_grid
    at = Position(np.tile(nodes, len(throughput_grid)), np.repeat(throughput_grid, len(nodes)))
    tried = decisions(
        values.committed_throughput.one_way,
        values.committed_throughput,
        day,
        values.grids[day + 1],
        at,
        levels,
    )
    ranked = np.where(tried.allowed, tried.change, np.nan)
    order = np.argsort(ranked, axis=1)
    distinct = np.diff(np.take_along_axis(ranked, order, axis=1), prepend=-np.inf) > 0
    kept = np.arange(len(order)), order.T.ravel()[packed(distinct.T)]
    change, stock, spare_throughput = (
        tried.change[kept],
        tried.to.stock[kept],
        tried.to.spare_throughput[kept],
    )

    place = np.interp(change, levels, np.arange(len(levels), dtype=float))
    below = place.astype(np.int64)
    terms = values.terms(day + 1, Position(stock, spare_throughput))
    above = np.minimum(below + 1, len(levels) - 1)
    terms += [
        (len(continuation_value) + below, 1 - place + below),
        (len(continuation_value) + above, place - below),
    ]
    table = np.vstack([continuation_value, cash], dtype=np.float32)
    best = np.full((len(at.stock), len(spot)), -np.inf, np.float32)
    for rank in range(len(change)):
        matrix = sparse_sums([(rows[rank], w[rank]) for rows, w in terms], len(table), np.float32)
        np.maximum(best, matrix @ table, out=best)
    if values.storage is not values.committed_throughput.one_way:
        passing = _passing(values.storage, values.committed_throughput.one_way, day, spot, levels)
        best = _with_passing(
            best.reshape(len(throughput_grid), len(nodes), -1), throughput_grid[1], *passing
        )
    return best


def _passing(
    storage: Storage, one_way: Storage, day: int, spot: Floats, levels: Floats
) -> tuple[Floats, Floats]:
    """[path]: the gas that would pass through the store, and its gain per unit.

    The volume is an idle day's, cut to the mean of what is gained when idle and at each full rate.
    """
    none = np.zeros(len(spot))
    curve = storage.curve(day, spot, none)
    moves = np.array([levels[0], 0, levels[-1]])
    gain = np.maximum(curve.at(moves) - one_way.curve(day, spot, none).at(moves), 0)
    idle = np.maximum(gain[:, 1], 1e-30)
    volume = curve.flows(none) @ (storage.routes.direction > 0)
    volume = np.maximum(volume, storage.flows.rounding)
    return volume * np.minimum(gain.mean(axis=1) / idle, 1), gain[:, 1] / volume


def _with_passing(best: Singles, spacing: float, volume: Floats, gain: Floats) -> Singles:
    """Same-day cycling on top of `best[spare, node, path]`, where it is worth the throughput.

    This is rough, as it is the same whatever else flows. That costs the policy a little value and
    widens the bracket, but cannot make either end of it wrong.
    """
    better, spaces = best.copy(), (volume / spacing).astype(np.float32)
    for used in range(1, min(math.ceil(spaces.max()), len(best) - 1) + 1):
        share = np.minimum(spaces - (used - 1), 1)
        before, after = best[1 : len(best) - used + 1], best[:-used]
        earned = np.where(share > 0, gain * spacing * (used - 1 + share), -np.inf)
        total = before + share * (after - before) + earned.astype(np.float32)
        np.maximum(better[used:], total, out=better[used:])
    return better.reshape(-1, best.shape[-1])
