"""A price file gives the same prices as today's curve and as a history, in every layout."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tests.inputs.forms import as_excel_keeps, sideways, summer, write_folder
from tests.inputs.test_labels import LABELS, WEDNESDAY
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history
from xladdin.inputs.reader import build_case, read_case

DAYS = [f"2027-03-{day:02}" for day in (3, 4, 5, 8, 9, 10)]
MONTHS = [date(2027, month, 1) for month in range(4, 10)]
NAMES = [f"{month:%b-%y}" for month in MONTHS]
CODES = [f"{code}27" for code in "JKMNQU"]
EXPIRIES = ["2027-03-30", "2027-04-29", "2027-05-27", "2027-06-29", "2027-07-29", "2027-08-27"]
ORDINALS = ["1st", "2nd", "3rd", "4th", "5th", "6th"]
SIX, HUBS = range(6), ("TTF", "THE")


def price(d, m, h=0):
    return (28.25, 27.125, 29.5, 33.25, 35.75, 34.5)[m] + d / 8 + 2 * h


def long(*header, row, hubs=1):
    cells = ((d, m, h) for d in SIX for h in range(hubs) for m in SIX)
    return [list(header), *(row(DAYS[d], m, HUBS[h], price(d, m, h)) for d, m, h in cells)]


def wide(*headers, fields=(0,), hubs=1):
    """Each hub's months in turn, and under each month its fields, as shifts from the price."""
    cells = [(m, h, shift) for h in range(hubs) for m in SIX for shift in fields]
    return [*headers, *([DAYS[d], *(price(d, m, h) + s for m, h, s in cells)] for d in SIX)]


def places(form):
    return wide(["Date", *(form.format(n=m + 1, nth=ORDINALS[m]) for m in SIX)])


def each(labels, times=2, gap=False):
    return [None if gap and n else label for label in labels for n in range(times)]


def last_day(m):
    return str((MONTHS[m] + timedelta(31)).replace(day=1) - timedelta(1))


