"""Snapshots, their audit trail, and `xladdin verify`."""

import json
import re
from datetime import date
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import xladdin
from tests.support.needs import CASES, case_tables
from xladdin.cli.main import main
from xladdin.inputs.reader import build_case
from xladdin.studies import verify as verification
from xladdin.studies.snapshot import TABLES, records, saved_total, snapshot_bytes

FROZEN = sorted(Path(__file__).parent.glob("snapshot_format_1*.json"))
"""Saved by the first release. They are never regenerated: every later release must open them."""


@cache
def solved():
    return xladdin.value(build_case(case_tables("send_out"), {"Same-day cycling": "Yes"}))


@pytest.fixture
def saved():
    return json.loads(snapshot_bytes(solved()))


@pytest.fixture
def verify(tmp_path, capsys):
    def run(content):
        path = tmp_path / "snapshot.json"
        path.write_text(json.dumps(content), "utf-8")
        status = main(["verify", str(path)])
        return status, "".join(capsys.readouterr())

    return run


def audit(tables, settings=None):
    return dict(xladdin.value(build_case(tables, settings)).audit.to_numpy())


def test_the_audit_names_settings_and_versions_and_which_input_changed():
    tables = case_tables("one_hub")
    before = audit(tables, {"Options": "None"})
    tables["curves"][3][1] += 0.01
    after = audit(tables, {"Options": "None"})
    assert {item for item in before if before[item] != after[item]} == {
        "Fingerprint",
        "Fingerprint of curves",
    }
    assert (after["Options"], after["Solver"]) == ("None", "HiGHS")
    assert after["xladdin version"] == xladdin.__version__
    assert re.fullmatch(r"\d+\.\d+\.\d+", after["Solver version"])


def test_the_audit_gives_the_version_of_cbc_when_that_solved():
    found = audit(case_tables("one_hub"), {"Options": "None", "Solver": "PULP_CBC_CMD"})
    assert re.match(r"\d+\.\d+", found["Solver version"])


def test_a_snapshot_is_a_case_with_its_overrides_and_the_same_bytes_each_time(tmp_path):
    path = tmp_path / "snapshot.json"
    path.write_bytes(snapshot_bytes(solved()))
    case = xladdin.load(path)
    assert case.settings.same_day_cycling
    assert snapshot_bytes(xladdin.value(case)) == path.read_bytes()
    assert saved_total(path) == solved().total
    assert saved_total(CASES / "one_hub.json") is None


def test_an_untouched_snapshot_is_reproduced(saved, verify):
    status, said = verify(saved)
    assert (status, said.split(":")[0]) == (0, "Reproduced")
    assert solved().case.fingerprint[:12] in said


def test_a_snapshot_of_untidy_input_is_reproduced_though_the_readers_notes_are_gone(verify):
    tables = case_tables("one_hub")
    tables["curves"] = [["Forward curve"], [], *tables["curves"], ["Cal-30", "31,5"]]
    tables["curves"][3][0] = "NGJ27"
    tables["rates"] = [["Date", "Rate"], ["01.04.2027", "3%"]]
    result = xladdin.value(build_case(tables))
    assert result.notes
    assert verify(json.loads(snapshot_bytes(result)))[0] == 0


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_a_snapshot_of_the_first_release_is_reproduced(path):
    verdict = verification.verify(path)
    assert verdict.differences == ()
    assert verdict.result.total == pytest.approx(saved_total(path), rel=1e-12)


def test_a_gap_that_failed_in_the_first_release_is_now_a_warning(verify):
    saved = json.loads(FROZEN[0].with_name("snapshot_format_1_gap.json").read_text("utf-8"))
    assert {"item": "Checks", "value": "fail: Gap"} in saved["results"]["tables"]["summary"]
    status, said = verify(saved)
    assert status == 0
    assert 'The check "Gap" gives a warning' in said


