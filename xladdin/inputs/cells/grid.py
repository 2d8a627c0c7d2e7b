"""A rectangle of raw cells, and where it came from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class BadCell:
    """A cell with no usable value: an Excel error, or a formula that was never calculated."""

    text: str
    """The error as Excel shows it ("#N/A"), or the formula ("=B2*2")."""


class Percentage(float):
    """A number that its cell shows with a percent sign, as Excel does once one is typed."""


@dataclass(frozen=True)
class Sparse(Sequence[Any]):
    """Rows, or the cells of a row, of which only the filled ones take up memory."""

    filled: dict[int, Any]
    """By position, in order."""
    blank: object = None

    def __len__(self) -> int:
        return next(reversed(self.filled), -1) + 1

    def __getitem__(self, index: int | slice) -> Any:
        at = range(len(self))[index]
        return [self[i] for i in at] if isinstance(at, range) else self.filled.get(at, self.blank)


def filled_items(items: Sequence[Any]) -> Iterable[tuple[int, Any]]:
    """The rows of a grid or the cells of a row with their positions, less plainly blank ones."""
    if isinstance(items, Sparse):
        return items.filled.items()
    if isinstance(items, list | tuple) and items.count(None) == len(items):
        return ()
    return ((at, item) for at, item in enumerate(items) if item is not None)


@dataclass(frozen=True)
class Grid:
    cells: Sequence[Sequence[object]]
    """Rows of None, str, bool, numbers, dates, datetimes and `BadCell`. They may be ragged."""
    table: str | None = None
    """The input table that this is, or None to recognise it by its headers."""
    source: str = ""
    """What to call it in a message when it is on no sheet: a file name, or "argument 2"."""
    sheet: str = ""
    top: int = 1
    """The sheet's row number of the first cell, from 1."""
    left: int = 1
    date1904: bool = False
    decimal: str | None = None
    """The decimal mark that the file's format implies, for text that reads both ways."""
    separator: str = ""
    """What parts the cells of a CSV file."""

    def address(self, row: int, column: int) -> str:
        """A cell's address, such as "Curves!B15", from its offsets. Empty when on no sheet."""
        if not self.sheet:
            return ""
        letters, number = "", self.left + column
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        bare = self.sheet.replace(".", "_").isidentifier()
        sheet = self.sheet if bare else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{letters}{self.top + row}"
