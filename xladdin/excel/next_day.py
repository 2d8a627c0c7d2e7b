"""The Next day button: what it would change, the question that it asks, and then the change."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, cast

from xladdin.addin.orders import Orders
from xladdin.addin.wire import Packed
from xladdin.errors import InputError, Problem
from xladdin.excel.edits import Edit, LedgerRow, edited, ledger_edits, not_a_ledger, term_edits
from xladdin.excel.notices import LONGEST_MESSAGE
from xladdin.excel.survey import Found, Reported, SheetFact
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.files.output import write_whole
from xladdin.inputs.reader import read_case
from xladdin.model.case import Case
from xladdin.model.wording import day_text, volume_text
from xladdin.progress import Listener
from xladdin.report.guidance import GUIDANCE
from xladdin.report.inputs import input_pages
from xladdin.report.sheet import Sheet
from xladdin.results.desk.morning import next_morning
from xladdin.studies.result import Result

SNAPSHOTS = "snapshots"
"""The folder, beside the workbook."""
MOVED_ON = "Next day has moved the inputs on. Paste the curve and press Value storage."
_LEDGER = GUIDANCE["ledger"].sheet


class CellFact(NamedTuple):
    """As CellFacts in vba/Survey.bas reports it."""

    value: Any
    has_formula: bool
    locked: bool


@dataclass
class Proposal:
    case: Case
    found: Found
    tomorrow: date
    rows: Sequence[LedgerRow]
    file: Path
    snapshot: bytes
    terms: dict[str, list[Edit]]
    ledger: list[Edit]
    new_sheet: Sheet | None
    formulas: set[str] = field(default_factory=set)
    """The places that `question` found to hold one."""

    @property
    def edits(self) -> list[Edit]:
        return [*(edit for edits in self.terms.values() for edit in edits), *self.ledger]

    @property
    def in_workbook(self) -> list[Edit]:
        """Those whose cells are there to be looked at."""
        return [e for e in self.edits if not (self.new_sheet and e.grid.table == "ledger")]

    def question(self, cells: Reported, sheets: Reported, structure_protected: bool) -> str:
        """Given the workbook as it is by now. Refuses a change that could not be made whole."""
        facts = [*map(SheetFact._make, sheets)]
        if self.new_sheet:
            _check_room_for_ledger(facts, structure_protected)
        for edit, cell in zip(self.in_workbook, map(CellFact._make, cells), strict=True):
            if cell.has_formula:
                self.formulas.add(edit.place)
            else:
                _check_cell(edit, cell)
        is_valued = any(fact.is_current for fact in facts)
        for shown in range(len(self.rows), -1, -1):
            if len(text := "\n".join(self._lines(shown, is_valued))) <= LONGEST_MESSAGE:
                break
        return text

    def carry_out(self, orders: Orders) -> Orders:
        """The snapshot is saved first, so that no input changes if that fails."""
        try:
            self.file.parent.mkdir(exist_ok=True)
        except OSError as error:
            message = f"this folder cannot be made: {error.strerror or error}."
            raise InputError(Problem(str(self.file.parent), message)) from error
        write_whole(self.file, self.snapshot)
        if self.new_sheet:
            orders.write(self.new_sheet)
        references = {each.grid.table: each.reference for each in self.found.tables}
        edits = [edit for edit in self.edits if edit.place not in self.formulas]
        for edit in edits:
            if reference := references.get(edit.grid.table):
                orders.add("reach", edit.grid.sheet, edit.address, reference)
        for edit in edits:
            orders.put(edit.grid.sheet, edit.address, edit.value)
        orders.add("stale", MOVED_ON)
        for table in filter(None, (*self.terms.values(), self.ledger)):
            orders.add("show", table[0].grid.sheet, f"{table[0].address}:{table[-1].address}")
        return orders

    def _lines(self, rows_shown: int, is_valued: bool) -> Iterator[str]:
        today = day_text(self.case.market.valuation_date)
        yield f"Move on from {today} to {day_text(self.tomorrow)}?\n"
        if not is_valued:
            yield (
                "These inputs have not been valued. If you have already pressed Next day or "
                "pasted the next curve, answer No.\n"
            )
        yield f"Saves {self.file}."
        for name, (*_, edit) in self.terms.items():
            if edit.place in self.formulas:
                yield f"Leaves {name} ({edit.place}), which is a formula: see to it yourself."
            else:
                yield f"Sets {name} ({edit.place})."
        if not self.rows:
            return
        yield f"Adds to {self.ledger[0].grid.sheet}, for you to correct to what was dealt:"
        yield from (f"    {_in_words(row)}" for row in self.rows[:rows_shown])
        if rows_shown < len(self.rows):
            yield f"    and {len(self.rows) - rows_shown} more rows"
        if left := [edit.address for edit in self.ledger if edit.place in self.formulas]:
            yield f"Leaves its formulas, from {left[0]}."
        if not self.case.ledger:
            first = day_text(self.case.contract.days[0])
            yield f"\nInitial inventory is the stock on the morning of {first}. Do not update it."
        if self.new_sheet:
            yield f"Add {_LEDGER}!A:F to any STORAGE_VALUE or STORAGE_TABLE, or it will be wrong."


def propose(
    result: Result, snapshot: bytes, found: Found, file: Path | None, progress: Listener
) -> Proposal:
    """Nothing is saved or changed yet. With no `file`, the snapshot goes beside the workbook."""
    case, grids = result.case, [each.grid for each in found.tables]
    tomorrow, proposed = next_morning(result, progress)
    rows = cast(list[LedgerRow], proposed)
    named = file or _unused_name(found, str(case.market.valuation_date))
    terms = {
        "Compare with": term_edits(grids, "Compare with", str(named)),
        "Valuation date": term_edits(grids, "Valuation date", tomorrow),
    }
    sheet = None
    if rows and not any(grid.table == "ledger" for grid in grids):
        pages = input_pages({"ledger": []}, empty_too=False)
        sheet = next(page.sheet for page in pages if page.sheet.name == _LEDGER)
        grids.append(
            replace(grids[0], cells=sheet.cells, table="ledger", sheet=_LEDGER, top=1, left=1)
        )
    ledger = ledger_edits(grids, rows) if rows else []
    # The valuation date is left, as today's curve need not serve tomorrow.
    _check_read_back(edited(grids, [*terms["Compare with"], *ledger]), named)
    saved = Path(found.folder) / named
    return Proposal(case, found, tomorrow, rows, saved, snapshot, terms, ledger, sheet)


def _unused_name(found: Found, today: str) -> Path:
    """From the workbook's folder, so that the two can be moved together."""
    stem = f"{Path(found.book).stem} {today}"
    names = (Path(SNAPSHOTS, f"{stem}{f' ({n})' * (n > 1)}.json") for n in count(1))
    return next(name for name in names if not (found.folder / name).exists())


