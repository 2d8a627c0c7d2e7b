"""Values as they cross between VBA and Python. vba/Bridge.bas is the other end.

Cells come as `.Value2`: numbers and dates are floats, and an error cell is a negative integer.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import IntEnum
from typing import Any, NamedTuple

from xladdin.errors import (
    CancelledError,
    InfeasibleError,
    InputError,
    Problem,
    SolverError,
    XladdinError,
)
from xladdin.inputs.cells.grid import BadCell, Grid

FAILURE = "#xladdin failure:"
"""A reply that starts with this goes on with an `ExcelError`'s four digits and a message."""
WAITING = "#xladdin waiting:"
"""A reply that starts with this goes on with a ticket to ask again with, and a status line."""
TICKET_LENGTH = 16
MOST_CELLS = 2_000_000
"""The VBA sends no values for a larger range."""
PIECE_CELLS = 200_000
"""The macro sends a larger sheet, such as one of past prices, in pieces of about this size."""

Value = str | float | bool
Rows = list[list[Value]]

_COM_ERROR_BASE = -2146828288
_ERROR_NAMES = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}


class ExcelError(IntEnum):
    VALUE = 2015
    NUM = 2036
    NA = 2042


class NotAvailableError(XladdinError):
    """The inputs are sound, but there is no answer that could safely be shown."""


class Place(NamedTuple):
    """Where a range lies. Rows and columns count from 1."""

    book: str
    folder: str
    date1904: bool
    sheet: str
    top: int
    left: int
    height: int
    width: int
    areas: int

    def covers(self, other: "Place") -> bool:
        return (
            (self.book, self.sheet) == (other.book, other.sheet)
            and self.top <= other.top < self.top + self.height
            and self.left <= other.left < self.left + self.width
        )


@dataclass(frozen=True)
class Packed:
    """An argument as the VBA sends it: a range with its place, or a value typed in the formula."""

    place: Place | None
    values: Any

    @classmethod
    def read(cls, pack: Sequence[Any]) -> "Packed":
        place = Place(*pack[0]) if pack[0] else None
        if place and len(pack) == 1:
            raise InputError(Problem(f"a range on {place.sheet}", _why_not_sent(place)))
        return cls(place, pack[1])

    @property
    def is_nothing(self) -> bool:
        """VBA's Empty, which stands for an argument that was left out."""
        return self.place is None and self.values is None

    def grid(self, source: str, *, date1904: bool = False) -> Grid:
        cells = [[_cell(value) for value in row] for row in as_rows(self.values)]
        if place := self.place:
            return Grid(cells, None, source, place.sheet, place.top, place.left, place.date1904)
        return Grid(cells, source=source, date1904=date1904)


def as_rows(values: Any) -> Sequence[Sequence[Any]]:
    """Excel hands over one cell as a scalar, and a one-row constant with one dimension."""
    if not isinstance(values, list | tuple):
        return [[values]]
    return values if values and isinstance(values[0], list | tuple) else [values]


def serial(day: date, date1904: bool) -> float:
    return float(
        day.toordinal() - (date(1904, 1, 1) if date1904 else date(1899, 12, 30)).toordinal()
    )


def excel_error(error: Exception) -> ExcelError:
    if isinstance(error, NotAvailableError | CancelledError):
        return ExcelError.NA
    return ExcelError.NUM if isinstance(error, InfeasibleError | SolverError) else ExcelError.VALUE


def explained(error: Exception) -> str:
    if isinstance(error, XladdinError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Python ran out of memory. Choose a coarser Granularity, or close other programs."
    return f"A fault in xladdin, not in your inputs ({type(error).__name__}: {error})."


def failure(error: Exception) -> str:
    return f"{FAILURE}{excel_error(error)}{explained(error)}"


def _cell(value: object) -> object:
    if type(value) is int and 2000 <= value - _COM_ERROR_BASE < 2100:
        return BadCell(_ERROR_NAMES.get(value - _COM_ERROR_BASE, "an Excel error"))
    return float(value) if isinstance(value, Decimal) else value


def _why_not_sent(place: Place) -> str:
    if place.areas > 1:
        return f"it is {place.areas} separate blocks of cells. Give one rectangle."
    return (
        f"it has {place.height:,} rows by {place.width:,} columns in use, and the limit is "
        f"{MOST_CELLS:,} cells. Give a smaller range, or delete the sheet's unused rows."
    )
