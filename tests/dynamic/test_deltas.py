"""The policy's running deltas, and the noise in today's."""

import numpy as np
import pytest

from tests.dynamic.test_prices import CORRELATIONS, QUOTES, SPOT
from tests.dynamic.tiny import daily_curves, tiny_case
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
