"""Forward prices as one array, and their moves over a day or more.

A move is always that of one delivery month, so a roll is never taken for a change of price.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from xladdin.arrays import DAY, Bools, Dates, Floats, Ints
from xladdin.calibration.jackknife import BLOCKS
from xladdin.calibration.moves import years_between


@dataclass(frozen=True, eq=False)
class CurveMoves:
    start: Dates
    end: Dates
    size: Floats
    """[hub, move, place]: changes of log price, or NaN. Places are those of the move's end."""
    block: Ints

    @property
    def years(self) -> Floats:
        return years_between(self.start, self.end)

    @cached_property
    def month(self) -> Dates:
        """[move, place]: of delivery."""
        return self.end.astype("datetime64[M]")[:, None] + 1 + np.arange(self.size.shape[2])

    @cached_property
    def years_left(self) -> Floats:
        """[move, place]: from the gas day after the move's end to the start of the month."""
        return years_between(self.end[:, None] + DAY, self.month.astype("datetime64[D]"))

    @cached_property
    def ahead(self) -> Ints:
        """[move, place]: the place that the month had halfway through the move."""
        middle = (self.end - (self.end - self.start) // 2).astype("datetime64[M]")
        return (self.month - middle[:, None]).astype(int) - 1


@dataclass(frozen=True, eq=False)
class Panel:
    hubs: tuple[str, ...]
    days: Dates
    logs: Floats
    """[hub, day, place]: log prices, or NaN. Place 0 is the calendar month after the day's."""

    @classmethod
    def of(cls, forwards: pd.DataFrame) -> "Panel":
        """A day is left out if a hub with earlier and later prices has none on it."""
        hub, hubs = pd.factorize(forwards["hub"])
        day, month = (_dates(forwards[name]) for name in ("day", "month"))
        place = (month.astype("datetime64[M]") - day.astype("datetime64[M]")).astype(int) - 1
        days, row = np.unique(day, return_inverse=True)
        logs = np.full((len(hubs), len(days), place.max() + 1), np.nan)
        logs[hub, row, place] = np.log(forwards["price"].to_numpy(float))
        quoted = ~np.isnan(logs).all(axis=2)
        so_far = quoted.cumsum(axis=1)
        shared = (quoted | (so_far == 0) | (so_far == so_far[:, -1:])).all(axis=0)
        return cls(tuple(hubs), days[shared], logs[:, shared])

    @property
    def blocks(self) -> Ints:
        return np.arange(len(self.days)) * BLOCKS // len(self.days)

    def moves(self, days: int, left_out: Dates) -> CurveMoves:
        """From each trade date to the first that is this many days later, or more.

        A move is dropped if it takes in one of the days `left_out`.
        """
        start, end = np.arange(len(self.days)), np.searchsorted(self.days, self.days + days * DAY)
        start, end = start[end < len(self.days)], end[end < len(self.days)]
        kept = spans_none(left_out, self.days[start], self.days[end])
        start, end = start[kept], end[kept]
        months, places = self.days.astype("datetime64[M]").astype(int), self.logs.shape[2]
        place = np.arange(places) + (months[end] - months[start])[:, None]
        before = self.logs[:, start[:, None], np.minimum(place, places - 1)]
        size = np.where(place < places, self.logs[:, end] - before, np.nan)
        return CurveMoves(self.days[start], self.days[end], size, self.blocks[end])


def spans_none(days: Dates, start: Dates, end: Dates) -> Bools:
    """Whether none of these days, which are in order, is after `start` and up to `end`."""
    return np.searchsorted(days, start, "right") == np.searchsorted(days, end, "right")


def _dates(column: pd.Series) -> Dates:
    """Each distinct date is converted once: a long history repeats them."""
    codes, distinct = pd.factorize(column)
    return pd.DatetimeIndex(distinct).to_numpy("datetime64[D]")[codes]
