"""A large grid as arrays, in which each distinct value is read once however often it occurs."""

import numpy as np

from xladdin.arrays import Ints
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid, Sparse, filled_items
from xladdin.inputs.cells.values import plain
from xladdin.inputs.layout.price_sheets import SAMPLE
from xladdin.inputs.layout.table import Cell, Line
from xladdin.inputs.limits import MAX_HISTORY_CELLS, MAX_TITLE_ROWS

BLANK = 0
"""The code of a blank cell."""


class CodedCells:
    """The filled cells by line and position. A line is a row, or a column when `sideways`."""

    def __init__(self, grid: Grid, sideways: bool) -> None:
        self.grid, self.sideways = grid, sideways
        raw, rows, columns = _flattened(grid)
        distinct = dict.fromkeys(raw)
        if 0 in distinct or 1 in distinct:  # A dictionary takes TRUE for 1.
            distinct = dict.fromkeys(raw := [str(c) if isinstance(c, bool) else c for c in raw])
        self.values: list[object] = [None, *map(plain, distinct)]
        """By code."""
        index = {c: at * (self.values[at] is not None) for at, c in enumerate(distinct, 1)}
        codes = np.fromiter(map(index.__getitem__, raw), np.int32, len(raw))
        filled = codes != BLANK
        lines, positions = (columns, rows) if sideways else (rows, columns)
        self._lines, self._positions, self._codes = lines[filled], positions[filled], codes[filled]
        self._by_position = np.argsort(self._positions, kind="stable")
        self._sorted = self._positions[self._by_position]
        self._count = self._lines.max(initial=-1) + 1

    def sample(self) -> list[Line]:
        """The top lines, some of the rest, and the last in which each position is filled."""
        numbers = np.unique(self._lines)
        chosen = [numbers[: MAX_TITLE_ROWS + SAMPLE], numbers[:: len(numbers) // SAMPLE + 1]]
        lasts = self._by_position[np.flatnonzero(np.diff(self._sorted, append=-1))]
        kept = np.isin(self._lines, np.concatenate([*chosen, self._lines[lasts]]))
        lines: dict[int, Line] = {}
        parts = (each[kept].tolist() for each in (self._lines, self._positions, self._codes))
        for line, position, code in zip(*parts, strict=True):
            lines.setdefault(line, {})[position] = self.cell(line, position, code)
        return [lines[number] for number in sorted(lines)]

    def cell(self, line: int, position: int, code: int = BLANK) -> Cell:
        return Cell(self.values[code], *((position, line) if self.sideways else (line, position)))

    def column(self, position: int) -> Ints:
        """The code in each line."""
        own = self._by_position[slice(*np.searchsorted(self._sorted, [position, position + 1]))]
        codes = np.zeros(self._count, np.int32)
        codes[self._lines[own]] = self._codes[own]
        return codes

    def code(self, value: object) -> int:
        """For something that a header says of every cell under it."""
        self.values.append(value)
        return len(self.values) - 1

    def distinct(self, codes: Ints) -> list[object]:
        return [self.values[code] for code in np.unique(codes).tolist() if code != BLANK]


def refusal(grid: Grid, message: str, cell: Cell | None = None) -> InputError:
    return InputError(problem(grid, message, cell))


def problem(grid: Grid, message: str, cell: Cell | None = None) -> Problem:
    if cell is None:
        return Problem("history", message, grid.sheet)
    place = f"history, row {grid.top + cell.row}"
    return Problem(place, message, grid.address(cell.row, cell.column))


def _flattened(grid: Grid) -> tuple[list[object], Ints, Ints]:
    """The cells, with their rows and their columns."""
    raw: list[object] = []
    rows, widths, columns = [], [], list[int]()
    for row, cells in filled_items(grid.cells):
        if isinstance(cells, Sparse) or len(cells) > 20:
            found = dict(filled_items(cells))
            columns += found
            cells = list(found.values())
        else:
            columns += range(len(cells))
        raw += cells
        rows.append(row)
        widths.append(len(cells))
        if len(raw) > MAX_HISTORY_CELLS:
            message = f"it has more than {MAX_HISTORY_CELLS:,} cells, which is the limit."
            raise refusal(grid, message)
    return raw, np.repeat(np.array(rows, np.int32), widths), np.array(columns, np.int32)
