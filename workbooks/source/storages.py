"""The example storages. Their contracts and market data are made up."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from workbooks.source.formulas import formulas_page
from xladdin.excel.functions import evaluate
from xladdin.inputs.files.past_prices import with_history
from xladdin.inputs.reader import build_case, read_case
from xladdin.report.inputs import input_grids, input_pages
from xladdin.report.page import Page
from xladdin.report.sheets import status_line
from xladdin.report.start import FIGURES, start_page
from xladdin.report.workbook import for_a_trader, result_pages
from xladdin.studies.result import cached_value

CASES = Path(__file__).resolve().parents[2] / "tests" / "cases"

USUAL = {"Granularity": "Auto", "Currency": "EUR", "Energy unit": "MWh", "Sheets": "Trader"}
_SCENARIOS = [
    [
        "Scenario",
        "Hub",
        "Start",
        "End",
        "Price shift",
        "Relative price shift",
        "Volatility shift",
        "Hub correlation shift",
    ],
    ["Prices up 10%", None, None, None, None, 0.1, None, None],
    ["Winter up 2", None, "2027-10-01", "2028-03-31", 2, None, None, None],
    ["THE basis up 0.50", "THE", None, None, 0.5, None, None, None],
    ["Volatility down 5 points", None, None, None, None, None, -0.05, None],
    ["Hubs less correlated", None, None, None, None, None, None, -0.01],
]
_STEPS = [
    ["Inventory", "Injection rate", "Withdrawal rate"],
    [0, 20_000, 30_000],
    [280_000, 20_000, 52_000],
    [1_500_000, 12_000, 52_000],
]


def two_hubs() -> list[Page]:
    return storage_pages(
        "Seasonal storage on TTF and THE",
        "One million MWh between two hubs, for a year. In EUR and MWh, with made-up figures.",
        _tables("two_hubs") | {"scenarios": _SCENARIOS},
        {"Extra tables": "hubs, scenarios"},
        formulas_page,
    )


def one_hub_steps() -> list[Page]:
    tables = _tables("one_hub") | {"ratchets": _STEPS}
    del tables["network"]
    rates = {"Injection rate": 20_000, "Withdrawal rate": 52_000}
    return storage_pages(
        "Storage on TTF with step ratchets",
        "Its rates jump as it fills: see Ratchets. In EUR and MWh, with made-up figures.",
        tables,
        {"Capacity": 2_000_000, "Ratchet shape": "Step", **rates},
    )


def lng_send_out() -> list[Page]:
    return storage_pages(
        "LNG send-out to TTF and THE",
        "Three cargoes arrive in the tank: see Calendar. In EUR and MWh, with made-up figures.",
        _tables("send_out"),
        {},
    )


def _tables(name: str) -> dict[str, Any]:
    return json.loads((CASES / f"{name}.json").read_text(encoding="utf-8"))


def storage_pages(
    title: str,
    about: str,
    tables: dict[str, Any],
    terms: dict[str, object],
    more: Callable[[Sequence[Page]], Page] | None = None,
    history: Sequence[Page] = (),
) -> list[Page]:
    clean = build_case(tables, USUAL | terms).tables
    inputs = for_a_trader(input_pages(clean, empty_too=True), clean)
    result = cached_value(with_history(read_case(input_grids(inputs)), input_grids(history)))
    today, summary, *results = result_pages(result, [*inputs, *history])
    answers = {
        what: evaluate("STORAGE_VALUE", what, *input_grids(inputs))[0][0] for what in FIGURES
    }
    extra = [more(inputs)] if more else []
    present = [page.sheet.name for page in (today, summary, *results)]
    start = start_page(
        title, about, inputs, answers, status_line(result), present, result.case.units.currency
    )
    return [start, today, summary, *inputs, *history, *extra, *results]
