"""A case with some of its terms edited.

The inputs are read again as they were typed, so all that derives from a term follows it: Fill
ratchets, a stock given as a share of Capacity, a default, a ledger's stock.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.units import parse_unit
from xladdin.inputs.reader import build_case, read_case
from xladdin.inputs.standard.figures import scaled
from xladdin.inputs.tables.scenarios import BLANK
from xladdin.inputs.terms import BY_NAME, find_term
from xladdin.model.case import NAMING_TERMS, Case, CleanTables, Scenario, Shock

ONE_PERCENT_MORE = tuple(
    Scenario(name, (Shock(term=name, relative_term_shift=0.01),))
    for name in ("Capacity", "Injection rate", "Withdrawal rate")
)
"""The greeks that edit a term."""
_SIMULATION_TERMS = ("Spot volatility", "Spot mean reversion", "Rebalance", "Paths", "Seed")
_IDLE_TERMS = (
    *(*NAMING_TERMS, "Lot size", "Extra tables", "Compare with", "History", "Calibration years"),
    *("Spot quoted", "Spot dated", "Forward bid-ask"),
)

Edits = dict[str, str | float | None]
"""Values by label, as overrides are given."""


def term_of(shock: Shock) -> str | None:
    """Its name, without any unit."""
    term = find_term(shock.term)
    return term.name if term else None


def edited(case: Case, shocks: Sequence[Shock]) -> Case:
    """Raises InputError if the edited inputs would be refused."""
    edits = _edits(case, shocks)
    return _read_again(case, json.dumps(edits, sort_keys=True)) if edits else case


def why_idle(case: Case, shock: Shock, simulated: bool) -> str:
    """Why the edit can move no value, or "" if it may."""
    name = term_of(shock) or ""
    if name == "Fixed fee":
        return "values are before the Fixed fee"
    if name in _IDLE_TERMS:
        return f"no value depends on {name}"
    if name in _SIMULATION_TERMS and not simulated:
        return f"{name} moves only simulated figures, and neither Mark nor Extra tables has any"
    if shock.set_to is None and case.typed and not _figure(case, name):
        return f"{name} is blank or 0, so a share of it is nothing"
    return ""


def edit_remarks(case: Case, after: Case, names: Sequence[str]) -> list[str]:
    """What the reader says of these terms or of their edits, such as that a table replaces one."""
    notes = [n for n in after.notes if n not in case.notes or _supersedes(n, names)]
    return [*notes, *filter(None, (left_alone(case, name) for name in dict.fromkeys(names)))]


def _supersedes(note: str, names: Sequence[str]) -> bool:
    unused = note.partition(" is used, and ")[2]
    return any(name.removeprefix("Spot ") in unused for name in names)


def left_alone(case: Case, name: str) -> str:
    """Says which tables state the same limit in amounts of their own, so that it does not move."""
    if name not in BY_NAME:
        return ""
    headers = {t: case.tables[t][0] for t in ("ratchets", "calendar") if t in case.tables}
    tables = [table for table, its in headers.items() if name in its]
    return f"Any {name} in {' or '.join(tables)} stays as it is." if tables else ""


def edits_to_save(case: Case, tables: Collection[str]) -> dict[str, CleanTables]:
    """For a snapshot with these result tables: the edited inputs that it could not make itself.

    A snapshot holds 80% of Capacity as an amount, which would not follow an edit of Capacity.
    """
    scenarios = [*(case.scenarios if "scenarios" in tables else ())]
    scenarios += ONE_PERCENT_MORE if "greeks" in tables else ()
    saved: dict[str, CleanTables] = {}
    for edits in filter(None, (_edits(case, scenario.shocks) for scenario in scenarios)):
        key, true, from_snapshot = json.dumps(edits, sort_keys=True), None, None
        with suppress(InputError):
            true = _read_again(case, key)
            from_snapshot = _read_again(build_case(case.tables), key).tables
        if true and true.tables != from_snapshot:
            changed = {n: rows for n, rows in true.tables.items() if rows != case.tables.get(n)}
            saved[key] = changed | {"notes": [[n] for n in true.notes if n not in case.notes]}
    return saved


def with_saved_edits(case: Case, saved: dict[str, CleanTables]) -> Case:
    """A snapshot's case, with what `edits_to_save` kept for it."""
    if not (saved and case.typed):
        return case
    return case.read_from(case.tables, case.price_sources, replace(case.typed, saved_edits=saved))


@lru_cache(maxsize=64)
def _read_again(case: Case, key: str) -> Case:
    assert case.typed
    if saved := case.typed.saved_edits.get(key):
        notes = tuple(str(note) for row in saved.get("notes", ()) for note in row)
        return replace(build_case({**case.tables, **saved}), notes=notes)
    edits = json.loads(key)
    terms = set(map(find_term, edits))
    kept = {name: x for name, x in case.typed.overrides.items() if find_term(name) not in terms}
    return read_case(case.typed.grids, kept | edits, case.typed.folder)


def _edits(case: Case, shocks: Sequence[Shock]) -> Edits:
    edits: Edits = {}
    shifts = defaultdict[str, float](float)
    for shock in shocks:
        if shock.term and not case.typed:
            message = "this case was changed after it was read, so it has no terms to edit."
            raise InputError(Problem(shock.term, f"{message} Give the change to load instead."))
        if shock.term and shock.set_to is not None:
            edits[shock.term] = None if shock.set_to == BLANK else shock.set_to
        elif name := term_of(shock):
            shifts[name] += shock.relative_term_shift
    # A bare amount would be queried where others are typed in another unit than the prices'.
    unit = f" ({case.units.energy_unit})" if parse_unit(case.units.energy_unit).energy else ""
    for name, shift in shifts.items():
        if figure := _figure(case, name):
            label = name + unit if BY_NAME[name].kind.form == "volume" else name
            edits[label] = scaled(figure, times=1 + shift)
    return edits


def _figure(case: Case, name: str) -> float | None:
    """A term's number in the prices' units, or that which its blank stands for."""
    terms = {row[0]: row[1] for row in case.tables["terms"]}
    figure = terms.get(name, BY_NAME[name].default)
    if figure is None and name in ("Max inventory", "Max final inventory"):
        figure = terms["Capacity"]
    elif figure is None and name in ("Injection rate", "Withdrawal rate"):
        headers, *rows = case.tables["ratchets"]
        figure = max(float(row[headers.index(name)] or 0) for row in rows)
    return None if figure is None else float(figure)
