"""Finds the labels of a correlation matrix."""

from dataclasses import dataclass

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.values import is_figure
from xladdin.inputs.cells.words import is_note, key
from xladdin.inputs.layout.table import Line
from xladdin.inputs.limits import MAX_TITLE_ROWS


@dataclass(frozen=True)
class Frame:
    """Where a matrix's labels are."""

    top: Line
    side: int
    body: list[Line]
    by_month: bool
    corner: str
    """The key of the label in the top left, if there is one."""


def _is_entry(value: object) -> bool:
    return is_figure(value) and not is_date(value)


def find_frame(lines: list[Line]) -> Frame | None:
    """The labels along the top are in the row above the first one with a label and a figure."""
    for at, line in enumerate(lines[1:MAX_TITLE_ROWS], 1):
        entries = [p for p, cell in line.items() if _is_entry(cell.value)]
        labels = [p for p in line if entries and p < entries[0]]
        above = next((row for row in lines[at - 1 :: -1] if labels and entries[0] in row), None)
        if above is None:
            continue
        side, by_month = labels[-1], is_date(above[entries[0]].value)
        if by_month != is_date(line[side].value):
            continue
        body = [row for row in lines[at:] if any(_is_entry(c.value) for c in row.values())]
        top = {
            p: cell
            for p, cell in above.items()
            if p > side and not is_note(cell.value)
            if any(p in row and _is_entry(row[p].value) for row in body)
        }
        corner = key(str(above[side].value)) if side in above else ""
        return Frame(top, side, [row for row in body if row.keys() & top.keys()], by_month, corner)
    return None


def is_square(frame: Frame) -> bool:
    """Whether the labels down the side are those along the top, as in no other table."""
    if frame.by_month:
        return True
    side = {key(str(row[frame.side].value)) for row in frame.body if frame.side in row}
    return 2 * len(side & {key(str(cell.value)) for cell in frame.top.values()}) >= len(side) > 1
