"""Forward curves, discounting and the volatility surface."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from xladdin.arrays import DAY, MONTH, Dates, Floats

DAYS_PER_YEAR = 365.0


@dataclass(frozen=True, eq=False)
class Volatility:
    """One lognormal driver per delivery month and hub."""

    months: Dates
    """Every month that has a gas day, in order, as datetime64[M]."""
    standard: Floats
    """[month, hub]: the volatility to the month's standard expiry."""
    forward: Floats
    """[month, hub]: the volatility within the month."""
    swaption_days: Floats
    """Days early, increasing. With no swaption table: one row, 0 days and coefficient 1."""
    swaption_coefficients: Floats
    month_correlation: Floats
    """[month, month], from the correlation table or the decay."""
    hub_correlation: Floats
    """[hub, hub]."""


@dataclass(frozen=True)
class Factor:
    """dF(t, d) / F gains volatility x exp(-mean reversion x (d - t)) dW, with time in years."""

    name: str
    hub: str | None
    """The one hub that it moves, or None for all."""
    volatility: float
    mean_reversion: float = 0.0
    peak: date | None = None
    """If given, the volatility is multiplied by cos(2 pi (d - peak) / 365.25) / 2."""


@dataclass(frozen=True, eq=False)
class Factors:
    """The dynamic value's price model, in place of the quotes."""

    rows: tuple[Factor, ...]
    correlation: Floats
    """[factor, factor]."""


@dataclass(frozen=True)
class SpotFactor:
    """One mean-reverting factor per hub, on top of the quotes, for the dynamic value."""

    volatility: float
    mean_reversion: float


@dataclass(frozen=True, eq=False)
class Market:
    valuation_date: np.datetime64
    hubs: tuple[str, ...]
    forwards: Floats
    """[gas day, hub], undiscounted."""
    rate_dates: Dates
    """Zero-rate pillars, increasing. A flat rate is one pillar."""
    rates: Floats
    settlement_day: int | None
    """The day of the next month on which gas is paid for (at most that month's last day)."""
    bid_ask: Floats
    """[gas day, hub]: the full width. Half is paid on each trade."""
    volatility: Volatility | None
    price_floor: float = 0.0
    """0 or negative. The lognormal law and its volatility apply to the price less this."""
    spot: SpotFactor | None = None
    factors: Factors | None = None

    def discount(self, dates: Dates) -> Floats:
        """Discount factors, with the zero rate linear between pillars and flat outside them."""
        days = (dates - self.valuation_date).astype(float)
        pillars = (self.rate_dates - self.valuation_date).astype(float)
        return np.exp(-np.interp(days, pillars, self.rates) * days / DAYS_PER_YEAR)

    def gas_discount(self, days: Dates) -> Floats:
        """Discount factors for the gas and fuel of these gas days."""
        if self.settlement_day is None:
            return self.discount(days)
        month = days.astype("datetime64[M]")
        due = (month + MONTH).astype("datetime64[D]") + (self.settlement_day - 1) * DAY
        return self.discount(np.minimum(due, (month + 2 * MONTH).astype("datetime64[D]") - DAY))
