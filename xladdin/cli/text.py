"""Results as text, for a terminal."""

from datetime import date
from numbers import Real

import pandas as pd

from xladdin.model.wording import day_text, volume_text
from xladdin.studies.result import TABLES, Result

FIGURES = ("Intrinsic", "Time value", "Total", "Bound")


def summary_text(result: Result) -> str:
    case = result.case
    days = case.contract.days
    lines = [
        f"Storage at {', '.join(case.market.hubs)}, {day_text(days[0])} to {day_text(days[-1])}",
        "",
    ]
    places = 2 if abs(result.bound) >= 100 else 6
    for item, figure in result.table("summary").itertuples(index=False):
        if item == "Note":
            lines += ["", figure]
        elif item in FIGURES:
            lines.append(f"  {item:<20}{figure:>18,.{places}f}")
        else:
            lines.append(f"  {item:<20}{f'{figure:.3%}' if item == 'Gap' else _text(figure):>18}")
    return "\n".join(lines)


def table_text(name: str, table: pd.DataFrame) -> str:
    """Figures to the right, words to the left."""
    columns = []
    for title, cells in table.items():
        texts = [str(title), *map(_text, cells)]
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
