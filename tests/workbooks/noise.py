"""How far another processor may move each simulated figure of a workbook."""

from collections import defaultdict

HEADING_ROWS = 5
ERRORS = 1.5
"""One standard error, and the rounding to it."""
NO_ERROR = 0.05
"""For a figure with no error of its own: this share of the largest in its column."""
ALL_SIMULATED = {"Triggers", "Dynamic inventory", "Outcomes", "Value at risk", "Backtest year"}
BY_ROW = ("Dynamic", "Backtest", "Marked", "Rolling intrinsic", "Upper bound", "Replication below")
"""On the sheets below, a row is simulated if its label starts so, or it states an error."""
ROWS_OF = {"Summary", "Checks", "Backtest", "Backtest summary", "Backtest notes"}
BUILT_ON_DELTAS = ("net delta", "flatten", "flatten per day", "lots per day")


def is_number(cell):
    return isinstance(cell, int | float)


def simulation_noise(contents):
    """By (sheet, row, column). For words, it is a share of each figure in them."""
    sheets = defaultdict(dict)
    for (sheet, aspect, row, column), cell in contents.items():
        if aspect == "value" and cell is not None and row >= HEADING_ROWS - 2:
            sheets[sheet][row, column] = cell
    if not any("error" in str(cell).lower() for cell in sheets["Today"].values()):
        return {}
    return {
        (sheet, *place): most
        for sheet, cells in sheets.items()
        if str(contents.get((sheet, "value", 1, 1))).startswith("xladdin: ")
        for place, most in _of_a_sheet(sheet, cells)
    }


def _of_a_sheet(sheet, cells):
    largest = defaultdict(float)
    for (_, column), cell in cells.items():
        largest[column] = max(largest[column], abs(cell) if is_number(cell) else 0)
    header = {c: str(cell).lower() for (r, c), cell in cells.items() if r == HEADING_ROWS}
    chart_data = min(
        (c for (_, c), cell in cells.items() if cell == "Figures behind the charts"), default=1e9
    )
    has_errors = any(name.endswith("error") for name in header.values())
    for (row, column), cell in cells.items():
        labels = [str(cells.get((row, c), "")) for c in ((1, 2) if column < 4 else (1, 2, 4))]
        named = sheet in ROWS_OF and any(label.startswith(BY_ROW) for label in labels)
        error = _stated_error(cells, header, row, column)
        if isinstance(cell, str):
            if named or sheet in ("Today", "Summary"):
                yield (row, column), 0.5 if sheet == "Checks" else NO_ERROR
        elif error:
            yield (row, column), ERRORS * error
        elif header.get(column, "").endswith(BUILT_ON_DELTAS) and has_errors:
            yield (row, column), NO_ERROR * largest[column] + ("lots" in header[column])
        elif sheet == "Checks" and named:
            yield (row, column), abs(cells[row, 4])
        elif sheet == "Backtest year" and header.get(column) == "flow":
            yield (row, column), largest[column]  # One close decision, the other way.
        elif sheet in ALL_SIMULATED or (column >= chart_data and (has_errors or sheet in ROWS_OF)):
            yield (row, column), NO_ERROR * largest[column]
        elif sheet == "Today" and is_number(cell):
            yield (row, column), NO_ERROR * abs(cell) + 1
        elif (named or labels[0].startswith(("Inject", "Withdraw"))) and is_number(cell):
            yield (row, column), NO_ERROR * abs(cell)


def _stated_error(cells, header, row, column):
    name = header.get(column, "").removesuffix(" error").replace(" with trades", "")
    columns = {text: c for c, text in header.items()}
    if f"{name} error" in columns:
        return cells.get((row, columns[f"{name} error"]))
    if name in ("value", "delta", "change", "error") and column >= columns.get("error", 1e9) - 2:
        return cells.get((row, columns["error"]))
    label = f"{cells.get((row, 1), '')}".removesuffix(" error")
    stated = (r for r in (row, row + 1) if cells.get((r, 1)) == f"{label} error")
    return next((cells[r, 2] for r in stated), None) if column == 2 else None
