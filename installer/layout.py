"""Gathers every file that setup.exe installs."""

import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

from installer import lock, python, wheels
from installer.tools import ROOT, BuildError, pip
from xladdin.install.footprint import ADDIN
from xladdin.version import __version__

LAUNCHER = '@"%~dp0python\\python.exe" -m xladdin %*\n'
LICENCE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    folder: Path
    version: str

    @property
    def program(self) -> Path:
        """What goes into the install folder."""
        return self.folder / "program"

    @property
    def python(self) -> Path:
        return self.program / "python"

    @property
    def examples(self) -> Path:
        """Kept apart from the program, because users edit them."""
        return self.folder / "examples"

    @property
    def addin(self) -> Path:
        return self.folder / ADDIN.name


def assemble(folder: Path, archive: Path) -> Layout:
    """`archive` is the embeddable Windows Python."""
    from xladdin.addin.build import addin_bytes

    layout = Layout(folder, __version__)
    layout.python.mkdir(parents=True)
    for wheel in _wheels(folder / "wheels"):
        wheels.unpack(wheel, layout.python)
    python.check_dlls(layout.python)
    with zipfile.ZipFile(archive) as package:
        package.extractall(layout.python)
    python.seal(layout.python)
    (layout.program / "licences.txt").write_text(_licences(layout.python), "utf-8", newline="\r\n")
    (layout.program / "xladdin.cmd").write_text(LAUNCHER, newline="\r\n")
    layout.addin.write_bytes(addin_bytes())
    layout.examples.mkdir()
    for workbook in _examples():
        shutil.copy(workbook, layout.examples)
    return layout


def _examples() -> list[Path]:
    if workbooks := list((ROOT / "workbooks").glob("[!~]*.xls[xm]")):
        return workbooks
    raise BuildError(f"There are no example workbooks in {ROOT / 'workbooks'}.")


def _wheels(folder: Path) -> list[lock.Wheel]:
    _, unmet = lock.follow(lock.project_needs(), lock.fetch(folder))
    if unmet:
        raise BuildError(
            f"{lock.LOCK.name} does not provide {', '.join(map(str, unmet))}. "
            "Refresh it: python -m installer.lock"
        )
    pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return lock.wheels_in(folder)


def _licences(folder: Path) -> str:
    """Every licence text that came with Python and the wheels, under the path it came from."""
    parts = []
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        is_text = path.is_file() and path.suffix not in {".py", ".bas"}
        if is_text and LICENCE.search(name):
            parts.append(f"===== {name} =====\n\n{path.read_text('utf-8', 'replace')}\n")
    return "\n".join(parts)
