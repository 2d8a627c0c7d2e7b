from types import SimpleNamespace

import pandas as pd
import pytest

from xladdin.report import theme
from xladdin.report.layout import ALERT_ROW, FIRST_ROW, HEADER_ROW, style_at
from xladdin.report.sheet import MARK, STATUS_ROW
from xladdin.report.sheets import SCREEN_WIDTH, result_sheets, table_sheet
from xladdin.results.plot import RED
from xladdin.studies.result import TABLES


def altered(result, status="optimal", gap=0.0, **tables):
    return SimpleNamespace(
        case=result.case,
        named=result.named,
        replication=result.replication,
        status=status,
        gap=gap,
        table=lambda name, progress=None: tables[name] if name in tables else result.table(name),
    )


def summary_with(result, item, text):
    summary = result.table("summary")
    summary.loc[summary["item"] == item, "value"] = text
    return summary


def fill_of(sheet, label):
    return style_at(sheet, [row[0] for row in sheet.cells].index(label), 1).fill


def test_every_sheet_is_marked_names_its_inputs_and_has_no_alert_when_all_is_well(two_hubs):
    sheets = result_sheets(two_hubs)
    assert [sheet.name for sheet in sheets] == [
        "Today",
        *dict.fromkeys(TABLES[name].sheet for name in two_hubs.table_names),
    ]
    for sheet in sheets:
        assert sheet.cells[0][0] == MARK + sheet.name
        assert two_hubs.case.fingerprint[:12] in sheet.cells[STATUS_ROW][0]
        assert not any(sheet.cells[ALERT_ROW])


def test_the_sheets_rows_add_up_to_the_summarys_total(two_hubs):
    summary, *parts = result_sheets(two_hubs, ["summary", "schedule", "options"])
    values = [row[s.cells[HEADER_ROW].index("Value")] for s in parts for row in s.cells[FIRST_ROW:]]
    assert sum(values) == pytest.approx(8_702_203.57)
    assert ["Total", pytest.approx(8_702_203.57)] in [row[:2] for row in summary.cells]


def test_an_unproven_result_says_so_on_every_sheet(two_hubs):
    summary = summary_with(two_hubs, "Status", "time limit")
    stopped = altered(two_hubs, "time limit", 0.00004, summary=summary)
    sheets = result_sheets(stopped, ["summary", "hedges"])
    for sheet in sheets:
        assert (
            sheet.cells[ALERT_ROW][0] == "Not proven optimal (time limit): gap to the bound 0.004%."
        )
        assert style_at(sheet, ALERT_ROW, 0) == theme.WARNING
    assert fill_of(sheets[0], "Status") == theme.WARNING.fill


def test_a_failed_check_is_red_in_its_row_in_the_summary_and_on_every_sheet(two_hubs):
    checks = two_hubs.table("checks")
    checks.loc[1, "result"] = "fail"
    failed = altered(two_hubs, checks=checks, summary=summary_with(two_hubs, "Checks", "fail: x"))
    sheets = result_sheets(failed, ["summary", "checks", "schedule"])
    for sheet in sheets:
        assert sheet.cells[ALERT_ROW][0].startswith(f"1 of {len(checks)} checks FAILED")
        assert style_at(sheet, ALERT_ROW, 0) == theme.BAD
    assert fill_of(sheets[0], "Checks") == RED
    assert [fill_of(sheets[1], name) for name in checks["check"][:2]] == [
        theme.GOOD.fill,
        RED,
    ]


def test_a_scenario_that_failed_is_red_and_left_out_of_the_chart():
    rows = [("Base", None, "optimal"), ("Up", 5.0, "feasible"), ("Down", None, "error")]
    sheet = table_sheet("scenarios", pd.DataFrame(rows, columns=["scenario", "change", "status"]))
    fills = [style_at(sheet, FIRST_ROW + row, 2).fill for row in range(3)]
    assert fills == [None, theme.WARNING.fill, RED]
    area = sheet.charts[0].categories
    assert [row[area.left] for row in sheet.cells[area.top : area.bottom + 1]] == ["Up"]


def test_the_hubs_sheet_warns_that_transport_is_not_storage_value(two_hubs):
    [sheet] = result_sheets(two_hubs, ["hubs"])
    assert sheet.cells[ALERT_ROW][0].startswith("Transport alone is not storage value")
    column = sheet.cells[HEADER_ROW].index("Transport alone")
    assert style_at(sheet, FIRST_ROW, column).fill == theme.WARNING.fill


def test_a_hubs_name_is_not_respelt_as_a_header():
    sheet = table_sheet("prices", pd.DataFrame(columns=["start", "henry_hub"]))
    assert sheet.cells[HEADER_ROW] == ["Start", "henry_hub"]


def test_scenario_values_with_every_column_fits_a_screen_and_keeps_its_cells():
    columns = [name for name in TABLES["scenarios"].measures if "upper_bound" not in name]
    row = {"scenario": "Prices up 10%"} | {name: 1e6 + n for n, name in enumerate(columns)}
    row |= {name.replace("dynamic", "marked"): x for name, x in row.items() if "dynamic" in name}
    sheet = table_sheet("scenarios", pd.DataFrame([row]))
    assert sum(sheet.widths[: len(row)]) <= SCREEN_WIDTH
    assert sheet.cells[HEADER_ROW][1] == "Intrinsic"
