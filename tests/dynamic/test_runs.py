"""Working out many days in one call must give what a day at a time gives."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from tests.dynamic.test_control import WORKERS
from tests.dynamic.test_prices import CORRELATIONS, QUOTES, SPOT
from tests.dynamic.tiny import tiny_case
from tests.support.needs import case_tables
from tests.support.random_cases import random_tables
from xladdin.engines.dynamic.blocks import PathBlock
from xladdin.engines.dynamic.bound import bound_grids
from xladdin.engines.dynamic.cap.committed import CommittedThroughput
from xladdin.engines.dynamic.cap.step import CappedStep, capped_steps
from xladdin.engines.dynamic.effort import Effort
from xladdin.engines.dynamic.engine import fit_policy
from xladdin.engines.dynamic.grid import stock_grids
from xladdin.engines.dynamic.normal import normal_cdf, to_bachelier
from xladdin.engines.dynamic.simulation import operate, operate_with_news
from xladdin.engines.dynamic.storage import Storage
from xladdin.engines.prices.model import PriceModel, Stream
from xladdin.engines.runs import split_days
from xladdin.inputs.reader import build_case


def test_days_are_split_evenly_and_where_their_kind_changes():
    assert list(split_days("aaaaabcc", 2.9, first=10)) == [
        *(range(10, 12), range(12, 14), range(14, 15)),
        *(range(15, 16), range(16, 18)),
    ]
    assert list(split_days("aa", 0.3)) == [range(1), range(1, 2)]


def test_paths_do_not_depend_on_how_the_days_are_split():
    model = PriceModel(tiny_case(CORRELATIONS | SPOT, **QUOTES))
    singly = list(model.walk(split_days(model.month, 1), 4, Stream.POLICY))
    for run, (state, spot) in zip(singly, model.paths(4, Stream.POLICY), strict=True):
        assert run.states[1] == pytest.approx(state, abs=1e-12)
        assert run.spot[0] == pytest.approx(spot)


@pytest.mark.parametrize("seed", [2, 7, 13, 20])
def test_runs_of_days_end_each_day_where_single_nominations_do(seed):
    case = build_case(random_tables(seed, days=12, further=True))
    case = replace(case, settings=replace(case.settings, paths=100))
    model, block = PriceModel(case), PathBlock(0, 25)
    policy, expected = fit_policy(case, model), []
    at = policy.opening(50)
    for day, prices in enumerate(model.paths(25, Stream.POLICY)):
        _, at = policy.nominate(day, prices, at)
        expected.append(at.stock)
    assert np.ptp(expected, axis=1).max() > 10
    with_news = [run for run, _ in operate_with_news(policy.values, block, WORKERS)]
    for runs in (list(operate(policy.values, block, 5)), with_news):
        assert len(runs) < len(expected)
        stock = np.concatenate([run.positions.stock[1:] for run in runs])
        # Single precision can take a close decision the other way.
        assert np.mean(np.abs(stock - expected) < 1e-6) > 0.9


def test_a_capped_step_is_shared_only_by_days_that_have_the_same():
    terms = {"Max cycles": 1.2, "Min final inventory": 300_000, "Max final inventory": 300_000}
    storage = Storage(build_case(case_tables("dynamic/one_factor"), terms))
    cap, grids = CommittedThroughput(storage, 4), stock_grids(storage.flows, 3)
    levels, days = np.array([-16_000.0, 0, 10_000]), range(310, 350)
    steps, random = list(capped_steps(cap, days, grids, levels)), np.random.default_rng(0)
    assert 1 < len(set(steps)) < len(days)
    for day, step in zip(days, steps, strict=True):
        later = random.random((len(cap.throughput_grid) * len(grids[day + 1]), 3), np.float32)
        cash, own = (
            random.random((3, 3), np.float32),
            CappedStep(cap, day, *grids[day : day + 2], levels),
        )
        assert np.array_equal(step.best(later, cash), own.best(later, cash))


def test_the_bound_keeps_a_grid_that_the_rates_fit_when_more_paths_ask_for_a_finer_one():
    """The rates are 10,000 and 16,000 a day."""
    case = build_case(case_tables("dynamic/two_hubs_quotes"), {"Paths": 1000})
    grids = bound_grids(Storage(case).flows, Effort.of(case, capped=False).bound_fineness)
    assert np.diff(grids[100].nodes) == pytest.approx(2000)


def test_the_quick_normal_distribution_is_as_accurate_as_it_says():
    z = np.linspace(-40, 8, 48_001, dtype=np.float32)
    exact, call = z.astype(float), z.copy()
    to_bachelier(call)
    assert call == pytest.approx(norm.pdf(exact) + exact * norm.cdf(exact), abs=1e-6)
    assert normal_cdf(z) == pytest.approx(norm.cdf(exact), abs=1e-5)
