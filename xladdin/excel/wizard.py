"""Confirms that the Function Wizard is open, which the VBA alone cannot tell.

The VBA goes by a toolbar button, which Excel also disables while it opens a workbook. The wizard
shares its window class with Find and Replace, Edit Links and others, and its title is translated.
So it is known by its controls, as the Excel-DNA project found (its issue 376).
"""

import sys
from typing import NamedTuple

_DIALOG_CLASS = "bosa_sdm_XL"


class Dialog(NamedTuple):
    process: int
    controls: list[str]
    """The window class of each."""

    @property
    def is_wizard(self) -> bool:
        return self.controls.count("EDTBX") == 5 and self.controls.count("ScrollBar") == 1


def is_open(excel_window: int) -> bool:
    """In the Excel that has this window, or in any Excel if there is no such window."""
    excel = _process(excel_window)
    return any(dialog.is_wizard and excel in (None, dialog.process) for dialog in _dialogs())


if sys.platform == "win32":
    from contextlib import suppress

    import pywintypes
    import win32gui
    import win32process

    def _process(window: int) -> int | None:
        known = win32gui.IsWindow(window)
        return win32process.GetWindowThreadProcessId(window)[1] if known else None

    def _dialogs() -> list[Dialog]:
        windows: list[int] = []
        win32gui.EnumWindows(lambda window, _: windows.append(window), None)
        dialogs = []
        for window in filter(win32gui.IsWindowVisible, windows):
            with suppress(pywintypes.error):  # It has closed meanwhile.
                if win32gui.GetClassName(window).startswith(_DIALOG_CLASS):
                    dialogs.append(Dialog(_process(window) or 0, _controls(window)))
        return dialogs

    def _controls(window: int) -> list[str]:
        children: list[int] = []
        win32gui.EnumChildWindows(window, lambda child, _: children.append(child), None)
        return [win32gui.GetClassName(child) for child in children]

else:

    def _process(window: int) -> int | None:
        return None

    def _dialogs() -> list[Dialog]:
        return []
