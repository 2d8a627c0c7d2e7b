"""The search for the Function Wizard, among real windows that have Excel's classes."""

import sys
from contextlib import suppress

import pytest

from tests.support.vba_host import WIZARD_CONTROLS
from xladdin.excel import wizard

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


@pytest.fixture
def show():
    import win32con
    import win32gui

    opened = []

    def window(name, parent=0):
        kind = win32gui.WNDCLASS()
        kind.lpszClassName, kind.lpfnWndProc = name, {}
        with suppress(win32gui.error):  # It is registered already.
            win32gui.RegisterClass(kind)
        style = win32con.WS_VISIBLE | (win32con.WS_CHILD if parent else win32con.WS_POPUP)
        return win32gui.CreateWindow(name, "", style, 0, 0, 9, 9, parent, 0, 0, None)

    def show(name, controls=()):
        opened.append(window(name))
        for control in controls:
            window(control, opened[-1])
        return opened[-1]

    yield show
    for each in opened:
        win32gui.DestroyWindow(each)


def test_only_the_wizard_of_the_calling_excel_counts(show):
    import win32gui

    excel = show("Main window")
    show("bosa_sdm_XL9")
    show("bosa_sdm_XL9", ["EDTBX", "EDTBX"])
    assert not wizard.is_open(excel)
    show("bosa_sdm_XL9", WIZARD_CONTROLS)
    assert wizard.is_open(excel)
    assert not wizard.is_open(win32gui.GetDesktopWindow()), "another process has that window"
