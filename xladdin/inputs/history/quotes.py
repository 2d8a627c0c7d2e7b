"""A history's cells to prices, with an account of every one that is skipped."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import NamedTuple

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.dates import day_comes_first
from xladdin.inputs.cells.numerals import decimal_marks
from xladdin.inputs.cells.values import Habits, is_figure, parse
from xladdin.inputs.cells.words import UnreadableError, key, show
from xladdin.inputs.history.columns import HistoryColumns, HistoryRow, PriceColumn, problem
from xladdin.inputs.history.labels import (
    SPOT,
    Delivery,
    month_of,
    names_spot,
    read_labels,
    span_of,
)
from xladdin.inputs.limits import MAX_PROBLEMS
from xladdin.model.wording import day_text

_SPOT_DAYS = 5
"""Gas delivered within this many days of its trade date is spot gas, even over Easter."""
_NAMED = 5
"""How many of the skipped cells of each kind a note names."""
_LAST_CENTURY = 2070
"""From this year on, a year typed in two digits is of the century before."""


class PastQuote(NamedTuple):
    hub: str
    delivery: Delivery
    day: date


@dataclass(frozen=True)
class TradeDates:
    """Trade dates, with both ends included."""

    first: date = date.min
    last: date = date.max


def read_quotes(
    columns: HistoryColumns, window: TradeDates, notes: list[str]
) -> dict[PastQuote, float]:
    """In the order of the sheet. Raises `InputError` for what could change a fit if guessed."""
    reader = _Reader(columns, window)
    problems: dict[Problem, None] = {}
    for line in columns.lines:
        for column in columns.prices:
            try:
                reader.read(line, column)
            except InputError as error:
                problems.update(dict.fromkeys(error.problems))
        if len(problems) >= MAX_PROBLEMS:
            break
    if problems:
        raise InputError(*problems)
    notes += reader.notes()
    return reader.prices


class _Reader:
    def __init__(self, columns: HistoryColumns, window: TradeDates) -> None:
        self.columns, self.window = columns, window
        self.prices: dict[PastQuote, float] = {}
        self._skipped: dict[str, list[tuple[int, int, date | None]]] = defaultdict(list)
        self._hubs: dict[str, str] = {}
        self._habits = Habits(_decimal_mark(columns), columns.day_first, columns.grid.date1904)
        self._day = cache(self._read_day)
        self._deliveries = _Deliveries(columns) if columns.delivery is not None else None

    def read(self, line: HistoryRow, column: PriceColumn) -> None:
        cell, dated = line.cells[column.position], line.cells[column.dates]

        def skip(reason: str, day: date | None) -> None:
            self._skipped[reason].append((line.row, column.position, day))

        def refuse(message: object, position: int) -> InputError:
            return InputError(problem(self.columns.grid, str(message), line.row, position))

        try:
            day = self._day(dated)
        except UnreadableError as error:
            if not is_figure(cell):
                return None
            if dated is None or (isinstance(dated, str) and not any(map(str.isdigit, dated))):
                return skip("with no date", None)
            raise refuse(error, column.dates) from error
        if not self.window.first <= day <= self.window.last:
            return None
        hub, delivery = self._hub(line, column), self._delivery(line, column, day)
        if cell is None:
            # A curve's cells are blank before a contract is listed and after it expires.
            return skip("left blank", day) if delivery == SPOT else None
        if hub is None:
            return skip("with no hub", day)
        if delivery is None:
            return skip("for neither spot gas nor a month", day)
        if isinstance(delivery, date) and delivery <= day:
            return skip("for a month that had begun", day)
        if not isinstance(cell, float | str) or not is_figure(cell):
            return skip("with text or an error for a figure", day)
        try:
            price = cell if isinstance(cell, float) else parse(cell, kinds.PRICE, self._habits)
        except UnreadableError as error:
            raise refuse(error, column.position) from error
        if price <= 0:
            return skip("of zero or less, which the lognormal model cannot take", day)
        quote = PastQuote(hub, delivery, day)
        if self.prices.get(quote, price) != price:
            message = (
                f"{day_text(day)} has the price {price:g} here, and {self.prices[quote]:g} in an "
                "earlier row. Remove one, or tell them apart in a column headed Hub or Delivery."
            )
            raise refuse(message, column.position)
        if quote in self.prices:
            return skip("given twice", day)
        self.prices[quote] = price
        return None

    def notes(self) -> Iterator[str]:
        grid = self.columns.grid
        for reason, cells in self._skipped.items():
            places = [day_text(day) if day else f"row {grid.top + row}" for row, _, day in cells]
            places = list(dict.fromkeys(places))
            more = f" and {len(places) - _NAMED:,} more" if len(places) > _NAMED else ""
            count = f"{len(cells):,} price{'s' * (len(cells) > 1)}"
            yield f"Skipped {count} {reason}: {', '.join(places[:_NAMED])}{more}."

    def _read_day(self, cell: object) -> date:
        day: date = parse(cell, kinds.DAY, self._habits)
        if day.year >= _LAST_CENTURY and isinstance(cell, str) and str(day.year) not in cell:
            return day.replace(year=day.year - 100)
        return day

    def _hub(self, line: HistoryRow, column: PriceColumn) -> str | None:
        """As first spelt."""
        name = column.label.hub if self.columns.hub is None else line.cells[self.columns.hub]
        if name is None:
            return None
        name = name if isinstance(name, str) else show(name)
        return self._hubs.setdefault(key(name), name)

    def _delivery(self, line: HistoryRow, column: PriceColumn, day: date) -> Delivery | None:
        if self._deliveries and column.label.delivery == SPOT:
            return self._deliveries.of(line, day)
        return column.label.delivery


class _Deliveries:
    """A Delivery column. Its dates stand for months, unless some are neither a first nor a last."""

    def __init__(self, columns: HistoryColumns) -> None:
        assert columns.delivery is not None
        self._position = columns.delivery
        cells = list({line.cells[self._position] for line in columns.lines})
        order = day_comes_first(cells, columns.day_first)
        style = (columns.day_first if order is None else order, columns.grid.date1904)
        spans = {cell: span_of(cell, *style) for cell in cells}
        days = {cell: span for cell, span in spans.items() if span and span.days == 1}
        self._gas_days = {} if all(map(month_of, days.values())) else days
        self._products = {
            cell: label.delivery
            for cell, label in zip(cells, read_labels(cells, *style), strict=True)
            if label and (label.delivery != SPOT or names_spot(cell))
        }

    def of(self, line: HistoryRow, day: date) -> Delivery | None:
        cell = line.cells[self._position]
        if span := self._gas_days.get(cell):
            if 0 <= (span.first - day).days <= _SPOT_DAYS:
                return SPOT
            return span.first if span.first.day == 1 else None
        return self._products.get(cell)


def _decimal_mark(columns: HistoryColumns) -> str | None:
    """Where no price settles it, as with "2,815" throughout, either mark gives the same moves."""
    cells = {line.cells[column.position] for line in columns.lines for column in columns.prices}
    marks = decimal_marks(cells)
    if not marks:
        return "," if any("," in cell for cell in cells if isinstance(cell, str)) else "."
    return marks.pop() if len(marks) == 1 else None
