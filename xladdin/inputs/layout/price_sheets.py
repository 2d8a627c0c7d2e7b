"""Finds what each column of a price sheet holds, for today's curve and for a history alike.

A price has a trade date, a hub and a delivery. Each comes from a column of its row, or from the
header above it. The two uses differ over a lone column of dates: a curve takes them for deliveries,
and a history for the trade dates of spot prices.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from xladdin.inputs.cells.dates import is_date, month_end, single_days
from xladdin.inputs.cells.units import is_unit
from xladdin.inputs.cells.values import is_data, is_figure
from xladdin.inputs.cells.words import key, label_key
from xladdin.inputs.layout.asides import is_label, is_remark
from xladdin.inputs.layout.headers import hub_name
from xladdin.inputs.layout.price_headers import (
    DATE_ROLES,
    DATES,
    EXPIRY,
    MATURITY,
    PRICES,
    SERIES,
    SIDES,
    Heading,
    heading,
)
from xladdin.inputs.layout.price_labels import (
    FUTURES,
    Label,
    bare,
    is_ticker,
    row_labels,
    split_labels,
)
from xladdin.inputs.layout.price_stacks import Stack, counts, first_row, header_stack, names_days
from xladdin.inputs.layout.table import Header, Line, turned

SAMPLE = 200
"""The cells of a column that are looked at to tell what it holds."""


@dataclass(frozen=True)
class NamedHubs:
    """The hubs that the other tables name. A column that they name is a hub, whatever it says."""

    names: Collection[str] = ()
    by_network: bool = False

    def __contains__(self, name: object) -> bool:
        return key(hub_name(str(name))) in map(key, self.names)


class PriceColumn(NamedTuple):
    role: str
    """One of `PRICES` or `SIDES`, or "hub" under a bare name."""
    label: Label
    """What its header says of the hub and the delivery."""


@dataclass
class PriceSheet:
    header: Header
    """Its lines are the lowest label of each column, and then the rows."""
    stack: Stack
    columns: dict[int, list[object]]
    """The filled cells of each."""
    named: NamedHubs
    past: bool
    """True for a history."""
    dates: dict[str, int] = field(default_factory=dict)
    """The position of each of Delivery, Start, End and Trade date."""
    hub: int | None = None
    """Of the column that names each row's hub."""
    prices: dict[int, PriceColumn] = field(default_factory=dict)
    unused: list[int] = field(default_factory=list)
    """The other columns of figures."""

    @property
    def roles(self) -> set[str]:
        return {each.role for each in self.prices.values()}

    @property
    def has_expiries(self) -> bool:
        """Whether the Delivery column holds the days on which futures end."""
        at = self.dates.get("Delivery", -1)
        days = single_days(set(self.columns[at])) if EXPIRY.search(self.text(at)) else []
        month_ends = all(d == month_end(d) for d in days) and any(d.weekday() > 4 for d in days)
        late = 3 * sum(day.day >= 20 for day in days) > 2 * len(days)
        return late and not (month_ends and MATURITY.search(self.text(at)))

    def text(self, position: int) -> str:
        return str(self.header.line[position].value) if position in self.header.line else ""

    def role(self, position: int) -> str:
        return heading(self.text(position)).role if position in self.header.line else ""

    def trade_dates(self, position: int) -> int:
        """The column that dates this one. Some exports give each series its own."""
        first = self.dates["Trade date"]
        own = (p for p in self.header.line if p <= position and self.text(p) == self.text(first))
        return max([first, *own])


def find_price_sheet(lines: list[Line], named: NamedHubs) -> PriceSheet | None:
    """For today's curve. None for the standard layout, and for cells that are no curves at all."""
    top = [heading(str(cell.value)).role for cell in lines[0].values()] if lines else []
    if top[:1] == ["Delivery"] and not any(top[1:]) and _are_hubs(lines, named):
        return None
    for sideways in (False, True):
        sheet = read_layout(turned(lines) if sideways else lines, sideways, named, past=False)
        if sheet and sheet.prices:
            return None if _is_standard(sheet) else sheet
    return None


