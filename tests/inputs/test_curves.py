"""What each quote prices, and which prices get a note. Expected figures are worked by hand."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from tests.inputs.forms import MONTHS, PRICES, monthly, read_every_way, refusal, summer
from xladdin.inputs.reader import build_case

NETWORK = [["From", "To", "Capacity"], ["TTF", "Storage", 1200], ["Storage", "THE", 1800]]


def spring(*rows, today="2027-04-14", start=None, end="2027-05-31"):
    terms = {"Valuation date": today, "Start date": start or today, "End date": end}
    return summer(terms, curves=[["Delivery", "TTF"], *rows])


def curve(tables, read=read_every_way):
    return read(tables).market.forwards[:, 0].tolist()


def weekdays(first, last):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return [[str(day), 30 + day.day / 10] for day in days if day.weekday() < 5]


def test_today_takes_the_day_ahead_price_and_the_balance_starts_after_it():
    tables = spring(["DA", 22], ["BOM", 28], ["M+1", 27])
    assert curve(tables) == [22] * 2 + [28] * 15 + [27] * 31
    assert '14 Apr 2027 has no quote, and takes the price of "DA".' in build_case(tables).notes


def test_a_balance_starts_after_a_day_ahead_that_is_given_as_a_date():
    tables = spring(["WD", 21], ["2027-04-15", 22], ["BOM", 28], ["May-27", 27])
    assert curve(tables) == [21, 22] + [28] * 15 + [27] * 31


def test_a_weekend_within_the_balance_leaves_its_average():
    tables = spring(["WD", 21], ["DA", 22], ["WE", 21.5], ["BOM", 28], ["May-27", 27])
    assert curve(tables)[:6] == pytest.approx([21, 22, 29, 21.5, 21.5, 29])


def test_on_a_friday_the_weekend_comes_before_the_day_ahead():
    rows = [["DA", 22], ["BOM", 28], ["May-27", 27]]
    assert curve(spring(["WE", 20], *rows, today="2027-04-16"))[:5] == [22, 20, 20, 22, 28]
    assert curve(spring(*rows, today="2027-04-16"))[:5] == [22, 22, 22, 22, 28]


def test_a_balance_with_no_day_left_is_noted():
    case = build_case(spring(["DA", 22], ["BOM", 28], ["May-27", 27], today="2027-04-29"))
    assert case.market.forwards[:3, 0].tolist() == [22, 22, 27]
    assert '"BOM" prices no gas day' in case.notes[0]


def test_a_month_in_delivery_prices_its_remaining_days_whatever_came_before():
    tables = spring(["2027-04-06", 90], ["2027-04-15", 22], ["Apr-27", 28], ["May-27", 27])
    assert curve(tables, build_case)[:17] == [28, 22] + [28] * 15


def test_a_day_ahead_on_the_first_stands_beside_its_month():
    tables = spring(["2027-05-01", 21], ["May-27", 27], today="2027-04-30", start="2027-05-01")
    assert curve(tables, build_case) == pytest.approx([21] + [27.2] * 30)
    assert build_case(build_case(tables).tables).digest == build_case(tables).digest


def test_the_last_of_a_run_of_daily_prices_does_not_hide_the_month():
    rows = [["2027-04-15", 22], ["2027-04-16", 23], ["2027-04-19", 24], ["Apr-27", 28]]
    assert curve(spring(*rows, ["May-27", 27]))[:7] == [28, 22, 23, 23, 23, 24, 28]


def test_dates_from_the_first_on_still_stand_in_for_their_month_within_a_quarter():
    rows = [["2027-04-01", 20], ["2027-04-16", 30], ["2027-05-01", 25], ["Q2-27", 25]]
    prices = curve(spring(*rows, today="2027-03-10", start="2027-04-01", end="2027-06-30"))
    assert prices == pytest.approx([20] * 15 + [30] * 15 + [25] * 61)


def test_a_date_that_runs_over_the_month_in_delivery_is_noted():
    [note] = build_case(spring(["2027-04-01", 28], ["2027-04-15", 22], ["2027-05-01", 27])).notes
    assert "holds over 15 Apr 2027 to 30 Apr 2027" in note


def test_one_hubs_dates_do_not_change_anothers_products():
    rows = [["Delivery", "TTF", "THE"], ["2027-04-15", 22, 23], ["Apr-27", 28, None]]
    tables = spring(start="2027-04-15", end="2027-04-30") | {"curves": rows, "network": NETWORK}
    assert build_case(tables).market.forwards[:2].tolist() == [[22, 23], [28, 23]]


def test_a_date_stays_one_day_when_another_hubs_next_date_becomes_one():
    rows = [["2027-04-15", 22, 23], ["2027-04-16", None, 24], ["Apr-27", 28, 29]]
    tables = spring(start="2027-04-15", end="2027-04-30")
    tables |= {"curves": [["Delivery", "TTF", "THE"], *rows], "network": NETWORK}
    assert build_case(tables).market.forwards[:3].tolist() == [[22, 23], [28, 24], [28, 29]]


@pytest.mark.parametrize(
    "dates",
    [
        ["2027-04-30", "2027-05-31", "2027-06-30", "2027-07-30", "2027-08-31", "2027-09-30"],
        ["2027-04-01", "2027-05-03", "2027-06-01", "2027-07-01", "2027-08-02", "2027-09-01"],
    ],
    ids=["last weekday", "first weekday"],
)
def test_months_dated_on_their_last_or_first_weekday_are_those_months(dates):
    assert curve(summer(curves=monthly("Date", "TTF", labels=dates))) == curve(summer())


def test_dates_in_the_middle_of_months_are_not_stretched_back():
    dates = [f"2027-0{month}-15" for month in range(4, 10)]
    assert "no TTF price for 1 Apr" in refusal(summer(curves=monthly("Date", "TTF", labels=dates)))


def test_a_holiday_weekend_that_opens_a_year_takes_the_price_before_it():
    rows = weekdays(date(2026, 12, 28), date(2027, 1, 5))
    rows.remove(["2027-01-01", 30.1])
    prices = curve(spring(*rows, today="2026-12-30", end="2027-01-05"))
    assert prices == [33, 33.1, 33.1, 33.1, 33.1, 30.4, 30.5]


def test_a_term_may_start_or_end_on_a_weekend_that_opens_a_month():
    first = spring(*weekdays(date(2027, 5, 3), date(2027, 5, 31)), start="2027-05-01")
    assert curve(first)[:4] == [30.3, 30.3, 30.3, 30.4]
    last = spring(*weekdays(date(2027, 4, 14), date(2027, 4, 30)), end="2027-05-02")
    assert curve(last)[-3:] == [33, 33, 33]


def test_a_missing_week_at_the_start_of_a_month_is_not_filled():
    rows = weekdays(date(2027, 4, 14), date(2027, 4, 30))
    rows += weekdays(date(2027, 5, 10), date(2027, 5, 31))
    assert "no TTF price for 1 May 2027 to 9 May 2027" in refusal(spring(*rows))


def test_each_price_names_its_quote_until_the_case_is_changed():
    case = build_case(spring(["DA", 22], ["BOM", 28], ["Wk 18", 26], ["May-27", 27]))
    assert [case.price_sources[day] for day in (1, 2, 17)] == [
        ('Day 15 Apr 2027 ("DA") at 22',),
        ('16 Apr 2027 to 30 Apr 2027 ("BOM") at 28',),
        ("May-27 at 27, less the shorter quotes within it",),
    ]
    dearer = replace(case.market, forwards=case.market.forwards + 1)
    assert replace(case, market=dearer).price_sources == ()


def notes_with(changes, more=()):
    rows = [[month, changes.get(month, price)] for month, price in zip(MONTHS, PRICES, strict=True)]
    return build_case(summer(curves=[["Delivery", "TTF"], *rows, *more])).notes


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Apr-27": 2.8}, "at 2.8 (row 2)"),
        ({"Sep-27": 344.65}, "at 344.65 (row 7)"),
        ({"Jun-27": 2.9, "Jul-27": 3.3}, "at 2.9 (row 4), 2027-07-01 at 3.3 (row 5)"),
        ({"Jun-27": -999}, "at -999 (row 4)"),
        ({"Jun-27": 0}, "price of 0"),
    ],
)
def test_a_price_far_from_its_neighbours_gets_one_note(changes, words):
    [note] = notes_with(changes)
    assert words in note


def test_an_absurd_residual_is_noted():
    rows = [["Q2-27", 28], ["Apr-27", 33], ["May-27", 34], ["Q3-27", 34]]
    [note] = build_case(summer(curves=[["Delivery", "TTF"], *rows])).notes
    assert f"priced at {(91 * 28 - 30 * 33 - 31 * 34) / 30:.4g}" in note


def test_a_quote_that_prices_no_gas_day_is_noted_and_a_longer_curve_is_not():
    assert "price no gas day: Q2-27 at 28.38" in notes_with({}, [["Q2-27", 28.38]])[0]
    assert "price no gas day: 2072-06-01" in notes_with({}, [["Jun-72", 28]])[0]
    assert notes_with({}, [["Win-27", 36], ["Cal-29", 30]]) == ()


def test_winter_spikes_get_no_note():
    spikes = {12: 13.2, 13: 13.2, 14: 13.2, 41: 6.5, 42: 11.3, 43: 23.9, 44: 8.6, 60: 31, 61: 28}
    rows = [[str(date(2027, 1, 1) + timedelta(n)), spikes.get(n, 3.0)] for n in range(90)]
    assert build_case(spring(*rows, today="2027-01-01", end="2027-03-31")).notes == ()


def test_hubs_far_apart_are_noted_unless_both_state_one_unit():
    def notes(*hubs):
        rows = monthly("Delivery", *hubs, row=lambda month, price: [month, price, price / 3])
        return build_case(summer(curves=rows, network=NETWORK)).notes

    assert "THE is about 0.333 times TTF" in notes("TTF", "THE")[0]
    assert notes("TTF (EUR/MWh)", "THE (EUR/MWh)") == ()
