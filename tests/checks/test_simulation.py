import numpy as np
import pytest
from scipy.stats import norm

from xladdin.checks import simulation
from xladdin.checks.simulation import simulate


def spread(forward1, forward2, strike, vol1, vol2, correlation, years):
    both = correlation * vol1 * vol2
    covariance = years * np.array([[[vol1**2, both], [both, vol2**2]]])
    return np.array([[forward1, -forward2]], float), np.array([-strike], float), covariance


def black(forward, strike, deviation):
    d1 = np.log(forward / strike) / deviation + deviation / 2
    return forward * norm.cdf(d1) - strike * norm.cdf(d1 - deviation)


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        (spread(30, 0, 28, 0.4, 0.3, 0, 1), black(30, 28, 0.4)),
        (spread(30, 33, 0, 0.5, 0.4, 0.8, 1), black(30, 33, 0.3)),
        (spread(30, 30, 0, 0.5, 0.2, 1, 1), black(30, 30, 0.3)),
        (spread(30, 31, 0, 2, 2, -0.5, 3), black(30, 31, 6)),
    ],
    ids=["Black", "Margrabe", "correlation of 1", "extreme volatility"],
)
def test_a_closed_form_is_met_within_a_small_standard_error(option, expected):
    estimate = simulate(*option)
    assert abs(estimate.value - expected) < 3.5 * estimate.standard_error < 0.025 * expected


def test_the_standard_error_is_the_scatter_between_seeds(monkeypatch):
    options = spread(300, 290, 5, 0.6, 0.6, 0.99, 1), spread(28, 20, 7, 0.29, 0.36, 0.42, 0.25)
    portfolio = [np.concatenate(parts) for parts in zip(*options, strict=True)]
    monkeypatch.setattr(simulation, "_LEAST_DRAWS", 2_000)
    estimates = []
    for seed in range(200):
        monkeypatch.setattr(simulation, "SEED", seed)
        estimates.append(simulate(*portfolio))
    values, errors, _ = np.transpose(estimates)
    assert values.std() == pytest.approx(errors.mean(), rel=0.15)


def test_an_option_too_remote_for_any_draw_still_has_an_error():
    estimate = simulate(*spread(30, 0, 90, 0.2, 0.2, 0, 1))
    assert estimate.value == 0 < black(30, 90, 0.2) < estimate.standard_error


def test_rounding_at_the_money_does_not_change_the_draws():
    up, down = (simulate(*spread(30, 30, strike, 0.5, 0.3, 0.8, 1)) for strike in (1e-14, -1e-14))
    assert up.value == pytest.approx(down.value, rel=1e-9)


def test_an_expired_option_is_its_payoff_with_no_error():
    assert simulate(*spread(30, 28, 0.5, 0.4, 0.4, 0.5, 0)) == (1.5, 0, 0)
