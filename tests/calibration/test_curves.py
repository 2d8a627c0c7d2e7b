from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.calibration.simulated import (
    by_place,
    calibrated,
    forward_curves,
    history_of,
    spot_prices,
)
from xladdin.calibration.tables import input_tables
from xladdin.errors import InputError
from xladdin.inputs.reader import build_case


def falling_and_seasonal(ahead, month):
    return (0.3 + 0.4 * np.exp(-(ahead - 1) / 4)) * np.where(np.isin(month, (12, 1, 2)), 1.3, 1)


def flat(ahead, month):
    return np.full(ahead.shape, 0.5)


def code(month):
    return f"{'FGHJKMNQUVXZ'[month.month - 1]}{month:%y}"


def place_rows(days, places, header="M{}"):
    headers = [header.format(place + 1) for place in range(places.shape[1])]
    return [
        ["Date", *headers],
        *([day.date(), *row] for day, row in zip(days, places[..., 0], strict=True)),
    ]


def long_rows(days, months, prices, hubs, ahead=6):
    rows = [["Trade date", "Hub", "Delivery", "Settlement price"]]
    for day, curve in zip(days, prices, strict=True):
        for m in np.flatnonzero(months > day)[:ahead]:
            rows += [[day.date(), hub, months[m].date(), curve[m, h]] for h, hub in enumerate(hubs)]
    return rows


def assert_true_prices(history, days, months, prices, hubs=("",)):
    found = history.forwards
    d, m = (
        days.get_indexer(pd.to_datetime(found["day"])),
        months.get_indexer(pd.to_datetime(found["month"])),
    )
    assert len(found) >= 2 * len(days)
    assert found["price"].to_numpy() == pytest.approx(prices[d, m, found["hub"].map(hubs.index)])


@pytest.mark.parametrize(("lead", "places"), [(0, 12), (1, 12), (2, 6), (3, 3), (0, 2), (7, 12)])
def test_the_roll_is_found_on_whichever_day_it_falls(lead, places):
    days, months, prices = forward_curves(flat, years=2, seed=lead)
    history = history_of(place_rows(days, by_place(days, prices, places, lead)))
    assert_true_prices(history, days, months, prices)
    assert (f"{lead} weekday" if lead else "with the calendar month") in history.notes[0]


def test_rolls_are_found_despite_holidays_gaps_and_a_start_just_after_one():
    days, months, prices = forward_curves(flat, years=2)
    places = by_place(days, prices, lead=2)
    early = (days.month == 12) & (days.day > 15)
    places[early] = by_place(days, prices, lead=4)[early]
    kept = np.random.default_rng(0).random(len(days)) > 0.1
    kept[:20] = kept[200:260] = False
    history = history_of(place_rows(days[kept], places[kept]))
    assert_true_prices(history, days[kept], months, prices[kept])


@pytest.mark.parametrize(
    "header", ["M+{}", "Month {}", "m0{}", "{}M", "{}", "Contract {} (USD/MMBtu)"]
)
def test_places_on_the_curve_under_any_name(header):
    days, months, prices = forward_curves(flat, years=0.3)
    history = history_of(place_rows(days, by_place(days, prices, 12), header))
    assert_true_prices(history, days, months, prices)


@pytest.mark.parametrize(("header", "hub"), [("NG{}", "NG"), ("TTF M{}", "TTF"), ("NGc{}", "NG")])
def test_places_on_the_curve_under_a_hub(header, hub):
    days, months, prices = forward_curves(flat, years=0.3)
    history = history_of(place_rows(days, by_place(days, prices, 12), header))
    assert_true_prices(history, days, months, prices, (hub,))


@pytest.mark.parametrize(
    "name",
    [
        lambda m: m.date(),
        lambda m: m.strftime("%Y-%m"),
        lambda m: f"Price {m:%b-%y}",
        code,
        lambda m: f"NG{code(m)}",
    ],
)
def test_named_months_are_read_until_their_delivery_begins(name):
    days, months, prices = forward_curves(flat, years=0.3)
    rows = [["Trade date", *map(name, months), "Q3-12", "Nov12-Mar13"]]
    rows += [[day.date(), *curve[:, 0], 30, 30] for day, curve in zip(days, prices, strict=True)]
    history = history_of(rows)
    assert_true_prices(history, days, months, prices)
    assert (history.forwards["month"] > history.forwards["day"]).all()
    assert history.notes[0] == 'Columns not read: "Q3-12", "Nov12-Mar13".'
    assert "for a month that had begun" in history.notes[1]


def test_every_layout_of_two_hubs_gives_the_same_prices():
    days, months, prices = forward_curves(flat, hubs=2, years=0.3)
    places, hubs = by_place(days, prices, 3), ("TTF", "THE")
    dated = list(zip(days.date, places, strict=True))
    names = ["M1", "M2", "M3"]
    wide = [[day, *curve.T.ravel()] for day, curve in dated]
    long = long_rows(days, months, prices, hubs, 3)
    layouts = [
        long,
        [long[0], *([day, hub, code(month), price] for day, hub, month, price in long[1:])],
        [long[0], *([day, hub, f"{month:%b-%y}", price] for day, hub, month, price in long[1:])],
        [["Date", *(f"{hub} {name}" for hub in hubs for name in names)], *wide],
        [[None, "TTF", None, None, "THE"], ["Date", *names, *names], *wide],
        [["Date", "Hub", *names]]
        + [[day, hub, *curve[:, h]] for day, curve in dated for h, hub in enumerate(hubs)],
        [["Tenor", "Date", *hubs]]
        + [[name, day, *curve[m]] for day, curve in dated for m, name in enumerate(names)],
    ]
    for rows in layouts:
        history = history_of(rows)
        assert len(history.forwards) == 6 * len(days)
        assert_true_prices(history, days, months, prices, hubs)


