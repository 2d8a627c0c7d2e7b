"""A valuation's tables as result sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
from xlsxwriter.utility import xl_range

from xladdin.model.case import Units
from xladdin.model.wording import day_text
from xladdin.progress import Listener
from xladdin.report import theme
from xladdin.report.layout import (
    ABOUT_ROW,
    FIRST_ROW,
    column_title,
    frame_rows,
    frame_sheet,
    highlighted,
    narrowed,
    style_at,
    with_alert,
    with_block,
)
from xladdin.report.plots import with_plots
from xladdin.report.sheet import STATUS_ROW, Area, Cell, Formula, Sheet, Style
from xladdin.report.summary import summary_sheet
from xladdin.report.today import today_sheet
from xladdin.report.trace import trace_sheet
from xladdin.results.rounding import as_read
from xladdin.results.spec import TableSpec
from xladdin.results.units import NO_UNITS, Measure, unit_name, units_sentence
from xladdin.studies.result import TABLES, Result
from xladdin.studies.today import today
from xladdin.version import __version__

SCREEN_WIDTH = 170
"""In characters, on a laptop."""
_SHORT_TABLE, _NARROW_TABLE = 30, 6
_TRANSPORT = (
    "Transport alone is not storage value: the pipelines earn it with no store. "
    "All hubs includes transport."
)


def result_sheets(
    result: Result, names: Sequence[str] | None = None, progress: Listener | None = None
) -> list[Sheet]:
    """The named tables, or Today and all of a full valuation. Each says what it was made from."""
    chosen = [name for name in names or result.table_names if TABLES[name].own_sheet]
    sheets = [
        replace(_result_sheet(result, name, progress), hidden=not _is_shown(result, name))
        for name in chosen
    ]
    for text, look in _alerts(result):
        sheets = [with_alert(sheet, text, look) for sheet in sheets]
    if names is None:
        page = today(result, progress)
        about = f"{page.storage}. {units_sentence(result.case.units)}".strip()
        sheets.insert(0, today_sheet(page, about))
    return [with_block(sheet, STATUS_ROW, 0, [[status_line(result)]]) for sheet in sheets]


def table_sheet(name: str, frame: pd.DataFrame, units: Units = NO_UNITS) -> Sheet:
    spec = TABLES[name]
    in_units = [unit_name(units, each) for each in spec.measures_of(list(frame.columns))]
    headers = table_headers(name, frame)
    sheet = frame_sheet(spec.sheet, spec.about, as_read(frame, spec), headers, in_units)
    sheet = _with_units_stated(_fitted(sheet, frame, spec), units)
    if name == "checks":
        sheet = _with_verdicts(sheet, frame)
    elif name == "hubs":
        last = len(frame.columns) - 1
        transport = Area(FIRST_ROW, last, len(sheet.cells) - 1, last)
        sheet = highlighted(
            with_alert(sheet, _TRANSPORT), transport, replace(theme.WARNING, bold=False)
        )
    elif name == "lock_in":
        sheet = _with_sum(sheet, frame, ("bid_ask_cost", "cash", "locked_in"))
    elif "status" in frame:
        sheet = with_statuses(sheet, frame)
    if not spec.charts or frame.empty:
        return sheet
    below = len(frame) <= _SHORT_TABLE and (len(frame.columns) > _NARROW_TABLE or name == "hubs")
    return with_plots(sheet, spec.charts(frame), below=below, units=units)


def plain_sheet(
    title: str,
    about: str,
    frame: pd.DataFrame,
    units: Units,
    measures: Mapping[str, Measure],
    spec: TableSpec | None = None,
) -> Sheet:
    """A table with its units. `spec` is that of a result table with the same kind of columns."""
    in_units = [unit_name(units, measures.get(column)) for column in frame.columns]
    headers = [*map(column_title, frame.columns)]
    sheet = frame_sheet(title, about, as_read(frame, spec), headers, in_units)
    return _with_units_stated(_fitted(sheet, frame, spec), units)


def _fitted(sheet: Sheet, frame: pd.DataFrame, spec: TableSpec | None) -> Sheet:
    """Too wide for a screen, it hides its details, and any column that the mark's repeats."""
    if not (spec and spec.details and sum(sheet.widths) > SCREEN_WIDTH):
        return sheet
    marked = [frame[name] for name in frame if str(name).startswith("marked")]
    repeats = [c for c in frame if "marked" not in str(c) and any(map(frame[c].equals, marked))]
    return narrowed(sheet, frame.columns.isin([*spec.details, *repeats]).tolist())


