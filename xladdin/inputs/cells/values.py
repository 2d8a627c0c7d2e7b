"""One cell to one value. Worksheet functions use this too, so its imports are light."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from xladdin.arrays import Dates, Floats
from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.dates import (
    GAS_DAY_STARTS,
    Morning,
    Span,
    day_comes_first,
    is_date,
    month_end,
    read_span,
)
from xladdin.inputs.cells.grid import BadCell, Grid, Percentage
from xladdin.inputs.cells.kinds import DAY, Kind
from xladdin.inputs.cells.labels import read_delivery
from xladdin.inputs.cells.numerals import Numeral, decimal_marks, numeral
from xladdin.inputs.cells.words import UnreadableError, key, show, suggest, tidy
from xladdin.inputs.limits import MAX_PROBLEMS

_ERROR_TEXT = re.compile(r"#(N/A.*|NV|N/B|[A-Z][A-Z/0_]+[!?]|#+)")
_COM_ERRORS = range(-2146826288, -2146826230)
"""The numbers that stand for #N/A and its kin when Excel hands cells over."""
_ANY_NUMBER = Kind("number", -math.inf, math.inf)
_CHOICE_SYNONYMS = {
    "Yes": ("y", "true", "on", "1", "ja", "wahr"),
    "No": ("n", "false", "off", "0", "nein", "falsch"),
    "All": ("yes", "true"),
    "None": ("no", "false"),
    "Monthly": ("month",),
    "Weekly": ("week",),
    "Daily": ("day",),
    "Step": ("steps", "stepped"),
    "Buy": ("b", "bought", "long", "purchase", "kauf"),
    "Sell": ("s", "sold", "short", "sale", "verkauf"),
}


@dataclass(frozen=True)
class Habits:
    """How the cells around this one were typed, which settles what it means."""

    decimal: str | None = None
    """The decimal mark, where it is known."""
    day_first: bool | None = None
    date1904: bool = False
    percent: bool = False
    """True when a plain 45 stands for 45%."""
    today: date | None = None
    """The day from which labels such as DA and M+1 are counted."""
    labels: frozenset[str] = frozenset()
    """The other delivery labels of the column, `squeezed`."""


def plain(value: object) -> object:
    """A raw cell as None, tidy text, a bool, a float, a date or a `BadCell`."""
    if type(value) is float and -2e9 < value < math.inf:
        return value
    if type(value) is int and abs(value) < 2e9:
        return float(value)
    if isinstance(value, str):
        text = tidy(value)
        return BadCell(text) if text[:1] == "#" and _ERROR_TEXT.fullmatch(text) else text or None
    if value is None or isinstance(value, bool | BadCell | Percentage):
        return value
    if isinstance(value, float | int | Decimal | Real):
        return _plain_number(value)
    if isinstance(value, np.datetime64):
        return plain(value.astype("datetime64[m]").item() or BadCell("NaT"))
    if isinstance(value, datetime):
        if value != value:
            return BadCell("NaT")
        return (Morning if value.hour in GAS_DAY_STARTS else date)(
            value.year, value.month, value.day
        )
    return value if isinstance(value, date) else plain(str(value))


def _plain_number(value: float | Decimal | Real) -> float | BadCell:
    try:
        number = float(value)
    except (OverflowError, ValueError):
        return BadCell("#NUM!")
    if not math.isfinite(number):
        return BadCell(str(number))
    return BadCell("an error") if number < -2e9 and _is_com_error(number) else number


def _is_com_error(number: float) -> bool:
    return number.is_integer() and int(number) in _COM_ERRORS


def is_figure(value: object) -> bool:
    """Whether a plain cell is a number, or an error where one was meant."""
    if isinstance(value, str):
        return numeral(value) is not None
    return isinstance(value, (float, BadCell))


def is_data(value: object) -> bool:
    """Whether a plain cell is a number or a date, as opposed to a label or a remark."""
    return _is_data_text(value) if isinstance(value, str) else is_figure(value) or is_date(value)


