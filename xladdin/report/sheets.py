"""A valuation's tables as result sheets."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import pandas as pd

from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.report import charts, theme
from xladdin.report.layout import (
    FIRST_ROW,
    HEADER_ROW,
    column_title,
    frame_rows,
    frame_sheet,
    highlighted,
    with_alert,
    with_block,
)
from xladdin.report.plots import Plot, with_plots
from xladdin.report.sheet import STATUS_ROW, Area, Cell, Sheet, Style
from xladdin.report.trace import trace_sheet
from xladdin.studies.result import TABLES, Result
from xladdin.version import __version__

_HEADED_BY_HUBS = {"prices", "hubs"}
_PLOTS: dict[str, Callable[[pd.DataFrame], list[Plot]]] = {
    "hedges": charts.hedges,
    "explain": charts.waterfall,
    "hubs": charts.hubs,
    "scenarios": charts.scenarios,
}
_SHORT_TABLE = 16
_MONEY = ("Intrinsic", "Time value", "Total", "Bound")
_TRANSPORT = (
    "Transport alone is not storage value: the pipelines earn it with no store. "
    "All hubs includes transport."
)


def result_sheets(
    result: Result, names: Sequence[str] | None = None, progress: Listener | None = None
) -> list[Sheet]:
    """The named tables, or all that a full valuation writes. Each says what it was made from."""
    chosen = result.table_names if names is None else names
    sheets = [_result_sheet(result, name, progress) for name in chosen]
    sheets = [with_block(sheet, STATUS_ROW, 0, [[status_line(result)]]) for sheet in sheets]
    for text, look in _alerts(result):
        sheets = [with_alert(sheet, text, look) for sheet in sheets]
    return sheets


def table_sheet(name: str, frame: pd.DataFrame) -> Sheet:
    """Any table as a sheet. A name that is not a result table's is used as the sheet's name."""
    spec = TABLES.get(name)
    title, about = (spec.sheet, spec.about) if spec else (name, "")
    sheet = frame_sheet(title, about, frame, table_headers(name, frame))
    if name == "summary":
        sheet = _as_summary(sheet)
    elif name == "checks":
        sheet = _with_verdicts(sheet, frame)
    elif name == "hubs":
        transport = Area(
            FIRST_ROW, len(frame.columns) - 1, len(sheet.cells) - 1, len(frame.columns) - 1
        )
        sheet = highlighted(
            with_alert(sheet, _TRANSPORT), transport, replace(theme.WARNING, bold=False)
        )
    elif "status" in frame:
        sheet = with_statuses(sheet, frame)
    if name not in _PLOTS or frame.empty:
        return sheet
    below = name != "hedges" and len(frame) <= _SHORT_TABLE
    return with_plots(sheet, _PLOTS[name](frame), below=below)


def table_headers(name: str, frame: pd.DataFrame) -> list[str]:
    """Column names as sheets show them. A hub's name is never respelt."""
    verbatim = name in _HEADED_BY_HUBS
    return [str(c) if verbatim and i else column_title(c) for i, c in enumerate(frame.columns)]


def table_cells(name: str, frame: pd.DataFrame) -> list[list[Cell]]:
    """The header row and the rows as plain values, as the sheet holds them."""
    return [[*table_headers(name, frame)], *frame_rows(frame)]


def status_line(result: Result) -> str:
    case = result.case
    return (
        f"Valued as of {day_text(case.market.valuation_date)} by xladdin {__version__}, "
        f"from inputs {case.fingerprint[:12]}."
    )


def _result_sheet(result: Result, name: str, progress: Listener | None) -> Sheet:
    if name == "trace":
        return trace_sheet(result)
    sheet = table_sheet(name, result.table(name, progress))
    if name != "summary":
        return sheet
    plots = [
        charts.curves(result.case),
        charts.flows(result.case, result.replication.daily_purchases()),
        charts.envelope(result.case, result.table("inventory", progress)),
    ]
    return with_plots(sheet, plots, rows_each=12)


def _alerts(result: Result) -> list[tuple[str, Style]]:
    """What nobody should read a figure without knowing, the gravest last."""
    alerts = []
    if result.status != "optimal":
        text = f"Not proven optimal ({result.status}): gap to the bound {100 * result.gap:.2g}%."
        alerts.append((text, theme.WARNING))
    checks = result.table("checks")
    if failed := int((checks["result"] == "fail").sum()):
        alerts.append((f"{failed} of {len(checks)} checks FAILED: see Checks.", theme.BAD))
    return alerts


def _as_summary(sheet: Sheet) -> Sheet:
    rows = list(enumerate(sheet.cells))[FIRST_ROW:]
    money = theme.number_format((cells[1] for _, cells in rows if cells[0] in _MONEY), digits=6)
    styles = [(Area(HEADER_ROW, 1, HEADER_ROW, 1), theme.NUMBER_HEADER)]
    for row, (item, value) in rows:
        if item in _MONEY:
            styles.append((Area(row, 1, row, 1), Style(money, align="right")))
        elif isinstance(value, str):
            styles.append((Area(row, 1, row, 1), Style(align="right", wrap=True)))
    sheet = replace(sheet, styles=(*sheet.styles, *styles), widths=(22, 30), frozen_rows=0)
    for row, (item, value) in rows:
        if look := _summary_look(item, str(value)):
            sheet = highlighted(sheet, Area(row, 0, row, 1), look)
    return sheet


def _summary_look(item: Cell, value: str) -> Style | None:
    if item == "Total":
        return theme.TOTAL
    if item == "Status" and value.lower() != "optimal":
        return theme.WARNING
    if item == "Checks" and "fail" in value.lower():
        return theme.BAD
    return None


def _with_verdicts(sheet: Sheet, checks: pd.DataFrame) -> Sheet:
    column = list(checks.columns).index("result")
    for row, verdict in enumerate(checks["result"], FIRST_ROW):
        if verdict == "pass":
            sheet = highlighted(sheet, Area(row, column, row, column), theme.GOOD)
        else:
            sheet = highlighted(sheet, Area(row, 0, row, len(checks.columns) - 1), theme.BAD)
    return sheet


def with_statuses(sheet: Sheet, frame: pd.DataFrame) -> Sheet:
    """Marks each revaluation that is not proven optimal, or that failed."""
    column = list(frame.columns).index("status")
    for row, status in enumerate(frame["status"], FIRST_ROW):
        if status != "optimal":
            look = theme.BAD if status in ("error", "incomplete") else theme.WARNING
            sheet = highlighted(sheet, Area(row, column, row, column), look)
    return sheet
