"""The sheet or the file that the term History names, from the macro and from formulas."""

import threading
from datetime import date
from functools import partial
from queue import Queue

import pytest

from tests.calibration.simulated import rows_of, spot_prices
from tests.support.input_workbook import write_inputs
from tests.support.small_storage import small_storage
from workbooks.source.history import MadeUpMarket
from xladdin import load, value
from xladdin.addin import wire
from xladdin.errors import CancelledError
from xladdin.excel import tasks
from xladdin.excel.functions import evaluate
from xladdin.excel.job import Job

HEADERS = ["Trade date", "Contract", "Price"]
PAST = [HEADERS, *([f"2027-01-0{4 + n}", "Jun-27", p] for n, p in enumerate((25, 25.5, 25.245)))]
BY_HAND = [-20 + 0.95 * 30, -20 + 0.99 * 30]
"""The storage is short 2,000 in April and long 3,000 in June. Both move +2% and then -1%."""
RANGES = ", ".join(f'Sheets("{name}").Range("A:F")' for name in ("Terms", "Past prices", "Curves"))


@pytest.fixture
def opened(excel, tmp_path, monkeypatch):
    def open_with(table, history="Past prices", terms=(), **sheets):
        monkeypatch.setattr(tasks, "result_sheets", partial(tasks.result_sheets, names=[table]))
        terms = {"Valuation date": "2027-01-06", "Mark": "Intrinsic", "History": history} | dict(
            terms
        )
        excel.open(write_inputs(tmp_path / "desk.xlsx", small_storage(terms) | sheets))
        excel.call_from("H1")
        return excel

    return open_with


def written(excel):
    excel.app.run("VALUE_STORAGE")
    assert excel.messages == []
    return [row[0] for row in excel.evaluate('Sheets("Value at risk").Range("B6:B7").Value2')]


def by_formula(excel, ranges=RANGES):
    return [row[1] for row in excel.evaluate(f'STORAGE_TABLE("value at risk", {ranges})')[1:]]


@pytest.mark.parametrize("sheet", ["Past prices", "Forward curves"])
def test_the_macro_and_a_formula_take_the_sheets_cells_as_they_are_now(opened, sheet):
    """The second name is also one of the curves table's."""
    book = opened("value_at_risk", sheet, **{sheet: PAST})
    ranges = RANGES.replace("Past prices", sheet)
    assert written(book) == by_formula(book, ranges) == pytest.approx(BY_HAND)
    book.do(f'Sheets("{sheet}").Range("C4").Value = 24.99')
    assert written(book) == by_formula(book, ranges) == pytest.approx([18, 19.6])


def test_a_sheet_too_large_for_one_call_is_sent_in_pieces(request, monkeypatch):
    monkeypatch.setattr(wire, "PIECE_CELLS", 3)
    monkeypatch.setattr(wire, "MOST_CELLS", 8)
    book = request.getfixturevalue("opened")("value_at_risk", **{"Past prices": PAST})
    assert written(book) == pytest.approx(BY_HAND)
    assert "piece" in book.entries


def test_a_file_is_found_beside_the_workbook_and_read_again_when_it_changes(opened, tmp_path):
    text = "\n".join(",".join(map(str, row)) for row in PAST)
    (tmp_path / "past.csv").write_text(text)
    book, ranges = opened("value_at_risk", "past.csv"), RANGES.replace("Past prices", "Terms")
    assert written(book) == by_formula(book, ranges) == pytest.approx(BY_HAND)
    (tmp_path / "past.csv").write_text(text.replace("25.245", "24.99"))
    assert by_formula(book, ranges) == pytest.approx([18, 19.6])


def test_past_prices_are_watched_without_being_copied(opened):
    book = opened("value_at_risk", **{"Past prices": PAST})
    book.do('Sheets("Past prices").Range("A5:C5").Value = Array(46394, "\'Jun-27", CVErr(2042))')
    written(book)
    assert "Jun-27" not in str(book.app.sheet("Inputs used").rows())
    states = []
    for address, typed in (("C3", 25.5), ("C3", 25.501), ("C3", 25.5), ("A6", '"more"')):
        book.do(f'Sheets("Past prices").Range("{address}").Value = {typed}')
        states.append(book.evaluate('Sheets("Value at risk").Range("A2").Value2')[:5])
    assert states == ["Value", "STALE", "Value", "STALE"]


def test_check_inputs_reads_the_history(opened):
    book = opened("value_at_risk", "Past prises", **{"Past prices": PAST})
    book.app.run("CHECK_INPUTS")
    assert 'History is "Past prises", but there is no such sheet' in book.messages[0]


def test_a_backtest_shows_its_year_can_be_cancelled_and_runs_again(opened, monkeypatch):
    pressed, heard, listen = threading.Event(), Queue(), Job._listen

    def held_until_cancel(job, progress):
        try:
            listen(job, progress)
            if progress.stage.startswith("Backtest"):
                pressed.wait(30)
        except CancelledError:
            heard.put(progress.stage)
            raise

    def cancel_once_under_way():
        if "Backtest of 2020, 1 of 1: " in str(book.evaluate("Application.StatusBar")):
            book.app.run("XladdinCancel")
            pressed.set()

    monkeypatch.setattr(Job, "_listen", held_until_cancel)
    past = MadeUpMarket().history("2020-03-25", "2020-06-05", 3, 0)
    past = [[str(cell) if isinstance(cell, date) else cell for cell in row] for row in past]
    terms = {"Valuation date": "2027-03-30", "End date": "2027-05-10", "Calibration years": 0}
    book = opened("backtest", terms=terms, **{"Past prices": past})
    book.meanwhile = cancel_once_under_way
    book.app.run("VALUE_STORAGE")
    assert book.messages == []
    assert heard.get(timeout=30).startswith("Backtest")
    book.meanwhile = lambda: None
    book.app.run("VALUE_STORAGE")
    assert book.messages == []
    expected = value(load(book.evaluate("ActiveWorkbook.FullName"))).backtest
    shown = book.evaluate(f'Sheets("Backtest").Range("D6").Resize({len(expected)}, 2).Value2')
    assert [row[0] for row in shown] == pytest.approx(list(expected["earned"]))


def test_calibrate_lays_the_tables_to_paste_one_below_another():
    rows = evaluate("CALIBRATE", history := rows_of(TTF=spot_prices(years=3)), "to paste")
    terms = evaluate("CALIBRATE", history, "terms")
    top = [row[0] for row in rows].index("terms") + 1
    assert [row[:2] for row in rows[top : top + len(terms)]] == terms
    assert len({len(row) for row in rows}) == 1
