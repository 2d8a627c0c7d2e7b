"""Results as text, for a terminal."""

from datetime import date
from numbers import Real

import pandas as pd

from xladdin.model.case import Units
from xladdin.model.wording import day_text, volume_text
from xladdin.results.summary import is_money, item_unit
from xladdin.results.units import unit_name
from xladdin.studies.result import TABLES, Result


def summary_text(result: Result) -> str:
    case = result.case
    days = case.contract.days
    lines = [
        f"Storage at {', '.join(case.market.hubs)}, {day_text(days[0])} to {day_text(days[-1])}",
        "",
    ]
    places = 2 if abs(result.bound) >= 100 else 6
    summary = result.table("summary")
    width = max(20, *(len(item) + 1 for item in summary["item"]))
    for item, figure in summary.itertuples(index=False):
        if item == "Note":
            lines += ["", figure]
            continue
        text = f"{figure:.3%}" if item == "Gap" else _text(figure)
        if is_money(item, figure):
            text = f"{figure:,.{places}f}"
        lines.append(f"  {item:<{width}}{text:>18} {item_unit(case.units, item, figure)}".rstrip())
    return "\n".join(lines)


def table_text(name: str, table: pd.DataFrame, units: Units) -> str:
    """Figures to the right, words to the left."""
    columns = []
    in_units = [unit_name(units, each) for each in TABLES[name].measures_of(list(table.columns))]
    for (title, cells), unit in zip(table.items(), in_units, strict=True):
        texts = [str(title), *([unit] if any(in_units) else []), *map(_text, cells)]
        width = max(map(len, texts))
        wordy = all(isinstance(cell, str) for cell in cells.dropna())
        columns.append([text.ljust(width) if wordy else text.rjust(width) for text in texts])
    lines = ("  ".join(row).rstrip() for row in zip(*columns, strict=True))
    return "\n".join([f"{TABLES[name].sheet}: {TABLES[name].about}", *lines])


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, date):
        return day_text(cell)
    return volume_text(float(cell)) if isinstance(cell, Real) else str(cell)
