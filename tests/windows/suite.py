"""A Windows Python that runs this checkout's tests under wine."""

import shutil
from zipfile import ZipFile

from installer import python
from installer.wheels import IMPORT_PATH
from tests.support.needs import ROOT
from tests.windows import downloads

_START_UP = """
import sys
import time

sys.path += {paths!r}
# Windows' clock ticks 64 times a second. wine's is finer, and Dask would wait for ever to read
# the same time twice.
time.time = lambda: time.time_ns() // 15_625_000 / 64
"""


def prepare(wine, archive, private_python):
    """Borrows the packages of setup.exe's private Python, but is not sealed as that one is."""
    folder = _folder(wine)
    with ZipFile(archive) as package:
        package.extractall(folder)
    (folder / f"{python.STEM}._pth").unlink()
    for library in private_python.glob("*.dll"):
        shutil.copy(library, folder)
    packages = folder / IMPORT_PATH[0]
    downloads.install_test_tools(packages)
    paths = [ROOT, *(private_python / each for each in IMPORT_PATH)]
    start_up = _START_UP.format(paths=[*map(wine.spell, paths)])
    (packages / "sitecustomize.py").write_text(start_up, "utf-8")


def pytest_command(wine, *arguments):
    return _folder(wine) / "python.exe", "-m", "pytest", "-p", "no:cacheprovider", *arguments


def _folder(wine):
    return wine.drive / "test python"
