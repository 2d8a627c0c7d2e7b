"""A Windows Python that runs this checkout's tests under wine."""

import shutil
from zipfile import ZipFile

from installer import python
from installer.wheels import IMPORT_PATH
from tests.support.needs import ROOT
from tests.windows import downloads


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
    # As code, because Python reads a .pth file in the code page.
    line = f"import sys; sys.path += {[*map(wine.spell, paths)]!a}\n"
    (packages / "checkout.pth").write_text(line)


def pytest_command(wine, *arguments):
    return _folder(wine) / "python.exe", "-m", "pytest", "-p", "no:cacheprovider", *arguments


def _folder(wine):
    return wine.drive / "test python"
