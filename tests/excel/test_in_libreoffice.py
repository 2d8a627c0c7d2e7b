"""The example workbooks and the add-in's VBA, run by LibreOffice."""

import json
import threading

import pytest
from openpyxl import load_workbook

from tests.support.input_workbook import write_inputs
from tests.support.libreoffice_addin import addin_in_libreoffice
from tests.support.needs import ROOT, case_tables
from xladdin import load, value
from xladdin.addin.sources import ADDIN_FILE
from xladdin.cli.main import main
from xladdin.excel import tasks
from xladdin.progress import Progress
from xladdin.studies.result import TABLES

MANUAL, AUTOMATIC = -4135, -4105
FIRST_ROW = 5


class Book:
    """An open workbook. Any method of `uno_bridge.Office` can be called on it."""

    def __init__(self, host, path):
        self.host, self.path = host, path
        self.name = host.open(path)

    def __getattr__(self, method):
        return lambda *details: getattr(self.host.office, method)(self.name, *details)

    def press_button(self):
        self.activate()
        self.run("XladdinForwarding.VALUE_STORAGE")

    def status(self, sheet="Summary"):
        return self.read(sheet)[1][0]

    def figures(self):
        return {row[0]: row[1] for row in self.read("Summary")[FIRST_ROW:]}

    def column(self, sheet, header):
        headers, *rows = self.read(sheet)[FIRST_ROW - 1 :]
        return [row[headers.index(header)] for row in rows if row[0] != ""]

    def contents(self):
        return {sheet: self.read(sheet, True) for sheet in self.sheets()}

    def set_term(self, sheet, term, figure):
        row = [cells[0] for cells in self.read(sheet)].index(term) + 1
        self.type_in(sheet, f"B{row}", str(figure))
        return f"{sheet}!B{row}"


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with addin_in_libreoffice(tmp_path_factory.mktemp("libreoffice")) as host:
        yield host


@pytest.fixture
def host(running):
    running.reset()
    yield running
    for title in set(running.office.titles()) - {ADDIN_FILE}:
        running.office.close(title)


@pytest.fixture
def example(host):
    return Book(host, ROOT / "workbooks" / "two_hubs.xlsm")


@pytest.fixture
def bare(host, tmp_path):
    """One hub's inputs, never valued."""
    return Book(host, write_inputs(tmp_path / "bare.xlsm", case_tables("one_hub")))


def command_line(capsys, path, *settings):
    assert main(["value", str(path), "--json", *(f"--set={each}" for each in settings)]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_examples_formulas_recalculate_to_their_saved_values(host, example, capsys):
    example.calculate()
    saved = load_workbook(example.path, data_only=True)
    for sheet in saved:
        now = example.read(sheet.title)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value is not None):
            found = now[cell.row - 1][cell.column - 1]
            if isinstance(cell.value, str):
                assert found == cell.value, (sheet, cell)
            elif not cell.is_date:
                assert found == pytest.approx(cell.value, rel=1e-6, abs=1e-6), (sheet, cell)
    assert {"STORAGE_VALUE", "KIRK_SPREAD", "STRATEGY_VALUE"} <= set(host.entries)
    total = command_line(capsys, example.path)["total"]
    assert pytest.approx(total) in [cell for row in example.read("Start") for cell in row]


def test_the_button_revalues_changed_inputs_to_the_command_lines_numbers(host, example, capsys):
    assert example.status().startswith("Valued")
    example.set_term("Terms", "Injection cost", 0.5)
    assert example.status("Schedule").startswith("STALE: the inputs have changed")
    before = example.contents()
    example.press_button()

    assert host.messages == []
    printed, figures = command_line(capsys, example.path, "Injection cost=0.5"), example.figures()
    for name in ("intrinsic", "time_value", "total", "bound"):
        assert figures[name.replace("_", " ").capitalize()] == pytest.approx(printed[name], 1e-12)
    rows = example.column("Schedule", "Value") + example.column("Options", "Value")
    assert sum(rows) == pytest.approx(printed["total"])
    assert example.column("Hedges", "Delta") == pytest.approx(
        [r["delta"] for r in printed["hedges"]]
    )
    headers, totals = example.read("Trace")[FIRST_ROW - 1 : FIRST_ROW + 1]
    assert totals[headers.index("Rebuilt total")] == pytest.approx(printed["total"])

    after = example.contents()
    assert list(after) == list(before)
    results = {name for name, rows in after.items() if rows[0][0].startswith("xladdin: ")}
    assert all(after[name] == before[name] for name in after.keys() - results)
    assert all(example.status(name).startswith("Valued") for name in results - {"Inputs used"})


