"""The policy's value and its bound, on as many paths as are called for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import call
from typing import Any

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.blocks import PathBlock, Sampling, excess_error
from xladdin.engines.dynamic.bound import bound_grids, dual_bound
from xladdin.engines.dynamic.effort import USUAL_PATHS, Effort
from xladdin.engines.dynamic.simulation import Simulated, simulate
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.workers import Workers
from xladdin.estimate import Estimate

SAMPLING = Sampling("Simulating the daily policy", (100, 150, 250, 625), USUAL_PATHS, 16_000)
SMALL_ERROR = 0.0025
"""As a share of the value."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    blocks: list[Simulated]
    bounds: list[Floats]
    """[pair]: the dual bound on the first few pairs of the first few blocks."""
    cut_short: bool = False

    def value(self) -> Estimate:
        return Estimate(np.concatenate([block.controlled for block in self.blocks]), self.cut_short)

    def cash(self) -> Estimate:
        return Estimate(np.concatenate([block.cash for block in self.blocks]), self.cut_short)

    def bound(self) -> Estimate:
        """The value plus the mean gap, which varies far less than the bound and needs few paths.

        Each gap's deviation is scaled up by the ratio of all pairs to those with a gap. The
        samples then have the standard error of that sum.
        """
        values = [block.controlled for block in self.blocks]
        gaps = [b - value[: len(b)] for b, value in zip(self.bounds, values, strict=False)]
        mean, ratio = np.concatenate(gaps).mean(), sum(map(len, values)) / sum(map(len, gaps))
        samples = [value + mean for value in values]
        for block, gap in zip(samples, gaps, strict=False):
            block[: len(gap)] += (gap - mean) * ratio
        return Estimate(np.concatenate(samples), self.cut_short)


def evaluate(
    values: ValueFunction, paths: int | None, with_bound: bool, workers: Workers
) -> Evaluation:
    """With no `paths`, until the error is small."""
    effort = Effort.of(values.storage.case, bool(values.committed_throughput))
    grids = bound_grids(values.storage.flows, effort.bound_fineness) if with_bound else []

    def run(block: PathBlock) -> list[Any]:
        tasks: list[Callable[[], Any]] = [partial(simulate, values, block, workers)]
        if grids and block.number < effort.bound_blocks:
            few = PathBlock(block.number, min(block.pairs, effort.bound_pairs))
            tasks.append(partial(dual_bound, values, grids, few, workers))
        return workers.map(call, tasks, values.is_large)

    def gathered(answers: list[list[Any]]) -> Evaluation:
        bounds = [bound for _, *its in answers for bound in its]
        return Evaluation([answer[0] for answer in answers], bounds, workers.clock.ran_out)

    def excess(answers: list[list[Any]]) -> float:
        return excess_error(gathered(answers).value(), SMALL_ERROR)

    return gathered(SAMPLING.run(run, paths, excess, len(values.bases), workers))
