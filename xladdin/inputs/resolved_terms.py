"""The terms that hold once `settings` and the caller's overrides have had their say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.values import plain
from xladdin.inputs.cells.words import key, show, suggest, web_address
from xladdin.inputs.layout.columns import Reader, Surroundings
from xladdin.inputs.layout.headers import stated_unit
from xladdin.inputs.layout.pairs import Entry, unknown_term
from xladdin.inputs.layout.table import Cell, CleanRows, Measured, Table, clean_value
from xladdin.inputs.terms import BY_NAME, TERMS, find_term

OVERRIDES = "overrides"
_BLANK_WORDS = {
    "Time limit": ("none", "no", "unlimited"),
    "Settlement day": ("none", "gasday", "paidonthegasday"),
    "Compare with": ("none",),
    "Max inventory": ("capacity",),
    "Max final inventory": ("capacity",),
}


@dataclass
class Terms:
    table: Table
    """Where a term that is missing altogether is reported."""
    values: dict[str, Any] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict)
    refused: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> Any:
        """The term's value or default. None when it has neither."""
        return self.values.get(name, BY_NAME[name].default)

    def refuse(self, name: str, message: str) -> None:
        """Records a term's first fault, at its cell if it has one."""
        if name in self.refused:
            return
        self.refused.add(name)
        self.values.pop(name, None)
        entry = self.entries.get(name)
        if entry is None or entry.table.name == OVERRIDES:
            (entry.table if entry else self.table).refuse(None, message)
        else:
            entry.table.refuse(entry.cell, message)

    def clean(self) -> CleanRows:
        """In standard order and without defaults, so a term added later changes no fingerprint."""
        given = [term for term in TERMS if self[term.name] != term.default]
        return [[term.name, clean_value(self[term.name])] for term in given]


class Overrides(Table):
    """Names and values passed by the caller. They are in no cell."""

    def __init__(self) -> None:
        super().__init__(OVERRIDES, Grid((), decimal="."))

    def refuse(self, cell: Cell | None, message: str) -> None:
        super().refuse(None, message)

    def where(self, cell: Cell) -> str:
        return "another override"

    def entries(self, settings: Mapping[str, object]) -> list[Entry]:
        entries = []
        for name, value in settings.items():
            if term := find_term(plain(name)):
                entries.append(
                    Entry(term, Cell(plain(value), 0, 0), self, stated_unit(Cell(name, 0, 0)))
                )
            else:
                self.refuse(None, unknown_term(name))
        return entries


def agree(
    home: Table, layers: Sequence[Sequence[Entry]], around: Surroundings, folder: Path | None
) -> Terms:
    """Each layer overrides those before it. Within one, a term given twice must agree."""
    terms = Terms(home)
    for layer in layers:
        _apply(terms, layer, around)
    for term in TERMS:
        if term.required and terms[term.name] is None:
            terms.refuse(term.name, f"{term.name} is missing. It is required.")
    for name in ("Capacity", "Time limit"):
        if terms[name] == 0:
            terms.refuse(name, f"{name} is 0. It must be more than that.")
    _name_solver(terms)
    if path := terms.values.pop("Compare with", "").strip('" '):
        terms.values["Compare with"] = _located(path, folder)
    return terms


def _located(path: str, folder: Path | None) -> str:
    if folder is None or web_address(path) or PureWindowsPath(path).drive:
        return path
    return web_address(folder / path) or str(folder / path)


def _apply(terms: Terms, layer: Sequence[Entry], around: Surroundings) -> None:
    readers: dict[int, Reader] = {}
    seen: dict[str, Entry] = {}
    for entry in layer:
        name, table, cell = entry.term.name, entry.table, entry.cell
        if cell.value is None and table.name != OVERRIDES:
            terms.entries.setdefault(name, entry)
            continue
        if id(table) not in readers:
            cells = [(other.term.kind, other.cell) for other in layer if other.table is table]
            readers[id(table)] = Reader(table, cells, around)
        value, faults = None, len(table.faults)
        if cell.value is not None and key(str(cell.value)) not in _BLANK_WORDS.get(name, ()):
            [value] = readers[id(table)].read(name, entry.term.kind, [cell], entry.unit)
        if entry.in_title and any(
            e.term is entry.term and e is not entry and e.cell.value for e in layer
        ):
            continue
        first = seen.setdefault(name, entry)
        terms.entries[name] = entry
        if len(table.faults) > faults:
            terms.refused.add(name)
        elif first is not entry and not _same(value, terms.values.get(name)):
            terms.refuse(name, _twice(first, entry))
        elif table.name != OVERRIDES and terms.values.get(name, value) != value:
            terms.notes.append(f"{name} is in both terms and settings. That in settings is used.")
        terms.values[name] = value
        if value is None or name in terms.refused:
            del terms.values[name]


def _same(*values: object) -> bool:
    units = {v.means[:2] for v in values if isinstance(v, Measured)}
    return len(set(values)) == 1 and len(units - {(None, None)}) < 2


def _twice(first: Entry, second: Entry) -> str:
    where = first.table.where(first.cell)
    if first.table is not second.table and not first.table.grid.sheet:
        where = f"{first.table.grid.source or 'another table'}, {where}"
    return (
        f"{first.term.name} appears twice: it is {show(second.cell.value)} here and "
        f"{show(first.cell.value)} in {where}. Remove one."
    )


@cache
def _installed_solvers() -> tuple[str, ...]:
    import pulp  # Slow to import, and needed only here.

    return tuple(pulp.listSolvers(onlyAvailable=True))


def _name_solver(terms: Terms) -> None:
    typed = terms["Solver"]
    if key(typed) == "highs":
        terms.values.pop("Solver", None)
        return
    installed = _installed_solvers()
    names = {key(name.removesuffix("_CMD")): name for name in installed}
    names |= {key(name): name for name in installed}
    if "PULP_CBC_CMD" in installed:
        names["cbc"] = "PULP_CBC_CMD"
    if key(typed) in names:
        terms.values["Solver"] = names[key(typed)]
        return
    shown = ["CBC" if name == "PULP_CBC_CMD" else name for name in installed]
    advice = suggest(typed, shown)
    listed = "" if advice.startswith("Use") else f" Installed: {', '.join(shown)}."
    terms.refuse("Solver", f"Solver: {show(typed)} is not installed. {advice}{listed}")
