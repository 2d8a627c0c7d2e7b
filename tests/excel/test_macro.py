"""VALUE_STORAGE and CHECK_INPUTS, with the VBA unchanged in pyOpenVBA's model of Excel."""

import threading
from dataclasses import replace
from datetime import date

import pytest
import xlsxwriter
from pyopenvba.interpreter._values import error

from tests.support.input_workbook import write_inputs
from tests.support.needs import case_tables
from xladdin.errors import CancelledError
from xladdin.excel import macro, tasks
from xladdin.progress import Progress
from xladdin.report.sheet import Area, Chart, Formula, Series, Sheet, Style

SETTINGS = "Application.Calculation & Application.ScreenUpdating & Application.EnableEvents"
SUMMARY = Sheet(
    "Summary",
    [
        ["xladdin: Summary"],
        ["Valued."],
        ["Day", "=1+1", "2027-04", "'quoted", "TRUE"],
        [date(2027, 4, 1), 2.5, Formula("=B4*_xlfn.NORM.S.DIST(0,TRUE)", 1.25)],
    ],
    styles=((Area(3, 1, 3, 1), Style("0.00", bold=True, fill="#FF8000")),),
    widths=(20,),
    charts=(
        Chart(
            "line",
            "Curves",
            Area(3, 0, 3, 0),
            (Series("=1+1", Area(3, 1, 3, 1), "#0000FF", dashed=True),),
            Area(5, 0, 15, 6),
            months_per_label=2,
            value_floor=0,
        ),
    ),
)


@pytest.fixture
def book(excel, tmp_path, monkeypatch):
    """One hub's inputs, with a made-up result: the real sheets are written in LibreOffice."""
    monkeypatch.setattr(tasks, "result_sheets", lambda result, progress: [SUMMARY])
    excel.open(write_inputs(tmp_path / "inputs.xlsx", case_tables("one_hub")))
    return excel


@pytest.fixture
def slow(book, monkeypatch):
    """After one good run, valuations go on until stopped. Set when one has been."""
    book.app.run("VALUE_STORAGE")
    stopped = threading.Event()

    def endless(result, progress):
        try:
            while not stopped.wait(0.002):
                progress(Progress("options", 7, 1234567.8, 1.0))
        except CancelledError:
            stopped.set()
            raise
        return [SUMMARY]

    monkeypatch.setattr(tasks, "result_sheets", endless)
    yield stopped
    stopped.set()


def cell(excel, address, sheet="Summary", member="Value2"):
    return excel.evaluate(f'Workbooks("inputs.xlsx").Sheets("{sheet}").Range("{address}").{member}')


def sheet_names(excel):
    return [sheet.name for sheet in excel.app.sheets()]


def once_under_way(excel, action):
    """The user acts when the status bar first shows a round."""

    def meanwhile():
        if "round" in str(excel.evaluate("Application.StatusBar")):
            excel.meanwhile = lambda: None
            action()

    excel.meanwhile = meanwhile


def test_text_stays_text_and_dates_and_formulas_are_real(book):
    book.app.run("VALUE_STORAGE")
    assert book.messages == []
    assert cell(book, "A3:E3") == [["Day", "=1+1", "2027-04", "'quoted", "TRUE"]]
    assert cell(book, "A4:C4") == [[46478, 2.5, 1.25]]
    assert cell(book, "C4", member="Formula") == "=B4*NORM.S.DIST(0,TRUE)"
    assert cell(book, "B4", member="Text") == "2.50"
    assert cell(book, "B4", member="Interior.Color") == 0x0080FF
    assert book.evaluate('Sheets("Inputs used").Visible') == 0


def test_dates_are_written_in_the_1904_system(book):
    book.date1904 = True
    book.app.run("VALUE_STORAGE")
    assert cell(book, "A4") == 46478 - 1462


def test_a_chart_is_drawn_from_the_sheets_cells(book):
    book.app.run("VALUE_STORAGE")
    drawn = {path.rpartition(").Chart.")[2]: value for path, value in book.log}
    series = "SeriesCollection.NewSeries"
    assert drawn["ChartType"] == 4
    assert (drawn[f"{series}.XValues"], drawn[f"{series}.Values"]) == (46478, 2.5)
    assert drawn[f"{series}.Name"] == "='Summary'!$B$3"
    assert drawn[f"{series}.Format.Line.ForeColor.RGB"] == 0xFF0000
    assert (drawn["Axes(1).MajorUnit"], drawn["Axes(2).MinimumScale"]) == (2, 0)


