"""Factors, trades and the newer terms, also in workbooks that use those names for their own."""

from datetime import date
from pathlib import Path

import pytest
from openpyxl.workbook.defined_name import DefinedName

from tests.inputs.forms import (
    from_ranges,
    read_every_way,
    refusal,
    small,
    workbook_of,
    write_folder,
)
from xladdin.inputs.files.load import load
from xladdin.inputs.reader import build_case, named_grids, read_case
from xladdin.model.case import Trade
from xladdin.model.market import Factor

FACTORS = [
    ["Factor", "Hub", "Volatility", "Mean reversion", "Peak"],
    ["Spot", "ttf", "90%", 12, None],
    ["Season", None, 0.2, None, "2027-02-01"],
]
TRADES = ["Delivery", "Volume", "Price"]


@pytest.mark.parametrize("corner", ["Factor", None])
def test_factors_keep_their_order_and_the_matrix_follows_it(corner):
    matrix = [[corner, "season", "Spot"], ["Season", 1, None], ["Spot", 0.3, 1]]
    factors = read_every_way(small(factors=FACTORS, factor_correlation=matrix)).market.factors
    assert factors.rows == (
        Factor("Spot", "TTF", 0.9, 12),
        Factor("Season", None, 0.2, 0, date(2027, 2, 1)),
    )
    assert factors.correlation.tolist() == [[1, 0.3], [0.3, 1]]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (small(factors=[*FACTORS, ["spot", None, 0.1]]), "names two factors"),
        (small(factors=FACTORS, factor_correlation=[[None, "Spit"], ["Spit", 1]]), "not a factor"),
        (small(factor_correlation=[[None, "Spot"], ["Spot", 1]]), "no factors table"),
        (small({"Spot volatility": 0.9}), "Spot mean reversion is missing"),
        (small(factors=FACTORS, curves=[["Delivery", "TTF"], ["Q1-27", -1]]), "Price floor"),
        (small(trades=[TRADES, ["Jan-27", None, 40]]), "needs a Volume"),
        (small(trades=[[*TRADES, "Side"], ["Jan-27", -1, 40, "Buy"]]), "Side is Buy"),
        (small(trades=[[*TRADES, "Daily volume"], ["Jan-27", 30, 40, 1]]), "comes to 31"),
        (small(trades=[TRADES, ["2027-01-01", 1, 40], ["2027-01-02", 1, 40]]), "or all of Jan"),
        (small(trades=[["Delivery", "Volume (lots)", "Price"], ["Jan-27", 1, 40]]), "lots"),
    ],
)
def test_what_cannot_be_valued_is_refused(tables, words):
    assert words in refusal(tables)


def test_a_price_floor_lets_options_have_a_negative_price():
    tables = small(
        {"Price floor": -5}, factors=FACTORS, curves=[["Delivery", "TTF"], ["Q1-27", -1]]
    )
    assert build_case(tables).market.price_floor == -5


def test_terms_that_give_way_are_noted():
    terms = {"Spot volatility": 1, "Spot mean reversion": 9, "Max throughput": 900, "Max cycles": 2}
    case = build_case(small(terms, factors=FACTORS))
    assert case.contract.max_throughput == 900
    assert ["The lower holds" in case.notes[0], "factors table is used" in case.notes[1]] == [1, 1]


def test_trades_are_spread_over_their_days_and_those_delivered_are_left_out():
    rows = [
        ["Trade date", "Counterparty", "Product", "Start", "End", "B/S", "Quantity", "Price"],
        ["2026-11-02", "Acme", "Q1-27", None, None, "Sell", 900, 40],
        ["2026-11-03", "Acme", "Dec-26", None, None, "Buy", 310, 38],
        ["2026-11-04", "Acme", None, "2027-02-01", "2027-02-10", "B", 50, 41],
        ["2027-01-11", "Acme", "DA", None, None, "S", -7, 39],
        ["2027-01-11", "Acme", "Mar-27", None, None, "Buy", 62, 42],
    ]
    case = read_every_way(small({"Valuation date": "2027-01-11"}, trades=rows))
    assert case.trades == (
        Trade("TTF", date(2027, 1, 11), date(2027, 3, 31), -10, 40),
        Trade("TTF", date(2027, 2, 1), date(2027, 2, 10), 5, 41),
        Trade("TTF", date(2027, 1, 12), date(2027, 1, 12), -7, 39),
        Trade("TTF", date(2027, 3, 1), date(2027, 3, 31), 2, 42),
    )
    assert "before 11 Jan 2027 are left out" in case.notes[-1]


