"""One row of a table of checks: a figure, and the threshold that it must keep."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xladdin.model.contract import Contract

ROUNDING = 1e-9
"""By how much two sums of the same money may differ, as a share of the gross cash flow."""
STANDARD_ERRORS = 4
"""By how many a simulated figure may miss."""


@dataclass(frozen=True)
class Check:
    name: str
    figure: float
    threshold: float
    """The check passes when the figure, of either sign, is no larger."""
    unit: str
    detail: str
    usable: bool = False
    """True when the result can be used even if the figure is over the threshold."""

    @property
    def result(self) -> str:
        if abs(self.figure) <= self.threshold:
            return "pass"
        return "warning" if self.usable else "fail"

    def without_noise(self) -> "Check":
        """The last bits of a sum differ between machines, and tell a reader nothing."""
        return replace(self, figure=0.0) if abs(self.figure) < 1e-3 * self.threshold else self


def as_table(made: Iterable[Check]) -> pd.DataFrame:
    return pd.DataFrame(
        [(c.name, c.result, float(c.figure), float(c.threshold), c.unit, c.detail) for c in made],
        columns=["check", "result", "figure", "threshold", "unit", "detail"],
    )


def least_volume(contract: Contract) -> float:
    """A thousandth of what the store can move. It scales the tolerances when nothing flows."""
    movable = np.maximum(contract.injection_rate, contract.withdrawal_rate).sum()
    return 1e-3 * float(min(contract.capacity, movable or np.inf))


def largest(*differences: float) -> float:
    """The one furthest from zero, or NaN if there is one."""
    return differences[int(np.argmax(np.abs(differences)))]
