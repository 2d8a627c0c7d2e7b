"""Contracts for the daily engines: the reference files, small ones, and random ones."""

import json
from datetime import date, timedelta

import numpy as np

from tests.support.needs import ROOT
from xladdin.checks.daily import DailyReplay, Operation
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.inputs.reader import build_case

CASES = ROOT / "tests" / "cases"
START = date(2027, 3, 28)


def load(name, terms=None):
    return build_case(json.loads((CASES / f"{name}.json").read_text("utf-8")), terms or {})


def replayed(case):
    """The daily intrinsic, once the independent checker has passed its schedule and its cash."""
    daily = daily_intrinsic(case)
    curve, cash = case.market.forwards[None], np.array([daily.value])
    replay = DailyReplay(case, Operation(daily.routes, daily.flows[None], curve, cash))
    assert [finding for finding in replay.findings if finding.broken] == []
    assert abs(replay.unexplained) <= 1e-8 * (replay.gross + 1)
    return daily


def day(offset):
    return (START + timedelta(int(offset))).isoformat()


def make_case(prices, terms, **tables):
    """A store of 1,000 with one price, or one row of prices, for each gas day."""
    rows = np.reshape(prices, (len(prices), -1)).tolist()
    stated = {"Valuation date": day(0), "Start date": day(0), "End date": day(len(rows) - 1)}
    stated |= {"Capacity": 1000, "Injection rate": 100, "Withdrawal rate": 100} | terms
    curves = [
        ["Delivery", *"ABCDEFGH"[: len(rows[0])]],
        *([day(d), *r] for d, r in enumerate(rows)),
    ]
    terms = [[name, figure] for name, figure in stated.items() if figure is not None]
    return build_case({"terms": terms, "curves": curves, **tables})


def random_case(seed, extra_terms=None, extra_tables=None, **features):
    """Any feature not given is drawn. Half have round figures, so that limits meet exactly."""
    rng = np.random.default_rng(seed)

    def pick(name, *ways):
        return features.get(name, ways[rng.integers(len(ways))])

    def draw(low, high):
        return round(float(rng.uniform(low, high)), 4)

    step = pick("round", 50, 0.01)

    def volume(low, high):
        return step * round(draw(low, high) / step)

    days, hubs = pick("days", 5, 8, 11), "ABCDEFGH"[: pick("hubs", 1, 1, 2, 3)]
    level = pick("level", 30, 30, 30, 0)
    prices = [[base + draw(-1, 1) for _ in hubs] for base in rng.uniform(-4, 4, days) + level]
    terms = {
        "Initial inventory": pick("initial", 0, 300, 500),
        "Min final inventory": (final := pick("final", (0, 0), (0, 1000), (300, 400)))[0],
        "Max final inventory": final[1],
        "Injection rate": volume(100, 400),
        "Withdrawal rate": volume(100, 400),
        "Injection cost": draw(0, 0.3),
        "Withdrawal cost": draw(0, 0.3),
        "Injection fuel": draw(0, 0.03),
        "Withdrawal fuel": draw(0, 0.02),
        "Interest rate": 0.05,
        "Holding cost": pick("holding_cost", 0, 0.05),
        "Final price": pick("final_price", 0, level),
        "Bid-ask": pick("bid_ask", 0, 0.1),
        "Settlement day": pick("settlement_day", None, 20),
        "Same-day cycling": pick("cycling", "No", "Yes"),
        "Inventory loss": pick("loss", 0, 0, 0.01),
        "Fuel in kind": pick("in_kind", "No", "No", "Yes"),
        "Max throughput": pick("throughput", None, None, None, volume(100, 700)),
    }
    tables = {}
    if len(hubs) > 1 or rng.random() < 0.3:
        ends = [(a, b) for a in ["Storage", *hubs] for b in ["Storage", *hubs] if a != b]
        tables["network"] = [["From", "To", "Capacity", "Cost", "Fuel"]] + [
            [a, b, volume(50, 400), draw(0, 0.2), draw(0, 0.003)]
            for a, b in ends
            if {a, b} == {"Storage", "A"} or a == "A" or rng.random() < 0.8
        ]
    if shape := pick("ratchets", None, "Linear", "Step"):
        terms["Ratchet shape"] = shape
        factors = rng.choice([0, 0.25, 0.5, 0.5, 0.75, 1, 1, 1], (5, 2)).tolist()
        rows = [[fill, *row] for fill, row in zip((0, 0.3, 0.5, 0.8, 1), factors, strict=True)]
        tables["ratchets"] = [["Fill", "Injection", "Withdrawal"], *rows]
    if pick("calendar", False, True):
        limits = {"Min injection": 50, "Min withdrawal": 50, "Delivery": 40, "Injection rate": 0}
        limits |= {"Min inventory": 300, "Max inventory": 500}
        tables["calendar"] = [["Start", "End", *limits]]
        for when, name in zip(
            rng.permutation(days - 1), rng.permutation(list(limits))[:3], strict=False
        ):
            row = [figure if term == name else None for term, figure in limits.items()]
            tables["calendar"].append([day(when), day(when), *row])
    return make_case(prices, terms | (extra_terms or {}), **tables | (extra_tables or {}))
