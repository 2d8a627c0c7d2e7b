"""Changes of a log price from one quote to the next, and which of them are the largest."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Bools, Dates, Floats
from xladdin.model.market import DAYS_PER_YEAR

LARGE = 4.0
"""A move of more deviations than this is one of the largest. One normal move in 16,000 is."""
FEWEST_MOVES = 30
DEVIATION_PER_SIZE = float(np.sqrt(np.pi / 2))
"""A normal move's standard deviation, over its mean absolute size."""
_MEDIAN_OF_NORMAL = 0.6745
"""The median size of a standard normal draw."""


@dataclass(frozen=True, eq=False)
class PriceMoves:
    """In date order. They never overlap, but need not touch: some may have been left out."""

    start: Dates
    end: Dates
    size: Floats

    @classmethod
    def of(cls, prices: pd.Series) -> "PriceMoves":
        """From positive prices indexed by day."""
        days = prices.index.to_numpy("datetime64[D]")
        return cls(days[:-1], days[1:], np.diff(np.log(prices.to_numpy())))

    def __len__(self) -> int:
        return len(self.size)

    @property
    def years(self) -> Floats:
        return years_between(self.start, self.end)

    @property
    def deviations(self) -> Floats:
        return in_deviations(self.size / np.sqrt(self.years))

    def only(self, kept: Bools) -> "PriceMoves":
        return PriceMoves(self.start[kept], self.end[kept], self.size[kept])

    def without_largest(self) -> "PriceMoves":
        return self.only(self.deviations <= LARGE)


def years_between(start: Dates | np.datetime64, end: Dates) -> Floats:
    return (end - start) / DAY / DAYS_PER_YEAR


def in_deviations(scaled: Floats) -> Floats:
    """Sizes in standard deviations, as the median size implies them: spikes do not sway that.

    A repeated price is no evidence of how large a move is, so it is left out of the median.
    """
    sizes = np.abs(scaled)
    return sizes * _MEDIAN_OF_NORMAL / np.median(sizes[sizes > 0]) if sizes.any() else sizes


def capped(sizes: Floats) -> Floats:
    """The same, with each of the largest counted as `LARGE` deviations and no more."""
    return sizes * LARGE / np.maximum(in_deviations(sizes), LARGE)
