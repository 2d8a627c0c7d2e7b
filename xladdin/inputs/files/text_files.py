"""CSV and JSON files, as Windows and spreadsheets save them."""

import codecs
import csv
import json
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid, Sparse, filled_items
from xladdin.inputs.cells.values import is_data, plain
from xladdin.inputs.cells.words import web_address
from xladdin.inputs.limits import MAX_CELLS, MAX_FILE_BYTES
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.terms import find_term

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.I)


def refusal(path: Path, message: str) -> InputError:
    return InputError(Problem(str(path), message))


def check_on_drive(path: Path) -> None:
    """Excel gives a web address as the folder of a workbook on OneDrive or SharePoint."""
    if address := web_address(path):
        message = (
            "this is a web address, and only files on a drive can be opened. In a workbook on "
            r"OneDrive or SharePoint, give the file's full path, such as C:\Gas\monday.json."
        )
        raise InputError(Problem(address, message))


def read_bytes(path: Path) -> bytes:
    check_on_drive(path)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except PermissionError as error:
        message = "it cannot be read. If it is open in Excel, close it and try again."
        raise refusal(path, message) from error
    except OSError as error:
        raise refusal(path, f"it cannot be read: {error.strerror or error}.") from error
    if len(data) > MAX_FILE_BYTES:
        raise refusal(path, f"it is larger than {MAX_FILE_BYTES // 10**6} MB, which is the limit.")
    return data


def read_text(path: Path) -> str:
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise refusal(path, "the text is damaged. Save it again as UTF-8.") from error
        # Figures, dates and keywords are the same in every Windows code page. Only names differ.
        text = "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(256))
        text = data.decode("latin-1").translate(dict(enumerate(text)))
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise refusal(path, "this is not a text file. Save it again as UTF-8.")
    return text


def read_json(path: Path) -> dict[str, object]:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for name, value in pairs:
            if found.setdefault(name, value) is not value:
                raise refusal(path, f'"{name}" appears twice. Remove one.')
        return found

    text = read_text(path)
    if text.count("[") + text.count("{") > 2 * MAX_CELLS:
        raise refusal(path, f"it has more than {2 * MAX_CELLS:,} rows. Remove the blank ones.")
    try:
        content = json.loads(text, object_pairs_hook=without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise refusal(path, f"this is not valid JSON at {place}: {error.msg}.") from error
    except RecursionError as error:
        raise refusal(path, "this is nested too deeply to be a case.") from error
    if not isinstance(content, dict):
        raise refusal(path, 'a case is one JSON object, such as {"terms": [...], "curves": [...]}.')
    return content


def read_csv(path: Path, table: str | None, most: int = MAX_CELLS) -> Grid:
    text = read_text(path)
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _sense(text, d))
    rows = Sparse(_filled_rows(path, text, delimiter, most), blank=())
    decimal = "." if delimiter == "," else None
    return Grid(rows, table, path.name, path.name, decimal=decimal, separator=delimiter)


def _filled_rows(path: Path, text: str, delimiter: str, most: int) -> dict[int, Sequence[object]]:
    """By row number from 0. Runs of blank lines are counted without being split."""
    rows: dict[int, Sequence[object]] = {}
    number = filled = 0
    blanks: list[int] = []
    """The blank lines before each line of the row being read."""
    shared = cache(_unguarded)  # Equal cells are one string, which saves most of the memory.
    padding = re.compile(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)')

    def lines() -> Iterator[str]:
        start, mark = 0, re.compile(rf"[^\s{re.escape(delimiter)}][^\r\n]*(?:\r\n?|\n)?")
        for found in mark.finditer(text):
            gap = (start, found.start())
            if gap[0] == gap[1]:
                blanks.append(0)
                first = start
            else:
                blanks.append(
                    text.count("\n", *gap) + text.count("\r", *gap) - text.count("\r\n", *gap)
                )
                first = max(start - 1, text.rfind("\n", *gap), text.rfind("\r", *gap)) + 1
            start = found.end()
            line = text[first:start].rstrip(f"\r\n{delimiter}")
            if line.count(delimiter) > most:
                raise ValueError(f"it has more than {most:,} cells")
            yield (padding.sub('"', line) if '" ' in line else line) + "\n"

    try:
        # Strict, or a quotation mark left open would swallow the rows after it in silence.
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            number += blanks[0]
            blanks.clear()
            if count := len(row) - row.count(""):
                cells = tuple(map(shared, row))
                rows[number] = cells if len(row) < 8 * count else Sparse(dict(filled_items(cells)))
            number, filled = number + 1, filled + count
            if filled > most:
                break
    except (csv.Error, ValueError) as error:
        raise refusal(path, f"row {number + blanks[0] + 1} is not valid CSV: {error}.") from error
    if filled > most:
        raise refusal(path, f"it has more than {most:,} filled cells, which is the limit.")
    return rows


def _sense(text: str, delimiter: str) -> int:
    """How many cells of the first rows mean something when split at this delimiter."""
    start = found.start() if (found := re.search(r"[^\s;|,]", text)) else 0
    sample = re.findall(r".*\w.*", text[start : start + 20_000].replace("\r", "\n"))
    rows = islice(csv.reader(sample, delimiter=delimiter, skipinitialspace=True), 100)
    cells = [plain(cell) for row in rows if len(row) > 1 for cell in row]
    return sum(
        bool(is_data(cell) or find_term(cell) or any(t.find(cell) for t in LAYOUTS.values()))
        for cell in cells
        if cell is not None
    )


def _unguarded(cell: str) -> str | None:
    """Undoes the two ways of keeping a cell as text: a leading apostrophe, and ="..."."""
    if cell.startswith("'") and cell[1:].startswith(("=", "+", "-", "@", "\t", "\r")):
        return cell[1:]
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell or None
