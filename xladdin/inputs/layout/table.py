"""A table on its way from cells to a case, with the place of every cell kept for messages."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from xladdin.errors import Problem
from xladdin.inputs.cells.dates import Span
from xladdin.inputs.cells.grid import Grid, filled_items
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.cells.units import Unit
from xladdin.inputs.cells.values import plain
from xladdin.inputs.cells.words import show
from xladdin.inputs.limits import MAX_CELLS, MAX_PROBLEMS
from xladdin.model.case import Caution

CleanRows = list[list[str | float | None]]


class Cell(NamedTuple):
    value: object
    row: int
    """The offset in the grid, from 0."""
    column: int


Line = dict[int, Cell]
"""The filled cells of one row, by column; or of one column, by row, when a table lies sideways."""


class Head(NamedTuple):
    """A column of a table: where it is, what it holds, and the header as it was typed."""

    position: int
    kind: Kind
    cell: Cell
    unit: Cell | None = None
    """The unit that it states, in the cell that states it."""
    hub: str = ""
    """Whose figures it holds, in a table with columns by hub."""


class Measured(float):
    """A figure as typed, with the unit that is stated for it and the cell that states it."""

    unit: Cell
    means: Unit

    def __new__(cls, figure: float, unit: Cell, means: Unit) -> "Measured":
        measured = super().__new__(cls, figure)
        measured.unit, measured.means = unit, means
        return measured


def joined(*units: Cell | None) -> Cell | None:
    """All that these cells say of one unit, in the first of them. Where they clash it prevails."""
    cells = [cell for cell in units if cell]
    text = ", ".join(dict.fromkeys(str(cell.value) for cell in cells))
    return cells[0]._replace(value=text) if cells else None


@dataclass
class Row:
    values: dict[str, Any]
    """By standard header. A blank has no entry."""
    line: Line
    units: tuple[Cell, ...] = ()
    """Its cells in the columns headed Unit and Currency."""
    beside: tuple[tuple[object, Cell], ...] = ()
    """Its cells in the columns that are passed over, each after its header."""


@dataclass
class Table:
    name: str
    grid: Grid
    heads: dict[str, Head] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    sideways: bool = False
    whole: bool = False
    """True when its rows were put together from cells all over the grid."""
    trade_date: date | None = None
    """Of curves that state one."""
    measured: set[str] = field(default_factory=set)
    """The hubs whose prices state their money and their energy."""
    foreign: bool = False
    """True when it is too unlike our table of that name to be sure that it is meant as one."""
    remarks: list[Cell] = field(default_factory=list)
    """Titles and side notes. They are not applied, so they must not name another unit."""
    notes: list[str] = field(default_factory=list)
    faults: list[tuple[tuple[float, float], Problem]] = field(default_factory=list)
    """Each with its row and column, by which they are listed."""

    @property
    def sound(self) -> bool:
        """Checks that need a whole table wait for this, so that one fault gives one message."""
        return not self.faults

    @property
    def hubs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(head.hub for head in self.heads.values() if head.hub))

    @property
    def problems(self) -> list[Problem]:
        ordered = sorted(self.faults, key=lambda fault: fault[0])
        problems = list(dict.fromkeys(problem for _, problem in ordered))
        if len(problems) > MAX_PROBLEMS:
            more = Problem(self.name, f"there are more problems than these {MAX_PROBLEMS}.")
            return [*problems[:MAX_PROBLEMS], more]
        return problems

    def refuse(self, cell: Cell | None, message: str) -> None:
        source = self.grid.source
        named = source and source != self.name and not self.grid.sheet
        place = f"{self.name} ({source})" if named else self.name
        if cell is None:
            self.faults.append(((math.inf, 0), Problem(place, message)))
            return
        address = self.grid.address(cell.row, cell.column)
        place += f", row {cell.row + 1}" + ("" if address else f", column {cell.column + 1}")
        self.faults.append(((cell.row, cell.column), Problem(place, message, address)))

    def caution(self, cell: Cell, message: str) -> None:
        """Records a doubt, which stops nothing."""
        place = self.grid.address(cell.row, cell.column) or f"{self.name}, row {cell.row + 1}"
        self.notes.append(Caution(f"{place if len(self.grid.cells) else self.name}: {message}"))

    def where(self, cell: Cell) -> str:
        return self.grid.address(cell.row, cell.column) or f"row {cell.row + 1}"

    def cell(self, row: Row, header: str) -> Cell:
        """The cell under a header, blank or not. With no such column, the row's first cell."""
        head = self.heads.get(header)
        if head and head.position in row.line:
            return row.line[head.position]
        first = next(iter(row.line.values()))
        if head is None:
            return first
        row_of, column_of = (head.cell, first) if self.sideways else (first, head.cell)
        return Cell(None, row_of.row, column_of.column)

    def column(self, header: str) -> list[Any]:
        return [row.values.get(header) for row in self.rows]

    def has(self, header: str) -> bool:
        return any(header in row.values for row in self.rows)

    def require(self, names: Iterable[str]) -> None:
        """Drops the rows that lack one of these values, and refuses those where it is blank."""
        for name in names:
            for row in (row for row in self.rows if name not in row.values):
                cell = self.cell(row, name)
                if cell.value is None or self.sound:
                    self.refuse(cell, f"{name} is blank. Fill it in.")
            self.rows = [row for row in self.rows if name in row.values]

    def sort_and_merge(self, key: Callable[[Row], Any], describe: Callable[[Row], str]) -> None:
        """Sorts the rows. Those with one key become one row if they agree, and a fault if not."""
        merged: dict[Any, Row] = {}
        for row in self.rows:
            first = merged.setdefault(key(row), row)
            if first is row:
                continue
            first.line = first.line | row.line | first.line
            for header, value in row.values.items():
                if (earlier := first.values.setdefault(header, value)) != value:
                    self.refuse(
                        self.cell(row, header),
                        f"{describe(row)} appears twice: {header} is {show(value)} here and "
                        f"{show(earlier)} in {self.where(self.cell(first, header))}. Remove one.",
                    )
        self.rows = [merged[found] for found in sorted(merged)]

    def check_dates_in_order(self) -> None:
        for row in self.rows:
            start, end = row.values.get("Start"), row.values.get("End")
            if start and end and end < start:
                self.refuse(self.cell(row, "End"), f"End, {end}, is before Start, {start}.")

    def clean(self, headers: Iterable[str]) -> CleanRows:
        """As a JSON case holds it, without the columns that are wholly blank."""
        used = [header for header in headers if self.has(header)]
        body = [[clean_value(row.values.get(header)) for header in used] for row in self.rows]
        return [[*used], *body]


