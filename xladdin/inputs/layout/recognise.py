"""Tells which table a range is, from its headers."""

from itertools import pairwise

from xladdin.inputs.cells.dates import is_date
from xladdin.inputs.cells.kinds import VOLATILITY
from xladdin.inputs.cells.numerals import numeral
from xladdin.inputs.cells.values import is_data
from xladdin.inputs.cells.words import label_key
from xladdin.inputs.layout.frames import find_frame, is_square
from xladdin.inputs.layout.headers import find_header, is_complete
from xladdin.inputs.layout.pairs import find_names, is_value
from xladdin.inputs.layout.price_headers import PRICES, heading
from xladdin.inputs.layout.price_sheets import NamedHubs, find_price_sheet
from xladdin.inputs.layout.ratchet_sheets import find_ratchet_sheet
from xladdin.inputs.layout.table import Line, turned
from xladdin.inputs.limits import MAX_TITLE_ROWS
from xladdin.inputs.schema import LAYOUTS
from xladdin.inputs.terms import find_term

BY_MONTH = "by month"
"""Months and a column per hub, with figures too large for volatilities: curves, if none other."""

_SIGNS = {
    "factors": ({"Factor", "Volatility"},),
    "ledger": ({"Date", "Flow"},),
    "trades": ({"Volume", "Price"}, {"Daily volume", "Price"}),
    "network": ({"From", "To", "Capacity"}, {"From", "To", "Cost"}),
    "scenarios": (
        {"Scenario", "Price shift"},
        {"Scenario", "Relative price shift"},
        {"Scenario", "Volatility shift"},
        {"Scenario", "Hub correlation shift"},
        {"Scenario", "Correlation decay shift"},
        {"Scenario", "Hub"},
        {"Scenario", "Term", "Set to"},
        {"Scenario", "Term", "Relative term shift"},
    ),
    "volatility": ({"Month", "Volatility"}, {"Month", "Hub"}),
    "swaption": ({"Days early"},),
    "ratchets": ({"Fill"}, {"Inventory"}, {"Injection", "Withdrawal"}),
    "calendar": ({"Start", "End"}, {"Date", "Min inventory"}, {"Date", "Max inventory"}),
    "rates": ({"Date", "Rate"},),
}
"""Each table, with the sets of headers that give it away."""
_HEADERS = {key for layout in LAYOUTS.values() for key in layout.by_key}


def recognise(lines: list[Line]) -> str | None:
    """A table's name, with "terms" for any names and values, and "correlation" for any matrix."""
    found = _by_standard_headers(lines)
    if (
        found in ("network", "volatility", "swaption")
        and all(LAYOUTS[found].find(cell.value) for cell in lines[0].values())
        and len(lines[0]) > 1
    ):
        return found
    if found in (None, "calendar", "network", "correlation", "terms") and _are_ratchets(lines):
        return "ratchets"
    unsure = (None, BY_MONTH, "volatility", "calendar", "trades", "correlation", "swaption")
    return "curves" if found in unsure and _are_prices(lines, found) else found


def _are_ratchets(lines: list[Line]) -> bool:
    """Dates beside a least and a most inventory are a calendar."""
    header = find_ratchet_sheet(lines)
    if header is None or header.sideways or len(lines) < header.at + 3:
        return False
    typed = [LAYOUTS["calendar"].find(cell.value) for cell in lines[header.at].values()]
    kept = [LAYOUTS["calendar"].find(cell.value) for cell in header.line.values()]
    dates = {column.name for column in kept if column and column.kind.is_date}
    others = [
        cell.value for cell in header.line.values() if not LAYOUTS["ratchets"].find(cell.value)
    ]
    if any(map(find_term, others)):
        return False
    return "End" not in dates and not (dates and any(c and c.kind.stock for c in typed))


def _are_prices(lines: list[Line], otherwise: str | None) -> bool:
    """A history has dates both ways, as a matrix by month has, and an export may have a Volume."""
    if otherwise == "correlation" and (frame := find_frame(lines)):
        firsts = (
            numeral(str(row[p].value)) for row in frame.body[:3] for p in frame.top if p in row
        )
        if any(first and 1 in first[:2] for first in firsts):
            return False
    sheet = find_price_sheet(lines, NamedHubs())
    if sheet is None or sheet.roles == {"hub"}:
        return sheet is not None and otherwise is None
    if otherwise == "trades" and sheet.roles <= {"hub", "mid"}:
        others = {label_key(str(sheet.header.line[p].value)) for p in sheet.unused}
        return not others.isdisjoint(("open", "high", "low", "change", "openinterest"))
    return True


