"""Finds a history's header, its rows, and what each of its columns holds."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.dates import day_comes_first, is_date
from xladdin.inputs.cells.grid import Grid, filled_items
from xladdin.inputs.cells.values import is_figure, plain
from xladdin.inputs.cells.words import key, label_key, show
from xladdin.inputs.history.labels import Label, read_labels
from xladdin.inputs.limits import MAX_CELLS

_TRADE_DATE = {
    *map(key, ("Trade date", "Trading date", "Trading day", "Trade day", "As of", "As of date")),
    *map(key, ("Quote date", "Curve date", "Settlement date", "Valuation date", "Handelstag")),
}
_DELIVERY = {
    *map(key, ("Delivery", "Delivery month", "Delivery date", "Delivery period", "Delivery start")),
    *map(key, ("Delivery start date", "Contract", "Contract month", "Product", "Month", "Period")),
    *map(key, ("Tenor", "Maturity", "Strip")),
}
_HUB = {*map(key, ("Hub", "Hub name", "Price hub", "Market", "Market area", "Location", "Point"))}
_MOST_SPANNED = 10 * MAX_CELLS
"""With a column to each delivery month, most of a long history's cells are blank."""
_SAMPLE = 200
"""Filled cells of a column that tell what it holds."""


class HistoryRow(NamedTuple):
    row: int
    cells: Sequence[object]
    """Plain, and as many in every line."""


class PriceColumn(NamedTuple):
    position: int
    dates: int
    """The position of its trade dates. Some exports give each series its own."""
    label: Label


@dataclass
class HistoryColumns:
    grid: Grid
    lines: list[HistoryRow]
    day_first: bool | None
    hub: int | None = None
    delivery: int | None = None
    prices: list[PriceColumn] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """The headers of the other columns."""


def find_columns(grid: Grid) -> HistoryColumns | None:
    """None if no column holds dates."""
    lines = _filled_lines(grid)
    positions = range(len(lines[0].cells) if lines else 0)
    dated = [position for position in positions if _mostly(is_date, lines, position)]
    first = _first_data_line(lines, dated[0]) if dated else None
    if first is None:
        return None
    headers = _headers(lines[:first], lines[first])
    lines = lines[first:]
    keys = [label_key(header) if isinstance(header, str) else "" for header in headers]
    dates = min(dated, key=lambda at: (keys[at] not in _TRADE_DATE, keys[at] in _DELIVERY))
    own_dates = [at for at in dated if at == dates or (at > dates and keys[at] == keys[dates])]
    found = HistoryColumns(grid, lines, day_comes_first(line.cells[dates] for line in lines))
    rest = [at for at in positions if at not in own_dates and _sample(lines, at)]
    found.hub = next((at for at in rest if keys[at] in _HUB), None)
    repeats = len({_row_key(line, dates, found.hub) for line in lines}) < 0.6 * len(lines)
    deliveries = [at for at in rest if keys[at] in _DELIVERY and (repeats or at in dated)]
    deliveries += [at for at in rest if at in dated and repeats]
    found.delivery = next(iter(deliveries), None)

    rest = [at for at in rest if at not in (found.hub, found.delivery)]
    figures = [at for at in rest if at not in dated and _mostly(is_figure, lines, at, share=0.1)]
    if first == 0 and len(figures) > 1:
        raise refusal(grid, "its columns of prices have no headers. Name each hub or delivery.")
    figures = [at for at in figures if headers[at] is not None] or figures
    labels = read_labels([headers[at] for at in figures], found.day_first, grid.date1904)
    chosen: dict[Label, int] = {}
    for at, label in sorted(zip(figures, labels, strict=True), key=lambda p: _rank(keys[p[0]])):
        if label:
            label = label if found.hub is None else label._replace(hub="")
            if chosen.setdefault(label, at) != at and headers[chosen[label]] == headers[at]:
                message = f"two columns are headed {show(headers[at])}. Rename or remove one."
                raise refusal(grid, message, lines[0].row - 1, at)
    for label, at in sorted(chosen.items(), key=lambda pair: pair[1]):
        own = max((left for left in own_dates if left < at), default=dates)
        found.prices.append(PriceColumn(at, own, label))
    unread = [at for at in rest if at not in chosen.values()]
    found.unread = [show(headers[at] or f"column {at + 1}") for at in unread]
    return found


def refusal(grid: Grid, message: str, row: int | None = None, column: int = 0) -> InputError:
    return InputError(problem(grid, message, row, column))


def problem(grid: Grid, message: str, row: int | None = None, column: int = 0) -> Problem:
    if row is None:
        return Problem("history", message, grid.sheet)
    return Problem(f"history, row {grid.top + row}", message, grid.address(row, column))


def _filled_lines(grid: Grid) -> list[HistoryRow]:
    rows = {row: dict(filled_items(cells)) for row, cells in filled_items(grid.cells)}
    width = max((max(cells, default=0) + 1 for cells in rows.values()), default=0)
    if len(rows) * width > _MOST_SPANNED:
        message = f"it spans over {_MOST_SPANNED:,} cells, the limit. Give fewer rows or columns."
        raise refusal(grid, message)
    lines = (
        HistoryRow(row, [plain(cells.get(at)) for at in range(width)])
        for row, cells in rows.items()
    )
    return [line for line in lines if line.cells.count(None) < width]


def _sample(lines: Sequence[HistoryRow], position: int) -> list[object]:
    cells = [line.cells[position] for line in lines if line.cells[position] is not None]
    return cells[:: len(cells) // _SAMPLE + 1]


def _mostly(
    test: Callable[[object], bool], lines: Sequence[HistoryRow], position: int, share: float = 0.7
) -> bool:
    cells = _sample(lines, position)
    return sum(map(test, cells)) > max(share * len(cells), 1)


def _first_data_line(lines: Sequence[HistoryRow], dates: int) -> int | None:
    """A title may hold a date too, but then it has no figure, and no date below it."""
    for index, (line, below) in enumerate(pairwise(lines)):
        others = [*line.cells[:dates], *line.cells[dates + 1 :]]
        if is_date(line.cells[dates]) and (
            is_date(below.cells[dates]) or any(map(is_figure, others))
        ):
            return index
    return None


def _headers(above: Sequence[HistoryRow], below: HistoryRow) -> Sequence[object]:
    """Where headers repeat, as M1 does under each hub, the row above them tells them apart."""
    if not above:
        return [None] * len(below.cells)
    headers = above[-1].cells
    repeated = [cell for cell, count in Counter(headers).items() if count > 1 and cell is not None]
    if len(above) == 1 or not repeated:
        return headers
    names = [cell if isinstance(cell, str) else "" for cell in above[-2].cells]
    groups: Iterable[str] = accumulate(names, lambda earlier, name: name or earlier)
    return [
        f"{group} {f'{header:g}' if isinstance(header, float) else header}"
        if group and header is not None and not is_dated
        else header
        for group, header, is_dated in zip(groups, headers, map(is_date, below.cells), strict=True)
    ]


def _row_key(line: HistoryRow, dates: int, hub: int | None) -> tuple[object, object]:
    return line.cells[dates], None if hub is None else line.cells[hub]


def _rank(header_key: str) -> bool:
    """Of several prices for one thing, the settlement is read, or else the first."""
    return "settle" not in header_key
