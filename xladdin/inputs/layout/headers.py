"""Finds a table's header, columns and rows among titles, notes and blanks."""

import re
from functools import lru_cache

from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.units import is_unit, parse_unit, states_unit
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import (
    is_note,
    key,
    label_key,
    nearest,
    show,
    split_unit,
    split_units,
    suggest,
)
from xladdin.inputs.layout.asides import (
    is_aside,
    is_label,
    is_remark,
    is_row_label,
    is_total,
    is_unit_header,
    row_units,
    take_body,
)
from xladdin.inputs.layout.price_headers import heading
from xladdin.inputs.layout.table import (
    Cell,
    Head,
    Header,
    Line,
    Row,
    Table,
    cell_at,
    joined,
    turned,
)
from xladdin.inputs.limits import MAX_PROBLEMS, MAX_TITLE_ROWS
from xladdin.inputs.schema import ADDED_TABLES, LAYOUTS, Column, Layout
from xladdin.inputs.terms import find_term

_ANY_COLUMN = {key(c.name) for name in LAYOUTS.keys() - ADDED_TABLES for c in LAYOUTS[name].columns}
_ANY_COLUMN -= {"term", "setto"}  # Released workbooks may use these words for their own.
_UNIT_WORD = re.compile(
    r"[kmgt]wh|[gtp]j|mmbtu|[mb]cm|(m|mm|b)cf|th|therms?|dth|euro?|usd|gbp|p|pence|ct|cents?"
    r"|d|days?|per|h|hour|date|fraction|in|mw|[€$£%]"
)
"""What is dropped from a hub's name. To add to it would rename hubs, and change fingerprints."""


def find_header(layout: Layout, lines: list[Line]) -> Header:
    """The row, or else the column, that looks most like this table's header."""
    best = Header(0, 0, lines, False)
    for sideways in (False, True):
        view = turned(lines) if sideways else lines
        for at, line in enumerate(view[:MAX_TITLE_ROWS]):
            score = _score(layout, line, view[at + 1 : at + 7])
            if score > best.score:
                best = Header(score, at, view, sideways)
            if score == len(line) > 1 and at == 0 and not sideways and is_complete(layout, line):
                return best
    return best


def is_complete(layout: Layout, line: Line) -> bool:
    found = [layout.find(cell.value) for cell in line.values()]
    return all(column in found for column in layout.columns if column.required)


def _score(layout: Layout, line: Line, below: list[Line]) -> int:
    known = {p: column for p, cell in line.items() if (column := layout.find(cell.value))}
    score = len({column.name for column in known.values()})
    if layout.per_hub is None:
        return score
    if layout.columns[0] not in known.values() and _unheaded_dates(line, below) is None:
        return 0
    dates = [
        row[p].value for p in known if known[p] == layout.columns[0] for row in below if p in row
    ]
    if dates and not any(map(is_delivery, dates)):
        return score
    return score + sum(
        any(p in row and is_figure(row[p].value) for row in below)
        for p, cell in line.items()
        if p not in known and is_label(cell.value)
    )


def _unheaded_dates(line: Line, below: list[Line]) -> int | None:
    """Where the dates are, in a table of hubs whose first header is blank or of its own making."""
    if not below:
        return None
    position, cell = next(iter(below[0].items()))
    above = line.get(position)
    return position if is_delivery(cell.value) and not (above and is_data(above.value)) else None


