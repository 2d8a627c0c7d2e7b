"""Tests all that a snapshot says: its inputs, its own portfolio, and what follows from that."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from xladdin.errors import InputError
from xladdin.inputs.files.load import load
from xladdin.model.case import Case
from xladdin.progress import Listener
from xladdin.results.audit import HISTORY, TABLE_FINGERPRINT, history_fingerprint, table_fingerprint
from xladdin.results.valuation import Valuation
from xladdin.studies.edits import with_saved_edits
from xladdin.studies.result import TABLES, Result, value
from xladdin.studies.snapshot import RELEASE, Row, Saved, audit_trail, read_snapshot, saved_tables
from xladdin.studies.verification.portfolio import (
    SOLVER_ROUNDING,
    Unreadable,
    against_a_fresh_solve,
    restored,
    solved_as_saved,
)
from xladdin.studies.verification.results import Comparison
from xladdin.studies.verification.tables import agree, contrast

_FROM_FILES = [name for name, spec in TABLES.items() if spec.reads_a_file]


@dataclass(frozen=True)
class Verdict:
    result: Valuation
    """The saved portfolio, valued now. If that cannot be read, the portfolio found now."""
    differences: tuple[str, ...]
    """Empty when the snapshot is reproduced."""
    remarks: tuple[str, ...]
    """What is worth knowing but is no difference in inputs or results."""


def verify(path: Path, progress: Listener | None = None) -> Verdict:
    saved = read_snapshot(path)
    case = with_saved_edits(load(path), saved.edits)
    out_of_reach = [] if _has_its_history(case, saved) else _FROM_FILES
    fresh = Result(case, value(case, progress).engines, left_out=out_of_reach)
    audit = audit_trail(fresh)
    same_release = saved.audit.get(RELEASE) == audit[RELEASE]
    inputs = [*_inputs(saved)] or [*_audit(saved, fresh, audit, same_release)]
    remarks = [*_versions(saved.audit, audit)]
    same_versions = not remarks
    try:
        solved = solved_as_saved(fresh.engines.replication(progress), saved, progress)
        replication = restored(solved, saved)
    except Unreadable as error:
        return Verdict(fresh, (*inputs, str(error)), tuple(remarks))

    costly = [name for name in saved.tables if name in TABLES and TABLES[name].costly]
    result = Result(fresh.case, fresh.engines.holding(replication), costly, out_of_reach)
    for name in saved_tables(result):
        result.table(name, progress)
    compared = Comparison(saved, result, same_release)
    compared.figures()
    compared.tables()
    compared.checks()
    results = [*compared.differences, *against_a_fresh_solve(replication, solved)]
    if results and not inputs:
        remarks.append(
            "The inputs and versions are as saved, so the results have probably been edited."
            if same_versions
            else "The inputs are as saved. Install the snapshot's versions to rule those out."
        )
    if not (results or inputs):
        remarks += compared.remarks()
        if not agree(result.total, fresh.total, SOLVER_ROUNDING * abs(fresh.total)):
            remarks.append(
                f"A fresh search finds a total of {fresh.total:,.12g}. Where a search stops, and "
                "which periods Auto takes, can depend on the machine."
            )
    return Verdict(result, (*inputs, *results), tuple(remarks))


def _has_its_history(case: Case, saved: Saved) -> bool:
    """A snapshot holds the fingerprint of the past prices, but not the prices."""
    try:
        return HISTORY not in saved.audit or history_fingerprint(case) == saved.audit[HISTORY]
    except InputError:
        return False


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


def _audit(saved: Saved, fresh: Valuation, now: Row, same_release: bool) -> Iterator[str]:
    """Another release may list other items, and may tidy the same inputs otherwise."""
    as_they_stand = fresh.case.read_from(saved.inputs).fingerprint
    for item, text in now.items():
        stated = saved.audit.get(item)
        if item.endswith(" version") or item.startswith(TABLE_FINGERPRINT):
            continue
        if stated not in (text, as_they_stand) and (same_release or item in saved.audit):
            yield f"Audit, {item}: {contrast(stated, text)}."


def _versions(saved: Row, now: Row) -> Iterator[str]:
    for item, version in now.items():
        if item.endswith(" version") and saved.get(item) != version:
            yield f"{item}: {contrast(saved.get(item), version)}."
