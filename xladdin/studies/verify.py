"""Values a snapshot's inputs again, and compares all that it says with what comes out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xladdin.inputs.files.load import load
from xladdin.progress import Listener
from xladdin.results.audit import TABLE_FINGERPRINT, table_fingerprint
from xladdin.results.valuation import Valuation
from xladdin.studies.snapshot import FIGURES, TABLES, Saved, read_snapshot, snapshot

FIGURE_TOLERANCE = 1e-9
"""As a share of the largest headline figure."""
TABLE_TOLERANCE = 1e-7
"""As a share of the largest figure in the column."""

Row = dict[str, Any]


@dataclass(frozen=True)
class Verdict:
    result: Valuation
    """Valued now."""
    differences: tuple[str, ...]
    """Empty when the snapshot is reproduced."""
    remarks: tuple[str, ...]
    """What is worth knowing but is no difference in inputs or results."""


def verify(path: Path, progress: Listener | None = None) -> Verdict:
    saved = read_snapshot(path)
    result = Valuation.of(load(path), progress)
    now = snapshot(result)
    same_release = saved.audit.get("xladdin version") == now["audit"]["xladdin version"]
    inputs = list(_inputs(saved))
    if not inputs and same_release:
        inputs += _audit(saved.audit, now["audit"])
    figures = list(_figures(saved.figures, now["results"]))
    tables = [
        difference
        for name in TABLES
        for difference in _table(
            name, saved.tables.get(name), now["results"]["tables"][name], same_release
        )
    ]
    remarks = list(_versions(saved.audit, now["audit"]))
    if (figures or tables) and not inputs:
        remarks.append(
            _cause(saved, result, figures_differ=bool(figures), same_versions=not remarks)
        )
    return Verdict(result, (*inputs, *figures, *tables), tuple(remarks))


def _inputs(saved: Saved) -> Iterator[str]:
    """Tables are judged as they stand in the file, so no later reader can change the answer."""
    recorded = {
        item.removeprefix(TABLE_FINGERPRINT): fingerprint
        for item, fingerprint in saved.audit.items()
        if item.startswith(TABLE_FINGERPRINT)
    }
    for name in recorded | saved.inputs:
        rows = saved.inputs.get(name)
        if name not in recorded:
            yield f"Input table {name} was added after the snapshot was saved."
        elif rows is None:
            yield f"Input table {name} was removed after the snapshot was saved."
        elif not isinstance(rows, list) or table_fingerprint(rows) != recorded[name]:
            yield f"Input table {name} was edited after the snapshot was saved."


def _audit(saved: Row, now: Row) -> Iterator[str]:
    for item, text in now.items():
        if not item.endswith(" version") and saved.get(item) != text:
            yield f"Audit, {item}: {_contrast(saved.get(item), text)}."


def _versions(saved: Row, now: Row) -> Iterator[str]:
    for item, version in now.items():
        if item.endswith(" version") and saved.get(item) != version:
            yield f"{item}: {_contrast(saved.get(item), version)}."


def _figures(saved: Row, now: Row) -> Iterator[str]:
    money = max(abs(now[name]) for name in ("intrinsic", "total", "bound"))
    for name in FIGURES:
        tolerance = FIGURE_TOLERANCE * (1 if name == "gap" else money)
        if not _agree(saved.get(name), now[name], tolerance):
            yield f"{name.replace('_', ' ').capitalize()}: {_contrast(saved.get(name), now[name])}."


def _table(name: str, saved: object, now: list[Row], same_release: bool) -> Iterator[str]:
    """Another release may have added columns, and rows that are known by name."""
    if not (isinstance(saved, list) and all(isinstance(row, dict) for row in saved)):
        yield f"Result table {name} is missing or damaged."
        return
    # A note can be about how the inputs were typed, which a snapshot does not keep.
    saved, now = ([row for row in rows if row.get("item") != "Note"] for rows in (saved, now))
    key = next(iter(now[0])) if now else None
    if not same_release and key in ("item", "check"):
        known = [row.get(key) for row in saved]
        now = [row for row in now if row[key] in known]
    if len(saved) != len(now):
        yield f"Result table {name}: {len(saved):,} rows in the snapshot, {len(now):,} now."
    elif cells := list(_cells(saved, now, same_release)):
        others = f" {len(cells):,} cells differ in all." if len(cells) > 1 else ""
        yield f"Result table {name}, {cells[0]}.{others}"


def _cells(saved: list[Row], now: list[Row], same_release: bool) -> Iterator[str]:
    largest = {
        column: max((abs(row[column]) for row in now if _is_number(row[column])), default=0)
        for column in (now[0] if now else ())
    }
    for number, (before, after) in enumerate(zip(saved, now, strict=True), 1):
        for column in (after | before) if same_release else before:
            figure = after.get(column)
            tolerance = _tolerance(after, column, largest.get(column, 0))
            reworded = not same_release and column in ("description", "detail", "note", "unit")
            if not reworded and not _agree(before.get(column), figure, tolerance):
                yield f"row {number}, {column}: {_contrast(before.get(column), figure)}"


def _tolerance(row: Row, column: str, largest: float) -> float:
    """A column of mixed units has no common size."""
    if "check" in row:
        return 1e-4 * abs(row["threshold"])
    if "item" in row and _is_number(row.get(column)):
        return TABLE_TOLERANCE * abs(row[column]) + 1e-12
    return TABLE_TOLERANCE * largest


def _cause(saved: Saved, result: Valuation, *, figures_differ: bool, same_versions: bool) -> str:
    if "time limit" in (saved.figures.get("status"), result.status):
        return "A time limit stopped the search, and where it stops depends on the machine."
    if not figures_differ:
        return (
            "The inputs and headline figures agree. Either a table was edited, or another "
            "machine or version chose a different portfolio of the same value."
        )
    if same_versions:
        return "The inputs and versions are as saved, so the results have probably been edited."
    return "The inputs are as saved. Install the snapshot's versions to rule those out."


def _agree(saved: object, now: object, tolerance: float) -> bool:
    if isinstance(saved, int | float) and isinstance(now, int | float):
        return math.isclose(saved, now, rel_tol=0, abs_tol=tolerance)
    return saved == now


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float)


def _contrast(saved: object, now: object) -> str:
    def show(cell: object) -> str:
        if cell is None:
            return "nothing"
        return f"{cell:,.12g}" if isinstance(cell, int | float) else f'"{cell}"'

    return f"{show(saved)} in the snapshot, {show(now)} now"
