"""The linear programme, one function per family of constraints.

Each states its rows over the firm positions x, and returns what an option loads on them. Backing
needs no row: an option that cancels a leg carries that much of the firm leg in its own column.
"""

from dataclasses import replace

import numpy as np
import pulp

from xladdin.arrays import Floats, Ints
from xladdin.engines.daily.reach import daily_flows, inventory_limits
from xladdin.engines.replication.legs import Legs, edge_capacity
from xladdin.engines.replication.lp.entries import Entries
from xladdin.engines.replication.lp.exclusivity import exclusivity
from xladdin.engines.replication.lp.loads import Offset, OptionLoads
from xladdin.engines.replication.lp.programme import SolverUnits, StorageLP
from xladdin.engines.replication.lp.ratchets import ratchets
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.ratchets import DIRECTIONS


def build_lp(case: Case, periods: Periods, legs: Legs, with_options: bool) -> StorageLP:
    operated = case
    if with_options and case.contract.fuel_in_kind:
        # Exercise can pass gas through the store, whose fuel then takes the stock lower.
        operated = replace(case, settings=replace(case.settings, same_day_cycling=True))
    flows = daily_flows(operated)
    units = SolverUnits.of(legs)
    model = StorageLP(case, periods, legs, flows, units, with_options)
    firm_value(model)
    families = [edge_capacities, rates, inventory_paths, inventory_bounds, throughput, ratchets]
    if not case.settings.same_day_cycling:
        families.append(exclusivity)  # Last, so that the integer search can leave it off.
    model.loads = [family(model) for family in families]
    return model


def firm_value(model: StorageLP) -> None:
    """Maximise the firm positions times the legs' values."""
    model.firm = [model.variable(f"firm_{leg}", 0) for leg in range(len(model.legs))]
    values = model.legs.value * model.units.position / model.units.money
    terms = zip(model.firm, values.tolist(), strict=True)
    model.problem.setObjective(pulp.LpAffineExpression(list(terms)))


def edge_capacities(model: StorageLP) -> OptionLoads:
    """sum of use x position <= days x capacity, for every edge and period.

    A side that adds a leg uses its edges. A switch needs no capacity on edges that both sides use.
    """
    room = edge_capacity(model.case, model.periods) * model.periods.days[:, None]
    for (period, edge), capacity in np.ndenumerate(room):
        if use := model.firm_total(period, model.edge_use[:, edge]):
            model.require(f"edge{edge}_{period}", use <= float(capacity))
    legs, rows = model.legs, model.edge_rows("")
    added = Entries(rows[legs.period], legs.edge_use)

    def switch(in_leg: Ints, out_leg: Ints) -> Entries:
        common = np.minimum(legs.edge_use[in_leg], legs.edge_use[out_leg])
        return Entries(rows[legs.period[in_leg]], -common)

    return OptionLoads(added * (legs.energy >= 0), added * (legs.energy <= 0), switch=switch)


def rates(model: StorageLP) -> OptionLoads:
    """Worst-case net flow <= days x rate, each way, or <= -days x a forced flow the other way.

    The in side raises the worst-case injection, and the out side the worst-case withdrawal.
    Energy that a switch moves both ways is netted, and needs no rate.
    """
    contract, periods = model.case.contract, model.periods
    for direction, sign, forced in zip(
        DIRECTIONS, (1, -1), (contract.min_withdrawal, contract.min_injection), strict=True
    ):
        model.worst_case_flow[direction] = []
        flow = sign * model.energy
        for period, day in enumerate(periods.first):
            limit = -forced[day] if forced[day] else model.flows.limits[direction][day].ceiling
            limit = float(limit * periods.days[period])
            most = model.variable(f"most_{direction}_{period}", None, limit)
            model.worst_case_flow[direction].append(most)
            model.require(f"{direction}_{period}", model.firm_total(period, flow) - most == 0)
    legs, size = model.legs, np.abs(model.legs.energy)
    into, out_of = (model.per_period(direction)[legs.period] * size for direction in DIRECTIONS)

    def switch(in_leg: Ints, out_leg: Ints) -> Entries:
        both = model.per_period("injection") + model.per_period("withdrawal")
        return both[legs.period[in_leg]] * -np.minimum(size[in_leg], size[out_leg])

    return OptionLoads(into, out_of, switch=switch)


