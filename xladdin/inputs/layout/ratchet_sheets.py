"""Brings ratchets as tariffs print them under the standard headers."""

import re
from functools import lru_cache
from typing import NamedTuple

from xladdin.inputs.cells.band_text import band
from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.grid import Percentage
from xladdin.inputs.cells.numerals import numeral
from xladdin.inputs.cells.units import parse_unit, split_figure, states_unit
from xladdin.inputs.cells.values import is_figure
from xladdin.inputs.cells.words import key, split_units
from xladdin.inputs.layout.asides import is_remark
from xladdin.inputs.layout.table import Cell, Header, Line, turned
from xladdin.inputs.limits import MAX_TITLE_ROWS
from xladdin.inputs.schema import LAYOUTS

_WORDS = {
    "Injection": r"inj\w*|einspeicher\w*|mdiq|esl",
    "Withdrawal": r"withdr\w*|wdr?|ausspeicher\w*|mdwq|asl|deliverability",
    "Fill": r"fill|full|füllstand|fuellstand",
    "level": r"inventory|stock|levels?|balance|band|range|msq|wgv",
    "from": r"from|min|minimum|lower|low|von|ab|above|over",
    "to": r"to|max|maximum|upper|high|bis|below|under",
    "filler": r"up|of|in|gas|storage|bound|limit|rate|factor|daily|day|quantity|available|at",
}


class _Column(NamedTuple):
    position: int
    side: str
    """Injection or Withdrawal, or empty for both."""
    bound: str
    """For a level, "from" or "to". Empty for a limit."""
    name: str
    """The standard header, with the unit as it was typed."""


def find_ratchet_sheet(lines: list[Line]) -> Header | None:
    """Under standard headers, with one side's levels in each row. None if that changes nothing."""
    for sideways in (False, True):
        view = turned(lines) if sideways else lines
        for at, line in enumerate(view[:MAX_TITLE_ROWS]):
            if len(line) < 2 or not all(isinstance(cell.value, str) for cell in line.values()):
                continue
            header, body = _with_units(*_by_direction(line, view[at + 1 :]))
            columns = [c for p in header if (c := _column(header, p, body))]
            if any(c.bound for c in columns) and not all(c.bound for c in columns):
                if header is line and _is_standard(header, columns, body):
                    return None
                unfolded = [*view[:at], *_unfold(header, columns, body)]
                return Header(len(line), at, unfolded, sideways)
    return None