def could_be_curves(name: str, lines: list[Line]) -> bool:
    """Whether a range that was recognised as this table is the curves, if there are no others."""
    if name not in ("trades", "calendar", "volatility"):
        return name == BY_MONTH
    header = find_header(LAYOUTS[name], lines)
    labels = [str(cell.value) for cell in header.line.values()]
    if name == "calendar":
        return header.score < 3 and find_price_sheet(lines, NamedHubs()) is not None
    columns = {column.name for column in map(LAYOUTS[name].find, labels) if column}
    priced = any(heading(label).role in PRICES for label in labels)
    return priced and not columns & {"Side", "Daily volume", "Volatility"}


def _by_standard_headers(lines: list[Line]) -> str | None:
    if found := _by_headers(lines[0], False):
        return found
    firsts = (find_term(next(iter(line.values())).value) for line in lines[:MAX_TITLE_ROWS])
    if {"Valuation date", "Capacity"} <= {term.name for term in firsts if term}:
        return "terms"
    for line in lines[1:MAX_TITLE_ROWS]:
        if found := _by_headers(line, False):
            return found
    if found := _sideways(lines):
        return found
    if (frame := find_frame(lines)) and (is_square(frame) or frame.corner == "factor"):
        return "correlation"
    header, names = find_header(LAYOUTS["curves"], lines), find_names(lines)
    if header.score > names.known and names.known < 3:
        return _by_hub(header.line, header.lines[header.at + 1 :])
    return "terms" if names.known or _is_pairs(lines) else None


def stray_table(lines: list[Line]) -> str | None:
    """The table that cells which were not given as input plainly are.

    Never curves, which any dated figures resemble, and which no case can lack unnoticed.
    """
    found = recognise(lines) if lines else None
    if found == "terms":
        pairs = (pair for line in lines for pair in pairwise(line.values()))
        return found if any(find_term(a.value) and is_value(b.value) for a, b in pairs) else None
    if found in ("curves", BY_MONTH):
        return None
    if found in LAYOUTS:
        layout = LAYOUTS[found]
        header = find_header(layout, lines)
        below = (cell.value for line in header.lines[header.at + 1 :] for cell in line.values())
        whole = is_complete(layout, header.line)
        if found == "calendar":
            whole = header.score > (2 if whole else 1)
        return found if whole and any(map(is_data, below)) else None
    return found


def _sideways(lines: list[Line]) -> str | None:
    one_column = all(sum(is_data(cell.value) for cell in line.values()) < 2 for line in lines)
    found = (_by_headers(line, one_column) for line in turned(lines)[:MAX_TITLE_ROWS])
    return next(filter(None, found), None)


def _by_headers(line: Line, like_terms: bool) -> str | None:
    labels = [cell.value for cell in line.values() if isinstance(cell.value, str)]
    keys = {label_key(label) for label in labels} & _HEADERS
    if not keys or len(labels) < 2:
        return None
    terms = [label for label in labels if find_term(label)]
    for name, signs in _SIGNS.items():
        layout = LAYOUTS[name]
        columns = {layout.by_key[key].name for key in keys & layout.by_key.keys()}
        if not any(sign <= columns for sign in signs):
            continue
        # Terms and a calendar share names. Terms have others too, or one column of values.
        others = [label for label in terms if not layout.find(label)]
        dated = {"startdate", "enddate"} <= keys and len(terms) == len(labels)
        if name != "calendar" or not (len(others) > 1 or (like_terms and (dated or others))):
            return name
    return None


def _by_hub(header: Line, body: list[Line]) -> str:
    if not any(label_key(str(cell.value)) == "month" for cell in header.values()):
        return "curves"
    figures = [c.value for line in body for c in line.values() if not is_date(c.value)]
    large = any(isinstance(figure, float) and figure > VOLATILITY.high for figure in figures)
    return BY_MONTH if large else "volatility"


def _is_pairs(lines: list[Line]) -> bool:
    """Names and values of which none is spelt right, or a header with none under it."""
    firsts = [next(iter(line.values())).value for line in lines]
    return all(len(line) == 2 for line in lines) and not any(map(is_data, firsts))
