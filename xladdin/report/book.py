"""A valued book as sheets."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from xladdin.model.case import Units
from xladdin.report import theme
from xladdin.report.layout import FIRST_ROW, highlighted, with_alert, with_block
from xladdin.report.plots import with_plots
from xladdin.report.sheet import MARK, STATUS_ROW, Area, Formula, Sheet, Style
from xladdin.report.sheets import plain_sheet, table_sheet, with_statuses
from xladdin.results import charts
from xladdin.results.plot import Plot
from xladdin.results.units import measured
from xladdin.studies.book import profit, totals
from xladdin.studies.book.valuing import Book
from xladdin.studies.figures import ERROR
from xladdin.studies.result import TABLES
from xladdin.version import __version__

_TITLE = "Book"
_SUMMED = ("intrinsic", "time_value", "total", "bound", "trades", "rolling", "dynamic", "marked")
_ERRORS = ("rolling_error", "dynamic_error", "marked_error")
_MEASURES = measured(price="price_shift", money="value error") | {
    column: measure
    for name in ("scenarios", "hedges", "position")
    for column, measure in TABLES[name].measures.items()
}


def book_sheets(book: Book) -> list[Sheet]:
    """Every sheet carries the warnings, since any one may be printed or sent on alone."""
    hedges, units = totals.hedges(book), book.units
    summed = _sheet("Hedges", "The base case's hedges, summed by hub and month.", hedges, units)
    sheets = [_storages(book)]
    if profit.has_pnl(book):
        by_storage = profit.storage_pnl(book)
        sheets.append(table_sheet("pnl", profit.pnl(book), units))
        sheets.append(
            _sheet(
                "Profit by storage", "The rows behind Profit and loss.", by_storage, units, "pnl"
            )
        )
    if (at_risk := profit.value_at_risk(book)[0]) is not None:
        sheets.append(table_sheet("value_at_risk", at_risk, units))
    if book.scenarios:
        sheets += _scenario_sheets(book)
    sheets += [
        with_plots(summed, charts.hedges(hedges), units=units),
        _sheet("Hedges by storage", "The rows behind Hedges.", totals.storage_hedges(book), units),
    ]
    status = f"Valued by xladdin {__version__}. Sums assume one currency and one energy unit."
    sheets = [with_block(sheet, STATUS_ROW, 0, [[status]]) for sheet in sheets]
    if alert := " ".join(totals.warnings(book)):
        look = theme.BAD if book.exit_status else theme.WARNING
        sheets = [with_alert(sheet, alert, look) for sheet in sheets]
    return sheets


def _sheet(title: str, about: str, frame: pd.DataFrame, units: Units, like: str = "") -> Sheet:
    """`like` names the result table whose rounding and hidden columns it shares."""
    return plain_sheet(title, about, frame, units, _MEASURES, TABLES.get(like))


def is_book(path: Path) -> bool:
    """True for a workbook that an earlier run wrote, which a wildcard may well match."""
    from openpyxl import load_workbook

    try:
        with path.open("rb") as file:
            first = load_workbook(file, read_only=True).worksheets[0]
            return bool(first.cell(1, 1).value == MARK + _TITLE)
    except Exception:  # Whatever cannot be opened is not one of ours.
        return False


def _storages(book: Book) -> Sheet:
    frame, total = totals.storages(book), totals.scenario_totals(book).iloc[0]
    last = FIRST_ROW + len(frame)
    row: dict[str, object] = {"storage": f"Total of {total['storages']} of {len(frame)}"}
    row |= {name: total[name] for name in ("gap", "status", "note")}
    if total["storages"]:
        for name in (name for name in _SUMMED if name in total and name in frame):
            column = xl_col_to_name(list(frame.columns).index(name))
            row[name] = Formula(f"=SUM({column}{FIRST_ROW + 1}:{column}{last})", float(total[name]))
    row |= {name: total.get(name) for name in ("with_trades", *_ERRORS)}
    frame = pd.DataFrame([*frame.to_dict("records"), row], columns=frame.columns)
    sheet = _sheet(_TITLE, "Each storage as it stands, and their total.", frame, book.units)
    sheet = highlighted(sheet, Area(last, 0, last, len(frame.columns) - 1), theme.TOTAL)
    return with_statuses(sheet, frame)


def _scenario_sheets(book: Book) -> list[Sheet]:
    summed, values = totals.scenario_totals(book), totals.scenario_values(book)
    about = "The book under each scenario. A change compares the same storages before and after."
    first = with_statuses(_sheet("Scenario totals", about, summed, book.units, "scenarios"), summed)
    about = "A full revaluation of each storage."
    second = _sheet("Scenario values", about, values, book.units, "scenarios")
    about = "The scenarios as they were read, and how many storages each row applies to."
    return [
        with_plots(first, _changes(summed.iloc[1:]), below=True, units=book.units),
        with_statuses(second, values),
        _with_shifts_in_full(_sheet("Shifts", about, totals.shocks(book), book.units)),
    ]


def _changes(summed: pd.DataFrame) -> list[Plot]:
    labels = [
        f"{name} (incomplete)" if status in (ERROR, "incomplete") else name
        for name, status in zip(summed["scenario"], summed["status"], strict=True)
    ]
    return charts.scenarios(summed.assign(scenario=labels), "Change in the book's total")


def _with_shifts_in_full(sheet: Sheet) -> Sheet:
    """An input is shown as it was typed, not rounded to suit its column."""
    shifts = Area(FIRST_ROW, 4, len(sheet.cells) - 1, len(sheet.widths) - 2)
    return replace(sheet, styles=(*sheet.styles, (shifts, Style(align="right"))))
