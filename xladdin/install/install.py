"""Sets the add-in up for someone who has their own Python, and takes it away again."""

from contextlib import suppress
from importlib import metadata
from pathlib import Path

from xladdin.errors import XladdinError
from xladdin.install.footprint import config_bytes, missing_dlls
from xladdin.install.windows import Desk

USE_A_VENV = (
    "Install xladdin into a virtual environment (python -m venv FOLDER), and run "
    "`xladdin install` from there."
)


def install(desk: Desk | None) -> list[Path]:
    """Writes the add-in and its config, and returns their paths."""
    desk = _ready(desk)
    _check_python(desk)
    from xladdin.addin.build import addin_bytes
    from xladdin.inputs.files.output import write_whole

    files = {desk.addin: addin_bytes(), desk.config: config_bytes(desk.python)}
    for path, data in files.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise XladdinError(f"Cannot make the folder {path.parent}: {error.strerror}.") from None
        write_whole(path, data)
    return list(files)


def uninstall(desk: Desk | None) -> list[Path]:
    """Removes the add-in and its config, and returns the paths of those that were there."""
    desk = _ready(desk)
    present = [path for path in (desk.addin, desk.config) if path.exists()]
    for path in present:
        try:
            path.unlink()
        except OSError as error:
            raise XladdinError(f"Cannot remove {path}: {error.strerror}.") from None
    with suppress(OSError):  # The folder stays if the user keeps anything in it.
        desk.config.parent.rmdir()
    return present


def _ready(desk: Desk | None) -> Desk:
    if desk is None:
        raise XladdinError(
            "The add-in needs Excel for Windows, and this is not Windows, so nothing was changed. "
            "`xladdin value` and the Python package work here as they are."
        )
    if desk.excel_is_open:
        raise XladdinError(
            "Excel is open, so nothing was changed. Close it and try again. If you see no Excel "
            "window, end EXCEL.EXE in Task Manager."
        )
    return desk


def _check_python(desk: Desk) -> None:
    """Refuses a Python that the add-in could not start, before a working set-up is replaced."""
    if fault := desk.path_fault(desk.python):
        raise XladdinError(
            f"Excel cannot start {desk.python}: {fault}. Choose a plainer folder. {USE_A_VENV}"
        )
    if missing := missing_dlls(desk.python, metadata.version("xlwings")):
        raise XladdinError(
            f"Excel needs {' and '.join(missing)} beside {desk.python} or one folder up, and "
            "`pip install --user` and the Microsoft Store's Python put them elsewhere. "
            + USE_A_VENV
        )
