"""The dynamic value: a sample of its policy's paths replayed, and its place between its bounds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xladdin.checks.check import STANDARD_ERRORS, Check
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.checks.limits import TOLERANCE
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import estimate_text, rounded, volume_text

WIDEST_BRACKET = 0.015
GRID_LOSS = 0.001
"""The share of the daily intrinsic that a policy may lose by working on a grid of stocks."""
LARGEST_GRID_LOSS = 0.01
"""Up to this much more, the value is a poor floor but still a true one, so it only warns."""


@dataclass(frozen=True, eq=False)
class Dynamic:
    sample: Operation
    daily_intrinsic: float
    value: Estimate
    bound: Estimate
    cash: Estimate
    """The policy's bare cash, on the same paths as the value."""


def policy_checks(case: Case, dynamic: Dynamic) -> list[Check]:
    replay = DailyReplay(case, dynamic.sample)
    slack = TOLERANCE * replay.gross
    return [
        *replay.checks("Dynamic", f"the policy on {len(dynamic.sample.cash):,} paths"),
        _control_variate(dynamic, slack),
        _above_intrinsic(dynamic, slack),
        _below_bound(dynamic, slack),
        _bracket(case, dynamic, slack),
    ]


def replication_below_bound(
    case: Case,
    total: float,
    options: pd.DataFrame,
    passes_through: bool,
    bound: Estimate,
    slack: float,
) -> Check:
    """A portfolio is one way to run the store, so it beats the bound only under other rules."""
    excess = float(np.maximum(total - bound.value, 0))
    threshold = STANDARD_ERRORS * bound.error + slack
    figure = estimate_text(bound.value, bound.error)
    detail = f"How far the total is above the upper bound of {figure}."
    if excess > threshold:
        causes = _other_rules(case, options, passes_through)
        fallback = "The option formula is approximate, and gives each month one volatility."
        detail += f" {' '.join(causes) or fallback}"
    return Check(
        "Replication below bound", excess, threshold, "money", detail, True
    ).without_noise()


def _other_rules(case: Case, options: pd.DataFrame, passes_through: bool) -> list[str]:
    """What replication's options assume and the dynamic value does not."""
    causes = []
    if case.market.factors and len(options):
        causes.append(
            "There are two price models: the total follows the volatility table, and the bound the"
            " factors. Compare them in the model_volatility table."
        )
    if passes_through and not case.settings.same_day_cycling:
        causes.append(
            "The total's options have gas passing through the store between hubs, which Same-day"
            " cycling = No forbids the dynamic value. Set it to Yes if the operator allows that."
        )
    starts = pd.concat([options["in_start"], options["out_start"]]).dropna()
    if any(day.day > 1 and day > case.contract.days[0].item() for day in starts):
        causes.append(
            "The five-day rule gives one month two volatilities, so the total has time value"
            " between days that move together. Granularity = Monthly avoids that."
        )
    return causes


def _control_variate(dynamic: Dynamic, slack: float) -> Check:
    """The value is the cash less a martingale, whose mean is 0 if the paths follow the model."""
    cash, martingale = dynamic.cash, dynamic.cash - dynamic.value
    threshold = STANDARD_ERRORS * martingale.error + slack
    detail = f"The policy's bare cash of {estimate_text(cash.value, cash.error)}, less its value."
    check = Check("Dynamic bare cash", martingale.value, threshold, "money", detail)
    return check.without_noise()


def _above_intrinsic(dynamic: Dynamic, slack: float) -> Check:
    """Following the daily intrinsic's schedule on every path is itself a policy."""
    floor = dynamic.daily_intrinsic
    shortfall = float(np.maximum(floor - dynamic.value.value, 0))
    threshold = STANDARD_ERRORS * dynamic.value.error + GRID_LOSS * abs(floor) + slack
    detail = f"How far the dynamic value is below the daily intrinsic of {volume_text(floor)}."
    if shortfall > threshold:
        detail += " Use that instead, or raise Paths for a finer policy."
    usable = shortfall <= threshold + LARGEST_GRID_LOSS * abs(floor)
    check = Check("Dynamic above intrinsic", shortfall, threshold, "money", detail, usable)
    return check.without_noise()


def _below_bound(dynamic: Dynamic, slack: float) -> Check:
    value, bound = dynamic.value, dynamic.bound
    excess = float(np.maximum(value.value - bound.value, 0))
    paired = len(value.samples) == len(bound.samples)
    error = (value - bound).error if paired else np.hypot(value.error, bound.error)
    threshold = STANDARD_ERRORS * error + slack
    detail = "How far the dynamic value is above its upper bound."
    return Check("Dynamic below bound", excess, threshold, "money", detail).without_noise()


def _bracket(case: Case, dynamic: Dynamic, slack: float) -> Check:
    """It does not advise more Paths: under a cap or stepped ratchets they leave it as wide."""
    value, bound = dynamic.value.value, dynamic.bound.value
    width = relative_gap(value, bound) if bound - value > slack else 0.0
    low, high = (volume_text(rounded(x.value, x.error)) for x in (dynamic.value, dynamic.bound))
    detail = f"The full value lies between {low} and {high}."
    if width > WIDEST_BRACKET:
        detail += " Use the low end, which a policy earns."
        if case.contract.max_throughput < case.contract.injection_rate.sum():
            detail += " A cap on throughput loosens the bound."
    return Check("Dynamic bracket", width, WIDEST_BRACKET, "share of the bound", detail, True)