@pytest.mark.parametrize(
    "edit",
    [
        'Sheets("Curves").Range("B3").Value = 30.180001',
        'Sheets("Terms").Range("A40").Value = "Bid-ask"',
        'Sheets("Curves").Range("B3").ClearContents',
        'Sheets("Curves").Range("B3").Value = CVErr(2042)',
        'Sheets("Curves").Rows(4).Delete',
        'Sheets("Curves").Columns(1).Insert: Sheets("Curves").Range("A1").Value = "THE"',
        'Sheets("Curves").Range("BZ1").Value = "THE"',
    ],
)
def test_a_result_says_when_its_inputs_have_changed(book, edit):
    book.app.run("VALUE_STORAGE")
    assert cell(book, "A2") == "Valued."
    book.do(edit)
    assert cell(book, "A2").startswith("STALE: the inputs have changed")


def test_an_edit_that_is_undone_leaves_the_result_current(book):
    book.app.run("VALUE_STORAGE")
    price = cell(book, "B3", "Curves")
    book.do('Sheets("Curves").Range("B3").Value = 1')
    book.do(f'Sheets("Curves").Range("B3").Value = {price}')
    assert cell(book, "A2") == "Valued."


def test_tables_are_found_and_watched_by_defined_name_and_excel_table(book, tmp_path):
    tables = case_tables("one_hub")
    with xlsxwriter.Workbook(tmp_path / "inputs.xlsx") as made:
        sheet = made.add_worksheet("Ana's desk")
        for number, row in enumerate(tables["terms"]):
            sheet.write_row(number + 2, 1, row)
        header, *rows = tables["curves"]
        columns = [{"header": name} for name in header]
        sheet.add_table(0, 5, len(rows), 6, {"name": "Curves", "columns": columns, "data": rows})
        made.define_name("terms", "='Ana''s desk'!$B$3:$C$30")
        made.define_name("rates", "=0.05")
    book.do("ActiveWorkbook.Close False")
    book.open(tmp_path / "inputs.xlsx")
    book.app.run("VALUE_STORAGE")
    book.do('Sheets("Ana\'s desk").Range("A1").Formula = "=Summary!A2"')
    assert book.messages == []
    assert cell(book, "A2") == "Valued."
    book.do('Sheets("Ana\'s desk").Range("B29").Value = "Bid-ask"')
    assert cell(book, "A2").startswith("STALE")


def test_a_workbook_from_a_later_release_is_refused(book):
    book.do('ActiveWorkbook.Names.Add "xladdin_format", "=99"')
    book.app.run("VALUE_STORAGE")
    assert "newer xladdin" in book.messages[0]
    assert "Summary" not in sheet_names(book)


def test_a_workbook_with_no_inputs_is_told_so(excel):
    excel.app.add_workbook()
    excel.app.run("VALUE_STORAGE")
    assert "New storage" in excel.messages[0]


def test_check_inputs_lists_every_problem_and_goes_to_the_first(book):
    book.do('Sheets("Terms").Range("B4").Value = -5: Sheets("Curves").Range("B7").Value = "n/a"')
    book.app.run("CHECK_INPUTS")
    [message] = book.messages
    assert "Terms!B4" in message
    assert "Curves!B7" in message
    selected = book.evaluate('ActiveSheet.Name & "!" & Selection.Address(False, False)')
    assert selected in message.splitlines()[0]


def test_more_problems_than_a_message_box_holds_go_to_a_new_workbook(book):
    book.do('Sheets("Curves").Range("B4:B7").Value = "ask Ana"')
    book.do('Sheets("Terms").Range("B1:B9").Value = "ask Ana"')
    book.app.run("CHECK_INPUTS")
    assert book.messages == []
    assert sheet_names(book) == ["Problems"]
    assert str(book.app.sheet(1).rows()).count("ask Ana") == 13


