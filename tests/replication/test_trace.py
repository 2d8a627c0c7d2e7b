"""The Trace sheet, really recalculated by LibreOffice."""

import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import openpyxl
import pytest

import xladdin
from tests.support.needs import case_tables, need
from xladdin.inputs.reader import build_case
from xladdin.report.sheet import Formula
from xladdin.report.trace import FIRST_POSITION, TITLES_ROW, TOTALS_ROW, trace_sheet
from xladdin.report.xlsx import workbook_bytes

COSTS = {"Holding cost": 0.001, "Final price": 30, "Bid-ask": 0.1, "Settlement day": 20}
CASES = {
    "routes": ("two_hubs", {}),
    "strategies": ("two_hubs", {"Formulation": "Strategies"}),
    "costs": ("two_hubs_ratchets", {"Formulation": "Strategies", **COSTS}),
    "weekly": (
        "two_hubs",
        {"Granularity": "Weekly", "End date": "2027-06-30", "Valuation date": "2027-04-01"},
    ),
    "merged": ("two_hubs", {"Hub correlation": 1, "End date": "2027-09-30"}),
    "terms": (
        "two_hubs",
        {"Inventory loss": 0.0005, "Fuel in kind": "Yes", "Price floor": -15, **COSTS},
    ),
    "three hubs": ("three_hubs", {}),
    "intrinsic": ("one_hub", {"Options": "None"}),
    "idle": ("one_hub", {"Injection rate": 0, "Withdrawal rate": 0}),
}
REBUILT_TOTAL = 4


@cache
def solved(label):
    name, settings = CASES[label]
    tables = case_tables(name)
    if label == "merged":
        for row in tables["volatility"][1:]:
            row[2:] = 0.5, 0.5
    return xladdin.value(build_case(tables, {"Same-day cycling": "Yes", **settings}))


def unanswered(sheet, name):
    """With no saved answers, any figure that comes back was calculated."""
    cells = [
        [Formula(c.text, "") if isinstance(c, Formula) else c for c in row] for row in sheet.cells
    ]
    return replace(sheet, name=name, cells=cells)


def with_dearer_first_asset():
    sheet = unanswered(trace_sheet(solved("routes")), "edited")
    sheet.cells[FIRST_POSITION][sheet.cells[TITLES_ROW].index("Forward 1")] += 1
    return sheet


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    need(shutil.which("soffice"), "libreoffice-calc")
    folder = tmp_path_factory.mktemp("trace")
    sheets = [unanswered(trace_sheet(solved(label)), label) for label in CASES]
    (folder / "trace.xlsx").write_bytes(workbook_bytes([*sheets, with_dearer_first_asset()]))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run(
        [*command, "trace.xlsx"], cwd=folder, check=True, capture_output=True, timeout=180
    )
    book = openpyxl.load_workbook(folder / "out" / "trace.xlsx", data_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


def column(rows, title):
    return [row[rows[TITLES_ROW].index(title)] for row in rows[FIRST_POSITION:]]


@pytest.mark.parametrize("label", CASES)
def test_libreoffice_rebuilds_each_price_and_the_total(recalculated, label):
    rows, result = recalculated[label], solved(label)
    prices = result.options["price"].tolist()
    assert column(rows, "Rebuilt price")[: len(prices)] == pytest.approx(prices, abs=1e-8)
    firm, options, total = rows[TOTALS_ROW][2 : REBUILT_TOTAL + 1]
    assert firm == pytest.approx(result.schedule["value"].sum(), abs=0.01)
    assert options == pytest.approx(result.options["value"].sum(), abs=0.01)
    assert total == pytest.approx(result.total, abs=0.01)


@pytest.mark.parametrize("label", CASES)
def test_every_saved_answer_is_what_its_formula_comes_to(recalculated, label):
    for saved, calculated in zip(
        trace_sheet(solved(label)).cells, recalculated[label], strict=True
    ):
        pairs = [
            (a.value, b) for a, b in zip(saved, calculated, strict=False) if isinstance(a, Formula)
        ]
        assert [b for _, b in pairs] == pytest.approx([a for a, _ in pairs], rel=1e-6, abs=1e-4)


def test_the_cases_cover_four_assets_and_assets_that_move_as_one(recalculated):
    assert any(column(recalculated["strategies"], "Asset 4"))
    rows = recalculated["merged"]
    assert any(map(all, zip(column(rows, "Same 1,2"), column(rows, "Covariance 1,2"), strict=True)))


def test_an_edited_forward_reprices_its_option_as_the_worksheet_function_does(recalculated):
    row = solved("routes").trace.iloc[0]
    price = xladdin.basket_spread(
        [row.quantity_1 * row.discount_1, row.quantity_2 * row.discount_2],
        [row.forward_1 + 1, row.forward_2],
        [row.volatility_1, row.volatility_2],
        [[1, row.correlation_1_2], [row.correlation_1_2, 1]],
        row.strike,
        row.years,
    )
    expected = solved("routes").total + row.volume * (price - row.price)
    assert abs(price - row.price) > 0.01
    assert recalculated["edited"][TOTALS_ROW][REBUILT_TOTAL] == pytest.approx(expected, abs=0.01)


def test_the_formulas_need_no_add_in_and_no_other_sheet():
    cells = trace_sheet(solved("strategies")).cells
    text = " ".join(cell.text for row in cells for cell in row if isinstance(cell, Formula))
    assert set(re.findall(r"([A-Z_.]+)\(", text)) == {
        "IF",
        "MAX",
        "LN",
        "EXP",
        "SQRT",
        "NORMSDIST",
        "SUMIF",
    }
    assert "!" not in text


def test_the_table_shows_the_forwards_as_they_were_quoted():
    trace = solved("routes").trace
    _, *hubs = case_tables("two_hubs")["curves"][0]
    _, *april = case_tables("two_hubs")["curves"][1]
    for hub, quote in zip(hubs, april, strict=True):
        forwards = trace.loc[trace["asset_1"] == f"{hub} in Apr 2027", "forward_1"]
        assert set(forwards.round(9)) == {quote}
    assert trace["value"].sum() == pytest.approx(solved("routes").total)
