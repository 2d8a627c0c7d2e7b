"""Every input table's name and columns, declared once."""

from dataclasses import dataclass, replace
from functools import cached_property

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.words import key, label_key, split_units
from xladdin.inputs.terms import BY_NAME, spellings

TABLE_NAMES = {
    "terms": ("contract terms", "storage terms"),
    "settings": (),
    "curves": ("curve", "forward curves", "forward curve", "price curves"),
    "volatility": ("volatility surface",),
    "swaption": ("swaptions", "swaption coefficients"),
    "correlation": ("correlations", "correlation matrix"),
    "hub_correlation": ("hub correlations",),
    "network": ("pipelines",),
    "ratchets": ("ratchet",),
    "calendar": (),
    "rates": ("interest rates", "zero rates", "zero curve"),
    "scenarios": (),
    "factors": ("factor", "price factors"),
    "factor_correlation": ("factor correlations",),
    "trades": ("trade",),
    "ledger": (),
}
"""Each table, with the other names that it may go by."""
ADDED_TABLES = ("factors", "factor_correlation", "trades", "ledger")
"""Those that the first release passed over, so that a workbook may use the name for its own."""
MATRIX_CORNERS = {"correlation": "Month", "hub_correlation": "Hub", "factor_correlation": "Factor"}
_TABLES = {key(name): table for table, names in TABLE_NAMES.items() for name in (table, *names)}


def find_table(label: str) -> str | None:
    return _TABLES.get(key(label))


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    required: bool = False
    """Whether the table must have it, filled in every row."""
    synonyms: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Layout:
    """A table with a header row."""

    columns: tuple[Column, ...]
    per_hub: Kind | None = None
    """What a column holds when it is headed by a hub's name, if the table has such columns."""
    typed_only: tuple[Column, ...] = ()
    """Columns that may be typed, and that the standard table folds into the others."""
    passed_over: tuple[str, ...] = ()
    """Headers that such a table often has, and that change nothing."""

    @cached_property
    def by_key(self) -> dict[str, Column]:
        columns = (*self.typed_only, *self.columns)
        return {key(name): c for c in columns for name in (c.name, *c.synonyms)}

    def find(self, label: object) -> Column | None:
        if not isinstance(label, str):
            return None
        return self.by_key.get(label_key(label)) or self.by_key.get(key(split_units(label)[0]))


def _start(required: bool, *more: str) -> Column:
    return Column("Start", kinds.FIRST_DAY, required, ("Start date", "Valid from", *more))


def _end(required: bool, *more: str) -> Column:
    return Column("End", kinds.LAST_DAY, required, ("End date", "Valid to", "Until", *more))


def _term(name: str) -> Column:
    return Column(name, BY_NAME[name].kind, synonyms=spellings(BY_NAME[name])[1:])


def _signed(column: Column) -> Column:
    return replace(column, kind=replace(column.kind, low=-column.kind.high))


_DELIVERY_NAMES = ("Delivery month", "Delivery date", "Date", "Period", "Contract", "Product")
_TRADED_NAMES = (
    *("Delivery month", "Delivery date", "Delivery period", "Delivery product"),
    *("Month", "Period", "Contract", "Product", "Strip"),
)
TRADE_DATES = ("Trade date", "Deal date", "Transaction date", "Execution date", "Traded on", "Date")
"""Read only for a trade whose delivery is counted from it. The first that a row has is used."""
_SIDE = Kind("choice", choices=("Buy", "Sell"))
_SIGNED = Kind("volume", -1e18)
_HUB = Column("Hub", kinds.TEXT, synonyms=("Market", "Location"))
_PRICE_SHIFT = replace(kinds.PRICE, advice='For a share of the price, use "Relative price shift".')

