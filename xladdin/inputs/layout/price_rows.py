"""Lays out any price sheet as curves, with one column for each hub's price, bid and ask."""

import re
from collections import defaultdict

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.dates import day_comes_first, is_date
from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.products import ROOTS, delivered_after
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import UnreadableError, key, show
from xladdin.inputs.layout.asides import is_aside, is_remark, row_units, take_body
from xladdin.inputs.layout.headers import add_head, hub_name, is_hub_name, lay_out, stated_unit
from xladdin.inputs.layout.price_headers import MATURITY, SIDES, series_key
from xladdin.inputs.layout.price_labels import Label, row_labels, split_labels
from xladdin.inputs.layout.price_sheets import NamedHubs, PriceSheet, find_price_sheet
from xladdin.inputs.layout.table import Cell, Head, Line, Row, Table, cell_at, joined
from xladdin.inputs.limits import MAX_PROBLEMS

UNNAMED_HUB = "Gas"
_DATES = {
    "Delivery": kinds.DELIVERY,
    "Start": kinds.FIRST_DAY,
    "End": kinds.LAST_DAY,
    "Trade date": kinds.DAY,
}
_AT = {name: position for position, name in enumerate(_DATES)}
"""Where each goes in a row. The prices have negative positions."""


def lay_out_curves(table: Table, lines: list[Line], named: NamedHubs) -> None:
    sheet = find_price_sheet(lines, named)
    if sheet is None:
        lay_out(table, lines)
        return
    header = sheet.header
    table.sideways, table.whole = header.sideways, True
    on_top = list(sheet.dates) == ["Trade date"]
    dates = {"Delivery": min(sheet.prices), **sheet.dates} if on_top else sheet.dates
    for column, position in dates.items():
        cell = cell_at(header.line, position, table.sideways)
        table.heads[column] = Head(_AT[column], _DATES[column], cell)
    if on_top:
        _keep_deliveries(sheet)
    names = {key(name): name for name in named.names}
    rows = _Rows(table, sheet, next(iter(names.values())) if len(names) == 1 else UNNAMED_HUB)
    add = rows.add_each_price if on_top else rows.add
    for line in take_body(table, header)[0]:
        if not is_remark(line):
            add(line)
    if not table.sound:
        table.rows.clear()
    _share_units(table)
    _note_columns(table, sheet)


def _keep_deliveries(sheet: PriceSheet) -> None:
    """Columns that name no delivery are left out. A lone ticker, as in NG1, names no hub."""
    sheet.unused += [p for p, column in sheet.prices.items() if not column.label.delivery]
    sheet.prices = {p: column for p, column in sheet.prices.items() if column.label.delivery}
    hubs = {column.label.hub.casefold() for column in sheet.prices.values()} - {""}
    if len(hubs) == 1 and re.fullmatch(ROOTS, hubs.pop()):
        for p, column in sheet.prices.items():
            sheet.prices[p] = column._replace(label=column.label._replace(hub=""))