def test_check_inputs_solves_nothing_but_finds_limits_that_clash(book, monkeypatch):
    monkeypatch.delattr(tasks, "cached_value")
    book.app.run("CHECK_INPUTS")
    book.do('Sheets("Terms").Range("B6:B7").Value = 900000: Sheets("Terms").Range("B8").Value = 9')
    book.app.run("CHECK_INPUTS")
    assert book.messages[0].startswith("No problems found.")
    assert "900,000" in book.messages[1]
    assert "Summary" not in sheet_names(book)


def test_status_bar_shows_the_round_and_value_and_cancel_stops_the_solve(book, slow):
    shown = []

    def cancel():
        shown.append(book.evaluate("Application.StatusBar"))
        book.app.run("XladdinCancel")

    once_under_way(book, cancel)
    book.app.run("VALUE_STORAGE")
    assert shown[0].startswith("xladdin: options, round 7, value so far 1,234,568, ")
    assert slow.wait(10)
    assert cell(book, "A2") == "STALE: the last valuation was cancelled."
    assert cell(book, "B4") == 2.5
    assert book.evaluate("Application.StatusBar") is False


def test_esc_cancels_without_a_message(book, slow):
    def escape():
        raise error(18)

    once_under_way(book, escape)
    book.app.run("VALUE_STORAGE")
    assert slow.wait(10)
    assert "cancelled" in cell(book, "A2")
    assert book.messages == []


def test_a_second_press_does_not_start_a_second_run(book, slow):
    once_under_way(book, lambda: (book.app.run("VALUE_STORAGE"), slow.set()))
    book.app.run("VALUE_STORAGE")
    assert book.messages == ["xladdin is still working on inputs.xlsx. Wait, or press Cancel."]
    assert cell(book, "A2") == "Valued."


def test_a_press_on_the_ribbon_during_a_run_does_not_restart_it_after_cancel(book, slow):
    once_under_way(book, lambda: book.do("XladdinOnValue Nothing: XladdinOnCancel Nothing"))
    book.do("XladdinOnValue Nothing")
    book.app.run(book.timers.popleft())
    assert slow.wait(10)
    book.idle()
    assert cell(book, "A2") == "STALE: the last valuation was cancelled."
    assert book.messages == ["xladdin is still working on inputs.xlsx. Wait, or press Cancel."]


@pytest.mark.parametrize(("second", "runs"), [("XladdinOnValue", 1), ("XladdinOnCancel", 0)])
def test_a_second_press_before_the_run_starts_queues_no_other(book, second, runs):
    book.do(f"XladdinOnValue Nothing: {second} Nothing")
    book.idle()
    assert book.entries.count("start") == runs


@pytest.mark.parametrize(
    "refused",
    [
        {"interactive", "statusbar"},
        {"statusbar"},
        {"worksheets", "sheets"},
        {"interactive", "statusbar", "workbooks", "worksheets", "sheets"},
    ],
    ids=["changes", "status bar", "the workbook", "everything"],
)
def test_a_run_waits_while_excel_refuses_calls(book, slow, refused):
    """As it may while a cell is being edited, or a Protected View window is in front."""

    def refuse_until_well_after_the_solve():
        book.refused = refused
        slow.set()
        polls = iter(range(20, -1, -1))
        book.meanwhile = lambda: None if next(polls, 0) else refused.clear()

    book.do('Sheets("Summary").Range("B4").Value = 0')
    once_under_way(book, refuse_until_well_after_the_solve)
    book.app.run("VALUE_STORAGE")
    assert refused == set()
    assert book.messages == []
    assert (cell(book, "A2"), cell(book, "B4")) == ("Valued.", 2.5)


def test_a_workbook_that_closes_with_events_off_ends_the_run(book, slow):
    def close():
        book.do("ActiveWorkbook.Close False")
        book.refused = {"worksheets"}

    once_under_way(book, close)
    book.app.run("VALUE_STORAGE")
    assert slow.wait(10)
    assert book.messages == []
    assert "finish" not in book.entries[book.entries.index("cancel") :]


