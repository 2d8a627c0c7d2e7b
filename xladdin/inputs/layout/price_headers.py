"""What each header of a price sheet stands for, as exchanges and brokers word them."""

import re
from functools import lru_cache
from typing import NamedTuple

from xladdin.inputs.cells.labels import is_delivery
from xladdin.inputs.cells.units import is_unit, parse_unit
from xladdin.inputs.cells.words import LONGEST_LABEL, is_note, key, label_key, split_unit
from xladdin.inputs.layout.asides import is_row_label, is_unit_header
from xladdin.inputs.schema import LAYOUTS

PRICES = ("settle", "mid", "close", "last")
"""In order of preference."""
SIDES = ("bid", "ask")
DATE_ROLES = ("Start", "End", "Trade date", "Delivery")
DATES = ("date", "dates", "datum", "datetime", "timestamp")
"""These head the deliveries, unless something else gives them: then they head the trade dates."""

_NAMES = {
    "settle": "settle, settlement, settle price, settlement price, sett, px settle, "
    "daily settlement price, abrechnungspreis",
    "mid": "mid, mid price, price, forward price, forward, value, preis, px mid",
    "close": "close, closing price, close price",
    "last": "last, last price, px last, adj close",
    "bid": "bid, best bid, bid price, px bid, geld",
    "ask": "ask, offer, best ask, best offer, ask price, offer price, px ask, brief",
    "Start": "start, start date, from, valid from, delivery start, delivery from, start of "
    "delivery, delivery start date, period start, begin, first day, first gas day, von, "
    "lieferbeginn",
    "End": "end, end date, to, valid to, until, delivery end, delivery to, end of delivery, "
    "delivery end date, period end, last day, last gas day, bis, lieferende",
    "Trade date": "trade date, trading date, trading day, trade day, as of, as of date, curve "
    "date, business date, settlement date, quote date, price date, valuation date, handelstag",
    "Hub": "hub, hub name, price hub, market, location, market area, area, point, curve, "
    "curve name, marktgebiet",
    "Delivery": "strip, contract month, contract name, maturity, tenor, symbol, ticker, code, "
    "instrument, gastag, lieferzeitraum, lieferperiode, liefermonat, monat, produkt, "
    + ", ".join(DATES),
}
_ROLES = dict.fromkeys(LAYOUTS["curves"].by_key, "Delivery")
_ROLES |= {key(name): role for role, names in _NAMES.items() for name in names.split(", ")}
_STATISTICS = re.compile(
    r"\b(open|high|low|change|chg|volume|vol|oi|prior|prev|previous|yesterday|size|qty|quantity"
    r"|lots|trades|deals|time|strike|efp|efs|block|spread|last trad\w+|returns?|count|year|week"
    r"|weekday|counterparties|dividends|splits|capital gains|expiry|expiration|id|type|unnamed"
    r"|hoch|tief|volumen|umsatz|vortag|eröffn\w*)\b",
    re.I,
)
MATURITY = re.compile(r"matur|f(?:ä|ae)llig|[ée]ch[ée]ance|scadenza", re.I)
"""Some mean by it the day on which a future expires, and some its last day of delivery."""
EXPIRY = re.compile(
    rf"expir|\bexp\b|last.?trad|\bltd\b|terminat|final.?sett|verfall|letzter|{MATURITY.pattern}",
    re.I,
)
SERIES = re.compile(r"series.*|variable|symbol|ticker|code|instrument|security|name|ric")
"""Over a column of labels that may name the hub, the delivery or both."""


class Heading(NamedTuple):
    role: str
    """One of `_NAMES`, or "statistic", "aside", or "" for what may be a hub's name."""
    hub: str = ""
    """The hub that it names along with its role, as "TTF bid" does."""


@lru_cache(maxsize=4096)
def heading(label: str) -> Heading:
    name, unit = split_unit(label)
    if len(label) > LONGEST_LABEL or is_note(label) or is_row_label(label) or is_unit_header(label):
        return Heading("aside")
    if role := _ROLES.get(label_key(label)):
        is_other = role in PRICES and _STATISTICS.search(unit)  # "Settle (previous)".
        return Heading("statistic" if is_other else role)
    if _ROLES.get(key(unit)) in (*PRICES, *SIDES):
        return Heading(_ROLES[key(unit)], name)
    if is_delivery(name) or is_delivery(label):
        return Heading("")
    if is_unit(label):
        return Heading("mid" if parse_unit(label).money and "%" not in label else "statistic")
    if _STATISTICS.search(name.replace("_", " ")) or _STATISTICS.fullmatch(unit):
        return Heading("statistic")
    for gap in re.finditer(r"[\s_.-]+", name):
        before, after = name[: gap.start()], name[gap.end() :]
        if _ROLES.get(key(after)) in (*PRICES, *SIDES):
            return Heading(_ROLES[key(after)], before)
        if _ROLES.get(key(before)) in SIDES:
            return Heading(_ROLES[key(before)], after)
    return Heading("")


@lru_cache(maxsize=4096)
def series_key(name: str) -> str:
    """Like `key`, but "ZTP + 3%" and "ZTP - 3%" differ."""
    return key(name) + "".join(re.findall(r"[+*<>\u2212]|(?<!\w)-|-(?!\w)", name))
