"""A salt cavern at Henry Hub in mid-season, with a ledger and a backtest. No price is real."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

from workbooks.source.history import MadeUpMarket
from workbooks.source.live import figures
from workbooks.source.storages import storage_pages
from xladdin.report import theme
from xladdin.report.page import Page
from xladdin.results.plot import ORANGE

Quotes = dict[date, dict[str | date, float]]
"""By trade date: the spot price, and then each month's."""

_MARKET = MadeUpMarket()
_SINCE, _TODAY, _END = date(2018, 12, 19), date(2026, 12, 18), date(2027, 3, 31)
_LEDGER_OPENS, _HEDGED_ON = date(2026, 12, 1), date(2026, 11, 20)
_MONTHS = 6
_SHEET = "Past prices"
_TERMS: dict[str, object] = {
    "Valuation date": _TODAY,
    "Start date": "2026-04-01",
    "End date": _END,
    "Capacity": 1_000_000,
    "Injection rate": 25_000,
    "Withdrawal rate": 40_000,
    "Initial inventory": 850_000,
    "Max final inventory": 0,
    "Injection cost": 0.02,
    "Withdrawal cost": 0.02,
    "Injection fuel": 0.015,
    "Fuel in kind": "Yes",
    "Fixed fee": 420_000,
    "Bid-ask": 0.01,
    "Forward bid-ask": 0.002,
    "Interest rate": 0.04,
    "Settlement day": 25,
    **_MARKET.terms(),
    "Currency": "USD",
    "Energy unit": "MMBtu",
    "Lot size": 2_500,
    "Mark": "Dynamic",
    "Sheets": "Trader",
    "History": _SHEET,
    "Extra tables": "backtest",
}
_RATCHETS = [["Fill", "Injection", "Withdrawal"], [0, 1, 0.5], [0.4, 1, 1], [1, 0.6, 1]]
_SOLD_A_DAY = {date(2026, 12, 1): 5_000, date(2027, 1, 1): 12_500, date(2027, 2, 1): 7_500}


def pages() -> list[Page]:
    quotes: Quotes = defaultdict(dict)
    for day, delivery, price in _MARKET.history(_SINCE, _TODAY, _MONTHS)[1:]:
        quotes[day][delivery] = round(price, 3)
    tables = {
        "terms": [[*row] for row in _TERMS.items()],
        "curves": _curve(quotes[_TODAY]),
        "volatility": _MARKET.volatility_table(_TODAY, _END),
        "ratchets": _RATCHETS,
        "trades": _trades(quotes[_HEDGED_ON]),
        "ledger": _ledger(quotes),
    }
    return storage_pages(
        "Henry Hub storage in mid-season",
        "With trades, a ledger and a backtest. The contract and every price, past or present, are"
        " made up.",
        tables,
        _TERMS,
        history=[_history_page(quotes)],
    )


def _curve(today: dict[str | date, float]) -> list[list[Any]]:
    """The rest of this month is marked at the spot price."""
    months = [(_TODAY if isinstance(m, str) else m, price) for m, price in today.items()]
    return [["Delivery", "Henry Hub"], *([f"{m:%Y-%m}", p] for m, p in months if m <= _END)]


def _trades(curve: dict[str | date, float]) -> list[list[Any]]:
    rows = [[f"{month:%Y-%m}", -sold, curve[month]] for month, sold in _SOLD_A_DAY.items()]
    return [["Delivery", "Daily volume", "Price"], *rows]


def _ledger(quotes: Quotes) -> list[list[Any]]:
    """A desk that withdrew when the spot price was above the next month's, and otherwise bought."""
    rows: list[list[Any]] = [["Date", "Flow", "Price"]]
    for number in range((_TODAY - _LEDGER_OPENS).days + 1):
        day = _LEDGER_OPENS + timedelta(number)
        spot, next_month, *_ = quotes[max(dealt for dealt in quotes if dealt < day)].values()
        rows.append([day, -20_000 if spot > next_month else 5_000, spot])
    return rows


def _history_page(quotes: Quotes) -> Page:
    notes = [
        "Simulated from the price model in Terms, so its backtest says nothing of the real market.",
        "Put your own prices in their place. M1 is the nearest month that still trades.",
    ]
    title = "Made-up past prices, in USD/MMBtu"
    page = Page.titled(_SHEET, title, notes, (14, *[10] * (_MONTHS + 1)))
    top = len(notes) + 2
    page.tab, page.sheet = ORANGE, replace(page.sheet, frozen_rows=top + 1)
    headers = ["Trade date", "Spot", *(f"M{place + 1}" for place in range(_MONTHS))]
    page.put(top, 0, [[*headers]], theme.NUMBER_HEADER)
    page.put(top + 1, 0, [[day] for day in quotes], figures(theme.DATE))
    page.put(top + 1, 1, [[*prices.values()] for prices in quotes.values()], figures("0.000"))
    return page
