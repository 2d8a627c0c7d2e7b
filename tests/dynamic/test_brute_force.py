"""Tiny cases, under each contract term, against an exhaustive search."""

import pytest

from tests.dynamic.tiny import DAYS, daily_curves, optimum, tiny_case
from tests.support.engines import value_dynamic

RATCHETS = [["Fill", "Injection", "Withdrawal"], [0, 1, 0.4], [0.3, 0.5, 1], [0.7, 0.9, 0.6]]
ROUND_RATES = {"Injection rate": 30, "Withdrawal rate": 40}
BASIS = [
    ["Factor", "Hub", "Volatility", "Mean reversion"],
    ["Spot", None, 2.0, 100],
    ["Basis", "THE", 1.0, 150],
]
PIPELINES = [
    ["From", "To", "Capacity", "Cost", "Fuel"],
    ["TTF", "Storage", 20, 0.1, 0.002],
    ["Storage", "TTF", 30, 0.1, 0],
    ["THE", "Storage", 20, 0.05, 0],
    ["Storage", "THE", 10, 0.2, 0.001],
    ["TTF", "THE", 10, 0.3, 0.003],
]
AROUND_ZERO = {"curves": daily_curves(TTF=[-1, -2, 1, 0, 2])}
HUBS = {"TTF": [29, 28, 31, 30, 32], "THE": [30, 27, 33, 30, 31]}
TWO_HUBS = {"curves": daily_curves(**HUBS), "network": PIPELINES, "factors": BASIS}
THREE_HUBS = TWO_HUBS | {
    "curves": daily_curves(**HUBS, ZTP=[28, 29, 30, 32, 32]),
    "network": [*PIPELINES, ["ZTP", "Storage", 10, 0.1, 0], ["Storage", "ZTP", 20, 0.1, 0]],
}


def calendar(**columns):
    """Each column is a day and a figure."""
    names = [name.replace("_", " ") for name in columns]
    rows = [
        [DAYS[day], DAYS[day], *(figure if other == name else None for other in columns)]
        for name, (day, figure) in columns.items()
    ]
    return {"calendar": [["Start", "End", *names], *rows]}


CASES = {
    "plain": ({}, {}, 1),
    "final limits": ({"Min final inventory": 31, "Max final inventory": 44}, {}, 1),
    "linear ratchets": ({"Final price": 29}, {"ratchets": RATCHETS}, 0.5),
    "step ratchets": (
        {"Ratchet shape": "Step", "Withdrawal rate": 55, "Injection rate": 30, "Final price": 29},
        {"ratchets": RATCHETS},
        0.5,
    ),
    "calendar": (
        {},
        calendar(Injection_rate=(1, 0), Min_inventory=(2, 48), Max_inventory=(0, 41)),
        1,
    ),
    "forced flows": ({}, calendar(Min_injection=(2, 17), Min_withdrawal=(1, 29)), 1),
    "delivery": ({}, calendar(Delivery=(2, 43)), 1),
    "no limit on rates": ({"Injection rate": 1e9, "Withdrawal rate": 1e9}, {}, 10),
    "bid-ask": ({"Bid-ask": 1.2}, {}, 1),
    "holding cost": ({"Holding cost": 0.4}, {}, 1),
    "final price": ({"Final price": 33}, {}, 1),
    "settlement": ({"Settlement day": 25}, {}, 1),
    "loss": ({"Inventory loss": "2%", "Final price": 29}, {}, 0.5),
    "fuel in kind": ({"Fuel in kind": "Yes", "Final price": 29}, {}, 0.5),
    "floor": ({"Price floor": -40}, AROUND_ZERO, 1),
    "inside the term": ({"Valuation date": DAYS[1]}, {}, 1),
    "two hubs": (ROUND_RATES, TWO_HUBS, 10),
    "same-day cycling": (ROUND_RATES | {"Same-day cycling": "Yes"}, TWO_HUBS, 10),
    "three hubs": (ROUND_RATES, THREE_HUBS, 10),
}


@pytest.mark.parametrize(("terms", "tables", "step"), CASES.values(), ids=CASES)
def test_the_value_and_its_bound_both_equal_the_optimum(terms, tables, step):
    case = tiny_case(terms, **tables)
    best, result = optimum(case, step), value_dynamic(case)
    assert result.value.value == pytest.approx(best, rel=0.002)
    assert result.bound.value == pytest.approx(best, rel=0.0025)


@pytest.mark.parametrize(
    ("terms", "tables"),
    [
        ({"Max throughput": 50}, {}),
        ({"Max throughput": 60, "Min final inventory": 50}, {}),
        ({"Max throughput": 60, "Min final inventory": 80}, {}),
        ({"Max throughput": 60, "Same-day cycling": "Yes"}, TWO_HUBS),
        ({"Max throughput": 40, "Final price": 0, "Price floor": -40}, AROUND_ZERO),
    ],
    ids=["binding", "with an obligation", "all needed for it", "with cycling", "on a flat curve"],
)
def test_under_a_cap_on_throughput_the_value_is_the_optimum_and_the_bound_is_near(terms, tables):
    case = tiny_case(ROUND_RATES | {"Final price": 29} | terms, **tables)
    best, result = optimum(case, 10), value_dynamic(case)
    assert result.value.value == pytest.approx(best, abs=0.002 * best + 3 * result.value.error)
    assert best - 3 * result.bound.error - 0.001 * best <= result.bound.value <= 1.02 * best
