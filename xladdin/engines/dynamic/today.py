"""What the policy says of the next gas day, if the curve is then today's."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.intrinsic.triggers import trigger_table


def nomination(policy: Policy) -> dict[str, float]:
    """The routes that flow, and their volumes."""
    values = policy.values
    forecast = values.forecast(1, values.model.unmoved_state())
    flows, _ = policy.decide(0, forecast, values.model.forwards[:1], policy.opening(1))
    volumes = zip(values.storage.routes.names, flows[0].tolist(), strict=True)
    return {route: volume for route, volume in volumes if volume > values.storage.flows.rounding}


def triggers(policy: Policy) -> pd.DataFrame:
    """At today's stock, and at each tenth of capacity from which the contract can be honoured."""
    values, storage = policy.values, policy.storage
    contract, grid = storage.contract, values.grids[1]
    tenths = np.linspace(0, contract.capacity, 11)
    tenths = tenths[values.grids[0].nearest(tenths) == tenths]
    stocks = np.union1d(tenths, contract.initial_inventory)
    worth = values.worth(0, values.forecast(1, values.model.unmoved_state()))[0, :, 0]
    idle = contract.closing_stock(0, stocks, 0.0)
    # A slope over a sliver of a cell would be mostly rounding.
    sliver = np.median(np.diff(grid.nodes)) / 4 if len(grid) > 1 else 0.0

    def slope(node: Floats) -> Floats:
        start, end = grid.nearest(idle), grid.nodes[np.clip(node, 0, len(grid) - 1)]
        rise = np.interp(end, grid.nodes, worth) - np.interp(start, grid.nodes, worth)
        free = (np.abs(start - idle) <= storage.flows.rounding) & (
            np.abs(end - start) > storage.flows.rounding
        )
        return np.divide(rise, end - start, out=np.full(len(stocks), np.nan), where=free)

    one_more = slope(np.searchsorted(grid.nodes, idle + sliver))
    one_less = slope(np.searchsorted(grid.nodes, idle - sliver) - 1)
    return trigger_table(storage.case, stocks, one_more, one_less)
