"""Follows the add-in's steps: from its config to a Python, its packages and the DLLs."""

import ntpath
from collections.abc import Iterator, Sequence
from pathlib import Path
from zipfile import BadZipFile
from zlib import error as ZlibError

from xladdin.install.finding import REINSTALL, Finding
from xladdin.install.footprint import configured_interpreter, missing_dlls
from xladdin.install.probe import ADDIN, Probe, digest, probe
from xladdin.install.windows import Desk

PACKAGES = (
    *("xladdin", "numpy", "scipy.special", "pandas", "highspy", "pulp"),
    *("openpyxl", "defusedxml", "xlsxwriter", "threadpoolctl", "tqdm", "pyopenvba", "xlwings"),
)
FOR_EXCEL = ("pythoncom", "xlwings.com_server", ADDIN)
EXCEL_FLAGS = ("-E",)
"""As the add-in starts Python: a package that is only on PYTHONPATH does not count."""
REPAIR_PACKAGES = (
    "Close Excel, then run setup.exe again or, with your own Python, install xladdin again with "
    "`pip install --force-reinstall` and run `xladdin install`."
)


def check_python(desk: Desk) -> Iterator[Finding]:
    """What cannot be checked without an earlier step is left out when that step fails."""
    python, finding = _interpreter(desk)
    yield finding
    answer = Probe()
    if python:
        answer, finding = packages(python, (*PACKAGES, *FOR_EXCEL), EXCEL_FLAGS)
        yield finding
    if python and "xlwings" in answer.found:
        yield _dlls(python, answer.found["xlwings"])
    yield _addin(desk.addin, answer)


def _interpreter(desk: Desk) -> tuple[Path | None, Finding]:
    def fail(detail: str, fix: str = REINSTALL) -> tuple[None, Finding]:
        return None, Finding("Interpreter", "FAIL", detail, fix)

    try:
        setting = configured_interpreter(desk.config.read_bytes())
    except OSError as error:
        return fail(f"Cannot read {desk.config}: {error.strerror}.")
    if not setting:
        return fail(f"{desk.config} names no interpreter, or is not saved as UTF-16.")
    python = Path(ntpath.expandvars(setting))
    if not python.is_absolute():
        return fail(f"{desk.config} names {python}, which is not a full path.")
    if not python.is_file():
        return fail(f"{desk.config} names {python}, which is not there.")
    if fault := desk.path_fault(python):
        return fail(f"Excel cannot start {python}: {fault}.", "Install into a plainer folder.")
    if python != desk.python:
        detail = f"Excel uses {python}, which is checked below. This command runs on {desk.python}."
        return python, Finding("Interpreter", "note", detail)
    return python, Finding("Interpreter", "ok", str(python))


def packages(
    python: Path, names: Sequence[str], flags: Sequence[str] = ()
) -> tuple[Probe, Finding]:
    try:
        answer = probe(python, names, flags)
    except OSError as error:
        fix = f"If a policy or a virus scanner blocks it, ask IT to allow it. If not: {REINSTALL}"
        return Probe(), Finding("Packages", "FAIL", f"{python} does not run: {error}", fix)
    if answer.errors:
        lines = [f"Cannot load {name}: {error}" for name, error in answer.errors.items()]
        return answer, Finding("Packages", "FAIL", "\n".join(lines), REPAIR_PACKAGES)
    versions = [f"{name.partition('.')[0]} {answer.found[name]}" for name in PACKAGES]
    return answer, Finding("Packages", "ok", f"All load: {', '.join(versions)}.")


def _dlls(python: Path, xlwings_version: str) -> Finding:
    if missing := missing_dlls(python, xlwings_version):
        detail = f"Not found beside {python} or one folder up: {', '.join(missing)}."
        fix = f"Check that a virus scanner has not removed them. {REPAIR_PACKAGES}"
        return Finding("DLLs", "FAIL", detail, fix)
    return Finding("DLLs", "ok", "In place for 32-bit and 64-bit Excel.")


def _addin(path: Path, answer: Probe) -> Finding:
    try:
        addin = path.read_bytes()
        installed = digest(addin)
    except OSError as error:
        return Finding("Add-in", "FAIL", f"Cannot read {path}: {error.strerror}.", REINSTALL)
    except (BadZipFile, ZlibError):
        return Finding("Add-in", "FAIL", f"{path} is damaged.", REINSTALL)
    if ADDIN not in answer.found:
        return Finding("Add-in", "note", f"{path} is there, but cannot be compared with Python.")
    if installed == answer.found[ADDIN]:
        return Finding("Add-in", "ok", f"{path} is current.")
    detail = (
        f"{path} is not the add-in of the Python that Excel uses. {_mismatch(addin, answer)} Only "
        "the current add-in is sure to start, give real Excel errors in place of tracebacks, keep "
        "all decimals of currency cells, run one Python per Excel and pass whole ranges at once."
    )
    return Finding("Add-in", "FAIL", detail, REINSTALL)


def _mismatch(addin: bytes, answer: Probe) -> str:
    try:
        from xladdin.addin.build import built_versions

        built = built_versions(addin)
    except ImportError:
        built = {}
    differences = [
        f"It was built for {name} {version}, and Python has {answer.found.get(name)}."
        for name, version in built.items()
        if version != answer.found.get(name)
    ]
    return " ".join(differences) or "It has been edited, or comes from another build."
