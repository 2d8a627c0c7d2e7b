"""Whole workbooks: a valuation's results with its inputs, and a storage to work in."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from xladdin.model.case import CleanTables
from xladdin.report.freshness import CHANGED, COPY_SHEET, Input, watched
from xladdin.report.guidance import GUIDANCE
from xladdin.report.inputs import input_grids, input_pages
from xladdin.report.layout import band
from xladdin.report.page import Page
from xladdin.report.sheet import STATUS_ROW
from xladdin.report.sheets import result_sheets
from xladdin.report.start import stale_rule, start_page
from xladdin.report.xlsx import workbook_bytes
from xladdin.results.plot import BLUE
from xladdin.studies.result import Result

_TEMPLATE: CleanTables = {
    "terms": [["Granularity", "Auto"], ["Sheets", "Trader"]],
    "curves": [["Delivery", "Hub 1", "Hub 2"]],
}
_USUAL_INPUTS = ("curves", "volatility", "network", "ratchets", "calendar", "trades", "ledger")


def result_workbook(result: Result, names: Sequence[str] | None = None) -> bytes:
    """An .xlsx of the results and the inputs behind them. Valuing it gives the same again."""
    inputs = input_pages(result.case.tables, empty_too=False)
    pages = result_pages(result, inputs, names)
    pages.sort(key=lambda page: page.sheet.name != "Summary")  # Scripts read the first sheet.
    return workbook_bytes([*pages, *inputs])


def template_workbook(vba_project: bytes) -> bytes:
    """The .xlsm for New storage. It has no sample figures, which might be left in by mistake."""
    inputs = for_a_trader(input_pages(_TEMPLATE, empty_too=True), _USUAL_INPUTS)
    about = "Terms and Curves are enough for the intrinsic value. Volatility adds the time value."
    return workbook_bytes([start_page("New storage", about, inputs, None), *inputs], vba_project)


def for_a_trader(inputs: Sequence[Page], shown: Collection[str]) -> list[Page]:
    """With all input sheets hidden but the terms, the settings and these. Hidden ones are read."""
    names = {GUIDANCE[name].sheet for name in ("terms", "settings", *shown) if name in GUIDANCE}
    return [replace(p, sheet=replace(p.sheet, hidden=p.sheet.name not in names)) for p in inputs]


def result_pages(
    result: Result, inputs: Sequence[Page], names: Sequence[str] | None = None
) -> list[Page]:
    """Result sheets that turn stale when one of these input sheets is changed."""
    sheets = watched(result_sheets(result, names), [Input(grid) for grid in input_grids(inputs)])
    return [
        Page(sheet)
        if sheet.name == COPY_SHEET
        else Page(sheet, tab=BLUE, rules=[stale_rule(band(sheet, STATUS_ROW, CHANGED))])
        for sheet in sheets
    ]
