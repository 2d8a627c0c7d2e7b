"""The history that a case names, read when it is first asked for and kept by its content."""

import hashlib
import os
from collections import OrderedDict
from collections.abc import Callable, Sequence
from pathlib import Path

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.units import parse_unit
from xladdin.inputs.cells.words import key, show, suggest
from xladdin.inputs.files.past_prices import SavedHistory, candidate_files, with_history
from xladdin.inputs.files.text_files import check_on_drive, read_bytes
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import History, history_grids, in_one_unit, read_history
from xladdin.model.case import Case

__all__ = ["has_history", "history_of", "with_history"]

_NO_SHEETS = (
    "Correct the name, or give the file's full path. A formula must be given that sheet as one of "
    "its ranges."
)
_KEPT = 4
_histories: OrderedDict[tuple[str, ...], History] = OrderedDict()


def has_history(case: Case) -> bool:
    return bool(case.settings.history.source or case.history_cells.grids)


def history_of(case: Case) -> History:
    """All of it, under its own names for the hubs. See `History.for_hubs` and `History.between`."""
    history = _read(case)
    ours = parse_unit(f"{case.units.currency}/{case.units.energy_unit}")
    for hub in case.market.hubs:
        for unit in history.units_of(hub, alone=len(case.market.hubs) == 1):
            if not in_one_unit([ours, parse_unit(unit)]):
                message = f"its prices for {hub} are in {show(unit)}, and the case's are not."
                raise InputError(Problem("history", f"{message} Convert them to the case's unit."))
    return history


def _read(case: Case) -> History:
    cells, name = case.history_cells, case.settings.history.source
    if cells.grids:
        return _kept((cells.digest,), lambda: cells.grids)
    if not name:
        message = "History is blank. Set it to the sheet or the file that holds the past prices."
        raise InputError(Problem("terms", message))
    path, sheet = _find(name, cells.home if isinstance(cells, SavedHistory) else Path.cwd())
    content = hashlib.sha256(read_bytes(path)).hexdigest()
    return _kept((content, path.name, sheet or ""), lambda: history_grids(path, sheet))


def _find(name: str, home: Path) -> tuple[Path, str | None]:
    """The file, and the sheet if it is one of the case's own workbook."""
    sheets = []
    if os.path.isfile(home):
        from xladdin.inputs.files.workbook import sheet_names  # openpyxl is slow to import.

        sheets = sheet_names(home)
    if key(name) in map(key, sheets):
        return home, name
    files = candidate_files(name, home)
    for path in (Path(name), files[0]):
        check_on_drive(path)
    if found := next(filter(os.path.isfile, files), None):
        return found, None
    hint = suggest(name, sheets) if sheets else _NO_SHEETS
    message = f"History is {show(name)}, but there is no such sheet, and no file {files[0]}."
    raise InputError(Problem("terms", f"{message} {hint}"))


def _kept(content: tuple[str, ...], grids: Callable[[], Sequence[Grid]]) -> History:
    history = _histories.pop(content, None) or read_history(grids(), TradeDates(), hindsight=False)
    _histories[content] = history
    if len(_histories) > _KEPT:
        _histories.popitem(last=False)
    return history
