"""A history's cells to quotes, with an account of every one that is skipped."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from xladdin.errors import InputError
from xladdin.inputs.cells import kinds
from xladdin.inputs.cells.dates import day_name
from xladdin.inputs.cells.numerals import decimal_marks
from xladdin.inputs.cells.values import Habits, is_figure, parse
from xladdin.inputs.cells.words import UnreadableError, listed, show
from xladdin.inputs.history.cells import BLANK, problem
from xladdin.inputs.history.series import EPOCH, NEITHER, SPOT, SPOT_DAYS, PastSeries
from xladdin.inputs.layout.asides import is_unit_header
from xladdin.inputs.layout.price_headers import series_key
from xladdin.inputs.layout.price_labels import SPOT_WORD, Label
from xladdin.inputs.limits import FIRST_YEAR, LAST_YEAR, MAX_PROBLEMS
from xladdin.model.case import Caution

NAMED = 5
"""How many cells of each kind a note names."""
_LAST_CENTURY = 2070
"""From this year on, a year typed in two digits is of the century before."""
_NO_DAY = -1
_PLAIN = re.compile(r"\d{1,6}\.\d{1,9}", re.ASCII)
_SIDES = {"bid": -1, "ask": 1}
_ONE_SIDED = "with a bid of 0, a bid above the ask, or only one of the two"


@dataclass(frozen=True)
class TradeDates:
    """Trade dates, with both ends included."""

    first: date = date.min
    last: date = date.max


def as_dates(numbers: pd.Series, unit: Literal["D", "M"] = "D") -> Any:
    """From days, or months, since 1970."""
    distinct, at = np.unique(numbers.to_numpy(np.int64), return_inverse=True)
    return distinct.astype(f"datetime64[{unit}]").astype("datetime64[D]").astype(object)[at]


def read_quotes(series: PastSeries, window: TradeDates, notes: list[str]) -> pd.DataFrame:
    """Hub, day, place, month, price and unit. Refuses what could change a fit if guessed."""
    reader, skipped = _Reader(series), []

    def skip(reason: str, mask: pd.Series) -> None:
        if mask.any():
            skipped.append((reason, reader.rows[mask]))
            reader.rows = reader.rows[~mask]

    reader.read_days(window)
    skip("with no date", reader.rows["day"] == _NO_DAY)
    reader.read_labels()
    skip("left blank", reader.rows["cell"] == BLANK)
    skip("with no hub", reader.rows["hub"].isna())
    skip("for neither spot gas nor a month", reader.rows["place"] == NEITHER)
    skip("for a month that had begun", reader.rows.pop("begun"))
    reader.read_prices()
    skip("with text or an error for a figure", reader.rows["price"].isna())
    skip(_ONE_SIDED, reader.take_mids())
    skip("of zero or less, which the lognormal model cannot take", reader.rows["price"] <= 0)
    skip("given twice", reader.repeats())
    for reason, rows in sorted(skipped, key=lambda each: each[1].index[0]):
        days = [day_name(day) for day in as_dates(rows["day"].drop_duplicates())]
        if rows["day"].iloc[0] == _NO_DAY:
            side = "column" if series.cells.sideways else "row"
            days = [f"{side} {series.cells.grid.top + line}" for line in rows["line"].unique()]
        text = (
            f"Skipped {len(rows):,} price{'s' * (len(rows) > 1)} {reason}: {listed(days, NAMED)}."
        )
        notes.append(Caution(text) if reason == _ONE_SIDED else text)
    notes += map(Caution, series.doubts())
    return reader.rows[["hub", "day", "place", "month", "price", "unit"]]


class _Reader:
    """`rows` has a row for each price: its cell's code, and those of the cells that describe it."""

    def __init__(self, series: PastSeries) -> None:
        self.series, self.cells = series, series.cells
        cells, sheet, parts = series.cells, series.sheet, []
        units = [p for p in sheet.header.line if is_unit_header(sheet.text(p))] + [-1, -1]
        keys = {"owner": sheet.hub, "delivery": series.deliveries, "end": sheet.dates.get("End")}
        keys |= {"unit": units[0], "money": units[1]}
        shared = {name: cells.column(-1 if p is None else p) for name, p in keys.items()}
        headers = {label: cells.code(label) for label in series.columns.values()}
        for p, label in series.columns.items():
            codes, dated = cells.column(p), sheet.trade_dates(p)
            is_daily = not label.delivery or SPOT_WORD.fullmatch(str(label.delivery))
            lines = np.arange(len(codes), dtype=np.int32) if is_daily else np.flatnonzero(codes)
            lines = lines[lines >= series.start]
            found = {"cell": codes, "date": cells.column(dated), **shared}
            part = {name: each[lines] for name, each in found.items()} | {"line": lines}
            own = {"position": p, "dated": dated, "side": _SIDES.get(sheet.prices[p].role, 0)}
            own |= {"header": headers[label], "stated": cells.code(series.units.get(p))}
            parts.append(part | {name: np.full(len(lines), n, np.int32) for name, n in own.items()})
        rows = pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
        self.rows = rows.sort_values("line", kind="stable", ignore_index=True)

    def _each(self, read: Callable[..., object], *names: str, dtype: type = np.int32) -> Any:
        """What `read` makes of each row's cells, worked out once for equal rows.

        Where it cannot read them, the first of those cells is refused.
        """
        groups = self.rows.groupby(list(names), sort=False).ngroup().to_numpy()
        firsts = self.rows.iloc[np.unique(groups, return_index=True)[1]]
        values, found, faults = self.cells.values, [], {}
        for at, codes in enumerate(firsts[list(names)].to_numpy().tolist()):
            try:
                found.append(read(*[values[code] for code in codes]))
            except UnreadableError as error:
                faults[firsts.index[at]] = str(error)
        self._refuse(faults, "dated" if names[0] == "date" else "position")
        return np.array(found, dtype)[groups]

    def _refuse(self, faults: dict[int, str], column: str) -> None:
        problems = [
            problem(
                self.cells.grid, faults[at], self.cells.cell(*self.rows.loc[at, ["line", column]])
            )
            for at in list(faults)[:MAX_PROBLEMS]
        ]
        if problems:
            raise InputError(*dict.fromkeys(problems))

    def read_days(self, window: TradeDates) -> None:
        """Keeps the rows in the window, and the figures that have a word or nothing for a date."""
        habits = Habits(None, self.series.day_first, self.cells.grid.date1904)

        def day_of(cell: object, price: object = None) -> int:
            try:
                day = parse(cell, kinds.DAY, habits)
            except UnreadableError:
                is_word = cell is None or (isinstance(cell, str) and not re.search(r"\d", cell))
                if is_figure(price) and not is_word:
                    raise
                return _NO_DAY
            if day.year >= _LAST_CENTURY and isinstance(cell, str) and str(day.year) not in cell:
                day = day.replace(year=day.year - 100)
            return int((day - EPOCH).days)

        rows = self.rows.assign(day=self._each(day_of, "date"))
        self.rows = undated = rows[rows["day"] == _NO_DAY]
        self._each(day_of, "date", "cell")
        kept = rows["day"].between(max((window.first - EPOCH).days, 0), (window.last - EPOCH).days)
        kept[undated.index] = self._each(is_figure, "cell", dtype=bool)
        self.rows = rows[kept]

    def read_labels(self) -> None:
        """Adds each price's hub, as first spelt, its delivery and its unit."""
        series, rows, hubs = self.series, self.rows, dict[str, str]()

        def hub(header: Label, cell: object, owner: object) -> object:
            name = series.label(header, cell).hub if series.sheet.hub is None else owner
            name = name if name is None or isinstance(name, str) else show(name)
            return name and hubs.setdefault(series_key(name), name)

        def delivery(header: Label, cell: object, end: object, year: int) -> object:
            return series.delivery(series.label(header, cell), end, year)

        def unit(*cells: object) -> str:
            return " ".join(str(cell) for cell in cells if cell)

        now = rows["day"].to_numpy(np.int64).astype("M8[D]").astype("M8[M]").astype(int)
        years = [self.cells.code(year) for year in range(FIRST_YEAR, LAST_YEAR + 1)]
        rows["year"] = np.array(years, np.int32)[now // 12]
        rows["hub"] = self._each(hub, "header", "delivery", "owner", dtype=object)
        rows["unit"] = self._each(unit, "money", "unit", "stated", dtype=object)
        found = self._each(delivery, "header", "delivery", "end", "year")
        place, month, gas_day = found.reshape(-1, 3).T
        is_prompt = (gas_day > 0) & (gas_day - rows["day"]).between(0, SPOT_DAYS)
        rows["place"], rows["month"] = np.where(is_prompt, SPOT, place), month * ~is_prompt
        rows["begun"] = (rows["place"] == 0) & (month <= now)
        # A contract's cells are blank before it is listed and after it expires.
        self.rows = rows[(rows["cell"] != BLANK) | (rows["place"] == SPOT)]

    def read_prices(self) -> None:
        """NaN for what is no figure."""
        texts = [c for c in self.cells.distinct(self.rows["cell"].to_numpy()) if isinstance(c, str)]
        # Where no price settles it, as with "2,815" throughout, either mark gives the same moves.
        marks = (decimal_marks(texts) or {","}) if any("," in text for text in texts) else {"."}
        habits = Habits(marks.pop() if len(marks) == 1 else None)

        def price(cell: object) -> object:
            if isinstance(cell, float) and abs(cell) <= kinds.PRICE.high:
                return cell
            if isinstance(cell, str) and habits.decimal == "." and _PLAIN.fullmatch(cell):
                return float(cell)
            is_number = isinstance(cell, float | str) and is_figure(cell)
            return parse(cell, kinds.PRICE, habits) if is_number else np.nan

        self.rows["price"] = self._each(price, "cell", dtype=float)

    def take_mids(self) -> pd.Series:
        """A bid and an ask become their mean, unless a mid is given. Marks those that give none."""
        rows = self.rows
        if not rows["side"].any():
            return rows["side"] != 0
        quote = [rows[name] for name in ("line", "dated", "header")]
        bid, mid, ask = (
            rows["price"].where(rows["side"] == side).groupby(quote).transform("first")
            for side in (-1, 0, 1)
        )
        good = (bid > 0) & (ask >= bid)
        rows["price"] = mid.fillna(((bid + ask) / 2).round(10))
        first = rows.groupby(quote).cumcount() == 0
        self.rows = rows[first]
        return (mid.isna() & ~good)[first]

    def repeats(self) -> pd.Series:
        """Marks the quotes that an earlier row has given. Refuses those that differ from it."""
        rows = self.rows
        same = rows.groupby(["hub", "day", "place", "month"], sort=False)["price"]
        earlier = same.transform("first")
        other = rows[rows["price"] != earlier][:MAX_PROBLEMS]
        faults = {
            at: f"{day_name(day)} has the price {price:g} here, and {earlier[at]:g} in an earlier "
            "row. Remove one, or tell them apart in a column headed Hub or Delivery."
            for at, day, price in zip(
                other.index, as_dates(other["day"]), other["price"], strict=True
            )
        }
        self._refuse(faults, "position")
        return same.cumcount() > 0
