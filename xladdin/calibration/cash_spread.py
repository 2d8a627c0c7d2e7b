"""The spot terms, from the spread of the spot price over the front month.

A hedged storage is paid for what the spot price does and the curve does not. In the price model

    log(spot / front month) = (1 - loading) X + W + noise + a constant for each month

X is the spot factor, and `loading` is its share in the front month's price. W is the random walk of
the month in delivery against the next, which the correlations already pay for. The noise comes of
prices taken at different hours, and nobody can deal on it. Over h days X and W give a change that
grows with h, each in its own way, and the noise gives one that does not.

A slow X takes the front month with it, against the month after. So the covariance of the two
spreads tells the reversion too: what X leaves of it is W's, and lies between 0 and W's variance.

The model has no jumps, and a bad tick looks like one: so the largest changes are `capped`.
"""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import exprel

from xladdin.arrays import DAY, MONTH, Dates, Floats
from xladdin.calibration.jackknife import BLOCKS, samples
from xladdin.calibration.moves import DEVIATION_PER_SIZE, FEWEST_MOVES, capped
from xladdin.calibration.panel import Panel, spans_none
from xladdin.model.market import DAYS_PER_YEAR, SpotFactor

REVERSIONS = (12.0, 365.0)
"""A shock that outlasts a month is a move of the curve, and one gone within a day is noise."""
_LONGEST = 21
"""Days between the two prices compared. Both are in one month, so few are further apart."""
_PLACES = 3
"""If the front month is not quoted, one of the next stands in."""
_MONTH_END = 3 * DAY
"""A spot price as late as this in a month may be for gas days of the next."""


class CashSpread:
    """Its changes y, and the changes f of the front month against the next on the same days."""

    def __init__(self, panel: Panel, spot: dict[str, pd.Series], left_out: Dates) -> None:
        self._sums = np.zeros((BLOCKS, _LONGEST + 1, 31 * _PLACES + 1, 5))
        """[block, days taken, days then left to the month]: of 1, |y|, and where f is known, of
        1, |f| and f sign(y)."""
        for hub, prices in spot.items():
            logs = np.log(prices.reindex(pd.DatetimeIndex(panel.days)).to_numpy(float))
            curve = panel.logs[panel.hubs.index(hub), :, : _PLACES + 1]
            curve = np.pad(curve, ((0, 0), (0, 1)), constant_values=np.nan)
            self._add(panel, (logs[:, None] - curve)[:, :_PLACES], -np.diff(curve), left_out)

    @property
    def can_be_fitted(self) -> bool:
        """Three terms need three lengths of time, and only a day's changes show the noise."""
        counts, sizes, *_ = self._sums.sum(axis=(0, 2)).T
        seen = (counts >= FEWEST_MOVES) & (sizes > 0)
        return bool(seen[1] and seen.sum() >= 3)

    def fit(self, walk: float, errors: bool) -> Floats:
        """[sample, (volatility, reversion, noise)], given the volatility of W."""
        whole, *others = (_Changes(sums, walk) for sums in samples(self._sums))
        starts = [np.array([0.5, np.log(reversion), 1e-4]) for reversion in (25, 150)]
        best = min(map(whole.fit, starts), key=lambda fit: fit[1])[0]
        points = np.array([best, *(sample.fit(best)[0] for sample in others if errors)])
        return np.c_[np.sqrt(points[:, 0]), np.exp(points[:, 1]), np.sqrt(points[:, 2])]

    def sizes(self, terms: Floats, walk: float) -> pd.DataFrame:
        """Columns history and fit: the mean of |y|, by the days that it took."""
        changes = _Changes(self._sums.sum(axis=0), walk)
        return pd.DataFrame(
            {"history": changes.size, "fit": changes.model(*terms)[0]}, changes.days
        )

    def _add(self, panel: Panel, cash: Floats, front: Floats, left_out: Dates) -> None:
        """Both spreads are [day, place]."""
        days, months = panel.days, panel.days.astype("datetime64[M]")
        for lag in range(1, _LONGEST + 1):
            start, end = days[:-lag], days[lag:]
            place = np.isnan(cash[lag:] - cash[:-lag]).argmin(axis=1)
            y, f = (
                (each[lag:] - each[:-lag])[np.arange(len(end)), place] for each in (cash, front)
            )
            took = (end - start) // DAY
            left = ((months[lag:] + (place + 1) * MONTH).astype("datetime64[D]") - end) // DAY
            kept = (end + _MONTH_END).astype("datetime64[M]") == months[:-lag]
            kept &= ~np.isnan(y) & (took <= _LONGEST) & spans_none(left_out, start, end)
            known = ~np.isnan(f[kept])
            y, f = capped(y[kept]), capped(np.nan_to_num(f[kept]))
            cells = (panel.blocks[lag:][kept], took[kept], left[kept])
            np.add.at(
                self._sums, cells, np.c_[np.ones(len(y)), abs(y), known, abs(f), f * np.sign(y)]
            )


