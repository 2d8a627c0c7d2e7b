"""Everything that is asked of Windows itself, as one value that tests can make up."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from xladdin.install.footprint import ADDIN, CONFIG, EXCEL_WINDOW


@dataclass(frozen=True)
class Desk:
    """One user on one Windows machine."""

    home: Path
    roaming: Path
    local: Path
    python: Path
    """The interpreter that is running this code."""
    code_page: str
    short_path: Callable[[Path], Path]
    """The 8.3 name of a path, or the path itself if it has none."""
    excel_is_open: bool
    registry: Callable[[str], dict[str, object]]
    r"""The values of a key such as HKCU\Software, by lower-case name; none if it is absent."""

    @property
    def addin(self) -> Path:
        return self.roaming.joinpath(*ADDIN.parts)

    @property
    def config(self) -> Path:
        return self.home.joinpath(*CONFIG.parts)

    def path_fault(self, python: Path) -> str | None:
        """Why xlwings' DLL could not start a Python at this path, if it could not."""
        if "$(" in str(python):
            return "its path contains $("
        short = str(self.short_path(python))
        if short.encode(self.code_page, "replace").decode(self.code_page) != short:
            return "its path has letters outside this machine's code page, and no short name"
        return None


if sys.platform == "win32":
    import ctypes
    import winreg

    def this_desk() -> Desk | None:
        home = Path.home()
        return Desk(
            home=home,
            roaming=Path(os.environ.get("APPDATA", home / "AppData" / "Roaming")),
            local=Path(os.environ.get("LOCALAPPDATA", home / "AppData" / "Local")),
            python=Path(sys.executable).with_name("python.exe"),
            code_page="mbcs",
            short_path=_short_path,
            excel_is_open=bool(ctypes.windll.user32.FindWindowW(EXCEL_WINDOW, None)),
            registry=_registry,
        )

    def _short_path(path: Path) -> Path:
        name = ctypes.create_unicode_buffer(32768)
        found = ctypes.windll.kernel32.GetShortPathNameW(str(path), name, len(name))
        return Path(name.value) if found else path

    def _registry(path: str) -> dict[str, object]:
        root, _, name = path.partition("\\")
        hive = {"HKCU": winreg.HKEY_CURRENT_USER, "HKLM": winreg.HKEY_LOCAL_MACHINE}[root]
        try:
            with winreg.OpenKey(hive, name) as key:
                values = [winreg.EnumValue(key, i) for i in range(winreg.QueryInfoKey(key)[1])]
        except OSError:
            return {}
        return {name.lower(): value for name, value, _ in values}

else:

    def this_desk() -> Desk | None:
        """None off Windows, where Excel cannot call Python from a formula."""
        return None
