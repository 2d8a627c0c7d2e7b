"""How closely each saved figure must be reproduced, and which another machine may not match."""

from math import hypot, inf
from typing import NamedTuple

from xladdin.checks.check import STANDARD_ERRORS
from xladdin.checks.daily import LARGEST_DAILY_GAP
from xladdin.checks.limits import TOLERANCE
from xladdin.results.ladder import BACKTESTED
from xladdin.results.nomination import MUST, NOMINATION, TRIGGERS
from xladdin.results.simulated import (
    DAILY_INTRINSIC,
    DYNAMIC,
    ROLLING,
    UPPER_BOUND,
    simulated_figures,
)
from xladdin.results.spec import Tolerance
from xladdin.results.summary import MARKED
from xladdin.results.valuation import Valuation
from xladdin.studies.snapshot import Row, Saved, is_figure
from xladdin.studies.verification.portfolio import money

FIGURE_TOLERANCE = 1e-9
"""As a share of the largest headline figure."""
TABLE_TOLERANCE = 1e-7
"""As a share of the largest figure in the column."""
REVALUED = 0.01
"""The same, for the figures of a further search."""
SIMULATED = 0.05
"""The same, for simulated figures with no error of their own. A percentile jumps between paths."""
REDRAWN = 1.0
"""The same on other draws, where a percentile of the stock can jump from one plan to another."""

_MOST_GAIN = 20
"""A saved standard error is believed up to this many times today's."""
_SLOPE_NOISE = 1e-11
"""Of a central difference, as a share of the case's cash flows."""
_LEAST_ERROR = 1e-4
"""As a share of a simulated figure. A policy works in single precision, even with no volatility."""
_WORDS = ("description", "detail", "note", "unit")

_SHADOW_PRICES = "Limits that bind together have no unique shadow prices."
_DAILY_TIE = "Daily schedules of the same value can differ."
_DAILY_GAP = "The daily intrinsic is proven only to 0.1%."
_SEARCHED = "A further search or a simulation follows each machine's rounding."
_TIME_LIMIT = "How much is done in a given time depends on the machine."
_HALF_A_LOT = "Half a lot can round either way."
_OTHER_DRAWS = "Another release may make other draws."
_EASED = "A threshold no longer vanishes with the value."
_REWORDED = "Another release may word things differently."


class Leeway(NamedTuple):
    """A difference that is no sign of an edit."""

    most: float
    """Infinite when anything may stand there, text and blanks included."""
    reason: str


class ResultCell(NamedTuple):
    """A place in a table as it is made now."""

    table: str
    row: Row
    stated: Row
    """The same row as it was saved."""
    column: str
    largest: float
    """The size of the figures in its column, or its own where their units are mixed."""

    @property
    def label(self) -> str:
        return str(self.row.get("item", self.row.get("check", "")))


