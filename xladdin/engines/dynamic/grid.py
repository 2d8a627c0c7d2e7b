"""The stocks at which values are kept, day by day. Between them values are linear.

A grid covers exactly the stocks from which the contract can still be honoured, and has a node
wherever a rate has a corner or a step.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from xladdin.arrays import Bools, Floats, Ints
from xladdin.engines.daily.reach import DailyFlows
from xladdin.engines.daily.stocks import Stocks, within
from xladdin.engines.daily.window import Window

SEARCH = 1.35
"""The spacing may be this much finer than asked for, to be a whole part of the rates."""
MOST_UNREACHABLE_NODES = 150
"""For the stocks that cannot be reached."""

Singles = NDArray[np.float32]
Table = TypeVar("Table", Floats, Singles)
Terms = list[tuple[Ints, Floats]]
"""Rows of a table with their weights, to be added up."""


@dataclass(frozen=True, eq=False)
class StockGrid:
    nodes: Floats
    intervals: Floats
    """[interval, 2]: the stocks that the grid covers."""

    def __len__(self) -> int:
        return len(self.nodes)

    def nearest(self, stock: Floats) -> Floats:
        """The nearest stock that the grid covers."""
        low, high = self.intervals[0]
        if len(self.intervals) > 1:
            low, high = self.intervals.T
            interval = np.searchsorted((high[:-1] + low[1:]) / 2, stock)
            low, high = low[interval], high[interval]
        return np.minimum(np.maximum(stock, low), high)

    def covered_cells(self) -> Bools:
        """For each two neighbouring nodes, whether the stocks between them are covered."""
        middle = (self.nodes[:-1] + self.nodes[1:]) / 2
        return self.nearest(middle) == middle

    def terms(self, stock: Floats) -> Terms:
        return interpolation(self.nodes, stock)

    def interpolate(self, values: Table, stock: Floats) -> Table:
        """[..., stock, path], from values[..., node, path]."""
        (below, _), (above, share) = self.terms(stock)
        low, rise = values.take(below, -2), values.take(above, -2)
        rise -= low
        rise *= share[:, None].astype(values.dtype)
        low += rise
        return low

    def with_nodes(self, stocks: Floats, rounding: float) -> "StockGrid":
        """With those of the stocks that it covers, unless a node is as good as there."""
        stocks = np.sort(stocks[self.nearest(stocks) == stocks])
        above = self.nodes.searchsorted(stocks)
        below = self.nodes[np.maximum(above - 1, 0)]
        np.maximum(below[1:], stocks[:-1], out=below[1:])
        new = stocks[np.minimum(stocks - below, self.nodes[above] - stocks) > rounding / 4]
        return StockGrid(np.sort(np.append(self.nodes, new)), self.intervals) if len(new) else self


def interpolation(points: Floats, at: Floats) -> Terms:
    """The points below and above, with the weights of linear interpolation between them."""
    return terms_of(places(points, at), len(points))


def places(points: Floats, at: Floats) -> Floats:
    """Among the points: 2.25 is a quarter of the way from the third to the fourth."""
    return np.interp(at, points, np.arange(len(points), dtype=float))


def terms_of(place: Floats, rows: int) -> Terms:
    below = place.astype(np.int64)
    share = place - below
    return [(below, 1 - share), (np.minimum(below + 1, rows - 1), share)]


def own_column_at(table: Singles, place: Floats) -> Floats:
    """`own_columns` for the terms of these `places`, in half the NumPy calls."""
    paths, cell = table.shape[1], place.astype(np.int64)
    share = place - cell
    cell *= paths
    cell += np.arange(paths)
    below = table.take(cell)
    share *= table.take(cell + paths, mode="clip") - below
    share += below
    return share


def own_columns(table: Floats | Singles, terms: Terms) -> Floats:
    """Adds up terms [..., path], each path from its own column of table[row, path]."""
    paths = table.shape[1]
    path = np.arange(paths)
    first, *others = (weight * table.take(row * paths + path) for row, weight in terms)
    return sum(others, first)


def lattice_spacing(flows: DailyFlows, fineness: float, slack: float = 1) -> float:
    """About sqrt(range of stocks x daily range of flows) / fineness.

    Interpolation then costs about the same share of the value, and a day takes about the same
    work, however fast the storage. Near that size, the spacing is the one on which full-rate
    moves end closest to nodes. It may be `slack` times wider for that.
    """
    contract, low, high = flows.contract, flows.reach.low.min(), flows.reach.high.max()
    span = float(max(high - low, 1e-4 * contract.capacity))
    stocks, days = np.linspace(low, high, 16), Counter(flows.windows)
    moves = np.minimum(np.abs([window.at(stocks) for window in days]), span).ravel()
    weights = np.repeat(list(days.values()), 2 * len(stocks)) / len(stocks) / len(contract.days)
    widest = np.sqrt(span * np.clip(moves @ weights, span / 400, span)) / fineness

    # The highest stock should be a node too, but that matters on fewer days.
    move, which = np.unique(np.r_[moves, high], return_inverse=True)
    weight = np.bincount(which, np.r_[weights, 0.25])
    common = move[np.argsort(-weight * (move > 0), kind="stable")[:4]]
    common = common[common > 0, None]
    spacing = np.r_[widest, np.ravel(common / (np.ceil(common / widest / slack) + np.arange(100)))]
    spacing = spacing[spacing * SEARCH >= widest]
    share = move / spacing[:, None] % 1
    miss = (share * (1 - share) + 0.02) @ weight
    return float(spacing[np.argmin(miss * spacing)])


def stock_grids(
    flows: DailyFlows, fineness: float, any_stock: bool = False, slack: float = 1
) -> list[StockGrid]:
    """For the start of each gas day, and the end of the term.

    They span the stocks that can be reached on some day. With `any_stock` they also span the
    others, for the trigger prices, at a wider spacing if there would be too many.
    """
    spacing = lattice_spacing(flows, fineness, slack)
    low, high = float(flows.reach.low.min()), float(flows.reach.high.max())
    steps = np.arange(np.floor(low / spacing) - 2, np.ceil(high / spacing) + 3)
    if any_stock:
        low, high = 0.0, max(stocks[-1][1] for stocks in flows.viable)
        stride = max(np.ceil(high / spacing / MOST_UNREACHABLE_NODES), 1)
        steps = np.union1d(steps, np.arange(0, high / spacing, stride))

    @cache
    def grid(viable: Stocks, window: Window | None) -> StockGrid:
        intervals = np.array(within(viable, low, high, 8 * flows.rounding))
        ends = StockGrid(np.unique(intervals), intervals)
        if window and window.ratcheted:
            ends = ends.with_nodes(window.stocks, flows.rounding)
        return ends.with_nodes(steps * spacing, flows.rounding)

    grids = list(map(grid, flows.viable, [*flows.windows, None]))
    grids[0] = grids[0].with_nodes(np.array([flows.contract.initial_inventory]), flows.rounding)
    for withdrawing in (True, False):
        _add_final_kink(grids, flows, withdrawing)
    return grids


def _add_final_kink(grids: list[StockGrid], flows: DailyFlows, withdrawing: bool) -> None:
    """Gives each day the stock from which full rate just reaches a limit at the end of the term.

    The value has its sharpest kink there. With more gas than that, say, some cannot be sold.
    """
    kinks = grids[-1].nodes[[0 if withdrawing else -1]]
    for day, window in reversed(list(enumerate(flows.windows))):
        closing = window.idle + (window.least if withdrawing else window.most)
        kinks = _stocks_leading_to(window.stocks, closing, kinks)
        kinks = kinks[grids[day].nearest(kinks) == kinks]
        if not len(kinks):
            return
        kinks = np.unique([kinks.min(), kinks.max()])  # A step can make it fork.
        grids[day] = grids[day].with_nodes(kinks, flows.rounding)


def _stocks_leading_to(stocks: Floats, closing: Floats, targets: Floats) -> Floats:
    """Where the closing stock, which is linear between these opening stocks, is a target."""
    start, end = closing[:-1], closing[1:]
    passes = ((targets[:, None] - start) * (targets[:, None] - end) <= 0) & (start != end)
    target, piece = np.nonzero(passes)
    share = (targets[target] - start[piece]) / (end - start)[piece]
    return stocks[piece] + share * np.diff(stocks)[piece]
