"""The variance of each month's price, and of each spread between months, by season.

A storage earns in proportion to the size of a move, not to its square. So every variance here is
that of a normal law with the history's mean absolute move, and a few spikes do not sway it.
"""

from functools import cached_property

import numpy as np
from scipy.special import exprel

from xladdin.arrays import DAY, MONTH, Dates, Floats, Ints
from xladdin.calibration.cash_spread import factor_variance
from xladdin.calibration.jackknife import BLOCKS, samples, with_error
from xladdin.calibration.moves import DEVIATION_PER_SIZE, FEWEST_MOVES, years_between
from xladdin.calibration.panel import CurveMoves, Panel
from xladdin.model.market import SpotFactor

Pair = tuple[int, int, int]
"""A hub, another or the same, and the months from a delivery at one to that at the other."""

SEASONAL_YEARS = 0.95
"""With less history, a month's season cannot be told from its time to delivery."""
LONG_MOVE = 14
"""Days. Long enough for a stale or noisy quote to be put right, and short beside a month."""
_EVIDENCE = 3.0
"""Standard errors by which long and daily moves must differ, for the daily ones to be set aside."""
_FEWEST_IN_CELL = 5
_LEAST_SHARE = 0.01
"""Of a measured variance, what is left however much the noise and the spot factor explain."""


