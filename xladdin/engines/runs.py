"""Runs of gas days that are alike, so that one NumPy call can serve them all."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise


def split_days(kinds: Iterable[object], longest: float, first: int = 0) -> Iterator[range]:
    """The days from the `first` on, in runs of one kind and of about equal length."""
    for _, alike in groupby(kinds):
        days = len(list(alike))
        count = math.ceil(days / max(longest // 1, 1))
        ends = (first + math.ceil(days * run / count) for run in range(count + 1))
        yield from (range(start, stop) for start, stop in pairwise(ends))
        first += days


def as_slice(days: range) -> slice:
    return slice(days.start, days.stop)
