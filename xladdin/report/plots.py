"""Places charts by a sheet's table, and the figures behind them out of the way to the right."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import accumulate

from xladdin.model.case import Units
from xladdin.report import theme
from xladdin.report.layout import ABOUT_ROW, FIRST_ROW, HEADER_ROW, with_block
from xladdin.report.sheet import Area, Cell, Chart, Series, Sheet, Style
from xladdin.results.plot import GREY, Plot
from xladdin.results.units import NO_UNITS, unit_name

_GUTTER, _CHART_WIDTH, _DATA_WIDTH = 2.0, 104.0, 15.0
_MOST_LABELS = 13
_DAYS_FOR_MONTH_LABELS = 62


def with_plots(
    sheet: Sheet,
    plots: Sequence[Plot],
    rows_each: int = 16,
    *,
    below: bool = False,
    at: Area | None = None,
    units: Units = NO_UNITS,
) -> Sheet:
    """The sheet with the plots stacked to the right of its table, or below a short one.

    `at` is the first chart's first row, for a sheet that has made room itself.
    """
    plots = [plot for plot in plots if plot.categories and plot.lines]
    if not plots:
        return sheet
    widths, first = (sheet.widths, at) if at else (_room_below if below else _room_beside)(sheet)
    bottom = max(len(sheet.cells), first.top + len(plots) * rows_each)
    sheet = replace(sheet, widths=(*widths, _GUTTER), printed=Area(0, 0, bottom, len(widths) - 1))
    label = Area(ABOUT_ROW, len(sheet.widths), ABOUT_ROW, len(sheet.widths))
    sheet = with_block(sheet, label.top, label.left, [["Figures behind the charts"]])
    sheet = replace(sheet, styles=(*sheet.styles, (label, theme.NOTE)))
    for index, plot in enumerate(plots):
        top = first.top + index * rows_each
        place = replace(first, top=top, bottom=top + rows_each - 1)
        sheet = _with_plot(sheet, plot, place, unit_name(units, plot.measure))
    return sheet


def _room_beside(sheet: Sheet) -> tuple[tuple[float, ...], Area]:
    """The columns' widths, and the first row of the first chart."""
    # Starting in a frozen row, a chart would be cut in two by scrolling.
    top, column = max(HEADER_ROW, sheet.frozen_rows), len(sheet.widths) + 1
    return (*sheet.widths, _GUTTER, _CHART_WIDTH), Area(top, column, top, column)


def _room_below(sheet: Sheet) -> tuple[tuple[float, ...], Area]:
    widths, top = sheet.widths, len(sheet.cells) + 1
    if sum(widths) < _CHART_WIDTH:
        widths += (max(_CHART_WIDTH - sum(widths), _GUTTER),)
    right = next(i for i, so_far in enumerate(accumulate(widths)) if so_far >= _CHART_WIDTH)
    return widths, Area(top, 0, top, right)


def _with_plot(sheet: Sheet, plot: Plot, place: Area, unit: str) -> Sheet:
    daily = isinstance(plot.categories[0], date)
    months = _months_per_label(len(plot.categories)) if daily else 0
    plot = _from_the_first_of_the_month(plot) if months else plot
    along = theme.number_format(plot.categories) if plot.kind == "scatter" else "General"
    left, last = len(sheet.widths), HEADER_ROW + len(plot.categories)
    right = left + len(plot.lines)
    figures = [value for line in plot.lines for value in line.values]
    header: list[Cell] = ["Gas day" if daily else None, *(line.name for line in plot.lines)]
    rows = zip(plot.categories, *(line.values for line in plot.lines), strict=True)
    sheet = with_block(sheet, HEADER_ROW, left, [header, *rows])
    small = Style(size=9, colour=GREY, align="right")
    styles = (
        (Area(HEADER_ROW, left, HEADER_ROW, right), replace(small, bold=True, fill=theme.MIST)),
        (
            Area(FIRST_ROW, left, last, left),
            replace(small, number_format=theme.DATE if daily else along),
        ),
        (
            Area(FIRST_ROW, left + 1, last, right),
            replace(small, number_format=theme.number_format(figures)),
        ),
    )
    chart = Chart(
        plot.kind,
        plot.title,
        Area(FIRST_ROW, left, last, left),
        tuple(
            Series(line.name, Area(FIRST_ROW, column, last, column), line.colour, line.dashed)
            for column, line in enumerate(plot.lines, left + 1)
        ),
        place,
        category_format=theme.MONTH if months else "d mmm" if daily else along,
        value_format=theme.number_format(figures, digits=3),
        value_title=unit,
        legend=plot.legend,
        months_per_label=months,
        value_floor=plot.value_floor,
    )
    return replace(
        sheet,
        styles=sheet.styles + styles,
        widths=sheet.widths + (_DATA_WIDTH,) * len(header),
        charts=(*sheet.charts, chart),
    )


def _from_the_first_of_the_month(plot: Plot) -> Plot:
    """A date axis counts its labels from its first day, so that must be the first of a month."""
    days = [day for day in plot.categories if isinstance(day, date)]
    before = [days[0].replace(day=day) for day in range(1, days[0].day)]
    lines = [replace(line, values=[*[None] * len(before), *line.values]) for line in plot.lines]
    return replace(plot, categories=before + days, lines=lines)


def _months_per_label(days: int) -> int:
    if days < _DAYS_FOR_MONTH_LABELS:
        return 0
    months = days / 30.4
    return next((step for step in (1, 2, 3, 6, 12) if months / step <= _MOST_LABELS), 24)
