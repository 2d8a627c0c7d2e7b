"""Periods, discounting, volatilities, ratchets and the stock step, against hand calculations."""

from math import exp, sqrt

import numpy as np
import pytest

from xladdin.inputs.reader import build_case
from xladdin.model.gap import relative_gap
from xladdin.model.periods import split_term
from xladdin.model.ratchets import rate_limits
from xladdin.model.surface import Surface

TERMS = {
    "Valuation date": "2027-01-01",
    "Start date": "2027-04-01",
    "End date": "2027-06-30",
    "Capacity": 100,
    "Injection rate": 10,
    "Withdrawal rate": 20,
    "Correlation decay": 0.6,
    "Hub correlation": 0.9,
}
"""From the valuation date, 1 April is 90 days away, 1 May 120 and 1 June 151."""
QUOTES = {"2027-04-01": (0.5, 0.8), "2027-05-01": (0.4, 0.7), "2027-06-01": (0.3, None)}
TABLES = {
    "curves": [
        ["Delivery", "A", "B"],
        *(["2027-04-01", 20, 21], ["2027-04-11", 23, 21]),
        *(["2027-05-01", 25, 26], ["2027-06-01", 30, 29]),
    ],
    "network": [["From", "To", "Capacity"], ["A", "Storage", 10], ["Storage", "B", 20]],
    "volatility": [
        ["Month", "Hub", "Volatility", "Forward volatility"],
        *([month, "A", *quote] for month, quote in QUOTES.items()),
        *([month, "B", 0.2, 0.2] for month in QUOTES),
    ],
    "swaption": [["Days early", "Coefficient"], [0, 1], [20, 0.9], [60, 0.8]],
}
A, B = 0, 1


def storage(terms=(), **tables):
    return build_case({"terms": [*map(list, (TERMS | dict(terms)).items())], **TABLES, **tables})


def days(*texts):
    return np.array(texts, dtype="datetime64[D]")


def daily_surface(terms=()):
    """The surface on periods of one day, and a function from "04-01" to that day's period."""
    case = storage({"Granularity": "Daily", **dict(terms)})
    surface = Surface(case.market, case.market.volatility, split_term(case))
    return surface, lambda day: case.contract.days.searchsorted(np.datetime64(f"2027-{day}"))


def test_a_flat_rate_is_continuous_on_years_of_365_days():
    market = storage({"Interest rate": 0.05}).market
    found = market.discount(days("2027-01-01", "2027-04-01", "2028-01-01"))
    assert found == pytest.approx([1, exp(-0.05 * 90 / 365), exp(-0.05)], rel=1e-14)


def test_zero_rates_are_linear_between_their_dates_and_flat_beyond():
    market = storage(rates=[["Date", "Rate"], ["2027-04-11", 0.02], ["2027-05-21", 0.06]]).market
    expected = [exp(-0.02 * 90 / 365), exp(-0.04 * 120 / 365), exp(-0.06 * 151 / 365)]
    found = market.discount(days("2027-04-01", "2027-05-01", "2027-06-01"))
    assert found == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(("day", "april", "may"), [(20, 139, 170), (31, 150, 180)])
def test_gas_is_paid_on_the_settlement_day_of_the_next_month_or_on_its_last(day, april, may):
    market = storage({"Interest rate": 0.0365, "Settlement day": day}).market
    found = market.gas_discount(days("2027-04-01", "2027-04-30", "2027-05-01"))
    assert found == pytest.approx([exp(-paid / 10_000) for paid in (april, april, may)], rel=1e-14)


def test_a_period_starts_each_month_and_wherever_a_term_changes_but_not_a_price():
    calendar = [["Start", "End", "Injection rate"], ["2027-05-10", "2027-05-12", 0]]
    assert split_term(storage(calendar=calendar)).days.tolist() == [30, 9, 3, 19, 30]


def test_weekly_periods_start_on_mondays_too():
    periods = split_term(storage({"Granularity": "Weekly", "End date": "2027-05-05"}))
    assert [start.day for start in periods.start.tolist()] == [1, 5, 12, 19, 26, 1, 3]


def test_a_periods_price_is_the_mean_of_its_discounted_forwards():
    periods = split_term(storage({"Interest rate": 0.0365, "Bid-ask": 0.2}))
    factors = [exp(-day / 10_000) for day in range(90, 120)]
    price = (20 * sum(factors[:10]) + 23 * sum(factors[10:])) / 30
    assert periods.price[0] == pytest.approx([price, 21 * sum(factors) / 30], rel=1e-13)
    assert periods.discount[0] == pytest.approx(sum(factors) / 30, rel=1e-13)
    assert periods.bid_ask[0] == pytest.approx([0.2 * sum(factors) / 30] * 2, rel=1e-13)