@lru_cache(maxsize=8192)
def _is_data_text(text: str) -> bool:
    return is_figure(text) or is_date(text)


def parse(value: object, kind: Kind, habits: Habits) -> Any:
    """What a plain, filled cell means as this kind. Raises `UnreadableError`."""
    if isinstance(value, BadCell):
        raise UnreadableError(bad_cell_message(value))
    if kind.is_number:
        return _in_range(rounded(_number(value, kind, habits)), kind)
    if kind.is_date:
        return _date(value, kind, habits)
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if kind.form == "choice":
        return _choice(text, kind.choices)
    if kind.form == "choices":
        return _tables(text, kind)
    return text


def rounded(number: Any) -> float:
    """Excel keeps 15 digits, so more could not survive a trip through a sheet."""
    return float(f"{number:.15g}") + 0.0


def bad_cell_message(cell: BadCell) -> str:
    if cell.text.startswith("="):
        return (
            f"the formula {cell.text} has no saved value. "
            "Open the workbook in Excel, calculate it and save it."
        )
    return f"the cell shows {cell.text}. Put a value in its place."


def _number(value: object, kind: Kind, habits: Habits) -> float:
    if isinstance(value, Percentage) and kind.is_amount:
        raise UnreadableError(
            f"the cell shows {value * 100:g}%, a percentage. "
            f"Type the amount itself, and format the cell as a number. {kind.advice}".strip()
        )
    if isinstance(value, float):
        return value / 100 if habits.percent and not isinstance(value, Percentage) else value
    found = numeral(value) if isinstance(value, str) else None
    if found is None:
        what = "is a date, not a number" if isinstance(value, date) else "is not a number"
        raise UnreadableError(f"{show(value)} {what}. Type the figure alone, such as 1250.5.")
    if found.percent and kind.is_amount:
        raise UnreadableError(
            f"{show(value)} is a percentage. Type the amount itself. {kind.advice}".strip()
        )
    number = _reading(str(value), found, kind, habits.decimal)
    return number / 100 if habits.percent and not found.percent else number


def _reading(text: str, found: Numeral, kind: Kind, mark: str | None) -> float:
    """Chooses between the two meanings of a text such as "1,500"."""
    readings = sorted({n for n in (found.with_point, found.with_comma) if n is not None}, key=abs)
    if len(readings) == 1 or kind.form == "fraction":
        return readings[0]
    if mark is None and kind.form != "volume" and not kind.large and "." in text:
        return readings[0]
    chosen = {".": found.with_point, ",": found.with_comma}.get(mark or "")
    if chosen is None:
        small, large = (f"{reading:.12g}" for reading in readings)
        raise UnreadableError(
            f"{show(text)} could be {small} or {large}, and nothing near it settles which. "
            "Enter it as a number, or with no thousands separator and not three decimals."
        )
    return chosen


def _in_range(number: float, kind: Kind) -> float:
    if kind.form == "whole" and not number.is_integer():
        raise UnreadableError(f"{show(number)} is not a whole number.")
    if not math.isfinite(number):
        raise UnreadableError("the number is too large.")
    if kind.low <= number <= kind.high:
        return number
    if kind.form == "fraction" and abs(number - kind.high) < 1e-12:
        return float(kind.high)
    if kind.form == "fraction" and kind.low <= number / 100 <= kind.high:
        message = (
            f"{number:g} would be {number:,.0%}. "
            f"If you mean {number:g}%, type {number:g}% or {number / 100:g}."
        )
    elif number < 0 and kind.low == 0:
        message = f"{show(number)} is negative. It must be 0 or more."
    else:
        message = f"{show(number)} is outside the range {kind.low:g} to {kind.high:g}."
    raise UnreadableError(f"{message} {kind.advice}".strip())


