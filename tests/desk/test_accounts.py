from datetime import date
from math import exp

import numpy as np
import pytest

from tests.support.small_storage import small_storage
from xladdin.engines.intrinsic.engine import daily_intrinsic
from xladdin.inputs.reader import build_case
from xladdin.model.case import Trade
from xladdin.results.accounts import accounts

TERMS = {
    "Injection cost": 0.5,
    "Withdrawal fuel": 0.02,
    "Holding cost": 0.01,
    "Bid-ask": 0.2,
    "Final price": 25,
}


def test_two_days_by_hand():
    case = build_case(small_storage(TERMS | {"End date": "2027-04-02", "Interest rate": 0.1}))
    sold = Trade("TTF", date(2027, 4, 2), date(2027, 4, 30), -3, 26)
    flows, spot = np.array([[10.0, 0], [0, 4]]), np.array([[20.0], [30]])
    found = accounts(case, flows, spot, np.array([10.0, 6]), [sold])
    by_hand = [
        [-10 * 20, 4 * 30],
        [-10 * 0.5 - 10 * 0.01, -4 * 0.02 * 30 - 6 * 0.01],
        [-10 * 0.1, -4 * 0.1],
        [0, 6 * 25],
        [0, -3 * (30 - 26)],
    ]
    discount = [exp(-0.1 * 90 / 365), exp(-0.1 * 91 / 365)]
    assert np.array(found) == pytest.approx(np.array(by_hand) * discount)


def test_the_best_schedule_earns_the_daily_intrinsic_on_two_hubs():
    terms = TERMS | {"Interest rate": 0.05, "Settlement day": 20, "Inventory loss": 0.001}
    tables = small_storage(terms, TTF=(20, 23, 30), THE=(22, 21, 33))
    tables["network"][0] += ["Cost", "Fuel"]
    tables["network"].append(["TTF", "THE", 3, 0.1, 0.01])
    case = build_case(tables)
    best = daily_intrinsic(case)
    earned = accounts(case, best.flows, case.market.forwards, best.stock)
    assert earned.total == pytest.approx(best.value)
