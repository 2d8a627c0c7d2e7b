"""What stands in and around a table and is none of its rows: titles, remarks, totals and units."""

import re

from xladdin.inputs.cells.units import states_unit
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import is_note, key, label_key
from xladdin.inputs.layout.table import Cell, Header, Line, Table
from xladdin.inputs.schema import LAYOUTS, Layout
from xladdin.inputs.terms import find_term

_SUMS = re.compile(r"(grand|sub|net)?(totals?|sum|summe|gesamt|net)|average|mean")
_ROW_LABELS = {"id", "no", "row", "index", ""}
_UNIT_HEADERS = re.compile(
    r"(price|volume|quantity|energy|capacity|rate|cost)?(units?(ofmeasure)?|uom|currency|ccy)"
    r"|einheit|währung"
)
_EXAMPLE = re.compile(r"such as|e\.g\.|for example|, as |state a unit", re.I)
_UNSPLIT_ROW = re.compile(r"[;,|]-?\d.*[;,|]|[;|]-?\d")


def is_label(value: object) -> bool:
    return isinstance(value, str) and not is_data(value)


def is_row_label(label: object) -> bool:
    return isinstance(label, str) and label_key(label) in _ROW_LABELS


def is_unit_header(label: object) -> bool:
    return isinstance(label, str) and bool(_UNIT_HEADERS.fullmatch(key(label)))


def row_units(header: Line, line: Line) -> tuple[Cell, ...]:
    return tuple(c for p, c in line.items() if p in header and is_unit_header(header[p].value))


def take_body(table: Table, header: Header) -> tuple[list[Line], Line]:
    """The lines under the header, and apart from them the row of units, if there is one."""
    body = header.lines[header.at + 1 :]
    if header.sideways and not table.whole:
        body = _without_side_notes(body, header.line)
    units = _take_units(body, header.line, LAYOUTS[table.name])
    return [line for line in body if not _repeats(line, header.line)], units


def _without_side_notes(body: list[Line], header: Line) -> list[Line]:
    """Notes beside a sideways table lie in line with its entries, beyond a blank column."""
    last = len(body)
    while last and all(is_label(c.value) for c in body[last - 1].values()):
        last -= 1
    columns = [next(iter(line.values())).column for line in (header, *body)]
    gaps = (i for i in range(last, len(body)) if columns[i + 1] - columns[i] > 1)
    return body[: next(gaps, len(body))]


def _take_units(body: list[Line], header: Line, layout: Layout) -> Line:
    """Removes a row of units from under the header: known ones, or short words over figures."""
    if not body or not all(is_label(cell.value) for cell in body[0].values()):
        return {}
    texts = [
        str(cell.value)
        for p, cell in body[0].items()
        if (p in header and layout.find(header[p].value))
        or any(p in line and is_data(line[p].value) for line in body[1:4])
    ]
    known = all(states_unit(text) or not key(text) for text in texts)
    short = min(header) not in body[0] and all(len(text) < 10 for text in texts)
    return body.pop(0) if texts and (known or short) else {}


def _repeats(line: Line, header: Line) -> bool:
    for position, cell in line.items():
        if position not in header or cell.value != header[position].value:
            return False
    return len(line) > 1


def is_total(line: Line) -> bool:
    """Whether a row's one word, in whichever column, is Total or the like."""
    words = [str(cell.value) for cell in line.values() if is_label(cell.value)]
    return len(words) == 1 and bool(_SUMS.fullmatch(key(words[0])))


def is_remark(line: Line) -> bool:
    """A footnote or a total, by its first cell."""
    first = next(iter(line.values())).value
    if not isinstance(first, str) or is_data(first):
        return False
    if _SUMS.fullmatch(key(first)):
        return is_total(line)
    if first.startswith(("#", "//")):
        return True
    return is_note(first) and (":" in first or not any(is_figure(c.value) for c in line.values()))


def titles(table: Table, lines: list[Line]) -> list[Cell]:
    """The texts that stand alone in a row, less help that only gives an example of a unit."""
    read = {head.unit[1:] for head in table.heads.values() if head.unit}
    alone = (cell for line in lines if len(line) == 1 for cell in line.values())
    return [
        cell
        for cell in alone
        if is_label(cell.value) and cell[1:] not in read and not find_term(cell.value)
        if not _EXAMPLE.search(str(cell.value))
    ]


def is_aside(table: Table, line: Line) -> bool:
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
    return is_remark(line) or bool(lone and not _UNSPLIT_ROW.search(text))
