"""Notes on cells of a workbook that look like input and lie outside every input table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import islice

from openpyxl.utils.cell import range_boundaries

from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.values import is_data, plain
from xladdin.inputs.layout.locate import Candidate, describe
from xladdin.inputs.layout.pairs import is_value
from xladdin.inputs.layout.recognise import stray_table
from xladdin.inputs.layout.table import Table, filled_lines

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_LAST = 2**21
"""Beyond any row or column."""


def unread(
    title: str, cells: Sequence[Sequence[object]], chosen: Mapping[str, Candidate]
) -> Iterator[str]:
    """What on this sheet its user may believe to be read."""
    places = {name: place for name, place in chosen.items() if place.sheet == title}
    rest = [list(row) for row in cells]
    for place in places.values():
        left, top, right, bottom = bounds(place)
        for row in rest[top - 1 : bottom]:
            row[left - 1 : right] = [None] * len(row[left - 1 : right])
    grid = Grid(rest, sheet=title)
    for name, place in places.items():
        for offsets in islice(_adjoining(rest, place), 1):
            yield (
                f"{grid.address(*offsets)} is not read: it is just outside "
                f"{describe(place)}. If it belongs to {name}, extend the range."
            )
    if meant := stray_table(filled_lines(Table(title, grid))):
        where = "Unnamed cells on the sheet" if places else "The cells on the sheet"
        yield (
            f'{where} "{title}" look like a {meant} table, and are not read. '
            f'To use them, move them to a sheet or range called "{meant}".'
        )


def merged(sheet_xml: bytes, grid: Grid) -> Iterator[str]:
    """A value merged down several rows seems to be in each, and is only in the first."""
    for address in _MERGED.findall(sheet_xml):
        left, top, right, bottom = range_boundaries(address.decode())
        row, column = top - grid.top, left - grid.left
        inside = 0 <= row < len(grid.cells) and 0 <= column < len(grid.cells[row])
        value = grid.cells[row][column] if inside else None
        dates_a_set = grid.table == "ratchets" and isinstance(value, date)
        if left == right and top < bottom and value is not None and not dates_a_set:
            yield (
                f"{grid.address(row, column)} is merged with the cells below it, which count as "
                "blank. If it holds for their rows too, unmerge it and repeat it."
            )


def bounds(place: Candidate) -> tuple[int, int, int, int]:
    """Left, top, right and bottom, from 1 and included."""
    left, top, right, bottom = range_boundaries(place.address) if place.address else (None,) * 4
    return left or 1, top or 1, right or _LAST, bottom or _LAST


def _adjoining(rest: list[list[object]], place: Candidate) -> Iterator[tuple[int, int]]:
    """The values in the row under a range, then the figures in the column after it."""
    left, top, right, bottom = bounds(place)
    for row in rest[bottom : bottom + 1]:
        for column, cell in enumerate(row[left - 1 : right], left - 1):
            if (value := plain(cell)) is not None and is_value(value):
                yield bottom, column
    for number, row in enumerate(rest[top - 1 : bottom], top - 1):
        if len(row) > right and is_data(plain(row[right])):
            yield number, right
