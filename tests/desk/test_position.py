import numpy as np
import pytest

from tests.desk.storage import desk_case, items
from tests.support.small_storage import small_storage
from xladdin import value
from xladdin.inputs.reader import build_case

TRADES = ["Delivery", "Daily volume", "Price"]
RELEASED = [
    *("hub", "month", "traded", "forward", "mark_to_market", "storage_delta", "trade_delta"),
    *("net_delta", "flatten", "flatten_per_day", "lots_per_day", "dynamic_delta"),
    *("dynamic_delta_error", "dynamic_flatten", "dynamic_lots_per_day"),
]


def test_with_a_mark_the_position_gives_one_instruction():
    terms = {"Lot size": 0.1, "Extra tables": "dynamic", "Paths": 100}
    terms |= {"Valuation date": "2027-04-23", "End date": "2027-05-10"}
    tables = small_storage(terms, volatility=0.8, TTF=(20, 20.2))
    assert list(value(build_case(tables)).position) == RELEASED
    result = value(build_case(tables, {"Mark": "Dynamic"}))
    position, hedges = result.position, result.dynamic_hedges
    assert [name for name in position if "lots" in name or "dynamic" in name] == ["lots_per_day"]
    assert position["flatten"].tolist() == pytest.approx(-hedges["delta"])
    assert result.to_trade["storage_delta_error"].tolist() == pytest.approx(hedges["error"])
    assert (result.value_at_risk["net_error"] > 0).all()
    assert result.pnl["error"].iloc[-1] == result.mark.value().error > 0
    intrinsic = value(build_case(tables, {"Mark": "Intrinsic"}))
    assert intrinsic.position["storage_delta"].tolist() == pytest.approx([-80, 80])
    assert intrinsic.nominator.nominated_by == "the daily intrinsic"


QUOTES = {"Apr-27": 20, "Q2-27": 21, "Sum-27": 22, "Q4-27": 30, "Cal-28": 28}


def on_quotes(quotes=QUOTES, trades=None):
    """Every month is run at its full rate, so the deltas are level within each product."""
    terms = {"End date": "2028-03-31", "Capacity": 5000, "Interest rate": 0.05, "Lot size": 2}
    tables = small_storage(terms | {"Mark": "Intrinsic", "Injection rate": 8})
    curves = [["Delivery", "TTF"], *map(list, quotes.items())]
    return value(build_case(tables | {"curves": curves, "trades": trades}))


def test_a_products_delta_is_the_change_in_value_when_its_quote_is_bumped():
    base = on_quotes()
    deltas = base.to_trade.set_index("product")["storage_delta"]
    assert list(deltas.index) == list(QUOTES)
    for name, price in QUOTES.items():
        bumped = on_quotes(QUOTES | {name: price + 0.01}).marked_value
        assert deltas[name] == pytest.approx((bumped - base.marked_value) / 0.01, rel=0.01, abs=1)


def test_doing_the_trades_leaves_no_delta_in_any_product():
    first = on_quotes().to_trade
    assert first["lots_per_day"].tolist() == np.rint(first["flatten_per_day"] / 2).tolist()
    done = [TRADES, *([row.product, row.flatten_per_day, 25] for row in first.itertuples())]
    left = on_quotes(trades=done).to_trade["net_delta"]
    assert left.abs().max() < 1e-9 * first["net_delta"].abs().max()


def test_a_trade_that_begins_before_the_storage_is_marked_on_the_curve():
    result = desk_case("bom_trade", {"Start date": "2026-12-15"})
    assert items(result.summary)["Trades at market"] == pytest.approx(18 * 500 * (30 - 29))
    assert result.lock_in["locked_in"].sum() == pytest.approx(result.intrinsic + 9000)
    assert not result.case.cautions


def test_a_trade_with_no_price_is_left_out_with_a_warning():
    result = desk_case("cal_trade")
    assert items(result.summary)["Trades at market"] == 0
    assert "no TTF price for Apr 2027 to Sep 2027" in str(result.checks_that("warning"))
    assert result.total == pytest.approx(desk_case("bom_trade").total)


def test_a_trade_beyond_the_storage_is_marked_and_at_risk_as_far_as_the_curve_goes():
    tables = small_storage({"Options": "None"}, volatility=0.5, TTF=(20, 23, 30, 32))
    result = value(build_case(tables | {"trades": [TRADES, ["Q3-27", 2, 29]]}))
    july = result.position.iloc[-1]
    assert july[["month", "mark_to_market", "flatten_per_day"]].tolist() == ["2027-07", 186, -2]
    assert "Aug 2027 to Sep 2027" in result.case.cautions[0]
    assert result.value_at_risk["trades"][0] == pytest.approx(1.644854 * 62 * 32 * 0.5 / 252**0.5)


def test_relative_labels_stay_where_they_were_traded():
    assert desk_case("relative_trade_4jan").position["mark_to_market"].tolist() == [56_000, 0, 0]
