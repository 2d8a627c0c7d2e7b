"""Which columns of a price sheet serve a history, and whether a label is spot gas or a month."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from xladdin.inputs.cells.dates import (
    Span,
    day_comes_first,
    is_date,
    month_end,
    period,
    read_span,
    single_days,
)
from xladdin.inputs.cells.products import delivered_after, read_product
from xladdin.inputs.cells.units import unaccounted
from xladdin.inputs.cells.words import UnreadableError, key, listed, show
from xladdin.inputs.history.cells import CodedCells, refusal
from xladdin.inputs.layout.asides import is_label, is_unit_header
from xladdin.inputs.layout.price_headers import MATURITY, SERIES, SIDES, heading, series_key
from xladdin.inputs.layout.price_labels import (
    DERIVED,
    SPOT_WORD,
    Label,
    bare,
    names_no_hub,
    row_labels,
    split_labels,
)
from xladdin.inputs.layout.price_rows import column_unit
from xladdin.inputs.layout.price_sheets import PriceSheet
from xladdin.inputs.layout.price_stacks import counts

SPOT, NEITHER = -1, -2
SPOT_DAYS = 5
"""Gas delivered within this many days of its trade date is spot gas, even over Easter."""
EPOCH = date(1970, 1, 1)


class Delivery(NamedTuple):
    place: int
    """`SPOT`, `NEITHER`, 0 for a month given by name, or 1 and up for a place on the curve."""
    month: int = 0
    """Counted from `EPOCH`, as the next is."""
    gas_day: int = 0
    """Unless 0, it is spot gas instead when this day is near its trade date."""


class PastSeries:
    def __init__(self, cells: CodedCells, sheet: PriceSheet) -> None:
        self.cells, self.sheet = cells, sheet
        corner = next(iter(sheet.header.lines[1].values()))
        self.start = corner.column if cells.sideways else corner.row
        """The first line of prices."""
        self.day_first = day_comes_first(self._distinct(sheet.dates["Trade date"]))
        self.deliveries = sheet.dates.get("Delivery", sheet.dates.get("Start", -1))
        labels = self._distinct(self.deliveries)
        self._labels, self._expiries = row_labels(labels), sheet.has_expiries
        self._by_day = any(1 < day.day < month_end(day).day for day in single_days(labels))
        labels += [column.label.delivery for column in sheet.prices.values()]
        order = day_comes_first(labels, self.day_first)
        self._order = self.day_first if order is None else order
        self.columns = self._columns()
        self.units = {p: str(unit.value) for p in self.columns if (unit := column_unit(sheet, p))}
        rest = sheet.columns.keys() - {*self.columns, *sheet.dates.values(), sheet.hub}
        rest = {p for p in rest if sheet.trade_dates(p) != p and not is_unit_header(sheet.text(p))}
        self.unread = ", ".join(map(self._header, sorted(rest)))

    def _distinct(self, position: int) -> list[object]:
        return self.cells.distinct(self.cells.column(position)[self.start :])

    def _header(self, position: int) -> str:
        labels = [str(cell.value) for cell in self.sheet.stack.labels.get(position, ())[::-1]]
        return show(" ".join(labels) or self.sheet.text(position) or f"column {position + 1}")

    def _columns(self) -> dict[int, Label]:
        """Hubs go by their bare names, unless only a sign or a bracket tells two apart."""
        sheet, grid = self.sheet, self.cells.grid
        if len(sheet.prices) > 1 and not any(map(sheet.text, sheet.prices)):
            raise refusal(grid, "its columns of prices have no headers. Name each hub or delivery.")
        stems = Counter(key(bare(hub)) for hub in {x.label.hub for x in sheet.prices.values()})
        chosen: dict[object, tuple[int, Label]] = {}
        for p in sorted(sheet.prices, key=lambda p: "settle" not in key(sheet.text(p))):
            role, label = sheet.prices[p]
            if stems[key(bare(label.hub))] == 1 or not re.search(r"[-+(\[]", label.hub):
                is_ticker = len(stems) == 1 and "=" in label.hub and names_no_hub(label.hub)
                label = label._replace(hub="" if is_ticker else bare(label.hub))
            if (delivery := self.delivery(label, None, 2000)).place != NEITHER:
                first, _ = chosen.setdefault(
                    (series_key(label.hub), delivery, role in SIDES and role), (p, label)
                )
                if first != p and self._header(first) == self._header(p):
                    message = f"two columns are headed {self._header(p)}. Rename or remove one."
                    raise refusal(grid, message, sheet.header.line.get(p))
        return dict(sorted(chosen.values()))

    def label(self, header: Label, cell: object) -> Label:
        """What a price's header and its cell in the Delivery column say together."""
        if self.deliveries < 0:
            return header
        own = self._labels.get(cell)
        is_series = SERIES.fullmatch(key(self.sheet.text(self.deliveries)))
        if not own or not (own.delivery or (is_series and heading(str(cell)).role != "statistic")):
            own = Label("", "neither")
        return own._replace(hub=header.hub or own.hub)

    def delivery(self, label: Label, end: object, year: int) -> Delivery:
        """`end` is the cell under End, if any. The year of the trade date dates NGJ7."""
        cell, grid = label.delivery, self.cells.grid
        if label.place or not cell or SPOT_WORD.fullmatch(str(cell)):
            return Delivery(label.place or SPOT)
        try:
            if self._expiries:
                is_sure = not MATURITY.search(self.sheet.text(self.deliveries))
                span: Span | None = delivered_after(cell, self._order, grid.date1904, is_sure)
            elif is_date(cell):
                span = read_span(cell, self._order, grid.date1904)
            else:
                span = read_product(str(cell), self._order, date(year, 1, 1))
            last = read_span(end, self._order, grid.date1904).last if end else None
        except UnreadableError as error:
            if self._expiries and is_date(cell):
                raise refusal(grid, str(error)) from error
            return Delivery(NEITHER)
        return self._of_days(span, last) if span else Delivery(NEITHER)

    def _of_days(self, span: Span, end: date | None) -> Delivery:
        """Dates stand for months, unless some are neither the first nor the last of one."""
        first, last = span.first.replace(day=1), month_end(span.first)
        if end and end > span.first:
            span = period(span.first, last if (end - last).days == 1 else end)
        is_day = span.days <= (SPOT_DAYS if end else 1) and (self._by_day or bool(span.product))
        stands_for = not span.product and (
            span.first == first or (span.first == last and not is_day)
        )
        gas_day = (span.first - EPOCH).days * is_day
        if span.is_month or stands_for:
            return Delivery(0, 12 * (first.year - EPOCH.year) + first.month - 1, gas_day)
        return Delivery(NEITHER, 0, gas_day)

    def doubts(self) -> Iterator[str]:
        """What the headers say that does not fit prices, or spot prices."""
        sheet = self.sheet
        titles = (
            c.value for line in sheet.stack.titles for c in line.values() if is_label(c.value)
        )
        of_futures = any(label.place for label in split_labels(titles).values())
        for p, label in self.columns.items():
            if words := unaccounted(self.units.get(p, ""), label.hub) + DERIVED.findall(label.hub):
                yield f"{self._header(p)} is read as a price, whatever {listed(words)} means."
            if counts(sheet.columns[p][:30], 5):
                yield f"{self._header(p)} is read as a price, but looks like a row number."
            if not label.delivery and self.deliveries < 0 and of_futures:
                yield "The title speaks of futures, but the prices are read as spot prices."
