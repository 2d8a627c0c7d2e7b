"""What the policy says of the next gas day, if the curve is then today's."""

import numpy as np
import pandas as pd

from xladdin.arrays import Floats, Ints
from xladdin.engines.dynamic.decisions import Position
from xladdin.engines.dynamic.policy import decide
from xladdin.engines.dynamic.values import ValueFunction
from xladdin.engines.intrinsic.triggers import trigger_table


def nomination(values: ValueFunction) -> dict[str, float]:
    """The routes that flow, and their volumes."""
    state, spot = values.model.unmoved_state(), values.model.forwards[:1]
    flows, _ = decide(values, 0, values.forecast(1, state), spot, values.opening(1))
    volumes = zip(values.storage.routes.names, flows[0].tolist(), strict=True)
    return {route: volume for route, volume in volumes if volume > values.storage.flows.rounding}


def triggers(values: ValueFunction) -> pd.DataFrame:
    """At today's stock, and at each tenth of capacity from which the contract can be honoured."""
    storage, committed_throughput = values.storage, values.committed_throughput
    contract, grid = storage.contract, values.grids[1]
    tenths = np.linspace(0, contract.capacity, 11)
    tenths = tenths[values.grids[0].nearest(tenths) == tenths]
    stocks = np.union1d(tenths, contract.initial_inventory)
    state = values.model.unmoved_state()
    continuation_value = values.continuation_value(0, values.forecast(1, state))
    forced = np.clip(0, *storage.flows.windows[0].at(stocks))
    here = grid.nearest(contract.closing_stock(0, stocks, forced))
    sliver = 1e-5 * contract.capacity  # Wider than the ramp that stands for a step in a rate.

    def continuation_at(closing: Floats) -> Floats:
        """Under a cap, every opening stock has today's spare throughput."""
        spare_throughput = values.opening(len(stocks)).spare_throughput
        if committed_throughput:
            bought = np.maximum(closing - contract.closing_stock(0, stocks, 0.0), 0)
            spare_throughput += (
                committed_throughput.at(0, stocks)
                - committed_throughput.at(1, closing)
                - bought / storage.cash.added[0]
            )
        value = values.on_paths(
            1, continuation_value, Position(closing[None], spare_throughput[None])
        )[0]
        return np.where(spare_throughput >= -storage.flows.rounding, value, np.nan)

    def slope(node: Ints) -> Floats:
        there = grid.nodes[np.clip(node, 0, len(grid) - 1)]
        allowed = np.abs(there - here) > storage.flows.rounding
        rise = continuation_at(there) - continuation_at(here)
        return np.divide(rise, there - here, out=np.full(len(here), np.nan), where=allowed)

    one_more = slope(np.searchsorted(grid.nodes, here + sliver))
    one_less = slope(np.searchsorted(grid.nodes, here - sliver) - 1)
    return trigger_table(storage.case, stocks, one_more, one_less)