LAYOUTS = {
    "curves": Layout(
        (
            Column(
                "Delivery",
                kinds.DELIVERY,
                True,
                (*_DELIVERY_NAMES, "Month", "Gas day", "Day", "Delivery period", "Delivery start"),
            ),
        ),
        per_hub=kinds.PRICE,
    ),
    "volatility": Layout(
        (
            Column(
                "Month", replace(kinds.MONTH, products=True), True, (*_DELIVERY_NAMES, "Delivery")
            ),
            _HUB,
            Column("Volatility", kinds.VOLATILITY, synonyms=("Implied volatility",)),
            Column("Forward volatility", kinds.VOLATILITY),
        ),
        per_hub=kinds.VOLATILITY,
    ),
    "swaption": Layout(
        (
            Column("Days early", Kind("number", -1e5, 1e5), True, ("Days",)),
            Column("Coefficient", kinds.COEFFICIENT, True, ("Factor", "Swaption coefficient")),
        )
    ),
    "network": Layout(
        (
            Column("From", kinds.TEXT, True, ("From hub", "Origin")),
            Column("To", kinds.TEXT, True, ("To hub", "Destination")),
            Column("Capacity", kinds.FLOW, synonyms=("Daily capacity", "Max flow")),
            Column("Cost", kinds.COST, synonyms=("Tariff", "Variable cost")),
            Column("Fuel", kinds.FUEL, synonyms=("Loss", "Fuel loss")),
            _start(False),
            _end(False),
        )
    ),
    "ratchets": Layout(
        (
            _start(False, "From", "Date"),
            Column("Fill", kinds.SHARE, synonyms=("Fill level", "Full")),
            Column("Inventory", kinds.VOLUME, synonyms=("Inventory level",)),
            Column("Injection", kinds.FACTOR, synonyms=("Injection factor",)),
            _signed(Column("Withdrawal", kinds.FACTOR, synonyms=("Withdrawal factor",))),
            _term("Injection rate"),
            _signed(_term("Withdrawal rate")),
        ),
        typed_only=(Column("Fill to", kinds.SHARE), Column("Inventory to", kinds.VOLUME)),
        passed_over=("Tier", "Stufe"),
    ),
    "calendar": Layout(
        (
            _start(True, "From"),
            _end(True, "To"),
            *map(_term, ("Min inventory", "Max inventory", "Injection rate", "Withdrawal rate")),
            Column("Min injection", kinds.FLOW, synonyms=("Min injection rate",)),
            Column("Min withdrawal", kinds.FLOW, synonyms=("Min withdrawal rate",)),
            Column("Delivery", kinds.FLOW, synonyms=("Deliveries", "Delivery per day")),
            *map(_term, ("Injection cost", "Withdrawal cost", "Injection fuel", "Withdrawal fuel")),
        ),
        typed_only=(Column("Date", kinds.DELIVERY, synonyms=("Gas day", "Day", "Stichtag")),),
    ),
    "rates": Layout(
        (
            Column("Date", kinds.FIRST_DAY, True, ("Maturity", "Pillar")),
            Column("Rate", kinds.INTEREST, True, ("Zero rate", "Interest rate")),
        )
    ),
    "scenarios": Layout(
        (
            Column("Scenario", kinds.TEXT, True, ("Name", "Scenario name")),
            _HUB,
            _start(False, "From"),
            _end(False, "To"),
            Column("Price shift", _PRICE_SHIFT, synonyms=("Parallel shift",)),
            Column("Relative price shift", Kind("fraction", -1, 4, doubtful=1)),
            Column("Volatility shift", Kind("fraction", -1, 1, doubtful=1, per="year")),
            Column("Hub correlation shift", Kind("fraction", -2, 2, doubtful=1)),
            Column("Correlation decay shift", Kind("number", -1e6, 1e6, per="year")),
            Column("Term", kinds.TEXT),
            Column("Set to", kinds.TEXT),
            Column("Relative term shift", Kind("fraction", -1, 100, doubtful=1)),
        )
    ),
    "factors": Layout(
        (
            Column("Factor", kinds.TEXT, True, ("Factor name", "Name")),
            _HUB,
            Column("Volatility", BY_NAME["Spot volatility"].kind, True, ("Sigma",)),
            Column(
                "Mean reversion",
                BY_NAME["Spot mean reversion"].kind,
                synonyms=("Mean reversion rate", "Mean reversion speed", "Reversion", "Kappa"),
            ),
            Column("Peak", kinds.FIRST_DAY, synonyms=("Peak date",)),
        )
    ),
    "trades": Layout(
        (
            _HUB,
            Column("Delivery", kinds.DELIVERY, False, _TRADED_NAMES),
            _start(False, "From", "Delivery start"),
            _end(False, "To", "Delivery end"),
            Column("Side", _SIDE, synonyms=("Buy/Sell", "B/S", "Direction")),
            Column("Volume", _SIGNED, synonyms=("Total volume", "Quantity", "Total quantity")),
            Column("Daily volume", replace(_SIGNED, per="day"), synonyms=("Daily quantity",)),
            Column("Price", kinds.PRICE, True, ("Trade price", "Fixed price")),
        ),
        passed_over=(
            *(*TRADE_DATES, "Trade", "Deal", "Trade ID", "Deal ID"),
            *("Trade no", "Deal no", "Counterparty", "Broker", "Trader", "Book", "MtM", "P&L"),
            *("Portfolio", "Strategy", "Venue", "Exchange", "Ticket"),
        ),
    ),
    "ledger": Layout(
        (
            Column("Date", kinds.DAY, True, ("Gas day",)),
            _HUB,
            Column("Flow", replace(_SIGNED, per="day"), synonyms=("Net flow",)),
            Column("Price", kinds.PRICE, synonyms=("Spot price",)),
            Column("Route", kinds.TEXT),
            Column("Inventory", kinds.STOCK, synonyms=("Closing inventory",)),
        )
    ),
}
