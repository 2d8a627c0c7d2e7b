"""Ratchets that are not concave, against brute force and at full size."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import xladdin
from tests.replication.reference import WholeProgramme
from tests.support.needs import case_tables
from xladdin.arrays import DAY
from xladdin.inputs.reader import build_case


def tiny(prices, ratchets, shape, start="2027-04-01", **terms):
    days = np.datetime64(start) + np.arange(len(prices)) * DAY
    terms = {
        "Valuation date": "2026-10-01",
        "Start date": str(days[0]),
        "End date": str(days[-1]),
        "Capacity": 8,
        "Granularity": "Daily",
        "Ratchet shape": shape,
        **{name.replace("_", " "): figure for name, figure in terms.items()},
    }
    return {
        "terms": [list(term) for term in terms.items()],
        "curves": [
            ["Delivery", "TTF"],
            *([str(d), float(p)] for d, p in zip(days, prices, strict=True)),
        ],
        "ratchets": [["Inventory", "Injection rate", "Withdrawal rate"], *ratchets],
    }


def limits_kept(result):
    checks = result.checks
    return set(checks.loc[checks["result"] == "fail", "check"]) <= {"Gap"}


def best_by_segments(prices, rows, step, opening):
    """Tries every sequence of curve segments that the stock could start each day in."""
    whole = WholeProgramme(build_case(tiny(prices, rows, "Linear", Initial_inventory=opening)))
    edges = [*(row[0] for row in rows), 8]
    values = []
    for segments in product(range(len(rows)), repeat=len(prices)):
        more = []
        for day, k in enumerate(segments):
            below = 1e-7 if step and k + 1 < len(rows) else 0
            more += whole.within(day, day, edges[k], edges[k + 1] - 8 * below)
            stock, given = whole.stock(whole.lower, day, day)
            for flow, column in ((whole.injected, 1), (whole.withdrawn, 2)):
                rise = 0 if step or k + 1 == len(rows) else rows[k + 1][column] - rows[k][column]
                slope = rise / (edges[k + 1] - edges[k])
                more.append(
                    (flow[day] - slope * stock, rows[k][column] + slope * (given - edges[k]))
                )
        if edges[segments[0]] <= opening <= edges[segments[0] + 1]:
            whole.case = build_case(whole.case.tables, {"Same-day cycling": "Yes"})
            values.append(whole.optimum(more))
    return max(value for value in values if value is not None)


@pytest.mark.parametrize("shape", ["Step", "Linear"])
@pytest.mark.parametrize("seed", range(8))
def test_intrinsic_value_equals_brute_force_on_any_shape(seed, shape):
    rng = np.random.default_rng(seed)
    rows = [[level, *rng.integers(1, 5, 2).tolist()] for level in (0, 3, 5)]
    prices, opening = rng.uniform(20, 30, 4).round(2), [0, 3, 5, 4][seed % 4]
    result = xladdin.value(build_case(tiny(prices, rows, shape, Initial_inventory=opening)))
    assert result.intrinsic == pytest.approx(
        best_by_segments(prices, rows, shape == "Step", opening), rel=1e-7
    )
    assert result.status == "optimal"
    assert limits_kept(result)


@pytest.mark.parametrize("seed", range(4))
def test_total_equals_brute_force_over_the_steps_that_the_paths_span(seed):
    rng = np.random.default_rng(seed)
    rows = [[level, *rng.integers(1, 5, 2).tolist()] for level in (0, 3, 5)]
    terms = {
        "Initial_inventory": [3, 5][seed % 2],
        "Correlation_decay": 3,
        "Same-day_cycling": "Yes",
    }
    tables = tiny(rng.uniform(24, 26, 4), rows, "Step", "2027-03-30", Final_price=25, **terms)
    tables["volatility"] = [["Month", "TTF"], ["2027-03-01", 0.6], ["2027-04-01", 0.7]]
    case = build_case(tables)
    whole, edges, values = WholeProgramme(case), [0, 3, 5, 9], []
    spans = list(combinations_with_replacement(range(3), 2))
    for later in product(spans, repeat=3):
        more = []
        for day, (first, last) in enumerate([(1 + seed % 2,) * 2, *later]):
            more += whole.within(day, day, edges[first], edges[last + 1] - 8e-7)
            _, injection, withdrawal = np.min(rows[first : last + 1], axis=0)
            more += [(whole.injected[day], injection), (whole.withdrawn[day], withdrawal)]
        values.append(whole.optimum(more) or -np.inf)
    result = xladdin.value(case)
    assert result.time_value > 0.1
    assert result.total == pytest.approx(max(values), rel=1e-7)
    assert limits_kept(result)


@pytest.mark.parametrize(("opening", "withdrawn"), [(3, 3), (2.999, 1)])
def test_a_step_applies_from_its_own_level(opening, withdrawn):
    case = build_case(tiny([10], [[0, 1, 1], [3, 1, 3]], "Step", Initial_inventory=opening))
    assert xladdin.value(case).total == pytest.approx(10 * withdrawn)


def test_a_level_flow_may_leap_a_dip_that_no_day_starts_in():
    # At 2 a day the stock starts its days at 0, 2, 4 and 6, never in the slow band from 2.5 to 3.5.
    rows = [[0, 2, 0], [2.5, 0.1, 0], [3.5, 2, 0]]
    case = build_case(tiny([10] * 4, rows, "Step", Final_price=11), {"Granularity": "Monthly"})
    assert xladdin.value(case).total == pytest.approx(8)


def test_a_ratchet_factor_above_one_is_not_capped_by_the_rate():
    tables = tiny([10], [], "Linear", Injection_rate=1, Withdrawal_rate=2, Initial_inventory=8)
    tables["ratchets"] = [["Fill", "Withdrawal"], [0, 1], [1, 1.5]]
    assert xladdin.value(build_case(tables)).total == pytest.approx(30)


def one_hub(scale=1.0, ratchets=None, **terms):
    tables = case_tables("one_hub")
    del tables["network"]
    if ratchets:
        tables["ratchets"] = ratchets
    volumes = {"Capacity": 1e6, "Injection rate": 1e4, "Withdrawal rate": 16e3}
    terms = volumes | {name.replace("_", " "): figure for name, figure in terms.items()}
    return build_case(tables, terms | {name: terms[name] * scale for name in volumes})


STEPS = {
    "ratchets": [["Fill", "Injection", "Withdrawal"], [0, 1, 30 / 52], [0.14, 1, 1]],
    "Capacity": 2e6,
    "Injection_rate": 20e3,
    "Withdrawal_rate": 52e3,
    "Ratchet_shape": "Step",
}
TEN_ROWS = {
    "ratchets": [
        ["Fill", "Injection", "Withdrawal"],
        *map(
            list,
            zip(
                np.linspace(0, 1, 10).tolist(),
                [1, 0.97, 0.9, 0.88, 0.8, 0.7, 0.68, 0.6, 0.5, 0.45],
                [0.35, 0.4, 0.55, 0.6, 0.72, 0.75, 0.9, 0.93, 0.95, 1],
                strict=True,
            ),
        ),
    ]
}
UNIT = {"Capacity": 1, "Injection_rate": 1 / 90, "Withdrawal_rate": 1 / 45}


@pytest.mark.parametrize("terms", [STEPS, TEN_ROWS, UNIT], ids=["steps", "ten rows", "capacity 1"])
def test_a_year_of_days_beats_its_months_and_keeps_every_limit(terms):
    monthly = xladdin.value(one_hub(**terms))
    daily = xladdin.value(one_hub(Granularity="Daily", **terms))
    assert daily.intrinsic > monthly.intrinsic
    assert daily.total > monthly.total > monthly.intrinsic
    assert daily.gap < 0.02
    assert daily.inventory["upper_inventory"].iloc[-1] == 0
    assert limits_kept(daily)


@pytest.mark.parametrize("terms", [STEPS, UNIT], ids=["steps", "capacity 1"])
def test_scaling_every_volume_scales_the_value(terms):
    terms = terms | {"Granularity": "Weekly"}
    plain = xladdin.value(one_hub(**terms))
    for scale in (1e-6, 1e6):
        scaled = xladdin.value(one_hub(scale, **terms))
        assert scaled.intrinsic / scale == pytest.approx(plain.intrinsic, rel=1e-12)
        assert scaled.total / scale == pytest.approx(plain.total, rel=1e-12)