class _Changes:
    """One sample's means, by the days taken. Changes over h days overlap, so h count as one."""

    def __init__(self, sums: Floats, walk: float) -> None:
        self.walk, self.days = walk, np.flatnonzero(sums[..., 1].sum(axis=1))
        count, size, paired, front, along = sums[self.days].sum(axis=1).T
        self.size, self.weight = size / count, np.sqrt(count / self.days)
        self.by_days_left = sums[self.days, :, 0] / count[:, None]
        scale = DEVIATION_PER_SIZE**2 * self.size / np.maximum(paired, 1)
        self.covariance = scale * along
        self.precision = np.sqrt(paired / self.days) / np.where(front > 0, scale * front, np.inf)
        """One over the standard error of the covariance of y and f."""

    def fit(self, start: Floats) -> tuple[Floats, float]:
        """Searches volatility^2, log reversion and noise^2, and gives the squared misses too."""
        bounds = [0, np.log(REVERSIONS[0]), 0], [np.inf, np.log(REVERSIONS[1]), np.inf]
        found = least_squares(self._misses, start, bounds=bounds, x_scale=[1, 1, 1e-3])
        return found.x, found.cost

    def model(self, volatility: float, reversion: float, noise: float) -> tuple[Floats, Floats]:
        """The mean of |y|, and the covariance of y and f."""
        years = self.days[:, None] / DAYS_PER_YEAR
        left = (np.arange(self.by_days_left.shape[1]) - 1) / DAYS_PER_YEAR
        loadings = _loading(reversion, left + np.array([years, np.zeros_like(years)]))

        def covariance(a: Floats, b: Floats) -> Floats:
            """Of the changes in a X and in b X. Each weight is given before and after."""
            remembered = np.exp(-reversion * years) * (a[0] * b[1] + a[1] * b[0])
            return volatility**2 / (2 * reversion) * (a[0] * b[0] + a[1] * b[1] - remembered)

        cash, front = 1 - loadings, -np.expm1(-reversion / 12) * loadings
        variance = covariance(cash, cash) + self.walk**2 * years + 2 * noise**2
        size = np.vecdot(self.by_days_left, np.sqrt(variance)) / DEVIATION_PER_SIZE
        return size, np.vecdot(self.by_days_left, covariance(cash, front))

    def _misses(self, point: Floats) -> Floats:
        """In about standard errors. Noise shifts every covariance alike, so a day's is the base."""
        size, covariance = self.model(np.sqrt(point[0]), np.exp(point[1]), np.sqrt(point[2]))
        rest = self.covariance - covariance
        grown, most = (
            (each - each[0]) @ self.precision / np.sqrt(len(rest))
            for each in (rest, self.walk**2 * self.days / DAYS_PER_YEAR)
        )
        return np.append(np.log(size / self.size) * self.weight, grown - np.clip(grown, 0, most))


def factor_variance(spot: SpotFactor, left: Floats, apart: int) -> Floats:
    """The variance a year that the spot factor gives a month which starts in `left` years.

    With `apart` above 0, it is that of its spread against the month so many later.
    """
    unshared = -np.expm1(-spot.mean_reversion * apart / 12) if apart else 1.0
    return (spot.volatility * _loading(spot.mean_reversion, left) * unshared) ** 2


def _loading(reversion: float, years: Floats) -> Floats:
    """The spot factor's share in the price of a month that starts this long after its gas day."""
    return np.exp(-reversion * years) * exprel(-reversion / 12)
