"""Explains a contract that the solver finds infeasible, by the least that its limits are missed.

This covers what the day-by-day check cannot see: bundles of routes, and level flow in a case that
is too large to be split into days.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from xladdin.engines.clock import Clock
from xladdin.engines.daily.feasibility import HEADLINE
from xladdin.engines.daily.reach import stock_limits
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.lp.constraints import build_lp
from xladdin.engines.replication.lp.programme import Expression, StorageLP
from xladdin.engines.replication.size import too_large
from xladdin.engines.replication.solver.integer import solve_with_binaries
from xladdin.errors import InfeasibleError
from xladdin.model.case import Case
from xladdin.model.periods import Periods, split_term
from xladdin.model.wording import day_text, volume_text

STEPS = 500
SHOWN = 3


@dataclass(frozen=True)
class _SoftLimit:
    """A limit that may be missed, and the variable that says by how much."""

    term: str
    figure: float
    day: int
    miss: Any


def explain_clash(case: Case, periods: Periods, unit: float) -> InfeasibleError:
    """The case is in the optimiser's units, each of which is `unit` of the user's."""
    model = build_lp(_without_limits(case), periods, make_legs(case, periods), with_options=False)
    limits = _soft_limits(model, case)
    model.problem.setObjective(-pulp.lpSum(soft.miss for soft in limits))
    x = solve_with_binaries(model, Clock(None, None), STEPS).x
    misses = [] if x is None else [(soft, x[soft.miss.index]) for soft in limits]
    largest = max((miss for _, miss in misses), default=0.0)
    clashes = [
        f"{soft.term} is {volume_text(soft.figure * unit)} on "
        f"{day_text(case.contract.days[soft.day])}, but the nearest schedule misses it by "
        f"{volume_text(miss * unit)}."
        for soft, miss in misses
        if miss > 1e-6 * largest
    ] or ["The inventory limits can be met only with no room for rounding."]
    words = [HEADLINE, *clashes[:SHOWN]]
    if len(clashes) > SHOWN:
        words.append(f"It misses {len(clashes) - SHOWN} more limits too.")
    held_by = "the rates, the ratchets" if case.contract.ratchets else "the rates"
    words.append(f"That schedule keeps to {held_by} and the network.")
    if periods.days.max() > 1 and too_large(case, split_term(case, "Daily")):
        words.append(
            "Its flow is level within each period, and the case is too large for shorter ones. "
            "Set Options to None, or shorten the term."
        )
    if case.settings.formulation == "Strategies":
        words.append("It uses whole strategies only. Set Formulation to Routes.")
    return InfeasibleError(" ".join(words))


def _without_limits(case: Case) -> Case:
    """The same case, relaxed until a schedule with no flows is feasible."""
    contract = case.contract
    room = contract.capacity + contract.delivery.sum()
    free = replace(
        contract.without_obligations(),
        max_inventory=np.full(len(contract.days), room),
        max_final_inventory=room,
    )
    return replace(case, contract=free, settings=replace(case.settings, same_day_cycling=True))


def _soft_limits(model: StorageLP, case: Case) -> list[_SoftLimit]:
    contract, limits = case.contract, list[_SoftLimit]()

    def soften(term: str, figure: float, day: int, amount: Expression, sign: int) -> None:
        miss = model.variable(f"miss_{len(limits)}", 0)
        model.require(f"target_{len(limits)}", sign * (amount - figure) + miss >= 0)
        limits.append(_SoftLimit(term, figure, day, miss))

    for period, first in enumerate(model.periods.first.tolist()):
        days = int(model.periods.days[period])
        for gone in sorted({1, days}):
            stock = model.stock(model.lower, period, gone)
            for limit, sign in zip(stock_limits(contract, first + gone - 1), (1, -1), strict=True):
                soften(limit.term, limit.stock, limit.day, stock, sign)
        for direction, flows in model.worst_case_flow.items():
            forced = contract.min_injection if direction == "injection" else contract.min_withdrawal
            if forced[first]:
                soften(
                    f"Min {direction}", float(forced[first]), first, flows[period] * (1 / days), 1
                )
    return limits
