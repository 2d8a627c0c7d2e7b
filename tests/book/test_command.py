"""`xladdin book` on storages whose values and hedges are known by hand."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.support.small_storage import save, shifts, small_storage
from xladdin.cli import book as command
from xladdin.cli.main import main
from xladdin.report.layout import ALERT_ROW, HEADER_ROW
from xladdin.results.valuation import Valuation

JUNE_UP = {"Scenario": "June up", "Start": "2027-06-01", "Price shift": 2}
INFEASIBLE = small_storage({"Injection rate": 1, "Min final inventory": 100})


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Two storages on one hub, worth 1,000 and 500, valued in this process."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "on_local_cores", in_this_process)
    save(Path("north.json"), small_storage())
    save(Path("south.json"), small_storage({"Capacity": 50}, ttf=(23, 20, 30)))


def in_this_process(work, items, workers):
    yield from enumerate(map(work, items))


def book(capsys, *words, status=0):
    assert main(["book", *words, "-o", "book.xlsx", "--json"]) == status
    return json.loads(capsys.readouterr().out)


def column(rows, name):
    return [row[name] for row in rows]


def sheet(name):
    return pd.read_excel("book.xlsx", sheet_name=name, header=HEADER_ROW, index_col=0)


def test_the_installed_command_values_the_book_on_two_workers():
    Path("shifts.csv").write_text("Scenario,Start,Price shift\n=1+1,2027-06-01,2\n")
    words = ["book", "*.json", "--scenarios", "shifts.csv", "-o", "book.xlsx", "--workers", "2"]
    ran = subprocess.run([sys.executable, "-m", "xladdin", *words], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "=1+1 1,800 +300 2 of 2 optimal" in " ".join(ran.stdout.split())
    assert sheet("Book").Total.to_dict() == pytest.approx(
        {"north": 1000, "south": 500, "Total of 2 of 2": 1500}
    )
    assert sheet("Scenario totals").Change["=1+1"] == pytest.approx(300)
    assert list(sheet("Scenario values").Total) == pytest.approx([1200, 600])
    assert list(sheet("Hedges").Delta.dropna()) == pytest.approx([-100, -50, 150])
    assert load_workbook("book.xlsx")["Book"]["D8"].value == "=SUM(D6:D7)"
    assert not Path("book.xlsx.resume").exists()


def test_hedges_are_summed_by_hub_and_month_and_hubs_are_kept_apart(capsys):
    save(Path("west.json"), small_storage({"Capacity": 10}, NBP=(20, 30, 23)))
    hedges = book(capsys, "*.json")["hedges"]
    assert {(row["hub"], row["month"][-2:]): row["delta"] for row in hedges} == pytest.approx(
        {("TTF", "04"): -100, ("TTF", "05"): -50, ("TTF", "06"): 150}
        | {("NBP", "04"): -10, ("NBP", "05"): 10, ("NBP", "06"): 0}
    )


@pytest.mark.parametrize(
    ("tables", "word", "status", "why"),
    [
        (small_storage({"Capacity": "lots"}), "bad.json", 2, "lots"),
        (INFEASIBLE, "bad.json", 3, "cannot be honoured"),
        ({}, "gone.json", 2, "no such file"),
        ({}, "gone*.json", 2, "no file or folder matches"),
    ],
)
def test_a_bad_case_is_reported_in_its_row_and_on_every_sheet(capsys, tables, word, status, why):
    save(Path("bad.json"), tables)
    save(Path("shifts.json"), {"scenarios": shifts(JUNE_UP)})
    words = (word, "north.json", "south.json", "--scenarios", "shifts.json")
    report = book(capsys, *words, status=status)
    assert column(report["storages"], "total") == pytest.approx([None, 1000, 500])
    assert why in report["storages"][0]["note"]
    assert column(report["scenario_totals"], "total") == pytest.approx([1500, 1800])
    assert column(report["scenario_totals"], "status") == ["incomplete"] * 2
    for page in load_workbook("book.xlsx"):
        assert page.cell(ALERT_ROW + 1, 1).value.startswith("Leaves out 1 of 3 storages: ")


def test_a_book_of_bad_cases_has_no_total_rather_than_zero(capsys):
    report = book(capsys, "gone.json", status=2)
    assert (report["scenario_totals"][0]["total"], report["hedges"]) == (None, [])
    assert sheet("Book").Total.isna().all()


def test_a_scenario_that_fails_for_one_storage_compares_only_the_others(capsys):
    save(Path("options.json"), small_storage(volatility=0.5))
    crash = {"Scenario": "Crash", "End": "2027-04-30", "Price shift": -21}
    save(Path("shifts.json"), {"scenarios": shifts(crash)})
    report = book(capsys, "north.json", "options.json", "--scenarios", "shifts.json", status=2)
    row = report["scenario_totals"][1]
    assert (row["total"], row["change"], row["storages"]) == pytest.approx((3100, 2100, 1))
    assert row["note"] == "Leaves out 1 of 2 storages: options."
    assert report["warnings"] == ["Some storages could not be valued under Crash."]


def test_after_mending_one_case_only_that_one_is_valued(capsys):
    save(Path("west.json"), INFEASIBLE)
    book(capsys, "*.json", status=3)
    save(Path("west.json"), small_storage({"Capacity": 10}))
    report = book(capsys, "*.json")
    assert (report["resumed"], report["scenario_totals"][0]["total"]) == (2, pytest.approx(1600))


def test_an_interruption_writes_no_book_and_says_how_to_resume(capsys, monkeypatch):
    def interrupted(work, items, workers):
        yield 0, work(items[0])
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(command, "on_local_cores", interrupted)
        assert main(["book", "*.json", "-o", "book.xlsx"]) == 130
    assert "Run the same command to resume" in capsys.readouterr().err
    assert not Path("book.xlsx").exists()
    assert book(capsys, "*")["resumed"] == 1


def test_wildcards_pass_over_the_commands_own_files_and_count_no_file_twice(capsys):
    save(Path("shifts.json"), {"scenarios": shifts(JUNE_UP)})
    Path("~$north.xlsx").touch()
    for _ in ("without an earlier book", "with one"):
        report = book(capsys, "*", "./north.json", "--scenarios", "shifts.json")
        assert column(report["storages"], "storage") == ["north", "south"]


def test_a_storage_that_supplies_the_scenarios_is_still_valued(capsys):
    save(Path("north.json"), small_storage() | {"scenarios": shifts(JUNE_UP)})
    report = book(capsys, "*.json", "--scenarios", "north.json")
    assert column(report["scenarios"], "total") == pytest.approx([1200, 600])


def test_the_cases_own_scenarios_apply_to_all_and_a_reused_name_is_told_apart(capsys):
    for name, shift in (("north", 2), ("south", 2), ("west", 3)):
        own = {"scenarios": shifts(JUNE_UP | {"Price shift": shift})}
        save(Path(f"{name}.json"), small_storage() | own)
    rows = book(capsys, "*.json")["scenario_totals"][1:]
    assert {row["scenario"]: row["change"] for row in rows} == pytest.approx(
        {"June up": 600, "June up (west)": 900}
    )


def test_copies_mixed_dates_and_a_misspelt_hub_are_pointed_out(capsys):
    save(Path("old [1]/north.json"), small_storage())
    save(Path("south.json"), small_storage({"Valuation date": "2027-01-02"}))
    save(Path("shifts.json"), {"scenarios": shifts(JUNE_UP | {"Hub": "TFF"})})
    report = book(capsys, "*.json", "old [1]/*", "--scenarios", "shifts.json")
    assert report["warnings"] == [
        "Valuation dates differ, from 1 Jan 2027 to 2 Jan 2027.",
        f"Equal inputs, each counted: north.json and {Path('old [1]/north.json')}.",
        "A row of June up applies to no storage: check its hub and dates.",
    ]
    assert report["scenarios"][0]["note"] == "Touches nothing: this storage has no hub TFF."


def test_a_failed_check_is_shown_and_sets_the_exit_status(capsys, monkeypatch):
    real, failed = (
        Valuation.table,
        pd.DataFrame({"check": ["Limits"], "result": ["fail"], "detail": [""]}),
    )
    monkeypatch.setattr(
        Valuation, "table", lambda r, n, *_: failed if n == "checks" else real(r, n)
    )
    report = book(capsys, "north.json", status=1)
    assert report["storages"][0]["checks"] == "fail: Limits"
    assert report["warnings"] == ["Checks FAILED for north."]


def test_set_overrides_a_term_in_every_case(capsys):
    report = book(capsys, "*.json", "--set", "Injection cost=1")
    assert column(report["storages"], "total") == pytest.approx([900, 450])


@pytest.mark.parametrize("words", [["*"], ["north.json", "--scenarios", "mine.xlsx"]])
def test_an_input_is_never_written_over(capsys, words):
    Path("mine.xlsx").write_bytes(b"a trader's work")
    assert main(["book", *words, "-o", "mine.xlsx"]) == 2
    assert "never overwritten" in capsys.readouterr().err
    assert Path("mine.xlsx").read_bytes() == b"a trader's work"


@pytest.mark.parametrize(("tables", "status"), [(INFEASIBLE, 3), ({"terms": []}, 2)])
def test_a_book_in_which_no_storage_can_be_valued_still_says_why(capsys, tables, status):
    save(Path("bad.json"), tables)
    assert main(["book", "bad.json", "-o", "book.xlsx"]) == status
    printed = capsys.readouterr()
    assert "Base case 0 of 1 error" in " ".join(printed.out.split())
    assert printed.err.startswith("xladdin: bad: ")
