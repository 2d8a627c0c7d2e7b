"""One day of the backward recursion, for many paths at once:

    V(x) = the most, over closing stocks y within the day's limits, of cash(y - idle(x)) + W(y)

The cash is linear between a few levels of flow, and W between the nodes of its grid. So the best
y is a node, or lies at one of those levels or limits. Each such choice is a fixed combination of a
few rows of W and the cash, and all of them together are one sparse matrix.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.grid import Singles, StockGrid, Terms

Table = TypeVar("Table", Floats, Singles)


class Step:
    """Arrays have a row per node or level, and a column per path.

    The table that the matrix multiplies holds W, the cash at each level, its slope from each level
    on, and then the running maxima of W + slope x y that serve long runs of nodes.
    """

    def __init__(
        self,
        opening: StockGrid,
        closing: StockGrid,
        window: Window,
        levels: Floats,
        rounding: float,
        dtype: type = np.float64,
    ) -> None:
        self.opening, self.closing, self.levels, self.dtype = opening, closing, levels, dtype
        self.rounding = rounding
        self._widths: Floats = np.diff(levels)[:, None].astype(dtype)
        self.idle = np.interp(opening.nodes, window.stocks, window.idle)
        # Both ends of a step's ramp are nodes, and each keeps its own rate.
        knot = np.isin(opening.nodes, window.stocks)
        least, most = (
            np.where(knot, np.interp(opening.nodes, window.stocks, at_knots), elsewhere)
            for at_knots, elsewhere in zip(
                (window.least, window.most), window.at(opening.nodes), strict=True
            )
        )
        self.ends = self.idle + np.clip(levels[:, None], least, most)
        """[level, opening node]: the closing stock at each level of flow, within the limits."""
        self.height = len(closing) + 2 * len(levels)
        self.runs: list[tuple[int, int]] = []
        """The levels that have running maxima, and how many doublings each has."""

        snapped = closing.nearest(self.ends)
        change = snapped - self.idle
        miss = np.maximum(least - change, change - most)
        usable = miss <= np.maximum(miss.min(axis=0), 0) + rounding
        usable[1:] &= ~usable[:-1] | (snapped[1:] != snapped[:-1])
        at_levels = [*closing.terms(snapped), *self._cash(change)]
        at_nodes, exists = self._at_nodes()
        terms = [
            (np.vstack([rows, more_rows]), np.vstack([weight, more_weight]))
            for (rows, weight), (more_rows, more_weight) in zip(at_levels, at_nodes, strict=True)
        ]
        decisions = packed(np.vstack([usable, exists]))
        terms = [(rows.ravel()[decisions], weight.ravel()[decisions]) for rows, weight in terms]
        self.matrix = sparse_sums(terms, self.height, dtype)

    def best(self, continuation_value: Table, cash: Table) -> Table:
        """V at the opening nodes, from W at the closing nodes and the cash at the levels."""
        return self._best(self._table(continuation_value, cash))

    def cover(self, continuation_value: Floats, cash: Floats) -> Floats:
        """The same, raised until its chords are above V at every stock between the nodes too.

        Within a cell, the objective less the chord is piecewise linear in (x, y). It is highest
        at an end of the cell, or where a level of flow leads exactly to a closing node.
        """
        table = self._table(continuation_value, cash)
        best = self._best(table)
        if self._between is None:
            return best
        cells, objective, share = self._between
        excess = (objective @ table).reshape(len(share), len(cells), -1)
        excess -= best[cells]
        excess -= share * (best[cells + 1] - best[cells])
        return best + _lifts(self.opening.nodes, best, cells, share, excess)

    def _best(self, table: Table) -> Table:
        choices: Table = (self.matrix @ table).reshape(-1, len(self.opening), table.shape[1])
        return choices.max(axis=0)

    def _table(self, continuation_value: Table, cash: Table) -> Table:
        count, levels = len(self.closing), len(self.levels)
        table: Table = np.empty((self.height, continuation_value.shape[1]), self.dtype)
        table[:count], table[count : count + levels] = continuation_value, cash
        slope, row = table[count + levels : count + 2 * levels], count + 2 * levels
        slope[:-1], slope[-1] = (cash[1:] - cash[:-1]) / self._widths, 0
        for level, doublings in self.runs:
            run = self.closing.nodes.astype(self.dtype)[:, None] * slope[level]
            run += table[:count]
            for doubling in range(doublings):
                shift = 2**doubling
                run = np.maximum(run[:-shift], run[shift:], out=table[row : row + len(run) - shift])
                row += count
        return table

    def _cash(self, change: Floats, level: Ints | None = None) -> Terms:
        if level is None:
            level = np.maximum(np.searchsorted(self.levels, change, side="right") - 1, 0)
        row = len(self.closing) + level
        return [(row, np.ones(change.shape)), (row + len(self.levels), change - self.levels[level])]

    def _at_nodes(self) -> tuple[Terms, Bools]:
        """Two choices between each level and the next: the first and the last run of nodes.

        The runs are as long as the largest power of two that fits, so together they cover all.
        """
        nodes = self.closing.nodes
        first = np.searchsorted(nodes, self.ends[:-1] + self.rounding / 8)
        count = np.searchsorted(nodes, self.ends[1:] - self.rounding / 8) - first
        doublings = np.where(count > 2, np.frexp(np.maximum(count - 1, 1))[1] - 1, 0)
        offset = np.zeros_like(first)
        for level, most in enumerate(doublings.max(axis=1).tolist()):
            if most:
                offset[level] = self.height + (doublings[level] - 1) * len(nodes)
                self.runs.append((level, most))
                self.height += most * len(nodes)
        node = np.clip([first, first + count - 2**doublings], 0, len(nodes) - 1)
        row = node + np.where(doublings, offset, 0)
        below = np.broadcast_to(np.arange(len(first))[:, None], node.shape)
        change = np.where(doublings, 0, nodes[node]) - self.idle
        terms = [(row, np.ones(row.shape)), (row, np.zeros(row.shape)), *self._cash(change, below)]
        shape = -1, len(self.opening)
        exists = np.vstack([count > 0, count > 1])
        return [(rows.reshape(shape), weight.reshape(shape)) for rows, weight in terms], exists

    @cached_property
    def _between(self) -> tuple[Ints, csr_array, Floats] | None:
        """The points inside opening cells from which a level of flow leads to a closing node."""
        nodes, start, end = self.closing.nodes, self.ends[:, :-1], self.ends[:, 1:]
        first = np.searchsorted(nodes, np.minimum(start, end) + self.rounding / 8)
        count = np.searchsorted(nodes, np.maximum(start, end) - self.rounding / 8) - first
        count *= self.opening.covered_cells() & (np.diff(self.opening.nodes) > 2 * self.rounding)
        count[1:] *= (start[1:] != start[:-1]) | (end[1:] != end[:-1])
        count = np.maximum(count, 0)
        cells = np.flatnonzero(count.any(axis=0))
        if not len(cells):
            return None
        total = count[:, cells].cumsum(axis=0)
        rank = np.minimum(np.arange(total[-1].max())[:, None], total[-1] - 1)
        level = (rank[:, None] >= total).sum(axis=1)
        node = first[level, cells] + total[level, np.arange(len(cells))] - 1 - rank
        share = (nodes[node] - start[level, cells]) / (end[level, cells] - start[level, cells])
        idle = self.idle[cells] + share * np.diff(self.idle)[cells]
        terms = [(node, np.ones(node.shape)), *self._cash(nodes[node] - idle)]
        return (
            cells,
            sparse_sums(terms, self.height, self.dtype),
            share[..., None].astype(self.dtype),
        )


def sparse_sums(terms: Terms, height: int, dtype: type) -> csr_array:
    """The matrix that adds up the terms, from a table of this height."""
    rows, weights = (np.stack(part, axis=-1).ravel() for part in zip(*terms, strict=True))
    starts = np.arange(0, len(rows) + 1, len(terms))
    matrix = csr_array((weights.astype(dtype), rows, starts), (len(starts) - 1, height))
    matrix.eliminate_zeros()
    return matrix


def cached_steps(rounding: float, dtype: type) -> Callable[..., Step]:
    """Most days have the same step as the day after. The levels are given as their bytes."""

    @lru_cache(maxsize=8)
    def step(opening: StockGrid, closing: StockGrid, window: Window, levels: bytes) -> Step:
        return Step(opening, closing, window, np.frombuffer(levels), rounding, dtype)

    return step


def _lifts(nodes: Floats, values: Floats, cells: Ints, share: Floats, excess: Floats) -> Floats:
    """What to add at the nodes so that each cell's chord rises by `excess` at each `share` of it.

    Where the function is smooth, both ends of the cell rise by the excess. A cell that is steeper
    than both of its neighbours holds a jump. There the low side of the jump (`foot`) is raised,
    and the high side (`top`) only once the foot is level with it. Raising the top first would
    make a spike, and a spike can grow by a factor each day.
    """
    width = np.diff(nodes)[:, None]
    slope = np.diff(values, axis=0) / width
    before, after = slope[np.maximum(cells - 1, 0)], slope[np.minimum(cells + 1, len(slope) - 1)]
    usual = np.clip(slope[cells], np.minimum(before, after), np.maximum(before, after))
    jump = (slope[cells] - usual) * width[cells]
    from_foot = np.where(jump > 0, share, 1 - share)
    foot_alone = excess / np.maximum(1 - from_foot, 1e-12)
    foot = np.minimum(foot_alone, excess + from_foot * np.abs(jump)).max(axis=0, initial=0)
    top = np.maximum(foot - np.abs(jump), 0)
    lifts = np.zeros_like(values)
    lifts[cells] = np.where(jump > 0, foot, top)
    lifts[cells + 1] = np.maximum(lifts[cells + 1], np.where(jump > 0, top, foot))
    return lifts


def packed(usable: Bools) -> Ints:
    """[rank, node]: flat indices of each node's usable choices, with the last repeated to fill."""
    count = usable.sum(axis=0)
    order = np.argsort(~usable, axis=0, kind="stable")
    rank, node = np.minimum(np.arange(count.max())[:, None], count - 1), np.arange(len(count))
    return order[rank, node] * len(count) + node