def lay_out(table: Table, lines: list[Line], header: Header | None = None) -> None:
    """Fills in the table's heads, and its rows as yet unread."""
    layout = LAYOUTS[table.name]
    table.whole, header = header is not None, header or find_header(layout, lines)
    table.foreign = not _is_plainly(table.name, header.line)
    if table.foreign and table.name == "ledger" and table.grid.table and table.grid.sheet:
        table.refuse(None, "its headers are not Date, Flow and Price.")
    if header.score == 0:
        if any(is_data(cell.value) for line in lines for cell in line.values()):
            names = ", ".join(column.name for column in layout.columns)
            names += ", and the hubs' names" if layout.per_hub else ""
            first = next(iter(lines[0].values()))
            table.refuse(first, f"no header row was found. Head the columns with: {names}.")
        return
    table.sideways = header.sideways
    body, units = take_body(table, header)
    _known_heads(table, layout, header.line, body)
    dated = [head.position for head in table.heads.values() if head.kind.is_date]
    # A counterparty may be called Total, and a ticket #12. A true total has no date.
    listed = [
        line
        for line in body
        if any(p in line and is_delivery(line[p].value) for p in dated)
        or not (is_remark(line) or (table.name in ADDED_TABLES and is_total(line)))
    ]
    _other_heads(table, layout, header.line, listed)
    for name, head in table.heads.items():
        unit = joined(units.get(head.position), head.unit or stated_unit(head.cell))
        table.heads[name] = head._replace(unit=unit)
    positions = {head.position for head in table.heads.values()}
    for line in listed if dated and table.name in ADDED_TABLES else body:
        others = {p: line[p] for p in sorted(line.keys() - positions)}
        used = {p: cell for p, cell in line.items() if p in positions} if others else line
        if not used or is_aside(table, used):
            continue
        table.rows.append(row := Row({}, used))
        if others:
            _set_beside(table, header.line, row, others)
    _check_above(table, header)
    stray = (cell for line in body for cell in line.values() if is_data(cell.value))
    if table.sound and not table.rows and (lost := next(stray, None)):
        table.refuse(
            lost, f"{show(lost.value)} is under no header that is known. Check the headers."
        )
    if table.rows and table.sound and not _has_targets(table):
        for column in layout.columns:
            if column.required and column.name not in table.heads:
                first = next(iter(header.line.values()))
                table.refuse(first, f'there is no "{column.name}" column. Add it.')


def _set_beside(table: Table, header: Line, row: Row, others: Line) -> None:
    row.units = row_units(header, others)
    row.beside = tuple((cell_at(header, p, table.sideways).value, c) for p, c in others.items())
    table.remarks += [
        cell
        for label, cell in row.beside
        if is_label(cell.value) and not is_unit_header(label) and states_unit(str(cell.value))
    ]


def _is_plainly(name: str, header: Line) -> bool:
    """Whether these are our headers for that table: three, a priced delivery, or no others."""
    layout = LAYOUTS[name]
    found = [layout.find(cell.value) for cell in header.values()]
    names = {column.name for column in found if column}
    if name == "ledger" and not {"Date", "Flow"} <= names:
        return False
    priced = {"Delivery", "Price"} <= names
    return priced or len(names) > 2 or (all(found) and is_complete(layout, header))


def _has_targets(table: Table) -> bool:
    """A calendar of single dates needs no End."""
    dated = table.name == "calendar" and table.heads.keys() & {"Date", "Start"}
    return bool(dated and table.heads.keys() & {"Date", "Min inventory", "Max inventory"})


def _known_heads(table: Table, layout: Layout, header: Line, body: list[Line]) -> None:
    for position, cell in header.items():
        if column := _column(layout, cell):
            filled = any(position in line for line in body)
            if filled or column.name not in table.heads:
                add_head(table, column.name, Head(position, column.kind, cell))
    first = layout.columns[0]
    if layout.per_hub and first.name not in table.heads:
        dates = _unheaded_dates(header, body)
        if dates is not None:
            corner = cell_at(header, dates, table.sideways)
            known = not corner.value or heading(str(corner.value)).role == "Delivery"
            table.heads[first.name] = Head(dates, first.kind, corner, None if known else corner)


def _column(layout: Layout, cell: Cell) -> Column | None:
    """In ratchets the unit decides: "Injection (MWh/d)" is a rate, "Inventory (%)" a fill."""
    column = layout.find(cell.value)
    unit = parse_unit(split_units(str(cell.value))[1])
    if column and unit.time in ("day", "hour"):
        return layout.find(f"{column.name} rate") or layout.find(f"Daily {column.name}") or column
    if column and unit.percent:
        share = "Fill" if column.name == "Inventory" else column.name.removesuffix(" rate")
        return layout.find(share) or column
    return column


def add_head(table: Table, name: str, head: Head) -> None:
    for other, earlier in table.heads.items():
        if other.casefold() == name.casefold():
            where = table.where(earlier.cell)
            table.refuse(head.cell, f'"{name}" heads two columns, here and in {where}. Remove one.')
            return
    table.heads[name] = head


