"""The stock, day by day. Arrays have the gas day as their last axis."""

import numpy as np

from xladdin.arrays import Floats, Ints
from xladdin.model.contract import Contract


def stock_change(
    contract: Contract,
    bought: Floats | float,
    sold: Floats | float,
    day: Ints | slice = slice(None),
) -> Floats:
    """What gas bought for injection and sold from withdrawal does to the stock, on these days."""
    fuel = np.array([contract.injection_fuel, contract.withdrawal_fuel]) * contract.fuel_in_kind
    kept_in, kept_out = fuel[:, day]
    return bought * (1 - kept_in) - sold * (1 + kept_out)


def carried(contract: Contract, added: Floats) -> Floats:
    """What is left of all that was added: left(d) = left(d - 1) x (1 - loss) + added(d)."""
    if not contract.inventory_loss:
        return np.cumsum(added, axis=-1)
    left = np.moveaxis(added, -1, 0).copy()
    for day in range(1, len(left)):
        left[day] += (1 - contract.inventory_loss) * left[day - 1]
    return np.moveaxis(left, 0, -1)


def closing_stock(contract: Contract, bought: Floats, sold: Floats) -> Floats:
    added = stock_change(contract, bought, sold) + contract.delivery
    added[..., 0] += contract.initial_inventory * (1 - contract.inventory_loss)
    return carried(contract, added)
