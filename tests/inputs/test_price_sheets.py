"""Curves in any layout are the curves of the standard one."""

import pytest

from tests.inputs.forms import (
    MONTHS,
    PRICES,
    from_ranges,
    monthly,
    read_every_way,
    refusal,
    sideways,
    summer,
)
from xladdin.inputs.reader import build_case

STARTS = [f"2027-{month:02}-01" for month in range(4, 11)]
ENDS = ["2027-04-30", "2027-05-31", "2027-06-30", "2027-07-31", "2027-08-31", "2027-09-30"]
OLD = [price + 1 for price in PRICES]
ONE_HUB = [["From", "To", "Capacity"], ["TTF", "Storage", 1200], ["Storage", "TTF", 1800]]
TWO_HUBS = [*ONE_HUB, ["Storage", "THE", 500]]


def spans(*header, ends):
    return [list(header), *map(list, zip(STARTS, ends, PRICES, strict=False))]


def ice(day, prices, hub="TTF"):
    return [
        [day, hub, "Dutch Natural Gas Futures", month, "TFM", "F", None, price, -0.12, "2027-03-30"]
        for month, price in zip(MONTHS, prices, strict=True)
    ]


ICE = ["TRADE DATE", "HUB", "PRODUCT", "STRIP", "CONTRACT", "CONTRACT TYPE", "STRIKE"]
ICE += ["SETTLEMENT PRICE", "NET CHANGE", "EXPIRATION DATE"]
LAYOUTS = {
    "long": monthly("Hub", "Month", "Price", row=lambda m, p: ["TTF", m, p]),
    "long with a unit as header": monthly(
        "Market", "Contract", "EUR/MWh", row=lambda m, p: ["TTF", m, p]
    ),
    "long with volumes": monthly(
        "Delivery", "Hub", "Price", "Volume", row=lambda m, p: [m, "TTF", p, 720]
    ),
    "start and end": spans("Delivery start", "Delivery end", "Price", ends=ENDS),
    "from and to": spans("From", "To", "TTF", ends=ENDS),
    "end excluded": spans("Start", "End", "TTF", ends=STARTS[1:]),
    "end at 06:00": spans("Von", "Bis", "Preis", ends=[f"{day} 06:00" for day in STARTS[1:]]),
    "end as a month": spans("Start", "End", "TTF", ends=MONTHS),
    "ICE": [ICE, *ice("2027-03-10", PRICES)],
    "ICE over two days": [ICE, *ice("2027-03-09", OLD), *ice("2027-03-10", PRICES)],
    "American dates": [
        ["Trade date", "Strip", "Settle"],
        *(["3/10/2027", f"{month}/1/2027", price] for month, price in enumerate(PRICES, 4)),
    ],
    "sideways long": sideways(monthly("Hub", "Month", "Price", row=lambda m, p: ["TTF", m, p])),
    "an unknown column": monthly("Month", "Days", "Settle", row=lambda m, p: [m, 30, p]),
    "EEX": [
        ["Natural gas futures"],
        ["Trading day", "2027-03-10"],
        *monthly(
            *("Name", "Best Bid", "Best Ask", "Last Price", "Settlement Price", "Open Interest"),
            row=lambda m, p: [m, p - 0.3, "-", p + 0.1, p, 46500],
        ),
        ["Total", None, None, None, None, 279000],
    ],
    "Barchart": monthly(
        *("Symbol", "Last", "Change", "Open", "High", "Low", "Previous", "Volume", "Time"),
        row=lambda m, p: [m, p, 0.1, p - 1, p + 1, p - 1, p, 31000, "2027-03-10"],
        labels=[
            f"NG{code}27 ({month[:3]} '27)" for code, month in zip("JKMNQU", MONTHS, strict=True)
        ],
    ),
    "a code beside its month": monthly("Contract", "Month", "Settle", row=lambda m, p: [m, m, p]),
    "a date beside each contract": monthly(
        "Date", "Contract", "Close", row=lambda m, p: ["2027-03-10", m, p]
    ),
    "history of months": [["Trade date", *MONTHS], ["2027-03-10", *PRICES], ["2027-03-11", *OLD]],
    "history of M+1": [
        ["Date", "Hub", *(f"M+{n} (EUR/MWh)" for n in range(1, 7))],
        ["2027-02-26", "TTF", *OLD],
        ["2027-03-10", "TTF", *PRICES],
    ],
    "history by column": sideways(
        [["Delivery", *MONTHS], ["2027-03-09", *OLD], ["2027-03-10", *PRICES]]
    ),
    "labels along the top": sideways(
        monthly("Delivery", "TTF", labels=["M+1", "M+2", *MONTHS[2:]])
    ),
    "codes under any header": monthly("Future", "TTF", labels=[f"{code}27" for code in "JKMNQU"]),
}


