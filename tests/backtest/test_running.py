"""From the command line and from Python, on workers, resumed and cancelled."""

import csv
import json
from functools import partial

import numpy as np
import pytest
from openpyxl import load_workbook

from tests.backtest.made_up import history, of, rows, storage, tables
from tests.book.test_valuing import loopback_cluster
from xladdin import load, value
from xladdin.cli import backtest as command
from xladdin.cli.main import main
from xladdin.errors import CancelledError
from xladdin.studies.backtest import strategies
from xladdin.studies.backtest.running import run_backtest
from xladdin.studies.backtest.tables import by_year
from xladdin.studies.workers.cluster import on_cluster
from xladdin.studies.workers.local import on_local_cores

YEARS = rows("2017-09-01", months=3)
SHORT = {"End date": "2027-11-30", "Injection cost": 0.01}
COLUMNS = {
    "backtest": "year strategy forecast earned unhedged hedge_cost turnover",
    "backtest_summary": "strategy years forecast earned error share_earned worst",
    "backtest_days": "year strategy date hub spot flow inventory",
    "backtest_trades": "year strategy date hub month volume price",
}


def write_history(path, table):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(table)


@pytest.fixture
def files(tmp_path):
    case, past = tmp_path / "case.json", tmp_path / "past.csv"
    settings = [[*row] for row in (SHORT | {"History": "past.csv"}).items()]
    case.write_text(json.dumps(tables(settings=settings), default=str))
    write_history(past, YEARS)
    return case, past


def test_the_command_resumes_and_prints_and_writes_every_table(files, monkeypatch, capsys):
    done = []

    def stopping_once(work, years):
        for position, year in enumerate(years):
            done.append(year.year)
            if len(done) == 2:
                raise KeyboardInterrupt
            yield position, work(year)

    monkeypatch.setattr(command, "chosen_workers", lambda _: stopping_once)
    output = files[0].with_name("out.xlsx")
    words = ["backtest", *map(str, files), "--from", "2018", "--json", "-o", str(output)]
    assert main(words) == 130
    assert "Run the same command to resume" in capsys.readouterr().err
    assert main(words) == 0
    report = json.loads(capsys.readouterr().out)
    assert (done, report["resumed"]) == ([2018, 2019, 2019], 1)
    assert {name: " ".join(report[name][0]) for name in COLUMNS} == COLUMNS
    assert {row["year"] for row in report["backtest_trades"]} == {2018, 2019}
    assert not output.with_name("out.xlsx.resume").exists()
    book = load_workbook(output)
    assert (len(book["Backtest"]._charts), len(book["Backtest year"]._charts)) == (2, 3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--from", "2019", "--to", "2018"], "2019 is after --to"),
        (["--set", "History=nowhere"], "no such sheet, and no file"),
        (["--from", "1990", "--to", "1990"], "backtest, 1990: The year was not run"),
    ],
)
def test_the_command_refuses_in_plain_words(files, words, message, capsys, monkeypatch):
    monkeypatch.setattr(command, "chosen_workers", lambda _: None)
    assert main(["backtest", str(files[0]), *words]) == 2
    assert message in capsys.readouterr().err


def test_one_run_serves_every_table_until_the_file_changes_and_can_be_cancelled(files, monkeypatch):
    def cancel(progress):
        if progress.stage.startswith("Backtest of 2017, 1 of 3"):
            raise CancelledError

    result = value(load(files[0], {"Extra tables": "backtest"}))
    with pytest.raises(CancelledError):
        result.table("backtest", cancel)
    ran, run_year = [], strategies.run_year
    monkeypatch.setattr(strategies, "run_year", lambda *a: ran.append(1) or run_year(*a))

    runs, summary = result.table("backtest"), result.backtest_summary.set_index("strategy")
    assert {"backtest_summary", "backtest_year", "backtest_notes"} <= set(result.table_names)
    intrinsic, dynamic = of(runs, "Intrinsic")["earned"], of(runs, "Dynamic")
    gain, miss = dynamic["earned"] - intrinsic, dynamic["earned"] - dynamic["forecast"]
    share = gain.sum() / (dynamic["forecast"] - intrinsic).sum()
    means = dynamic["forecast"].mean(), dynamic["earned"].mean()
    expected = [3, *means, miss.std() / np.sqrt(3), share, gain.min()]
    assert summary.loc["Dynamic"].tolist() == pytest.approx(expected)
    ladder = result.ladder.set_index("item")["value"]
    time_value = ladder["Dynamic value"] - ladder["Intrinsic"]
    assert ladder["Backtested value"] == pytest.approx(ladder["Intrinsic"] + share * time_value)
    assert len(result.backtest_days) == 3 * 4 * 61
    assert len(ran) == 3

    write_history(files[1], rows(months=3))
    assert set(result.table("backtest")["year"]) == {2019}


def test_local_workers_and_a_cluster_give_the_figures_of_one_process():
    run = partial(run_backtest, storage(SHORT), history(YEARS), strategies=["Rolling"])
    alone = by_year(run())
    assert by_year(run(partial(on_local_cores, workers=1))).equals(alone)
    with loopback_cluster(1) as dask:
        assert by_year(run(partial(on_cluster, address=dask.scheduler_address))).equals(alone)
