"""Excel drops a whole ribbon, in silence, for one wrong attribute."""

import re
from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree

from tests.support.input_workbook import write_inputs
from tests.support.needs import case_tables
from xladdin.addin import build as addin
from xladdin.inputs.files.load import load

# The part of Office's 2006 customUI vocabulary that we use, with its nesting, types and lengths.
SCHEMA = """
<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified"
    targetNamespace="http://schemas.microsoft.com/office/2006/01/customui"
    xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <s:simpleType name="text"><s:restriction base="s:string">
    <s:minLength value="1"/><s:maxLength value="1024"/></s:restriction></s:simpleType>
  <s:attributeGroup name="named">
    <s:attribute name="id" type="s:ID" use="required"/>
    <s:attribute name="label" type="text" use="required"/></s:attributeGroup>
  <s:complexType name="button"><s:attributeGroup ref="named"/>
    <s:attribute name="onAction" type="text" use="required"/>
    <s:attribute name="imageMso" type="s:NCName"/><s:attribute name="supertip" type="text"/>
    <s:attribute name="size"><s:simpleType><s:restriction base="s:string">
      <s:enumeration value="normal"/><s:enumeration value="large"/>
    </s:restriction></s:simpleType></s:attribute></s:complexType>
  <s:complexType name="group">
    <s:sequence><s:element name="button" type="button" maxOccurs="1000"/></s:sequence>
    <s:attributeGroup ref="named"/></s:complexType>
  <s:complexType name="tab">
    <s:sequence><s:element name="group" type="group" maxOccurs="100"/></s:sequence>
    <s:attributeGroup ref="named"/></s:complexType>
  <s:complexType name="tabs">
    <s:sequence><s:element name="tab" type="tab" maxOccurs="100"/></s:sequence></s:complexType>
  <s:complexType name="ribbon">
    <s:sequence><s:element name="tabs" type="tabs"/></s:sequence></s:complexType>
  <s:element name="customUI"><s:complexType>
    <s:sequence><s:element name="ribbon" type="ribbon"/></s:sequence></s:complexType></s:element>
</s:schema>
"""
RIBBON = ZipFile(BytesIO(addin.addin_bytes())).read(addin.RIBBON_PART)
CALLBACKS = {
    button.get("label"): button.get("onAction")
    for button in etree.fromstring(RIBBON).iterfind(".//{*}button")
}


def is_valid(xml):
    return etree.XMLSchema(etree.fromstring(SCHEMA)).validate(etree.fromstring(xml))


def press(excel, label):
    excel.do(f"{CALLBACKS[label]} Nothing")
    excel.idle()


def first_column(excel):
    return [row[0] for row in excel.app.sheet(1).rows()]


def test_ribbon_is_valid():
    assert is_valid(RIBBON)


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"onAction", b"onaction"), (b'"large"', b'"big"'), (b"xladdinCancel", b"xladdinValue")],
)
def test_a_slip_in_the_ribbon_is_found(old, new):
    assert not is_valid(RIBBON.replace(old, new, 1))


def test_every_button_has_a_callback_of_the_right_form():
    vba = "\n".join(addin.modules().values())
    assert set(CALLBACKS) == {
        *("Value storage", "Cancel", "Save snapshot", "New storage", "Check inputs"),
        *("Next day", "Help", "Diagnostics", "Repair links"),
    }
    for name in CALLBACKS.values():
        assert len(re.findall(rf"Public Sub {name}\(ByVal control As Object\)", vba)) == 1


def test_help_opens_a_sheet_with_functions_terms_and_buttons(excel):
    press(excel, "Help")
    assert excel.messages == []
    assert {"STORAGE_VALUE", "Injection fuel", "Repair links", "hedges"} < set(first_column(excel))
    examples = [row[1] for row in excel.app.sheet(1).rows() if row[0] == "Example"]
    assert examples[-1] == "=XLADDIN_ERROR(B5)"


def test_diagnostics_shows_the_doctors_report(excel, monkeypatch):
    monkeypatch.setattr("xladdin.install.doctor.report", lambda: "=first\nsecond")
    press(excel, "Diagnostics")
    assert first_column(excel) == ["Diagnostics", None, "=first", "second"]


def test_new_storage_saves_and_opens_a_template(excel, tmp_path):
    excel.chosen_file = str(tmp_path / "Rehden.xlsm")
    press(excel, "New storage")
    assert excel.messages == []
    assert excel.evaluate("ActiveWorkbook.Name") == "Rehden.xlsm"
    assert {"Terms", "Curves"} < {sheet.name for sheet in excel.app.sheets()}


def test_new_storage_replaces_no_file(excel, tmp_path):
    (tmp_path / "mine.xlsm").write_text("my work")
    excel.chosen_file = str(tmp_path / "mine")
    press(excel, "New storage")
    assert "exists already" in excel.messages[0]
    assert (tmp_path / "mine.xlsm").read_text() == "my work"


def test_saved_snapshot_holds_the_workbooks_case(excel, tmp_path):
    workbook = write_inputs(tmp_path / "inputs.xlsx", case_tables("one_hub"))
    excel.open(workbook)
    excel.chosen_file = str(tmp_path / "today.json")
    press(excel, "Save snapshot")
    assert excel.messages[0].startswith("Saved ")
    assert load(tmp_path / "today.json").fingerprint == load(workbook).fingerprint
    assert '"results"' in (tmp_path / "today.json").read_text()


def test_leaving_the_file_dialog_does_nothing(excel):
    press(excel, "Save snapshot")
    press(excel, "New storage")
    press(excel, "Cancel")
    assert excel.entries == excel.messages == []


@pytest.mark.parametrize("label", ["Value storage", "Check inputs", "Next day"])
def test_a_button_that_needs_a_workbook_says_so(excel, label):
    press(excel, label)
    assert "Open a workbook" in excel.messages[0]


def test_repair_repoints_only_links_to_another_copy_of_the_addin(excel, tmp_path):
    path = tmp_path / "xladdin.xlam"
    excel.open(write_inputs(tmp_path / "inputs.xlsx", {"terms": []}))
    excel.is_saved_as(path)
    theirs = r"C:\Users\ana\AppData\Roaming\Microsoft\Excel\XLSTART\XLADDIN.xlam"
    excel.links = [r"C:\prices.xlsx", theirs, r"C:\not_xladdin.xlam", str(path)]
    press(excel, "Repair links")
    assert [given[:2] for name, given in excel.log if name == "ChangeLink"] == [[theirs, str(path)]]
    assert excel.messages == ["Links to another copy of the add-in repaired: 1."]
