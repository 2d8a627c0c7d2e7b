"""Solved portfolios, operated day by day under one choice of exercise at a time.

The loop here is deliberately plain. It shares nothing with the constraints, and of the product's
own replay it uses only the meaning of a route's name.
"""

import random
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.support.needs import case_tables
from tests.support.random_cases import random_tables
from xladdin.checks.routes import NetworkPaths
from xladdin.inputs.reader import build_case

SLOW_TO_PROVE = {3, 7, 19}
CANCELS = {"in": ("Move withdrawal", "Cancel cycle"), "out": ("Move injection", "Cancel cycle")}


def daily_flows(case, routes, name, start, end, volume):
    """(day, leg, path, flow) for one row of a table."""
    first, last = ((day - case.contract.days[0].item()).days for day in (start, end))
    shares = routes.split(name, np.array([first]))[0].tolist()
    assert any(shares), name
    return [
        (day, name, path, share * volume / (last - first + 1))
        for day in range(first, last + 1)
        for path, share in zip(routes.paths, shares, strict=True)
        if share
    ]


def changes(case, routes, option):
    flows = []
    for side, cancelling in CANCELS.items():
        if pd.notna(option[f"{side}_route"]):
            volume = option[f"{side}_energy"] * (-1 if option["type"] in cancelling else 1)
            row = (option[f"{side}_{column}"] for column in ("route", "start", "end"))
            flows += daily_flows(case, routes, *row, volume)
    return flows


def rate(contract, way, day, stock):
    nominal = getattr(contract, f"{way}_rate")[day]
    if contract.ratchet_of_day[day] < 0:
        return nominal
    ratchet = contract.ratchets[contract.ratchet_of_day[day]]
    if (figures := getattr(ratchet, way)) is None:
        return nominal
    if ratchet.step:
        passed = sum(level <= stock + 3e-8 * contract.capacity for level in ratchet.levels)
        figure = figures[max(passed - 1, 0)]
    else:
        figure = np.interp(stock, ratchet.levels, figures)
    return min(figure, nominal) if getattr(ratchet, f"absolute_{way}") else figure * nominal


def operate(case, flows):
    """Every (limit, day) that these flows break."""
    contract, slack = case.contract, 1e-7 * case.contract.capacity
    by_day = defaultdict(Counter)
    for day, leg, path, flow in flows:
        by_day[day][leg, path] += flow
    stock, throughput, broken = contract.initial_inventory, 0.0, []
    for day in range(len(contract.days)):
        piped, bought, sold = Counter(), 0.0, 0.0
        for (_, path), flow in by_day[day].items():
            bought += flow * (path[-1] == "Storage")
            sold += flow * (path[0] == "Storage")
            for edge in pairwise(path):
                piped[edge] += flow
        net, throughput = bought - sold, throughput + bought
        room = {
            "throughput": contract.max_throughput - throughput,
            "backing": min(by_day[day].values(), default=0),
            "injection rate": rate(contract, "injection", day, stock) - net,
            "withdrawal rate": rate(contract, "withdrawal", day, stock) + net,
            **{e.name: e.capacity[day] - piped[e.source, e.target] for e in case.network},
        }
        if contract.min_injection[day]:
            room["min injection"] = net - contract.min_injection[day]
        if contract.min_withdrawal[day]:
            room["min withdrawal"] = -net - contract.min_withdrawal[day]
        stock += net + contract.delivery[day] - stock * contract.inventory_loss
        if contract.fuel_in_kind:
            stock -= bought * contract.injection_fuel[day] + sold * contract.withdrawal_fuel[day]
        room["min inventory"] = stock - contract.min_inventory[day]
        room["max inventory"] = contract.max_inventory[day] - stock
        broken += [(limit, day) for limit, left in room.items() if left < -slack]
    if not contract.min_final_inventory - slack <= stock <= contract.max_final_inventory + slack:
        broken.append(("final inventory", day))
    return broken


