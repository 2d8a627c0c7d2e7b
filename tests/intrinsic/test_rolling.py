import json
from dataclasses import replace

import numpy as np
import pytest

from tests.intrinsic.contracts import CASES, load, make_case, random_case
from tests.support.engines import rolling_intrinsic
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.engines import threads
from xladdin.engines.clock import Clock
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.dynamic.rebalance import rebalance_days
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.engines.prices.model import PriceModel, Stream
from xladdin.engines.rolling.at_once import roll_at_once
from xladdin.engines.rolling.in_turn import roll_in_turn
from xladdin.engines.rolling.plan import Planner
from xladdin.engines.workers import Workers
from xladdin.errors import CancelledError


def factors(volatility=1.5, basis=0.0):
    rows = [["Spot", None, volatility, 60], ["Basis", "A", basis, 30]]
    return {"factors": [["Factor", "Hub", "Volatility", "Mean reversion"], *rows]}


def moving(seed, **features):
    terms = {"Rebalance": "Daily", "Price floor": -20}
    return random_case(seed, terms, factors(basis=0.3), **features)


def rolled(case, pairs, at_once=False):
    model, daily = PriceModel(case), daily_intrinsic(case)
    planner = Planner(Storage(case), model, lambda: None)
    prices = list(model.paths(pairs, Stream.ROLLING, 0))
    curves = [model.curve(day, state) for day, (state, _) in enumerate(prices)]
    if at_once:
        return roll_at_once(daily, model, planner, prices, Workers(Clock(None, None))), curves
    return roll_in_turn(daily, model, planner, prices, 2 * pairs), curves


def from_day(case, day, curve, stock, allowance):
    """What is left of the contract on that day, on another curve."""
    terms = {
        name: term[day:]
        for name, term in vars(case.contract).items()
        if np.ndim(term) and name != "ratchets"
    }
    contract = replace(case.contract, **terms, initial_inventory=stock, max_throughput=allowance)
    network = [
        replace(edge, capacity=edge.capacity[day:], cost=edge.cost[day:], fuel=edge.fuel[day:])
        for edge in case.network
    ]
    market = replace(case.market, forwards=curve, bid_ask=case.market.bid_ask[day:])
    return replace(case, contract=contract, network=tuple(network), market=market)


def gains_by_the_exact_engine(case, curves, path):
    cash = Storage(case)
    held = daily_intrinsic(case)
    flows, stock, total = held.flows, held.stock, held.value
    opening, allowance = case.contract.initial_inventory, case.contract.max_throughput
    for day, curve in enumerate(curves):
        new = daily_intrinsic(from_day(case, day, curve[path], opening, max(allowance, 0)))
        unit = cash.routes.cash(np.arange(day, len(curves)), curve[path])
        total += new.value - (flows * unit).sum() - stock @ cash.stock_cash[day:]
        opening, flows, stock = new.stock[0], new.flows[1:], new.stock[1:]
        allowance -= new.flows[0] @ (cash.routes.direction > 0)
    return total


@pytest.mark.parametrize("seed", range(30))
def test_every_path_keeps_every_limit_and_earns_the_cash_that_is_counted(seed):
    case = moving(seed, bid_ask=0, hubs=1 + seed % 4)
    if not daily_flows(case).feasible:
        case = moving(seed, bid_ask=0, calendar=False, initial=0, final=(0, 1000))
    for at_once in (False,) if np.isfinite(case.contract.max_throughput) else (False, True):
        result, curves = rolled(case, 4, at_once)
        spot = np.stack([curve[:, 0] for curve in curves], axis=1)
        names, flows = Storage(case).routes.names, result.flows.transpose(2, 0, 1)
        replay = DailyReplay(case, Operation(names, flows, spot, result.cash))
        assert [finding for finding in replay.findings if finding.broken] == []
        assert abs(replay.unexplained) <= 1e-9 * replay.gross
        assert at_once or result.value.min() >= daily_intrinsic(case).value


@pytest.mark.parametrize("rebalance", ["Daily", "Weekly"])
def test_plans_made_at_once_are_those_made_in_turn(rebalance, monkeypatch):
    monkeypatch.setattr("xladdin.engines.rolling.at_once.COLUMNS", 90)
    terms = {"Rebalance": rebalance, "Holding cost": 0.01, "Injection rate": 20}
    case = make_case(30 + np.sin(np.arange(40)), terms, **factors())
    at_once, in_turn = (rolled(case, 20, way)[0] for way in (True, False))
    assert in_turn.stock.std(axis=1).max() > 10
    assert at_once.stock == pytest.approx(in_turn.stock)
    assert at_once.value == pytest.approx(in_turn.cash)


