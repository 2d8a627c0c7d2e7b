"""Units stated in labels. Nothing is converted, so units that disagree are refused."""

import re
from collections.abc import Iterable
from functools import lru_cache

from xladdin.inputs.cells.words import LONGEST_LABEL
from xladdin.inputs.layout.table import Cell, Table

_ENERGY = {
    **{name.casefold(): name for name in ("kWh", "MWh", "GWh", "TWh", "GJ", "TJ", "PJ", "MMBtu")},
    **{name: name for name in ("mcm", "bcm", "mcf", "mmcf", "bcf")},
    **dict.fromkeys(("th", "therm", "therms"), "therms"),
    "dth": "MMBtu",
}
_MONEY = {
    **dict.fromkeys(("eur", "euro", "€"), "EUR"),
    **dict.fromkeys(("usd", "$"), "USD"),
    **dict.fromkeys(("gbp", "£"), "GBP"),
    **dict.fromkeys(("p", "pence"), "pence"),
    **dict.fromkeys(("ct", "cent", "cents"), "cents"),
}
_NOT_A_DAY = re.compile(r"(/ ?|per )(h|hr|hour|week|month|year|yr|a)\b|^[kmg]w$", re.I)
_NOT_SECONDS = re.compile(r"^(ms|m|mins?|minutes?|h|hrs?|hours?)$", re.I)
_PER_DAY = re.compile(r"(/ ?|per )(d|day)\b", re.I)
_PERCENT = re.compile(r"%|per ?cent|\bpct\b", re.I)
_OTHER_WORDS = {"d", "day", "days", "per", "h", "hour", "date", "fraction", "in", "mw", "%"}


def _words(unit: str) -> list[str]:
    return re.findall(r"[€$£%]|[^\W_]+", unit.casefold())


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether a text is nothing but a unit, such as "EUR/MWh"."""
    words = _words(text[:LONGEST_LABEL])
    return bool(words) and all(w in _ENERGY or w in _MONEY or w in _OTHER_WORDS for w in words)


def is_percent(unit: str) -> bool:
    return _PERCENT.search(unit) is not None


def is_per_day(unit: str) -> bool:
    return _PER_DAY.search(unit) is not None


def check_units(tables: Iterable[Table]) -> None:
    first: dict[str, tuple[str, Table, Cell]] = {}
    for table in tables:
        for unit, kind, cell in table.units:
            if kind.form == "seconds" and _NOT_SECONDS.search(unit):
                table.refuse(cell, f'the unit is "{unit}", but this is in seconds. Convert it.')
            if kind.form not in ("volume", "money"):
                continue
            if _NOT_A_DAY.search(unit):
                table.refuse(cell, f'the unit is "{unit}", but rates are per day. Convert it.')
            elif is_percent(unit):
                table.refuse(cell, f'the unit is "{unit}", but this is an amount. Convert it.')
            for what, names in (("energy", _ENERGY), ("money", _MONEY)):
                for name in [names[word] for word in _words(unit) if word in names][:1]:
                    other, its_table, its_cell = first.setdefault(what, (name, table, cell))
                    if other != name:
                        table.refuse(
                            cell,
                            f"{what} is in {name} here, but in {other} in {its_table.name}, "
                            f"{its_table.where(its_cell)}. Convert the figures to one unit.",
                        )
