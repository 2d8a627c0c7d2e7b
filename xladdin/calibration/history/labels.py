"""What the header of a column of prices, or a cell of a Delivery column, says the price is for."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from xladdin.inputs.cells.dates import Span, month_end, read_span
from xladdin.inputs.cells.words import UnreadableError, split_unit

SPOT = 0
Delivery = date | int
"""A month's first day, or the place on the curve: 1 for M1, the front month, or `SPOT`."""


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.I)


_SPOT = _words(r"spot|cash|da|d\+1|day[-_ ]?ahead|next[-_ ]day")
_PRICE_WORD = _words(
    r"prices?|px|settle|settlement|close|closing|adj|last|mid|value|index|average|avg|wtd|weighted"
    r"|daily|preis|kurs|schluss|schlusskurs|zuletzt|prix|prijs|prezzo|precio"
).pattern
_PRICE = re.compile(rf"(?:{_PRICE_WORD}[ _.]*)+$|^(?:{_PRICE_WORD}[ _.]+)+", re.I)
"""At either end of a header only: "NGPL Mid-Continent" is a hub."""
_NOT_A_PRICE = _words(
    r"open|high|low|bid|ask|offer|volume|vol|volumen|change|chg|return|oi|deals|trades|lots|count"
    r"|counterparties|id|year|week|weekday|eröffn|hoch|tief|^day$|^month$"
)
_OTHER_PRODUCT = _words(
    r"bom|bow|wd|we|weekend|within[-_ ]day|m\+?0+|(?:q|quarter|season|cal|y|w|d) ?\+?\d"
)
_NUMBERED = re.compile(r"(.*?)(\d{1,3})(?: comdty)?", re.I)
_MONTH_MARK = re.compile(r"(?<![^\W_])(?:m|ma|month|contract)[ _]?\+? ?$|(?<=[A-Z])(?-i:c)$", re.I)
_FRONT_MONTH = _words(r"month[-_ ]?ahead|(?:front|prompt)[-_ ]month")
_EDGES = " _-:/,."


class Label(NamedTuple):
    hub: str
    """Empty if it names none."""
    delivery: Delivery


def read_labels(
    headers: Sequence[object], day_first: bool | None, date1904: bool
) -> list[Label | None]:
    """None for a column that holds something else, such as a volume or a quarter.

    A number is a place on the curve only beside its fellows, since "TETCO M3" is a hub.
    """
    numbers = defaultdict(set)
    for header in headers:
        if found := isinstance(header, str) and _NUMBERED.fullmatch(_without_price(header)):
            numbers[found[1]].add(int(found[2]))
    stems = {
        stem
        for stem, seen in numbers.items()
        if {1, 2} <= seen and not re.search(r"(hub|zone|price)[ _]?$", stem, re.I)
    }
    return [read_label(header, day_first, date1904, stems) for header in headers]


def read_label(
    cell: object, day_first: bool | None, date1904: bool, stems: set[str] | None = None
) -> Label | None:
    """`stems` are what may come before a place on the curve. None allows any, as in "NG1"."""
    if cell is None:
        return Label("", SPOT)
    if isinstance(cell, float) and cell.is_integer() and 0 < cell < 1000:
        return Label("", int(cell))
    if span := span_of(cell, day_first, date1904):
        return Label("", month) if (month := month_of(span)) else None
    text = _without_price(str(cell))
    for gap in re.finditer(r"^|[ _:/-]+", text):
        if span := span_of(text[gap.end() :], day_first, date1904):
            return Label(text[: gap.start()], month) if (month := month_of(span)) else None
    if _NOT_A_PRICE.search(text):
        return None
    for pattern, delivery in ((_SPOT, SPOT), (_FRONT_MONTH, 1)):
        if pattern.search(text):
            return Label(_trimmed(pattern.sub("", text)), delivery)
    if _OTHER_PRODUCT.search(text):
        return None
    if found := _NUMBERED.fullmatch(text):
        hub = _trimmed(_MONTH_MARK.sub("", found[1]))
        is_m1 = int(found[2]) == 1 and _MONTH_MARK.search(found[1])
        if not hub or is_m1 or stems is None or found[1] in stems:
            return Label(hub, int(found[2]))
    return Label(text, SPOT)


def names_spot(cell: object) -> bool:
    return isinstance(cell, str) and _SPOT.search(cell) is not None


def span_of(cell: object, day_first: bool | None, date1904: bool) -> Span | None:
    try:
        return read_span(cell, day_first, date1904)
    except UnreadableError:
        return None


def month_of(span: Span) -> date | None:
    """The first day of the month that a product is, or that its first or last day stands for."""
    first, last = span.first.replace(day=1), month_end(span.first)
    whole = (span.first, span.last) == (first, last)
    return first if whole or (not span.product and span.first in (first, last)) else None


def _without_price(header: str) -> str:
    return _trimmed(_PRICE.sub("", split_unit(header)[0]))


def _trimmed(text: str) -> str:
    return " ".join(text.split()).strip(_EDGES)
