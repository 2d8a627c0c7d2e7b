"""Worksheet functions, from the VBA wrapper through xlwings' own CallUDF and back."""

import json
import sys
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pyopenvba.interpreter._values import VBAErrorValue, error

import xladdin
from tests.support.com import Failure, com_server
from tests.support.input_workbook import write_inputs
from tests.support.needs import case_tables
from tests.support.vba_host import MAIN_WINDOW, WIZARD_CONTROLS
from xladdin.addin.declarations import FUNCTIONS
from xladdin.addin.wire import Place
from xladdin.excel import cases, failures, functions, storage, wizard
from xladdin.inputs.reader import build_case
from xladdin.studies.result import Result

VALUE, NUM, NA = map(VBAErrorValue, (2015, 2036, 2042))
HAUG = "28, 20, 7, 0.29, 0.36, 0.42, 0.25, 0.05"
"""Haug, The Complete Guide to Option Pricing Formulas: Kirk's call on these is 2.1670."""
TABLES = ", ".join(
    f'Sheets("{name}").Range("A:H")'
    for name in ("Network", "Terms", "Swaption", "Curves", "Volatility")
)


@pytest.fixture(scope="module")
def expected():
    return xladdin.value(build_case(case_tables("two_hubs")))


@pytest.fixture
def sheet(excel, tmp_path):
    """The active sheet, named Desk, of a workbook that also has the two-hub inputs."""
    excel.open(write_inputs(tmp_path / "desk.xlsx", {"desk": []} | case_tables("two_hubs")))
    return excel


def why(excel, formula):
    """The error that the formula gives in H9, and what XLADDIN_ERROR then says of H9."""
    excel.call_from("H9")
    shown = excel.evaluate(formula)
    excel.do(f'Range("H9").Value = CVErr({shown.number})')
    excel.call_from("I9")
    return shown, excel.evaluate('XLADDIN_ERROR(Range("H9"))')


def test_kirk_spread_gives_the_published_value_with_an_argument_skipped(sheet):
    assert sheet.evaluate(f'KIRK_SPREAD({HAUG}, , "Classic")') == pytest.approx(2.1670, abs=5e-5)


def test_a_column_against_a_row_spills_a_grid(sheet):
    sheet.do('Range("A1").Value = 28: Range("A2").Value = 29: Range("A3").Value = "30,5"')
    grid = sheet.evaluate(
        'KIRK_SPREAD(Range("A1:A3"), 20, 7, 0.29, 0.36, 0.42, 0.25, 0, Array("call", "put"))'
    )
    calls, puts = np.transpose(grid)
    assert calls - puts == pytest.approx([1, 2, 3.5])


def test_greeks_are_a_header_and_a_row_for_each_option(sheet):
    header, call, put = sheet.evaluate(f'SPREAD_GREEKS({HAUG}, Array("call", "put"))')
    assert header[:2] == ["Delta1", "Delta2"]
    assert call[0] - put[0] == pytest.approx(np.exp(-0.05 * 0.25))


def test_a_basket_of_two_is_the_spread(sheet):
    sheet.do('Range("A1:B2").Value = 1: Range("A2").Value = 0.42: Range("B1").Value = 0.42')
    assets = 'Array(1, -1), Array(28, 20), Array(0.29, 0.36), Range("A1:B2")'
    basket = sheet.evaluate(f"BASKET_SPREAD({assets}, 7, 0.25, 0.05)")
    assert basket == pytest.approx(sheet.evaluate(f"KIRK_SPREAD({HAUG})"))


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ("CVErr(2042)", "the cell shows #N/A"),
        ("Empty", "the cell is blank"),
        ('"high"', '"high" is not a number'),
        ("29", "Enter a volatility of 45% as 0.45"),
    ],
)
def test_a_bad_cell_gives_a_real_error_and_its_address(sheet, typed, reason):
    sheet.do(f'Range("C2").Value = 0.29: Range("C3").Value = {typed}: Range("D4").Value = 1')
    shown, message = why(sheet, 'KIRK_SPREAD(28, 20, 7, Range("C2:C3"), 0.36, 0.42, 0.25)')
    assert shown == VALUE
    assert message.startswith("vol1, row 2, column 1 (Desk!C3): ")
    assert reason in message


