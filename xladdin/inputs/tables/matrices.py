"""Correlation matrices, by month, hub or factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xladdin.arrays import Floats
from xladdin.correlation import negative_eigenvalue
from xladdin.inputs.cells.dates import month_name
from xladdin.inputs.cells.kinds import CORRELATION, MONTH
from xladdin.inputs.cells.numerals import decimals
from xladdin.inputs.cells.words import show
from xladdin.inputs.hubs import match_hub
from xladdin.inputs.layout.columns import Reader, Surroundings
from xladdin.inputs.layout.frames import Frame
from xladdin.inputs.layout.table import Cell, CleanRows, Table, cell_at, clean_value

_MOST_LABELS = 700
"""The side of the largest square within the limit on cells."""


@dataclass(frozen=True, eq=False)
class CorrelationTable:
    table: Table
    labels: list[Any]
    """Months as their first days, or names."""
    values: Floats

    def clean(self, corner: str) -> CleanRows:
        labels = [clean_value(label) for label in self.labels]
        body = [[label, *row] for label, row in zip(labels, self.values.tolist(), strict=True)]
        return [[corner, *labels], *body]

    def among(self, wanted: Sequence[Any]) -> Floats | None:
        index = {label: i for i, label in enumerate(self.labels)}
        if missing := [_name(label) for label in wanted if label not in index]:
            self.table.refuse(None, f"there is no row and column for {', '.join(missing)}.")
            return None
        chosen = [index[label] for label in wanted]
        return self.values[np.ix_(chosen, chosen)]


def _name(label: Any) -> str:
    return label if isinstance(label, str) else month_name(label)


def read_matrix(
    table: Table, frame: Frame, names: Sequence[str], around: Surroundings, notes: list[str]
) -> CorrelationTable | None:
    if max(len(frame.top), len(frame.body)) > _MOST_LABELS:
        table.refuse(None, f"it has more than {_MOST_LABELS} rows or columns, which is the limit.")
        return None
    side_cells = [cell_at(line, frame.side, False) for line in frame.body]
    top = _labels(table, list(frame.top.values()), frame.by_month, names, around)
    side = _labels(table, side_cells, frame.by_month, names, around)
    placed = [
        (row_label, column_label, line[p])
        for row_label, line in zip(side, frame.body, strict=True)
        for column_label, p in zip(top, frame.top, strict=True)
        if p in line
    ]
    figures = Reader(table, [], around).read("Correlation", CORRELATION, [c for *_, c in placed])
    if not table.sound:
        return None
    labels = sorted({*top, *side}, key=None if frame.by_month else list(names).index)
    values = _fill(table, labels, placed, figures)
    if table.sound:
        _check_definite(table, values, notes)
    return CorrelationTable(table, labels, values) if table.sound else None


def _labels(
    table: Table, cells: list[Cell], by_month: bool, names: Sequence[str], around: Surroundings
) -> list[Any]:
    reader = Reader(table, [(MONTH, cell) for cell in cells], around)
    labels: list[Any] = []
    for cell in cells:
        label = None
        if cell.value is None:
            table.refuse(cell, "this row has no label. Fill it in.")
        elif by_month:
            [label] = reader.read("Month", MONTH, [cell])
        else:
            what = "a factor" if table.name == "factor_correlation" else "a hub with prices"
            label = match_hub(table, cell, str(cell.value), names, what)
        labels.append(label)
    return labels


def _fill(
    table: Table, labels: list[Any], placed: list[tuple[Any, Any, Cell]], figures: list[Any]
) -> Floats:
    """The whole matrix. One triangle is enough, and whatever is given twice must agree."""
    index = {label: i for i, label in enumerate(labels)}
    given: dict[tuple[int, int], tuple[float, Cell]] = {}
    for (one, other, cell), figure in zip(placed, figures, strict=True):
        i, j = sorted((index[one], index[other]))
        earlier, its_cell = given.setdefault((i, j), (figure, cell))
        if i == j and abs(figure - 1) > 1e-9:
            table.refuse(cell, f"{_name(one)} with itself is {show(figure)}. It must be 1.")
        elif abs(figure - earlier) > 1e-9:
            table.refuse(
                cell,
                f"{_name(one)} with {_name(other)} is {show(figure)} here and {show(earlier)} in "
                f"{table.where(its_cell)}. The matrix must be symmetric.",
            )
    values = np.full((len(labels), len(labels)), np.nan)
    for (i, j), (figure, _) in given.items():
        values[i, j] = values[j, i] = figure
    np.fill_diagonal(values, 1.0)
    for i, j in np.argwhere(np.triu(np.isnan(values))):
        table.refuse(None, f"{_name(labels[i])} with {_name(labels[j])} is blank. Fill it in.")
    return values


def _check_definite(table: Table, values: Floats, notes: list[str]) -> None:
    """Refuses a matrix only when no true correlation matrix could have been rounded to it.

    Moving each entry off the diagonal by up to h moves v'Av by up to h (sum |v|)^2 - h.
    """
    if not negative_eigenvalue(values, 1e-10):
        return
    eigenvalues, vectors = np.linalg.eigh(values)
    places = max(2, *map(decimals, np.unique(values)))
    slack = 0.5 * 10.0**-places * (np.abs(vectors).sum(axis=0) ** 2 - 1)
    smallest = f"its smallest eigenvalue is {eigenvalues[0]:.3g}"
    if (eigenvalues + slack < -1e-10).any():
        table.refuse(
            None,
            f"this is not a correlation matrix: {smallest}, which is further below 0 than "
            f"rounding to {places} decimals can explain. Look for a mistyped figure.",
        )
    else:
        notes.append(f"The {table.name} table is used as typed: {smallest}, within rounding of 0.")
