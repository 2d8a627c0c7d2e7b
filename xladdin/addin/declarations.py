"""Every worksheet function, declared once.

The xlwings registration, both VBA wrappers, the Function Wizard's help, the Help sheet and the
reference page are all made from this list.
"""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["numbers", "dates", "words", "word", "range", "tables", "cell"]

SO_FAR = " so far"
"""Added to `what`, this accepts a result that ran out of time."""


@dataclass(frozen=True)
class Argument:
    name: str
    kind: Kind
    """How its cells are read. "tables" takes any number of ranges, and comes last."""
    help: str
    optional: bool = False


@dataclass(frozen=True)
class Function:
    name: str
    help: str
    """Excel cuts this, and each argument's help, at 255 characters."""
    arguments: tuple[Argument, ...]
    example: str
    remarks: str = ""
    solves: bool = False
    """True for what may run the optimiser, and so must not run in the Function Wizard."""

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(map(_in_signature, self.arguments))})"


def _in_signature(argument: Argument) -> str:
    if argument.kind == "tables":
        return f"{argument.name}..."
    return f"[{argument.name}]" if argument.optional else argument.name


_YEARS = Argument("years", "numbers", "Time to expiry, in years.")
_RATE = Argument("rate", "numbers", "Continuous interest rate. 0 if left out.", optional=True)
_TYPE = Argument("type", "words", '"call" or "put". A call if left out.', optional=True)
_SPREAD = (
    Argument("forward1", "numbers", "Forward price of the asset received."),
    Argument("forward2", "numbers", "Forward price of the asset given up."),
    Argument("strike", "numbers", "Strike on the spread, of either sign."),
    Argument("vol1", "numbers", "Annual volatility of forward1, as 0.45 or 45%."),
    Argument("vol2", "numbers", "Annual volatility of forward2."),
    Argument("correlation", "numbers", "Correlation of the two forwards, from -1 to 1."),
    _YEARS,
    _RATE,
    _TYPE,
    Argument(
        "method",
        "words",
        '"moment" (as the optimiser prices, and used if left out), "classic" (Kirk) or "exact".',
        optional=True,
    ),
)
_TABLES = Argument(
    "tables",
    "tables",
    "The input tables with their headers, one range each, in any order: terms, curves and any "
    "others, and the sheet that History names. Whole columns will do. What is not passed is not "
    "used.",
)
_STRATEGIES = '"W1" to "W4" (withdraw) or "I1" to "I4" (inject).'
_EXAMPLE_TABLES = "Terms!A:B, Settings!A:B, Curves!A:C, Volatility!A:D, Network!A:G"

