"""The page for the morning, on a storage small enough to work by hand."""

import pytest

from tests.support.needs import case_tables
from tests.support.small_storage import save, small_storage
from xladdin import load, value
from xladdin.cli.main import main
from xladdin.inputs.reader import build_case
from xladdin.report import theme
from xladdin.report.layout import ALERT_ROW, style_at
from xladdin.report.sheets import SCREEN_WIDTH, result_sheets
from xladdin.studies.today import today

TERMS = {"Valuation date": "2027-04-01", "Initial inventory": 40, "Mark": "Intrinsic"}
SOLD = [["Delivery", "Daily volume", "Price"], ["Jun-27", -1, 31]]


def tables(prices=(20, 23, 30), **terms):
    return small_storage(TERMS | terms, volatility=0.4, TTF=prices) | {"trades": SOLD}


def sections(case):
    page = today(value(case))
    return {s.title.split(",")[0]: s for s in (*page.values, *page.actions, *page.risk)}


def test_the_page_has_the_mark_the_ladder_less_the_stock_and_the_trades_to_do():
    """It buys 60 at 20 and sells 100 at 30. The 30 that are sold at 31 gain 1 each."""
    page = sections(build_case(tables()))
    assert page["Mark: Intrinsic"].table["Value"].tolist() == pytest.approx([1800, 1830])
    assert page["The ladder"].table["Less gas in store"][0] == pytest.approx(1800 - 40 * 20)
    assert "rest on the price model" in page["The ladder"].lines[-1]
    assert dict(page["To trade"].table.to_numpy()) == pytest.approx({"Apr-27": 60, "Jun-27": -70})
    assert page["To nominate"].lines[0].startswith("For 1 Apr 2027")
    assert page["Value at risk"].table["Net of trades"].is_monotonic_increasing


def test_the_change_since_the_last_run_comes_with_its_causes(tmp_path):
    """June rises by 2, on the 100 to be sold less the 30 that are."""
    before = save(tmp_path / "before.json", tables())
    after = save(tmp_path / "after.json", tables((20, 23, 32), **{"Compare with": str(before)}))
    change = sections(load(after))["Change since last run"]
    assert dict(change.table.to_numpy()) == pytest.approx({"In all": 140, "TTF curve": 140})
    assert "not profit" in change.lines[0]


def test_a_file_that_has_moved_is_a_warning_and_the_rest_stands(tmp_path):
    case = build_case(tables(**{"Compare with": str(tmp_path / "gone.json")}))
    sheet = result_sheets(value(case))[0]
    assert sheet.cells[ALERT_ROW][0].startswith("The change since the last run is left out")
    assert style_at(sheet, ALERT_ROW, 0) == theme.WARNING
    assert ["Marked value", pytest.approx(1800)] in [row[:2] for row in sheet.cells]


def test_it_comes_first_and_fits_one_screen_on_two_hubs():
    case = build_case(case_tables("two_hubs"), {"Valuation date": "2027-04-01"})
    sheet = result_sheets(value(case))[0]
    assert sheet.name == "Today"
    assert len(sheet.cells) <= 30
    assert sum(sheet.widths) <= SCREEN_WIDTH


@pytest.mark.parametrize(
    ("reader", "shown", "hidden"),
    [
        ("All", {"Position", "Trace", "Prices", "Hubs"}, set()),
        ("Trader", {"Today", "Summary", "Hubs"}, {"Position", "Trace", "Checks", "Schedule"}),
        ("Risk", {"Today", "Checks", "Trace", "Audit", "Hubs"}, {"Prices", "Lock in"}),
    ],
)
def test_sheets_chooses_the_tabs_and_changes_no_fingerprint(reader, shown, hidden):
    case = build_case(tables(Sheets=reader, **{"Extra tables": "hubs"}))
    sheets = result_sheets(value(case))
    assert shown <= {sheet.name for sheet in sheets if not sheet.hidden}
    assert hidden <= {sheet.name for sheet in sheets if sheet.hidden}
    assert case.fingerprint == build_case(tables(**{"Extra tables": "hubs"})).fingerprint


def test_a_trader_is_shown_the_checks_when_one_warns():
    case = build_case(case_tables("two_hubs"), {"Sheets": "Trader", "Time limit": 1e-6})
    assert not next(s for s in result_sheets(value(case)) if s.name == "Checks").hidden


def test_the_command_prints_it_first_and_a_long_table_only_when_named(tmp_path, capsys):
    terms = {"Extra tables": "dynamic_inventory", "End date": "2027-04-20", "Paths": 100}
    case = save(tmp_path / "a.json", small_storage(TERMS | terms, volatility=0.4))
    assert main(["value", str(case), "--table", "ladder"]) == 0
    out = capsys.readouterr().out
    assert out.index("Marked value") < out.index("The ladder") < out.index("Summary:")
    assert "\nLadder: " in out
    assert "p90" not in out
    assert "--table dynamic_inventory" in out
