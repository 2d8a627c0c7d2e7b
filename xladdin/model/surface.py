"""The volatility of a period's price, as seen from an option's expiry."""

import numpy as np

from xladdin.arrays import DAY, Bools, Dates, Floats, Ints
from xladdin.model.market import DAYS_PER_YEAR, Market, Volatility
from xladdin.model.periods import Periods

PROMPT_DAYS = 5
"""A period that starts this soon after expiry is priced as prompt delivery."""
IN_MONTH_DAYS = 15
"""The days of forward volatility in a prompt price."""


class Surface:
    """Arguments are period and hub indices that broadcast against each other.

    `early` is the earlier of an option's periods, which sets its expiry.
    """

    def __init__(self, market: Market, volatility: Volatility, periods: Periods) -> None:
        self.inputs = volatility
        self.month = periods.month
        self.floor: Floats = market.price_floor * periods.gas_discount
        """Per period: the discounted price floor."""
        self.above_floor: Floats = periods.price - self.floor[:, None]
        """[period, hub]: the part of the period's price that is lognormal."""
        today = market.valuation_date
        self.expiry: Dates = np.maximum(periods.start - DAY, today)
        self._to_expiry = (self.expiry - today).astype(float)
        self._to_start = (periods.start - today).astype(float)
        self._to_month = (volatility.months.astype("datetime64[D]") - today).astype(float)
        self._to_standard_expiry = np.maximum(self._to_month - 1, 0)
        self.years: Floats = self._to_expiry / DAYS_PER_YEAR
        self.standard_share: Floats = self._to_standard_expiry / (
            self._to_standard_expiry + IN_MONTH_DAYS
        )
        """Per month: the weight of the standard variance in the prompt variance."""
        share = self.standard_share[:, None]
        self.prompt: Floats = np.sqrt(
            share * volatility.standard**2 + (1 - share) * volatility.forward**2
        )

    def is_prompt(self, early: Ints, period: Ints) -> Bools:
        expiry = self._to_expiry[early]
        soon = self._to_start[period] - expiry <= PROMPT_DAYS
        return soon | (expiry >= self._to_month[self.month[period]])

    def swaption_coefficient(self, early: Ints, period: Ints) -> Floats:
        days_early = self._to_standard_expiry[self.month[period]] - self._to_expiry[early]
        return np.interp(days_early, self.inputs.swaption_days, self.inputs.swaption_coefficients)

    def volatility(self, early: Ints, period: Ints, hub: Ints) -> Floats:
        month = self.month[period]
        deferred = self.inputs.standard[month, hub] * self.swaption_coefficient(early, period)
        return np.where(self.is_prompt(early, period), self.prompt[month, hub], deferred)

    def correlation(self, period: Ints, hub: Ints, other_period: Ints, other_hub: Ints) -> Floats:
        months = self.inputs.month_correlation[self.month[period], self.month[other_period]]
        return months * self.inputs.hub_correlation[hub, other_hub]
