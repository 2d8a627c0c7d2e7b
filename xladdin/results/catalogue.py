"""The tables of one valuation, each declared once. `studies/result.py` adds those of several."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pandas import DataFrame

from xladdin.checks.table import Published, checks
from xladdin.engines.replication.result import Replication
from xladdin.engines.replication.tables import hedges, limits, options, schedules, trace
from xladdin.progress import Listener
from xladdin.results.audit import audit
from xladdin.results.summary import summary

if TYPE_CHECKING:
    from xladdin.results.valuation import Valuation

Builder = Callable[["Valuation", Listener | None], DataFrame]


@dataclass(frozen=True)
class TableSpec:
    sheet: str
    about: str
    build: Builder
    costly: bool = False
    """A costly table needs further valuations, so it is made only when asked for."""
    reads_a_file: bool = False
    """Then it is made afresh each time, as the file may have changed."""


def _replication(build: Callable[[Replication], DataFrame]) -> Builder:
    return lambda result, progress: build(result.replication)


def _checks(result: "Valuation", progress: Listener | None) -> DataFrame:
    schedule, held, alone = map(result.table, ("schedule", "options", "intrinsic"))
    figures = result.intrinsic, result.total, result.bound, result.status
    return checks(
        Published(result.case, schedule, held, alone, *figures, result.replication.baskets())
    )


VALUATION_TABLES = {
    "summary": TableSpec(
        "Summary", "The value, how far it is proven, and the settings behind it.", summary
    ),
    "schedule": TableSpec(
        "Schedule",
        "The firm positions that go with the options. With the options they add up to the total.",
        _replication(schedules.schedule),
    ),
    "options": TableSpec(
        "Options",
        "The spread options that the storage can always honour.",
        _replication(options.options),
    ),
    "intrinsic": TableSpec(
        "Intrinsic",
        "The best schedule with no options. Its rows add up to the intrinsic value.",
        _replication(schedules.intrinsic),
    ),
    "inventory": TableSpec(
        "Inventory",
        "Firm flows per day, and the stock at each period's end under any exercise of the options.",
        _replication(schedules.inventory),
    ),
    "prices": TableSpec(
        "Prices",
        "The forward curves as valued: each period's mean, undiscounted.",
        _replication(schedules.prices),
    ),
    "hedges": TableSpec(
        "Hedges",
        "The change in total per unit of each month's forward, and with its volatility.",
        _replication(hedges.hedges),
    ),
    "sensitivities": TableSpec(
        "Sensitivities",
        "The change in total with the two correlations.",
        _replication(hedges.sensitivities),
    ),
    "limits": TableSpec(
        "Limits",
        "What one more unit of each limit is worth, by month.",
        _replication(limits.limits),
    ),
    "checks": TableSpec("Checks", "Independent checks of this valuation.", _checks),
    "trace": TableSpec(
        "Trace",
        "Each option's price and the total, rebuilt from their inputs.",
        _replication(trace.trace),
    ),
    "audit": TableSpec(
        "Audit", "What was valued, with which settings and by which versions.", audit
    ),
}
