"""How a formula that calls the add-in is saved."""

from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree
from openpyxl import load_workbook

from tests.support.needs import ROOT
from xladdin.addin.declarations import BY_NAME
from xladdin.report.sheet import Formula, Sheet
from xladdin.report.xlsx import workbook_bytes

ONE_ANSWER = ("STORAGE_VALUE", "XLADDIN_ERROR")


def saved(text):
    """The cell's XML, and the workbook's cell metadata."""
    with ZipFile(BytesIO(workbook_bytes([Sheet("Desk", [[Formula(text, 2.5)]])]))) as package:
        cell = etree.fromstring(package.read("xl/worksheets/sheet1.xml")).find(".//{*}c")
        has_metadata = "xl/metadata.xml" in package.namelist()
        return cell, package.read("xl/metadata.xml") if has_metadata else b""


@pytest.mark.parametrize("name", [name for name in BY_NAME if name not in ONE_ANSWER])
def test_a_call_is_a_dynamic_array_formula_so_that_excel_shows_no_at_sign(name):
    cell, metadata = saved(f"=2*{name}(B1)")
    formula, value = cell
    assert (cell.get("cm"), formula.get("t"), formula.get("ref")) == ("1", "array", "A1")
    assert (formula.text, value.text) == (f"2*{name}(B1)", "2.5")
    assert b'fDynamic="1"' in metadata


@pytest.mark.parametrize("name", ["_xlfn.NORM.S.INV", *ONE_ANSWER])
def test_any_other_formula_is_saved_plainly(name):
    cell, metadata = saved(f"={name}(B1)")
    assert (cell.get("cm"), cell[0].get("t"), metadata) == (None, None, b"")


def test_no_example_has_an_array_formula_in_a_merged_cell_which_excel_forbids():
    sheets = [sheet for path in ROOT.glob("workbooks/[!~]*.xlsm") for sheet in load_workbook(path)]
    arrays = [(sheet, address) for sheet in sheets for address in sheet.array_formulae]
    assert arrays
    assert [(sheet, address) for sheet, address in arrays if address in sheet.merged_cells] == []
