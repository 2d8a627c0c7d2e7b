import json
from dataclasses import replace

import numpy as np
import pytest

from tests.intrinsic.contracts import CASES, load, make_case, random_case, replayed
from tests.intrinsic.integer_programme import best_value
from tests.support.random_cases import random_tables
from xladdin.engines import clock
from xladdin.engines.daily import recursion
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.errors import CancelledError, InfeasibleError
from xladdin.inputs.reader import build_case

CONCAVE = {"ratchets": [["Fill", "Injection", "Withdrawal"], [0, 1, 0.2], [1, 0.3, 1]]}
EXPECTED = json.loads((CASES / "inputs" / "expected.json").read_text("utf-8"))


def agrees_with_the_integer_programme(case):
    best = best_value(case)
    if best is None:
        with pytest.raises(InfeasibleError):
            daily_intrinsic(case)
        return
    daily, rounding = replayed(case), 2e-3
    assert daily.value - rounding <= best <= daily.bound + rounding
    assert daily.bound - daily.value <= 1e-3 * abs(best) + rounding
    if not np.isfinite(case.contract.max_throughput):
        assert daily.value == pytest.approx(best, abs=rounding)


@pytest.mark.parametrize("seed", range(50))
def test_random_contracts_agree_with_an_integer_programme(seed):
    agrees_with_the_integer_programme(random_case(seed))


@pytest.mark.parametrize("seed", [206, 226, 471, *range(600, 620)])
def test_so_do_steps_that_round_figures_land_on(seed):
    features = {"round": 50, "hubs": 1} if seed >= 600 else {}
    agrees_with_the_integer_programme(
        random_case(seed, ratchets="Step", throughput=None, **features)
    )


@pytest.mark.parametrize("seed", range(6))
def test_so_does_gas_that_is_burnt_by_passing_through_under_ratchets(seed):
    features = {"cycling": "Yes", "in_kind": "Yes", "hubs": 2, "days": 5, "level": 30 * (seed > 1)}
    agrees_with_the_integer_programme(
        random_case(seed, ratchets=("Step", "Linear")[seed % 2], **features)
    )


@pytest.mark.parametrize("cycling", ["No", "Yes"])
def test_so_do_six_hubs(cycling):
    agrees_with_the_integer_programme(
        random_case(1, hubs=6, days=5, cycling=cycling, ratchets=None)
    )


def test_no_schedule_in_whole_units_beats_the_bound_and_the_best_is_matched():
    # Steps up at whole levels, with whole rates, have a best schedule in whole units.
    random = np.random.default_rng(3)
    prices = 30 + random.normal(0, 2, 90).round(2)
    levels, injection, withdrawal = [0, 170, 430, 790], [23, 31, 31, 47], [11, 29, 53, 67]
    rows = [
        ["Inventory", "Injection rate", "Withdrawal rate"],
        *map(list, zip(levels, injection, withdrawal, strict=True)),
    ]
    terms = {"Ratchet shape": "Step", "Max final inventory": 0, "Injection cost": 0.5}
    stock = np.arange(1001)
    band, move = np.searchsorted(levels, stock, "right") - 1, np.arange(-67, 48)[:, None]
    allowed = (move <= np.take(injection, band)) & (-move <= np.take(withdrawal, band))
    allowed &= (stock + move >= 0) & (stock + move <= 1000)
    value = np.where(stock == 0, 0, -np.inf)
    for price in prices[::-1]:
        earned = value.take(stock + move, mode="clip") - move * (price + 0.5 * (move > 0))
        value = np.where(allowed, earned, -np.inf).max(axis=0)
    daily = replayed(make_case(prices, terms, ratchets=rows))
    assert daily.value == pytest.approx(value[0], rel=1e-6)
    assert value[0] - 1e-3 <= daily.bound <= 1.001 * value[0]


@pytest.mark.parametrize(("most_points", "gap"), [(10_000, 1e-4), (15, 0.5)])
def test_the_bound_still_holds_when_value_functions_are_thinned(monkeypatch, most_points, gap):
    monkeypatch.setattr(recursion, "POINTS", 10)
    monkeypatch.setattr(recursion, "MOST_POINTS", most_points)
    daily = replayed(load("inputs/monthly_9_percent_low"))
    best = EXPECTED["monthly_9_percent_low"]["daily_intrinsic"]
    assert daily.value <= best + 0.1 < daily.bound <= (1 + gap) * daily.value


def test_twenty_steps_up_and_down_are_proven():
    # The best schedule runs along the brink of many jumps in value.
    factors = np.random.default_rng(0).uniform(0.2, 1, (21, 2)).round(3).tolist()
    rows = [["Fill", "Injection", "Withdrawal"], *([n / 20, *row] for n, row in enumerate(factors))]
    terms = {"Injection rate": 13.37, "Withdrawal rate": 17.11, "Max final inventory": 0}
    terms |= {"Interest rate": 0.03, "Injection cost": 0.1, "Ratchet shape": "Step"}
    daily = replayed(make_case(30 - 3 * np.sin(np.arange(365) / 58), terms, ratchets=rows))
    assert daily.bound <= 1.0001 * daily.value


