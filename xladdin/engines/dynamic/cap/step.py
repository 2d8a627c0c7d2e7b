"""One day of the backward recursion under a cap on throughput, for many paths at once."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.decisions import Position, allowed
from xladdin.engines.dynamic.grid import Singles, StockGrid, interpolation
from xladdin.engines.dynamic.step import packed, sparse_sums


class CappedStep:
    """As `Step`, with a row for each stock at each spare throughput. No gas passes through."""

    def __init__(
        self,
        cap: CommittedThroughput,
        day: int,
        opening: StockGrid,
        closing: StockGrid,
        levels: Floats,
    ) -> None:
        spare, one_way = cap.throughput_grid, cap.one_way
        at = Position(np.tile(opening.nodes, len(spare)), np.repeat(spare, len(opening)))
        tried, left, miss = cap.decisions(one_way, day, closing, at, levels[:, None])
        ranked = np.where(allowed(miss, one_way.flows.rounding), tried.change, np.nan)
        order = np.argsort(ranked, axis=0)
        distinct = np.diff(np.take_along_axis(ranked, order, 0), axis=0, prepend=-np.inf) > 0
        kept = order.ravel()[packed(distinct)], np.arange(len(at.stock))
        positions = len(spare) * len(closing)
        terms = cap.terms(closing, Position(tried.closing[kept], left[kept]))
        terms += [(positions + row, w) for row, w in interpolation(levels, tried.change[kept])]
        self._choices = [
            sparse_sums([(row[k], w[k]) for row, w in terms], positions + len(levels), np.float32)
            for k in range(len(kept[0]))
        ]

    def best(self, continuation_value: Singles, cash: Singles) -> Singles:
        """V at the opening positions, from W at the closing ones and the cash at the levels."""
        table = np.vstack([continuation_value, cash])
        best: Singles = self._choices[0] @ table
        for choice in self._choices[1:]:
            np.maximum(best, choice @ table, out=best)
        return best


def capped_steps(
    cap: CommittedThroughput, days: range, grids: list[StockGrid], levels: Floats
) -> Iterator[CappedStep]:
    """For days of one kind. Most have the same step as the day before."""

    def stocks(day: int) -> tuple[object, ...]:
        return *grids[day : day + 2], cap.outline(day), cap.outline(day + 1)

    for _, (day, *alike) in groupby(days, stocks):
        yield from [CappedStep(cap, day, grids[day], grids[day + 1], levels)] * (1 + len(alike))
