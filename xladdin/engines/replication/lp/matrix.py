"""A linear programme as arrays, and its passage from and to PuLP."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csc_array, csr_array, hstack

from xladdin.arrays import Bools, Floats
from xladdin.engines.replication.lp.programme import StorageLP


@dataclass(frozen=True, eq=False)
class LPMatrix:
    """Maximise value @ x, with low <= x <= high and row_low <= rows @ x <= row_high."""

    value: Floats
    low: Floats
    high: Floats
    integer: Bools
    rows: csc_array
    row_low: Floats
    row_high: Floats
    column_names: list[str]
    row_names: list[str]

    @staticmethod
    def of(model: StorageLP) -> "LPMatrix":
        value = np.zeros(len(model.variables))
        for variable, coefficient in model.problem.objective.items():
            value[variable.index] = coefficient
        starts, columns, entries = [0], [], []
        for row in model.rows:
            columns += [variable.index for variable in row.keys()]  # noqa: SIM118
            entries += row.values()
            starts.append(len(columns))
        rows = csr_array((entries, columns, starts), (len(model.rows), len(value)), dtype=float)
        rows.eliminate_zeros()
        return LPMatrix(
            value=value,
            low=_bounds([variable.lowBound for variable in model.variables], -np.inf),
            high=_bounds([variable.upBound for variable in model.variables], np.inf),
            integer=np.array([variable.cat == pulp.LpInteger for variable in model.variables]),
            rows=rows.tocsc(),
            row_low=_bounds([row.getLb() for row in model.rows], -np.inf),
            row_high=_bounds([row.getUb() for row in model.rows], np.inf),
            column_names=[variable.name for variable in model.variables],
            row_names=list(model.index),
        )

    def with_columns(self, value: Floats, columns: csc_array) -> "LPMatrix":
        """With options added, as non-negative variables after the stated ones."""
        count = len(value)
        return replace(
            self,
            value=np.r_[self.value, value],
            low=np.r_[self.low, np.zeros(count)],
            high=np.r_[self.high, np.full(count, np.inf)],
            integer=np.r_[self.integer, np.zeros(count, dtype=bool)],
            rows=hstack([self.rows, columns], format="csc"),
        )

    def only_columns(self, kept: Bools) -> "LPMatrix":
        """With some options dropped."""
        return replace(
            self,
            value=self.value[kept],
            low=self.low[kept],
            high=self.high[kept],
            integer=self.integer[kept],
            rows=self.rows[:, np.flatnonzero(kept)],
        )

    def to_pulp(self, active: Bools) -> tuple[Any, list[Any], list[Any]]:
        """The problem with only the active rows, its variables and those rows.

        It minimises the negated value, the one sense that all solvers and file formats agree on.
        """
        problem = pulp.LpProblem("storage", pulp.LpMinimize)
        options = (f"option_{number}" for number in range(len(self.value) - len(self.column_names)))
        names = [*self.column_names, *options]
        variables = [
            problem.add_variable(
                name, _finite(low), _finite(high), pulp.LpInteger if integer else pulp.LpContinuous
            )
            for name, low, high, integer in zip(
                names, self.low, self.high, self.integer, strict=True
            )
        ]
        costs = zip(variables, (-self.value).tolist(), strict=True)
        problem.setObjective(pulp.LpAffineExpression(list(costs)))
        by_row = self.rows.tocsr()
        rows = []
        for number in np.flatnonzero(active):
            span = slice(by_row.indptr[number], by_row.indptr[number + 1])
            terms = zip(by_row.indices[span], by_row.data[span].tolist(), strict=True)
            total = pulp.LpAffineExpression([(variables[column], entry) for column, entry in terms])
            low, high = float(self.row_low[number]), float(self.row_high[number])
            rows.append(
                total == low if low == high else total >= low if low > -np.inf else total <= high
            )
            problem.addConstraint(rows[-1], self.row_names[number])
        return problem, variables, rows


def _bounds(bounds: list[float | None], missing: float) -> Floats:
    return np.array([missing if bound is None else bound for bound in bounds], dtype=float)


def _finite(bound: float) -> float | None:
    return float(bound) if np.isfinite(bound) else None
