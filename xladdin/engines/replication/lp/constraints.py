"""The linear programme over firm positions, one function per family of constraints.

Options join it later as columns (`columns.py`). Backing needs no row: an option that cancels a
leg carries that much of the firm leg in its own column.
"""

import numpy as np
import pulp

from xladdin.engines.replication.legs import Legs, edge_capacity
from xladdin.engines.replication.lp.exclusivity import exclusivity
from xladdin.engines.replication.lp.programme import Statement, Units
from xladdin.engines.replication.lp.ratchets import ratchets
from xladdin.model.case import Case
from xladdin.model.periods import Periods
from xladdin.model.ratchets import DIRECTIONS
from xladdin.model.reach import daily_flows, inventory_limits


def state(case: Case, periods: Periods, legs: Legs, with_options: bool) -> Statement:
    flows = daily_flows(case)
    units = Units.of(legs)
    model = Statement(case, periods, legs, flows, units, with_options)
    firm_value(model)
    edge_capacities(model)
    rates(model)
    inventory_paths(model)
    inventory_bounds(model)
    ratchets(model)
    if not case.settings.same_day_cycling:
        exclusivity(model)
    return model


def firm_value(model: Statement) -> None:
    """Maximise the firm positions times the legs' values."""
    model.firm = [model.variable(f"firm_{leg}", 0) for leg in range(len(model.legs))]
    values = model.legs.value * model.units.position / model.units.money
    terms = zip(model.firm, values.tolist(), strict=True)
    model.problem.setObjective(pulp.LpAffineExpression(list(terms)))


def edge_capacities(model: Statement) -> None:
    """Firm and optional use of an edge is at most its capacity on each day of the period."""
    room = edge_capacity(model.case, model.periods) * model.periods.days[:, None]
    for (period, edge), capacity in np.ndenumerate(room):
        if use := model.firm_total(period, model.edge_use[:, edge]):
            model.require(f"edge{edge}_{period}", use <= float(capacity))


def rates(model: Statement) -> None:
    """Net flow each way, at its worst, keeps to the rate and leaves room for a forced flow."""
    contract, periods = model.case.contract, model.periods
    for direction, sign, forced in zip(
        DIRECTIONS, (1, -1), (contract.min_withdrawal, contract.min_injection), strict=True
    ):
        model.most[direction] = []
        flow = sign * model.energy
        for period, day in enumerate(periods.first):
            limit = -forced[day] if forced[day] else model.flows.limits[direction][day].ceiling
            limit = float(limit * periods.days[period])
            most = model.variable(f"most_{direction}_{period}", None, limit)
            model.most[direction].append(most)
            model.require(f"{direction}_{period}", model.firm_total(period, flow) - most == 0)


def inventory_paths(model: Statement) -> None:
    """Both paths follow the firm flows and the deliveries. With no options they are one path."""
    periods = model.periods
    delivered = model.case.contract.delivery[periods.first] * periods.days
    paths = []
    for name in ("lower", "upper") if model.with_options else ("lower",):
        path = [model.variable(f"{name}_inventory_{period}") for period in range(len(periods))]
        for period, end in enumerate(path):
            flow = model.firm_total(period, model.energy) + float(delivered[period])
            model.require(f"{name}_path_{period}", model.stock(path, period, 0) + flow - end == 0)
        paths.append(path)
    model.lower, model.upper = paths[0], paths[-1]


def inventory_bounds(model: Statement) -> None:
    """The paths keep to the limits at the end of each period's first and last day."""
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
