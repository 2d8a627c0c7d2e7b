"""A salt cavern at Henry Hub in mid-season. Only the history of spot prices is real."""

import csv
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from workbooks.source.live import figures, live
from workbooks.source.storages import CASES, storage_pages
from xladdin.excel.functions import evaluate
from xladdin.inputs.terms import EXTRA_TABLES
from xladdin.report import theme
from xladdin.report.page import Page
from xladdin.report.sheet import Cell, Formula, Style
from xladdin.report.start import when_live

_SINCE = "2016-08-18"
_SPOT_TERMS = ("Spot volatility", "Spot mean reversion")
_TERMS: dict[str, object] = {
    "Valuation date": "2026-12-18",
    "Start date": "2026-04-01",
    "End date": "2027-03-31",
    "Capacity": 1_000_000,
    "Injection rate": 25_000,
    "Withdrawal rate": 40_000,
    "Initial inventory": 720_000,
    "Max final inventory": 0,
    "Injection cost": 0.02,
    "Withdrawal cost": 0.02,
    "Injection fuel": 0.015,
    "Fuel in kind": "Yes",
    "Fixed fee": 420_000,
    "Bid-ask": 0.01,
    "Interest rate": 0.04,
    "Settlement day": 25,
    "Correlation decay": 1.0,
    "Currency": "USD",
    "Energy unit": "MMBtu",
    "Lot size": 2_500,
    "Extra tables": ", ".join(name for name in EXTRA_TABLES if name not in ("hubs", "explain")),
}
_TABLES: dict[str, Any] = {
    "curves": [
        ["Delivery", "Henry Hub"],
        *(["Dec-26", 4.05], ["Jan-27", 4.32], ["Feb-27", 4.18], ["Mar-27", 3.74]),
    ],
    "volatility": [
        ["Month", "Henry Hub"],
        *(["Dec-26", 0.7], ["Jan-27", 0.72], ["Feb-27", 0.68], ["Mar-27", 0.6]),
    ],
    "ratchets": [["Fill", "Injection", "Withdrawal"], [0, 1, 0.5], [0.4, 1, 1], [1, 0.6, 1]],
    "trades": [
        ["Delivery", "Daily volume", "Price"],
        *(["Jan-27", -10_000, 4.55], ["Feb-27", -7_500, 4.41], ["Q1-27", -2_500, 4.02]),
    ],
    "scenarios": [
        ["Scenario", "Start", "End", "Price shift", "Relative price shift"],
        ["Prices up 10%", None, None, None, 0.1],
        ["Cold January", "2027-01-01", "2027-01-31", 1.5, None],
    ],
}


def pages() -> list[Page]:
    history = _history()
    fitted = {term: evaluate("CALIBRATE", history, term.lower())[0][0] for term in _SPOT_TERMS}
    terms = _TERMS | {term: float(f"{figure:.3g}") for term, figure in fitted.items()}
    return storage_pages(
        "Henry Hub storage in mid-season",
        "With trades, and spot terms fitted on the Spot sheet. Contract and quotes are made up.",
        _TABLES | {"terms": [[*row] for row in terms.items()]},
        terms,
        lambda inputs: _history_page(history),
    )


def _history() -> list[list[Cell]]:
    with (CASES / "henry_hub_spot_daily.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    history: list[list[Cell]] = [["Date", "Henry Hub"]]
    recent = (row for row in rows if row[1] and row[0] >= _SINCE)
    return history + [[date.fromisoformat(day), float(price)] for day, price in recent]


def _history_page(history: Sequence[Sequence[Cell]]) -> Page:
    notes = [
        "Daily spot prices in USD/MMBtu, from the US Energy Information Administration.",
        "Terms holds the fit to every move. A few winter spikes drive it, so compare the other.",
    ]
    page = Page.titled("Spot", "Henry Hub spot prices", notes, (14, 12, 3, 22, 14, 23))
    top = len(notes) + 2
    page.sheet = replace(page.sheet, frozen_rows=top + 1)
    page.put(top, 0, history[:1], theme.NUMBER_HEADER)
    page.put(top + 1, 0, [row[:1] for row in history[1:]], figures(theme.DATE))
    last = page.put(top + 1, 1, [row[1:] for row in history[1:]], figures("0.00"))
    prices = replace(last, top=top, left=0)
    page.put(top, 3, [["CALIBRATE gives"]], theme.HEADER)
    page.put(top, 4, [["Every move", "Without largest moves"]], theme.NUMBER_HEADER)
    for row, term in enumerate(_SPOT_TERMS, top + 1):
        page.put(row, 3, [[f"Fitted {term.lower()}"]], Style())
        for column, which in enumerate(("", " without largest moves"), 4):
            fit = live(page, row, "CALIBRATE", prices, term.lower() + which)
            page.put(row, column, [[Formula(when_live(fit.text[1:]), fit.value)]], figures("0.00"))
    return page
