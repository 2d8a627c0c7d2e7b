"""A saved table compared with the same table as it is made now."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from xladdin.checks.table import INPUTS
from xladdin.results.nomination import TRIGGERS
from xladdin.studies.snapshot import Row, is_figure
from xladdin.studies.verification.tolerances import Leeway, ResultCell, Tolerances


class Mismatch(NamedTuple):
    where: str
    """With what was saved and what is found."""
    reason: str | None = None
    """Why that is no sign of an edit, if it is none."""


def mismatches(name: str, saved: list[Row], now: list[Row], allowed: Tolerances) -> list[Mismatch]:
    """Another release may have added columns, and rows that are known by name."""
    saved, now = ([row for row in rows if _is_kept(row)] for rows in (saved, now))
    key = next(iter(now[0])) if now else None
    if not allowed.same_release and key in ("item", "check"):
        known = [row.get(key) for row in saved]
        now = [row for row in now if row[key] in known]
        # A move that is compulsory has no trigger price, though 1.0.0 gave one.
        gone = [i for i in known if str(i).startswith(TRIGGERS) and all(r[key] != i for r in now)]
        saved = [row for row in saved if row.get(key) not in gone]
    if len(saved) != len(now):
        return [Mismatch(f"{len(saved):,} rows in the snapshot, {len(now):,} now")]
    return list(_cells(name, saved, now, allowed))


def _is_kept(row: Row) -> bool:
    """Notes and doubts can be about how the inputs were typed, which a snapshot does not keep."""
    return row.get("item") != "Note" and row.get("check") != INPUTS


def _cells(name: str, saved: list[Row], now: list[Row], allowed: Tolerances) -> Iterator[Mismatch]:
    listed = [*saved, *now[:1]] if allowed.same_release else saved
    columns = dict.fromkeys(column for row in listed for column in row)
    largest = {
        column: max((abs(row[column]) for row in now if is_figure(row.get(column))), default=0)
        for column in columns
    }
    compared = [column for column in columns if column not in allowed.declared(name).not_compared]
    for number, (before, after) in enumerate(zip(saved, now, strict=True), 1):
        for column in compared:
            stated, found = before.get(column), after.get(column)
            if stated == found:
                continue
            mixed = name == "summary" and is_figure(found)
            cell = ResultCell(
                name, after, before, column, abs(after[column]) if mixed else largest[column]
            )
            if not agree(stated, found, allowed.rounding(cell)):
                where = f"row {number}, {column}: {contrast(stated, found)}"
                yield Mismatch(where, excuse(stated, found, allowed.leeway(cell)))


def excuse(saved: object, now: object, leeway: Leeway | None) -> str | None:
    within = leeway and (leeway.most == inf or agree(saved, now, leeway.most))
    return leeway.reason if leeway and within else None


def agree(saved: object, now: object, tolerance: float) -> bool:
    if is_figure(saved) and is_figure(now):
        return abs(saved - now) <= tolerance
    return saved == now


def contrast(saved: object, now: object) -> str:
    def show(cell: object) -> str:
        if cell is None:
            return "nothing"
        return f"{cell:,.12g}" if is_figure(cell) else f'"{cell}"'

    return f"{show(saved)} in the snapshot, {show(now)} now"