def test_an_input_that_is_not_calculated_is_not_taken_for_a_blank(book):
    book.do('Sheets("Terms").Range("A40:B40").Formula = Array("Bid-ask", "=0.1*2")')
    book.uncalculated = {("Terms", 40, 2)}
    book.app.run("VALUE_STORAGE")
    assert book.messages == ["Terms!B40 has a formula that is not calculated yet. Press F9."]
    assert "start" not in book.entries


def test_results_go_to_the_workbook_that_started_the_run(book, slow):
    book.do('Sheets("Summary").Range("B4").Value = 0')
    once_under_way(book, lambda: (book.app.add_workbook(), slow.set()))
    book.app.run("VALUE_STORAGE")
    assert cell(book, "B4") == 2.5
    assert book.evaluate("Workbooks(2).Sheets.Count") == 1


def test_an_input_edited_during_the_run_makes_the_result_stale_at_once(book, slow):
    once_under_way(book, lambda: (book.do('Sheets("Curves").Range("B3").Value = 9'), slow.set()))
    book.app.run("VALUE_STORAGE")
    assert cell(book, "A2").startswith("STALE: the inputs have changed")


def test_closing_the_workbook_ends_the_run(book, slow):
    once_under_way(book, lambda: book.do("AbandonRunOn ActiveWorkbook: ActiveWorkbook.Close False"))
    book.app.run("VALUE_STORAGE")
    assert slow.wait(10)
    assert book.messages == []
    assert book.evaluate("Application.StatusBar") is False


def test_a_python_that_restarts_mid_run_is_a_failure(book, slow):
    once_under_way(book, macro.cancel)
    book.app.run("VALUE_STORAGE")
    assert "Python stopped" in book.messages[0]
    assert cell(book, "A2").startswith("STALE: the last valuation failed")


@pytest.mark.parametrize("failing", [None, "choose", "poll", "finish", "block"])
def test_excels_settings_come_back_and_a_failure_marks_results_stale(book, failing):
    def fail(entry):
        if entry == failing:
            raise error(462, "The remote procedure call failed.")

    book.app.run("VALUE_STORAGE")
    book.do('Application.Calculation = xlCalculationSemiautomatic: Application.StatusBar = "mine"')
    before = book.evaluate(SETTINGS)
    book.before_call = fail
    book.app.run("VALUE_STORAGE")
    assert book.evaluate(SETTINGS) == before
    assert book.evaluate("Application.StatusBar") == "mine"
    assert cell(book, "B4") == 2.5
    assert cell(book, "A2").startswith("STALE: the last valuation failed" if failing else "Valued.")
    assert len(book.messages) == bool(failing)


def test_a_refused_format_is_reported_and_the_figures_stand(book, monkeypatch):
    odd = Sheet("Summary", SUMMARY.cells, widths=(9999,))
    monkeypatch.setattr(tasks, "result_sheets", lambda result, progress: [odd])
    book.app.run("VALUE_STORAGE")
    assert book.messages[0].startswith("The figures are written, but a format")
    assert cell(book, "A2") == "Valued."


def test_a_page_is_set_up_without_waiting_for_the_printer(book):
    book.app.run("VALUE_STORAGE")
    talking, settings = True, []
    for name, value in book.log:
        talking = value if name == "PrintCommunication" else talking
        settings += [talking] * name.startswith("page.")
    assert talking
    assert set(settings) == {False}


def test_a_scatter_chart_has_an_axis_of_numbers(book, monkeypatch):
    scatter = replace(SUMMARY, charts=(replace(SUMMARY.charts[0], kind="scatter"),))
    monkeypatch.setattr(tasks, "result_sheets", lambda result, progress: [scatter])
    book.app.run("VALUE_STORAGE")
    drawn = {path.rpartition(").Chart.")[2]: value for path, value in book.log}
    assert (book.messages, drawn["ChartType"]) == ([], 75)
    assert "Axes(1).CategoryType" not in drawn
    assert drawn["SeriesCollection.NewSeries.Format.Line.ForeColor.RGB"] == 0xFF0000


