"""Formulas saved with what they come to, by calling the function on the cells that they name."""

from collections.abc import Sequence
from dataclasses import astuple, replace

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from xladdin.addin.wire import Rows
from xladdin.excel.functions import evaluate
from xladdin.report import theme
from xladdin.report.freshness import literal
from xladdin.report.inputs import input_grids, whole_columns
from xladdin.report.page import Page
from xladdin.report.sheet import Area, Cell, Formula, Style

Argument = Area | str
"""An area is on the formula's own sheet."""


def live(
    page: Page, row: int, name: str, *arguments: Argument, tables: Sequence[Page] = ()
) -> Formula:
    """A formula for this row, with references that suit filling it down."""
    text, [[value]] = call(page, row, name, *arguments, tables=tables)
    return Formula(f"={text}", value)


def call(
    page: Page, row: int, name: str, *arguments: Argument, tables: Sequence[Page] = ()
) -> tuple[str, Rows]:
    """A call as a formula spells it, and all that it returns."""
    spelt = [_spelling(argument, row) for argument in arguments]
    spelt += [whole_columns(tables)] if tables else []
    values = [_cells(page, each) if isinstance(each, Area) else each for each in arguments]
    return f"{name}({','.join(spelt)})", evaluate(name, *values, *input_grids(tables))


def section(page: Page, row: int, title: str, note: str) -> int:
    """Writes a heading and its note, and returns the row under them."""
    page.put(row, 0, [[title]], theme.SECTION)
    page.put(row + 1, 0, [[note]], theme.NOTE)
    return row + 2


def figures(number_format: str, look: Style | None = None) -> Style:
    return replace(look or Style(), number_format=number_format, align="right")


def _spelling(argument: Argument, row: int) -> str:
    if isinstance(argument, str):
        return literal(argument)
    top, left, bottom, right = astuple(argument)
    if (top, left) == (bottom, right):
        return str(xl_rowcol_to_cell(top, left, row_abs=top != row, col_abs=True))
    return str(xl_range_abs(top, left, bottom, right))


def _cells(page: Page, area: Area) -> list[list[Cell]]:
    rows = page.sheet.cells[area.top : area.bottom + 1]
    return [row[area.left : area.right + 1] for row in rows]
