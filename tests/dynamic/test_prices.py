"""The price model against closed forms that are worked out here, from the inputs."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.special import ndtr

from tests.dynamic.tiny import daily_curves, tiny_case
from xladdin import InputError
from xladdin.engines.prices.model import PriceModel, Stream

PAIRS = 40_000
QUOTES = {
    "factors": None,
    "curves": daily_curves(TTF=[29, 28, 31, 30, 32], THE=[30, 27, 33, 30, 31]),
    "network": [["From", "To", "Capacity"], ["TTF", "Storage", 30], ["Storage", "THE", 30]],
    "volatility": [
        ["Month", "Hub", "Volatility", "Forward volatility"],
        ["2027-03-01", "TTF", 0.5, 0.9],
        ["2027-04-01", "TTF", 0.4, 1.5],
        ["2027-03-01", "THE", 0.6, 0.8],
        ["2027-04-01", "THE", 0.45, 1.1],
    ],
}
CORRELATIONS = {"Valuation date": "2026-12-29", "Correlation decay": 3, "Hub correlation": 0.8}
SPOT = {"Spot volatility": 1.2, "Spot mean reversion": 40}
FACTORS = {
    "factors": [
        ["Factor", "Volatility", "Mean reversion", "Peak"],
        ["Spot", 1.1, 30, None],
        ["Long", 0.3, 0, None],
        ["Season", 0.8, 0, "2027-02-01"],
    ],
    "factor_correlation": [
        ["Factor", "Spot", "Long", "Season"],
        ["Spot", 1, 0.6, 0],
        ["Long", 0.6, 1, 0],
        ["Season", 0, 0, 1],
    ],
}


def curve_on(case, day, pairs=PAIRS):
    model = PriceModel(case)
    return model.curve(day, next(islice(model.paths(pairs, Stream.POLICY), day, None)).state)


def assert_mean(draws, expected):
    pairs = draws.reshape(2, -1, *draws.shape[1:]).mean(axis=0)
    assert np.all(np.abs(pairs.mean(axis=0) - expected) <= 4 * pairs.std(axis=0) / PAIRS**0.5)


def black(forward, strike, variance):
    d1 = np.log(forward / strike) / variance**0.5 + variance**0.5 / 2
    return forward * ndtr(d1) - strike * ndtr(d1 - variance**0.5)


def faded(speed, years):
    return (1 - np.exp(-speed * years)) / speed


@pytest.mark.parametrize(
    ("terms", "tables"),
    [(CORRELATIONS, QUOTES), (CORRELATIONS | SPOT | {"Price floor": -10}, QUOTES), ({}, FACTORS)],
    ids=["quotes", "spot factor and floor", "factors"],
)
def test_every_forward_is_a_martingale(terms, tables):
    case = tiny_case(terms, **tables)
    early, late = curve_on(case, 1), curve_on(case, 3)
    assert_mean(late, case.market.forwards[3:])
    assert_mean((late - early[:, 2:]) * (early[:, :1] > 30), 0)


def test_an_option_that_expires_before_its_month_has_the_swaption_volatility():
    swaption = [["Days early", "Coefficient"], [0, 1], [4, 0.9]]
    april = curve_on(tiny_case(CORRELATIONS, **QUOTES, swaption=swaption), 0)[:, 3, 0]
    assert_mean(np.maximum(april - 31, 0), black(30, 31, (0.4 * 0.95) ** 2 * 90 / 365))


def test_a_spot_option_has_the_quoted_the_forward_and_the_spot_variance():
    spot = curve_on(tiny_case(CORRELATIONS | SPOT, **QUOTES), 4)[:, 0, 1]
    variance = 0.45**2 * 92 / 365 + 1.1**2 * 2 / 365 + 1.2**2 * faded(80, 94 / 365)
    assert_mean(np.maximum(spot - 33, 0), black(31, 33, variance))


def test_a_spread_between_hubs_and_months_matches_margrabe():
    curve = curve_on(tiny_case(CORRELATIONS, **QUOTES), 0)
    march, april = (0.5**2 * 61 + 0.9**2 * 29) / 365, 0.45**2 * 90 / 365
    covariance = 0.8 * np.exp(-3 / 12) * 0.45 * (0.5 * 61 + 0.9 * 29) / 365
    price = black(30, 29, march + april - 2 * covariance)
    assert_mean(np.maximum(curve[:, 3, 1] - curve[:, 0, 0], 0), price)


def test_an_option_under_three_factors_and_a_floor_matches_black():
    forward = curve_on(tiny_case({"Price floor": -20}, **FACTORS), 1)[:, 3, 0]
    years, spot = 11 / 365, 1.1 * np.exp(-30 * 3 / 365)
    season = 0.8 * np.cos(2 * np.pi * 60 / 365.25) / 2
    variance = spot**2 * faded(60, years) + (0.3**2 + season**2) * years
    variance += 2 * 0.6 * spot * 0.3 * faded(30, years)
    assert_mean(np.maximum(forward - 30, 0), black(52, 50, variance))


def test_variance_is_held_level_where_the_swaption_table_would_have_it_fall():
    swaption = [["Days early", "Coefficient"], [0, 0.5], [2, 1]]
    model = PriceModel(tiny_case(CORRELATIONS, **QUOTES, swaption=swaption))
    variance = model.month_variance(np.datetime64("2027-04"), np.datetime64("2027-03-31"))
    assert variance == pytest.approx(np.array([0.4, 0.45]) ** 2 * 90 / 365)


def test_hubs_that_move_as_one_do_so_and_a_small_bump_moves_each_path_a_little():
    def paths(correlation):
        quotes = [[*row[:2], 0.5, 0.5] for row in QUOTES["volatility"][1:]]
        tables = QUOTES | {"volatility": [QUOTES["volatility"][0], *quotes]}
        return curve_on(tiny_case(CORRELATIONS | {"Hub correlation": correlation}, **tables), 4, 50)

    assert paths(1)[:, 0, 0] / 32 == pytest.approx(paths(1)[:, 0, 1] / 31)
    assert paths(0) == pytest.approx(paths(0.001), rel=0.002)


def test_a_forward_at_the_floor_is_refused_by_day_and_hub():
    case = tiny_case()
    market = replace(case.market, forwards=case.market.forwards - 28)
    with pytest.raises(InputError, match=r"TTF: the forward for 2027-03-30 is 0.*Price floor"):
        PriceModel(replace(case, market=market))