def test_an_option_expires_the_day_before_its_period_but_not_before_today():
    surface, on = daily_surface()
    assert (str(surface.expiry[on("05-01")]), surface.years[on("05-01")]) == (
        "2027-04-30",
        119 / 365,
    )
    surface, on = daily_surface({"Valuation date": "2027-04-10"})
    assert surface.years[:3].tolist() == [0, 0, 1 / 365]


PROMPT_MAY = sqrt((0.4**2 * 119 + 0.7**2 * 15) / 134)


@pytest.mark.parametrize(
    ("early", "delivery", "hub", "expected"),
    [
        ("04-01", "04-01", A, sqrt((0.5**2 * 89 + 0.8**2 * 15) / 104)),
        ("05-02", "05-25", A, PROMPT_MAY),  # It expires inside the delivery month.
        ("05-01", "05-05", A, PROMPT_MAY),  # Delivery starts five days after expiry,
        ("05-01", "05-06", A, 0.4),  # or six.
        ("04-27", "05-01", A, PROMPT_MAY),
        ("04-26", "05-01", A, 0.4 * 0.975),  # It expires five days early,
        ("04-01", "05-15", A, 0.4 * 0.875),  # or 30,
        ("04-01", "06-01", A, 0.3 * 0.8),  # or 61, which is beyond the table.
        ("04-01", "06-01", B, 0.2 * 0.8),
        ("06-01", "06-01", A, 0.3),  # June's forward volatility is blank.
    ],
)
def test_volatility_follows_the_prompt_rule_or_the_swaption_table(early, delivery, hub, expected):
    surface, on = daily_surface()
    assert surface.volatility(on(early), on(delivery), hub) == pytest.approx(expected, rel=1e-14)


def test_the_month_in_delivery_has_its_forward_volatility_alone():
    surface, on = daily_surface({"Valuation date": "2027-04-10"})
    assert surface.volatility(on("04-15"), on("04-28"), A) == pytest.approx(0.8, rel=1e-14)


@pytest.mark.parametrize(
    ("day", "hub", "expected"),
    [("04-30", A, 1), ("04-30", B, 0.9), ("05-01", A, exp(-0.05)), ("06-30", B, 0.9 * exp(-0.1))],
)
def test_correlation_is_the_months_times_the_hubs(day, hub, expected):
    surface, on = daily_surface()
    assert surface.correlation(on("04-01"), A, on(day), hub) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    ("shape", "column", "figures", "expected"),
    [
        ("Linear", "Injection", (1.2, 0.4), [12, 12, 8, 4, 4]),
        ("Step", "Injection", (1.2, 0.4), [12, 12, 12, 4, 4]),
        ("Linear", "Injection rate", (14, 4), [10, 10, 9, 4, 4]),
    ],
)
def test_a_ratchet_scales_the_rate_or_is_capped_by_it(shape, column, figures, expected):
    ratchets = [["Inventory", column], *map(list, zip((20, 60), figures, strict=True))]
    contract = storage({"Ratchet shape": shape}, ratchets=ratchets).contract
    stocks = np.array([0.0, 20, 40, 60, 100])
    assert rate_limits(contract, "injection")[0].at(stocks) == pytest.approx(expected)
    assert rate_limits(contract, "withdrawal")[0].at(stocks).tolist() == [20] * 5


def test_the_loss_is_taken_from_the_opening_stock_before_flow_and_delivery():
    calendar = [["Start", "End", "Delivery"], ["2027-04-01", "2027-04-02", 3]]
    contract = storage({"Inventory loss": "5%"}, calendar=calendar).contract
    assert contract.closing_stock(0, 40, 9) == pytest.approx(38 + 9 + 3)
    assert contract.closing_stock(0, 40, 9, days=2) == pytest.approx(47.5 + 9 + 3)


@pytest.mark.parametrize(("in_kind", "expected"), [("Yes", [0.98, 1.01]), ("No", [1, 1])])
def test_only_fuel_in_kind_comes_out_of_the_stock(in_kind, expected):
    fuel = {"Injection fuel": 0.02, "Withdrawal fuel": 0.01, "Fuel in kind": in_kind}
    assert [unit[0] for unit in storage(fuel).contract.stock_per_unit()] == pytest.approx(expected)


@pytest.mark.parametrize(("value", "bound", "gap"), [(95, 100, 0.05), (-100, -95, 0.05), (0, 0, 0)])
def test_the_gap_is_a_share_of_the_larger_figure(value, bound, gap):
    assert relative_gap(value, bound) == gap
