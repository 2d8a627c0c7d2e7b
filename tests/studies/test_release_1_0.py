"""A snapshot and a workbook with every simulated table, as release 1.0.0 saved them.

Never write them again: they hold later engines to the figures that were reported.
"""

import hashlib
import json
from functools import cache
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.studies.test_verify_portfolio import fingerprinted_again
from tests.support.needs import ROOT
from xladdin import load, value
from xladdin.studies.snapshot import read_snapshot
from xladdin.studies.verification.results import Comparison
from xladdin.studies.verify import verify

SNAPSHOT = Path(__file__).with_name("snapshot_1_0_simulated.json")
WORKBOOK = ROOT / "tests" / "workbooks" / "release_1_0_simulated.xlsm"


def test_the_fixtures_are_the_files_that_were_frozen():
    assert hashlib.sha256(SNAPSHOT.read_bytes()).hexdigest().startswith("70bc9e23a48ed2ab")
    assert hashlib.sha256(WORKBOOK.read_bytes()).hexdigest().startswith("cf92673da921eb03")


@cache
def verdict():
    return verify(SNAPSHOT)


def differences(tmp_path, table, column, factor, cover):
    """With one figure edited. The engines' answers are those of the first verification."""
    content = json.loads(SNAPSHOT.read_bytes())
    rows = content["results"]["tables"][table]
    max(rows, key=lambda row: abs(row[column] or 0))[column] *= factor
    (tmp_path / "edited.json").write_text(json.dumps(cover(content)), "utf-8")
    compared = Comparison(read_snapshot(tmp_path / "edited.json"), verdict().result, False)
    compared.tables()
    return compared.differences


def test_the_snapshot_is_reproduced():
    assert verdict().differences == ()


EDITS = [
    ("dynamic", "value", 1.01),
    ("rolling", "value", 1.05),
    ("scenarios", "dynamic_change", 1.5),
    ("dynamic_hedges", "delta", 2),
    ("triggers", "inject_below", 1.1),
    ("outcomes", "unhedged", 3),
    ("hedges", "delta", 1.001),
]


@pytest.mark.parametrize(("table", "column", "factor"), EDITS)
def test_an_edit_is_caught_however_small_and_a_large_one_even_with_new_fingerprints(
    tmp_path, table, column, factor
):
    [small] = differences(tmp_path, table, column, 1 + 1e-12, lambda content: content)
    assert small.startswith(f"Result table {table} was edited")
    [large] = differences(tmp_path, table, column, factor, fingerprinted_again)
    assert large.startswith(f"Result table {table}, row")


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


def test_a_trigger_price_for_a_compulsory_flow_is_corrected_and_the_snapshot_still_verifies():
    verdict = verify(SNAPSHOT.with_name("snapshot_1_0_compulsory.json"))
    assert verdict.differences == ()
    assert "must, at any price" in " ".join(verdict.remarks)
