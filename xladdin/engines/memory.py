"""Refuses a simulation that would exhaust the machine, before any large array is made."""

import numpy as np

from xladdin.errors import InputError, Problem
from xladdin.model.case import Case

MOST_BYTES = 4e9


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
