"""A snapshot: the JSON case, with its results and its audit trail."""

import json
import math
import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from xladdin.inputs.files.text_files import read_json, refusal
from xladdin.inputs.limits import FORMAT
from xladdin.inputs.reader import check_format
from xladdin.results.audit import table_fingerprint
from xladdin.results.valuation import Valuation
from xladdin.studies.edits import edits_to_save

FIGURES = ("intrinsic", "time_value", "total", "bound", "gap", "status")
TABLES = (
    *("summary", "schedule", "options", "intrinsic", "inventory", "prices"),
    *("hedges", "sensitivities", "limits", "checks"),
)
"""Part of the format: every snapshot has these. It may have more."""
FURTHER_FIGURES = {"daily_intrinsic": (1, 0, 0), "marked_value": (1, 1, 0)}
"""Each with the release from which it is saved."""
RELEASE = "xladdin version"

HEADLINE = "figures"
"""The name under which the fingerprint of the figures stands among those of the tables."""

Plain = str | float | bool | None
Row = dict[str, Any]


@dataclass(frozen=True)
class Saved:
    """A snapshot as it was read. Its values may have been edited into anything."""

    inputs: dict[str, Any]
    figures: dict[str, Any]
    tables: dict[str, Any]
    audit: dict[str, Any]
    fingerprints: dict[str, Any] | None
    """Of the figures and of each result table. Early builds of 1.0.0 saved none."""
    edits: dict[str, Any]
    """Scenarios on terms that the clean inputs alone could not make again."""

    @property
    def release(self) -> tuple[int, ...]:
        return release_number(self.audit.get(RELEASE))

    @property
    def predates_fingerprints(self) -> bool:
        plain = self.fingerprints is None and self.tables.keys() <= set(TABLES)
        return plain and self.release <= (1, 0, 0)

    def predates(self, figure: str) -> bool:
        since = FURTHER_FIGURES.get(figure)
        return bool(since and (self.release < since or self.predates_fingerprints))

    def rows(self, name: str) -> list[Row] | None:
        """None when the result table is missing, or is not a list of rows."""
        rows = self.tables.get(name)
        sound = isinstance(rows, list) and all(isinstance(row, dict) for row in rows)
        return rows if sound else None


def release_number(version: object) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"[0-9]{1,9}", str(version))))


def snapshot_bytes(result: Valuation) -> bytes:
    """One table row per line, so that two snapshots can be compared with any diff tool."""
    return (_text(snapshot(result), 0) + "\n").encode()


def snapshot(result: Valuation) -> dict[str, Any]:
    figures = headline(result)
    tables = {name: records(result.table(name)) for name in saved_tables(result)}
    parts = {HEADLINE: [figures], **tables}
    fingerprints = {name: rows_fingerprint(rows) for name, rows in parts.items()}
    edits = edits_to_save(result.case, tables)
    further = {"edits": edits} if edits else {}
    return {
        "format": FORMAT,
        **result.case.tables,
        "results": {**figures, "tables": tables, "fingerprints": fingerprints, **further},
        "audit": audit_trail(result),
    }


def headline(result: Valuation) -> Row:
    return {name: _plain(getattr(result, name)) for name in (*FIGURES, *FURTHER_FIGURES)}


def audit_trail(result: Valuation) -> Row:
    return {str(row["item"]): row["value"] for row in records(result.table("audit"))}


def saved_tables(result: Valuation) -> list[str]:
    """Explain is left out: the two snapshots that it runs between are its record."""
    names = dict.fromkeys([*TABLES, *result.table_names])
    return [name for name in names if name not in ("audit", "explain")]


def rows_fingerprint(rows: list[Row]) -> str:
    """It shows any edit, even of a figure that another machine could not be held to."""
    return table_fingerprint(
        [[part for cell in sorted(row.items()) for part in cell] for row in rows]
    )


def is_figure(cell: object) -> TypeGuard[float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300


def read_snapshot(path: Path) -> Saved:
    advice = "Make one with: xladdin value CASE --snapshot FILE.json"
    if path.suffix.lower() != ".json":
        raise refusal(path, f"a snapshot is a .json file. {advice}")
    content = read_json(path)
    check_format(content.pop("format", FORMAT), "format")
    results, audit = content.pop("results", None), content.pop("audit", None)
    if results is None and audit is None:
        raise refusal(path, f"this is a case with no results, not a snapshot. {advice}")
    tables = results.pop("tables", None) if isinstance(results, dict) else None
    if not (isinstance(results, dict) and isinstance(tables, dict) and isinstance(audit, dict)):
        raise refusal(path, f'its "results" or its "audit" is missing or damaged. {advice}')
    fingerprints = results.pop("fingerprints", None)
    if not isinstance(fingerprints, dict | None):
        raise refusal(path, f'the "fingerprints" of its results are damaged. {advice}')
    edits = results.pop("edits", {})
    if not (isinstance(edits, dict) and all(isinstance(each, dict) for each in edits.values())):
        raise refusal(path, f'the "edits" of its results are damaged. {advice}')
    return Saved(content, results, tables, audit, fingerprints, edits)


def saved_total(path: Path, name: str = "total") -> float | None:
    """The total, or another headline figure, of a snapshot. None for any other kind of case."""
    if path.is_dir() or path.suffix.lower() != ".json":
        return None
    if (results := read_json(path).get("results")) is None:
        return None
    total = results.get(name) if isinstance(results, dict) else None
    if not (isinstance(total, float) and math.isfinite(total)):
        raise refusal(path, f'its "results" have no {name}. Run xladdin verify on it.')
    return total


def records(frame: pd.DataFrame) -> list[dict[str, Plain]]:
    """Rows that JSON can hold: ISO dates, and null for what is missing or not finite."""
    names: list[str] = []
    for name in map(str, frame.columns):
        # A hub may share its name with another column.
        while name in names:
            name += "_"
        names.append(name)
    columns = [map(_plain, column.tolist()) for _, column in frame.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(value: object) -> Plain:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, date):
        return value.isoformat()
    return value if isinstance(value, int) else str(value)


def _text(value: object, depth: int) -> str:
    if isinstance(value, dict) and value:
        lines = [f"{json.dumps(key)}: {_text(each, depth + 1)}" for key, each in value.items()]
        opening, closing = "{", "}"
    elif isinstance(value, list) and value:
        lines = [json.dumps(row, allow_nan=False) for row in value]
        opening, closing = "[", "]"
    else:
        return json.dumps(value, allow_nan=False)
    indent = "\n" + " " * depth
    return f"{opening}{indent} " + f",{indent} ".join(lines) + f"{indent}{closing}"
