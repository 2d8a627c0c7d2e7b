"""Replays a published portfolio day by day, under the exercise that is worst for each limit.

It reads only the contract's daily terms and the result tables, and shares no code with the
optimiser's constraints.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.checks.positions import Flows, firm_flows, option_flows
from xladdin.checks.routes import Routes
from xladdin.model.case import Case
from xladdin.model.contract import Contract

TOLERANCE = 1e-6
"""The share of the largest stock, or daily flow, by which a solver's rounding may pass a limit."""
_ON_A_STEP = 3e-8
"""A stock this little below a ratchet step, as a share of the largest stock, is on it."""
_OPTIONS_PER_BLOCK = 256


@dataclass(frozen=True)
class WorstDay:
    """The worst day for one family of limits."""

    family: str
    excess: float
    """In energy. Zero when every day is within the limits."""
    tolerance: float
    limit: str = ""
    day: date | None = None

    @property
    def broken(self) -> bool:
        return not self.excess <= self.tolerance


class Replay:
    """Every figure has one row per gas day."""

    def __init__(self, case: Case, schedule: pd.DataFrame, options: pd.DataFrame) -> None:
        self.case, self.contract = case, case.contract
        routes = self.routes = Routes(case)
        firm = self.firm = firm_flows(case, routes, schedule)
        self.sides = option_flows(case, routes, options)
        self.firm_on_path = firm.by_day(firm.on_path)

        net = self.firm_on_path @ routes.into_store
        self.most_injected = net + self._optional(routes.into_store)
        self.most_withdrawn = -net + self._optional(-routes.into_store)
        self.most_piped = self.firm_on_path @ routes.edge_use + self._optional(routes.edge_use)

        self.stock = self.contract.initial_inventory + np.cumsum(net + self.contract.delivery)
        """At the day's end, when no option is exercised."""
        gain, loss = self._stock_changes()
        self.lower, self.upper = self.stock - loss, self.stock + gain

        self.largest_flow = float(self.most_piped.max(initial=0))
        self.largest_stock = max(self.upper.max(), self.contract.initial_inventory)

    def findings(self) -> list[WorstDay]:
        per_day = TOLERANCE * self.largest_flow
        in_store = TOLERANCE * max(self.largest_stock, self.largest_flow)
        return [
            self._worst("Positions", self._positions(), 0),
            self._worst("Backing", self._backing(), per_day),
            self._worst("Same-day cycling", self._cycling(), per_day),
            self._worst("Pipelines", self._pipelines(), per_day),
            self._worst("Rates and ratchets", self._rates(), per_day),
            self._worst("Forced flows", self._forced_flows(), per_day),
            self._worst("Inventory", self._inventory(), in_store),
            self._worst("Final inventory", self._final_inventory(), in_store),
        ]

    def _worst(self, family: str, excesses: dict[str, Floats], tolerance: float) -> WorstDay:
        if not excesses:
            return WorstDay(family, 0.0, float(tolerance))
        table = np.array(list(excesses.values()))
        limit, day = np.unravel_index(table.argmax(), table.shape)
        excess = float(np.maximum(table[limit, day], 0))
        when = self.contract.days[day].item()
        return WorstDay(family, excess, float(tolerance), list(excesses)[limit], when)

    def _optional(self, load: Floats) -> Floats:
        """The most that options can add to a load[path, ...]: each counts only where it adds."""
        gas_in, gas_out = self.sides
        one, other = gas_in.on_path @ load, gas_out.on_path @ load
        together = (gas_in.first == gas_out.first) & (gas_in.days == gas_out.days)
        one[together] += other[together]
        other[together] = 0
        return gas_in.by_day(np.maximum(one, 0)) + gas_out.by_day(np.maximum(other, 0))

    def _stock_changes(self) -> tuple[Floats, Floats]:
        """The most that exercise can add to the stock, and the most that it can take away."""
        days_gone = np.arange(1, self.firm.term + 1)

        def moved(side: Flows, rows: slice) -> Floats:
            flowed = np.clip(days_gone - side.first[rows, None], 0, side.days[rows, None])
            return flowed * (side.on_path[rows] @ self.routes.into_store)[:, None]

        gain, loss = np.zeros((2, self.firm.term))
        for start in range(0, len(self.sides[0].days), _OPTIONS_PER_BLOCK):
            rows = slice(start, start + _OPTIONS_PER_BLOCK)
            change = moved(self.sides[0], rows) + moved(self.sides[1], rows)
            gain += np.maximum(change, 0).sum(axis=0)
            loss -= np.minimum(change, 0).sum(axis=0)
        return gain, loss

    # Each of these gives, by limit, how far each day is over it.

    def _positions(self) -> dict[str, Floats]:
        """Counts the rows that could not be replayed, which no other limit would see."""
        unsound = [name for flows in (self.firm, *self.sides) for name in flows.name[~flows.sound]]
        return {unsound[0]: np.array([float(len(unsound))])} if unsound else {}

    def _backing(self) -> dict[str, Floats]:
        def daily(flows: Flows, name: str) -> Floats:
            return flows.by_day(flows.daily * (flows.name == name) * flows.cancels)

        cancelled = sorted({name for side in self.sides for name in side.name[side.cancels]})
        return {
            f"The firm position in {name}": sum(daily(side, name) for side in self.sides)
            - self.firm.by_day(self.firm.daily * (self.firm.name == name))
            for name in cancelled
        }

    def _cycling(self) -> dict[str, Floats]:
        if self.case.settings.same_day_cycling:
            return {}
        each_way = (self.firm_on_path @ (self.routes.into_store == way) for way in (1, -1))
        return {"The ban on firm flow both ways": np.minimum(*each_way)}

    def _pipelines(self) -> dict[str, Floats]:
        return {
            f"The capacity of {edge.name}": used - edge.capacity
            for edge, used in zip(self.case.network, self.most_piped.T, strict=True)
        }

    def _rates(self) -> dict[str, Floats]:
        low, high = (
            np.append(self.contract.initial_inventory, path[:-1])
            for path in (self.lower, self.upper)
        )
        near = _ON_A_STEP * self.largest_stock
        return {
            f"The {way} rate": most - _slowest(self.contract, way, low, high, near)
            for way, most in (
                ("injection", self.most_injected),
                ("withdrawal", self.most_withdrawn),
            )
        }

    def _forced_flows(self) -> dict[str, Floats]:
        return {
            name: np.where(forced > 0, forced + most_against, 0)
            for name, forced, most_against in (
                ("Min injection", self.contract.min_injection, self.most_withdrawn),
                ("Min withdrawal", self.contract.min_withdrawal, self.most_injected),
            )
        }

    def _inventory(self) -> dict[str, Floats]:
        return {
            "Min inventory": self.contract.min_inventory - self.lower,
            "Max inventory": self.upper - self.contract.max_inventory,
        }

    def _final_inventory(self) -> dict[str, Floats]:
        last = self.contract.days == self.contract.days[-1]
        return {
            "Min final inventory": last * (self.contract.min_final_inventory - self.lower),
            "Max final inventory": last * (self.upper - self.contract.max_final_inventory),
        }


def _slowest(contract: Contract, way: str, low: Floats, high: Floats, near: float) -> Floats:
    """Each day's lowest rate at any opening stock from `low` to `high`."""
    rate = getattr(contract, f"{way}_rate").copy()
    for number, ratchets in enumerate(contract.ratchets):
        if getattr(ratchets, way) is None:
            continue
        days: Ints = np.flatnonzero(contract.ratchet_of_day == number)
        levels, figures = np.array(ratchets.levels), np.array(getattr(ratchets, way))
        # The lowest point of the curve is at an end of the range or on a level inside it.
        stocks = np.clip(np.r_[-np.inf, levels, np.inf], low[days, None], high[days, None])
        if ratchets.step:
            curve = figures[np.maximum(np.searchsorted(levels, stocks + near, "right") - 1, 0)]
        else:
            curve = np.interp(stocks, levels, figures)
        lowest = curve.min(axis=1)
        absolute = getattr(ratchets, f"absolute_{way}")
        rate[days] = np.minimum(rate[days], lowest) if absolute else rate[days] * lowest
    return rate
