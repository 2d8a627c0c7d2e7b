"""A day's cash curve at every opening stock: its corners, as far as the ratchets let them go."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.cash_curve import CashCurve, DailyCash
from xladdin.model.window import Window

_DAYS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Moves:
    """Between `stocks` every figure is linear, and between corners so is the cash."""

    stocks: Floats
    closing: Floats
    """[corner, stock]: the closing stock, from the lowest up."""
    cash: Floats
    """[corner, stock]."""
    slope: Floats
    """The cash from one more unit of closing stock, between each corner and the next."""
    missed: float = 0.0
    """The most by which the day's true cash can exceed this."""

    def at(self, stock: Floats | float) -> tuple[Floats, Floats]:
        """[corner, ...]: the closing stocks and the cash, from these opening stocks."""
        return (
            np.array([np.interp(stock, self.stocks, row) for row in self.closing]),
            np.array([np.interp(stock, self.stocks, row) for row in self.cash]),
        )


def daily_moves(cash: DailyCash, unit: Floats) -> list[Moves]:
    """One per gas day, for the cash [day, route] of a unit on each route."""
    windows = cash.flows.windows
    curve = cash.curve(np.arange(len(unit)), unit)

    @cache
    def clipped(window: Window, corners: tuple[float, ...]) -> tuple[Floats, Floats, Floats]:
        stocks = _with_crossings(window.stocks, (window.least, window.most), np.array(corners))
        least, most = (np.interp(stocks, window.stocks, y) for y in (window.least, window.most))
        change = np.clip(np.array(corners)[:, None], least, most)
        return stocks, change, change + np.interp(stocks, window.stocks, window.idle)

    moves = []
    for day, piece in enumerate(np.diff(curve.change) > 0):
        corner = np.append(True, piece)
        corners = curve.change[day, corner]
        stocks, change, closing = clipped(windows[day], tuple(corners.tolist()))
        earned = np.interp(change, corners, curve.cash[day, corner])
        moves.append(Moves(stocks, closing, earned, curve.slope[day, piece]))
    burning = np.flatnonzero(cash.burns & np.array([window.ratcheted for window in windows]))
    for first in range(0, len(burning), _DAYS_AT_ONCE):
        days = burning[first : first + _DAYS_AT_ONCE]
        for day, exact in zip(days, _curve_by_stock(cash, days, unit[days]), strict=True):
            moves[day] = exact
    return moves


def _curve_by_stock(cash: DailyCash, days: Ints, unit: Floats) -> Iterator[Moves]:
    """For days on which gas that passes through the store burns stock, under a ratchet.

    The ratchet caps the net nomination, which the change in stock no longer fixes. So the curve is
    found afresh at each stock where that cap passes a corner, and halfway between as a check.
    """
    windows = [cash.flows.windows[day] for day in days]
    samples = []
    for window, nets in zip(windows, cash.net_corners(days, unit), strict=True):
        stocks = _with_crossings(window.stocks, (window.least_net, window.most_net), nets)
        stocks = stocks[(window.settled(stocks) == stocks) | np.isin(stocks, window.stocks)]
        samples.append(np.interp(np.arange(len(stocks) * 2 - 1) / 2, range(len(stocks)), stocks))
    counts = [len(stocks) for stocks in samples]
    least, most = np.hstack(
        [
            [np.interp(stocks, window.stocks, net) for net in (window.least_net, window.most_net)]
            for window, stocks in zip(windows, samples, strict=True)
        ]
    )
    curves = cash.curve(days.repeat(counts), unit.repeat(counts, axis=0), (least, most))
    for window, stocks, end in zip(windows, samples, np.cumsum(counts), strict=True):
        yield _with_common_slopes(window, stocks, curves, slice(end - len(stocks), end))


def _with_common_slopes(window: Window, stocks: Floats, curves: CashCurve, rows: slice) -> Moves:
    """Joins the curves at every other stock. Those between show what that misses.

    The best cash is concave in the limits, so no stock misses more than twice what halfway does.
    """
    change, cash, slope = curves.change[rows], curves.cash[rows], curves.slope[rows]
    length = np.diff(change)
    slopes = np.unique(slope[length > 1e-9 * length.max(initial=0)])[::-1]
    slopes = slopes[-np.diff(slopes, prepend=np.inf) > 1e-9 * (1 + np.abs(slopes))]
    between = np.r_[np.inf, (slopes[1:] + slopes[:-1]) / 2, -np.inf][: len(slopes) + 1]
    taken = slope > between[:, None, None]
    change = change[:, 0] + (taken * length).sum(axis=2)
    earned = cash[:, 0] + (taken * np.diff(cash)).sum(axis=2)
    tilted = (earned[:-1] - slopes[:, None] * change[:-1]).T
    off_ramps = window.settled(stocks[1::2]) == stocks[1::2]
    missed = (2 * tilted[1::2] - tilted[:-1:2] - tilted[2::2])[off_ramps].max(initial=0)
    closing = change + np.interp(stocks, window.stocks, window.idle)
    apart = 2 * np.flatnonzero(np.diff(stocks[::2], prepend=-np.inf) > 0)
    return Moves(stocks[apart], closing[:, apart], earned[:, apart], slopes, float(missed))


def _with_crossings(stocks: Floats, lines: tuple[Floats, Floats], levels: Floats) -> Floats:
    """These stocks, and those between them at which either line passes a level."""
    found = [stocks]
    for line in lines:
        excess = line - levels[:, None]
        level, piece = np.nonzero(excess[:, :-1] * excess[:, 1:] < 0)
        share = excess[level, piece] / (line[piece] - line[piece + 1])
        found.append(stocks[piece] + share * (stocks[piece + 1] - stocks[piece]))
    return np.unique(np.concatenate(found))
