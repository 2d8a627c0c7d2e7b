"""The replay on portfolios written by hand, with excesses worked by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from xladdin.checks.replay import Replay
from xladdin.checks.routes import NetworkPaths
from xladdin.inputs.reader import build_case

TERMS = {
    "Valuation date": "2027-03-01",
    "Start date": "2027-04-01",
    "End date": "2027-04-10",
    "Capacity": 100,
    "Initial inventory": 40,
    "Injection rate": 10,
    "Withdrawal rate": 10,
}
NETWORK = [
    ["From", "To", "Capacity"],
    *(["A", "Storage", 12], ["Storage", "A", 11], ["B", "Storage", 7], ["Storage", "B", 3]),
    *(["A", "B", 2], ["B", "A", 5]),
]
IN, OUT = "A > Storage", "Storage > A"
SIDE = ("start", "end", "route", "energy")


def storage(terms=(), **tables):
    return build_case(
        {
            "terms": [*map(list, (TERMS | dict(terms)).items())],
            "curves": [["Delivery", "A", "B"], ["2027-04-01", 30, 31]],
            "network": NETWORK,
            **tables,
        }
    )


def flow(first, last, route, volume):
    return date(2027, 4, first), date(2027, 4, last), route, volume


def replay(case, firm=(), options=()):
    schedule = pd.DataFrame(firm, columns=["start", "end", "route", "volume"]).assign(action="")
    columns = ["type", *(f"{side}_{name}" for side in ("in", "out") for name in SIDE)]
    rows = [(kind, *one, *(other or (None, None, None, np.nan))) for kind, one, other in options]
    return Replay(case, schedule, pd.DataFrame(rows, columns=columns))


def broken(case, firm=(), options=()):
    """By family: the excess, and the day of April on which it is worst."""
    findings = replay(case, firm, options).findings()
    return {f.family: (round(f.excess, 9), f.day and f.day.day) for f in findings if f.broken}


def test_an_option_parts_the_paths_only_between_its_two_sides():
    cycle = ("Cycle", flow(1, 2, IN, 8), flow(5, 6, OUT, 8))
    early = ("Cycle", flow(9, 9, IN, 3), flow(2, 2, OUT, 3))
    paths = replay(storage(), [flow(7, 8, IN, 10)], [cycle, early])
    assert paths.upper.tolist() == [44, 48, 48, 48, 44, 40, 45, 50, 50, 50]
    assert paths.lower.tolist() == [40, 37, 37, 37, 37, 37, 42, 47, 50, 50]


def test_opposite_options_on_one_day_do_not_offset_each_other():
    options = [
        ("Cycle", flow(1, 1, IN, 11), flow(5, 6, OUT, 11)),
        ("Cycle", flow(8, 9, IN, 4), flow(1, 1, OUT, 4)),
    ]
    assert broken(storage(), [], options) == {"Rates and ratchets": (1, 1)}


def test_a_hub_switch_needs_no_rate_and_only_the_pipelines_that_it_adds():
    firm = [flow(3, 3, OUT, 10)]

    def switch(volume):
        to_b = flow(3, 3, "Storage > A > B", volume)
        return [("Move withdrawal", flow(3, 3, OUT, volume), to_b)]

    assert broken(storage(), firm, switch(2)) == {}
    assert broken(storage(), firm, switch(6)) == {"Pipelines": (4, 3)}


def test_a_cancelled_flow_frees_no_pipeline():
    firm = [flow(3, 3, "Storage > B > A", 3)]
    options = [
        ("Move withdrawal", firm[0], flow(4, 4, OUT, 3)),
        ("Transfer", flow(3, 3, "B > A", 4), None),
    ]
    assert broken(storage(), firm, options) == {"Pipelines": (2, 3)}


def test_options_that_together_cancel_more_than_is_firm_break_backing():
    options = [("Move injection", flow(day, day, IN, 3), flow(2, 2, IN, 3)) for day in (4, 5)]
    assert broken(storage(), [flow(2, 2, IN, 5)], options) == {"Backing": (1, 2)}


def test_firm_flow_both_ways_is_netted_but_allowed_only_with_same_day_cycling():
    firm = [flow(2, 2, IN, 12), flow(2, 2, "Storage > B", 3)]
    assert broken(storage(), firm) == {"Same-day cycling": (3, 2)}
    assert broken(storage({"Same-day cycling": "Yes"}), firm) == {}


def test_a_forced_flow_must_survive_cancellation():
    case = storage(calendar=[["Start", "End", "Min withdrawal"], ["2027-04-03", "2027-04-03", 4]])
    move = ("Move withdrawal", flow(3, 3, OUT, 3), flow(6, 6, OUT, 3))
    assert broken(case, [flow(3, 3, OUT, 7)], [move]) == {}
    assert broken(case, [flow(3, 3, OUT, 5)], [move]) == {"Forced flows": (2, 3)}


def test_a_limit_inside_a_run_of_flow_is_checked_on_its_own_day():
    case = storage(calendar=[["Start", "End", "Max inventory"], ["2027-04-03", "2027-04-03", 50]])
    assert broken(case, [flow(1, 5, IN, 25)]) == {"Inventory": (5, 3)}


def test_deliveries_fill_the_store_without_using_the_injection_rate():
    calendar = [["Start", "End", "Delivery"], ["2027-04-01", "2027-04-02", 25]]
    case = storage({"Max final inventory": 85}, calendar=calendar)
    assert broken(case) == {"Final inventory": (5, 10)}


def test_loss_takes_its_share_of_each_opening_stock_and_of_what_an_option_adds():
    cycle = ("Cycle", flow(1, 1, IN, 8), flow(2, 2, OUT, 3))
    paths = replay(storage({"Inventory loss": "5%"}), [flow(1, 1, IN, 2)], [cycle])
    assert paths.lower[:3] == pytest.approx([40, 38, 36.1])
    assert (paths.upper - paths.lower)[:3] == pytest.approx([8, 4.6, 4.37])


def test_an_option_that_sells_all_it_bought_misses_the_final_stock_by_what_was_lost():
    case = storage({"Inventory loss": "5%", "Initial inventory": 0})
    cycle = ("Cycle", flow(9, 9, IN, 10), flow(10, 10, OUT, 10))
    assert broken(case, [], [cycle]) == {"Inventory": (0.5, 10), "Final inventory": (0.5, 10)}


def test_fuel_in_kind_leaves_the_stock_on_gross_flows_and_uses_no_rate_or_pipeline():
    fuel = {"Injection fuel": 0.1, "Withdrawal fuel": 0.2, "Same-day cycling": "Yes"}
    firm = [flow(1, 1, IN, 10), flow(2, 2, OUT, 10), flow(3, 3, IN, 10), flow(3, 3, OUT, 10)]
    in_kind = storage(fuel | {"Fuel in kind": "Yes"})
    assert replay(in_kind, firm).stock[:3] == pytest.approx([49, 37, 34])
    assert replay(storage(fuel), firm).stock[:3].tolist() == [50, 40, 40]
    assert broken(in_kind, firm) == {}


def test_throughput_counts_what_any_exercise_may_add_and_no_delivery():
    """The firm 10 and the cycle's 6 count. A move adds its extra 1. Cancelling frees none."""
    firm = [flow(1, 1, IN, 10), flow(8, 8, OUT, 10)]
    options = [
        ("Cycle", flow(2, 2, IN, 6), flow(3, 3, OUT, 6)),
        ("Move injection", flow(4, 4, IN, 5), flow(1, 1, IN, 4)),
        ("Cancel cycle", flow(8, 8, OUT, 3), flow(1, 1, IN, 3)),
    ]
    calendar = [["Start", "End", "Delivery"], ["2027-04-01", "2027-04-01", 25]]
    assert broken(storage({"Max throughput": 17}, calendar=calendar), firm, options) == {}
    assert broken(storage({"Max cycles": 0.15}), firm, options) == {"Throughput": (2, 10)}


