"""The whole linear programme, written out literally: every option, backing rows, dense sums.

It takes legs and option prices from the product, and nothing of its constraints or its search.
"""

from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from xladdin.engines.replication.legs import given_stock_value, make_legs
from xladdin.engines.replication.options import payoffs
from xladdin.model.periods import split_term
from xladdin.model.surface import Surface


class WholeProgramme:
    def __init__(self, case):
        self.case, self.periods = case, split_term(case)
        legs = self.legs = make_legs(case, self.periods)
        count, contract = len(legs), case.contract
        days, first = self.periods.days, self.periods.first
        # moved[day, leg]: what one unit of a leg does to the stock at the start of each day.
        fuel = np.where(
            legs.energy > 0,
            -contract.injection_fuel[first][legs.period],
            contract.withdrawal_fuel[first][legs.period],
        )
        per_day = legs.energy * (1 + fuel * contract.fuel_in_kind) / days[legs.period]
        moved, self.given = [np.zeros(count)], [contract.initial_inventory]
        for period, day in self.days():
            kept = 1 - contract.inventory_loss
            moved.append(kept * moved[-1] + per_day * (legs.period == period))
            self.given.append(kept * self.given[-1] + contract.delivery[day])
        pairs = list(self._pairs()) if case.has_options else []
        self.candidates = len(pairs)
        # change[leg, column]: what a firm position, or an exercised option, does to each leg.
        change = np.eye(count, count + len(pairs))
        for column, (gas_in, gas_out) in enumerate(pairs, count):
            change[gas_in, column] = -1 if legs.energy[gas_in] < 0 else 1
            if gas_out >= 0:
                left = moved[-1][[gas_in, gas_out]] / legs.energy[[gas_in, gas_out]]
                change[gas_out, column] = -np.sign(legs.energy[gas_out]) * left[0] / left[1]
        self.value = legs.value
        if pairs:
            surface = Surface(case.market, case.market.volatility, self.periods)
            prices = payoffs(self.periods, legs, surface, *np.array(pairs).T).prices()
            self.value = np.r_[legs.value, prices]
        firm = np.arange(len(self.value)) < count

        def worst(effect):
            return np.where(firm, effect, np.maximum(effect, 0))

        in_period = legs.period == np.arange(len(self.periods))[:, None]
        flow = (in_period * legs.energy) @ change
        self.injected, self.withdrawn = worst(flow) / days[:, None], worst(-flow) / days[:, None]
        self.firm_in, self.firm_out = (np.maximum(s * flow, 0) * firm for s in (1, -1))
        stock = np.array(moved) @ change
        self.upper, self.lower = worst(stock), -worst(-stock)

        self.rows = [(row, 0) for row in worst(-change)]
        if np.isfinite(contract.max_throughput):
            self.rows.append((worst(np.maximum(legs.energy, 0) @ change), contract.max_throughput))
        for number, edge in enumerate(case.network):
            use = worst((in_period * legs.edge_use[:, number]) @ change)
            self.rows += zip(use, edge.capacity[first] * days, strict=True)
        for period, day in self.days():
            self.rows += self.within(
                period, day + 1, contract.min_inventory[day], contract.max_inventory[day]
            )
            if not contract.ratchets:
                self.rows.append((self.injected[period], contract.injection_rate[day]))
                self.rows.append((self.withdrawn[period], contract.withdrawal_rate[day]))
            if contract.min_injection[day]:
                self.rows.append((self.withdrawn[period], -contract.min_injection[day]))
            if contract.min_withdrawal[day]:
                self.rows.append((self.injected[period], -contract.min_withdrawal[day]))
        self.rows += self.within(
            period, day + 1, contract.min_final_inventory, contract.max_final_inventory
        )

    def _pairs(self):
        legs, routes = self.legs, self.case.settings.formulation == "Routes"
        for gas_in, gas_out in product(np.flatnonzero(legs.energy), repeat=2):
            a, b = legs.energy[gas_in], legs.energy[gas_out]
            apart = legs.period[gas_in] != legs.period[gas_out]
            if gas_in != gas_out if a * b > 0 else apart and (a > 0 or routes):
                yield gas_in, gas_out
        for transfer in np.flatnonzero(legs.energy == 0):
            yield transfer, -1

    def days(self):
        return [
            (p, first + d)
            for p, first in enumerate(self.periods.first)
            for d in range(self.periods.days[p])
        ]

    def stock(self, path, period, day):
        """At the start of a day: the coefficients, and the part that no position moves."""
        return path[day], self.given[day]

    def within(self, period, day, least, most):
        (lower, given), (upper, _) = (
            self.stock(path, period, day) for path in (self.lower, self.upper)
        )
        return [(-lower, given - least), (upper, most - given)]

    def concave_ratchets(self):
        """Every segment's line against both paths, on every day."""
        contract, rows = self.case.contract, []
        for ratchet in contract.ratchets:
            for flow, rate, factors in (
                (self.injected, contract.injection_rate, ratchet.injection),
                (self.withdrawn, contract.withdrawal_rate, ratchet.withdrawal),
            ):
                slopes = np.diff(factors) / np.diff(ratchet.levels)
                for (period, day), path in product(self.days(), (self.lower, self.upper)):
                    stock, given = self.stock(path, period, day)
                    for level, factor, slope in zip(ratchet.levels, factors, slopes, strict=False):
                        limit = rate[day] * (factor + slope * (given - level))
                        rows.append((flow[period] - rate[day] * slope * stock, limit))
        return rows

    def optimum(self, more=()):
        """None if infeasible. With no same-day cycling, a binary per period picks its direction."""
        rows, limits = map(np.array, zip(*self.rows, *more, strict=True))
        count = 0 if self.case.settings.same_day_cycling else len(self.periods)
        rows = np.c_[rows, np.zeros((len(rows), count))]
        if count:
            most = self.periods.days * sum(edge.capacity.max() for edge in self.case.network)
            rows = np.r_[
                rows, np.c_[self.firm_in, -np.diag(most)], np.c_[self.firm_out, np.diag(most)]
            ]
            limits = np.r_[limits, 0 * most, most]
        binary = np.arange(rows.shape[1]) >= len(self.value)
        found = milp(
            -np.r_[self.value, np.zeros(count)],
            constraints=LinearConstraint(rows, ub=limits),
            integrality=binary,
            bounds=Bounds(0, np.where(binary, 1, np.inf)),
            options={"mip_rel_gap": 1e-9},
        )
        return given_stock_value(self.case) - found.fun if found.success else None
