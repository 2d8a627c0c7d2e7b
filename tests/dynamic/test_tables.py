"""Deltas, triggers, outcomes and the fan of the stock, each against another way to get it."""

from dataclasses import replace

import numpy as np
import pytest

from tests.dynamic.test_brute_force import ROUND_RATES, TWO_HUBS
from tests.dynamic.tiny import DAYS, daily_curves, tiny_case
from tests.support.engines import estimate_dynamic, value_dynamic


def shifted(case, days, hub, shift):
    forwards = case.market.forwards.copy()
    forwards[days, hub] += shift
    return replace(case, market=replace(case.market, forwards=forwards))


def test_deltas_agree_with_bump_and_revalue():
    terms = ROUND_RATES | {"Paths": 4000, "Price floor": -5, "Settlement day": 20}
    case = tiny_case(terms, **TWO_HUBS)
    hedges = value_dynamic(case).hedges()
    assert hedges[["hub", "month"]].to_numpy().tolist() == [
        [hub, month] for hub in ("TTF", "THE") for month in ("2027-03", "2027-04")
    ]
    for row, (days, hub) in {0: (slice(3), 0), 3: (slice(3, 5), 1)}.items():
        up, down = (estimate_dynamic(shifted(case, days, hub, shift)) for shift in (0.1, -0.1))
        error = np.hypot(hedges.error[row], (up - down).error / 0.2)
        assert error < 0.5
        assert hedges.delta[row] == pytest.approx((up - down).value / 0.2, abs=3 * error)


@pytest.mark.parametrize(("stock", "cap"), [(20, 1000), (70, 1000), (20, 60)])
def test_the_policy_acts_on_one_side_of_each_trigger_and_rests_on_the_other(stock, cap):
    terms = {"Valuation date": DAYS[0], "Initial inventory": stock, "Holding cost": 0.1}
    terms["Max throughput"] = cap
    case = tiny_case(terms | {"Bid-ask": 0.2, "Fuel in kind": "Yes", "Final price": 29})
    triggers = value_dynamic(case).triggers().set_index("inventory").loc[stock]

    def routes_at(spot):
        return list(value_dynamic(shifted(case, 0, 0, spot - 29)).nomination)

    assert routes_at(triggers.inject_below - 0.01) == ["TTF > Storage"]
    assert routes_at(triggers.inject_below + 0.01) == []
    assert routes_at(triggers.withdraw_above - 0.01) == []
    assert routes_at(triggers.withdraw_above + 0.01) == ["Storage > TTF"]


def test_triggers_before_the_term_are_on_todays_curve():
    """All gas is sold by the second day, whose forward is then the value of gas in store."""
    terms = {"Valuation date": "2026-03-29", "End date": DAYS[1], "Interest rate": 0}
    case = tiny_case(terms, factors=[["Factor", "Volatility"], ["Level", 0.6]])
    row = value_dynamic(case).triggers().set_index("inventory").loc[20]
    assert row.withdraw_above == pytest.approx(28, abs=0.01)
    assert row.inject_below == pytest.approx((28 * 0.99 - 0.2 - 0.3) / 1.02, abs=0.01)


def test_the_hedge_takes_out_the_risk_of_a_sale_that_is_certain():
    terms = {"Initial inventory": 100, "Injection rate": 0, "Withdrawal rate": 20, "Paths": 2000}
    flat, level = daily_curves(TTF=[30] * 5), [["Factor", "Volatility"], ["Level", 0.6]]
    result = value_dynamic(tiny_case(terms, curves=flat, factors=level))
    outcomes = result.outcomes().set_index("percentile")
    assert outcomes.hedged.to_numpy() == pytest.approx(result.value.value, rel=1e-3)
    assert outcomes.rehedged.to_numpy() == pytest.approx(result.value.value, rel=1e-3)
    spread = np.log(outcomes.unhedged[90] / outcomes.unhedged[10])
    assert spread == pytest.approx(2 * 1.2816 * 0.6 * (11.2 / 365) ** 0.5, rel=0.08)
    for column in ("mean", "p10", "p50", "p90"):
        assert result.inventory()[column].tolist() == pytest.approx([80, 60, 40, 20, 0], abs=1e-4)


def test_hedges_that_are_dealt_again_keep_the_mean_and_take_out_more_of_the_risk():
    terms = {"Start date": "2027-03-20", "End date": "2027-04-10", "Rebalance": "Daily"}
    rates = {"Injection rate": 10, "Withdrawal rate": 10, "Initial inventory": 50}
    months = [["Delivery", "TTF"], ["2027-03-01", 30], ["2027-04-01", 30]]
    quotes = [["Month", "TTF"], ["2027-03-01", 0.8], ["2027-04-01", 0.8]]
    terms |= rates | {"Correlation decay": 3, "Min final inventory": 50}
    result = value_dynamic(tiny_case(terms, curves=months, volatility=quotes, factors=None))
    cash = result._risks.outcomes(None)
    _, hedged, rehedged = cash.std(axis=1)
    assert rehedged < 0.4 * hedged
    assert cash[2].mean() == pytest.approx(result.value.value, abs=4 * rehedged / 250**0.5)


def test_the_fan_of_the_stock_shows_a_choice_that_goes_either_way():
    """With no costs on a flat curve, the store fills when the spot is low and empties when high."""
    free = dict.fromkeys(["Injection cost", "Withdrawal cost", "Injection fuel"], 0)
    terms = free | {"Withdrawal fuel": 0, "Injection rate": 100, "Withdrawal rate": 100}
    fan = value_dynamic(tiny_case(terms, curves=daily_curves(TTF=[30] * 5))).inventory()
    assert [str(day) for day in fan.date] == DAYS
    assert fan.loc[1, ["p10", "p90"]].tolist() == pytest.approx([0, 100])
    assert fan["mean"][1] == pytest.approx(50, abs=5)
