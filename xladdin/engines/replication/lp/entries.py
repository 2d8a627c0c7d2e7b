"""Short sparse columns as two dense arrays, which add and index far faster than sparse matrices."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
from scipy.sparse import csc_array

from xladdin.arrays import Bools, Floats, Ints

CANCELLED = 1e-12
"""An entry this small is what rounding leaves of two that cancel."""


@dataclass(frozen=True, eq=False)
class Entries:
    """Line i puts amounts[i, k] on row rows[i, k] of the programme. Row -1 is no row."""

    rows: Ints
    amounts: Floats

    @staticmethod
    def of(columns: csc_array) -> "Entries":
        lengths = np.diff(columns.indptr)
        filled = np.arange(lengths.max(initial=0)) < lengths[:, None]
        rows, amounts = np.full(filled.shape, -1), np.zeros(filled.shape)
        rows[filled], amounts[filled] = columns.indices, columns.data
        return Entries(rows, amounts)

    @staticmethod
    def total(parts: Iterable["Entries | None"]) -> "Entries":
        return reduce(add, filter(None, parts))

    def __add__(self, other: "Entries") -> "Entries":
        return Entries(np.hstack([self.rows, other.rows]), np.hstack([self.amounts, other.amounts]))

    def __mul__(self, per_line: Floats | Bools | float) -> "Entries":
        return Entries(self.rows, self.amounts * np.reshape(per_line, (-1, 1)))

    def __getitem__(self, lines: Ints) -> "Entries":
        return Entries(self.rows[lines], self.amounts[lines])

    def pack(self) -> "Entries":
        """The same loads, with each row once and as little padding as can be."""
        return Entries.of(self.columns(int(self.rows.max(initial=0)) + 1))

    def cost(self, duals: Floats) -> Floats:
        """Per line."""
        return np.where(self.rows >= 0, self.amounts * duals[self.rows], 0).sum(axis=1)

    def columns(self, height: int) -> csc_array:
        kept = (self.rows >= 0) & (self.amounts != 0)
        starts = np.concatenate([[0], np.cumsum(kept.sum(axis=1))])
        columns = csc_array((self.amounts[kept], self.rows[kept], starts), (height, len(kept)))
        columns.sum_duplicates()
        columns.data[np.abs(columns.data) < CANCELLED] = 0
        columns.eliminate_zeros()
        return columns
