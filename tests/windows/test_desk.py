"""What install and doctor ask of Windows itself."""

import sys
from pathlib import Path
from uuid import uuid4

import pytest

from xladdin.install.windows import this_desk

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def test_registry_values_come_by_lower_case_name_and_an_absent_key_has_none():
    import winreg

    name = rf"Software\xladdin test {uuid4()}"
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, name) as key:
        winreg.SetValueEx(key, "VBAOff", 0, winreg.REG_DWORD, 1)
        winreg.SetValueEx(key, "", 0, winreg.REG_SZ, "Łódź")
    try:
        assert this_desk().registry(rf"HKCU\{name}") == {"vbaoff": 1, "": "Łódź"}
    finally:
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, name)
    assert this_desk().registry(rf"HKCU\{name}") == {}


def test_the_profile_is_found_and_this_python_can_be_started():
    desk = this_desk()
    assert desk.roaming.is_dir()
    assert desk.local.is_dir()
    assert desk.short_path(desk.python).samefile(sys.executable)
    assert desk.path_fault(desk.python) is None


def test_a_path_that_no_code_page_spells_is_refused():
    desk = this_desk()
    if "Ł雪".encode(desk.code_page, "replace").decode(desk.code_page) == "Ł雪":
        pytest.skip("the code page is UTF-8")
    assert "code page" in desk.path_fault(Path(r"C:\absent Ł雪\python.exe"))
