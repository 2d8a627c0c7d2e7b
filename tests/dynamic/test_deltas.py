"""The policy's running deltas, and the noise in today's."""

from pathlib import Path

import numpy as np
import pytest

from tests.dynamic.test_engine import with_settings
from tests.dynamic.test_prices import CORRELATIONS, QUOTES, SPOT
from tests.dynamic.test_tables import shifted
from tests.dynamic.tiny import daily_curves, tiny_case
from tests.support.engines import estimate_dynamic, value_dynamic
from xladdin import load
from xladdin.engines.dynamic.engine import fit_policy
from xladdin.engines.prices.model import PriceModel, Stream


def on_day(case, day):
    model = PriceModel(case)
    policy = fit_policy(case, model)
    at = policy.opening(6)
    for each, prices in zip(range(day + 1), model.paths(3, Stream.POLICY), strict=False):
        _, at = policy.nominate(each, prices, at)
    return model, policy, prices.state, at


def test_a_running_delta_is_the_slope_of_the_continuation_value_in_that_forward():
    model, policy, state, at = on_day(tiny_case(CORRELATIONS | SPOT, **QUOTES), 1)
    deltas = policy.deltas(1, state, at)
    assert not deltas[:, 0].any()
    for hub in range(2):
        bump = 0.002 * np.eye(model.size)[2 + hub]
        value, april = (
            figure(state + bump) - figure(state - bump)
            for figure in (
                lambda moved: policy.continuation_value(1, moved, at),
                lambda moved: model.curve(1, moved)[:, 2:].mean(axis=1),
            )
        )
        assert deltas[:, 1, hub] == pytest.approx(value / april[:, hub], abs=0.1)


def test_on_one_factor_the_running_delta_of_a_certain_sale_is_its_volume():
    terms = {"Initial inventory": 100, "Injection rate": 0, "Withdrawal rate": 20}
    terms |= {"Interest rate": 0, "Withdrawal fuel": 0}
    level = [["Factor", "Volatility"], ["Level", 0.6]]
    _, policy, state, at = on_day(
        tiny_case(terms, curves=daily_curves(TTF=[30] * 5), factors=level), 2
    )
    assert policy.deltas(2, state, at)[:, 1, 0] == pytest.approx(40, rel=0.002)


def test_controlled_deltas_agree_with_bump_and_revalue():
    case = tiny_case(CORRELATIONS | SPOT | {"Paths": 2000, "Price floor": -5}, **QUOTES)
    hedges = value_dynamic(case).hedges()
    for row, (days, hub) in {0: (slice(3), 0), 3: (slice(3, 5), 1)}.items():
        up, down = (estimate_dynamic(shifted(case, days, hub, shift)) for shift in (0.1, -0.1))
        error = np.hypot(hedges.error[row], (up - down).error / 0.2)
        assert error < 0.02 * abs(hedges.delta[row])
        assert hedges.delta[row] == pytest.approx((up - down).value / 0.2, abs=3 * error)


def test_a_salt_caverns_hedge_hardly_moves_with_the_seed():
    """On 1,000 bare paths the errors are 6,100 rms. May's is 7,400, or ten lots a day."""
    case = load(Path(__file__).with_name("delta_noise_salt_90_days.json"))
    runs = [value_dynamic(with_settings(case, seed=seed)).hedges() for seed in range(3)]
    deltas, errors = (np.array([run[column] for run in runs]) for column in ("delta", "error"))
    assert errors[:, 1].mean() < 7400 / 3
    assert np.ptp(deltas[:, 1]) / (31 * 24) < 8
    assert np.sqrt(deltas.var(axis=0, ddof=1).mean()) < 6100 / 3
