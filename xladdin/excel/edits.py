"""Which cells of a workbook's own input tables take a term, or more rows of the ledger.

The reader finds them, so a table may lie as it likes. It then reads the edited cells back.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import key
from xladdin.inputs.gather import gather, gather_terms
from xladdin.inputs.layout.table import Cell, Row, Table, filled_lines
from xladdin.inputs.standard.steps import read_tables
from xladdin.inputs.terms import find_term

Entered = str | float | date
LedgerRow = Mapping[str, Entered]
_FIGURES = ("Flow", "Price")


@dataclass(frozen=True)
class Edit:
    grid: Grid
    row: int
    """The offset in the grid, from 0. It may lie beyond the grid's cells."""
    column: int
    value: Entered

    @property
    def place(self) -> str:
        """Such as "Terms!B4"."""
        return self.grid.address(self.row, self.column)

    @property
    def address(self) -> str:
        return self.place.rpartition("!")[2]

    @property
    def before(self) -> object:
        cells = self.grid.cells[self.row] if self.row < len(self.grid.cells) else ()
        return cells[self.column] if self.column < len(cells) else None


def edited(grids: Sequence[Grid], edits: Sequence[Edit]) -> list[Grid]:
    copies = {grid.table: [list(row) for row in grid.cells] for grid in grids}
    for edit in edits:
        rows = copies[edit.grid.table]
        rows += [[] for _ in range(len(rows), edit.row + 1)]
        rows[edit.row] += [None] * (edit.column + 1 - len(rows[edit.row]))
        rows[edit.row][edit.column] = edit.value
    return [replace(grid, cells=copies[grid.table]) for grid in grids]


def term_edits(grids: Sequence[Grid], name: str, value: Entered) -> list[Edit]:
    """The value's cell comes last. A term that has no row gets one at the foot of the settings."""
    inputs = gather(grids)
    if entry := gather_terms(inputs, {}, None).entries.get(name):
        return [Edit(entry.table.grid, entry.cell.row, entry.cell.column, value)]
    pairs = [(table, entries) for table, entries in inputs.pairs if entries]
    table, (first, *_) = max(pairs, key=lambda pair: pair[0].name == "settings")
    cells = _filled(table)
    beside = (cell for cell in cells if _line(table, cell) == _line(table, first.cell))
    label = next(cell for cell in beside if find_term(cell.value) is first.term)
    foot = max(_line(table, cell) for cell in cells) + 1
    return [
        _edit(table, foot, _position(table, label), name),
        _edit(table, foot, _position(table, first.cell), value),
    ]


def ledger_edits(grids: Sequence[Grid], rows: Sequence[LedgerRow]) -> list[Edit]:
    """Figures are entered in the units that the ledger's headers state, if they state any."""
    table = _ledger(grids)
    if not table.sound:
        raise not_a_ledger(table.grid.sheet)
    positions = {name: head.position for name, head in table.heads.items()}
    edits = []
    top = next((_line(table, head.cell) for head in table.heads.values()), 0)
    spare = max((_position(table, cell) for cell in _filled(table)), default=-1) + 1
    for name in dict.fromkeys(name for row in rows for name in row if name not in positions):
        positions[name], spare = spare, spare + 1
        edits.append(_edit(table, top, positions[name], name))
    lines = list(_lines_for(table, rows, top))

    def entered(typed: Sequence[LedgerRow]) -> list[Edit]:
        return edits + [
            _edit(table, line, positions[name], value)
            for line, row in zip(lines, typed, strict=True)
            for name, value in row.items()
        ]

    def read_back(typed: Sequence[LedgerRow]) -> list[Mapping[str, object]]:
        again = _ledger(edited(grids, entered(typed)))
        found = {_line_of(again, row): row.values for row in again.rows}
        return [found.get(line, {}) for line in lines]

    scaled = [*map(_in_stated_units, rows, read_back(rows))]
    for row, line, read in zip(rows, lines, read_back(scaled), strict=True):
        for name in _FIGURES:
            if not _are_close(row[name], read.get(name)):
                message = (
                    f"it would not read a {name} in this cell as it is meant. Type the rows in."
                )
                raise InputError(
                    Problem("ledger", message, _edit(table, line, positions[name], 0).place)
                )
    return [edit for edit in entered(scaled) if not _is_prefilled(edit, table)]


def not_a_ledger(sheet: str) -> InputError:
    message = f'"{sheet}" is your own, and Next day needs that name for the gas days. Rename it.'
    return InputError(Problem("ledger", message))


def _ledger(grids: Sequence[Grid]) -> Table:
    """With its headers, even if it has no rows."""
    inputs = gather(grids)
    read_tables(inputs, gather_terms(inputs, {}, None))
    return next(table for table in inputs.every if table.grid.table == "ledger")


def _lines_for(table: Table, rows: Sequence[LedgerRow], top: int) -> Iterator[int]:
    """A row whose date was filled in ahead is completed. The others go below the last."""
    ahead = [row for row in table.rows if row.values.keys() <= {"Date", "Hub", "Route"}]
    heads = {head.position for head in table.heads.values()}
    taken = {_line(table, c): c for c in _filled(table)[::-1] if _position(table, c) in heads}
    last = max((_line_of(table, row) for row in table.rows), default=max(taken, default=top))
    for row in rows:
        if waiting := next((each for each in ahead if _awaits(each, row)), None):
            ahead.remove(waiting)
            yield _line_of(table, waiting)
        elif (last := last + 1) in taken:
            message = "this is in the way of the next rows. Insert blank rows above it."
            raise InputError(Problem("ledger", message, table.where(taken[last])))
        else:
            yield last


def _awaits(ahead: Row, row: LedgerRow) -> bool:
    named = (name for name in ahead.values if name in row)
    return all(key(str(ahead.values[name])) == key(str(row[name])) for name in named)


def _is_prefilled(edit: Edit, table: Table) -> bool:
    cells = (cell for row in table.rows for cell in row.line.values())
    return any((cell.row, cell.column) == (edit.row, edit.column) for cell in cells)


def _in_stated_units(row: LedgerRow, read: Mapping[str, object]) -> LedgerRow:
    """If x is read as kx, then x / k is read as x."""
    scaled = dict(row)
    for name in _FIGURES:
        meant, taken = row[name], read.get(name)
        if isinstance(meant, float) and isinstance(taken, float) and taken:
            scaled[name] = float(f"{meant * meant / taken:.12g}")
    return scaled


def _are_close(meant: object, read: object) -> bool:
    return isinstance(meant, float) and isinstance(read, float) and math.isclose(meant, read)


def _filled(table: Table) -> list[Cell]:
    return [cell for line in filled_lines(table) for cell in line.values()]


# A line is a row and a position is a column, unless the table lies sideways.


def _line(table: Table, cell: Cell) -> int:
    return cell.column if table.sideways else cell.row


def _line_of(table: Table, row: Row) -> int:
    return _line(table, next(iter(row.line.values())))


def _position(table: Table, cell: Cell) -> int:
    return cell.row if table.sideways else cell.column


def _edit(table: Table, line: int, position: int, value: Entered) -> Edit:
    row, column = (position, line) if table.sideways else (line, position)
    return Edit(table.grid, row, column, value)
