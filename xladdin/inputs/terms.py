"""Every term's name, help, default and choices, declared once."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.words import key, label_key, split_unit, split_units
from xladdin.model.case import NAMING_TERMS


@dataclass(frozen=True)
class Term:
    name: str
    kind: Kind
    help: str
    default: float | str | None = None
    """What a blank stands for, when that is a fixed value."""
    if_blank: str = ""
    """What a blank stands for, in words, when there is no fixed default."""
    synonyms: tuple[str, ...] = ()

    @property
    def choices(self) -> tuple[str, ...]:
        """The values of a drop-down list. Empty when the term is free."""
        return self.kind.choices if self.kind.form == "choice" else ()

    @property
    def required(self) -> bool:
        return self.if_blank == "required"


def _choice(name: str, help: str, *choices: str, synonyms: tuple[str, ...] = ()) -> Term:
    return Term(name, Kind("choice", choices=choices), help, choices[0], synonyms=synonyms)


EXTRA_TABLES = (
    *("hubs", "scenarios", "explain", "dynamic", "rolling"),
    *("dynamic_hedges", "triggers", "outcomes", "dynamic_inventory"),
    *("greeks", "value_at_risk", "backtest"),
)
"""The costly result tables. Their order is that of the clean terms, so new ones go last."""
_OTHER_RESULTS = {
    "dynamic": "Dynamic value, Upper bound, dynamic_checks",
    "rolling": "Rolling intrinsic",
    "backtest": "backtest_summary, backtest_year, backtest_notes, backtest_days, backtest_trades",
    "value_at_risk": "VaR",
    "": "summary, ladder, Intrinsic, Daily intrinsic, Replication, position, lock_in, schedule, "
    "options, inventory, hedges, sensitivities, limits, prices, daily_curve, model_volatility, "
    "checks, trace, audit, pnl, nomination, to_trade, today",
}
"""The other names of results, by the costly table that they need. The last are always made."""
_ALSO = tuple(
    (name, table) for table, names in _OTHER_RESULTS.items() for name in names.split(", ")
)

TERMS = (
    Term(
        "Valuation date",
        kinds.DAY,
        "The day of the market data, to which cash is discounted.",
        if_blank="required",
        synonyms=("Value date", "As of", "As of date", "Pricing date", "Val date"),
    ),
    Term(
        "Start date",
        kinds.FIRST_DAY,
        "The contract's first gas day.",
        if_blank="required",
        synonyms=("Start", "Storage start", "Contract start", "First gas day"),
    ),
    Term(
        "End date",
        kinds.LAST_DAY,
        "The contract's last gas day, included.",
        if_blank="required",
        synonyms=("End", "Storage end", "Contract end", "Last gas day"),
    ),
    Term(
        "Capacity",
        kinds.VOLUME,
        "The most gas that the store holds.",
        if_blank="required",
        synonyms=(
            "Working gas volume",
            "Working gas",
            "Working gas capacity",
            "Working volume",
            "WGV",
            "Storage capacity",
            "Space",
        ),
    ),
    Term(
        "Injection rate",
        kinds.FLOW,
        "The most that can be injected in a day.",
        if_blank="the largest absolute ratchet; required without one",
        synonyms=("Max injection", "Max injection rate", "Injection capacity", "Injectability"),
    ),
    Term(
        "Withdrawal rate",
        kinds.FLOW,
        "The most that can be withdrawn in a day.",
        if_blank="the largest absolute ratchet; required without one",
        synonyms=("Max withdrawal", "Max withdrawal rate", "Withdrawal capacity", "Deliverability"),
    ),
    Term(
        "Initial inventory",
        kinds.STOCK,
        "The stock on the morning of the first gas day still to come.",
        0.0,
        synonyms=(
            "Opening inventory",
            "Starting inventory",
            "Start inventory",
            "Current inventory",
        ),
    ),
    Term("Min inventory", kinds.STOCK, "The least stock at the end of any day.", 0.0),
    Term("Max inventory", kinds.STOCK, "The most stock at the end of any day.", None, "Capacity"),
    Term(
        "Min final inventory",
        kinds.STOCK,
        "The least stock at the end of the last day.",
        0.0,
        synonyms=("Min end inventory", "Min closing inventory", "Min terminal inventory"),
    ),
    Term(
        "Max final inventory",
        kinds.STOCK,
        "The most stock at the end of the last day.",
        if_blank="Capacity",
        synonyms=("Max end inventory", "Max closing inventory", "Max terminal inventory"),
    ),
    Term("Injection cost", kinds.COST, "Money per unit injected.", 0.0),
    Term("Withdrawal cost", kinds.COST, "Money per unit withdrawn.", 0.0),
    Term(
        "Injection fuel",
        kinds.FUEL,
        "The share of injected gas that is paid for as fuel.",
        0.0,
        synonyms=("Injection loss",),
    ),
    Term(
        "Withdrawal fuel",
        kinds.FUEL,
        "The share of withdrawn gas that is paid for as fuel.",
        0.0,
        synonyms=("Withdrawal loss",),
    ),
    Term(
        "Holding cost",
        replace(kinds.COST, per="day"),
        "Money per unit in store and day.",
        0.0,
        synonyms=("Inventory cost",),
    ),
    Term(
        "Final price",
        kinds.PRICE,
        "Money received per unit left at the end.",
        0.0,
        synonyms=("Terminal price",),
    ),
    Term(
        "Inventory loss",
        Kind("fraction", 0, 0.05, doubtful=0.001, per="day"),
        "The share of each day's opening stock that is lost that day.",
        0.0,
        synonyms=("Boil-off",),
    ),
    _choice("Fuel in kind", "Whether the store keeps its fuel as gas, not cash.", "No", "Yes"),
    Term(
        "Max throughput",
        kinds.VOLUME,
        "The most that may be injected over the gas days to come.",
        if_blank="no limit",
    ),
    Term(
        "Max cycles",
        Kind("number", 0, 1e4),
        "The same limit as a multiple of Capacity.",
        if_blank="no limit",
    ),
    Term(
        "Fixed fee",
        Kind("money", large=True),
        "The present value of what the capacity costs: a sum, or with a unit such as EUR/MWh.",
        0.0,
    ),
    Term(
        "Bid-ask",
        kinds.COST,
        "The full width, in money per unit. Half is paid on each trade.",
        0.0,
        synonyms=("Bid-ask spread", "Bid-offer", "Bid-offer spread"),
    ),
    Term(
        "Interest rate",
        kinds.INTEREST,
        "A flat, continuous rate. A rates table takes its place.",
        0.0,
        synonyms=("Discount rate", "Risk-free rate"),
    ),
    Term(
        "Settlement day",
        Kind("whole", 1, 31),
        "The day of the next month on which gas is paid for.",
        if_blank="paid on the gas day",
        synonyms=("Payment day",),
    ),
    Term(
        "Correlation decay",
        Kind("number", 0, 1e6, per="year"),
        "Months a year apart have a correlation of exp(-decay).",
        if_blank="required with volatility, unless there is a correlation table",
    ),
    Term(
        "Hub correlation",
        kinds.CORRELATION,
        "The correlation between any two hubs in one month.",
        if_blank="required with volatility and several hubs, unless there is a table of them",
    ),
    Term(
        "Price floor",
        Kind("money", -1e12, 0),
        "0 or negative. Volatility applies to the price less this floor.",
        0.0,
    ),
    Term(
        "Spot volatility",
        Kind("fraction", 0, 20, per="year"),
        "Of a spot factor on top of the quotes, for the dynamic value.",
        if_blank="no spot factor",
    ),
    Term(
        "Spot mean reversion",
        Kind("number", 0, 1e4, per="year"),
        "How fast that factor fades, per year. Give both or neither.",
        if_blank="no spot factor",
    ),
    Term("Currency", kinds.TEXT, "Names the money on every result, as EUR.", if_blank="not shown"),
    Term("Energy unit", kinds.TEXT, "Names the energy likewise, as MWh.", if_blank="not shown"),
    Term(
        "Lot size",
        kinds.FLOW,
        "The energy per day in one lot, to which hedge trades are rounded.",
        if_blank="not rounded",
    ),
    _choice(
        "Ratchet shape",
        "Whether rates slide or jump between ratchet rows.",
        "Linear",
        "Step",
        synonyms=("Ratchet type",),
    ),
    _choice(
        "Granularity",
        "The longest period of level flow. Auto keeps within 0.5% of the daily intrinsic.",
        *("Monthly", "Weekly", "Daily", "Auto"),
    ),
    _choice(
        "Formulation",
        "Trade each route by itself, or in bundles at full capacity.",
        "Routes",
        "Strategies",
    ),
    _choice("Same-day cycling", "Whether one period may both inject and withdraw.", "No", "Yes"),
    _choice("Options", "None gives the intrinsic value alone.", "All", "None"),
    Term("Solver", kinds.TEXT, "HiGHS, CBC or any other installed PuLP solver.", "HiGHS"),
    Term(
        "Time limit",
        Kind("seconds", 0, 1e9),
        "Seconds after which the best result so far is returned.",
        if_blank="none",
    ),
    Term(
        "Extra tables",
        Kind("choices", choices=EXTRA_TABLES, also=_ALSO),
        "Slow results to add, with commas between, such as dynamic, rolling, hubs or scenarios.",
        if_blank="none",
    ),
    Term(
        "Compare with",
        kinds.TEXT,
        "The earlier snapshot or workbook from which the explain table starts.",
        if_blank="none",
    ),
    _choice(
        "Rebalance",
        "How often plans are made again and hedges dealt.",
        "Weekly",
        "Monthly",
        "Daily",
    ),
    Term(
        "Paths",
        Kind("whole", 100, 1e6),
        "Simulated price paths. Four times as many halve the error.",
        if_blank="chosen by each method",
    ),
    Term("Seed", Kind("whole", 0, 2**31 - 1), "The same seed gives the same paths.", 1.0),
    Term(
        "Mark",
        Kind("choice", choices=("Replication", "Intrinsic", "Dynamic")),
        "The value at which the storage is carried, hedged, stressed and explained.",
        if_blank="Replication",
    ),
    Term(
        "History",
        kinds.TEXT,
        "The sheet or file of past prices, for the backtest and value at risk.",
        if_blank="none",
    ),
    Term(
        "Calibration years",
        Kind("whole", 0, 50),
        "The years of history to which each backtest's price model is fitted. 0 keeps this case's.",
        5.0,
    ),
    _choice(
        "Spot quoted",
        "Whether a day's spot price in the history is dealt before its curve is known.",
        *("Before the curve", "With the curve"),
    ),
    _choice(
        "Spot dated",
        "Whether the history dates a spot price by when it was dealt, or by when the gas flows.",
        *("By trade date", "By gas day"),
    ),
    Term(
        "Forward bid-ask",
        kinds.COST,
        "The full width on a backtest's hedges.",
        if_blank="Bid-ask",
    ),
    _choice("Sheets", "Whose result sheets are shown.", "All", "Trader", "Risk"),
)
BY_NAME = {term.name: term for term in TERMS}

PUBLISHED_NAMES = {
    "Start date": ("Vertragsbeginn", "Commencement date"),
    "End date": ("Vertragsende", "Termination date"),
    "Capacity": (
        *("MSQ", "Maximum Storage Quantity", "Maximum Seasonal Quantity"),
        *("MSC", "Maximum Storage Capacity", "SCQ", "Storage Contract Quantity"),
        *("AGV", "Arbeitsgasvolumen", "Arbeitsgas"),
    ),
    "Injection rate": (
        *("MDIQ", "Maximum Daily Injection Quantity", "Maximum Daily Injection"),
        *("ESL", "Einspeicherleistung", "Einspeicherrate"),
    ),
    "Withdrawal rate": (
        *("MDWQ", "Maximum Daily Withdrawal Quantity", "Maximum Daily Withdrawal"),
        *("ASL", "Ausspeicherleistung", "Ausspeicherrate"),
    ),
    "Min inventory": ("Min fill", "Min fill level", "Fill target", "Mindestfüllstand"),
    "Max inventory": ("Max fill", "Max fill level"),
    "Injection cost": ("Injection charge", "Einspeicherentgelt"),
    "Withdrawal cost": ("Withdrawal charge", "Ausspeicherentgelt"),
}
"""What US tariffs and operators' product sheets call the terms."""
LATEST_TERMS = {
    *("Mark", "History", "Calibration years", "Spot quoted", "Spot dated", "Forward bid-ask"),
    "Sheets",
}
"""Those that release 1.0 did not know, so that its workbooks may have the words in remarks."""
_ADDED_TERMS = {
    *("Inventory loss", "Fuel in kind", "Max throughput", "Max cycles", "Fixed fee"),
    *("Price floor", "Spot volatility", "Spot mean reversion", *NAMING_TERMS, "Lot size"),
    *("Rebalance", "Paths", "Seed", *LATEST_TERMS),
}


def spellings(term: Term) -> tuple[str, ...]:
    return term.name, *term.synonyms, *PUBLISHED_NAMES.get(term.name, ())


_BY_KEY = {key(name): term for term in TERMS for name in spellings(term)}


def is_first_release_term(label: object) -> bool:
    """Any other name was passed over among titles and side notes, and may be the user's own."""
    term = find_term(label)
    if term is None or term.name in _ADDED_TERMS:
        return False
    return not {key(str(label)), label_key(str(label))}.isdisjoint(
        map(key, (term.name, *term.synonyms))
    )


def find_term(label: object) -> Term | None:
    return _named(label) if isinstance(label, str) else None


@lru_cache(maxsize=4096)
def _named(label: str) -> Term | None:
    if label.startswith("#"):
        return None
    names = (key(label), label_key(label), key(split_units(label)[0]))
    twice = {_BY_KEY.get(key(name)) for name in re.split(r" [-\u2013/] ", split_unit(label)[0])}
    both_names = twice.pop() if len(twice) == 1 else None  # As in "MSQ - Max storage quantity".
    return next((_BY_KEY[name] for name in names if name in _BY_KEY), both_names)