@lru_cache(maxsize=4096)
def _meanings(label: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", split_units(label)[0].casefold())
    return tuple(next((m for m in _WORDS if re.fullmatch(_WORDS[m], w)), "") for w in words)


def _with_units(header: Line, body: list[Line]) -> tuple[Line, list[Line]]:
    """Moves a row of units into the header, where it stays with its column."""
    units = {p: str(cell.value) for line in body[:1] for p, cell in line.items()}
    if not units or not all(states_unit(text) or not key(text) for text in units.values()):
        return header, body
    named = {
        p: cell._replace(value=f"{cell.value} ({re.sub(r'[][()]', '', units[p])})")
        for p, cell in header.items()
        if states_unit(units.get(p, ""))
    }
    return header | named, body[1:]


def _by_direction(header: Line, body: list[Line]) -> tuple[Line, list[Line]]:
    """Spreads one column of limits, beside one that says Injection or Withdrawal, over two."""
    keys = {key(split_units(str(cell.value))[0]): p for p, cell in header.items()}
    which = next((keys[k] for k in ("direction", "type", "side") if k in keys), None)
    limit = next((k for k in ("rate", "maxrate", "factor") if k in keys), None)
    if which is None or limit is None:
        return header, body
    head, places = header[keys[limit]], {"Injection": which, "Withdrawal": keys[limit]}
    spread = []
    for line in body:
        side = "".join(_meanings(str(line[which].value))) if which in line else ""
        rest = {p: cell for p, cell in line.items() if p not in places.values()}
        if keys[limit] in line and side not in places:
            return header, body
        spread.append(rest | {places[side]: line[keys[limit]]} if keys[limit] in line else line)
    heads = {p: head._replace(value=f"{side} {head.value}") for side, p in places.items()}
    return header | heads, spread


def _column(header: Line, position: int, body: list[Line]) -> _Column | None:
    label = str(header[position].value)
    meanings, unit = set(_meanings(label)), split_units(label)[1]
    if not meanings or "" in meanings:
        return None
    values = [line[position].value for line in body if position in line and not is_remark(line)]
    figures = [v for v in values if band(v) or is_figure(split_figure(v)[0])]
    if all(map(is_date, figures)) and (not figures or meanings <= {"from", "to", "filler"}):
        return None
    signed = any(isinstance(v, Percentage) or "%" in str(v) for v in figures)
    percent = signed or parse_unit(unit).percent
    suffix = f" ({unit})" if unit else ""
    side = "".join(meanings & {"Injection", "Withdrawal"})
    bound = "to" if "to" in meanings else "from"
    bounded = meanings & {"from", "to"} and not re.search(r"\b(max|min)", label, re.I)
    if meanings <= {"filler"} or side not in ("", *_WORDS):
        return None
    if side and not bounded and not meanings & {"Fill", "level"}:
        known = LAYOUTS["ratchets"].find(label)
        factor = percent or "factor" in label.casefold() or (known and known.name == side)
        return _Column(position, side, "", (side if factor else f"{side} rate") + suffix)
    amounts = bool(parse_unit(unit).energy or re.search("inventory|stock", label, re.I))
    amounts = amounts or ("Fill" not in meanings and any(map(_is_amount, figures)))
    level = "Inventory" if amounts and not percent else "Fill"
    return _Column(position, side, bound, level + suffix)


def _is_amount(value: object) -> bool:
    """Too large to be a percentage."""
    figures = [split_figure(end)[0] for end in band(value) or (value,)]
    numbers = [
        max(found.with_point or 0, found.with_comma or 0)
        for figure in figures
        if isinstance(figure, str) and figure[:2] not in ("0.", "0,") and (found := numeral(figure))
    ]
    return any(n > 100 for n in (*numbers, *figures) if isinstance(n, float))


def _is_standard(header: Line, columns: list[_Column], body: list[Line]) -> bool:
    """A column of bands in words beside one of levels only describes them."""
    if any(_is_dash(line[c.position]) for line in body for c in columns if c.position in line):
        return False
    plain = [
        column
        for column in columns
        if not any(column.position in line and band(line[column.position].value) for line in body)
    ]
    for column in plain:
        known = LAYOUTS["ratchets"].find(header[column.position].value)
        percent = parse_unit(split_units(str(header[column.position].value))[1]).percent
        if not (known and (percent or known.name == split_units(column.name)[0])):
            return False
    return [column.bound for column in plain if column.bound] == ["from"]


def _unfold(header: Line, columns: list[_Column], body: list[Line]) -> list[Line]:
    """The header and the rows, with each side's levels and limit in a row of their own."""
    levels = [column for column in columns if column.bound]
    limits = [column for column in columns if not column.bound]
    own = {limit: _levels_of(limit, levels, limits) for limit in limits}
    used = {column.position for limit, its in own.items() for column in (limit, *its)}
    heads = {p: cell for p, cell in header.items() if p not in used}
    places: dict[str, int] = {}

    def place(column: _Column, bound: str) -> int:
        name, unit = split_units(column.name)
        name += (" to" if bound == "to" else "") + (f" ({unit})" if unit else "")
        position = places.setdefault(name, -1 - len(places)) if column.bound else column.position
        heads.setdefault(position, header[column.position]._replace(value=name))
        return position

    rows = []
    for line in body:
        for limit in [each for each in limits if each.position in line] or limits[:1]:
            row = {p: cell for p, cell in line.items() if p not in used}
            for column in [*own[limit], limit]:
                if (cell := line.get(column.position)) and not _is_dash(cell):
                    for bound, end in _ends(cell, column).items():
                        row[place(column, bound)] = end
            rows.append(line if is_remark(line) else row)
    return [heads, *filter(None, rows)]


def _levels_of(limit: _Column, levels: list[_Column], limits: list[_Column]) -> list[_Column]:
    """Those that name its side, or else the nearest: on its left, if the levels come first."""
    if named := [level for level in levels if level.side == limit.side]:
        return named
    leftward = levels[0].position < limits[0].position
    nearest: dict[str, _Column] = {}
    for level in sorted(levels, key=lambda level: abs(level.position - limit.position)):
        if not level.side and (level.position < limit.position) == leftward:
            nearest.setdefault(level.bound, level)
    return list(nearest.values()) or [level for level in levels if not level.side][:2]


def _is_dash(cell: Cell) -> bool:
    return cell.value in ("-", "\u2013")


def _ends(cell: Cell, column: _Column) -> dict[str, Cell]:
    ends = band(cell.value) if column.bound else None
    if ends is None:
        return {column.bound: cell}
    return {b: cell._replace(value=end) for b, end in zip(("from", "to"), ends, strict=True) if end}
