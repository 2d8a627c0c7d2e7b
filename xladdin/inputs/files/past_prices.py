"""Where the past prices of a case are. Nothing here reads them."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xladdin.inputs.cells.grid import Grid, filled_items
from xladdin.inputs.cells.words import key
from xladdin.inputs.gather import gather
from xladdin.inputs.layout.locate import Candidate
from xladdin.inputs.schema import find_table
from xladdin.inputs.terms import find_term
from xladdin.model.case import Case, HistoryCells


@dataclass(frozen=True, eq=False)
class SavedHistory(HistoryCells):
    """Past prices on a drive."""

    home: Path = Path()
    """The case's own workbook, or else its folder."""


def with_history(case: Case, grids: Sequence[Grid] = (), home: Path | None = None) -> Case:
    """The case with its past prices: these cells, or else what the term History names in `home`.

    `home` is the case's workbook or its folder. The digest follows the cells, or the files' dates.
    """
    if grids:
        cells = HistoryCells(tuple(grids), cells_digest(grids))
    elif home and (name := case.settings.history.source):
        stamps = [_stamp(path) for path in (home, *candidate_files(name, home))]
        cells = SavedHistory(digest=hashlib.sha256(ascii(stamps).encode()).hexdigest(), home=home)
    else:
        return case
    placed = replace(case, history_cells=cells)
    vars(placed)["digest"] = case.digest  # The history is no part of it.
    return placed


def cells_digest(grids: Sequence[Grid]) -> str:
    digest = hashlib.sha256()
    for grid in grids:
        digest.update(ascii(replace(grid, cells=())).encode())
        digest.update(ascii(list(filled_items(grid.cells))).encode())
    return digest.hexdigest()


def candidate_files(name: str, home: Path) -> list[Path]:
    """What the term History may mean, if it names no sheet."""
    folder = home.parent if os.path.isfile(home) else home
    typed = name.strip('" ').replace("\\", os.sep)
    return [folder / f"{typed}{suffix}" for suffix in ("", ".csv", ".tsv", ".txt")]


def _stamp(path: Path) -> tuple[object, ...]:
    found = os.stat(path) if os.path.isfile(path) else None
    return str(path), found and (found.st_mtime_ns, found.st_size)


def history_term(grids: Sequence[Grid], settings: Mapping[str, object] | None = None) -> str:
    """The term History, or "", from the grids of terms and settings before the case is read."""
    for label, value in (settings or {}).items():
        if (term := find_term(label)) and term.name == "History":
            return str(value or "")
    rows = (row for grid in grids for _, row in filled_items(grid.cells))
    if not any("histor" in cell.lower() for row in rows for cell in row if isinstance(cell, str)):
        return ""
    layers = sorted(gather(grids).pairs, key=lambda pair: pair[0].name != "settings")
    found = (e.cell.value for _, entries in layers for e in entries if e.term.name == "History")
    return str(next(filter(None, found), ""))


def holds_terms(place: Candidate) -> bool:
    return _table_of(place) in ("terms", "settings")


def without_history(places: Sequence[Candidate], history: str) -> list[Candidate]:
    """Less the sheet that the term History names, unless today's curve can only be there too."""
    on_it = (p for p in places if history and p.kind != "name" and key(p.sheet) == key(history))
    past = [place for place in on_it if _table_of(place) in (None, "curves")]
    rest = [place for place in places if place not in past]
    return rest if "curves" in map(_table_of, rest) else list(places)


def _table_of(place: Candidate) -> str | None:
    return find_table(place.label.rpartition("!")[2])
