"""The paper's strategies against Appendix C, worked by hand."""

from math import erf, exp, log, sqrt

import numpy as np
import pytest

from tests.support.needs import case_tables
from xladdin.arrays import DAY
from xladdin.engines.replication.strategies import strategy_option, strategy_value
from xladdin.errors import InputError
from xladdin.inputs.reader import build_case

JULY, JANUARY = np.datetime64("2027-07-15"), np.datetime64("2028-01-15")
F1, F2 = 28.85, 29.64
DISCOUNT = exp(-0.025 * 209 / 365)

# Per unit: fuel is 0.2% out and 0.8% in, 0.1% on each edge at the store and 0.2% between hubs.
TO_1, TO_1_VIA_2 = F1 * 0.997 - 0.20, F1 * 0.995 - 0.48
TO_2, TO_2_VIA_1 = F2 * 0.997 - 0.23, F2 * 0.995 - 0.40
FROM_1, FROM_1_VIA_2 = F1 * 1.009 + 0.35, F1 * 1.011 + 0.58
FROM_2, FROM_2_VIA_1 = F2 * 1.009 + 0.38, F2 * 1.011 + 0.60
BY_HAND = {
    "W1": 16000 * TO_1 + 6400 * TO_1_VIA_2,
    "W2": 16000 * TO_1 + 6400 * TO_1_VIA_2 + 1600 * (F1 * 0.998 - F2 * 1.002 - 0.25),
    "W3": 6400 * TO_2 + 3000 * TO_2_VIA_1,
    "W4": 6400 * TO_2 + 3000 * TO_2_VIA_1,
    "I1": 10000 * FROM_1 + 3000 * FROM_1_VIA_2,
    "I2": 10000 * FROM_1 + 3000 * FROM_1_VIA_2 + 3000 * FROM_2,
    "I3": 6000 * FROM_2 + 8000 * FROM_2_VIA_1,
    "I4": 6000 * FROM_2 + 8000 * FROM_2_VIA_1 + 2000 * FROM_1,
}


@pytest.fixture(scope="module")
def case():
    return build_case(case_tables("two_hubs"))


@pytest.mark.parametrize("name", BY_HAND)
def test_each_strategy_is_worth_what_appendix_c_says(case, name):
    assert strategy_value(case, name, JULY) == pytest.approx(DISCOUNT * BY_HAND[name], rel=1e-12)


def test_w4_ships_what_the_pipeline_has_to_spare():
    tables = case_tables("two_hubs")
    tables["network"].append(["TTF", "THE", 20000, 0.2, 0.002])
    by_hand = 6400 * TO_2 + 16000 * TO_2_VIA_1 + 4000 * (F2 * 0.998 - F1 * 1.002 - 0.2)
    assert strategy_value(build_case(tables), " w4 ", JULY) == pytest.approx(DISCOUNT * by_hand)


def test_the_option_to_inject_in_july_and_withdraw_in_january_by_hand(case):
    # It expires on 14 July, 208 days on: prompt for July, and 170 days early for January.
    years, later = 208 / 365, exp(-0.025 * 393 / 365)
    july = sqrt((0.42**2 * 194 + 0.651**2 * 15) / 209)
    january = 0.5 * (0.9 - 0.06 * 80 / 90)
    sale = later * 32.86 * (16000 * 0.997 + 6400 * 0.995)
    gas = DISCOUNT * F1 * (10000 * 1.009 + 3000 * 1.011)
    costs = DISCOUNT * (10000 * 0.35 + 3000 * 0.58) + later * (16000 * 0.2 + 6400 * 0.48)
    share = gas / (gas + costs)
    variance = (
        january**2 * years
        + log(1 + share**2 * (exp(july**2 * years) - 1))
        - 2 * log(1 + share * (exp(exp(-0.25 / 2) * july * january * years) - 1))
    )
    d1 = log(sale / (gas + costs)) / sqrt(variance) + sqrt(variance) / 2
    n1, n2 = ((1 + erf(d / sqrt(2))) / 2 for d in (d1, d1 - sqrt(variance)))
    by_hand = sale * n1 - (gas + costs) * n2
    assert strategy_option(case, "I1", JULY, "W1", JANUARY) == pytest.approx(by_hand, rel=1e-10)


@pytest.mark.parametrize(("first", "second", "sign"), [("W2", "W3", 1), ("I2", "I4", -1)])
def test_opposite_moves_differ_by_the_forward_gain(case, first, second, sign):
    there = strategy_option(case, first, JULY, second, JANUARY)
    back = strategy_option(case, second, JANUARY, first, JULY)
    gain = strategy_value(case, second, JANUARY) - strategy_value(case, first, JULY)
    assert there - back == pytest.approx(sign * gain)


def test_two_days_of_one_month_at_one_hub_have_no_time_value(case):
    assert strategy_option(case, "W1", JULY, "W1", JULY + 5 * DAY) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda case: strategy_value(case, "W5", JULY), '"W5". Use one of W1'),
        (
            lambda case: strategy_value(case, "W1", JULY - 365 * DAY),
            "not a gas day. Use one from 1 Apr 2027",
        ),
        (lambda case: strategy_option(case, "W1", JULY, "I1", JANUARY), "put the injection first"),
        (
            lambda _: strategy_value(build_case(case_tables("three_hubs")), "W1", JANUARY),
            "two hubs, not 3",
        ),
    ],
)
def test_a_bad_argument_is_named_with_its_fix(case, call, words):
    with pytest.raises(InputError, match=words):
        call(case)