def test_a_spill_error_is_not_taken_for_a_number(server):
    packs = [(None, value) for value in (28.0, 20.0, -2146826243, 0.29, 0.36, 0.42, 0.25)]
    with pytest.raises(Failure, match="strike: the cell shows #SPILL!"):
        server.py("KIRK_SPREAD", None, False, packs, ())


def test_a_range_of_several_blocks_or_too_many_cells_is_refused(sheet):
    rest = "20, 7, 0.29, 0.36, 0.42, 0.25"
    assert "2 separate blocks" in why(sheet, f'KIRK_SPREAD(Range("A1,C3"), {rest})')[1]
    assert "the limit is" in why(sheet, f'KIRK_SPREAD(Range("A1:Z900000"), {rest})')[1]


def test_a_cell_with_no_error_has_no_reason(sheet):
    why(sheet, f'KIRK_SPREAD({HAUG}, "cal")')
    sheet.do('Range("H9").Value = 2.5')
    assert sheet.evaluate('XLADDIN_ERROR(Range("H9"))') == ""


def test_an_old_reason_is_not_given_for_a_later_error(sheet):
    why(sheet, f'KIRK_SPREAD({HAUG}, "cal")')
    sheet.call_from("H9")
    sheet.evaluate(f"KIRK_SPREAD({HAUG})")
    assert sheet.evaluate('XLADDIN_ERROR(Range("H9"))') == failures.UNKNOWN


def test_reasons_cover_array_formulas_and_are_bounded():
    block = Place("bounded.xlsx", "", False, "Desk", 1, 1, 3, 1, 1)
    failures.remember(block, "KIRK_SPREAD", "x" * 10**6)
    assert len(failures.reason(block._replace(top=3, height=1))) < 5000
    for row in range(failures.CACHE_SIZE):
        failures.remember(block._replace(top=10 + row), "KIRK_SPREAD", "later")
    assert failures.reason(block) == failures.UNKNOWN


def test_storage_value_reads_whole_columns_in_any_order(sheet, expected):
    for what in ("total", "time value", "bound", "gap", "status"):
        figure = getattr(expected, what.replace(" ", "_"))
        assert sheet.evaluate(f'STORAGE_VALUE(" {what.title()}", {TABLES})') == figure


def test_intrinsic_is_solved_without_options(sheet, expected, monkeypatch):
    solved = []
    monkeypatch.setattr(storage, "cached_value", lambda c: solved.append(c) or xladdin.value(c))
    intrinsic = sheet.evaluate(f'STORAGE_VALUE("intrinsic", {TABLES})')
    assert intrinsic == pytest.approx(expected.intrinsic, rel=1e-6)
    assert not solved[0].has_options


def test_a_repeated_call_neither_reads_nor_solves_but_a_changed_cell_does(sheet, monkeypatch):
    formula = f'STORAGE_VALUE("total", {TABLES})'
    first = sheet.evaluate(formula)
    with monkeypatch.context() as patch:
        patch.delattr(cases, "read_case")
        patch.delattr("xladdin.results.engines.replicate")
        assert sheet.evaluate(formula) == first
    sheet.do('Sheets("Curves").Range("B11:C11").Value = 40')
    assert sheet.evaluate(formula) > first


@pytest.mark.parametrize(
    ("date1904", "epoch"), [(False, date(1899, 12, 30)), (True, date(1904, 1, 1))]
)
def test_dates_go_in_and_come_out_in_the_workbooks_system(sheet, expected, date1904, epoch):
    sheet.date1904 = date1904
    sheet.call_from("A1")
    header, first, *rest = sheet.evaluate(f'STORAGE_TABLE("schedule", {TABLES})')
    assert first[header.index("Start")] == (expected.schedule.start[0] - epoch).days
    values = [row[header.index("Value")] for row in (first, *rest)]
    assert values == list(expected.schedule.value)
    day = (date(2028, 1, 15) - epoch).days
    by_serial = sheet.evaluate(f'STRATEGY_VALUE("W1", {day}, {TABLES})')
    assert by_serial == sheet.evaluate(f'STRATEGY_VALUE("w1", "2028-01-15", {TABLES})') > 0