def _other_heads(table: Table, layout: Layout, header: Line, body: list[Line]) -> None:
    """Sorts the remaining columns into hubs, notes and mistakes."""
    inside = {head.position for head in table.heads.values()}
    if not inside or all(line.keys() <= inside for line in body):
        return
    columns: dict[int, list[Cell]] = {}
    for line in body:
        for position, cell in line.items():
            if position not in inside:
                columns.setdefault(position, []).append(cell)
    rows = sum(not inside.isdisjoint(line) for line in body)
    left, right = min(inside), max(inside)
    names = [column.name for column in layout.columns]
    for position in sorted(columns):
        if len(table.heads) + len(table.faults) > MAX_PROBLEMS:
            return
        label = header[position].value if position in header else None
        if is_note(label) or is_row_label(label) or is_unit_header(label):
            continue
        if key(str(label)) in map(key, layout.passed_over):
            continue
        data = [cell for cell in columns[position] if is_data(cell.value)]
        touching = left - 1 <= position <= right + 1
        counts = bool(data) and (touching or 2 * len(data) > max(rows, 2))
        if label is None and counts and position > left:
            message = f"{show(data[0].value)} is in a column with no header."
            table.refuse(data[0], f"{message} Head the column, with Notes if it is no input.")
        elif label is not None:
            # Figures stand for something, so a looser likeness to a known header counts.
            near = nearest(str(label), names, 0.6 if data else 0.75)
            counts = counts or bool(near and not layout.per_hub)
            if _labelled(table, layout, header[position], position, counts):
                right = max(right, position)
            elif touching:
                _pass_over(table, header[position], columns[position])


def _pass_over(table: Table, head: Cell, cells: list[Cell]) -> None:
    """Words such as Winter or Both may be meant to qualify their rows, where prose is not."""
    spaces = max(str(cell.value).count(" ") for cell in cells)
    if spaces > 2 or (spaces and table.name == "scenarios"):
        return
    message = f"{show(head.value)} is not a column of"
    if table.name == "scenarios":  # A file of scenarios has no notes to show.
        advice = "Confine a shift with Hub, Start and End. A column headed Notes is passed over."
        table.refuse(head, f"{message} this table. {advice}")
    else:
        advice = "Head it Notes if they should have none."
        table.caution(
            head, f"{message} {table.name}, so the words under it have no effect. {advice}"
        )


def _labelled(table: Table, layout: Layout, cell: Cell, position: int, counts: bool) -> bool:
    """Takes a column with an unknown header as a hub, or refuses it. False for a note."""
    label = str(cell.value)
    names = [column.name for column in layout.columns]
    misplaced = label_key(label) in _ANY_COLUMN
    by_hub = layout.per_hub and not {"Hub", "Volatility"} & table.heads.keys()
    if layout.per_hub and by_hub and counts and not misplaced:
        if is_label(cell.value):
            hub = hub_name(label)
            add_head(table, hub, Head(position, layout.per_hub, cell, hub=hub))
        else:
            table.refuse(cell, f"{show(cell.value)} is not a hub's name. Head the column with one.")
    elif counts or misplaced or nearest(label, names, 0.75):
        meant = f"{label} rate" if layout.find(f"{label} rate") else label
        advice = "Head each column with a hub's name." if by_hub else suggest(meant, names)
        table.refuse(
            cell,
            f"{show(cell.value)} is not a column of this table. {advice} "
            "A column headed Notes is passed over.",
        )
    else:
        return False
    return True


def hub_name(label: str) -> str:
    """Drops the unit from "TTF (EUR/MWh)", and nothing from "Zeebrugge (ZTP)"."""
    name, unit = split_unit(label)
    words = re.findall(r"[€$£%]|[^\W_]+", unit.casefold())
    return name if words and all(map(_UNIT_WORD.fullmatch, words)) else label


def is_hub_name(name: str) -> bool:
    """Whether a column under this header would be read as a hub's prices."""
    aside = is_note(name) or is_row_label(name) or is_unit_header(name)
    return not (aside or label_key(name) in _ANY_COLUMN or LAYOUTS["curves"].find(name))


def stated_unit(label: Cell) -> Cell | None:
    return label._replace(value=unit) if (unit := _unit_in(str(label.value))) else None


@lru_cache(maxsize=4096)
def _unit_in(label: str) -> str:
    unit = label if is_unit(label) else split_units(label)[1]
    is_fill = re.search(r"fill|füllstand", label, re.I) and find_term(label)
    return unit or ("%" if is_fill else "")


def _check_above(table: Table, header: Header) -> None:
    """A row of data that was sorted above the header must not pass for a title."""
    wanted = [h.position for h in table.heads.values() if h.kind.is_number or h.kind.is_date]
    for line in header.lines[: header.at]:
        data = sum(p in line and is_data(line[p].value) for p in wanted)
        filled = sum(head.position in line for head in table.heads.values())
        if data >= 2 or (data == 1 and filled > 2):
            first = next(iter(line.values()))
            table.refuse(first, "this row is above the header. Move it below, or delete it.")
