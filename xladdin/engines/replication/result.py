"""What the optimiser returns."""

from dataclasses import dataclass
from typing import Literal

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
class Duals:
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
class Valuation:
    case: Case
    periods: Periods
    legs: Legs
    surface: Surface | None
    """None when the case has no options."""
    intrinsic: Portfolio
    total: Portfolio
    """The same as `intrinsic` when the case has no options."""
    intrinsic_bound: float
    bound: float
    status: Status
    """Optimal only when both values are proven so."""
    duals: Duals | None
    """None when time ran out before they were optimal."""
    selection: Ints
    """The side taken in each either-or constraint, which fixes the final linear programme."""
    candidates: int
    rounds: int
    seconds: float

    def payoffs(self) -> Payoffs | None:
        """Of the options held, or None when the case has no options."""
        if self.surface is None:
            return None
        held = self.total.options
        return payoffs(self.periods, self.legs, self.surface, held.in_leg, held.out_leg)
