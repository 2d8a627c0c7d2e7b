"""The Kalman filter, against the simulated state that it cannot see."""

import numpy as np
import pytest

from tests.backtest.made_up import storage
from xladdin.engines.prices.filter import PriceFilter
from xladdin.engines.prices.model import PriceModel, Stream


def test_it_matches_the_quotes_and_knows_how_far_off_the_month_in_delivery_is():
    model = PriceModel(storage())
    states, misses = [state for state, _ in model.paths(15, Stream.POLICY)][:50], []
    for path in range(15):
        seen = PriceFilter(model)
        for day, state in enumerate(each[path : path + 1] for each in states):
            curve, month = model.curve(day, state)[0, :, 0], model.month[day:]
            quotes = [curve[month == m].mean() if m > month[0] else np.nan for m in range(3)]
            seen.advance(day)
            seen.see_spot(curve[:1])
            seen.see_curve(np.array(quotes)[:, None])
            if day in (20, 49):
                driver = month[0]
                error = seen.state[driver] - state[0, driver]
                misses.append(error / np.sqrt(seen.covariance[driver, driver]))
        assert seen.months()[0][2, 0] == pytest.approx(quotes[2], rel=1e-3)
        assert model.spot(day, seen.state[None])[0, 0] == pytest.approx(curve[0], rel=2e-3)
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(1, abs=0.35)