class Variances:
    """Daily moves measure a variance best, if each one lasts. If quotes are noisy or stale, or
    spreads revert, they mislead: the variance is then what a long move has beyond a daily one.
    """

    def __init__(self, panel: Panel, left_out: Dates) -> None:
        self.seasonal = bool(years_between(panel.days[0], panel.days[-1]) >= SEASONAL_YEARS)
        daily, long = panel.moves(1, left_out), panel.moves(LONG_MOVE, left_out)
        self.horizons = [daily, long] if _disagree(daily, long) else [daily]
        self._places = max(moves.ahead.max(initial=0) for moves in self.horizons) + 1

    def to_expiry(
        self, hub: int, apart: int, months: Dates, today: np.datetime64, spot: SpotFactor | None
    ) -> Floats:
        """[sample, month]: the mean variance a year, from today until the month begins.

        It is that of the month's spread against the one so many `apart`, or with 0 of its own
        price, less the share that the spot factor explains. NaN if it was never quoted.
        """
        life, season = self._life(months, today), self._season(months)
        net = []
        for moves in self.horizons:
            size = _spread(moves.size[hub], apart)
            cells = self._by_cell(moves, size)
            typical = np.sqrt(cells[:, :, : 12 if self.seasonal else 1]).mean(axis=2) ** 2
            explained = self._of_spot_factor(moves, size, apart, spot) / np.maximum(typical, 1e-300)
            cells *= np.maximum(1 - explained, _LEAST_SHARE)[..., None]
            net.append(np.einsum("sam,ma->sm", cells[:, :, season], life))
        return np.maximum(self._lasting(net), _LEAST_SHARE * net[-1])

    def correlations(self, groups: list[list[Pair]], power: int) -> tuple[Floats, Floats]:
        """[sample, group]: pooled over its pairs, from moves' sizes (power 1) or squares (2).

        With both moves in standard deviations, their difference has variance 2 (1 - correlation).
        Also returns the number of moves behind each group.
        """
        variances, count = [], np.empty(0)
        for moves, shocks in zip(self.horizons, self._shocks, strict=True):
            sums, places = np.zeros((BLOCKS, len(groups), 3)), shocks.shape[2]
            for group, pairs in enumerate(groups):
                for hub, other, apart in pairs:
                    x, y = shocks[hub, :, : max(places - apart, 0)], shocks[other, :, apart:]
                    parts = [abs(x - y) ** power, (abs(x) ** power + abs(y) ** power) / 2]
                    parts.append(~np.isnan(x - y))
                    np.add.at(sums[:, group], moves.block, np.nansum(parts, axis=2).T)
            *totals, count = np.moveaxis(samples(sums), -1, 0)
            variances.append((np.array(totals) / np.where(count > 0, count, np.nan)) ** (2 / power))
        difference, each = self._lasting(variances)
        return np.clip(1 - difference / np.where(each > 0, 2 * each, np.nan), -1, 1), count[0]

    @cached_property
    def _shocks(self) -> list[Floats]:
        """By horizon: each move, in standard deviations of its hub, place and season."""
        longest = self.horizons[-1]
        scales = np.sqrt([self._by_cell(longest, size)[0] for size in longest.size])
        scales[scales == 0] = np.nan
        return [
            moves.size
            / scales[:, moves.ahead, self._season(moves.month)]
            / np.sqrt(moves.years)[:, None]
            for moves in self.horizons
        ]

    def _lasting(self, variances: list[Floats]) -> Floats:
        """From a variance a year on each horizon. Noise adds the same to a move of any length."""
        if len(variances) == 1:
            return variances[0]
        short, long = (np.mean(moves.years) for moves in self.horizons)
        return (variances[1] * long - variances[0] * short) / (long - short)

    def _season(self, months: Dates) -> Ints:
        return months.astype(int) % 12 * self.seasonal

    def _life(self, months: Dates, today: np.datetime64) -> Floats:
        """[month, place]: the share of its days until delivery that a month spends in each."""
        shares = np.zeros((len(months), self._places))
        for own, month in zip(shares, months, strict=True):
            left = np.arange(today + DAY, month.astype("datetime64[D]")).astype("datetime64[M]")
            places = (month - MONTH - left).astype(int) if len(left) else np.zeros(1, int)
            np.add.at(own, np.minimum(places, self._places - 1), 1 / len(places))
        return shares

    def _by_cell(self, moves: CurveMoves, size: Floats) -> Floats:
        """[sample, place, calendar month]: a year's variance, as a term structure times a season.

        Each is scaled in turn until it explains the sum of its moves' sizes. A place with too few
        moves is filled in from its neighbours.
        """
        row, place = np.nonzero(~np.isnan(size))
        shape = (BLOCKS, self._places, 12)
        season = self._season(moves.month[row, place])
        cell = np.ravel_multi_index((moves.block[row], moves.ahead[row, place], season), shape)
        sizes, times, counts = (
            samples(np.bincount(cell, weights, np.prod(shape)).reshape(shape))
            for weights in (np.abs(size[row, place]), np.sqrt(moves.years)[row], None)
        )
        if not len(row):
            return np.full(sizes.shape, np.nan)
        by_place = counts[0].sum(axis=1)
        seen = np.flatnonzero(by_place >= min(_FEWEST_IN_CELL, by_place.max()))
        sizes, times, seasons = sizes[:, seen], times[:, seen], np.ones((len(sizes), 12))
        for _ in range(30):
            terms = sizes.sum(axis=2) / np.maximum(np.matvec(times, seasons), 1e-300)
            expected = np.vecmat(terms, times)
            seasons = np.divide(sizes.sum(axis=1), expected, out=seasons, where=expected > 0)
        filled = np.array([np.interp(np.arange(self._places), seen, term) for term in terms])
        return (DEVIATION_PER_SIZE * filled[:, :, None] * seasons[:, None]) ** 2

    def _of_spot_factor(
        self, moves: CurveMoves, size: Floats, apart: int, spot: SpotFactor | None
    ) -> Floats:
        """[place]: the variance a year that the spot factor gave these moves, near delivery."""
        if spot is None:
            return np.zeros(self._places)
        row, place = np.nonzero(~np.isnan(size))
        at_end = factor_variance(spot, moves.years_left[row, place], apart)
        variance = at_end * exprel(-2 * spot.mean_reversion * moves.years[row])
        ahead = moves.ahead[row, place]
        counts = np.bincount(ahead, minlength=self._places)
        return np.bincount(ahead, variance, self._places) / np.maximum(counts, 1)


def _spread(size: Floats, apart: int) -> Floats:
    """Of the month at each place against the one so many later. With 0, the month alone."""
    return size[..., :-apart] - size[..., apart:] if apart else size


def _disagree(daily: CurveMoves, long: CurveMoves) -> bool:
    """Whether the spreads of neighbours, where noise shows most, differ in volatility.

    A long curve's first place is left aside, as long moves see less of a month's last days.
    """
    if len(long.end) < FEWEST_MOVES or np.mean(long.years) < 2 * np.mean(daily.years):
        return False
    volatilities = []
    for moves in (daily, long):
        places = moves.size.shape[2]
        sizes = np.abs(_spread(moves.size, min(places - 1, 1)))[..., min(places // 4, 1) :]
        times = (~np.isnan(sizes)).sum(axis=(0, 2)) * np.sqrt(moves.years)
        size, time = (
            samples(np.bincount(moves.block, each, BLOCKS).astype(float))
            for each in (np.nansum(sizes, axis=(0, 2)), times)
        )
        if not size.all():
            return False
        volatilities.append(size / time)
    gap, error = with_error(np.log(volatilities[1] / volatilities[0]))
    return bool(abs(gap) > _EVIDENCE * error)
