"""The stocks that can be reached, and those from which the contract can still be honoured."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.daily.stocks import Stocks, closing_stocks, nearest, opening_stocks, within
from xladdin.engines.daily.window import ROUNDING, Window, day_window
from xladdin.model.case import Case
from xladdin.model.contract import Contract
from xladdin.model.network import STORAGE
from xladdin.model.ratchets import DIRECTIONS, Direction, rate_limits


@dataclass(frozen=True)
class Reach:
    """Element d is the stock at the start of gas day d; the last is that at the end of the term."""

    low: Floats
    high: Floats


@dataclass(frozen=True)
class StockLimit:
    term: str
    stock: float
    day: int
    """It holds at the end of this gas day, or at the very start if -1."""


class DailyFlows:
    """What the rates, ratchets and pipelines let through on each day, and where that leads.

    Lists of stocks are indexed as `Reach` is. They leave out the cap on throughput.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.contract = case, case.contract
        self.rounding = ROUNDING * case.contract.capacity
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
        """On the net nomination, at any stock."""

    @cached_property
    def windows(self) -> list[Window]:
        """One per gas day. Days with the same limits share one."""
        contract, cycling = self.contract, self.case.settings.same_day_cycling
        terms = (
            *self.pipelines.values(),
            *contract.stock_per_unit(),
            *(contract.injection_rate, contract.withdrawal_rate, contract.ratchet_of_day),
            *(contract.min_injection, contract.min_withdrawal, contract.delivery),
        )
        keys = list(zip(*(term.tolist() for term in terms), strict=True))
        distinct: dict[tuple[float, ...], Window] = {}
        for day, key in enumerate(keys):
            if key not in distinct:
                limits = self.limits["injection"][day], self.limits["withdrawal"][day]
                distinct[key] = day_window(contract, day, limits, key[:2], cycling)
        return [distinct[key] for key in keys]

    @cached_property
    def reachable(self) -> list[Stocks]:
        """The stocks to which a schedule can come within every limit so far."""

        @cache
        def step(window: Window, opening: Stocks, least: float, most: float) -> Stocks:
            closing = closing_stocks(window, opening, self.rounding)
            return within(closing, least, most, self.rounding)

        stocks: list[Stocks] = [((self.contract.initial_inventory,) * 2,)]
        least, most = (limit.tolist() for limit in inventory_limits(self.case))
        for day, window in enumerate(self.windows):
            stocks.append(step(window, stocks[-1], least[day], most[day]))
        return stocks

    @cached_property
    def viable(self) -> list[Stocks]:
        """The stocks from which the rest of the term can be honoured, reachable or not."""

        @cache
        def step(window: Window, closing: Stocks, least: float, most: float) -> Stocks:
            opening = opening_stocks(window, closing, self.rounding)
            return within(opening, least, most, self.rounding)

        least, most = (limit.tolist() for limit in inventory_limits(self.case))
        stocks = [within(((0.0, np.inf),), least.pop(), most.pop(), 0.0)]
        for limits in reversed(list(zip([0.0, *least], [np.inf, *most], strict=True))):
            stocks.append(step(self.windows[-len(stocks)], stocks[-1], *limits))
        return stocks[::-1]

    @property
    def feasible(self) -> bool:
        """Both passes must agree, as each is exact where the other can be misled by rounding.

        Near a stock at which a rate tapers to zero, one pass closes in on it and the other
        moves away. Only the one that closes in can arrive by rounding.
        """
        opening = self.contract.initial_inventory
        return bool(self.reachable[-1] and within(self.viable[0], opening, opening, self.rounding))

    @cached_property
    def reach(self) -> Reach:
        """No schedule leaves this range. Where there is none, it is the day's inventory limits."""
        least, most = inventory_limits(self.case)
        ranges = [self.reachable[0][0]]
        for day, (past, future) in enumerate(zip(self.reachable[1:], self.viable[1:], strict=True)):
            both = future and within(past, future[0][0], future[-1][1], 4 * self.rounding)
            ranges.append((both[0][0], both[-1][1]) if both else (least[day], most[day]))
        return Reach(*np.array(ranges, dtype=float).T)

    def nearest_path(self, targets: Floats | None = None) -> Floats:
        """Closing stocks that keep every limit, each as near to its target as the day allows.

        With no targets, gas moves only when it must.
        """
        stocks = [self.contract.initial_inventory]
        for day, window in enumerate(self.windows):
            idle = self.contract.closing_stock(day, stocks[-1], 0.0)
            low, high = (idle + float(change) for change in window.at(stocks[-1]))
            target = min(max(idle if targets is None else float(targets[day]), low), high)
            viable = self.viable[day + 1]
            open_to_it = tuple(each for each in viable if each[0] <= high and each[1] >= low)
            ends = nearest(viable, low), nearest(viable, high)
            stocks.append(
                nearest(open_to_it, target)
                if open_to_it
                else min(ends, key=lambda end: max(low - end, end - high))
            )
        return np.array(stocks[1:])

    def net_limits(self, closing: Floats) -> tuple[Floats, Floats]:
        """Each day's least and most net nomination, along this path of closing stocks."""
        opening = np.append(self.contract.initial_inventory, closing[:-1])
        limits = [window.net_at(stock) for window, stock in zip(self.windows, opening, strict=True)]
        return tuple(np.array(limits).T)

    def fastest(self, direction: Direction, day: int, low: float, high: float) -> float:
        """The highest rate at any stock from `low` to `high`."""
        ceiling, ratchet = self.ceilings[direction][day], self.limits[direction][day].ratchet
        return (
            min(ceiling, max(rate for _, rate in ratchet.corners(low, high)))
            if ratchet
            else ceiling
        )


@lru_cache(maxsize=4)
def daily_flows(case: Case) -> DailyFlows:
    """Every engine of one valuation shares them."""
    return DailyFlows(case)


def inventory_limits(case: Case) -> tuple[Floats, Floats]:
    """The least and most stock at the end of each day, the final limits included."""
    contract = case.contract
    least, most = contract.min_inventory.copy(), contract.max_inventory.copy()
    least[-1] = max(least[-1], contract.min_final_inventory)
    most[-1] = min(most[-1], contract.max_final_inventory)
    return least, most


def stock_limits(contract: Contract, day: int) -> tuple[StockLimit, StockLimit]:
    """The floor and the ceiling at the end of a day, each named after the term that sets it."""
    floor = StockLimit("Min inventory", float(contract.min_inventory[day]), day)
    most = float(contract.max_inventory[day])
    ceiling = StockLimit("Capacity" if most == contract.capacity else "Max inventory", most, day)
    if day == len(contract.days) - 1:
        if contract.min_final_inventory > floor.stock:
            floor = StockLimit("Min final inventory", contract.min_final_inventory, day)
        if contract.max_final_inventory < ceiling.stock:
            ceiling = StockLimit("Max final inventory", contract.max_final_inventory, day)
    return floor, ceiling
