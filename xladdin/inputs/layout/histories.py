"""Curves with one row, or one column, for each trade date."""

import re
from collections.abc import Collection

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.labels import is_delivery, squeezed
from xladdin.inputs.cells.products import ROOTS
from xladdin.inputs.cells.values import is_figure
from xladdin.inputs.cells.words import key, label_key, split_unit
from xladdin.inputs.layout.price_headers import heading
from xladdin.inputs.layout.table import Cell, Header, Line, turned
from xladdin.inputs.limits import MAX_TITLE_ROWS

_COLUMNS = ("Trade date", "Delivery", "Price", "Hub", "Unit")


def stacked_history(lines: list[Line], hubs: Collection[str]) -> Header | None:
    """The same cells with one row for each price, if both the rows and the columns are dated."""
    for at, line in enumerate(lines[:MAX_TITLE_ROWS]):
        top = {p: cell for p, cell in line.items() if is_delivery(_label(cell))}
        below = lines[at + 1 : at + 2]
        side = [p for row in below for p in row if p < min(top, default=0)]
        side = [p for p in side if is_delivery(below[0][p].value)][:1]
        if (
            len(top) < 2
            or not side
            or any(key(str(c.value)) in map(key, hubs) for c in top.values())
        ):
            continue
        if not any(p in below[0] and is_figure(below[0][p].value) for p in top):
            continue
        corner = line.get(side[0])
        dates = [row[side[0]] for row in lines[at + 1 :] if side[0] in row]
        if _is_trade_axis(corner, dates, list(top.values())):
            return _stacked(lines[at:], side[0], top, sideways=False)
        if all(is_date(cell.value) for cell in top.values()):
            block = [{p: c for p, c in row.items() if p in (*side, *top)} for row in lines[at:]]
            view = turned(block)
            labels = {p: cell for p, cell in view[0].items() if is_delivery(cell.value)}
            return _stacked(view, next(iter(top.values())).row, labels, sideways=True)
    return None


def _label(cell: Cell) -> object:
    return split_unit(cell.value)[0] if isinstance(cell.value, str) else cell.value


def _is_trade_axis(corner: Cell | None, side: list[Cell], top: list[Cell]) -> bool:
    name = str(corner.value) if corner else "date"
    if heading(name).role == "Delivery" and label_key(name) not in ("date", "datum", "day"):
        return False
    labels = [squeezed(str(_label(cell))) for cell in top]
    like_hubs = all(re.fullmatch(r"m[2-9]", label) for label in labels)  # Texas Eastern's zones.
    return not like_hubs and not any(is_delivery(c.value) and not is_date(c.value) for c in side)


def _stacked(lines: list[Line], side: int, top: Line, sideways: bool) -> Header:
    first = next(iter(top.values()))
    hub = next((p for p, c in lines[0].items() if heading(str(c.value)).role == "Hub"), None)
    roots = {p: re.match(rf"(?:{ROOTS})", str(cell.value), re.I) for p, cell in top.items()}
    by_root = len({found[0].upper() for found in roots.values() if found}) > 1
    stacked = [{p: first._replace(value=name) for p, name in enumerate(_COLUMNS)}]
    for line in (line for line in lines[1:] if side in line and is_date(line[side].value)):
        for position in sorted(line.keys() & top.keys()):
            label = top[position]
            row = {0: line[side], 1: label._replace(value=_label(label)), 2: line[position]}
            if hub is not None and hub in line:
                row[3] = line[hub]
            elif by_root and (root := roots[position]):
                row[3] = label._replace(value=root[0])
            if unit := split_unit(str(label.value))[1]:
                row[4] = label._replace(value=unit)
            stacked.append(row)
    return Header(0, 0, stacked, sideways)
