"""Independent checks of a valuation, each with its figure and the threshold that it must keep."""

from dataclasses import KW_ONLY, dataclass

import pandas as pd

from xladdin.checks.cash import Cash, gross_cash, least_cash
from xladdin.checks.check import ROUNDING, Check, as_table, largest
from xladdin.checks.daily import DailySchedule, daily_intrinsic_checks
from xladdin.checks.dynamic import Dynamic, policy_checks, replication_below_bound
from xladdin.checks.limits import all_limits
from xladdin.checks.replay import Replay
from xladdin.checks.repricing import repricing
from xladdin.model.case import Case
from xladdin.model.gap import relative_gap
from xladdin.model.wording import volume_text

LARGEST_GAP = 0.005
INPUTS = "Inputs"

_KEPT = {
    "Positions": "Every row is a flow on a route of the network, within the term.",
    "Backing": "Options cancel no more than is held firm.",
    "Same-day cycling": "No day has firm flow both ways, unless the settings allow it.",
    "Pipelines": "Every pipeline keeps its capacity on every day, under any exercise.",
    "Rates and ratchets": "Net flow keeps its rate on every day, at any stock, under any exercise.",
    "Forced flows": "Min injection and Min withdrawal are met on every day, under any exercise.",
    "Inventory": "The stock keeps its limits on every day, under any exercise.",
    "Final inventory": "The stock ends within its final limits, under any exercise.",
    "Throughput": "No more is injected over the term than any cap allows, under any exercise.",
}


@dataclass(frozen=True, eq=False)
class Published:
    """All that the checks see of a valuation."""

    case: Case
    schedule: pd.DataFrame
    options: pd.DataFrame
    intrinsic_schedule: pd.DataFrame
    intrinsic: float
    total: float
    bound: float
    status: str
    _: KW_ONLY
    daily: DailySchedule | None = None
    dynamic: Dynamic | None = None
    passes_through: bool = False
    """Whether exercise can send gas through the store from one hub to another."""


def checks(result: Published) -> pd.DataFrame:
    case, schedule, options = result.case, result.schedule, result.options
    cash = Cash(case)
    replay = Replay(case, schedule, options)
    alone = Replay(case, result.intrinsic_schedule, options.iloc[:0])
    firm, gross = _firm_cash(replay, cash)
    rounding = ROUNDING * (gross + options["value"].abs().sum())
    kept = "The intrinsic schedule keeps all the limits above."
    return as_table(
        [
            *(found.check(found.family, _KEPT[found.family]) for found in replay.findings()),
            all_limits("Intrinsic limits", alone.findings(), kept),
            _cash(firm, schedule, rounding),
            _sum(result.total, schedule, options, rounding),
            _intrinsic_sum(result, *_firm_cash(alone, cash)),
            _gap(result),
            *repricing(replay, cash, options, result.total, rounding),
            *(daily_intrinsic_checks(case, result.daily, result.intrinsic) if result.daily else ()),
            *(_against_dynamic(result, result.dynamic, rounding) if result.dynamic else ()),
            *input_checks(case),
        ]
    )


def input_checks(case: Case) -> list[Check]:
    """One warning with all that the reader doubted, if it doubted anything."""
    doubts = case.cautions
    return (
        [Check(INPUTS, len(doubts), 0, "doubts", " ".join(doubts), usable=True)] if doubts else []
    )


def dynamic_checks(case: Case, dynamic: Dynamic) -> pd.DataFrame:
    """The rows of `checks` that are about the dynamic value."""
    return as_table(policy_checks(case, dynamic))


def _against_dynamic(result: Published, dynamic: Dynamic, rounding: float) -> list[Check]:
    case, options = result.case, result.options
    return [
        replication_below_bound(
            case, result.total, options, result.passes_through, dynamic.bound, rounding
        ),
        *policy_checks(case, dynamic),
    ]


def _firm_cash(replay: Replay, cash: Cash) -> tuple[float, float]:
    """The firm flows' present value, and their gross cash flow."""
    flows, forwards = replay.firm_on_path, replay.case.market.forwards
    earned = cash.earned(replay.routes.paths, flows, forwards, replay.stock)
    return float(earned.sum()), gross_cash(replay.case, flows, forwards, earned)


def _cash(rebuilt: float, schedule: pd.DataFrame, rounding: float) -> Check:
    difference = rebuilt - schedule["value"].sum(skipna=False)
    detail = "The firm volumes at each day's prices and costs, less the schedule's value."
    return Check("Firm cash flows", difference, rounding, "money", detail).without_noise()


def _sum(total: float, schedule: pd.DataFrame, options: pd.DataFrame, rounding: float) -> Check:
    """Options count once at their stated value and once at volume times price."""
    stated, priced = options["value"], options["volume"] * options["price"]
    firm = schedule["value"].sum(skipna=False)
    difference = largest(*(firm + part.sum(skipna=False) - total for part in (stated, priced)))
    detail = "The schedule's value plus the options' value, less the total."
    return Check("Adds up", difference, rounding, "money", detail).without_noise()


def _intrinsic_sum(result: Published, rebuilt: float, gross: float) -> Check:
    stated = result.intrinsic_schedule["value"].sum(skipna=False)
    difference = largest(stated - result.intrinsic, rebuilt - result.intrinsic)
    detail = "The intrinsic schedule's cash flows, as stated and as rebuilt, less the intrinsic."
    return Check("Intrinsic adds up", difference, ROUNDING * gross, "money", detail).without_noise()


def _gap(result: Published) -> Check:
    """A total below its bound is a usable low estimate. One above it is wrong, by any amount."""
    gap = relative_gap(result.total, result.bound)
    if abs(gap) > ROUNDING and abs(result.bound - result.total) <= ROUNDING * least_cash(
        result.case
    ):
        gap = 0.0  # Both are 0 but for rounding.
    threshold = LARGEST_GAP if gap >= 0 else ROUNDING
    detail = (
        f"The proven upper limit is {volume_text(result.bound)}; the status is {result.status}."
    )
    return Check("Gap", gap, threshold, "share of the bound", detail, usable=gap >= 0)
