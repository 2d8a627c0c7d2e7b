"""The tables of one valuation, each declared once. `studies/result.py` adds those of several."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from pandas import DataFrame

from xladdin.calibration.model_volatility import model_volatility
from xladdin.engines.replication.tables import hedges, limits, options, schedules, trace
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results import checking, simulated, trades
from xladdin.results.audit import audit
from xladdin.results.curve import daily_curve
from xladdin.results.ladder import ladder
from xladdin.results.summary import summary

if TYPE_CHECKING:
    from xladdin.results.valuation import Valuation

Purpose = Literal["What to bid", "What to trade", "How to operate", "What is at risk", "Checking"]
SHOWN_WITHIN = ("ladder", "dynamic_checks")
"""Tables that have no sheet of their own, but are part of another's."""


@dataclass(frozen=True)
class TableSpec:
    sheet: str
    purpose: Purpose
    about: str
    build: Callable[["Valuation", Listener | None], DataFrame]
    costly: bool = False
    """It needs further valuations or a simulation, so it is made only when asked for."""
    applies: Callable[[Case], bool] = lambda case: True
    """Whether a full valuation of this case has the table without asking."""
    reads_a_file: bool = False
    """Then it is made afresh each time, as the file may have changed."""


def _position(result: "Valuation", progress: Listener | None) -> DataFrame:
    dynamic = result.table("dynamic_hedges", progress) if result.wants_dynamic else None
    return trades.position(result.case, result.table("hedges"), dynamic)


def _lock_in(result: "Valuation", progress: Listener | None) -> DataFrame:
    return trades.lock_in(result.case, result.intrinsic, *result.replication.intrinsic_trades())


VALUATION_TABLES = {
    "summary": TableSpec(
        "Summary",
        "What to bid",
        "The values, how far they are proven, and the settings behind them.",
        summary,
    ),
    "ladder": TableSpec(
        "Summary",
        "What to bid",
        "The values from intrinsic up, per unit of capacity and net of the fee.",
        ladder,
    ),
    "dynamic": TableSpec(
        "Dynamic",
        "What to bid",
        "The value of deciding daily lies between the dynamic value and the upper bound.",
        simulated.dynamic,
        costly=True,
    ),
    "rolling": TableSpec(
        "Rolling",
        "What to bid",
        "The intrinsic, plus the mean gain from planning and hedging again as the curve moves.",
        simulated.rolling,
        costly=True,
    ),
    "position": TableSpec(
        "Position",
        "What to trade",
        "The storage and the trades done, and the trade that flattens both: buy (+) or sell (-).",
        _position,
    ),
    "lock_in": TableSpec(
        "Lock in",
        "What to trade",
        "With trades: what to buy (+) or sell (-) to hold the intrinsic schedule, and lock it in.",
        _lock_in,
        applies=lambda case: bool(case.trades),
    ),
    "schedule": TableSpec(
        "Schedule",
        "What to trade",
        "The firm positions that go with the options. With the options they add up to the total.",
        lambda result, _: schedules.schedule(result.replication),
    ),
    "options": TableSpec(
        "Options",
        "What to trade",
        "The spread options. The storage keeps its rates and stock limits whichever are exercised.",
        lambda result, _: options.options(result.replication),
    ),
    "intrinsic": TableSpec(
        "Intrinsic",
        "How to operate",
        "The best schedule with no options. Its rows add up to the intrinsic value.",
        lambda result, _: schedules.intrinsic(result.replication),
    ),
    "inventory": TableSpec(
        "Inventory",
        "How to operate",
        "Firm flows per day, and the stock at each period's end under any exercise of the options.",
        lambda result, _: schedules.inventory(result.replication),
    ),
    "triggers": TableSpec(
        "Triggers",
        "How to operate",
        "On the next gas day: the spot prices at which to inject or withdraw, by the stock held.",
        lambda result, progress: result.engines.dynamic(progress).triggers(),
        costly=True,
    ),
    "dynamic_inventory": TableSpec(
        "Dynamic inventory",
        "How to operate",
        "The stock at each day's end under the dynamic policy: its mean and percentiles.",
        lambda result, progress: result.engines.dynamic(progress).inventory(),
        costly=True,
    ),
    "hedges": TableSpec(
        "Hedges",
        "What is at risk",
        "The change in total per unit of each month's forward, and with its volatility.",
        lambda result, _: hedges.hedges(result.replication),
    ),
    "dynamic_hedges": TableSpec(
        "Dynamic hedges",
        "What is at risk",
        "The change in the dynamic value per unit of each month's forward.",
        lambda result, progress: result.engines.dynamic(progress).hedges(),
        costly=True,
    ),
    "outcomes": TableSpec(
        "Outcomes",
        "What is at risk",
        "The dynamic policy's cash by percentile: bare, and with today's deltas sold forward.",
        lambda result, progress: result.engines.dynamic(progress).outcomes(),
        costly=True,
    ),
    "sensitivities": TableSpec(
        "Sensitivities",
        "What is at risk",
        "The change in total with the two correlations.",
        lambda result, _: hedges.sensitivities(result.replication),
    ),
    "limits": TableSpec(
        "Limits",
        "What to bid",
        "What one more unit of each limit is worth, by month.",
        lambda result, _: limits.limits(result.replication),
    ),
    "prices": TableSpec(
        "Prices",
        "Checking",
        "The forward curves as valued: each period's mean, undiscounted.",
        lambda result, _: schedules.prices(result.replication),
    ),
    "daily_curve": TableSpec(
        "Daily curve",
        "Checking",
        "Each gas day's forward price as it was understood, with the quote behind it.",
        lambda result, _: daily_curve(result.case),
    ),
    "model_volatility": TableSpec(
        "Model volatility",
        "Checking",
        "With factors and volatility: the volatilities that the factors imply, beside the quotes.",
        lambda result, _: model_volatility(result.case),
        applies=lambda case: bool(case.market.factors and case.market.volatility),
    ),
    "checks": TableSpec(
        "Checks", "Checking", "Independent checks of this valuation.", checking.checks
    ),
    "dynamic_checks": TableSpec(
        "Checks",
        "Checking",
        "The rows of checks that are about the dynamic value.",
        checking.dynamic_checks,
        costly=True,
    ),
    "trace": TableSpec(
        "Trace",
        "Checking",
        "Each option's price and the total, rebuilt from their inputs.",
        lambda result, _: trace.trace(result.replication),
    ),
    "audit": TableSpec(
        "Audit", "Checking", "What was valued, with which settings and by which versions.", audit
    ),
}
