"""The one rule for finding the input tables in a workbook, on disk or open in Excel."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.words import key, nearest
from xladdin.inputs.schema import ADDED_TABLES, TABLE_NAMES, find_table

_KINDS = {"name": "defined name", "table": "Excel table", "sheet": "sheet"}
"""In order of precedence."""
_ONE_CELL = re.compile(r"\$?[A-Za-z]{1,3}\$?\d+")


@dataclass(frozen=True)
class Candidate:
    """Something in a workbook that has a name. Leave out the result sheets."""

    kind: Literal["name", "table", "sheet"]
    label: str
    sheet: str
    address: str
    """On that sheet, such as "A1:C13". A sheet needs none; a name without one is broken."""


def choose(candidates: Iterable[Candidate]) -> dict[str, Candidate]:
    """Where each input table is: a defined name, else an Excel table, else a sheet.

    Raises `InputError` when two places have an equal claim, or a name is nearly a missing table's.
    """
    claims: dict[str, list[Candidate]] = {}
    others = []
    for candidate in dict.fromkeys(candidates):
        if candidate.kind == "name" and _ONE_CELL.fullmatch(candidate.address):
            continue  # The user's own name for a single figure, such as "volatility".
        if name := find_table(_label(candidate)):
            claims.setdefault(name, []).append(candidate)
        else:
            others.append(candidate)
    chosen, problems = {}, []
    for name in (name for name in TABLE_NAMES if name in claims):
        ranked = sorted(claims[name], key=lambda candidate: _rank(name, candidate))
        doubts = [Problem(name, message) for message in _doubts(name, *ranked)]
        if not (doubts and name in ADDED_TABLES):  # Such a name may be the user's own.
            chosen[name] = ranked[0]
            problems += doubts
    taken = {candidate.sheet for candidate in chosen.values()}
    for candidate in others:
        meant = misspelt_table(_label(candidate))
        unused = candidate.sheet not in taken if candidate.kind == "sheet" else candidate.address
        if meant and meant not in chosen and unused:
            message = f'Did you mean "{meant}"? Rename it to that, or to something less like it.'
            problems.append(Problem(describe(candidate), f"this is not a table's name. {message}"))
    if problems:
        raise InputError(*problems)
    return chosen


def _doubts(name: str, best: Candidate, *rest: Candidate) -> Iterator[str]:
    if best.kind == "name" and (not best.address or "#REF" in best.address):
        yield f"{describe(best)} is not a plain range. Point it at the table's cells."
    for rival in rest:
        elsewhere = (rival.sheet, rival.address) != (best.sheet, best.address)
        if elsewhere and _rank(name, rival) == _rank(name, best):
            yield f"it could be {describe(best)} or {describe(rival)}. Rename one."


def misspelt_table(label: str) -> str | None:
    """The table whose name this one is a slip away from, if any."""
    close = nearest(label, (name for name in TABLE_NAMES if name not in ADDED_TABLES), 0.8)
    return close if close and close[0] == key(label)[:1] else None


def _label(candidate: Candidate) -> str:
    """Excel puts the sheet in front of a name that belongs to one sheet."""
    return candidate.label.rpartition("!")[2] if candidate.kind == "name" else candidate.label


def _rank(name: str, candidate: Candidate) -> tuple[bool, int]:
    return key(_label(candidate)) != key(name), list(_KINDS).index(candidate.kind)


def describe(candidate: Candidate) -> str:
    where = f" on {candidate.sheet}" if candidate.kind != "sheet" and candidate.sheet else ""
    return f'the {_KINDS[candidate.kind]} "{candidate.label}"{where}'
