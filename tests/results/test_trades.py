"""The small storage buys 100 in April at 20 and sells it in June at 30."""

from math import exp

import pytest

from tests.support.small_storage import shifts, small_storage
from xladdin import value
from xladdin.inputs.reader import build_case

TRADES = [["Delivery", "Volume", "Price"], ["Apr-27", 60, 19], ["May-27", -31, 24]]


def valued(terms=None, trades=TRADES, volatility=None, **tables):
    return value(
        build_case(small_storage(terms, volatility=volatility) | {"trades": trades} | tables)
    )


def figures(result):
    return dict(result.summary.to_numpy())


def test_position_by_hand():
    position = valued({"Lot size": 0.5}).position.set_index("month")
    assert position["mark_to_market"].tolist() == pytest.approx([60 * 1, 31 * 1, 0])
    assert position["net_delta"].tolist() == pytest.approx([-40, -31, 100])
    assert position["flatten"].tolist() == pytest.approx([40, 31, -100])
    assert position["lots_per_day"].tolist() == [3, 2, -7]  # 40 / 30 / 0.5, and so on.


def test_trades_are_discounted_to_their_settlement_day():
    result = valued({"Interest rate": 0.1, "Settlement day": 20})
    april = exp(-0.1 * 139 / 365)  # 1 January to 20 May.
    assert result.position["mark_to_market"][0] == pytest.approx(60 * april)
    assert result.position["net_delta"][0] == pytest.approx(-40 * april)
    assert result.position["flatten"][0] == pytest.approx(40)


def test_doing_the_flattening_trades_leaves_no_delta():
    terms = {"Interest rate": 0.05}
    first = valued(terms, volatility=0.5).position
    more = [[row.month, row.flatten, row.forward] for row in first.itertuples()]
    assert first["net_delta"].abs().min() > 1
    assert valued(terms, TRADES + more, 0.5).position["net_delta"].abs().max() < 1e-9


def test_locking_in_pays_the_bid_ask_on_the_change_only():
    result = valued({"Bid-ask": 0.2, "Injection cost": 0.5})
    table = result.lock_in
    assert table["to_trade"][:3].tolist() == pytest.approx([40, 31, -100])
    assert table["cash"][:3].tolist() == pytest.approx([-40 * 20.1, -31 * 23.1, 100 * 29.9])
    done, change, costs = -60 * 19 + 31 * 24, table["cash"].sum(), 100 * 0.5
    assert table["locked_in"].sum() == pytest.approx(done + change - costs)
    assert figures(result)["Can be locked in"] == pytest.approx(done + change - costs)


def test_with_no_trades_locking_in_gives_the_intrinsic_with_fuel_and_holding_cost():
    terms = {"Bid-ask": 0.2, "Injection fuel": 0.02, "Holding cost": 0.01, "Interest rate": 0.05}
    result = value(build_case(small_storage(terms)))
    on_fuel = 2 * 0.1 * exp(-0.05 * 104.5 / 365)  # The intrinsic pays no bid-ask on fuel gas.
    assert "lock_in" not in result.table_names
    assert result.lock_in["to_trade"][0] == pytest.approx(102)
    assert result.lock_in["locked_in"].sum() == pytest.approx(result.intrinsic - on_fuel, abs=1e-3)


def test_a_scenario_moves_storage_and_trades_together():
    june = {"Scenario": "June up", "Start": "2027-06-01", "Price shift": 2}
    sold = [["Delivery", "Volume", "Price"], ["Jun-27", -75, 31]]
    base, up = valued(trades=sold, scenarios=shifts(june)).scenarios.to_dict("records")
    assert (base["trades"], base["with_trades"]) == pytest.approx((75, 1075))
    assert (up["change"], up["trades"], up["with_trades_change"]) == pytest.approx((200, -75, 50))
