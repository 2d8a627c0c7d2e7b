"""Cells to a case, without reading the same cells twice."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import key
from xladdin.inputs.files.past_prices import history_term, with_history
from xladdin.inputs.gather import gather
from xladdin.inputs.reader import read_case
from xladdin.model.case import Case
from xladdin.results.cache import CACHE_SIZE, Answers

_cases = Answers(CACHE_SIZE)


def case_from(ranges: Sequence[Grid], folder: str, *, options: bool = True) -> Case:
    """For worksheet functions, which Excel calls again and again."""

    def read(_: object) -> Case:
        tables, history = _told_apart(ranges)
        case = read_case(tables, None if options else {"Options": "None"}, Path(folder))
        return with_past_prices(case, history, folder)

    digest = hashlib.sha256(repr((ranges, folder, options)).encode(errors="replace")).digest()
    case = _cases.get(digest, read)
    # A file of past prices may have changed since.
    return case if case.history_cells.grids else with_past_prices(case, (), folder)


def with_past_prices(case: Case, ranges: Sequence[Grid], folder: str) -> Case:
    """Whole columns and the whole sheet give the same cells, so they share a valuation."""
    grids = [
        replace(grid, cells=[*map(_without_blank_end, grid.cells)], table=None, source="History")
        for grid in ranges
    ]
    return with_history(case, grids, Path(folder))


def _told_apart(ranges: Sequence[Grid]) -> tuple[Sequence[Grid], Sequence[Grid]]:
    """The input tables, and the ranges on the sheet that the term History names."""
    name = history_term([grid for grid in ranges if history_term([grid])])
    history = [grid for grid in ranges if name and key(grid.sheet) == key(name)]
    others = [grid for grid in ranges if not any(grid is each for each in history)]
    holds_todays_curve = history and "curves" not in gather(others).tables
    return ranges if holds_todays_curve else others, history


def _without_blank_end(row: Sequence[object]) -> Sequence[object]:
    end = len(row)
    while end and row[end - 1] is None:
        end -= 1
    return row[:end]
