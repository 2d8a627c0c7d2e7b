"""Lays out any sheet of curves with one column for each hub's price, bid and ask."""

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import key, show
from xladdin.inputs.layout.asides import is_aside, is_remark, row_units, take_body
from xladdin.inputs.layout.headers import add_head, hub_name, is_hub_name, lay_out, stated_unit
from xladdin.inputs.layout.price_headers import SIDES
from xladdin.inputs.layout.price_sheets import NamedHubs, PriceSheet, find_price_sheet
from xladdin.inputs.layout.table import Cell, Head, Line, Row, Table, cell_at
from xladdin.inputs.limits import MAX_PROBLEMS

UNNAMED_HUB = "Gas"
_DATE_KINDS = {
    "Delivery": kinds.DELIVERY,
    "Start": kinds.FIRST_DAY,
    "End": kinds.LAST_DAY,
    "Trade date": kinds.DAY,
}


def lay_out_curves(table: Table, lines: list[Line], named: NamedHubs) -> None:
    sheet = find_price_sheet(lines, named)
    if sheet is None:
        lay_out(table, lines)
        return
    header = sheet.header
    table.sideways, table.whole = header.sideways, True
    for column, position in sheet.dates.items():
        cell = cell_at(header.line, position, table.sideways)
        table.heads[column] = Head(position, _DATE_KINDS[column], cell)
    body, units = take_body(table, header)
    hubs = {key(name): name for name in named.names}
    only = next(iter(hubs.values())) if len(hubs) == 1 else UNNAMED_HUB
    places: dict[tuple[str, int], int] = {}
    """Where each hub's figure from each column goes."""
    for line in body:
        dates = {p: line[p] for p in sheet.dates.values() if p in line}
        prices = {p: line[p] for p in sheet.prices if p in line and key(str(line[p].value))}
        if is_remark(line) or is_aside(table, line) or not (dates or prices):
            continue
        _check_headed(table, sheet, line)
        for position, cell in prices.items():
            name = _hub_cell(table, sheet, line, position, only)
            place = (key(str(name.value)), position)
            if place not in places and len(table.faults) <= MAX_PROBLEMS:
                places[place] = -1 - len(places)
                _add_prices(table, sheet, name, position, places[place], units)
            if place in places:
                dates[places[place]] = cell
        table.rows.append(Row({}, dates, row_units(header.line, line)))
    if not table.sound:
        table.rows.clear()
    _share_units(table)
    _note_columns(table, sheet)


def _check_headed(table: Table, sheet: PriceSheet, line: Line) -> None:
    """A decimal comma in a file separated by commas shifts every figure after it."""
    after = max(sheet.header.line) + 1
    if after in line and is_figure(line[after].value):
        message = f"{show(line[after].value)} is in a column with no header."
        table.refuse(line[after], f"{message} Head the column, with Notes if it is no input.")


def _share_units(table: Table) -> None:
    """A hub's price, bid and ask are in one unit, whichever of them states it."""
    stated = {head.hub: head.unit for head in table.heads.values() if head.hub and head.unit}
    for name, head in table.heads.items():
        table.heads[name] = head._replace(unit=head.unit or stated.get(head.hub))


def _hub_cell(table: Table, sheet: PriceSheet, line: Line, position: int, only: str) -> Cell:
    head = sheet.header.line[position]
    if sheet.hub is None or sheet.prices[position].hub:
        return head._replace(value=sheet.prices[position].hub or only)
    if sheet.hub not in line:
        table.refuse(cell_at(line, sheet.hub, table.sideways), "Hub is blank. Fill it in.")
    return line.get(sheet.hub, head._replace(value=only))


def _add_prices(
    table: Table, sheet: PriceSheet, name: Cell, position: int, place: int, units: Line
) -> None:
    role, head = sheet.prices[position].role, sheet.header.line[position]
    hub = hub_name(str(name.value))
    hub = next((each.hub for each in table.heads.values() if key(each.hub) == key(hub) != ""), hub)
    if is_data(name.value) or not is_hub_name(hub):
        table.refuse(name, f"{show(name.value)} cannot be a hub's name. Rename it.")
    labels = (head, name, sheet.groups.get(position, head))
    unit = next(filter(None, (units.get(position), *map(stated_unit, labels))), None)
    column = f"{hub} {role}" if role in SIDES else hub
    add_head(table, column, Head(place, kinds.PRICE, head, unit, hub))


def _note_columns(table: Table, sheet: PriceSheet) -> None:
    def listed(positions: list[int]) -> str:
        return ", ".join(dict.fromkeys(show(sheet.header.line[p].value) for p in sorted(positions)))

    if sheet.unused or sheet.roles & {"close", "last"}:
        rest = f" The figures under {listed(sheet.unused)} are not used." if sheet.unused else ""
        table.notes.append(f"In curves the prices are under {listed(list(sheet.prices))}.{rest}")
