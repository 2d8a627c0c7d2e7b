"""xlwings' own VBA, taken from the installed package and cut down to what starts its server.

As shipped it takes settings from the active workbook's sheets and folder, and puts that folder on
Python's import path, so a workbook received by mail could choose what runs. Only the procedures
named here are kept. They get their settings and command line from vba/Launch.bas.
"""

import re
from importlib.metadata import distribution
from pathlib import Path

from xladdin.errors import XladdinError

KEPT = ("XLPy", "XLPyLoadDLL", "ParentFolder")
_NEEDED = (
    "Redistribution and use in source and binary forms",
    "XLPyDLLActivateAuto(XLPy, XLPyCommand, 1)",
    'GetConfig("INTERPRETER_WIN", "")',
)
_FORBIDDEN = re.compile(r"Workbook|Sheet|Application\.|PYTHONPATH", re.IGNORECASE)
_PROCEDURE = re.compile(
    r"^(?:Public |Private )?(Sub|Function) (\w+)\(.*?^End \1$", re.MULTILINE | re.DOTALL
)


def version() -> str:
    return distribution("xlwings").version


def source() -> str:
    return patched(original())


def original() -> str:
    # Found without importing xlwings, which takes half a second.
    path = Path(str(distribution("xlwings").locate_file("xlwings/xlwings_custom_addin.bas")))
    return path.read_text(encoding="cp1252")


def patched(shipped: str) -> str:
    """The licence, the declarations and the kept procedures, hidden from other projects."""
    found = list(_PROCEDURE.finditer(shipped))
    kept = [match for match in found if match[2] in KEPT]
    if sorted(match[2] for match in kept) != sorted(KEPT):
        raise _changed(f"it no longer defines each of {', '.join(KEPT)} once")
    head = re.sub(r"(?m)^(Attribute VB_Name|#Const App).*\n", "", shipped[: found[0].start()])
    text = "Option Private Module\n" + head + "\n\n".join(match[0] for match in kept) + "\n"
    for needed in (*_NEEDED, f"xlwings64-{version()}.dll"):
        if needed not in text:
            raise _changed(f"it no longer contains {needed}")
    if forbidden := _FORBIDDEN.search(text):
        raise _changed(f"the part that starts Python now mentions {forbidden[0]}")
    return text


def _changed(how: str) -> XladdinError:
    return XladdinError(
        f"The add-in cannot be built from the VBA of xlwings {version()}: {how}. "
        "Install the version of xlwings that xladdin asks for."
    )
