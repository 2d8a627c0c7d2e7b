"""The built add-in, read back and checked without running it."""

import re
import subprocess
import sys
from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBACompileError

from docs import functions as reference
from tests.support.needs import ROOT
from xladdin.addin import build as addin
from xladdin.addin import forwarding, xlwings_module
from xladdin.addin.declarations import FUNCTIONS
from xladdin.cli.main import main
from xladdin.errors import XladdinError
from xladdin.version import __version__

PROJECTS = {"add-in": addin.modules(), "workbook": forwarding.modules()}
OFFERED = {
    *(function.name for function in FUNCTIONS),
    *("KIRK_SPREAD", "SPREAD_GREEKS", "BASKET_SPREAD", "STRATEGY_VALUE", "STRATEGY_OPTION"),
    *("STORAGE_VALUE", "STORAGE_TABLE", "XLADDIN_ERROR", "VALUE_STORAGE", "CHECK_INPUTS"),
}


def analyse(modules, folder):
    path = folder / "checked.xlam"
    path.write_bytes(addin.packaged(modules))
    command = [sys.executable, "-m", "pyvbaanalysis", "--fail-level", "error", str(path)]
    return subprocess.run(command, capture_output=True, text=True)


def parse(modules):
    for name, text in modules.items():
        # This parser does not know WithEvents. The other check reads that line.
        ExcelApplication().add_module(text.replace("WithEvents ", ""), name=name)


def spoilt(old, new):
    modules = addin.modules()
    assert old in modules["XladdinMacro"]
    return modules | {"XladdinMacro": modules["XladdinMacro"].replace(old, new, 1)}


def public_names(text):
    return set(re.findall(r"^Public (?:Sub|Function) (\w+)", text, re.MULTILINE))


@pytest.mark.parametrize("project", PROJECTS)
def test_vba_passes_both_static_checks(project, tmp_path):
    parse(PROJECTS[project])
    analysis = analyse(PROJECTS[project], tmp_path)
    assert analysis.returncode == 0, analysis.stdout


def test_analysis_finds_an_undeclared_name(tmp_path):
    analysis = analyse(spoilt("mine = runNumber", "mine = runNumbr"), tmp_path)
    assert analysis.returncode == 1
    assert "runNumbr" in analysis.stdout


def test_parser_finds_a_missing_end_if():
    with pytest.raises(VBACompileError):
        parse(spoilt("    End If\n", ""))


@pytest.mark.parametrize("project", PROJECTS)
def test_vba_keeps_within_the_editors_limits(project):
    for text in PROJECTS[project].values():
        assert text.isascii()
        assert max(map(len, text.splitlines())) < 1023
        assert not re.search(r"(.* _\n){25}", text)


def test_help_fits_the_function_wizard():
    helps = [each.help for function in FUNCTIONS for each in (function, *function.arguments)]
    assert all(0 < len(text) <= 255 for text in helps)


def test_build_writes_an_addin_whose_vba_reads_back(tmp_path, capsys):
    assert main(["build", "-o", str(tmp_path / "new" / "folder")]) == 0
    path = tmp_path / "new" / "folder" / "xladdin.xlam"
    assert capsys.readouterr().out.strip() == str(path)
    with ExcelFile(path) as built:
        assert built.validate() == []
        for name, text in addin.modules().items():
            assert built.get_module(name).replace("\r\n", "\n").endswith(text)
        assert "Copyright (C) 2014-present, Zoomer Analytics LLC" in built.get_module("xlwings")
    assert path.read_bytes() == addin.addin_bytes()
    assert addin.built_versions(path.read_bytes()) == {"xladdin": __version__, "xlwings": "0.37.8"}


def test_build_into_a_file_is_refused(tmp_path, capsys):
    (tmp_path / "taken").write_text("")
    assert main(["build", "-o", str(tmp_path / "taken")]) == 2
    assert "cannot be made" in capsys.readouterr().err


def test_another_file_has_no_built_versions():
    assert addin.built_versions(b"not a workbook") == {}


def test_every_part_is_well_formed_and_every_relationship_leads_to_one():
    with ZipFile(BytesIO(addin.addin_bytes())) as package:
        names = package.namelist()
        trees = {n: etree.fromstring(package.read(n)) for n in names if not n.endswith(".bin")}
    targets = {link.get("Target") for link in trees["_rels/.rels"]}
    assert addin.RIBBON_PART in targets
    assert targets <= set(names)
    kinds = [entry.get("ContentType") for entry in trees["[Content_Types].xml"]]
    assert "application/vnd.ms-excel.addin.macroEnabled.main+xml" in kinds


@pytest.mark.parametrize("project", PROJECTS)
def test_only_the_documented_names_are_offered_so_none_clashes_with_another_addin(project):
    open_modules = [t for t in PROJECTS[project].values() if "Option Private Module" not in t]
    assert set().union(*map(public_names, open_modules)) == OFFERED


def test_addin_answers_to_every_name_that_saved_workbooks_call():
    [text] = forwarding.modules().values()
    called = set(re.findall(r'["!](Xladdin\w+)"', text))
    assert called == {
        "XladdinFunction",
        "XladdinDescribe",
        "XladdinValueStorage",
        "XladdinCheckInputs",
    }
    assert called <= public_names("\n".join(addin.modules().values()))


def test_forwarding_project_is_the_same_on_every_run():
    script = (
        "import sys; from xladdin.addin.forwarding import vba_project; "
        "sys.stdout.buffer.write(vba_project())"
    )
    elsewhere = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert elsewhere.stdout == forwarding.vba_project()


def test_nothing_that_starts_python_looks_at_a_workbook():
    modules = addin.modules()
    code = re.sub(r"(?m)^\s*'.*", "", modules["xlwings"] + modules["XladdinLaunch"])
    assert not re.search(r"Workbook|Sheet|CurDir|Application\.|PYTHONPATH|cmd\.exe", code, re.I)
    assert "RunPython" not in code


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Sub XLPyLoadDLL(", "Sub LoadTheDll("),
        ("XLPy, XLPyCommand, 1", "XLPy, SomeOtherCommand, 1"),
        ("    XLPyLoadDLL\n", "    XLPyLoadDLL ActiveWorkbook.Path\n"),
        ("Redistribution and use", "Use"),
        ("xlwings64-0.37.8", "xlwings64-0.38.0"),
    ],
)
def test_build_fails_when_xlwings_vba_has_changed(old, new):
    original = xlwings_module.original()
    assert old in original
    with pytest.raises(XladdinError, match="cannot be built"):
        xlwings_module.patched(original.replace(old, new))


def test_function_reference_is_current():
    page = (ROOT / "docs" / "functions.md").read_text(encoding="utf-8")
    assert page == reference.markdown(), "python docs/functions.py > docs/functions.md"


def test_a_workbook_without_the_addin_says_so_and_opens_no_file():
    excel = ExcelApplication()
    excel.add_workbook()
    [text] = forwarding.modules().values()
    excel.add_module(text.replace("Application.Caller", "Empty"), name="Forwarding")
    assert excel.evaluate('STORAGE_VALUE("total", 1, 2)').number == 2029
    assert "not loaded" in excel.evaluate("XLADDIN_ERROR(1)")
    excel.run("VALUE_STORAGE")
    assert "not loaded" in excel.dialogs[0][1]
