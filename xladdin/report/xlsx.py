"""Writes sheets to a workbook file. The same sheets always give the same bytes."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import astuple
from datetime import date, datetime
from io import BytesIO
from typing import Any

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from xladdin.inputs.limits import FORMAT, FORMAT_NAME
from xladdin.report import theme
from xladdin.report.layout import column_pixels, column_width
from xladdin.report.page import Page
from xladdin.report.sheet import Area, Cell, Formula, Sheet, Style
from xladdin.report.xlsx_charts import insert_chart

Worksheet = Any
"""XlsxWriter's, which has no type annotations."""

_A4 = 9
_LINE_POINTS = 15
_TEXT_FIT = 1.15
"""Characters of prose in one unit of column width, which is that of a digit."""
_FIXED_DATE = datetime(2000, 1, 1)
_MAY_SPILL = re.compile(r"\b(?!STORAGE_VALUE|XLADDIN_ERROR)(CALIBRATE|[A-Z]+_[A-Z_]+)\(")
"""A call of an add-in function that can give several answers. Excel's own have no underscore."""


def workbook_bytes(sheets: Sequence[Sheet | Page], vba_project: bytes | None = None) -> bytes:
    """An .xlsx, or with a VBA project an .xlsm."""
    file = BytesIO()
    book = xlsxwriter.Workbook(file, {"in_memory": True})
    book.set_properties({"author": "xladdin", "created": _FIXED_DATE})
    book.set_size(1900, 1100)
    book.set_tab_ratio(85)
    book.define_name(FORMAT_NAME, f"={FORMAT}")
    if vba_project is not None:
        book.add_vba_project(BytesIO(vba_project), is_stream=True)
        book.set_vba_name("ThisWorkbook")
    writer = _Writer(book)
    for sheet in sheets:
        writer.add(sheet if isinstance(sheet, Page) else Page(sheet))
    if vba_project is not None:
        # LibreOffice would give a sheet that the macro adds the default code name of one of these.
        for number, worksheet in enumerate(book.worksheets()[1:], 2):
            worksheet.set_vba_name(f"Page{number}")
    book.close()
    return file.getvalue()


class _Whole(float):
    """Saved to its last digit. XlsxWriter keeps 16, and a float may need 17 to be read back."""

    def __format__(self, specification: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[Style, bool, bool], Any] = {}

    def add(self, page: Page) -> None:
        sheet = page.sheet
        worksheet = self._book.add_worksheet(sheet.name)
        _set_up_view(worksheet, page)
        _set_up_print(worksheet, page)
        # These write placeholders, which the cells then replace.
        for area in page.merged:
            worksheet.merge_range(*astuple(area), "", self._format(Style()))
        for (row, column), target in page.links.items():
            worksheet.write_url(row, column, f"internal:{quote_sheetname(target)}!A1")
        self._write_cells(worksheet, sheet)
        for rule in page.rules:
            look = {"bold": True, "font_color": rule.look.colour, "bg_color": rule.look.fill}
            options = {"criteria": rule.condition, "format": self._book.add_format(look)}
            worksheet.conditional_format(*astuple(rule.area), {"type": "formula", **options})
        _add_controls(worksheet, page)
        for chart in sheet.charts:
            insert_chart(self._book, worksheet, sheet, chart)

    def _write_cells(self, worksheet: Worksheet, sheet: Sheet) -> None:
        styles = {place: style for area, style in sheet.styles for place in _places(area)}
        plain = Style()
        for row, cells in enumerate(sheet.cells):
            for column, cell in enumerate(cells):
                if cell is not None:
                    self._write(worksheet, row, column, cell, styles.pop((row, column), plain))
        for (row, column), style in styles.items():
            self._write(worksheet, row, column, None, style)

    def _write(self, worksheet: Worksheet, row: int, column: int, cell: Cell, style: Style) -> None:
        if isinstance(cell, str):
            # The quote prefix keeps text from turning into a formula when its cell is edited.
            quoted = cell.startswith(("=", "+", "-", "@"))
            worksheet.write_string(row, column, cell, self._format(style, quoted=quoted))
        elif isinstance(cell, Formula) and _MAY_SPILL.search(cell.text):
            # Excel shows a plain formula as =@KIRK_SPREAD(...), which keeps only the first answer.
            place = row, column, row, column
            look = self._format(style)
            worksheet.write_dynamic_array_formula(*place, cell.text, look, cell.value)
        elif isinstance(cell, Formula):
            worksheet.write_formula(row, column, cell.text, self._format(style), cell.value)
        elif isinstance(cell, date):
            worksheet.write_datetime(row, column, cell, self._format(style, dated=True))
        elif cell is None:
            worksheet.write_blank(row, column, None, self._format(style))
        else:
            worksheet.write_number(row, column, _Whole(cell), self._format(style))

    def _format(self, style: Style, *, dated: bool = False, quoted: bool = False) -> Any:
        key = (style, dated, quoted)
        if key not in self._formats:
            properties = _properties(style) | {"quote_prefix": quoted}
            if dated and style.number_format == "General":
                properties["num_format"] = theme.DATE
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]


