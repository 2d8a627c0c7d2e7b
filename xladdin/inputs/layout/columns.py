"""Reads a column at a time, since a cell's neighbours settle what it means."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from xladdin.inputs.cells.dates import day_comes_first
from xladdin.inputs.cells.kinds import VOLATILITY, Kind
from xladdin.inputs.cells.numerals import decimal_marks, numeral
from xladdin.inputs.cells.values import Habits, parse
from xladdin.inputs.cells.words import UnreadableError
from xladdin.inputs.layout.table import Cell, Table
from xladdin.inputs.layout.units import is_percent
from xladdin.inputs.schema import LAYOUTS

_ROUND_THOUSANDS = re.compile(r"[1-9]\d{1,2},000")


@dataclass(frozen=True)
class Surroundings:
    """What the whole case shows of how it was typed."""

    marks: frozenset[str] = frozenset()
    day_first: bool | None = None


class Reader:
    """Reads one table's cells in the light of the rest of them."""

    def __init__(
        self, table: Table, cells: Sequence[tuple[Kind, Cell]], around: Surroundings
    ) -> None:
        self.table = table
        self.around = around
        texts = [(kind, cell.value) for kind, cell in cells if isinstance(cell.value, str)]
        self.marks = decimal_marks(text for kind, text in texts if kind.is_number)
        self.round_thousands = any(
            kind.form == "volume" and _ROUND_THOUSANDS.fullmatch(text) for kind, text in texts
        )
        dates = {text for kind, text in texts if kind.is_date}
        self.day_first = day_comes_first(dates, around.day_first)

    def read(self, name: str, kind: Kind, cells: Sequence[Cell], unit: str = "") -> list[object]:
        """The value of each filled cell, or None where it was refused."""
        habits = Habits(self._decimal(kind, cells), self.day_first, self.table.grid.date1904)
        labelled = kind.form == "fraction" and is_percent(unit)
        if labelled and any(abs(n) > kind.high for n in map(_bare_number, cells)):
            habits = replace(habits, percent=True)
        values: list[object] = []
        for cell in cells:
            try:
                value = parse(cell.value, kind, habits)
                if labelled:
                    _check_percent(_bare_number(cell), kind, habits.percent)
            except UnreadableError as error:
                self.table.refuse(cell, f"{name}: {error}")
                value = None
            values.append(value)
        return values

    def _decimal(self, kind: Kind, cells: Sequence[Cell]) -> str | None:
        """The decimal mark: from the column, else the table, else the case, else the format."""
        texts = [cell.value for cell in cells if isinstance(cell.value, str)]
        if not kind.is_number or not texts:
            return None
        if near := decimal_marks(texts) or self.marks:
            return next(iter(near)) if len(near) == 1 else None
        if len(self.around.marks) > 1:
            return None
        implied = self.table.grid.decimal
        mark = next(iter(self.around.marks), implied)
        if kind.form != "volume":
            return mark
        # Another table may come from another source, so it never turns 800.000 into 800.
        mark = mark or ("." if self.round_thousands else None)
        decimals = [text for text in texts if mark and mark in text]
        if decimals and (mark != implied or any(text.endswith("000") for text in decimals)):
            return None
        return mark


def _bare_number(cell: Cell) -> float:
    """A cell's figure if it was typed with no percent sign, and otherwise 0."""
    if isinstance(cell.value, float):
        return cell.value
    found = numeral(cell.value) if isinstance(cell.value, str) else None
    if found is None or found.percent:
        return 0.0
    return min((n for n in (found.with_point, found.with_comma) if n is not None), key=abs)


def _check_percent(number: float, kind: Kind, percent: bool) -> None:
    doubtful = kind == VOLATILITY and 0 < number <= 1 if percent else abs(number) >= kind.doubtful
    if doubtful:
        raise UnreadableError(
            f"under a % label, {number:g} could be {number:g}% or {number * 100:g}%. "
            "Take the % out of the label, and type it after the figure."
        )


def typed_cells(table: Table) -> list[tuple[Kind, Cell]]:
    kinds = {head.position: head.kind for head in table.heads.values()}
    return [(kinds[p], cell) for row in table.rows for p, cell in row.line.items()]


def survey(cells: Iterable[tuple[Kind, Cell]]) -> Surroundings:
    texts = [(kind, cell.value) for kind, cell in cells if isinstance(cell.value, str)]
    marks = decimal_marks(text for kind, text in texts if kind.is_number)
    order = day_comes_first({text for kind, text in texts if kind.is_date})
    return Surroundings(frozenset(marks), order)


def read_rows(table: Table, around: Surroundings) -> None:
    """Fills in each row's values, and drops the rows that lack a required one."""
    reader = Reader(table, typed_cells(table), around)
    units = {cell.row if table.sideways else cell.column: unit for unit, _, cell in table.units}
    for name, head in table.heads.items():
        rows = [row for row in table.rows if head.position in row.line]
        cells = [row.line[head.position] for row in rows]
        values = reader.read(name, head.kind, cells, units.get(head.position, ""))
        for row, value in zip(rows, values, strict=True):
            if value is not None:
                row.values[name] = value
    required = [column.name for column in LAYOUTS[table.name].columns if column.required]
    for name in required:
        for row in table.rows:
            if name in table.heads and table.heads[name].position not in row.line:
                table.refuse(table.cell(row, name), f"{name} is blank. Fill it in.")
    table.rows = [row for row in table.rows if all(name in row.values for name in required)]
