"""Draws a `Chart` with XlsxWriter."""

from typing import Any

from xladdin.report import theme
from xladdin.report.layout import column_pixels
from xladdin.report.sheet import Area, Chart, Series, Sheet
from xladdin.results.plot import GREY, NAVY

_KINDS = {
    "line": {"type": "line"},
    "scatter": {"type": "scatter", "subtype": "straight"},
    "column": {"type": "column"},
    "stacked column": {"type": "column", "subtype": "stacked"},
}
_ROW_PIXELS = 20
_FONT = {"size": 9, "color": GREY, "bold": False}
_RULE = {"color": theme.LIGHT_GREY, "width": 0.5}


def insert_chart(book: Any, worksheet: Any, sheet: Sheet, chart: Chart) -> None:
    drawn = book.add_chart(_KINDS[chart.kind])
    for series in chart.series:
        drawn.add_series(_series(sheet, chart, series))
    drawn.set_title({"name": chart.title, "name_font": {"size": 11, "color": NAVY}})
    drawn.set_x_axis(_category_axis(chart))
    drawn.set_y_axis(_value_axis(chart))
    drawn.set_legend({"position": "bottom", "font": _FONT} if chart.legend else {"none": True})
    drawn.set_chartarea({"border": _RULE})
    place = chart.place
    columns = range(place.left, place.right + 1)
    width = sum(column_pixels(sheet, column) for column in columns)
    drawn.set_size({"width": width, "height": (place.bottom - place.top + 1) * _ROW_PIXELS})
    options = {"object_position": 2, "description": chart.title}
    worksheet.insert_chart(place.top, place.left, drawn, options)


def _cells(sheet: Sheet, area: Area) -> list[str | int]:
    return [sheet.name, area.top, area.left, area.bottom, area.right]


def _series(sheet: Sheet, chart: Chart, series: Series) -> dict[str, Any]:
    options: dict[str, Any] = {
        "name": _name(sheet, series),
        "categories": _cells(sheet, chart.categories),
        "values": _cells(sheet, series.values),
    }
    paint = {"color": series.colour} if series.colour else {"none": True}
    if chart.kind in ("line", "scatter"):
        stroke = {"width": 1.25, "dash_type": "dash"} if series.dashed else {"width": 1.75}
        return options | {"line": paint | stroke}
    gap = 0 if chart.months_per_label else 60
    return options | {"fill": paint, "border": {"none": True}, "gap": gap}


def _name(sheet: Sheet, series: Series) -> str | list[str | int]:
    """The header cell where there is one, since a hub's name might read as a reference."""
    row, column = series.values.top - 1, series.values.left
    if row >= 0 and sheet.cells[row][column : column + 1] == [series.name]:
        return [sheet.name, row, column]
    return series.name


def _category_axis(chart: Chart) -> dict[str, Any]:
    axis: dict[str, Any] = {
        "num_format": chart.category_format,
        "num_font": _FONT,
        "line": {"color": GREY, "width": 0.5},
        "label_position": "low",
        "major_tick_mark": "none",
    }
    if chart.kind == "scatter":
        return axis
    if not chart.months_per_label:
        return axis | {"text_axis": True}
    months = {"major_unit": chart.months_per_label, "major_unit_type": "months"}
    return axis | months | {"date_axis": True}


def _value_axis(chart: Chart) -> dict[str, Any]:
    return {
        "name": chart.value_title or None,
        "name_font": _FONT,
        "num_format": chart.value_format,
        "num_font": _FONT,
        "line": {"none": True},
        "major_gridlines": {"visible": True, "line": _RULE},
        "min": chart.value_floor,
    }