def _places(area: Area) -> list[tuple[int, int]]:
    rows, columns = range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    return [(row, column) for row in rows for column in columns]


def _properties(style: Style) -> dict[str, object]:
    ruled = style.fill == theme.INPUT.fill
    properties: dict[str, object] = {
        "num_format": style.number_format,
        "bold": style.bold,
        "font_size": style.size,
        "font_color": style.colour,
        "bg_color": style.fill,
        "align": style.align or ("left" if style.indent else None),
        "valign": "vcenter",
        "text_wrap": style.wrap,
        "indent": style.indent,
        "border": int(ruled),
        "border_color": ruled and theme.LIGHT_GREY,
    }
    return {name: value for name, value in properties.items() if value}


def _set_up_view(worksheet: Worksheet, page: Page) -> None:
    worksheet.hide_gridlines(2)
    for column, width in enumerate(page.sheet.widths):
        worksheet.set_column(column, column, width or None, None, {"hidden": not width})
    for row, height in (_wrapped_heights(page) | page.heights).items():
        worksheet.set_row(row, height)
    if page.sheet.frozen_rows:
        worksheet.freeze_panes(page.sheet.frozen_rows, 0)
    if page.tab:
        worksheet.set_tab_color(page.tab)
    if page.sheet.hidden:
        worksheet.hide()


def _wrapped_heights(page: Page) -> dict[int, float]:
    """Not every reader fits a row to its wrapped text on opening."""
    sheet, lines = page.sheet, dict[int, int]()
    merged = {(area.top, area.left) for area in page.merged}
    wrapped = {place for area, style in sheet.styles if style.wrap for place in _places(area)}
    for row, column in sorted(wrapped - merged):
        for text in sheet.cells[row][column : column + 1] if row < len(sheet.cells) else ():
            if isinstance(text, str) and column_width(sheet, column):
                needed = len(textwrap.wrap(text, int(column_width(sheet, column) * _TEXT_FIT)))
                lines[row] = max(lines.get(row, 1), needed)
    return {row: _LINE_POINTS * count for row, count in lines.items() if count > 1}


def _set_up_print(worksheet: Worksheet, page: Page) -> None:
    sheet = page.sheet
    if not page.portrait:
        worksheet.set_landscape()
    worksheet.set_paper(_A4)
    worksheet.set_margins(0.5, 0.5, 0.5, 0.7)
    worksheet.fit_to_pages(1, 0 if sheet.frozen_rows else 1)
    worksheet.set_footer("&L&8&F, &A&R&8Page &P of &N")
    if sheet.frozen_rows:
        worksheet.repeat_rows(0, sheet.frozen_rows - 1)
    if sheet.printed:
        worksheet.print_area(*astuple(sheet.printed))


def _add_controls(worksheet: Worksheet, page: Page) -> None:
    for dropdown in page.dropdowns:
        options = {"validate": "list", "source": [*dropdown.choices], "show_error": dropdown.strict}
        worksheet.data_validation(*astuple(dropdown.area), options)
    for button in page.buttons:
        size = {"width": column_pixels(page.sheet, button.column) - 8, "height": 36}
        options = {"caption": button.caption, "macro": button.macro, "y_offset": 2, **size}
        worksheet.insert_button(button.row, button.column, options)
