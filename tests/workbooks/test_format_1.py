"""A workbook as release 1.0.0 saved it, which every later release must open whole.

Never write it again. A new format gets a fixture of its own beside this one.
"""

import hashlib
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pyopenvba import ExcelFile

from xladdin.addin import build as addin
from xladdin.addin.declarations import BY_NAME
from xladdin.inputs.files.load import load
from xladdin.studies.result import value

FROZEN = Path(__file__).with_name("format_1.xlsm")
ROWS = {
    "curves": 12,
    "volatility": 24,
    "swaption": 5,
    "correlation": 12,
    "hub_correlation": 2,
    "network": 6,
    "ratchets": 4,
    "calendar": 3,
    "rates": 2,
    "scenarios": 5,
}


@pytest.fixture(scope="module")
def case():
    return load(FROZEN)


def test_the_fixture_is_the_file_that_was_frozen():
    assert hashlib.sha256(FROZEN.read_bytes()).hexdigest().startswith("186f331e9901ff2e")


def test_every_table_is_read_whole_and_to_the_saved_fingerprint(case):
    assert {name: len(case.tables[name]) - 1 for name in ROWS} == ROWS
    status = load_workbook(FROZEN, data_only=True, read_only=True)["Summary"]["A2"].value
    assert case.fingerprint[:12] in status


def test_it_values_as_two_hubs_ratchets_does(case):
    """It is that case with same-day cycling, its rate and correlations restated as tables."""
    result = value(case)
    assert (result.intrinsic, result.total) == pytest.approx((4_546_386.89, 11_198_676.82))


def test_the_add_in_still_has_all_that_its_vba_calls():
    with ExcelFile(FROZEN) as book:
        vba = book.get_module("XladdinForwarding")
    offered = re.findall(r"Public (?:Sub|Function) (\w+)", "\n".join(addin.modules().values()))
    called = set(re.findall(r'(?:"!|RunInAddin ")(Xladdin\w+)"', vba))
    assert len(called) == 4
    assert called <= set(offered)
    functions = set(re.findall(r'Forwarded\("(\w+)"', vba))
    assert len(functions) == 8
    assert functions <= set(BY_NAME)
