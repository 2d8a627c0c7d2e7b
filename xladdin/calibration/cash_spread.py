"""The spot terms, from the spread of the spot price over the front month.

A hedged storage is paid for what the spot price does and the curve does not. In the price model

    log(spot / front month) = (1 - loading) X + W + noise + a constant for each month

X is the spot factor, and `loading` is its share in the front month's price. W is the random walk of
the month in delivery against the next, which the correlations already pay for. The noise comes of
prices taken at different hours, and nobody can deal on it. Over h days X and W give a change that
grows with h, each in its own way, and the noise gives one that does not.

A slow X also moves the front month against the next, and it may not do so by more than was seen.
The model has no jumps, and a bad tick looks like one: so the largest changes are `capped`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import exprel

from xladdin.arrays import DAY, MONTH, Dates, Floats
from xladdin.calibration.jackknife import BLOCKS, samples
from xladdin.calibration.moves import DEVIATION_PER_SIZE, FEWEST_MOVES, capped
from xladdin.calibration.panel import CurveMoves, Panel, spans_none
from xladdin.model.market import DAYS_PER_YEAR, SpotFactor

REVERSIONS = (12.0, 365.0)
"""A shock that outlasts a month is a move of the curve, and one gone within a day is noise."""
_LONGEST = 21
"""Days between the two prices compared. Both are in one month, so few are further apart."""
_PLACES = 3
"""If the front month is not quoted, one of the next stands in."""
_MONTH_END = 3 * DAY
"""A spot price as late as this in a month may be for gas days of the next."""


@dataclass(frozen=True, eq=False)
class FrontSpread:
    """How much the nearest two months have moved against each other, and how much later pairs."""

    variance: float
    later: float
    """Both are variances a year."""
    left: Floats
    """For each move, the years from its gas day to the nearer month."""

    @classmethod
    def by_sample(cls, daily: CurveMoves) -> "list[FrontSpread | None]":
        sizes = np.abs(np.diff(daily.size)) / np.sqrt(daily.years)[:, None]
        places = np.flatnonzero((sizes > 0).sum(axis=(0, 1)) >= FEWEST_MOVES)
        if not len(places):
            return [None] * (BLOCKS + 1)
        sizes, sums = sizes[..., places], np.zeros((BLOCKS, len(places), 2))
        np.add.at(sums, daily.block, np.dstack([np.nansum(sizes, 0), (sizes >= 0).sum(0)]))
        total, count = np.moveaxis(samples(sums), -1, 0)
        variances = np.maximum(DEVIATION_PER_SIZE * total / np.maximum(count, 1), 1e-9) ** 2
        left = daily.years_left[(sizes[..., 0] >= 0).any(axis=0), places[0]]
        return [cls(front, float(np.median(later or [0])), left) for front, *later in variances]

    def excess(self, spot: SpotFactor) -> float:
        """How far this factor would overstate the spread's volatility, weighted as a miss."""
        model = min(self.later, self.variance) + factor_variance(spot, self.left, 1).mean()
        return float(np.sqrt(len(self.left)) * np.log(max(model / self.variance, 1)) / 2)