def _check_read_back(grids: Sequence[Grid], compare_with: Path) -> None:
    try:
        if read_case(grids).settings.compare_with != compare_with:
            raise InputError(Problem("Compare with", "it would not be read. Give it a row."))
    except InputError as error:
        heading = Problem("Next day", "nothing was changed, as the inputs would then be refused.")
        raise InputError(heading, *error.problems) from error


def _check_room_for_ledger(sheets: Sequence[SheetFact], structure_protected: bool) -> None:
    for fact in sheets:
        if fact.name.casefold() == _LEDGER.casefold():
            raise not_a_ledger(fact.name)
    if structure_protected:
        message = f"the sheet {_LEDGER} cannot be added. Turn off Review > Protect Workbook."
        raise InputError(Problem("Next day", message))


def _check_cell(edit: Edit, cell: CellFact) -> None:
    [[now]] = Packed(None, cell.value).grid("").cells
    if cell.locked:
        message = "this cell is locked. Use Review > Unprotect Sheet."
    elif now != edit.before:
        message = (
            "this cell is in the way of the table above it, or was edited meanwhile. "
            "Make room, and press Next day again."
        )
    else:
        return
    raise InputError(Problem("Next day", message, edit.place))


def _in_words(row: LedgerRow) -> str:
    flow, price = cast(float, row["Flow"]), cast(float, row["Price"])
    where = f" ({place})" if (place := row.get("Route") or row.get("Hub")) else ""
    dealt = f"{'buy' if flow > 0 else 'sell'} {volume_text(abs(flow))}" if flow else "no flow"
    return f"{day_text(cast(date, row['Date']))}: {dealt} at {price:.6g}{where}"
