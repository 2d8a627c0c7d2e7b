"""Finds the columns of curves that are laid out otherwise than as one column for each hub."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.values import is_data
from xladdin.inputs.cells.words import key, label_key
from xladdin.inputs.layout.asides import is_label, is_remark
from xladdin.inputs.layout.headers import hub_name
from xladdin.inputs.layout.histories import stacked_history
from xladdin.inputs.layout.price_headers import PRICES, SIDES, Heading, heading
from xladdin.inputs.layout.table import Header, Line, turned
from xladdin.inputs.limits import MAX_TITLE_ROWS

_SAMPLE = 200
"""The rows that are looked at to tell what a column holds."""


@dataclass(frozen=True)
class NamedHubs:
    """The hubs that the other tables name. A column that they name is a hub, whatever it says."""

    names: Collection[str] = ()
    by_network: bool = False

    def __contains__(self, name: str) -> bool:
        return key(name) in map(key, self.names)


@dataclass
class PriceSheet:
    header: Header
    dates: dict[str, int] = field(default_factory=dict)
    """The position of each of Delivery, Start, End and Trade date."""
    hub: int | None = None
    """Of the column that names each row's hub."""
    prices: dict[int, Heading] = field(default_factory=dict)
    """Each with its hub, which is empty when the header names none."""
    groups: Line = field(default_factory=dict)
    """The hubs' names in a row above the header, by each column under them."""
    unused: list[int] = field(default_factory=list)
    """The other columns of figures."""

    @property
    def roles(self) -> set[str]:
        return {each.role for each in self.prices.values()}


def find_price_sheet(lines: list[Line], named: NamedHubs) -> PriceSheet | None:
    """None for the standard layout, and for cells that are no curves at all."""
    for header in _headers(lines, named):
        sheet = PriceSheet(header)
        body = [line for line in header.lines[header.at + 1 :] if not is_remark(line)]
        _find_dates(sheet, body[:_SAMPLE])
        delivery = sheet.dates.get("Delivery", sheet.dates.get("Start"))
        dated = [is_delivery(line[delivery].value) for line in body[:_SAMPLE] if delivery in line]
        starts = any(delivery in line and is_delivery(line[delivery].value) for line in body[:2])
        if starts and 2 * sum(dated) > len(dated):
            _find_hub(sheet, body, named)
            _find_groups(sheet, named)
            _find_prices(sheet, body, named)
            if sheet.prices:
                return None if _is_standard(sheet, named) else sheet
    return None


def _headers(lines: list[Line], named: NamedHubs) -> Iterator[Header]:
    if history := stacked_history(lines, named.names):
        yield history
    for sideways in (False, True):
        view = turned(lines) if sideways else lines
        for at, line in enumerate(view[:MAX_TITLE_ROWS]):
            words = len(line) > 1 and not any(is_data(cell.value) for cell in line.values())
            below = [cell.value for line in view[at + 1 : at + 2] for cell in line.values()]
            is_upper = sum(heading(str(label)).role in SIDES for label in below) > 1
            if words and not is_upper and any(heading(str(c.value)).role for c in line.values()):
                yield Header(len(line), at, view, sideways)


def _with_role(sheet: PriceSheet, role: str) -> list[int]:
    return [p for p, cell in sheet.header.line.items() if heading(str(cell.value)).role == role]


def _find_dates(sheet: PriceSheet, body: list[Line]) -> None:
    def dated(position: int) -> bool:
        values = [line[position].value for line in body if position in line]
        return 2 * sum(map(is_delivery, values)) > len(values) / 2

    def rank(position: int) -> tuple[bool, bool]:
        """Products go before dates, and any other header before Date."""
        values = [line[position].value for line in body if position in line]
        words = any(isinstance(value, str) and value[0].isalpha() for value in values)
        return label_key(str(sheet.header.line[position].value)) in ("date", "datum"), not words

    found = {
        role: [position for position in _with_role(sheet, role) if dated(position)]
        for role in ("Start", "End", "Trade date", "Delivery")
    }
    labels = sorted(found["Delivery"], key=rank)
    if found["Start"] and found["End"]:
        sheet.dates = {"Start": found["Start"][0], "End": found["End"][0]}
    elif best := sorted(labels[:1] + found["Start"], key=rank):
        sheet.dates = {"Delivery": best[0]}
    else:
        taken = {*found["Trade date"], *_with_role(sheet, "Hub")}
        first = min({position for line in body[:2] for position in line} - taken, default=0)
        sheet.dates = {"Delivery": first}
    traded = found["Trade date"] + [p for p in labels if rank(p)[0]]
    if traded := [position for position in traded if position not in sheet.dates.values()]:
        sheet.dates["Trade date"] = traded[0]


