"""What the limits are worth, read from the final linear programme's duals."""

import numpy as np

from xladdin.arrays import Floats
from xladdin.engines.replication.lp.choices import FEASIBILITY_TOLERANCE
from xladdin.engines.replication.lp.programme import StorageLP
from xladdin.engines.replication.result import ShadowPrices
from xladdin.engines.replication.search.master import Master, Point
from xladdin.model.network import STORAGE
from xladdin.model.ratchets import Direction


def shadow_prices(master: Master, point: Point, local: bool) -> ShadowPrices:
    """The point must have been solved with no cut binding, as cuts restate these limits."""
    model, stated = master.model, master.stated
    contract, days = model.case.contract, model.periods.days
    # A last 0 serves the periods that have no such row.
    rows = np.append(np.where(point.duals > FEASIBILITY_TOLERANCE, point.duals, 0), 0)
    gain = stated.value - point.duals @ stated.rows
    bounds = np.where(gain > FEASIBILITY_TOLERANCE, gain, 0)

    # A tighter bound is that of the final limits or of a ratchet, which more space would not move.
    ceiling = contract.max_inventory[model.periods.first]
    stocks = [stock.index for stock in model.upper]
    space = np.where(stated.high[stocks] < ceiling, 0.0, bounds[stocks])
    space += rows[model.rows_named("max_inventory")]
    edges = np.zeros((len(days), len(model.case.network)))
    for number in range(edges.shape[1]):
        edges[:, number] = rows[model.rows_named(f"edge{number}")] * days
    injection, withdrawal = (
        _rate_value(model, point.x, rows, bounds, edges, direction)
        for direction in ("injection", "withdrawal")
    )
    edges[:, [edge.implied for edge in model.case.network]] = 0
    price = model.units.money
    throughput = float(rows[model.index.get("throughput", -1)])
    return ShadowPrices(
        space * price,
        injection * price,
        withdrawal * price,
        edges * price,
        local,
        throughput * price,
    )


def _rate_value(
    model: StorageLP, x: Floats, rows: Floats, bounds: Floats, edges: Floats, direction: Direction
) -> Floats:
    """The nominal rate sets the ceiling, scales a ratchet of factors, and sizes an implied edge."""
    periods, contract = model.periods, model.case.contract
    limits = [model.flows.limits[direction][day] for day in periods.first]
    most = [variable.index for variable in model.worst_case_flow[direction]]
    injecting = direction == "injection"
    forced = (contract.min_withdrawal if injecting else contract.min_injection)[periods.first] > 0
    value: Floats = np.where(forced, 0.0, bounds[most]) * periods.days
    for number, edge in enumerate(model.case.network):
        if edge.implied and (edge.target == STORAGE) == injecting:
            value += edges[:, number]
    value *= [limit.ceiling / limit.nominal if limit.nominal else 1 for limit in limits]
    for side, period, row in model.rate_rows:
        if side == direction:
            daily = x[most[period]] / periods.days[period]
            value[period] += rows[row] * daily / limits[period].nominal
    return value
