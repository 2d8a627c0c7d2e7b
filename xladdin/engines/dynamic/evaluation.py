"""Runs the policy, and its bound, on as many blocks of paths as are called for."""

from dataclasses import replace
from functools import partial

from xladdin.arrays import Floats
from xladdin.engines import threads
from xladdin.engines.dynamic.bound import bound_grids, dual_bound
from xladdin.engines.dynamic.effort import (
    BLOCK_PAIRS,
    MOST_PATHS,
    SMALL_ERROR,
    USUAL_PATHS,
    Effort,
    pairs_in,
)
from xladdin.engines.dynamic.grid import StockGrid
from xladdin.engines.dynamic.result import Tally
from xladdin.engines.dynamic.simulation import Simulated, simulate
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.prices.model import Stream
from xladdin.engines.workers import Workers


def evaluate(values: ValueFunction, paths: int | None, with_bound: bool, workers: Workers) -> Tally:
    """With no `paths`, until the error is small. After Time limit, no more blocks are begun."""
    storage, clock, tally = values.storage, workers.clock, Tally()
    effort = Effort.for_paths(
        storage.case.settings.paths, len(storage.contract.days), bool(values.committed_throughput)
    )
    grids = bound_grids(storage.flows, effort.bound_fineness) if with_bound else None
    pairs = pairs_in(paths or MOST_PATHS)
    run = partial(_block, values, pairs, grids, effort, workers)
    blocks, at_once = range(-(-pairs // BLOCK_PAIRS)), threads.THREADS
    clock.begin("Simulating the daily policy")
    for first in blocks[::at_once]:
        if first and clock.expired():
            tally.cut_short = True
            break
        for simulated, bound in workers.map(run, blocks[first : first + at_once]):
            tally.add(simulated, bound)
            value = tally.value()
            clock.rounds, clock.value = clock.rounds + 1, value.value
            small = value.error <= SMALL_ERROR * abs(value.value)
            if paths is None and tally.paths % USUAL_PATHS == 0 and small:
                return tally
    return tally


def _block(
    values: ValueFunction,
    all_pairs: int,
    grids: list[StockGrid] | None,
    effort: Effort,
    workers: Workers,
    block: int,
) -> tuple[Simulated, Floats | None]:
    pairs = min(BLOCK_PAIRS, all_pairs - block * BLOCK_PAIRS)
    bounded = min(pairs, effort.bound_pairs) if grids and block < effort.bound_blocks else 0
    prices = values.model.paths(pairs, Stream.POLICY, block)
    simulated = simulate(values, prices, pairs, bounded, workers)
    bound = dual_bound(values, grids, simulated.kept_days, workers) if grids and bounded else None
    return replace(simulated, kept_days=[]), bound
