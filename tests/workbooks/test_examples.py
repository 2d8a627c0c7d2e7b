import re
from datetime import date
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.support.needs import ROOT, case_tables
from tests.workbooks.contents import formula_of
from workbooks.source.catalogue import WORKBOOKS
from workbooks.source.storages import USUAL
from xladdin.addin import forwarding
from xladdin.addin.declarations import BY_NAME
from xladdin.excel.functions import evaluate
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case
from xladdin.report.guidance import GUIDANCE
from xladdin.studies.result import value

FOLDER = ROOT / "workbooks"
STORAGES = ("two_hubs", "one_hub_steps", "lng_send_out", "henry_hub")


def rows(book, sheet):
    return list(book[sheet].iter_rows(values_only=True))


def column(book, sheet, header):
    headers, *body = rows(book, sheet)[4:]
    return [row[headers.index(header)] for row in body]


@pytest.mark.parametrize(("name", "case"), [("two_hubs", "two_hubs"), ("lng_send_out", "send_out")])
def test_the_example_is_the_tested_storage_in_euros_at_auto(name, case):
    tables = dict(load(FOLDER / f"{name}.xlsm", {"Extra tables": "hubs"}).tables)
    tables.pop("scenarios", None)
    assert tables == build_case(case_tables(case), {"Extra tables": "hubs", **USUAL}).tables


@pytest.mark.parametrize("name", STORAGES)
def test_the_saved_results_belong_to_the_saved_inputs_and_add_up(name):
    book = load_workbook(FOLDER / f"{name}.xlsm", data_only=True, read_only=True)
    summary, start = (
        {r[0]: r[1] for r in rows(book, sheet)[::-1]} for sheet in ("Summary", "Start")
    )
    assert load(FOLDER / f"{name}.xlsm").fingerprint[:12] in book["Summary"]["A2"].value
    assert summary["Checks"] == "pass"
    assert start["Total"] == pytest.approx(summary["Total"])
    parts = column(book, "Schedule", "Value") + column(book, "Options", "Value")
    assert sum(parts) == pytest.approx(summary["Total"])
    assert sum(column(book, "Intrinsic", "Value")) == pytest.approx(start["Intrinsic"])


@pytest.mark.parametrize("name", [*STORAGES, "self_test"])
def test_every_button_calls_a_macro_that_the_workbook_carries(name):
    with ZipFile(FOLDER / f"{name}.xlsm") as package:
        drawing = package.read("xl/drawings/vmlDrawing1.vml").decode()
    macros = re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", drawing)
    assert "VALUE_STORAGE" in macros
    assert all(
        f"Public Sub {macro}()" in "".join(forwarding.modules().values()) for macro in macros
    )


@pytest.mark.parametrize("name", WORKBOOKS)
def test_no_sheet_has_the_name_that_excel_keeps_for_itself(name):
    assert "history" not in map(str.lower, load_workbook(FOLDER / name, read_only=True).sheetnames)


def test_rows_typed_far_below_their_tables_reach_the_file_reader_and_the_live_formula(tmp_path):
    book = load_workbook(FOLDER / "lng_send_out.xlsm")
    formula = book["Start"]["B13"].value
    before = value(load(FOLDER / "lng_send_out.xlsm", {"Options": "None"})).intrinsic
    added = {
        "Curves": [date(2027, 5, 10), 50, 50],
        "Rates": [date(2027, 1, 1), 0.1],
        "Terms": ["Bid-ask", 0.1],
    }
    for sheet, cells in added.items():
        for position, cell in enumerate(cells, 1):
            book[sheet].cell(500, position, cell)
    book.save(tmp_path / "longer.xlsx")

    case = load(tmp_path / "longer.xlsx", {"Options": "None"})
    assert (case.market.forwards.max(), case.market.rates[0], case.market.bid_ask.max()) == (
        50,
        0.1,
        0.1,
    )
    sheets = re.findall(r",'?([\w ]+)'?!\$A:\$Z+", formula)
    assert sheets == [guidance.sheet for guidance in GUIDANCE.values()]
    [[live]] = evaluate(
        "STORAGE_VALUE", "intrinsic", *(Grid(rows(book, sheet)) for sheet in sheets)
    )
    assert live == pytest.approx(value(case).intrinsic)
    assert live != pytest.approx(before)


def test_the_self_test_calls_every_function_and_is_saved_as_not_run():
    typed, saved = (
        load_workbook(FOLDER / "self_test.xlsm", data_only=only) for only in (False, True)
    )
    formulas = [cell for row in typed.active.iter_rows() for cell in row if cell.data_type == "f"]
    assert all(any(f"{name}(" in formula_of(cell) for cell in formulas) for name in BY_NAME)
    assert {saved.active[c.coordinate].value for c in formulas} == {"not run", "NOT RUN", "never"}
    assert "Summary" not in typed.sheetnames
    assert typed.calculation.fullCalcOnLoad
