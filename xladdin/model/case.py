"""Everything that one valuation depends on."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from xladdin.arrays import Dates, Floats
from xladdin.model.content import content_digest
from xladdin.model.contract import Contract
from xladdin.model.market import Market
from xladdin.model.network import Edge
from xladdin.model.trades import OutsideCurve, QuotedPeriod

Granularity = Literal["Monthly", "Weekly", "Daily"]
Formulation = Literal["Routes", "Strategies"]

CleanTables = Mapping[str, list[list[str | float | None]]]
"""Input tables by name, as a JSON case holds them: standard headers, ISO dates, plain numbers."""
PriceSources = tuple[tuple[str, ...], ...]
"""[gas day][hub]: the quote behind the price, in words."""


@dataclass(frozen=True)
class HistorySettings:
    """Where past prices are, and how a backtest deals on them."""

    source: str | None = None
    """The term History: a sheet's name, or a file."""
    calibration_years: int = 5
    spot_with_curve: bool = False
    spot_by_gas_day: bool = False
    forward_bid_ask: float | None = None
    """None for the market's own bid-ask."""


@dataclass(frozen=True)
class Settings:
    granularity: Granularity = "Monthly"
    auto_granularity: bool = False
    """True when the engine chooses the periods itself, starting from Monthly."""
    formulation: Formulation = "Routes"
    same_day_cycling: bool = False
    options: bool = True
    solver: str = "HiGHS"
    """The name of an installed solver, spelt as `pulp.getSolver` wants it."""
    time_limit: float | None = None
    """In seconds."""
    extra_tables: tuple[str, ...] = ()
    """The costly result tables to write as well: any of `inputs.terms.EXTRA_TABLES`."""
    compare_with: Path | None = None
    """The earlier snapshot or workbook that the explain table starts from."""
    rebalance: Granularity = "Weekly"
    """How often the rolling intrinsic plans again."""
    paths: int | None = None
    """For the simulated figures. None leaves the number to each engine."""
    seed: int = 1
    mark: str | None = None
    """A key of `results.marks.MARKS`. None carries the storage at its replication."""
    sheets: Literal["All", "Trader", "Risk"] = "All"
    history: HistorySettings = HistorySettings()

    @property
    def granularity_term(self) -> str:
        """As the term Granularity states it."""
        return "Auto" if self.auto_granularity else self.granularity


NAMING_TERMS = ("Currency", "Energy unit", "Sheets")
"""They say how figures are shown and change none, so they are no part of the fingerprint."""


@dataclass(frozen=True)
class Units:
    """What the results are stated in. None of it changes a value."""

    currency: str = ""
    energy_unit: str = ""
    lot_size: float | None = None
    """The energy per day in one lot."""


@dataclass(frozen=True)
class Trade:
    """A forward already done, on its days in the ledger and those still to come."""

    hub: str
    first: date
    last: date
    daily_volume: float
    """Positive when bought."""
    price: float


@dataclass(frozen=True, eq=False)
class Ledger:
    """The gas days that have been dealt."""

    past: "Case"
    """The storage on those days, at the spot prices as dealt (or NaN), with no interest."""
    flows: Floats
    """[day, route]."""
    stock: Floats
    """At the end of each day."""

    @property
    def days(self) -> Dates:
        return self.past.contract.days


@dataclass(frozen=True)
class Shock:
    """One row of a scenario. Its hub, start and end say where the shifts apply."""

    hub: str | None = None
    start: date | None = None
    end: date | None = None
    price_shift: float = 0.0
    relative_price_shift: float = 0.0
    volatility_shift: float = 0.0
    hub_correlation_shift: float = 0.0
    correlation_decay_shift: float = 0.0
    term: str | None = None
    set_to: str | float | None = None
    relative_term_shift: float = 0.0


BASE = "Base case"
"""What results call the case under no scenario."""


@dataclass(frozen=True)
class Scenario:
    name: str
    shocks: tuple[Shock, ...]


class Caution(str):
    """A note that a figure may not be what was meant. It is shown in amber, as a warning."""


@dataclass(frozen=True, eq=False)
class Typed:
    """The inputs as they were typed, so that a term can be edited and all read again."""

    grids: tuple[Any, ...]
    overrides: Mapping[str, object]
    folder: Path | None
    saved_edits: Mapping[str, CleanTables] = field(default_factory=dict)
    """From a snapshot: see `studies.edits`."""


@dataclass(frozen=True)
class Origin:
    """What a case was read from, and its digest at that time."""

    tables: CleanTables = field(default_factory=dict)
    price_sources: PriceSources = field(default=(), compare=False)
    digest: str = ""
    typed: Typed | None = field(default=None, compare=False)


@dataclass(frozen=True, eq=False)
class HistoryCells:
    """The sheet that the term History names. It is read only if a figure needs it."""

    grids: tuple[Any, ...] = ()
    digest: str = ""


@dataclass(frozen=True, eq=False)
class Case:
    contract: Contract
    network: tuple[Edge, ...]
    market: Market
    settings: Settings
    scenarios: tuple[Scenario, ...] = ()
    trades: tuple[Trade, ...] = ()
    units: Units = Units()
    notes: tuple[str, ...] = field(default=(), compare=False)
    """What the reader did that the user should know, such as mending a rounded correlation."""
    history_cells: HistoryCells = field(default_factory=HistoryCells, compare=False)
    origin: Origin = field(default_factory=Origin, compare=False)
    ledger: Ledger | None = None
    """`contract` starts where it ends, with its stock and the throughput that it leaves."""
    outside: OutsideCurve = field(default_factory=OutsideCurve)
    quoted: tuple[QuotedPeriod, ...] = field(default=(), compare=False)

    def read_from(
        self, tables: CleanTables, price_sources: PriceSources = (), typed: Typed | None = None
    ) -> "Case":
        case = replace(self, origin=Origin(tables, price_sources, self.digest, typed))
        vars(case)["digest"] = self.digest  # The origin is no part of it.
        return case

    @cached_property
    def digest(self) -> str:
        return content_digest(self)

    @property
    def tables(self) -> CleanTables:
        """Inputs that give this very case. A case that was changed after reading has none."""
        return self.origin.tables if self.origin.digest == self.digest else {}

    @property
    def price_sources(self) -> PriceSources:
        """The quote behind each forward price. A case that was changed after reading has none."""
        return self.origin.price_sources if self.origin.digest == self.digest else ()

    @property
    def typed(self) -> Typed | None:
        """A case that was changed after reading has none."""
        return self.origin.typed if self.origin.digest == self.digest else None

    @property
    def cautions(self) -> tuple[str, ...]:
        return tuple(note for note in self.notes if isinstance(note, Caution))

    @property
    def has_options(self) -> bool:
        return self.settings.options and self.market.volatility is not None

    @cached_property
    def fingerprint(self) -> str:
        """Equal inputs have equal fingerprints, however typed and on any machine.

        It is the SHA-256 of the clean tables less the `NAMING_TERMS`, or else the digest.
        """
        if not (tables := self.tables):
            return self.digest
        terms = [row for row in tables["terms"] if row[0] not in NAMING_TERMS]
        text = json.dumps({**tables, "terms": terms}, sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()
