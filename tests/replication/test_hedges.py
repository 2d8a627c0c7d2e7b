"""Hedges from the portfolio held, against bumping the inputs and solving again."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import xladdin
from tests.support.needs import case_tables
from xladdin.inputs.reader import build_case

SHARED = ["one_hub", "two_hubs", "two_hubs_ratchets", "send_out", "three_hubs"]
COSTS = {"Holding cost": 0.001, "Final price": 30, "Bid-ask": 0.1, "Settlement day": 20}


def solve(name, settings=()):
    return xladdin.value(
        build_case(case_tables(name), {"Same-day cycling": "Yes", **dict(settings)})
    )


solved = cache(solve)


def slope(case, market_at, step):
    up, down = (xladdin.value(replace(case, market=market_at(s))).total for s in (step, -step))
    return (up - down) / (2 * step)


def delta(case, hub, month):
    market = case.market
    in_month = case.contract.days.astype("datetime64[M]") == np.datetime64(month)
    where = np.outer(in_month, np.array(market.hubs) == hub)
    return slope(case, lambda s: replace(market, forwards=market.forwards + s * where), 1e-4)


def vega(case, hub, month):
    market, inputs = case.market, case.market.volatility
    where = np.outer(inputs.months == np.datetime64(month), np.array(market.hubs) == hub)

    def market_at(s):
        moved = replace(
            inputs, standard=inputs.standard + s * where, forward=inputs.forward + s * where
        )
        return replace(market, volatility=moved)

    return 0.01 * slope(case, market_at, 1e-5)


@pytest.mark.parametrize(
    ("name", "settings", "every"),
    [
        *((name, {}, 1 if name in ("one_hub", "send_out") else 3) for name in SHARED),
        ("two_hubs", {"Formulation": "Strategies"}, 5),
        ("two_hubs", {"Options": "None"}, 5),
        ("two_hubs_ratchets", COSTS, 9),
        ("send_out", {"Granularity": "Weekly", "Valuation date": "2027-04-01"}, 3),
    ],
)
def test_deltas_equal_central_differences_to_a_thousandth_of_capacity(name, settings, every):
    result = solve(name, settings)
    hedges = result.hedges[::every]
    bumped = [delta(result.case, row.hub, row.month) for row in hedges.itertuples()]
    assert hedges["delta"].tolist() == pytest.approx(
        bumped, abs=1e-3 * result.case.contract.capacity
    )


@pytest.mark.parametrize(
    ("name", "settings", "every"),
    [
        ("two_hubs", {}, 5),
        ("two_hubs", {"Formulation": "Strategies"}, 5),
        ("send_out", {"Granularity": "Weekly"}, 2),
    ],
)
def test_vegas_equal_central_differences(name, settings, every):
    result = solve(name, settings)
    hedges = result.hedges[::every]
    bumped = [vega(result.case, row.hub, row.month) for row in hedges.itertuples()]
    assert hedges["vega"].tolist() == pytest.approx(bumped, abs=0.005 * max(map(abs, bumped)))


def test_two_terms_on_one_variable_are_moved_together():
    """A daily curve makes a move between two days of one month an option on that month's level."""
    tables = case_tables("one_hub")
    hub = tables["curves"][0][1]
    tables["curves"][1:] = [["2027-04-01", 30], ["2027-04-02", 31]]
    terms = {"End date": "2027-04-02", "Granularity": "Daily", "Injection cost": 0.6}
    result = xladdin.value(build_case(tables, terms))
    assert result.time_value > 0
    (row,) = result.hedges.itertuples()
    assert row.vega == pytest.approx(vega(result.case, hub, "2027-04"), rel=1e-4)
    assert row.delta == pytest.approx(delta(result.case, hub, "2027-04"), rel=1e-4)


def test_the_firm_delta_is_the_schedules_gas_after_fuel_and_discounting():
    tables = {
        "terms": [
            *(["Valuation date", "2026-04-30"], ["Start date", "2027-04-30"]),
            *(["End date", "2027-05-01"], ["Capacity", 100], ["Interest rate", 0.05]),
            *(["Injection rate", 100], ["Withdrawal rate", 100], ["Injection fuel", 0.02]),
        ],
        "curves": [["Delivery", "TTF"], ["2027-04-01", -3], ["2027-05-01", 30]],
    }
    hedges = xladdin.value(build_case(tables)).hedges
    assert hedges[["hub", "month"]].to_numpy().tolist() == [["TTF", "2027-04"], ["TTF", "2027-05"]]
    expected = [-102 * np.exp(-0.05), 100 * np.exp(-0.05 * 366 / 365)]
    assert hedges["firm_delta"].tolist() == hedges["delta"].tolist() == pytest.approx(expected)
    assert not hedges[["option_delta", "vega"]].any(axis=None)


@pytest.mark.parametrize("item", ["Hub correlation", "Correlation decay"])
def test_a_correlation_sensitivity_equals_retyping_the_term(item):
    typed = dict(case_tables("two_hubs")["terms"])[item]
    up, down = (solve("two_hubs", {item: typed + step}).total for step in (1e-5, -1e-5))
    reported = solved("two_hubs").sensitivities.set_index("item").loc[item, "value"]
    assert reported == pytest.approx(0.01 * (up - down) / 2e-5, rel=0.005)


@pytest.mark.parametrize(
    ("item", "limit", "step"), [("Hub correlation", 1, -0.01), ("Correlation decay", 0, 0.01)]
)
def test_at_a_correlation_of_one_a_whole_point_is_taken_and_revaluing_gains_no_less(
    item, limit, step
):
    result = solve("two_hubs", {item: limit})
    row = result.sensitivities.set_index("item").loc[item]
    gain = solve("two_hubs", {item: limit + step}).total - result.total
    assert 0 < row["value"] * np.sign(step) <= gain
    assert "at its limit" in row["detail"]
    assert np.isfinite(result.hedges[["delta", "vega"]]).all(axis=None)


def test_one_hub_has_no_sensitivity_to_hub_correlation():
    assert solved("one_hub").sensitivities["value"].tolist()[0] == 0
