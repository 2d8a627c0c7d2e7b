"""Trades to rows with a hub, a product, one signed volume and a price."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from xladdin.inputs.cells.dates import (
    Span,
    day_comes_first,
    day_name,
    is_date,
    month_end,
    month_name,
    period,
)
from xladdin.inputs.cells.kinds import DAY
from xladdin.inputs.cells.labels import read_delivery
from xladdin.inputs.cells.values import Habits, parse
from xladdin.inputs.cells.words import UnreadableError, is_note, key, label_key, show
from xladdin.inputs.hubs import name_hubs
from xladdin.inputs.layout.columns import Reader
from xladdin.inputs.layout.table import Cell, Row, Table
from xladdin.inputs.schema import TRADE_DATES
from xladdin.inputs.standard.labels import note_labels
from xladdin.model.case import Caution

_VOLUMES = ("Volume", "Daily volume")
_BUYING = re.compile(r"[bpk]|buy(s|er|ing)?|bought|purchased?|long|kauf|koop|achat|compra|bid|pay")
_SELLING = re.compile(
    r"[sv]|sld|sell(s|er|ing)?|sold|sales?|short|verkauf|verkoop|vent[ae]|offer|receive|-1\.0"
)


def count_from_trade_dates(table: Table, reader: Reader) -> None:
    """DA and M+1 name the days that they named when the trade was done."""
    typed = [(row, _trade_date(row)) for row in table.rows]
    order = day_comes_first({cell.value for _, cell in typed if cell}, reader.day_first)
    order = reader.day_first if order is None else order
    for row, dealt in typed:
        cell = table.cell(row, "Delivery")
        if "Delivery" not in table.heads or not _is_counted(cell.value, reader):
            continue
        if dealt is None and row.values.keys() >= {"Start", "End"}:
            row.values.pop("Delivery", None)
        elif dealt is None:
            table.refuse(
                cell,
                f"{show(cell.value)} is counted from the day of the trade, which is not given. "
                "Add a Trade date, or name the days, as Apr-27 or 2027-04-15.",
            )
        else:
            try:
                day = parse(dealt.value, DAY, Habits(None, order, table.grid.date1904))
                row.values["Delivery"] = _delivery(cell.value, reader, day)
            except UnreadableError as error:
                table.refuse(dealt, f"Trade date: {error}")


def _trade_date(row: Row) -> Cell | None:
    cells = {label_key(str(header)): cell for header, cell in row.beside}
    return next((cells[name] for name in map(key, TRADE_DATES) if name in cells), None)


def _delivery(label: object, reader: Reader, today: date) -> Span:
    return read_delivery(label, reader.day_first, reader.table.grid.date1904, today, reader.labels)


def _is_counted(label: object, reader: Reader) -> bool:
    """Whether a label would have named other days a year ago."""
    if not (reader.today and isinstance(label, str)) or is_date(label):
        return False
    spans = dict.fromkeys((reader.today, reader.today - timedelta(366)))
    for today in spans:
        with suppress(UnreadableError):
            spans[today] = _delivery(label, reader, today)
    return len(set(spans.values())) > 1


def tidy_trades(table: Table, hubs: Sequence[str]) -> None:
    table.check_dates_in_order()
    if not table.sound:
        return
    name_hubs(table, hubs)
    dates = {span.first for span in table.column("Delivery") if span and not span.product}
    for row in table.rows:
        _set_delivery(table, row, dates)
        _sign_volume(table, row)
    _check_sides(table)
    if "Delivery" in table.heads:
        note_labels(table, "Delivery")


def _set_delivery(table: Table, row: Row, dates: set[date]) -> None:
    span: Span | None = row.values.get("Delivery")
    start, end = row.values.pop("Start", None), row.values.pop("End", None)
    cell = table.cell(row, "Delivery" if span else "Start")
    if start and end:
        row.values["Delivery"] = period(start, end)
        if start.day == end.day == 1 and start < end:
            table.notes.append(f"A trade ends on {day_name(end)}, and that gas day is included.")
        if span and not span.first <= start <= (span.last if span.product else span.first):
            table.refuse(
                cell, f"Delivery is {show(cell.value)}, but Start is {start}. Correct one."
            )
    elif span is None or start or end:
        table.refuse(cell, "this trade needs a Delivery, or else both Start and End.")
    elif span.product:
        row.values["Delivery"] = period(span.first, span.last)
    elif span.first.day > 1:
        row.values["Delivery"] = period(span.first, span.first)
    else:
        # Excel turns a typed Apr-27 into the first of April.
        row.values["Delivery"] = period(span.first, month_end(span.first))
        if span.first.replace(day=2) in dates:
            table.refuse(
                cell,
                f"this could be {day_name(span.first)} alone, like the day after it, or all of "
                f"{month_name(span.first)}. Give the trade a Start and an End.",
            )
        table.notes.append(
            "A trade dated on the first of a month is for that whole month. "
            "For one day, give it a Start and an End."
        )


def _says(side: re.Pattern[str], cell: Cell) -> bool:
    text = str(cell.value).casefold()
    return any(map(side.fullmatch, (text, *re.findall(r"\w{3,}", text))))


def _check_sides(table: Table) -> None:
    """A purchase must not be called a sale in a column that is passed over."""
    volumes = [next((row.values[n] for n in _VOLUMES if n in row.values), 0) for row in table.rows]
    signed = "Side" in table.heads or min(volumes, default=0) < 0
    bought = (row for row, volume in zip(table.rows, volumes, strict=True) if volume > 0)
    sales = {h: cell for row in bought for h, cell in row.beside if _says(_SELLING, cell)}
    for header, sale in sales.items():
        column = [cell for row in table.rows for h, cell in row.beside if h == header]
        brief = all(str(cell.value).count(" ") < 2 for cell in column)
        both_sides = any(_says(_BUYING, cell) for cell in column) and (brief or not is_note(header))
        all_sales = all(_SELLING.fullmatch(str(cell.value).casefold()) for cell in column)
        (table.refuse if (both_sides or all_sales) and not signed else table.caution)(
            sale,
            f"{show(sale.value)} looks like a sale, but the column {show(header or '')} is not "
            'read as the side, so this is a purchase. Give Buy and Sell in a column headed "Side".',
        )


def _sign_volume(table: Table, row: Row) -> None:
    given = [name for name in _VOLUMES if name in row.values]
    side = row.values.pop("Side", None)
    if not given:
        table.refuse(table.cell(row, "Volume"), "this trade needs a Volume or a Daily volume.")
    elif side is None and "Side" in table.heads and row.values[given[0]] > 0:
        message = "A trade with a blank Side and a positive volume is a purchase."
        table.notes.append(Caution(message))
    for name in given:
        if side == "Buy" and row.values[name] < 0:
            message = f"{name} is negative, which is a sale, but Side is Buy. Correct one."
            table.refuse(table.cell(row, name), message)
        elif side == "Sell":
            row.values[name] = 0.0 - abs(row.values[name])
    if len(given) == 2 and table.sound:
        total = row.values["Daily volume"] * row.values["Delivery"].days
        # A product across a change of the clocks has an hour more or less.
        if abs(row.values["Volume"] - total) > abs(row.values["Daily volume"]) / 23:
            table.refuse(
                table.cell(row, "Volume"),
                f"Volume is {show(row.values['Volume'])}, but Daily volume comes to {show(total)}. "
                "Correct one, or leave it blank.",
            )
        del row.values["Volume"]
