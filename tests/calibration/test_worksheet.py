from datetime import date

import pytest

from tests.calibration.simulated import rows_of, spot_prices
from xladdin.addin.wire import NotAvailableError, serial
from xladdin.errors import InputError
from xladdin.excel.functions import evaluate


def cells(prices):
    """As Excel hands them over, with dates as numbers."""
    header, *rows = rows_of(Price=prices)
    return [header, *([serial(day, False), price] for day, price in rows), [None, None]]


@pytest.fixture(scope="module")
def history():
    prices = spot_prices()
    prices["2016-03-01"] *= 5
    prices["2017-03-01"] = 0
    return cells(prices)


def test_the_fit_is_a_rectangle_with_its_notes_below(history):
    rows = evaluate("CALIBRATE", history)
    assert {len(row) for row in rows} == {6}
    item, _, _, _, calm, error = rows[1]
    assert (item, calm) == ("Spot volatility", pytest.approx(0.9, abs=3 * error))
    assert rows[-1][0].startswith("Skipped 1 price of zero or less")


def test_one_term_a_table_and_the_largest_moves(history):
    [[plain]] = evaluate("CALIBRATE", history, "Spot vol")
    [[calm]] = evaluate("CALIBRATE", history, "spot volatility without largest moves")
    assert plain > 1.1 * calm
    assert evaluate("CALIBRATE", history, "factors")[1][:3] == ["Spot", "", plain]
    assert evaluate("CALIBRATE", history, "largest moves")[1][0] == serial(date(2016, 3, 1), False)


def test_a_window(history):
    rows = evaluate("CALIBRATE", history, None, "2018-01-01", serial(date(2021, 12, 31), False))
    assert any(row[0].endswith("1 Jan 2018 to 31 Dec 2021.") for row in rows)


def test_what_the_history_cannot_give_is_not_available(history):
    with pytest.raises(NotAvailableError, match="no clear mean reversion"):
        evaluate("CALIBRATE", cells(spot_prices(0, walk=0.5)), "spot volatility")
    with pytest.raises(NotAvailableError, match='gives no "volatility"'):
        evaluate("CALIBRATE", history, "volatility")
    with pytest.raises(InputError, match='Did you mean "factors"'):
        evaluate("CALIBRATE", history, "factros")
    with pytest.raises(InputError, match="must be one date"):
        evaluate("CALIBRATE", history, "fit", [["2018-01-01", "2019-01-01"]])