PLACES = [f"M{m + 1}" for m in SIX]
TICKERS = [f"NG{m + 1} Comdty" for m in SIX]
SIDES = (-0.25, 0.25)
ONE_HUB = {
    "long": long("Trade date", "Delivery", "Price", row=lambda d, m, _, p: [d, NAMES[m], p]),
    "prior settle": long(
        *("Date", "Contract", "Prior Settle", "Settle"), row=lambda d, m, _, p: [d, NAMES[m], 9, p]
    ),
    "yesterday's": long(
        *("Date", "Month", "Settle (previous)", "Yesterday Settle", "Settle"),
        row=lambda d, m, _, p: [d, NAMES[m], 8.5, 9.5, p],
    ),
    "last before close": long(
        *("As of", "Symbol", "Last", "Close", "Adj Close", "Volume"),
        row=lambda d, m, _, p: [d, f"NG{CODES[m]}", 9.5, p, 8.5, 45000],
    ),
    "volume first": long(
        *("Volume", "Price", "Date", "Month"), row=lambda d, m, _, p: [45000, p, d, NAMES[m]]
    ),
    "one-digit years": long(
        *("Date", "Ticker", "PX_LAST"), row=lambda d, m, _, p: [d, f"NG{CODES[m][0]}7", p]
    ),
    "bid and ask": long(
        *("Trade date", "Product", "Bid", "Offer"),
        row=lambda d, m, _, p: [d, NAMES[m], p - 0.25, p + 0.25],
    ),
    "start and end": long(
        *("Trading day", "Delivery start", "Delivery end", "EUR/MWh"),
        row=lambda d, m, _, p: [d, str(MONTHS[m]), last_day(m), p],
    ),
    "expiry": long("Trade date", "Expiry", "Settle", row=lambda d, m, _, p: [d, EXPIRIES[m], p]),
    "maturity beside month": long(
        *("Date", "Maturity", "Contract month", "Settle"),
        row=lambda d, m, _, p: [d, EXPIRIES[m], str(MONTHS[m]), p],
    ),
    "series": long("date", "series", "value", row=lambda d, m, _, p: [d, f"NG0{m + 1}", p]),
    "series in words": long(
        *("Date", "Series ID", "Value"), row=lambda d, m, _, p: [d, f"Futures Contract {m + 1}", p]
    ),
    "tenor as a number": long("Date", "Tenor", "Close", row=lambda d, m, _, p: [d, m + 1, p]),
    "numbered rows": [
        [number or "Nr", *row]
        for number, row in enumerate(
            long("Date", "Delivery", "Price", row=lambda d, m, _, p: [d, NAMES[m], p])
        )
    ],
    "months": wide(["Trade date", *NAMES]),
    "months under titles": wide(["Closing prices"], ["Exported", "2027-03-11"], ["Date", *NAMES]),
    "months under statistics": wide(["Highest", *[40.5] * 6], ["Date", *NAMES]),
    "months with no corner": wide([None, *NAMES]),
    "codes": wide(["Date", *(f"NG{code}" for code in CODES)]),
    "units below": wide(["Date", *PLACES], [None, *["EUR/MWh"] * 6]),
    "dates along the top": sideways(wide(["Delivery", *NAMES])),
    "dates along the top, no corner": sideways(wide([None, *NAMES])),
    "long and sideways": sideways(
        long(*("Date", "Month", "Settle", "Time"), row=lambda d, m, _, p: [d, NAMES[m], p, d])
    ),
    "places down the side": sideways(wide(["Tenor", *PLACES])),
    "sides in the label": wide(
        ["Date", *(f"{name} {side}" for name in PLACES for side in ("bid", "ask"))], fields=SIDES
    ),
    "sides under each month": wide(
        ["Date", *each(NAMES, gap=True)], [None, *["Bid", "Ask"] * 6], fields=SIDES
    ),
    "Bloomberg": wide([None, *TICKERS], [None, *["Last Price"] * 6], ["Dates", *["PX_LAST"] * 6]),
    "Bloomberg pairs": [
        each(TICKERS, gap=True),
        ["Date", "PX_LAST"] * 6,
        *([cell for m in SIX for cell in (DAYS[d - m], price((d - m) % 6, m))] for d in SIX),
    ],
    "yfinance": wide(
        ["Price", *["Close", "High"] * 6],
        ["Ticker", *each(f"NG{code}.NYM" for code in CODES)],
        ["Date"],
        fields=(0, 1),
    ),
    **{
        form: places(form)
        for form in (
            *("M{n}", "M+{n} (EUR/MWh)", "Month {n}", "{n}M", "NGc{n}", "Fut{n}", "RNGC{n}"),
            *("{nth} nearby", "{nth} month", "Nearby {n}", "Pos {n}", "NG{n}!", "M{n} Settle"),
            *("Gas Futures Contract {n} USD a Million Btu", "{n} month ahead", "contract_{n}"),
        )
    },
}
TWO_HUBS = {
    "a hub column": long(
        *("Trade date", "Hub", "Delivery", "Price"),
        row=lambda d, m, hub, p: [d, hub, NAMES[m], p],
        hubs=2,
    ),
    "hubs as series": long(
        *("Date", "Series", "Delivery", "Value"),
        row=lambda d, m, hub, p: [d, hub, NAMES[m], p],
        hubs=2,
    ),
    "all in the series": long(
        *("Date", "Series", "Value"), row=lambda d, m, hub, p: [d, f"{hub} M{m + 1}", p], hubs=2
    ),
    "hubs across": long(
        *("Trade date", "Delivery", "TTF", "THE"), row=lambda d, m, _, p: [d, NAMES[m], p, p + 2]
    ),
    "hub and place": wide(["Date", *(f"{hub} {n}" for hub in HUBS for n in PLACES)], hubs=2),
    "place and hub": wide(["Date", *(f"{n} {hub}" for hub in HUBS for n in PLACES)], hubs=2),
    "hub and month": wide(["Date", *(f"{hub} {n}" for hub in HUBS for n in NAMES)], hubs=2),
    "hubs above": wide([None, *each(HUBS, 6, gap=True)], ["Date", *PLACES * 2], hubs=2),
    "hubs, months and sides": wide(
        [None, *each(HUBS, 12, gap=True)],
        [None, *each(NAMES * 2, gap=True)],
        ["Date", *["Bid", "Offer"] * 12],
        fields=SIDES,
        hubs=2,
    ),
    "two columns of labels": sideways(
        wide(["Hub", *each(HUBS, 6)], ["Delivery", *NAMES * 2], hubs=2)
    ),
}
NETWORK = [["From", "To", "Capacity"], ["TTF", "Storage", 1200], ["Storage", "THE", 1800]]