@pytest.mark.parametrize(
    "name",
    [
        "bid_ask_columns",
        "cycle_limit",
        "inventory_loss",
        "fuel_in_kind",
        "monthly_9_percent_low",
        "monthly_refuses_feasible",
    ],
)
def test_the_reference_values(name):
    expected, daily = EXPECTED[name], replayed(load(f"inputs/{name}"))
    assert daily.value == pytest.approx(
        expected.get("daily_intrinsic", expected.get("intrinsic")), abs=0.05
    )
    assert daily.bound <= 1.001 * daily.value


def test_a_curved_tariff_is_proven():
    daily = replayed(load("inputs/curved_ratchet_monthly"))
    assert daily.value >= EXPECTED["curved_ratchet_monthly"]["daily_intrinsic_at_least"]
    assert daily.bound <= 1.001 * daily.value


def test_the_schedule_by_hand():
    daily = daily_intrinsic(
        make_case([20, 21, 30, 25], {"Capacity": 150, "Max final inventory": 0})
    )
    assert (daily.value, daily.bound) == pytest.approx((1200, 1200))
    assert daily.stock == pytest.approx([100, 150, 50, 0])
    assert daily.purchases[:, 0] == pytest.approx([100, 50, -100, -50])
    assert daily.nomination == {"A > Storage": pytest.approx(100)}
    assert daily.allowance is None


@pytest.mark.parametrize("tables", [{}, {"ratchets": [["Fill", "Injection"], [0, 1], [1, 0.5]]}])
def test_no_gas_moves_for_nothing(tables):
    daily = daily_intrinsic(
        make_case([30.1] * 9, {"Initial inventory": 500, "Final price": 30.1}, **tables)
    )
    assert not daily.flows.any()


def test_a_network_with_no_way_into_the_store_is_valued():
    network = [["From", "To", "Capacity"], ["Storage", "A", 100], ["A", "B", 30]]
    daily = replayed(make_case([[20, 22], [21, 21]], {"Initial inventory": 100}, network=network))
    assert daily.value == pytest.approx(100 * 21 + 30 * 2)


def test_transfers_that_dwarf_the_store_leave_its_value_whole():
    def with_pipeline(capacity):
        network = [["From", "To", "Capacity"], ["A", "Storage", 90], ["Storage", "A", 90]]
        prices = np.c_[30 + np.sin(np.arange(40) / 3), np.full(40, 35.1)]
        case = make_case(prices, {}, network=[*network, ["A", "B", capacity]], **CONCAVE)
        return replayed(case).value - capacity * np.diff(prices).sum()

    assert with_pipeline(1e9) == pytest.approx(with_pipeline(1e3), rel=1e-3)


def test_with_no_network_the_stock_is_only_held():
    case = make_case([20, 30], {"Initial inventory": 100, "Final price": 25, "Holding cost": 1})
    assert daily_intrinsic(replace(case, network=())).value == pytest.approx(2300)


def test_triggers_by_hand():
    # Gas left after today sells at 30 for the first 100, at 25 for the next, and is then worthless.
    terms = {"Initial inventory": 150, "Injection cost": 1, "Withdrawal cost": 2}
    terms |= {"Injection fuel": 0.1, "Capacity": 300}
    table = daily_intrinsic(make_case([26, 32, 27], terms)).triggers().set_index("inventory")
    assert table.inject_below[[30, 150, 240]].tolist() == pytest.approx(
        [29 / 1.1, 24 / 1.1, -1 / 1.1]
    )
    assert table.withdraw_above[[30, 150, 240]].tolist() == pytest.approx([32, 27, 2])
    assert np.isnan([table.withdraw_above[0], table.inject_below[300]]).all()


@pytest.mark.parametrize(
    "features",
    [{}, {"extra_tables": CONCAVE}, {"in_kind": "Yes", "loss": 0.01}, {"throughput": 130}],
    ids=str,
)
def test_the_nomination_turns_at_the_triggers(features):
    plain = {"hubs": 1, "ratchets": None, "throughput": None, "calendar": False, "cycling": "No"}
    case = random_case(8, **plain | features, initial=500, final=(300, 400), level=30, round=0.01)

    def net_nomination(price):
        forwards = case.market.forwards.copy()
        forwards[0] = price
        return daily_intrinsic(
            replace(case, market=replace(case.market, forwards=forwards))
        ).purchases[0, 0]

    today = daily_intrinsic(case).triggers().set_index("inventory").loc[500]
    for trigger, way in ((today.inject_below, 1), (today.withdraw_above, -1)):
        assert way * net_nomination(trigger - way * 0.01) > 0
        assert way * net_nomination(trigger + way * 0.01) <= 0


def test_it_can_be_cancelled(monkeypatch):
    def cancel(progress):
        raise CancelledError

    monkeypatch.setattr(clock, "PULSE", -1)
    with pytest.raises(CancelledError):
        daily_intrinsic(load("inputs/monthly_9_percent_low"), cancel)


def test_an_opening_stock_within_rounding_of_a_step_is_worth_what_the_step_is():
    tables = random_tables(13, days=12, lead=0, formulation="Routes", further=True)
    terms = {"Valuation date": "2027-03-31", "Interest rate": 0, "Bid-ask": 0}
    near, on = (
        daily_intrinsic(build_case(tables, terms | {"Initial inventory": stock}))
        for stock in (799.999999899689, 800)
    )
    assert [near.value, near.bound] == pytest.approx([on.value, on.bound])
