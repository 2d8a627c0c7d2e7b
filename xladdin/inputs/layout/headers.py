"""Finds a table's header, columns and rows among titles, notes and blanks."""

import re
from typing import NamedTuple

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import is_note, key, label_key, nearest, show, split_unit, suggest
from xladdin.inputs.layout.table import Cell, Head, Line, Row, Table, cell_at, turned
from xladdin.inputs.layout.units import is_per_day, is_percent, is_unit
from xladdin.inputs.limits import MAX_PROBLEMS, MAX_TITLE_ROWS
from xladdin.inputs.schema import ADDED_TABLES, LAYOUTS, Column, Layout

_SUMS = {"total", "totals", "sum", "average", "mean"}
_ROW_LABELS = {"id", "no", "row", "index", ""}
_ANY_COLUMN = {key(c.name) for name in LAYOUTS.keys() - ADDED_TABLES for c in LAYOUTS[name].columns}
_UNSPLIT_ROW = re.compile(r"[;,|]-?\d.*[;,|]|[;|]-?\d")


class Header(NamedTuple):
    score: int
    """How many columns it accounts for."""
    at: int
    lines: list[Line]
    sideways: bool

    @property
    def line(self) -> Line:
        return self.lines[self.at]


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
    return score + sum(
        any(p in row and is_figure(row[p].value) for row in below)
        for p, cell in line.items()
        if p not in known and _is_label(cell.value)
    )


def _unheaded_dates(line: Line, below: list[Line]) -> int | None:
    """Where the dates are, in a table of hubs whose first header is blank or of its own making."""
    if not below:
        return None
    position, cell = next(iter(below[0].items()))
    above = line.get(position)
    return position if is_date(cell.value) and not (above and is_data(above.value)) else None


def _is_label(value: object) -> bool:
    return isinstance(value, str) and not is_data(value)


def lay_out(table: Table, lines: list[Line]) -> None:
    """Fills in the table's heads, and its rows as yet unread."""
    layout = LAYOUTS[table.name]
    header = find_header(layout, lines)
    if header.score == 0:
        if any(is_data(cell.value) for line in lines for cell in line.values()):
            names = ", ".join(column.name for column in layout.columns)
            names += ", and the hubs' names" if layout.per_hub else ""
            first = next(iter(lines[0].values()))
            table.refuse(first, f"no header row was found. Head the columns with: {names}.")
        return
    table.sideways = header.sideways
    body = header.lines[header.at + 1 :]
    if header.sideways:
        body = _without_side_notes(body, header.line)
    units = _take_units(body, header.line, layout)
    body = [line for line in body if not _repeats(line, header.line)]
    _known_heads(table, layout, header.line, body)
    _other_heads(table, layout, header.line, [line for line in body if not _is_remark(line)])
    for head in table.heads.values():
        cell = units.get(head.position, head.cell)
        unit = str(cell.value) if head.position in units else split_unit(str(cell.value))[1]
        if unit:
            table.units.append((unit, head.kind, cell))
    positions = {head.position for head in table.heads.values()}
    for line in body:
        used = {p: cell for p, cell in line.items() if p in positions}
        if used and not _is_aside(table, used):
            table.rows.append(Row({}, used))
    _check_above(table, header)
    stray = (cell for line in body for cell in line.values() if is_data(cell.value))
    if table.sound and not table.rows and (lost := next(stray, None)):
        table.refuse(
            lost, f"{show(lost.value)} is under no header that is known. Check the headers."
        )
    if table.rows and table.sound:
        for column in layout.columns:
            if column.required and column.name not in table.heads:
                first = next(iter(header.line.values()))
                table.refuse(first, f'there is no "{column.name}" column. Add it.')


def _without_side_notes(body: list[Line], header: Line) -> list[Line]:
    """Notes beside a sideways table lie in line with its entries, beyond a blank column."""
    last = len(body)
    while last and all(_is_label(c.value) for c in body[last - 1].values()):
        last -= 1
    columns = [next(iter(line.values())).column for line in (header, *body)]
    gaps = (i for i in range(last, len(body)) if columns[i + 1] - columns[i] > 1)
    return body[: next(gaps, len(body))]


def _take_units(body: list[Line], header: Line, layout: Layout) -> Line:
    """Removes a row of units from under the header: known ones, or short words over figures."""
    if not body or not all(_is_label(cell.value) for cell in body[0].values()):
        return {}
    texts = [
        str(cell.value)
        for p, cell in body[0].items()
        if (p in header and layout.find(header[p].value))
        or any(p in line and is_data(line[p].value) for line in body[1:4])
    ]
    known = all(is_unit(text) or not key(text) for text in texts)
    short = min(header) not in body[0] and all(len(text) < 10 for text in texts)
    return body.pop(0) if texts and (known or short) else {}


