"""A history from a file or a range: spot prices by hub, and forward prices by contract."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from xladdin.errors import InputError, Problem
from xladdin.inputs.cells.grid import Grid
from xladdin.inputs.cells.units import Unit, parse_unit
from xladdin.inputs.cells.words import key, listed, show, suggest
from xladdin.inputs.files.text_files import read_csv
from xladdin.inputs.history.cells import CodedCells, refusal
from xladdin.inputs.history.cleaning import check_spot, clean_curves
from xladdin.inputs.history.quotes import TradeDates, as_dates, read_quotes
from xladdin.inputs.history.series import SPOT, PastSeries
from xladdin.inputs.layout.price_headers import series_key
from xladdin.inputs.layout.price_labels import bare, names_no_hub
from xladdin.inputs.layout.price_sheets import NamedHubs, read_layout
from xladdin.inputs.limits import MAX_HISTORY_CELLS, MAX_HUBS
from xladdin.inputs.schema import find_table
from xladdin.model.case import Caution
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
    units: dict[str, set[str]] = field(default_factory=dict)
    """By hub: those that are stated for its prices."""
    by_place: pd.DataFrame | None = field(default=None, repr=False)
    """The quotes as they were read, where their months had to be inferred from them."""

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
        forwards = self.forwards
        if self.by_place is not None and last < self.last:
            known = self.by_place[self.by_place["day"] <= np.datetime64(last, "D").astype(int)]
            forwards = _forwards(known, [], hindsight=False)
        forwards = forwards[forwards["day"].between(first, last)].reset_index(drop=True)
        days = [day.date() for prices in spot.values() for day in prices.index[[0, -1]]]
        days += forwards["day"].unique().tolist()
        first, last = min(days, default=first), max(days, default=last)
        return replace(self, spot=spot, forwards=forwards, first=first, last=last)

    def units_of(self, hub: str, alone: bool) -> set[str]:
        """Those stated for a hub of a case, which may be `alone` in it."""
        names = self._own_names(hub, alone)
        return {unit for name in names if name is not None for unit in self.units.get(name, ())}

    def _own_names(self, hub: str, alone: bool) -> tuple[str | None, str | None]:
        """Of a hub's spot prices and of its curves."""
        curves = list(self.forwards["hub"].unique())
        return _match(hub, list(self.spot), alone), _match(hub, curves, alone)

    def for_hubs(self, hubs: Sequence[str]) -> "History":
        """A case's hubs, in its order and its spelling. A lone unnamed hub serves a lone hub."""
        found = {hub: self._own_names(hub, alone=len(hubs) == 1) for hub in hubs}
        spot_of = {hub: own for hub, (own, _) in found.items() if own is not None}
        curves_of = {hub: own for hub, (_, own) in found.items() if own is not None}
        for hub in (hub for hub in hubs if hub not in spot_of | curves_of):
            hint = suggest(hub, self.hubs) if any(self.hubs) else "Add a column headed Hub."
            raise InputError(Problem("history", f"it has no prices for {show(hub)}. {hint}"))

        def renamed(rows: pd.DataFrame) -> pd.DataFrame:
            parts = [rows[rows["hub"] == own].assign(hub=hub) for hub, own in curves_of.items()]
            return pd.concat([rows[:0], *parts], ignore_index=True)

        units = {hub: self.units_of(hub, len(hubs) == 1) for hub in hubs}
        spot = {hub: self.spot[own] for hub, own in spot_of.items()}
        by_place = None if self.by_place is None else renamed(self.by_place)
        forwards = renamed(self.forwards)
        return replace(self, spot=spot, forwards=forwards, units=units, by_place=by_place).between()


def _match(hub: str, names: Sequence[str], alone: bool = False) -> str | None:
    """The one of these names that is this hub's. `alone` lets a name that says nothing serve."""
    for ours, theirs in ((str, str), (bare, str), (str, bare)):
        if len(found := [n for n in names if series_key(theirs(n)) == series_key(ours(hub))]) == 1:
            return found[0]
    lone = alone and len(names) == 1 and (names_no_hub(hub) or names_no_hub(names[0]))
    return names[0] if lone else None


def history_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """The one table of a text file, or the sheets of a workbook less any that are a case's."""
    if path.is_dir() or path.suffix.lower() == ".json":
        raise InputError(Problem(str(path), _NOT_A_HISTORY))
    if not path.is_file():
        raise InputError(
            Problem(str(path), "there is no such file. Give a CSV file or a workbook.")
        )
    if path.suffix.lower() not in _WORKBOOKS:
        return [read_csv(path, None, MAX_HISTORY_CELLS)]
    from xladdin.inputs.files.workbook import read_sheets, sheet_names  # Slow to import.

    names = sheet_names(path)
    if sheet is None:
        is_case = "terms" in map(find_table, names)
        return read_sheets(path, [name for name in names if not (is_case and find_table(name))])
    if not (named := [name for name in names if key(name) == key(sheet)]):
        hint = suggest(sheet, names)
        raise InputError(Problem(str(path), f"it has no sheet {show(sheet)}. {hint}"))
    return read_sheets(path, named)


