"""A day's cash curve at every opening stock: its corners, as far as the ratchets let them go."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.daily.cash_curve import CashCurve, DailyCash
from xladdin.engines.daily.window import Window

_DAYS_AT_ONCE = 128
_ROUNDS = 6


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
        stocks = with_crossings(window.stocks, (window.least, window.most), np.array(corners))
        least, most = window.read(stocks, window.least, window.most)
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
        for day, exact in _curve_by_stock(cash, days, unit).items():
            moves[day] = exact
    return moves


def _curve_by_stock(cash: DailyCash, days: Ints, unit: Floats) -> dict[int, Moves]:
    """For days on which gas that passes through the store burns stock, under a ratchet.

    The ratchet caps the net nomination, which the change in stock no longer fixes. So the curve is
    found afresh at each stock where that cap passes a corner. Corners are added for as long as the
    curves halfway between those stocks show that one is missing.
    """
    windows, moves = cash.flows.windows, {}
    stocks = {day: windows[day].stocks for day in days.tolist()}
    rounding = np.abs(unit).max() * cash.flows.rounding
    for _ in range(_ROUNDS):
        doubts = []
        for day, (joined, slopes) in _joined_curves(cash, stocks, unit, rounding):
            moves[day] = joined
            doubts += [(day, slope) for slope in slopes]
        if not doubts:
            break
        days, slope = map(np.array, zip(*doubts, strict=True))
        nets = cash.net_corners(days, unit[days] - slope[:, None] * cash.routes.stock[days])
        stocks = {}
        for day in np.unique(days).tolist():
            window, known = windows[day], moves[day].stocks
            lines = window.least_net, window.most_net
            new = with_crossings(window.stocks, lines, np.unique(nets[days == day]))
            stocks[day] = np.union1d(known, new[window.settled(new) == new])
    return moves


def _joined_curves(
    cash: DailyCash, stocks: dict[int, Floats], unit: Floats, rounding: float
) -> Iterator[tuple[int, tuple[Moves, Floats]]]:
    """Solves all days in one batch, at their stocks and halfway between."""
    samples, limits = {}, []
    for day, known in stocks.items():
        window = cash.flows.windows[day]
        samples[day] = np.interp(np.arange(len(known) * 2 - 1) / 2, range(len(known)), known)
        limits.append(window.read(samples[day], window.least_net, window.most_net))
    counts = list(map(len, samples.values()))
    days, (least, most) = np.repeat(list(samples), counts), np.hstack(limits)
    curves = cash.curve(days, unit[days], (least, most))
    for (day, sample), end in zip(samples.items(), np.cumsum(counts), strict=True):
        rows = slice(end - len(sample), end)
        yield day, _join(cash.flows.windows[day], sample, curves, rows, rounding)


def _join(
    window: Window, stocks: Floats, curves: CashCurve, rows: slice, rounding: float
) -> tuple[Moves, Floats]:
    """Joins the curves at every other stock, and gives the slopes at which that misses cash.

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
    halfway = stocks[1::2]
    real = (window.settled(halfway) == halfway) & (
        np.interp(halfway, window.stocks, window.allowed) == 1
    )
    missed = (2 * tilted[1::2] - tilted[:-1:2] - tilted[2::2])[real].max(axis=0, initial=0)
    closing = change + np.interp(stocks, window.stocks, window.idle)
    joined = Moves(stocks[::2], closing[:, ::2], earned[:, ::2], slopes, missed.max(initial=0))
    return joined, slopes[missed > rounding]


def with_crossings(stocks: Floats, lines: tuple[Floats, Floats], levels: Floats) -> Floats:
    """These stocks, and those between them at which either line passes a level."""
    found = [stocks]
    for line in lines:
        excess = line - levels[:, None]
        level, piece = np.nonzero(excess[:, :-1] * excess[:, 1:] < 0)
        share = excess[level, piece] / (line[piece] - line[piece + 1])
        found.append(stocks[piece] + share * (stocks[piece + 1] - stocks[piece]))
    return np.unique(np.concatenate(found))
