"""A case moved by whole years is the case typed for that year."""

import numpy as np
import pytest

from tests.backtest.made_up import MARKET, storage
from xladdin.studies.backtest.moving import moved_to


def typed_for(year, february):
    """`february` is the number of days in the next year's."""
    end, after = f"{year + 1}-02-{february}", f"{year + 1}-03-31"
    return storage(
        {"Valuation date": f"{year}-12-20", "Start date": f"{year}-12-25", "End date": after},
        curves=[["Delivery", "Henry Hub"], [f"Cal-{year % 100}", 3], [f"Cal-{year % 100 + 1}", 3]],
        volatility=MARKET.volatility_table(f"{year}-12", after),
        rates=[["Date", "Rate"], [f"{year}-12-20", 0.01], [f"{year + 1}-02-01", 0.03]],
        factors=[["Factor", "Volatility", "Peak"], ["Season", 0.2, f"{year + 1}-02-01"]],
        calendar=[
            ["Start", "End", "Injection rate", "Delivery"],
            [f"{year + 1}-02-10", end, 5, None],
            [end, end, None, 70],
            [f"{year + 1}-03-01", f"{year + 1}-03-05", 7, 2],
        ],
        network=[
            ["From", "To", "Capacity", "Start", "End"],
            ["Henry Hub", "Storage", 20, None, None],
            ["Storage", "Henry Hub", 30, f"{year + 1}-03-01", after],
        ],
    )


@pytest.mark.parametrize(("one", "other"), [((2027, 29), (2018, 28)), ((2026, 28), (2019, 29))])
def test_terms_calendar_network_rates_and_price_model_move_across_a_leap_day(one, other):
    moved, typed = moved_to(typed_for(*one), other[0]), typed_for(*other)
    assert moved.contract.days.tolist() == typed.contract.days.tolist()
    for name, term in typed.contract.terms().items():
        if name != "delivery":
            assert np.array_equal(getattr(moved.contract, name), term), name
    cargo = moved.contract.delivery == 70
    assert [str(day) for day in moved.contract.days[cargo]] == [f"{other[0] + 1}-02-28"]
    assert moved.contract.delivery.sum() == 80
    assert moved.network[1].capacity.tolist() == typed.network[1].capacity.tolist()
    days = typed.contract.days
    assert moved.market.discount(days).tolist() == typed.market.discount(days).tolist()
    assert moved.market.factors.rows == typed.market.factors.rows
    assert moved.market.volatility.months.tolist() == typed.market.volatility.months.tolist()


def test_trades_and_the_ledger_are_left_out_and_the_stock_is_todays():
    case = storage(
        {"Valuation date": "2027-10-03"},
        ledger=[["Date", "Flow", "Price"], ["2027-10-01", 20, 3], ["2027-10-02", 10, 3]],
        trades=[["Delivery", "Daily volume", "Price"], ["Nov-27", 5, 3]],
    )
    moved = moved_to(case, 2020)
    assert (moved.trades, moved.ledger, moved.contract.initial_inventory) == ((), None, 30)
