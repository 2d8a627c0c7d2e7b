"""The best daily schedule with the cap on throughput relaxed by a Lagrange multiplier."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.cash_curve import DailyCash
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.recursion import best_path, turnover
from xladdin.engines.intrinsic.concave import relaxed_path
from xladdin.model.case import Case
from xladdin.model.routes import stock_cash

TARGET_GAP = 1e-3
"""The bound is to be within this share of the value."""
THINNING = 1e-5
"""Thinning the value functions may add this share of the value to the bound."""


@dataclass(frozen=True, eq=False)
class Schedule:
    stock: Floats
    flows: Floats
    value: float
    """With no multiplier."""
    throughput: float


class Scheduler:
    def __init__(self, case: Case, pulse: Callable[[], None]) -> None:
        self.case, self.pulse, self.cash = case, pulse, DailyCash(case)
        routes = self.cash.routes
        self.unit = routes.cash(np.arange(len(case.contract.days)), case.market.forwards)
        self.held, self.injecting = stock_cash(case), routes.direction > 0
        self.ratcheted = any(window.ratcheted for window in self.cash.flows.windows)
        self.rounding = 1e-9 * turnover(self.cash, self.unit, self.held)
        """A sum of money that is no more than rounding."""
        self.first_days: dict[float, Piecewise] = {}
        """By multiplier: what `first_day` would give, where `best` has found it on the way."""

    def schedule(self, stock: Floats, flows: Floats) -> Schedule:
        value = float((flows * self.unit).sum() + stock @ self.held)
        return Schedule(stock, flows, value, float(flows[:, self.injecting].sum()))

    def along(self, stock: Floats, multiplier: float) -> Schedule:
        """The best flows that give these closing stocks."""
        return self.schedule(stock, self.cash.flows_along(stock, self._charged(multiplier)))

    def best(self, multiplier: float = 0.0) -> tuple[Schedule, float]:
        """The schedule with the most value - multiplier x throughput, and a bound on that most."""
        self.pulse()
        relaxed = relaxed_path(self.cash, self._charged(multiplier), self.held)
        stock = self.cash.flows.nearest_path(relaxed.stock) if self.ratcheted else relaxed.stock
        found, bound = self.along(stock, multiplier), relaxed.bound

        def gap() -> float:
            return bound - (found.value - multiplier * found.throughput)

        # The size of the value sets how much thinning is allowed, and is at first only a guess.
        size, enough = max(abs(found.value), abs(bound)), self.rounding
        for _ in range(2):
            if gap() <= enough:
                break
            path = best_path(
                self.cash, self._charged(multiplier), self.held, THINNING * size, self.pulse
            )
            self.first_days[multiplier] = path.first_day
            both = found, self.along(path.stock, multiplier)
            found = max(both, key=lambda each: each.value - multiplier * each.throughput)
            bound, size = min(bound, path.bound), abs(found.value)
            enough = max(self.rounding, TARGET_GAP / 2 * size)
        return found, bound

    def first_day(self, multiplier: float, size: float) -> Piecewise:
        """The value of the first day's closing stock, in a contract worth about `size`."""
        unit = self._charged(multiplier)
        if not self.ratcheted and self.cash.curve(np.arange(len(unit)), unit).is_concave():
            return relaxed_path(self.cash, unit, self.held).first_day
        return best_path(self.cash, unit, self.held, THINNING * size, self.pulse).first_day

    def _charged(self, multiplier: float) -> Floats:
        return self.unit - multiplier * self.injecting
