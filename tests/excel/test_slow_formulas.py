"""A formula waits in short calls, shows how it is going, and stops on Esc."""

import math
import subprocess
import sys
import threading
from functools import partial

import pytest
from pyopenvba.interpreter._values import VBAErrorValue, error

from tests.support.input_workbook import write_inputs
from tests.support.small_storage import small_storage
from xladdin.excel import tasks, waiting
from xladdin.progress import Progress
from xladdin.results import cache, engines

NA = VBAErrorValue(2042)
TABLES = 'Sheets("Terms").Range("A:B"), Sheets("Curves").Range("A:B")'
TOTAL = f'STORAGE_VALUE("total", {TABLES})'


class Solver:
    """The real one, held up until `release` is set."""

    def __init__(self, replicate):
        self.replicate, self.runs = replicate, 0
        self.release, self.left = threading.Event(), threading.Event()

    def __call__(self, case, progress, *rest):
        self.runs += 1
        try:
            while not self.release.wait(0.002):
                progress(Progress("Simulating", 0, None, 1.0, share=0.4))
        finally:
            self.left.set()
        return self.replicate(case, progress, *rest)


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setattr(engines, "replicate", solver := Solver(engines.replicate))
    monkeypatch.setattr(cache, "_results", cache.Answers())
    yield solver
    solver.release.set()


@pytest.fixture
def book(excel, tmp_path):
    excel.open(write_inputs(tmp_path / "desk.xlsx", {"desk": []} | small_storage()))
    return excel


def once_under_way(excel, action):
    """The user acts when the status bar first shows the solver's progress."""

    def before_call(entry):
        shown = str(excel.app.application.vba_get("StatusBar"))
        if entry == "wait" and shown.startswith("xladdin: Simulating, 40%, "):
            excel.before_call = lambda entry: None
            action()

    excel.before_call = before_call


def escape():
    raise error(18)


def test_a_formula_shows_progress_and_then_the_answer_itself(book, solver):
    book.do('Application.StatusBar = "mine"')
    once_under_way(book, solver.release.set)
    assert book.evaluate(TOTAL) == pytest.approx(1000)
    assert book.evaluate("Application.StatusBar") == "mine"


def test_it_answers_even_if_excel_refuses_it_the_status_bar(book, solver):
    book.refused = {"statusbar"}
    book.before_call = lambda entry: entry == "wait" and solver.release.set()
    assert book.evaluate(TOTAL) == pytest.approx(1000)


def test_esc_stops_the_solve_with_na_and_a_reason(book, solver):
    once_under_way(book, escape)
    book.call_from("H9")
    assert book.evaluate(TOTAL) == NA
    assert solver.left.wait(10)
    assert book.evaluate("Application.StatusBar") is False
    book.do('Range("H9").Value = CVErr(2042)')
    book.call_from("I9")
    assert book.evaluate('XLADDIN_ERROR(Range("H9"))').startswith("Esc stopped")


def test_one_esc_stops_the_whole_recalculation_but_not_the_next(book, solver, monkeypatch):
    monkeypatch.setattr(waiting, "SAME_RECALCULATION", math.inf)
    once_under_way(book, escape)
    assert [book.evaluate(TOTAL) for _ in range(3)] == [NA] * 3
    assert book.evaluate("KIRK_SPREAD(28, 20, 7, 0.29, 0.36, 0.42, 0.25)") > 0
    monkeypatch.setattr(waiting, "SAME_RECALCULATION", 0)
    solver.release.set()
    assert book.evaluate(TOTAL) == pytest.approx(1000)


@pytest.mark.parametrize("stopped", [False, True])
def test_a_formula_joins_the_macros_solve_and_its_esc_leaves_that_alone(
    book, solver, stopped, monkeypatch
):
    monkeypatch.setattr(tasks, "result_sheets", partial(tasks.result_sheets, names=["prices"]))
    shown = []

    def calculate():
        if solver.runs:
            book.meanwhile = lambda: None
            once_under_way(book, escape if stopped else solver.release.set)
            book.do(f'Sheets("Desk").Range("A1").Value = {TOTAL}')
            shown.append(book.evaluate('Sheets("Desk").Range("A1").Value'))
            solver.release.set()

    book.meanwhile = calculate
    book.app.run("VALUE_STORAGE")
    assert book.messages == []
    assert shown == [NA if stopped else pytest.approx(1000)]
    assert book.evaluate('Sheets("Prices").Range("A2").Value').startswith("Valued")
    assert solver.runs == 1


def test_a_python_that_was_replaced_meanwhile_gives_an_error(book, solver):
    once_under_way(book, waiting._calls.clear)
    assert book.evaluate(TOTAL) == VBAErrorValue(2015)


def test_the_first_call_itself_imports_nothing_slow():
    script = (
        "import sys, unittest.mock; sys.modules['xlwings'] = unittest.mock.Mock(); "
        "import xladdin.excel.entries; print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"numpy", "scipy", "pandas"}.isdisjoint(run.stdout.split())
