"""Dates and labels that are not the delivery they seem to be, and figures that are no prices."""

import json
from datetime import date, timedelta

import pandas as pd
import pytest

from tests.inputs.forms import from_ranges, monthly, read_every_way, refusal, sideways, summer
from tests.support.needs import ROOT, peer_file
from xladdin.inputs.cells.products import last_trading_day
from xladdin.inputs.reader import build_case

CLEAN = build_case(summer())
LAST_WEEKDAYS = ["2027-03-31", "2027-04-30", "2027-05-31", "2027-06-30", "2027-07-30", "2027-08-31"]
NYMEX = ["29.03.2027", "28.04.2027", "26.05.2027", "28.06.2027", "28.07.2027", "27.08.2027"]


def cautions(case):
    return " ".join(case.cautions)


@pytest.mark.parametrize("name", ["expiry_date_as_delivery", "generic_future_after_expiry"])
def test_a_case_that_was_misread_has_the_prices_of_its_clean_twin(name):
    folder = ROOT / "tests" / "cases" / "prices"
    typed, clean = (json.loads((folder / f"{name}{e}.json").read_text()) for e in ("", ".clean"))
    del typed["format"]
    assert (
        read_every_way(typed).market.forwards.tolist() == build_case(clean).market.forwards.tolist()
    )


@pytest.mark.parametrize("dates", [LAST_WEEKDAYS, NYMEX])
@pytest.mark.parametrize(
    "header",
    ["Expiry", "Expiration date", "Exp.", "Last trading day", "Last Trade", "LTD", "Verfallstag"],
)
def test_a_future_is_delivered_in_the_month_after_it_expires(header, dates):
    rows = monthly(header, "TTF", labels=dates)
    for curves in (rows, sideways(rows)):
        assert read_every_way(summer(curves=curves)).fingerprint == CLEAN.fingerprint


@pytest.mark.parametrize("header", ["Maturity", "Maturity date", "Fälligkeit"])
def test_maturities_that_may_be_expiry_dates_are_refused(header):
    assert "expiry dates" in refusal(summer(curves=monthly(header, "TTF", labels=LAST_WEEKDAYS)))


@pytest.mark.parametrize("header", ["Expiry", "Maturity"])
def test_months_under_such_a_header_are_deliveries(header):
    assert read_every_way(summer(curves=monthly(header, "TTF"))).fingerprint == CLEAN.fingerprint


@pytest.mark.parametrize(("header", "is_warned"), [("Maturity", 1), ("When", 1), ("Delivery", 0)])
def test_month_ends_are_their_own_months(header, is_warned):
    ends = [str(date(2027, month, 1) - timedelta(1)) for month in range(5, 11)]
    case = read_every_way(summer(curves=monthly(header, "TTF", labels=ends)))
    assert (case.fingerprint, cautions(case).count("expiry dates")) == (
        CLEAN.fingerprint,
        is_warned,
    )


@pytest.mark.parametrize(
    ("label", "today", "month", "words"),
    [
        ("NG{}", "2027-01-27", 2, ""),
        ("NG{}", "2027-01-28", 3, "Feb 2027, expired on 27 Jan 2027"),
        ("NGc{}", "2027-01-29", 3, "expired"),
        ("HH0{}", "2027-01-29", 3, "expired"),
        ("TZT{} Comdty", "2027-01-28", 2, ""),
        ("TZT{} Comdty", "2027-01-29", 3, "expired on 28 Jan 2027"),
        ("Contract {}", "2027-01-28", 2, "may have expired"),
        ("TTF M{}", "2027-01-29", 2, "may have expired"),
        ("M+{}", "2027-01-29", 2, ""),
    ],
)
def test_the_front_month_once_it_has_expired(label, today, month, words):
    labels, prices = [label.format(n) for n in range(1, 10)], [20.5 + n for n in range(1, 10)]
    rows = [["Delivery", "TTF"], *map(list, zip(labels, prices, strict=True))]
    for curves in (rows, [["Date", *labels], [today, *prices]]):
        case = from_ranges(summer({"Valuation date": today}, curves=curves))
        assert case.market.forwards[0, 0] == prices[4 - month]
        assert words in cautions(case)
        assert bool(words) == bool(case.cautions)


