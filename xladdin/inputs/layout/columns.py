"""Reads a column at a time, since a cell's neighbours settle what it means."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from xladdin.inputs.cells.dates import day_comes_first
from xladdin.inputs.cells.grid import Percentage
from xladdin.inputs.cells.kinds import SHARE, VOLATILITY, Kind
from xladdin.inputs.cells.labels import squeezed
from xladdin.inputs.cells.numerals import decimal_marks, numeral
from xladdin.inputs.cells.units import Unit, parse_unit, split_figure, unaccounted
from xladdin.inputs.cells.values import Habits, choice_spellings, parse, rounded
from xladdin.inputs.cells.words import UnreadableError, show, split_unit
from xladdin.inputs.layout.decimal_marks import Evidence, reads_both_ways
from xladdin.inputs.layout.table import Cell, Measured, Table
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.terms import BY_NAME, spellings

SHARE_OF_CAPACITY = Unit(percent=True)
_IMPLIED = {
    "volume": "capacity",
    "money": "settle settlement mid close last forward variable ICE Endex EEX NYMEX CME",
    "sum": "capacity total",
    "fraction": "fraction share decimal",
    "seconds": "s sec second seconds",
    "whole": "month",
    "day": "day month year future",
    "text": "name hub code file path sheet",
}
"""The words that go without saying for each form of figure."""


@dataclass(frozen=True)
class Surroundings:
    """What the whole case shows of how it was typed."""

    marks: frozenset[str] = frozenset()
    day_first: bool | None = None
    today: date | None = None
    """The day from which DA and M+1 are counted."""
    hubs: tuple[str, ...] = ()


class Reader:
    """Reads one table's cells in the light of the rest of them."""

    def __init__(
        self, table: Table, cells: Iterable[tuple[Kind, Cell]], around: Surroundings
    ) -> None:
        self.table, self.today, self.hubs = table, around.today, around.hubs
        texts = _texts(cells)
        self.evidence = Evidence(table.grid, texts, around.marks)
        dates = {text for kind, text in texts if kind.is_date}
        self.day_first = day_comes_first(dates, around.day_first)
        self.labels = frozenset(map(squeezed, dates))

    def read(
        self, name: str, kind: Kind, cells: Sequence[Cell], unit: Cell | None = None
    ) -> list[Any]:
        """The value of each filled cell, or None where it was refused.

        A figure for which the cell or `unit` states a unit is `Measured`, and not yet converted.
        """
        if unit and cells:
            query_words(self.table, name, kind, unit, self.hubs)
        if not unit and kind.is_number and all(_is_fit(cell.value, kind) for cell in cells):
            return [rounded(cell.value) for cell in cells]
        parts = [split_figure(cell.value) if kind.is_number else (cell.value, "") for cell in cells]
        texts = [figure for figure, _ in parts if isinstance(figure, str) and kind.is_number]
        mark, proven = self.evidence.mark(kind, texts) if texts else (None, True)
        habits = Habits(
            mark, self.day_first, self.table.grid.date1904, False, self.today, self.labels
        )
        label = parse_unit(str(unit.value) if unit else "")
        labelled = label.percent and (kind.form == "fraction" or kind.stock)
        most = _as_read(kind, label, labelled).high
        if labelled and any(abs(_bare_number(figure)) > most for figure, _ in parts):
            habits = replace(habits, percent=True)
        values: list[Any] = []
        for cell, (figure, own) in zip(cells, parts, strict=True):
            share = kind.stock and (labelled or _is_percentage(figure))
            stated, means = unit, label
            if own or share:
                stated = cell._replace(value="%" if share else own)
                means = SHARE_OF_CAPACITY if share else parse_unit(own).over(label)
            try:
                value = parse(figure, _as_read(kind, means, share) if stated else kind, habits)
                if labelled:
                    _check_percent(_bare_number(figure), kind, habits.percent)
            except UnreadableError as error:
                self.table.refuse(cell, f"{name}: {error}")
                value = None
            if isinstance(value, float) and not proven and isinstance(figure, str):
                self._note_mark(kind, figure, value)
            measured = stated and isinstance(value, float)
            values.append(Measured(value, stated, means) if stated and measured else value)
        return values

    def _note_mark(self, kind: Kind, text: str, value: float) -> None:
        """Once for a table, unless the reading is the usual English one."""
        usual = ("," in text) == (abs(value) >= 1000) and (kind.form == "volume" or "." in text)
        start = f"In {self.table.name}, text such as "
        noted = any(note.startswith(start) for note in self.table.notes)
        if kind.form != "fraction" and reads_both_ways(text) and not (usual or noted):
            self.table.notes.append(f"{start}{show(text)} is read as {value:.12g}.")


