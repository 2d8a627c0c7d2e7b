from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from tests.calibration.simulated import calibrated, reverting, rows_of, spot_prices, weekdays
from xladdin.calibration.diagnostics import long_term_level, observed_volatility
from xladdin.calibration.moves import PriceMoves
from xladdin.calibration.reversion import Process, fit_process, log_densities
from xladdin.calibration.tables import input_tables
from xladdin.errors import InputError


def dense_covariance(moves, volatility, reversion, walk):
    """Straight from the covariance of the two processes at the moves' ends."""
    start, end = ((days - moves.start[0]).astype(int) / 365 for days in (moves.start, moves.end))

    def levels(s, t):
        fast = volatility**2 / (2 * reversion) * np.exp(-reversion * abs(s[:, None] - t))
        return fast + walk**2 * np.minimum(s[:, None], t)

    return levels(end, end) - levels(end, start) - levels(start, end) + levels(start, start)


def dense_likelihood(moves, *parameters):
    return multivariate_normal(cov=dense_covariance(moves, *parameters)).logpdf(moves.size)


@pytest.mark.parametrize(
    "parameters", [(0.9, 60, 0.3), (0.5, 0.1, 0.0), (0.0, 5, 0.4), (8, 1000, 0.2)]
)
def test_the_likelihood_is_the_dense_one_with_gaps_and_moves_left_out(parameters):
    prices = spot_prices(years=0.6)
    moves = PriceMoves.of(prices.drop(prices.index[40:65]))
    moves = moves.only(np.random.default_rng(1).random(len(moves)) > 0.15)
    likelihood = log_densities(moves, Process(*parameters)).sum()
    assert likelihood == pytest.approx(dense_likelihood(moves, *parameters), rel=1e-8)


def test_the_fit_is_the_maximum_of_the_dense_likelihood():
    moves = PriceMoves.of(spot_prices(walk=0.5, years=0.6, seed=3))
    best = minimize(lambda logs: -dense_likelihood(moves, *np.exp(logs)), np.log([0.9, 60, 0.5]))
    assert astuple(fit_process(moves).process) == pytest.approx(np.exp(best.x), rel=2e-3)


@pytest.mark.parametrize("truth", [(0.9, 60, 0.3), (1.2, 150, 0.4), (2.4, 45, 0.0)])
@pytest.mark.parametrize("seed", range(3))
def test_twelve_years_of_weekdays_give_back_the_parameters(truth, seed):
    process = fit_process(PriceMoves.of(spot_prices(*truth, seed=seed))).process
    assert process.volatility == pytest.approx(truth[0], rel=0.08)
    assert process.reversion == pytest.approx(truth[1], rel=0.3)


@pytest.mark.parametrize(("truth", "within"), [((0.9, 60, 0.3), 0.95), ((0.85, 12, 0.25), 0.7)])
def test_standard_errors_match_the_scatter_of_fits(truth, within):
    """Twelve years know a reversion of 12 to about 23%, so some histories miss it by 30%."""
    fits = [fit_process(PriceMoves.of(spot_prices(*truth, seed=seed))) for seed in range(40)]
    misses = np.array([astuple(fit.process)[:2] for fit in fits]) - truth[:2]
    errors = np.array([astuple(fit.errors)[:2] for fit in fits])
    assert np.sqrt(np.mean((misses / errors) ** 2, axis=0)) == pytest.approx([1, 1], abs=0.3)
    assert np.abs(misses[:, 0]).max() < 0.08 * truth[0]
    assert np.mean(np.abs(misses[:, 1]) < 0.3 * truth[1]) >= within


def test_standard_errors_allow_for_heavy_tails():
    fits = []
    for seed in range(30):
        generator = np.random.default_rng(seed)
        shocks = generator.standard_normal(2200) * generator.choice(
            [0.6, 3.7], 2200, p=[0.95, 0.05]
        )
        fits.append(fit_process(PriceMoves.of(weekdays(reverting(shocks, 0.9, 60)))))
    scatter = np.std([fit.process.volatility for fit in fits], ddof=1)
    assert scatter > 2 * 0.9 / np.sqrt(2 * len(fits[0].moves))
    assert np.mean([fit.errors.volatility for fit in fits]) == pytest.approx(scatter, rel=0.3)


