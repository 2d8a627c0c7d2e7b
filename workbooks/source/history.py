"""Made-up histories of curves and spot prices, from the quotes model with known terms.

Each delivery month is a driftless lognormal price, and a mean-reverting spot factor lies on top:

    log F(t, d) = log F(listed, d) + Z_month(t) + exp(-reversion (d - t)) X(t) - variance / 2

It shares no code with the engines or the calibration, so it can test both.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from xladdin.arrays import DAY, MONTH, Dates, Floats

_LEVEL, _WINTER_PREMIUM = 3.5, 0.08
_PULL = 0.06
"""A month is listed this much nearer to the usual level, in logs, than the month before it is.
A quarter of its hubs' differences goes too."""
_LAST_TRADE = 3
"""A month's last trade date is this many weekdays before it begins."""


@dataclass(frozen=True)
class MadeUpMarket:
    """The true terms, under the names that a case gives them."""

    hubs: tuple[str, ...] = ("Henry Hub",)
    volatility: tuple[float, ...] = (0.45, 0.45, 0.43, *[0.4] * 7, 0.42, 0.44)
    """By month of delivery, from January."""
    correlation_decay: float = 0.15
    spot_volatility: float = 0.7
    spot_mean_reversion: float = 80.0
    hub_correlation: float = 0.95

    def terms(self) -> dict[str, float]:
        terms = {"Correlation decay": self.correlation_decay}
        if self.spot_volatility:
            terms["Spot volatility"] = self.spot_volatility
            terms["Spot mean reversion"] = self.spot_mean_reversion
        return terms | ({"Hub correlation": self.hub_correlation} if self.hubs[1:] else {})

    def volatility_table(self, first: str | date, last: str | date) -> list[list[Any]]:
        """For the months from `first` to `last`."""
        months = np.arange(np.datetime64(first, "M"), np.datetime64(last, "M") + MONTH).tolist()
        rows = [[month, *[self.volatility[month.month - 1]] * len(self.hubs)] for month in months]
        return [["Month", *self.hubs], *rows]

    def history(
        self, first: str | date, last: str | date, months: int = 14, seed: int = 0
    ) -> list[list[Any]]:
        """Rows of Trade date, Delivery and Price under their headers, and Hub if there are several.

        Each weekday has a spot price, for the gas days up to the next weekday, and the prices of
        the next `months` months that still trade. A later `last` changes no earlier price.
        """
        days = np.arange(np.datetime64(first, "D"), np.datetime64(last, "D") + DAY)
        rows: list[list[Any]] = [["Trade date", "Hub", "Delivery", "Price"]]
        for day, deliveries, prices in self._quotes(days, months, np.random.default_rng(seed)):
            for hub, own in zip(self.hubs, prices.T.round(4).tolist(), strict=True):
                rows += [[day, hub, *quote] for quote in zip(deliveries, own, strict=True)]
        return rows if self.hubs[1:] else [[day, *rest] for day, _, *rest in rows]

    def _quotes(
        self, days: Dates, count: int, generator: np.random.Generator
    ) -> Iterator[tuple[date, list[str | date], Floats]]:
        """Each weekday, its deliveries, and their prices [delivery, hub]."""
        hubs, places = len(self.hubs), np.arange(count + 2)
        by_hub = np.linalg.cholesky(np.where(np.eye(hubs), 1, self.hub_correlation))
        apart = np.abs(places[:, None] - places) / 12
        by_month = np.linalg.cholesky(np.exp(-self.correlation_decay * apart))
        left = np.exp(-self.spot_mean_reversion / 365)
        variance = self.spot_volatility**2 / (2 * self.spot_mean_reversion)

        logs = np.zeros((len(places), hubs))  # From this month on, less the seasonal shape.
        factor = np.sqrt(variance) * by_hub @ generator.standard_normal(hubs)
        for day in days:
            month = day.astype("datetime64[M]")
            if day == month:
                basis = logs[-1] - logs[-1].mean()
                logs = np.vstack([logs[1:], (1 - _PULL) * logs[-1] - basis / 4])
            season = (month.astype(int) + places) % 12
            step = np.array(self.volatility)[season, None] / np.sqrt(365)
            draws = generator.standard_normal((len(places) + 1, hubs)) @ by_hub.T
            logs += step * (by_month @ draws[1:]) - step**2 / 2
            factor = left * factor + np.sqrt(variance * (1 - left**2)) * draws[0]
            if not np.is_busday(day):
                continue
            starts = (month + np.arange(len(places) + 1)).astype("datetime64[D]")
            gas_days = np.arange(day + DAY, starts[-1])
            place = np.searchsorted(starts, gas_days, side="right") - 1
            curve = _LEVEL * np.exp(logs + _WINTER_PREMIUM * np.cos(np.pi * season / 6)[:, None])
            covered = np.busday_offset(day, 1) - day
            spot = curve[place[: covered // DAY]].mean(axis=0) * np.exp(factor - variance / 2)
            loading = left ** np.arange(len(gas_days))[:, None]
            daily = curve[place] * np.exp(loading * factor - loading**2 * variance / 2)
            traded = np.flatnonzero(np.busday_count(day, starts[:-1]) >= _LAST_TRADE)[:count]
            sums = np.add.reduceat(daily, (starts[traded] - gas_days[0]) // DAY)
            sums[-1] = daily[place == traded[-1]].sum(axis=0)
            means = sums / (np.diff(starts)[traded, None] / DAY)
            yield day.item(), ["Spot", *starts[traded].tolist()], np.vstack([spot, means])
