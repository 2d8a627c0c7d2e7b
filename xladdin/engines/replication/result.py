"""What the replication engine returns. Its arrays are for `tables/` alone."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.replication.legs import Legs
from xladdin.engines.replication.options import Options, Payoffs, payoffs
from xladdin.engines.replication.pass_through import firm_pass_through, optional_pass_through
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.periods import Periods, split_term
from xladdin.model.surface import Surface
from xladdin.model.wording import volume_text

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
    throughput: float = 0.0
    """Of Max throughput, over the whole term."""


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
    def gap(self) -> float:
        """How far the total may be below the best possible, as a share of the larger."""
        return relative_gap(self.total, self.bound)

    @property
    def options_held(self) -> int:
        return len(self.portfolio.options)

    @property
    def granularity(self) -> str:
        """How the periods were chosen, for the summary."""
        settings = self.case.settings
        if settings.auto_granularity:
            return "Auto"
        return f"{settings.granularity}, split further" if self._split else settings.granularity

    @property
    def _split(self) -> bool:
        return len(self.periods) > len(split_term(self.case))

    @property
    def passed_through(self) -> float:
        """Gas that enters and leaves the store in one period.

        With same-day cycling that is the firm gas. Without, it is the most that options can add.
        """
        held = self.portfolio
        if self.case.settings.same_day_cycling:
            return firm_pass_through(self.legs, held.firm)
        volume = optional_pass_through(self.legs, held.firm, held.options, held.held)
        return volume if volume > 1e-9 * self.case.contract.capacity else 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader of this engine's figures should know."""
        settings, notes = self.case.settings, []
        if self._split and not settings.auto_granularity:
            notes.append(
                f"The contract cannot be honoured with level flow in {settings.granularity} "
                f"periods, so they were split into {len(self.periods)}, as Auto splits them."
            )
        if self.status == "time limit":
            notes.append("The time limit stopped the search. Another run may give other figures.")
        if gap := self.gap:
            notes.append(
                f"The total is not proven the best: it is at most {100 * gap:.2g}% below it."
            )
        if self.case.has_options and self.intrinsic_bound > self.intrinsic:
            notes.append(
                "The intrinsic value is not proven the best: "
                f"that is at most {volume_text(self.intrinsic_bound, self.case.units.currency)}."
            )
        if passed := self.passed_through:
            volume = volume_text(passed, self.case.units.energy_unit)
            notes.append(
                f"Same-day cycling is Yes: {volume} is injected and withdrawn within "
                "one period. Only the pipelines limit that gas, not the store's rates."
                if settings.same_day_cycling
                else "Same-day cycling = No governs firm flows only. Exercised options may pass up "
                f"to {volume} through the store from one hub to another, injected and "
                "withdrawn within one period. If the operator forbids that, the time value is too "
                "high."
            )
        return tuple(notes)

    def daily_purchases(self) -> Floats:
        """[gas day, hub]: the firm gas bought less that sold."""
        return self._by_day(self.portfolio.firm[:, None] * (self.legs.bought - self.legs.sold))

    def intrinsic_trades(self) -> tuple[Floats, float]:
        """What the intrinsic schedule trades, and the present value of the bid-ask that it pays.

        The first is [gas day, hub]: the gas bought less that sold, fuel paid in cash included.
        """
        firm = self.schedule.firm
        return self._by_day(-firm[:, None] * self.legs.weight), float(firm @ self.legs.bid_ask)

    def _by_day(self, per_leg: Floats) -> Floats:
        """[gas day, hub], from totals [leg, hub] that are level over their periods."""
        days, totals = self.periods.days, np.zeros(self.periods.price.shape)
        np.add.at(totals, self.legs.period, per_leg)
        return np.repeat(totals / days[:, None], days, axis=0)

    def payoffs(self) -> Payoffs | None:
        """Of the options held, or None when the case has no options."""
        if self.surface is None:
            return None
        held = self.portfolio.options
        return payoffs(self.periods, self.legs, self.surface, held.in_leg, held.out_leg)
