"""The fit to curves and spot together, on made-up histories whose true terms are known."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.calibration import with_noise, with_spikes
from tests.calibration.simulated import history_of, reverting
from tests.support.needs import peer_file
from workbooks.source.history import MadeUpMarket
from xladdin.calibration.curves import fit_curves
from xladdin.calibration.fit import calibrate
from xladdin.calibration.geometry import nearest_vectors
from xladdin.calibration.panel import Panel
from xladdin.calibration.price_model import fitted_market
from xladdin.calibration.tables import to_paste
from xladdin.engines.dynamic.engine import estimate_dynamic
from xladdin.engines.prices.model import PriceModel
from xladdin.errors import InputError
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history
from xladdin.inputs.reader import build_case

TODAY = date(2027, 3, 26)
USUAL = MadeUpMarket()
SLOW = MadeUpMarket(spot_volatility=0.9, spot_mean_reversion=20)
NO_SPOT_FACTOR = MadeUpMarket(spot_volatility=0, correlation_decay=0.5)
TWO_HUBS = MadeUpMarket(hubs=("TTF", "THE"), spot_volatility=1.2, spot_mean_reversion=150)


@cache
def made_up(market, years=5):
    return history_of(market.history(TODAY.replace(year=TODAY.year - years), TODAY, months=6))


def tables_of(market):
    """A fast storage of four months on a flat curve: all its value is time value."""
    terms = {"Valuation date": TODAY, "Start date": "2027-05-01", "End date": "2027-08-31"}
    terms |= {"Capacity": 100, "Injection rate": 10, "Withdrawal rate": 10, "Paths": 200}
    terms |= {"Injection cost": 0.02, "Withdrawal cost": 0.02}
    edges = [edge for hub in market.hubs for edge in ([hub, "Storage", 10], ["Storage", hub, 10])]
    return {
        "terms": [[*row] for row in terms.items()],
        "curves": [["Delivery", *market.hubs], ["Sum-27", *[3.5] * len(market.hubs)]],
        "network": [["From", "To", "Capacity"], *edges],
    }


def true_case(market):
    volatility = market.volatility_table("2027-05", "2027-08")
    return build_case(tables_of(market) | {"volatility": volatility}, market.terms())


def time_value(case):
    return estimate_dynamic(case, PriceModel(case), None, 200).value


@cache
def true_time_value(market):
    return time_value(true_case(market))


@pytest.mark.parametrize(
    ("market", "planted"),
    [
        (USUAL, []),
        (USUAL, [with_noise]),
        (USUAL, [with_spikes]),
        (USUAL, [with_spikes, with_noise]),
        (SLOW, []),
        (NO_SPOT_FACTOR, [with_noise]),
        (TWO_HUBS, []),
    ],
)
def test_fitted_terms_forecast_the_true_time_value(market, planted):
    case, history = true_case(market), made_up(market)
    for plant in planted:
        history = plant(history)
    fitted = replace(case, market=fitted_market(case, history))
    assert time_value(fitted) == pytest.approx(true_time_value(market), rel=0.15)


@pytest.mark.parametrize("market", [USUAL, TWO_HUBS])
def test_the_tables_to_paste_are_the_fitted_market(market):
    history, tables = made_up(market), tables_of(market)
    offer = to_paste(calibrate(history))
    assert [*offer.tables] == ["terms", "volatility", "correlation"]
    terms = dict(offer.tables.pop("terms")[1:])
    case = build_case(tables | offer.tables, terms)
    pasted, fitted = case.market, fitted_market(case, history)
    assert vars(pasted.spot) == pytest.approx(vars(fitted.spot), rel=1e-3)
    for name in ("standard", "forward", "month_correlation", "hub_correlation"):
        ours, theirs = getattr(pasted.volatility, name), getattr(fitted.volatility, name)
        assert ours == pytest.approx(theirs, rel=1e-6 if "month" in name else 1e-3)
    assert terms == pytest.approx({name: market.terms()[name] for name in terms}, rel=0.25)
    assert len(terms) == len(market.terms()) - 1


def neighbours(quotes):
    """The volatility of each month's spread against the next."""
    one, other = quotes.standard[:-1, 0], quotes.standard[1:, 0]
    return np.sqrt(one**2 + other**2 - 2 * np.diag(quotes.month_correlation, 1) * one * other)


def spread_of_decay(decay):
    return 0.4 * np.sqrt(2 - 2 * np.exp(-decay / 12))


def test_a_spread_that_moves_in_one_season_is_fitted_to_that_season_alone():
    """From every July on, the curve gets a walk of its own, which only June against July shows."""
    history = made_up(NO_SPOT_FACTOR)
    months, days = (pd.to_datetime(history.forwards[name]) for name in ("month", "day"))
    year, day = months.dt.year - (months.dt.month < 7) - 2021, (days - days.min()).dt.days
    walks = np.random.default_rng(0).standard_normal((8, day.max() + 1)).cumsum(axis=1)
    prices = history.forwards["price"] * np.exp(0.2 / 365**0.5 * walks[year, day])
    history = replace(history, forwards=history.forwards.assign(price=prices))
    spreads = neighbours(fitted_market(true_case(NO_SPOT_FACTOR), history).volatility)
    calm = spread_of_decay(0.5)
    assert spreads == pytest.approx([calm, np.sqrt(calm**2 + 2 * 0.2**2), calm], rel=0.12)


