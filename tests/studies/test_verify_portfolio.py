"""`verify` judges the saved portfolio itself: a tie passes, and no edit or forgery does."""

import json
from functools import cache
from pathlib import Path

import pytest

import xladdin
from tests.support.needs import case_tables
from tests.support.random_cases import random_tables
from tests.support.small_storage import shifts, small_storage
from xladdin.checks.replay import Replay
from xladdin.engines.replication.engine import replicate
from xladdin.engines.replication.restore import holding, read_portfolio
from xladdin.inputs.reader import build_case
from xladdin.model.periods import split_term
from xladdin.studies import verify as verification
from xladdin.studies.result import Result
from xladdin.studies.snapshot import HEADLINE, is_figure, rows_fingerprint, snapshot_bytes

FIRST_RELEASE = Path(__file__).with_name("snapshot_format_1_ratchets.json")
SHORT = {"End date": "2027-06-30", "Final price": 31, "Max final inventory": 300_000}


@pytest.fixture
def verify(tmp_path, monkeypatch):
    """Each distinct input is solved once, however many edits of its results are tried."""
    solve, solved = xladdin.value, {}

    def once(case, progress):
        if case.fingerprint not in solved:
            solved[case.fingerprint] = solve(case, progress)
        return solved[case.fingerprint]

    def run(content):
        path = tmp_path / "snapshot.json"
        path.write_text(json.dumps(content), "utf-8")
        with monkeypatch.context() as patch:
            patch.setattr("xladdin.studies.verify.value", once)
            return verification.verify(path)

    return run


def saved(result):
    return json.loads(snapshot_bytes(result))


@cache
def two_hubs():
    return snapshot_bytes(xladdin.value(build_case(case_tables("two_hubs"), SHORT)))


def fingerprinted_again(content):
    """As someone would leave it who knew how the fingerprints are made."""
    results = content["results"]
    if results.pop("fingerprints", None):
        figures = {name: figure for name, figure in results.items() if name != "tables"}
        parts = {HEADLINE: [figures], **results["tables"]}
        results["fingerprints"] = {name: rows_fingerprint(rows) for name, rows in parts.items()}
    return content


def with_volumes(prices, april, may, june, bound=None):
    """A snapshot, consistent in every table, of a schedule that the solver did not choose."""
    found = xladdin.value(build_case(small_storage(TTF=prices))).replication
    periods = Result.holding(found).inventory[["start", "end"]]
    routes = ["TTF > Storage", "TTF > Storage", "Storage > TTF"]
    schedule = periods.assign(action="", route=routes, volume=[april, may, june])
    options = Result.holding(found).options
    replay = Replay(found.case, schedule, options)
    held = read_portfolio(found, schedule, options, replay.lower, replay.upper)
    status = "feasible" if bound else "optimal"
    return saved(Result.holding(holding(found, held, held, bound or held.value, status)))


@pytest.mark.parametrize("april", [0, 30, 100])
def test_any_of_the_schedules_that_tie_is_reproduced(april, verify):
    verdict = verify(with_volumes((20, 20, 30), april, 100 - april, 100))
    assert verdict.differences == ()
    assert verdict.result.hedges["delta"].tolist() == pytest.approx([-april, april - 100, 100])


def test_a_worse_schedule_is_reproduced_only_if_its_stated_gap_covers_the_best(verify):
    honest = verify(with_volumes((20, 23, 30), 50, 50, 100, bound=1000))
    assert honest.differences == ()
    assert "A fresh search finds a total of 1,000" in honest.remarks[-1]
    for bound, most in ((None, 850), (990, 990)):
        verdict = verify(with_volumes((20, 23, 30), 50, 50, 100, bound))
        assert (
            f"The total was said to be at most {most}, but a fresh solve finds 1,000."
            in verdict.differences
        )


def test_a_schedule_that_overfills_the_store_is_not_reproduced(verify):
    verdict = verify(with_volumes((20, 23, 30), 110, 0, 110))
    assert "proves that none gives more than 1,000" in verdict.differences[-1]


def test_a_schedule_of_the_right_value_that_breaks_a_limit_is_not_reproduced(verify):
    forged = with_volumes((20, 25, 30), 80, 40, 120)
    assert forged["results"]["total"] == pytest.approx(1000)
    assert 'The check "Inventory" fails' in " ".join(verify(forged).differences)


def test_auto_may_have_chosen_other_periods_but_monthly_may_not(verify):
    def on_weeks(granularity):
        case = build_case(case_tables("two_hubs"), SHORT | {"Granularity": granularity})
        return verify(saved(Result.holding(replicate(case, periods=split_term(case, "Weekly")))))

    verdict = on_weeks("Auto")
    assert verdict.differences == ()
    assert len(verdict.result.inventory) > len(xladdin.value(verdict.result.case).inventory)
    assert "no period has" in on_weeks("Monthly").differences[-1]


def cells(content):
    """For every column of figures in every table, the row in which it is largest."""
    for name, rows in content["results"]["tables"].items():
        for column in rows[0] if rows else ():
            filled = [n for n, row in enumerate(rows) if is_figure(row[column])]
            if "item" in rows[0]:
                yield from ((name, number, column) for number in filled)
            elif filled:
                yield name, max(filled, key=lambda number: abs(rows[number][column])), column


