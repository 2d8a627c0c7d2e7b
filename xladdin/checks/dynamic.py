"""The dynamic value: a sample of its policy's paths replayed, and its place between its bounds."""

from dataclasses import dataclass

import numpy as np

from xladdin.checks.check import STANDARD_ERRORS, Check
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.checks.limits import TOLERANCE
from xladdin.estimate import Estimate
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import volume_text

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


def policy_checks(case: Case, dynamic: Dynamic) -> list[Check]:
    replay = DailyReplay(case, dynamic.sample)
    slack = TOLERANCE * replay.gross
    return [
        *replay.checks("Dynamic", f"the policy on {len(dynamic.sample.cash):,} paths"),
        _above_intrinsic(dynamic, slack),
        _below_bound(dynamic, slack),
        _bracket(case, dynamic, slack),
    ]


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
    value, bound = dynamic.value.value, dynamic.bound.value
    width = relative_gap(value, bound) if bound - value > slack else 0.0
    detail = f"The full value lies between {volume_text(value)} and {volume_text(bound)}."
    if width > WIDEST_BRACKET:
        paths = case.settings.paths or 2 * len(dynamic.value.samples)
        detail += f" To narrow that, raise Paths from {paths:,} to {4 * paths:,}."
    return Check("Dynamic bracket", width, WIDEST_BRACKET, "share of the bound", detail, True)
