"""What the header of a column of prices, or a cell of a Delivery column, says the price is for."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from xladdin.inputs.cells.dates import Span, month_end, read_span
from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.products import ROOTS, read_product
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
_HUB_FIRST = re.compile(rf"(?:{ROOTS})[- _]", re.I)
_EDGES = " _-:/,."


class Label(NamedTuple):
    hub: str
    """Empty if it names none."""
    delivery: Delivery


def read_labels(
    cells: Sequence[object], day_first: bool | None, date1904: bool
) -> list[Label | None]:
    """None for one that names something else, such as a volume or a quarter.

    They are read together, since M12 is the twelfth month beside M1 and M2, and June 2012 beside
    K12, and "TETCO M3" alone is a hub.
    """
    numbers = defaultdict(set)
    for cell in cells:
        if found := isinstance(cell, str) and _NUMBERED.fullmatch(_without_price(cell)):
            numbers[found[1]].add(int(found[2]))
    stems = {stem for stem, seen in numbers.items() if _counts_months(stem, seen)}
    return [_read_label(cell, day_first, date1904, stems) for cell in cells]


def _counts_months(stem: str, numbers: set[int]) -> bool:
    """Whether labels of this stem and these numbers are places on a curve."""
    if not _trimmed(_MONTH_MARK.sub("", stem)):
        return min(numbers) < 10
    if _MONTH_MARK.search(stem):
        return 1 in numbers
    return {1, 2} <= numbers and not re.search(r"(hub|zone|price)[ _]?$", stem, re.I)


def _read_label(
    cell: object, day_first: bool | None, date1904: bool, stems: set[str]
) -> Label | None:
    if cell is None:
        return Label("", SPOT)
    if isinstance(cell, float) and cell.is_integer() and 0 < cell < 1000:
        return Label("", int(cell))
    if span := span_of(cell, day_first, date1904):
        return _monthly("", span)
    text = _without_price(str(cell))
    if _NOT_A_PRICE.search(text):
        return None
    for pattern, delivery in ((_SPOT, SPOT), (_FRONT_MONTH, 1)):
        if pattern.search(text):
            return Label(_trimmed(pattern.sub("", text)), delivery)
    if _OTHER_PRODUCT.search(text):
        return None
    if (found := _NUMBERED.fullmatch(text)) and found[1] in stems:
        return Label(_trimmed(_MONTH_MARK.sub("", found[1])), int(found[2]))
    for gap in re.finditer(r"^|[ _:/-]+", text):
        product = text[gap.end() :]
        if not _HUB_FIRST.match(product) and (span := _product(product, day_first)):
            return _monthly(text[: gap.start()], span)
    return None if is_delivery(text) else Label(text, SPOT)


def _product(text: str, day_first: bool | None) -> Span | None:
    try:
        return read_product(text, day_first, None)
    except UnreadableError:
        return None


def _monthly(hub: str, span: Span) -> Label | None:
    return Label(hub, month) if (month := month_of(span)) else None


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
    """Also respells 3M as M3."""
    text = _trimmed(_PRICE.sub("", split_unit(header)[0]))
    return re.sub(r"(?<!\w)(\d\d?) ?M$", r"M\1", text, flags=re.I)


def _trimmed(text: str) -> str:
    return " ".join(text.split()).strip(_EDGES)
