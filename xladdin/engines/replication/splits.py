"""The days on which to split periods, in order of what each is expected to earn.

The best daily schedule is the guide. Levelling its flows over a period loses money in three ways:
the flows no longer follow the daily prices, opposite flows are netted, and the period's slowest
ratchet rate holds on all its days. The estimates only set the order; solving decides how many.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.engines.daily.reach import daily_flows
from xladdin.engines.intrinsic.engine import DailyIntrinsic
from xladdin.model.periods import Periods
from xladdin.model.ratchets import DIRECTIONS
from xladdin.model.routes import Routes, stock_value

DECIMALS = 6
"""Estimates are shares of the daily value. Rounding them makes their order the same everywhere."""
LATER_GAIN = 0.25
"""The share of a period's loss that is credited to a split which gains only with further ones."""


def split_days(daily: DailyIntrinsic, periods: Periods) -> Iterator[int]:
    """Every gas day that starts no period yet."""
    loss = _LevellingLoss(daily)
    waiting: list[tuple[float, int, int, int, int]] = []

    def consider(start: int, end: int) -> None:
        if end - start < 2:
            return
        days = np.arange(start + 1, end)
        before, after = loss.of_both_parts(start, end)
        whole, parts = before[-1], np.round(before[:-1] + after[1:], DECIMALS)
        best = np.lexsort((np.abs(2 * days - start - end), parts))[0]
        gain = round(max(whole - parts[best], LATER_GAIN * whole), DECIMALS)
        heapq.heappush(waiting, (-gain, start - end, start, int(days[best]), end))

    for first, length in zip(periods.first.tolist(), periods.days.tolist(), strict=True):
        consider(first, first + length)
    while waiting:
        *_, start, day, end = heapq.heappop(waiting)
        yield day
        consider(start, day)
        consider(day, end)


class _LevellingLoss:
    def __init__(self, daily: DailyIntrinsic) -> None:
        case, routes = daily.case, Routes(daily.case)
        self.flows, self.netted = daily.flows, not case.settings.same_day_cycling
        self.ways = np.column_stack([routes.direction > 0, routes.direction < 0]).astype(float)
        value = routes.cash(np.arange(len(daily.stock)), case.market.forwards)
        value += routes.stock * stock_value(case)[:, None]
        scale = max(abs(daily.value), 1e-3 * np.abs(value * daily.flows).sum()) or 1.0
        self.unit_value = value / scale
        opening = np.r_[case.contract.initial_inventory, daily.stock[:-1]]
        flows = daily_flows(case)
        # A stock within rounding of a step that raises the rate has reached it.
        near = opening[:, None] + [0, flows.rounding]
        self.rates = np.array(
            [
                [
                    limit.at(stock).max()
                    for limit, stock in zip(flows.limits[way], near, strict=True)
                ]
                for way in DIRECTIONS
            ]
        ).T
        """[day, direction], at the daily schedule's stock."""
        self.margin = 1 / ((daily.flows @ self.ways).sum() or 1.0)
        """What a unit that cannot flow is taken to lose: the mean over all that do."""

    def of_both_parts(self, start: int, end: int) -> tuple[Floats, Floats]:
        """Per day of a period: the loss on the days up to it, and on the days from it."""
        days = np.arange(start, end)
        return self._running(days), self._running(days[::-1])[::-1]

    def _running(self, days: Ints) -> Floats:
        """The loss on the first one, two, three... of these days."""
        count = np.arange(1, len(days) + 1)[:, None]
        flows, value = self.flows[days], self.unit_value[days]
        level_cash = flows.cumsum(axis=0) * value.cumsum(axis=0) / count
        loss = ((flows * value).cumsum(axis=0) - level_cash).sum(axis=1)
        each_way = flows.cumsum(axis=0) @ self.ways
        both = each_way.min(axis=1, keepdims=True)
        if self.netted:
            share = np.divide(both, each_way, out=np.zeros_like(each_way), where=each_way > 0)
            loss += (share * (level_cash @ self.ways)).sum(axis=1)
        room = count * np.minimum.accumulate(self.rates[days])
        held_back = np.maximum(each_way - both - room, 0).sum(axis=1)
        return np.asarray(np.maximum(loss, 0) + self.margin * held_back)