def as_history(grids):
    forwards = read_history(grids, TradeDates()).forwards
    assert list(pd.unique(forwards["month"])) == MONTHS
    return forwards.sort_values(["day", "hub", "month"], ascending=[True, False, True])


@pytest.mark.parametrize("layout", ONE_HUB | TWO_HUBS)
def test_both_uses_read_a_layout_alike(layout, tmp_path):
    rows, hubs = (ONE_HUB | TWO_HUBS)[layout], range(1 + (layout in TWO_HUBS))
    typed = [[as_excel_keeps(cell) for cell in row] for row in rows]
    saved = history_grids(write_folder(tmp_path, {"past": rows}) / "past.csv")
    for grids in ([Grid(rows)], [Grid(typed)], saved):
        found = as_history(grids)
        assert found["price"].tolist() == [price(d, m, h) for d in SIX for h in hubs for m in SIX]
        assert layout in ONE_HUB or set(found["hub"]) == set(HUBS)

    tables = summer(curves=rows) | ({"network": NETWORK} if layout in TWO_HUBS else {})
    ranges = [Grid(typed if name == "curves" else cells) for name, cells in tables.items()]
    for case in (build_case(tables), read_case(ranges)):
        firsts = [(month - MONTHS[0]).days for month in MONTHS]
        assert case.market.forwards[firsts].tolist() == [
            [price(5, m, h) for h in hubs] for m in SIX
        ]
        assert layout in ONE_HUB or case.market.hubs == HUBS


@pytest.mark.parametrize("layout", ["long", "M{n}"])
def test_spot_is_the_day_ahead_of_a_curve_and_no_part_of_a_later_one(layout):
    rows = ONE_HUB[layout]
    if layout == "long":
        both = [rows[0], *([day, "Spot", 21.5] for day in DAYS), *rows[1:]]
        both += [[DAYS[-1], "BOM", 22.5]]
    else:
        both = [[*rows[0], "Spot", "BOM"], *([*row, 21.5, 22.5] for row in rows[1:])]
    assert read_history([Grid(both)], TradeDates()).spot[""].tolist() == [21.5] * 6
    soon = build_case(summer({"Start date": "2027-03-11"}, curves=both))
    assert soon.market.forwards[:2, 0].tolist() == [21.5, 22.5]
    assert [row[1] for row in build_case(summer(curves=both)).tables["curves"]].count(21.5) == 0


@pytest.mark.parametrize("days", LABELS, ids=lambda days: "_".join(days))
def test_a_label_names_the_same_days_in_a_header_and_beside_a_trade_date(days):
    terms = {"Valuation date": WEDNESDAY, "Start date": days[0], "End date": days[1]}
    for label in LABELS[days].split("; "):
        across = [["Date", label, "Jan-35"], [WEDNESDAY, 30.5, 40.5]]
        down = [["Date", "Product", "Price"], [WEDNESDAY, label, 30.5], [WEDNESDAY, "Jan-35", 40.5]]
        is_header = label not in ("2028", "202707", "Balance of April")  # These are refused there.
        for rows in (down, across) if is_header else (down,):
            market = build_case(summer(terms, curves=rows)).market
            assert (market.hubs, set(market.forwards.flat)) == (("Gas",), {30.5}), label


def test_numbered_seasons_and_weeks_are_no_months():
    for stem in ("S+", "GY+", "Wk ", "Year+", "THE S+"):
        rows = wide(["Date", "M1", "M2", *(f"{stem}{n}" for n in range(1, 5))])
        assert len(read_history([Grid(rows)], TradeDates()).forwards) == 12