@pytest.mark.parametrize("today", ["2026-12-18", "2027-01-04"])
def test_a_relative_delivery_is_counted_from_the_day_of_the_trade(today):
    rows = [["Trade date", *TRADES], ["2026-12-14", "DA", -20, 35], ["2026-12-14", "M+1", -31, 33]]
    case = read_every_way(small({"Valuation date": today}, trades=rows))
    assert [row[1] for row in case.tables["trades"][1:]] == ["Day 15 Dec 2026", "Jan-27"]


@pytest.mark.parametrize("label", ["DA", "M+1", "BOM", "WE", "Q+1", "Month ahead", "NG2"])
def test_a_relative_delivery_needs_a_trade_date(label):
    assert "Add a Trade date" in refusal(small(trades=[TRADES, [label, 31, 40]]))


@pytest.mark.parametrize("dealt", ["2026-11-02", "02/11/2026", "last week", None])
@pytest.mark.parametrize("label", ["Jan-27", "NGF7"])
def test_a_trade_date_that_is_not_needed_changes_nothing(label, dealt):
    case = build_case(small(trades=[["Trade date", *TRADES], [dealt, label, 31, 40]]))
    assert case.fingerprint == build_case(small(trades=[TRADES, ["Jan-27", 31, 40]])).fingerprint


OWN = {
    "trades": [["Ticket", "Instrument", "Volume", "Price"], [1, "Brent", "1,5", 80]],
    "trade": [["Desk", "Delivery", "Volume", "Price"], ["Power", "Cal-29", 10, 90]],
    "factors": [["Factor", "Value"], ["therms per MWh", 34.12]],
    "factor_correlation": [["To do"], [1, 2]],
    "targets": [["Date", "Min inventory"], ["2027-02-01", 500]],
    "deals": [TRADES, ["Jan-27", 31, 40]],
    "tradez": [TRADES, ["Jan-27", 31, 40]],
}


@pytest.mark.parametrize("name", OWN)
def test_the_users_own_sheet_or_file_changes_nothing_and_is_noted(name, saved, tmp_path):
    tables = small(**{name: OWN[name]})
    for case in (load(write_folder(tmp_path, tables)), load(saved(workbook_of(tables)))):
        assert case.fingerprint == build_case(small()).fingerprint
        [note] = case.notes
        assert "not read" in note


def test_the_users_own_defined_name_is_passed_over(saved):
    book = workbook_of(small())
    book.defined_names.add(DefinedName("Trades", attr_text="OFFSET(Terms!$A$1,0,0,2,2)"))
    assert load(saved(book)).fingerprint == build_case(small()).fingerprint


def test_a_sheet_under_our_own_headers_is_refused_for_a_fault(saved):
    book = workbook_of(small(trades=[TRADES, ["Jum-27", 1, 40]]))
    assert "Trades!A2" in refusal(saved(book), read=load)


@pytest.mark.parametrize(
    "title",
    [
        [["Currency", "EUR"], ["Deal", "Rehden"], []],
        [["Currency", "GBP"], ["Energy unit", "GWh"], []],
        [["Fixed fee", "see annex"], []],
    ],
)
def test_a_title_that_names_a_newer_term_changes_no_value(title):
    tables = small(curves=[["Delivery", "NBP (p/th)"], ["Q1-27", 80]])
    expected = build_case(tables)
    tables["terms"][:0] = title
    case = from_ranges(tables)
    assert (case.fingerprint, case.units) == (expected.fingerprint, expected.units)
    assert case.notes


def test_a_newer_term_among_side_notes_is_noted_and_not_read():
    tables = small()
    tables["terms"][1] += [None, "Max cycles", 0.5]
    case = build_case(tables)
    assert case.fingerprint == build_case(small()).fingerprint
    assert "are not read" in case.notes[0]


def test_compare_with_in_a_web_folder_stops_only_what_opens_it():
    folder = Path("https://example.invalid/sites/Gas")
    case = read_case(named_grids(small({"Compare with": "monday.json"})), folder=folder)
    message = refusal(case.settings.compare_with, read=load)
    assert message.startswith(
        "https://example.invalid/sites/Gas/monday.json: this is a web address"
    )