def query_words(table: Table, name: str, kind: Kind, unit: Cell, hubs: Sequence[str]) -> None:
    """Warns of the words in a label that change nothing, though their writer may think they do."""
    column = LAYOUTS[table.name].find(name) if table.name in LAYOUTS else None
    own = column.synonyms if column else spellings(BY_NAME[name]) if name in BY_NAME else ()
    own += (_IMPLIED.get("day" if kind.is_date else "sum" if kind.large else kind.form, ""),)
    own += tuple(word for choice in kind.choices for word in choice_spellings(choice))
    names, text = [name, *hubs, *table.hubs], str(unit.value)
    if (means := parse_unit(text)).says_something:  # Then the brackets are no part of a hub's name.
        names = [split_unit(each)[0] for each in names]
    words = unaccounted(text, *names, *own)
    if not kind.is_number and (means.money or means.energy or means.odd or means.percent):
        words = [text]
    if words:
        table.caution(
            unit,
            f"{show(' '.join(words))} beside {name} is not understood, so it has no effect. "
            "If it matters, convert the input. If not, delete it.",
        )


def _is_fit(value: object, kind: Kind) -> bool:
    """Whether a cell needs no reading, as most do not."""
    return type(value) is float and kind.low <= value <= kind.high and kind.form != "whole"


def _as_read(kind: Kind, unit: Unit, share: bool) -> Kind:
    """A stock may be a share of Capacity, and a daily loss may be given for a longer time."""
    if share and kind.stock:
        return SHARE
    longer = unit.time in ("week", "month", "year") and (kind.form, kind.per) == ("fraction", "day")
    return replace(kind, high=0.5) if longer else kind


def _is_percentage(figure: object) -> bool:
    found = numeral(figure) if isinstance(figure, str) else None
    return found.percent if found else isinstance(figure, Percentage)


def _bare_number(figure: object) -> float:
    """A figure that was typed with no percent sign, and otherwise 0."""
    if _is_percentage(figure):
        return 0.0
    if isinstance(figure, float):
        return figure
    found = numeral(figure) if isinstance(figure, str) else None
    return min((n for n in found[:2] if n is not None), key=abs) if found else 0.0


def _check_percent(number: float, kind: Kind, percent: bool) -> None:
    doubtful = kind == VOLATILITY and 0 < number <= 1 if percent else abs(number) >= kind.doubtful
    if doubtful:
        raise UnreadableError(
            f"under a % label, {number:g} could be {number:g}% or {number * 100:g}%. "
            "Take the % out of the label, and type it after the figure."
        )


def _texts(cells: Iterable[tuple[Kind, Cell]]) -> list[tuple[Kind, str]]:
    return [
        (kind, str(split_figure(cell.value)[0]) if kind.is_number else cell.value)
        for kind, cell in cells
        if isinstance(cell.value, str)
    ]


def typed_cells(table: Table) -> list[tuple[Kind, Cell]]:
    """Those that can show how the table was typed, as plain numbers cannot."""
    kinds = {head.position: head.kind for head in table.heads.values()}
    cells = (item for row in table.rows for item in row.line.items())
    return [(kinds[p], cell) for p, cell in cells if type(cell.value) is not float]


def survey(cells: Iterable[tuple[Kind, Cell]], hubs: tuple[str, ...] = ()) -> Surroundings:
    texts = _texts(cells)
    marks = decimal_marks(text for kind, text in texts if kind.is_number)
    order = day_comes_first({text for kind, text in texts if kind.is_date})
    return Surroundings(frozenset(marks), order, hubs=hubs)


def read_rows(table: Table, reader: Reader) -> None:
    """Fills in each row's values."""
    for name, head in table.heads.items():
        rows = [row for row in table.rows if head.position in row.line]
        cells = [row.line[head.position] for row in rows]
        for row, value in zip(rows, reader.read(name, head.kind, cells, head.unit), strict=True):
            if value is not None:
                row.values[name] = value
