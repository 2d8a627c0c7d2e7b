"""Scenarios and greeks follow the mark. Each is held to the case edited and valued again."""

import json

import numpy as np
import pytest

import xladdin
from tests.support.needs import CASES
from tests.support.small_storage import small_storage
from xladdin.engines.dynamic import engine
from xladdin.engines.replication.engine import replicate
from xladdin.estimate import Estimate
from xladdin.inputs.reader import build_case
from xladdin.model.periods import periods_from
from xladdin.results import engines
from xladdin.results.marks import revalued
from xladdin.studies.figures import difference

SHORT = {"Start date": "2027-04-26", "End date": "2027-05-05", "Capacity": 30, "Paths": 100}
SHORT |= {"Same-day cycling": "No"}
SPOT = {"Spot volatility": 0.8, "Spot mean reversion": 40}
TWO_HUBS = {"TTF": (20, 23), "THE": (21, 22)}
SALE = [["Delivery", "Volume", "Price"], ["May-27", -31, 24], ["Jun-27", -30, 29]]


def marked(tables, settings=None):
    return revalued(build_case(tables, settings)).value().value


@pytest.mark.parametrize("mark", ["Replication", "Intrinsic", "Dynamic"])
def test_a_scenario_gives_the_change_in_the_mark_with_and_without_the_trades(mark):
    terms = SHORT | SPOT | {"Mark": mark}
    tables = small_storage(terms, volatility=0.5) | {"trades": SALE}
    tables["scenarios"] = [["Scenario", "Start", "Price shift"], ["Up", "2027-05-01", 2]]
    result = xladdin.value(build_case(tables))
    base, up = result.scenarios.itertuples()
    after = marked(small_storage(terms, volatility=0.5, TTF=(20, 25, 32)))
    assert (base.marked, up.marked) == pytest.approx((result.marked_value, after), rel=1e-9)
    assert up.marked_change == pytest.approx(after - result.marked_value)
    assert up.marked_with_trades_change == pytest.approx(up.marked_change - 2 * 61)
    assert base.total == result.total
    assert (up.marked_change_error > 0) == (mark == "Dynamic")


def test_with_no_mark_the_columns_are_as_they_were():
    tables = small_storage() | {"scenarios": [["Scenario", "Price shift"], ["Up", 1]]}
    assert list(xladdin.value(build_case(tables)).scenarios) == [
        *("scenario", "intrinsic", "time_value", "total", "change"),
        *("bound", "gap", "status", "note"),
    ]


def test_a_scenario_may_edit_the_mark_and_the_paths_and_needs_no_bound(monkeypatch):
    tables = small_storage(SHORT | SPOT, volatility=0.5)
    rows = [["A", "Mark", "Dynamic"], ["B", "Mark", "Dynamic"], ["B", "Paths", 200]]
    monkeypatch.setattr(engine, "value_dynamic", lambda *_: pytest.fail("ran the bound"))
    result = xladdin.value(
        build_case(tables | {"scenarios": [["Scenario", "Term", "Set to"], *rows]})
    )
    edited = [marked(tables, {"Mark": "Dynamic", "Paths": paths}) for paths in (100, 200)]
    assert list(result.scenarios.marked) == pytest.approx([result.total, *edited], rel=1e-9)


def test_a_difference_between_unequal_numbers_of_paths_has_its_true_error():
    """The mean of 400 draws less that of their first 100 has a variance of 1/100 - 1/400."""
    draws = np.random.default_rng(1).standard_normal((200, 400))
    changes = [difference(Estimate(each), Estimate(each[:100])) for each in draws]
    assert changes[0].value == pytest.approx(draws[0].mean() - draws[0, :100].mean())
    assert np.mean([change.error for change in changes]) == pytest.approx(0.0075**0.5, rel=0.02)


@pytest.mark.parametrize(
    ("mark", "market"),
    [
        ("Intrinsic", []),
        ("Replication", ["Volatility", "Correlation decay", "Hub correlation"]),
        ("Dynamic", ["Volatility", "Spot volatility", "Correlation decay", "Spot mean reversion"]),
    ],
)
def test_each_greek_that_applies_equals_editing_its_input(mark, market, monkeypatch):
    terms, hubs = SHORT | SPOT | {"Mark": mark}, TWO_HUBS if mark == "Replication" else {}
    tables = small_storage(terms | {"Injection rate": 5, "Capacity": 22}, volatility=0.5, **hubs)
    edits = {"Spot volatility": 0.81, "Correlation decay": 0.51, "Hub correlation": 0.89}
    edits |= {"Spot mean reversion": 40.4, "Capacity": 22.22}
    edits |= {"Injection rate": 5.05, "Withdrawal rate": 10.1}
    if mark != "Replication":
        monkeypatch.setattr(engines, "replicate", lambda *_: pytest.fail("ran replication"))
    result = xladdin.value(build_case(tables))
    greeks = result.greeks.set_index("item")
    assert list(greeks.index) == [*market, "Capacity", "Injection rate", "Withdrawal rate"]
    higher = tables | {"volatility": small_storage(volatility=0.51, **hubs)["volatility"]}
    for item, change in greeks.change.items():
        after = marked(higher) if item == "Volatility" else marked(tables, {item: edits[item]})
        assert change == pytest.approx(after - result.marked_value, abs=1e-4)
    assert greeks.change["Capacity"] > 0.1
    assert set(greeks.error > 0) == {mark == "Dynamic"}


def test_each_factor_has_a_greek_and_the_quotes_that_they_replace_have_none():
    def storage(spot):
        factors = [["Factor", "Volatility", "Mean reversion"], ["Level", 0.3], ["Spot", spot, 40]]
        return small_storage(SHORT | {"Mark": "Dynamic"}, volatility=0.5) | {"factors": factors}

    result = xladdin.value(build_case(storage(0.8)))
    changes = result.greeks.set_index("item").change
    assert list(changes.index) == ["Capacity", "Injection rate", "Withdrawal rate", "Level", "Spot"]
    assert changes["Spot"] == pytest.approx(marked(storage(0.81)) - result.marked_value, abs=1e-4)


def test_a_greek_that_cannot_be_valued_says_why():
    terms = {"Min final inventory": "100%", "Capacity": 91, "Injection rate": 1}
    greeks = xladdin.value(build_case(small_storage(terms))).greeks.set_index("item")
    assert np.isnan(greeks.change["Capacity"])
    assert "cannot be honoured" in greeks.note["Capacity"]
    assert greeks.change["Injection rate"] == pytest.approx(0.3 * 10 + 0.31 * 7)


def test_space_has_a_value_in_the_auction_though_no_month_shows_one():
    tables = json.loads((CASES / "desk" / "auction.json").read_text("utf-8"))
    tables["scenarios"] = [["Scenario", "Term", "Relative term shift"], ["More", "Capacity", "5%"]]
    result = xladdin.value(build_case(tables))
    more, greek = result.scenarios.iloc[1], result.greeks.set_index("item").loc["Capacity"]
    assert more.change == pytest.approx(5241, abs=1)
    assert greek.change == pytest.approx(marked(tables, {"Capacity": 101_000}) - result.total)
    assert greek.change > 500
    case = build_case(tables, {"Capacity": 105_000})
    kept = replicate(case, periods=periods_from(case, result.replication.periods.first)).total
    assert f"Auto chose other periods, which is {more.total - kept:,.0f} of" in more.note
