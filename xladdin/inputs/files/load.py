"""A case, or its scenarios, from a workbook, a JSON file or a folder of CSV files."""

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.files.past_prices import candidate_files, history_term, with_history
from xladdin.inputs.files.text_files import check_on_drive, read_bytes, read_csv, read_json, refusal
from xladdin.inputs.gather import gather
from xladdin.inputs.layout.headers import find_header, is_complete
from xladdin.inputs.layout.locate import misspelt_table
from xladdin.inputs.layout.ratchet_sheets import find_ratchet_sheet
from xladdin.inputs.layout.recognise import recognise, stray_table
from xladdin.inputs.layout.table import Line, Table, filled_lines
from xladdin.inputs.reader import named_grids, read_case
from xladdin.inputs.schema import ADDED_TABLES, LAYOUTS, find_table
from xladdin.inputs.standard.steps import read_alone
from xladdin.inputs.tables.scenarios import read_scenarios, tidy_scenarios
from xladdin.model.case import Case, Caution, Scenario

_CSV = (".csv", ".tsv")
_WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xltm")


def load(path: str | os.PathLike[str], settings: Mapping[str, object] | None = None) -> Case:
    """Reads and checks a case. `settings` overrides any term, as in {"Granularity": "Daily"}.

    Raises `InputError`, which lists every problem found.
    """
    path = Path(path)
    notes: list[str] = []
    grids = _grids(path, notes=notes, settings=settings)
    folder = (path if path.is_dir() else path.parent).absolute()
    case = read_case(grids, settings, folder)
    home = path.absolute() if path.suffix.lower() in _WORKBOOKS else folder
    return with_history(replace(case, notes=(*notes, *case.notes)) if notes else case, home=home)


def load_scenarios(path: str | os.PathLike[str]) -> tuple[Scenario, ...]:
    """The scenarios in a CSV file, or in any source of a case. Their hubs are left unchecked."""
    path = Path(path)
    if path.suffix.lower() in _CSV:
        grids = [read_csv(path, "scenarios")]
    else:
        grids = [g for g in _grids(path, ["scenarios"]) if find_table(g.table or "") == "scenarios"]
    inputs = gather(grids)
    if "scenarios" not in inputs.tables:
        inputs.raise_problems()
        raise refusal(path, "it has no scenarios table with rows in it.")
    read_alone(inputs)
    tidy_scenarios(inputs.tables["scenarios"], ())
    inputs.raise_problems()
    return read_scenarios(inputs.tables["scenarios"])


def holds_a_case(path: str | os.PathLike[str]) -> bool:
    """False only for what surely has no terms and no curves, such as a file of scenarios alone."""
    path = Path(path)
    if path.suffix.lower() in _CSV and not os.path.isdir(path):
        return False
    try:
        grids = _grids(path, ["terms", "curves"])
    except InputError:
        return True
    return any(find_table(grid.table or "") in ("terms", "curves") for grid in grids)


def _grids(
    path: Path,
    only: Collection[str] | None = None,
    notes: list[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> list[Grid]:
    """`notes` receives what looks like input and is not read."""
    check_on_drive(path)
    suffix = path.suffix.lower()
    if os.path.isdir(path):
        return _folder(path, [] if notes is None else notes, settings)
    if not os.path.exists(path):
        raise refusal(path, "there is no such file or folder.")
    if suffix == ".json":
        return named_grids(read_json(path))
    if suffix in _WORKBOOKS:
        from xladdin.inputs.files.workbook import read_workbook  # openpyxl is slow to import.

        return read_workbook(path, only, notes, settings)
    if suffix in _CSV:
        raise refusal(path, "one CSV file is one table. Give the folder that holds them all.")
    raise refusal(path, "a case is an .xlsx, .xlsm or .json file, or a folder of CSV files.")


def _folder(folder: Path, notes: list[str], settings: Mapping[str, object] | None) -> list[Grid]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        raise refusal(folder, f"it cannot be read: {error.strerror or error}.") from error
    names = {
        path: find_table(path.stem.removesuffix(".csv"))
        for path in paths
        if path.suffix.lower() in _CSV or (path.suffix.lower() == ".txt" and find_table(path.stem))
    }
    if not names:
        raise refusal(folder, "it holds no CSV files. It needs terms.csv and curves.csv at least.")
    terms = [read_csv(path, name) for path, name in names.items() if name in ("terms", "settings")]
    if history := history_term(terms, settings):
        files = {str(path).casefold() for path in candidate_files(history, folder)}
        rest = {path: name for path, name in names.items() if str(path).casefold() not in files}
        names = rest if "curves" in rest.values() else names
    grids, problems = [], list[Problem]()
    for path, name in names.items():
        try:
            if name:
                grids.append(read_csv(path, name))
                if not grids[-1].cells:
                    notes.append(f"{path.name} is empty, so there is no {name} table.")
            elif (
                (meant := _meant(path)) and meant not in names.values() and _may_be_own(path, meant)
            ):
                notes.append(f"{path.name} is not read. Name it {meant}.csv if it is that table.")
            elif meant and meant not in names.values():
                message = f'Did you mean "{meant}.csv"? Rename it, or move it out of the folder.'
                raise refusal(path, f"this is not a table's name. {message}")
            elif meant and stray_table(_lines(path)):
                notes.append(f"{path.name} looks like a second {meant} table, and is not read.")
        except InputError as error:
            if name in ADDED_TABLES and not _has_our_headers(path, name):
                note = f"{path.name} is not read: {error.problems[0].message}"
                notes.append(note if name == "ledger" else Caution(note))
            else:
                problems += error.problems
    if problems:
        raise InputError(*problems)
    for path in paths:
        if path not in names and (name := find_table(path.stem)) and name not in names.values():
            notes.append(f"{path.name} is not read. Save it as {name}.csv to use it.")
    return grids


def _has_our_headers(path: Path, name: str) -> bool:
    """Of a file that cannot be read whole. It is then no file of the user's own by that name."""
    with suppress(InputError):
        top = read_bytes(path)[:2000].replace(b"\0", b"").decode("ascii", "ignore")
        for line in top.splitlines()[:5] if name in LAYOUTS else ():
            if len(set(map(LAYOUTS[name].find, re.split(r'[,;|\t"]+', line))) - {None}) > 2:
                return True
    return False


def _meant(path: Path) -> str | None:
    """The table that a file of another name seems to be, by that name or by its headers."""
    if meant := misspelt_table(path.stem):
        return meant
    found = recognise(lines) if (lines := _lines(path)) else None
    return find_table(found) if found else None


def _may_be_own(path: Path, meant: str) -> bool:
    """The first release passed over such a file, so it stops no valuation now."""
    if misspelt_table(path.stem) or meant not in ("ratchets", "calendar"):
        return meant in ADDED_TABLES
    lines = _lines(path)
    if meant == "ratchets":
        return find_ratchet_sheet(lines) is not None
    return not is_complete(LAYOUTS[meant], find_header(LAYOUTS[meant], lines).line)


def _lines(path: Path) -> list[Line]:
    try:
        return filled_lines(Table(path.name, read_csv(path, None)))
    except InputError:
        return []
