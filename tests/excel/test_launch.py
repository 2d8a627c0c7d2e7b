"""Which Python the add-in starts, and what that process loads."""

import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath
from tempfile import gettempdir
from types import SimpleNamespace

import pytest
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._values import error

import xladdin.excel.server
from tests.support.needs import ROOT
from tests.support.vba_host import give_disk
from xladdin.install import footprint

HOME = "C:\\Users\\Zoë Müller"
SETTINGS = HOME + "\\.xladdin\\xladdin.conf"
PYTHON = HOME + "\\AppData\\Local\\xladdin\\python\\python.exe"


def settings(python):
    return footprint.config_bytes(PureWindowsPath(python))


def test_installed_settings_start_that_python_without_the_current_folder(excel):
    give_disk(excel, HOME, {SETTINGS: settings(PYTHON), PYTHON: b""})
    command = f'"{PYTHON}" -E -P -m xladdin.excel.server $(CLSID)'
    assert excel.evaluate("XLPyCommand()") == command


def test_the_command_changes_when_python_has_died_so_that_xlwings_starts_another(excel):
    def die(entry):
        raise error(462)

    give_disk(excel, HOME, {SETTINGS: settings(PYTHON), PYTHON: b""})
    first = excel.evaluate("XLPyCommand()")
    excel.before_call = die
    excel.evaluate("XLADDIN_ERROR(1)")
    assert excel.evaluate("XLPyCommand()") == first + " 1"


def test_a_workbooks_settings_sheet_is_not_read(excel):
    give_disk(excel, HOME, {SETTINGS: settings(PYTHON), PYTHON: b"", "C:\\other.exe": b""})
    excel.app.add_workbook()
    excel.do(
        'ActiveSheet.Name = "xladdin.conf"',
        'Range("A1:B1").Value = Array("INTERPRETER_WIN", "C:\\other.exe")',
        'Range("A2:B2").Value = Array("CONDA PATH", "C:\\other")',
    )
    assert excel.evaluate('GetConfig("INTERPRETER_WIN")') == PYTHON
    assert excel.evaluate('GetConfig("CONDA PATH")') == ""


def test_a_folder_outside_the_code_page_goes_by_its_short_name(excel):
    python = "C:\\Users\\Łukasz\\python.exe"
    give_disk(excel, HOME, {SETTINGS: settings(python), python: b""})
    assert excel.evaluate('GetConfig("INTERPRETER_WIN")') == "C:\\Users\\UKASZ~1\\python.exe"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "settings file is missing"),
        ({SETTINGS: settings(PYTHON)}, "Python is missing"),
        ({SETTINGS: settings("python.exe"), "python.exe": b""}, "full path"),
        ({SETTINGS: "".encode("utf-16")}, "full path"),
    ],
)
def test_bad_settings_are_explained_and_no_other_python_is_tried(excel, files, message):
    give_disk(excel, HOME, files)
    with pytest.raises(VBARuntimeError, match=message):
        excel.evaluate("XLPyCommand()")


def test_server_leaves_excels_folder_before_it_serves(tmp_path, monkeypatch):
    served = []
    xlwings = SimpleNamespace(serve=lambda class_id: served.append((class_id, Path.cwd())))
    monkeypatch.setitem(sys.modules, "xlwings", xlwings)
    monkeypatch.chdir(tmp_path)
    xladdin.excel.server.main("{class id}")
    assert served == [("{class id}", Path(gettempdir()).resolve())]


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
def test_folders_that_the_code_page_has_garbled_are_asked_of_windows_again(tmp_path, monkeypatch):
    home = Path.home()
    monkeypatch.setenv("USERPROFILE", "C:\\Users\\?ukasz")
    monkeypatch.setenv("TEMP", str(tmp_path))
    xladdin.excel.server.restore_folders()
    assert Path.home() == home
    assert os.environ["TEMP"] == str(tmp_path)


def test_first_option_price_loads_neither_the_optimiser_nor_pandas():
    script = """
import sys
from tests.support.com import com_server
with com_server() as server:
    packs = [(None, value) for value in (28.0, 20.0, 7.0, 0.29, 0.36, 0.42, 0.25)]
    assert server.py("KIRK_SPREAD", None, False, packs, ()) > 0
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    heavy = {"xladdin.engines", "xladdin.results", "pulp", "highspy", "pandas", "openpyxl"}
    assert "xladdin.pricing" in done.stdout.split()
    assert not heavy & set(done.stdout.split())