@pytest.mark.parametrize("network", [None, ONE_HUB], ids=["alone", "with a network"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_prices(layout, network):
    tables = summer(curves=LAYOUTS[layout]) | ({"network": network} if network else {})
    market = read_every_way(tables).market
    assert market.hubs == ("TTF",) or not network
    assert market.forwards.tolist() == build_case(summer()).market.forwards.tolist()
    assert not market.bid_ask.any()


def two_sided(*header, row):
    return monthly(*header, row=lambda m, p: [m, *(round(p + shift, 3) for shift in row)])


TWO_SIDED = {
    "suffixes": two_sided(
        "Delivery", "TTF Bid", "TTF Offer", "THE_bid", "THE_ask", row=(-0.1, 0.1, 0.8, 1.2)
    ),
    "prefixes": two_sided(
        "Delivery", "Bid TTF", "Bid THE", "Ask TTF", "Ask THE", row=(-0.1, 0.8, 0.1, 1.2)
    ),
    "after each hub": two_sided(
        "Delivery", "TTF", "Bid", "Ask", "THE", "Bid", "Ask", row=(0, -0.1, 0.1, 1, 0.8, 1.2)
    ),
    "under each hub": [
        ["Product", "TTF", None, "THE", None],
        *two_sided(None, "Bid", "Offer", "Bid", "Offer", row=(-0.1, 0.1, 0.8, 1.2)),
    ],
    "long": [
        ["Delivery", "Hub", "Bid", "Ask", "Last"],
        *monthly(row=lambda m, p: [m, "TTF", round(p - 0.1, 3), round(p + 0.1, 3), 20])[1:],
        *monthly(row=lambda m, p: [m, "THE", round(p + 0.8, 3), round(p + 1.2, 3), 20])[1:],
    ],
}


@pytest.mark.parametrize("layout", TWO_SIDED)
def test_bids_and_asks_give_each_hub_its_mid_and_width(layout):
    market = read_every_way(summer(curves=TWO_SIDED[layout], network=TWO_HUBS)).market
    assert market.hubs == ("TTF", "THE")
    assert market.forwards[[0, -1]].tolist() == [[28.415, 29.415], [34.465, 35.465]]
    assert market.bid_ask.tolist() == [[0.2, 0.4]] * 183


def test_a_quote_with_no_bid_or_ask_has_the_width_of_the_term():
    rows = [["Delivery", "Mid", "Bid", "Ask"], ["Q2-27", 28, 27.9, 28.1], ["Q3-27", 34, None, None]]
    widths = read_every_way(summer({"Bid-ask": 0.5}, curves=rows)).market.bid_ask[:, 0]
    assert widths.tolist() == [0.2] * 91 + [0.5] * 92


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["Delivery", "Bid", "Ask"], ["Sum-27", 28.2, 28.1]], "row 2, column 3: the Gas ask"),
        ([["Delivery", "Bid", "Ask"], ["Q2-27", 28, 29], ["Q3-27", 28, None]], "but not both"),
        ([["Delivery", "Mid", "Bid", "Ask"], ["Sum-27", 30, 28, 29]], "outside its bid and ask"),
        ([["Delivery", "Hub", "Price"], ["Q2-27", "TTF", 1], ["Q3-27", None, 1]], "Hub is blank"),
        ([["Delivery", "Hub", "Price"], *[["Sum-27", "TTF", p] for p in (1, 2)]], "appears twice"),
        ([["Delivery", "Bid", "Ask"], ["Sum-27", 28, 365, 28, 465]], "column with no header"),
        ([["Start", "End", "TTF"], ["2027-09-30", "2027-04-01", 1]], "before Start"),
        ([ICE, *ice("2027-03-08", OLD), *ice("2027-03-09", OLD)], "nearest are of 9 Mar 2027"),
        ([ICE, *ice("2027-03-11", OLD)], "nearest are of 11 Mar 2027"),
    ],
)
def test_a_sheet_that_contradicts_itself_is_refused(rows, words):
    assert words in refusal(summer(curves=rows))