def test_a_workbook_of_the_first_release_values_beside_a_sheet_of_the_users_own(host, capsys):
    book = Book(host, ROOT / "tests" / "workbooks" / "format_1.xlsm")
    book.add_sheet("Position")
    book.type_in("Position", "A1", "mine")
    book.calculate()
    book.press_button()
    total = command_line(capsys, book.path)["total"]
    assert "STORAGE_VALUE" in host.entries
    assert pytest.approx(total) in [cell for row in book.read("Start") for cell in row]
    assert book.figures()["Total"] == pytest.approx(total)
    assert book.read("Position") == [["mine"]]
    assert book.status("Position (xladdin)").startswith("Valued")
    [note] = host.messages
    assert '"Position (xladdin)"' in note


def test_a_failed_run_keeps_the_last_results_and_marks_them_stale(host, example):
    figures = example.figures()
    cell = example.set_term("Terms", "Capacity", "plenty")
    host.run("Probe.Arrange", MANUAL)
    example.press_button()
    assert host.run("Probe.Settings") == (MANUAL, True, False)
    host.run("Probe.Arrange", AUTOMATIC)
    [message] = host.messages
    assert cell in message
    assert example.figures() == figures
    assert example.status("Options").startswith("STALE: the last valuation failed. terms")


def test_cancel_stops_the_solve_and_the_next_run_works(host, bare, monkeypatch):
    bare.press_button()
    figures, stopped = bare.figures(), threading.Event()

    def endless(result, progress):
        try:
            while not stopped.wait(0.002):
                progress(Progress("options", 1, None, 0.0))
        finally:
            stopped.set()

    with monkeypatch.context() as patch:
        patch.setattr(tasks, "result_sheets", endless)
        host.on_poll = lambda: [("run", ADDIN_FILE, "XladdinMacro.XladdinCancel")]
        bare.press_button()
        assert stopped.wait(10)
    assert bare.status() == "STALE: the last valuation was cancelled."
    assert bare.figures() == figures
    assert host.run("Probe.Settings") == (AUTOMATIC, True, False)
    assert host.messages == []
    host.reset()
    bare.press_button()
    assert bare.status().startswith("Valued")


def test_a_shorter_result_leaves_no_old_rows_and_breaks_no_formula(host, bare):
    bare.add_sheet("Settings")
    bare.type_in("Settings", "A1", "Extra tables")
    bare.type_in("Settings", "B1", "hubs")
    bare.press_button()
    assert host.messages == []
    assert len(bare.column("Options", "Value")) > 5
    charts = bare.charts("Summary")
    bare.add_sheet("Mine")
    bare.type_in("Mine", "A1", "=Summary.B8")
    bare.type_in("Settings", "A1", "Options")
    bare.type_in("Settings", "B1", "None")
    bare.press_button()
    assert host.messages == []
    assert bare.column("Options", "Value") == []
    assert bare.charts("Summary") == charts > 0
    assert bare.read("Mine") == [[bare.figures()["Total"]]] == [[bare.figures()["Intrinsic"]]]
    assert bare.status("Hubs") == "STALE: the last valuation did not rewrite this sheet."


def test_a_hub_named_like_a_formula_stays_text(host, tmp_path):
    tables = json.loads(json.dumps(case_tables("one_hub")).replace("TTF", "=1+1"))
    book = Book(host, write_inputs(tmp_path / "formula.xlsm", tables))
    book.press_button()
    assert host.messages == []
    assert set(book.sheets()) > {TABLES[name].sheet for name in value(load(book.path)).table_names}
    assert book.read("Prices")[FIRST_ROW - 1][1] == "=1+1"
    assert set(book.column("Hedges", "Hub")) == {"=1+1"}
    assert book.column("Hedges", "Month")[0] == "2027-04"
    assert book.status().startswith("Valued")
    book.remove_sheet("Inputs used")
    assert book.status().startswith("STALE")


@pytest.mark.parametrize(
    ("obstacle", "told"),
    [
        (lambda book: book.add_sheet("OPTIONS"), '"OPTIONS" is your own'),
        (lambda book: book.protect(), "structure is protected"),
    ],
)
def test_a_sheet_that_cannot_be_added_stops_all_writing(host, bare, obstacle, told):
    obstacle(bare)
    before = bare.contents()
    bare.press_button()
    assert told in host.messages[0]
    assert bare.contents() == before


def test_a_protected_result_sheet_stops_all_writing(host, example):
    example.set_term("Terms", "Injection cost", 0.5)
    example.protect("Checks")
    before = example.contents()
    example.press_button()
    assert "Protected: Checks." in host.messages[0]
    assert example.contents() == before
    assert example.status().startswith("STALE")


def test_the_self_test_workbook_passes(host):
    host.calling_sheet = ("self_test.xlsm", "Self-test")
    book = Book(host, ROOT / "workbooks" / "self_test.xlsm")
    book.calculate()
    book.press_button()
    book.calculate()
    assert host.messages == []
    rows = book.read("Self-test")
    assert [row for row in rows if row[4] in ("FAIL", "not run")] == []
    assert any(row[0].startswith("PASS: all") for row in rows)