def test_a_dip_in_a_ratchet_between_the_two_paths_binds():
    ratchets = [["Inventory", "Injection", "Withdrawal"], [40, 1, 1], [45, 1, 0.2], [50, 1, 1]]
    options = [("Cycle", flow(1, 1, IN, 10), flow(2, 2, OUT, 10))]
    assert broken(storage(ratchets=ratchets), [], options) == {"Rates and ratchets": (8, 2)}


@pytest.mark.parametrize(
    ("stock", "expected"),
    [(40, {}), (40 - 1e-9, {}), (40 - 1e-5, {"Rates and ratchets": (6, 1)})],
    ids=["on the step", "under it by rounding", "under it"],
)
def test_a_step_applies_from_its_own_level(stock, expected):
    ratchets = [["Inventory", "Injection rate", "Withdrawal rate"], [0, 10, 4], [40, 10, 15]]
    case = storage({"Ratchet shape": "Step", "Initial inventory": stock}, ratchets=ratchets)
    assert broken(case, [flow(1, 1, OUT, 10)]) == expected


@pytest.mark.parametrize(
    ("stock", "expected"), [(40 - 1e-7, {}), (40, {"Rates and ratchets": (6, 1)})]
)
def test_a_stock_just_under_a_step_down_keeps_the_faster_rate(stock, expected):
    ratchets = [["Inventory", "Injection rate", "Withdrawal rate"], [0, 10, 4], [40, 4, 4]]
    case = storage({"Ratchet shape": "Step", "Initial inventory": stock}, ratchets=ratchets)
    assert broken(case, [flow(1, 1, IN, 10)]) == expected