def missed_edits(text, verify, cover=lambda content: content):
    missed = set()
    for name, number, column in cells(json.loads(text)):
        content = json.loads(text)
        row = content["results"]["tables"][name][number]
        row[column] = 1.01 * row[column] or 1
        if not verify(cover(content)).differences:
            missed.add(row.get("item", row.get("check", name)))
    return missed


def test_an_edit_of_any_column_is_caught_even_with_new_fingerprints(verify):
    assert missed_edits(two_hubs(), verify, fingerprinted_again) == {"limits"}


def test_an_edit_of_the_first_release_is_caught_but_for_shadow_prices_and_draws(verify):
    assert missed_edits(FIRST_RELEASE.read_bytes(), verify) == {"limits", "Monte Carlo repricing"}


def test_an_edited_shadow_price_of_the_first_release_is_at_least_pointed_out(verify):
    content = json.loads(FIRST_RELEASE.read_bytes())
    content["results"]["tables"]["limits"][0]["value"] = 77
    remarks = " ".join(verify(content).remarks)
    assert "limits, row 1, value: 77 in the snapshot" in remarks
    assert "an edit cannot be ruled out" in remarks


@pytest.mark.parametrize(
    ("table", "column", "edit"),
    [
        ("limits", "value", lambda value: value + 0.01),
        ("options", "volume", lambda volume: volume * (1 + 1e-12)),
        ("checks", "detail", str.upper),
    ],
)
def test_the_fingerprints_catch_what_cannot_be_reproduced(table, column, edit, verify):
    content = json.loads(two_hubs())
    row = content["results"]["tables"][table][0]
    row[column] = edit(row[column])
    (difference,) = verify(content).differences
    assert difference.startswith(f"Result table {table} was edited after it was saved")


def test_removing_the_fingerprints_is_an_edit(verify):
    content = json.loads(two_hubs())
    del content["results"]["fingerprints"]
    assert verify(content).differences == ("The fingerprints of the results were removed.",)


def test_a_json_tool_may_sort_the_keys_and_respell_whole_numbers(verify):
    content = json.loads(
        two_hubs(), parse_float=lambda t: int(t[:-2]) if t[-2:] == ".0" else float(t)
    )
    assert verify(json.loads(json.dumps(content, sort_keys=True))).differences == ()


@pytest.mark.parametrize("cell", [None, [1], -1, "2031-01-01"])
@pytest.mark.parametrize(
    ("table", "column"),
    [
        *(("schedule", "volume"), ("schedule", "route"), ("schedule", "start")),
        *(("options", "in_energy"), ("options", "in_route"), ("options", "out_end")),
        *(("inventory", "start"), ("checks", "check")),
    ],
)
def test_a_damaged_cell_is_a_difference_and_no_crash(table, column, cell, verify):
    content = json.loads(FIRST_RELEASE.read_bytes())
    rows = content["results"]["tables"][table]
    next(row for row in rows if row[column])[column] = cell
    assert verify(content).differences


@pytest.mark.parametrize("seed", [1, 2, 6, 8])
def test_a_snapshot_under_the_further_terms_is_reproduced(seed, verify):
    tables = random_tables(seed, further=True, calendar=False, ratchets=None, final=1000)
    assert verify(saved(xladdin.value(build_case(tables)))).differences == ()


@cache
def simulated():
    """A storage in operation, with every table that can be asked for."""
    terms = {"Valuation date": "2027-04-20", "End date": "2027-05-10", "Paths": 100, "Lot size": 1}
    tables = small_storage(terms | {"Fixed fee": 50}, volatility=0.5, TTF=(20, 21))
    tables["scenarios"] = shifts({"Scenario": "Up", "Price shift": 1})
    tables["trades"] = [["Start", "End", "Volume", "Price"], ["2027-05-01", "2027-05-10", -30, 22]]
    costly = [
        name for name, spec in Result.catalogue.items() if spec.costly and "backtest" not in name
    ]
    return snapshot_bytes(xladdin.value(build_case(tables)).asking_for(costly))


def test_a_snapshot_holds_every_table_asked_for_but_explain_and_is_reproduced(verify):
    content = json.loads(simulated())
    left_out = Result.catalogue.keys() - content["results"]["tables"].keys()
    always = {"audit", "explain", "model_volatility", "to_trade", "nomination", "pnl"}
    assert {name for name in left_out if "backtest" not in name} == always
    assert content["results"]["daily_intrinsic"] >= content["results"]["intrinsic"]
    assert verify(content).differences == ()


@pytest.mark.parametrize("table", ["dynamic", "rolling", "ladder"])
def test_a_simulated_figure_may_differ_within_its_error_unless_it_was_edited(table, verify):
    def moved(errors):
        content = json.loads(simulated())
        row = content["results"]["tables"][table][-1]
        row["value"] += errors * max(row["error"], 1e-4 * row["value"])
        return content

    elsewhere = verify(fingerprinted_again(moved(0.5)))
    assert elsewhere.differences == ()
    assert "each machine's rounding" in " ".join(elsewhere.remarks)
    assert f"{table} was edited" in verify(moved(0.5)).differences[0]
    assert f"{table}, row" in verify(fingerprinted_again(moved(1.5))).differences[0]