def inventory_paths(model: StorageLP) -> OptionLoads:
    """path(p) = path(p - 1) + firm flow + deliveries - loss, for the lower and the upper path.

    The in side raises the upper path and the out side drops the lower one. From the later period
    on, the gas that both share no longer parts them. With no options they are one path.
    """
    periods, contract, legs = model.periods, model.case.contract, model.legs
    stored = model.energy * legs.period_stock
    paths = []
    for name in ("lower", "upper") if model.with_options else ("lower",):
        path = [model.variable(f"{name}_inventory_{period}") for period in range(len(periods))]
        for period, end in enumerate(path):
            day, days = periods.first[period], int(periods.days[period])
            idle = contract.closing_stock(day, model.stock(path, period, 0), 0, days)
            flow = model.firm_total(period, stored)
            model.require(f"{name}_path_{period}", idle + flow - end == 0)
        paths.append(path)
    model.lower, model.upper = paths[0], paths[-1]
    lower, upper = model.per_period("lower_path"), model.per_period("upper_path")
    at, size = legs.period, np.abs(legs.energy)
    one_unit = bool(np.isin(size, (0, 1)).all())

    def shared(in_leg: Ints, out_leg: Ints) -> Floats | float:
        """As stock at the end of the later period."""
        energy = 1.0 if one_unit else np.minimum(size[in_leg], size[out_leg])
        if legs.keeps_volume:
            return energy
        by_out_side = legs.period_stock[out_leg] * legs.out_per_in(in_leg, out_leg)
        return energy * np.where(at[in_leg] > at[out_leg], legs.period_stock[in_leg], by_out_side)

    moved = size * legs.period_stock
    return OptionLoads(upper[at] * moved, lower[at] * -moved, Offset(upper * -1.0 + lower, shared))


def inventory_bounds(model: StorageLP) -> OptionLoads:
    """Lower path >= Min inventory and upper path <= Max inventory, on each period's end days.

    Options are bound through the paths.
    """
    contract = model.case.contract
    least, most = inventory_limits(model.case)
    before = contract.initial_inventory, contract.initial_inventory
    for period, first in enumerate(model.periods.first):
        days = model.periods.days[period]
        last = first + days - 1
        model.lower[period].lowBound = float(least[last])
        model.upper[period].upBound = float(most[last])
        # The first day needs a row only if the period can open outside its limits.
        if days > 1 and least[first] > before[0]:
            stock = model.stock(model.lower, period, 1)
            model.require(f"min_inventory_{period}", stock >= float(least[first]))
        if days > 1 and most[first] < before[1]:
            stock = model.stock(model.upper, period, 1)
            model.require(f"max_inventory_{period}", stock <= float(most[first]))
        before = least[last], most[last]
    return OptionLoads()


def throughput(model: StorageLP) -> OptionLoads:
    """The sum over all periods of the gas bought for injection <= Max throughput.

    An in side that adds an injection counts, less what the option's out side cancels of another.
    """
    legs, cap = model.legs, model.case.contract.max_throughput
    bought = np.maximum(legs.energy, 0)
    if not np.isfinite(cap) or not bought.any():
        return OptionLoads()
    total = pulp.lpDot(model.firm, np.maximum(model.energy, 0).tolist())
    row = model.require("throughput", total <= cap)
    on_row = Entries(np.full((len(model.periods), 1), row), np.ones((len(model.periods), 1)))

    def replaced(in_leg: Ints, out_leg: Ints) -> Floats:
        return np.minimum(bought[in_leg], bought[out_leg] * legs.out_per_in(in_leg, out_leg))

    return OptionLoads(on_row[legs.period] * bought, offset=Offset(on_row * -1.0, replaced))
