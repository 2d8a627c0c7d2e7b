"""Finds the names and values of a `terms` or `settings` table among titles, help and notes."""

import re
from collections import Counter
from typing import NamedTuple

from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.grid import BadCell
from xladdin.inputs.cells.units import is_duration, is_unit, parse_unit, split_figure, states_unit
from xladdin.inputs.cells.values import bad_cell_message, is_data, is_figure
from xladdin.inputs.cells.words import is_note, key, label_key, nearest, show
from xladdin.inputs.layout.asides import is_label, is_unit_header
from xladdin.inputs.layout.headers import stated_unit
from xladdin.inputs.layout.table import Cell, Line, Table, cell_at, joined, turned
from xladdin.inputs.limits import MAX_PROBLEMS
from xladdin.inputs.terms import (
    BY_NAME,
    LATEST_TERMS,
    TERMS,
    Term,
    find_term,
    is_first_release_term,
    spellings,
)

_NAME_HEADERS = {
    "name",
    "term",
    "terms",
    "setting",
    "settings",
    "parameter",
    "item",
    "key",
    "field",
}
_VALUE_HEADERS = {"value", "values", "amount"}
_EARLIER_TERMS = [term.name for term in TERMS if term.name not in LATEST_TERMS]
_CHOICES = {key(choice) for name in _EARLIER_TERMS for choice in BY_NAME[name].kind.choices}
_CHOICES = _CHOICES - {"greeks", "valueatrisk", "backtest"} | {"highs", "cbc"}
"""The words that release 1.0 took for values. Any other may stand in its workbooks' titles."""


class Entry(NamedTuple):
    term: Term
    cell: Cell
    """Of the value, which may be blank."""
    table: Table
    unit: Cell | None = None
    in_title: bool = False


class Names(NamedTuple):
    """The column that holds the terms' names."""

    known: int
    position: int
    lines: list[Line]
    sideways: bool


def find_names(lines: list[Line]) -> Names:
    """The column, or else the row, with the most terms that have a value after them."""
    best = Names(0, min(map(min, lines), default=0), lines, False)
    most = (0, 0)
    for sideways in (False, True):
        view = turned(lines) if sideways else lines
        for position, following in sorted(_terms_by_position(view).items()):
            valued = sum(any(map(is_value, values)) for values in following.values())
            if any(following.values()) and (valued, len(following)) > most:
                most = (valued, len(following))
                best = Names(len(following), position, view, sideways)
        if most[0] > max(map(len, lines), default=0):
            break
    return best


def _terms_by_position(lines: list[Line]) -> dict[int, dict[str, list[object]]]:
    """The terms named in each column, each with the cells that follow it."""
    found: dict[int, dict[str, list[object]]] = {}
    for line in lines:
        cells = list(line.items())
        for i, (position, cell) in enumerate(cells):
            if term := find_term(cell.value):
                following = [after.value for _, after in cells[i + 1 : i + 4]]
                found.setdefault(position, {}).setdefault(term.name, []).extend(following)
    return found


def find_entries(table: Table, lines: list[Line]) -> list[Entry]:
    names = find_names(lines)
    table.sideways = names.sideways
    starts = [names.position, *_other_blocks(names)]
    entries = []
    for start in sorted(starts):
        end = min((other for other in starts if other > start), default=None)
        block = [
            {p: cell for p, cell in line.items() if p >= start and (end is None or p < end)}
            for line in names.lines
        ]
        entries += _block(table, [line for line in block if line], start)
    return entries


def is_value(value: object) -> bool:
    """Whether a cell could be some term's value."""
    return not isinstance(value, str) or is_data(value) or key(value) in _CHOICES


def _other_blocks(names: Names) -> set[int]:
    """More columns of names on the same sheet, such as settings beside the terms."""
    return {
        position
        for line in names.lines
        for position, cell in line.items()
        if position not in (names.position, names.position + 1)
        and position + 1 in line
        and is_first_release_term(cell.value)
        and is_value(line[position + 1].value)
    }


def _block(table: Table, lines: list[Line], names: int) -> list[Entry]:
    header = next((line for line in lines if _is_header(line, names)), {})
    values = _value_column(lines, names, header)
    entries: list[Entry] = []
    titles, begun = _titles(table, lines, names), False
    for at, line in enumerate(lines):
        if len(table.faults) > MAX_PROBLEMS:
            break
        if _is_header(line, names):
            continue
        name, value = (cell_at(line, p, table.sideways) for p in (names, values))
        term = find_term(name.value)
        is_title = at < titles or (not begun and _is_prose(line))
        latest = term is not None and term.name in LATEST_TERMS
        if term is None or (latest and value.value is None):
            _not_a_term(table, name, value, is_title)
            continue
        if latest and at >= titles and (header or _suits(term, str(value.value))):
            is_title = False
        if is_title and not is_first_release_term(name.value) and _is_wording(value.value):
            if term.kind == kinds.TEXT and not latest:
                entries.append(Entry(term, value, table, in_title=True))
            else:
                message = f"{term.name} is not read: {show(value.value)} is taken for part of a"
                table.caution(value, f"{message} title. If it is a term, move it below another.")
            continue
        unheaded = {p: cell for p, cell in line.items() if p not in header}
        _check_beside(table, term, unheaded, values, value.value is None)
        units = _units(table, term, line, header, names, values) if value.value is not None else []
        entries.append(Entry(term, value, table, joined(stated_unit(name), *units)))
        begun = True
    table.remarks += [header[values]] if values in header else []
    return entries