def _date(value: object, kind: Kind, habits: Habits) -> date | Span:
    if kind.form == "delivery" or kind.products:
        span = read_delivery(value, habits.day_first, habits.date1904, habits.today, habits.labels)
    else:
        span = read_span(value, habits.day_first, habits.date1904)
    if kind.form == "delivery":
        return span
    if kind.form == "day" and span.product:
        raise UnreadableError(f"{show(value)} is not one day. Type a date, such as {span.first}.")
    if kind.products:
        last = month_end(span.last)
        if span.product and span.last != last:
            raise UnreadableError(f"{show(value)} is not whole months. Give each month a row.")
        return Span(span.first.replace(day=1), last)
    if kind.form == "month":
        if span.first.month != span.last.month:
            raise UnreadableError(f"{show(value)} is more than a month. Give each month a row.")
        return span.first.replace(day=1)
    return span.last if kind.form == "last day" else span.first


def choice_spellings(choice: str) -> tuple[str, ...]:
    return key(choice), *_CHOICE_SYNONYMS.get(choice, ())


def _choice(text: str, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if text[:1] != "-" and key(text) in choice_spellings(choice):
            return choice
    raise UnreadableError(f"{show(text)} is not a choice. {suggest(text, choices)}")


def _tables(text: str, kind: Kind) -> str | None:
    """Several choices, in standard order. Of the words between commas, the longest name wins."""
    meanings = {key(name): name for name in kind.choices} | {"none": "", "and": "", "": ""}
    meanings |= {key(name): meant for name, meant in kind.also}
    chosen = set()
    for words in map(str.split, re.split("[,;]", text)):
        while words:
            names = (key(" ".join(words[:count])) for count in (3, 2, 1))
            count = next((3 - at for at, name in enumerate(names) if name in meanings), 1)
            name, words = " ".join(words[:count]), words[count:]
            chosen.add(
                meanings[key(name)] if key(name) in meanings else _choice(name, kind.choices)
            )
    return ", ".join(choice for choice in kind.choices if choice in chosen) or None


def read_numbers(grid: Grid) -> Floats:
    """A worksheet argument as a 2-D array. A blank, an error or a word is an `InputError`."""
    if {type(value) for row in grid.cells for value in row} <= {float, int} and _is_block(grid):
        numbers = np.array(grid.cells, dtype=float)
        if np.isfinite(numbers).all() and numbers.min() > _COM_ERRORS.stop:
            return numbers
    marks = decimal_marks(plain(value) for row in grid.cells for value in row)
    habits = Habits(decimal=marks.pop() if len(marks) == 1 else None)

    def number(value: object) -> float:
        return value if isinstance(value, float) else parse(value, _ANY_NUMBER, habits)

    return np.array(_read_each(grid, number, "a number"), dtype=float)


def read_dates(grid: Grid) -> Dates:
    """A worksheet argument as a 2-D array of days."""
    order = day_comes_first(plain(value) for row in grid.cells for value in row)
    habits = Habits(day_first=order, date1904=grid.date1904)
    days = _read_each(grid, lambda value: parse(value, DAY, habits), "a date")
    return np.array(days, dtype="datetime64[D]")


def _is_block(grid: Grid) -> bool:
    widths = {len(row) for row in grid.cells}
    return len(widths) == 1 and 0 not in widths


def _read_each(grid: Grid, read: Callable[[object], object], what: str) -> list[list[object]]:
    width = max(map(len, grid.cells), default=0) or 1
    rows: list[list[object]] = [[None] * width for _ in range(len(grid.cells) or 1)]
    problems: list[Problem] = []
    for row, column in np.ndindex(len(rows), width):
        cells = grid.cells[row] if len(grid.cells) else ()
        value = plain(cells[column]) if column < len(cells) else None
        try:
            if value is None:
                raise UnreadableError(f"the cell is blank. It needs {what}.")
            rows[row][column] = read(value)
        except UnreadableError as error:
            place = grid.source or "argument"
            if len(rows) * width > 1:
                place += f", row {row + 1}, column {column + 1}"
            problems.append(Problem(place, str(error), grid.address(row, column)))
            if len(problems) == MAX_PROBLEMS:
                break
    if problems:
        raise InputError(*problems)
    return rows
