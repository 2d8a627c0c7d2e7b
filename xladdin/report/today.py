"""The Today sheet: one screen, with the values on the left and what to do on the right."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace

from xladdin.report import theme
from xladdin.report.layout import ALERT_ROW, frame_rows, heading
from xladdin.report.page import Page
from xladdin.report.sheet import Sheet, Style
from xladdin.studies.today import Section, Today

TODAY = "Today"
_LABEL, _FIGURE, _GUTTER = 25, 16, 3
_FIGURES = 3
"""Columns of figures on each side."""
_SIDE = _LABEL + _FIGURES * _FIGURE
_TEXT_FIT = 1.15
_MOST_WARNING_LINES = 4


def today_sheet(today: Today, about: str) -> Sheet:
    """The risk goes under the shorter side."""
    cells, styles = heading(TODAY, about)
    figures = max(_FIGURES, *(len(section.table.columns) - 1 for section in today.actions))
    widths = (_LABEL, *[_FIGURE] * _FIGURES, _GUTTER, _LABEL, *[_FIGURE] * figures)
    page = Page(Sheet(TODAY, cells, tuple(styles), widths))
    top = _warnings(page, today.warnings) + 1
    free = {0: top, _FIGURES + 2: top}
    for left, sections in zip(
        (*free, None), (today.values, today.actions, today.risk), strict=True
    ):
        side = min(free, key=free.__getitem__) if left is None else left
        for section in sections:
            free[side] = _section(page, section, free[side], side) + 1
    return page.sheet


def _warnings(page: Page, warnings: Sequence[str]) -> int:
    """Returns the next free row, as `_section` does."""
    width, blank = sum(page.sheet.widths), [None] * (len(page.sheet.widths) - 1)
    lines = [
        (line, " FAILED: " in text) for text in warnings for line in _wrapped(text, width * 0.9)
    ]
    if len(lines) > _MOST_WARNING_LINES:
        lines[_MOST_WARNING_LINES - 1 :] = [("There is more on the Checks sheet.", False)]
    for row, (line, failed) in enumerate(lines, ALERT_ROW):
        page.put(row, 0, [[line, *blank]], theme.BAD if failed else theme.WARNING)
    return ALERT_ROW + len(lines)


def _section(page: Page, section: Section, row: int, left: int) -> int:
    table = section.table
    headers = [*table.columns[1:], *[None] * _FIGURES][: max(len(table.columns) - 1, _FIGURES)]
    if section.trades or table.empty:  # The title needs the whole row.
        page.put(row, left, [[section.title, *[None] * len(headers)]], theme.HEADER)
        if not table.empty:
            row += 1
            page.put(row, left, [[table.columns[0]]], theme.TOTAL)
            page.put(row, left + 1, [headers], replace(theme.TOTAL, align="right"))
    else:
        page.put(row, left, [[section.title]], theme.HEADER)
        page.put(row, left + 1, [headers], theme.NUMBER_HEADER)
    rows = frame_rows(table)
    for column, (header, *cells) in enumerate(zip(table.columns, *rows, strict=True)):
        shown = theme.number_format(cells if section.trades else (c for r in rows for c in r))
        if section.trades and header != "Error":
            shown = f'"Buy "{shown};"Sell "{shown};""'
        look = Style(shown, align="right") if column else Style()
        page.put(row + 1, left + column, [[cell] for cell in cells], look)
    row += len(rows) + 1
    for line in (part for text in section.lines for part in _wrapped(text, _SIDE)):
        page.put(row, left, [[line]], Style() if table.empty else theme.NOTE)
        row += 1
    return row


def _wrapped(text: str, width: float) -> list[str]:
    return textwrap.wrap(text, int(width * _TEXT_FIT))