def test_an_absolute_ratchet_is_still_capped_by_the_terms():
    ratchets = [["Inventory", "Injection rate", "Withdrawal rate"], [0, 50, 50], [100, 50, 50]]
    assert broken(storage(ratchets=ratchets), [flow(1, 1, IN, 12)]) == {
        "Rates and ratchets": (2, 1)
    }


def test_a_huge_capacity_does_not_hide_a_small_breach():
    assert broken(storage({"Capacity": 1e12}), [flow(1, 1, IN, 10.5)]) == {
        "Rates and ratchets": (0.5, 1)
    }


@pytest.mark.parametrize(
    "row",
    [flow(1, 1, "C > Storage", 1), flow(9, 11, IN, 1), flow(1, 1, IN, -1), flow(1, 1, IN, np.nan)],
    ids=["unknown route", "after the term", "negative", "blank"],
)
def test_a_row_that_cannot_be_replayed_is_not_passed_over(row):
    assert list(broken(storage(), [row])) == ["Positions"]


@pytest.mark.parametrize(
    ("strategy", "energy", "piped"),
    [  # In the order of NETWORK.
        ("W1", 14, [0, 11, 0, 3, 0, 3]),
        ("W2", 14, [0, 11, 0, 3, 0, 5]),
        ("W3", 5, [0, 2, 0, 3, 2, 0]),
        ("W4", 5, [0, 2, 0, 3, 2, 0]),
        ("I1", 14, [12, 0, 2, 0, 2, 0]),
        ("I2", 19, [12, 0, 7, 0, 2, 0]),
        ("I3", 12, [5, 0, 7, 0, 0, 5]),
        ("I4", 19, [12, 0, 7, 0, 0, 5]),
    ],
)
def test_a_strategy_at_full_capacity_uses_the_pipelines_of_appendix_c(strategy, energy, piped):
    case = storage()
    routes = NetworkPaths(case)
    use = energy * routes.split(strategy, np.array([0]))[0] @ routes.edge_use
    by_edge = {edge.name: used for edge, used in zip(case.network, use, strict=True)}
    assert [by_edge[f"{a} > {b}"] for a, b, _ in NETWORK[1:]] == pytest.approx(piped)