def test_a_valuation_on_a_weekend_takes_fridays_prices():
    rows = [ICE, *ice("2027-03-12", PRICES), *ice("2027-03-15", OLD)]
    case = build_case(summer({"Valuation date": "2027-03-14"}, curves=rows))
    assert case.market.forwards[0, 0] == PRICES[0]


def test_months_are_counted_from_the_trade_date_of_an_earlier_sheet():
    rows = [["Date", *(f"M{n}" for n in range(1, 8))], ["2027-02-26", 20, *PRICES]]
    case = build_case(summer({"Valuation date": "2027-03-01"}, curves=rows))
    assert case.market.forwards[0, 0] == PRICES[0]
    assert "The curves are of 26 Feb 2027" in case.notes[0]


@pytest.mark.parametrize("hubs", [("Bid", "Ask"), ("M2", "M3"), ("High", "Price"), ("Z6", "V27")])
def test_columns_that_the_network_names_are_hubs_whatever_they_say(hubs):
    rows = monthly("Date", *hubs, row=lambda m, p: [m, p, p + 1])
    network = [["From", "To", "Capacity"], [hubs[0], "Storage", 1], ["Storage", hubs[1], 1]]
    assert read_every_way(summer(curves=rows, network=network)).market.hubs == hubs


@pytest.mark.parametrize(
    ("header", "price"), [("NBP", None), ("NBP", "n/a"), ("NBP (p/th)", 70), ("NBP", 70)]
)
def test_a_hub_that_nothing_uses_is_left_out_when_it_would_stop_the_valuation(header, price):
    rows = monthly("Delivery", header, "TTF (EUR/MWh)", row=lambda m, p: [m, price, p])
    rows[1][1] = 70
    more = {"network": ONE_HUB, "volatility": [["Month", "TTF"], ["Sum-27", 0.5]]}
    case = read_every_way(summer({"Correlation decay": 0.3}, curves=rows, **more))
    assert case.fingerprint == build_case(summer({"Correlation decay": 0.3}, **more)).fingerprint
    assert any("No pipeline uses NBP" in note for note in case.notes)


def test_an_export_of_many_hubs_gives_those_of_the_network():
    rows = [ICE, *(row for n in range(20) for row in ice("2027-03-10", OLD, f"Point {n}"))]
    case = read_every_way(summer(curves=rows + ice("2027-03-10", PRICES), network=ONE_HUB))
    assert case.fingerprint == build_case(summer(network=ONE_HUB)).fingerprint


def test_a_complete_hub_that_nothing_uses_stays_and_a_misspelt_one_is_not_left_out():
    rows = monthly("Delivery", "TTF", "THE", row=lambda m, p: [m, p, p])
    assert build_case(summer(curves=rows, network=ONE_HUB)).market.hubs == ("TTF", "THE")
    network = [*ONE_HUB, ["Storage", "TEH", 1]]
    assert 'Did you mean "THE"?' in refusal(summer(curves=rows, network=network))


def test_trades_and_a_calendar_are_told_from_curves_of_the_same_shape():
    trades = [["Hub", "Delivery", "Volume", "Price"], ["TTF", "Apr-27", 300, 28]]
    calendar = [["Start", "End", "Injection rate"], ["2027-04-01", "2027-04-02", 0]]
    for curves in (LAYOUTS["long"], LAYOUTS["from and to"], LAYOUTS["ICE"]):
        case = from_ranges(summer(curves=curves, trades=trades, calendar=calendar))
        assert (len(case.trades), case.contract.injection_rate[0]) == (1, 0)
