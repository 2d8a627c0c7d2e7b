"""A band of stock typed in one cell, such as "20% - 60%" or "<20%"."""

import re

from xladdin.inputs.cells.numerals import numeral
from xladdin.inputs.cells.units import split_figure
from xladdin.inputs.cells.values import is_figure
from xladdin.inputs.cells.words import LONGEST_LABEL

_BAND = re.compile(
    r"(?:from )?[<>=≤≥ ]*(.*?\d[^-\u2013<>≤]*?) ?(?:-|\u2013|to|bis)[<=≤ ]*(\d.*)", re.I
)
_ABOVE = re.compile(
    r"(?:[>≥]=?|above|over|from|(?:greater|more) than|ab|über) ?(.+)"
    r"|(.+?) ?(?:\+|and above|or more)",
    re.I,
)
_BELOW = re.compile(r"(?:[<≤]=?|below|under|up to|less than|bis|unter) ?(.+)|(.+?) or less", re.I)


def band(value: object) -> tuple[str | None, str | None] | None:
    """The two ends as typed, with None for an open one. None for any other cell."""
    if not isinstance(value, str) or len(value) > LONGEST_LABEL or is_figure(value):
        return None
    ends: tuple[str | None, str | None] | None = None
    if found := _BAND.fullmatch(value):
        unit = "%" if "%" in found[2] else split_figure(found[2])[1]
        ends = found[1] + (unit if numeral(found[1]) and "%" not in found[1] else ""), found[2]
    elif found := _ABOVE.fullmatch(value):
        ends = found[1] or found[2], None
    elif found := _BELOW.fullmatch(value):
        ends = None, found[1] or found[2]
    readable = ends and all(is_figure(split_figure(end)[0]) for end in ends if end)
    return ends if readable else None
