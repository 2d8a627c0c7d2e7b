"""How a formula that calls the add-in is saved."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree

from xladdin.addin.declarations import BY_NAME
from xladdin.report.sheet import Formula, Sheet
from xladdin.report.xlsx import workbook_bytes


def saved(text):
    """The cell's XML, and the workbook's cell metadata."""
    with ZipFile(BytesIO(workbook_bytes([Sheet("Desk", [[Formula(text, 2.5)]])]))) as package:
        cell = etree.fromstring(package.read("xl/worksheets/sheet1.xml")).find(".//{*}c")
        has_metadata = "xl/metadata.xml" in package.namelist()
        return cell, package.read("xl/metadata.xml") if has_metadata else b""


@pytest.mark.parametrize("name", BY_NAME)
def test_a_call_is_a_dynamic_array_formula_so_that_excel_shows_no_at_sign(name):
    cell, metadata = saved(f"=2*{name}(B1)")
    formula, value = cell
    assert (cell.get("cm"), formula.get("t"), formula.get("ref")) == ("1", "array", "A1")
    assert (formula.text, value.text) == (f"2*{name}(B1)", "2.5")
    assert b'fDynamic="1"' in metadata


def test_any_other_formula_is_saved_plainly():
    cell, metadata = saved("=SUM(B1:B2)*_xlfn.NORM.S.DIST(0,TRUE)")
    assert (cell.get("cm"), cell[0].get("t"), metadata) == (None, None, b"")
