"""Each term of a real contract, on a storage whose value can be worked out by hand.

Plain, it buys 100 at 20 in April and sells them at 30 in June. May is 23.
"""

from datetime import date
from math import exp

import numpy as np
import pytest

import xladdin
from tests.support.small_storage import small_storage
from xladdin.inputs.reader import build_case

APRIL, JUNE = np.arange(90, 120), np.arange(151, 181)  # Days from 1 January.


def total(terms=None, **tables):
    return xladdin.value(build_case(small_storage(terms) | tables)).total


def calendar(column, start, end, figure):
    return [["Start", "End", column], [f"2027-{start}", f"2027-{end}", figure]]


def test_costs_and_fuel_come_off_the_spread():
    terms = {
        "Injection cost": 0.3,
        "Withdrawal cost": 0.2,
        "Injection fuel": 0.01,
        "Withdrawal fuel": 0.02,
    }
    assert total(terms) == pytest.approx(100 * (30 * 0.98 - 20 * 1.01 - 0.5))


def test_half_the_bid_ask_is_paid_on_each_trade():
    assert total({"Bid-ask": 0.4}) == pytest.approx(100 * (29.8 - 20.2))


def test_holding_cost_is_paid_on_each_days_closing_stock():
    # On average a unit arrives on 15.5 April and leaves on 15.5 June.
    assert total({"Holding cost": 0.01}) == pytest.approx(100 * (10 - 0.61))


def test_opening_stock_pays_holding_cost_and_earns_the_final_price():
    terms = {"Initial inventory": 100, "Holding cost": 0.01, "Final price": 40}
    assert total(terms) == pytest.approx(100 * (40 - 0.91))


def test_gas_is_paid_on_settlement_day_and_costs_on_the_gas_day():
    terms = {"Interest rate": 0.1, "Settlement day": 20, "Injection cost": 1}
    may, july = ((date(2027, month, 20) - date(2027, 1, 1)).days / 365 for month in (5, 7))
    cost = np.exp(-0.1 * APRIL / 365).mean()
    assert total(terms) == pytest.approx(
        100 * (30 * exp(-0.1 * july) - 20 * exp(-0.1 * may) - cost)
    )


def test_zero_rates_are_linear_between_pillars_and_flat_outside():
    rates = [["Date", "Rate"], ["2027-04-01", 0.02], ["2027-05-31", 0.08]]
    april = np.exp(-(0.02 + 0.001 * (APRIL - 90)) * APRIL / 365).mean()
    assert total(rates=rates) == pytest.approx(
        100 * (30 * np.exp(-0.08 * JUNE / 365).mean() - 20 * april)
    )


def test_an_outage_pushes_injection_into_the_dearer_month():
    assert total(calendar=calendar("Injection rate", "04-05", "04-30", 0)) == pytest.approx(
        40 * 10 + 60 * 7
    )


def test_a_forced_injection_is_made_at_a_loss():
    # The 10 bought on the last two days stay in store.
    assert total(calendar=calendar("Min injection", "06-29", "06-30", 5)) == pytest.approx(
        1000 - 300
    )


def test_a_forced_withdrawal_sells_early():
    # 31 leave in May at 23, and are not replaced until June, when that gains nothing.
    assert total(calendar=calendar("Min withdrawal", "05-01", "05-31", 1)) == pytest.approx(
        31 * 3 + 69 * 10
    )


def test_a_dated_fill_target_holds_gas_back():
    # 80 on 25 June leaves five days to withdraw 50, so 30 are stranded.
    assert total(calendar=calendar("Min inventory", "06-25", "06-25", 80)) == pytest.approx(
        1000 - 30 * 30
    )


def test_seasonal_capacity_limits_the_cheap_month():
    assert total(calendar=calendar("Max inventory", "04-01", "04-30", 60)) == pytest.approx(
        60 * 10 + 40 * 7
    )


def test_a_delivery_uses_no_injection_rate():
    delivery = calendar("Delivery", "05-10", "05-10", 70)
    assert total({"Injection rate": 0}, calendar=delivery) == pytest.approx(70 * 30)


def test_a_valuation_date_inside_the_term_starts_from_the_stock_then():
    terms = {"Valuation date": "2027-05-29", "Initial inventory": 50}
    assert total(terms) == pytest.approx(50 * 30 + 30 * 7)


def test_a_negative_price_is_fine_for_the_intrinsic_value():
    result = xladdin.value(build_case(small_storage(TTF=(-5, 0, 30))))
    assert result.total == pytest.approx(3500)
    assert "intrinsic value only" in result.notes[-1]


def test_a_transfer_pays_fuel_at_both_ends():
    tables = small_storage(
        {"Injection rate": 0, "Withdrawal rate": 0}, TTF=(20,) * 3, THE=(25,) * 3
    )
    tables["network"] = [["From", "To", "Capacity", "Cost", "Fuel"], ["TTF", "THE", 2, 0.5, 0.01]]
    assert xladdin.value(build_case(tables)).total == pytest.approx(91 * 2 * (24.75 - 20.2 - 0.5))


@pytest.mark.parametrize(("cycling", "per_day"), [("Yes", 25), ("No", 0)])
def test_gas_passes_through_the_store_only_with_same_day_cycling(cycling, per_day):
    terms = {"Injection rate": 0, "Withdrawal rate": 0, "Same-day cycling": cycling}
    result = xladdin.value(build_case(small_storage(terms, TTF=(20,) * 3, THE=(25,) * 3)))
    assert result.total == pytest.approx(91 * per_day)
    assert any("455 is injected and withdrawn" in note for note in result.notes) == bool(per_day)
