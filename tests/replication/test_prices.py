import numpy as np
import pytest

from benchmarks.whole import every_option
from tests.support.needs import case_tables
from tests.support.random_cases import random_tables
from xladdin.engines.clock import Clock
from xladdin.engines.replication.legs import make_legs
from xladdin.engines.replication.options import payoffs
from xladdin.engines.replication.prices import Pricer
from xladdin.engines.replication.search.candidates import Candidates
from xladdin.inputs.reader import build_case
from xladdin.model.periods import split_term
from xladdin.model.surface import Surface


def priced(tables, settings=None):
    case = build_case(tables, settings)
    periods = split_term(case)
    legs, surface = make_legs(case, periods), Surface(case.market, case.market.volatility, periods)
    options = every_option(Candidates(Pricer(case, periods, legs, surface), Clock(None, None)))
    return periods, legs, options, payoffs(periods, legs, surface, options.in_leg, options.out_leg)


@pytest.mark.parametrize("seed", range(8))
def test_the_two_asset_shortcut_gives_the_general_formulas_prices(seed):
    settings = (
        {"Inventory loss": 0.001, "Fuel in kind": "Yes", "Price floor": -9} if seed % 2 else {}
    )
    _, _, options, terms = priced(random_tables(seed, formulation="Routes"), settings)
    assert options.price == pytest.approx(terms.prices(), abs=1e-9)


def test_the_bid_ask_is_paid_again_when_a_leg_is_cancelled():
    tables = case_tables("one_hub")
    plain = priced(tables, {"Interest rate": 0})[3]
    wide = priced(tables, {"Interest rate": 0, "Bid-ask": 0.2})[3]
    assert wide.constant == pytest.approx(plain.constant - 0.2)


def test_an_option_expires_the_day_before_its_earlier_period_but_not_before_today():
    terms = priced(case_tables("one_hub"), {"Valuation date": "2027-04-10"})[3]
    assert [str(day) for day in np.unique(terms.expiry)[:3]] == [
        "2027-04-10",
        "2027-04-30",
        "2027-05-31",
    ]


def test_the_screen_drops_the_moves_that_a_simulation_finds_likely():
    tables, settings = case_tables("send_out"), {"Formulation": "Strategies", "Withdrawal fuel": 0}
    _, _, every, terms = priced(tables, settings | {"Same-day cycling": "Yes"})
    kept = np.isin(every.key, priced(tables, settings)[2].key)
    # With no fuel a round trip's cost is fixed, so the screen asks only if exercise is likely.
    normal = np.random.default_rng(0).standard_normal((4, 4000))
    values, vectors = np.linalg.eigh(terms.covariance)
    logs = (vectors * np.sqrt(np.maximum(values, 0))[:, None]) @ normal
    drift = np.diagonal(terms.covariance, axis1=1, axis2=2)[..., None] / 2
    payoff = (terms.terms[..., None] * np.exp(logs[..., :] - drift)).sum(axis=1) + terms.constant[
        :, None
    ]
    likely = (payoff > 1e-3).mean(axis=1)
    clear = (np.abs(likely - 0.5) > 0.05) & (payoff.std(axis=1) > 1)
    assert 100 < kept[clear].sum() < clear.sum() - 100
    assert np.array_equal(kept[clear], likely[clear] < 0.5)
