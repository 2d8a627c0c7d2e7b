"""Daily flows written by hand, with their cash worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from xladdin.checks.daily import DailyReplay, DailySchedule, Operation, daily_intrinsic_checks
from xladdin.checks.dynamic import Dynamic
from xladdin.checks.table import dynamic_checks
from xladdin.estimate import Estimate
from xladdin.inputs.reader import build_case

ROUTES = ("A > Storage", "Storage > A > B", "A > B")
FLOWS = np.array([[[10, 0, 0], [0, 0, 2], [0, 5, 0]], [[0, 0, 0], [4, 0, 0], [0, 4, 0]]], float)
SPOT = np.array([[[20, 21], [22, 25], [30, 31]], [[20, 21], [18, 17], [26, 28]]], float)
CASH = np.array([-200 + 6 + 155, -72 + 112], float)


def storage(terms=(), **tables):
    agreed = {
        **{"Valuation date": "2027-04-01", "Start date": "2027-04-01", "End date": "2027-04-03"},
        **{"Capacity": 100, "Injection rate": 10, "Withdrawal rate": 10},
    }
    curve = [[f"2027-04-0{day}", *prices] for day, prices in enumerate(SPOT[0].tolist(), 1)]
    pipes = [["A", "Storage", 12], ["Storage", "A", 12], ["A", "B", 6]]
    return build_case(
        {
            "terms": [*map(list, (agreed | dict(terms)).items())],
            "curves": [["Delivery", "A", "B"], *curve],
            "network": [["From", "To", "Capacity"], *pipes],
            **tables,
        }
    )


def broken(case, flows=FLOWS, routes=ROUTES):
    findings = DailyReplay(case, Operation(routes, flows, SPOT, CASH)).findings
    return {f.family: (round(f.excess, 9), f.day and f.day.day) for f in findings if f.broken}


def with_flow(place, flow):
    flows = FLOWS.copy()
    flows[place] = flow
    return flows


@pytest.mark.parametrize(
    ("terms", "change"),
    [
        ({}, 0),
        ({"Injection cost": 0.5, "Withdrawal cost": 0.2}, -5 - 1),
        ({"Injection fuel": 0.1, "Withdrawal fuel": 0.2}, -20 - 31),
        ({"Injection fuel": 0.1, "Withdrawal fuel": 0.2, "Fuel in kind": "Yes"}, 0),
        ({"Injection fuel": 0.1, "Fuel in kind": "Yes", "Final price": 7}, 7 * 4),
        ({"Holding cost": 0.1, "Final price": 7}, -0.1 * (10 + 10 + 5) + 7 * 5),
        ({"Holding cost": 0.1, "Final price": 7, "Inventory loss": "5%"}, -2.3525 + 7 * 4.025),
        ({"Bid-ask": 0.2}, -0.1 * (10 + 2 * 2 + 5)),
        ({"Interest rate": 0.365}, 6 * np.expm1(-0.001) + 155 * np.expm1(-0.002)),
        ({"Interest rate": 0.365, "Settlement day": 1}, -39 * np.expm1(-0.03)),
    ],
)
def test_each_term_changes_the_cash_as_worked_by_hand(terms, change):
    replay = DailyReplay(storage(terms), Operation(ROUTES, FLOWS[:1], SPOT[:1], CASH[:1]))
    assert replay.unexplained == pytest.approx(change, abs=1e-9)


def test_the_bid_ask_is_that_of_each_day_and_hub():
    case = storage()
    widths = np.array([[0.2, 9], [0.4, 0.6], [9, 0.8]])
    case = replace(case, market=replace(case.market, bid_ask=widths))
    replay = DailyReplay(case, Operation(ROUTES, FLOWS[:1], SPOT[:1], CASH[:1]))
    assert replay.unexplained == pytest.approx(-(10 * 0.1 + 2 * 0.5 + 5 * 0.4))


@pytest.mark.parametrize(
    ("terms", "flows", "expected"),
    [
        ({}, FLOWS, {}),
        ({}, with_flow((1, 1, 0), 11), {"Rates and ratchets": (1, 2)}),
        ({}, with_flow((1, 2, 2), 3), {"Pipelines": (1, 3)}),
        ({}, with_flow((1, 2, 0), 1), {"Same-day cycling": (1, 3)}),
        ({"Same-day cycling": "Yes"}, with_flow((1, 2, 0), 1), {}),
        ({}, with_flow((1, 1, 0), 3), {"Inventory": (1, 3), "Final inventory": (1, 3)}),
        ({"Max final inventory": 3}, FLOWS, {"Final inventory": (2, 3)}),
        ({"Max throughput": 9}, FLOWS, {"Throughput": (1, 3)}),
        ({}, with_flow((1, 0, 2), -1), {"Positions": (1, None)}),
        ({}, with_flow((1, 0, 2), np.nan), {"Positions": (1, None)}),
    ],
)
def test_a_limit_broken_on_any_one_path_is_found_with_its_day(terms, flows, expected):
    assert broken(storage(terms), flows) == expected


def test_a_ratchet_follows_each_paths_own_stock():
    ratchets = [["Inventory", "Injection", "Withdrawal"], [0, 1, 0.1], [10, 1, 0.6]]
    assert broken(storage(ratchets=ratchets)) == {"Rates and ratchets": (1, 3)}


def test_a_route_that_the_network_lacks_is_not_passed_over():
    assert broken(storage(), routes=(*ROUTES[:2], "B > A")) == {"Positions": (1, None)}


@pytest.mark.parametrize(
    ("value", "bound", "intrinsic", "expected"),
    [
        (-39, -39, -40, {}),
        (-38, -38, -40, {"Daily intrinsic cash flows": "fail"}),
        (-39, -38, -40, {"Daily intrinsic gap": "warning"}),
        (-39, -39.5, -40, {"Daily intrinsic bound": "fail"}),
        (-39, -39, -38, {"Daily intrinsic bound": "fail"}),
    ],
)
def test_the_daily_intrinsic_is_its_schedules_cash_and_bounds_the_intrinsic(
    value, bound, intrinsic, expected
):
    daily = DailySchedule(ROUTES, FLOWS[0], value, bound)
    made = daily_intrinsic_checks(storage(), daily, intrinsic)
    assert {check.name: check.result for check in made if check.result != "pass"} == expected


def dynamic(value=1000, bound=1010, intrinsic=500, cash=CASH, bare=0):
    """Each estimate has a standard error of 1, and their difference one of 1.41."""
    one, other = np.sqrt(3) * np.array([[1, -1, 1, -1], [1, 1, -1, -1]])
    figures = Estimate(value + one), Estimate(bound + other), Estimate(value + bare + other)
    return Dynamic(Operation(ROUTES, FLOWS, SPOT, cash), intrinsic, *figures)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"cash": CASH * [1, 1.0001]}, {"Dynamic cash flows": "fail"}),
        ({"intrinsic": 1004}, {}),
        ({"intrinsic": 1006}, {"Dynamic above intrinsic": "warning"}),
        ({"intrinsic": 1017}, {"Dynamic above intrinsic": "fail"}),
        ({"bare": -5.6}, {}),
        ({"bare": 5.7}, {"Dynamic bare cash": "fail"}),
        ({"bare": -5.7}, {"Dynamic bare cash": "fail"}),
        ({"bound": 995}, {}),
        ({"bound": 994}, {"Dynamic below bound": "fail"}),
        ({"bound": 1016}, {"Dynamic bracket": "warning"}),
    ],
)
def test_the_dynamic_value_lies_between_its_bounds_within_its_error(changes, expected):
    results = dynamic_checks(storage(), dynamic(**changes)).set_index("check")["result"]
    assert dict(results[results != "pass"]) == expected


def test_a_wide_bracket_says_which_end_to_use():
    detail = dynamic_checks(storage({"Paths": 500}), dynamic(bound=1100))["detail"].iloc[-1]
    assert detail.endswith("1,000 and 1,100. Use the low end, which a policy earns.")
