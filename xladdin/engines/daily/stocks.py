"""Exact sets of stocks, one day forward or back. Under ratchets they may have gaps.

No set is ever widened. Where a ratchet tapers to zero, a widening by rounding would grow by a
factor each day, until it let through a contract that cannot be honoured. Rounding is allowed for
only where a set just misses a limit, and then the set becomes that one point.
"""

from xladdin.engines.daily.window import Window

Stocks = tuple[tuple[float, float], ...]
"""Closed intervals, disjoint and in order."""


def closing_stocks(window: Window, opening: Stocks, rounding: float) -> Stocks:
    """Where the day can end from these opening stocks, before its inventory limits."""
    found = []
    near = 0.0 if window.allowed.all() else rounding
    for start, end, low_start, low_end, high_start, high_end in window.pieces:
        for low, high in opening:
            if low <= end + near and high >= start - near:
                first, last = _share(low, start, end), _share(high, start, end)
                lowest = _between(first if low_start < low_end else last, low_start, low_end)
                highest = _between(last if high_start < high_end else first, high_start, high_end)
                found.append((lowest, highest))
    return _union(found, rounding)


def opening_stocks(window: Window, closing: Stocks, rounding: float) -> Stocks:
    """The stocks from which the day can end in this set."""
    found = []
    for start, end, low_start, low_end, high_start, high_end in window.pieces:
        for low, high in closing:
            if max(high_start, high_end) < low - rounding or (
                min(low_start, low_end) > high + rounding
            ):
                continue
            reaches = _not_below(low, high_start, high_end)
            stays = _not_below(-high, -low_start, -low_end)
            first = _between(max(reaches[0], stays[0]), start, end)
            last = _between(min(reaches[1], stays[1]), start, end)
            if first <= last + rounding:
                found.append((min(first, last), last))
    return _union(found, rounding)


def within(stocks: Stocks, least: float, most: float, rounding: float) -> Stocks:
    """The part of a set that is between two limits."""
    if least > most or not stocks:
        return ()
    if stocks[0][0] >= least and stocks[-1][1] <= most:
        return stocks
    clipped = [
        (min(max(low, least), most), max(min(high, most), least))
        for low, high in stocks
        if low <= most + rounding and high >= least - rounding
    ]
    return _union(clipped, rounding)


def nearest(stocks: Stocks, stock: float) -> float:
    """The point of a set that is closest to this stock."""
    if len(stocks) == 1:
        return min(max(stock, stocks[0][0]), stocks[0][1])
    points = (min(max(stock, low), high) for low, high in stocks)
    return min(points, key=lambda point: abs(point - stock))


def _not_below(level: float, first: float, last: float) -> tuple[float, float]:
    """The shares of the way along a line at which it is at least `level`, or else highest."""
    if first == last or min(first, last) >= level:
        return 0.0, 1.0
    share = _share(level, first, last)
    return (share, 1.0) if first < last else (0.0, share)


def _share(figure: float, first: float, last: float) -> float:
    return min(max((figure - first) / (last - first), 0.0), 1.0) if first != last else 0.0


def _between(share: float, first: float, last: float) -> float:
    """Exact at both ends."""
    return first + share * (last - first) if share < 0.5 else last - (1 - share) * (last - first)


def _union(intervals: list[tuple[float, float]], rounding: float) -> Stocks:
    merged: list[tuple[float, float]] = []
    for low, high in sorted(intervals):
        if merged and low <= merged[-1][1] + rounding:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return tuple(merged)