def _repeats(line: Line, header: Line) -> bool:
    return len(line) > 1 and all(
        p in header and c.value == header[p].value for p, c in line.items()
    )


def _known_heads(table: Table, layout: Layout, header: Line, body: list[Line]) -> None:
    for position, cell in header.items():
        if column := _column(layout, cell):
            filled = any(position in line for line in body)
            if filled or column.name not in table.heads:
                _add(table, column.name, Head(position, column.kind, cell))
    first = layout.columns[0]
    if layout.per_hub and first.name not in table.heads:
        dates = _unheaded_dates(header, body)
        if dates is not None:
            corner = cell_at(header, dates, table.sideways)
            table.heads[first.name] = Head(dates, first.kind, corner)


def _column(layout: Layout, cell: Cell) -> Column | None:
    """In ratchets the unit decides: "Injection (MWh/d)" is a rate, "Inventory (%)" a fill."""
    column = layout.find(cell.value)
    unit = split_unit(str(cell.value))[1]
    if column and is_per_day(unit):
        return layout.find(f"{column.name} rate") or column
    if column and is_percent(unit):
        share = "Fill" if column.name == "Inventory" else column.name.removesuffix(" rate")
        return layout.find(share) or column
    return column


def _add(table: Table, name: str, head: Head) -> None:
    for other, earlier in table.heads.items():
        if other.casefold() == name.casefold():
            where = table.where(earlier.cell)
            table.refuse(head.cell, f'"{name}" heads two columns, here and in {where}. Remove one.')
            return
    table.heads[name] = head


def _other_heads(table: Table, layout: Layout, header: Line, body: list[Line]) -> None:
    """Sorts the remaining columns into hubs, notes and mistakes."""
    inside = {head.position for head in table.heads.values()}
    if not inside:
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
        if is_note(label) or (isinstance(label, str) and label_key(label) in _ROW_LABELS):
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
    if any(" " in str(cell.value) for cell in cells):
        return
    message = f"{show(head.value)} is not a column of"
    if table.name == "scenarios":  # A file of scenarios has no notes to show.
        advice = "Confine a shift with Hub, Start and End. A column headed Notes is passed over."
        table.refuse(head, f"{message} this table. {advice}")
    else:
        table.notes.append(f"{message} {table.name}, so the words under it have no effect.")


def _labelled(table: Table, layout: Layout, cell: Cell, position: int, counts: bool) -> bool:
    """Takes a column with an unknown header as a hub, or refuses it. False for a note."""
    label = str(cell.value)
    names = [column.name for column in layout.columns]
    misplaced = label_key(label) in _ANY_COLUMN
    by_hub = layout.per_hub and not {"Hub", "Volatility"} & table.heads.keys()
    if layout.per_hub and by_hub and counts and not misplaced:
        if _is_label(cell.value):
            _add(table, hub_name(label), Head(position, layout.per_hub, cell))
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
    return name if is_unit(unit) else label


def _is_remark(line: Line) -> bool:
    """A footnote or a total, by its first cell."""
    first = next(iter(line.values())).value
    if not isinstance(first, str) or is_data(first):
        return False
    if key(first) in _SUMS:
        return sum(_is_label(cell.value) for cell in line.values()) == 1
    if first.startswith(("#", "//")):
        return True
    return is_note(first) and (":" in first or not any(is_figure(c.value) for c in line.values()))


def _is_aside(table: Table, line: Line) -> bool:
    """Whether a row under the header is words about the table, with nothing to lose in it."""
    position, first = next(iter(line.items()))
    text = first.value
    if not isinstance(text, str) or is_data(text):
        return False
    if table.name == "scenarios":  # A name alone is a scenario with no shift.
        return len(line) == 1 and (is_note(text) or text.endswith("."))
    if position != min(head.position for head in table.heads.values()) and len(line) > 1:
        return False
    lone = len(line) == 1 and re.search(r"[^\W\d]{3}|^[-=_ ]+$", text)
    return _is_remark(line) or bool(lone and not _UNSPLIT_ROW.search(text))


def _check_above(table: Table, header: Header) -> None:
    """A row of data that was sorted above the header must not pass for a title."""
    wanted = [h.position for h in table.heads.values() if h.kind.is_number or h.kind.is_date]
    for line in header.lines[: header.at]:
        data = sum(p in line and is_data(line[p].value) for p in wanted)
        filled = sum(head.position in line for head in table.heads.values())
        if data >= 2 or (data == 1 and filled > 2):
            first = next(iter(line.values()))
            table.refuse(first, "this row is above the header. Move it below, or delete it.")
