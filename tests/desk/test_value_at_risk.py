"""The small storage on 4 January is short 100 in April at 20 and long 100 in June at 30."""

from datetime import date, timedelta
from math import exp, sqrt

import numpy as np
import pytest

from tests.support.small_storage import save, small_storage
from xladdin import InputError, load, value
from xladdin.engines.prices.model import PriceModel, Stream
from xladdin.inputs.reader import build_case
from xladdin.results.desk.risk import risk_note

TERMS = {"Valuation date": "2027-01-04", "Mark": "Intrinsic"}
SOLD = [["Delivery", "Volume", "Price"], ["Jun-27", -50, 31]]
Z = np.array([1.644854, 2.326348])


def with_history(folder, rows, head="Trade date,Contract,Price"):
    tables = small_storage(TERMS | {"History": "past.csv"}) | {"trades": SOLD}
    (folder / "past.csv").write_text("\n".join([head, *rows]))
    return value(load(save(folder / "case.json", tables)))


def test_a_small_history_by_hand(tmp_path):
    prices = {
        "2026-12-29": {"Mar": 20, "Apr": 20, "May": 25},
        "2026-12-30": {"Mar": 21, "Apr": 20.4, "May": 25.5},
        "2026-12-31": {"Mar": 20.16, "Apr": 20, "May": 25.245},
        "2027-01-04": {"Mar": 20.5, "Apr": 20.2, "May": 24.7401, "Jun": 26},
        "2027-01-05": {"Mar": 22, "Apr": 22, "May": 23, "Jun": 23},
    }
    rows = [f"{day},{m}-27,{price}" for day, curve in prices.items() for m, price in curve.items()]
    result = with_history(tmp_path, rows)
    # In December, March and May stand for April and June: +5% and +2%, then -4% and -1%. On 4
    # January April is +1%, and June has no move, so it takes May's -2%. 5 January is still to come.
    # The storage loses 40, -50 and 80, the trades 30, -15 and -30, and both 70, -65 and 50.
    by_hand = [
        [0.95, 40 + 0.9 * 40, -15 + 0.9 * 45, 50 + 0.9 * 20, 70],
        [0.99, 40 + 0.98 * 40, -15 + 0.98 * 45, 50 + 0.98 * 20, 70],
    ]
    assert list(result.value_at_risk) == ["level", "storage", "trades", "net", "expected_shortfall"]
    assert result.value_at_risk.to_numpy() == pytest.approx(np.array(by_hand))
    assert "3 moves of the History, 30 Dec 2026 to 4 Jan 2027" in risk_note(result)
    assert "convexity" in risk_note(result)


def test_two_hubs_move_between_the_trade_dates_that_they_share(tmp_path):
    prices = {"TTF": {28: 20, 29: 23, 30: 21}, "THE": {28: 20, 30: 20.4}}
    rows = [f"2026-12-{d},{hub},Jun-27,{p}" for hub in prices for d, p in prices[hub].items()]
    (tmp_path / "past.csv").write_text("\n".join(["Trade date,Hub,Contract,Price", *rows]))
    tables = small_storage(TERMS | {"History": "past.csv"}, TTF=(20, 23, 30), THE=(22, 23, 32))
    result = value(load(save(tmp_path / "case.json", tables)))
    # It buys at TTF, which rose 5%, and sells at THE, which rose 2%. Gas also passes through.
    held = result.position.assign(gain=lambda table: table["storage_delta"] * table["forward"])
    gain = held.groupby("hub")["gain"].sum()
    assert gain["TTF"] < 0 < gain["THE"]
    assert result.value_at_risk["net"][0] == pytest.approx(-0.05 * gain["TTF"] - 0.02 * gain["THE"])


def test_only_the_last_500_moves_count(tmp_path):
    moves = np.random.default_rng(1).normal(0, 0.01, 600) * np.r_[[3] * 100, [1] * 500]
    days = [date(2027, 1, 4) - timedelta(600 - index) for index in range(601)]
    prices = 20 * np.cumprod(np.r_[1, 1 + moves])
    result = with_history(tmp_path, [f"{d},Jun-27,{p}" for d, p in zip(days, prices, strict=True)])
    losses = -(-2000 + 3000 - 1500) * moves[100:]
    assert result.value_at_risk["net"].tolist() == pytest.approx(np.percentile(losses, [95, 99]))
    assert result.value_at_risk["expected_shortfall"].tolist() == pytest.approx(
        [np.sort(losses)[-25:].mean(), np.sort(losses)[-5:].mean()]
    )


def test_with_no_history_it_is_the_price_models_normal_law():
    result = value(build_case(small_storage(TERMS, volatility=0.5) | {"trades": SOLD}))
    table, daily = result.value_at_risk, 0.5 / sqrt(252)

    def deviation(april, june):
        return daily * sqrt(april**2 + june**2 + 2 * april * june * exp(-0.5 * 2 / 12))

    assert table["storage"].tolist() == pytest.approx(Z * deviation(-2000, 3000), rel=1e-3)
    assert table["trades"].tolist() == pytest.approx(Z * deviation(0, -1500))
    assert table["net"].tolist() == pytest.approx(Z * deviation(-2000, 1500), rel=1e-3)
    assert (table["expected_shortfall"] / table["net"] * Z).tolist() == pytest.approx(
        [2.062713, 2.665214]
    )
    assert "price model" in risk_note(result)


def test_factors_give_the_spread_of_a_simulated_days_gain():
    factors = [["Factor", "Volatility", "Mean reversion"], ["Long", 0.3, 0], ["Short", 0.9, 6]]
    terms = TERMS | {"Valuation date": "2027-03-31", "Price floor": -5}
    # Rates that take all of April to fill and all of June to empty.
    terms |= {"Capacity": 300}
    result = value(build_case(small_storage(terms) | {"factors": factors}))
    model = PriceModel(result.case)
    curves = model.curve(0, next(model.paths(5000, Stream.POLICY)).state)[..., 0]
    gains = 10 * (curves[:, -30:].sum(axis=1) - curves[:, :30].sum(axis=1))
    assert result.value_at_risk["net"].tolist() == pytest.approx(
        Z * gains.std() * sqrt(365 / 252), rel=0.04
    )


def test_with_nothing_to_move_prices_it_says_what_to_add(tmp_path):
    with pytest.raises(InputError, match="Set the term History"):
        value(build_case(small_storage())).table("value_at_risk")
    spot = [f"2026-12-{day},2{day % 3}.5" for day in range(14, 19)]
    with pytest.raises(InputError, match="Add forward prices"):
        with_history(tmp_path, spot, "Date,Spot").table("value_at_risk")
