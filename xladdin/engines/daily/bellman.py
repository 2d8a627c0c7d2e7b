"""One day of dynamic programming over the stock, with no grid.

    before(s) = max over the closing stocks y that s allows of  cash(s, y) + after(y)

The best y is a corner of the day's cash curve, or a peak of after(y) + slope x y between two
corners. Cut the opening stocks wherever a corner's y meets a point of `after`: on each cell every
such candidate is a straight line in s, and `before` is the highest of them.
"""

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.engines.daily.moves import Moves
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.stocks import Stocks, nearest

_NONE = -1e200
"""The value of a candidate that is not allowed. It is finite, so that lines can be mixed."""


def step_back(
    moves: Moves, after: Piecewise, domain: Stocks, rounding: float, noise: float
) -> Piecewise:
    """The value of each opening stock in `domain`: never too low, and at most `noise` too high."""
    edges = np.ravel(domain)
    stocks = np.unique(np.concatenate([edges, moves.stocks, _preimages(moves, after.stocks)]))
    stocks = stocks[stocks.searchsorted(edges[0]) : stocks.searchsorted(edges[-1], "right")]
    closing, cash = moves.at(stocks)
    candidates = _Candidates(moves.slope, after, closing, cash, rounding)
    start, end = candidates.lines(slice(None, -1), slice(1, None))
    if len(domain) > 1:
        start[:, ~_inside((stocks[:-1] + stocks[1:]) / 2, domain, 0.0)] = _NONE
        end[start == _NONE] = _NONE
    first, last = start.max(axis=0), end.max(axis=0)
    values = np.maximum(np.append(first, _NONE), np.append(_NONE, last))
    points = _crossings(stocks[:-1], stocks[1:], start, end, noise)
    if len(after.domain) > 1 or any(low == high for low, high in domain):
        # A stock may have a way on that its neighbours lack.
        alone = candidates.lines(slice(None), slice(None))[0].max(axis=0)
        values = np.where(_inside(stocks, domain, 0.0), np.maximum(values, alone), _NONE)
    points += _feet(stocks, values, first, last, rounding, 1e3 * noise)
    known = values > _NONE
    if not known.all():
        # An end of the domain can miss every candidate by rounding. Its neighbour stands in.
        ends = stocks.searchsorted(edges)
        values[ends] = np.interp(edges, stocks[known], values[known])
        known[ends] = True
        stocks, values = stocks[known], values[known]
    if points:
        more_stocks, more_values = zip(*points, strict=True)
        stocks, order = np.unique(np.concatenate([stocks, *more_stocks]), return_index=True)
        values = np.concatenate([values, *more_values])[order]
    return Piecewise(domain, stocks, values)


def best_closing(
    closing: Floats,
    cash: Floats,
    after: Piecewise,
    stock: float,
    idle: float,
    rounding: float,
    noise: float,
) -> float:
    """The best closing stock on a cash curve with these corners, from the opening `stock`.

    Of equals it is the nearest to `idle`, the closing stock with no nomination.
    """
    low, high = closing[0], closing[-1]
    corners = [nearest(after.domain, y) for y in (*closing.tolist(), min(max(idle, low), high))]
    corners = [y for y in corners if low - rounding <= y <= high + rounding] or [
        min(corners, key=lambda y: max(low - y, y - high))
    ]
    # The best stock is often on the brink of a jump, which a move must not miss by its last digit.
    # A stock that cannot move gets no such help, or it could escape from a rate of zero.
    low -= min(rounding / 100, 1e-6 * abs(low - stock))
    high += min(rounding / 100, 1e-6 * abs(high - stock))
    between = after.stocks[
        after.stocks.searchsorted(low) : after.stocks.searchsorted(high, "right")
    ]
    choices = np.concatenate([corners, between])
    value = np.interp(choices, closing, cash) + after.at(choices)
    # No nomination is made just to move the stock by rounding, as to the edge of a ramp.
    good = value >= value.max() - np.where(choices == idle, 1e3 * noise, noise)
    choices = choices[good]
    return float(choices[np.abs(choices - idle).argmin()])


