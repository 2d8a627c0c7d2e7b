"""The daily intrinsic value: the best schedule of daily nominations on today's curve."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.clock import Clock
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.daily.piecewise import Piecewise
from xladdin.engines.daily.tapers import Taper, find_tapers, with_allowances
from xladdin.engines.intrinsic.capped import best_capped, throughput_multiplier
from xladdin.engines.intrinsic.schedule import Scheduler
from xladdin.engines.intrinsic.triggers import SLIVER, Triggers, marginal_values
from xladdin.errors import InfeasibleError, SolverError
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.routes import Routes
from xladdin.model.wording import volume_text
from xladdin.progress import Listener

WORTH_A_NOTE = 0.005
"""An allowance is mentioned when it adds more than this share of the value."""


@dataclass(frozen=True, eq=False)
class Allowance:
    """The contract with each limit that a taper puts out of reach eased a little."""

    tapers: tuple[Taper, ...]
    case: Case
    value: float
    """Its daily intrinsic."""

    def note(self, intrinsic: float | None = None) -> str:
        """`intrinsic` is the eased case's own, at its Granularity, if that is known."""
        return " ".join([*map(str, self.tapers), self.worth(intrinsic)])

    def worth(self, intrinsic: float | None = None) -> str:
        terms = " and ".join(f"{t.limit.term} = {volume_text(t.eased)}" for t in self.tapers)
        by_period = "" if intrinsic is None else f"{intrinsic:,.0f} as intrinsic, and "
        return f"With {terms}, it is worth {by_period}{self.value:,.0f} as daily intrinsic."


@dataclass(frozen=True, eq=False)
class DailyIntrinsic:
    """Always on routes, whatever the case's Granularity and Formulation."""

    case: Case
    value: float
    """That of the schedule below, which keeps every limit."""
    bound: float
    """No schedule is worth more. It equals `value` when that is proven the best."""
    routes: tuple[str, ...]
    flows: Floats
    """[gas day, route]: the amounts bought or sold."""
    stock: Floats
    """At the end of each gas day."""
    purchases: Floats
    """[gas day, hub]: bought less sold."""
    first_day: Piecewise | None = None
    """The value of the next gas day's closing stock, if the search has already found it."""
    allowance: Allowance | None = None
    """Given when a ratchet that falls to zero puts a limit out of reach, and that costs value."""

    @property
    def nomination(self) -> dict[str, float]:
        """The routes that flow on the next gas day, and their volumes."""
        volumes = zip(self.routes, self.flows[0].tolist(), strict=True)
        return {route: volume for route, volume in volumes if volume}

    def deltas(self) -> Floats:
        """[month, hub]: the change in value per unit rise in the forwards, with the flows held."""
        days = self.case.contract.days
        daily = np.einsum("dr,drh->dh", self.flows, Routes(self.case).weight(np.arange(len(days))))
        return np.add.reduceat(daily, np.unique(days.astype("datetime64[M]"), return_index=True)[1])

    def triggers(self) -> pd.DataFrame:
        """At today's stock, and at each tenth of capacity from which the contract can be honoured.

        A cap on throughput is priced at its marginal value for today's stock, at every stock.
        """
        case, contract = self.case, self.case.contract
        multiplier = throughput_multiplier(case) if np.isfinite(contract.max_throughput) else 0.0
        closing_value = self.first_day or Scheduler(case, lambda: None).first_day(
            multiplier, abs(self.value)
        )
        found = Triggers(case)
        more, less = marginal_values(closing_value, found.closing, SLIVER * contract.capacity)
        return found.table(found.prices(more - multiplier / contract.stock_per_unit()[0][0], less))


def daily_intrinsic(case: Case, progress: Listener | None = None) -> DailyIntrinsic:
    """Raises InfeasibleError, with the reason, for a contract that cannot be honoured.

    Time limit stops only the branching that a cap on throughput may need.
    """
    clock = Clock(case.settings.time_limit, progress)
    clock.stage = "Daily intrinsic"
    try:
        daily = _solve(case, clock)
    except InfeasibleError as refusal:
        if allowance := _allowance(case, clock):
            raise InfeasibleError(f"{refusal} {allowance.worth()}") from None
        raise
    allowance = _allowance(case, clock)
    if allowance and relative_gap(daily.value, allowance.value) > WORTH_A_NOTE:
        return replace(daily, allowance=allowance)
    return daily


def _allowance(case: Case, clock: Clock) -> Allowance | None:
    if not (tapers := find_tapers(case)):
        return None
    eased = with_allowances(case, tapers)
    try:
        return Allowance(tuple(tapers), eased, _solve(eased, clock).value)
    except InfeasibleError:
        return None


def _solve(case: Case, clock: Clock) -> DailyIntrinsic:
    check_feasible(case)
    scheduler = Scheduler(case, clock.pulse)
    capped = np.isfinite(case.contract.max_throughput)
    best, bound = best_capped(case, clock) if capped else scheduler.best()
    if bound < best.value - 1e3 * scheduler.rounding:
        raise SolverError(
            f"The daily schedule is worth {best.value:,.2f}, which is above its own bound of "
            f"{bound:,.2f}. This is a fault in xladdin: please report it with the inputs."
        )
    routes = scheduler.cash.routes
    return DailyIntrinsic(
        case=case,
        value=best.value,
        bound=bound if bound > best.value + scheduler.rounding else best.value,
        routes=routes.names,
        flows=best.flows,
        stock=best.stock,
        purchases=best.flows @ (routes.bought - routes.sold),
        first_day=scheduler.first_days.get(0.0),
    )
