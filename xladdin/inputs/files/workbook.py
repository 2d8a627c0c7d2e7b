"""The input tables of a saved workbook, as grids."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from defusedxml.ElementTree import fromstring
from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from xladdin.errors import InputError
from xladdin.inputs.cells.grid import BadCell, Grid, Percentage
from xladdin.inputs.cells.words import key
from xladdin.inputs.files.past_prices import history_term, holds_terms, without_history
from xladdin.inputs.files.text_files import read_bytes, refusal
from xladdin.inputs.files.unread import bounds, merged, unread
from xladdin.inputs.gather import RESULT_MARK
from xladdin.inputs.layout.locate import Candidate, choose
from xladdin.inputs.limits import FORMAT_NAME, MAX_CELLS, MAX_HISTORY_CELLS, MAX_UNPACKED_BYTES
from xladdin.inputs.reader import check_format
from xladdin.inputs.schema import ADDED_TABLES

_OLD_OR_LOCKED = b"\xd0\xcf\x11\xe0"
_RANGE = re.compile(r"(?:'((?:[^']|'')+)'|([^'!(),\[]+))!([$A-Z0-9]+(?::[$A-Z0-9]+)?)")
_MOST_SCANNED = 20_000_000
"""Cells of one sheet that are looked at, blank ones included."""
_GLANCE = {"max_row": 100, "max_col": 50, "values_only": True}
"""How much is looked at of a sheet that holds no input table."""
_FORMULA = re.compile(rb"[<:]f[\s>/]|[<:]\0f\0")
"""In UTF-8 or UTF-16."""
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
"""The parts of a number format that are only shown."""


def read_workbook(
    path: Path,
    only: Collection[str] | None = None,
    notes: list[str] | None = None,
    settings: Mapping[str, object] | None = None,
) -> list[Grid]:
    with _opened(path) as data:
        return _grids(path, data, only, notes, settings)


def sheet_names(path: Path) -> list[str]:
    """Of every worksheet that is not a result sheet."""
    with _opened(path) as data:
        return [s.title for s in _open(data, values=True).wb.worksheets if not _is_result(s)]


def read_sheets(path: Path, titles: Collection[str]) -> list[Grid]:
    """These worksheets, whole and unnamed."""
    with _opened(path) as data:
        reader = _open(data, values=True)
        cells_of = _sheet_reader(path, data, reader, MAX_HISTORY_CELLS)
        date1904 = reader.wb.epoch == CALENDAR_MAC_1904
        return [Grid(cells_of(t), None, path.name, t, date1904=date1904) for t in titles]


@contextmanager
def _opened(path: Path) -> Iterator[bytes]:
    data = read_bytes(path)
    if data.startswith(_OLD_OR_LOCKED):
        message = "this workbook has a password or an old format. Save it as .xlsx, with none."
        raise refusal(path, message)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About features that openpyxl would drop on saving.
            _check_size(path, data)
            yield data
    except InputError:
        raise
    except Exception as error:  # A damaged file can fail anywhere inside zipfile or openpyxl.
        message = f"this is not a readable workbook ({error}). Open it in Excel and save it again."
        raise refusal(path, message) from error


def _check_size(path: Path, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
    if size > MAX_UNPACKED_BYTES:
        raise refusal(
            path,
            f"it unpacks to {size // 10**6:,} MB, and the limit is "
            f"{MAX_UNPACKED_BYTES // 10**6} MB. Copy the inputs to a workbook of their own.",
        )


def _open(data: bytes, values: bool) -> Any:
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    reader.read()
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # Some programs save a size that is too small.
    return reader


def _grids(
    path: Path,
    data: bytes,
    only: Collection[str] | None,
    notes: list[str] | None,
    settings: Mapping[str, object] | None,
) -> list[Grid]:
    reader = _open(data, values=True)
    for name, defined in reader.wb.defined_names.items():
        if name.casefold() == FORMAT_NAME:
            check_format(defined.attr_text, str(path))
    cells_of, candidates = (
        cache(_sheet_reader(path, data, reader, MAX_CELLS)),
        list(_candidates(reader)),
    )

    def grid_at(name: str, place: Candidate) -> Grid:
        left, top, right, bottom = bounds(place)
        cells = [row[left - 1 : right] for row in cells_of(place.sheet)[top - 1 : bottom]]
        date1904 = reader.wb.epoch == CALENDAR_MAC_1904
        return Grid(cells, name, path.name, place.sheet, top, left, date1904)

    terms = choose(each for each in candidates if holds_terms(each))
    history = history_term([grid_at(*each) for each in terms.items()], settings)
    chosen = choose(without_history(candidates, history))
    if only is None and not chosen.keys() & {"terms", "curves"}:
        raise refusal(
            path,
            'it has no sheet, Excel table or defined name called "terms" or "curves". '
            f"Its sheets are: {', '.join(reader.wb.sheetnames)}.",
        )
    grids = []
    for name, place in chosen.items():
        try:
            grids += [grid_at(name, place)] if only is None or name in only else []
        except InputError:
            if name not in ADDED_TABLES or notes is None:
                raise
            notes.append(f'The sheet "{place.sheet}" is too large to be read as {name}.')
    if notes is not None:
        parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}
        for grid in grids:
            notes += islice(merged(reader.archive.read(parts[grid.sheet]), grid), 1)
        for sheet in reader.wb.worksheets:
            if not _is_result(sheet) and key(sheet.title) != (key(history) or None):
                is_read = any(grid.sheet == sheet.title for grid in grids)
                cells = cells_of(sheet.title) if is_read else list(sheet.iter_rows(**_GLANCE))
                notes += unread(sheet.title, cells, chosen)
    return grids


def _sheet_reader(
    path: Path, data: bytes, reader: Any, most: int
) -> Callable[[str], list[list[object]]]:
    typed = cache(lambda: _open(data, values=False).wb)
    settings = fromstring(reader.archive.read(reader.parser.workbook_part_name)).find("{*}calcPr")
    unsure = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    parts = {sheet.name: part.target for sheet, part in reader.parser.find_sheets()}

    def cells_of(title: str) -> list[list[object]]:
        # Searching the XML takes a moment, where parsing it may take minutes.
        xml = reader.archive.read(parts[title])
        if xml.count(b"</c>") > most:
            message = f"the sheet {title} has more than {most:,} filled cells"
            raise refusal(path, f"{message}, which is the limit for a sheet with inputs on it.")
        formulas = typed()[title].iter_rows() if _FORMULA.search(xml) else repeat(())
        return _cells(path, reader.wb[title], formulas, unsure)

    return cells_of


def _candidates(reader: Any) -> Iterator[Candidate]:
    book = reader.wb
    results = {sheet.title for sheet in book.worksheets if _is_result(sheet)}
    for scope in (book, *book.worksheets):
        for label, defined in scope.defined_names.items():
            found = _RANGE.fullmatch(defined.attr_text or "")
            title = (found[2] or found[1].replace("''", "'")) if found else ""
            is_constant = not found and not re.search(r"[!(\[]", defined.attr_text or "")
            if title not in results and not is_constant:
                yield _named(reader, label, defined.attr_text, title, found[3] if found else "")
    for sheet in book.worksheets:
        if sheet.title not in results:
            yield Candidate("sheet", sheet.title, sheet.title, "")
    yield from (table for table in _tables(reader) if table.sheet not in results)


def _named(reader: Any, label: str, text: str, sheet: str, address: str) -> Candidate:
    """A name may also stand for a whole Excel table, as in "=Table1[#All]"."""
    if not address:
        for table in _tables(reader):
            if text.casefold() == f"{table.label}[#All]".casefold():
                return Candidate("name", label, table.sheet, table.address)
    return Candidate("name", label, sheet, address)


def _is_result(sheet: Any) -> bool:
    first = next(sheet.iter_rows(max_row=1, max_col=1, values_only=True), (None,))
    return bool(first) and isinstance(first[0], str) and first[0].startswith(RESULT_MARK)


def _tables(reader: Any) -> Iterator[Candidate]:
    """openpyxl leaves Excel tables out when it streams a workbook."""
    for sheet, part in reader.parser.find_sheets():
        links = get_rels_path(part.target)
        if links not in reader.valid_files:
            continue
        for link in get_dependents(reader.archive, links):
            if link.Type.endswith("/table"):
                table = fromstring(reader.archive.read(link.target))
                label = table.get("displayName") or table.get("name", "")
                yield Candidate("table", label, sheet.name, table.get("ref", ""))


def _cells(path: Path, values: Any, formulas: Any, unsure: bool) -> list[list[object]]:
    """A sheet's saved values, with a `BadCell` for each error and each uncalculated formula."""
    rows: list[list[object]] = []
    calculated: list[tuple[list[object], int, str]] = []
    scanned = 0
    for saved, typed in zip(values.iter_rows(), formulas, strict=False):
        if (scanned := scanned + len(saved) + 1) > _MOST_SCANNED:
            message = f"the sheet {values.title} spans more than {_MOST_SCANNED:,} cells"
            raise refusal(
                path, f"{message}, which is the limit. Delete its unused rows and columns."
            )
        row = [_value(cell) for cell in saved]
        for column, cell in enumerate(typed):
            if cell.data_type == "f":
                text = str(getattr(cell.value, "text", cell.value))
                calculated.append((row, column, text))
                if row[column] is None and saved[column].data_type != "str":
                    row[column] = BadCell(text)
        rows.append(row)
    # A program that writes formulas without calculating them saves 0 for each, and asks Excel to.
    if unsure and all(_is_zero(row[column]) for row, column, _ in calculated):
        for row, column, text in calculated:
            row[column] = BadCell(text)
    return rows


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return BadCell(str(cell.value))
    if cell.data_type == "n" and cell.value and _shows_percent(cell.number_format):
        return Percentage(cell.value)
    return cell.value


@lru_cache(maxsize=256)
def _shows_percent(number_format: str) -> bool:
    return "%" in _LITERAL.sub("", number_format)


def _is_zero(value: object) -> bool:
    return value is None or isinstance(value, BadCell) or str(value) in ("0", "00:00:00")
