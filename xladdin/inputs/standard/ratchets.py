"""Ratchets to sets of rows with one level each, and every limit filled in."""

from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from xladdin.inputs.layout.table import Row, Table
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.standard.bands import bands_to_levels
from xladdin.inputs.standard.figures import scaled

SIDES = ("Injection", "Withdrawal")
_LIMITS = [name for side in SIDES for name in (side, f"{side} rate")]
_RAMP = 1e-5
"""The share of Capacity over which a jump is spread in a curve that also slopes."""


class _Point(NamedTuple):
    level: float
    below: float
    """The limit just under the level, which differs at a jump."""
    limit: float
    row: Row


def set_start(row: Row) -> date:
    start: date = row.values.get("Start", date.min)
    return start


def ratchet_sets(table: Table) -> list[list[Row]]:
    return [list(rows) for _, rows in groupby(table.rows, set_start)]


def tidy_ratchets(table: Table, terms: Terms) -> None:
    if not (table.sound and (level := _level_name(table)) and terms["Capacity"]):
        return
    _fill_dates_down(table)
    _drop_signs(table)
    table.rows.sort(key=set_start)
    for rows in ratchet_sets(table):
        _check_set(table, rows, level)
    if not table.sound:
        return
    whole = 1.0 if level == "Fill" else terms["Capacity"]
    banded = table.has(f"{level} to")
    sets = [
        {
            name: _points(table, [row for row in rows if name in row.values], name, level, whole)
            for name in _LIMITS
            if any(name in row.values for row in rows)
        }
        for rows in ratchet_sets(table)
    ]
    if not table.sound:
        return
    _choose_shape(table, [points for each in sets for points in each.values()], banded, terms)
    step = terms["Ratchet shape"] == "Step"
    table.rows = [row for each in sets for row in _rows(table, each, level, step, _RAMP * whole)]


def _level_name(table: Table) -> str | None:
    levels = [name for name in ("Fill", "Inventory") if table.has(name) or table.has(f"{name} to")]
    if len(levels) == 1:
        return levels[0]
    corner = next(iter(table.heads.values())).cell
    table.refuse(corner, 'give the levels in one column, headed "Fill" or "Inventory".')
    return None


def _fill_dates_down(table: Table) -> None:
    for above, row in pairwise(table.rows):
        if "Start" in above.values and "Start" not in row.values:
            row.values["Start"] = above.values["Start"]
            table.notes.append("In ratchets a blank Start is read as the date above it.")


def _drop_signs(table: Table) -> None:
    for name in ("Withdrawal", "Withdrawal rate"):
        negative = [row for row in table.rows if row.values.get(name, 0) < 0]
        if negative and any(row.values.get(name, 0) > 0 for row in table.rows):
            message = f"{name} is negative here and positive in other rows. Give them one sign."
            table.refuse(table.cell(negative[0], name), message)
        for row in negative:
            row.values[name] = -row.values[name]
            table.notes.append("In ratchets the withdrawals are read without their minus sign.")


def _check_set(table: Table, rows: list[Row], level: str) -> None:
    for row in rows:
        if not row.values.keys() & {level, f"{level} to"}:
            table.refuse(table.cell(row, level), f"{level} is blank. Fill it in.")
    limited = {row.values.get(level) for row in rows if row.values.keys() & _LIMITS}
    for row in rows:
        if row.values.get(level) not in limited:
            message = f"this row has no limit. Give one of: {', '.join(_LIMITS)}."
            table.refuse(table.cell(row, ""), message)
    for side in SIDES:
        if all(any(name in row.values for row in rows) for name in (side, f"{side} rate")):
            message = f'give "{side}" as a factor or "{side} rate" per day, but not both.'
            table.refuse(table.heads[side].cell, message)


def _points(table: Table, rows: list[Row], name: str, level: str, whole: float) -> list[_Point]:
    """One limit at rising levels. The order of two rows at one level says which way it jumps."""
    if table.has(f"{level} to"):
        starts = bands_to_levels(table, rows, level, whole)
        return [_Point(at, row.values[name], row.values[name], row) for at, row in starts.items()]
    levels = [row.values[level] for row in rows]
    rising, falling = levels == sorted(levels), levels == sorted(levels, reverse=True)
    ordered = sorted(rows[::-1] if falling and not rising else rows, key=lambda r: r.values[level])
    points = []
    for at, group in groupby(ordered, lambda row: row.values[level]):
        first, *others = (next(same) for _, same in groupby(group, lambda row: row.values[name]))
        if others and (len(others) > 1 or rising == falling):
            table.refuse(
                table.cell(others[-1], name),
                f"{level} {at:,.12g} appears twice: {name} is {others[-1].values[name]:,.12g} here "
                f"and {first.values[name]:,.12g} in {table.where(table.cell(first, name))}. "
                "Remove one, or for a jump give two rows, with the whole set in order of level.",
            )
        points.append(_Point(at, first.values[name], [first, *others][-1].values[name], first))
    return points


def _choose_shape(table: Table, curves: list[list[_Point]], banded: bool, terms: Terms) -> None:
    jumps = any(point.below != point.limit for points in curves for point in points)
    flat = all(a.limit == b.below for points in curves for a, b in pairwise(points))
    if banded or (jumps and flat):
        terms.values["Ratchet shape"] = "Step"
    if banded:
        table.notes.append("The ratchets are bands, so each holds as a step from its lower end up.")
    elif jumps:
        spread = f" It is spread over the {_RAMP:.3%} of Capacity below the level."
        table.notes.append(
            "Two ratchet rows at one level are read as a jump, with the upper limit at that level."
            + (spread if terms["Ratchet shape"] == "Linear" else "")
        )


def _rows(
    table: Table, curves: dict[str, list[_Point]], level: str, step: bool, ramp: float
) -> list[Row]:
    """A row for each level at which either limit changes."""
    corners = {name: _corners(points, step, ramp) for name, points in curves.items()}
    typed = {point.level: point.row for points in curves.values() for point in points}
    levels = sorted({at for each in corners.values() for at in each})
    if any(len(points) < len(typed) for points in curves.values()) and not table.has(f"{level} to"):
        how = "keeps the figure below it" if step else "is interpolated"
        table.notes.append(f"Where a ratchet limit is blank at a level, it {how}.")
    some = next(iter(typed.values()))
    dated = {"Start": some.values["Start"]} if "Start" in some.values else {}
    rows = [Row({**dated, level: at}, typed.get(at, some).line) for at in levels]
    for name, each in corners.items():
        own, limits = list(each), list(each.values())
        held = np.take(limits, np.maximum(np.searchsorted(own, levels, side="right") - 1, 0))
        for row, limit in zip(rows, held if step else np.interp(levels, own, limits), strict=True):
            row.values[name] = scaled(float(limit))
    return rows


def _corners(points: list[_Point], step: bool, ramp: float) -> dict[float, float]:
    """The limit by level, with no two at one."""
    corners: dict[float, float] = {}
    for point in points:
        previous = next(reversed(corners), None)
        under = 0.0 if step else max(scaled(point.level - ramp), 0.0)
        if point.below != point.limit and (previous is None or previous < under):
            corners[under] = point.below
        corners[point.level] = point.limit
    return corners
