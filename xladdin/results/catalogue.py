"""The tables of one valuation, each declared in full. `studies/result.py` adds the studies'."""

from collections.abc import Iterable

from xladdin.calibration.model_volatility import model_volatility
from xladdin.engines.replication.tables import hedges, limits, options, schedules, trace
from xladdin.results import charts, checking, simulated, trades
from xladdin.results.audit import audit
from xladdin.results.curve import daily_curve
from xladdin.results.engines import SIMULATING
from xladdin.results.ladder import ladder
from xladdin.results.marks import ReplicationMark
from xladdin.results.spec import TableSpec, Tolerance
from xladdin.results.summary import summary
from xladdin.results.units import measured

VALUATION_TABLES = {
    "summary": TableSpec(
        "Summary",
        "What to bid",
        "The values, how far they are proven, and the settings behind them.",
        summary,
        engine="replication",
        readers=("Trader", "Risk"),
    ),
    "ladder": TableSpec(
        "Summary",
        "What to bid",
        "The values from intrinsic up, per unit of capacity and net of the fee.",
        ladder,
        engine="replication",
        measures=measured(
            money="value error net_of_fee transport less_stock",
            price="per_capacity net_per_capacity",
        ),
        own_sheet=False,
        estimates=("value", "net_of_fee", "less_stock"),
    ),
    "dynamic": TableSpec(
        "Dynamic",
        "What to bid",
        "The value of deciding daily lies between the dynamic value and the upper bound.",
        simulated.dynamic,
        costly=True,
        engine="dynamic",
        measures=measured(money="value error"),
        estimates=("value",),
    ),
    "rolling": TableSpec(
        "Rolling",
        "What to bid",
        "The intrinsic, plus the mean gain from planning and hedging again as the curve moves.",
        simulated.rolling,
        costly=True,
        engine="rolling",
        measures=measured(money="value error"),
        estimates=("value",),
    ),
    "position": TableSpec(
        "Position",
        "What to trade",
        "The storage and the trades done, and the trade that flattens both: buy (+) or sell (-).",
        trades.position,
        measures=measured(
            money="mark_to_market",
            energy="traded storage_delta storage_delta_error trade_delta net_delta flatten "
            "dynamic_delta dynamic_delta_error dynamic_flatten",
            flow="flatten_per_day",
            price="forward",
        ),
        charts=charts.position,
        follows_mark=True,
        tolerance=Tolerance(differenced=True),
    ),
    "lock_in": TableSpec(
        "Lock in",
        "What to trade",
        "With trades: what to buy (+) or sell (-) to hold the intrinsic schedule, and lock it in.",
        trades.lock_in,
        applies=lambda case: bool(case.trades),
        engine="replication",
        measures=measured(
            money="bid_ask_cost cash locked_in", energy="traded intrinsic_volume to_trade"
        ),
        charts=charts.lock_in,
        readers=(),
    ),
    "schedule": TableSpec(
        "Schedule",
        "What to trade",
        "The firm positions that go with the options. With the options they add up to the total.",
        lambda result, _: schedules.schedule(result.replication),
        engine="replication",
        measures=measured(
            money="value",
            energy="volume lower_inventory upper_inventory",
            flow="daily_volume",
            price="unit_value",
        ),
    ),
    "options": TableSpec(
        "Options",
        "What to trade",
        "The spread options. The storage keeps its rates and stock limits whichever are exercised.",
        lambda result, _: options.options(result.replication),
        engine="replication",
        measures=measured(money="value", energy="volume in_energy out_energy", price="price"),
    ),
    "intrinsic": TableSpec(
        "Intrinsic",
        "How to operate",
        "The best schedule with no options. Its rows add up to the intrinsic value.",
        lambda result, _: schedules.intrinsic(result.replication),
        engine="replication",
        measures=measured(
            money="value", energy="volume inventory", flow="daily_volume", price="unit_value"
        ),
    ),
    "inventory": TableSpec(
        "Inventory",
        "How to operate",
        "Firm flows per day, and the stock at each period's end under any exercise of the options.",
        lambda result, _: schedules.inventory(result.replication),
        engine="replication",
        measures=measured(
            energy="min_inventory max_inventory intrinsic_inventory firm_inventory "
            "lower_inventory upper_inventory",
            flow="injection withdrawal delivery fuel_in_kind inventory_loss",
        ),
    ),
    "triggers": TableSpec(
        "Triggers",
        "How to operate",
        "By stock. They hold only for this curve; the moving ones, if the curve follows the spot.",
        lambda result, _: result.engines.dynamic().triggers(),
        costly=True,
        engine="dynamic",
        measures=measured(
            energy="inventory",
            flow="must_inject must_withdraw",
            price="inject_below withdraw_above inject_below_moving withdraw_above_moving",
        ),
        charts=charts.triggers,
    ),
    "dynamic_inventory": TableSpec(
        "Dynamic inventory",
        "How to operate",
        "The stock at each day's end under the dynamic policy: its mean and percentiles.",
        lambda result, progress: result.engines.dynamic().inventory(progress),
        costly=True,
        engine="dynamic",
        measures=measured(energy="mean p10 p50 p90"),
        charts=charts.fan,
    ),
    "hedges": TableSpec(
        "Hedges",
        "What is at risk",
        "The change in total per unit of each month's forward, and with its volatility.",
        lambda result, _: ReplicationMark(result.engines).hedges(),
        engine="replication",
        measures=measured(money="vega", energy="delta firm_delta option_delta"),
        charts=charts.hedges,
        tolerance=Tolerance(differenced=True),
    ),
    "dynamic_hedges": TableSpec(
        "Dynamic hedges",
        "What is at risk",
        "The change in the dynamic value per unit of each month's forward.",
        lambda result, progress: result.engines.dynamic().hedges(progress),
        costly=True,
        engine="dynamic",
        measures=measured(energy="delta error"),
        estimates=("delta",),
        charts=charts.hedges,
    ),
    "outcomes": TableSpec(
        "Outcomes",
        "What is at risk",
        "The policy's cash by percentile: bare, hedged once today, and hedged at each Rebalance.",
        lambda result, progress: result.engines.dynamic().outcomes(progress),
        costly=True,
        engine="dynamic",
        measures=measured(money="unhedged hedged rehedged"),
        charts=charts.outcomes,
    ),
    "sensitivities": TableSpec(
        "Sensitivities",
        "What is at risk",
        "The change in total with the two correlations.",
        lambda result, _: hedges.sensitivities(result.replication),
        engine="replication",
        measures=measured(money="value"),
        tolerance=Tolerance(differenced=True),
    ),
    "limits": TableSpec(
        "Limits",
        "What to bid",
        "What one more unit of a limit is worth in one month. For the whole term, see greeks.",
        lambda result, _: limits.limits(result.replication),
        engine="replication",
        measures=measured(money="value"),
        tolerance=Tolerance(not_unique=("value", "note")),
    ),
    "prices": TableSpec(
        "Prices",
        "Checking",
        "The forward curves as valued: each period's mean, undiscounted.",
        lambda result, _: schedules.prices(result.replication),
        engine="replication",
        per_hub="price",
        readers=(),
    ),
    "daily_curve": TableSpec(
        "Daily curve",
        "Checking",
        "Each gas day's forward price as it was understood, with the quote behind it.",
        lambda result, _: daily_curve(result.case),
        measures=measured(price="price bid_ask"),
        tolerance=Tolerance(not_compared=("quote",)),
    ),
    "model_volatility": TableSpec(
        "Model volatility",
        "Checking",
        "With factors and volatility: the volatilities that the factors imply, beside the quotes.",
        lambda result, _: model_volatility(result.case),
        applies=lambda case: bool(case.market.factors and case.market.volatility),
        charts=charts.model_volatility,
    ),
    "checks": TableSpec(
        "Checks",
        "Checking",
        "Independent checks of this valuation.",
        checking.checks,
        engine="replication",
        tolerance=Tolerance(not_compared=("detail",)),
    ),
    "dynamic_checks": TableSpec(
        "Checks",
        "Checking",
        "The rows of checks that are about the dynamic value.",
        checking.dynamic_checks,
        costly=True,
        engine="dynamic",
        tolerance=Tolerance(not_compared=("detail",)),
        own_sheet=False,
    ),
    "trace": TableSpec(
        "Trace",
        "Checking",
        "Each option's price and the total, rebuilt from their inputs.",
        lambda result, _: trace.trace(result.replication),
        engine="replication",
        measures=measured(money="value", energy="volume", price="price"),
    ),
    "audit": TableSpec(
        "Audit",
        "Checking",
        "What was valued, with which settings and by which versions.",
        audit,
    ),
}


def is_simulated(tables: Iterable[str]) -> bool:
    return any(VALUATION_TABLES[t].engine in SIMULATING for t in tables if t in VALUATION_TABLES)
