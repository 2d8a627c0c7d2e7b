"""Only what could have been done: which price is known when, and what may be dealt."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.backtest.made_up import changed_after, of, rows, run, storage
from xladdin.errors import InputError
from xladdin.studies.backtest.years import STRATEGIES

FRIDAY, MONDAY = date(2019, 11, 8), date(2019, 11, 11)
DECEMBER = date(2019, 12, 1)
PLANNED = STRATEGIES[:3]


def up_to(table, day):
    return table[table["date"] <= day].reset_index(drop=True)


def test_later_prices_change_no_earlier_decision_or_calibration():
    """By default Friday's nominations, for Saturday to Monday, do not see Friday's curve."""
    case = storage({"Calibration years": 2, "Rebalance": "Daily"})
    table = rows("2017-09-01", months=7)
    real, other = (run(case, each, first=2019) for each in (table, changed_after(table, FRIDAY)))
    assert real["backtest"]["forecast"].equals(other["backtest"]["forecast"])
    assert up_to(real["days"], MONDAY).equals(up_to(other["days"], MONDAY))
    thursday = FRIDAY - timedelta(1)
    assert up_to(real["trades"], thursday).equals(up_to(other["trades"], thursday))
    for name in ("days", "trades"):
        assert not of(real[name], "Dynamic").equals(of(other[name], "Dynamic"))


def first_day_that_sees_fridays_curve(case):
    """December is dear until Friday. From then on it either stays so or is cheap."""

    def flows(later):
        table = [
            [*row[:2], row[2] * (1.3 if row[0] < FRIDAY else later)] if row[1] == DECEMBER else row
            for row in rows()
        ]
        return run(case, table, strategies=["Dynamic"])["days"].set_index("date")["flow"]

    return (flows(1.3) != flows(0.7)).idxmax()


@pytest.mark.parametrize(("quoted", "day"), [("Before", 12), ("With", 9)])
def test_a_nomination_sees_its_own_days_curve_only_if_spot_is_quoted_with_it(quoted, day):
    case = storage({"Spot quoted": f"{quoted} the curve", "Start date": "2027-11-01"})
    assert first_day_that_sees_fridays_curve(case) == date(2019, 11, day)


def test_days_nominated_before_the_valuation_dates_curve_do_not_see_it():
    case = storage({"Valuation date": "2027-11-08", "Initial inventory": 500})
    assert first_day_that_sees_fridays_curve(case) == date(2019, 11, 12)


def test_fridays_spot_price_covers_saturday_to_monday_unless_it_is_dated_by_gas_day():
    dealt = {row[0]: row[2] for row in rows() if row[1] == "Spot"}
    by_trade_date = run(storage(), strategies=["Intrinsic", "Dynamic"])
    spot = of(by_trade_date["days"], "Dynamic").set_index("date")["spot"]
    assert spot[FRIDAY : MONDAY + timedelta(1)].tolist() == [
        *(dealt[FRIDAY - timedelta(1)], *[dealt[FRIDAY]] * 3, dealt[MONDAY])
    ]
    table = [row for row in rows() if row[1] != "Spot"] + [[d, "Spot", p] for d, p in spot.items()]
    case = storage({"Spot dated": "By gas day"})
    by_gas_day = run(case, table, strategies=["Intrinsic", "Dynamic"])
    assert by_gas_day["days"].equals(by_trade_date["days"])
    assert "no spot price for 5 Oct 2019" in run(case)["notes"]["note"][0]


@pytest.mark.parametrize("rebalance", ["Weekly", "Monthly"])
def test_hedges_are_dealt_at_quotes_on_rebalance_days_and_on_each_months_last(rebalance):
    quotes = {(day, f"{m:%Y-%m}"): price for day, m, price in rows()[1:] if m != "Spot"}
    last_trades = {max(key for key in quotes if key[1] == month) for _, month in quotes}
    due = {date(2019, 9, 19), date(2019, 10, 1), date(2019, 11, 1)}
    if rebalance == "Weekly":
        due |= set(pd.date_range("2019-09-23", "2019-11-25", freq="W-MON").date)
    trades = run(storage({"Rebalance": rebalance}))["trades"]
    assert trades["price"].tolist() == [quotes[t.date, t.month] for t in trades.itertuples()]
    dealt = {(t.date, t.month) for t in of(trades, "Dynamic").itertuples()}
    assert {day for day, _ in dealt - last_trades} == due
    assert {month for _, month in dealt & last_trades} == {"2019-10", "2019-11", "2019-12"}
    assert set(of(trades, "Rolling")["date"]) <= due


def test_a_history_with_no_spot_prices_runs_the_first_three_with_the_same_earnings():
    found = run(storage(), [row for row in rows() if row[1] != "Spot"])
    with_spot = run(storage(), strategies=PLANNED)["backtest"]
    assert found["backtest"]["earned"].tolist() == pytest.approx(with_spot["earned"].tolist())
    assert "Dynamic was not run. The history has no spot prices" in found["notes"]["note"][0]


def test_each_year_that_cannot_be_run_is_named_with_its_reason():
    table = [
        row
        for row in rows("2014-09-01", "2019-11-20", months=7)
        if row[:2] != [date(2017, 9, 19), date(2017, 12, 1)]
    ]
    found = run(storage({"Calibration years": 5}), table, first=2013, strategies=["Intrinsic"])
    assert found["backtest"]["year"].tolist() == [2016, 2018]
    reasons = dict(found["notes"].to_numpy())
    assert "no forward curve in the week up to 19 Sep 2013" in reasons[2013]
    assert all("less than 2 years" in reasons[year] for year in (2014, 2015))
    assert "no price for Dec 2017 at Henry Hub" in reasons[2017]
    assert "ends on 20 Nov 2019" in reasons[2019]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([row for row in rows() if isinstance(row[1], str)], "spot prices only"),
        (rows("2019-10-01"), "in no year"),
        (rows("2019-09-01", "2019-10-15"), "backtest, 2019: The year was not run"),
    ],
)
def test_a_history_that_covers_no_year_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        run(storage(), table)


def test_a_history_in_other_units_is_queried():
    in_cents = rows()[:1] + [[*row[:2], 100 * row[2]] for row in rows()[1:]]
    for table, queries in ((rows(), 0), (in_cents, 1)):
        notes = run(storage(), table, strategies=["Intrinsic"])["notes"]["note"]
        assert notes.str.startswith("Check the units").sum() == queries