def exercises(options, chance):
    """Which options to exercise: none, all, each one-sided choice, and some at random."""
    paired = [pd.notna(option["out_route"]) for option in options]
    fills = [p and o["in_start"] < o["out_start"] for o, p in zip(options, paired, strict=True)]
    drains = [p and o["in_start"] > o["out_start"] for o, p in zip(options, paired, strict=True)]
    yield from ([False] * len(options), [True] * len(options), fills, drains)
    yield [option["type"] != "Cancel cycle" for option in options]
    for side in ("in", "out"):
        starts = sorted({o[f"{side}_start"] for o in options if pd.notna(o[f"{side}_route"])})
        for start in chance.sample(starts, min(len(starts), 3)):
            now = [option[f"{side}_start"] == start for option in options]
            yield now
            for lean in (fills, drains):
                yield [one or other for one, other in zip(now, lean, strict=True)]
    for share in (0.2, 0.5, 0.5, 0.8):
        yield [chance.random() < share for _ in options]


def broken_limits(case, schedule, options):
    routes = NetworkPaths(case)
    firm = [
        flow
        for row in schedule[schedule["route"].notna()].itertuples()
        for flow in daily_flows(case, routes, row.route, row.start, row.end, row.volume)
    ]
    options = options.to_dict("records")
    optional = [changes(case, routes, option) for option in options]
    broken = set()
    for choice in {*map(tuple, exercises(options, random.Random(0)))}:
        exercised = [f for flows, on in zip(optional, choice, strict=True) if on for f in flows]
        broken.update(operate(case, firm + exercised))
    if not case.settings.same_day_cycling:
        injecting = {day for day, _, path, _ in firm if path[-1] == "Storage"}
        broken |= {
            ("both ways", day)
            for day, _, path, _ in firm
            if path[0] == "Storage" and day in injecting
        }
    return broken


def random_case(seed, further):
    case = build_case(random_tables(seed, further=further))
    if not further:
        return case
    widths = np.random.default_rng(seed).uniform(0, 0.2, case.market.bid_ask.shape)
    return replace(case, market=replace(case.market, bid_ask=widths)) if seed % 2 else case


def random_result(seed, further):
    """Some random contracts cannot be honoured, so each seed has a series to try."""
    for attempt in range(seed, seed + 10_000, 1_000):
        with suppress(xladdin.InfeasibleError):
            return xladdin.value(random_case(attempt, further))
    pytest.fail("ten random contracts in a row cannot be honoured")


@pytest.mark.parametrize(
    ("seed", "further"),
    [(seed, False) for seed in range(32) if seed not in SLOW_TO_PROVE]
    + [(seed, True) for seed in range(20) if seed not in SLOW_TO_PROVE],
)
def test_no_exercise_breaks_a_limit_of_a_random_storage(seed, further):
    result = random_result(seed, further)
    options = result.options
    assert broken_limits(result.case, result.schedule, options) == set()
    assert broken_limits(result.case, result.table("intrinsic"), options.iloc[:0]) == set()
    checks = result.checks.set_index("check")["result"]
    may_warn = ["Gap", "Daily intrinsic gap", "Exact repricing", "Monte Carlo repricing"]
    may_warn += ["Inputs"] if result.case.cautions else []  # A random curve can look mistyped.
    assert set(checks.drop(may_warn)) == {"pass"}
    assert set(checks[may_warn]) <= {"pass", "warning"}


@pytest.mark.parametrize("formulation", ["Routes", "Strategies"])
def test_a_ratcheted_storage_keeps_its_limits_until_its_options_are_inflated(formulation):
    case = build_case(case_tables("two_hubs_ratchets"), {"Formulation": formulation})
    result = xladdin.value(case)
    options = result.options
    assert broken_limits(case, result.schedule, options) == set()
    options[["in_energy", "out_energy"]] *= 1.01
    assert broken_limits(case, result.schedule, options)
