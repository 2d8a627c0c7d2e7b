"""Whether the contract can be honoured within its cap on throughput."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.recursion import best_path


def lean_schedule(cash: DailyCash) -> tuple[Floats, Floats]:
    """Closing stocks and flows that keep the cap, or else that inject the least there can be.

    Moving only when the limits demand it nearly always does. If not, the least is found exactly.
    """
    flows, contract = cash.flows, cash.flows.contract
    injecting = cash.routes.direction > 0
    unit = np.tile(-1.0 * injecting, (len(contract.days), 1))
    stock = flows.nearest_path()
    amounts = cash.flows_along(stock, unit)
    if amounts[:, injecting].sum() > contract.max_throughput + flows.rounding:
        stock = best_path(cash, unit, np.zeros(len(unit)), 0.0).stock
        amounts = cash.flows_along(stock, unit)
    return stock, amounts