def read_history(
    grids: Sequence[Grid], window: TradeDates, hubs: Sequence[str] = (), *, hindsight: bool = True
) -> History:
    """From the first grid that holds a history. `hubs` chooses among its hubs, and orders them.

    `hindsight` is for a fit. Without it no later price has a say in whether a price is kept, and
    there may be more hubs than a case can have.
    """
    if window.first > window.last:
        message = (
            f"it starts on {day_text(window.first)}, after its end on {day_text(window.last)}."
        )
        raise InputError(Problem("window", message))
    notes: list[str] = []
    source = _first_history(grids, notes)
    grid, quotes = source.cells.grid, read_quotes(source, window, notes)
    if quotes.empty:
        inside = "" if window == TradeDates() else " in the window"
        if len(days := as_dates(read_quotes(source, TradeDates(), [])["day"])):
            inside += f": they run from {day_text(days.min())} to {day_text(days.max())}"
        raise refusal(grid, " ".join([f"it has no usable prices{inside}.", *notes]))
    chosen = _chosen_hubs(grid, list(quotes["hub"].unique()), hubs)
    if hindsight and len(chosen) > MAX_HUBS:
        message = f"it has {len(chosen)} hubs ({', '.join(chosen[:3])}, ...), and the limit is"
        raise refusal(grid, f"{message} {MAX_HUBS}. Choose some, or head months as M1, M2.")
    quotes = pd.concat([quotes[quotes["hub"] == hub] for hub in chosen])
    is_spot = quotes["place"] == SPOT
    spot = {
        str(hub): pd.Series(its["price"].array, its["day"].to_numpy().astype("M8[D]")).sort_index()
        for hub, its in quotes[is_spot].groupby("hub", sort=False)
    }
    forwards = _forwards(curves := quotes[~is_spot], notes, hindsight)
    if not spot and forwards.empty:
        raise refusal(grid, " ".join(["it has no usable prices.", *notes]))
    check_spot(grid, spot, notes)
    first, last = as_dates(quotes["day"].agg(["min", "max"]))
    by_place = curves if curves["place"].any() else None
    units = _units(quotes, notes)
    return History(spot, forwards, first, last, tuple(dict.fromkeys(notes)), units, by_place)


def _units(quotes: pd.DataFrame, notes: list[str]) -> dict[str, set[str]]:
    units: dict[str, set[str]] = {}
    for hub, its in quotes.groupby("hub", sort=False)["unit"]:
        units[str(hub)] = stated = set(its.unique()) - {""}
        if not in_one_unit(map(parse_unit, stated)):
            message = f"{str(hub) or 'The history'} has prices in {listed(sorted(stated))}."
            notes.append(Caution(f"{message} None is converted: give them all in one unit."))
    return units


def in_one_unit(units: Iterable[Unit]) -> bool:
    """As far as they state their money and their energy."""
    parts = zip(*((unit.money, unit.energy) for unit in units), strict=True)
    return all(a.steps_to(b) == 0 for each in parts for a, b in pairwise(filter(None, each)))


def _forwards(quotes: pd.DataFrame, notes: list[str], hindsight: bool) -> pd.DataFrame:
    by_hub = (clean_curves(its, notes, hindsight) for _, its in quotes.groupby("hub", sort=False))
    kept = pd.concat([quotes[:0], *by_hub], ignore_index=True)[["hub", "month", "day", "price"]]
    return kept.assign(month=as_dates(kept["month"], "M"), day=as_dates(kept["day"]))


def _layouts(grid: Grid) -> Iterator[PastSeries]:
    for sideways in (False, True):
        cells = CodedCells(grid, sideways)
        if sheet := read_layout(cells.sample(), sideways, NamedHubs(), past=True):
            yield (source := PastSeries(cells, sheet))
            if source.columns:
                return


def _first_history(grids: Sequence[Grid], notes: list[str]) -> PastSeries:
    dated = [source for grid in grids for source in _layouts(grid)]
    if not dated:
        raise InputError(Problem("history", f"no column holds dates. {_LAYOUT}"))
    first, *others = [source for source in dated if source.columns] or dated[:1]
    grid, unread = first.cells.grid, [f"Columns not read: {first.unread}."] * bool(first.unread)
    if not first.columns:
        raise refusal(grid, " ".join(["no column holds spot or monthly prices.", *unread, _LAYOUT]))
    if others:
        names = ", ".join(source.cells.grid.sheet for source in others)
        notes.append(f"The sheet {grid.sheet} is read, and not {names}. --sheet chooses.")
    notes += unread
    return first


def _chosen_hubs(grid: Grid, found: list[str], wanted: Sequence[str]) -> list[str]:
    chosen = []
    for hub in wanted:
        if (own := _match(hub, found)) is None:
            hint = suggest(hub, found) if any(found) else "It names none."
            raise refusal(grid, f"it has no hub {show(hub)}. {hint}")
        chosen.append(own)
    return list(dict.fromkeys(chosen)) or found
