"""Feasibility is decided exactly, and explained in the contract's terms."""

import numpy as np
import pytest

from tests.intrinsic.contracts import day, load, make_case, replayed
from xladdin import InfeasibleError
from xladdin.engines.daily.feasibility import check_feasible
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.intrinsic.engine import daily_intrinsic

TAPERS = [["Fill", "Injection", "Withdrawal"], [0, 1, 0], [0.2, 1, 1], [0.8, 1, 1], [1, 0, 1]]


def refusal(case, attempt=check_feasible):
    with pytest.raises(InfeasibleError) as raised:
        attempt(case)
    return str(raised.value)


@pytest.mark.parametrize("name", ["impossible_but_valued", "solver_unknown_impossible"])
def test_a_store_that_is_stuck_at_its_opening_stock_is_refused(name):
    message = refusal(load(f"inputs/{name}"))
    assert "Max final inventory is 0 on 3 Jan 2028, but at least 500 must be in store" in message
    assert "The withdrawal ratchet is 0 at a stock of 500." in message


def test_a_store_that_can_never_quite_empty_says_what_an_allowance_is_worth():
    daily = replayed(load("inputs/taper_to_zero"))
    assert (daily.value, daily.bound) == (0, 0)
    note = daily.allowance.note(4_693_907.18)
    assert "the store can never quite empty" in note
    assert "With Max final inventory = 100, it is worth 4,693,907 as intrinsic" in note
    assert daily.allowance.value == pytest.approx(4_699_973.9, abs=1)


@pytest.mark.parametrize("days", [20, 400])
@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (
            {"Initial inventory": 500, "Max final inventory": 0},
            ("empty", "Max final inventory = 0.1,"),
        ),
        ({"Min final inventory": 1000}, ("fill", "Min final inventory = 999.9,")),
    ],
)
def test_a_taper_is_refused_however_near_it_comes(days, terms, words):
    # The distance to the end halves each day, so that after 400 it is far below rounding.
    message = refusal(make_case([30] * (days + 2), terms, ratchets=TAPERS), daily_intrinsic)
    assert f"the store can never quite {words[0]}" in message
    assert f"With {words[1]} it is worth" in message


def test_a_store_that_must_end_full_and_can_never_quite_fill_stays_full():
    terms = {"Initial inventory": 1000, "Min final inventory": 1000}
    daily = replayed(make_case([40] * 5 + [20] * 30, terms, ratchets=TAPERS))
    assert daily.bound == 0
    assert "can never quite fill" in daily.allowance.note()
    assert daily.allowance.value == pytest.approx(500 * 20 + 0.1 * 20, rel=1e-4)


def test_a_fill_target_within_the_term_is_named():
    calendar = [["Start", "End", "Min inventory"], [day(90), day(92), 1000]]
    message = refusal(make_case([30] * 99, {}, ratchets=TAPERS, calendar=calendar), daily_intrinsic)
    assert "With Min inventory = 999.9, it is worth" in message


def test_a_band_with_no_withdrawal_is_named():
    rows = [["Inventory", "Withdrawal rate"], [0, 0], [300, 100]]
    terms = {"Ratchet shape": "Step", "Max final inventory": 0}
    note = daily_intrinsic(make_case([2] * 9 + [30] * 9, terms, ratchets=rows)).allowance.note()
    assert "the store can never fall below 200" in note


def test_a_taper_that_one_day_can_cross_is_no_bar():
    rows = [["Inventory", "Withdrawal rate"], [0, 0], [50, 100]]
    daily = replayed(make_case([20, 30], {"Max final inventory": 0}, ratchets=rows))
    assert (daily.value, daily.allowance) == (pytest.approx(1000), None)


def test_a_rate_that_grows_from_zero_never_starts():
    rows = [["Inventory", "Injection rate"], [0, 0], [100, 100]]
    case = make_case([30] * 400, {"Min final inventory": 500}, ratchets=rows)
    assert "The injection ratchet is 0 at a stock of 0." in refusal(case)
    assert daily_intrinsic(make_case([20] * 200 + [30] * 20, {}, ratchets=rows)).bound == 0


def test_a_stock_just_under_a_step_has_the_lower_rows_rate():
    rows = [["Inventory", "Withdrawal rate"], [0, 100], [500, 0]]
    terms = {"Ratchet shape": "Step", "Max final inventory": 0}
    check_feasible(make_case([30] * 5, terms | {"Initial inventory": 499.99999}, ratchets=rows))
    assert refusal(make_case([30] * 5, terms | {"Initial inventory": 500}, ratchets=rows))


def test_the_viable_stocks_can_have_a_gap():
    rows = [["Inventory", "Withdrawal rate"], [0, 50], [200, 300]]
    case = make_case(
        [30],
        {"Ratchet shape": "Step", "Max final inventory": 0, "Withdrawal rate": 300},
        ratchets=rows,
    )
    assert np.array(daily_flows(case).viable[0]) == pytest.approx(np.array([[0, 50], [200, 300]]))


def test_a_limit_inside_a_gap_is_refused():
    # The second day's forced flow can be met only from a stock under 100, or of 400 and over.
    rows = [["Inventory", "Injection rate"], [0, 50], [100, 0], [400, 50]]
    calendar = [["Start", "End", "Min injection"], [day(20), day(20), 50]]
    terms = {"Ratchet shape": "Step", "Initial inventory": 500, "Withdrawal rate": 100}
    terms |= {"Min final inventory": 200, "Max final inventory": 300}
    message = refusal(make_case([30] * 21, terms, ratchets=rows, calendar=calendar))
    assert "at most 149.9999 or at least 450 in store then, and nothing between" in message


def test_loss_and_fuel_in_kind_slow_the_filling():
    terms = {"Inventory loss": 0.01, "Fuel in kind": "Yes", "Injection fuel": 0.02}
    most = 98 * (1 + 0.99 + 0.99**2)
    check_feasible(make_case([30] * 3, terms | {"Min final inventory": most}))
    message = refusal(make_case([30] * 3, terms | {"Min final inventory": 292}))
    assert f"at most {most:.4f} can be in store" in message
    assert "Injection rate, Inventory loss and Fuel in kind" in message


def test_gas_passing_through_can_burn_off_stock():
    terms = {"Fuel in kind": "Yes", "Injection fuel": 0.05, "Withdrawal fuel": 0.05}
    terms |= {"Initial inventory": 110, "Max final inventory": 0}
    network = [["From", "To", "Capacity"], ["A", "Storage", 50], ["Storage", "A", 150]]
    assert "at least 5 must be in store" in refusal(make_case([30], terms, network=network))
    daily = replayed(make_case([30], terms | {"Same-day cycling": "Yes"}, network=network))
    assert daily.nomination == pytest.approx({"A > Storage": 50, "Storage > A": 150})


def test_a_cap_below_what_the_obligations_take_is_refused():
    terms = {"Fuel in kind": "Yes", "Injection fuel": 0.2, "Min final inventory": 200}
    check_feasible(make_case([30] * 5, terms | {"Max throughput": 250}))
    message = refusal(make_case([30] * 5, terms | {"Max throughput": 240}))
    assert (
        "allows 240 to be injected, but it takes at least 250 to meet Min final inventory"
        in message
    )


def test_the_least_throughput_is_found_when_waiting_would_take_more():
    calendar = [["Start", "End", "Injection fuel"], [day(3), day(4), 0.2]]
    terms = {"Fuel in kind": "Yes", "Min final inventory": 100, "Max throughput": 100}
    daily = replayed(make_case([30, 31, 32, 10, 10], terms, calendar=calendar))
    assert daily.value == pytest.approx(-3000)