def test_volatilities_decay_and_hub_correlation_are_recovered_within_their_errors():
    days, months, prices = forward_curves(falling_and_seasonal, hubs=2, years=5)
    fit = calibrated(long_rows(days, months, prices, ("TTF", "THE"), 12)).plain.curves
    assert (str(days[-1].date()), str(fit.months[0]), len(fit.months)) == (
        "2016-12-30",
        "2016-12",
        13,
    )
    true = []
    for month in pd.to_datetime(fit.months[1:]):
        left = pd.date_range(days[-1], month, inclusive="neither")
        ahead = np.array((month.year - left.year) * 12 + month.month - left.month)
        true.append([np.sqrt(np.mean(falling_and_seasonal(ahead, month.month) ** 2))] * 2)
    assert fit.volatility[0, 1:] == pytest.approx(np.array(true), rel=0.07)
    assert np.abs((fit.volatility[0, 1:] - true) / fit.volatility[1, 1:]).max() < 3.5
    assert fit.decay[0] == pytest.approx(0.3, abs=3 * fit.decay[1])
    assert fit.decay[1] < 0.03
    assert fit.hub_correlation[0, 0, 1] == pytest.approx(0.9, abs=0.015)


def test_curve_errors_match_the_scatter_of_fits():
    misses = []
    for seed in range(25):
        days, _, prices = forward_curves(flat, years=0.8, seed=seed)
        calibration = calibrated(place_rows(days, by_place(days, prices, 6)))
        fit = calibration.plain.curves
        pairs = ((fit.volatility[:, 4, 0], 0.5), (fit.decay, 0.3))
        misses.append([(value - true) / error for (value, error), true in pairs])
    assert np.sqrt(np.mean(np.square(misses), axis=0)) == pytest.approx([1, 1], abs=0.35)
    assert "no seasons" in calibration.notes[-1]


def test_a_mistyped_forward_is_named_and_left_out():
    days, _, prices = forward_curves(flat, years=2)
    places = by_place(days, prices, 6)
    places[112, 2] *= 1.15
    calibration = calibrated(place_rows(days, places))
    assert set(calibration.largest_moves["date"][:2]) == set(days[112:114])
    assert calibration.largest_moves["series"][0] == "Sep 2012"
    assert calibration.trimmed.curves.decay[0] == pytest.approx(0.3, rel=0.2)
    assert calibration.plain.curves.decay[0] > 0.36


def test_a_curve_that_never_rolls_gets_a_note():
    days, _, prices = forward_curves(flat, years=1)
    assert "shows no rolls" in history_of(place_rows(days, prices[:, -6:])).notes[0]


def test_a_lone_front_month_is_refused_since_its_rolls_cannot_be_followed():
    days, _, prices = forward_curves(flat, years=0.5)
    with pytest.raises(InputError, match="Skipped M1: a contract cannot be followed"):
        calibrated(place_rows(days, by_place(days, prices, 1)))


@pytest.mark.parametrize("hubs", [("TTF",), ("TTF", "THE"), ("TTF", "THE", "PEG")])
def test_a_case_takes_every_table_back_as_it_is(hubs):
    days, months, prices = forward_curves(flat, hubs=len(hubs), years=1)
    rows = long_rows(days, months, prices, hubs)
    for seed, hub in enumerate(hubs):
        spot = spot_prices(2, 150, 0.1, seed, years=1)
        rows += [[day.date(), hub, "Day-ahead", price] for day, price in spot.items()]
    fit = calibrated(rows).plain
    tables = input_tables(fit)
    tables["terms"] += [["Valuation date", date(2012, 12, 20)], ["Start date", date(2012, 12, 21)]]
    tables["terms"] += [["End date", date(2013, 3, 31)], ["Capacity", 100]]
    tables["terms"] += [["Injection rate", 2], ["Withdrawal rate", 3]]
    tables["curves"] = [["Delivery", *hubs], ["Win-12", *[30] * len(hubs)]]
    tables["network"] = [["From", "To", "Capacity"]]
    tables["network"] += [
        [*edge, 3] for hub in hubs for edge in ([hub, "Storage"], ["Storage", hub])
    ]
    market = build_case(tables).market
    process = fit.spot_terms.process
    assert market.spot.volatility == pytest.approx(process.volatility, rel=1e-3)
    assert market.spot.mean_reversion == pytest.approx(process.reversion, rel=1e-3)
    for read, fitted in zip(market.factors.rows, fit.spot.factors.rows, strict=True):
        assert (read.name, read.hub) == (fitted.name, fitted.hub)
        assert read.volatility == pytest.approx(fitted.volatility, rel=1e-3)
        assert read.mean_reversion == pytest.approx(fitted.mean_reversion, rel=1e-3)
    assert market.factors.correlation == pytest.approx(fit.spot.factors.correlation, abs=1e-4)
    quotes, curves = market.volatility, fit.curves
    assert quotes.standard == pytest.approx(curves.volatility[0, :4], rel=1e-3)
    assert quotes.hub_correlation == pytest.approx(curves.hub_correlation[0], abs=1e-4)
    assert quotes.month_correlation == pytest.approx(curves.correlation[:4, :4], abs=1e-6)
