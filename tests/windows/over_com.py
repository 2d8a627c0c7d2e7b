"""The installed add-in's VBA calls the installed Python, through xlwings' DLL and COM.

test_installed.py runs this on the Windows machine where it has run setup.exe. pyOpenVBA's
interpreter and its model of a workbook play Excel's part.
"""

import os
import signal
import time
from math import exp, sqrt
from pathlib import Path
from statistics import NormalDist
from unittest import mock

import pytest
from pyopenvba import ExcelFile
from pyopenvba.interpreter._values import VBAErrorValue, error

from tests.support.vba_host import Recorder, addin_in_interpreter, give_disk
from tests.windows.link import Link
from tests.windows.reference import TOTAL
from xladdin.addin import build
from xladdin.excel.waiting import SAME_RECALCULATION
from xladdin.install.footprint import configured_interpreter
from xladdin.install.windows import this_desk

DESK = this_desk()
PYTHON = Path(configured_interpreter(DESK.config.read_bytes()))
HAUG = '20, 7, 0.29, 0.36, 0.42, 0.25, 0.05, "call", "classic"'
"""Haug, The Complete Guide to Option Pricing Formulas: with a first forward of 28, 2.1670."""
TABLES = ", ".join(
    f'Sheets("{name}").Range("A:Z")'
    for name in ("Terms", "Settings", "Curves", "Volatility", "Swaption", "Network")
)


@pytest.fixture(scope="module")
def session():
    """One Excel, and so one Python, with the installed two-hub example open."""
    link = Link(PYTHON)
    with ExcelFile(DESK.addin) as installed:
        modules = {name: installed.get_module(name) for name in build.modules()}
    with (
        mock.patch.object(build, "modules", return_value=modules),
        addin_in_interpreter(None) as excel,
    ):

        def command():
            return excel.evaluate("XLPyCommand()")

        def call_udf(module, entry, given):
            excel.entries += [entry] * (entry != "wait")
            excel.before_call(entry)
            line, began = command(), time.perf_counter()
            reply = link.call_udf(line, module, entry, given)
            excel.calls.append((time.perf_counter() - began, entry))
            return reply

        excel.calls = []

        give_disk(
            excel, Path.home(), {str(DESK.config): DESK.config.read_bytes(), str(PYTHON): b""}
        )
        excel.objects["xlwings"] = Recorder([], "XLPy", CallUDF=call_udf)
        excel.ask_python = lambda expression: link.evaluate(command(), expression)
        excel.open(PYTHON.parents[1] / "examples" / "two_hubs.xlsm")
        excel.do("Application.Calculation = xlCalculationManual", 'Sheets.Add.Name = "Desk"')
        set_term(excel, "Settings", "Granularity", '"Monthly"')
        set_term(excel, "Settings", "Extra tables", "Empty")
        yield excel


@pytest.fixture
def excel(session):
    session.app.dialogs.clear()
    session.entries.clear()
    session.meanwhile = lambda: None
    session.before_call = lambda entry: None
    session.do('Sheets("Desk").Activate')
    return session


def set_term(excel, sheet, term, value):
    row = [cells[0] for cells in excel.app.sheet(sheet).rows()].index(term) + 1
    excel.do(f'Sheets("{sheet}").Range("B{row}").Value = {value}')


def summary(excel):
    return {row[0]: row[1] for row in excel.evaluate('Sheets("Summary").Range("A1:B40").Value2')}


def finished_runs(excel, engine):
    """How many runs of the engine have given a result, once no thread is at work."""
    working = "[t for t in __import__('threading').enumerate() if '_run' in t.name]"
    excel.ask_python(f"len([t.join(120) for t in {working}])")
    assert excel.ask_python(f"len({working})") == 0
    kept = "__import__('importlib').import_module('xladdin.results.cache')._results._work.values()"
    return excel.ask_python(f"sum({engine!r} in r.answer.engines._answers._work for r in {kept})")


def dynamic(excel, what, end, paths):
    """The formula for a store that holds one day's flow, on a flat curve."""
    terms = {
        **{"Valuation date": "2026-03-31", "Start date": "2027-04-01", "End date": end},
        **{"Capacity": 10, "Injection rate": 10, "Withdrawal rate": 10, "Max final inventory": 0},
        **{"Spot volatility": 1, "Spot mean reversion": 100, "Paths": paths},
    }
    rows = [*terms.items(), ("Delivery", "TTF"), ("Sum-27", 20), ("Win-27", 20)]
    excel.do(
        *(f'Range("K{n}:L{n}").Value = Array("{a}", "{b}")' for n, (a, b) in enumerate(rows, 1))
    )
    return f'STORAGE_VALUE("{what}", Range("K1:L10"), Range("K11:L13"))'


def kill_python(excel):
    os.kill(excel.ask_python("__import__('os').getpid()"), signal.SIGTERM)


def test_the_private_python_answers_with_the_installed_package(excel):
    assert excel.evaluate(f"KIRK_SPREAD(28, {HAUG})") == pytest.approx(2.1670, abs=5e-5)
    assert excel.ask_python("__import__('sys').executable") == str(PYTHON)
    assert Path(excel.ask_python("__import__('xladdin').__file__")).is_relative_to(PYTHON.parent)


def test_a_range_keeps_its_shape(excel):
    excel.do('Range("A1:B2").Value = 28: Range("A2").Value = 29')
    (first,), (second,) = excel.evaluate(f'KIRK_SPREAD(Range("A1:A2"), {HAUG})')
    assert second > first == pytest.approx(2.1670, abs=5e-5)
    assert excel.evaluate(f'KIRK_SPREAD(Range("A1:B1"), {HAUG})') == [first, first]