def test_spikes_are_named_and_the_fit_without_them_is_the_calm_one():
    prices = spot_prices()
    spikes = prices.index[[500, 1501, 2502]]
    prices[spikes] *= 4
    calibration = calibrated(rows_of(Price=prices))
    named = set(calibration.largest_moves["date"][:6])
    assert named == {*spikes, *(spikes + pd.offsets.BDay())}
    assert calibration.plain.spot.reference.process.volatility > 1.3
    calm = calibration.trimmed.spot.reference.process
    assert calm.volatility == pytest.approx(0.9, rel=0.08)
    assert calm.reversion == pytest.approx(60, rel=0.3)


def test_a_random_walk_gets_a_warning_and_no_spot_terms_to_paste():
    calibration = calibrated(rows_of(Price=spot_prices(volatility=0, walk=0.5)))
    assert "no clear mean reversion" in calibration.notes[0]
    tables = input_tables(calibration.plain)
    assert "terms" not in tables
    assert tables["factors"][1:] == [["Long-term", None, pytest.approx(0.5, rel=0.04), 0]]


def test_noise_gets_a_warning():
    prices = weekdays(0.1 * np.random.default_rng(0).standard_normal(3000))
    prices *= np.where(np.arange(len(prices)) % 2, 1.05, 1)
    assert "reverts within a day" in calibrated(rows_of(Price=prices)).notes[0]


@pytest.mark.parametrize("prices", [spot_prices()[:20], spot_prices()[:400] * 0 + 3])
def test_too_few_changes_are_refused(prices):
    with pytest.raises(InputError, match="a fit needs 30"):
        calibrated(rows_of(Price=prices))


def test_filled_weekends_get_a_note():
    notes = calibrated(rows_of(Price=spot_prices(years=3).asfreq("D").ffill())).notes
    assert any("repeats the day before on 29%" in note for note in notes)


def test_a_second_hub_gives_a_basis_factor_and_its_correlation():
    spot, slow, own, drift = np.random.default_rng(2).standard_normal((4, 4380))
    first = reverting(spot, 0.9, 60) + np.cumsum(0.2 / 365**0.5 * slow)
    basis = reverting(-0.6 * spot + 0.8 * own, 0.2, 30)
    wandering = reverting(own[::-1], 0.3, 100) + np.cumsum(0.15 / 365**0.5 * drift)
    hubs = {"TTF": first, "THE": first + basis, "PEG": first + wandering}
    fit = calibrated(rows_of(**{hub: weekdays(logs) for hub, logs in hubs.items()})).plain
    factors = fit.spot.factors
    assert [(row.name, row.hub) for row in factors.rows] == [
        ("Spot", None),
        ("Long-term", None),
        ("THE basis", "THE"),
        ("PEG basis", "PEG"),
        ("PEG long-term basis", "PEG"),
    ]
    sizes = np.array([row.volatility for row in factors.rows])
    assert sizes[[0, 2, 3]] == pytest.approx([0.9, 0.2, 0.3], rel=0.08)
    assert sizes[[1, 4]] == pytest.approx([0.2, 0.15], rel=0.3)
    assert [row.mean_reversion for row in factors.rows] == pytest.approx([60, 0, 30, 100, 0], 0.3)
    assert factors.correlation[0, [2, 3]] == pytest.approx([-0.6, 0], abs=0.06)
    the = sizes * [1, 1, 1, 0, 0]
    true_variance = 0.9**2 + 0.2**2 + 0.2**2 - 2 * 0.6 * 0.9 * 0.2
    assert the @ factors.correlation @ the == pytest.approx(true_variance, rel=0.08)


def test_the_charted_level_is_the_random_walk_expected_from_all_the_moves():
    prices = spot_prices(walk=0.6, years=0.6, seed=3)
    fit = fit_process(PriceMoves.of(prices))
    walk = fit.process.walk**2 * fit.moves.years
    covariance = dense_covariance(fit.moves, *astuple(fit.process))
    level = long_term_level(prices, fit)
    assert np.diff(np.log(level)) == pytest.approx(
        walk * np.linalg.solve(covariance, fit.moves.size)
    )
    assert np.log(prices / level).mean() == pytest.approx(0, abs=1e-12)


def test_the_charted_volatility_leaves_a_move_out_in_size_and_in_time():
    days = pd.to_datetime(["2027-01-01", "2027-01-02", "2027-01-03", "2027-01-04"])
    moves = PriceMoves.of(pd.Series(np.exp([0, 0.1, 2.1, 2.3]), days))
    kept = moves.only(np.array([True, False, True]))
    expected = np.sqrt(365 * np.array([0.05 / 2, 0.09 / 2, np.nan]))
    assert observed_volatility(moves, kept, np.array([1, 3, 9])) == pytest.approx(
        expected, nan_ok=True
    )
