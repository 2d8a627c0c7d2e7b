import zipfile
from pathlib import PureWindowsPath

import openpyxl
import pytest
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink

from xladdin.cli.main import main
from xladdin.install.check_links import check_links

XLSTART = r"AppData\Roaming\Microsoft\Excel\XLSTART"
MINE = PureWindowsPath(rf"C:\Users\Ana Gil\{XLSTART}\xladdin.xlam")
PATH = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/externalLinkPath"
STARTUP = "http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup"


def linked(path, target, kind=PATH):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = "=[1]!KIRK_SPREAD(40,38,1,0.4,0.4,0.9,1)"
    link = ExternalLink(externalBook=ExternalBook(id="rId1"))
    link.file_link = Relationship(Id="rId1", Type=kind, Target=target, TargetMode="External")
    workbook._external_links.append(link)
    workbook.save(path)
    return path


@pytest.mark.parametrize(
    ("target", "kind", "verdict"),
    [
        (rf"file:///C:\Users\bob\{XLSTART}\xladdin.xlam", PATH, "FAIL"),
        ("/Users/bob/AppData/Roaming/Microsoft/Excel/XLSTART/XLADDIN.XLAM", PATH, "FAIL"),
        (rf"file:///C:\Users\Ana%20Gil\{XLSTART}\xladdin.xlam", PATH, "note"),
        ("/users/ana%20gil/AppData/Roaming/Microsoft/Excel/XLSTART/xladdin.xlam", PATH, "note"),
        ("xladdin.xlam", STARTUP, "ok"),
        (r"file:///S:\curves\today.xlsx", PATH, "ok"),
    ],
)
def test_only_a_link_to_someone_elses_addin_fails(tmp_path, target, kind, verdict):
    assert check_links(linked(tmp_path / "a.xlsx", target, kind), MINE).verdict == verdict


def test_command_names_the_workbook_the_link_and_the_repair(desk, tmp_path, capsys):
    workbook = linked(tmp_path / "mailed.xlsx", r"file:///D:\bob\xladdin.xlam")
    assert main(["doctor", str(workbook)]) == 1
    output = " ".join(capsys.readouterr().out.split())
    assert rf"FAIL Workbook {workbook} calls the add-in at D:\bob\xladdin.xlam" in output
    assert "Repair links" in output


def test_file_that_cannot_be_searched_is_never_passed(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    with zipfile.ZipFile(tmp_path / "calc.ods", "w") as package:
        package.writestr("content.xml", "")
    for name in ("old.xls", "calc.ods", "absent.xlsx", "."):
        assert check_links(tmp_path / name, MINE).failed
