"""Paths are drawn in blocks whose sizes are fixed, so that no figure depends on the cores."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise, repeat, takewhile
from typing import NamedTuple, TypeVar

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.workers import Workers
from xladdin.estimate import Estimate

Answer = TypeVar("Answer")
MOST_GROWTH = 4
"""The paths grow at most this many times before their error is looked at again."""


class PathBlock(NamedTuple):
    number: int
    pairs: int
    """Of antithetic paths."""


@dataclass(frozen=True)
class Sampling:
    stage: str
    sizes: tuple[int, ...]
    """The pairs in each block, with the last repeated. Small blocks waste few paths. Large ones
    share the cores better, as threads whose NumPy calls are short wait for the interpreter."""
    least_paths: int
    most_paths: int
    """With no number of paths given, blocks are added between these until the error is small."""

    def run(
        self,
        work: Callable[[PathBlock], Answer],
        paths: int | None,
        excess: Callable[[list[Answer]], float],
        days: int,
        workers: Workers,
    ) -> list[Answer]:
        """`excess` gives the error so far over the error that is wanted.

        After Time limit no more blocks are begun. For progress, `work` counts its pairs each day.
        """
        clock, pairs = workers.clock, pairs_in(paths or self.most_paths)
        totals = accumulate(chain(self.sizes, repeat(self.sizes[-1])))
        ends = [*takewhile(lambda end: end < pairs, totals), pairs]
        blocks = [PathBlock(k, end - start) for k, (start, end) in enumerate(pairwise([0, *ends]))]
        answers: list[Answer] = []
        wanted: float = pairs_in(paths or self.least_paths)
        while batch := blocks[len(answers) : np.searchsorted(ends, wanted) + 1]:
            stage = f"{self.stage}, on more paths" if answers else self.stage
            clock.begin(stage, days * sum(block.pairs for block in batch))
            in_time = takewhile(lambda block: not (block.number and clock.expired()), batch)
            for answer in workers.ahead(work, in_time):
                answers.append(answer)
                clock.rounds = len(answers)
            if paths or clock.ran_out:
                break
            wanted = ends[len(answers) - 1] * min(excess(answers) ** 2, MOST_GROWTH)
        return answers


def excess_error(estimate: Estimate, share: float) -> float:
    """Its error over this share of its value."""
    return estimate.error / max(share * abs(estimate.value), 1e-100)


def pairs_in(paths: int) -> int:
    """An odd number of paths is rounded up."""
    return (paths + 1) // 2


def pair_means(paths: Floats) -> Floats:
    """Along the last axis, whose second half mirrors the first."""
    one, other = np.split(paths, 2, axis=-1)
    return (one + other) / 2