def test_the_expiry_rule_gives_the_exchange_s_own_dates():
    rows = pd.read_csv(peer_file("henry_hub_history.csv"))
    last = rows[rows["Delivery"] != "Spot"].groupby("Delivery")["Trade date"].max()
    days = [date.fromisoformat(day) for day in last[last < rows["Trade date"].max()]]
    assert len(days) == 224
    others = [f"{day:%Y-%m}" for day in days if last_trading_day(day, nymex=True) != day]
    # In those years the exchange also left out a day beside Thanksgiving or New Year.
    assert others == ["2008-11", "2009-11", "2010-11", "2010-12"]


def seasons(hub, one, two, **tables):
    terms = {"End date": "2028-03-31"}
    return summer(terms, curves=[["Delivery", hub], [one, 3.0], [two, 4.0]], **tables)


@pytest.mark.parametrize(
    "labels",
    [
        ("Summer 27", "Winter 27/28"),
        ("Summer strip 2027", "Winter 2027-28 strip"),
        ("J-V 27", "Nov27-Mar28"),
        ("Sum-27 (Apr-Oct 27)", "Win-27 (Nov27-Mar28)"),
    ],
)
def test_an_american_summer_runs_to_october(labels):
    trades = [["Delivery", "Daily volume", "Price"], [labels[0], 10, 3]]
    case = read_every_way(seasons("Henry Hub", *labels, trades=trades))
    assert case.market.forwards[:, 0].tolist() == [3] * 214 + [4] * 152
    assert (case.trades[-1].last, case.cautions) == (date(2027, 10, 31), ())


@pytest.mark.parametrize(
    ("hub", "labels", "is_warned"),
    [
        ("Henry Hub", ("Sum-27", "Win-27"), True),
        ("Price ($/MMBtu)", ("Summer 27", "Winter 27"), True),
        ("TTF (EUR/MWh)", ("Summer 27", "Winter 27"), False),
        ("Henry Hub", ("Apr27-Sep27", "Oct27-Mar28"), False),
    ],
)
def test_a_summer_that_may_be_either_ends_in_september(hub, labels, is_warned):
    case = build_case(seasons(hub, *labels))
    assert case.market.forwards[:, 0].tolist() == [3] * 183 + [4] * 183
    assert ("The US strip is Apr 2027 to Oct 2027" in cautions(case)) == is_warned


def test_a_label_whose_two_names_disagree_is_refused():
    assert "names two products" in refusal(seasons("TTF", "NGJ27 (May 27)", "Win-27"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Delivery", "Bid", "Ask"], ["Q2-27", 0, 28], ["Q3-27", 27, 28]], "The Gas bid is 0"),
        ([["Delivery", "TTF"], ["Q2-27", 0], ["Q3-27", 27]], "a price of 0"),
        (
            monthly(
                "Delivery", "TTF", row=lambda m, p: [m, "AprMayJunJulAugSep".index(m[:3]) // 3 + 1]
            ),
            "as row numbers do",
        ),
        ([["Date", "Q2-27 (rebased)", "Q3-27 (rebased)"], ["2027-03-10", 28, 29]], "rebased"),
        (monthly("Delivery", "Waha basis"), "its name says basis"),
        (monthly("Delivery", "Settle (rebased)", "Volume", row=lambda m, p: [m, p, 5]), "rebased"),
        (
            [["Date", *(f"M{n}" for n in range(1, 7))], ["2027-03-10", 28, 29, *[30] * 4]],
            "filled in",
        ),
    ],
)
def test_a_figure_that_may_be_no_price_is_warned_of(rows, words):
    assert words in cautions(build_case(summer(curves=rows)))


def test_a_mistyped_first_row_is_not_taken_for_a_header():
    rows = monthly("Month", "Settle", "Volume", row=lambda m, p: [m.replace("Apr", "Arp"), p, 5])
    assert '"Arp-27" is not a date' in refusal(summer(curves=rows))