def _are_hubs(lines: list[Line], named: NamedHubs) -> bool:
    """Whether the first row plainly heads the standard layout, as it does in most cases."""
    first, *hubs = (cell.value for cell in lines[0].values())
    is_plain = first == "Delivery" and all(hub in named for hub in hubs) and bool(hubs)
    return is_plain and all(is_data(cell.value) for line in lines[1:2] for cell in line.values())


def read_layout(
    lines: list[Line], sideways: bool, named: NamedHubs, past: bool
) -> PriceSheet | None:
    """None unless dates run down these lines."""
    if not (found := first_row(lines)):
        return None
    start, first = found
    body = [line for line in lines[start:] if not is_remark(line)]
    columns: dict[int, list[object]] = defaultdict(list)
    for line in body:
        for position, cell in line.items():
            columns[position].append(cell.value)
    figures = {p for p, cells in columns.items() if p != first and any(map(is_figure, cells))}
    stack = header_stack(lines[:start], first, figures, is_ticker if past else named.__contains__)
    header = Header(len(stack.line), 0, [stack.line, *lines[start:]], sideways)
    sheet = PriceSheet(header, stack, dict(sorted(columns.items())), named, past)
    dated = [p for p in sheet.columns if _is_dated(sheet, p, p in figures)]
    if not _find_dates(sheet, dated):
        return None
    _find_hub(sheet)
    _find_prices(sheet, dated)
    _keep_best(sheet)
    return sheet


def _is_dated(sheet: PriceSheet, position: int, as_figures: bool) -> bool:
    """A volume of 45,000 is a date too, so figures count only under a header of dates."""
    cells, role = sheet.columns[position][:SAMPLE], sheet.role(position)
    if as_figures and role not in DATE_ROLES and not EXPIRY.search(sheet.text(position)):
        return not role and all(map(is_date, cells)) and {d.day for d in single_days(cells)} == {1}
    return 4 * sum(map(names_days, cells)) > len(cells)


def _find_dates(sheet: PriceSheet, dated: list[int]) -> bool:
    """False if there are none, or if the trade dates run along the top."""
    days = {p: single_days(sheet.columns[p][:SAMPLE]) for p in dated}
    top = single_days([cell.value for p, cell in sheet.header.line.items() if p not in dated])
    lone = sheet.past or len(dated) == 1

    def of_delivery(position: int) -> bool:
        text = sheet.text(position)
        is_named = sheet.role(position) in ("Delivery", "Start", "End") or EXPIRY.search(text)
        return bool(is_named) and label_key(text) not in (*DATES, "day")

    traded = [p for p in dated if sheet.role(p) == "Trade date"]
    traded += [p for p in dated if days[p] and label_key(sheet.text(p)) in DATES]
    traded += [p for p in dated if days[p] and lone and not of_delivery(p)]
    traded += [p for p in dated if days[p] and lone and (sheet.past or sheet.header.sideways)]
    if traded:
        sheet.dates = {"Trade date": traded[0]}
    rest = [p for p in sheet.columns if not traded or sheet.trade_dates(p) != p]
    if deliveries := _delivery_columns(sheet, rest, dated):
        sheet.dates = deliveries | sheet.dates
        return len(top) < 2 and bool(traded or not sheet.past)
    if not traded:
        return False
    by_month = all(day.day == 1 for day in days[traded[0]]) and any(day.day > 1 for day in top)
    if len(top) > 1 and not sheet.header.sideways and (by_month or of_delivery(traded[0])):
        return False
    if not sheet.past and not _has_deliveries_on_top(sheet):
        sheet.dates = {"Delivery": traded[0]}
    return True


def _delivery_columns(sheet: PriceSheet, rest: list[int], dated: list[int]) -> dict[str, int]:
    def rank(position: int) -> tuple[bool, bool]:
        """Products go before dates, and any other header before Date or Maturity."""
        words = any(isinstance(cell, str) and cell[0].isalpha() for cell in sheet.columns[position])
        text = sheet.text(position)
        return label_key(text) in DATES or bool(EXPIRY.search(text)), not words

    starts, ends, labels = (
        [p for p in rest if p in dated and sheet.role(p) == role]
        for role in ("Start", "End", "Delivery")
    )
    if starts and ends:
        return {"Start": starts[0], "End": ends[0]}
    found = sorted(labels + starts, key=rank) or (p for p in rest if _may_deliver(sheet, p, dated))
    return next(({"Delivery": position} for position in found), {})


