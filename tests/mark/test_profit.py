"""Explain between two Totals of pnl, against a day worked by hand."""

import json

import pytest

import xladdin
from tests.support.needs import CASES
from tests.support.small_storage import save, small_storage
from xladdin.cli.main import main
from xladdin.engines.dynamic import engine
from xladdin.inputs.reader import build_case
from xladdin.results import engines
from xladdin.results.marks import revalued
from xladdin.studies.explain import End, explanation
from xladdin.studies.snapshot import snapshot

OLD_TRADES = [["Apr-27", 1, 19], ["Jun-27", -3, 29], ["Jul-27", 1, 30]]
SHORT = {"Start date": "2027-04-26", "End date": "2027-05-05", "Capacity": 30, "Paths": 100}
SHORT |= {"Spot volatility": 0.8, "Spot mean reversion": 40, "Same-day cycling": "No"}


def morning(day, ledger, trades=OLD_TRADES, prices=(20, 23, 30, 31), terms=(), **more):
    terms = {"Valuation date": f"2027-04-{day:02}", "Injection cost": 0.1} | dict(terms)
    return small_storage(terms, TTF=prices, **more) | {
        "ledger": [["Date", "Flow", "Price"], *([f"2027-04-{d:02}", *r] for d, *r in ledger)],
        "trades": [["Delivery", "Daily volume", "Price"], *trades],
    }


def explain(before, after, progress=None):
    """The table by step, once it is seen to run from one Total to the other."""
    ends = [xladdin.value(build_case(tables)) for tables in (before, after)]
    totals = [end.pnl.set_index("item").value["Total"] for end in ends]
    frame = explanation(*map(End, ends), progress)
    assert list(frame.value.iloc[[0, -2, -1]]) == pytest.approx([totals[0], totals[1], totals[1]])
    assert totals[0] + frame.change.sum() == pytest.approx(totals[1], rel=1e-12)
    return frame.set_index("step")


def changes(frame):
    return {step: change for step, change in frame.change.items() if abs(change) > 1e-6}


MONDAY = morning(2, [(1, 10, 18)])
TUESDAY = morning(
    3, [(1, 10, 18), (2, 10, 17)], [*OLD_TRADES, ["May-27", 1, 22]], (20.5, 23, 32, 34)
)
BY_HAND = {
    # Ten units were bought 3 below the curve, and the April trade settled 3 below it.
    "Days passed": 10 * 3 - 3,
    # The store buys 80 more in April and sells 100 in June. The old trades move with it.
    "TTF curve": -80 * 0.5 + 100 * 2 + 28 * 0.5 - 90 * 2 + 31 * 3,
    "New trades": 31 * (23 - 22),
}


def test_a_days_profit_is_as_worked_by_hand():
    frame = explain(MONDAY, TUESDAY)
    assert changes(frame) == pytest.approx(BY_HAND)
    assert frame.note["Days passed"] == "1 gas day has passed. Stock from 10 to 20."
    assert frame.note["New trades"] == "Trades added: 1."
    assert "error" not in frame


def test_backwards_the_same_steps_are_undone():
    assert changes(explain(TUESDAY, MONDAY)) == pytest.approx({k: -x for k, x in BY_HAND.items()})


def test_only_the_causes_that_changed_are_valued_and_only_at_the_mark(monkeypatch):
    monkeypatch.setattr(engines, "replicate", lambda *_: pytest.fail("ran replication"))
    true, runs = engines.daily_intrinsic, []
    monkeypatch.setattr(engines, "daily_intrinsic", lambda *a: runs.append(1) or true(*a))
    terms = {"Mark": "Intrinsic", "Max cycles": 0.9, "Interest rate": 0.03}
    before = morning(2, [(1, 10, 18)], terms=terms, volatility=0.5)
    after = morning(3, [(1, 10, 18), (2, 10, 17)], [], (21, 23, 30, 31), terms, volatility=0.6)
    frame = explain(before, after)
    assert len(runs) == 3  # The two ends, and the days that passed.
    assert list(changes(frame)) == ["Days passed", "TTF curve", "New trades"]
    assert "does not depend on it" in frame.note["Volatility"]
    assert frame.note["New trades"] == "Trades removed or amended: 3."