def test_result_sheets_are_hidden_and_shown_again_as_each_run_says(book, monkeypatch):
    for hidden in (True, False, True):
        sheets = [replace(SUMMARY, name="Today"), replace(SUMMARY, hidden=hidden)]
        monkeypatch.setattr(tasks, "result_sheets", lambda result, progress, s=sheets: s)
        book.app.run("VALUE_STORAGE")
        assert book.evaluate('Sheets("Summary").Visible') == (0 if hidden else -1)
        assert book.evaluate("ActiveSheet.Name") == "Today"
    assert book.messages == []


def test_the_macro_ends_on_its_first_sheet_though_the_user_has_one_of_that_name(book, monkeypatch):
    sheets = [replace(SUMMARY, name="Today"), SUMMARY]
    monkeypatch.setattr(tasks, "result_sheets", lambda result, progress: sheets)
    add_own_sheet(book, "Today")
    book.app.run("VALUE_STORAGE")
    assert cell(book, "B4", "Today") == "mine"
    assert book.evaluate("ActiveSheet.Name") == "Today (xladdin)"


@pytest.fixture
def with_later_sheet(book, monkeypatch):
    """After a run as the first release made it, there is one more result."""
    book.app.run("VALUE_STORAGE")
    later = replace(SUMMARY, name="Position")
    monkeypatch.setattr(tasks, "result_sheets", lambda result, progress: [SUMMARY, later])
    return book


def add_own_sheet(excel, name):
    excel.do(f'Sheets.Add.Name = "{name}": Sheets("{name}").Range("B4").Value = "mine"')


def test_a_later_result_gives_way_to_the_users_sheet_and_stays_where_it_went(with_later_sheet):
    book = with_later_sheet
    add_own_sheet(book, "POSITION")
    book.app.run("VALUE_STORAGE")
    assert cell(book, "B4", "POSITION") == "mine"
    assert cell(book, "B4", "Position (xladdin)") == 2.5
    assert "='Position (xladdin)'!$B$3" in [value for _, value in book.log]
    book.do('Sheets("POSITION").Name = "My position"')
    book.app.run("VALUE_STORAGE")
    assert cell(book, "A2", "Position (xladdin)") == cell(book, "A2") == "Valued."
    assert "Position" not in sheet_names(book)
    assert book.messages == [
        'The sheet "Position" is your own, so that result is on "Position (xladdin)".'
    ]


def test_a_later_result_with_no_name_left_is_left_out(with_later_sheet):
    book = with_later_sheet
    for name in ("Position", "Position (xladdin)"):
        add_own_sheet(book, name)
    book.app.run("VALUE_STORAGE")
    assert cell(book, "B4", "Position") == cell(book, "B4", "Position (xladdin)") == "mine"
    assert cell(book, "A2") == "Valued."
    assert '"Position (xladdin)" is your own' in book.messages[0]


def test_a_protected_workbook_goes_without_a_later_result(with_later_sheet):
    book = with_later_sheet
    book.do('Sheets("Summary").Range("B4").Value = 0: ActiveWorkbook.Protect , True')
    book.app.run("VALUE_STORAGE")
    assert (cell(book, "A2"), cell(book, "B4")) == ("Valued.", 2.5)
    assert "Position cannot be added" in book.messages[0]


def test_cancel_stops_the_dynamic_value_and_its_threads(excel, tmp_path, monkeypatch):
    monkeypatch.setattr("xladdin.engines.threads.THREADS", 2)
    tables = case_tables("one_hub")
    tables["terms"] += [["Spot volatility", 0.9], ["Spot mean reversion", 12]]
    tables["settings"] = [["Extra tables", "dynamic"]]
    excel.open(write_inputs(tmp_path / "inputs.xlsx", tables))
    before, at_work = set(threading.enumerate()), set()

    def cancel_once_it_has_workers():
        at_work.update(set(threading.enumerate()) - before)
        if "daily policy" in str(excel.evaluate("Application.StatusBar")) and len(at_work) > 1:
            excel.app.run("XladdinCancel")

    excel.meanwhile = cancel_once_it_has_workers
    finished = []
    monkeypatch.setattr(tasks.freshness, "watched", lambda *given: finished.append(given))
    excel.app.run("VALUE_STORAGE")
    for thread in at_work:
        thread.join(60)
    assert excel.entries[-1] == "cancel"
    assert not any(thread.is_alive() for thread in at_work)
    assert finished == excel.messages == []