def test_a_slow_shock_that_the_front_month_ignores_does_not_take_the_spreads_place():
    """Taken at its own pace of 12, the factor would claim all of the nearest spread's variance."""
    history = made_up(replace(USUAL, spot_volatility=0))
    [(hub, prices)] = history.spot.items()
    shock = reverting(np.random.default_rng(0).standard_normal(2000), 0.4, 12)
    spot = {hub: prices * np.exp(shock[(prices.index - prices.index[0]).days])}
    market = fitted_market(true_case(USUAL), replace(history, spot=spot))
    assert market.spot.mean_reversion > 30
    assert neighbours(market.volatility) == pytest.approx(spread_of_decay(0.15), rel=0.2)


def test_the_spot_terms_errors_match_the_scatter_of_fits():
    misses = []
    for seed in range(12):
        history = history_of(USUAL.history("2025-01-01", TODAY, months=4, seed=seed))
        cash = fit_curves(history, Panel.of(history.forwards)).cash
        pairs = ((cash.volatility, 0.7), (cash.reversion, 80))
        misses.append([(value - true) / error for (value, error), true in pairs])
    assert np.sqrt(np.mean(np.square(misses), axis=0)) == pytest.approx([1, 1], abs=0.6)


def test_distances_that_fit_together_are_met_and_others_still_give_a_correlation():
    true = np.array([[1, 0.99, 0.8], [0.99, 1, 0.85], [0.8, 0.85, 1]])
    size = np.array([0.5, 0.45, 0.3])
    spread = np.sqrt(np.abs(size**2 + size[:, None] ** 2 - 2 * true * np.outer(size, size)))
    np.fill_diagonal(spread, np.nan)
    volatility, correlation = nearest_vectors(size, spread, np.eye(3))
    assert (volatility, correlation) == (pytest.approx(size, 1e-3), pytest.approx(true, 1e-3))
    spread[0, 2] = spread[2, 0] = 0.9  # Longer than the way round by the middle month.
    assert np.linalg.eigvalsh(nearest_vectors(size, spread, np.eye(3))[1])[0] > -1e-12


def test_a_spot_basis_that_the_curves_do_not_share_gets_a_warning():
    history = made_up(TWO_HUBS).between(date(2026, 1, 1))
    assert calibrate(history).warnings == []
    wild = history.spot["THE"] * np.exp(np.random.default_rng(0).normal(0, 0.05, 322))
    [warning] = calibrate(replace(history, spot=history.spot | {"THE": wild})).warnings
    assert "the choice of hub will be undervalued" in warning


def test_spot_prices_on_other_days_than_the_curves_are_fitted_alone_with_a_warning():
    history = made_up(USUAL)
    spot = history.between(last=date(2025, 12, 31)).spot
    history = replace(history, spot=spot, forwards=history.between(date(2026, 1, 1)).forwards)
    assert "alone will overstate" in calibrate(history).warnings[0]
    assert fitted_market(true_case(USUAL), history).spot is None


def test_a_lone_spot_price_goes_with_a_lone_curve_of_another_name():
    history = made_up(TWO_HUBS).between(date(2026, 1, 1)).for_hubs(["TTF"])
    calibration = calibrate(replace(history, spot={"THE": history.spot["TTF"]}))
    assert calibration.notes == ["The spot price of THE is fitted against the curve of TTF."]


def test_a_hub_quoted_weekly_is_fitted_but_its_spot_cannot_be_told_from_noise():
    history = made_up(TWO_HUBS)
    forwards = history.forwards
    kept = (forwards["hub"] == "TTF") | (pd.to_datetime(forwards["day"]).dt.day_of_week == 4)
    market = fitted_market(true_case(TWO_HUBS), replace(history, forwards=forwards[kept]))
    assert market.volatility.hub_correlation[0, 1] == pytest.approx(0.95, abs=0.015)
    assert market.spot is None


def test_a_term_beyond_the_quoted_months_and_a_price_floor():
    case, history = true_case(USUAL), made_up(USUAL).between(last=date(2026, 10, 1))
    assert fitted_market(case, history).volatility.standard == pytest.approx(0.4, rel=0.1)
    floored = replace(case, market=replace(case.market, price_floor=-1000))
    normal = 1000 * fitted_market(floored, history).volatility.standard
    assert normal == pytest.approx(0.4 * history.forwards["price"].mean(), rel=0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda history: replace(history, forwards=history.forwards[:0]), "no forward curves"),
        (lambda history: history.between(date(2027, 3, 1)), "a fit needs 30"),
        (
            lambda history: replace(history, forwards=history.forwards.drop_duplicates("day")),
            "no two months are quoted together",
        ),
        (lambda _: history_of(USUAL.history("2027-01-01", "2027-04-30")), "past the valuation"),
    ],
)
def test_a_history_that_cannot_be_fitted_says_why(change, message):
    with pytest.raises(InputError, match=message):
        fitted_market(true_case(USUAL), change(made_up(USUAL)))


def real(name):
    return read_history(history_grids(peer_file(name)), TradeDates())


def test_henry_hub_gives_spot_terms_in_every_year():
    history = real("henry_hub_history.csv")
    for year in range(2010, 2025):
        window = history.between(date(year - 5, 3, 27), date(year, 3, 27))
        assert fit_curves(window, Panel.of(window.forwards), errors=False).cash.volatility[0] > 0.1
