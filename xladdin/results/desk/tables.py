"""The tables of a storage in operation."""

from xladdin.results.desk.pnl import pnl
from xladdin.results.desk.products import to_trade
from xladdin.results.desk.risk import value_at_risk
from xladdin.results.nomination import in_operation, nomination
from xladdin.results.spec import TableSpec, Tolerance
from xladdin.results.units import measured

DESK_TABLES = {
    "to_trade": TableSpec(
        "To trade",
        "What to trade",
        "What flattens the mark and the trades done, in the curve's products: buy (+) or sell (-).",
        to_trade,
        measures=measured(
            energy="storage_delta storage_delta_error trade_delta net_delta flatten",
            flow="flatten_per_day",
        ),
        tolerance=Tolerance(differenced=True),
        applies=lambda case: bool(case.quoted and (case.settings.mark or case.ledger)),
        follows_mark=True,
    ),
    "nomination": TableSpec(
        "Nomination",
        "How to operate",
        "The gas to buy (+) or sell (-) on the days now due, if spot comes in at these forwards.",
        nomination,
        measures=measured(flow="flow", price="price"),
        applies=lambda case: in_operation(case) and bool(case.settings.mark or case.ledger),
        follows_mark=True,
    ),
    "pnl": TableSpec(
        "Profit and loss",
        "What is at risk",
        "The ledger's cash, as it was paid, plus the open trades and the storage at its mark.",
        pnl,
        measures=measured(money="value error"),
        estimates=("value",),
        applies=lambda case: bool(case.settings.mark or case.ledger),
        follows_mark=True,
    ),
    "value_at_risk": TableSpec(
        "Value at risk",
        "What is at risk",
        "The loss over one trade day, by deltas. Leaving out convexity errs on the safe side.",
        value_at_risk,
        measures=measured(
            money="storage trades net expected_shortfall "
            "storage_error net_error expected_shortfall_error"
        ),
        tolerance=Tolerance(differenced=True),
        costly=True,
        reads_a_file=True,
        follows_mark=True,
    ),
}
