"""All that Excel needs in a user's profile. `xladdin install` and setup.exe both write this."""

from codecs import BOM_UTF16_LE
from pathlib import Path, PureWindowsPath

ADDIN = PureWindowsPath(r"Microsoft\Excel\XLSTART\xladdin.xlam")
"""Under %APPDATA%. Excel opens and trusts what is in XLSTART, so no registry key is needed."""
CONFIG = PureWindowsPath(r".xladdin\xladdin.conf")
"""Under %USERPROFILE%."""
INTERPRETER_KEY = "INTERPRETER_WIN"
EXCEL_WINDOW = "XLMAIN"
"""The class of Excel's main window, which a hidden Excel has too."""


def config_text(interpreter: str) -> str:
    return f'"{INTERPRETER_KEY}","{interpreter}"\r\n'


def config_bytes(interpreter: Path) -> bytes:
    """UTF-16, so that a path keeps its accents whatever the machine's code page."""
    return BOM_UTF16_LE + config_text(str(interpreter)).encode("utf-16-le")


def configured_interpreter(config: bytes) -> str | None:
    """None if the add-in could not read an interpreter from this file."""
    if not config.startswith(BOM_UTF16_LE):
        return None
    lines = [line.split('"') for line in config.decode("utf-16", "replace").splitlines()]
    return {parts[1].upper(): parts[3] for parts in lines if len(parts) > 3}.get(INTERPRETER_KEY)


def missing_dlls(interpreter: Path, xlwings_version: str) -> list[str]:
    """Those of xlwings' DLLs, for 32-bit and 64-bit Excel, that the add-in would not find."""
    names = [f"xlwings{bits}-{xlwings_version}.dll" for bits in (32, 64)]
    folders = interpreter.parent, interpreter.parent.parent
    return [name for name in names if not any((folder / name).is_file() for folder in folders)]
