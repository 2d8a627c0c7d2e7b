"""One gas day's least and most change in stock, as functions of the stock at its start."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from xladdin.arrays import Bools, Floats
from xladdin.model.contract import Contract
from xladdin.model.ratchets import STEP_MARGIN, RateLimit

ROUNDING = 1e-10
"""Two stocks that differ by this share of the capacity are the same."""

Piece = tuple[float, float, float, float, float, float]
"""At its two ends: the opening stock, the lowest closing stock and the highest."""


@dataclass(frozen=True, eq=False)
class Window:
    """Rates, ratchets, pipelines and forced flows, but not the inventory limits.

    Every figure is linear between `stocks`. A ratchet's step is drawn as a ramp as narrow as
    rounding, so that all functions of the stock are continuous.
    """

    stocks: Floats
    least_net: Floats
    """The limits on the net nomination: the amount bought for injection less the amount sold."""
    most_net: Floats
    least: Floats
    """The limits on the change in stock that the nomination makes, after any fuel in kind."""
    most: Floats
    idle: Floats
    """The closing stock with no nomination, after the loss and the delivery."""
    allowed: Bools
    """False where no nomination meets the day's forced flow."""
    ratcheted: bool
    """Whether the limits depend on the stock."""
    ramps: Floats
    """[ramp, 3], in order: the stocks between which a step is taken, and its faster end."""

    def at(self, stock: Floats | float) -> tuple[Floats, Floats]:
        """The least and the most change in stock, from these opening stocks."""
        return self.read(self.settled(stock), self.least, self.most)

    def net_at(self, stock: Floats | float) -> tuple[Floats, Floats]:
        return self.read(self.settled(stock), self.least_net, self.most_net)

    def read(self, stock: Any, one: Floats, other: Floats) -> tuple[Floats, Floats]:
        """Two of the figures at these stocks, with a ramp taken as it is drawn."""
        return np.interp(stock, self.stocks, one), np.interp(stock, self.stocks, other)

    def settled(self, stock: Floats | float) -> Floats | float:
        """A stock on a ramp has the faster rate, so that its last digit decides nothing."""
        if not len(self.ramps):
            return stock
        start, end, faster = self.ramps[self.ramps[1:, 0].searchsorted(stock, "right")].T
        return np.where((stock >= start.T) & (stock <= end.T), faster.T, stock)

    @cached_property
    def pieces(self) -> list[Piece]:
        """The stretches of opening stock from which the day can be honoured."""
        allowed = np.r_[False, self.allowed, False]
        lone = np.flatnonzero(self.allowed & ~allowed[:-2] & ~allowed[2:])
        joined = np.flatnonzero(self.allowed[:-1] & self.allowed[1:])
        left, right = np.r_[joined, lone], np.r_[joined + 1, lone]
        figures = self.stocks, self.idle + self.least, self.idle + self.most
        columns = (figure[end].tolist() for figure in figures for end in (left, right))
        return list(zip(*columns, strict=True))


def day_window(
    contract: Contract,
    day: int,
    limits: tuple[RateLimit, RateLimit],
    pipelines: tuple[float, float],
    cycling: bool,
) -> Window:
    """`limits` and `pipelines` are those of injection, then of withdrawal."""
    added, taken = (float(figure[day]) for figure in contract.stock_per_unit())
    forced_in, forced_out = contract.min_injection[day], contract.min_withdrawal[day]
    pipes_in, pipes_out = pipelines
    burnt = taken - added if cycling else 0.0
    outlines = (
        _outline(contract, limits[0], pipes_in, [forced_in]),
        _outline(contract, limits[1], pipes_out, [forced_out, pipes_out - pipes_in]),
    )
    stocks = np.union1d(outlines[0][0], outlines[1][0])
    ramps = sorted({*outlines[0][2], *outlines[1][2]})
    injection, withdrawal = (np.interp(stocks, *outline[:2]) for outline in outlines)
    least_net = np.full(len(stocks), forced_in) if forced_in else -withdrawal
    most_net = np.full(len(stocks), -forced_out) if forced_out else injection
    allowed = least_net <= most_net + 1e-9 * np.abs(most_net)
    most_net = np.maximum(least_net, most_net)

    def change(net: Floats) -> Floats:
        return net * np.where(net > 0, added, taken)

    # Gas that goes in and out on one day is netted for the rates, but pays fuel both ways.
    passing = np.minimum(pipes_in - np.maximum(least_net, 0), pipes_out + np.minimum(least_net, 0))
    return Window(
        stocks=stocks,
        least_net=least_net,
        most_net=most_net,
        least=change(least_net) - burnt * np.maximum(passing, 0),
        most=change(most_net),
        idle=contract.closing_stock(day, stocks, 0.0),
        allowed=allowed,
        ratcheted=bool(np.ptp(least_net) or np.ptp(most_net)),
        ramps=np.array(ramps).reshape(-1, 3),
    )


def _outline(
    contract: Contract, limit: RateLimit, pipelines: float, marks: list[float]
) -> tuple[Floats, Floats, list[tuple[float, float, float]]]:
    """Stocks and rates from empty to full, with a point at each mark passed, and the ramps."""
    full = max(contract.capacity, contract.max_inventory.max(), contract.initial_inventory)
    ceiling = min(limit.ceiling, pipelines)
    if limit.ratchet is None:
        return np.array([0, full], dtype=float), np.array([ceiling, ceiling], dtype=float), []
    corners = limit.ratchet.corners(0.0, full)
    points, ramps = dict(corners[:1]), []
    for (start, before), (level, rate) in pairwise(corners):
        if start == level and before != rate:
            foot, head = _ramp(contract, sorted(points)[-2], level, rising=rate > before)
            points[foot], points[head] = before, rate
            ramps.append((2 * foot - head, 2 * head - foot, head if rate > before else foot))
        points[level] = rate
    for (start, before), (end, after) in pairwise(sorted(points.items())):
        for mark in (ceiling, *marks):
            if min(before, after) < mark < max(before, after):
                points.setdefault(start + (end - start) * (mark - before) / (after - before), mark)
    stocks, rates = np.array(sorted(points.items()), dtype=float).T
    return stocks, np.minimum(rates, ceiling), ramps


def _ramp(contract: Contract, previous: float, level: float, rising: bool) -> tuple[float, float]:
    """A step up is reached within rounding. A step down is avoided only by the margin."""
    room = (level - previous) / 4
    width = clear = min(ROUNDING * contract.capacity, room / 8)
    if not rising:
        clear = min(STEP_MARGIN * contract.capacity, room) - width
        if (opening := level - contract.initial_inventory) > 8 * width:
            clear = min(clear, opening - width)
    return level - clear - width, level - clear
