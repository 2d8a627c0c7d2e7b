"""The most that can flow on one gas day, as a function of the stock at its start."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from xladdin.arrays import Floats
from xladdin.model.contract import Contract

Direction = Literal["injection", "withdrawal"]
DIRECTIONS: tuple[Direction, Direction] = ("injection", "withdrawal")
STEP_MARGIN = 1e-7
"""A stock that must stay below a step's level stays below it by this share of the capacity."""


@dataclass(frozen=True)
class RateCurve:
    """Daily rates at increasing stock levels, flat beyond both ends."""

    levels: tuple[float, ...]
    rates: tuple[float, ...]
    step: bool = False

    def at(self, stock: Any) -> Any:
        """The rate at a stock, or at an array of them. A step applies from its own level up."""
        levels, rates = np.array(self.levels), np.array(self.rates)
        row = np.searchsorted(levels[1:], stock, side="right")
        if self.step:
            return rates[row]
        rise, run = np.diff(rates, append=rates[-1]), np.diff(levels, append=np.inf)
        return rates[row] + rise[row] * np.maximum(stock - levels[row], 0) / run[row]

    def corners(self, low: float, high: float) -> list[tuple[float, float]]:
        """The (stock, rate) points that outline the curve on a range; a jump has two."""
        points = [(low, float(self.at(low)))]
        for row, level in enumerate(self.levels):
            if low < level <= high:
                if self.step and row:
                    points.append((level, self.rates[row - 1]))
                points.append((level, self.rates[row]))
        if points[-1][0] < high:
            points.append((high, float(self.at(high))))
        return points


@dataclass(frozen=True)
class RateLimit:
    """One direction's limit on one gas day."""

    nominal: float
    """The rate in the terms or the calendar."""
    ratchet: RateCurve | None
    proportional: bool
    """True when the ratchet is a factor on the nominal rate, False when that only caps it."""

    @property
    def ceiling(self) -> float:
        """A rate that holds at any stock, on top of the ratchet."""
        if self.ratchet and self.proportional:
            return max(self.nominal, *self.ratchet.rates)
        return self.nominal

    def at(self, stock: Floats) -> Floats:
        """The most that can flow from these opening stocks."""
        rates = self.ratchet.at(stock) if self.ratchet else np.full(np.shape(stock), np.inf)
        return np.minimum(rates, self.ceiling)


def rate_limits(contract: Contract, direction: Direction) -> list[RateLimit]:
    """One per gas day."""
    injecting = direction == "injection"

    @cache
    def limit(nominal: float, ratchet: int) -> RateLimit:
        rows = contract.ratchets[ratchet] if ratchet >= 0 and nominal else None
        figures = (rows.injection if injecting else rows.withdrawal) if rows else None
        if rows is None or figures is None:
            return RateLimit(nominal, None, proportional=False)
        absolute = rows.absolute_injection if injecting else rows.absolute_withdrawal
        rates = figures if absolute else tuple(nominal * factor for factor in figures)
        return RateLimit(nominal, RateCurve(rows.levels, rates, rows.step), not absolute)

    nominal = contract.injection_rate if injecting else contract.withdrawal_rate
    return list(map(limit, nominal.tolist(), contract.ratchet_of_day.tolist()))
