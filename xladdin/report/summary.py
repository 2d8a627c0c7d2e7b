"""The Summary sheet: the ladder, the nomination and the charts, beside the summary table.

That table keeps its cells from release to release, since users' formulas point at them.
"""

from dataclasses import replace

import pandas as pd

from xladdin.model.case import Units
from xladdin.report import theme
from xladdin.report.layout import FIRST_ROW, HEADER_ROW, frame_rows, highlighted, with_block
from xladdin.report.plots import with_plots
from xladdin.report.sheet import Area, Cell, Sheet, Style
from xladdin.results import charts
from xladdin.results.ladder import ladder_remark
from xladdin.results.rounding import as_read
from xladdin.results.summary import is_money, item_unit, nomination_lines
from xladdin.results.units import unit_name
from xladdin.studies.result import Result

_LEFT = 3
"""The ladder's first column."""
_RIGHT_WIDTH = 108
_LADDER_HEADERS = {
    "item": "What to bid",
    "value": "Value",
    "error": "Error",
    "per_capacity": "Per unit of capacity",
    "net_of_fee": "Net of fee",
    "net_per_capacity": "Net per unit",
    "transport": "Of which transport",
    "less_stock": "Less gas in store",
}


def summary_sheet(sheet: Sheet, result: Result) -> Sheet:
    """From the summary table's plain sheet."""
    case, ladder = result.case, as_read(result.table("ladder"), Result.catalogue["ladder"])
    sheet = _with_ladder(_with_looks(sheet, case.units), ladder, case.units)
    row, right = FIRST_ROW + len(ladder) + 1, len(sheet.widths) - 1
    remark = Area(row - 1, _LEFT, row - 1, _LEFT)
    sheet = with_block(sheet, remark.top, _LEFT, [[ladder_remark(result.table("ladder")) or None]])
    sheet, row = replace(sheet, styles=(*sheet.styles, (remark, theme.NOTE))), row + 1
    if lines := nomination_lines(result.table("summary"), case.units):
        sheet = with_block(sheet, row, _LEFT, [[line] for line in lines])
        looks = (Area(row, _LEFT, row, right), theme.GOOD)
        sheet, row = replace(sheet, styles=(*sheet.styles, looks)), row + len(lines) + 1
    plots = [
        charts.ladder(ladder),
        charts.curves(case),
        charts.flows(case, result.replication.daily_purchases()),
        charts.envelope(case, result.table("inventory")),
    ]
    return with_plots(sheet, plots, 12, at=Area(row, _LEFT, row, right), units=case.units)


def _with_looks(sheet: Sheet, units: Units) -> Sheet:
    rows = [
        (row, str(item), value)
        for row, (item, value) in enumerate(sheet.cells[FIRST_ROW:], FIRST_ROW)
    ]
    money = theme.number_format((value for _, item, value in rows if is_money(item, value)), 6)
    styles = [(Area(HEADER_ROW, 1, HEADER_ROW, 1), theme.NUMBER_HEADER)]
    for row, item, value in rows:
        cell = Area(row, 1, row, 1)
        if isinstance(value, str):
            styles.append((cell, Style(align="left" if item == "Note" else "right", wrap=True)))
        elif isinstance(value, float) and item != "Gap":
            shown = money if is_money(item, value) else theme.number_format([value], 5)
            shown = theme.with_unit(shown, item_unit(units, item, value))
            styles.append((cell, Style(shown, align="right")))
    widths = (max(22, *(len(item) + 1 for _, item, _ in rows)), 40, 2)
    sheet = replace(sheet, styles=(*sheet.styles, *styles), widths=widths, frozen_rows=0)
    for row, item, value in rows:
        if look := _look(item, str(value)):
            sheet = highlighted(sheet, Area(row, 0, row, 1), look)
    return sheet


def _look(item: str, value: str) -> Style | None:
    if item == "Total":
        return theme.TOTAL
    if item == "Checks" and value.startswith("fail"):
        return theme.BAD
    doubtful = item in ("Status", "Checks") and value not in ("optimal", "pass")
    return theme.WARNING if doubtful else None


def _with_ladder(sheet: Sheet, ladder: pd.DataFrame, units: Units) -> Sheet:
    ladder = ladder.dropna(axis="columns", how="all")
    columns, last = list(ladder.columns), HEADER_ROW + len(ladder)
    headers: list[Cell] = [_LADDER_HEADERS[name] for name in columns]
    sheet = with_block(sheet, HEADER_ROW, _LEFT, [headers, *frame_rows(ladder)])
    money = theme.number_format(ladder["value"].tolist(), 6)
    per_unit = theme.number_format(ladder["per_capacity"].tolist())
    styles = [
        (Area(HEADER_ROW, _LEFT, HEADER_ROW, _LEFT), theme.HEADER),
        (Area(FIRST_ROW, _LEFT, last, _LEFT), theme.TOTAL),
    ]
    in_units = [unit_name(units, each) for each in Result.catalogue["ladder"].measures_of(columns)]
    for column, (name, unit) in enumerate(zip(columns[1:], in_units[1:], strict=True), _LEFT + 1):
        shown = theme.with_unit(per_unit if name.endswith("capacity") else money, unit)
        look = replace(theme.TOTAL, number_format=shown, bold=name == "value", align="right")
        styles.append((Area(HEADER_ROW, column, HEADER_ROW, column), theme.NUMBER_HEADER))
        styles.append((Area(FIRST_ROW, column, last, column), look))
    widths = (max(19.0, _RIGHT_WIDTH / len(columns)),) * len(columns)
    return replace(sheet, styles=(*sheet.styles, *styles), widths=(*sheet.widths, *widths))
