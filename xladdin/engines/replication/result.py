"""What the replication engine returns. Its arrays are for `tables/` alone."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.options import Options, Payoffs, payoffs
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.surface import Surface

Status = Literal["optimal", "feasible", "time limit"]


@dataclass(frozen=True, eq=False)
class Portfolio:
    firm: Floats
    """The position in each leg over its whole period, the part that options may cancel included."""
    options: Options
    """Those held."""
    held: Floats
    """The position in each of them."""
    lower_inventory: Floats
    """At the end of each period, under the worst exercise."""
    upper_inventory: Floats
    value: float
    """firm @ legs.value + held @ options.price + given_stock_value(case)."""


@dataclass(frozen=True, eq=False)
class ShadowPrices:
    """What one more unit of a limit, on every day of a period, adds to the total."""

    space: Floats
    """[period]: of max inventory, with ratchet levels and the final limits as they are."""
    injection_rate: Floats
    """[period]: of the rate in the terms or the calendar, per day."""
    withdrawal_rate: Floats
    edges: Floats
    """[period, edge]: of the capacity per day, with each strategy's bundle as it is."""
    local: bool
    """True when directions or ratchet segments were fixed to get them."""


@dataclass(frozen=True, eq=False)
class Replication:
    case: Case
    periods: Periods
    legs: Legs
    surface: Surface | None
    """None when the case has no options."""
    schedule: Portfolio
    """The best with no options."""
    portfolio: Portfolio
    """The same as `schedule` when the case has no options."""
    intrinsic_bound: float
    bound: float
    status: Status
    """Optimal only when both values are proven so."""
    duals: ShadowPrices | None
    """None when time ran out before they were optimal."""
    selection: Ints
    """The side taken in each either-or constraint, which fixes the final linear programme."""
    candidates: int
    rounds: int
    seconds: float

    @property
    def intrinsic(self) -> float:
        return self.schedule.value

    @property
    def total(self) -> float:
        return self.portfolio.value

    @property
    def options_held(self) -> int:
        return len(self.portfolio.options)

    @property
    def passed_through(self) -> float:
        """The firm gas that is both injected and withdrawn within one period."""
        energy = self.portfolio.firm * self.legs.energy
        ways = (np.bincount(self.legs.period, np.maximum(sign * energy, 0)) for sign in (1, -1))
        return float(np.minimum(*ways).sum()) if self.case.settings.same_day_cycling else 0.0

    def daily_purchases(self) -> Floats:
        """[gas day, hub]: the firm gas bought less that sold."""
        periods, legs = self.periods, self.legs
        bought = np.zeros(periods.price.shape)
        np.add.at(bought, legs.period, self.portfolio.firm[:, None] * (legs.bought - legs.sold))
        return np.repeat(bought / periods.days[:, None], periods.days, axis=0)

    def baskets(self) -> tuple[Floats, Floats, Floats, Floats] | None:
        """The options' positions, lognormal terms, constants and covariances, if any is held."""
        held = self.payoffs() if self.options_held else None
        return (self.portfolio.held, held.terms, held.constant, held.covariance) if held else None

    def payoffs(self) -> Payoffs | None:
        """Of the options held, or None when the case has no options."""
        if self.surface is None:
            return None
        held = self.portfolio.options
        return payoffs(self.periods, self.legs, self.surface, held.in_leg, held.out_leg)