def _may_deliver(sheet: PriceSheet, position: int, dated: list[int]) -> bool:
    """A column under another header, or of labels such as TTF M1 or 3."""
    text, role = sheet.text(position), sheet.role(position)
    if (traded := sheet.dates.get("Trade date")) is None:
        return [position] == dated[:1] and role != "Hub"
    rows = [line for line in sheet.header.lines[1:SAMPLE] if position in line and traded in line]
    pairs = {(line[traded].value, line[position].value) for line in rows}
    tells_apart = len(pairs) > len({day for day, _ in pairs})
    if position in dated and role != "Hub" and not SERIES.fullmatch(key(text)):
        return tells_apart or (sheet.past and bool(EXPIRY.search(text)))
    if key(text) == "month" and not (sheet.past and tells_apart):
        return False
    is_key = role == "Delivery" or SERIES.fullmatch(key(text))
    return bool(is_key) and any(x.delivery for x in row_labels(sheet.columns[position]).values())


def _has_deliveries_on_top(sheet: PriceSheet) -> bool:
    cells = [cell.value for cells in sheet.stack.labels.values() for cell in cells]
    names = [heading(cell).hub or cell if isinstance(cell, str) else cell for cell in cells]
    labels = split_labels(names)
    found = [name for name in names if labels[name].delivery]
    like_hubs = all(re.fullmatch(r"m[2-9]", key(str(name))) for name in found)  # Texas Eastern's.
    return len(found) > 1 and not like_hubs and not any(name in sheet.named for name in found)


def _find_hub(sheet: PriceSheet) -> None:
    """The column headed Hub or the like, or else one of known hubs, or else one of series."""
    if any(cell.value in sheet.named for cell in sheet.header.line.values()):
        return
    found = []
    for position in (sheet.header.line.keys() & sheet.columns.keys()) - {*sheet.dates.values()}:
        role, cells = sheet.role(position), set(sheet.columns[position])
        if role != "aside" and (all(map(is_label, cells)) or (sheet.past and role == "Hub")):
            is_known = any(cell in sheet.named for cell in cells)
            signs = (role == "Hub", is_known, len(cells) > 1 and _names_series(sheet, position))
            found += [(signs.index(True), position)] if any(signs) else []
    sheet.hub = min(found)[1] if found else None


def _names_series(sheet: PriceSheet, position: int) -> bool:
    """Beside a Delivery column, a Name or a Symbol is the contract's. Bid and Ask are no hubs."""
    name, other = (key(sheet.text(p)) for p in (position, sheet.dates.get("Delivery", -1)))
    is_series = name.startswith("series") if len(sheet.dates) > 1 else SERIES.fullmatch(name)
    fields = any(
        heading(str(cell)) in map(Heading, (*PRICES, *SIDES)) for cell in sheet.columns[position]
    )
    return (
        bool(is_series) and "Trade date" in sheet.dates and not (fields or SERIES.fullmatch(other))
    )


