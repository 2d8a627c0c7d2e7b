"""The worksheet functions that fit the price model."""

import textwrap
from collections.abc import Sequence
from datetime import date
from functools import partial

from xladdin.addin.wire import NotAvailableError, Place, Rows, serial
from xladdin.arrays import Dates, Floats
from xladdin.calibration import fit, implied
from xladdin.calibration.tables import (
    FIT_HEADERS,
    INPUT_TABLES,
    MOVE_HEADERS,
    TRIMMED,
    fit_table,
    input_tables,
    to_paste,
)
from xladdin.errors import InputError, Problem
from xladdin.excel.cases import case_from
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import key, suggest
from xladdin.inputs.files.past_prices import cells_digest
from xladdin.inputs.history.quotes import TradeDates
from xladdin.inputs.history.reader import read_history
from xladdin.progress import Listener
from xladdin.report.layout import frame_rows
from xladdin.report.sheet import Cell
from xladdin.results.cache import Answers

_TERMS = ("spot volatility", "spot mean reversion", "correlation decay", "hub correlation")
_CHOICES = tuple(dict.fromkeys([*_TERMS, *(name.replace("_", " ") for name in INPUT_TABLES)]))
_NOTE_WIDTH = 110
"""One text of over 255 characters would turn a function's whole array into #VALUE!."""

_fits, _searches = Answers(8), Answers(8)


def calibrate(
    caller: Place | None,
    progress: Listener | None,
    history: Grid,
    what: str = "fit",
    first_day: Dates | None = None,
    last_day: Dates | None = None,
) -> Rows:
    window = TradeDates(
        _day("first_day", first_day, date.min), _day("last_day", last_day, date.max)
    )
    calibration = _fits.get(
        (cells_digest([history]), window),
        lambda _: fit.calibrate(read_history([history], window)),
        progress,
    )
    date1904 = bool(caller and caller.date1904)
    return [
        [serial(cell, date1904) if isinstance(cell, date) else _shown(cell) for cell in row]
        for row in _answer(calibration, what)
    ]


def implied_spot_volatility(
    caller: Place | None, progress: Listener | None, price: Floats, tables: Sequence[Grid]
) -> Rows:
    if price.size != 1:
        raise InputError(Problem("price", f"it is {price.size:,} cells, and must be one number."))
    case, paid = case_from(tables, caller.folder if caller else ""), float(price.item())
    search = partial(implied.implied_spot_volatility, case, paid)
    found = _searches.get((case.digest, paid), search, progress)
    if any(trial.value.cut_short for trial in found.trials):
        raise NotAvailableError("Time limit stopped the simulation. Raise Time limit.")
    return [[found.volatility, found.error]]


def _answer(calibration: fit.Calibration, what: str) -> list[list[Cell]]:
    if key(what) == "fit":
        notes = [calibration.title, *calibration.notes]
        lines = [line for note in notes for line in textwrap.wrap(note, _NOTE_WIDTH)]
        below: list[list[Cell]] = [[line, *[None] * (len(FIT_HEADERS) - 1)] for line in lines]
        return [[*FIT_HEADERS], *frame_rows(fit_table(calibration)), *below]
    if key(what) == key("largest moves"):
        return [[*MOVE_HEADERS], *frame_rows(calibration.largest_moves)]
    if key(what) == key("to paste"):
        return _to_paste(calibration)
    name = key(what).removesuffix(key(TRIMMED))
    if name not in map(key, _CHOICES):
        hint = suggest(what, ("fit", "to paste", "largest moves", *_CHOICES))
        raise InputError(Problem("what", f'there is no figure or table "{what}". {hint}'))
    tables = input_tables(calibration.plain if name == key(what) else calibration.trimmed)
    answers = {key(table): rows for table, rows in tables.items()}
    answers |= {key(str(term)): [[figure]] for term, figure in tables.get("terms", [])[1:]}
    if name not in answers:
        reasons = " ".join(calibration.warnings) or '"fit" shows all that it does give.'
        raise NotAvailableError(f'This history gives no "{what}". {reasons}')
    return [[*row] for row in answers[name]]


def _to_paste(calibration: fit.Calibration) -> list[list[Cell]]:
    offer = to_paste(calibration)
    rows: list[list[Cell]] = [[line] for line in textwrap.wrap(offer.why, _NOTE_WIDTH)]
    for name, table in offer.tables.items():
        rows += [[None], [name]]
        rows += [[*row] for row in table]
    width = max(map(len, rows))
    return [[*row, *[None] * (width - len(row))] for row in rows]


def _day(name: str, days: Dates | None, default: date) -> date:
    if days is not None and days.size != 1:
        raise InputError(Problem(name, f"it is {days.size:,} cells, and must be one date."))
    return default if days is None else date.fromisoformat(str(days.flat[0]))


def _shown(cell: Cell) -> float | str:
    return float(cell) if isinstance(cell, int | float) else str(cell or "")
