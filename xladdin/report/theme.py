"""The cell styles and number formats that every sheet shares."""

import math
from collections.abc import Iterable

from xladdin.report.sheet import Style
from xladdin.results.plot import GREY, NAVY, RED

GREEN = "#1E7145"
LIGHT_GREY = "#D9DEE5"
MIST = "#EEF2F7"
WHITE = "#FFFFFF"

DATE = "d mmm yyyy"
MONTH = "mmm yy"
LONG_MONTH = "mmm yyyy"
PERCENT = "0.00%"
PRICE_DIGITS = 5

TITLE = Style(bold=True, size=16, colour=NAVY)
NOTE = Style(colour=GREY)
SECTION = Style(bold=True, size=12, colour=NAVY)
HEADER = Style(bold=True, colour=WHITE, fill=NAVY, align="left")
NUMBER_HEADER = Style(bold=True, colour=WHITE, fill=NAVY, align="right")
TOTAL = Style(bold=True, fill=MIST)
GOOD = Style(bold=True, colour=GREEN, fill="#E3F2E8")
WARNING = Style(bold=True, colour="#7A4B00", fill="#FFE9B8")
BAD = Style(bold=True, colour=WHITE, fill=RED)
OUT_OF_DATE = Style(bold=True, colour=RED, fill="#FBE3E1")
"""Dark on pale, so that a message of any length stays legible beyond the fill."""
INPUT = Style(colour="#0000C0", fill="#FFFBE6")

_SMALLEST_IN_DECIMALS = 1e-5
_LONGEST_UNIT = 60
"""Excel refuses a file with a number format of over 255 characters."""


def number_format(values: Iterable[object], digits: int = 4) -> str:
    """One format for figures read together: it shows the largest to `digits` significant digits.

    A storage may be stated in MWh or scaled to a capacity of 1, so no fixed format would do.
    """
    sizes = [abs(v) for v in values if isinstance(v, int | float) and math.isfinite(v)]
    if all(size == round(size) for size in sizes):
        return "#,##0"
    if max(sizes) < _SMALLEST_IN_DECIMALS:
        return "0.00E+00"
    decimals = digits - 1 - math.floor(math.log10(max(sizes)))
    return "#,##0." + "0" * decimals if decimals > 0 else "#,##0"


def header_format(unit: str) -> str:
    """Shows the unit after a header and leaves its text alone, so that a look-up still finds it."""
    return f"General;General;General;@{_literal(f' ({unit})')}" if unit else "General"


def with_unit(number_format: str, unit: str) -> str:
    return number_format + _literal(f" {unit}") if unit else number_format


def _literal(text: str) -> str:
    text = text if len(text) <= _LONGEST_UNIT else text[: _LONGEST_UNIT - 3] + "..."
    return '"' + text.replace('"', "'") + '"'
