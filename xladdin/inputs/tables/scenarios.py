"""The scenarios table to named sets of shocks."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

from xladdin.inputs.cells.dates import is_morning
from xladdin.inputs.cells.grid import filled_items
from xladdin.inputs.cells.units import parse_unit, split_figure
from xladdin.inputs.cells.words import key, show
from xladdin.inputs.hubs import respell
from xladdin.inputs.layout.columns import Reader, Surroundings
from xladdin.inputs.layout.headers import stated_unit
from xladdin.inputs.layout.pairs import unknown_term
from xladdin.inputs.layout.table import Cell, Measured, Row, Table, clean_value
from xladdin.inputs.resolved_terms import Terms
from xladdin.inputs.schema import find_table
from xladdin.inputs.standard.stocks import looks_like_share
from xladdin.inputs.terms import Term, find_term
from xladdin.model.case import BASE, Case, Scenario, Shock, Typed

BLANK = "blank"
"""Under Set to, it empties the term."""
TERM, SET_TO, RELATIVE = "Term", "Set to", "Relative term shift"


def tidy_scenarios(
    table: Table,
    hubs: Sequence[str],
    around: Surroundings | None = None,
    terms: Terms | None = None,
) -> None:
    """Brings the rows of one name together. With no hubs given, any hub's name is accepted."""
    table.check_dates_in_order()
    if hubs:
        respell(table, "Hub", hubs)
    spellings: dict[str, str] = {}
    for row in table.rows:
        name = row.values["Scenario"]
        if name.casefold() == BASE.casefold():
            message = f'"{name}" is the name of the case with no shift. Choose another.'
            table.refuse(table.cell(row, "Scenario"), message)
        row.values["Scenario"] = spellings.setdefault(name.casefold(), name)
    _tidy_edits(table, around or Surroundings(), terms)
    order = {name: i for i, name in enumerate(spellings.values())}
    table.rows.sort(key=lambda row: order[row.values["Scenario"]])


def read_scenarios(table: Table) -> tuple[Scenario, ...]:
    shocks: dict[str, list[Shock]] = {}
    for row in table.rows:
        fields: dict[str, Any] = {
            name.lower().replace(" ", "_"): float(value) if isinstance(value, float) else value
            for name, value in row.values.items()
        }
        shocks.setdefault(fields.pop("scenario"), []).append(Shock(**fields))
    return tuple(Scenario(name, tuple(its)) for name, its in shocks.items())


def typed_digest(case: Case, scenarios: Sequence[Scenario] | None = None) -> str:
    """Of what an edited term depends on and the fingerprint does not tell, or "" if nothing.

    The fingerprint takes 80% of Capacity for the amount that it comes to, though only the share
    follows an edit. Any case may be asked for its greeks, which edit Capacity.
    """
    shocks = (shock for scenario in scenarios or case.scenarios for shock in scenario.shocks)
    if case.typed and any(shock.term for shock in shocks):
        return hashlib.sha256(repr(case.typed).encode()).hexdigest()
    if case.typed and any("share of Capacity" in note for note in case.notes):
        return repr(sorted(_possible_shares(case.typed)))
    return ""


def _possible_shares(typed: Typed) -> Iterator[str]:
    with_stocks = (None, "terms", "settings", "calendar", "ledger")
    for grid in (grid for grid in typed.grids if find_table(grid.table or "") in with_stocks):
        for cell in (cell for _, row in filled_items(grid.cells) for _, cell in filled_items(row)):
            if "%" in str(cell) or (isinstance(cell, float) and 0 < cell <= 1):
                yield str(cell)