class CashSpread:
    """The sizes of its changes, by the days that they took and the days then left to the month."""

    def __init__(self, panel: Panel, spot: dict[str, pd.Series], left_out: Dates) -> None:
        self._sums = np.zeros((BLOCKS, _LONGEST + 1, 31 * _PLACES + 1, 2))
        for hub, prices in spot.items():
            logs = np.log(prices.reindex(pd.DatetimeIndex(panel.days)).to_numpy(float))
            front = panel.logs[panel.hubs.index(hub), :, :_PLACES]
            self._add(panel, logs[:, None] - front, left_out)

    @property
    def can_be_fitted(self) -> bool:
        """Three terms need three lengths of time, and only a day's changes show the noise."""
        sizes, counts = self._sums.sum(axis=(0, 2)).T
        seen = (counts >= FEWEST_MOVES) & (sizes > 0)
        return bool(seen[1] and seen.sum() >= 3)

    def fit(self, walk: float, daily: CurveMoves, errors: bool) -> Floats:
        """[sample, (volatility, reversion, noise)], given the volatility of W."""
        whole, *others = zip(samples(self._sums), FrontSpread.by_sample(daily), strict=True)
        starts = [np.array([0.5, np.log(reversion), 1e-4]) for reversion in (25, 150)]
        best = min((_fit(*whole, walk, start) for start in starts), key=lambda fit: fit[1])[0]
        points = np.array([best, *(_fit(*sample, walk, best)[0] for sample in others if errors)])
        return np.c_[np.sqrt(points[:, 0]), np.exp(points[:, 1]), np.sqrt(points[:, 2])]

    def sizes(self, terms: Floats, walk: float) -> pd.DataFrame:
        """Columns history and fit: the mean absolute change, by the days that it took."""
        days, seen, fitted, _ = _mean_sizes(self._sums.sum(axis=0), *terms, walk)
        return pd.DataFrame({"history": seen, "fit": fitted}, days)

    def _add(self, panel: Panel, spread: Floats, left_out: Dates) -> None:
        days, months = panel.days, panel.days.astype("datetime64[M]")
        for lag in range(1, _LONGEST + 1):
            change, start, end = spread[lag:] - spread[:-lag], days[:-lag], days[lag:]
            place = np.isnan(change).argmin(axis=1)
            size = np.abs(change[np.arange(len(change)), place])
            took = (end - start) // DAY
            left = ((months[lag:] + (place + 1) * MONTH).astype("datetime64[D]") - end) // DAY
            kept = (end + _MONTH_END).astype("datetime64[M]") == months[:-lag]
            kept &= ~np.isnan(size) & (took <= _LONGEST) & spans_none(left_out, start, end)
            cells = (panel.blocks[lag:][kept], took[kept], left[kept])
            np.add.at(self._sums, cells, np.c_[capped(size[kept]), np.ones(kept.sum())])


def factor_variance(spot: SpotFactor, left: Floats, apart: int) -> Floats:
    """The variance a year that the spot factor gives a month which starts in `left` years.

    With `apart` above 0, it is that of its spread against the month so many later.
    """
    unshared = -np.expm1(-spot.mean_reversion * apart / 12) if apart else 1.0
    return (spot.volatility * _loading(spot.mean_reversion, left) * unshared) ** 2


def _loading(reversion: float, years: Floats) -> Floats:
    """The spot factor's share in the price of a month that starts this long after its gas day."""
    return np.exp(-reversion * years) * exprel(-reversion / 12)


def _fit(
    sums: Floats, front: FrontSpread | None, walk: float, start: Floats
) -> tuple[Floats, float]:
    """Searches volatility^2, log reversion and noise^2, for the least relative misses.

    Changes over h days overlap, so h of them count as one.
    """

    def misses(point: Floats) -> Floats:
        terms = np.sqrt(point[0]), np.exp(point[1]), np.sqrt(point[2])
        days, seen, fitted, counts = _mean_sizes(sums, *terms, walk)
        excess = front.excess(SpotFactor(*terms[:2])) if front else 0.0
        return np.append(np.log(fitted / seen) * np.sqrt(counts / days), excess)

    bounds = [0, np.log(REVERSIONS[0]), 0], [np.inf, np.log(REVERSIONS[1]), np.inf]
    found = least_squares(misses, start, bounds=bounds, x_scale=[1, 1, 1e-3])
    return found.x, found.cost


def _mean_sizes(
    sums: Floats, volatility: float, reversion: float, noise: float, walk: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The days taken; and for each the history's mean size, the model's, and the count."""
    days = np.flatnonzero(sums[..., 0].sum(axis=1))
    sizes, counts = np.moveaxis(sums[days], -1, 0)
    years, left = days[:, None] / DAYS_PER_YEAR, (np.arange(sums.shape[1]) - 1) / DAYS_PER_YEAR
    before, after = 1 - _loading(reversion, left + years), 1 - _loading(reversion, left)
    factor = before**2 + after**2 - 2 * before * after * np.exp(-reversion * years)
    variance = volatility**2 / (2 * reversion) * factor + walk**2 * years + 2 * noise**2
    fitted = (counts * np.sqrt(variance)).sum(axis=1) / DEVIATION_PER_SIZE
    count = counts.sum(axis=1)
    return days.astype(float), sizes.sum(axis=1) / count, fitted / count, count