def test_the_first_day_of_a_ledger_and_a_flow_entered_on_its_own_day_are_days_that_passed():
    empty = morning(1, [])
    for day in (1, 2):
        frame = explain(empty, morning(day, [(1, 10, 18)]))
        assert changes(frame) == pytest.approx({"Days passed": 10 * 2 - 2})


def test_a_ledger_that_brings_in_older_cash_says_so():
    before = morning(2, [], [], terms={"Initial inventory": 10})
    frame = explain(before, morning(3, [(1, 10, 18), (2, 10, 17)], []))
    assert changes(frame) == pytest.approx({"Days passed": 30 - 181})
    assert "from 2 Apr 2027 and from 1 Apr 2027: this is not profit" in frame.note["Days passed"]


def test_with_a_mark_and_no_ledger_it_says_that_the_cash_is_missing():
    before = small_storage({"Mark": "Intrinsic", "Valuation date": "2027-04-01"})
    later = {"Mark": "Intrinsic", "Valuation date": "2027-04-02", "Initial inventory": 10}
    frame = explain(before, small_storage(later))
    assert changes(frame) == pytest.approx({"Days passed": 200})
    assert "the cash for that gas is in neither total" in frame.note["Days passed"]
    assert "this is not profit" in frame.note["Days passed"]


@pytest.mark.parametrize("mark", ["Replication", "Intrinsic", "Dynamic"])
def test_under_each_mark_the_steps_equal_retyping_the_causes_in_turn(mark):
    edits = {
        "Days passed": ({"Valuation date": "2027-02-01"}, {}),
        "TTF curve": ({}, {"TTF": (19, 23)}),
        "Volatility": ({"Spot volatility": 1.2, "Spot mean reversion": 30}, {"volatility": 0.6}),
        "Correlation": ({"Correlation decay": 2}, {}),
        "Rates": ({"Interest rate": 0.06}, {}),
        "Inventory": ({"Initial inventory": 10}, {}),
        "Terms": ({"Capacity": 40}, {}),
        "New trades": ({"Sheets": "Risk", "Rebalance": "Daily"}, {}),
        "Settings": ({"Seed": 2, "Paths": 120}, {}),
    }
    terms, market = SHORT | {"Mark": mark}, {"volatility": 0.5}
    cases = [small_storage(terms, **market)]
    for new_terms, new_market in edits.values():
        terms, market = terms | new_terms, market | new_market
        cases.append(small_storage(terms, **market))
    frame = explain(cases[0], cases[-1])
    steps = list(edits) if mark == "Dynamic" else list(edits)[:-1]
    assert list(frame.index) == ["Before", *steps, "After"]
    retyped = [revalued(build_case(case)).value().value for case in cases[: len(steps) + 1]]
    assert list(frame.value[:-1]) == pytest.approx(retyped, rel=1e-8)
    if mark == "Dynamic":
        assert 0 < frame.error["Rates"] < 0.2 * frame.error["Settings"]


def test_a_change_of_mark_is_a_setting():
    tables = small_storage(volatility=0.9)
    frame = explain(tables, small_storage({"Mark": "Intrinsic"}, volatility=0.9))
    time_value = xladdin.value(build_case(tables)).time_value
    assert changes(frame) == pytest.approx({"Settings": -time_value})
    assert frame.note["Settings"] == "Mark went from Replication to Intrinsic."


def test_doubling_the_spot_volatility_is_explained_with_a_mark_and_noted_without(
    tmp_path, capsys, monkeypatch
):
    paths = [CASES / "desk" / f"explain_{end}.json" for end in ("before", "after")]
    assert main(["explain", *map(str, paths)]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert (
        "Left out: the dynamic and rolling values; the spot terms and factors; any trades" in text
    )

    cases = [xladdin.load(path, {"Mark": "Dynamic", "Paths": 100}) for path in paths]
    before = save(tmp_path / "before.json", snapshot(xladdin.value(cases[0])))
    after = save(tmp_path / "after.json", cases[1].tables)
    monkeypatch.setattr(engine, "value_dynamic", lambda *_: pytest.fail("ran the bound"))
    assert main(["explain", str(before), str(after), "--json"]) == 0
    (step,) = (row for row in json.loads(capsys.readouterr().out)["explain"] if row["change"])
    assert step["step"] == "Volatility"
    assert step["change"] == pytest.approx(714_262 - 384_258, rel=0.02)
    assert 0 < step["error"] < 0.02 * step["change"]
