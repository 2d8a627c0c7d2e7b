"""Auto, contracts that level flow cannot honour, and what the daily intrinsic lends the search."""

from dataclasses import replace

import numpy as np
import pytest

import xladdin
from benchmarks.cases import with_four_steps
from tests.support.needs import case_tables
from tests.support.small_storage import small_storage
from xladdin.engines.replication import size
from xladdin.engines.replication.engine import replicate
from xladdin.inputs.reader import build_case
from xladdin.model.periods import split_term

AUTO = {"Granularity": "Auto", "Options": "None"}


def slow_to_empty(terms=None):
    """Level flow in June must keep to 2 a day once the stock is below 10, so cannot empty it."""
    june = {"Start date": "2027-06-01", "Initial inventory": 100, "Max final inventory": 0}
    ratchets = [["Inventory", "Withdrawal rate"], [0, 2], [10, 10]]
    tables = small_storage(june | {"Ratchet shape": "Step"} | (terms or {}), volatility=0.5)
    return build_case(tables | {"ratchets": ratchets})


@pytest.mark.parametrize(
    ("name", "daily", "most_periods"),
    [("monthly_9_percent_low", 3_801_495.3, 90), ("monthly_refuses_feasible", 4_765_255.91, 20)],
)
def test_auto_comes_within_half_a_percent_of_the_independent_daily_value(name, daily, most_periods):
    result = replicate(build_case(case_tables(f"inputs/{name}"), AUTO))
    assert daily / 1.005 <= result.intrinsic <= daily * (1 + 1e-7)
    assert len(result.periods) <= most_periods
    assert result.granularity == "Auto"


def test_auto_splits_only_round_the_day_that_pays():
    case = build_case(small_storage(AUTO))
    forwards = case.market.forwards.copy()
    forwards[70] = 60
    result = replicate(replace(case, market=replace(case.market, forwards=forwards)))
    assert result.periods.first.tolist() == [0, 30, 61, 70, 71]
    assert result.intrinsic == pytest.approx(10 * 60 + 90 * 30 - 100 * 20)


def test_auto_keeps_monthly_periods_and_figures_where_they_are_close_enough():
    result = xladdin.value(build_case(case_tables("two_hubs"), {"Granularity": "Auto"}))
    assert len(result.replication.periods) == 12
    assert result.total == pytest.approx(8_681_090.70)


def test_the_last_bits_of_the_prices_do_not_move_the_periods():
    case = build_case(case_tables("two_hubs_ratchets"), AUTO)
    moved = replace(case, market=replace(case.market, forwards=case.market.forwards * (1 + 3e-16)))
    first, second = (replicate(each).periods.first.tolist() for each in (case, moved))
    assert first == second
    assert len(first) > len(split_term(case))


def test_under_strategies_auto_aims_at_what_they_earn_by_day():
    tables = case_tables("two_hubs_ratchets")
    auto, daily = (
        replicate(build_case(tables, AUTO | {"Formulation": "Strategies", "Granularity": name}))
        for name in ("Auto", "Daily")
    )
    assert daily.intrinsic / 1.005 <= auto.intrinsic <= daily.intrinsic_bound
    assert len(auto.periods) < 30


def test_auto_stops_at_the_size_limit(monkeypatch):
    monkeypatch.setattr(size, "MOST_LEGS", 2 * 25)
    assert (
        len(replicate(build_case(case_tables("inputs/monthly_9_percent_low"), AUTO)).periods) == 25
    )


def test_a_contract_that_level_flow_cannot_honour_is_valued_on_split_periods():
    case = slow_to_empty()
    result = xladdin.value(case)
    assert result.intrinsic == pytest.approx(100 * 30)
    assert len(result.replication.periods) == 2
    assert result.replication.case is case
    assert result.replication.granularity == "Monthly, split further"
    assert "cannot be honoured with level flow" in result.replication.notes[0]
    assert not result.failed_checks


def test_it_is_refused_if_it_is_too_large_to_split(monkeypatch):
    monkeypatch.setattr(size, "MOST_LEGS", 2)
    # 29 days at a level rate may go down to 10, and the thirtieth takes 90 / 29 more.
    with pytest.raises(xladdin.InfeasibleError, match=r"misses it by 6\.89655.*too large"):
        xladdin.value(slow_to_empty()).table("intrinsic")


def test_periods_that_are_given_are_not_split():
    case = build_case(case_tables("inputs/monthly_9_percent_low"), AUTO)
    assert replicate(case, periods=split_term(case)).intrinsic == pytest.approx(3_444_152, abs=1)


def test_the_daily_bound_proves_four_steps_within_a_thousandth():
    result = replicate(build_case(with_four_steps(), {"Options": "None"}))
    assert 2_072_234 <= result.intrinsic <= result.intrinsic_bound <= 1.001 * result.intrinsic


def test_the_daily_intrinsic_is_not_asked_for_when_the_optimum_is_proven():
    assert replicate(build_case(small_storage()), daily=pytest.fail).status == "optimal"


@pytest.mark.parametrize("granularity", ["Monthly", "Weekly", "Daily"])
def test_rounding_does_not_free_a_stock_that_a_ratchet_holds_at_zero(granularity):
    terms = {"Granularity": granularity, "Max final inventory": 1000}
    result = replicate(build_case(case_tables("inputs/solver_unknown_impossible"), terms))
    assert result.intrinsic == pytest.approx(0, abs=1e-6)
    assert np.allclose(result.schedule.lower_inventory, 500)
