"""Makes result sheets say when their inputs have changed, by plain formulas.

A hidden sheet keeps the inputs as they were valued, and compares them with the live cells. That
needs no macro and no add-in, so it also warns someone who was only sent the workbook.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from xlsxwriter.utility import xl_col_to_name, xl_range, xl_range_abs, xl_rowcol_to_cell

from xladdin.inputs.cells.grid import BadCell, Grid, filled_items
from xladdin.report.sheet import MARK, STATUS_ROW, Cell, Formula, Sheet

COPY_SHEET = "Inputs used"
STALE = "STALE: "
CHANGED = STALE + "the inputs have changed since this was made. Press Value storage."

_WHOLE_SHEET = "$1:$1048576"
"""Unlike a range of columns, this stays where it is when a column is inserted at A."""
_DAY_ZERO = date(1899, 12, 30)
"""Of a workbook that is written as a file. The macro's cells hold dates as numbers already."""
_ROUNDING = 2e-11
"""The most by which 200,000 additions can be out, as a share of the sum of their sizes."""


@dataclass(frozen=True)
class Input:
    grid: Grid
    """The cells as they were valued, with their sheet and position."""
    reference: str | None = None
    """The defined name or `Table[#All]` that they were found by. None for a whole sheet."""
    summed: bool = False
    """A sheet too large to copy is watched by its count of cells and the sum of each column."""


def watched(sheets: Sequence[Sheet], inputs: Sequence[Input]) -> list[Sheet]:
    """The sheets with each status line as a formula, followed by the copy that those look at."""
    # A sheet left from an earlier run has another stamp, so a later copy cannot vouch for it.
    stamp = "inputs " + hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
    copy = _copy_sheet(inputs, stamp)
    verdict = f"{sheet_prefix(COPY_SHEET)}$B${len(copy.cells)}"
    same = f"IFERROR({verdict}={literal(stamp)},FALSE)"
    return [*(_with_status(sheet, same) for sheet in sheets), copy]


def literal(text: str) -> str:
    """Text as a formula spells it."""
    return '"' + text.replace('"', '""') + '"'


def sheet_prefix(sheet: str) -> str:
    return "'" + sheet.replace("'", "''") + "'!"


def _with_status(sheet: Sheet, same: str) -> Sheet:
    cells = [list(row) for row in sheet.cells]
    line = str(cells[STATUS_ROW][0])
    cells[STATUS_ROW][0] = Formula(f"=IF({same},{literal(line)},{literal(CHANGED)})", line)
    return replace(sheet, cells=cells)


def _copy_sheet(inputs: Sequence[Input], stamp: str) -> Sheet:
    cells: list[list[Cell]] = [
        [MARK + COPY_SHEET],
        [],
        ["The inputs as they were last valued. Each result sheet's status line looks here."],
    ]
    flags = []
    for each in inputs:
        copy, changed = (_by_sums if each.summed else _by_cells)(each, top=len(cells) + 2)
        cells += [[], [f"Has {each.reference or each.grid.sheet} changed?", Formula(changed, 0)]]
        flags.append(f"B{len(cells)}")
        cells += copy
    verdict = f'=IF({"+".join(flags) or 0}=0,{literal(stamp)},"changed")'
    cells += [[], ["Now in the workbook", Formula(verdict, stamp)]]
    return Sheet(COPY_SHEET, cells, widths=(30, 24), hidden=True)


def _by_cells(watched_input: Input, top: int) -> tuple[list[list[Cell]], str]:
    """The copy, and a formula: 1 if a cell differs, or more or fewer are filled in; else 0."""
    grid, name = watched_input.grid, watched_input.reference
    copy = _trimmed([[_copied(cell) for cell in row] for row in grid.cells])
    height, width = len(copy), max(map(len, copy))
    if name:
        whole, live = name, f"INDEX({name},1,1):INDEX({name},{height},{width})"
    else:
        row, column = grid.top - 1, grid.left - 1
        prefix = sheet_prefix(grid.sheet)
        whole = prefix + _WHOLE_SHEET
        live = prefix + xl_range_abs(row, column, row + height - 1, column + width - 1)
    kept = xl_range_abs(top, 0, top + height - 1, width - 1)
    filled = [cell for row in grid.cells for cell in row if cell is not None]
    errors = sum(isinstance(cell, BadCell) for cell in filled)
    # 1/FALSE is an error, so this counts cells that differ together with cells that are errors.
    same = f'SUMPRODUCT(--ISERROR(1/EXACT({live}&"",{kept}&"")))={errors}'
    return copy, _unless(same, whole, len(filled))


def _by_sums(watched_input: Input, top: int) -> tuple[list[list[Cell]], str]:
    """As `_by_cells`, with a row for each column of numbers: its sum, and 1 if that has moved."""
    grid, prefix = watched_input.grid, sheet_prefix(watched_input.grid.sheet)
    columns, filled = defaultdict[int, list[float]](list), 0
    for _, row in filled_items(grid.cells):
        for column, cell in filled_items(row):
            filled += 1
            if isinstance(cell, date):
                columns[column].append(cell.toordinal() - _DAY_ZERO.toordinal())
            elif isinstance(cell, int | float) and not isinstance(cell, bool):
                columns[column].append(cell)
    rows: list[list[Cell]] = []
    for column, numbers in sorted(columns.items()):
        letters = xl_col_to_name(grid.left - 1 + column, True)
        live = f'SUMIF({prefix}{letters}:{letters},"<1E+300")'  # Unlike SUM, it passes over errors.
        kept = xl_rowcol_to_cell(top + len(rows), 0)
        slack = _ROUNDING * sum(map(abs, numbers))
        rows.append([math.fsum(numbers), Formula(f"=IF(ABS({live}-{kept})>{slack:.1E},1,0)", 0)])
    rows = rows or [[None, 0]]
    same = f"SUM({xl_range(top, 1, top + len(rows) - 1, 1)})=0"
    return rows, _unless(same, prefix + _WHOLE_SHEET, filled)


def _unless(same: str, whole: str, filled: int) -> str:
    return f"=IFERROR(IF(AND({same},COUNTA({whole})={filled}),0,1),1)"


def _copied(cell: object) -> Cell:
    if isinstance(cell, Formula):
        return cell.value
    if isinstance(cell, bool):
        return Formula("=TRUE()" if cell else "=FALSE()", float(cell))
    if isinstance(cell, BadCell):
        return cell.text
    return cell if isinstance(cell, str | float | int | date) else None


def _trimmed(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Without the blank cells to the right and below, but never empty."""
    for row in rows:
        while row and row[-1] is None:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows or [[None]]
