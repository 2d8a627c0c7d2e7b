"""A day's best flows when it may both inject and withdraw, by the parametric simplex method.

    maximise value . x   subject to   edge use . x <= capacity,   least <= direction . x <= most,

for every change in stock, stock . x. The programmes are tiny and very many, so they are pivoted
together as one array, which no general solver offers.
"""

import numpy as np

from xladdin.arrays import Bools, Floats, Ints
from xladdin.errors import SolverError

_FORCED, _STOCK, _CASH = -3, -2, -1
"""The last rows of a tableau: the forced flow that is met, the change in stock and the cash."""
_ZERO = 1e-11


def best_cycles(
    value: Floats,
    stock: Floats,
    direction: Ints,
    edge_use: Floats,
    capacity: Floats,
    least: Floats,
    most: Floats,
) -> Floats:
    """[row, corner, route]: the amounts at each corner, from the least change in stock up."""
    count, routes = value.shape
    edges = np.flatnonzero(edge_use.any(axis=0))
    # One more variable, the part of a forced flow that is met, makes doing nothing feasible.
    table = np.zeros((count, len(edges) + 6, routes + 1))
    table[:, : len(edges), :-1] = edge_use.T[edges]
    table[:, -6, :-1], table[:, -6, -1] = direction, most < 0
    table[:, -5, :-1], table[:, -5, -1] = -direction, least > 0
    table[:, -4, -1] = 1
    table[:, _FORCED, -1] = 1
    table[:, _STOCK, :-1] = stock
    table[:, _CASH, :-1] = value / (np.abs(value).max(axis=1, keepdims=True) + _ZERO)
    limits = np.maximum([most, -least, np.maximum(least, -most)], 0)
    simplex = _Simplex(table, np.hstack([capacity[:, edges], limits.T]))

    def usable() -> Bools:
        return table[:, _FORCED] > -_ZERO

    while simplex.pivot(table[:, _FORCED] > _ZERO, table[:, _FORCED]):
        pass
    while simplex.pivot(usable() & (table[:, _STOCK] < -_ZERO), -table[:, _STOCK]):
        pass
    while simplex.pivot(
        usable() & (table[:, _STOCK] < _ZERO) & (table[:, _CASH] > _ZERO), table[:, _CASH]
    ):
        pass
    corners = [simplex.solution()]
    while simplex.pivot(
        usable() & (table[:, _STOCK] > _ZERO), table[:, _CASH] / np.maximum(table[:, _STOCK], _ZERO)
    ):
        corners.append(simplex.solution())
    return _without_repeats(np.stack(corners, axis=1)[:, :, :routes])


class _Simplex:
    """A batch of condensed tableaux: a row per basic variable, then the three objectives."""

    def __init__(self, table: Floats, limits: Floats) -> None:
        count, rows = limits.shape
        self.table, self.variables = table, table.shape[2]
        self.basic = np.tile(self.variables + np.arange(rows), (count, 1))
        self.free = np.tile(np.arange(self.variables), (count, 1))
        # The second column is an infinitesimal shift of the limits, so that no basis comes twice.
        shift = np.broadcast_to(np.exp(np.arange(rows) / rows), limits.shape)
        self.level = np.stack([limits, shift], axis=2)
        self.pivots_left = 100 * rows

    def pivot(self, eligible: Bools, merit: Floats) -> bool:
        """Brings in each programme's best eligible variable. False when none has any."""
        active = np.flatnonzero(eligible.any(axis=1))
        if not active.size:
            return False
        self.pivots_left -= 1
        if self.pivots_left < 0:
            raise SolverError(
                "The search for a day's best flows with Same-day cycling did not end."
            )
        enters, each = (
            np.where(eligible, merit, -np.inf)[active].argmax(axis=1),
            np.arange(active.size),
        )
        table, level = self.table[active], self.level[active]
        column = table[each, :, enters]
        blocks = column[:, :_FORCED] > _ZERO
        ratio = level / np.where(blocks, column[:, :_FORCED], 1)[:, :, None]
        step = np.where(blocks, ratio[:, :, 0], np.inf)
        tied = step <= step.min(axis=1, keepdims=True) * (1 + 1e-13)
        leaves = np.where(tied, ratio[:, :, 1], np.inf).argmin(axis=1)

        table[each, :, enters] = 0
        table[each, leaves, enters] = 1
        row = table[each, leaves] / column[each, leaves, None]
        table -= column[:, :, None] * row[:, None]
        moved = ratio[each, leaves]
        after = level - column[:, :_FORCED, None] * moved[:, None]
        after[:, :, 0] *= after[:, :, 0] > 1e-13 * level[:, :, 0]
        table[each, leaves], after[each, leaves] = row, moved
        self.table[active], self.level[active] = table, after
        self.basic[active, leaves], self.free[active, enters] = (
            self.free[active, enters],
            self.basic[active, leaves],
        )
        return True

    def solution(self) -> Floats:
        count, rows = self.basic.shape
        amounts = np.zeros((count, self.variables + rows))
        np.put_along_axis(amounts, self.basic, self.level[:, :, 0], axis=1)
        return amounts[:, : self.variables]


def _without_repeats(corners: Floats) -> Floats:
    """Moves the pivots that changed nothing to the end, and drops those that all rows have."""
    new: Bools = np.ones(corners.shape[:2], dtype=bool)
    new[:, 1:] = np.diff(corners, axis=1).any(axis=2)
    places = np.sort(np.where(new, np.arange(new.shape[1]), new.shape[1] - 1), axis=1)
    return np.take_along_axis(corners, places[:, : new.sum(axis=1).max(), None], axis=1)