@pytest.mark.parametrize(
    "features",
    [
        {},
        {"hubs": 2},
        {"ratchets": "Step"},
        {"ratchets": "Linear", "loss": 0.01},
        {"hubs": 2, "cycling": "Yes", "in_kind": "Yes"},
        {"throughput": 300},
        {"throughput": 300, "hubs": 2, "cycling": "Yes"},
    ],
    ids=str,
)
def test_the_gains_are_those_of_solving_each_curve_exactly(features):
    plain = {"hubs": 1, "ratchets": None, "throughput": None, "cycling": "No", "calendar": False}
    plain |= {"days": 6, "bid_ask": 0, "initial": 300, "final": (0, 1000), "level": 30}
    case = moving(5, **plain | features, final_price=30)
    result, curves = rolled(case, 2)
    exact = np.array([gains_by_the_exact_engine(case, curves, path) for path in range(4)])
    gain = exact.mean() - daily_intrinsic(case).value
    assert gain > 10
    assert result.value.mean() == pytest.approx(exact.mean(), abs=0.03 * gain)


@pytest.mark.parametrize("width", [0, 0.6])
def test_a_change_of_plan_pays_the_bid_ask_on_both_trades(width):
    # All the gas is sold on one of two days. Moving the sale buys one back and sells the other.
    terms = {"Initial inventory": 100, "Max final inventory": 0, "Injection rate": 0}
    terms |= {"Valuation date": "2027-03-20", "Bid-ask": width}
    case = make_case([30.1, 30], terms, **factors(3))
    result, (curve, _) = rolled(case, 50)
    spread = curve[:, 1, 0] - curve[:, 0, 0]
    expected = 100 * (30.1 - width / 2 + np.maximum(spread - width, 0))
    assert 10 < np.count_nonzero(spread > width) < 90
    assert result.value == pytest.approx(expected, abs=0.01)


def test_it_agrees_with_the_reference_simulation():
    reference = json.loads((CASES / "dynamic" / "expected.json").read_text("utf-8"))
    reference = next(row for row in reference if row["case"] == "one_hub_quotes")
    found = rolling_intrinsic(
        load("dynamic/one_hub_quotes", {"Rebalance": "Monthly", "Paths": 256})
    )
    assert len(found.samples) == 128
    assert found.error < 0.01 * found.value
    error = np.hypot(found.error, reference["rolling_error"])
    assert found.value == pytest.approx(reference["rolling_monthly"], abs=3 * error)


def test_with_no_volatility_it_is_the_daily_intrinsic():
    prices, terms = [30, 28, 33, 29, 31], {"Max final inventory": 0, "Rebalance": "Daily"}
    for tables in ({}, factors(0), factors(1e-9)):
        found = rolling_intrinsic(make_case(prices, terms, **tables))
        assert (found.value, found.error) == pytest.approx((700, 0), abs=1e-3)


def test_plans_are_made_on_the_first_day_and_on_firsts_and_mondays():
    def plans(how_often):
        case = make_case([30] * 12, {"Rebalance": how_often})
        return [str(day)[5:] for day in case.contract.days[rebalance_days(case)]]

    assert plans("Monthly") == ["03-28", "04-01"]
    assert plans("Weekly") == ["03-28", "03-29", "04-01", "04-05"]
    assert len(plans("Daily")) == 12


def test_the_seed_and_the_paths_fix_the_figures_on_any_number_of_cores(monkeypatch):
    def samples(cores, seed):
        monkeypatch.setattr(threads, "THREADS", cores)
        case = make_case([30, 29, 31, 30], {"Rebalance": "Daily", "Seed": seed}, **factors())
        return rolling_intrinsic(case, paths=300).samples

    assert len(samples(1, 1)) == 150
    assert np.array_equal(samples(1, 1), samples(3, 1))
    assert not np.array_equal(samples(1, 1), samples(1, 2))


def test_it_can_be_cancelled():
    def cancel(progress):
        if progress.stage == "Rolling intrinsic":
            raise CancelledError

    with pytest.raises(CancelledError):
        rolling_intrinsic(make_case([30, 29, 31], {}, **factors()), cancel)


def test_it_says_when_time_limit_left_paths_undone():
    case = make_case([30, 29, 31], {"Time limit": 1e-6}, **factors())
    for paths, drawn in ((64, 64), (1000, 64)):
        found = rolling_intrinsic(replace(case, settings=replace(case.settings, paths=paths)))
        assert (2 * len(found.samples), found.cut_short) == (drawn, drawn < paths)
