"""Tells setup.nsi about one layout, and compiles it."""

import shutil
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path, PureWindowsPath

from installer.layout import Layout
from installer.tools import ROOT, BuildError, run
from xladdin.install.footprint import ADDIN, CONFIG, EXCEL_WINDOW, config_text

MAX_PATH = 259


def check_compiler() -> None:
    if not shutil.which("makensis"):
        raise BuildError("NSIS is not installed. On Debian: apt-get install nsis")


def compile_setup(layout: Layout, folder: Path, *, compress: bool = True) -> Path:
    """Writes the installer into the folder, whole or not at all, and returns its path."""
    built = layout.folder / "built.exe"
    header = layout.folder / "layout.nsh"
    lines = [
        "SetCompressor /SOLID lzma" if compress else "SetCompress off",
        *(f"!define {name} {value}" for name, value in _definitions(layout, built).items()),
        *_macro("REMOVE_FILES", _files(layout.program)),
        *_macro("REMOVE_FOLDERS", _folders(layout.program)),
        *_macro("EACH_EXAMPLE ACTION", _examples(layout.examples)),
    ]
    header.write_text("\n".join(lines) + "\n", "utf-8-sig")
    run("makensis", "-V2", "-WX", f"-DLAYOUT_HEADER={header}", ROOT / "installer" / "setup.nsi")
    folder.mkdir(parents=True, exist_ok=True)
    part = Path(shutil.move(built, folder / f"xladdin-{layout.version}-setup.part"))
    return part.replace(part.with_suffix(".exe"))


def _definitions(layout: Layout, built: Path) -> dict[str, str]:
    paths = list(layout.program.rglob("*"))
    longest = max(len(str(path.relative_to(layout.program))) for path in paths)
    values = {
        "VERSION": layout.version,
        "OUTPUT": built,
        "PROGRAM_SOURCE": layout.program,
        "EXAMPLES_SOURCE": layout.examples,
        "ADDIN_SOURCE": layout.addin,
        "ADDIN": ADDIN,
        "ADDIN_FOLDER": ADDIN.parent,
        "CONFIG": CONFIG,
        "CONFIG_FOLDER": CONFIG.parent,
        "EXCEL_WINDOW": EXCEL_WINDOW,
        "SIZE_KB": sum(path.stat().st_size for path in paths) // 1024,
        "LONGEST_FOLDER": MAX_PATH - 1 - longest,
    }
    config = _escape(config_text("<folder>\\python\\python.exe")).replace("<folder>", "$INSTDIR")
    return {name: f"`{_escape(value)}`" for name, value in values.items()} | {
        "CONFIG_TEXT": f"`{config}`"
    }


def _files(program: Path) -> Iterator[str]:
    """Names each of our files, so that users' files stay."""
    for path in sorted(program.rglob("*")):
        if path.is_file():
            yield f"Delete {_installed(path, program)}"
        elif any(path.glob("*.py")):
            yield f"Delete {_installed(path / '__pycache__' / '*.pyc', program)}"


def _folders(program: Path) -> Iterator[str]:
    """Deepest first, because RMDir removes only an empty folder."""
    for path in sorted(program.rglob("*"), reverse=True):
        if path.is_dir():
            yield f"RMDir {_installed(path / '__pycache__', program)}"
            yield f"RMDir {_installed(path, program)}"


def _installed(path: Path, program: Path) -> str:
    return f'"$INSTDIR\\{_escape(PureWindowsPath(path.relative_to(program)))}"'


def _examples(folder: Path) -> Iterator[str]:
    for path in sorted(folder.iterdir()):
        checksum = zlib.crc32(path.read_bytes())
        yield f'!insertmacro ${{ACTION}} "{_escape(path.stem)}" "{path.suffix}" {checksum:08X}'


def _macro(heading: str, body: Iterable[str]) -> list[str]:
    return [f"!macro {heading}", *body, "!macroend"]


def _escape(value: object) -> str:
    return str(value).replace("$", "$$").replace("\r", "$\\r").replace("\n", "$\\n")