def test_every_standard_table_fits_in_a_formulas_result(expected):
    tables = case_tables("two_hubs").values()
    for name in expected.table_names:
        header, *rows = functions.evaluate("STORAGE_TABLE", name, *tables)
        assert len(rows) == len(expected.table(name))
        assert all(len(row) == len(header) for row in rows)
        json.dumps(rows, allow_nan=False)


def test_long_text_is_cut_to_what_an_array_can_hold(monkeypatch):
    monkeypatch.setattr(storage, "table_cells", lambda name, frame: [["Note"], ["x" * 300]])
    rows = functions.evaluate("STORAGE_TABLE", "summary", *case_tables("two_hubs").values())
    assert rows[1] == ["x" * 252 + "..."]


def test_strategies_against_days_spill_and_an_option_is_worth_more_than_its_legs(sheet):
    sheet.do('Range("A1").Value = "\'2027-07-01": Range("A2").Value = "\'2028-01-15"')
    (inject, _), (_, withdraw) = sheet.evaluate(
        f'STRATEGY_VALUE(Array("I1", "W1"), Range("A1:A2"), {TABLES})'
    )
    assert 0 < inject < withdraw
    switch = sheet.evaluate(f'STRATEGY_OPTION("W1", Range("A1"), "W1", Range("A2"), {TABLES})')
    summer = sheet.evaluate(f'STRATEGY_VALUE("W1", Range("A1"), {TABLES})')
    assert withdraw - summer < switch < withdraw


def test_a_bad_table_cell_is_named_with_its_sheet(sheet):
    sheet.do('Sheets("Curves").Range("C5").Value = CVErr(2007)')
    shown, message = why(sheet, f'STORAGE_VALUE("total", {TABLES})')
    assert shown == VALUE
    assert "Curves!C5" in message
    assert "#DIV/0!" in message


def test_a_misspelt_figure_gets_a_suggestion(sheet):
    assert 'Did you mean "total"?' in why(sheet, f'STORAGE_VALUE("totl", {TABLES})')[1]


def test_a_contract_that_cannot_be_honoured_is_a_num_error(sheet):
    sheet.do('Sheets("Terms").Range("B6:B7").Value = 900000: Sheets("Terms").Range("B8").Value = 9')
    shown, message = why(sheet, f'STORAGE_VALUE("total", {TABLES})')
    assert shown == NUM
    assert "900,000" in message


def test_a_solve_that_ran_out_of_time_must_be_asked_for_as_such(sheet, expected, monkeypatch):
    stopped = Result.holding(replace(expected.replication, status="time limit"))
    stopped.case = replace(expected.case, settings=replace(expected.case.settings, time_limit=1))
    monkeypatch.setattr(storage, "cached_value", lambda case: stopped)
    for formula in ('STORAGE_VALUE("total"', 'STORAGE_TABLE("schedule"'):
        shown, message = why(sheet, f"{formula}, {TABLES})")
        assert shown == NA
        assert 'so far"' in message
    assert sheet.evaluate(f'STORAGE_VALUE("total so far", {TABLES})') == expected.total
    assert sheet.evaluate(f'STORAGE_VALUE("status", {TABLES})') == "time limit"
    assert ["Status", "time limit"] in sheet.evaluate(f'STORAGE_TABLE("summary", {TABLES})')


def show_dialogs(excel, monkeypatch, *dialogs):
    """Excel is process 7, and has disabled its toolbar."""
    monkeypatch.setattr(wizard, "_process", {MAIN_WINDOW: 7}.get)
    monkeypatch.setattr(wizard, "_dialogs", lambda: dialogs)
    excel.in_wizard = True


def test_nothing_solves_in_the_function_wizard_but_options_are_priced(sheet, monkeypatch):
    monkeypatch.delattr(storage, "cached_value")
    show_dialogs(sheet, monkeypatch, wizard.Dialog(7, WIZARD_CONTROLS))
    assert sheet.evaluate(f'STORAGE_VALUE("total", {TABLES})') == NA
    assert sheet.evaluate(f'STORAGE_TABLE("summary", {TABLES})') == NA
    assert sheet.evaluate(f"KIRK_SPREAD({HAUG})") > 0