class Header(NamedTuple):
    score: int
    """How many columns it accounts for."""
    at: int
    lines: list[Line]
    sideways: bool

    @property
    def line(self) -> Line:
        return self.lines[self.at]


def clean_value(value: Any) -> str | float | None:
    if isinstance(value, Span):
        return value.product or value.first.isoformat()
    return value.isoformat() if isinstance(value, date) else value


def cell_at(line: Line, position: int, sideways: bool) -> Cell:
    if position in line:
        return line[position]
    first = next(iter(line.values()))
    return Cell(None, position, first.column) if sideways else Cell(None, first.row, position)


def filled_lines(table: Table) -> list[Line]:
    """The grid's rows that hold anything. A whole-column reference is mostly those that do not."""
    lines, count = [], 0
    for r, row in filled_items(table.grid.cells):
        line = {
            c: Cell(value, r, c)
            for c, raw in filled_items(row)
            if (value := plain(raw)) is not None
        }
        if (count := count + len(line)) > MAX_CELLS:
            table.refuse(None, f"it has more than {MAX_CELLS:,} filled cells, which is the limit.")
            return []
        if line:
            lines.append(line)
    return lines


def turned(lines: list[Line]) -> list[Line]:
    """The same cells by column."""
    columns: dict[int, Line] = {}
    for line in lines:
        for cell in line.values():
            columns.setdefault(cell.column, {})[cell.row] = cell
    return [columns[column] for column in sorted(columns)]