class _Rows:
    def __init__(self, table: Table, sheet: PriceSheet, only: str) -> None:
        self.table, self.sheet, self.only = table, sheet, only
        self.places: dict[tuple[str, object], int] = {}
        """Where each hub's figures from a column, or in a role, go."""
        self.deliveries = sheet.columns.get(sheet.dates.get("Delivery", -1), [])
        split = split_labels(set(self.deliveries)) if "Trade date" in sheet.dates else {}
        self.labels = row_labels(cell for cell, label in split.items() if label.delivery)
        self.expiries = sheet.has_expiries
        self.day_first = day_comes_first(self.deliveries) if self.expiries else None
        self.traded = {p: sheet.trade_dates(p) for p in sheet.prices if "Trade date" in sheet.dates}

    def add(self, line: Line) -> None:
        table, sheet = self.table, self.sheet
        cells = {_AT[name]: line[p] for name, p in sheet.dates.items() if p in line}
        prices = [p for p in sheet.prices if p in line and key(str(line[p].value))]
        if not (cells or prices) or (len(line) == 1 and is_aside(table, line)):
            return
        after = max(sheet.header.line) + 1
        if after in line and is_figure(line[after].value):
            # A decimal comma in a file separated by commas shifts every figure after it.
            message = f"{show(line[after].value)} is in a column with no header."
            table.refuse(line[after], f"{message} Head the column, with Notes if it is no input.")
        label, units = Label(""), row_units(sheet.header.line, line)
        if delivery := cells.get(_AT["Delivery"]):
            label = self.labels.get(delivery.value, label)
            if label.delivery and not is_delivery(delivery.value):
                cells[_AT["Delivery"]] = delivery._replace(value=label.delivery)
                units += tuple(filter(None, [stated_unit(delivery)]))
            elif self.expiries:
                cells[_AT["Delivery"]] = self._month_after(delivery)
        for p in prices:
            cells[self._place(line, p, sheet.prices[p].label.hub or label.hub, p)] = line[p]
        table.rows.append(Row({}, cells, units))

    def add_each_price(self, line: Line) -> None:
        """Where the headers give the deliveries, each of them has a row."""
        rows: dict[tuple[int, Label], Row] = defaultdict(lambda: Row({}, {}))
        for p, (role, label) in self.sheet.prices.items():
            traded = line.get(self.traded[p])
            if p in line and traded and is_date(traded.value) and key(str(line[p].value)):
                row, head = rows[self.traded[p], label], self.sheet.header.line[p]
                place = self._place(line, p, label.hub, role if role in SIDES else "")
                if place in row.line:
                    self.table.refuse(head, f"two columns are headed {show(head.value)}.")
                delivery = head._replace(value=label.delivery)
                row.line |= {_AT["Trade date"]: traded, _AT["Delivery"]: delivery, place: line[p]}
                own = tuple(filter(None, [column_unit(self.sheet, p)]))
                row.units = own + row_units(self.sheet.header.line, line)
        self.table.rows += rows.values()

    def _month_after(self, expiry: Cell) -> Cell:
        title, grid = self.table.heads["Delivery"].cell, self.table.grid
        is_sure = not MATURITY.search(str(title.value))
        try:
            month = delivered_after(expiry.value, self.day_first, grid.date1904, is_sure)
        except UnreadableError as error:
            if self.table.sound:
                self.table.refuse(expiry, str(error))
            return expiry
        self.table.notes.append(
            f"In curves the dates under {show(title.value)} are expiry dates, so each price is "
            "that of the month after."
        )
        return expiry._replace(value=month.product)

    def _place(self, line: Line, position: int, hub: str, source: object) -> int:
        table, sheet = self.table, self.sheet
        head = sheet.header.line[position]
        name = head._replace(value=hub or self.only)
        if sheet.hub is not None and not sheet.prices[position].label.hub:
            if sheet.hub not in line:
                table.refuse(cell_at(line, sheet.hub, table.sideways), "Hub is blank. Fill it in.")
            name = line.get(sheet.hub, name)
        own = (series_key(str(name.value)), source)
        if own not in self.places and len(table.faults) <= MAX_PROBLEMS:
            self.places[own] = -1 - len(self.places)
            hub = hub_name(str(name.value))
            known = (h.hub for h in table.heads.values() if series_key(h.hub) == series_key(hub))
            hub = next(filter(None, known), hub)
            if is_data(name.value) or not is_hub_name(hub):
                table.refuse(name, f"{show(name.value)} cannot be a hub's name. Rename it.")
            unit = joined(
                column_unit(sheet, position) if source == position else None, stated_unit(name)
            )
            role = sheet.prices[position].role
            column = f"{hub} {role}" if role in SIDES else hub
            add_head(table, column, Head(self.places[own], kinds.PRICE, head, unit, hub))
        return self.places.get(own, -1)


def column_unit(sheet: PriceSheet, position: int) -> Cell | None:
    """All that a column's header says beside its name."""
    labels = (c for c in sheet.stack.labels.get(position, ()) if not is_delivery(c.value))
    return joined(sheet.stack.units.get(position), *map(stated_unit, labels))


def _share_units(table: Table) -> None:
    """A hub's price, bid and ask are in one unit, whichever of them states it."""
    stated = {head.hub: head.unit for head in table.heads.values() if head.hub and head.unit}
    for name, head in table.heads.items():
        table.heads[name] = head._replace(unit=head.unit or stated.get(head.hub))


def _note_columns(table: Table, sheet: PriceSheet) -> None:
    def listed(positions: list[int]) -> str:
        return ", ".join(dict.fromkeys(show(sheet.header.line[p].value) for p in sorted(positions)))

    if sheet.unused or sheet.roles & {"close", "last"}:
        rest = f" The figures under {listed(sheet.unused)} are not used." if sheet.unused else ""
        table.notes.append(f"In curves the prices are under {listed(list(sheet.prices))}.{rest}")