@pytest.mark.parametrize(
    "dialogs",
    [[], [wizard.Dialog(7, ["EDTBX", "EDTBX"])], [wizard.Dialog(8, WIZARD_CONTROLS)]],
    ids=["a workbook that is opening", "Find and Replace", "another Excel's wizard"],
)
def test_nothing_else_is_taken_for_the_wizard(sheet, monkeypatch, dialogs):
    show_dialogs(sheet, monkeypatch, *dialogs)
    assert sheet.evaluate(f'STORAGE_VALUE("status", {TABLES})') == "optimal"


@pytest.mark.parametrize(
    "formula", ['STORAGE_VALUE("total", {})', 'STRATEGY_VALUE("W1", 46767, {})']
)
def test_python_is_not_called_until_excel_has_calculated_the_precedents(sheet, formula):
    sheet.do('Sheets("Terms").Range("A40:B40").Formula = Array("Bid-ask", "=0.1*2")')
    sheet.uncalculated = {("Terms", 40, 2)}
    assert sheet.evaluate(formula.format(TABLES)) == NA
    assert sheet.entries == []
    sheet.uncalculated.clear()
    assert sheet.evaluate(formula.format(TABLES)) > 0


def test_a_single_precedent_that_is_not_calculated_is_waited_for_too(sheet):
    sheet.do('Range("A1").Formula = "=4*7"')
    sheet.uncalculated = {("Desk", 1, 1)}
    assert sheet.evaluate('KIRK_SPREAD(Range("A1"), 20, 7, 0.29, 0.36, 0.42, 0.25)') == NA
    assert sheet.entries == []


def test_every_function_is_described_to_the_wizard(sheet):
    sheet.do("XladdinDescribe ActiveWorkbook.Name")
    described = [given for name, given in sheet.log if name == "MacroOptions"]
    assert [each[0] for each in described] == [f"'desk.xlsx'!{f.name}" for f in FUNCTIONS]
    assert [len(each[-1]) for each in described] == [len(f.arguments) for f in FUNCTIONS]


def test_a_bug_gives_an_error_and_no_traceback(sheet, monkeypatch):
    monkeypatch.setattr("xladdin.pricing.kirk_spread", lambda **_: 1 / 0)
    shown, message = why(sheet, f"KIRK_SPREAD({HAUG})")
    assert shown == VALUE
    assert message.startswith("A fault in xladdin")


def test_a_python_that_cannot_start_is_explained_and_not_tried_for_every_cell(sheet):
    def fail(entry):
        raise error(1000, "Could not load xlwings64-0.37.8.dll.")

    sheet.before_call = fail
    shown, message = why(sheet, f"KIRK_SPREAD({HAUG})")
    assert shown == VALUE
    assert "Could not load xlwings64" in message
    assert sheet.entries == ["KIRK_SPREAD"]


@pytest.mark.parametrize(
    "fault",
    [
        error(1000, "Could not activate Python COM server, hr = -2147023174"),
        error(462, "The remote server machine does not exist or is unavailable"),
        error(-2147023170, "The remote procedure call failed."),
    ],
)
def test_a_python_that_has_died_is_replaced_by_the_next_call(sheet, fault):
    def fail_once(entry):
        sheet.before_call = lambda entry: None
        raise fault

    price = sheet.evaluate(f"KIRK_SPREAD({HAUG})")
    sheet.before_call = fail_once
    assert sheet.evaluate(f"KIRK_SPREAD({HAUG})") == price


def test_a_python_that_cannot_be_replaced_says_to_restart_excel(sheet):
    def fail(entry):
        raise error(462, "The remote server machine does not exist or is unavailable")

    sheet.evaluate(f"KIRK_SPREAD({HAUG})")
    sheet.before_call = fail
    shown, message = why(sheet, f"KIRK_SPREAD({HAUG})")
    assert shown == VALUE
    assert "Restart Excel" in message
    assert sheet.entries == ["KIRK_SPREAD"] * 3


def test_an_addin_of_another_version_is_refused(server):
    with pytest.raises(Failure, match=r"add-in is version 0\.1"):
        server.py("KIRK_SPREAD", None, False, (), (), version="0.1")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has pywin32 itself")
def test_the_stand_ins_for_windows_are_put_away():
    before = {name: sys.modules.get(name) for name in ("xlwings", "pythoncom", "win32com.client")}
    with com_server():
        assert sys.modules["pythoncom"] is not before["pythoncom"]
    assert {name: sys.modules.get(name) for name in before} == before
