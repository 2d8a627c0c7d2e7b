"""What the policy says of the next gas day, if the curve is then today's."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.policy import Policy
from xladdin.engines.intrinsic.triggers import trigger_table


def nomination(policy: Policy) -> dict[str, float]:
    """The routes that flow, and their volumes."""
    values = policy.values
    state, spot = values.model.unmoved_state(), values.model.forwards[:1]
    flows, _ = policy.decide(0, state, values.forecast(1, state), spot, policy.opening(1))
    volumes = zip(values.storage.routes.names, flows[0].tolist(), strict=True)
    return {route: volume for route, volume in volumes if volume > values.storage.flows.rounding}


def triggers(policy: Policy) -> pd.DataFrame:
    """At today's stock, and at each tenth of capacity from which the contract can be honoured."""
    values, storage = policy.values, policy.storage
    contract, grid = storage.contract, values.grids[1]
    tenths = np.linspace(0, contract.capacity, 11)
    tenths = tenths[values.grids[0].nearest(tenths) == tenths]
    stocks = np.union1d(tenths, contract.initial_inventory)
    state = values.model.unmoved_state()
    worth = values.worth(0, values.forecast(1, state))
    charges = values.charges(0, state)
    toll = policy.toll(0, worth, charges, policy.opening(1))[0]
    forced = np.clip(0, *storage.flows.windows[0].at(stocks))
    here = grid.nearest(contract.closing_stock(0, stocks, forced))
    # A slope over a sliver of a cell would be mostly rounding.
    sliver = np.median(np.diff(grid.nodes)) / 4 if len(grid) > 1 else 0.0

    def slope(node: Ints) -> Floats:
        there = grid.nodes[np.clip(node, 0, len(grid) - 1)]
        start, end = grid.interpolate(worth[toll], np.r_[here, there]).reshape(2, -1)
        allowed = np.abs(there - here) > storage.flows.rounding
        return np.divide(end - start, there - here, out=np.full(len(here), np.nan), where=allowed)

    one_more = (
        slope(np.searchsorted(grid.nodes, here + sliver)) - charges[toll] / storage.cash.added[0]
    )
    one_less = slope(np.searchsorted(grid.nodes, here - sliver) - 1)
    return trigger_table(storage.case, stocks, one_more, one_less)
