"""Labels that name a hub and a delivery together: TTF M1, NGJ27, Henry Hub spot, 2nd nearby."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.labels import is_delivery, squeezed
from xladdin.inputs.cells.products import ROOTS
from xladdin.inputs.cells.units import is_unit
from xladdin.inputs.cells.words import key, split_unit


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.I)


SPOT_WORD = _words(r"spot|cash|da|d\+1|day[-_ ]?ahead|next[-_ ]day")
FUTURES = _words(r"futures?|futs?|forwards?|nearby|generic|continuous|comdty|\w+=f")
DERIVED = _words(r"basis|diff\w*|premium|discount|delta|log|ln|ratio|vs|versus|minus")
"""Words for a figure that is worked out from prices, and is not one."""
_FRONT = _words(
    r"month[-_ ]?ahead|(?:front|prompt|near|next)[-_ ]month|^(?:ma|front|prompt|frontmonat)$"
)
_OTHER_PRODUCT = _words(
    r"bom|bow|wd|we(?!\+)|weekend|within[-_ ]day|m\+?0+"
    r"|(?:q|quarter|s|season|cal|y|year|gy|gas ?year|w|wk|week|kw|we|d|day) ?\+?\d"
)
_PRICE_WORD = _words(
    r"prices?|px|settle|settlement|close|closing|adj|last|mid|value|index|average|avg|wtd|weighted"
    r"|daily|preis|kurs|schluss|schlusskurs|zuletzt|prix|prijs|prezzo|precio"
).pattern
_PRICE = re.compile(rf"(?:{_PRICE_WORD}[ _.]*)+$|^(?:{_PRICE_WORD}[ _.]+)+", re.I)
"""At either end of a label only: "NGPL Mid-Continent" is a hub."""
_NEAREST = "Front month"
_ORDINALS = ("first|front", "second", "third", "fourth", "fifth", "sixth")
_NUMBERED = re.compile(
    r"(.*?)(?<![\d.,])(\d{1,3})(?:st|nd|rd|th|!)?(?![.,]?\d| ?%)(\D*| (?:usd|eur|gbp).*)", re.I
)
_MONTH_MARK = re.compile(
    r"(?<![^\W_])(?:m|ma|mo|months?|contract|nearby|futs?|futures?|pos|position|tenor)"
    r"[ _#]*\+? ?$|(?<=[A-Z])(?-i:c)$",
    re.I,
)
_AFTER_NUMBER = _words(r"m|months?|ahead|contract|nearby|futures?|comdty|(?:in )?(?:usd|eur|gbp).*")
_GENERIC = _words(r"(?:natural|nat|gas|futures?|nymex|ice|comdty|ng|hh|tfm|tzt|gwm|rngc)(?:=\w)?")
_CODE = re.compile(rf"(?:{ROOTS})(?:[fghjknquvxz]\d|m\d+ comdty)", re.I)
_ROOT = re.compile(rf"(?:{ROOTS})", re.I)


class Label(NamedTuple):
    hub: str
    """Empty if it names none."""
    delivery: object = None
    """As a Delivery column would hold it. None if it names none."""
    place: int = 0
    """On the curve, where that is how it names its month: 1 for the front month."""


def split_labels(cells: Iterable[object]) -> dict[object, Label]:
    """They are read together: M12 is the twelfth month beside M1, and "TETCO M3" alone is a hub."""
    texts = {cell: bare(f"{cell:g}" if isinstance(cell, float) else str(cell)) for cell in cells}
    numbered = {cell: found for cell in texts if (found := _numbered(cell, texts[cell]))}
    numbers = defaultdict(set)
    for before, number, after in numbered.values():
        numbers[before, after].add(number)
    stems = {stem for stem, seen in numbers.items() if _counts_months(*stem, seen)}
    labels = {}
    for cell, text in texts.items():
        before, place, after = numbered.get(cell, ("", 0, ""))
        if place and (before, after) in stems:
            stem = before.rstrip("+ ")
            if "+" in before and stem in texts.values() and _FRONT.search(stem):  # Prompt+1.
                before, place = _FRONT.sub("", stem), place + 1
            hub = _trimmed(f"{_MONTH_MARK.sub('', before)} {_AFTER_NUMBER.sub('', after)}")
            labels[cell] = Label(hub, text if is_delivery(text) else f"Contract {place}", place)
        else:
            labels[cell] = Label("", cell) if is_date(cell) else _label(text)
    roots = {c: _ROOT.match(str(c)) for c, label in labels.items() if not label.hub}
    if len({root[0].upper() for root in roots.values() if root}) > 1:
        labels |= {c: labels[c]._replace(hub=root[0]) for c, root in roots.items() if root}
    return labels


def row_labels(cells: Iterable[object]) -> dict[object, Label]:
    """Those of a column. A ticker, or a name that all have, is a hub only if it parts two."""
    labels = split_labels(cells)
    hubs = {key(label.hub) for label in labels.values()}
    products = {
        (each.place or _ROOT.sub("", squeezed(str(each.delivery))), key(each.hub))
        for each in labels.values()
    }
    parts_two = len({product for product, _ in products}) < len(products)
    if parts_two or (len(hubs) > 1 and not all(map(_ROOT.fullmatch, hubs - {""}))):
        return labels
    return {cell: label._replace(hub="") for cell, label in labels.items()}


def _numbered(cell: object, text: str) -> tuple[str, int, str] | None:
    if is_date(cell) or _CODE.match(text) or _OTHER_PRODUCT.search(text) or SPOT_WORD.search(text):
        return None
    for number, names in enumerate(_ORDINALS * ("+" not in text), 1):
        text = re.sub(rf"\b(?:{names})\b", str(number), text, flags=re.I)
    found = _NUMBERED.fullmatch(text)
    return (found[1], int(found[2]), found[3]) if found else None


def _counts_months(before: str, after: str, numbers: set[int]) -> bool:
    """Whether labels with these words around these numbers are places on a curve."""
    hub = _trimmed(_MONTH_MARK.sub("", before) + _AFTER_NUMBER.sub("", after))
    if not hub or _ROOT.fullmatch(hub) or FUTURES.search(before + after):
        return min(numbers) < 10
    if _MONTH_MARK.search(before) or _AFTER_NUMBER.match(after.strip()):
        return 1 in numbers
    return {1, 2} <= numbers and not re.search(r"(hub|zone|price|\bz)[ _]?$", before, re.I)


def _label(text: str) -> Label:
    for gap in re.finditer(r"^|[ _:/-]+", text):
        hub, product = text[: gap.start()], text[gap.end() :]
        is_dated = re.search(r"\d\d|(?i:ng|hh|tzt|tfm)[A-Z]\d", product)
        if is_dated and is_delivery(product) and not re.match(rf"(?i:{ROOTS})[- _].*\d\d", product):
            return Label(hub, product)
    for pattern, place in ((SPOT_WORD, 0), (_FRONT, 1), (_OTHER_PRODUCT, 0)):
        found, hub = pattern.search(text), _trimmed(pattern.sub("", text))
        if found and (not is_delivery(text) or not hub or _ROOT.fullmatch(hub)):
            return Label(hub, found[0] if is_delivery(found[0]) or not place else _NEAREST, place)
    if is_delivery(text):
        return Label("", text)
    for gap in re.finditer(r"[ _:/-]+", text):
        if is_date(text[: gap.start()]):
            return Label(text[gap.end() :], text[: gap.start()])
    return Label(text, _NEAREST, 1) if FUTURES.search(text) else Label(text)


def is_ticker(text: str) -> bool:
    """A future's, as Bloomberg and Yahoo write it."""
    return text.casefold().endswith((" comdty", "=f"))


def names_no_hub(name: str) -> bool:
    """As "Natural Gas Futures" and the ticker NG do not."""
    return not key(_GENERIC.sub("", name))


def bare(label: str) -> str:
    """Without its unit, and without words such as Price."""
    name = label if is_delivery(label) and label[-1] not in ")]" else split_unit(label)[0]
    return "" if is_unit(name) and not is_delivery(name) else _trimmed(_PRICE.sub("", name))


def _trimmed(text: str) -> str:
    return " ".join(text.split()).strip(" _-:/,.#")
