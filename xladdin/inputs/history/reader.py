"""A history from a file or a range: spot prices by hub, and forward prices by contract."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import pandas as pd

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.words import key, show, suggest
from xladdin.inputs.files.text_files import read_csv
from xladdin.inputs.history.columns import HistoryColumns, find_columns, refusal
from xladdin.inputs.history.labels import SPOT
from xladdin.inputs.history.quotes import PastQuote, TradeDates, read_quotes
from xladdin.inputs.history.rolls import front_months
from xladdin.inputs.layout.price_rows import UNNAMED_HUB
from xladdin.inputs.limits import MAX_HUBS
from xladdin.inputs.schema import find_table
from xladdin.model.wording import day_text

_LAYOUT = "A history has a column of dates, one row to a trade date, and prices beside it."
_NOT_A_HISTORY = "a history is a CSV file or a workbook. If this is a case, add --price."
_WORKBOOKS = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls")


@dataclass(frozen=True, eq=False)
class History:
    """Every price is positive. A lone hub may have the empty name."""

    spot: dict[str, pd.Series]
    """By hub: prices by day, in order."""
    forwards: pd.DataFrame
    """Columns hub, month, day and price, with the hubs in their order."""
    first: date
    last: date
    notes: tuple[str, ...]

    @property
    def hubs(self) -> list[str]:
        return list(dict.fromkeys([*self.spot, *self.forwards["hub"].unique()]))

    @cached_property
    def digest(self) -> str:
        """Equal prices have equal digests, however they were laid out and on any machine."""
        digest = hashlib.sha256()
        for hub in sorted(self.hubs):
            spot = self.spot.get(hub, pd.Series(dtype=float))
            rows = self.forwards[self.forwards["hub"] == hub].sort_values(["day", "month"])
            digest.update(ascii((hub, len(spot), len(rows))).encode())
            for days in (spot.index, rows["day"], rows["month"]):
                digest.update(pd.DatetimeIndex(days).to_numpy("datetime64[D]").tobytes())
            digest.update(spot.to_numpy(float).tobytes() + rows["price"].to_numpy(float).tobytes())
        return digest.hexdigest()

    def between(self, first: date = date.min, last: date = date.max) -> "History":
        """The prices of these trade dates, both included. No later price has a say in them."""
        first, last = max(first, self.first), min(last, self.last)
        start, end = pd.Timestamp(first), pd.Timestamp(last)
        spot = {hub: cut for hub, all_ in self.spot.items() if len(cut := all_.loc[start:end])}
        forwards = self.forwards[self.forwards["day"].between(first, last)].reset_index(drop=True)
        days = [day.date() for prices in spot.values() for day in prices.index[[0, -1]]]
        days += forwards["day"].unique().tolist()
        first, last = min(days, default=first), max(days, default=last)
        return replace(self, spot=spot, forwards=forwards, first=first, last=last)

    def for_hubs(self, hubs: Sequence[str]) -> "History":
        """A case's hubs, in its order and its spelling. A lone unnamed hub serves a lone hub."""
        own = {key(hub): hub for hub in self.hubs}
        if len(hubs) == len(own) == 1 and ("" in own or hubs[0] == UNNAMED_HUB):
            own = {key(hubs[0]): self.hubs[0]}
        for hub in hubs:
            if key(hub) not in own:
                hint = suggest(hub, self.hubs) if any(own) else "Add a column headed Hub."
                raise InputError(Problem("history", f"it has no prices for {show(hub)}. {hint}"))
        names = {own[key(hub)]: hub for hub in hubs}
        spot = {new: self.spot[old] for old, new in names.items() if old in self.spot}
        parts = [self.forwards[self.forwards["hub"] == old].assign(hub=names[old]) for old in names]
        return replace(self, spot=spot, forwards=pd.concat(parts, ignore_index=True)).between()


def history_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """The one table of a text file, or the sheets of a workbook less any that are a case's."""
    if path.is_dir() or path.suffix.lower() == ".json":
        raise InputError(Problem(str(path), _NOT_A_HISTORY))
    if not path.is_file():
        raise InputError(
            Problem(str(path), "there is no such file. Give a CSV file or a workbook.")
        )
    if path.suffix.lower() not in _WORKBOOKS:
        return [read_csv(path, None)]
    from xladdin.inputs.files.workbook import read_sheets, sheet_names  # Slow to import.

    names = sheet_names(path)
    if sheet is None:
        is_case = "terms" in map(find_table, names)
        return read_sheets(path, [name for name in names if not (is_case and find_table(name))])
    if not (named := [name for name in names if key(name) == key(sheet)]):
        hint = suggest(sheet, names)
        raise InputError(Problem(str(path), f"it has no sheet {show(sheet)}. {hint}"))
    return read_sheets(path, named)