def test_an_error_cell_gives_an_error_that_names_it(excel):
    excel.do('Range("C1").Value = 28: Range("C2").Value = CVErr(2042)')
    excel.call_from("H9")
    assert excel.evaluate(f'KIRK_SPREAD(Range("C1:C2"), {HAUG})') == VBAErrorValue(2015)
    excel.do('Range("H9").Value = CVErr(2015)')
    assert "(Desk!C2): the cell shows #N/A" in excel.evaluate('XLADDIN_ERROR(Range("H9"))')


def test_text_crosses_both_ways_whatever_the_code_page(excel):
    excel.do('Range("D1").Value = "Łódź"')
    excel.call_from("H9")
    excel.evaluate(f'KIRK_SPREAD(Range("D1"), {HAUG})')
    excel.do('Range("H9").Value = CVErr(2015)')
    assert '"Łódź"' in excel.evaluate('XLADDIN_ERROR(Range("H9"))')


def test_a_dynamic_value_comes_by_polling(excel):
    """Over two days it can only buy and then sell. It buys when the price is expected to rise, so
    it is an option to exchange one day's price for the next day's mean (Margrabe)."""
    before = len(excel.calls)
    value = excel.evaluate(dynamic(excel, "dynamic", "2027-04-02", 20_000))
    polls = [entry for _, entry in excel.calls[before:]].count("wait")
    noise = excel.evaluate(dynamic(excel, "dynamic error", "2027-04-02", 20_000))
    deviation = (1 - exp(-100 / 365)) / sqrt(2 * 100)
    by_hand = 10 * 20 * (2 * NormalDist().cdf(deviation / 2) - 1)
    assert polls > 0
    assert 0 < noise < 0.02 * by_hand
    assert value == pytest.approx(by_hand, abs=4 * noise + 1e-3 * by_hand)  # A fitted policy.
    print(f"\nPolled: a dynamic value of {value:.4f} +/- {noise:.4f} ({by_hand:.4f} by hand)")


def test_esc_stops_a_dynamic_value_in_the_middle(excel):
    def escape_once_under_way(entry):
        if entry == "wait" and "%" in str(excel.app.application.vba_get("StatusBar")):
            raise error(18)

    formula = dynamic(excel, "dynamic", "2028-03-31", 50_000)
    before = finished_runs(excel, "dynamic")
    excel.before_call = escape_once_under_way
    assert excel.evaluate(formula) == VBAErrorValue(2042)
    assert excel.entries == ["STORAGE_VALUE", "stop"]
    assert finished_runs(excel, "dynamic") == before
    assert excel.evaluate("Application.StatusBar") is False
    time.sleep(SAME_RECALCULATION)  # The next test's formula must not be stopped too.
    print("\nPolled: Esc stopped another in the middle")


def test_formulas_value_the_two_hub_workbook(excel):
    total = excel.evaluate(f'STORAGE_VALUE("total", {TABLES})')
    assert total == pytest.approx(TOTAL, abs=0.01)
    values = 0
    for table in ("schedule", "options"):
        header, *rows = excel.evaluate(f'STORAGE_TABLE("{table}", {TABLES})')
        values += sum(row[header.index("Value")] for row in rows)
    assert values == pytest.approx(TOTAL)
    print(f"\nOver COM: STORAGE_VALUE gives a two-hub total of {total:,.2f}")


def test_the_macro_values_the_two_hub_workbook(excel):
    excel.do('Sheets("Summary").Range("A3:B40").ClearContents')
    excel.app.run("VALUE_STORAGE")
    assert excel.messages == []
    assert {"choose", "start", "poll", "finish", "block"} == set(excel.entries)
    total = summary(excel)["Total"]
    assert total == pytest.approx(TOTAL, abs=0.01)
    print(f"\nOver COM: VALUE_STORAGE writes a two-hub total of {total:,.2f}")


def test_cancel_ends_the_thread_of_a_run_before_it_has_a_result(excel):
    set_term(excel, "Settings", "Granularity", '"Daily"')
    before = finished_runs(excel, "replication")
    excel.meanwhile = lambda: excel.app.run("XladdinCancel")
    excel.app.run("VALUE_STORAGE")
    assert excel.entries == ["choose", "choose", "start", "poll", "cancel"]
    assert "STALE: the last valuation was cancelled." in summary(excel)
    assert finished_runs(excel, "replication") == before
    (start_up, _), *later = excel.calls
    seconds, entry = max(later)
    print(
        f"\nPolled: Python started in {start_up:.1f} s, and the longest of {len(later):,} later "
        f"calls took {seconds:.2f} s ({entry})"
    )


def test_a_python_that_dies_in_a_run_is_reported_and_replaced(excel):
    set_term(excel, "Settings", "Granularity", '"Daily"')
    excel.meanwhile = lambda: excel.entries.count("poll") == 1 and kill_python(excel)
    excel.app.run("VALUE_STORAGE")
    assert [message[:29] for message in excel.messages] == ["Python stopped during the run"]
    assert excel.evaluate(f"KIRK_SPREAD(28, {HAUG})") == pytest.approx(2.1670, abs=5e-5)


def test_a_python_that_dies_between_calls_is_replaced_by_the_next(excel):
    kill_python(excel)
    assert excel.evaluate(f"KIRK_SPREAD(28, {HAUG})") == pytest.approx(2.1670, abs=5e-5)