def _suits(term: Term, text: str) -> bool:
    """Whether words that could be a title's are one of the term's choices, or a file's name."""
    return key(text) in map(key, term.choices) or bool(re.search(r"\.[a-z]{3,4}$", text, re.I))


def _is_wording(value: object) -> bool:
    return not is_value(split_figure(value)[0])


def _units(
    table: Table, term: Term, line: Line, header: Line, names: int, values: int
) -> list[Cell]:
    """The cells of a term's row that qualify its value. The others are kept as remarks."""
    units = []
    for position, cell in line.items():
        text, head = str(cell.value), header[position].value if position in header else None
        sentence = text.count(" ") > 2 and text.endswith(".") and text[0].isupper()
        if position in (names, values) or not is_label(cell.value) or is_note(text):
            continue
        adjoins, unit = position <= values + 1, parse_unit(text)
        says = is_unit(text) or (states_unit(text) and not (sentence or (head and unit.rest)))
        brief = (
            not head and re.fullmatch(r"[^\d ]+( [^\d ]+){0,2}", text) and not unit.says_something
        )
        timed = term.kind.per and is_duration(text) and not sentence
        if is_unit_header(head) or (adjoins and (says or timed or (brief and term.kind.is_number))):
            units.append(cell)
        elif not sentence and (adjoins or is_unit(text)):
            table.remarks.append(cell)
    return units


def _check_beside(table: Table, term: Term, line: Line, values: int, blank: bool) -> None:
    """A second figure, or a value that slipped a column, must not pass for a remark."""
    for position, cell in line.items():
        stray = is_value(cell.value) if blank else is_figure(cell.value)
        if stray and position != values and position <= values + 1:
            table.refuse(
                cell,
                f"{term.name}: {show(cell.value)} is beside the column of values. "
                "Give each term one value, in that column.",
            )


def _titles(table: Table, lines: list[Line], names: int) -> int:
    """How many rows are titles: those above the terms that a header or a blank row sets apart."""
    count, previous = 0, 0
    for at, line in enumerate(lines):
        first = next(iter(line.values()))
        offset = first.column if table.sideways else first.row
        if _is_header(line, names) or offset > previous + 1:
            count = at
        if names in line and find_term(label := line[names].value):
            worded = all(_is_wording(cell.value) for cell in line.values())
            if is_first_release_term(label) or not worded:
                break
        previous = offset
    return count


def _is_prose(line: Line) -> bool:
    """A title that a comma split in two has more to it than a name and one word."""
    texts = [str(cell.value) for cell in line.values()][:2]
    return " " in texts[-1] or texts[0].count(" ") > 1 or any(map(str.isdigit, texts[0]))


def _is_header(line: Line, names: int) -> bool:
    keys = {p: label_key(cell.value) for p, cell in line.items() if isinstance(cell.value, str)}
    if names in line and find_term(line[names].value):
        return False
    words = len(line) > 1 and not any(is_value(cell.value) for cell in line.values())
    titled = words and keys.get(names) in _NAME_HEADERS
    return titled or not _VALUE_HEADERS.isdisjoint(keys.values())


def _value_column(lines: list[Line], names: int, header: Line) -> int:
    """The column headed Value, or else the first that holds values rather than units or help."""
    for position, cell in header.items():
        if position > names and label_key(str(cell.value)) in _VALUE_HEADERS:
            return position
    named = [line for line in lines if names in line and find_term(line[names].value)]
    beside = [(p, cell.value) for line in named for p, cell in line.items() if p > names]
    if any(p == names + 1 and not is_unit(str(value)) for p, value in beside):
        counts = Counter(p for p, value in beside if is_value(value))
        if counts[names + 1] or max(counts.values(), default=0) < 3:
            return names + 1
    words = [p for p, value in beside if " " not in str(value) and not is_unit(str(value))]
    return min([p for p, value in beside if is_value(value)] or words, default=names + 1)


def _not_a_term(table: Table, name: Cell, value: Cell, is_title: bool) -> None:
    """Passes over a heading or a remark, and refuses anything that could be a term."""
    label = name.value
    if isinstance(label, BadCell):
        table.refuse(name, bad_cell_message(label))
    elif value.value is None:
        if isinstance(label, str) and _holds_its_value(label):
            table.refuse(name, f"{show(label)}: put the name and the value in two cells.")
        elif (parts := re.fullmatch("(.+?)[=:](.+)", str(label))) and find_term(parts[1]):
            table.caution(name, f"{show(label)} is taken for a remark. A term needs two cells.")
    elif label is None:
        if _is_earlier_term(value.value):
            table.refuse(value, f"{show(value.value)} is in the column of values. Move it.")
        elif is_value(value.value) and not is_title:
            table.refuse(value, f"{show(value.value)} has no name beside it. Name it or delete it.")
    elif not is_note(label):
        close = nearest(str(label), _EARLIER_TERMS, 0.75)
        if close or not is_title or is_value(value.value):
            table.refuse(name, unknown_term(label))


def _is_earlier_term(label: object) -> bool:
    term = find_term(label)
    return term is not None and term.name not in LATEST_TERMS


def _holds_its_value(label: str) -> bool:
    for separator in "=:;,":
        name, _, value = label.partition(separator)
        if value and _is_earlier_term(name) and is_value(value.strip()):
            return True
    return False


def unknown_term(label: object) -> str:
    names = {name: term.name for term in TERMS for name in spellings(term)}
    close = nearest(str(label), BY_NAME, 0.75) or nearest(str(label), names, 0.6)
    advice = f'Did you mean "{names[close]}"?' if close else "Start a remark with #."
    return f"{show(label)} is not a term. {advice}"