class Tolerances:
    def __init__(self, saved: Saved, result: Valuation, same_release: bool) -> None:
        self._result, self.same_release = result, same_release
        self.money = money(result.case)
        stocks = result.table("inventory")[["intrinsic_inventory", "upper_inventory"]]
        self._stock = max(stocks.to_numpy().max(), result.case.contract.initial_inventory)
        self._simulation = _SEARCHED if same_release else _OTHER_DRAWS
        simulated = simulated_figures(result, None)
        stated = {str(row.get("item")): row.get("error") for row in saved.rows("ladder") or ()}
        self._bracket = 0.0
        """Another release has another policy, which may earn anything up to the bound."""
        if DYNAMIC in simulated and not same_release:
            self._bracket = 2 * abs(simulated[UPPER_BOUND].value - simulated[DYNAMIC].value)
        self._values: dict[str, Leeway] = {}
        """By name: the values that do not follow from the saved positions."""
        for name, each in simulated.items():
            most = max(self._noise(each.error, stated.get(name)), _LEAST_ERROR * abs(each.value))
            self._values[name] = Leeway(most + self._bracket * (name != ROLLING), self._simulation)
        self._values[DAILY_INTRINSIC] = Leeway(
            LARGEST_DAILY_GAP * abs(result.daily_intrinsic), _DAILY_GAP
        )
        if "backtest" in result.asked and DYNAMIC in simulated:
            self._values[BACKTESTED] = Leeway(REVALUED * abs(simulated[DYNAMIC].value), _SEARCHED)
        if rung := {"daily": DAILY_INTRINSIC, "dynamic": DYNAMIC}.get(result.mark.engine):
            self._values[MARKED] = self._values[rung]

    def _noise(self, error: float, stated: object) -> float:
        """How far two runs may differ: on the same draws, or on independent ones."""
        if self.same_release:
            return error
        before = min(abs(stated), _MOST_GAIN * error) if is_figure(stated) else error
        return STANDARD_ERRORS * hypot(error, before)

    def declared(self, table: str) -> Tolerance:
        spec = self._result.catalogue.get(table)
        return spec.tolerance if spec else Tolerance()

    def rounding(self, cell: ResultCell) -> float:
        if "check" in cell.row:
            return 1e-4 * abs(cell.row["threshold"] or 0)
        noise = 1e-9
        if self.declared(cell.table).differenced:
            noise += _SLOPE_NOISE * self.money
        elif cell.column.endswith("inventory"):
            noise += TOLERANCE * self._stock
        return TABLE_TOLERANCE * cell.largest + noise

    def leeway(self, cell: ResultCell) -> Leeway | None:
        if cell.column in self.declared(cell.table).not_unique:
            return Leeway(inf, _SHADOW_PRICES)
        if cell.column in _WORDS and not self.same_release:
            return Leeway(inf, _REWORDED)
        if "check" in cell.row:
            return self._of_a_check(cell)
        if cell.label.startswith(NOMINATION) or cell.table == "nomination":
            return Leeway(inf, _DAILY_TIE)
        if cell.column == "lots_per_day":
            return Leeway(1, _HALF_A_LOT)
        leeway = self._of_a_value(cell) or self._of_a_revaluation(cell)
        timed = (
            leeway
            and leeway.reason in (_SEARCHED, self._simulation)
            and self._result.case.settings.time_limit
        )
        return Leeway(inf, _TIME_LIMIT) if timed or cell.label.startswith("Solve time") else leeway

    def _of_a_check(self, cell: ResultCell) -> Leeway | None:
        """Of a check on flows that are not saved, only the result is held to."""
        simulated = cell.label.startswith(("Dynamic", "Replication below bound"))
        before, now = cell.stated.get("threshold"), cell.row["threshold"]
        eased = not self.same_release and is_figure(before) and before < now * (1 - 1e-3)
        if cell.column == "result":
            redrawn = simulated and not self.same_release
            excused = cell.row["result"] != "fail" and (redrawn or eased)
            return Leeway(inf, _OTHER_DRAWS if redrawn else _EASED) if excused else None
        if eased and not simulated:
            return Leeway(now, _EASED)
        if cell.label.startswith("Monte Carlo") and not self.same_release:
            return Leeway(cell.row["threshold"], _OTHER_DRAWS)
        if simulated or cell.label.startswith("Daily"):
            return Leeway(inf, _SEARCHED if simulated else _DAILY_TIE)
        return None

    def _of_a_value(self, cell: ResultCell) -> Leeway | None:
        """Wherever it is shown: also net of the fee, per unit of capacity, and as its error."""
        for name, (most, reason) in self._values.items():
            if cell.label.startswith(name) and cell.column not in ("item", "transport"):
                per = self._result.case.contract.capacity if "capacity" in cell.column else 1
                return Leeway(most / per, reason)
        return None

    def _of_a_revaluation(self, cell: ResultCell) -> Leeway | None:
        spec = self._result.catalogue.get(cell.table)
        simulated = (
            bool(spec and spec.engine == "dynamic")
            or cell.column.startswith("dynamic_")
            or cell.label.startswith(TRIGGERS)
            or bool(spec and spec.follows_mark and self._result.mark.engine != "replication")
        )
        if not (simulated or (spec and spec.costly)):
            return None
        withdrawn = cell.row.get(cell.column) in (None, MUST) and not self.same_release
        if cell.column in ("status", "note", "gap") or withdrawn:
            return Leeway(inf, _SEARCHED)
        measure = spec.measures.get(cell.column) if spec else None
        source = _error_column(cell)
        if source and is_figure(error := cell.row[source]):
            most = max(self._noise(error, cell.stated.get(source)), _LEAST_ERROR * cell.largest)
            if not self.same_release:
                most += self._bracket if measure == "money" else SIMULATED * cell.largest
            return Leeway(most, self._simulation)
        share = SIMULATED if simulated else REVALUED
        is_price = measure == "price" or cell.label.startswith(TRIGGERS)
        if simulated and not (self.same_release or is_price):
            share = REDRAWN
        return Leeway(share * cell.largest + cell.column.endswith("lots_per_day"), _SEARCHED)


def _error_column(cell: ResultCell) -> str | None:
    names = cell.column.removesuffix("_error") + "_error", "error"
    return next((name for name in names if name in cell.row), None)
