"""Every result table, declared once."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TableSpec:
    sheet: str
    about: str
    builder: str
    """"module:function". It takes the `Result` and a progress listener, and loads on first use."""
    costly: bool = False
    """A costly table needs further valuations, so it is made only when asked for."""


TABLES = {
    "summary": TableSpec(
        "Summary",
        "The value, how far it is proven, and the settings behind it.",
        "xladdin.results.summary:summary",
    ),
    "schedule": TableSpec(
        "Schedule",
        "The firm positions that go with the options. With the options they add up to the total.",
        "xladdin.engines.replication.tables.schedules:schedule",
    ),
    "options": TableSpec(
        "Options",
        "The spread options that the storage can always honour.",
        "xladdin.engines.replication.tables.options:options",
    ),
    "intrinsic": TableSpec(
        "Intrinsic",
        "The best schedule with no options. Its rows add up to the intrinsic value.",
        "xladdin.engines.replication.tables.schedules:intrinsic",
    ),
    "inventory": TableSpec(
        "Inventory",
        "Firm flows per day, and the stock at each period's end under any exercise of the options.",
        "xladdin.engines.replication.tables.schedules:inventory",
    ),
    "prices": TableSpec(
        "Prices",
        "The forward curves as valued: each period's mean, undiscounted.",
        "xladdin.engines.replication.tables.schedules:prices",
    ),
    "hedges": TableSpec(
        "Hedges",
        "The change in total per unit of each month's forward, and with its volatility.",
        "xladdin.engines.replication.tables.hedges:hedges",
    ),
    "sensitivities": TableSpec(
        "Sensitivities",
        "The change in total with the two correlations.",
        "xladdin.engines.replication.tables.hedges:sensitivities",
    ),
    "limits": TableSpec(
        "Limits",
        "What one more unit of each limit is worth, by month.",
        "xladdin.engines.replication.tables.limits:limits",
    ),
    "checks": TableSpec(
        "Checks",
        "Independent checks of this valuation.",
        "xladdin.checks.table:checks",
    ),
    "trace": TableSpec(
        "Trace",
        "Each option's price and the total, rebuilt from their inputs.",
        "xladdin.engines.replication.tables.trace:trace",
    ),
    "audit": TableSpec(
        "Audit",
        "What was valued, with which settings and by which versions.",
        "xladdin.results.audit:audit",
    ),
    "hubs": TableSpec(
        "Hubs",
        "Each hub alone and all together, beside transport alone, which is not storage value.",
        "xladdin.studies.hubs:hubs",
        costly=True,
    ),
    "scenarios": TableSpec(
        "Scenario values",
        "A full revaluation under each scenario.",
        "xladdin.studies.scenarios:scenarios",
        costly=True,
    ),
    "explain": TableSpec(
        "Explain",
        "The change in total since the earlier case, by cause.",
        "xladdin.studies.explain:explain",
        costly=True,
    ),
}
