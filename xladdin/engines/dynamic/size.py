"""Refuses a case that is beyond the dynamic value, before any large array is made."""

import numpy as np

from xladdin.arrays import DAY
from xladdin.engines.prices.model import CHECKPOINT_DAYS, PriceModel
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case

MOST_HUBS = 3
MOST_BYTES = 4e9
WIDEST_DEVIATION = 2.5
"""Of a log price. Beyond it the mean comes from paths too rare to draw, and the standard error
would not show it."""


def refuse_too_large(case: Case) -> None:
    market, days = case.market, case.contract.days
    if (hubs := len(market.hubs)) > MOST_HUBS:
        message = (
            f"there are {hubs} hubs, and the dynamic value takes at most {MOST_HUBS}. Leave out"
            " the hubs that matter least, or use the replication total, which takes any number."
        )
        raise InputError(Problem("curves", message))
    if market.volatility and not market.factors:
        # Each month has its drivers, whose covariances and sampled states are kept.
        drivers, months = hubs * len(market.volatility.months), len(market.volatility.months)
        checkpoints = (days[-1] - market.valuation_date) / DAY / CHECKPOINT_DAYS
        refuse_beyond_memory(
            case, 8 * drivers * (drivers * (checkpoints + months) + 256 * len(days))
        )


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


def refuse_beyond_memory(case: Case, needed: float) -> None:
    if needed > MOST_BYTES:
        days = len(case.contract.days)
        ways = ["a shorter term"]
        ways += ["fewer Paths"] if case.settings.paths else []
        ways += ["no cap on throughput"] if np.isfinite(case.contract.max_throughput) else []
        message = (
            f"the dynamic value of {days:,} gas days would take about {needed / 1e9:,.1f} GB of"
            f" memory, and the limit is {MOST_BYTES / 1e9:g} GB. Use {', or '.join(ways)}."
        )
        raise InputError(Problem("terms, End date", message))
