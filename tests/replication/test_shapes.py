import numpy as np
import pytest

from xladdin.engines.replication.lp.shapes import choices, envelope, has_valley
from xladdin.model.ratchets import RateCurve

MARGIN = 1e-6


def keeps(limit, rate, lower, upper):
    return limit.rate * rate <= min(limit.at(lower), limit.at(upper)) + 1e-9


@pytest.mark.parametrize("step", [False, True])
def test_the_choices_admit_exactly_the_rates_that_hold_between_the_paths(step):
    rng = np.random.default_rng(1)
    admitted = 0
    for _ in range(300):
        levels = np.sort(rng.choice(11, rng.integers(1, 7), replace=False)).astype(float)
        rates = rng.integers(0, 6, len(levels)).astype(float)
        curve = RateCurve(tuple(levels), tuple(rates), step)
        ways, hull = choices(curve, 0.0, 10.0, MARGIN), envelope(curve, -0.01, 10.01)
        for _ in range(40):
            lower, upper = np.sort(rng.integers(0, 21, 2) / 2)  # Often exactly on a level.
            stocks = np.arange(lower, upper + 0.1, 0.5)
            rows = np.maximum(np.searchsorted(levels, stocks, side="right") - 1, 0)
            allowed = (rates[rows] if step else np.interp(stocks, levels, rates)).min()
            for rate in (allowed, allowed + 0.01):
                kept = all(any(keeps(limit, rate, lower, upper) for limit in way) for way in ways)
                assert kept == (rate == allowed), (curve, lower, upper, rate)
                admitted += kept
            assert all(keeps(limit, allowed, lower, upper) for limit in hull)
    assert admitted == 300 * 40


def test_a_concave_curve_needs_no_choice():
    curve = RateCurve((0, 3, 6, 10), (4, 8.5, 10, 7))
    assert [len(way) for way in choices(curve, 0, 10, MARGIN)] == [1, 1, 1]


def test_a_monotone_staircase_needs_one_binary_choice_per_step():
    curve = RateCurve((0, 3, 6), (4, 6, 10), step=True)
    assert [len(way) for way in choices(curve, 0, 10, MARGIN)] == [2, 2, 1]


@pytest.mark.parametrize(
    ("rates", "dips"), [((1, 2, 1), False), ((2, 1, 1, 2), True), ((3, 2, 1), False)]
)
def test_a_valley_is_a_rise_after_a_fall(rates, dips):
    assert has_valley(RateCurve(tuple(range(len(rates))), rates)) == dips