def table_headers(name: str, frame: pd.DataFrame) -> list[str]:
    """Column names as sheets show them. A hub's name is never respelt."""
    verbatim = TABLES[name].per_hub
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
    units = result.case.units
    if name == "trace":
        return _with_units_stated(trace_sheet(result), units)
    sheet = table_sheet(name, result.table(name, progress), units)
    return summary_sheet(sheet, result) if name == "summary" else sheet


def _with_units_stated(sheet: Sheet, units: Units) -> Sheet:
    about = f"{sheet.cells[ABOUT_ROW][0]} {units_sentence(units)}".strip()
    return with_block(sheet, ABOUT_ROW, 0, [[about]])


def _is_shown(result: Result, name: str) -> bool:
    reader, spec = result.case.settings.sheets, TABLES[name]
    if reader == "All" or reader in spec.readers or name in result.named:
        return True
    return name == "checks" and bool((result.table("checks")["result"] != "pass").any())


def _alerts(result: Result) -> list[tuple[str, Style]]:
    """What nobody should read a figure without knowing, the gravest last. Red means: do not use."""
    alerts, checks = [], result.table("checks")
    if result.status != "optimal":
        text = f"Not proven optimal ({result.status}): gap to the bound {100 * result.gap:.2g}%."
        alerts.append((text, theme.WARNING))
    if warned := [name for name in checks["check"][checks["result"] == "warning"] if name != "Gap"]:
        alerts.append((f"Warning on {', '.join(warned)}: see Checks.", theme.WARNING))
    if failed := int((checks["result"] == "fail").sum()):
        alerts.append((f"{failed} of {len(checks)} checks FAILED: see Checks.", theme.BAD))
    return alerts


def _with_sum(sheet: Sheet, frame: pd.DataFrame, summed: Sequence[str]) -> Sheet:
    row, last = len(sheet.cells), len(frame.columns) - 1
    cells: list[Cell] = ["Total", *[None] * last]
    for name in summed:
        column = list(frame.columns).index(name)
        formula = f"=SUM({xl_range(FIRST_ROW, column, row - 1, column)})"
        cells[column] = Formula(formula, float(frame[name].sum()))
    looks = [(Area(row, c, row, c), style_at(sheet, row - 1, c)) for c in range(last + 1)]
    sheet = replace(with_block(sheet, row, 0, [cells]), styles=(*sheet.styles, *looks))
    return highlighted(sheet, Area(row, 0, row, last), theme.TOTAL)


def _with_verdicts(sheet: Sheet, checks: pd.DataFrame) -> Sheet:
    column = list(checks.columns).index("result")
    for row, verdict in enumerate(checks["result"], FIRST_ROW):
        if verdict == "pass":
            sheet = highlighted(sheet, Area(row, column, row, column), theme.GOOD)
        else:
            look = theme.BAD if verdict == "fail" else theme.WARNING
            sheet = highlighted(sheet, Area(row, 0, row, len(checks.columns) - 1), look)
    return sheet


def with_statuses(sheet: Sheet, frame: pd.DataFrame) -> Sheet:
    """Marks each revaluation that is not proven optimal, or that failed."""
    column = list(frame.columns).index("status")
    for row, status in enumerate(frame["status"], FIRST_ROW):
        if status not in ("optimal", "simulated"):
            look = theme.BAD if status in ("error", "incomplete") else theme.WARNING
            sheet = highlighted(sheet, Area(row, column, row, column), look)
    return sheet