def _find_hub(sheet: PriceSheet, body: list[Line], named: NamedHubs) -> None:
    """The column headed Hub or the like, or else one that names hubs that other tables use."""
    if any(hub_name(str(cell.value)) in named for cell in sheet.header.line.values()):
        return
    for by_header in (True, False):
        for position, cell in sheet.header.line.items():
            role = heading(str(cell.value)).role
            if position in sheet.dates.values() or role == "aside" or (by_header and role != "Hub"):
                continue
            values = {line[position].value for line in body if position in line}
            known = by_header or any(str(value) in named for value in values)
            if values and all(map(is_label, values)) and known:
                sheet.hub = position
                return


def _find_groups(sheet: PriceSheet, named: NamedHubs) -> None:
    """Brokers put each hub's name over its Bid and Offer, in a merged cell."""
    header = sheet.header
    labels = [key(str(cell.value)) for cell in header.line.values()]
    above, group = header.lines[header.at - 1] if header.at else {}, None
    for position in header.line:
        if position > min(sheet.dates.values()) and position in above:
            group = above[position]
        if group and (len(set(labels)) < len(labels) or hub_name(str(group.value)) in named):
            sheet.groups[position] = group


def _find_prices(sheet: PriceSheet, body: list[Line], named: NamedHubs) -> None:
    taken = {*sheet.dates.values(), sheet.hub}
    figures = {p for line in body for p, cell in line.items() if is_data(cell.value)} - taken
    latest = ""
    for position, cell in sheet.header.line.items():
        role, hub = heading(label := str(cell.value))
        if position not in figures or role == "aside":
            continue
        if role not in ("", *PRICES, *SIDES):
            sheet.unused.append(position)
            continue
        if sheet.hub is None and not role:
            hub = latest = hub_name(label)
        elif sheet.hub is None and not hub:
            group = sheet.groups.get(position)
            hub = hub_name(str(group.value)) if group else latest if role in SIDES else ""
        sheet.prices[position] = Heading(role or "hub", hub)
    _keep_best(sheet, named)


def _keep_best(sheet: PriceSheet, named: NamedHubs) -> None:
    """One price for each hub. Beside a settlement price, a bid and an ask are statistics."""
    order = (*PRICES[:2], "hub", *PRICES[2:])
    found = set(sheet.prices.values())
    for position, (role, hub) in list(sheet.prices.items()):
        own = {other.role for other in found if other.hub == hub}
        best = next((each for each in order if each in own), None)
        has_both = own >= set(SIDES) and best != "settle"
        if role in SIDES:
            keep = has_both or best is None
        else:
            keep = role == best and not (has_both and role in PRICES[2:])
        if role == "hub" and hub not in named and Heading("settle") in found:
            keep = False
        if not keep:
            del sheet.prices[position]
            sheet.unused.append(position)


def _is_standard(sheet: PriceSheet, named: NamedHubs) -> bool:
    """Whether each column of figures is a hub, as in the standard layout."""
    header = sheet.header
    if len(sheet.dates) > 1 or header.score == 0:
        return False
    labels = {p: hub_name(str(header.line[p].value)) for p in (*sheet.prices, *sheet.unused)}
    if sheet.hub is not None:
        hubs = {
            line[sheet.hub].value for line in header.lines[header.at + 1 :] if sheet.hub in line
        }
        if key(str(header.line[sheet.hub].value)) == "hub" or any(str(h) in named for h in hubs):
            return False
        return len(hubs) == 1 == len(labels)
    if len(_with_role(sheet, "Delivery")) > 1:
        return False
    stems = [label_key(label) for label in labels.values()]
    worded = [label for label in labels.values() if heading(label).role]
    if any(
        w in named or (label_key(w) in named and stems.count(label_key(w)) == 1) for w in worded
    ):
        return True
    if any(role != "hub" and hub in named for role, hub in sheet.prices.values()):
        return False
    if sheet.roles == {"hub"} and named.by_network:
        return True
    return not sheet.unused and not sheet.roles >= set(SIDES)
