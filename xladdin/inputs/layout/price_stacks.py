"""Where the prices of a sheet start, and which of the rows above them head its columns."""

from collections.abc import Collection, Container, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.units import is_unit
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import key
from xladdin.inputs.layout.asides import is_label, is_remark
from xladdin.inputs.layout.price_headers import PRICES, SIDES, Heading, heading, series_key
from xladdin.inputs.layout.price_labels import FUTURES, SPOT_WORD
from xladdin.inputs.layout.table import Cell, Line
from xladdin.inputs.limits import MAX_TITLE_ROWS

_DEPTH = 4
"""The most rows in a header."""
_NAMELESS = set(map(Heading, (*PRICES, *SIDES)))


class Stack(NamedTuple):
    """A header of one row or several."""

    line: Line
    """The one label that best stands for each column."""
    labels: dict[int, list[Cell]]
    """Of each column of figures, from the lowest up."""
    units: Line
    titles: list[Line]


def names_days(value: object) -> bool:
    return is_delivery(value) or (isinstance(value, str) and SPOT_WORD.fullmatch(value) is not None)


def first_row(lines: list[Line]) -> tuple[int, int] | None:
    """Of the prices, with a column that dates them. A title or a header may hold a date too."""
    for at, line in enumerate(lines[: MAX_TITLE_ROWS + 2]):
        for position in (p for p, cell in line.items() if names_days(cell.value)):
            below = islice((each for each in lines[at : at + 40] if not is_remark(each)), 20)
            dated = [position in each and names_days(each[position].value) for each in below]
            priced = any(is_figure(cell.value) for p, cell in line.items() if p != position)
            if 2 * sum(dated) > len(dated) and (priced or all(dated[:2])):
                while at and _is_row(lines[at - 1]):
                    at -= 1
                return at, position
    return None


def _is_row(line: Line) -> bool:
    """One whose date is mistyped must not pass for a header."""
    figures = [c.value for c in line.values() if is_figure(c.value) and not is_date(c.value)]
    first = next(iter(line.values())).value
    return bool(figures) and heading(str(first)).role in ("", "aside") and not counts(figures, 2)


def counts(values: Sequence[object], least: int) -> bool:
    """Whether there are at least so many, and they run up or down in ones."""
    if len(values) < least or (isinstance(values[0], float) and values[0] % 1):
        return False
    texts = [f"{value:g}" if isinstance(value, float) else str(value) for value in values]
    if not all(text.isascii() and text.isdigit() for text in texts):
        return False
    numbers = list(map(int, texts))
    steps = {b - a for a, b in pairwise(numbers)}
    return steps in ({1}, {-1}) and (min(numbers) <= 1 or len(numbers) >= 20)


def header_stack(
    above: list[Line], dates: int, figures: Collection[int], named: Container[object]
) -> Stack:
    """The lowest row, and as many more as tell columns apart or name their hub or future."""
    rows = above[::-1] or [{}]
    units = rows.pop(0) if len(rows) > 1 and _are_units(rows[0], rows[1], dates, figures) else {}
    paired = [cell.value for cell in rows[0].values()].count(rows[0].get(dates, (0,))[0]) > 1
    spread = [rows[0], *(_spread(row, dates + (not paired), figures) for row in rows[1:_DEPTH])]
    told_apart = [
        len({_name([row[p] for row in spread[:depth] if p in row]) for p in figures} - {()})
        for depth in range(1, len(spread) + 1)
    ]
    used = told_apart.index(max(told_apart)) + 1
    labels = {}
    for p in figures:
        labels[p] = [row[p] for row in spread[:used] if p in row and key(str(row[p].value))]
        if all(heading(str(c.value)) in _NAMELESS for c in labels[p]) and labels[p]:
            higher = (row[p] for row in spread[used:] if p in row)
            labels[p] += [c for c in higher if c.value in named or _is_ticker(str(c.value))][:1]
    line = {p: cells[0] for p, cells in labels.items() if cells}
    for row in (*rows[: used + (dates not in rows[0])], units):
        for p in row.keys() - figures:
            if p not in line or not heading(str(line[p].value)).role:
                line[p] = row[p]
    return Stack(dict(sorted(line.items())), labels, units, rows[used:])


def _is_ticker(text: str) -> bool:
    return bool(FUTURES.search(text)) and len(text.split()) < 3 and key(text) != "futures"


def _name(cells: list[Cell]) -> tuple[str, ...]:
    """What tells a column from the others. Two columns of changes need not differ."""
    texts = [str(cell.value) for cell in cells if key(str(cell.value))]
    if texts and heading(texts[0]).role in ("statistic", "aside"):
        texts = texts[:1]
    return tuple(map(series_key, texts))


def _spread(line: Line, start: int, figures: Collection[int]) -> Line:
    """A merged cell holds for the columns to its right."""
    lefts = {p: max((q for q in line if start <= q <= p), default=None) for p in figures}
    return {p: line[left] for p, left in lefts.items() if left is not None}


def _are_units(line: Line, upper: Line, dates: int, figures: Collection[int]) -> bool:
    """Known units, or short words under a header that is whole without them."""
    texts = [str(cell.value) for p, cell in line.items() if p in figures]
    if not (all(is_label(c.value) for c in line.values()) and texts and upper.keys() & figures):
        return False
    if all((is_unit(text) and not is_delivery(text)) or not key(text) for text in texts):
        return dates not in line or not any(is_data(cell.value) for cell in upper.values())
    names = {_name([upper[p]]) for p in figures if p in upper}
    whole = dates in upper and dates not in line and len(names) == len(figures)
    short = all(len(text) < 10 and not names_days(text) for text in texts)
    return whole and short and heading(str(upper[dates].value)).role != ""
