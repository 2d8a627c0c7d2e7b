"""Where the prices of a sheet start, and which of the rows above them head its columns."""

from collections.abc import Callable, Collection, Sequence
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.units import is_unit
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import key
from xladdin.inputs.layout.asides import is_label, is_remark
from xladdin.inputs.layout.price_headers import (
    DATE_ROLES,
    PRICES,
    SIDES,
    Heading,
    heading,
    series_key,
)
from xladdin.inputs.layout.price_labels import SPOT_WORD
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
        first, *rest = line.values()
        runs_across = not names_days(first.value) and sum(is_date(c.value) for c in rest) > 3
        if not (is_priced := bool(_figures(line))) and (runs_across or _heads_dates(first)):
            continue
        candidates = (p for p, cell in line.items() if names_days(cell.value))
        above = (each for upper in lines[max(at - 2, 0) : at] for each in upper.items())
        volumes = {p for p, cell in above if heading(str(cell.value)).role == "statistic"}
        for position in sorted(candidates, key=volumes.__contains__):
            below = islice((each for each in lines[at : at + 40] if not _is_prose(each)), 20)
            dated = [position in each and names_days(each[position].value) for each in below]
            if 2 * sum(dated) > len(dated) and (is_priced or all(dated[:3])):
                # A row whose date is mistyped must not pass for a header.
                while at and _figures(lines[at - 1]) and not _is_header(lines[at - 1]):
                    at -= 1
                under_header = takewhile(lambda each: not _is_header(each), lines[:at][::-1])
                is_inside = any(len(_figures(each)) > 2 for each in under_header)
                return None if is_inside else (at, position)
    return None


def _figures(line: Line) -> list[object]:
    return [
        cell.value for cell in line.values() if is_figure(cell.value) and not is_date(cell.value)
    ]


def _is_header(line: Line) -> bool:
    """It may have figures in it, as months may be numbered 1, 2, 3."""
    return _heads_dates(next(iter(line.values()))) or counts(_figures(line), 2)


def _heads_dates(cell: Cell) -> bool:
    return heading(str(cell.value)).role in DATE_ROLES


def _is_prose(line: Line) -> bool:
    return is_remark(line) or (len(line) == 1 and not any(is_data(c.value) for c in line.values()))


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
    above: list[Line], dates: int, figures: Collection[int], is_name: Callable[[str], bool]
) -> Stack:
    """The lowest row, and as many more as tell columns apart or name their hub or future."""
    rows = above[::-1] or [{}]
    units = rows.pop(0) if len(rows) > 1 and _are_units(rows[0], rows[1], dates, figures) else {}
    if len(rows) > 1 and list(rows[0]) == [min(rows[1])] and _is_dated_header(rows[1], dates):
        rows = rows[not _heads_dates(rows[0][min(rows[1])]) :]  # Less a subheading, such as Months.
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
            higher = [row[p] for row in spread[used:] if p in row]
            higher += [row[dates] for row in rows[used : used + 1] if list(row) == [dates]]
            labels[p] += [c for c in higher if is_name(str(c.value))][:1]
    line = {p: cells[0] for p, cells in labels.items() if cells}
    over = rows[used] if dates not in rows[0] and len(rows) > used else {}
    corner = {dates: over[dates]} if _is_dated_header(over, dates) else {}
    for row in (*rows[:used], corner, units):
        for p in row.keys() - figures:
            if p not in line or not heading(str(line[p].value)).role:
                line[p] = row[p]
    return Stack(dict(sorted(line.items())), labels, units, rows[used:])


def _is_dated_header(line: Line, dates: int) -> bool:
    return (
        dates in line
        and _heads_dates(line[dates])
        and all(is_label(c.value) for c in line.values())
    )


def _name(cells: list[Cell]) -> tuple[str, ...]:
    """What tells a column from the others. Two columns of changes need not differ."""
    texts = [str(cell.value) for cell in cells if key(str(cell.value))]
    if texts and heading(texts[0]).role in ("statistic", "aside"):
        texts = texts[:1]
    return tuple(map(series_key, texts))


def _spread(line: Line, start: int, figures: Collection[int]) -> Line:
    """A merged cell holds for the columns to its right."""
    lefts = {p: max((q for q in line if min(start, p) <= q <= p), default=None) for p in figures}
    return {p: line[left] for p, left in lefts.items() if left is not None}


def _are_units(line: Line, upper: Line, dates: int, figures: Collection[int]) -> bool:
    """Known units, or short words under a header that is whole without them."""
    texts = [str(cell.value) for p, cell in line.items() if p in figures]
    if not (all(is_label(c.value) for c in line.values()) and texts and upper.keys() & figures):
        return False
    if all((is_unit(text) and not is_delivery(text)) or not key(text) for text in texts):
        return dates not in line or _is_dated_header(upper, dates)
    names = {_name([upper[p]]) for p in figures if p in upper}
    whole = _is_dated_header(upper, dates) and dates not in line and len(names) == len(figures)
    return whole and all(len(text) < 10 and not names_days(text) for text in texts)
