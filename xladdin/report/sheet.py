"""A sheet as plain data, so that the file writer and the macro draw the same thing.

Rows and columns count from 0.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal

MARK = "xladdin: "
"""Cell A1 of every result sheet starts with this. A sheet without it is the user's own."""
STATUS_ROW = 1
"""Column A of this row says whether the sheet is current. The macro rewrites it."""


@dataclass(frozen=True)
class Formula:
    """The only way to get a formula into a cell: a str is always written as text."""

    text: str
    """In English A1 notation, with its leading "="."""
    value: float | str
    """What it comes to, saved for readers that do not calculate."""


Cell = str | float | int | date | Formula | None


@dataclass(frozen=True)
class Area:
    """A block of cells, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    bold: bool = False
    size: int = 11
    colour: str | None = None
    """Of the text, as "#RRGGBB"."""
    fill: str | None = None
    align: Literal["left", "center", "right"] | None = None
    wrap: bool = False
    indent: int = 0


@dataclass(frozen=True)
class Series:
    name: str
    values: Area
    colour: str | None
    """None draws nothing, as for the base of a waterfall."""
    dashed: bool = False


@dataclass(frozen=True)
class Chart:
    """A native chart of cells on its own sheet."""

    kind: Literal["line", "scatter", "column", "stacked column"]
    title: str
    categories: Area
    series: tuple[Series, ...]
    place: Area
    """The cells that it covers."""
    category_format: str = "General"
    value_format: str = "#,##0"
    value_title: str = ""
    legend: bool = True
    months_per_label: int = 0
    """Above 0, the categories are consecutive days on a date axis, and columns have no gaps."""
    value_floor: float | None = None
    """Where the value axis starts. None leaves it to Excel."""


@dataclass(frozen=True)
class Sheet:
    name: str
    cells: list[list[Cell]]
    styles: tuple[tuple[Area, Style], ...] = ()
    """A cell takes the whole of the last style that covers it."""
    widths: tuple[float, ...] = ()
    """Per column, in characters. A column of width 0 is hidden."""
    frozen_rows: int = 0
    charts: tuple[Chart, ...] = ()
    printed: Area | None = None
    """The print area, when the sheet also holds working that is not worth paper."""
    hidden: bool = False