def _tidy_edits(table: Table, around: Surroundings, terms: Terms | None) -> None:
    """Leaves each Term and Set to as an override would give them: "Capacity (GWh)" and 120."""
    edits = [(row, term) for row in table.rows if (term := _edited_term(table, row))]
    firsts: dict[tuple[str, str], Row] = {}
    for row, term in edits:
        first = firsts.setdefault((row.values["Scenario"], term.name), row)
        if first is not row and SET_TO in first.values.keys() | row.values.keys():
            where = table.where(table.cell(first, TERM))
            message = f"this scenario changes {term.name} in {where} too. Remove one of the rows."
            table.refuse(table.cell(row, TERM), message)
    cells = [(term.kind, table.cell(row, SET_TO)) for row, term in edits]
    reader = Reader(table, cells, around)
    for row, term in edits:
        row.values[TERM] = term.name
        if key(row.values.get(SET_TO, "")) == BLANK:
            row.values[SET_TO] = BLANK
        elif SET_TO in row.values:
            _read_setting(reader, row, term, terms)


def _edited_term(table: Table, row: Row) -> Term | None:
    """None for a row that edits no term, or that is refused."""
    label = row.values.get(TERM)
    given = [name for name in (SET_TO, RELATIVE) if name in row.values]
    placed = [name for name in ("Hub", "Start", "End") if name in row.values]
    term = find_term(label)
    filled = {name for name, head in table.heads.items() if head.position in row.line}
    if (label is None and not given) or (filled - row.values.keys()) & {TERM, SET_TO, RELATIVE}:
        return None  # A cell that could not be read has its message already.
    if label is None:
        fault = given[0], f"{given[0]} needs a Term in its row, such as Capacity."
    elif term is None:
        fault = TERM, unknown_term(label).replace("Start a remark with #.", "Check its spelling.")
    elif len(given) == 2:
        fault = RELATIVE, f"give {term.name} a {SET_TO} or a {RELATIVE}, but not both."
    elif not given:
        message = f'{term.name} needs a {SET_TO} or a {RELATIVE}. To empty it, set it to "{BLANK}".'
        fault = SET_TO if SET_TO in table.heads else TERM, message
    elif placed:
        message = f"{term.name} holds for every hub and day, so its row can have no {placed[0]}."
        fault = placed[0], f"{message} Give any other shift a row of its own."
    elif RELATIVE in given and not term.kind.is_number:
        fault = RELATIVE, f"{term.name} is not a number, so it cannot be shifted. Use {SET_TO}."
    else:
        return term
    table.refuse(table.cell(row, fault[0]), fault[1])
    return None


def _read_setting(reader: Reader, row: Row, term: Term, terms: Terms | None) -> None:
    """As the term's own cell would be read, so a bare figure takes the unit of the term's label."""
    table, entry = reader.table, terms.entries.get(term.name) if terms else None
    cell = table.cell(row, SET_TO)
    figure, own = split_figure(cell.value) if term.kind.is_number else (cell.value, "")
    unit = cell._replace(value=own) if own else stated_unit(table.cell(row, TERM))
    unit = unit or (entry.unit if entry else None)
    [value] = reader.read(term.name, term.kind, [cell._replace(value=figure)], unit)
    stated = str(value.unit.value) if isinstance(value, Measured) else ""
    if term.kind.stock and not stated and terms and _lost_its_percent(table, cell, terms):
        stated = "%"
    if term.required and value == 0:
        table.refuse(cell, f"{term.name} is {show(value)}. It must be more than that.")
    elif stated and parse_unit(stated).percent:
        value = f"{value * 100:.15g}%"
    elif term.name == "End date" and value and is_morning(cell.value):
        value = f"{value} 06:00"
    row.values[TERM] += f" ({stated})" if stated.strip("%") else ""
    row.values[SET_TO] = BLANK if value is None else clean_value(value)


def _lost_its_percent(table: Table, cell: Cell, terms: Terms) -> bool:
    """Excel hands over a typed 90% as 0.9."""
    if not isinstance(cell.value, float) or table.grid.decimal is not None:
        return False
    return cell.value < 1 and looks_like_share(cell.value, terms["Capacity"] or 0.0)
