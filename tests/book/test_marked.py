"""The book at each storage's mark, with its profit and its value at risk, worked by hand."""

from pathlib import Path

import numpy as np
import pytest

import xladdin
from tests.book.test_command import book, column, desk, sheet  # noqa: F401
from tests.support.small_storage import save, small_storage
from xladdin.cli.main import main

RISK = ("--set", "Extra tables=value_at_risk")


def at_risk(name):
    return xladdin.value(xladdin.load(name)).value_at_risk["net"].to_numpy()


def test_a_scenario_file_edits_each_storages_own_terms(capsys):
    save(Path("south.json"), small_storage({"Capacity": 50, "Initial inventory": "20%"}))
    Path("shifts.csv").write_text(
        "Scenario,Term,Set to,Relative term shift\nMore,Capacity,,100%\nDear,Injection cost,1,\n"
    )
    report = book(capsys, "*.json", "--scenarios", "shifts.csv")
    assert column(report["scenarios"], "total") == pytest.approx([2000, 1400, 900, 660])
    assert list(sheet("Shifts").Term) == ["Capacity", "Injection cost"]
    Path("shifts.csv").write_text("Scenario,Term,Set to\nMore,Capacity,lots\n")
    assert main(["book", "north.json", "--scenarios", "shifts.csv", "-o", "book.xlsx"]) == 2
    assert "shifts.csv!C2" in capsys.readouterr().err


def test_the_book_sums_each_storage_at_its_own_mark_and_its_profit(capsys):
    tables = small_storage({"Mark": "Intrinsic", "Valuation date": "2027-04-02"}, volatility=0.9)
    tables["ledger"] = [["Date", "Flow", "Price"], ["2027-04-01", 10, 18]]
    tables["trades"] = [["Delivery", "Volume", "Price"], ["Jun-27", -60, 31], ["Jul-27", 31, 30]]
    tables["curves"].append(["2027-07-01", 32])
    tables["scenarios"] = [["Scenario", "Start", "Price shift"], ["Up", "2027-06-01", 2]]
    save(Path("north.json"), tables)
    report = book(capsys, "*.json")
    assert column(report["storages"], "marked") == pytest.approx([1200, 500])
    assert report["storages"][0]["total"] > 1200.001
    up = report["scenario_totals"][1]
    assert (up["marked"], up["marked_change"]) == pytest.approx((2000, 300))
    assert up["marked_with_trades_change"] == pytest.approx(300 - 2 * 60 + 2 * 31)
    assert column(report["hedges"], "storage_delta") == pytest.approx([-90, -50, 150, 0])
    assert column(report["hedges"], "net_delta") == pytest.approx([-90, -50, 90, 31])
    assert column(report["pnl"], "value") == pytest.approx([-180, 0, 0, 122, 1700, 1642])
    assert sheet("Profit and loss").Value["Total"] == pytest.approx(1642)
    assert "Marks differ, and are added as they are: Intrinsic, Replication." in report["warnings"]


def test_under_a_dynamic_mark_the_book_has_each_storages_own_change_and_error(capsys):
    terms = {"Start date": "2027-04-26", "End date": "2027-05-05", "Capacity": 30, "Paths": 100}
    terms |= {"Mark": "Dynamic", "Spot volatility": 0.8, "Spot mean reversion": 40}
    shifts = [["Scenario", "Term", "Set to"], ["Wild", "Spot volatility", 1.2]]
    tables = small_storage(terms | {"Same-day cycling": "No"}) | {"scenarios": shifts}
    alone = xladdin.value(xladdin.load(save(Path("north.json"), tables))).scenarios.iloc[1]
    report = book(capsys, "*.json")
    wild = report["scenario_totals"][1]
    assert wild["marked"] == pytest.approx(alone.marked + 500)
    assert wild["marked_change"] == pytest.approx(alone.marked_change)
    assert wild["marked_change_error"] == pytest.approx(alone.marked_change_error)
    assert report["pnl"][-1]["error"] == report["storages"][0]["marked_error"] > 0


def test_value_at_risk_comes_from_the_summed_gains_of_each_past_move(capsys):
    """North buys 100 in April and sells in June. South buys 50 in May and sells in June."""
    prices = 25 * np.exp(np.random.default_rng(1).normal(0, 0.02, (21, 3)).cumsum(axis=0))
    days = np.busday_offset("2026-12-01", np.arange(21))
    rows = [
        f"{day},2027-0{month}-01,{price:.17g}"
        for day, curve in zip(days, prices, strict=True)
        for month, price in zip((3, 4, 5), curve, strict=True)
    ]
    Path("past.csv").write_text("\n".join(["Trade date,Delivery,TTF", *rows]))
    save(Path("north.json"), small_storage({"History": "past.csv"}))
    report = book(capsys, "*.json")
    losses = -(prices[1:] / prices[:-1] - 1) @ [-100 * 20, -50 * 20, 150 * 30]
    assert column(report["value_at_risk"], "net") == pytest.approx(np.percentile(losses, [95, 99]))
    assert report["warnings"] == ["Value at risk rests on 20 past moves, not 500."]


def test_with_no_history_opposite_positions_cancel_and_unrelated_hubs_are_added(capsys):
    terms = {"Mark": "Intrinsic", "Capacity": 0.001, "End date": "2027-05-31"}
    hedge = [["Delivery", "Volume", "Price"], ["Apr-27", 100, 20], ["May-27", -100, 23]]
    save(Path("north.json"), small_storage({"Mark": "Intrinsic"}, volatility=0.5, TTF=(20, 23, 22)))
    save(Path("south.json"), small_storage(terms, ttf=(20, 23)) | {"trades": hedge})
    row = book(capsys, "*.json", *RISK)["value_at_risk"][0]
    assert row["storage"] == pytest.approx(at_risk("north.json")[0], rel=1e-4)
    assert row["net"] == pytest.approx(0, abs=1e-4 * row["storage"])

    save(Path("south.json"), small_storage(volatility=0.5, NBP=(20, 23, 30)))
    report = book(capsys, "*.json", *RISK)
    added = at_risk("north.json") + at_risk("south.json")
    assert column(report["value_at_risk"], "net") == pytest.approx(added)
    assert "the sum of 2 groups' figures" in report["warnings"][-1]


def test_a_storage_with_no_moves_leaves_the_book_without_a_value_at_risk(capsys):
    report = book(capsys, "*.json", *RISK)
    assert "value_at_risk" not in report
    assert "north: it needs a History or a price model." in report["warnings"][0]
