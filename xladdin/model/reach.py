"""The stocks that can be reached, day by day. No schedule leaves this range."""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from xladdin.arrays import Floats
from xladdin.model.case import Case
from xladdin.model.network import STORAGE
from xladdin.model.ratchets import DIRECTIONS, Direction, rate_limits


@dataclass(frozen=True)
class Reach:
    """Element d is the stock at the start of gas day d; the last is that at the end of the term."""

    low: Floats
    high: Floats


class DailyFlows:
    """The most that the rates, ratchets and pipelines let through on each day."""

    def __init__(self, case: Case) -> None:
        self.case, self.contract = case, case.contract
        none = np.zeros(len(case.contract.days))
        self.limits = {direction: rate_limits(case.contract, direction) for direction in DIRECTIONS}
        self.pipelines: dict[Direction, Floats] = {
            "injection": sum((e.capacity for e in case.network if e.target == STORAGE), none),
            "withdrawal": sum((e.capacity for e in case.network if e.source == STORAGE), none),
        }
        self.ceilings: dict[Direction, list[float]] = {
            direction: np.minimum(
                [limit.ceiling for limit in limits], self.pipelines[direction]
            ).tolist()
            for direction, limits in self.limits.items()
        }
        """At any stock."""

    @cached_property
    def reach(self) -> Reach:
        return _reach(self)

    def fastest(self, direction: Direction, day: int, low: float, high: float) -> float:
        """The highest rate at any stock from `low` to `high`."""
        ceiling, ratchet = self.ceilings[direction][day], self.limits[direction][day].ratchet
        return (
            min(ceiling, max(rate for _, rate in ratchet.corners(low, high)))
            if ratchet
            else ceiling
        )

    def after(self, day: int, low: float, high: float) -> tuple[float, float]:
        """The range at the day's end, before its inventory limits, from a range at its start."""
        contract = self.contract
        least = self._furthest("withdrawal", day, low, high)
        most = self._furthest("injection", day, low, high)
        if contract.min_injection[day] > 0:
            least = contract.closing_stock(day, low, contract.min_injection[day])
        if contract.min_withdrawal[day] > 0:
            most = contract.closing_stock(day, high, -contract.min_withdrawal[day])
        return least, most

    def _furthest(self, direction: Direction, day: int, low: float, high: float) -> float:
        ceiling, ratchet = self.ceilings[direction][day], self.limits[direction][day].ratchet
        step = partial(self.contract.closing_stock, day)
        corners = ratchet.corners(low, high) if ratchet else [(low, ceiling), (high, ceiling)]
        if direction == "injection":
            return min(step(high, ceiling), max(step(stock, rate) for stock, rate in corners))
        return max(step(low, -ceiling), min(step(stock, -rate) for stock, rate in corners))


@lru_cache(maxsize=1)
def daily_flows(case: Case) -> DailyFlows:
    """Every programme of one valuation shares them."""
    return DailyFlows(case)


def inventory_limits(case: Case) -> tuple[Floats, Floats]:
    """The least and most stock at the end of each day, the final limits included."""
    contract = case.contract
    least, most = contract.min_inventory.copy(), contract.max_inventory.copy()
    least[-1] = max(least[-1], contract.min_final_inventory)
    most[-1] = min(most[-1], contract.max_final_inventory)
    return least, most


def _reach(flows: DailyFlows) -> Reach:
    """Narrowed by a pass forwards from the opening stock and one backwards from the end."""
    contract = flows.contract
    least, most = (limit.tolist() for limit in inventory_limits(flows.case))
    low, high = ([contract.initial_inventory] * (len(least) + 1) for _ in range(2))
    # Rounding must not hide a step that starts exactly at the edge of the range.
    slack = 1e-10 * contract.capacity
    for day in range(len(least)):
        after = flows.after(day, low[day] - slack, high[day] + slack)
        low[day + 1], high[day + 1] = (min(max(stock, least[day]), most[day]) for stock in after)
    for day in range(len(least) - 1, 0, -1):
        for _ in range(2):  # A narrower range may have lower rates, which narrow it again.
            start = low[day] - slack, high[day] + slack
            lowest = contract.opening_stock(
                day, low[day + 1], flows.fastest("injection", day, *start)
            )
            highest = contract.opening_stock(
                day, high[day + 1], -flows.fastest("withdrawal", day, *start)
            )
            low[day] = min(max(low[day], lowest), high[day])
            high[day] = max(min(high[day], highest), low[day])
    return Reach(np.array(low), np.array(high))
