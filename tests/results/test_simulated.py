"""The simulated figures are the same from Python, the command line, cells, scenarios and a book."""

import json
from dataclasses import replace
from functools import cache

import pytest
from openpyxl import load_workbook

from tests.support.small_storage import save, shifts, small_storage
from xladdin import XladdinError, value
from xladdin.cli.main import main
from xladdin.engines.dynamic import engine as dynamic
from xladdin.engines.rolling import engine as rolling
from xladdin.errors import CancelledError
from xladdin.excel.functions import evaluate
from xladdin.inputs.reader import build_case

FACTORS = [["Factor", "Volatility", "Mean reversion"], ["Spot", 0.9, 12]]
SCENARIOS = shifts(
    {"Scenario": "Up", "Relative price shift": 0.01}, {"Scenario": "Wild", "Volatility shift": 0.2}
)


def tables(**terms):
    short = {"Start date": "2027-05-20", "End date": "2027-06-10", "Capacity": 50, "Paths": 200}
    terms = {name.replace("_", " "): figure for name, figure in terms.items()}
    return small_storage(short | terms) | {"factors": FACTORS, "scenarios": SCENARIOS}


@cache
def asked():
    return value(build_case(tables(Extra_tables="dynamic, rolling")))


def rung(item, column="value"):
    return asked().ladder.set_index("item")[column][item]


def test_the_ladder_climbs_and_each_simulated_figure_has_its_error():
    ladder = asked().ladder
    assert ladder["item"].tolist()[2:] == ["Rolling intrinsic", "Dynamic value", "Upper bound"]
    assert rung("Daily intrinsic") < rung("Rolling intrinsic") < rung("Dynamic value")
    assert (ladder["error"][2:] > 0).all()
    assert dict(asked().summary.to_numpy())["Dynamic value error"] == rung("Dynamic value", "error")
    assert "Dynamic limits" in asked().checks["check"].tolist()
    assert not asked().failed_checks


def test_a_case_that_does_not_ask_runs_no_simulation(monkeypatch):
    monkeypatch.delattr(dynamic, "value_dynamic")
    monkeypatch.delattr(rolling, "rolling_intrinsic")
    result = value(build_case(tables()))
    assert all(len(result.table(name).columns) for name in result.table_names)
    assert "dynamic" not in result.scenarios


def test_a_dynamic_figure_runs_no_replication(monkeypatch):
    expected = rung("Dynamic value")
    monkeypatch.delattr("xladdin.results.engines.replicate")
    assert value(build_case(tables())).dynamic["value"][1] == expected
    assert evaluate("STORAGE_VALUE", "dynamic", *tables(Lot_size=3).values()) == [[expected]]


def test_the_summary_does_not_depend_on_which_tables_were_made_before():
    result = value(build_case(tables()))
    assert result.dynamic["value"][1] == rung("Dynamic value")
    assert "Dynamic value" not in result.summary["item"].tolist()


@pytest.mark.parametrize(
    ("what", "item", "column"),
    [
        ("daily intrinsic", "Daily intrinsic", "value"),
        ("Dynamic", "Dynamic value", "value"),
        ("upper bound", "Upper bound", "value"),
        ("rolling intrinsic", "Rolling intrinsic", "value"),
        ("dynamic error", "Dynamic value", "error"),
    ],
)
def test_a_cell_gives_the_same_figure(what, item, column):
    assert evaluate("STORAGE_VALUE", what, *tables().values()) == [[rung(item, column)]]


def test_a_cell_refuses_a_dynamic_value_whose_checks_fail(monkeypatch):
    true = dynamic.value_dynamic

    def too_fast(*given):
        run = true(*given)
        return replace(run, sample=replace(run.sample, flows=2 * run.sample.flows))

    monkeypatch.setattr(dynamic, "value_dynamic", too_fast)
    with pytest.raises(XladdinError, match="Dynamic limits"):
        evaluate("STORAGE_VALUE", "dynamic", *tables(Seed=77).values())


def test_a_table_named_on_the_command_line_joins_the_ladder_and_the_workbook(capsys, tmp_path):
    case, book = save(tmp_path / "a.json", tables()), tmp_path / "a.xlsx"
    names = [
        word for name in ("triggers", "outcomes", "dynamic_inventory") for word in ("--table", name)
    ]
    assert main(["value", str(case), "--json", "-o", str(book), *names]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["daily_intrinsic"] == rung("Daily intrinsic")
    assert report["ladder"][-2]["value"] == rung("Dynamic value")
    sheets = load_workbook(book)
    assert all(sheets[name]._charts for name in ("Triggers", "Outcomes", "Dynamic inventory"))


def test_a_simulation_can_be_cancelled_and_then_run_again():
    def cancel(progress):
        raise CancelledError

    result = value(build_case(tables(Extra_tables="dynamic")))
    with pytest.raises(CancelledError):
        result.table("summary", cancel)
    assert result.dynamic["value"][1] == rung("Dynamic value")


def test_scenarios_share_random_numbers():
    """With no costs, prices 1% higher on the same paths earn 1% more on each."""
    base, up, wild = asked().scenarios.to_dict("records")
    for name in ("dynamic", "rolling"):
        assert up[f"{name}_change"] == pytest.approx(0.01 * base[name], rel=1e-2)
        assert up[f"{name}_change_error"] < 0.1 * base[f"{name}_error"]
        assert wild[f"{name}_change"] > 3 * wild[f"{name}_change_error"]
    assert wild["change"] == pytest.approx(0, abs=1e-9)


def test_a_book_sums_simulated_figures_and_trades(capsys, tmp_path):
    sold = {"trades": [["Start", "End", "Volume", "Price"], ["2027-06-01", "2027-06-10", -20, 31]]}
    cases = [save(tmp_path / "a.json", tables()), save(tmp_path / "b.json", tables() | sold)]
    flags = ["--set", "Extra tables=dynamic", "--json", "--workers", "2"]
    assert main(["book", *map(str, cases), "-o", str(tmp_path / "book.xlsx"), *flags]) == 0
    report = json.loads(capsys.readouterr().out)
    base, up, _ = report["scenario_totals"]
    assert report["storages"][0]["upper_bound"] == pytest.approx(rung("Upper bound"))
    assert base["dynamic"] == pytest.approx(2 * rung("Dynamic value"))
    assert up["dynamic_change"] == pytest.approx(2 * asked().scenarios["dynamic_change"][1])
    assert base["with_trades"] == pytest.approx(2 * 50 * 7 + 20)
    assert up["with_trades_change"] == pytest.approx(7 - 20 * 0.3)
    assert report["hedges"][1]["net_delta"] == pytest.approx(100 - 20)
