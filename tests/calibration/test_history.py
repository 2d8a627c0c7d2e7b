from datetime import date, datetime, timedelta

import pytest
from openpyxl import Workbook

from tests.calibration.simulated import history_of
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import BadCell
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history

DAYS = [date(1999, 12, 20) + timedelta(n) for n in range(30)]
PRICES = {day: round(2.815 + n / 100, 3) for n, day in enumerate(DAYS)}
MONTHS = {12: "Dec", 1: "Jan"}


def rows(header=("Date", "Price")):
    return [[*header], *map(list, PRICES.items())]


def prices_of(history, hub=""):
    return {day.date(): price for day, price in history.spot[hub].items()}


def comma(price):
    return str(price).replace(".", ",")


@pytest.mark.parametrize(
    ("top", "line", "encoding"),
    [
        ("Date,Price\n", lambda d, p: f"{d},{p}", "utf-8-sig"),
        ("", lambda d, p: f"{d},{p}", "ascii"),
        ("Datum;Preis (€/MWh)\n", lambda d, p: f"{d:%d.%m.%Y};{comma(p)}", "cp1252"),
        ("Day\tClose\n", lambda d, p: f"{d.month}/{d.day}/{d.year}\t${p}", "utf-16"),
        ("Date,Settle\n", lambda d, p: f'{d:%d/%m/%y},"{comma(p)}"', "utf-8"),
        ("Gas day,Spot\n", lambda d, p: f"{d.day}-{MONTHS[d.month]}-{d:%y},{p}", "utf-8"),
        ("Prices\nExported,2000-02-01\n\nDate,Price\n", lambda d, p: f"{d} 06:00,{p}", "utf-8"),
        (",date,price\n", lambda d, p: f"{d.day},{d:%Y%m%d},{p}", "utf-8"),
        ("Date,Open,High,Low,Close,Volume\n", lambda d, p: f"{d},1,9,1,{p},45000", "utf-8"),
        ("Date,Last,Settlement,Change %\n", lambda d, p: f"{d},7,{p},1%", "utf-8"),
        ("Delivery date,Trade date,Index\n", lambda d, p: f"{d + timedelta(1)},{d},{p}", "utf-8"),
        ("Date,Year,Month,Price\n", lambda d, p: f"{d},{d.year},{d.month},{p}", "utf-8"),
    ],
)
def test_a_file_as_saved_newest_first(tmp_path, top, line, encoding):
    path = tmp_path / "history.csv"
    lines = [line(day, price) for day, price in reversed(PRICES.items())]
    path.write_text(top + "\n".join(lines) + "\n\nSource: a broker\n", encoding)
    history = read_history(history_grids(path), TradeDates())
    assert list(prices_of(history).items()) == list(PRICES.items())


def test_a_workbook_is_read_from_its_first_sheet_of_prices_or_a_named_one(tmp_path):
    book, path = Workbook(), tmp_path / "history.xlsx"
    book.active.title = "Terms"
    curves = book.create_sheet("Curves")
    for row in rows(("Delivery", "TTF")):
        curves.append(row)
    for name, scale in (("Data 1", 1), ("Data 2", 2)):
        sheet = book.create_sheet(name)
        sheet.append(["Back to contents"])
        sheet.append([None, "Date", "Henry Hub Spot Price (Dollars per Million Btu)"])
        for day, price in PRICES.items():
            sheet.append([None, datetime(day.year, day.month, day.day), scale * price])
    book.save(path)
    history = read_history(history_grids(path), TradeDates())
    assert prices_of(history, "Henry Hub") == PRICES
    assert "Data 1 is read, and not Data 2" in history.notes[0]
    assert (
        read_history(history_grids(path, "data 2"), TradeDates()).spot["Henry Hub"].iloc[0] == 5.63
    )
    with pytest.raises(InputError, match='no sheet "Data 3"'):
        history_grids(path, "Data 3")


def test_every_skipped_price_is_in_a_note():
    cells = rows()
    for row, cell in ((2, None), (3, 0), (4, -1.5), (5, BadCell("#N/A")), (6, "holiday")):
        cells[row][1] = cell
    history = history_of([*cells, cells[10], ["Average", 3.0]])
    assert list(prices_of(history)) == [DAYS[0], *DAYS[6:]]
    assert history.notes == (
        "Skipped 1 price left blank: 21 Dec 1999.",
        "Skipped 2 prices of zero or less, which the lognormal model cannot take: 22 Dec 1999, "
        "23 Dec 1999.",
        "Skipped 2 prices with text or an error for a figure: 24 Dec 1999, 25 Dec 1999.",
        "Skipped 1 price given twice: 29 Dec 1999.",
        "Skipped 1 price with no date: row 33.",
    )


def test_hubs_side_by_side_stacked_or_each_with_its_own_dates():
    doubled = {day: 2 * price for day, price in PRICES.items()}
    layouts = [
        [["Date", "TTF", "TETCO M3"], *([day, price, 2 * price] for day, price in PRICES.items())],
        [["Date", "TTF DA", "TETCO M3 spot"], *([d, p, 2 * p] for d, p in PRICES.items())],
        [["Hub", "Date", "EUR/MWh"]]
        + [["TTF" if day.day % 2 == 0 else "ttf", day, price] for day, price in PRICES.items()]
        + [["TETCO M3", *quote] for quote in doubled.items()],
        [["TTF", None, None, "TETCO M3"], ["Date", "PX_LAST", None, "Date", "PX_LAST"]]
        + [[*a, None, *b] for a, b in zip(PRICES.items(), reversed(doubled.items()), strict=True)],
    ]
    for cells in layouts:
        history = history_of(cells)
        assert list(history.spot) == ["TTF", "TETCO M3"]
        assert (prices_of(history, "TTF"), prices_of(history, "TETCO M3")) == (PRICES, doubled)
    assert list(history_of(layouts[0], hubs=["tetco m3", "TTF"]).spot) == ["TETCO M3", "TTF"]
    with pytest.raises(InputError, match=r'no hub "TFF"\. Did you mean "TTF"'):
        history_of(layouts[0], hubs=["TFF"])


def test_a_window_includes_its_ends_and_ignores_faults_outside():
    cells = rows()
    cells[1][1] = -1
    history = history_of(cells, TradeDates(DAYS[3], DAYS[9]))
    assert (list(prices_of(history)), history.notes) == (DAYS[3:10], ())
    with pytest.raises(InputError, match="they run from 21 Dec 1999 to 18 Jan 2000"):
        history_of(cells, TradeDates(date(2020, 1, 1)))
    with pytest.raises(InputError, match="after its end"):
        history_of(cells, TradeDates(DAYS[9], DAYS[3]))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([*rows(), [DAYS[0], 9.0]], r"row 32 \(History!B32\): 20 Dec 1999 has the price 9 here"),
        ([*rows(), ["2000-13-45", 3.0]], r"History!A32.*is not a date"),
        ([*rows(), ["Feb-00", 3.0]], "is not one day"),
        ([[day, 1.0, 2.0] for day in DAYS], "have no headers"),
        (
            [["Date", "TTF", "TTF"], *([day, 1.0, 2.0] for day in DAYS)],
            'two columns are headed "TTF"',
        ),
        ([["Price"], *([price] for price in PRICES.values())], "no column holds dates"),
        ([], "no column holds dates"),
        ([["Date", "Price"], *([day, -1.0] for day in DAYS)], "no usable prices. Skipped 30"),
        ([["Date", "Price"], *([f"0{n}/0{n + 1}/2020", 3.0] for n in range(1, 8))], "could be"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        history_of(cells)
