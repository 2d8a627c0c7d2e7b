import numpy as np
import pytest

from tests.desk.storage import desk_case, items, valued
from xladdin.results.nomination import next_triggers


@pytest.mark.parametrize("mark", ["Dynamic", "Intrinsic"])
def test_a_compulsory_flow_has_no_price(mark):
    summary = items(desk_case("trigger_compulsory", {"Mark": mark, "Paths": 100}).summary)
    assert summary["Withdraw above (TTF)"] == "must, at any price"
    assert "must withdraw 10,000" in summary["Compulsory flow"]
    assert "Inject below (TTF)" not in summary


def test_what_is_beyond_a_compulsory_flow_keeps_its_price():
    # Three days are left to empty 24, so 4 must go today. More can go, at the price of later days.
    terms = {"Valuation date": "2027-06-28", "Initial inventory": 24, "Max final inventory": 0}
    [row] = next_triggers(valued(terms, ledger=None), None).itertuples()
    assert (row.must_withdraw, row.withdraw_above) == pytest.approx((4, 30))
    assert np.isnan([row.must_inject, row.inject_below]).all()


def test_a_minimum_injection_at_the_full_rate_is_compulsory():
    calendar = [["Start", "End", "Min injection"], ["2027-04-06", "2027-04-06", 10]]
    assert items(valued(calendar=calendar).summary)["Inject below (TTF)"] == "must, at any price"


def test_the_break_evens_if_the_curve_moves_with_the_spot():
    summary = items(desk_case("trigger_day_before").summary)
    moving = [
        summary[f"{way} if the curve moves (TTF)"] for way in ("Inject below", "Withdraw above")
    ]
    assert moving == pytest.approx([30.58, 31.47], abs=0.02)
    assert "on this curve" in summary["Triggers hold"]
    # At a spot of 30.50 the still trigger says withdraw, but on that spot's curve it injects.
    assert summary["Withdraw above (TTF)"] < 30.5 < moving[0]
    morning = desk_case("trigger_day_before_next_morning")
    assert morning.nomination["flow"].tolist() == pytest.approx([5000])
    assert next_triggers(morning, None)["inject_below_moving"][0] == pytest.approx(30.58, abs=0.02)


def test_there_is_no_such_break_even_when_the_whole_curve_moves_as_the_spot_does():
    factors = [["Factor", "Volatility"], ["Level", 0.5]]
    terms = {"Mark": "Dynamic", "Paths": 100, "End date": "2027-04-20"}
    [row] = next_triggers(valued(terms, factors=factors), None).itertuples()
    assert row.withdraw_above == pytest.approx(20, abs=0.05)
    assert np.isnan(row.withdraw_above_moving)


def test_the_dynamic_policy_nominates_a_whole_weekend():
    # On Friday 23 April, 16 in store must be 46 by the end of Sunday.
    terms = {"Valuation date": "2027-04-23", "End date": "2027-04-30", "Initial inventory": 16}
    calendar = [["Start", "End", "Min inventory"], ["2027-04-25", "2027-04-25", 46]]
    factors = [["Factor", "Volatility", "Mean reversion"], ["Spot", 0.9, 20]]
    terms |= {"Mark": "Dynamic", "Paths": 100}
    table = valued(terms, ledger=None, calendar=calendar, factors=factors).nomination
    assert [day.day for day in table["date"]] == [23, 24, 25]
    assert table["flow"].tolist() == pytest.approx([10, 10, 10])
