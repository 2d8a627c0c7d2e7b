"""Refuses a case that is beyond the dynamic value, before any large array is made."""

import numpy as np

from xladdin.engines.prices.model import PriceModel
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case

MOST_HUBS = 3
WIDEST_DEVIATION = 2.5
"""Of a log price. Beyond it the mean comes from paths too rare to draw, and the standard error
would not show it."""


def refuse_many_hubs(case: Case) -> None:
    if (hubs := len(case.market.hubs)) > MOST_HUBS:
        message = (
            f"there are {hubs} hubs, and the dynamic value takes at most {MOST_HUBS}. Leave out"
            " the hubs that matter least, or use the replication total, which takes any number."
        )
        raise InputError(Problem("curves", message))


def refuse_too_volatile(model: PriceModel) -> None:
    deviation = np.sqrt(np.maximum(model.spot_variance, 0))
    day, hub = np.unravel_index(deviation.argmax(), deviation.shape)
    if deviation[day, hub] > WIDEST_DEVIATION:
        message = (
            f"the log price of {model.hubs[hub]} on {model.days[day]} has a standard deviation of"
            f" {deviation[day, hub]:.1f}, and a simulation can be trusted only up to"
            f" {WIDEST_DEVIATION:g}. Check that volatilities are fractions a year (0.45 for 45%)"
            " and that mean reversion is per year, or shorten the term."
        )
        raise InputError(Problem("volatility, factors or Spot volatility", message))
