"""The first stage: grids to named tables, laid out in rows and columns and not yet read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path

from xladdin.errors import InputError
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.values import is_figure
from xladdin.inputs.cells.words import key, show, suggest
from xladdin.inputs.layout.asides import titles
from xladdin.inputs.layout.columns import Surroundings, survey, typed_cells
from xladdin.inputs.layout.frames import Frame, find_frame
from xladdin.inputs.layout.headers import lay_out
from xladdin.inputs.layout.pairs import Entry, find_entries, is_value
from xladdin.inputs.layout.price_rows import lay_out_curves
from xladdin.inputs.layout.price_sheets import NamedHubs
from xladdin.inputs.layout.ratchet_sheets import find_ratchet_sheet
from xladdin.inputs.layout.recognise import BY_MONTH, could_be_curves, recognise, stray_table
from xladdin.inputs.layout.table import Line, Table, filled_lines
from xladdin.inputs.resolved_terms import Overrides, Terms, agree
from xladdin.inputs.schema import ADDED_TABLES, LAYOUTS, MATRIX_CORNERS, TABLE_NAMES, find_table
from xladdin.inputs.terms import TERMS
from xladdin.model.case import Caution
from xladdin.model.network import STORAGE

RESULT_MARK = "xladdin: "
"""How cell A1 of a result sheet starts."""
_MOST_NEIGHBOURS = 20


@dataclass
class Inputs:
    every: list[Table] = field(default_factory=list)
    """All that can hold a fault, in the order given."""
    tables: dict[str, Table] = field(default_factory=dict)
    frames: dict[str, Frame] = field(default_factory=dict)
    pairs: list[tuple[Table, list[Entry]]] = field(default_factory=list)
    around: Surroundings = field(default_factory=Surroundings)

    def refuse(self, name: str, message: str) -> None:
        """Records a fault of a table that is not there."""
        self.every.append(Table(name, Grid(())))
        self.every[-1].refuse(None, message)

    def raise_problems(self) -> None:
        if problems := [problem for table in self.every for problem in table.problems]:
            raise InputError(*problems)


def gather(grids: Sequence[Grid]) -> Inputs:
    inputs = Inputs()
    found = []
    for number, grid in enumerate(grids, 1):
        table = Table(grid.table or grid.source or f"table {number}", grid)
        lines = [] if is_result_sheet(grid) else filled_lines(table)
        inputs.every.append(table)
        if name := _name(table, lines):
            found.append((name, table, lines))
    curves = _curves_in_disguise(found)
    for name, table, _ in found:
        promoted = any(table is other for other in curves)
        table.name = "curves" if promoted else "volatility" if name == BY_MONTH else name
    # The other tables say which columns of curves are hubs, and a matrix's labels may be factors.
    found.sort(key=lambda each: (each[1].name in MATRIX_CORNERS, each[1].name == "curves"))
    for _, table, lines in found:
        _take(inputs, table, lines)
        _note_neighbours(inputs, table, lines)
        table.remarks += titles(table, lines)
    headed = [t for t in inputs.tables.values() if t.name in LAYOUTS and t.name not in ADDED_TABLES]
    cells = [(e.term.kind, e.cell) for _, entries in inputs.pairs for e in entries]
    hubs = inputs.tables["curves"].hubs if "curves" in inputs.tables else ()
    inputs.around = survey(cells + [cell for table in headed for cell in typed_cells(table)], hubs)
    return inputs


def _curves_in_disguise(found: list[tuple[str, Table, list[Line]]]) -> list[Table]:
    """With no range that is plainly the curves, the one that is most like them."""
    if any(name == "curves" for name, *_ in found):
        return []
    for likely in (BY_MONTH, "calendar", "volatility", "trades"):
        ranges = [(t, lines) for name, t, lines in found if name == likely and not t.grid.table]
        if tables := [table for table, lines in ranges if could_be_curves(likely, lines)]:
            return tables
    return []


def hubs_named_in(table: Table) -> list[str]:
    """As typed, with Storage among them in a network."""
    columns = [name for name in ("From", "To", "Hub") if name in table.heads]
    cells = (table.cell(row, name).value for row in table.rows for name in columns)
    return list(dict.fromkeys([*table.hubs, *(str(cell) for cell in cells if cell is not None)]))


def _named_hubs(inputs: Inputs) -> NamedHubs:
    tables = [table for table in inputs.tables.values() if table.name != "curves"]
    ours = [table for table in tables if not (table.name in ADDED_TABLES and table.foreign)]
    names = [name for table in ours for name in hubs_named_in(table) if key(name) != key(STORAGE)]
    return NamedHubs(names, "network" in inputs.tables)


def is_result_sheet(grid: Grid) -> bool:
    corner = grid.cells[0][0] if len(grid.cells) and len(grid.cells[0]) else None
    return isinstance(corner, str) and corner.startswith(RESULT_MARK)


def _name(table: Table, lines: list[Line]) -> str | None:
    if label := table.grid.table:
        if not (name := find_table(label)):
            table.refuse(None, f"{show(label)} is not a table. {suggest(label, TABLE_NAMES)}")
        return name if lines else None
    if not lines:
        return None
    name = recognise(lines)
    if name is None and not _is_empty_template(lines):
        headers = ", ".join(show(cell.value) for cell in list(lines[0].values())[:6])
        table.refuse(
            next(iter(lines[0].values())),
            f"this range, which starts with {headers}, is not a table that is known. "
            "Select the table with its header row, and check the headers' spelling.",
        )
    return name


def _is_empty_template(lines: list[Line]) -> bool:
    """Nothing but titles and the corner of a matrix."""
    cells = [cell.value for line in lines for cell in line.values()]
    lone_words = len(cells) == len(lines) and not any(map(is_value, cells))
    return lone_words and key(str(cells[-1])) in map(key, MATRIX_CORNERS.values())


def _take(inputs: Inputs, table: Table, lines: list[Line]) -> None:
    if table.name in ("terms", "settings"):
        inputs.pairs.append((table, find_entries(table, lines)))
        return
    if table.name in LAYOUTS:
        if table.name == "curves":
            lay_out_curves(table, lines, _named_hubs(inputs))
        else:
            lay_out(table, lines, find_ratchet_sheet(lines) if table.name == "ratchets" else None)
        if table.sound and not table.rows:
            return
    elif frame := find_frame(lines):
        table.name, table.foreign = _matrix_name(inputs, table, frame), frame.corner != "factor"
        inputs.frames.setdefault(table.name, frame)
    elif any(is_figure(cell.value) for line in lines[1:] for cell in line.values()):
        message = "this is not a matrix. Put the same months, or hubs, along the top and the side."
        table.refuse(next(iter(lines[0].values())), message)
        table.foreign = True
    else:
        return
    if inputs.tables.setdefault(table.name, table) is not table:
        hint = ' Curves are headed "Delivery", and volatilities "Month".'
        table.refuse(
            next(iter(lines[0].values())),
            f"this is a second {table.name} table. Give only one."
            + (hint if table.name in ("curves", "volatility") else ""),
        )


def _matrix_name(inputs: Inputs, table: Table, frame: Frame) -> str:
    if frame.by_month and table.name != "factor_correlation":
        return "correlation"
    labels = {key(str(cell.value)) for cell in frame.top.values()}
    hubs = set(map(key, inputs.tables["curves"].hubs)) if "curves" in inputs.tables else set()
    of_factors = table.name == "correlation" and "factors" in inputs.tables and not labels & hubs
    if of_factors or table.name == "factor_correlation" or frame.corner == "factor":
        return "factor_correlation"
    return "hub_correlation"


def _note_neighbours(inputs: Inputs, table: Table, lines: list[Line]) -> None:
    """Another table, beyond a blank column, must not pass for a remark."""
    if table.whole or (filled := sorted(set().union(*lines)))[-1] - filled[0] < len(filled):
        return
    used = {cell.column for row in table.rows for cell in row.line.values()}
    used |= {e.cell.column for its, entries in inputs.pairs if its is table for e in entries}
    if frame := inputs.frames.get(table.name):
        used |= {frame.side, *frame.top}
    runs = ([c for _, c in run] for _, run in groupby(enumerate(filled), lambda p: p[1] - p[0]))
    for run in islice((run for run in runs if used.isdisjoint(run)), _MOST_NEIGHBOURS):
        parts = ({c: cell for c, cell in line.items() if run[0] <= c <= run[-1]} for line in lines)
        block = [part for part in parts if part]
        if meant := stray_table(block):
            corner = table.where(next(iter(block[0].values())))
            table.notes.append(
                Caution(
                    f"The cells beside {table.name}, from {corner}, look like a {meant} table, and "
                    "are not read. Give each table a sheet, range or file of its own."
                )
            )


def gather_terms(inputs: Inputs, settings: Mapping[str, object], folder: Path | None) -> Terms:
    _find_settings(inputs)
    overrides = Overrides()
    layers = [
        [entry for table, entries in inputs.pairs if table.name == name for entry in entries]
        for name in ("terms", "settings")
    ]
    layers.append(overrides.entries(settings))
    home = next((table for table, _ in inputs.pairs if table.name == "terms"), None)
    if home is None:
        home = Table("terms", Grid(()))
        inputs.every.append(home)
    inputs.every.append(overrides)
    return agree(home, layers, inputs.around, folder)


def _find_settings(inputs: Inputs) -> None:
    """Of several ranges of names and values, the one with the required terms is `terms`."""
    required = {term.name for term in TERMS if term.required}
    whole = [
        table
        for table, entries in inputs.pairs
        if table.name == "terms"
        if table.grid.table
        or required <= {e.term.name for e in entries if e.cell.value is not None}
    ]
    if len(whole) == 1:
        for table, _ in inputs.pairs:
            if table is not whole[0] and not table.grid.table:
                table.name = "settings"
