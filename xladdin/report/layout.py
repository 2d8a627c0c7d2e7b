"""The shape of every result sheet: a heading, then one table."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd

from xladdin.report import theme
from xladdin.report.sheet import MARK, STATUS_ROW, Area, Cell, Formula, Sheet, Style

ABOUT_ROW = 2
ALERT_ROW = 3
HEADER_ROW = 4
FIRST_ROW = HEADER_ROW + 1

Styles = list[tuple[Area, Style]]

_PRICE_COLUMNS = ("Price", "Unit value", "Forward", "Spot", "Inject below", "Withdraw above")
_FORMATS: dict[object, str] = {"Solve time (s)": "0.00", "Year": "0"}
_FORMATS |= dict.fromkeys(("Level", "Share earned"), "0%")
_FORMATS |= dict.fromkeys(("Quoted", "Model", "Difference"), "0.0%")
_FORMATS |= dict.fromkeys(("Gap", "Daily intrinsic gap", "Dynamic bracket"), "0.000%")
_LISTS_OF_ITEMS = {"Item", "Check"}
"""Under these first headers each row has its own unit, and so its own format."""
_NARROWEST, _WRAPPED, _WIDEST = 9, 45, 90


def heading(title: str, about: str) -> tuple[list[list[Cell]], Styles]:
    """The rows above `HEADER_ROW`. The status and alert rows are filled in later."""
    cells: list[list[Cell]] = [[MARK + title], [None], [about], [None]]
    return cells, [(Area(0, 0, 0, 0), theme.TITLE), (Area(STATUS_ROW, 0, ABOUT_ROW, 0), theme.NOTE)]


def column_title(name: object) -> str:
    """A snake_case name in a trader's spelling. Any other name is left as it is."""
    text = str(name)
    return text.replace("_", " ").capitalize() if re.fullmatch("[a-z][a-z0-9_]*", text) else text


