"""Replays a published portfolio day by day, under the exercise that is worst for each limit.

It reads only the contract's daily terms and the result tables, and shares no code with the
optimiser's constraints.
"""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.checks.limits import TOLERANCE, Loads, WorstDay, unsound_rows, worst_day
from xladdin.checks.positions import Flows, firm_flows, option_flows
from xladdin.checks.routes import NetworkPaths
from xladdin.checks.stock import carried, closing_stock, stock_change
from xladdin.model.case import Case

_OPTIONS_PER_BLOCK = 256


class Replay:
    """Every figure has one row per gas day."""

    def __init__(self, case: Case, schedule: pd.DataFrame, options: pd.DataFrame) -> None:
        self.case, self.contract = case, case.contract
        routes = self.routes = NetworkPaths(case)
        firm = self.firm = firm_flows(case, routes, schedule)
        self.sides = option_flows(case, routes, options)
        self.firm_on_path = firm.by_day(firm.on_path)

        bought, sold = self.firm_on_path @ routes.injects, self.firm_on_path @ routes.withdraws
        self.stock = closing_stock(self.contract, bought, sold)
        """At the day's end, when no option is exercised."""
        gain, loss = self._stock_changes()
        self.lower, self.upper = self.stock - loss, self.stock + gain
        more_bought = sum(side.days * (side.on_path @ routes.injects) for side in self.sides)
        self.loads = Loads(
            case,
            both_ways=np.minimum(bought, sold),
            injected=bought - sold + self._optional(routes.into_store),
            withdrawn=sold - bought + self._optional(-routes.into_store),
            piped=self.firm_on_path @ routes.edge_use + self._optional(routes.edge_use),
            lower=self.lower,
            upper=self.upper,
            throughput=bought.sum() + np.maximum(more_bought, 0).sum(),
        )

    def findings(self) -> list[WorstDay]:
        unsound = [name for flows in (self.firm, *self.sides) for name in flows.name[~flows.sound]]
        per_day = TOLERANCE * self.loads.largest_flow
        return [
            unsound_rows(unsound),
            worst_day(self.contract, "Backing", self._backing(), per_day),
            *self.loads.findings(),
        ]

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
        routes, count, term = self.routes, len(self.sides[0].days), self.firm.term
        gain, loss = np.zeros((2, term))
        for start in range(0, count, _OPTIONS_PER_BLOCK):
            added = np.zeros((min(_OPTIONS_PER_BLOCK, count - start), term))
            rows = slice(start, start + len(added))
            for side in self.sides:
                row, day = side.each_day(rows)
                bought, sold = (
                    side.on_path[rows] @ way for way in (routes.injects, routes.withdraws)
                )
                added[row, day] += stock_change(self.contract, bought[row], sold[row], day)
            change = carried(self.contract, added)
            gain += np.maximum(change, 0).sum(axis=0)
            loss -= np.minimum(change, 0).sum(axis=0)
        return gain, loss

    def _backing(self) -> dict[str, Floats]:
        """By route, how much more may be cancelled on each day than is held firm."""

        def daily(flows: Flows, name: str) -> Floats:
            return flows.by_day(flows.daily * (flows.name == name) * flows.cancels)

        cancelled = sorted({name for side in self.sides for name in side.name[side.cancels]})
        return {
            f"The firm position in {name}": sum(daily(side, name) for side in self.sides)
            - self.firm.by_day(self.firm.daily * (self.firm.name == name))
            for name in cancelled
        }
