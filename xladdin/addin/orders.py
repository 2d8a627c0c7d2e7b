"""Turns sheets into orders for vba/Orders.bas, which decides nothing.

COM carries a rectangle of plain values safely and nested lists badly. So each order is one row,
and a sheet's cells are fetched separately, as a numbered block.
"""

from collections.abc import Iterator
from datetime import date

from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from xladdin.addin.wire import Rows, Value, serial
from xladdin.errors import XladdinError
from xladdin.report import freshness, theme
from xladdin.report.sheet import STATUS_ROW, Area, Cell, Chart, Formula, Series, Sheet, Style
from xladdin.results.plot import RED

STATUS_CELL = xl_rowcol_to_cell(STATUS_ROW, 0)
UNFINISHED = "the last valuation did not finish writing its results."

_ALIGNMENTS = {None: 1, "left": -4131, "center": -4108, "right": -4152}
_CHART_TYPES = {"line": 4, "column": 51, "stacked column": 52, "scatter": 75}
_NO_COLOUR = -1
_WIDTH = 10

_blocks: list[Rows] = []


def block(number: int) -> Rows:
    """The cells of one of the orders last sent."""
    if not _blocks:
        raise XladdinError("Python stopped while the results were being written. Try again.")
    return _blocks[int(number)]


def rgb(colour: str | None) -> int:
    """ "#RRGGBB" as VBA's colour number, which has red lowest."""
    return int.from_bytes(bytes.fromhex(colour[1:]), "little") if colour else _NO_COLOUR


class Orders:
    def __init__(self, *, date1904: bool = False) -> None:
        self._date1904 = date1904
        self._rows: Rows = []
        self._blocks: list[Rows] = []

    def add(self, verb: str, *details: Value) -> "Orders":
        self._rows.append([verb, *details])
        return self

    def write(self, sheet: Sheet) -> "Orders":
        """Replaces what the sheet of this name holds, or adds it."""
        cells = self._cells(sheet)
        area = xl_range(0, 0, len(cells) - 1, len(cells[0]) - 1)
        self.add("sheet", sheet.name, area, len(self._blocks))
        self._blocks.append(cells)
        for column, width in enumerate(sheet.widths, 1):
            self.add("width", column, width)
        for area, style in sheet.styles:
            self.add("style", _address(area), *_style(style))
        self.add("view", sheet.frozen_rows, _address(sheet.printed) if sheet.printed else "")
        self.add("calculate")
        for chart in sheet.charts:
            self._rows += _chart(sheet, chart)
        return self.add("visible", not sheet.hidden)

    def put(self, sheet: str, address: str, cell: Cell) -> "Orders":
        """Into one of the user's own cells, unless that has a formula."""
        shown = theme.DATE if isinstance(cell, date) else ""
        return self.add("put", sheet, address, self._value(cell), shown)

    def vouch_for(self, sheet: Sheet) -> None:
        """Gives a written sheet its status formula. Until then it reads as stale."""
        if status := _status(sheet):
            current = "=" + freshness.literal(str(status.value))
            self.add("status", sheet.name, status.text)
            self.add("warning", sheet.name, current, rgb(RED))

    def sent(self) -> Rows:
        """The reply to the VBA. It has two rows at least, or xlwings would flatten it."""
        _blocks[:] = self._blocks
        rows: Rows = [*self._rows, ["end"]]
        return [[*row, *[""] * (_WIDTH - len(row))] for row in rows]

    def _cells(self, sheet: Sheet) -> Rows:
        width = max(map(len, sheet.cells))
        rows = [[*map(self._value, row), *[""] * (width - len(row))] for row in sheet.cells]
        if _status(sheet):
            rows[STATUS_ROW][0] = freshness.STALE + UNFINISHED
        return rows

    def _value(self, cell: Cell) -> Value:
        if isinstance(cell, Formula):
            return cell.text.replace("_xlfn.", "")  # A prefix that only files use.
        if isinstance(cell, date):
            return serial(cell, self._date1904)
        if isinstance(cell, int | float):
            return float(cell)
        # Without the apostrophe Excel would read "=1+1", "2027-04" or "1E5" as if typed.
        return "'" + cell if cell else ""


def _status(sheet: Sheet) -> Formula | None:
    cell = next(iter(sheet.cells[STATUS_ROW]), None) if len(sheet.cells) > STATUS_ROW else None
    return cell if isinstance(cell, Formula) else None


def _address(area: Area) -> str:
    return str(xl_range(area.top, area.left, area.bottom, area.right))


def _style(style: Style) -> list[Value]:
    return [
        style.number_format,
        style.bold,
        style.size,
        rgb(style.colour or "#000000"),
        rgb(style.fill),
        _ALIGNMENTS[style.align],
        style.wrap,
        style.indent,
    ]


def _chart(sheet: Sheet, chart: Chart) -> Iterator[list[Value]]:
    yield ["chart", _address(chart.place), _CHART_TYPES[chart.kind]]
    for series in chart.series:
        areas = _address(series.values), _address(chart.categories)
        yield ["series", _series_name(sheet, series), *areas, rgb(series.colour), series.dashed]
    yield [
        "axes",
        chart.title,
        chart.legend,
        chart.category_format,
        chart.months_per_label,
        chart.value_format,
        chart.value_title,
        "" if chart.value_floor is None else chart.value_floor,
    ]


def _series_name(sheet: Sheet, series: Series) -> str:
    """Always a formula, so that a hub's name is never taken for one."""
    row, column = series.values.top - 1, series.values.left
    if row >= 0 and sheet.cells[row][column : column + 1] == [series.name]:
        return f"={freshness.sheet_prefix(sheet.name)}{xl_rowcol_to_cell(row, column, True, True)}"
    return "=" + freshness.literal(series.name)
