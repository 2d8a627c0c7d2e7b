"""Results as text, for a terminal."""

import math
from collections.abc import Sequence
from datetime import date
from numbers import Real

import pandas as pd

from xladdin.model.case import Units
from xladdin.model.wording import day_text, volume_text
from xladdin.results.rounding import as_read
from xladdin.results.summary import is_money, item_unit
from xladdin.results.units import unit_name
from xladdin.studies.result import TABLES, Result
from xladdin.studies.today import Today

WIDTH = 130


def today_text(today: Today) -> str:
    parts = ["\n".join([today.storage, *(f"WARNING  {warning}" for warning in today.warnings)])]
    for section in (*today.values, *today.actions, *today.risk):
        table, lines = section.table.copy(), [section.title]
        if section.trades:
            for index in (i for i, header in enumerate(table) if i and header != "Error"):
                table.isetitem(index, [*map(_as_trade, _alike(table.iloc[:, index]))])
        body = [] if table.empty else columns_text(table).splitlines()
        parts.append("\n".join([*lines, *(f"  {line}" for line in (*body, *section.lines))]))
    return "\n\n".join(parts)


def _as_trade(figure: str) -> str:
    return figure and (f"Sell {figure[1:]}" if figure.startswith("-") else f"Buy {figure}")


def summary_text(result: Result) -> str:
    exact, units = result.table("summary"), result.case.units
    places, width = 2 if abs(result.bound) >= 100 else 6, max(20, exact["item"].str.len().max() + 1)
    lines = [f"Summary: {TABLES['summary'].about}"]
    for (item, figure), shown in zip(exact.to_numpy(), as_read(exact)["value"], strict=True):
        if item == "Note":
            lines += ["", figure]
            continue
        text = f"{figure:.3%}" if item == "Gap" else _text(shown)
        if is_money(item, figure) and shown == figure:
            text = f"{figure:,.{places}f}"
        lines.append(f"  {item:<{width}}{text:>18} {item_unit(units, item, figure)}".rstrip())
    return "\n".join(lines)


def table_text(name: str, table: pd.DataFrame, units: Units) -> str:
    spec = TABLES[name]
    in_units = [unit_name(units, each) for each in spec.measures_of(list(table.columns))]
    title = spec.sheet if spec.own_sheet else name.replace("_", " ").capitalize()
    mixed = "unit" in table or "Transport alone" in table
    return f"{title}: {spec.about}\n{columns_text(as_read(table, spec), in_units, mixed)}"


def columns_text(table: pd.DataFrame, in_units: Sequence[str] = (), mixed: bool = False) -> str:
    """Figures to the right, words to the left. A wide table goes on below, by its first column.

    `mixed` says that each row has a unit of its own.
    """
    if "year" in table:  # A name, not an amount.
        table = table.assign(year=table["year"].map(str, na_action="ignore"))
    blocks: list[list[list[str]]] = [[]]
    for index, (title, cells) in enumerate(table.items()):
        shown = map(_text, cells) if mixed else _alike(cells)
        texts = [str(title), *([in_units[index]] if any(in_units) else []), *shown]
        width = max(map(len, texts))
        wordy = all(isinstance(cell, str) for cell in cells.dropna())
        if len(blocks[-1]) > 1 and sum(len(column[0]) + 2 for column in blocks[-1]) + width > WIDTH:
            blocks.append([blocks[0][0]])
        blocks[-1].append([text.ljust(width) if wordy else text.rjust(width) for text in texts])
    rows = (("  ".join(row).rstrip() for row in zip(*block, strict=True)) for block in blocks)
    return "\n\n".join(map("\n".join, rows))


def _alike(cells: pd.Series) -> list[str]:
    """A column's figures to the same decimals: enough for five digits of the largest."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and 0 < abs(cell) < math.inf]
    if not sizes or all(size.is_integer() for size in sizes) or max(sizes) < 1e-4:
        return list(map(_text, cells))
    places = max(4 - math.floor(math.log10(max(sizes))), 0)
    return [
        f"{round(cell, places) + 0.0:,.{places}f}"
        if isinstance(cell, float) and math.isfinite(cell)
        else _text(cell)
        for cell in cells
    ]


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, date):
        return day_text(cell)
    return volume_text(float(cell)) if isinstance(cell, Real) else str(cell)
