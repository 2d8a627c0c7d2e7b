"""Input tables as sheets to type in.

Each table has a sheet to itself and is found by that sheet's name. No range has an end, so a row
added anywhere below is read by the macro, the command line and the live formulas alike.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from xlsxwriter.utility import quote_sheetname

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.kinds import Kind
from xladdin.inputs.schema import LAYOUTS, MATRIX_CORNERS
from xladdin.inputs.terms import BY_NAME, EXTRA_TABLES, TERMS, Term
from xladdin.model.case import CleanTables
from xladdin.report import theme
from xladdin.report.guidance import GUIDANCE
from xladdin.report.page import Dropdown, Page, Rule
from xladdin.report.sheet import Cell, Style
from xladdin.results.plot import ORANGE

_FIRST_SETTING = TERMS.index(BY_NAME["Granularity"])
_TERMS = {"terms": TERMS[:_FIRST_SETTING], "settings": TERMS[_FIRST_SETTING:]}
_SUGGESTIONS = {
    "Solver": ("HiGHS", "CBC"),
    "Extra tables": EXTRA_TABLES,
}
_SPARE_ROWS, _EMPTY_ROWS, _EMPTY_COLUMNS = 4, 12, 12
_IN_PERCENT = re.compile("fuel|volatility|rate|fill|relative|loss", re.IGNORECASE)

Rows = Sequence[Sequence[str | float | None]]


def input_pages(tables: CleanTables, *, empty_too: bool) -> list[Page]:
    """The sheets from which the reader gets these tables back."""
    terms = {str(name): value for name, value in tables.get("terms", [])}
    return [
        _terms_page(name, terms) if name in _TERMS else _table_page(name, tables.get(name, []))
        for name in GUIDANCE
        if empty_too or name in _TERMS or name in tables
    ]


def input_grids(pages: Sequence[Page]) -> list[Grid]:
    return [Grid(page.sheet.cells, sheet=page.sheet.name) for page in pages]


def whole_columns(pages: Sequence[Page]) -> str:
    """The tables as a worksheet function's arguments, with room for any rows and columns."""
    names = [page.sheet.name for page in pages]
    wide = GUIDANCE["correlation"].sheet
    return ",".join(f"{quote_sheetname(n)}!$A:${'ZZ' if n == wide else 'Z'}" for n in names)


def _new_page(name: str, widths: Sequence[float]) -> tuple[Page, int]:
    """A page with its title and help, and the row for its header."""
    guidance = GUIDANCE[name]
    page = Page.titled(guidance.sheet, guidance.title, guidance.notes, widths)
    header = len(guidance.notes) + 2
    page.tab, page.sheet = ORANGE, replace(page.sheet, frozen_rows=header + 1)
    return page, header


def _terms_page(name: str, given: Mapping[str, str | float | None]) -> Page:
    page, header = _new_page(name, (22, 17, 64, 44))
    help_header = replace(theme.HEADER, indent=1)
    page.put(header, 0, [["Term" if name == "terms" else "Setting"]], theme.HEADER)
    page.put(header, 1, [["Value"]], theme.NUMBER_HEADER)
    page.put(header, 2, [["What it means", "If left blank"]], help_header)
    for row, term in enumerate(_TERMS[name], header + 1):
        choices = term.choices or _SUGGESTIONS.get(term.name, ())
        value = _typed(given.get(term.name, term.default if choices else None), term.kind)
        look = replace(_look(term.name, term.kind, [value]), align="right", indent=0)
        page.put(row, 0, [[term.name]], Style())
        cell = page.put(row, 1, [[value]], look)
        page.put(row, 2, [[term.help, _if_blank(term)]], replace(theme.NOTE, indent=1, wrap=True))
        if choices:
            page.dropdowns.append(Dropdown(cell, choices, strict=bool(term.choices)))
        if term.required:
            page.rules.append(Rule(cell, f"=ISBLANK(B{row + 1})", theme.WARNING))
    return page


def _if_blank(term: Term) -> str:
    if isinstance(term.default, float):
        return f"taken as {term.default:g}"
    return term.default or term.if_blank


def _table_page(name: str, rows: Rows) -> Page:
    columns = _matrix_columns(name, rows) if name in MATRIX_CORNERS else _table_columns(name, rows)
    widths = [max(14, len(str(head or "")) + 3, *map(_text_width, v)) for head, _, v in columns]
    page, header = _new_page(name, widths)
    spare = 0 if name in MATRIX_CORNERS and rows else _SPARE_ROWS if len(rows) > 1 else _EMPTY_ROWS
    for index, (head, kind, values) in enumerate(columns):
        look = _look("" if name in MATRIX_CORNERS else str(head), kind, values)
        heading = replace(theme.HEADER, align=look.align, indent=look.indent)
        if name == "correlation":
            heading = replace(heading, number_format=theme.LONG_MONTH)
        page.put(header, index, [[head]], heading)
        page.put(header + 1, index, [[value] for value in [*values, *[None] * spare]], look)
    return page


Column = tuple[Cell, Kind, list[Cell]]


def _table_columns(name: str, rows: Rows) -> list[Column]:
    """Every column that the table may have, so that the unused ones are there to be filled."""
    layout = LAYOUTS[name]
    given = {str(head): values for head, *values in zip(*rows, strict=True)}
    kind_of = {column.name: column.kind for column in layout.columns}
    kind_of |= {hub: kinds.PRICE for hub in given if hub not in kind_of}
    blank = [None] * (len(rows) - 1)
    return [
        (head, kind, [_typed(value, kind) for value in given.get(head, blank)])
        for head, kind in kind_of.items()
    ]


def _matrix_columns(name: str, rows: Rows) -> list[Column]:
    label = kinds.MONTH if name == "correlation" else kinds.TEXT
    if not rows:
        blank: Column = (None, kinds.CORRELATION, [])
        return [(MATRIX_CORNERS[name], label, []), *[blank] * _EMPTY_COLUMNS]
    (corner, *side), *columns = zip(*rows, strict=True)
    return [
        (corner, label, [_typed(each, label) for each in side]),
        *((_typed(head, label), kinds.CORRELATION, values) for head, *values in columns),
    ]


def _typed(value: str | float | None, kind: Kind) -> Cell:
    """A date as a date. A product such as Q2-27 stays text."""
    if kind.is_date and isinstance(value, str) and value[:4].isdigit():
        return date.fromisoformat(value)
    return value


def _look(name: str, kind: Kind, values: Sequence[Cell]) -> Style:
    if kind.is_date:
        shown = theme.LONG_MONTH if kind.form == "month" else theme.DATE
    elif kind.is_number:
        shown = _number_format(name, kind, values)
    else:
        return replace(theme.INPUT, align="left", indent=1)
    return replace(theme.INPUT, number_format=shown, align="right")


def _number_format(name: str, kind: Kind, values: Sequence[Cell]) -> str:
    """With decimals to spare, so that what is seen is what is read."""
    if kind.form == "fraction" and _IN_PERCENT.search(name):
        return "0.0###%"
    if kind.form == "volume" and all(v % 1 == 0 for v in values if isinstance(v, float)):
        return "[>=1000]#,##0;[<=-1000]-#,##0;General"
    return "0.00######" if kind.form == "money" else "General"


def _text_width(value: Cell) -> int:
    return min(len(value) + 4, 60) if isinstance(value, str) else 0