def read_history(grids: Sequence[Grid], window: TradeDates, hubs: Sequence[str] = ()) -> History:
    """From the first grid that holds a history. `hubs` chooses among its hubs, and orders them."""
    if window.first > window.last:
        message = (
            f"it starts on {day_text(window.first)}, after its end on {day_text(window.last)}."
        )
        raise InputError(Problem("window", message))
    notes: list[str] = []
    columns = _first_history(grids, notes)
    prices = read_quotes(columns, window, notes)
    if not prices:
        inside = "" if window == TradeDates() else f" in the window{_span(columns)}"
        raise refusal(columns.grid, " ".join([f"it has no usable prices{inside}.", *notes]))
    chosen = _chosen_hubs(columns.grid, list(dict.fromkeys(quote.hub for quote in prices)), hubs)
    spot, curves = {}, []
    for hub in chosen:
        quotes = {quote: price for quote, price in prices.items() if quote.hub == hub}
        if daily := {quote.day: p for quote, p in quotes.items() if quote.delivery == SPOT}:
            spot[hub] = pd.Series(daily.values(), pd.DatetimeIndex(list(daily))).sort_index()
        curves += _by_month(hub, quotes, notes)
    forwards = pd.DataFrame(curves, columns=["hub", "month", "day", "price"])
    forwards = forwards.drop_duplicates(["hub", "month", "day"])
    days = [quote.day for quote in prices if quote.hub in chosen]
    return History(spot, forwards, min(days), max(days), tuple(dict.fromkeys(notes)))


def _first_history(grids: Sequence[Grid], notes: list[str]) -> HistoryColumns:
    dated = [columns for grid in grids if (columns := find_columns(grid))]
    if not dated:
        raise InputError(Problem("history", f"no column holds dates. {_LAYOUT}"))
    first, *others = [columns for columns in dated if columns.prices] or dated[:1]
    unread = f"Columns not read: {', '.join(first.unread)}."
    if not first.prices:
        found = f" {unread}" if first.unread else ""
        raise refusal(first.grid, f"no column holds spot or monthly prices.{found} {_LAYOUT}")
    if others:
        names = ", ".join(columns.grid.sheet for columns in others)
        notes.append(f"The sheet {first.grid.sheet} is read, and not {names}. --sheet chooses.")
    if first.unread:
        notes.append(unread)
    return first


def _span(columns: HistoryColumns) -> str:
    days = [quote.day for quote in read_quotes(columns, TradeDates(), [])]
    return f": they run from {day_text(min(days))} to {day_text(max(days))}" if days else ""


def _chosen_hubs(grid: Grid, found: list[str], wanted: Sequence[str]) -> list[str]:
    by_key = {key(hub): hub for hub in found}
    for hub in wanted:
        if key(hub) not in by_key:
            hint = suggest(hub, found) if any(found) else "It names none."
            raise refusal(grid, f"it has no hub {show(hub)}. {hint}")
    chosen = list(dict.fromkeys(by_key[key(hub)] for hub in wanted)) or found
    if len(chosen) > MAX_HUBS:
        message = f"it has {len(chosen)} hubs ({', '.join(chosen[:3])}, ...), and the limit is"
        raise refusal(grid, f"{message} {MAX_HUBS}. Choose some, or head months as M1, M2.")
    return chosen


def _by_month(
    hub: str, quotes: dict[PastQuote, float], notes: list[str]
) -> list[tuple[str, date, date, float]]:
    """One hub's forward prices, with each place on the curve turned into its delivery month."""
    named, placed = [], {}
    for (_, delivery, day), price in quotes.items():
        if isinstance(delivery, date):
            named.append((hub, delivery, day, price))
        elif delivery != SPOT:
            placed[day, delivery] = price
    if not placed:
        return named
    curves = pd.Series(placed).unstack().sort_index()
    quoted = {place for _, place in placed}
    places = range(min(quoted), max(quoted) + 1)
    name = f"{hub} M{places[0]}".strip()
    if not any(place + 1 in quoted for place in quoted):
        notes.append(f"Skipped {name}: a contract cannot be followed over a roll without the next.")
        return named
    front, lead = front_months(curves.reindex(columns=places))
    notes.append(_roll_note(name, lead))
    first = dict(zip(curves.index, front.astype(int).tolist(), strict=True))
    for (day, place), price in placed.items():
        year, month = divmod(first[day] + place - 1, 12)
        named.append((hub, date(1970 + year, month + 1, 1), day, price))
    return named


def _roll_note(name: str, lead: int | None) -> str:
    if lead is None:
        return (
            f"The curve shows no rolls, so {name} is taken to be next month. If its columns were "
            "adjusted for rolls, give the prices as they were quoted."
        )
    if lead == 0:
        return f"{name} was found to roll with the calendar month."
    return f"{name} was found to roll {lead} weekday{'s' * (lead > 1)} before the month ends."
