"""Flows chosen day by day, replayed against every daily limit, with their cash rebuilt."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xladdin.arrays import Floats
from xladdin.checks.cash import Cash, gross_cash
from xladdin.checks.check import ROUNDING, Check, largest
from xladdin.checks.limits import TOLERANCE, Loads, all_limits, unsound_rows
from xladdin.checks.routes import NetworkPaths
from xladdin.checks.stock import closing_stock
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import volume_text

LARGEST_DAILY_GAP = 0.001


@dataclass(frozen=True, eq=False)
class Operation:
    """How the storage was run on some paths of prices, and what that is said to earn."""

    routes: Sequence[str]
    """As "TTF > Storage"."""
    flows: Floats
    """[price path, gas day, route]: the amounts bought or sold."""
    spot: Floats
    """[price path, gas day, hub], undiscounted."""
    cash: Floats
    """[price path]: the present value, with no hedge or control variate."""


@dataclass(frozen=True, eq=False)
class DailySchedule:
    routes: Sequence[str]
    flows: Floats
    """[gas day, route]."""
    value: float
    bound: float


class DailyReplay:
    def __init__(self, case: Case, operation: Operation) -> None:
        routes = NetworkPaths(case)
        flows = np.zeros((*operation.flows.shape[:2], len(routes.paths)))
        lowest = -TOLERANCE * np.nanmax(np.abs(operation.flows), initial=0)
        unsound = []
        for name, flow in zip(operation.routes, np.moveaxis(operation.flows, -1, 0), strict=True):
            if name in routes.by_name and (flow >= lowest).all():
                flows[..., routes.by_name[name]] += flow
            elif flow.any():
                unsound.append(name)
        bought, sold = flows @ routes.injects, flows @ routes.withdraws
        stock = closing_stock(case.contract, bought, sold)
        loads = Loads(
            case,
            both_ways=np.minimum(bought, sold),
            injected=bought - sold,
            withdrawn=sold - bought,
            piped=flows @ routes.edge_use,
            lower=stock,
            upper=stock,
            throughput=bought.sum(axis=1),
        )
        self.findings = [unsound_rows(unsound), *loads.findings()]
        earned = Cash(case).earned(routes.paths, flows, operation.spot, stock)
        self.unexplained = largest(*(earned.sum(axis=1) - operation.cash))
        """The rebuilt cash less the stated, on the price path where they differ most."""
        self.gross = gross_cash(case, flows, operation.spot, earned)

    def checks(self, name: str, subject: str) -> list[Check]:
        kept = f"Every daily limit is kept by {subject}."
        detail = f"The cash of {subject}, rebuilt from prices and costs, less that stated."
        cash = Check(f"{name} cash flows", self.unexplained, ROUNDING * self.gross, "money", detail)
        return [all_limits(f"{name} limits", self.findings, kept), cash.without_noise()]


def daily_intrinsic_checks(case: Case, daily: DailySchedule, intrinsic: float) -> list[Check]:
    """A schedule of level periods is also one of days, so the daily bound holds for it too."""
    curve = case.market.forwards[None]
    operation = Operation(daily.routes, daily.flows[None], curve, np.array([daily.value]))
    replay = DailyReplay(case, operation)
    earned = np.max([daily.value, intrinsic if case.settings.formulation == "Routes" else -np.inf])
    excess = float(np.maximum(earned - daily.bound, 0))
    slack = TOLERANCE * max(replay.gross, abs(daily.bound))
    gap = relative_gap(daily.value, daily.bound) if daily.bound - daily.value > slack else 0.0
    proven = f"The proven upper limit on the daily intrinsic is {volume_text(daily.bound)}."
    over = "How far the intrinsic or the daily intrinsic is above that limit."
    return [
        *replay.checks("Daily intrinsic", "the daily schedule"),
        Check("Daily intrinsic gap", gap, LARGEST_DAILY_GAP, "share of the bound", proven, True),
        Check("Daily intrinsic bound", excess, slack, "money", over).without_noise(),
    ]
