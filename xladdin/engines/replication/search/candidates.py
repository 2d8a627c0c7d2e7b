"""Every candidate option's price, and the search among them for those that improve a portfolio."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.clock import Clock
from xladdin.engines.replication.lp.columns import DualPrices
from xladdin.engines.replication.options import Options
from xladdin.engines.replication.prices import Pricer
from xladdin.engines.threads import map_blocks

BLOCK = 65_536
"""Pairs priced at a time: few enough for the working arrays to stay in the processor's cache."""
JITTER = 0.1
"""Neighbouring days are all but tied, and would all pick one partner. Noise spreads the picks."""


@dataclass(frozen=True, eq=False)
class Block:
    """The options from some legs to all legs of later periods."""

    early: Ints
    late: Ints
    in_first: bool
    price: Floats

    def options(self, rows: Ints, columns: Ints) -> Options:
        early, late = self.early[rows], self.late[columns]
        in_leg, out_leg = (early, late) if self.in_first else (late, early)
        return Options(in_leg, out_leg, self.price[rows, columns])


class Candidates:
    def __init__(self, pricer: Pricer, clock: Clock) -> None:
        self.pricer = pricer
        self.legs = pricer.legs
        self.within_periods = pricer.within_periods()
        self.blocks: list[Block] = []
        spans = list(self._spans())
        with closing(map_blocks(lambda span: pricer.block(*span), spans)) as priced:
            for span, (in_first, out_first) in zip(spans, priced, strict=True):
                self.blocks += [Block(*span, True, in_first), Block(*span, False, out_first)]
                clock.pulse()
        self._random = np.random.default_rng(0)
        largest = max((block.price.size for block in self.blocks), default=0)
        self._noise = 1 + JITTER * self._random.random(2 * largest)

    def improving(self, dual_prices: DualPrices, tolerance: float) -> tuple[Options, Floats]:
        """Options between periods that gain more than `tolerance` per unit of energy.

        Returns the best for each leg as the in side and as the out side. Also returns, per leg,
        the most that an option with that in side gains, which bounds what all of them can add.
        """
        legs = self.legs
        size = np.abs(legs.energy)
        found = [Options.none()]
        scores = [np.zeros(0)]
        most = np.zeros(len(legs))
        for block in self.blocks:
            gain = self._gain(block, dual_prices)
            best = gain.max(axis=1)
            rows = np.flatnonzero(best > tolerance * size[block.early])
            if not len(rows):
                continue
            gain = gain[rows]
            if block.in_first:
                most[block.early] = np.maximum(most[block.early], best)
            else:
                most[block.late] = np.maximum(most[block.late], gain.max(axis=0))
            shift = self._random.integers(len(self._noise) - gain.size)
            score = gain * self._noise[shift : shift + gain.size].reshape(gain.shape)
            columns = np.flatnonzero(gain.max(axis=0) > tolerance * size[block.late])
            picks = (
                np.r_[np.arange(len(rows)), score[:, columns].argmax(axis=0)],
                np.r_[score.argmax(axis=1), columns],
            )
            found.append(block.options(rows[picks[0]], picks[1]))
            scores.append(score[picks])
        options = Options.join(found)
        order = np.argsort(-np.concatenate(scores), kind="stable")
        firsts = (
            np.unique(leg[order], return_index=True)[1] for leg in (options.in_leg, options.out_leg)
        )
        return options.take(order[np.union1d(*firsts)]), most

    def _gain(self, block: Block, dual_prices: DualPrices) -> Floats:
        """[early, late]. With equal sides, the two charges stay a column and a row to the end."""
        order = 1 if block.in_first else -1
        in_leg, out_leg = (block.early[:, None], block.late)[::order]
        out_side = dual_prices.out_side[out_leg] * self.legs.out_per_in(in_leg, out_leg)
        early, late = (dual_prices.in_side[in_leg], out_side)[::order]
        for offset, refund in dual_prices.refunds:
            late = late - refund[self.legs.period[block.late]] * offset.amount(in_leg, out_leg)
        gain: Floats = block.price - late
        gain -= early
        return gain

    def _spans(self) -> Iterator[tuple[Ints, Ints]]:
        stores = np.flatnonzero(self.legs.energy)
        period = self.legs.period[stores]
        start = 0
        while start < len(stores) and period[start] < period[-1]:
            late = stores[np.searchsorted(period, period[start], side="right") :]
            stop = start + max(8, BLOCK // len(late))
            yield stores[start:stop], late
            start = stop
