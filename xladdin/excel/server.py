"""The process that the add-in starts: xlwings' COM server, and nothing more until it is called."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import gettempdir

_UNWANTED = ("pandas", "polars", "matplotlib", "plotly", "PIL")
_FOLDERS = ("USERPROFILE", "APPDATA", "LOCALAPPDATA", "TEMP", "TMP")


@contextmanager
def without_converters() -> Iterator[None]:
    """xlwings loads every library that it can convert, which would slow the first call."""
    hidden = [name for name in _UNWANTED if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


def restore_folders() -> None:
    """xlwings' DLL hands the environment over in the code page, so Łukasz's profile is Lukasz's.

    Each of the user's folders that is not there is asked of Windows again.
    """
    lost = [name for name in _FOLDERS if not os.path.isdir(os.environ.get(name, ""))]
    if sys.platform == "win32" and lost:
        import win32api
        import win32profile
        import win32security

        access = win32security.TOKEN_QUERY | win32security.TOKEN_DUPLICATE
        with suppress(win32api.error):  # The functions work without these folders.
            user = win32security.OpenProcessToken(win32api.GetCurrentProcess(), access)
            variables = win32profile.CreateEnvironmentBlock(user, False)
            os.environ.update({name: variables[name] for name in lost if name in variables})


def main(class_id: str) -> None:
    restore_folders()
    # Excel's current folder may be a workbook's. Staying there would lock it, and Windows would
    # look in it for a solver's program.
    os.chdir(gettempdir())
    with without_converters():
        import xlwings
    xlwings.serve(class_id)


if __name__ == "__main__":
    main(sys.argv[1])