FUNCTIONS = (
    Function(
        "KIRK_SPREAD",
        "Value of a European option on forward1 - forward2 - strike. Any argument may be a range.",
        _SPREAD,
        '=KIRK_SPREAD(28, 20, 7, 29%, 36%, 0.42, 0.25, 5%, "call", "classic")',
        "Ranges of one shape pair up cell by cell, and a column against a row gives a grid.",
    ),
    Function(
        "SPREAD_GREEKS",
        "Deltas, gammas, vegas, correlation sensitivity and theta of a KIRK_SPREAD option: "
        "a header row, then one row per option.",
        _SPREAD,
        "=SPREAD_GREEKS(28, 20, 7, 29%, 36%, 0.42, 0.25)",
        "Vegas and the correlation sensitivity are per 1.00, not per point. Theta is the change "
        "per year as time passes. Ranges must be all columns or all rows.",
    ),
    Function(
        "BASKET_SPREAD",
        "Value of a European option on a weighted sum of forwards, less the strike.",
        (
            Argument("weights", "numbers", "Units of each asset: positive if received."),
            Argument("forwards", "numbers", "Forward price of each asset."),
            Argument("vols", "numbers", "Annual volatility of each asset, as 0.45 or 45%."),
            Argument(
                "correlations",
                "numbers",
                "Correlation matrix without headers, or one for every pair.",
            ),
            Argument("strike", "numbers", "Strike on the weighted sum, of either sign."),
            _YEARS,
            _RATE,
            _TYPE,
            Argument(
                "method",
                "words",
                '"moment" (used if left out) or "exact" (for up to four assets).',
                optional=True,
            ),
        ),
        "=BASKET_SPREAD(A2:A4, B2:B4, C2:C4, E2:G4, 1.5, 0.5)",
    ),
    Function(
        "STRATEGY_VALUE",
        "Present value of one strategy run at full capacity for one gas day: the revenue of a "
        "withdrawal, or the cost (positive) of an injection.",
        (
            Argument("strategy", "words", _STRATEGIES),
            Argument("day", "dates", "The gas day."),
            _TABLES,
        ),
        '=STRATEGY_VALUE("W1", DATE(2028,1,15), Terms!A:B, Curves!A:C, Network!A:G)',
        "W1 withdraws all that can reach the first hub, directly or through the second, and sells "
        "it there; W2 also fills what is left of the pipeline to the first hub with gas bought at "
        "the second; I1 buys at the first hub all that can reach the store, and I2 also fills what "
        "is left of the second hub's pipeline to it; W3, W4, I3 and I4 swap the hubs. "
        "A row of strategies against a column of days gives a grid.",
    ),
    Function(
        "STRATEGY_OPTION",
        "Value of an option between two strategies. W to W or I to I: to do the second instead "
        "of the first. I to W: to do both.",
        (
            Argument("from_strategy", "words", f"The first strategy: {_STRATEGIES}"),
            Argument("from_day", "dates", "Its gas day."),
            Argument("to_strategy", "words", "The second strategy."),
            Argument("to_day", "dates", "Its gas day."),
            _TABLES,
        ),
        f'=STRATEGY_OPTION("I1", DATE(2027,7,1), "W1", DATE(2028,1,15), {_EXAMPLE_TABLES})',
        "Ranges of strategies and days pair up as in KIRK_SPREAD.",
    ),
    Function(
        "STORAGE_VALUE",
        "One figure from the valuation of a storage. Cells with equal inputs share one solve.",
        (
            Argument(
                "what",
                "word",
                '"total", "intrinsic", "time value", "bound", "gap", "status", "daily intrinsic", '
                '"marked value", "dynamic", "upper bound" or "rolling intrinsic". Add " error" to '
                "any of the last four for its standard error.",
            ),
            _TABLES,
        ),
        f'=STORAGE_VALUE("total", {_EXAMPLE_TABLES})',
        'Each figure runs only the engine that it needs. "marked value" is the one that the term '
        'Mark chooses. The first six describe replication, and "intrinsic" is the quickest. "gap" '
        'is the distance to the bound, as a fraction. "status" is "optimal", "feasible" (every '
        'limit is kept, but the gap is not closed) or "time limit". "daily intrinsic" is the best '
        'schedule by gas day on the current curve. "dynamic" is what deciding again each day '
        'earns, "upper bound" is what no such policy can beat, and "rolling intrinsic" is what '
        "planning again at each Rebalance earns. These three are simulated: read each with its "
        "standard error. When Time limit stops a solve or a simulation, its figures are #N/A "
        f'unless asked for as "total{SO_FAR}"; "bound", "gap" and "status" always answer.',
        solves=True,
    ),
    Function(
        "STORAGE_TABLE",
        "One result table from the valuation of a storage, with its header row.",
        (
            Argument(
                "what",
                "word",
                'The name of a result table, such as "summary", "schedule", "options", "hedges" '
                'or "checks".',
            ),
            _TABLES,
        ),
        f'=STORAGE_TABLE("schedule", {_EXAMPLE_TABLES})',
        "Dates come as numbers, so give their columns a date format. When Time limit stops a "
        f'run, its tables are #N/A unless asked for as "schedule{SO_FAR}"; "summary", which states '
        "the status and the gap, always answers.",
        solves=True,
    ),
    Function(
        "CALIBRATE",
        "Fits the price model to a history of daily spot prices or of forward curves, with "
        "standard errors, and again without the largest moves.",
        (
            Argument(
                "history",
                "range",
                "Dates in one column and prices beside them, with their headers: a column to each "
                "hub, or to each month of the curve. Whole columns will do.",
            ),
            Argument(
                "what",
                "word",
                '"fit" (used if left out), "to paste" (the tables that go together), "largest '
                'moves", a term such as "spot volatility", or one table: "terms", "volatility", '
                '"correlation", "hub correlation", "factors" or "factor correlation".',
                optional=True,
            ),
            Argument("first_day", "dates", "The first trade date to use.", optional=True),
            Argument("last_day", "dates", "The last trade date to use.", optional=True),
        ),
        '=CALIBRATE(Spot!A:B, "spot volatility", DATE(2016,1,1))',
        "Give spot prices and curves together: spot alone overstates the value. "
        '"fit" is every figure with its standard error, and below them the notes. '
        'Add " without largest moves" to a term or a table for that fit, as in '
        '"terms without largest moves". Spot terms are #N/A when the history shows no clear mean '
        "reversion. Dates come as numbers, so give their columns a date format.",
        solves=True,
    ),
    Function(
        "IMPLIED_SPOT_VOLATILITY",
        "The Spot volatility at which a storage's dynamic value equals a price, and beside it its "
        "standard error.",
        (
            Argument(
                "price",
                "numbers",
                "What is paid today for the whole storage. It stands in place of any Fixed fee.",
            ),
            _TABLES,
        ),
        f"=IMPLIED_SPOT_VOLATILITY(9000000, {_EXAMPLE_TABLES})",
        "The terms must have Spot mean reversion, and a Spot volatility as the first guess. With a "
        "factors table, it is the volatility of the fastest-reverting factor that moves every hub. "
        "It takes four or five dynamic valuations.",
        solves=True,
    ),
    Function(
        "XLADDIN_ERROR",
        "Why an xladdin function shows an error in a cell. Empty if the cell has no error.",
        (Argument("cell", "cell", "The cell that shows the error."),),
        "=XLADDIN_ERROR(B5)",
    ),
)
BY_NAME = {function.name: function for function in FUNCTIONS}
