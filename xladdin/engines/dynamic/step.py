"""One day of the backward recursion, for many paths at once:

    V(x) = the most, over closing stocks y within the day's limits, of cash(y - idle(x)) + W(y)

The cash is linear between a few levels of flow, and W between the nodes of its grid. So the best
y is a node, or lies at one of those levels or limits. Each such choice is a fixed combination of a
few rows of W and the cash, and all of them together are one sparse matrix.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.window import Window
from xladdin.engines.dynamic.grid import StockGrid, Table, Terms, places, terms_of


class Step:
    """Arrays have a row per node or level, and a column per path.

    The table that the matrix multiplies holds W, the cash at each level, and then the running
    maxima of W + the cash's slope x y that serve long runs of nodes.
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
        self.rounding, stock = rounding, opening.nodes
        self._widths = np.append(levels[1:], np.inf) - levels
        self.idle = np.interp(stock, window.stocks, window.idle)
        if len(window.ramps):  # Both ends of a step's ramp are nodes, and each keeps its own rate.
            stock = np.where(np.isin(stock, window.stocks), stock, window.settled(stock))
        least, most = window.read(stock, window.least, window.most)
        self.ends = self.idle + np.minimum(np.maximum(levels[:, None], least), most)
        """[level, opening node]: the closing stock at each level of flow, within the limits."""
        self.height = len(closing) + len(levels)
        self.runs: list[tuple[int, int]] = []
        """The levels that have running maxima, and how many doublings each has."""

        snapped = closing.nearest(self.ends)
        change = snapped - self.idle
        miss = np.maximum(least - change, change - most)
        usable = miss <= np.maximum(miss.min(axis=0), 0) + rounding
        usable[1:] &= ~usable[:-1] | (snapped[1:] != snapped[:-1])
        at_levels = places(closing.nodes, snapped), change, self._level_below(change), usable
        choices = zip(at_levels, *self._at_nodes(), strict=True)
        place, change, level, usable = map(np.concatenate, choices)
        kept = packed(usable)
        terms = terms_of(place.take(kept), self.height)
        terms += self._cash(change.take(kept), level.take(kept))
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
        return np.maximum.reduce(choices)

    def _table(self, continuation_value: Table, cash: Table) -> Table:
        table: Table = np.empty((self.height, cash.shape[1]), self.dtype)
        row = len(continuation_value) + len(cash)
        np.concatenate([continuation_value, cash], out=table[:row])
        for level, doublings in self.runs:
            slope = (cash[level + 1] - cash[level]) / float(self._widths[level])
            run = self.closing.nodes.astype(self.dtype)[:, None] * slope
            run += continuation_value
            for doubling in range(doublings):
                shift = 2**doubling
                run = np.maximum(run[:-shift], run[shift:], out=table[row : row + len(run) - shift])
                row += len(run)
        return table

    def _level_below(self, change: Floats) -> Ints:
        return self.levels[1:].searchsorted(change, "right")

    def _cash(self, change: Floats, level: Ints) -> Terms:
        """On the line through this level and the next."""
        share, row = (change - self.levels[level]) / self._widths[level], level + len(self.closing)
        return [(row, 1 - share), (np.minimum(row + 1, self.height - 1), share)]

    def _at_nodes(self) -> Iterator[tuple[Ints, Floats, Ints, Bools]]:
        """Two choices between each level and the next: the first and the last run of nodes.

        The runs are as long as the largest power of two that fits, so together they cover all.
        Each has its row of the table, its change in stock, the level below, and whether it exists.
        """
        nodes = self.closing.nodes
        first = nodes.searchsorted(self.ends[:-1] + self.rounding / 8)
        count = nodes.searchsorted(self.ends[1:] - self.rounding / 8) - first
        level, most = np.indices(first.shape)[0], count.max(initial=0)
        length, offset = np.ones_like(first), np.zeros_like(first)
        for below in np.flatnonzero((count > 2).any(axis=1)).tolist():
            doublings = int(count[below].max() - 1).bit_length() - 1
            self.runs.append((below, doublings))
            for size in (2 << doubling for doubling in range(doublings)):
                longer = count[below] > size
                length[below, longer], offset[below, longer] = size, self.height
                self.height += len(nodes) - size + 1
        for rank in range(min(most, 2)):
            node = first + count - length if rank else first
            change = nodes.take(node, mode="clip") * (length == 1) - self.idle
            yield node + offset, change, level, count > rank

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
        change = nodes[node] - idle
        terms = [(node, np.ones(node.shape)), *self._cash(change, self._level_below(change))]
        return (
            cells,
            sparse_sums(terms, self.height, self.dtype),
            share[..., None].astype(self.dtype),
        )


def sparse_sums(terms: Terms, height: int, dtype: type) -> csr_array:
    """The matrix that adds up the terms, from a table of this height."""
    shape = *terms[0][0].shape, len(terms)
    rows = np.empty(shape, np.int32)
    weights: Floats = np.empty(shape, dtype)
    for k, term in enumerate(terms):
        rows[..., k], weights[..., k] = term
    starts = np.arange(0, rows.size + 1, len(terms), dtype=np.int32)
    matrix = csr_array((weights.ravel(), rows.ravel(), starts), (len(starts) - 1, height))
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
    rises, jump = jump > 0, np.abs(jump)
    # Only where the slopes are out of order does it matter where in the cell an excess lies.
    foot = excess.max(axis=0, initial=0)
    cell, path = np.nonzero((jump > 0) & (foot > 0))
    share, excess = share[:, cell, 0], excess[:, cell, path]
    from_foot = np.where(rises[cell, path], share, 1 - share)
    foot_alone = excess / np.maximum(1 - from_foot, 1e-12)
    foot[cell, path] = np.minimum(foot_alone, excess + from_foot * jump[cell, path]).max(axis=0)
    top = np.maximum(foot - jump, 0)
    lifts = np.zeros_like(values)
    lifts[cells] = np.where(rises, foot, top)
    lifts[cells + 1] = np.maximum(lifts[cells + 1], np.where(rises, top, foot))
    return lifts


def packed(usable: Bools) -> Ints:
    """[rank, node]: flat indices of each node's usable choices, with the last repeated to fill."""
    choice, count = usable.T.nonzero()[1], usable.sum(axis=0)
    last = count.cumsum() - 1
    ranked = np.minimum(last - count + np.arange(1, count.max() + 1)[:, None], last)
    return choice[ranked] * len(count) + np.arange(len(count))
