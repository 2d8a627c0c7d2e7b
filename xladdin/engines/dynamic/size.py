"""Refuses a case that is beyond the dynamic value, before any large array is made."""

import numpy as np

from xladdin.arrays import DAY
from xladdin.engines.dynamic.prices import CHECKPOINT_DAYS
from xladdin.errors import InputError, Problem
from xladdin.model.case import Case

MOST_HUBS = 3
MOST_BYTES = 4e9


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
