"""What a history keeps, leaves out and warns of."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.calibration.simulated import by_place, forward_curves, history_of
from tests.inputs.forms import as_excel_keeps, summer
from tests.support.needs import ROOT, peer_file
from xladdin.errors import InputError
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.history import source
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import history_grids, read_history
from xladdin.inputs.reader import build_case
from xladdin.model.case import Caution

CASES = ROOT / "tests" / "cases" / "prices"
DAYS, MONTHS, PRICES = forward_curves(lambda ahead, _: np.full(ahead.shape, 0.5), years=1.2)
PLACES = by_place(DAYS, PRICES, 9, lead=2)[..., 0]
HEADER = ["Date", *(f"M{place}" for place in range(1, 10))]


def table(header, prices):
    cells = np.where(np.isnan(prices), None, prices).tolist()
    return [list(header), *([day, *row] for day, row in zip(DAYS.date, cells, strict=False))]


def for_dealing(rows):
    return read_history([Grid(rows)], TradeDates(), hindsight=False)


def cautions(history):
    return " ".join(note for note in history.notes if isinstance(note, Caution))


def as_range(grid):
    def typed(cell):
        return float(cell) if cell and cell.replace(".", "").isdigit() else as_excel_keeps(cell)

    return Grid([[typed(cell) for cell in row] for row in grid.cells], sheet="Past")


@pytest.mark.parametrize(
    "name", ["columns_collide", "curve_filled_across", "futures_as_spot", "three_header_rows"]
)
def test_a_file_that_was_misread_gives_the_prices_of_its_clean_twin(name):
    [grid], twin = (history_grids(CASES / f"history_{name}{end}.csv") for end in ("", ".clean"))
    clean = read_history(twin, TradeDates())
    for grids in ([grid], [as_range(grid)]):
        found = read_history(grids, TradeDates())
        assert found.for_hubs(clean.hubs).digest == clean.digest
        assert found.hubs[1:] == (["ZTP + 3 %", "ZTP - 3 %"] if name == "columns_collide" else [])


def test_a_sign_or_a_bracket_tells_two_hubs_apart_and_either_can_be_chosen():
    for names in (
        ["ZTP+1%", "ZTP-1%"],
        ["PEG (H)", "PEG (L)"],
        ["NBP +", "NBP -"],
        ["TTF", "TTF*"],
    ):
        rows = table(["Date", *names], PLACES[:20, :1] * [1, 2])
        assert history_of(rows, hubs=names[1:]).spot[names[1]].iloc[0] == 2 * PLACES[0, 0]


def filled_across(quoted):
    blank = np.where(np.arange(9) < quoted[:, None], PLACES, np.nan)
    return blank, pd.DataFrame(blank).ffill(axis=1).to_numpy()


@pytest.mark.parametrize("least", [3, 6], ids=["a changing edge", "a fixed edge"])
def test_months_filled_from_the_month_before_are_not_quotes(least):
    quoted = np.random.default_rng(1).integers(least, 13 - least, len(DAYS))
    blank, filled = (history_of(table(HEADER, prices)) for prices in filled_across(quoted))
    assert filled.digest == blank.digest
    assert f"Skipped {(9 - quoted).sum():,} prices" in filled.notes[-1]


def test_months_that_always_share_a_price_and_a_chance_repeat_are_quotes():
    by_quarter = PRICES[:, np.arange(len(MONTHS)) // 3 * 3, 0][:20, 3:12]
    assert len(history_of(table(["Date", *MONTHS.date[3:12]], by_quarter)).forwards) == 180
    chance = PLACES.copy()
    chance[100, 4] = chance[100, 3]
    assert len(history_of(table(HEADER, chance)).forwards) == PLACES.size


@pytest.mark.parametrize(
    ("day", "places", "factor"),
    [(112, [2], 10), (112, [0], 0.1), (112, [4], 1.3), (112, [7, 8], 0.55), (0, [3], 10)],
)
def test_a_bad_tick_is_left_out_and_named(day, places, factor):
    bad, blank = PLACES.copy(), PLACES.copy()
    bad[day, places] *= factor
    blank[day, places] = np.nan
    history = history_of(table(HEADER, bad))
    assert history.digest == history_of(table(HEADER, blank)).digest
    assert f"at {bad[day, places[0]]:g} on {DAYS[day].day} {DAYS[day]:%b %Y}" in cautions(history)


def test_a_squeeze_and_a_spot_spike_are_prices():
    prices = np.column_stack([PLACES[:, 0], PLACES])
    prices[112, :3] *= (10, 1.8, 1.3)
    history = history_of(table(["Date", "Spot", *HEADER[1:]], prices))
    assert (len(history.spot[""]), len(history.forwards)) == (len(DAYS), PLACES.size)
    assert "6 Jun 2012. It is used as it is." in cautions(history)


def test_no_later_price_has_a_say_in_an_earlier_one():
    random = np.random.default_rng(2)
    prices = filled_across(
        np.where(np.arange(len(DAYS)) < 60, 9, random.integers(4, 9, len(DAYS)))
    )[1]
    prices = prices * np.where(random.random(prices.shape) < 0.01, 3, 1)
    prices[20, 5] = prices[20, 4]
    rows = table(HEADER, prices)
    whole = for_dealing(rows)
    for count in (21, 43, 64, 200):
        assert (
            whole.between(last=DAYS[count - 1].date()).digest
            == for_dealing(rows[: count + 1]).digest
        )
    named = table(["Date", *MONTHS.date[20:29]], prices)
    assert for_dealing(named).between(last=DAYS[69].date()).digest == for_dealing(named[:71]).digest


@pytest.mark.parametrize(
    "header",
    [
        ["Front month", "Second month", "Third month"],
        ["First nearby", "Second nearby", "Third nearby"],
        ["Prompt", "Prompt+1", "Prompt+2"],
        [f"NG.RNGC{n}.D" for n in (1, 2, 3)],
        [f"Contract {n} USD per 1000 m3" for n in (1, 2, 3)],
        ["TTF front", "TTF 2nd", "TTF 3rd"],
        [f"Natural Gas Futures Contract {n} (Dollars per Million Btu)" for n in (1, 2, 3)],
        [f"Terminpreis {n} in EUR/MWh" for n in (1, 2, 3)],
        [f"NG{n} Comdty PX_LAST" for n in (1, 2, 3)],
    ],
)
def test_nearby_futures_are_not_spot_prices(header):
    found, clean = (history_of(table(h, PLACES[:90, :3])) for h in (["Date", *header], HEADER[:4]))
    assert (found.spot, found.for_hubs([""]).digest) == ({}, clean.digest)


def test_futures_under_names_that_say_nothing_are_found_by_their_rolls():
    with pytest.raises(InputError, match="futures and not spot prices"):
        history_of(table(["Date", "Near", "Middle", "Far"], PLACES[:, :3]))
    hubs = PLACES[:, :1] * np.exp(np.random.default_rng(3).normal(0, 0.01, (len(DAYS), 3)))
    assert history_of(table(["Date", "TTF", "THE", "PEG"], hubs)).hubs == ["TTF", "THE", "PEG"]


@pytest.mark.parametrize(
    "header",
    [
        [["Date", "Gas futures"]],
        [["Date", "NG1"]],
        [["Date", "Forward"]],
        [["NG1 Comdty"], ["Date", "PX_LAST"]],
        [["Price", "Close"], ["Ticker", "NG=F"], ["Date"]],
    ],
)
def test_a_lone_future_is_refused(header):
    with pytest.raises(InputError, match="futures, and not spot prices"):
        history_of([*header, *table([], PLACES[:30, :1])[1:]])


def test_a_bid_and_an_ask_give_their_mean_and_a_bid_of_zero_gives_nothing():
    rows = table(["Date", "Bid", "Ask"], np.array([[1, 2], [0, 2], [3, 2], [np.nan, 2], [2, 4.0]]))
    history = history_of(rows)
    assert history.spot[""].tolist() == [1.5, 3]
    assert "a bid of 0" in cautions(history)
    assert "3 Jan 2012, 4 Jan 2012, 5 Jan 2012" in cautions(history)


@pytest.mark.parametrize("header", ["Nr", "Unnamed: 0", "index", "Obs", None])
def test_a_row_number_is_no_hub(header):
    rows = table(["Date", header, "Price"], np.column_stack([np.arange(30), PLACES[:30, 0]]))
    assert history_of(rows).hubs == [""]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ([["Date", "Obs"]], "looks like a row number"),
        ([["Date", "Price (rebased)"]], "rebased"),
        ([["Date", "Waha basis"]], "basis"),
        ([["Natural gas futures, daily"], ["Date", "Price"]], "The title speaks of futures"),
    ],
)
def test_what_may_be_no_spot_price_is_warned_of(header, words):
    rows = table([], np.arange(1.0, 31)[:, None] if "row" in words else PLACES[:30, :1])
    assert words in cautions(history_of([*header, *rows[1:]]))


def test_prices_in_two_units_are_warned_of_and_in_another_than_the_case_s_refused():
    rows = [[*row, "EUR/MWh"] for row in table(["Date", "Price"], PLACES[:30, :1])]
    rows[0][-1] = "Unit"
    case = build_case(summer({"Currency": "EUR", "Energy unit": "MWh"}))
    assert cautions(source.history_of(source.with_history(case, [Grid(rows)]))) == ""
    rows[-1][-1] = "p/th"
    assert "has prices in EUR/MWh, p/th" in cautions(history_of(rows))
    with pytest.raises(InputError, match='are in "p/th", and the case\'s are not'):
        source.history_of(source.with_history(case, [Grid(rows)]))


def test_a_ticker_serves_any_lone_hub_and_a_hub_s_name_only_itself():
    rows = table(["Date", "Henry Hub spot", "NG1", "NG2"], PLACES[:30, :3])
    history = history_of(rows).for_hubs(["HENRY HUB"])
    assert (list(history.spot), set(history.forwards["hub"])) == (["HENRY HUB"], {"HENRY HUB"})
    with pytest.raises(InputError, match='no prices for "THE"'):
        history_of(table(["Date", "TTF"], PLACES[:30, :1])).for_hubs(["THE"])
    low = history_of([["Date", "Hub", "Price"], *([day, "PEG (L)", 30.5] for day in DAYS.date[:5])])
    with pytest.raises(InputError, match="no prices for"):
        low.for_hubs(["PEG (H)"])


def test_twenty_years_of_36_contracts_are_an_ordinary_range():
    days = pd.bdate_range("2005-01-03", periods=5220).date.tolist()
    cells = [(day, f"M{n}", 3 + n / 64) for day in days for n in range(1, 37)]
    history = history_of([["Trade date", "Delivery", "Price"], *cells])
    assert (len(history.forwards), history.last) == (187_920, date(2025, 1, 3))


def test_every_exchange_settlement_is_kept_and_a_file_of_last_trades_is_cleaned():
    henry = read_history(
        history_grids(peer_file("henry_hub_history.csv")), TradeDates(), hindsight=False
    )
    assert (len(henry.forwards) + len(henry.spot[""]), henry.notes) == (89_519, ())
    ttf = read_history(history_grids(peer_file("ttf_curve.csv")), TradeDates())
    assert "(53%) that repeat the month before" in ttf.notes[1]
    assert "May 2022 at 13.5 on 7 Jul 2021" in cautions(ttf)