def _find_prices(sheet: PriceSheet, dated: list[int]) -> None:
    taken = {*sheet.dates.values(), sheet.hub}
    taken |= {sheet.trade_dates(p) for p in dated} if "Trade date" in sheet.dates else set()
    roles, names = {}, {}
    for position, cells in sheet.columns.items():
        if position not in taken and any(map(is_data, cells)):
            parts = [
                (c.value, *heading(str(c.value))) for c in sheet.stack.labels.get(position, ())
            ]
            names[position] = [hub or cell for cell, role, hub in parts[::-1] if hub or not role]
            # A statistic goes before a price, and a price's own word before its unit.
            parts.sort(key=lambda part: (part[1] in (*PRICES, *SIDES), is_unit(str(part[0]))))
            role = next((role for _, role, _ in parts if role), "hub" if parts else "unheaded")
            if role == "hub" and position in dated:
                role = "statistic"
            elif role == "hub" and counts(cells[:SAMPLE], 5) and parts[0][0] not in sheet.named:
                role = "count"
            roles[position] = "index" if key(sheet.text(position)) == "index" else role
    # A column that is headed Index, counts the rows or has no header serves for want of others.
    wanted = [("hub", *PRICES, *SIDES), ("index",), ("count",), ("unheaded",) * sheet.past]
    chosen = next(filter(None, ([p for p in roles if roles[p] in each] for each in wanted)), [])
    sheet.unused = [
        p for p in roles if p not in chosen and sheet.role(p) != "aside" and sheet.text(p)
    ]
    if on_top := list(sheet.dates) == ["Trade date"]:  # "Forward" is no spot price.
        names |= {
            p: [sheet.text(p)] for p in chosen if not names[p] and FUTURES.search(sheet.text(p))
        }
    split = split_labels(name for p in chosen for name in names[p]) if on_top else {}
    latest = Label("")
    for position in chosen:
        role = roles[position] if roles[position] in (*PRICES, *SIDES) else "hub"
        label = latest if role in SIDES and not names[position] else _joined(names[position], split)
        is_own = (
            role != "hub" and bare(label.hub) and len(sheet.stack.labels.get(position, ())) == 1
        )
        if sheet.hub is not None and (sheet.past or not is_own):
            label = label._replace(hub="")
        latest = label if role == "hub" else latest
        role = "mid" if role == "hub" and label.delivery else role
        sheet.prices[position] = PriceColumn(role, label)


def _joined(names: list[object], split: dict[object, Label]) -> Label:
    """One column's labels. A name that gives no delivery is the hub's, as it is typed."""
    labels = [(split.get(name, Label("")), hub_name(str(name))) for name in names]
    hubs = dict.fromkeys(label.hub if label.delivery else name for label, name in labels)
    dated = next((label for label, _ in labels[::-1] if label.delivery), Label(""))
    return dated._replace(hub=" ".join(filter(None, hubs)))


def _keep_best(sheet: PriceSheet) -> None:
    """One price for each series. Beside a settlement price, a bid and an ask are statistics."""
    order = (*PRICES[:2], "hub", *PRICES[2:])
    roles = defaultdict(set)
    for role, label in sheet.prices.values():
        roles[label].add(role)
    for position, (role, label) in list(sheet.prices.items()):
        best = next((each for each in order if each in roles[label]), None)
        has_both = roles[label] >= set(SIDES) and best != "settle"
        if role in SIDES:
            keep = has_both or best is None
        else:
            keep = role == best and not (has_both and role in PRICES[2:])
        is_stray = role == "hub" and label.hub not in sheet.named
        if not keep or (is_stray and "settle" in roles[Label("")]):
            del sheet.prices[position]
            sheet.unused.append(position)


def _is_standard(sheet: PriceSheet) -> bool:
    """Whether each column of figures is a hub, as in the standard layout."""
    named, roles = sheet.named, [sheet.role(position) for position in sheet.header.line]
    if list(sheet.dates) != ["Delivery"] or sheet.has_expiries:
        return False
    labels = [hub_name(sheet.text(p)) for p in (*sheet.prices, *sheet.unused)]
    if sheet.hub is not None:
        hubs = set(sheet.columns[sheet.hub])
        if key(sheet.text(sheet.hub)) == "hub" or any(hub in named for hub in hubs):
            return False
        return len(hubs) == 1 == len(labels)
    if roles.count("Delivery") > 1 or any(len(sheet.stack.labels[p]) > 1 for p in sheet.prices):
        return False
    stems = [label_key(label) for label in labels]
    worded = [label for label in labels if heading(label).role]
    if any(
        w in named or (label_key(w) in named and stems.count(label_key(w)) == 1) for w in worded
    ):
        return True
    if any(role != "hub" and label.hub in named for role, label in sheet.prices.values()):
        return False
    if sheet.roles == {"hub"} and named.by_network:
        return True
    return not sheet.unused and not sheet.roles >= set(SIDES)
