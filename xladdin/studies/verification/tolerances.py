"""How closely each saved figure must be reproduced, and which another machine may not match."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from xladdin.checks.daily import LARGEST_DAILY_GAP
from xladdin.checks.limits import TOLERANCE
from xladdin.studies.snapshot import Row, is_figure

FIGURE_TOLERANCE = 1e-9
"""As a share of the largest headline figure."""
TABLE_TOLERANCE = 1e-7
"""As a share of the largest figure in the column."""
REVALUED = 0.01
"""The same, for figures of a further search or a simulation that state no error of their own."""

_SLOPE_NOISE = 1e-11
"""Of a central difference, as a share of the case's cash flows."""
_WORDS = ("description", "detail", "note", "unit")
_FIRST_DAY = ("Nomination", "Inject below", "Withdraw above")
_SIMULATED = ("dynamic", "upper bound", "rolling")

SHADOW_PRICES = "Limits that bind together have no unique shadow prices."
DAILY_TIE = "Daily schedules of the same value can differ."
DAILY_GAP = "The daily intrinsic is proven only to 0.1%."
SEARCHED = "A further search or a simulation follows each machine's rounding."
REWORDED = "Another release may word things differently."


class Leeway(NamedTuple):
    """A difference that is no sign of an edit."""

    most: float
    """Infinite when anything may stand there, text and blanks included."""
    reason: str


@dataclass(frozen=True)
class Tolerances:
    money: float
    """The size of the case's cash flows."""
    stock: float
    """The largest stock."""
    costly: frozenset[str]
    """The tables that come from further valuations."""
    same_release: bool
    time_limited: bool

    def rounding(self, table: str, row: Row, column: str, largest: float) -> float:
        """`largest` is the column's largest figure, which means nothing if its units are mixed."""
        if "check" in row:
            return 1e-4 * abs(row["threshold"] or 0)
        if "item" in row:
            largest = abs(row[column]) if is_figure(row.get(column)) else 0
        noise = 1e-9
        if table in ("hedges", "sensitivities", "position"):
            noise += _SLOPE_NOISE * self.money
        elif column.endswith("inventory"):
            noise += TOLERANCE * self.stock
        return TABLE_TOLERANCE * largest + noise

    def of_rows(self, table: str) -> Leeway | None:
        """For a table whose number of rows may differ too."""
        return Leeway(inf, DAILY_TIE) if table == "nomination" else None

    def leeway(self, table: str, row: Row, column: str, largest: float) -> Leeway | None:
        label = str(next(iter(row.values())))
        if table == "limits" and column in ("value", "note"):
            return Leeway(inf, SHADOW_PRICES)
        if table == "nomination" or (table == "summary" and label in _FIRST_DAY):
            return Leeway(inf, DAILY_TIE)
        if column in _WORDS and not self.same_release:
            return Leeway(inf, REWORDED)
        if "check" in row:
            return self._of_check(label, column)
        if table in self.costly or _is_simulated(label, column):
            return Leeway(self._of_revalued(label, row, column, largest), SEARCHED)
        if label.lower().startswith("daily intrinsic") and is_figure(row.get(column)):
            return Leeway(LARGEST_DAILY_GAP * abs(row[column]), DAILY_GAP)
        return None

    def _of_check(self, name: str, column: str) -> Leeway | None:
        """These replay flows that are not saved, so only their results are held to."""
        reason = {"Daily": DAILY_TIE, "Dynamic": SEARCHED}.get(name.split()[0])
        return Leeway(inf, reason) if reason and column in ("figure", "threshold") else None

    def _of_revalued(self, label: str, row: Row, column: str, largest: float) -> float:
        if (
            self.time_limited
            or label.startswith("Solve time")
            or column in ("status", "note", "gap")
        ):
            return inf
        error = row.get(f"{column}_error", row.get("error"))
        if is_figure(error) and error > 0:
            return error
        return REVALUED * largest + column.endswith("lots_per_day")


def _is_simulated(label: str, column: str) -> bool:
    return label.lower().startswith(_SIMULATED) or column.startswith("dynamic_")
