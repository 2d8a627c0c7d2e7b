"""One hub's rows of the curves, and the days that each stands for."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from xladdin.inputs.cells.dates import Span, month_end
from xladdin.inputs.layout.table import Row, Table

_DAY = timedelta(1)


class Quote(NamedTuple):
    first: date
    last: date
    row: Row

    @property
    def span(self) -> Span:
        span: Span = self.row.values["Delivery"]
        return span

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def is_month(self) -> bool:
        return self.first.day == 1 and self.last == month_end(self.first)


Move = tuple[Row, Span | None]
"""A row, and the days that its price is for."""


def sides(hub: str) -> tuple[str, str]:
    return f"{hub} bid", f"{hub} ask"


def quotes_of(rows: list[Row]) -> list[Quote]:
    """In order of date. A dated row runs to the next dated row, or to its month's end."""
    quotes, following, latest = [], date.max, date.max
    for row in sorted(rows, key=lambda row: row.values["Delivery"])[::-1]:
        span = row.values["Delivery"]
        last = span.last
        if not span.product:
            following, latest = following if span.first == latest else latest, span.first
            last = min(month_end(span.first), following - _DAY)
        quotes.append(Quote(span.first, last, row))
    return quotes[::-1]


@dataclass
class HubQuotes:
    table: Table
    hub: str
    _found: tuple[list[Row], list[Quote]] | None = None
    """The table's rows when its quotes were last worked out. Any change makes a new list."""

    def all(self) -> list[Quote]:
        rows = self.table.rows
        if self._found is None or self._found[0] is not rows:
            self._found = rows, [q for q in quotes_of(rows) if self.hub in q.row.values]
        return self._found[1]

    def note(self, text: str) -> None:
        self.table.notes.append(text)

    def repeat(self, row: Row, span: Span) -> None:
        """Adds a row with this one's price, for other days."""
        self.table.rows = [*self.table.rows, self._copy(row, span)]

    def move(self, moves: list[Move]) -> None:
        """Gives these prices other days, or none, and leaves the other hubs in their rows be."""
        if not moves:
            return
        added = [self._copy(row, span) for row, span in moves if span]
        for row, _ in moves:
            row.values = {name: v for name, v in row.values.items() if not self._is_own(name)}
        emptied = {id(row) for row, _ in moves if row.values.keys() <= {"Delivery", "Trade date"}}
        self.table.rows = [row for row in self.table.rows if id(row) not in emptied] + added

    def _copy(self, row: Row, span: Span) -> Row:
        prices = {name: value for name, value in row.values.items() if self._is_own(name)}
        return Row({"Delivery": span, **prices}, row.line)

    def _is_own(self, name: str) -> bool:
        return name in self.table.heads and self.table.heads[name].hub == self.hub
