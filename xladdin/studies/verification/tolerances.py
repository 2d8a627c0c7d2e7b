"""How closely each saved figure must be reproduced, and which another machine may not match."""

from math import inf
from typing import NamedTuple

from xladdin.checks.daily import LARGEST_DAILY_GAP
from xladdin.checks.limits import TOLERANCE
from xladdin.results.nomination import INJECT_BELOW, NOMINATION, WITHDRAW_ABOVE
from xladdin.results.simulated import DAILY_INTRINSIC, simulated_figures
from xladdin.results.spec import Tolerance
from xladdin.results.valuation import Valuation
from xladdin.studies.snapshot import Row, is_figure
from xladdin.studies.verification.portfolio import money

FIGURE_TOLERANCE = 1e-9
"""As a share of the largest headline figure."""
TABLE_TOLERANCE = 1e-7
"""As a share of the largest figure in the column."""
REVALUED = 0.01
"""The same, for the figures of a further search."""
SIMULATED = 0.05
"""The same, for simulated figures with no error of their own. A percentile jumps between paths."""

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
    column: str
    largest: float
    """The size of the figures in its column, or its own where their units are mixed."""

    @property
    def label(self) -> str:
        return str(self.row.get("item", self.row.get("check", "")))


class Tolerances:
    def __init__(self, result: Valuation, same_release: bool) -> None:
        self._result, self.same_release = result, same_release
        self.money = money(result.case)
        stocks = result.table("inventory")[["intrinsic_inventory", "upper_inventory"]]
        self._stock = max(stocks.to_numpy().max(), result.case.contract.initial_inventory)
        simulated = simulated_figures(result, None)
        self._values = {
            name: Leeway(max(each.error, _LEAST_ERROR * abs(each.value)), _SEARCHED)
            for name, each in simulated.items()
        }
        """By name: the values that do not follow from the saved positions."""
        self._values[DAILY_INTRINSIC] = Leeway(
            LARGEST_DAILY_GAP * abs(result.daily_intrinsic), _DAILY_GAP
        )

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
        if cell.label == NOMINATION:
            return Leeway(inf, _DAILY_TIE)
        if cell.column == "lots_per_day":
            return Leeway(1, _HALF_A_LOT)
        leeway = self._of_a_value(cell) or self._of_a_revaluation(cell)
        timed = leeway and leeway.reason == _SEARCHED and self._result.case.settings.time_limit
        return Leeway(inf, _TIME_LIMIT) if timed or cell.label.startswith("Solve time") else leeway

    def _of_a_check(self, cell: ResultCell) -> Leeway | None:
        """Of a check on flows that are not saved, only the result is held to."""
        if cell.column == "result":
            return None
        if cell.label.startswith("Monte Carlo") and not self.same_release:
            return Leeway(cell.row["threshold"], _OTHER_DRAWS)
        reason = {"Daily": _DAILY_TIE, "Dynamic": _SEARCHED}.get(cell.label.split()[0])
        return Leeway(inf, reason) if reason else None

    def _of_a_value(self, cell: ResultCell) -> Leeway | None:
        """Wherever it is shown: also net of the fee, per unit of capacity, and as its error."""
        for name, (most, reason) in self._values.items():
            if cell.label.startswith(name) and cell.column not in ("item", "transport"):
                per = self._result.case.contract.capacity if "capacity" in cell.column else 1
                return Leeway(most / per, reason)
        return None

    def _of_a_revaluation(self, cell: ResultCell) -> Leeway | None:
        spec = self._result.catalogue.get(cell.table)
        simulated = (spec and spec.engine == "dynamic") or cell.column.startswith("dynamic_")
        trigger = cell.label.startswith((INJECT_BELOW, WITHDRAW_ABOVE))
        if not (simulated or trigger or (spec and spec.costly)):
            return None
        if cell.column in ("status", "note", "gap"):
            return Leeway(inf, _SEARCHED)
        name = cell.column.removesuffix("_error")
        error = cell.row.get(f"{name}_error", cell.row.get("error"))
        if is_figure(error):
            return Leeway(max(error, _LEAST_ERROR * cell.largest), _SEARCHED)
        share = SIMULATED if simulated or trigger else REVALUED
        return Leeway(share * cell.largest + cell.column.endswith("lots_per_day"), _SEARCHED)
