"""The dynamic value with its tables, gathered from the blocks of simulated paths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.dynamic.simulation import Sample, Simulated
from xladdin.estimate import Estimate
from xladdin.model.case import Case

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)
DISTRIBUTION_PATHS = 10_000
"""Percentiles come from at most this many paths, so that memory does not grow beyond them."""


@dataclass(frozen=True, eq=False)
class DynamicValue:
    """Values are discounted, and before any Fixed fee."""

    value: Estimate
    bound: Estimate
    cash: Estimate
    """The policy's bare cash: the value with no control variate, on the same paths."""
    notes: tuple[str, ...]
    nomination: dict[str, float]
    """The routes that flow on the next gas day, on today's curve, and their volumes."""
    sample: Sample
    _tables: dict[str, pd.DataFrame]

    @property
    def paths(self) -> int:
        return 2 * len(self.value.samples)

    @property
    def cut_short(self) -> bool:
        """Whether Time limit left it with fewer paths than were called for."""
        return self.value.cut_short

    def hedges(self) -> pd.DataFrame:
        """The change in value per unit rise in a month's forwards at a hub."""
        return self._tables["hedges"].copy()

    def triggers(self) -> pd.DataFrame:
        return self._tables["triggers"].copy()

    def outcomes(self) -> pd.DataFrame:
        """Percentiles of the cash, bare and with today's deltas sold forward."""
        return self._tables["outcomes"].copy()

    def inventory(self) -> pd.DataFrame:
        """The stock at the end of each gas day."""
        return self._tables["inventory"].copy()


class Tally:
    """Running totals over blocks of paths, which must be added in order."""

    def __init__(self) -> None:
        self.controlled: list[Floats] = []
        self.cash: list[Floats] = []
        self.gaps: list[Floats] = []
        self.kept: list[Simulated] = []
        self.cut_short = False
        self._sums: list[Floats] = []

    @property
    def paths(self) -> int:
        return 2 * sum(map(len, self.controlled))

    def add(self, block: Simulated, dual_bound: Floats | None) -> None:
        """`dual_bound` is the bound on each of the block's first few pairs."""
        if self.paths < DISTRIBUTION_PATHS:
            self.kept.append(block)
        self.controlled.append(pair_means(block.controlled))
        self.cash.append(pair_means(block.cash))
        if dual_bound is not None:
            self.gaps.append(pair_means(dual_bound) - self.controlled[-1][: len(dual_bound) // 2])
        delta = pair_means(block.delta)
        sums = [delta.sum(axis=-1), (delta**2).sum(axis=-1), block.stock.sum(axis=-1)]
        self._sums = [a + b for a, b in zip(sums, self._sums, strict=True)] if self._sums else sums

    def value(self) -> Estimate:
        return Estimate(np.concatenate(self.controlled), self.cut_short)

    def bound(self) -> Estimate:
        """The value plus the mean gap, which varies far less than the bound and needs few paths.

        Each gap's deviation is scaled up by the ratio of all pairs to those with a gap. The
        samples then have the standard error of that sum.
        """
        gaps = np.concatenate(self.gaps)
        blocks = [block + gaps.mean() for block in self.controlled]
        for block, gap in zip(blocks, self.gaps, strict=False):
            block[: len(gap)] += (gap - gaps.mean()) * self.paths / 2 / len(gaps)
        return Estimate(np.concatenate(blocks), self.cut_short)

    def result(
        self,
        case: Case,
        notes: tuple[str, ...],
        nomination: dict[str, float],
        triggers: pd.DataFrame,
    ) -> DynamicValue:
        tables = {**self._tables(case), "triggers": triggers}
        cash = Estimate(np.concatenate(self.cash))
        return DynamicValue(
            self.value(), self.bound(), cash, notes, nomination, self.kept[0].sample, tables
        )

    def _tables(self, case: Case) -> dict[str, pd.DataFrame]:
        days, hubs, pairs = case.contract.days, case.market.hubs, self.paths // 2
        months = np.unique(days.astype("datetime64[M]"))
        delta, square, stock_sum = (total / pairs for total in self._sums)
        error = np.sqrt(np.maximum(square - delta**2, 0) / (pairs - 1))
        cash, settlement, stock = (
            np.concatenate([getattr(block, name) for block in self.kept], axis=-1)
            for name in ("cash", "settlement", "stock")
        )
        p10, p50, p90 = np.percentile(stock, [10, 50, 90], axis=1)
        hedges = {
            "hub": [hub for hub in hubs for _ in months],
            "month": [str(month) for month in months] * len(hubs),
            "delta": delta.T.ravel(),
            "error": error.T.ravel(),
        }
        outcomes = {
            "percentile": PERCENTILES,
            "unhedged": np.percentile(cash, PERCENTILES),
            "hedged": np.percentile(cash - np.tensordot(delta, settlement), PERCENTILES),
        }
        inventory = {
            "date": days.tolist(),
            "mean": stock_sum / 2,
            "p10": p10,
            "p50": p50,
            "p90": p90,
        }
        return {
            "hedges": pd.DataFrame(hedges),
            "outcomes": pd.DataFrame(outcomes),
            "inventory": pd.DataFrame(inventory),
        }


def pair_means(paths: Floats) -> Floats:
    """Along the last axis, whose second half mirrors the first."""
    one, other = np.split(paths, 2, axis=-1)
    return (one + other) / 2
