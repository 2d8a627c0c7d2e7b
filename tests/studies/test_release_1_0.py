"""A snapshot and a workbook with every simulated table, as release 1.0.0 saved them.

Never write them again: they hold later engines to the figures that were reported.
"""

import hashlib
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support.needs import ROOT
from xladdin import load, value
from xladdin.studies.verify import verify

SNAPSHOT = Path(__file__).with_name("snapshot_1_0_simulated.json")
WORKBOOK = ROOT / "tests" / "workbooks" / "release_1_0_simulated.xlsm"


def test_the_fixtures_are_the_files_that_were_frozen():
    assert hashlib.sha256(SNAPSHOT.read_bytes()).hexdigest().startswith("70bc9e23a48ed2ab")
    assert hashlib.sha256(WORKBOOK.read_bytes()).hexdigest().startswith("cf92673da921eb03")


def test_the_snapshot_is_reproduced():
    assert verify(SNAPSHOT).differences == ()


def test_the_workbook_keeps_its_fingerprint_its_tabs_and_its_values():
    result, saved = value(load(WORKBOOK)), load_workbook(WORKBOOK, data_only=True)
    assert result.case.fingerprint[:12] in saved["Summary"]["A2"].value
    before = {row[0]: row[1] for row in saved["Summary"].iter_rows(values_only=True)}
    now = dict(result.summary.to_numpy())
    assert now["Total"] == pytest.approx(before["Total"], rel=1e-9)
    for item in ("Rolling intrinsic", "Dynamic value", "Upper bound"):
        errors = now[f"{item} error"] + before[f"{item} error"]
        assert now[item] == pytest.approx(before[item], abs=3 * errors)
    written = {result.catalogue[name].sheet for name in result.table_names}
    assert written >= {spec.sheet for spec in result.catalogue.values()} & set(saved.sheetnames)
