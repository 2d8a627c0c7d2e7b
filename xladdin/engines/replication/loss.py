"""Inventory loss over a run of days. With k = 1 - loss, level flow f gives

    S(j) = k^j S(0) + g(j) f,  where g(j) = 1 + k + ... + k^(j - 1).

So S(j) = (1 - w) S(0) + w S(n) with w = g(j) / g(n): within a period the stock is no straight
line, but it still moves one way only, and is linear in the stocks at the period's ends.
"""

from typing import Any

import numpy as np


def days_kept(loss: float, days: Any) -> Any:
    """g(days): how many days of a level flow are still in store after that many."""
    return -np.expm1(days * np.log1p(-loss)) / loss if loss else days
