"""The state that explains the prices seen so far: a Kalman filter on the price model.

A market quotes whole months and the next day's gas, and nothing for the rest of the month in
delivery. So a move in the spot price is shared between that month's driver and the spot factor, by
their variances and by what the quoted months did. Each quote is an observation of

    log(mean over its gas days of F(t, d, hub) - floor),

which is linear in the state for one day, and all but linear for a month.
"""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.prices.model import PriceModel, variances

TICK = 2e-4
"""The standard deviation of the rounding in a quote, as a share of the price."""
LOWEST = 0.01
"""A price at or below the floor is read as this share of the way from there to its forward."""


class PriceFilter:
    """It starts on the valuation date. A day is an index into the gas days, and may be negative."""

    def __init__(self, model: PriceModel) -> None:
        self.model, self.day = model, -model.lead
        self.state = np.zeros(model.size)
        self.covariance = np.zeros((model.size, model.size))
        """Of the error in the state."""
        self.misfit = 0.0
        """The root mean square by which the last curve's log prices could not be matched."""

    def advance(self, day: int) -> None:
        if day > self.day:
            kept = self.model.decay ** (day - self.day)
            known = self.model.covariance(self.day) - self.covariance
            self.covariance = self.model.covariance(day) - known * np.outer(kept, kept)
            self.day, self.state = day, kept * self.state

    def see_spot(self, spot: Floats) -> None:
        """[hub]: the prices of this gas day."""
        model = self.model
        expected = model.spot(self.day, self.state[None])[0] - model.floor
        surprise = self._log(spot, model.forwards[self.day]) - np.log(expected)
        self._update(model.drivers.weight[self.day], surprise, TICK)

    def see_curve(self, quotes: Floats) -> None:
        """[month of the term, hub], with NaN where there is no quote.

        A model of a few factors cannot match every month. It then trusts each quote only as far as
        it matched the last curve, so that the misfit is not taken for a move in a faint factor.
        """
        model = self.model
        seen = np.isfinite(quotes) & (self.days_left() > 0)[:, None]
        if not seen.any():
            return
        first_curve = model.forwards[np.searchsorted(model.month, np.arange(len(quotes)))]
        logs = self._log(quotes[seen], first_curve[seen])
        above, slopes = (figure[seen] for figure in self.months())
        self._update(slopes / above[:, None], logs - np.log(above), np.hypot(TICK, self.misfit))
        self.misfit = float(np.sqrt(np.mean((logs - np.log(self.months()[0][seen])) ** 2)))

    def days_left(self) -> Floats:
        """[month]: its gas days after this one."""
        month = self.model.month
        return np.bincount(month[self._next :], minlength=month[-1] + 1).astype(float)

    def curve(self) -> Floats:
        """[gas day after this one, hub]: the forwards in this state."""
        return self.model.floor + self._later_days()[0]

    def months(self) -> tuple[Floats, Floats]:
        """Each month's mean forward less the floor [month, hub], over the days that it has left,
        and the slopes of that in the state [month, hub, driver]."""
        above, loadings = self._later_days()
        month, left = self.model.month[self._next :], self.days_left()
        share = (month == np.arange(len(left))[:, None]) / left[month]
        return share @ above, np.tensordot(share, above[..., None] * loadings, 1)

    @property
    def _next(self) -> int:
        return max(self.day + 1, 0)

    def _later_days(self) -> tuple[Floats, Floats]:
        model = self.model
        loadings = model.loadings(self.day, slice(self._next, None))
        shock = loadings @ self.state - variances(loadings, model.covariance(self.day)) / 2
        return (model.forwards[self._next :] - model.floor) * np.exp(shock), loadings

    def _log(self, prices: Floats, forwards: Floats) -> Floats:
        floor = self.model.floor
        return np.log(np.maximum(prices - floor, LOWEST * (forwards - floor)))

    def _update(self, slopes: Floats, surprise: Floats, noise: float) -> None:
        shared = slopes @ self.covariance
        gain = np.linalg.solve(shared @ slopes.T + noise**2 * np.eye(len(surprise)), shared).T
        self.state = self.state + gain @ surprise
        self.covariance = self.covariance - gain @ shared
        self.covariance = (self.covariance + self.covariance.T) / 2