def test_an_edited_input_is_named_with_its_effect(saved, verify):
    saved["curves"][1][1] += 1
    status, said = verify(saved)
    assert status == 1
    assert "Input table curves was edited" in said
    assert "Input table terms" not in said
    assert f"Total: {solved().total:,.12g} in the snapshot" in said


def test_an_edit_that_moves_no_figure_is_still_reported(saved, verify):
    saved["curves"].append(["2030-01-01", 30, 30])
    status, said = verify(saved)
    assert (status, said.splitlines()[1:]) == (
        1,
        ["  Input table curves was edited after the snapshot was saved."],
    )


def test_added_and_removed_inputs_are_named(saved, verify):
    del saved["swaption"]
    saved["rates"] = [["Date", "Rate"], ["2027-04-01", 0.03]]
    said = verify(saved)[1]
    assert "swaption was removed" in said
    assert "rates was added" in said


@pytest.mark.parametrize("edit", [lambda total: total + 0.5, str, lambda _: None])
def test_an_edited_total_is_reported(saved, verify, edit):
    saved["results"]["total"] = edit(saved["results"]["total"])
    status, said = verify(saved)
    assert status == 1
    assert "Total: " in said
    assert "probably been edited" in said


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda tables: tables["hedges"][2].update(delta=1), "hedges, row 3, delta: 1 in the"),
        (lambda tables: tables["summary"][4].update(value=0.001), "summary, row 5, value"),
        (lambda tables: tables["checks"][0].update(result="fail"), "checks, row 1, result"),
        (lambda tables: tables["options"][0].pop("price"), "options, row 1, price: nothing"),
        (lambda tables: tables["options"].pop(), "rows in the snapshot"),
        (lambda tables: tables.pop("limits"), "limits is missing or damaged"),
    ],
)
def test_an_edited_table_is_reported_by_row_and_column(saved, verify, edit, message):
    edit(saved["results"]["tables"])
    status, said = verify(saved)
    assert status == 1
    assert message in said


@pytest.mark.parametrize("item", ["Fingerprint", "Granularity"])
def test_an_edited_audit_trail_is_reported(saved, verify, item):
    saved["audit"][item] = "Daily"
    status, said = verify(saved)
    assert status == 1
    assert f"Audit, {item}" in said


def test_an_older_release_with_fewer_columns_and_checks_is_reproduced_with_a_note(saved, verify):
    saved["audit"]["xladdin version"] = "0.9"
    del saved["results"]["tables"]["checks"][1]
    for row in saved["results"]["tables"]["hedges"]:
        del row["vega"]
    status, said = verify(saved)
    assert status == 0
    assert 'Note: xladdin version: "0.9" in the snapshot' in said


def test_the_release_is_read_so_a_snapshot_cannot_pass_for_one_with_no_fingerprints(saved, verify):
    results = saved["results"]
    results["tables"] = {name: results["tables"][name] for name in TABLES}
    del results["fingerprints"], results["daily_intrinsic"], results["marked_value"]
    status, said = verify(saved)
    assert status == 1
    assert "fingerprints of the results were removed" in said


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "newer xladdin"),
        ({"results": None, "audit": None}, "not a snapshot"),
        ({"results": [1]}, "missing or damaged"),
        ({"curves": []}, "curves"),
    ],
)
def test_a_file_that_cannot_be_verified_is_bad_input(saved, verify, changes, message):
    status, said = verify(saved | changes)
    assert status == 2
    assert message in said


def test_records_hold_only_what_json_can_and_lose_no_column():
    frame = pd.DataFrame(
        [[date(2027, 4, 1), np.float64(1.5), "TTF", np.int64(3)], [None, np.nan, None, np.inf]],
        columns=["start", "start", "hub", "count"],
    )
    assert json.loads(json.dumps(records(frame), allow_nan=False)) == [
        {"start": "2027-04-01", "start_": 1.5, "hub": "TTF", "count": 3},
        {"start": None, "start_": None, "hub": None, "count": None},
    ]