class _Candidates:
    """The corners' closing stocks and cash [corner, opening stock], and what they lead to."""

    def __init__(
        self, slope: Floats, after: Piecewise, closing: Floats, cash: Floats, rounding: float
    ) -> None:
        self.slope, self.after, self.closing, self.rounding = slope, after, closing, rounding
        self.at_corner = cash + after.at(closing)
        self.intercept = cash[:-1] - slope[:, None] * closing[:-1]
        self.tilted = after.values + slope[:, None] * after.stocks
        rise = self.tilted[:, 1:] - self.tilted[:, :-1]
        self.peak = np.empty(self.tilted.shape, dtype=bool)
        self.peak[:, 1:-1] = (rise[:, :-1] >= 0) & (rise[:, 1:] <= 0)
        self.peak[:, after.ends] = True

    def lines(self, left: slice, right: slice) -> tuple[Floats, Floats]:
        """[candidate, cell]: the values at the two ends of each cell of opening stocks."""
        middle = (self.closing[:, left] + self.closing[:, right]) / 2
        allowed = _inside(middle, self.after.domain, 2 * self.rounding)
        corners = len(middle)
        start, end = np.full((2, 2 * corners - 1, middle.shape[1]), _NONE)
        np.copyto(start[:corners], self.at_corner[:, left], where=allowed)
        np.copyto(end[:corners], self.at_corner[:, right], where=allowed)
        for piece, peak in enumerate(self.peak):
            places = self.after.stocks[peak]
            first, last = places.searchsorted(middle[piece : piece + 2])
            cells = (last > first).nonzero()[0]
            ranges = np.array([first[cells], last[cells]]).T.ravel()
            best = np.maximum.reduceat(np.append(self.tilted[piece, peak], _NONE), ranges)[::2]
            start[corners + piece, cells] = self.intercept[piece, left][cells] + best
            end[corners + piece, cells] = self.intercept[piece, right][cells] + best
        return start, end


def _preimages(moves: Moves, targets: Floats) -> Floats:
    """The opening stocks from which some corner closes at one of the targets."""
    start, end = moves.closing[:, :-1].ravel(), moves.closing[:, 1:].ravel()
    first = targets.searchsorted(np.minimum(start, end), "right")
    count = np.maximum(targets.searchsorted(np.maximum(start, end)) - first, 0)
    target = np.arange(count.sum()) + (first + count - count.cumsum()).repeat(count)
    piece = np.arange(len(start)) % (len(moves.stocks) - 1)
    low, high = moves.stocks[piece], moves.stocks[piece + 1]
    stretch = (high - low) / np.where(count, end - start, 1)
    return low.repeat(count) + (targets[target] - start.repeat(count)) * stretch.repeat(count)


def _crossings(
    left: Floats, right: Floats, start: Floats, end: Floats, noise: float
) -> list[tuple[Floats, Floats]]:
    """The stocks inside cells at which the highest line changes, and the values there."""
    points: list[tuple[Floats, Floats]] = []
    while True:
        sag = start.max(axis=0) + end.max(axis=0) - (start + end).max(axis=0)
        bent = (sag > noise).nonzero()[0]
        if not bent.size:
            return points
        left, right, start, end = left[bent], right[bent], start[:, bent], end[:, bent]
        early, late, cell = start.argmax(axis=0), end.argmax(axis=0), np.arange(bent.size)
        lead, lag = start[early, cell] - start[late, cell], end[late, cell] - end[early, cell]
        share = lead / (lead + lag)
        stock, values = left + share * (right - left), start + share * (end - start)
        points.append((stock, values.max(axis=0)))
        left, right = np.concatenate([left, stock]), np.concatenate([stock, right])
        start, end = np.concatenate([start, values], axis=1), np.concatenate([values, end], axis=1)


def _feet(
    stocks: Floats, values: Floats, first: Floats, last: Floats, rounding: float, least: float
) -> list[tuple[Floats, Floats]]:
    """A point just inside each cell whose end is below that stock's value, to confine the jump."""
    points = []
    for at_start, jump in ((True, values[:-1] - first), (False, values[1:] - last)):
        cell = ((jump > least) & (first > _NONE)).nonzero()[0]
        if cell.size:
            width = stocks[cell + 1] - stocks[cell]
            share = np.minimum(rounding / width, 0.25)
            share = share if at_start else 1 - share
            points.append(
                (stocks[cell] + share * width, first[cell] + share * (last - first)[cell])
            )
    return points


def _inside(stocks: Floats, domain: Stocks, rounding: float) -> Bools:
    if len(domain) == 1:
        return (stocks >= domain[0][0] - rounding) & (stocks <= domain[0][1] + rounding)
    low, high = np.array(domain).T
    interval = (low - rounding).searchsorted(stocks, "right") - 1
    return (interval >= 0) & (stocks <= high[interval] + rounding)