def to_cell(value: object) -> Cell:
    """A pandas or numpy value as a plain one. A missing value is a blank cell."""
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, bool | np.bool_):
        return "Yes" if value else "No"
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return None if pd.isna(value) else pd.Timestamp(value).date()
    if isinstance(value, int | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        if math.isinf(value):
            return "infinite" if value > 0 else "minus infinite"
        return None if math.isnan(value) else float(value) + 0.0  # Adding 0 turns -0 into 0.
    return value if isinstance(value, date | Formula) else str(value)


def frame_rows(frame: pd.DataFrame) -> list[list[Cell]]:
    return [[to_cell(value) for value in row] for row in frame.itertuples(index=False, name=None)]


def frame_sheet(
    title: str,
    about: str,
    frame: pd.DataFrame,
    headers: Sequence[str] | None = None,
    units: Sequence[str] = (),
) -> Sheet:
    """Any table as a result sheet named `title`, with formats and widths that suit its figures.

    `units` has one for each column.
    """
    headers = list(headers or map(column_title, frame.columns))
    rows = frame_rows(frame)
    cells, styles = heading(title, about)
    widths, after_figures = [], False
    for index, header in enumerate(headers):
        column = [row[index] for row in rows]
        if headers[0] in _LISTS_OF_ITEMS:
            looks = [_style(row[0], [row[index]]) for row in rows]
        else:
            looks = [_style(header, column)] * len(rows)
        figures = _is_mostly_figures(column)
        unit = units[index] if units else ""
        head = replace(theme.HEADER, number_format=theme.header_format(unit))
        runs = [(Area(HEADER_ROW, index, HEADER_ROW, index), head), *_runs(looks, index)]
        # The indent keeps text clear of the right-aligned figures before it.
        indent = int(after_figures and not figures)
        styles += [
            (area, replace(look, align="right" if figures else "left", indent=indent))
            for area, look in runs
        ]
        widths.append(_width(f"{header} ({unit})" if unit else header, column, looks))
        after_figures = figures
    return Sheet(title, [*cells, [*headers], *rows], tuple(styles), tuple(widths), FIRST_ROW)


def narrowed(sheet: Sheet, hidden: Sequence[bool]) -> Sheet:
    """With wrapped headers. Hidden columns keep their cells, for any formula that points there."""
    styles, widths = list(sheet.styles), []
    for index, (header, hide) in enumerate(zip(sheet.cells[HEADER_ROW], hidden, strict=True)):
        head = replace(style_at(sheet, HEADER_ROW, index), number_format="General", wrap=True)
        styles.append((Area(HEADER_ROW, index, HEADER_ROW, index), head))
        rows = range(FIRST_ROW, len(sheet.cells))
        column = [sheet.cells[row][index] for row in rows]
        looks = [style_at(sheet, row, index) for row in rows]
        width = _width(max(str(header).split(), key=len), column, looks)
        if width > _WRAPPED:
            styles += _runs([replace(look, wrap=True) for look in looks], index)
        widths.append(0 if hide else min(width, _WRAPPED))
    about = f"{sheet.cells[ABOUT_ROW][0]}{' Further columns are hidden.' * any(hidden)}"
    sheet = with_block(sheet, ABOUT_ROW, 0, [[about]])
    return replace(sheet, styles=tuple(styles), widths=tuple(widths))


def style_at(sheet: Sheet, row: int, column: int) -> Style:
    for area, style in reversed(sheet.styles):
        if area.top <= row <= area.bottom and area.left <= column <= area.right:
            return style
    return Style()


def highlighted(sheet: Sheet, area: Area, look: Style) -> Sheet:
    """The sheet with these cells in the weight and colours of `look`, keeping their formats."""
    extra = tuple(
        (
            Area(row, column, row, column),
            replace(
                style_at(sheet, row, column), bold=look.bold, colour=look.colour, fill=look.fill
            ),
        )
        for row in range(area.top, area.bottom + 1)
        for column in range(area.left, area.right + 1)
    )
    return replace(sheet, styles=sheet.styles + extra)


def with_block(sheet: Sheet, top: int, left: int, block: Sequence[Sequence[Cell]]) -> Sheet:
    """The sheet with a block of cells written over it."""
    cells = [list(row) for row in sheet.cells]
    cells += [[] for _ in range(top + len(block) - len(cells))]
    for row, values in zip(cells[top:], block, strict=False):
        row += [None] * (left + len(values) - len(row))
        row[left : left + len(values)] = values
    return replace(sheet, cells=cells)


def with_alert(sheet: Sheet, text: str, look: Style = theme.WARNING) -> Sheet:
    """The sheet with a coloured line above its table, after any that it already has."""
    earlier = next(iter(sheet.cells[ALERT_ROW]), None)
    if earlier:
        text = f"{earlier}  {text}"
    styles = (*sheet.styles, (band(sheet, ALERT_ROW, text), look))
    return replace(with_block(sheet, ALERT_ROW, 0, [[text]]), styles=styles)


def band(sheet: Sheet, row: int, text: str) -> Area:
    """The cells that this text runs over from column A. Text spills, but a fill does not."""
    last, covered = 0, column_width(sheet, 0)
    while covered < len(text):
        last += 1
        covered += column_width(sheet, last)
    return Area(row, 0, row, last)


def column_width(sheet: Sheet, column: int) -> float:
    return sheet.widths[column] if column < len(sheet.widths) else 8.43


def column_pixels(sheet: Sheet, column: int) -> int:
    return round(column_width(sheet, column) * 7) + 5


def _is_mostly_figures(column: Sequence[Cell]) -> bool:
    words = sum(isinstance(cell, str) for cell in column)
    figures = sum(cell is not None for cell in column) - words
    return figures > 0 and figures >= words


def _style(label: object, values: Sequence[Cell]) -> Style:
    values = [value.value if isinstance(value, Formula) else value for value in values]
    if any(isinstance(value, date) for value in values):
        return Style(theme.DATE)
    if not any(isinstance(value, int | float) for value in values):
        return Style(wrap=any(len(str(value)) > _WIDEST for value in values))
    digits = theme.PRICE_DIGITS if str(label).removesuffix(" moving") in _PRICE_COLUMNS else 4
    if len(values) == 1 and label not in _PRICE_COLUMNS:  # No zeros after a rounded figure.
        digits = min(
            digits, len(f"{values[0]:e}".strip("-").partition("e")[0].rstrip("0")) - 1 or 1
        )
    return Style(_FORMATS.get(label) or theme.number_format(values, digits))


def _runs(looks: Sequence[Style], column: int) -> Styles:
    """Equal neighbours as one area: the macro pays for each area that it formats."""
    runs: Styles = []
    top = FIRST_ROW
    for look, same in groupby(looks):
        rows = len(list(same))
        runs.append((Area(top, column, top + rows - 1, column), look))
        top += rows
    return runs


def _width(header: str, column: Sequence[Cell], looks: Sequence[Style]) -> float:
    longest = max(map(_length, column, looks), default=0)
    return min(max(len(header) + 2, longest + 3, _NARROWEST), _WIDEST)


def _length(value: Cell, look: Style) -> int:
    if isinstance(value, Formula):
        value = value.value
    if isinstance(value, date):
        return 10
    if isinstance(value, int | float):
        return len(f"{value:,.0f}") + len(look.number_format.partition(".")[2]) + 1
    return len(value or "")
